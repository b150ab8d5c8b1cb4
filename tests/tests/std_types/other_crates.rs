//! Inline strings, and the maps and numbers of serde_json.

use std::collections::BTreeMap;

use compact_str::CompactString;
use schemer_core::prelude::*;
use schemer_core::{Columns, Decoder, ErrorKind};
use serde_json::{Map, Number, json};
use smol_str::SmolStr;

use crate::{assert_twins, read_as, round_trip};

type Inline = (CompactString, compact_str_0_9::CompactString, Option<SmolStr>);

fn inline(text: &str) -> Inline {
    (text.into(), text.into(), Some(text.into()))
}

fn allocations(work: impl FnOnce()) -> u64 {
    allocation_counter::measure(work).count_total
}

#[test]
fn inline_strings_are_strings() {
    assert_twins(&inline("é"), &("é", "é", Some("é")));
    round_trip(vec![inline(""), inline("short"), inline(&"long".repeat(20))]);
}

#[test]
fn inline_strings_allocate_nothing() {
    let text = "x".repeat(size_of::<usize>() * 3 - 1);
    let expected = inline(&text);
    let bytes = expected.encode_to_vec().unwrap();
    assert_eq!(allocations(|| assert_eq!(Inline::decode(&bytes).unwrap(), expected)), 0);

    let mut target = inline("");
    assert_eq!(allocations(|| target.decode_in_place(&bytes).unwrap()), 0);

    let decoder = Decoder::<Inline>::new(&<(Option<&str>, &str, &str)>::schema()).unwrap();
    let changed = (Some(&text), &text, &text).encode_to_vec().unwrap();
    assert_eq!(allocations(|| assert_eq!(decoder.decode(&changed).unwrap(), expected)), 0);

    // Columns have buffers of their own, but nothing for each row.
    let batch = Columns(vec![expected; 1000]).encode_to_vec().unwrap();
    assert!(allocations(|| assert_eq!(Columns::<Inline>::decode(&batch).unwrap().len(), 1000)) < 200);
}

type Object = Map<String, serde_json::Value>;

fn object(json: serde_json::Value) -> Object {
    json.as_object().unwrap().clone()
}

#[test]
fn json_maps_and_numbers_come_back() {
    let full = object(json!({"a": null, "b": [1, -2.5, {"c": "d"}]}));
    round_trip(vec![
        (full.clone(), Number::from(u64::MAX), None),
        (Map::new(), Number::from(i64::MIN), Some(Number::from(0))),
        (object(json!({"z": true})), Number::from_f64(1.0).unwrap(), Number::from_f64(-0.1)),
    ]);
    assert_twins(&full, &full.clone().into_iter().collect::<BTreeMap<_, _>>());
    assert_twins(&Number::from(7), &json!(7));
}

#[test]
fn json_maps_and_numbers_read_other_schemas() {
    #[derive(Schemer)]
    struct Point {
        x: u8,
    }

    assert_eq!(read_as::<Object>(&Point { x: 1 }).unwrap(), object(json!({"x": 1})));
    assert_eq!(read_as::<Object>(&json!({"x": 1})).unwrap(), object(json!({"x": 1})));
    assert_eq!(read_as::<Number>(&300u16).unwrap(), Number::from(300));
    assert_eq!(read_as::<u16>(&Number::from(300)).unwrap(), 300);
}

#[test]
fn json_maps_and_numbers_refuse_the_rest() {
    assert_eq!(read_as::<Number>(&"1").unwrap_err().to_string(), "the value is not a number in JSON at byte 0");
    assert_eq!(read_as::<Number>(&f64::NAN).unwrap_err().kind(), ErrorKind::Incompatible);
    assert_eq!(read_as::<Number>(&json!(null)).unwrap_err().kind(), ErrorKind::UnexpectedNull);
    let entry = object(json!({"a": 1})).encode_to_vec().unwrap();
    let twice = [&[2], &entry[1..], &entry[1..]].concat();
    assert_eq!(Object::decode(&twice).unwrap_err().kind(), ErrorKind::DuplicateKey);
}
