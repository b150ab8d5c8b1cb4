//! Derived types and `Value`.

use std::collections::BTreeMap;

use schemer_core::prelude::*;
use schemer_core::{Complex, CustomType, ErrorKind, Options, Registry, Value};
use schemer_formats::display::{self, Compression};

fn read<T: Schemer>(json: &str) -> schemer_core::Result<T> {
    display::from_str(&display::from_json(json).unwrap())
}

#[derive(Schemer, Debug, PartialEq, Clone, Copy, PartialOrd, Ord, Eq)]
enum Colour {
    Red,
    #[schemer(other)]
    Other,
}

#[derive(Schemer, Debug, PartialEq)]
enum Shape {
    Dot,
    Circle(f32),
    Box { width: u8, height: u8 },
}

#[derive(Schemer, Debug, PartialEq)]
struct Everything {
    small: f32,
    endless: f64,
    complex: Complex<f32>,
    bytes: Vec<u8>,
    colour: Colour,
    shapes: Vec<Shape>,
    by_number: BTreeMap<i32, String>,
    by_colour: BTreeMap<Colour, bool>,
    by_pair: BTreeMap<(u8, bool), f32>,
    twice: Option<Option<u8>>,
    letter: char,
    fixed: [i64; 2],
}

#[test]
fn every_kind_of_type_comes_back() {
    let value = Everything {
        small: 0.1,
        endless: f64::NEG_INFINITY,
        complex: Complex::new(0.1, -2.0),
        bytes: vec![0, 200],
        colour: Colour::Red,
        shapes: vec![Shape::Dot, Shape::Circle(0.3), Shape::Box { width: 1, height: 2 }],
        by_number: [(-1, "a".into()), (10, "b".into())].into(),
        by_colour: [(Colour::Red, true)].into(),
        by_pair: [((1, true), 0.7)].into(),
        twice: Some(None),
        letter: 'é',
        fixed: [i64::MIN, i64::MAX],
    };
    let text = display::to_string(&value).unwrap();
    assert_eq!(display::from_str::<Everything>(&text).unwrap(), value);
}

#[derive(Schemer, Debug, PartialEq)]
struct Person {
    first_name: String,
    body_mass: f32,
    colour: Colour,
    #[schemer(default)]
    visits: u8,
}

#[test]
fn reading_follows_the_rules_of_resolution() {
    let person = read::<Person>(r#"{"firstName":"A","BodyMass":0.1,"colour":"Teal","more":[1]}"#);
    let expected = Person { first_name: "A".into(), body_mass: 0.1, colour: Colour::Other, visits: 0 };
    assert_eq!(person.unwrap(), expected);

    let error = read::<Vec<Person>>(r#"[{"first_name":"A","body_mass":1,"colour":"Red","visits":256}]"#).unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (ErrorKind::OutOfRange, "[0].visits"));
    assert!(read::<f32>("3.141592653589793").is_err());

    let text = display::from_json(r#""12""#).unwrap();
    assert!(display::from_str::<u8>(&text).is_err());
    assert_eq!(display::from_str_with::<u8>(&text, &Options::new().with_weak(true)).unwrap(), 12);
}

#[test]
fn a_null_field_is_left_out_only_where_it_reads_back_as_null() {
    #[derive(Schemer, Debug, PartialEq)]
    struct Plain {
        id: u8,
        tags: Option<Vec<u8>>,
    }
    let rows = vec![Plain { id: 1, tags: Some(vec![]) }, Plain { id: 2, tags: None }];
    let text = display::to_string(&rows).unwrap();
    assert_eq!(display::to_json(&text).unwrap(), r#"[{"id":1,"tags":[]},{"id":2}]"#);
    assert_eq!(display::from_str::<Vec<Plain>>(&text).unwrap(), rows);

    fn three() -> Option<u8> {
        Some(3)
    }
    #[derive(Schemer)]
    struct Defaulted {
        id: u8,
        #[schemer(default = three)]
        tries: Option<u8>,
    }
    let error = display::to_string(&[Defaulted { id: 1, tries: None }]).unwrap_err();
    assert_eq!(error.path(), "[0].tries");
    let map = BTreeMap::from([("a", Some(1u8)), ("b", None)]);
    assert_eq!(display::to_string(&[map]).unwrap_err().path(), "[0].b");
}

#[test]
fn values_convert_both_ways() {
    let value = Value::object([("a", vec![1.into(), "x".into(), Value::Null].into()), ("b", 2.5.into())]);
    let text = display::to_string(&value).unwrap();
    assert_eq!(display::to_json(&text).unwrap(), r#"{"a":[1,"x",null],"b":2.5}"#);
    assert_eq!(display::from_str::<Value>(&text).unwrap(), value);
}

#[test]
fn a_registered_type_takes_its_json_form() {
    #[derive(Schemer, Debug, PartialEq)]
    #[schemer(uuid = "0e3c7d1a-54b6-4f29-9c80-6a1f2b3d4e51")]
    struct Code(u8);

    let custom = CustomType::<Code>::derived("code").unwrap();
    let custom = custom.with_json(|Code(code)| Ok(char::from(code)), |letter: char| Ok(Code(letter as u8)));
    let mut registry = Registry::new();
    registry.register(custom).unwrap();
    let options = Options::new().with_registry(&registry);
    let text = display::to_string_with(&[Code(65)], Compression::None, &options).unwrap();
    assert_eq!(display::to_json(&text).unwrap(), r#"["A"]"#);
    assert_eq!(display::from_str_with::<Vec<Code>>(&text, &options).unwrap(), [Code(65)]);
}
