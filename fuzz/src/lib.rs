//! What each fuzz target does with its input. A panic is a finding.

mod coders;
mod derived;
mod dynamic;
mod files;
mod foreign;
mod outcome;
mod schemas;
mod types;

pub use derived::{columns, rows};
pub use dynamic::{resolve, values};
pub use files::{file, stream};
pub use foreign::{coda, display, go, orient};
pub use schemas::{json, schema};

use schemer_core::{Limits, Options};

/// Limits that keep each run short, so that a slow or large one is a finding.
fn options() -> Options {
    let limits = Limits::new().with_allocation(2 << 20).with_empty_items(2000).with_frame(1 << 18);
    Options::new().with_limits(limits)
}

/// The first byte, which chooses what a target does, and the rest.
fn mode(input: &[u8]) -> (u8, &[u8]) {
    input.split_first().map_or((0, input), |(mode, rest)| (*mode, rest))
}

/// A part whose length is in the first byte, and the rest.
fn part(input: &[u8]) -> (&[u8], &[u8]) {
    let (len, rest) = mode(input);
    rest.split_at(rest.len().min(len.into()))
}
