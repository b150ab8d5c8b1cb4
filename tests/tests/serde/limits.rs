//! Bad input and deep values give errors.

use schemer_core::prelude::*;
use schemer_core::{ErrorKind, Limits, Options, Serde};
use serde::{Deserialize, Serialize};

use crate::seeded;
use crate::twins::{Everything, everything};

#[test]
fn damaged_bytes_read_as_they_do_for_the_twin() {
    let mut rng = fastrand::Rng::with_seed(1);
    for value in seeded(everything) {
        let good = value.encode_to_vec().unwrap();
        for _ in 0..20 {
            let mut bytes = good.clone();
            bytes[rng.usize(..good.len())] = rng.u8(..);
            if rng.u8(..8) == 0 {
                bytes.truncate(rng.usize(..good.len()));
            }
            // Compared as bytes, since damage can make a NaN.
            let twin = Everything::decode(&bytes).map(|value| value.encode_to_vec().unwrap());
            let read = Serde::<Everything>::decode(&bytes).map(|value| value.encode_to_vec().unwrap());
            assert!(read.as_ref().err().is_none_or(|error| error.offset().is_some()));
            assert_eq!(read.ok(), twin.ok());
        }
    }
}

#[derive(Serialize, Deserialize, Debug)]
enum Nest {
    End,
    In(Box<Nest>),
}

#[derive(Serialize, Deserialize, Debug)]
struct Chain(Option<Box<Chain>>);

#[derive(Serialize, Deserialize, Debug)]
struct Endless(Box<Endless>);

#[test]
fn depth_is_limited_both_ways() {
    let options = Options::new().with_limits(Limits::new().with_depth(10));
    let nest = |depth| Serde((0..depth).fold(Nest::End, |inner, _| Nest::In(Box::new(inner))));
    let mut bytes = Vec::new();
    nest(10).encode_to_with(&mut bytes, &options).unwrap();
    Serde::<Nest>::decode_with(&bytes, &options).unwrap();
    assert_eq!(nest(11).encode_to_with(&mut Vec::new(), &options).unwrap_err().kind(), ErrorKind::LimitExceeded);
    bytes.insert(0, 1);
    assert_eq!(Serde::<Nest>::decode_with(&bytes, &options).unwrap_err().kind(), ErrorKind::LimitExceeded);
}

#[test]
fn the_stack_is_guarded_where_depth_is_not() {
    let options = Options::new().with_limits(Limits::new().with_depth(usize::MAX));
    let arrays = [0x24, 0x2c, 1].repeat(100_000);
    let errors = [
        Serde::<Nest>::decode_with(&[1; 1_000_000], &options).unwrap_err(),
        Serde::<Chain>::decode_with(&[0; 1_000_000], &options).unwrap_err(),
        Serde::<Endless>::decode_with(&[0xac], &options).unwrap_err(),
        Serde::<serde_json::Value>::decode_with(&arrays, &options).unwrap_err(),
    ];
    assert_eq!(errors.map(|error| error.kind()), [ErrorKind::LimitExceeded; 4]);
}

#[test]
fn memory_and_empty_items_are_limited_both_ways() {
    let options = Options::new().with_limits(Limits::new().with_allocation(1 << 20));
    let sparse = Serde(vec![None::<[u64; 32]>; 8000]);
    let bytes = sparse.encode_to_vec().unwrap();
    let errors = [
        sparse.encode_to_with(&mut Vec::new(), &options).unwrap_err(),
        Serde::<Vec<Option<[u64; 32]>>>::decode_with(&bytes, &options).unwrap_err(),
        Serde(vec![(); 1 << 30]).encode_to_vec().unwrap_err(),
        Serde::<Vec<()>>::decode(&(1u64 << 30).encode_to_vec().unwrap()).unwrap_err(),
    ];
    assert_eq!(errors.map(|error| error.kind()), [ErrorKind::LimitExceeded; 4]);
}
