//! Encoding to a new Schemer file, and what appending shares with that.

use std::mem::ManuallyDrop;

use schemer_core::__internal::json::{JsonShape, ValueReader};
use schemer_core::file::Writer;
use schemer_core::view::TypeKind;
use schemer_core::{ErrorKind, Result, Schema, Value};

use crate::args::Encode;
use crate::failure::{About, Failure, Outcome};
use crate::json::{JsonInputs, Records, note_omissions};
use crate::metadata;
use crate::output::{Content, Output};
use crate::settings::Settings;
use crate::storage::Storage;

pub fn create(args: &Encode, given: Option<Schema>, mut json: JsonInputs<'_>, settings: &Settings) -> Outcome {
    let storage = Storage::DEFAULT.with_flags(&args.storage, given.as_ref())?;
    let mut output = Output::open(args.to.output.as_deref(), Content::Binary, &json.inputs.ids)?;
    let is_inferred = given.is_none();
    let schema = schema_for(given, &mut json)?;
    let options = metadata::with_schema(storage.write_options_of_new_part(None, settings), &schema, is_inferred);

    let input_count = json.inputs.len();
    let mut values = settings.value_reader(&schema);
    // Dropping a writer would end the file as if it were whole, and so hide a failure from a pipe.
    let mut writer = ManuallyDrop::new(None);
    let mut sink = Some(&mut output);
    let mut shape = JsonShape::Lines;
    let copied = json.each("encoding", |records, name| {
        shape = records.shape();
        if let Some(sink) = sink.take() {
            *writer = Some(Writer::with_options(sink, &metadata::with_shape(options.clone(), shape, input_count))?);
        }
        let writer = writer.as_mut().expect("the first input has begun the file");
        copy(records, &mut values, |value| writer.write(value))?;
        Ok(note_omissions(records, name, settings))
    });
    copied.map_err(|failure| hint_records(failure, &schema, shape))?;
    ManuallyDrop::into_inner(writer).map(Writer::finish).transpose().about("the output")?;
    output.finish()
}

/// The given schema, or else an inferred one.
pub fn schema_for(given: Option<Schema>, json: &mut JsonInputs<'_>) -> Outcome<Schema> {
    match given {
        Some(schema) => json.settle_shapes(&schema).map(|()| schema),
        None => json.infer(),
    }
}

pub fn copy(
    records: &mut Records<'_>,
    values: &mut ValueReader,
    mut write: impl FnMut(&Value) -> Result<()>,
) -> Result<()> {
    while let Some(value) = records.next_value(values)? {
        write(&value).map_err(|error| records.at_record(error))?;
    }
    Ok(())
}

/// Explains the commonest mistake: a schema of the whole array.
pub fn hint_records(failure: Failure, schema: &Schema, shape: JsonShape) -> Failure {
    if shape != JsonShape::Array || !matches!(schema.view().without_custom().kind(), TypeKind::Array { .. }) {
        return failure;
    }
    failure.hint_for(
        &[ErrorKind::Incompatible],
        "the schema describes one element of a top-level array; with --lines, the array is one record",
    )
}
