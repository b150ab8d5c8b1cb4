//! Keeping the fields and cases that a type lacks, and writing them back.

use std::collections::BTreeMap;

use schemer_core::prelude::*;
use schemer_core::{
    Case, Columns, Decoder, Encoder, Error, ErrorKind, Field, Options, Schema, UnknownCase, UnknownFields, Value,
};
use schemer_tests::paths::{encode, received};

use crate::trial::written_in;
use crate::{array, case, member, object};

#[derive(Schemer, Clone, Debug, PartialEq)]
struct NewOrder {
    note: Option<String>,
    id: u64,
    lines: Vec<NewLine>,
    rush: bool,
    by_depot: BTreeMap<String, Option<NewLine>>,
    address: Address,
    anything: Value,
}

#[derive(Schemer, Clone, Debug, PartialEq)]
struct Address {
    street: String,
    zip: u32,
}

#[derive(Schemer, Clone, Debug, PartialEq)]
struct NewLine {
    price: Option<f32>,
    count: u16,
    item: NewItem,
}

#[derive(Schemer, Clone, Debug, PartialEq)]
enum NewItem {
    Voucher,
    Book(String),
    Bundle(Vec<NewLine>),
    Gift(Option<u8>),
}

#[derive(Schemer, Clone, Debug)]
struct Order {
    id: u32,
    lines: Vec<Line>,
    by_depot: BTreeMap<String, Option<Line>>,
    #[schemer(unknown)]
    rest: UnknownFields,
}

#[derive(Schemer, Clone, Debug)]
struct Line {
    item: Item,
    count: u16,
    #[schemer(unknown)]
    rest: UnknownFields,
}

#[derive(Schemer, Clone, Debug)]
enum Item {
    Book(String),
    #[schemer(other)]
    Other(UnknownCase),
}

#[derive(Schemer, Debug)]
struct Rest {
    #[schemer(unknown)]
    rest: UnknownFields,
}

fn line(price: Option<f32>, item: NewItem) -> NewLine {
    NewLine { price, count: 1, item }
}

fn new_order() -> NewOrder {
    let bundle = NewItem::Bundle(vec![line(None, NewItem::Voucher)]);
    NewOrder {
        note: None,
        id: 7,
        lines: vec![line(Some(2.5), NewItem::Book("b".into())), line(None, bundle), line(None, NewItem::Gift(None))],
        rush: true,
        by_depot: [("east".into(), Some(line(Some(1.0), NewItem::Voucher))), ("west".into(), None)].into(),
        address: Address { street: "High".into(), zip: 12 },
        anything: array([Value::Null, "x".into()]),
    }
}

fn read<T: Schemer>(writer: &Schema, value: &Value) -> T {
    Decoder::new(&received(writer)).unwrap().decode(&encode(writer, value, &Options::new())).unwrap()
}

fn write<T: Encode>(value: &T, schema: &Schema) -> Result<Value, Error> {
    let bytes = Encoder::new(schema)?.encode_to_vec(value)?;
    Ok(Decoder::<Value>::new(schema).unwrap().decode(&bytes).unwrap())
}

fn old_order() -> Order {
    read(&NewOrder::schema(), &new_order().to_value().unwrap())
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, kind: ErrorKind, path: &str) {
    let error = result.unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (kind, path), "{error}");
}

#[test]
fn every_path_keeps_the_same_fields_and_cases() {
    let old = old_order();
    let names: Vec<&str> = old.rest.iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["note", "rush", "address", "anything"]);
    assert_eq!((old.rest.get("note"), old.rest.get("rush")), (Some(&Value::Null), Some(&true.into())));
    assert_eq!(old.lines[0].rest.get("price"), Some(&2.5f32.into()));
    let Item::Other(gift) = &old.lines[2].item else { panic!("{old:?}") };
    assert_eq!((gift.name(), gift.data()), ("Gift", Some(&Value::Null)));

    written_in(NewOrder::schema(), new_order().to_value().unwrap()).only_decoded().fits(old);
}

#[test]
fn an_old_program_edits_a_new_record_and_loses_nothing() {
    let mut expected = new_order();
    expected.id = 8;
    expected.lines.remove(0);
    expected.lines[0].count = 5;
    for writer in [Vec::<NewOrder>::schema(), Columns::<NewOrder>::schema()] {
        let mut orders: Vec<Order> = read(&writer, &vec![new_order(); 2].to_value().unwrap());
        orders[1].id = 8;
        orders[1].lines.remove(0);
        orders[1].lines[0].count = 5;
        let expected = vec![new_order(), expected.clone()].to_value().unwrap();
        assert_eq!(write(&orders, &received(&writer)).unwrap(), expected);
    }
}

#[test]
fn a_schema_without_a_place_refuses_what_was_kept_until_it_is_dropped() {
    let mut old = old_order();
    assert_refused(old.encode_to_vec(), ErrorKind::UnknownField, "note");
    assert_refused(Columns(vec![old.clone()]).encode_to_vec(), ErrorKind::UnknownField, "[].note");
    assert_refused(write(&old, &Schema::variant()), ErrorKind::UnknownField, "note");
    assert_refused(write(&old, &object([("id", Schema::uint())])), ErrorKind::UnknownField, "note");
    old.rest.clear();
    assert_refused(old.encode_to_vec(), ErrorKind::UnknownField, "lines[0].price");
    old.by_depot.clear();
    old.lines.iter_mut().for_each(|line| line.rest.clear());
    assert_refused(old.encode_to_vec(), ErrorKind::UnknownCase, "lines[1].item.Bundle");
    old.lines.truncate(1);
    assert_eq!(Order::decode(&old.encode_to_vec().unwrap()).unwrap().lines.len(), 1);
}

#[test]
fn a_required_field_must_be_among_those_kept() {
    let mut old = old_order();
    old.rest.clear();
    assert_refused(write(&old, &NewOrder::schema()), ErrorKind::MissingField, "rush");
}

#[test]
fn what_was_kept_resolves_into_a_third_schema_but_only_whole() {
    let address = Address { street: "High".into(), zip: 12 }.to_value().unwrap();
    let kept: Rest = read(&object([("address", Address::schema())]), &Value::object([("address", address)]));

    let wider = object([("zip", Schema::f64()), ("street", Schema::string())]);
    let renamed = Schema::object([Field::new("to", wider).with_alias("address")]).unwrap();
    let expected = Value::object([("to", Value::object([("zip", 12.0.into()), ("street", "High".into())]))]);
    assert_eq!(write(&kept, &renamed).unwrap(), expected);

    let narrower = object([("address", object([("street", Schema::string())]))]);
    assert_refused(write(&kept, &narrower), ErrorKind::UnknownField, "address.zip");
}

#[test]
fn a_fallback_is_no_place_for_what_was_kept() {
    let lenient =
        Schema::union([Case::new("Book", Schema::string()), "Else".into()]).unwrap().with_fallback("Else").unwrap();
    let item: Item = read(&NewItem::schema(), &member("Voucher"));
    assert_refused(write(&item, &lenient), ErrorKind::UnknownCase, "Voucher");
    let kept: Rest = read(&object([("item", NewItem::schema())]), &Value::object([("item", member("Voucher"))]));
    assert_refused(write(&kept, &object([("item", lenient)])), ErrorKind::UnknownCase, "item.Voucher");

    let renamed = Schema::enumeration([Case::unit("Coupon").with_alias("Voucher")]).unwrap();
    assert_eq!(write(&item, &renamed).unwrap(), member("Coupon"));
}

#[test]
fn the_extra_keys_of_a_map_are_kept_and_written_back() {
    let writer = BTreeMap::<String, Option<u8>>::schema();
    let value = Value::Map(vec![("b".into(), 2.into()), ("a".into(), Value::Null)]);
    let kept: Rest = read(&writer, &value);
    assert_eq!(kept.rest.len(), 2);
    assert_eq!(write(&kept, &writer).unwrap(), value);
    written_in(writer, value).only_decoded().always(kept);
}

#[test]
fn fields_are_kept_from_inside_a_variant() {
    let value = Value::object([("a", 1.into())]);
    written_in(Schema::variant(), value.clone()).only_decoded().fits(value.to_typed::<Rest>().unwrap());
    let value = case("Gift", 1);
    written_in(Schema::variant(), value.clone()).only_decoded().fits(value.to_typed::<Item>().unwrap());
}

#[test]
fn an_unknown_name_in_a_string_is_kept_and_written_back() {
    #[derive(Schemer, Debug)]
    enum Method {
        Get,
        #[schemer(other)]
        Other(UnknownCase),
    }

    let method: Method = read(&Schema::string(), &"Patch".into());
    assert_eq!(write(&method, &Schema::string()).unwrap(), "Patch".into());
    assert_refused(method.encode_to_vec(), ErrorKind::UnknownCase, "Patch");
    written_in(Schema::string(), "Patch").only_decoded().always(method);
}

#[test]
fn a_case_with_no_fields_of_its_own_keeps_new_ones() {
    #[derive(Schemer, Debug)]
    enum Event {
        Ping {
            #[schemer(unknown)]
            rest: UnknownFields,
        },
    }

    let writer = Schema::union([Case::new("Ping", object([("at", Schema::uint())]))]).unwrap();
    let value = case("Ping", Value::object([("at", 5.into())]));
    let event: Event = read(&writer, &value);
    assert_eq!(write(&event, &writer).unwrap(), value);
    assert_refused(write(&event, &Schema::enumeration(["Ping", "Pong"]).unwrap()), ErrorKind::UnknownField, "Ping.at");
    written_in(writer, value).only_decoded().always(event);
}
