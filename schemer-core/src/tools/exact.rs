//! Telling whether a schema would give some JSON back as it is.

use alloc::collections::BTreeMap;
use std::io::Read;

use super::RecordReader;
use crate::json::{Json, JsonWriter, ValuePrinter, ValueReader};
use crate::value::numeral::Numeral;
use crate::{Limits, Registry, Result, Schema};

impl<R: Read> RecordReader<R> {
    /// Whether `schema` keeps every remaining record as exactly as an inferred one would. Being
    /// readable is not enough: `"7"` reads as an integer, and an absent key as a null.
    pub fn all_kept_by(&mut self, schema: &Schema, limits: &Limits) -> Result<bool> {
        let registry = Registry::new();
        let mut reader = ValueReader::new(schema, &registry).with_limits(limits);
        let mut printer = ValuePrinter::new(schema, &registry).with_limits(limits);
        let mut out = JsonWriter::new(false).with_non_finite();
        while let Some(record) = self.next_json()? {
            out.clear();
            let back = reader
                .read_verbatim(&record)
                .and_then(|value| printer.print(&value, &mut out))
                .and_then(|()| Json::parse_with_non_finite(out.as_str(), limits));
            if !back.is_ok_and(|back| is_same(&record, &back)) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Equality apart from the order of keys and the spelling of floats.
fn is_same(a: &Json, b: &Json) -> bool {
    match (a, b) {
        (Json::Number(a), Json::Number(b)) if a != b => {
            matches!((Numeral::of(a), Numeral::of(b)), (Numeral::Float(a), Numeral::Float(b)) if a.to_bits() == b.to_bits())
        }
        (Json::Array(a), Json::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b)),
        (Json::Object(a), Json::Object(b)) => {
            let by_key: BTreeMap<_, _> = b.iter().map(|(key, value)| (key, value)).collect();
            a.len() == b.len() && a.iter().all(|(key, a)| by_key.get(key).is_some_and(|b| is_same(a, b)))
        }
        _ => a == b,
    }
}
