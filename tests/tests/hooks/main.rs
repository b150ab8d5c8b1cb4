//! Hooks, registries, schema histories and the optional impls.

use std::fmt::Debug;

use schemer_core::prelude::*;
use schemer_core::{Columns, Decoder, Effort, Encoder, Error, Options, Result, Schema, Value};

/// Declares newtypes that are stored through a hook.
macro_rules! hooked {
    ($($name:ident($hook:ty, $ty:ty);)*) => {$(
        #[derive(schemer_core::Schemer, Clone, Debug, PartialEq)]
        pub struct $name(#[schemer(hook = $hook)] pub $ty);
    )*};
}

mod addresses;
mod civil;
mod decimals;
mod foreign_types;
mod history;
mod lossless;
mod patterns;
mod reach;
mod registry;
mod text_forms;
mod times;
mod urls;
mod zoned;

/// Writes a value, and reads it as another type.
fn read_as<R: Schemer, W: Encode>(value: &W) -> Result<R> {
    Decoder::<R>::new(&W::schema())?.decode(&value.encode_to_vec()?)
}

/// The message with which an `R` refuses a value.
#[track_caller]
fn refusal<R: Schemer + Debug>(value: &impl Encode) -> String {
    read_as::<R, _>(value).unwrap_err().to_string()
}

/// Checks every way there and back: rows, columns, values, JSON and a changed schema.
#[track_caller]
fn round_trip<T: Schemer + Clone + Debug + PartialEq>(values: &[T]) {
    let schema = T::schema();
    for value in values {
        let bytes = value.encode_to_vec().unwrap();
        assert_eq!(&T::decode(&bytes).unwrap(), value);
        let mut reused = values[0].clone();
        reused.decode_in_place(&bytes).unwrap();
        assert_eq!(&reused, value);

        let dynamic: Value = read_as(value).unwrap();
        assert_eq!(dynamic, value.to_value().unwrap());
        let registry = schemer_hooks::registry();
        let json = dynamic.to_json(&schema, &registry).unwrap();
        let parsed = Value::from_json(&json, &schema, &registry).unwrap();
        let parsed = Value::Typed(schema.clone(), Box::new(parsed));
        assert_eq!(&parsed.to_typed::<T>().unwrap(), value);

        let (read, sentinel): (T, u64) = read_as(&(value, 7u8, "dropped")).unwrap();
        assert_eq!((&read, sentinel), (value, 7));
    }
    let batch = Columns(values.to_vec());
    for effort in [Effort::Fast, Effort::Compact] {
        let mut bytes = Vec::new();
        batch.encode_to_with(&mut bytes, &Options::new().with_effort(effort)).unwrap();
        assert_eq!(Columns::decode(&bytes).unwrap(), batch);
    }
    assert_eq!(read_as::<Vec<T>, _>(&batch).unwrap(), values);
}

/// Checks that every way of writing refuses a value, with an error that holds `reason`.
#[track_caller]
fn assert_not_written<T: Schemer + Clone>(value: &T, reason: &str) {
    let batch = Columns(vec![value.clone()]);
    let compact = Options::new().with_effort(Effort::Compact);
    let in_schema = |schema: Schema| Encoder::<T>::new(&schema).unwrap().encode_to_vec(value).err();
    let errors: [(&str, Option<Error>); 8] = [
        ("a row", value.encode_to_vec().err()),
        ("its length", value.encoded_len().err()),
        ("fast columns", batch.encode_to_vec().err()),
        ("compact columns", batch.encode_to_with(&mut Vec::new(), &compact).err()),
        ("a value", value.to_value().err()),
        ("its own schema", in_schema(T::schema())),
        ("a changed schema", in_schema(Option::<T>::schema())),
        ("a variant", in_schema(Value::schema())),
    ];
    for (way, error) in errors {
        let Some(error) = error else { panic!("it is written as {way}") };
        assert!(error.to_string().contains(reason), "as {way}: {error}");
    }
}

#[track_caller]
fn assert_hex(bytes: &[u8], expected: &str) {
    let found: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(found, expected.replace([' ', '-'], ""));
}

/// Pins a value's bytes.
#[track_caller]
fn pin(value: &impl Encode, hex: &str) {
    assert_hex(&value.encode_to_vec().unwrap(), hex);
}

/// Pins a custom type's UUID, and its representation in the JSON form.
#[track_caller]
fn pin_schema<T: Encode>(uuid: &str, repr: &str) {
    let json = format!(r#"{{"type": "custom", "uuid": "{uuid}", "schema": {repr}}}"#);
    assert_eq!(T::schema(), Schema::from_json(&json).unwrap());
    assert!(include_str!("../../../docs/hooks.md").contains(uuid));
}
