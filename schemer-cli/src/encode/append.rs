//! Adding records to a Schemer file.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use schemer_core::__internal::json::{JsonShape, ShapeHints};
use schemer_core::__internal::{Ending, Escaped, ending_of};
use schemer_core::file::Writer;
use schemer_core::{ErrorKind, Result, Schema, Value};

use super::file::{copy, hint_records, schema_for};
use crate::args::Encode;
use crate::failure::{About, Failure, Outcome, name_of, named_error};
use crate::input::Interruption;
use crate::json::{JsonInputs, note_omissions};
use crate::output::refuse_input;
use crate::replace::lock_existing;
use crate::settings::{Settings, count};
use crate::storage::Storage;
use crate::{metadata, signals};

/// Records are stored once their pipe has been waited for this long in all, since the oldest of them came.
const LONGEST_IDLE: Duration = Duration::from_millis(500);

/// The ways in which JSON can fail to be a value of a schema.
const MISFITS: [ErrorKind; 6] = [
    ErrorKind::Incompatible,
    ErrorKind::MissingField,
    ErrorKind::UnknownField,
    ErrorKind::UnknownCase,
    ErrorKind::UnexpectedNull,
    ErrorKind::OutOfRange,
];

/// The file that is appended to. A pipe that has gone idle reaches it too.
#[derive(Default)]
struct Target {
    name: String,
    /// None until the first input has shown its shape.
    writer: Option<Writer<Value>>,
    written: u64,
    /// How many of those records are on the disk. Until some are, a failure takes them all back.
    synced: u64,
    idle: Duration,
}

impl Target {
    fn write(&mut self, value: &Value) -> Result<()> {
        let writer = self.writer.as_mut().expect("the first input has opened the file");
        writer.write(value).map_err(|error| named_error(error, &self.name))?;
        self.written += 1;
        Ok(())
    }

    fn sync(&mut self) -> Result<()> {
        self.writer.as_mut().map_or(Ok(()), Writer::sync).map_err(|error| named_error(error, &self.name))?;
        self.synced = self.written;
        self.idle = Duration::ZERO;
        Ok(())
    }

    fn on_idle(&mut self, waited: Duration) -> io::Result<()> {
        if self.written > self.synced {
            self.idle = self.idle.saturating_add(waited);
        }
        if self.idle < LONGEST_IDLE {
            return Ok(());
        }
        self.sync().map_err(|error| Failure::from_error(&error, &self.name).into_io_error())
    }
}

pub fn run(
    path: &Path,
    args: &Encode,
    given: Option<Schema>,
    mut json: JsonInputs<'_>,
    settings: &Settings,
) -> Outcome {
    let name = name_of(path);
    let existing = fs::metadata(path).ok();
    if path == Path::new("-") || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Err(Failure::usage(format!("{name}: --append needs a regular file")));
    }
    refuse_input(existing.as_ref(), &json.inputs.ids)?;
    let ending = match existing {
        Some(_) => ending_of(File::open(path).about(&name)?, settings.limits()).about(&name)?,
        None => None,
    };

    let target = Rc::new(RefCell::new(Target { name: name.clone(), ..Target::default() }));
    let has_pipe = json.inputs.has_pipe();
    let shared = Rc::clone(&target);
    json.inputs.heed(match has_pipe {
        true => Interruption::EndsPipes(Rc::new(move |waited| shared.borrow_mut().on_idle(waited))),
        false => Interruption::Fails,
    });
    signals::catch().about("catching signals")?;

    let added = add_records(path, args, given, ending.as_ref(), &mut json, &target);
    let mut target = target.borrow_mut();
    let Err(failure) = added.and_then(|()| target.sync().about(&name)) else {
        return match signals::caught().filter(|_| json.inputs.is_cut()) {
            Some(signal) => {
                let stored = count(target.synced, "record");
                settings.note(format_args!("stopped by {}, after adding {stored}", signals::name_of(signal)));
                Err(Failure::already_reported().of_signal(signal))
            }
            None => Ok(()),
        };
    };

    // What a live pipe gave cannot be had again, so it stays.
    if target.synced > 0 && target.sync().is_ok() {
        let stored = count(target.synced, "record");
        return Err(failure.because(&format!("{stored} before it had come live, and stay in {name}")));
    }
    if let Some(writer) = target.writer.take() {
        writer.abandon().about(&name)?;
        if existing.is_none() {
            remove_if_unused(path).about(&name)?;
        }
    }
    match signals::caught().filter(|_| !has_pipe) {
        Some(signal) => {
            Err(Failure::data(format!("stopped by {}; nothing was added", signals::name_of(signal))).of_signal(signal))
        }
        None => Err(failure),
    }
}

fn add_records(
    path: &Path,
    args: &Encode,
    given: Option<Schema>,
    ending: Option<&Ending>,
    json: &mut JsonInputs<'_>,
    target: &RefCell<Target>,
) -> Outcome {
    let settings = json.how.settings;
    let last = ending.map(|ending| &ending.part);
    let old = last.map(|part| part.schema());
    let must_fit_old = given.is_none() && last.is_some_and(|part| !metadata::is_inferred(part));
    let given = if must_fit_old { old.cloned() } else { given };
    let storage = ending.map_or(Storage::DEFAULT, Storage::of_file).with_flags(&args.storage, given.as_ref())?;

    let follows_lines =
        ending.is_some_and(|ending| ending.layout.is_some() && metadata::shape_of(&ending.part) != JsonShape::Array);
    let is_inferred = given.is_none();
    let is_live = json.inputs.has_pipe() && !is_inferred;
    json.how.hints = ShapeHints { schema: given.clone().or(old.cloned()), follows_lines, is_live };
    let mut schema = schema_for(given, json)?;
    // A variant keeps anything, at the cost of every name in every record.
    if let Some(old) = old.filter(|old| is_inferred && **old != schema && **old != Schema::variant())
        && json.are_kept_by(old)?
    {
        schema = old.clone();
    }
    let options = match old == Some(&schema) {
        true => storage.write_options(settings),
        false => storage.write_options_of_new_part(last, settings),
    };
    let options = metadata::with_schema(options, &schema, is_inferred);

    let input_count = json.inputs.len();
    let mut values = settings.value_reader(&schema);
    let mut shape = JsonShape::Lines;
    let copied = json.each("encoding", |records, name| {
        shape = records.shape();
        if target.borrow().writer.is_none() {
            // A file that exists keeps its shape.
            let options = if last.is_some() {
                options.clone()
            } else {
                metadata::with_shape(options.clone(), shape, input_count)
            };
            let writer = match Writer::append_with(path, &options).about(&name_of(path)) {
                Ok(writer) => writer,
                Err(failure) => return Ok(Err(failure)),
            };
            if writer.trimmed() > 0 {
                settings.note(format_args!("removed a torn tail of {}", count(writer.trimmed(), "byte")));
            }
            target.borrow_mut().writer = Some(writer);
        }
        copy(records, &mut values, |value| target.borrow_mut().write(value))?;
        if follows_lines && shape == JsonShape::Array && args.json.records.is_none() {
            let name = Escaped(name);
            settings
                .note(format_args!("{name}: each element of the array is a record; with --lines, the array is one"));
        }
        Ok(note_omissions(records, name, settings))
    });
    copied.map_err(|failure| match must_fit_old {
        true => failure.hint_for(&MISFITS, "records must fit the file's schema, unless --schema gives a new one"),
        false => hint_records(failure, &schema, shape),
    })?;
    if old.is_some_and(|old| *old != schema) {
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
