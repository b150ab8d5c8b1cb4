//! Inference over JSON text that is held whole.

use schemer_core::__internal::json::{Inferrer, JsonShape, RecordReader};
use schemer_core::{Result, Schema};

/// The schema of one record, and the shape.
pub fn infer_records(text: &[u8]) -> Result<(Schema, JsonShape)> {
    let mut records = RecordReader::new(text)?;
    let mut inferrer = Inferrer::new();
    let mut added = records.add_to(&mut inferrer);
    if records.was_lines() {
        records = RecordReader::with_shape(text, JsonShape::Lines);
        inferrer = Inferrer::new();
        added = records.add_to(&mut inferrer);
    }
    added?;
    Ok((inferrer.finish()?, records.shape()))
}
