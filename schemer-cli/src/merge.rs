//! `schemer merge`.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::ManuallyDrop;

use schemer_core::__internal::json::{Inferrer, Json, JsonWriter};
use schemer_core::__internal::{Escaped, ending_of, first_loss, unify};
use schemer_core::file::{Part, Reader, WriteOptions, Writer};
use schemer_core::{ErrorKind, Result, Schema, Value};

use crate::args::Merge;
use crate::failure::{About, Failure, Outcome};
use crate::input::Inputs;
use crate::metadata;
use crate::output::{Content, Output};
use crate::schemas::{self, FileParts};
use crate::settings::Settings;
use crate::storage::Storage;

pub fn run(args: &Merge, settings: &Settings) -> Outcome {
    let mut inputs = Inputs::open(&args.files, settings)?;
    let given = args.schema.as_ref().map(|path| schemas::load(path, settings)).transpose()?;
    let mut output = Output::open(Some(&args.output), Content::Binary, &inputs.ids)?;
    let ending = inputs.with(0, settings, |input| {
        input.pass("reading", |input| ending_of(&mut *input, settings.limits()).about(&input.name))
    })?;
    let storage =
        ending.as_ref().map_or(Storage::DEFAULT, Storage::of_file).with_flags(&args.storage, given.as_ref())?;
    let parts = parts_of(&mut inputs, settings)?;
    let schemas = distinct_schemas(&parts);

    let are_inferred = parts.iter().all(metadata::is_inferred);
    let is_inferred = are_inferred && given.is_none();
    let schema = given.map_or_else(|| common_schema(&parts, &mut inputs, settings), Ok)?;
    // Records that came from JSON go by way of it, since reading JSON refuses whatever it would change.
    let goes_through_json = are_inferred && schemas.iter().any(|own| *own != schema);
    // `common_schema` has made sure of its own.
    if args.schema.is_some()
        && !goes_through_json
        && let Some(loss) = first_loss(&schemas, &schema, &settings.options).about("the schemas")?
    {
        return Err(Failure::data(format!("--schema would not keep every value: {loss}")));
    }

    let options = metadata::with_schema(storage.write_options_of_new_part(None, settings), &schema, is_inferred);
    let options = metadata::with_shape(options, metadata::shape_of(&parts[0]), parts.len());
    let options = with_metadata_of(&parts, options, settings);
    let output_name = output.name.clone();
    // Dropping a writer would end the file as if it were whole, and so hide a failure from a pipe.
    let mut writer = ManuallyDrop::new(Writer::with_options(&mut output, &options).about(&output_name)?);
    if goes_through_json {
        let mut values = settings.value_reader(&schema);
        each_as_json(&mut inputs, "merging", settings, |json| writer.write(&values.read_verbatim(json)?))?;
    } else {
        inputs.each(settings, |input| {
            input.progress.set_task("merging");
            let records = Reader::with_reader(&mut *input, &schema, &settings.options);
            records.and_then(|mut records| records.try_for_each(|value| writer.write(&value?))).about(&input.name)
        })?;
    }
    ManuallyDrop::into_inner(writer).finish().about(&output_name)?;
    output.finish()
}

/// The parts of all the inputs, of which there is one at least. The inputs can be read again.
pub fn parts_of(inputs: &mut Inputs, settings: &Settings) -> Outcome<Vec<Part>> {
    let mut parts = Vec::new();
    inputs.each(settings, |input| {
        let found = input.pass("reading", |input| FileParts::scan(input, settings))?;
        parts.extend(found.parts);
        found.damage.map_or(Ok(()), Err).about(&input.name).map_err(|failure| {
            failure.hint_for(&[ErrorKind::TornTail, ErrorKind::Corrupt], "`schemer recover` saves every intact block")
        })
    })?;
    Ok(parts)
}

fn distinct_schemas(parts: &[Part]) -> Vec<Schema> {
    let mut seen = BTreeSet::new();
    parts.iter().map(Part::schema).filter(|schema| seen.insert(schema.fingerprint())).cloned().collect()
}

/// A schema that holds every value of the inputs, whose `parts` these are.
pub fn common_schema(parts: &[Part], inputs: &mut Inputs, settings: &Settings) -> Outcome<Schema> {
    let schemas = distinct_schemas(parts);
    if schemas.len() > 1 && parts.iter().all(metadata::is_inferred) {
        let mut inferrer = Inferrer::new();
        each_as_json(inputs, "inferring", settings, |json| inferrer.add(json, settings.limits()))?;
        return inferrer.finish().about("the inferred schema");
    }
    let unified = schemas[1..].iter().try_fold(schemas[0].clone(), |all, next| unify(&all, next));
    let unified = unified.about("the schemas")?;
    let Some(loss) = first_loss(&schemas, &unified, &settings.options).about("the schemas")? else {
        return Ok(unified);
    };
    settings.note(format_args!("each record keeps its own schema, since no one serves all: {}", Escaped(&loss)));
    Ok(Schema::variant())
}

/// A pass over the records as `decode` would print them.
fn each_as_json(
    inputs: &mut Inputs,
    task: &'static str,
    settings: &Settings,
    mut take: impl FnMut(&Json) -> Result<()>,
) -> Outcome {
    let mut text = JsonWriter::new(false).with_non_finite();
    inputs.each(settings, |input| {
        input.progress.set_task(task);
        input.look_ahead(|input| {
            let mut reader = Reader::<Value, _>::with_options(input, &settings.options)?;
            let mut part = reader.part().clone();
            let mut printer = settings.value_printer(part.schema());
            let mut number = 0;
            while let Some(value) = reader.read()? {
                if *reader.part() != part {
                    printer = settings.value_printer(reader.part().schema());
                }
                part.clone_from(reader.part());
                text.clear();
                printer
                    .print(&value, &mut text)
                    .and_then(|()| take(&Json::parse_with_non_finite(text.as_str(), settings.limits())?))
                    .map_err(|error| error.in_item(number))?;
                number += 1;
            }
            Ok(())
        })
    })
}

/// Passes on the metadata that is not the command's own. The last value of a key wins.
fn with_metadata_of(parts: &[Part], options: WriteOptions, settings: &Settings) -> WriteOptions {
    let mut merged = BTreeMap::new();
    let mut disputed = BTreeSet::new();
    for (key, value) in parts.iter().flat_map(Part::metadata).filter(|(key, _)| !metadata::is_own_key(key)) {
        if merged.insert(key, value).is_some_and(|earlier| earlier != value) && disputed.insert(key) {
            settings.note(format_args!("the parts differ in the metadata `{}`; the last value is kept", Escaped(key)));
        }
    }
    merged.into_iter().fold(options, |options, (key, value)| options.with_metadata(key, value.clone()))
}
