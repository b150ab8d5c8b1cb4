//! The optional impls for other crates' collections.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::hash::RandomState;
use std::net::Ipv4Addr;

use arrayvec::{ArrayString, ArrayVec};
use indexmap::{IndexMap, IndexSet};
use schemer_core::prelude::*;
use schemer_core::{Columns, Decoder, ErrorKind, Options, Schema, Value};
use serde_json::{Value as Json, json};
use smallvec::{SmallVec, smallvec};

use crate::addresses::V4;
use crate::{pin, read_as, refusal, round_trip};

#[derive(Schemer, Clone, Debug, PartialEq, Default)]
struct Holder {
    bytes: SmallVec<[u8; 2]>,
    flags: Option<SmallVec<[bool; 2]>>,
    #[schemer(hook = schemer_hooks::Ip, columns)]
    hosts: SmallVec<[Ipv4Addr; 1]>,
    #[schemer(fixed, blocks)]
    counts: ArrayVec<u32, 2>,
    names: ArrayVec<Option<ArrayString<4>>, 3>,
    #[schemer(length = 3)]
    code: ArrayString<3>,
    #[schemer(hook = Map<schemer_hooks::Ip, _>)]
    ordered: IndexMap<Ipv4Addr, u8>,
    seen: IndexSet<String>,
    #[schemer(sorted)]
    hashed: hashbrown::HashMap<u8, hashbrown::HashSet<u8, RandomState>, RandomState>,
}

#[test]
fn collections_come_back() {
    let host = Ipv4Addr::LOCALHOST;
    let full = Holder {
        bytes: smallvec![1, 2, 3],
        flags: Some(smallvec![true]),
        hosts: smallvec![host, host],
        counts: [1, 2].into(),
        names: [None, "éé".parse().ok()].into_iter().collect(),
        code: "ab".parse().unwrap(),
        ordered: [(host, 1)].into(),
        seen: ["b".into(), "a".into()].into(),
        hashed: (0..20).map(|key| (key, (0..key).collect())).collect(),
    };
    round_trip(&[full.clone(), Holder::default(), full]);
}

#[test]
fn collections_are_stored_as_the_standard_ones() {
    assert_eq!(SmallVec::<[u16; 2]>::schema(), Vec::<u16>::schema());
    assert_eq!(ArrayVec::<u16, 2>::schema(), Vec::<u16>::schema());
    assert_eq!(ArrayString::<2>::schema(), String::schema());
    assert_eq!(IndexMap::<u8, u8>::schema(), BTreeMap::<u8, u8>::schema());

    let bytes = [2, 9, 0, 1, 0];
    assert!(IndexMap::<u8, u8>::decode(&bytes).unwrap().keys().eq(&[9, 1]));
    pin(&IndexSet::from([9u8, 1]), "02 09 01");
    assert_eq!(IndexSet::<u8>::decode(&[2, 1, 1]).unwrap_err().kind(), ErrorKind::DuplicateKey);
    let repeated = hashbrown::HashMap::<u8, u8, RandomState>::decode(&[2, 1, 0, 1, 0]);
    assert_eq!(repeated.unwrap_err().kind(), ErrorKind::DuplicateKey);
}

/// Both versions are in this one build, and each reads what the other wrote.
#[test]
fn both_versions_of_hashbrown_are_served() {
    type Older = hashbrown::HashMap<u8, hashbrown::HashSet<u8, RandomState>, RandomState>;
    type Newer = hashbrown_0_17::HashMap<u8, hashbrown_0_17::HashSet<u8, RandomState>, RandomState>;
    assert_ne!(TypeId::of::<Older>(), TypeId::of::<Newer>());

    let older: Older = (0..20).map(|key| (key, (0..key).collect())).collect();
    let newer: Newer = (0..20).map(|key| (key, (0..key).collect())).collect();
    assert_eq!(Older::schema(), Newer::schema());
    assert_eq!(Newer::decode(&older.encode_to_vec().unwrap()).unwrap(), newer);
    assert_eq!(Older::decode(&newer.encode_to_vec().unwrap()).unwrap(), older);
    assert_eq!(Newer::decode(&[2, 1, 0, 1, 0]).unwrap_err().kind(), ErrorKind::DuplicateKey);
    assert_eq!(Newer::decode(&[1, 1, 2, 7, 7]).unwrap_err().kind(), ErrorKind::DuplicateKey);
}

#[test]
fn inline_collections_allocate_nothing() {
    type Inline = (SmallVec<[u8; 2]>, ArrayVec<u8, 2>, ArrayString<2>);
    let read = || assert_eq!(&Inline::decode(b"\x02ab\x02cd\x02ef").unwrap().2, "ef");
    assert_eq!(allocation_counter::measure(read).count_total, 0);
}

#[test]
fn overflow_is_an_error() {
    let three = vec![1u8, 2, 3];
    assert_eq!(refusal::<ArrayVec<u8, 2>>(&three), "[2]: over the ArrayVec's capacity of 2 at byte 3");
    assert!(refusal::<ArrayVec<u8, 2>>(&Columns(three)).contains("capacity of 2"));
    assert_eq!(refusal::<ArrayString<3>>(&"éé"), "over the ArrayString's capacity of 3 at byte 0");
    assert!(SmallVec::<[u64; 1]>::decode(&(1u64 << 60).encode_to_vec().unwrap()).is_err());
}

#[test]
fn json_comes_back_exactly() {
    let numbers = json!([u64::MAX, i64::MIN, (1u64 << 53) + 1, 449.49106478873813, 1.0, 1e300]);
    let nested = json!({"": {}, "a": [[], null, true], "A": {"b": "é"}});
    let values = [Json::Null, numbers, nested, json!("NaN"), json!([1, 2])];
    round_trip(&values);
    round_trip(&[None, Some(Json::Null), Some(json!(1))]);
    let zero: Json = read_as(&json!(-0.0)).unwrap();
    assert!(zero.as_f64().unwrap().is_sign_negative());

    assert_eq!(Json::schema(), Schema::variant());
    pin(&json!({"a": 1}), "28202c 01 0161 1001");
}

#[test]
fn json_reads_typed_data_and_is_read_as_it() {
    #[derive(Schemer, Debug, PartialEq)]
    enum Shape {
        Dot,
        Line { length: f32, tags: Vec<u8> },
    }
    let shapes = vec![Shape::Dot, Shape::Line { length: 0.1, tags: vec![7] }];
    let expected = json!(["Dot", {"Line": {"length": 0.1, "tags": [7]}}]);
    assert_eq!(read_as::<Json, _>(&shapes).unwrap(), expected);
    assert_eq!(read_as::<Json, _>(&Value::object([("a", f64::NAN.into())])).unwrap(), json!({"a": "NaN"}));
    assert_eq!(read_as::<(u8, String), _>(&json!({"0": 1, "1": "a"})).unwrap(), (1, "a".into()));

    let options = Options::new().with_registry(&schemer_hooks::registry());
    let decoder = Decoder::<Json>::with_options(&V4::schema(), &options).unwrap();
    assert_eq!(decoder.decode(&V4(Ipv4Addr::LOCALHOST).encode_to_vec().unwrap()).unwrap(), json!("127.0.0.1"));
}

#[test]
fn json_never_rounds_a_wide_integer() {
    // Which of the two happens depends on whether the build has `arbitrary_precision`.
    match read_as::<Json, _>(&u128::MAX) {
        Ok(json) => assert_eq!(read_as::<u128, _>(&json).unwrap(), u128::MAX),
        Err(error) => assert!(error.to_string().contains("does not fit a serde_json number")),
    }
}

#[test]
fn json_depth_is_bounded() {
    let nest = |levels| {
        (0..levels).fold(Json::Null, |inner, level| match level % 2 {
            0 => Json::Array(vec![inner]),
            _ => Json::Object([("a".to_owned(), inner)].into_iter().collect()),
        })
    };
    assert_eq!(read_as::<Json, _>(&nest(256)).unwrap(), nest(256));
    for levels in [257, 100_000] {
        // Dropping it would overflow the stack.
        let deep = std::mem::ManuallyDrop::new(nest(levels));
        assert_eq!(deep.encode_to_vec().unwrap_err().kind(), ErrorKind::LimitExceeded);
    }
    let error = Json::decode(&[0x24, 0x2c, 1].repeat(100_000)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
}
