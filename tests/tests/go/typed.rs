//! Derived types, under the rules of resolution.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::time::{Duration, SystemTime};

use schemer_core::prelude::*;
use schemer_core::{ErrorKind, Options, Value};
use schemer_formats::go;

use crate::{hex, schema};

#[derive(Schemer, Debug, PartialEq)]
struct Visit {
    #[schemer(hook = schemer_hooks::Timestamp)]
    when: SystemTime,
    #[schemer(hook = schemer_hooks::Ip)]
    from: IpAddr,
    note: Option<String>,
}

/// The Go library's bytes for a struct with the fields `When`, `From` and `Note`.
const VISIT_SCHEMA: &str = "290602045768656e50020446726f6d6002044e6f7465a0";
const VISIT: &str = "80f0b252c60133640700027570";

fn visit() -> Visit {
    let when = SystemTime::UNIX_EPOCH + Duration::from_secs(86_400);
    Visit { when, from: [198, 51, 100, 7].into(), note: Some("up".into()) }
}

#[test]
fn dates_and_addresses_are_the_hooks() {
    assert_eq!(go::from_slice::<Visit>(&hex(VISIT), &schema(VISIT_SCHEMA)).unwrap(), visit());
    assert_eq!(crate::in_own_schema(&visit()).unwrap(), hex(VISIT));
    assert_eq!(go::to_vec_with(&visit(), &schema(VISIT_SCHEMA), &Options::new()).unwrap(), hex(VISIT));
}

#[test]
fn values_that_go_cannot_hold_are_refused_with_their_path() {
    let fine = Visit { when: SystemTime::UNIX_EPOCH + Duration::from_micros(1), ..visit() };
    let six = Visit { from: "::ffff:1.2.3.4".parse().unwrap(), ..visit() };
    let options = Options::new();
    for (result, path, reason) in [
        (crate::in_own_schema(&[visit(), fine]), "[1].when", "finer than a millisecond"),
        (crate::in_own_schema(&six), "from", "IPv6"),
        (crate::in_own_schema(&[1u128 << 64]), "[0]", "64 bits"),
        (go::to_vec_with(&["a", "éé"], &schema("24 2106"), &options), "[1]", "3 bytes"),
        (go::to_vec_with(&["a "], &schema("24 2106"), &options), "[0]", "space"),
        (go::to_vec_with("a", &schema("21 feffffffffffffff7f"), &options), "", "with_allocation"),
    ] {
        let error = result.unwrap_err();
        assert_eq!(error.path(), path, "{error}");
        assert!(error.to_string().contains(reason), "{error}");
    }
}

#[test]
fn a_changed_type_reads_go_data() {
    #[derive(Schemer, Debug, PartialEq)]
    struct Later {
        #[schemer(alias = "note")]
        remark: String,
        #[schemer(default)]
        tries: u8,
    }
    let later = go::from_slice::<Later>(&hex(VISIT), &schema(VISIT_SCHEMA)).unwrap();
    assert_eq!(later, Later { remark: "up".into(), tries: 0 });

    let error = go::from_slice::<Vec<u8>>(&hex("02 01 ac02"), &schema("24 10")).unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (ErrorKind::OutOfRange, "[1]"));
    assert!(go::from_slice::<String>(&[7], &schema("10")).is_err());
    let weak = Options::new().with_weak(true);
    assert_eq!(go::from_slice_with::<String>(&[7], &schema("10"), &weak).unwrap(), "7");
}

#[test]
fn every_kind_of_type_comes_back() {
    #[derive(Schemer, Debug, PartialEq)]
    enum Level {
        Low = 1,
        High = 300,
    }
    #[derive(Schemer, Debug, PartialEq)]
    struct Mixed {
        bytes: Vec<u8>,
        levels: [Level; 2],
        #[schemer(fixed)]
        wide: i64,
        #[schemer(length = 4)]
        code: String,
        twice: Option<Option<bool>>,
        map: BTreeMap<i32, ()>,
    }
    let mixed = Mixed {
        bytes: vec![200],
        levels: [Level::High, Level::Low],
        wide: i64::MIN,
        code: "é".into(),
        twice: Some(None),
        map: [(-1, ())].into(),
    };
    let bytes = crate::in_own_schema(&mixed).unwrap();
    assert_eq!(bytes, hex("01c801 ac0201 ffffffffffffffff c3a92020 0001 0101"));
    assert_eq!(go::from_slice::<Mixed>(&bytes, &go::Schema::of::<Mixed>().unwrap()).unwrap(), mixed);
}

#[test]
fn a_value_is_matched_by_name() {
    let schema = schema("2904 020161 2400 020162 1c");
    let write = |value: Value| go::to_vec_with(&value, &schema, &Options::new());
    let bytes = write(Value::object([("b", true.into()), ("a", vec![200.into()].into())])).unwrap();
    assert_eq!(bytes, hex("01c8 01"));
    assert_eq!(go::to_json(&bytes, &schema).unwrap(), r#"{"a":[200],"b":true}"#);
    let extra = Value::object([("a", Value::Bytes(vec![])), ("b", true.into()), ("c", 1.into())]);
    assert_eq!(write(extra).unwrap_err().kind(), ErrorKind::UnknownField);
}
