//! Decoding Schemer files, a record at a time.

use schemer_core::__internal::json::{JsonShape, RecordWriter};
use schemer_core::file::Reader;
use schemer_core::{ErrorKind, Result, Value};

use super::projection::Projection;
use crate::args::Decode;
use crate::failure::{About, Failure, Outcome};
use crate::input::{Input, Inputs};
use crate::metadata;
use crate::output::Output;
use crate::schemas::FileParts;
use crate::settings::{Settings, count};

const DAMAGE: [ErrorKind; 2] = [ErrorKind::TornTail, ErrorKind::Corrupt];

pub fn run(
    args: &Decode,
    projection: &Projection,
    inputs: &mut Inputs,
    mut output: Output,
    settings: &Settings,
) -> Outcome {
    check_fields(projection, inputs, settings)?;
    let is_provisional = output.is_provisional();
    let output_name = output.name.clone();
    let mut printing = Printing {
        args,
        projection,
        settings,
        hides_progress: output.may_reach_terminal(),
        sink: Some(&mut output),
        writer: None,
        to_skip: args.skip.unwrap_or(0),
        printed: 0,
        skipped_parts: 0,
        first_with_skipped_part: None,
    };
    let last = inputs.len() - 1;
    let copied = (0..=last).try_for_each(|index| match index > 0 && printing.has_reached_limit() {
        true => Ok(()),
        false => inputs.with(index, settings, |input| printing.file(input, index == last)),
    });
    let Printing { writer, printed, skipped_parts, first_with_skipped_part, .. } = printing;

    // What was read in spite of a fault is still worth having, as whole JSON.
    let is_complete = copied.is_ok() && skipped_parts == 0;
    let finished = writer.filter(|_| is_complete || printed > 0).map(|writer| writer.finish().map(drop));
    let done = |when: &str| {
        if is_provisional {
            "nothing was written".into()
        } else {
            format!("printed {} {when}", count(printed, "record"))
        }
    };
    copied.map_err(|failure| {
        failure.hint_for(&DAMAGE, &format!("{}; `schemer recover` saves every intact block", done("before the damage")))
    })?;
    finished.transpose().about(&output_name)?;
    if let Some(name) = first_with_skipped_part {
        let place = if last == 0 { format!("{name}: ") } else { String::new() };
        let failure = Failure::data(format!("{place}skipped {}", count(skipped_parts, "part")));
        return Err(failure.hint(done("from the other parts")));
    }
    output.finish()
}

/// Refuses a selected field that no part of any file has. They are scanned only if the very first part lacks one.
fn check_fields(projection: &Projection, inputs: &mut Inputs, settings: &Settings) -> Outcome {
    if projection.selection.is_none() {
        return Ok(());
    }
    let first = inputs.with(0, settings, |input| {
        input.look_ahead(|input| Ok(Reader::<Value, _>::with_options(input, &settings.options)?.part().clone()))
    })?;
    let mut checked = projection.check_fields([first.schema()]);
    if checked.is_err() && projection.reader.is_none() {
        let mut schemas = Vec::new();
        inputs.each(settings, |input| {
            schemas.extend(input.pass("reading", |input| FileParts::scan(input, settings))?.schemas());
            Ok(())
        })?;
        checked = projection.check_fields(&schemas);
    }
    checked.about(&inputs.ids[0].name)
}

/// Prints the records of one file after another, in the shape of the first.
struct Printing<'a> {
    args: &'a Decode,
    projection: &'a Projection,
    settings: &'a Settings,
    hides_progress: bool,
    /// It goes into `writer` once the shape is known.
    sink: Option<&'a mut Output>,
    writer: Option<RecordWriter<&'a mut Output>>,
    to_skip: u64,
    printed: u64,
    skipped_parts: u64,
    first_with_skipped_part: Option<String>,
}

impl Printing<'_> {
    fn has_reached_limit(&self) -> bool {
        self.args.limit == Some(self.printed)
    }

    fn file(&mut self, input: &mut Input, is_last: bool) -> Outcome {
        let projection = self.projection;
        // Records that do not resolve count toward --skip, and only a seek can pass those.
        if self.to_skip > 0 && projection.reader.is_some() {
            input.spool()?;
        }
        if self.hides_progress {
            input.progress.disable();
        }
        input.progress.set_task("decoding");
        let name = input.name.clone();
        let can_seek = input.can_seek();
        let reader = if projection.is_plain() {
            Reader::with_options(input, &projection.options)
        } else {
            let owned = projection.clone();
            Reader::with_reader_fn(input, move |writer| owned.reader_for(writer), &projection.options)
        };
        let mut reader = reader.about(&name)?;
        if let Some(sink) = self.sink.take() {
            let shape = if self.args.lines { JsonShape::Lines } else { metadata::shape_of(reader.part()) };
            self.writer = Some(RecordWriter::new(sink, shape, self.args.pretty));
        }
        if self.to_skip > 0 && can_seek {
            // A file need not be sound beyond the first record that is wanted.
            let count = if is_last { None } else { reader.record_count().ok() };
            let here = count.map_or(self.to_skip, |count| count.min(self.to_skip));
            reader.seek(here).about(&name)?;
            self.to_skip -= here;
        }
        self.records(&mut reader, &name).about(&name)
    }

    /// Prints records until the first error. A part that does not resolve is reported and passed over.
    fn records(&mut self, reader: &mut Reader<Value, &mut Input>, name: &str) -> Result<()> {
        let mut part = reader.part().clone();
        let mut printer = None;
        while !self.has_reached_limit()
            && let Some(record) = reader.next()
        {
            let value = match record {
                Err(error) if reader.is_skipping_part() => {
                    Failure::from_error(&error, name).print();
                    self.skipped_parts += 1;
                    self.first_with_skipped_part.get_or_insert_with(|| name.into());
                    continue;
                }
                record => record?,
            };
            if self.to_skip > 0 {
                self.to_skip -= 1;
                continue;
            }
            if *reader.part() != part {
                printer = None;
            }
            let printer = match &mut printer {
                Some(printer) => printer,
                none => none.insert(self.projection.printer(reader.part().schema(), self.settings)?),
            };
            // Take the reader's own `Part` even if it is equal, so that the next comparison is of two pointers.
            part.clone_from(reader.part());
            self.writer.as_mut().expect("a file has given its shape").write_with(|out| printer.print(&value, out))?;
            self.printed += 1;
        }
        Ok(())
    }
}
