//! Encoding to a Schemer file, new or old.

use std::fs::{self, File};
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::Path;

use schemer_core::__internal::json::{JsonShape, RecordReader, ValueReader};
use schemer_core::__internal::last_part;
use schemer_core::file::{self, Part, WriteOptions, Writer};
use schemer_core::view::TypeKind;
use schemer_core::{ErrorKind, Result, Schema, Value};

use crate::args::{Compression, Encode, Layout};
use crate::failure::{About, Failure, Outcome, name_of};
use crate::input::Input;
use crate::output::{Content, Output, refuse_input};
use crate::records::{self, SHAPE_KEY};
use crate::replace::lock_existing;
use crate::schemas;
use crate::settings::{Settings, count};

/// The key in a file's metadata that marks its schema as inferred, not given by the user. It holds the
/// schema's fingerprint: appenders keep metadata, so a plain flag would stay set after the schema changed.
const INFERRED_KEY: &str = "json.inferred";

/// The ways in which JSON can fail to be a value of a schema.
const MISFITS: [ErrorKind; 6] = [
    ErrorKind::Incompatible,
    ErrorKind::MissingField,
    ErrorKind::UnknownField,
    ErrorKind::UnknownCase,
    ErrorKind::UnexpectedNull,
    ErrorKind::OutOfRange,
];

/// How the input is to be read.
struct InputPlan {
    schema: Schema,
    is_inferred: bool,
    /// None if the start of the input tells.
    shape: Option<JsonShape>,
}

impl InputPlan {
    fn new(given: Option<Schema>, args: &Encode, input: &mut Input, settings: &Settings) -> Outcome<Self> {
        records::expect_json(input)?;
        let is_inferred = given.is_none();
        let forced = args.lines.then_some(JsonShape::Lines);
        let (schema, shape) = match given {
            Some(schema) if args.lines => (schema, forced),
            Some(schema) => (schema.clone(), records::settle_shape(input, &schema, settings)?),
            None => records::infer(input, forced, settings).map(|(schema, shape)| (schema, Some(shape)))?,
        };
        Ok(Self { schema, is_inferred, shape })
    }

    /// Adds the schema and the metadata. A file that is appended to keeps its shape.
    fn apply(&self, options: WriteOptions, shape: JsonShape, last: Option<&Part>) -> WriteOptions {
        let mut options = options.with_schema(&self.schema);
        if last.is_none() {
            options = options.with_metadata(SHAPE_KEY, shape.name());
        }
        if self.is_inferred {
            options = options.with_metadata(INFERRED_KEY, self.schema.fingerprint().to_string());
        }
        options
    }
}

pub fn run(args: &Encode, input: &mut Input, settings: &Settings) -> Outcome {
    let given = args.schema.as_ref().map(|path| schemas::load(path, settings)).transpose()?;
    let options = write_options(args, given.as_ref(), settings)?;
    if let Some(path) = args.to.output.as_ref().filter(|_| args.append) {
        return append(path, given, options, args, input, settings);
    }
    let mut output = Output::open(args.to.output.as_deref(), Content::Binary, input)?;
    let plan = InputPlan::new(given, args, input, settings)?;
    let name = input.name.clone();
    input.progress.set_task("encoding");
    let mut records = records::open(input, plan.shape, settings).about(&name)?;
    let options = plan.apply(options, records.shape(), None);
    // Dropping a writer would end the file as if it were whole, and so hide a failure from a pipe.
    let mut writer = ManuallyDrop::new(Writer::with_options(&mut output, &options).about(&name)?);
    copy(&mut records, &mut writer, &plan, settings)
        .about(&name)
        .map_err(|failure| hint_records(failure, &plan, records.shape()))?;
    ManuallyDrop::into_inner(writer).finish().about(&name)?;
    output.finish()
}

fn write_options(args: &Encode, schema: Option<&Schema>, settings: &Settings) -> Outcome<WriteOptions> {
    let compression = match args.compression {
        None | Some(Compression::None) => file::Compression::None,
        Some(Compression::Lz4) => file::Compression::Lz4,
        Some(Compression::Zstd) => file::Compression::Zstd,
        Some(Compression::Brotli) => file::Compression::Brotli,
    };
    let layout = match args.layout {
        None | Some(Layout::Rows) => file::Layout::Rows,
        Some(Layout::Columns) => file::Layout::Columns,
    };
    let mut options = WriteOptions::new().with_compression(compression).with_layout(layout);
    if let Some(level) = args.level {
        if !matches!(args.compression, Some(Compression::Zstd | Compression::Brotli)) {
            return Err(Failure::usage("--level needs -c zstd or -c brotli"));
        }
        options = options.with_level(level);
        // The library knows the range, and a mistake should not wait for a pass over the input.
        Writer::<Value, _>::with_options(io::sink(), &options)
            .map_err(|error| Failure::usage(format!("--level: {error}")))?;
    }
    Ok(options.with_options(&super::with_effort(args, schema, settings)?))
}

fn copy(
    records: &mut RecordReader<&mut Input>,
    writer: &mut Writer<Value, impl Write>,
    plan: &InputPlan,
    settings: &Settings,
) -> Result<()> {
    let mut reader = ValueReader::new(&plan.schema, &settings.registry).with_limits(settings.limits());
    while let Some(value) = records.next_value(&mut reader)? {
        writer.write(&value).map_err(|error| records.at_record(error))?;
    }
    Ok(())
}

/// Explains the commonest mistake: a schema of the whole array.
fn hint_records(failure: Failure, plan: &InputPlan, shape: JsonShape) -> Failure {
    let root = plan.schema.view().without_custom().kind();
    if shape != JsonShape::Array || !matches!(root, TypeKind::Array { .. }) {
        return failure;
    }
    failure.hint_for(
        &[ErrorKind::Incompatible],
        "the schema describes one element of a top-level array; with --lines, the array is one record",
    )
}

fn append(
    path: &Path,
    given: Option<Schema>,
    options: WriteOptions,
    args: &Encode,
    input: &mut Input,
    settings: &Settings,
) -> Outcome {
    let target = name_of(path);
    let existing = fs::metadata(path).ok();
    if path == Path::new("-") || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Err(Failure::usage(format!("{target}: --append needs a regular file")));
    }
    refuse_input(existing.as_ref(), input)?;
    let last = match existing {
        Some(_) => last_part(File::open(path).about(&target)?, settings.limits()).about(&target)?,
        None => None,
    };
    let chosen = last.as_ref().filter(|last| given.is_none() && !is_inferred(last));
    let mut plan = InputPlan::new(given.or(chosen.map(|last| last.schema().clone())), args, input, settings)?;
    let old = last.as_ref().map(Part::schema);
    if let Some(old) = old.filter(|old| plan.is_inferred && **old != plan.schema)
        && is_kept_by(old, &plan, input, settings)?
    {
        plan.schema = old.clone();
    }

    let name = input.name.clone();
    input.progress.set_task("encoding");
    let mut records = records::open(input, plan.shape, settings).about(&name)?;
    let options = plan.apply(options, records.shape(), last.as_ref());
    let mut writer = Writer::append_with(path, &options).about(&target)?;
    let trimmed = writer.trimmed();
    let shape = records.shape();
    let added = match copy(&mut records, &mut writer, &plan, settings) {
        // The input's I/O errors name it themselves.
        Err(error) if error.kind() != ErrorKind::Io => Err(error).about(&name),
        copied => copied.and_then(|()| writer.sync()).about(&target),
    };
    input.progress.clear();
    if trimmed > 0 {
        settings.note(format_args!("removed a torn tail of {}", count(trimmed, "byte")));
    }
    if let Err(failure) = added {
        writer.abandon().about(&target)?;
        if existing.is_none() {
            remove_if_unused(path).about(&target)?;
        }
        return Err(match chosen {
            Some(_) => {
                failure.hint_for(&MISFITS, "records must fit the file's schema, unless --schema gives a new one")
            }
            None => hint_records(failure, &plan, shape),
        });
    }
    if old.is_some_and(|old| *old != plan.schema) {
        settings.note("the new records have another schema, and begin a new part of the file");
    }
    Ok(())
}

/// Removes the file that a failed append created, unless another appender holds it or has filled it.
fn remove_if_unused(path: &Path) -> io::Result<()> {
    if let Ok(Some(lock)) = lock_existing(path)
        && lock.file().metadata()?.len() == 0
    {
        fs::remove_file(path.canonicalize()?)?;
    }
    Ok(())
}

fn is_inferred(part: &Part) -> bool {
    let fingerprint = part.schema().fingerprint().to_string();
    part.metadata().get(INFERRED_KEY).is_some_and(|stored| stored == fingerprint.as_bytes())
}

/// Whether the file's schema serves as well as the one just inferred.
fn is_kept_by(old: &Schema, plan: &InputPlan, input: &mut Input, settings: &Settings) -> Outcome<bool> {
    // A variant keeps anything, at the cost of every name in every record.
    if *old == Schema::variant() {
        return Ok(false);
    }
    input.pass("comparing", |input| records::open(input, plan.shape, settings)?.all_kept_by(old, settings.limits()))
}
