//! `schemer count`.

use std::fmt::Write as _;
use std::path::PathBuf;

use schemer_core::__internal::Escaped;
use schemer_core::file::{Entry, Reader, Scanner};
use schemer_core::{ErrorKind, Result, Value};

use crate::failure::{About, Outcome};
use crate::input::{Input, Inputs};
use crate::output::{Content, Output};
use crate::settings::Settings;

pub fn run(files: &[PathBuf], settings: &Settings) -> Outcome {
    let mut inputs = Inputs::open(files, settings)?;
    let output = Output::open(None, Content::Text, &inputs.ids)?;
    let mut report = String::new();
    let mut total: u64 = 0;
    inputs.each(settings, |input| {
        let records = records_of(input, settings).about(&input.name).map_err(|failure| {
            failure.hint_for(&[ErrorKind::TornTail, ErrorKind::Corrupt], "`schemer verify` counts what is intact")
        })?;
        total = total.saturating_add(records);
        let _ = writeln!(report, "{records} {}", Escaped(&input.name));
        Ok(())
    })?;
    let report = if inputs.len() == 1 { format!("{total}\n") } else { format!("{report}{total} total\n") };
    output.finish_with(report.as_bytes())
}

/// Reads only the headers, unless the input is a pipe.
fn records_of(input: &mut Input, settings: &Settings) -> Result<u64> {
    if input.can_seek() {
        return Reader::<Value, _>::with_options(input, &settings.options)?.record_count();
    }
    Scanner::with_options(input, &settings.options).try_fold(0, |before, entry| match entry? {
        Entry::Block(block) => Ok(block.records.end),
        Entry::Damage(damage) => Err(damage.error),
        _ => Ok(before),
    })
}
