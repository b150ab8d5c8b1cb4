//! Writing files.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use arrow_array::RecordBatchReader;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use schemer_arrow::__internal::PYTHON_INFERRED_KEY;
use schemer_arrow::BatchWriter;
use schemer_core::__internal::json::{INFERRED_KEY, is_marked};
use schemer_core::__internal::{Walk, ending_of};
use schemer_core::file::{self, Compression, Layout, WriteOptions, Writer};
use schemer_core::{Effort, Value};

use crate::capsule::{arrow_exception, import_stream};
use crate::errors::Raise;
use crate::from_python::FromPython;
use crate::options::{Options, core_options};
use crate::schema::Schema;

/// How many rows of a batch are written between two looks for a signal.
const ROWS_AT_ONCE: usize = 16_384;

/// How long records are converted before they are written, which bounds the memory that they take.
const CONVERTING_TIME: Duration = Duration::from_millis(10);

/// A table's columns repeat their values over far more records than a service's block of 1 MiB holds.
const COMPACT_BLOCK_SIZE: usize = 16 << 20;

/// The keyword arguments of `pyschemer.write`.
#[derive(FromPyObject)]
struct Settings {
    append: bool,
    layout: String,
    compact: bool,
    compression: Option<String>,
    level: Option<i32>,
    block_size: Option<usize>,
    metadata: BTreeMap<String, Vec<u8>>,
    options: Option<Options>,
}

/// A file to write to, and how. Whatever fails is taken back.
#[pyclass(frozen, module = "pyschemer._native")]
pub struct Sink {
    path: PathBuf,
    /// The path that errors give, which is not that of a temporary file.
    name: PathBuf,
    appends: bool,
    options: WriteOptions,
}

#[pymethods]
impl Sink {
    #[new]
    fn new(path: PathBuf, name: PathBuf, settings: Settings) -> PyResult<Self> {
        let layout = match &*settings.layout {
            "columns" => Layout::Columns,
            "rows" => Layout::Rows,
            other => return Err(PyValueError::new_err(format!("layout is {other:?}, not columns or rows"))),
        };
        let compression = match settings.compression.as_deref() {
            None | Some("none") => Compression::None,
            Some("lz4") => Compression::Lz4,
            Some("zstd") => Compression::Zstd,
            Some("brotli") => Compression::Brotli,
            Some(other) => {
                return Err(PyValueError::new_err(format!("compression is {other:?}, not lz4, zstd or brotli")));
            }
        };
        let effort = if settings.compact { Effort::Compact } else { Effort::Fast };
        let mut options = WriteOptions::new()
            .with_layout(layout)
            .with_compression(compression)
            .with_options(&core_options(settings.options.as_ref()).with_effort(effort));
        if let Some(level) = settings.level {
            options = options.with_level(level);
        }
        let is_compact = settings.compact && layout == Layout::Columns;
        if let Some(bytes) = settings.block_size.or(is_compact.then_some(COMPACT_BLOCK_SIZE)) {
            options = options.with_block_size(bytes);
        }
        for (key, value) in settings.metadata {
            options = options.with_metadata(key, value);
        }
        Ok(Self { path, name, appends: settings.append, options })
    }

    fn write_arrow(&self, data: &Bound<'_, PyAny>, schema: Option<&Schema>) -> PyResult<usize> {
        let py = data.py();
        let name = Some(&*self.name);
        let mut stream = import_stream(data)?;
        let columns = stream.schema();
        let options = schema.map_or(self.options.clone(), |given| self.options.clone().with_schema(&given.schema));
        let open = if self.appends { BatchWriter::append } else { BatchWriter::create };
        let mut writer = py.detach(|| open(&self.path, &columns, &options)).raise_in(name)?;
        let mut count = 0;
        let mut write_all = || {
            while let Some(batch) = py.detach(|| stream.next()) {
                py.check_signals()?;
                let batch = batch.map_err(arrow_exception)?;
                for start in (0..batch.num_rows()).step_by(ROWS_AT_ONCE) {
                    let rows = batch.slice(start, ROWS_AT_ONCE.min(batch.num_rows() - start));
                    py.detach(|| writer.write(&rows)).raise_in(name)?;
                    py.check_signals()?;
                }
                count += batch.num_rows();
            }
            py.detach(|| writer.sync()).raise_in(name)
        };
        match write_all() {
            Ok(()) => writer.finish().map(|_| count).raise_in(name),
            Err(error) => writer.abandon().raise_in(name).and(Err(error)),
        }
    }

    fn write_records(&self, records: &Bound<'_, PyAny>, schema: &Schema) -> PyResult<usize> {
        let name = Some(&*self.name);
        let mut options = self.options.clone().with_schema(&schema.schema);
        if let Some(hints) = &schema.hints {
            options = hints.store(options).raise()?;
        }
        if schema.is_inferred {
            options = options.with_metadata(PYTHON_INFERRED_KEY, schema.schema.fingerprint().to_string());
        }
        let open = if self.appends { Writer::append_with } else { Writer::create_with };
        let mut writer = records.py().detach(|| open(&self.path, &options)).raise_in(name)?;
        match self.add_records(records, schema, &mut writer) {
            Ok(count) => writer.finish().map(|_| count).raise_in(name),
            Err(error) => writer.abandon().raise_in(name).and(Err(error)),
        }
    }
}

impl Sink {
    fn add_records(&self, records: &Bound<'_, PyAny>, schema: &Schema, writer: &mut Writer<Value>) -> PyResult<usize> {
        let py = records.py();
        let name = Some(&*self.name);
        let converter = FromPython::new(schema.shapes(py)?);
        let walk = Walk::new(self.options.options().limits());
        let mut values = Vec::new();
        let mut since = Instant::now();
        let mut count = 0;
        for record in records.try_iter()? {
            values.push(converter.root(&record?, walk).map_err(|failure| failure.in_item(count).into_exception(name))?);
            count += 1;
            if since.elapsed() > CONVERTING_TIME {
                py.detach(|| values.drain(..).try_for_each(|value| writer.write(&value))).raise_in(name)?;
                py.check_signals()?;
                since = Instant::now();
            }
        }
        py.detach(|| values.iter().try_for_each(|value| writer.write(value)).and_then(|()| writer.sync()))
            .raise_in(name)?;
        Ok(count)
    }
}

/// The schema that a file ends with, unless that was inferred or there is no such file.
#[pyfunction]
pub fn declared_schema(path: PathBuf, options: Option<Options>) -> Option<Schema> {
    // What is wrong with the file is for the writer to report.
    let part = ending_of(File::open(path).ok()?, core_options(options.as_ref()).limits()).ok()??.part;
    let is_inferred = is_marked(&part, INFERRED_KEY) || is_marked(&part, PYTHON_INFERRED_KEY);
    (!is_inferred).then(|| Schema::new(part.schema().clone()))
}

/// Keeps other writers from a file that is about to be replaced, since their records would be lost.
#[pyclass(module = "pyschemer._native")]
pub struct Lock(Option<file::Lock>);

#[pymethods]
impl Lock {
    #[new]
    fn new(path: PathBuf) -> PyResult<Self> {
        let path: &Path = &path;
        file::Lock::open(path, OpenOptions::new().write(true)).map(|lock| Self(Some(lock))).raise_in(Some(path))
    }

    fn close(&mut self) {
        self.0 = None;
    }
}
