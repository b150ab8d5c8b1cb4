//! Writes with one version of a type and reads with the next: `cargo run --example quickstart`.

use std::net::IpAddr;

use schemer_core::prelude::*;
use schemer_core::{Compatibility, Decoder, Schema, Verdict};

/// An order, as last year's program knew it.
#[derive(Schemer, Debug)]
struct OldOrder {
    id: u32,
    client: String,
    fax: String,
    placed_from: IpAddr,
}

/// Today `id` is wider, `client` has a new name, `fax` is gone and `tags` is new.
#[derive(Schemer, Debug, PartialEq)]
struct Order {
    id: u64,
    #[schemer(alias = "client")]
    customer: String,
    #[schemer(default)]
    tags: Vec<String>,
    placed_from: Option<IpAddr>,
}

fn main() -> schemer_core::Result<()> {
    // The old program stores its schema once, and each value without names or tags.
    let address = IpAddr::from([192, 0, 2, 1]);
    let old = OldOrder { id: 7, client: "Ada".into(), fax: "555-0100".into(), placed_from: address };
    let stored_schema = OldOrder::schema().to_bytes();
    let bytes = old.encode_to_vec()?;
    println!("wrote {old:?}\n  in {} bytes", bytes.len());

    // The new program resolves that schema once, and then reads any number of values.
    let writer = Schema::from_bytes(&stored_schema)?;
    let decoder = Decoder::<Order>::new(&writer)?;
    let order = decoder.decode(&bytes)?;
    println!("read {order:?}");

    let expected = Order { id: 7, customer: "Ada".into(), tags: Vec::new(), placed_from: Some(address) };
    assert_eq!(order, expected);

    // The schemas alone say whether every old order can be read.
    let check = Compatibility::check(&OldOrder::schema(), &Order::schema())?;
    println!("old orders can be read: {check}");
    assert_eq!(check.verdict(), Verdict::Always);
    Ok(())
}
