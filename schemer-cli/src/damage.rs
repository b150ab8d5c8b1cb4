//! `schemer verify` and `schemer recover`.

use std::io::{self, Write};
use std::path::Path;

use schemer_core::file::{self, Report};

use crate::args::Recover;
use crate::failure::{About, Outcome};
use crate::input::Input;
use crate::output::{Content, Output, print_verdict};
use crate::schemas;
use crate::settings::{Settings, count};

pub fn verify(path: &Path, settings: &Settings) -> Outcome {
    let mut input = Input::open(Some(path), settings)?;
    input.progress.set_task("verifying");
    let report = file::verify(&mut input, &settings.options).about(&input.name)?;
    input.progress.clear();
    let summary = if report.damage.is_empty() {
        format!("ok: {}", intact(&report))
    } else {
        format!("damaged: {}; intact: {}", lost(&report), intact(&report))
    };
    print_verdict(&with_damage(&report, &summary), report.damage.is_empty())
}

pub fn recover(args: &Recover, settings: &Settings) -> Outcome {
    let mut input = Input::open(Some(&args.file), settings)?;
    let mut spares = Vec::new();
    for path in &args.schema {
        spares.extend(schemas::load_all(path, settings)?);
    }
    let mut output = Output::open(Some(&args.output), Content::Binary, &input)?;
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
