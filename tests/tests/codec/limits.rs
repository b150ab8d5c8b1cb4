//! Limits on depth, allocation and empty items. Tests run on threads with 2 MiB of stack.

use std::collections::{BTreeMap, HashMap};

use schemer_core::bytes::Bytes;
use schemer_core::prelude::*;
use schemer_core::{Decoder, ErrorKind, Limits, Options, Result, Schema, Value};
use schemer_tests::{Chunks, check};

derived! {
    struct Dir { kids: Vec<Dir> }
    struct Link { next: Option<Box<Link>> }
    enum Expr { Zero, Neg(Box<Expr>) }
    struct Table(BTreeMap<u8, Table>);
    struct Peano(Option<Box<Peano>>);
}

#[track_caller]
fn assert_over<T>(result: Result<T>, limit: &str) {
    let error = result.map(drop).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded, "{}", error.message());
    assert!(error.to_string().contains(&format!("Limits::with_{limit}")), "{}", error.message());
}

fn under(limits: Limits) -> Options {
    Options::new().with_limits(limits)
}

fn links(count: usize) -> Link {
    (1..count).fold(Link { next: None }, |next, _| Link { next: Some(Box::new(next)) })
}

#[test]
fn deep_input_is_an_error_and_no_overflow() {
    fn refuses<T: Schemer>(level: &[u8]) {
        let bytes = level.repeat(100_000);
        assert_over(T::decode(&bytes), "depth");
        assert_over(T::decode_from(&mut Chunks::new(&bytes, 1)), "depth");
        assert_over(Decoder::<Value>::new(&T::schema()).unwrap().decode(&bytes), "depth");
    }
    refuses::<Dir>(&[1]);
    refuses::<Link>(&[0]);
    refuses::<Expr>(&[1]);
    refuses::<Table>(&[1, 0]);
    refuses::<Peano>(&[0]);
    refuses::<Value>(&[0x24, 0x2c, 1]);
    refuses::<Schema>(&[0x24]);
    assert_over(links(512).decode_in_place(&[0; 100_000]), "depth");
    assert_over(Schema::from_bytes(&b"\x29\x01\x01\x01a".repeat(100_000)), "depth");
}

#[test]
fn large_frames_meet_the_stack_limit_first() {
    // Unlike a struct, a case is put together on the stack.
    derived! { enum Heavy { Link { next: Option<Box<Heavy>>, load: [u8; 16_384] } } }
    assert_over(Heavy::decode(&[0; 100_000]), "stack");
}

#[test]
fn writers_and_readers_stop_at_the_same_depth() {
    let bytes = links(512).encode_to_vec().unwrap();
    assert!(Link::decode(&bytes).unwrap() == links(512));
    assert_over(links(513).encode_to_vec(), "depth");
    assert_over(links(513).encoded_len(), "depth");

    let (deeper, mut bytes) = (under(Limits::new().with_depth(513)), Vec::new());
    links(513).encode_to_with(&mut bytes, &deeper).unwrap();
    assert_over(Link::decode(&bytes), "depth");
    assert!(Link::decode_with(&bytes, &deeper).is_ok());
    assert!(Link::decode_from_with(&mut &bytes[..], &deeper).is_ok());
    assert!(links(1).decode_in_place_with(&bytes, &deeper).is_ok());
}

#[test]
fn every_path_counts_depth_alike() {
    #[track_caller]
    fn needs<T: Schemer>(value: &T, levels: usize) {
        let bytes = value.encode_to_vec().unwrap();
        for depth in [levels - 1, levels] {
            let options = under(Limits::new().with_depth(depth));
            let dynamic = Decoder::<Value>::with_options(&T::schema(), &options);
            let outcomes = [
                value.encode_to_with(&mut Vec::new(), &options).is_ok(),
                T::decode_with(&bytes, &options).is_ok(),
                T::decode_from_with(&mut Chunks::new(&bytes, 1), &options).is_ok(),
                dynamic.and_then(|decoder| decoder.decode(&bytes)).is_ok(),
            ];
            assert_eq!(outcomes, [depth == levels; 4], "at depth {depth}");
        }
    }
    derived! { struct Plain { xy: [f32; 2] } }
    needs(&vec![1u8], 1);
    needs(&Bytes::from_static(b"a"), 1);
    needs(&vec![Plain { xy: [0.0; 2] }], 3);
    needs(&Some(Some(1u8)), 1);
    needs(&Expr::Neg(Box::new(Expr::Neg(Box::new(Expr::Zero)))), 2);
    needs(&BTreeMap::from([(1u8, (2u8,))]), 2);
}

#[test]
fn a_count_beyond_the_input_is_refused_at_once() {
    let claim = (1u64 << 60).encode_to_vec().unwrap();
    for error in [
        String::decode(&claim).unwrap_err(),
        Bytes::decode_from(&mut Chunks::new(&claim, 1)).unwrap_err(),
        Vec::<f64>::decode(&claim).unwrap_err(),
        Vec::<bool>::decode(&claim).unwrap_err(),
        Vec::<Option<String>>::decode(&claim).unwrap_err(),
        HashMap::<u8, ()>::decode(&claim).unwrap_err(),
        String::decode(&u128::MAX.encode_to_vec().unwrap()).unwrap_err(),
    ] {
        assert_eq!(error.kind(), ErrorKind::UnexpectedEnd, "{error}");
    }
}

#[test]
fn empty_items_are_counted() {
    derived! { struct Skipped { #[schemer(skip)] cache: String } }
    let claim = (1u64 << 32).encode_to_vec().unwrap();
    assert_over(Vec::<()>::decode(&claim), "empty_items");
    assert_over(Vec::<Skipped>::decode(&claim), "empty_items");
    assert_over(Vec::<[u8; 0]>::decode(&claim), "empty_items");
    assert_over(vec![(); 1 << 31].encode_to_vec(), "empty_items");
    check(&vec![(); 1000], "8768");

    let (five, nested) = (under(Limits::new().with_empty_items(5)), vec![vec![(); 3]; 2]);
    assert_over(nested.encode_to_with(&mut Vec::new(), &five), "empty_items");
    assert_over(Vec::<Vec<()>>::decode_with(&[2, 3, 3], &five), "empty_items");
    assert_eq!(Vec::<Vec<()>>::decode_with(&[2, 3, 2], &five).unwrap().concat().len(), 5);
}

#[test]
fn allocation_is_counted_over_the_whole_value() {
    #[track_caller]
    fn needs_over_a_kilobyte<T: Schemer>(value: &T) {
        let (bytes, small) = (value.encode_to_vec().unwrap(), under(Limits::new().with_allocation(1000)));
        assert_over(value.encode_to_with(&mut Vec::new(), &small), "allocation");
        assert_over(T::decode_with(&bytes, &small), "allocation");
        assert_over(T::decode_from_with(&mut Chunks::new(&bytes, 7), &small), "allocation");
        assert!(T::decode_with(&bytes, &under(Limits::new().with_allocation(10_000))).is_ok());
    }
    needs_over_a_kilobyte(&("a".repeat(600), "b".repeat(600)));
    needs_over_a_kilobyte(&vec![None::<[u64; 20]>; 8]);
    needs_over_a_kilobyte(&Box::new([0u64; 200]));
    needs_over_a_kilobyte(&(0..200u64).zip(0u64..).collect::<HashMap<_, _>>());
}

#[test]
fn a_small_input_cannot_claim_gigabytes() {
    let mut bytes = 80_000u32.encode_to_vec().unwrap();
    bytes.extend([0xff; 10_000]);
    assert_over(Vec::<Option<[u8; 65_536]>>::decode(&bytes), "allocation");
}

#[test]
fn what_the_defaults_write_the_defaults_read() {
    fn comes_back<T: Schemer + PartialEq>(value: &T) {
        let bytes = value.encode_to_vec().unwrap();
        assert!(T::decode(&bytes).unwrap() == *value);
        assert!(T::decode_from(&mut Chunks::new(&bytes, 1 << 16)).unwrap() == *value);
    }
    comes_back(&(0..150).fold(Dir { kids: vec![] }, |kid, _| Dir { kids: vec![kid] }));
    comes_back(&(0..80_000u32).map(|key| (key, key.to_string())).collect::<HashMap<_, _>>());
    comes_back(&"x".repeat(100_000_000));
}
