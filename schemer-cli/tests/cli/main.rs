//! Runs the `schemer` command as a user would.

mod append;
mod damage;
mod fields;
mod formats;
mod inspect;
#[cfg(unix)]
mod output;
mod round_trip;
mod sandbox;
mod schemas;
mod usage;
