//! The groups of cases, one module each.

mod columns;
mod display;
mod evolution;
mod files;
mod mixes;
mod orient;
mod rows;
mod scaling;
mod serde;
mod wide;

use schemer_bench_harness::Group;

/// Every group, in the order of the report.
pub const GROUPS: &[Group] = &[
    rows::GROUP,
    columns::GROUP,
    evolution::GROUP,
    serde::GROUP,
    files::GROUP,
    display::GROUP,
    orient::GROUP,
    scaling::GROUP,
];
