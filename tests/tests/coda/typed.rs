//! Derived types, subtypes and descriptions.

use std::collections::BTreeMap;

use schemer_core::{Options, Schemer, Value};
use schemer_formats::coda::FieldType::{self, *};
use schemer_formats::coda::{self, Graph, Layout, StructType, Types};

use crate::vectors::vector;
use crate::{LAYOUTS, bytes, check, failure, types};

type Text = std::string::String;

#[derive(Schemer, Debug, PartialEq)]
struct One<T> {
    x: T,
}

fn one(ty: FieldType) -> Types {
    let inner = StructType::root("Inner").with_field(1, "x", I32);
    types("One", [StructType::root("One").with_field(1, "x", ty), inner])
}

#[test]
fn scalars_match_the_python_library() {
    #[derive(Schemer, Debug, PartialEq)]
    struct Scalars(bool, i8, u16, i64, i16, f32, f64, Text, Vec<u8>, u64);
    let declared = [Bool, I16, I32, I64, Fixed16, Float, Double, String, Bytes, I32];
    let mut described = StructType::root("S");
    for (position, ty) in (0..).zip(declared) {
        let id = position + if position < 5 { 1 } else { 3 };
        described = described.with_field(id, &position.to_string(), ty);
    }
    let (text, data) = ("quartz".into(), vec![0, 0xff, 0x10, 0x20]);
    let value = Scalars(true, -2, 300, i64::MIN, -0x4111, 1.5, -0.1, text, data, 300);
    let expected = hex::encode(vector("flat-scalars"));
    check(&value, &types("S", [described]), Layout::Flat, &expected);
}

#[test]
fn each_type_has_its_wire_form() {
    let flat = Layout::Flat;
    check(&One { x: 1 }, &one(Fixed16), flat, "12");
    check(&One { x: 1 }, &one(Fixed16), Layout::Nested, "0f00 14 0001 00");
    check(&One { x: -1 }, &one(Fixed32), flat, "15 ffffffff");
    check(&One { x: vec![true, false] }, &one(FieldType::list(Bool)), flat, "1a 02 02 01 00");
    check(&One { x: vec![0u8, 1] }, &one(FieldType::list(I32)), flat, "1a 03 02 00 02");
    check(&One { x: vec![1] }, &one(FieldType::list(Fixed16)), flat, "1a 04 01 0001");
    check(&One { x: Text::from("é!") }, &one(String), flat, "19 03 c3a921");
    let by_name = one(FieldType::map(String, I32));
    check(&One { x: BTreeMap::from([(Text::from("x"), 1)]) }, &by_name, flat, "1c 93 01 0178 02");
    check(&One { x: One { x: 1 } }, &by_name, flat, "1c 93 01 0178 02");
}

#[test]
fn unset_null_and_empty_stay_apart() {
    #[derive(Schemer, Debug, PartialEq)]
    struct Defaulted {
        #[schemer(default = some)]
        x: Option<One<i32>>,
    }
    fn some() -> Option<One<i32>> {
        Some(One { x: 5 })
    }
    let (flat, list, inner) = (Layout::Flat, one(FieldType::list(I32)), one(FieldType::structure("Inner")));
    check(&One { x: Vec::<i32>::new() }, &list, flat, "");
    check(&One { x: Some(Vec::<i32>::new()) }, &list, flat, "1a 03 00");
    check(&One { x: None::<Vec<i32>> }, &list, flat, "");
    check(&One { x: None::<One<i32>> }, &inner, flat, "");
    check(&Defaulted { x: None }, &inner, flat, "11");
    check(&One { x: Some(Some(2)) }, &one(I32), flat, "13 04");
    let missing = coda::from_slice::<One<i32>>(&[], &one(I32), flat).unwrap_err();
    assert_eq!(missing.path(), "x", "{missing}");
}

#[test]
fn what_coda_cannot_hold_is_an_error_with_the_path() {
    fn refusal<T: Schemer>(x: T, ty: FieldType) -> Text {
        failure(coda::to_vec(&One { x }, &one(ty), Layout::Flat))
    }
    #[derive(Schemer)]
    struct Wider {
        y: u8,
    }
    let inner = || FieldType::structure("Inner");
    for (message, expected) in [
        (refusal(40_000, I16), "x: the integer does not fit a signed 16-bit Coda field"),
        (refusal(u64::MAX, I64), "x: value out of range"),
        (refusal(0.1f64, Float), "x: "),
        (refusal(vec![Some(1), None], FieldType::list(I32)), "x[1]: Coda has a null only"),
        (refusal(vec![None::<One<u8>>], FieldType::list(inner())), "x[0]: Coda has a null only"),
        (refusal(Some(None::<u8>), I32), "x: Coda cannot hold a null here"),
        (refusal(Wider { y: 1 }, inner()), "x.y: the Coda type `Inner` has no such field"),
    ] {
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn reading_follows_the_rules_of_resolution() {
    #[derive(Schemer, Debug, PartialEq)]
    struct Person {
        first_name: Text,
        #[schemer(alias = "years")]
        age: u8,
    }
    let person = StructType::root("P").with_field(1, "firstName", String).with_field(2, "years", I64);
    let (types, flat) = (types("P", [person]), Layout::Flat);
    check(&Person { first_name: "A".into(), age: 2 }, &types, flat, "19 01 41 13 04");
    assert!(failure(coda::from_slice::<Person>(&bytes("19 00 13 d804"), &types, flat)).starts_with("age: "));

    let (weak, text) = (Options::new().with_weak(true), One { x: Text::from("2") });
    assert!(coda::to_vec(&text, &one(I32), flat).is_err());
    assert_eq!(coda::to_vec_with(&text, &one(I32), flat, &weak).unwrap(), [0x13, 4]);
    assert_eq!(coda::from_slice_with::<One<Text>>(&[0x13, 4], &one(I32), flat, &weak).unwrap(), text);

    // Any integer wire type serves any integer field, within its range.
    assert_eq!(coda::from_slice::<One<i8>>(&bytes("15 fffffffe"), &one(I16), flat).unwrap().x, -2);
    assert!(coda::from_slice::<One<i64>>(&bytes("15 00010000"), &one(I16), flat).is_err());
    assert_eq!(failure(coda::from_slice::<Value>(&bytes("19 01 ff"), &one(String), flat)), "x: invalid UTF-8");
    let mislabelled = bytes("1c 33 01 02 02");
    assert!(
        failure(Graph::from_slice(&mislabelled, &one(FieldType::map(I32, Fixed16)), flat))
            .contains("cannot be trusted")
    );
}

#[test]
fn enums_match_by_name_and_keep_unknown_numbers() {
    #[derive(Schemer, Debug, PartialEq)]
    enum Colour {
        Blue,
        Red,
        #[schemer(other)]
        Other(schemer_core::UnknownCase),
    }
    let (types, flat) = (one(FieldType::enumeration([("RED", 0), ("BLUE", 5)])), Layout::Flat);
    check(&One { x: Colour::Red }, &types, flat, "11");
    check(&One { x: Colour::Blue }, &types, flat, "13 0a");
    check(&One { x: 5 }, &types, flat, "13 0a");
    let other: One<Colour> = coda::from_slice(&[0x13, 14], &types, flat).unwrap();
    check(&other, &types, flat, "13 0e");
}

#[derive(Schemer, Debug, PartialEq)]
enum Level {
    Root { a: Option<i32> },
    Mid { a: Option<i32>, b: Option<i32> },
    Leaf { a: Option<i32>, b: Option<i32>, c: i32 },
}

fn levels(root_id: u64) -> Types {
    types(
        "Root",
        [
            StructType::subtype("Leaf", 2, "Mid").with_field(1, "c", I32),
            StructType::subtype("Mid", 1, "Root").with_field(1, "b", I32),
            StructType::root("Root").with_field(root_id, "a", I32),
        ],
    )
}

#[test]
fn subtypes_are_cases() {
    let (types, [flat, nested]) = (levels(1), LAYOUTS);
    let leaf = Level::Leaf { a: Some(10), b: Some(20), c: 30 };
    check(&leaf, &types, nested, "0f00 1f 2f 133c00 132800 131400");
    check(&leaf, &types, flat, "2f 133c 1f 1328 0f00 1314");
    let sparse = Level::Leaf { a: None, b: None, c: 30 };
    check(&sparse, &types, nested, "0f00 2f 133c00 00");
    check(&sparse, &types, flat, "2f 133c");
    check(&Level::Mid { a: None, b: None }, &types, flat, "1f");
    check(&Level::Root { a: Some(10) }, &types, flat, "1314");

    let value: Value = coda::from_slice(&[0x2f, 0x12], &types, flat).unwrap();
    assert_eq!(value, Value::Case("Leaf".into(), Box::new(Value::object([("c", 1.into())]))));
    check(&value, &types, flat, "2f 12");
    let graph = Graph::from_value(&value, &types).unwrap();
    assert_eq!((graph[Graph::ROOT].type_name(), graph.to_value(&types).unwrap()), ("Leaf", value));
    assert!(failure(Graph::from_slice(&bytes("1f 2f"), &types, flat)).contains("not a chain"));
}

#[test]
fn root_fields_without_a_header_go_to_the_root() {
    let read = |root_id, hex| coda::from_slice::<Level>(&bytes(hex), &levels(root_id), Layout::Flat).unwrap();
    assert_eq!(read(3, "2f 133c 1f 1328 2314"), Level::Leaf { a: Some(10), b: Some(20), c: 30 });
    assert_eq!(read(1, "1f 1328"), Level::Mid { a: None, b: Some(20) });
}

#[test]
fn descriptions_are_checked() {
    let (root, sub) = (|| StructType::root("R"), |name, id| StructType::subtype(name, id, "R"));
    for (all, expected) in [
        (vec![root(), root()], "R: the name is used twice"),
        (vec![root(), sub("A", 0)], "A: a type id must be positive"),
        (vec![root(), sub("A", 1), sub("B", 1)], "B: a type id must be positive, and unique"),
        (vec![sub("R", 1)], "R: the chain of parents is a cycle"),
        (vec![root().with_field(0, "a", Bool)], "R.a: a field id must be positive"),
        (vec![root().with_field(1, "a", Bool).with_field(1, "b", Bool)], "R.b: a field id"),
        (vec![root().with_field(1, "a", Bool), sub("A", 1).with_field(1, "a", Bool)], "A.a: the name is used twice"),
        (vec![root().with_field(1, "a", FieldType::list(FieldType::shared("X")))], "R.a: no struct type is named `X`"),
    ] {
        let message = failure(Types::new("R", all));
        assert!(message.starts_with(expected), "{message}");
    }
}
