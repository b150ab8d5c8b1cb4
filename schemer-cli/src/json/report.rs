//! Telling the user what was wrong with some JSON, or was left out of it.

use indicatif::HumanCount;
use schemer_core::__internal::Escaped;
use schemer_core::__internal::json::{JsonShape, LeftOut, SkippedLines};
use schemer_core::{Error, ErrorKind};

use super::Records;
use crate::failure::{Failure, Outcome};
use crate::settings::{Settings, count};
use crate::sniff;

pub const REPEATED_KEYS_HINT: &str = "--repeated-keys first or --repeated-keys last says which value to keep";

/// The failure for an error in reading records, with the way on if there is one.
pub fn explain(error: &Error, records: &Records<'_>, name: &str) -> Failure {
    let failure = Failure::from_error(error, name);
    let head = &records.input().head;
    match error.kind() {
        ErrorKind::DuplicateKey => failure.hint(REPEATED_KEYS_HINT),
        ErrorKind::InvalidJson | ErrorKind::InvalidUtf8 => {
            let has_lines = records.shape() == JsonShape::Lines && (records.count() > 1 || sniff::has_json_lines(head));
            let failure = match (has_lines, error.kind()) {
                (false, _) => failure,
                (true, ErrorKind::InvalidJson) => failure.hint("--skip-bad-lines goes on past such lines"),
                (true, _) => failure.hint("save the text as UTF-8, convert it with `iconv`, or give --skip-bad-lines"),
            };
            sniff::name_other_format(failure, head, name)
        }
        _ => failure,
    }
}

/// Says what was not taken for records. It is a failure if every line was skipped.
pub fn note_omissions(records: &Records<'_>, name: &str, settings: &Settings) -> Outcome {
    if let Some(LeftOut { paths, has_more }) = records.left_out() {
        let paths: Vec<String> = paths.iter().map(|path| format!("`{}`", Escaped(path))).collect();
        settings.note(format_args!("{}: left out {}", Escaped(name), list(paths, *has_more)));
    }
    let Some(SkippedLines { count: skipped, numbers, first_cause: Some(cause) }) = records.skipped_lines() else {
        return Ok(());
    };
    if records.count() == 0 {
        let failure = Failure::data(format!("{name}: every line is bad; the first: {cause}"));
        return Err(sniff::name_other_format(failure, &records.input().head, name));
    }
    let has_more = *skipped > numbers.len() as u64;
    let numbers = list(numbers.iter().map(|&number| HumanCount(number).to_string()).collect(), has_more);
    let which = if *skipped == 1 { "line" } else { "lines" };
    let text = format!("{name}: skipped {} ({which} {numbers}); the first: {cause}", count(*skipped, "bad line"));
    settings.note(Escaped(&text));
    Ok(())
}

/// As in `a, b and c`.
fn list(mut items: Vec<String>, has_more: bool) -> String {
    items.extend(has_more.then(|| "more".into()));
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}
