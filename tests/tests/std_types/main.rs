//! The standard library's types as fields, root values and type arguments, and some from other crates.

use std::fmt::Debug;

use schemer_core::prelude::*;
use schemer_core::{Columns, Decoder, Effort, Error, Options, Result, Value};

mod custom_types;
mod other_crates;
mod ranges;
mod shared;
mod strings;
mod vectors;
mod wrappers;

/// Writes a value, and reads it as another type.
fn read_as<R: Schemer>(value: &impl Encode) -> Result<R> {
    fn schema_of<W: Encode>(_: &W) -> schemer_core::Schema {
        W::schema()
    }
    Decoder::<R>::new(&schema_of(value))?.decode(&value.encode_to_vec()?)
}

/// Compares by what is printed, since locks and atomics have no `PartialEq`.
#[track_caller]
fn assert_same(found: &dyn Debug, expected: &dyn Debug) {
    assert_eq!(format!("{found:?}"), format!("{expected:?}"));
}

/// Checks every way there and back: rows, in place, values, columns and a changed schema.
#[track_caller]
fn round_trip<T: Schemer + Debug>(values: Vec<T>) {
    for value in &values {
        let bytes = value.encode_to_vec().unwrap();
        assert_eq!(value.encoded_len().unwrap(), bytes.len());
        assert_same(&T::decode(&bytes).unwrap(), value);
        for other in &values {
            let mut target = T::decode(&other.encode_to_vec().unwrap()).unwrap();
            target.decode_in_place(&bytes).unwrap();
            assert_same(&target, value);
        }
        let dynamic: Value = read_as(value).unwrap();
        assert_eq!(dynamic.untyped(), value.to_value().unwrap().untyped());
        assert_same(&dynamic.to_typed::<T>().unwrap(), value);
    }
    let batch = Columns(values);
    for effort in [Effort::Fast, Effort::Compact] {
        let mut bytes = Vec::new();
        batch.encode_to_with(&mut bytes, &Options::new().with_effort(effort)).unwrap();
        assert_same(&Columns::<T>::decode(&bytes).unwrap(), &batch);
    }
    assert_same(&read_as::<Vec<T>>(&batch).unwrap(), &batch.0);
}

/// Checks that two values have the same schema, and are the same as rows, values and columns.
#[track_caller]
fn assert_twins<A: Encode, B: Encode>(a: &A, b: &B) {
    assert_eq!(A::schema(), B::schema());
    assert_eq!(a.encode_to_vec().unwrap(), b.encode_to_vec().unwrap());
    assert_eq!(a.to_value().unwrap(), b.to_value().unwrap());
    assert_eq!(Columns(vec![a, a]).encode_to_vec().unwrap(), Columns(vec![b, b]).encode_to_vec().unwrap());
}

/// Checks that every way of writing refuses a value, with an error that holds `reason`.
#[track_caller]
fn assert_not_written<T: Encode>(value: &T, reason: &str) {
    let errors: [(&str, Option<Error>); 3] = [
        ("a row", value.encode_to_vec().err()),
        ("a column", Columns(vec![value]).encode_to_vec().err()),
        ("a value", value.to_value().err()),
    ];
    for (way, error) in errors {
        let Some(error) = error else { panic!("it is written as {way}") };
        assert!(error.to_string().contains(reason), "as {way}: {error}");
    }
}
