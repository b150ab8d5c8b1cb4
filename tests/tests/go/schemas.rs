//! From Schemer's schemas to Go's, and Go's two written forms.

use std::collections::BTreeMap;

use schemer_core::prelude::*;
use schemer_core::{Columns, ErrorKind, Field, Schema, Value};
use schemer_formats::go;

use crate::{hex, schema};

#[derive(Schemer, Debug, PartialEq)]
struct Point {
    x: i8,
}

#[test]
fn a_repeated_struct_is_expanded() {
    #[derive(Schemer, Debug, PartialEq)]
    struct Line {
        a: Point,
        b: Option<Point>,
    }
    let schema = go::Schema::of::<Line>().unwrap();
    assert_eq!(schema.to_bytes(), hex("2904 020161 2902 020178 11 020162 a902 020178 11"));
    let line = Line { a: Point { x: -1 }, b: Some(Point { x: 100 }) };
    assert_eq!(crate::in_own_schema(&line).unwrap(), hex("01 00 c801"));
    assert_eq!(go::from_slice::<Line>(&hex("01 00 c801"), &schema).unwrap(), line);
}

#[test]
fn layouts_and_other_custom_types_become_plain() {
    #[derive(Schemer, Debug, PartialEq)]
    #[schemer(uuid = "0e3c7d1a-54b6-4f29-9c80-6a1f2b3d4e51")]
    struct Feet(u32);

    let schema = go::Schema::of::<Columns<Feet>>().unwrap();
    assert_eq!(schema.to_bytes(), hex("24 10"));
    let bytes = crate::in_own_schema(&Columns(vec![Feet(3)])).unwrap();
    assert_eq!(bytes, hex("01 03"));
    assert_eq!(go::from_slice::<Columns<Feet>>(&bytes, &schema).unwrap().0, [Feet(3)]);
}

#[test]
fn what_go_lacks_is_refused_with_its_path() {
    #[derive(Schemer)]
    struct Dir {
        kids: Vec<Dir>,
    }
    #[derive(Schemer)]
    struct Holder<T> {
        item: T,
    }
    #[derive(Schemer)]
    enum Sign {
        Minus = -1,
    }
    for (schema, path, reason) in [
        (Dir::schema(), "kids[]", "recursive"),
        (Holder::<Result<u8, u8>>::schema(), "item", "a union"),
        (Holder::<BTreeMap<u8, Value>>::schema(), "item[]", "a variant"),
        (Holder::<Schema>::schema(), "item", "a schema"),
        (Holder::<Sign>::schema(), "item.Minus", "negative"),
        (Schema::fixed_int(128).unwrap(), "", "64 bits"),
    ] {
        let error = go::Schema::new(&schema).unwrap_err();
        assert_eq!((error.kind(), &*error.path()), (ErrorKind::Unsupported, path));
        assert!(error.to_string().contains(reason), "{error}");
    }
}

#[test]
fn expansion_is_bounded() {
    let doubled = (0..40).fold(r#"{"type":"bool","id":"t0","name":"a"}"#.to_owned(), |inner, n| {
        let again = format!(r#"{{"type":"ref","id":"t{n}","name":"b"}}"#);
        format!(r#"{{"type":"object","id":"t{}","name":"a","fields":[{inner},{again}]}}"#, n + 1)
    });
    let error = go::Schema::from_json(&format!(r#"{{"type":"object","fields":[{doubled}]}}"#)).unwrap_err();
    assert!(error.to_string().contains("with_allocation"), "{error}");
}

#[test]
fn members_come_in_any_order() {
    assert_eq!(schema("1d02 0a0162 020161").to_bytes(), hex("1d02 020161 0a0162"));
    let json = r#"{"nullable":false,"type":"enum","values":{"10":"b","2":"a"}}"#;
    assert_eq!(schema("1d02 020161 0a0162").to_json(), json);
}

#[test]
fn an_object_without_fields_lists_none_since_go_refuses_its_own_null() {
    let json = r#"{"fields":[],"nullable":false,"type":"object"}"#;
    assert_eq!(go::Schema::of::<()>().unwrap().to_json(), json);
    for json in [json, &json.replace("[]", "null")] {
        assert_eq!(go::Schema::from_json(json).unwrap().to_bytes(), hex("29 00"));
    }
}

#[test]
fn nullable_custom_types_are_found_at_any_depth() {
    let schema = schema("28 60 24 d0");
    assert_eq!(go::Schema::from_json(&schema.to_json()).unwrap(), schema);
    assert_eq!(go::Schema::from_json(&schema.as_schemer().to_json()).unwrap(), schema);
    let json = r#"{"10.0.0.1":[null,"1969-12-31T23:59:59.999Z"]}"#;
    let bytes = hex("01 0a000001 02 01 0001");
    assert_eq!(go::from_json(json, &schema).unwrap(), bytes);
    assert_eq!(go::from_json(&go::to_json(&bytes, &schema).unwrap(), &schema).unwrap(), bytes);
}

#[test]
fn a_fault_in_json_has_its_path() {
    let json = r#"{"type":"object","fields":[{"name":["a"],"type":"date"},{"name":["b"],"type":"flaot"}]}"#;
    let error = go::Schema::from_json(json).unwrap_err();
    assert_eq!(error.to_string(), "fields[1].type: unknown type (the nearest known one is `float`)");
}

#[test]
fn the_deepest_schema_fits_a_thread() {
    let object = |inner| Schema::object([Field::new("a", inner)]).unwrap();
    let schema = go::Schema::new(&(0..512).fold(Schema::bool(), |inner, _| object(inner))).unwrap();
    assert_eq!(go::Schema::from_bytes(&schema.to_bytes()).unwrap(), schema);
    assert_eq!(schema.to_json().matches("fields").count(), 512);
    let json = go::to_json(&[1], &schema).unwrap();
    assert_eq!(go::from_json(&json, &schema).unwrap(), [1]);
    assert!(go::from_slice::<Value>(&[1], &schema).unwrap().get("a").is_some());
}

#[test]
fn defaults_and_ranges_in_json_apply() {
    let field = r#"{"name":"a","type":"int","nullable":true,"max":9,"default":3}"#;
    let schema = go::Schema::from_json(&format!(r#"{{"type":"object","fields":[{field}]}}"#)).unwrap();
    assert_eq!(go::from_json("{}", &schema).unwrap(), [0, 3]);
    assert_eq!(go::from_json(r#"{"a":10}"#, &schema).unwrap_err().kind(), ErrorKind::OutOfRange);
}
