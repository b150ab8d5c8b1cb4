//! Stores types that have no derive, through hooks: `cargo run --example hook`.

use std::ops::RangeInclusive;
use std::time::Duration;

use schemer_core::prelude::*;
use schemer_core::{Error, Hook, Result, Uuid, uuid};

/// A hook for a type that `schemer-hooks` does not cover.
struct PortRange;

/// The representation: what a range is stored as. It may evolve like any other type.
#[derive(Schemer)]
struct Bounds {
    first: u16,
    last: u16,
}

impl Hook<RangeInclusive<u16>> for PortRange {
    // Generate a fresh UUID for each hook of your own, and never change it.
    const UUID: Uuid = uuid!("6d2f41c8-93ab-4e07-b5d4-1c8a7e30f962");
    type Repr<'a> = Bounds;

    fn to_repr(range: &RangeInclusive<u16>) -> Result<Bounds> {
        // Refuse what would not read back equal. A range that has been iterated to its end is
        // empty, but its bounds do not show that.
        if range.is_empty() {
            return Err(Error::custom("the range is empty"));
        }
        Ok(Bounds { first: *range.start(), last: *range.end() })
    }

    fn from_repr(bounds: Bounds) -> Result<RangeInclusive<u16>> {
        Ok(bounds.first..=bounds.last)
    }
}

#[derive(Schemer, Debug, PartialEq)]
struct Firewall {
    #[schemer(hook = schemer_hooks::Duration)]
    timeout: Duration,
    // A hook applies to the elements of a collection too.
    #[schemer(hook = PortRange)]
    open: Vec<RangeInclusive<u16>>,
}

fn main() -> Result<()> {
    let mut firewall = Firewall { timeout: Duration::from_secs(30), open: vec![80..=80, 8000..=8080] };
    let read = Firewall::decode(&firewall.encode_to_vec()?)?;
    println!("read {read:?}");
    assert_eq!(read, firewall);

    // A hook's error comes with the path of the value.
    firewall.open[0].next();
    let error = firewall.encode_to_vec().unwrap_err();
    println!("refused {error}");
    assert_eq!(error.path(), "open[0]");
    Ok(())
}
