//! The commands and their flags.

use std::fmt;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use schemer_formats::coda;

use crate::failure::{Failure, Outcome};

/// Converts JSON to and from Schemer files, and looks inside them
#[derive(Parser)]
#[command(
    name = "schemer",
    version,
    after_help = "\
Examples:
  schemer encode orders.json -c zstd -o orders.smr
  schemer decode orders.smr --fields id,buyer.name --lines
  schemer inspect orders.smr

No INPUT, or `-`, is standard input. A schema FILE is JSON, binary, or a Schemer file.
Exit status: 0 success, 1 bad data or a failed read or write, 2 bad usage."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Show no progress bar and no notes
    #[arg(short, long, global = true, display_order = 100)]
    pub quiet: bool,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Limits (a SIZE may end in K, M or G)")]
pub struct LimitArgs {
    /// How deep values may nest [default: 512]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub max_depth: Option<u32>,
    /// Memory for one decoded value [default: 256M, and more for longer input]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<usize>,
    /// Size of a block or an expanded payload [default: 1G]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    pub max_block: Option<usize>,
    /// Values that take no bytes, in one value [default: 1M, and more for longer input]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    pub max_empty_items: Option<usize>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Turn JSON or JSON Lines into bytes
    #[command(after_help = "\
Examples:
  schemer encode orders.json -o orders.smr
  schemer encode orders.json --layout columns --effort compact -c zstd -o orders.smr
  schemer encode today.jsonl --append -o orders.smr
  schemer encode order.json --format raw --schema order.schema.json -o order.bin
  echo '{\"n\": 1}' | schemer encode --format display")]
    Encode(Encode),
    /// Turn bytes into JSON
    #[command(after_help = "\
Examples:
  schemer decode orders.smr -p
  schemer decode orders.smr --fields id,buyer.name --lines
  schemer decode orders.smr --reader order-v2.schema.json
  schemer decode order.bin --format raw --schema order.schema.json
  schemer decode record.bin --format orient --properties properties.json")]
    Decode(Decode),
    /// Print the schema that `encode` would infer for some JSON
    #[command(after_help = "\
Examples:
  schemer infer orders.json -o order.schema.json
  schemer infer --format raw order.json")]
    Infer(Infer),
    /// Print the schema of a Schemer file, or convert one between JSON and binary
    #[command(after_help = "\
Examples:
  schemer schema orders.smr
  schemer schema order.schema.json --binary -o order.schema
  schemer schema order.schema --fingerprint
  schemer schema orders.smr --format go")]
    Schema(Schema),
    /// Say whether one schema's data can be read in another; exit 0 only for "always"
    #[command(after_help = "\
Examples:
  schemer check order-v1.schema.json order-v2.schema.json
  schemer check orders.smr order-v2.schema.json --weak")]
    Check(Check),
    /// Show a file's schema, metadata, blocks, and bytes by field
    #[command(after_help = "\
Examples:
  schemer inspect orders.smr
  schemer inspect orders.smr --hex | less")]
    Inspect(Inspect),
    /// Check every checksum and record of a file; exit 1 if it is damaged
    #[command(after_help = "Examples:\n  schemer verify orders.smr")]
    Verify {
        /// A Schemer file
        file: PathBuf,
    },
    /// Save every intact block of a damaged file, and say what was lost
    #[command(after_help = "\
Examples:
  schemer recover orders.smr -o saved.smr
  schemer recover orders.smr --schema order.schema.json -o saved.smr")]
    Recover(Recover),
    /// Print a completion script for a shell
    #[command(after_help = "\
Examples:
  source <(schemer completions bash)
  schemer completions fish > ~/.config/fish/completions/schemer.fish")]
    Completions {
        /// The shell that will run it
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Encode {
    /// JSON or JSON Lines [default: standard input]
    pub input: Option<PathBuf>,
    /// The schema of one record; with raw and go, of the whole value [default: inferred]
    #[arg(long, value_name = "FILE")]
    pub schema: Option<PathBuf>,
    /// What to write
    #[arg(long, value_name = "F", default_value = "file")]
    pub format: Format,
    /// Compress a file or display text
    #[arg(short, long, value_name = "ALGO", alias = "compress")]
    pub compression: Option<Compression>,
    /// The level of a file's zstd (up to 22) or brotli (0 to 11)
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub level: Option<i32>,
    /// How a file's blocks hold their records [default: rows]
    #[arg(long)]
    pub layout: Option<Layout>,
    /// How hard to work at packing columns [default: fast]
    #[arg(long)]
    pub effort: Option<Effort>,
    /// Add the records to the file OUT, creating it if need be
    #[arg(long, requires = "output")]
    pub append: bool,
    /// Take the input as JSON Lines, even if it is a single array
    #[arg(long)]
    pub lines: bool,
    /// OrientDB's global property table, as JSON
    #[arg(long, value_name = "FILE")]
    pub properties: Option<PathBuf>,
    #[command(flatten)]
    pub to: Destination,
}

#[derive(Args)]
pub struct Decode {
    /// Encoded data [default: standard input]
    pub input: Option<PathBuf>,
    /// The writer's schema, for raw and go
    #[arg(long, value_name = "FILE")]
    pub schema: Option<PathBuf>,
    /// Read the data as this schema
    #[arg(long, value_name = "FILE")]
    pub reader: Option<PathBuf>,
    /// Let --reader convert between numbers, strings and bools
    #[arg(long, requires = "reader")]
    pub weak: bool,
    /// Print only these fields; a path passes through arrays
    #[arg(long, value_name = "a,b.c", value_parser = paths, value_hint = ValueHint::Other)]
    pub fields: Vec<Paths>,
    /// What to read [default: file or display, whichever it is]
    #[arg(long, value_name = "F")]
    pub format: Option<Format>,
    /// Indent the JSON
    #[arg(short, long)]
    pub pretty: bool,
    /// Print each record, or each element of a top-level array, on a line of its own
    #[arg(long, conflicts_with = "pretty")]
    pub lines: bool,
    /// OrientDB's global property table, as JSON
    #[arg(long, value_name = "FILE")]
    pub properties: Option<PathBuf>,
    #[command(flatten)]
    pub to: Destination,
}

#[derive(Args)]
pub struct Infer {
    /// JSON or JSON Lines [default: standard input]
    pub input: Option<PathBuf>,
    /// What the schema is for
    #[arg(long, value_name = "F", default_value = "file")]
    pub format: InferFormat,
    /// Take the input as JSON Lines, even if it is a single array
    #[arg(long)]
    pub lines: bool,
    #[command(flatten)]
    pub to: Destination,
}

#[derive(Args)]
pub struct Schema {
    /// A Schemer file, or a schema in JSON or binary [default: standard input]
    pub input: Option<PathBuf>,
    /// Write the binary form
    #[arg(long)]
    pub binary: bool,
    /// Print the fingerprint
    #[arg(long, conflicts_with_all = ["binary", "format"])]
    pub fingerprint: bool,
    /// Read and write the Go library's JSON and binary forms
    #[arg(long, value_name = "F", value_parser = ["go"])]
    pub format: Option<String>,
    /// Which part of a file, as `inspect` numbers them [default: the last]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub part: Option<u32>,
    #[command(flatten)]
    pub to: Destination,
}

#[derive(Args)]
pub struct Check {
    /// The schema that data is written in; for a Schemer file, each of its schemas
    pub writer: PathBuf,
    /// The schema to read it in
    pub reader: PathBuf,
    /// Allow conversions between numbers, strings and bools
    #[arg(long)]
    pub weak: bool,
}

#[derive(Args)]
pub struct Inspect {
    /// A Schemer file
    pub file: PathBuf,
    /// Print every byte with its meaning
    #[arg(long)]
    pub hex: bool,
    /// List every block and field, however many
    #[arg(long, conflicts_with = "hex")]
    pub all: bool,
}

#[derive(Args)]
pub struct Recover {
    /// A damaged Schemer file
    pub file: PathBuf,
    /// A schema for blocks that have lost theirs; may be repeated
    #[arg(long, value_name = "FILE")]
    pub schema: Vec<PathBuf>,
    /// The new file
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
}

#[derive(Args)]
pub struct Destination {
    /// Where to write; it is changed only on success [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    File,
    Raw,
    Go,
    Display,
    Coda,
    CodaFlat,
    Orient,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum InferFormat {
    File,
    Raw,
    Go,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Compression {
    None,
    Lz4,
    Zstd,
    Brotli,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Layout {
    Rows,
    Columns,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Effort {
    Fast,
    Compact,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().unwrap_or_default().get_name())
    }
}

impl Format {
    pub fn coda_layout(self) -> coda::Layout {
        match self {
            Self::CodaFlat => coda::Layout::Flat,
            _ => coda::Layout::Nested,
        }
    }

    /// Refuses a flag that was given but is for other formats.
    pub fn allow(self, flags: &[(&str, bool, &[Self])]) -> Outcome {
        for &(flag, is_given, formats) in flags {
            if is_given && !formats.contains(&self) {
                let names: Vec<_> = formats.iter().map(Self::to_string).collect();
                return Err(Failure::usage(format!(
                    "{flag} does not apply to the {self} format, only to: {}",
                    names.join(", ")
                )));
            }
        }
        Ok(())
    }
}

#[derive(Clone)]
pub struct Paths(pub Vec<String>);

/// Splits at commas, but not at `\,`.
fn paths(text: &str) -> Result<Paths, &'static str> {
    let mut paths: Vec<String> = Vec::new();
    for piece in text.split(',') {
        match paths.last_mut().filter(|last| last.ends_with('\\')) {
            Some(last) => last.replace_range(last.len() - 1.., &format!(",{piece}")),
            None => paths.push(piece.into()),
        }
    }
    if paths.iter().any(String::is_empty) {
        return Err("a field's name is empty");
    }
    Ok(Paths(paths))
}

fn size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a whole number, perhaps followed by K, M or G";
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit: usize = match text[digits.len()..].to_lowercase().as_str() {
        "" | "b" => 1,
        "k" | "kb" | "kib" => 1 << 10,
        "m" | "mb" | "mib" => 1 << 20,
        "g" | "gb" | "gib" => 1 << 30,
        _ => return Err(EXPECTED),
    };
    let number: usize = digits.trim_end().parse().map_err(|_| EXPECTED)?;
    number.checked_mul(unit).ok_or(EXPECTED)
}
