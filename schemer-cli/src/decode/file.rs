//! Decoding a Schemer file, a record at a time.

use schemer_core::__internal::json::{JsonShape, RecordWriter};
use schemer_core::file::{Part, Reader};
use schemer_core::{ErrorKind, Result, Value};

use super::projection::Projection;
use crate::args::Decode;
use crate::failure::{About, Failure, Outcome};
use crate::input::Input;
use crate::output::Output;
use crate::records::SHAPE_KEY;
use crate::schemas;
use crate::settings::{Settings, count};

const DAMAGE: [ErrorKind; 2] = [ErrorKind::TornTail, ErrorKind::Corrupt];

pub fn run(
    args: &Decode,
    projection: &Projection,
    input: &mut Input,
    mut output: Output,
    settings: &Settings,
) -> Outcome {
    check_fields(projection, input, settings)?;
    if output.may_reach_terminal() {
        input.progress.disable();
    }
    input.progress.set_task("decoding");
    let name = input.name.clone();
    let is_provisional = output.is_provisional();
    let reader = if projection.is_plain() {
        Reader::with_options(input, &projection.options)
    } else {
        let owned = projection.clone();
        Reader::with_reader_fn(input, move |writer| owned.reader_for(writer), &projection.options)
    };
    let mut reader = reader.about(&name)?;
    let shape = if args.lines { JsonShape::Lines } else { shape_of(reader.part()) };
    let mut writer = RecordWriter::new(&mut output, shape, args.pretty);
    let mut tally = Tally::default();
    let copied = copy(&mut reader, &mut writer, &mut tally, &name, projection, settings).about(&name);
    // What was read in spite of a fault is still worth having, as whole JSON.
    let is_complete = copied.is_ok() && tally.skipped_parts == 0;
    let finished = (is_complete || tally.printed > 0).then(|| writer.finish().map(drop));
    let done = |when: &str| {
        if is_provisional {
            "nothing was written".into()
        } else {
            format!("printed {} {when}", count(tally.printed, "record"))
        }
    };
    copied.map_err(|failure| {
        failure.hint_for(&DAMAGE, &format!("{}; `schemer recover` saves every intact block", done("before the damage")))
    })?;
    finished.transpose().about(&name)?;
    if tally.skipped_parts > 0 {
        let failure = Failure::data(format!("{name}: skipped {}", count(tally.skipped_parts, "part")));
        return Err(failure.hint(done("from the rest of the file")));
    }
    output.finish()
}

#[derive(Default)]
struct Tally {
    printed: u64,
    skipped_parts: u64,
}

/// The shape that the JSON had when it was encoded. A file that was not made from JSON prints as an array.
fn shape_of(part: &Part) -> JsonShape {
    let name = part.metadata().get(SHAPE_KEY).map(|name| String::from_utf8_lossy(name));
    name.and_then(|name| JsonShape::from_name(&name)).unwrap_or(JsonShape::Array)
}

/// Refuses a selected field that no part of the file has. The whole file is scanned only if the first
/// part lacks one.
fn check_fields(projection: &Projection, input: &mut Input, settings: &Settings) -> Outcome {
    if projection.selection.is_none() {
        return Ok(());
    }
    let first =
        input.look_ahead(|input| Ok(Reader::<Value, _>::with_options(input, &settings.options)?.part().clone()))?;
    let mut checked = projection.check_fields([first.schema()]);
    if checked.is_err() && projection.reader.is_none() {
        let parts = input.pass("reading", |input| schemas::FileSchemas::scan(input, settings))?;
        checked = projection.check_fields(&parts.schemas);
    }
    checked.about(&input.name)
}

/// Prints records until the first error. A part that does not resolve is reported and passed over.
fn copy(
    reader: &mut Reader<Value, &mut Input>,
    writer: &mut RecordWriter<&mut Output>,
    tally: &mut Tally,
    name: &str,
    projection: &Projection,
    settings: &Settings,
) -> Result<()> {
    let mut part = reader.part().clone();
    let mut printer = None;
    while let Some(record) = reader.next() {
        let value = match record {
            Err(error) if reader.is_skipping_part() => {
                Failure::from_error(&error, name).print();
                tally.skipped_parts += 1;
                continue;
            }
            record => record?,
        };
        if *reader.part() != part {
            printer = None;
        }
        let printer = match &mut printer {
            Some(printer) => printer,
            none => none.insert(projection.printer(reader.part().schema(), settings)?),
        };
        // Take the reader's own `Part` even if it is equal, so that the next comparison is of two pointers.
        part.clone_from(reader.part());
        writer.write_with(|out| printer.print(&value, out))?;
        tally.printed += 1;
    }
    Ok(())
}
