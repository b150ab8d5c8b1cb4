//! `schemer verify` and `schemer recover`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use schemer_core::__internal::Escaped;
use schemer_core::file::{self, Report};

use crate::args::{Recover, SchemaFormat};
use crate::failure::{About, Failure, Outcome};
use crate::input::Input;
use crate::output::{Content, Output, print_verdict};
use crate::schemas;
use crate::settings::{Settings, count};

/// Goes on past a file that is damaged or cannot be read.
pub fn verify(files: &[PathBuf], settings: &Settings) -> Outcome {
    if files.len() <= 1 {
        return verify_one(files.first().map(PathBuf::as_path), false, settings);
    }
    let failures = files.iter().filter_map(|path| verify_one(Some(path), true, settings).err());
    if failures.inspect(Failure::print).count() == 0 { Ok(()) } else { Err(Failure::already_reported()) }
}

fn verify_one(path: Option<&Path>, shows_name: bool, settings: &Settings) -> Outcome {
    let mut input = Input::open(path, settings)?;
    input.progress.set_task("verifying");
    let report = file::verify(&mut input, &settings.options).about(&input.name)?;
    input.progress.clear();
    let summary = if report.damage.is_empty() {
        format!("ok: {}", intact(&report))
    } else {
        format!("damaged: {}; intact: {}", lost(&report), intact(&report))
    };
    let mut text = with_damage(&report, &summary);
    if shows_name {
        text = text.lines().map(|line| format!("{}: {line}\n", Escaped(&input.name))).collect();
    }
    print_verdict(&text, report.damage.is_empty())
}

pub fn recover(args: &Recover, settings: &Settings) -> Outcome {
    let mut input = Input::open(Some(&args.file), settings)?;
    let mut spares = Vec::new();
    for path in &args.schema {
        spares.extend(schemas::load_all_in(SchemaFormat::Schemer, path, settings)?);
    }
    let mut output = Output::open(Some(&args.output), Content::Binary, &[input.id()])?;
    input.spool()?;
    input.progress.set_task("recovering");
    let report = file::recover(&mut input, &mut output, &spares, &settings.options).about(&input.name)?;
    input.progress.clear();
    let is_stdout_taken = output.is_stdout();
    output.finish()?;
    let text = with_damage(&report, &format!("saved {}; {}", intact(&report), lost(&report)));
    if is_stdout_taken {
        return io::stderr().write_all(text.as_bytes()).about("standard error");
    }
    print_verdict(&text, true)
}

fn with_damage(report: &Report, summary: &str) -> String {
    let lines = report.damage.iter().map(|damage| format!("{damage}\n"));
    lines.collect::<String>() + summary + "\n"
}

fn intact(report: &Report) -> String {
    format!("{} in {}", count(report.records, "record"), count(report.blocks, "block"))
}

fn lost(report: &Report) -> String {
    let mut known: u64 = 0;
    let mut has_unknown = false;
    for damage in &report.damage {
        match &damage.records {
            Some(lost) => known = known.saturating_add(lost.end - lost.start),
            None => has_unknown = true,
        }
    }
    match (known, has_unknown) {
        (0, false) => "no record lost".into(),
        (0, true) => "records may be lost".into(),
        (known, false) => format!("{} lost", count(known, "record")),
        (known, true) => format!("at least {} lost", count(known, "record")),
    }
}
