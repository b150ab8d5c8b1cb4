//! The commands.

mod flags;
mod values;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

pub use self::flags::{Check, Decode, Encode, Generate, Infer, Inspect, JsonArgs, Merge, Recover, Schema, StorageArgs};
use self::values::size;
pub use self::values::{Compression, Effort, Format, InferFormat, Language, Layout, SchemaFormat, Winner};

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
  schemer encode logs/*.jsonl.gz --skip-bad-lines -c zstd -o logs.smr
  schemer encode response.json --records data.items -o items.smr
  tail -f app.jsonl | schemer encode --schema app.schema.json --append -o app.smr
  schemer encode order.json --format raw --schema order.schema.json -o order.bin
  echo '{\"n\": 1}' | schemer encode --format display")]
    Encode(Encode),
    /// Turn bytes into JSON
    #[command(after_help = "\
Examples:
  schemer decode orders.smr -p
  schemer decode orders.smr --fields id,buyer.name --lines
  schemer decode may.smr june.smr --skip 1000 --limit 10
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
    /// Print how many records files hold
    #[command(after_help = "Examples:\n  schemer count orders.smr")]
    Count {
        /// Schemer files [default: standard input]
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Join files and their parts under one schema
    #[command(after_help = "\
Examples:
  schemer merge may.smr june.smr -o summer.smr
  schemer merge live.smr --layout columns --effort compact -c zstd -o archive.smr")]
    Merge(Merge),
    /// Print types that read a schema's data
    #[command(after_help = "\
Examples:
  schemer gen --lang rust orders.smr --name Order -o src/order.rs
  schemer gen --lang ts order.schema.json --name Order -o src/order.ts
  schemer infer orders.json | schemer gen --lang rust")]
    Gen(Generate),
    /// Check every checksum and record of files; exit 1 if one is damaged
    #[command(after_help = "Examples:\n  schemer verify orders.smr")]
    Verify {
        /// Schemer files [default: standard input]
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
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
