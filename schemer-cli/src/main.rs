//! The `schemer` command.

mod args;
mod count;
mod damage;
mod decode;
mod encode;
mod failure;
mod generate;
mod hex;
mod input;
mod inspect;
mod json;
mod merge;
mod metadata;
mod output;
mod progress;
mod replace;
mod schemas;
mod settings;
mod signals;
mod sniff;
mod storage;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::args::{Cli, Command};
use crate::failure::{About, Outcome};
use crate::output::{Content, Output};
use crate::settings::Settings;

fn main() -> ExitCode {
    let cli = Cli::parse();
    let settings = Settings::new(&cli);
    // The main thread's stack cannot grow with `--max-depth`.
    let worker = std::thread::Builder::new()
        .stack_size(settings.stack_size())
        .spawn(move || run(cli.command, &settings))
        .about("the stack for --max-depth");
    let outcome = worker.and_then(|worker| {
        let joined = worker.join();
        joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn run(command: Command, settings: &Settings) -> Outcome {
    match command {
        Command::Encode(args) => encode::run(&args, settings),
        Command::Decode(args) => decode::run(&args, settings),
        Command::Infer(args) => schemas::infer(&args, settings),
        Command::Schema(args) => schemas::print(&args, settings),
        Command::Check(args) => schemas::check(&args, settings),
        Command::Inspect(args) => inspect::run(&args, settings),
        Command::Count { files } => count::run(&files, settings),
        Command::Merge(args) => merge::run(&args, settings),
        Command::Gen(args) => generate::run(&args, settings),
        Command::Verify { files } => damage::verify(&files, settings),
        Command::Recover(args) => damage::recover(&args, settings),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "schemer", &mut script);
            Output::stdout(Content::Text)?.finish_with(&script)
        }
    }
}
