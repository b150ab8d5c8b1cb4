//! Fields that are added, dropped, moved and renamed.

use std::borrow::Cow;
use std::collections::BTreeMap;

use schemer_core::ErrorKind::{DuplicateKey, MissingField, OutOfRange};
use schemer_core::prelude::*;
use schemer_core::{Columns, Decoder, ErrorKind, Field, Schema, Value};

use crate::trial::{Written, written, written_in};
use crate::{array, object};

#[derive(Schemer, Clone)]
struct Person {
    first_name: String,
    #[schemer(alias = "surname")]
    last_name: String,
}

fn ada() -> Person {
    Person { first_name: "Ada".into(), last_name: "King".into() }
}

/// An object of strings. A field is `name` or `name|alias`, with its text.
fn strings(fields: &[(&str, &str)]) -> (Schema, Value) {
    let name = |names: &str| names.split('|').next().unwrap().to_owned();
    let field = |(names, _): &(&str, &str)| {
        names.split('|').skip(1).fold(Field::new(name(names), Schema::string()), Field::with_alias)
    };
    let values = fields.iter().map(|&(names, text)| (name(names), text.into()));
    (Schema::object(fields.iter().map(field)).unwrap(), Value::object(values))
}

fn written_strings(fields: &[(&str, &str)]) -> Written {
    let (schema, value) = strings(fields);
    written_in(schema, value)
}

#[test]
fn two_strings_that_change_places_match_by_name() {
    written_strings(&[("last_name", "King"), ("first_name", "Ada")]).always(ada());
}

#[test]
fn an_alias_works_for_new_readers_and_for_old() {
    written_strings(&[("first_name", "Ada"), ("surname", "King")]).always(ada());
    written_strings(&[("given|first_name", "Ada"), ("family|surname", "King")]).always(ada());
    let (old, expected) = strings(&[("surname", "King")]);
    written(ada()).always_in(old, expected);
}

#[test]
fn names_match_across_letter_case_and_separators() {
    written_strings(&[("firstName", "Ada"), ("SUR-NAME", "King")]).always(ada());
    let (reader, expected) = strings(&[("ÉTÉ", "a")]);
    written_strings(&[("été", "a")]).always_in(reader, expected);
}

#[test]
fn a_closer_match_wins_wherever_it_is() {
    written_strings(&[
        ("FirstName", "no"),
        ("surname", "no"),
        ("x|last-name", "no"),
        ("y", "no"),
        ("last_name", "King"),
        ("first_name", "Ada"),
    ])
    .always(ada());
    written_strings(&[("LastName", "no"), ("surname", "King"), ("first_name", "Ada")]).always(ada());
    // Each alias names the other's field, and takes neither.
    let (reader, expected) = strings(&[("a", "1"), ("b", "2")]);
    written_strings(&[("b|A", "2"), ("a|B", "1")]).always_in(reader, expected);
}

#[test]
fn two_equally_close_matches_are_refused() {
    written_strings(&[("firstName", ""), ("FirstName", ""), ("surname", "")]).never_in(Person::schema(), "");
    written_strings(&[("a", ""), ("b", "")]).never_in(strings(&[("c|a|b", "")]).0, "");
    written_strings(&[("c|a|b", "")]).never_in(strings(&[("a", ""), ("b", "")]).0, "");
}

#[derive(Schemer, Clone)]
struct Settings {
    id: u32,
    note: Option<String>,
    #[schemer(default)]
    tags: Vec<String>,
    #[schemer(default = three)]
    retries: Option<u8>,
    #[schemer(default = yes)]
    enabled: bool,
}

fn three() -> Option<u8> {
    Some(3)
}

fn yes() -> bool {
    true
}

fn settings(id: u32) -> Settings {
    Settings { id, note: None, tags: Vec::new(), retries: three(), enabled: true }
}

#[test]
fn a_new_field_takes_its_default_or_null() {
    let old = written_in(object([("id", u8::schema())]), Value::object([("id", 7.into())]));
    old.always(settings(7));
    let reader = Schema::object([Field::new("size", Schema::f32()).with_default(1.5f32)]).unwrap();
    old.always_in(reader, Value::object([("size", 1.5f32.into())]));
    old.never_in(Person::schema(), ".first_name");
}

#[test]
fn a_written_null_is_not_replaced_by_the_default() {
    let writer = object([("retries", u8::schema().nullable()), ("id", u8::schema())]);
    written_in(writer, Value::object([("retries", Value::Null), ("id", 7.into())]))
        .always(Settings { retries: None, ..settings(7) });
}

#[test]
fn a_derived_decoder_refuses_a_missing_field_at_once() {
    let error = Decoder::<Vec<Person>>::new(&Vec::<Settings>::schema()).unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (ErrorKind::Incompatible, "[].first_name"));
}

#[test]
fn an_object_that_grows_and_becomes_optional_leaves_the_next_value_right() {
    let writer = object([("id", u8::schema())]);
    written_in(writer, Value::object([("id", 7.into())])).always(Some(settings(7)));
}

#[test]
fn dropping_the_last_field_of_an_element_leaves_the_next_value_right() {
    let rows = vec![(1u8, String::from("dropped")), (2, String::new())];
    written(rows).always(vec![(1u8,), (2,)]);
    written(ada()).always(());
}

fn map<V: Clone>(entries: &[(&str, V)]) -> BTreeMap<String, V> {
    entries.iter().map(|(key, value)| (key.to_string(), value.clone())).collect()
}

#[test]
fn an_object_reads_as_a_map() {
    written(ada()).always(map(&[("first_name", String::from("Ada")), ("last_name", "King".into())]));
    written((1u8, Some(2i32), 3.0f32)).fits(map(&[("0", 1u8), ("1", 2), ("2", 3)]));
    written((1u8, Some(-2i32), 3.0f32)).fails::<BTreeMap<String, u8>>(OutOfRange, ".1");
    let entries = Value::Map(vec![("0".into(), true.into()), ("1".into(), Value::Null)]);
    written((true, None::<bool>))
        .always_in(Schema::block_map(Schema::fixed_string(2), Schema::variant()).unwrap(), entries);
    written(ada()).never_in(Schema::map(Schema::fixed_string(4), Schema::string()).unwrap(), "");
    written(ada()).never_in(BTreeMap::<u8, String>::schema(), "");
}

#[test]
fn a_map_reads_as_an_object() {
    written(map(&[("FirstName", "Ada"), ("extra", "no"), ("surname", "King")])).fits(ada());
    written(map(&[("FirstName", "no"), ("first_name", "Ada"), ("last_name", "King")])).fits(ada());
    written(map(&[("id", Value::from(7))])).fits(settings(7));
    written(map(&[("first_name", "Ada")])).fails::<Person>(MissingField, ".last_name");
    written(map(&[("FirstName", "a"), ("firstName", "b"), ("surname", "c")])).fails::<Person>(DuplicateKey, "[0]");
    written(map(&[("id", Value::from(-7))])).fails::<Settings>(OutOfRange, ".id");
}

#[test]
fn a_map_of_variant_keys_is_an_object_only_if_they_are_strings() {
    let entries = Value::Map(vec![("extra".into(), 1.into())]);
    written_in(BTreeMap::<Value, u8>::schema(), entries).fits(());
    let decoder = Decoder::<()>::new(&BTreeMap::<Value, u8>::schema()).unwrap();
    let error = decoder.decode(&BTreeMap::from([(Value::from(5), 1u8)]).encode_to_vec().unwrap());
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Incompatible);
}

#[test]
fn a_borrowing_reader_points_into_the_input_after_a_change() {
    #[derive(Schemer, Clone)]
    struct Old {
        dropped: Vec<String>,
        data: Vec<u8>,
        #[schemer(length = 8)]
        code: String,
        title: Option<String>,
    }
    #[derive(Schemer, Debug, PartialEq)]
    struct New<'a> {
        title: &'a str,
        code: Cow<'a, str>,
        data: &'a [u8],
        added: Option<&'a str>,
    }

    let rows =
        vec![
            Old { dropped: vec!["x".into()], data: vec![0, 255, 128], code: "ab".into(), title: Some("tïtle".into()) };
            2
        ];
    let inputs =
        [(Vec::<Old>::schema(), rows.encode_to_vec()), (Columns::<Old>::schema(), Columns(rows).encode_to_vec())];
    for (schema, bytes) in inputs {
        let bytes = bytes.unwrap();
        let read = Decoder::<Vec<New<'_>>>::new(&schema).unwrap().decode(&bytes).unwrap();
        assert_eq!(read[1], New { title: "tïtle", code: "ab".into(), data: &[0, 255, 128], added: None });
        for part in [read[1].title.as_ptr(), read[1].code.as_ptr(), read[1].data.as_ptr()] {
            assert!(bytes.as_ptr_range().contains(&part), "{schema}");
        }
    }
}

#[test]
fn what_the_input_does_not_hold_is_owned_by_a_cow_and_refused_by_a_slice() {
    let writer = Schema::array(Schema::enumeration(["Red"]).unwrap()).unwrap();
    assert_eq!(Decoder::<Vec<Cow<'_, str>>>::new(&writer).unwrap().decode(&[1, 0]).unwrap(), ["Red"]);
    let error = Decoder::<Vec<&str>>::new(&writer).unwrap().decode(&[1, 0]).unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (ErrorKind::CannotBorrow, "[0]"));

    let bytes = schemer_tests::paths::encode(&Vec::<u16>::schema(), &array([1, 200]), &Default::default());
    assert_eq!(*Decoder::<Cow<'_, [u8]>>::new(&Vec::<u16>::schema()).unwrap().decode(&bytes).unwrap(), [1, 200]);
    let error = Decoder::<&[u8]>::new(&Vec::<u16>::schema()).unwrap().decode(&bytes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::CannotBorrow);
}
