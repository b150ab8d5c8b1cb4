//! Each rule of resolution, through every path that applies it.

mod attributes;
mod cases;
mod collections;
mod large;
mod limits;
mod objects;
mod order;
mod scalars;
mod shortcuts;
mod trial;
mod tuples;
mod unknown;
mod values;
mod verdicts;
mod weak;
mod writing;

use schemer_core::{Field, Schema, Value};

fn object<const N: usize>(fields: [(&str, Schema); N]) -> Schema {
    Schema::object(fields.map(|(name, schema)| Field::new(name, schema))).unwrap()
}

fn array<T: Into<Value>>(items: impl IntoIterator<Item = T>) -> Value {
    Value::Array(items.into_iter().map(Into::into).collect())
}

fn member(name: &str) -> Value {
    Value::Enum(name.into())
}

fn case(name: &str, data: impl Into<Value>) -> Value {
    Value::Case(name.into(), Box::new(data.into()))
}
