//! The front end that prints tables.

use std::io::{ErrorKind, Write};
use std::num::NonZeroU32;
use std::path::PathBuf;
use std::process::ExitCode;

use lexopt::prelude::*;

use crate::{Filter, Group, chart, measure, sets, tables};

const USAGE: &str = "\
Usage: schemer-bench [FILTER...] [--rounds N] [--chart FILE] [--list]

  FILTER        A group, set, operation or contender. Words of one kind are alternatives;
                words of different kinds must all match: `rows logs encode schemer bitcode`.
  --rounds N    Give each case N turns of 20 ms (default 16).
  --chart FILE  Also draw the run as SVG.
  --list        Print the names of the cases instead of running them.

SCHEMER_DATA names the directory that holds the public JSON files.
";

struct Arguments {
    words: Vec<String>,
    rounds: u32,
    chart: Option<PathBuf>,
    list: bool,
    help: bool,
}

enum Failure {
    Usage(String),
    Run(String),
}

/// Runs the cases that the command line picks from `groups`, and prints the report.
pub fn run(groups: &[Group]) -> ExitCode {
    let arguments = parse().map_err(|error| Failure::Usage(format!("{error}\n\n{USAGE}")));
    let (message, code) = match arguments.and_then(|arguments| execute(groups, &arguments)) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Run(message)) => (message, 1),
        Err(Failure::Usage(message)) => (message, 2),
    };
    eprintln!("error: {message}");
    ExitCode::from(code)
}

fn parse() -> Result<Arguments, lexopt::Error> {
    let mut arguments = Arguments { words: Vec::new(), rounds: 16, chart: None, list: false, help: false };
    let mut parser = lexopt::Parser::from_env();
    while let Some(argument) = parser.next()? {
        match argument {
            Long("rounds") => arguments.rounds = parser.value()?.parse::<NonZeroU32>()?.get(),
            Long("chart") => arguments.chart = Some(parser.value()?.into()),
            Long("list") => arguments.list = true,
            Long("help") | Short('h') => arguments.help = true,
            Value(word) => arguments.words.push(word.string()?),
            _ => return Err(argument.unexpected()),
        }
    }
    Ok(arguments)
}

fn execute(groups: &[Group], arguments: &Arguments) -> Result<(), Failure> {
    if arguments.help {
        return print(USAGE);
    }
    sets::check_files().map_err(Failure::Run)?;
    let mut cases: Vec<_> = groups.iter().flat_map(Group::list).collect();
    let known: Vec<_> = cases.iter().map(|case| case.id).collect();
    let filter = Filter::new(&arguments.words, &known).map_err(Failure::Usage)?;
    cases.retain(|case| filter.matches(&case.id));
    if cases.is_empty() {
        return Err(Failure::Usage("no case matches all the filters; see --list".into()));
    }
    if arguments.list {
        return print(&cases.iter().map(|case| format!("{}\n", case.id)).collect::<String>());
    }
    if cfg!(debug_assertions) {
        eprintln!("note: this is a debug build; pass --release for times that mean something");
    }

    // Rivals run next to each other, so that they meet the same conditions.
    cases.sort_by_cached_key(|case| {
        let row = &case.id.parts()[..3];
        known.iter().position(|id| id.parts().starts_with(row))
    });
    let results = measure::measure(cases, arguments.rounds);
    print(&format!(
        "Each time is the best of {} rounds, and includes dropping the result. \
         A ratio is the cell divided by the first in its row.\n\n{}",
        arguments.rounds,
        tables::report(groups, &results)
    ))?;
    let Some(path) = &arguments.chart else {
        return Ok(());
    };
    let svg = chart::chart(&results).ok_or_else(|| {
        Failure::Usage("the chart needs both schemer and bitcode, which is in the feature `peers`".into())
    })?;
    std::fs::write(path, svg).map_err(|error| Failure::Run(format!("cannot write {}: {error}", path.display())))
}

fn print(text: &str) -> Result<(), Failure> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::Run(format!("cannot print: {error}"))),
        _ => Ok(()),
    }
}
