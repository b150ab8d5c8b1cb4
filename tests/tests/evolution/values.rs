//! Dynamic values and messages.

use std::collections::BTreeMap;

use schemer_core::prelude::*;
use schemer_core::{Decoder, Encoder, ErrorKind, Field, Int, Registry, Schema, Uuid, Value};

use crate::{array, case, member, object};

#[derive(Schemer, Debug, PartialEq)]
struct Job {
    id: u32,
    step: Step,
    #[schemer(default)]
    data: Vec<u8>,
    limits: BTreeMap<String, f32>,
    owner: Option<String>,
}

#[derive(Schemer, Debug, PartialEq)]
enum Step {
    Wait,
    Run(Option<u8>),
}

#[derive(Schemer, Debug, PartialEq)]
struct Brief {
    id: u64,
}

fn job() -> Job {
    Job { id: 7, step: Step::Run(Some(2)), data: vec![1, 2], limits: [("cpu".into(), 2.0)].into(), owner: None }
}

/// The job, in another order and in other types than decoding would give.
fn loose_job() -> Vec<(&'static str, Value)> {
    vec![
        ("Limits", Value::object([("cpu", 2.into())])),
        ("data", array([1, 2])),
        ("step", case("run", 2.0)),
        ("id", 7.into()),
    ]
}

#[test]
fn a_value_in_any_form_becomes_a_type_or_its_bytes() {
    let as_map = Value::Map(loose_job().into_iter().map(|(name, value)| (name.into(), value)).collect());
    let encoder = Encoder::<Value>::new(&Job::schema()).unwrap();
    for value in [job().to_value().unwrap(), Value::object(loose_job()), as_map] {
        assert_eq!(value.to_typed::<Job>().unwrap(), job());
        assert_eq!(encoder.encode_to_vec(&value).unwrap(), job().encode_to_vec().unwrap());
    }
}

#[test]
fn a_value_that_does_not_fit_is_refused_with_its_path() {
    let faults = [
        ("id", Value::from(-1), ErrorKind::OutOfRange, "id"),
        ("id", "7".into(), ErrorKind::Incompatible, "id"),
        ("id", Value::Null, ErrorKind::UnexpectedNull, "id"),
        ("step", member("Stop"), ErrorKind::UnknownCase, "step.Stop"),
        ("step", case("Run", 300), ErrorKind::OutOfRange, "step.Run"),
        ("data", array([1, 256]), ErrorKind::OutOfRange, "data[1]"),
        ("limits", Value::Map(vec![("a".into(), 1f32.into()); 2]), ErrorKind::DuplicateKey, "limits[1]"),
    ];
    let encoder = Encoder::<Value>::new(&Job::schema()).unwrap();
    for (field, bad, kind, path) in faults {
        let Value::Object(mut fields) = job().to_value().unwrap() else { unreachable!() };
        fields.iter_mut().find(|(name, _)| **name == *field).unwrap().1 = bad;
        let value = Value::Object(fields);
        for error in [encoder.encode_to_vec(&value).unwrap_err(), value.to_typed::<Job>().unwrap_err()] {
            assert_eq!((error.kind(), &*error.path()), (kind, path), "{error}");
        }
    }
}

#[test]
fn a_misspelt_field_is_refused_unless_the_value_has_a_schema() {
    let encoder =
        Encoder::<Value>::new(&Schema::object([Field::new("size", u8::schema()).with_default(1)]).unwrap()).unwrap();
    let value = Value::object([("sise", 2.into())]);
    let error = encoder.encode_to_vec(&value).unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (ErrorKind::UnknownField, "sise"));
    assert_eq!(encoder.encode_to_vec(&Value::Typed(object([("sise", u8::schema())]), Box::new(value))).unwrap(), [1]);
}

#[test]
fn a_part_with_a_schema_of_its_own_follows_the_rules() {
    let custom = |number| Schema::custom(Uuid::from_u128(number), u8::schema()).unwrap();
    let encoder = Encoder::<Value>::new(&Schema::array(custom(1)).unwrap()).unwrap();
    let holding = |number| array([Value::Typed(custom(number), Box::new(5.into()))]);
    assert_eq!(encoder.encode_to_vec(&holding(1)).unwrap(), [1, 5]);
    assert_eq!(encoder.encode_to_vec(&holding(2)).unwrap_err().kind(), ErrorKind::Incompatible);
}

#[test]
fn integers_of_1024_bits_come_back_bare_or_in_a_schema() {
    let mut bytes = [0; 128];
    bytes[127] = 0x80;
    let schema = Schema::fixed_int(1024).unwrap();
    let least = Decoder::<Value>::new(&schema).unwrap().decode(&bytes).unwrap();
    let Value::Int(int) = &least else { panic!("{least:?}") };
    assert!(int.to_string().starts_with("-898846567431157953"));
    assert_eq!(Value::decode(&least.encode_to_vec().unwrap()).unwrap(), least);

    let encoder = Encoder::<Value>::new(&schema).unwrap();
    assert_eq!(encoder.encode_to_vec(&least).unwrap(), bytes);
    let too_great: Int = int.to_string()[1..].parse().unwrap();
    assert_eq!(encoder.encode_to_vec(&too_great.into()).unwrap_err().kind(), ErrorKind::OutOfRange);
}

#[test]
fn a_variant_is_written_again_in_the_schema_that_it_came_in() {
    let message = Registry::new().encode_message_to_vec(&job()).unwrap();
    assert_eq!(message, [Job::schema().to_bytes(), job().encode_to_vec().unwrap()].concat());
    let value = Value::decode(&message).unwrap();
    assert_eq!(value, job().to_value().unwrap());
    assert_eq!(value.encode_to_vec().unwrap(), message);
}

#[test]
fn the_schema_of_a_variants_content_survives_wrappers_and_nulls() {
    let typed = |schema, value| Value::Typed(schema, Box::new(value));
    let byte = typed(u8::schema(), 5.into());
    assert_eq!(typed(Schema::variant(), byte).encode_to_vec().unwrap(), [0x00, 5]);

    let (schema, null_byte) = (Schema::variant().nullable(), [0x80, 1]);
    let value = Decoder::<Value>::new(&schema).unwrap().decode(&null_byte).unwrap();
    assert!(value.is_null());
    assert_eq!(Encoder::<Value>::new(&schema).unwrap().encode_to_vec(&value).unwrap(), null_byte);
}

#[test]
fn a_registered_message_has_a_short_header_and_any_version_reads_it() {
    let mut registry = Registry::new();
    registry.register_schema(&Job::schema());
    let message = registry.encode_message_to_vec(&job()).unwrap();
    assert_eq!(message[17..], job().encode_to_vec().unwrap());
    assert_eq!(registry.decode_message::<Job>(&message).unwrap(), job());
    assert_eq!(registry.decode_message::<Brief>(&message).unwrap(), Brief { id: 7 });
    assert_eq!(registry.decode_message::<Value>(&message).unwrap(), job().to_value().unwrap());
    assert_eq!(Registry::new().decode_message::<Job>(&message).unwrap_err().kind(), ErrorKind::UnknownSchema);

    // Its length is unknown without the schema, so it cannot even be skipped.
    let skipping = Decoder::<()>::new(&<(Value,)>::schema()).unwrap();
    assert_eq!(skipping.decode(&message).unwrap_err().kind(), ErrorKind::UnknownSchema);
}

#[test]
fn many_messages_in_one_schema_resolve_it_once() {
    let mut registry = Registry::new();
    registry.register_schema(&Job::schema());
    let message = registry.encode_message_to_vec(&job()).unwrap();
    let read = || assert_eq!(registry.decode_message::<Brief>(&message).unwrap().id, 7);
    assert!(allocation_counter::measure(read).count_total > 0);
    assert_eq!(allocation_counter::measure(|| (0..1000).for_each(|_| read())).count_total, 0);
}
