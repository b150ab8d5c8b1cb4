//! Settings for reading.

use std::ops::Range;

use arrow_schema::TimeUnit;
use schemer_core::{Options, Schema};

use crate::hints::Hints;

/// What to read from a file, and as which Arrow types.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) schema: Option<Schema>,
    pub(crate) columns: Option<Vec<String>>,
    pub(crate) range: Option<Range<u64>>,
    pub(crate) json_columns: Vec<String>,
    pub(crate) time_unit: Option<TimeUnit>,
    pub(crate) truncates_times: bool,
    pub(crate) decimal_scale: Option<i8>,
    pub(crate) hints: Option<Hints>,
    pub(crate) options: Options,
}

impl ReadOptions {
    /// Every column of every record, under a schema that holds all the parts.
    pub fn new() -> Self {
        Self::default()
    }

    /// Resolves every part against this schema, as a reader of a Rust type would.
    #[must_use]
    pub fn with_schema(mut self, schema: &Schema) -> Self {
        self.schema = Some(schema.clone());
        self
    }

    /// Reads only these columns, in this order, and jumps the others. With none, batches only count rows.
    #[must_use]
    pub fn with_columns(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.columns = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Reads only the blocks that begin in this range of each file's bytes. However a file is cut into
    /// ranges, each record is in just one, and every range has the same Arrow schema.
    #[must_use]
    pub fn with_range(mut self, bytes: Range<u64>) -> Self {
        self.range = Some(bytes);
        self
    }

    /// Reads these columns as JSON text, which holds any value.
    #[must_use]
    pub fn with_json_columns(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.json_columns = names.into_iter().map(Into::into).collect();
        self
    }

    /// Sets the unit of timestamps, times of day and durations. The default is the unit that a column was
    /// written from, or else nanoseconds. A value that does not fit the unit exactly is an error.
    #[must_use]
    pub fn with_time_unit(mut self, unit: TimeUnit) -> Self {
        self.time_unit = Some(unit);
        self
    }

    /// Drops the digits of a time that are finer than its unit, in place of that error.
    #[must_use]
    pub fn with_truncated_times(mut self, truncated: bool) -> Self {
        self.truncates_times = truncated;
        self
    }

    /// Sets how many of a decimal's 38 digits follow the point. The default is the type that a column was
    /// written from, or else 18. A value that does not fit exactly is an error.
    #[must_use]
    pub fn with_decimal_scale(mut self, scale: i8) -> Self {
        self.decimal_scale = Some(scale);
        self
    }

    /// Sets limits, weak rules, or a registry whose JSON forms are used.
    #[must_use]
    pub fn with_options(mut self, options: &Options) -> Self {
        self.options = options.clone();
        self
    }

    /// Uses these hints in place of the files' own.
    #[doc(hidden)]
    #[must_use]
    pub fn with_hints(mut self, hints: &Hints) -> Self {
        self.hints = Some(hints.clone());
        self
    }
}
