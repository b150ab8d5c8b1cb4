//! Files as Arrow batches.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use arrow_array::{RecordBatch, RecordBatchIterator};
use arrow_schema::{ArrowError, TimeUnit};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use schemer_arrow::{BatchReader, ReadOptions};

use crate::capsule::export_stream;
use crate::errors::Raise;
use crate::options::{Options, core_options};
use crate::records::Records;
use crate::schema::Schema;

/// Looking for signals needs the interpreter, which a busy thread gives up only every few milliseconds.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// The keyword arguments of `pyschemer.open`.
#[derive(FromPyObject)]
struct Settings<'py> {
    schema: Option<Bound<'py, Schema>>,
    columns: Option<Vec<String>>,
    byte_range: Option<(u64, u64)>,
    json_columns: Vec<String>,
    time_unit: Option<String>,
    truncate_times: bool,
    decimal_scale: Option<i8>,
    options: Option<Options>,
}

impl Settings<'_> {
    fn read_options(&self) -> PyResult<ReadOptions> {
        let mut options = ReadOptions::new()
            .with_json_columns(&self.json_columns)
            .with_truncated_times(self.truncate_times)
            .with_options(&core_options(self.options.as_ref()));
        if let Some(given) = self.schema.as_ref().map(Bound::get) {
            options = options.with_schema(&given.schema);
            if let Some(hints) = &given.hints {
                options = options.with_hints(hints);
            }
        }
        if let Some(columns) = &self.columns {
            options = options.with_columns(columns);
        }
        if let Some((start, end)) = self.byte_range {
            options = options.with_range(start..end);
        }
        if let Some(scale) = self.decimal_scale {
            options = options.with_decimal_scale(scale);
        }
        Ok(match self.time_unit.as_deref() {
            None => options,
            Some("s") => options.with_time_unit(TimeUnit::Second),
            Some("ms") => options.with_time_unit(TimeUnit::Millisecond),
            Some("us") => options.with_time_unit(TimeUnit::Microsecond),
            Some("ns") => options.with_time_unit(TimeUnit::Nanosecond),
            Some(other) => return Err(PyValueError::new_err(format!("time_unit is {other:?}, not s, ms, us or ns"))),
        })
    }
}

/// Looks for signals from work that has released the interpreter.
struct Signals {
    /// The thread that came from Python. Another might wait for ever for the interpreter, and gets no signals anyway.
    thread: ThreadId,
    checked: Instant,
}

impl Signals {
    fn new() -> Self {
        Self { thread: thread::current().id(), checked: Instant::now() }
    }

    fn check(&mut self) -> PyResult<()> {
        if self.checked.elapsed() < SIGNAL_INTERVAL || thread::current().id() != self.thread {
            return Ok(());
        }
        let result = Python::attach(|py| py.check_signals());
        self.checked = Instant::now();
        result
    }
}

#[pyclass(frozen, module = "pyschemer._native")]
pub struct Table {
    pub table: schemer_arrow::Table,
    pub paths: Vec<PathBuf>,
    pub range: (u64, u64),
    pub has_given_schema: bool,
    pub options: schemer_core::Options,
}

#[pymethods]
impl Table {
    #[new]
    fn new(py: Python<'_>, paths: Vec<PathBuf>, settings: Settings<'_>) -> PyResult<Self> {
        let options = settings.read_options()?;
        let mut signals = Signals::new();
        let mut signalled = Ok(());
        let table = py.detach(|| {
            schemer_arrow::Table::open_with(&paths, &options, &mut || {
                signalled = signals.check();
                signalled.is_ok()
            })
        });
        signalled?;
        Ok(Self {
            table: table.raise()?,
            paths,
            range: settings.byte_range.unwrap_or((0, u64::MAX)),
            has_given_schema: settings.schema.is_some(),
            options: core_options(settings.options.as_ref()),
        })
    }

    fn schema(&self) -> Schema {
        Schema::of_table(&self.table)
    }

    fn records(this: Bound<'_, Self>) -> Records {
        Records::new(this.unbind())
    }

    fn batches(&self, columns: Option<Vec<String>>) -> PyResult<Batches> {
        let batches = match columns {
            Some(columns) => self.table.select(columns).raise()?.batches(),
            None => self.table.batches(),
        };
        Ok(Batches(Mutex::new(batches)))
    }

    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let mut batches = self.table.batches();
        let mut signals = Signals::new();
        // The consumer calls this from C, which a panic must not reach.
        let next = move || {
            if let Err(raised) = signals.check() {
                // A stream can only pass on a message, which the consumer raises as an error of its own.
                let message = Python::attach(|py| format!("reading was interrupted by {}", raised.get_type(py)));
                return Some(Err(ArrowError::ExternalError(message.into())));
            }
            let next = catch_unwind(AssertUnwindSafe(|| batches.next()));
            let next = next.unwrap_or_else(|_| Some(Err(ArrowError::ExternalError("pyschemer has a bug".into()))));
            // A C string cannot hold a NUL, and a name in a message may have one.
            next.map(|batch| batch.map_err(|error| ArrowError::ExternalError(c_message(&error).into())))
        };
        export_stream(py, RecordBatchIterator::new(std::iter::from_fn(next), self.table.schema()))
    }
}

fn c_message(error: &ArrowError) -> String {
    let message = if let ArrowError::ExternalError(cause) = error { cause.to_string() } else { error.to_string() };
    message.replace('\0', "\\0")
}

#[pyclass(module = "pyschemer._native")]
pub struct Batches(Mutex<BatchReader>);

#[pymethods]
impl Batches {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self, py: Python<'_>) -> PyResult<Option<Batch>> {
        py.check_signals()?;
        let reader = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        Ok(py.detach(|| reader.read()).raise()?.map(Batch))
    }
}

/// Some rows of a table, for any library that takes an Arrow stream.
#[pyclass(frozen, module = "pyschemer")]
pub struct Batch(RecordBatch);

#[pymethods]
impl Batch {
    fn __len__(&self) -> usize {
        self.0.num_rows()
    }

    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        // The protocol lets a producer keep its own schema.
        let _ = requested_schema;
        export_stream(py, RecordBatchIterator::new([Ok(self.0.clone())], self.0.schema()))
    }
}
