//! The passes over JSON input that come before encoding it.

use schemer_core::__internal::json::{JsonShape, RecordReader, find_shape};
use schemer_core::view::TypeKind;
use schemer_core::{Result, Schema};

use crate::failure::{About, Failure, Outcome};
use crate::input::Input;
use crate::settings::Settings;

/// The key in a file's metadata for the shape that its JSON had.
pub const SHAPE_KEY: &str = "json.shape";

/// Reads records in `shape`, or with none, in the shape that they seem to have.
pub fn open<'a>(
    input: &'a mut Input,
    shape: Option<JsonShape>,
    settings: &Settings,
) -> Result<RecordReader<&'a mut Input>> {
    let records = RecordReader::with_shape(input, shape.unwrap_or(JsonShape::Lines));
    let records = records.with_limits(settings.limits());
    if shape.is_some() { Ok(records) } else { records.detect() }
}

/// The schema of one record, and the shape.
pub fn infer(input: &mut Input, shape: Option<JsonShape>, settings: &Settings) -> Outcome<(Schema, JsonShape)> {
    let inferred = input.pass("inferring", |input| {
        let mut records = open(input, shape, settings)?;
        match records.infer() {
            Err(_) if records.was_lines() && shape.is_none() => Ok(None),
            schema => Ok(Some((schema?, records.shape()))),
        }
    })?;
    match inferred {
        Some(inferred) => Ok(inferred),
        // What looked like one large array was the first of several lines.
        None => infer(input, Some(JsonShape::Lines), settings),
    }
}

/// Like [`infer`] for input that is not needed afterwards, so that a pipe is seldom copied.
pub fn infer_only(input: &mut Input, shape: Option<JsonShape>, settings: &Settings) -> Outcome<Schema> {
    if input.look_ahead(|input| Ok(open(input, shape, settings)?.is_guess()))? {
        let (schema, _) = infer(input, shape, settings)?;
        return Ok(schema);
    }
    input.progress.set_task("inferring");
    let schema = open(input, shape, settings).and_then(|mut records| records.infer());
    input.progress.clear();
    schema.about(&input.name)
}

/// The shape, where records of `schema` could be mistaken for the array around them.
pub fn settle_shape(input: &mut Input, schema: &Schema, settings: &Settings) -> Outcome<Option<JsonShape>> {
    let may_be_array = matches!(
        schema.view().without_custom().kind(),
        TypeKind::Array { .. } | TypeKind::Map { .. } | TypeKind::Union(_) | TypeKind::Variant
    );
    if may_be_array && input.look_ahead(|input| Ok(open(input, None, settings)?.is_guess()))? {
        return input.pass("reading", |input| find_shape(input)).map(Some);
    }
    Ok(None)
}

/// Refuses the one kind of input that is often given by mistake.
pub fn expect_json(input: &mut Input) -> Outcome {
    if input.is_schemer_file()? {
        let failure = Failure::data(format!("{}: a Schemer file, not JSON", input.name));
        return Err(failure.hint("`schemer decode` prints its records, and `schemer schema` its schema"));
    }
    Ok(())
}
