//! Enum members and union cases.

use schemer_core::ErrorKind::{Incompatible, OutOfRange, UnexpectedNull, UnknownCase};
use schemer_core::prelude::*;
use schemer_core::{Case, Schema, Value};

use crate::trial::{Written, written, written_in};
use crate::{case, member, object};

#[derive(Schemer, Clone)]
enum Color {
    Red,
    #[schemer(alias = "Teal")]
    DarkBlue,
}

#[derive(Schemer, Clone)]
enum Shape {
    Dot,
    Circle(u16),
    Box { width: u16, label: Option<String> },
}

#[derive(Schemer)]
enum Lenient {
    Circle(u32),
    #[schemer(other)]
    Other,
}

fn member_of(names: &[&str], name: &str) -> Written {
    written_in(Schema::enumeration(names.iter().copied()).unwrap(), member(name))
}

fn only_case(name: &str, schema: Schema, data: impl Into<Value>) -> Written {
    written_in(Schema::union([Case::new(name, schema)]).unwrap(), case(name, data))
}

#[test]
fn members_match_by_name_and_never_by_number() {
    member_of(&["DarkBlue", "Red"], "Red").always(Color::Red);
    member_of(&["Teal"], "Teal").always(Color::DarkBlue);
    member_of(&["RED", "dark-blue"], "dark-blue").always(Color::DarkBlue);
    written(Color::DarkBlue).always_in(Schema::enumeration(["Teal", "Green", "Red"]).unwrap(), member("Teal"));
    member_of(&["red", "RED"], "red").never_in(Color::schema(), "");
}

#[test]
fn removing_a_middle_case_fails_only_its_values() {
    let names = ["Red", "Green", "DarkBlue"];
    member_of(&names, "DarkBlue").fits(Color::DarkBlue);
    member_of(&names, "Green").fails::<Color>(UnknownCase, ".Green");
    let without_circle =
        Schema::union([Case::unit("Dot"), Case::new("Box", object([("width", Schema::uint())]))]).unwrap();
    written(Shape::Box { width: 3, label: Some("a".into()) })
        .fits_in(without_circle.clone(), case("Box", Value::object([("width", 3.into())])));
    written(Shape::Circle(3)).fails_in(without_circle, UnknownCase, ".Circle");
}

#[test]
fn an_unmatched_case_takes_the_fallback_and_its_data_is_skipped() {
    written(Shape::Circle(3)).always(Lenient::Circle(3));
    written(Shape::Dot).always(Lenient::Other);
    written(Shape::Box { width: 300, label: Some("skipped".into()) }).always(Lenient::Other);
    written(Color::DarkBlue)
        .always_in(Schema::enumeration(["Red"]).unwrap().with_fallback("Red").unwrap(), member("Red"));
}

#[test]
fn the_data_of_a_case_resolves() {
    only_case("Circle", u8::schema(), 3).always(Shape::Circle(3));
    only_case("Circle", Schema::uint(), 70_000).fails::<Shape>(OutOfRange, ".Circle");
    only_case("Circle", Schema::string(), "").never_in(Shape::schema(), ".Circle");
    only_case("box", object([("width", u8::schema())]), Value::object([("width", 3.into())]))
        .always(Shape::Box { width: 3, label: None });
}

#[test]
fn a_member_is_a_case_without_data() {
    member_of(&["Dot"], "Dot").always(Shape::Dot);
    written_in(Schema::union(["Teal", "Red"]).unwrap(), member("Red")).always(Color::Red);
    member_of(&["Circle"], "Circle").never_in(Shape::schema(), ".Circle");

    let grown = Schema::union([Case::new("Red", object([("shade", Schema::uint().nullable())]))]).unwrap();
    member_of(&["Red"], "Red").always_in(grown, case("Red", Value::object([("shade", Value::Null)])));
    only_case("Red", object([("shade", Schema::string())]), Value::object([("shade", "dark".into())]))
        .always(Color::Red);
    only_case("Red", Schema::uint(), 1).never_in(Color::schema(), ".Red");
}

#[test]
fn a_case_without_data_does_not_swallow_a_null_or_a_variant() {
    only_case("Dot", <()>::schema().nullable(), Value::Object(Vec::new())).fits(Shape::Dot);
    only_case("Dot", <()>::schema().nullable(), Value::Null).fails::<Shape>(UnexpectedNull, ".Dot");
    only_case("Dot", Schema::variant(), 5).fails::<Shape>(Incompatible, ".Dot");
}

#[test]
fn empty_data_takes_a_column_where_no_data_takes_none() {
    #[derive(Schemer)]
    enum Plain {
        Mark,
        Count(u16),
    }

    let mark = Schema::custom(schemer_core::Uuid::max(), <()>::schema()).unwrap();
    let writer = Schema::union([Case::new("Mark", mark), Case::new("Count", u16::schema())]).unwrap();
    let values = vec![case("Mark", Value::Object(Vec::new())), case("Count", 3)];
    written_in(Schema::array(writer).unwrap(), values).always(vec![Plain::Mark, Plain::Count(3)]);
}

#[test]
fn enums_and_strings_read_each_other_by_name() {
    written(Color::DarkBlue).always(String::from("DarkBlue"));
    written(Color::DarkBlue).fails_in(Schema::fixed_string(3), OutOfRange, "");
    for text in ["DarkBlue", "Teal", "dark_blue"] {
        written(text).fits(Color::DarkBlue);
    }
    // The text is data, so the error does not hold it.
    written("Green").fails::<Color>(UnknownCase, "");
    written("Green").always_in(Color::schema().with_fallback("Red").unwrap(), member("Red"));

    let alike = Schema::enumeration(["ab", "AB", "other"]).unwrap().with_fallback("other").unwrap();
    written("AB").fits_in(alike.clone(), member("AB"));
    written("Ab").fails_in(alike, Incompatible, "");
}

#[test]
fn positions_of_any_width_resolve() {
    let names: Vec<String> = (0..300).map(|number| format!("m{number}")).chain(["Red".into()]).collect();
    let wide = Schema::enumeration(names.iter().map(String::as_str)).unwrap();
    written_in(wide.clone(), member("Red")).fits(Color::Red);
    written_in(Schema::array(wide.clone().nullable()).unwrap(), vec![member("Red"), Value::Null])
        .fits(vec![Some(Color::Red), None]);
    written(Color::Red).fits_in(wide, member("Red"));
}
