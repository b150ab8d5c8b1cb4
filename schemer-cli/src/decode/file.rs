//! Decoding a Schemer file, a record at a time.

use schemer_core::__internal::json::{JsonShape, RecordWriter};
use schemer_core::file::{Part, Reader};
use schemer_core::{ErrorKind, Result, Value};

use super::view::View;
use crate::args::Decode;
use crate::failure::{About, Outcome};
use crate::input::Input;
use crate::output::Output;
use crate::records::SHAPE_KEY;
use crate::schemas;
use crate::settings::{Settings, count};

const DAMAGE: [ErrorKind; 2] = [ErrorKind::TornTail, ErrorKind::Corrupt];

pub fn run(args: &Decode, view: &View, input: &mut Input, mut output: Output, settings: &Settings) -> Outcome {
    check_fields(view, input, settings)?;
    if output.may_reach_terminal() {
        input.progress.disable();
    }
    input.progress.set_task("decoding");
    let (name, is_provisional) = (input.name.clone(), output.is_provisional());
    let reader = if view.is_plain() {
        Reader::with_options(input, &view.options)
    } else {
        let owned = view.clone();
        Reader::with_reader_fn(input, move |writer| owned.reader_for(writer), &view.options)
    };
    let mut reader = reader.about(&name)?;
    let shape = if args.lines { JsonShape::Lines } else { shape_of(reader.part()) };
    let (mut writer, mut printed) = (RecordWriter::new(&mut output, shape, args.pretty), 0);
    let copied = copy(&mut reader, &mut writer, &mut printed, view, settings).about(&name);
    // What was read before a fault is still worth having, as whole JSON.
    let finished = (copied.is_ok() || printed > 0).then(|| writer.finish().map(drop));
    copied.map_err(|failure| {
        let done = if is_provisional {
            "nothing was written".into()
        } else {
            format!("printed {} before the damage", count(printed, "record"))
        };
        failure.hint_for(&DAMAGE, &format!("{done}; `schemer recover` saves every intact block"))
    })?;
    finished.transpose().about(&name)?;
    output.finish()
}

/// A file that no JSON went into is an array.
fn shape_of(part: &Part) -> JsonShape {
    let name = part.metadata().get(SHAPE_KEY).map(|name| String::from_utf8_lossy(name));
    name.and_then(|name| JsonShape::from_name(&name)).unwrap_or(JsonShape::Array)
}

/// A field need be in only one part of a file. The first nearly always settles it.
fn check_fields(view: &View, input: &mut Input, settings: &Settings) -> Outcome {
    if view.selection.is_none() {
        return Ok(());
    }
    let first =
        input.look_ahead(|input| Ok(Reader::<Value, _>::with_options(input, &settings.options)?.part().clone()))?;
    let mut checked = view.check_fields([first.schema()]);
    if checked.is_err() && view.reader.is_none() {
        let parts = input.pass("reading", |input| schemas::Parts::scan(input, settings))?;
        checked = view.check_fields(&parts.schemas);
    }
    checked.about(&input.name)
}

fn copy(
    reader: &mut Reader<Value, &mut Input>,
    writer: &mut RecordWriter<&mut Output>,
    printed: &mut u64,
    view: &View,
    settings: &Settings,
) -> Result<()> {
    let mut part = reader.part().clone();
    let mut printer = view.printer(part.schema(), settings)?;
    while let Some(value) = reader.read()? {
        if *reader.part() != part {
            printer = view.printer(reader.part().schema(), settings)?;
        }
        // Holding the very same part keeps the comparison to one of pointers.
        part.clone_from(reader.part());
        writer.write_with(|out| printer.print(&value, out))?;
        *printed += 1;
    }
    Ok(())
}
