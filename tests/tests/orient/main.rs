//! OrientDB's records: the model, the view, JSON and derived types.

mod bad_input;
mod json;
mod typed;
mod vectors;
mod view;

use std::fmt::Debug;

use schemer_core::Result;
use schemer_formats::orient::{Document, Properties};

/// Bytes from hexadecimal with any spacing.
fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

fn failure<T: Debug>(result: Result<T>) -> String {
    result.unwrap_err().to_string()
}

/// The types of a record's fields, with spaces between.
fn field_types(record: &[u8], properties: &Properties) -> String {
    let fields = Document::from_slice(record, properties).unwrap().fields;
    let types = fields.iter().map(|field| field.value.ty());
    let names = types.map(|ty| ty.map_or("null".into(), |ty| ty.to_string()));
    names.collect::<Vec<_>>().join(" ")
}
