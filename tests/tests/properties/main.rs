//! What holds for random schemas, values and changes.
//!
//! `SCHEMER_EFFORT=100 cargo test --release -p schemer-tests --test properties` tries
//! 100 times as many seeds.

mod column_limits;
mod derived;
mod dynamic;
mod same_limits;
mod types;

use std::panic::{AssertUnwindSafe, catch_unwind};

use schemer_core::{Effort, ErrorKind, Options, Schema, Value};
use schemer_tests::paths::Outcome;
use schemer_tests::random::Source;

/// Whether a seed gave a case that could be tried, or else how the case failed.
type Tried = Result<bool, String>;

/// Tries `count` seeds, and reports the failure that is shortest to tell.
fn for_seeds(count: u64, check: impl Fn(&mut Source<'_>) -> Tried) {
    let effort = std::env::var("SCHEMER_EFFORT").map_or(1, |text| text.parse().unwrap());
    let (mut tried, mut failures) = (0, Vec::new());
    for seed in 0..count * effort {
        match catch_unwind(AssertUnwindSafe(|| check(&mut Source::from_seed(seed)))) {
            Ok(Ok(was_tried)) => tried += u64::from(was_tried),
            Ok(Err(failure)) => failures.push(format!("seed {seed}: {failure}")),
            Err(_) => panic!("seed {seed} panicked"),
        }
    }
    if let Some(shortest) = failures.iter().min_by_key(|failure| failure.len()) {
        panic!("{} seeds failed, such as {shortest}", failures.len());
    }
    assert!(tried * 4 >= count * effort, "only {tried} seeds gave a case");
}

fn any_options(source: &mut Source<'_>) -> Options {
    Options::new()
        .with_effort(source.pick(&[Effort::Fast, Effort::Compact]))
        .with_shared_prefixes(source.one_in(2))
        .with_weak(source.one_in(3))
}

/// The element alone, or an array of it in rows or in columns.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Frame {
    Alone,
    Rows,
    Columns,
}

impl Frame {
    /// The writer's and the reader's.
    fn any_pair(source: &mut Source<'_>) -> (Self, Self) {
        use Frame::{Alone, Columns, Rows};
        source.pick(&[(Alone, Alone), (Alone, Alone), (Columns, Columns), (Columns, Rows), (Rows, Columns)])
    }

    fn around(self, element: &Schema) -> Schema {
        match self {
            Self::Alone => element.clone(),
            Self::Rows => Schema::array(element.clone()).unwrap(),
            Self::Columns => Schema::column_array(element.clone()).unwrap(),
        }
    }
}

/// Checks that every outcome is the first one's value, or that all fail. Where a value has several
/// faults, which one is found first depends on the order of reading.
fn agree(outcomes: &[Outcome]) -> Result<(), String> {
    let (first_way, first) = &outcomes[0];
    for (way, outcome) in outcomes {
        let same = match (first, outcome) {
            (Ok(a), Ok(b)) => a == b || with_sorted_maps(a) == with_sorted_maps(b),
            (a, b) => a.is_err() && b.is_err(),
        };
        if !same {
            return Err(format!("{first_way} gives {first:?}\n{way} gives {outcome:?}"));
        }
    }
    Ok(())
}

/// Checks that sound bytes failed, if they did, only in ways that a rule gives.
fn blame_only_rules(outcomes: &[Outcome]) -> Result<(), String> {
    use ErrorKind::*;
    let is_a_rule =
        |kind| [OutOfRange, UnexpectedNull, UnknownCase, MissingField, DuplicateKey, Incompatible].contains(&kind);
    match outcomes.iter().find(|(_, outcome)| outcome.as_ref().is_err_and(|error| !is_a_rule(error.kind()))) {
        Some((way, outcome)) => Err(format!("{way} gives {outcome:?}")),
        None => Ok(()),
    }
}

/// A Rust map has an order of its own.
fn with_sorted_maps(value: &Value) -> Value {
    match value.untyped() {
        Value::Array(items) => Value::Array(items.iter().map(with_sorted_maps).collect()),
        Value::Object(fields) => {
            Value::object(fields.iter().map(|(name, value)| (name.clone(), with_sorted_maps(value))))
        }
        Value::Case(name, data) => Value::Case(name.clone(), Box::new(with_sorted_maps(data))),
        Value::Map(entries) => {
            let entry = |(key, value): &(_, _)| (with_sorted_maps(key), with_sorted_maps(value));
            let mut entries: Vec<_> = entries.iter().map(entry).collect();
            entries.sort();
            Value::Map(entries)
        }
        other => other.clone(),
    }
}
