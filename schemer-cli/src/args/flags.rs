//! The flags of each command.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::values::{
    Compression, Effort, Format, InferFormat, Language, Layout, Paths, SchemaFormat, Winner, paths, type_name,
};
use crate::failure::Outcome;

#[derive(Args)]
pub struct Encode {
    #[command(flatten)]
    pub json: JsonArgs,
    /// The schema of one record; with raw and go, of the whole value [default: inferred]
    #[arg(long, value_name = "FILE")]
    pub schema: Option<PathBuf>,
    /// What to write
    #[arg(long, value_name = "F", default_value = "file")]
    pub format: Format,
    #[command(flatten)]
    pub storage: StorageArgs,
    /// Add the records to the file OUT, creating it if need be
    #[arg(long, requires = "output")]
    pub append: bool,
    /// OrientDB's global property table, as JSON
    #[arg(long, value_name = "FILE")]
    pub properties: Option<PathBuf>,
    #[command(flatten)]
    pub to: Destination,
}

#[derive(Args)]
pub struct Decode {
    /// Encoded data [default: standard input]
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// The writer's schema, for raw and go
    #[arg(long, value_name = "FILE")]
    pub schema: Option<PathBuf>,
    /// Read the data as this schema
    #[arg(long, value_name = "FILE")]
    pub reader: Option<PathBuf>,
    /// The form of --reader's schema [default: schemer]
    #[arg(long, value_name = "F", requires = "reader")]
    pub reader_format: Option<SchemaFormat>,
    /// Let --reader convert between numbers, strings and bools
    #[arg(long, requires = "reader")]
    pub weak: bool,
    /// Print only these fields; a path passes through arrays
    #[arg(long, value_name = "a,b.c", value_parser = paths, value_hint = ValueHint::Other)]
    pub fields: Vec<Paths>,
    /// Pass over the first N records, without reading them if the input can seek
    #[arg(long, value_name = "N")]
    pub skip: Option<u64>,
    /// Print at most N records
    #[arg(long, value_name = "N")]
    pub limit: Option<u64>,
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
    #[command(flatten)]
    pub json: JsonArgs,
    /// What the schema is for
    #[arg(long, value_name = "F", default_value = "file")]
    pub format: InferFormat,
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
    /// The form of both schemas
    #[arg(long, value_name = "F", default_value = "schemer")]
    pub format: SchemaFormat,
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
    /// List every part, block and field, however many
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
pub struct Merge {
    /// Schemer files. The result is stored as the first is, unless a flag says otherwise
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// The schema of the result, which must keep every value [default: one that does]
    #[arg(long, value_name = "FILE")]
    pub schema: Option<PathBuf>,
    #[command(flatten)]
    pub storage: StorageArgs,
    /// The new file
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
}

#[derive(Args)]
pub struct Generate {
    /// A Schemer file, or a schema in JSON or binary [default: standard input]
    pub schema: Option<PathBuf>,
    /// The language of the types
    #[arg(long)]
    pub lang: Language,
    /// What to call the type of a whole record
    #[arg(long, default_value = "Record", value_parser = type_name, value_hint = ValueHint::Other)]
    pub name: String,
    #[command(flatten)]
    pub to: Destination,
}

/// JSON inputs, and how to find their records.
#[derive(Args)]
pub struct JsonArgs {
    /// JSON or JSON Lines, perhaps in gzip or zstd [default: standard input]
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Take the input as JSON Lines, even if it is a single array
    #[arg(long)]
    pub lines: bool,
    /// The records are the elements of the array at this path; `.` is the top level
    #[arg(long, value_name = "a.b", conflicts_with_all = ["lines", "skip_bad_lines"], value_hint = ValueHint::Other)]
    pub records: Option<String>,
    /// Which value to keep, where an object has a key twice [default: an error]
    #[arg(long, value_name = "WHICH")]
    pub repeated_keys: Option<Winner>,
    /// Pass over lines that are not JSON or do not fit the schema, and say how many there were
    #[arg(long)]
    pub skip_bad_lines: bool,
}

impl JsonArgs {
    /// Refuses what is about records, for a format that holds one value.
    pub fn allow_for(&self, format: Format) -> Outcome {
        format.allow(&[
            ("a second INPUT", self.inputs.len() > 1, &[Format::File]),
            ("--lines", self.lines, &[Format::File]),
            ("--records", self.records.is_some(), &[Format::File]),
            ("--skip-bad-lines", self.skip_bad_lines, &[Format::File]),
        ])
    }
}

#[derive(Args)]
pub struct StorageArgs {
    /// Compress a file or display text [default: none, or the file's own]
    #[arg(short, long, value_name = "ALGO", alias = "compress")]
    pub compression: Option<Compression>,
    /// The level of a file's zstd (up to 22) or brotli (0 to 11)
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub level: Option<i32>,
    /// How a file's blocks hold their records [default: rows, or the file's own]
    #[arg(long)]
    pub layout: Option<Layout>,
    /// How hard to work at packing columns [default: fast, or the file's own]
    #[arg(long)]
    pub effort: Option<Effort>,
}

#[derive(Args)]
pub struct Destination {
    /// Where to write; it is changed only on success [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
}
