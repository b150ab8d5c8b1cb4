//! Runs the `schemer` command as a user would.

mod append;
mod compressed;
mod damage;
mod fields;
mod formats;
mod generate;
mod inspect;
#[cfg(unix)]
mod live;
mod logs;
mod merge;
#[cfg(unix)]
mod output;
mod round_trip;
mod sandbox;
mod schemas;
mod several;
mod usage;
