//! Derived types.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use schemer_core::{Complex, Options, Schemer, UnknownCase};
use schemer_formats::orient::{self, Custom, Link, Properties, Type};
use schemer_hooks::__internal::{Days, Scaled};
use schemer_hooks::{Date, Decimal, Timestamp};

use crate::vectors::vectors;
use crate::{failure, field_types};

#[derive(Schemer, Debug, PartialEq)]
struct One<T> {
    x: T,
}

/// Checks a value's types and view, and that it reads back.
fn check<T: Schemer + PartialEq + Debug>(value: &T, properties: &Properties, types: &str, view: &str) {
    let record = orient::to_vec(value, properties).unwrap();
    assert_eq!(field_types(&record, properties), types);
    assert_eq!(orient::to_json(&record, properties).unwrap(), view);
    assert_eq!(&orient::from_slice::<T>(&record, properties).unwrap(), value);
}

fn one<T: Schemer + PartialEq + Debug>(x: T, declared: Option<Type>, ty: &str, view: &str) {
    let table = declared.map(|ty| Properties::new().with_property(0, "x", ty));
    check(&One { x }, &table.unwrap_or_default(), ty, &format!(r#"{{"x":{view}}}"#));
}

#[test]
fn a_rust_type_decides_the_orient_type() {
    let link = Link::new(1, 2);
    one(1i8, None, "BYTE", "1");
    one(1u8, None, "SHORT", "1");
    one(1i32, None, "INTEGER", "1");
    one(1u32, None, "LONG", "1");
    one(1.5f32, None, "FLOAT", "1.5");
    one(vec![1u8], None, "BINARY", r#""AQ==""#);
    one(None::<bool>, None, "null", "null");
    one(Some(None::<bool>), None, "EMBEDDED", r#"{"some":null}"#);
    one(vec![Some('a'), None], None, "EMBEDDEDLIST", r#"["a",null]"#);
    one(BTreeMap::from([(-1, true)]), None, "EMBEDDEDMAP", r#"{"-1":true}"#);
    one(link, None, "LINK", r##""#1:2""##);
    one(Vec::<Link>::new(), None, "LINKLIST", "[]");
    one(BTreeMap::from([(3, Some(link)), (4, None)]), None, "LINKMAP", r##"{"3":"#1:2","4":null}"##);
    one(Custom::new("C", vec![1]), None, "CUSTOM", r#"{"@custom":"C","data":"AQ=="}"#);
}

#[test]
fn a_property_overrides_it() {
    one(1u64, Some(Type::Byte), "BYTE", "1");
    one(2u8, Some(Type::Double), "DOUBLE", "2.0");
    one(1i64, Some(Type::DateTime), "DATETIME", r#""1970-01-01T00:00:00.001Z""#);
    one(1i64, Some(Type::Date), "DATE", r#""1970-01-02""#);
    one(vec![1u8], Some(Type::EmbeddedSet), "EMBEDDEDSET", "[1]");
    one(vec![Link::new(1, 2)], Some(Type::LinkBag), "LINKBAG", r##"["#1:2"]"##);
    one(One { x: 1u8 }, Some(Type::EmbeddedMap), "EMBEDDEDMAP", r#"{"x":1}"#);

    let (table, text) = (Properties::new().with_property(0, "x", Type::Long), One { x: "7".to_owned() });
    assert!(failure(orient::to_vec(&text, &table)).starts_with("x: "));
    let weak = Options::new().with_weak(true);
    let record = orient::to_vec_with(&text, &table, &weak).unwrap();
    assert_eq!(orient::from_slice_with::<One<String>>(&record, &table, &weak).unwrap(), text);
}

#[derive(Schemer, Debug, PartialEq)]
struct Hooked {
    #[schemer(hook = Timestamp)]
    at: SystemTime,
    #[schemer(hook = Date)]
    on: Days,
    #[schemer(hook = Decimal)]
    prices: Vec<Scaled<'static>>,
}

#[test]
fn times_and_decimals_are_the_standard_hooks() {
    let huge = "-1234567890123456789012345678901234567890123.4";
    let mut value = Hooked {
        at: UNIX_EPOCH - Duration::from_millis(1),
        on: Days(-1),
        prices: vec!["2.500".parse().unwrap(), huge.parse().unwrap()],
    };
    let view = format!(r#"{{"at":"1969-12-31T23:59:59.999Z","on":"1969-12-31","prices":["2.500","{huge}"]}}"#);
    check(&value, &Properties::new(), "DATETIME DATE EMBEDDEDLIST", &view);
    value.at += Duration::from_micros(1);
    assert_eq!(failure(orient::to_vec(&value, &Properties::new())), "at: the timestamp is finer than a millisecond");
}

#[test]
fn a_class_names_a_case() {
    #[derive(Schemer, Debug, PartialEq)]
    enum Shape {
        Dot,
        Circle {
            radius: i8,
        },
        Near(Link),
        Count(Option<i8>),
        #[schemer(other)]
        Other(UnknownCase),
    }
    let none = Properties::new();
    check(&Shape::Circle { radius: 1 }, &none, "BYTE", r#"{"@class":"Circle","radius":1}"#);
    check(&Shape::Dot, &none, "", r#"{"@class":"Dot"}"#);
    one(Shape::Dot, None, "STRING", r#""Dot""#);
    one(Shape::Near(Link::new(1, 2)), None, "EMBEDDED", r##"{"@class":"Near","value":"#1:2"}"##);
    one(Shape::Count(None), None, "EMBEDDED", r#"{"@class":"Count","value":null}"#);
    let view = r#"{"@class":"Star","points":5}"#;
    let star: Shape = orient::from_slice(&orient::from_json(view, &none).unwrap(), &none).unwrap();
    check(&star, &none, "INTEGER", view);
}

#[test]
fn orientdb_s_own_record_goes_through_a_struct() {
    #[derive(Schemer, Debug, PartialEq)]
    struct Sensor {
        #[schemer(rename = "@class")]
        class: String,
        name: String,
        channel: i8,
        note: String,
        gain: Option<f64>,
        #[schemer(hook = Date)]
        installed: Days,
    }
    let find = |name| vectors().into_iter().find(|case| case.name == name).unwrap();
    let case = find("property_ids_mixed_with_names");
    let sensor: Sensor = orient::from_slice(&case.bytes, &case.properties).unwrap();
    assert_eq!((&*sensor.class, sensor.channel), ("Sensor", -4));
    assert_eq!(orient::to_vec(&sensor, &case.properties).unwrap(), case.bytes);

    #[derive(Schemer, Debug)]
    struct Depot {
        out_ships: Vec<Link>,
    }
    let message = failure(orient::from_slice::<Depot>(&find("ext_linkbag_tree").bytes, &case.properties));
    assert!(message.starts_with("out_Ships: the LINKBAG is a tree"), "{message}");
}

#[test]
fn what_a_record_cannot_hold_is_an_error_with_the_path() {
    fn refusal<T: Schemer>(x: T) -> String {
        failure(orient::to_vec(&One { x }, &Properties::new()))
    }
    assert_eq!(refusal(vec![u64::MAX]), "x[0]: the integer is outside the range of LONG");
    assert_eq!(refusal(Complex::new(1f32, 1.0)), "x: OrientDB has no type for a complex number");
    assert_eq!(refusal(BTreeMap::from([((1, 2), 3)])), "x[0]: OrientDB's keys are text, and this is an object");
    assert_eq!(failure(orient::to_vec(&1, &Properties::new())), "a record needs fields, and this is an integer");
}
