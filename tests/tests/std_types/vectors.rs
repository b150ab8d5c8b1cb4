//! The stored forms in `vectors/types.json`.

use std::ffi::{CString, OsString};
use std::fmt::Debug;
use std::ops::Bound;
use std::path::PathBuf;

use schemer_core::prelude::*;
use schemer_core::{Decoder, Encoder, Schema, Value};
use schemer_hooks::{CivilDateTime, TimeOfDay, ZonedTimestamp};
use schemer_tests::{hex, unhex};
use serde_json::Value as Json;

fn vectors() -> Vec<Json> {
    serde_json::from_str(include_str!("../../vectors/types.json")).unwrap()
}

fn schema(vector: &Json) -> Schema {
    Schema::from_json(&vector["schema"].to_string()).unwrap()
}

/// Checks that these are the first values of a vector.
#[track_caller]
fn check<T: Schemer + PartialEq + Debug>(name: &str, values: &[T]) {
    let vector = vectors().into_iter().find(|vector| vector["name"] == name).unwrap();
    assert_eq!(T::schema(), schema(&vector));
    for (index, value) in values.iter().enumerate() {
        let expected = vector["cases"][index]["hex"].as_str().unwrap();
        assert_eq!(hex(&value.encode_to_vec().unwrap()), expected);
        assert_eq!(&T::decode(&unhex(expected)).unwrap(), value);
    }
}

#[test]
fn json_and_bytes_agree() {
    let registry = schemer_hooks::registry();
    for vector in vectors() {
        let schema = schema(&vector);
        for case in vector["cases"].as_array().unwrap() {
            let bytes = unhex(case["hex"].as_str().unwrap());
            let value = Value::from_json(&case["value"].to_string(), &schema, &registry).unwrap();
            assert_eq!(Encoder::<Value>::new(&schema).unwrap().encode_to_vec(&value).unwrap(), bytes, "{case}");
            let decoded = Decoder::<Value>::new(&schema).unwrap().decode(&bytes).unwrap();
            let json: Json = serde_json::from_str(&decoded.to_json(&schema, &registry).unwrap()).unwrap();
            assert_eq!(json, case["value"]);
        }
    }
}

#[test]
fn the_standard_librarys_types_match() {
    check("PathBuf", &[PathBuf::from("a/é")]);
    check("CString", &[CString::from(c"hi")]);
    check("OsString", &[OsString::from("é")]);
    #[cfg(unix)]
    check("OsString", &["é".into(), <OsString as std::os::unix::ffi::OsStringExt>::from_vec(vec![b'a', 0xff])]);
    check("Range", std::slice::from_ref(&(1u32..300)));
    check("Range", std::slice::from_ref(&(1u32..=300)));
    check("RangeFrom", &[1u32..]);
    check("RangeTo", &[..300u32]);
    check("Bound", &[Bound::Unbounded, Bound::Included(1u32), Bound::Excluded(300)]);
}

#[test]
fn the_hooks_match() {
    #[derive(Schemer, Debug, PartialEq)]
    struct Civil(#[schemer(hook = CivilDateTime)] jiff::civil::DateTime);

    #[derive(Schemer, Debug, PartialEq)]
    struct Clock(#[schemer(hook = TimeOfDay)] jiff::civil::Time);

    #[derive(Schemer, Debug, PartialEq)]
    struct Zoned(#[schemer(hook = ZonedTimestamp)] jiff::ZonedDateTime);

    check("CivilDateTime", &["2024-02-29T12:30:00.25", "1969-12-31T23:59:59"].map(|text| Civil(text.parse().unwrap())));
    check("TimeOfDay", &["00:00:00", "12:30:00.25"].map(|text| Clock(text.parse().unwrap())));
    let zoned = ["2024-02-29T13:30:00+01:00[Europe/Paris]", "2024-02-29T09:00:00.25-03:30[-03:30]"];
    check("ZonedTimestamp", &zoned.map(|text| Zoned(text.parse().unwrap())));
}
