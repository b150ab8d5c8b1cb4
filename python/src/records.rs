//! Files as Python's objects.

use std::fs::File;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use schemer_arrow::__internal::PYTHON_INFERRED_KEY;
use schemer_core::__internal::Walk;
use schemer_core::__internal::json::{INFERRED_KEY, is_marked};
use schemer_core::file::Reader;
use schemer_core::{Result, Schema, Value};

use crate::errors::exception;
use crate::shapes::Shapes;
use crate::table::Table;
use crate::to_python::{Memory, ToPython};

/// An iterator over a table's records.
#[pyclass(module = "pyschemer._native")]
pub struct Records(Mutex<State>);

struct State {
    table: Py<Table>,
    files: Files,
    /// How many of the block's records have been given.
    given: usize,
    shapes: Option<Arc<Shapes>>,
    memory: Memory,
}

/// The half of the work that needs no interpreter.
struct Files {
    /// What records are resolved to. Without it, each keeps the schema of its part.
    schema: Option<Schema>,
    /// The position of the current file.
    position: usize,
    reader: Option<Reader<Value>>,
    block: Vec<Value>,
    /// How many of the file's records came before the block.
    before: usize,
}

impl Records {
    pub fn new(table: Py<Table>) -> Self {
        let parts = table.get().table.parts();
        // Resolving would merge keys that differ only in case, and make floats of integers.
        let are_inferred =
            parts.iter().all(|part| is_marked(part, INFERRED_KEY) || is_marked(part, PYTHON_INFERRED_KEY));
        let is_resolved = table.get().has_given_schema || !are_inferred;
        let schema = is_resolved.then(|| table.get().table.record_schema().clone());
        let files = Files { schema, position: 0, reader: None, block: Vec::new(), before: 0 };
        Self(Mutex::new(State { table, files, given: 0, shapes: None, memory: Memory::default() }))
    }
}

impl Files {
    /// Reads the next block, and gives the schema of its records.
    fn refill(&mut self, table: &Table) -> Result<Option<Schema>> {
        self.before += self.block.len();
        self.block.clear();
        while let Some(path) = table.paths.get(self.position) {
            let reader = match &mut self.reader {
                Some(reader) => reader,
                None => self.reader.insert(open(File::open(path)?, self.schema.clone(), table)?),
            };
            if reader.read_block(&mut self.block)? {
                return Ok(Some(self.schema.as_ref().unwrap_or(reader.part().schema()).clone()));
            }
            self.reader = None;
            self.position += 1;
            self.before = 0;
        }
        Ok(None)
    }

    fn end(&mut self) {
        self.position = usize::MAX;
        self.reader = None;
        self.block.clear();
    }
}

fn open(file: File, schema: Option<Schema>, table: &Table) -> Result<Reader<Value>> {
    let len = file.metadata()?.len();
    let mut reader = match schema {
        None => Reader::with_options(file, &table.options),
        Some(schema) => {
            let guard = table.table.clone();
            Reader::with_reader_fn(file, move |writer| guard.admit(writer).map(|()| schema.clone()), &table.options)
        }
    }?;
    reader.seek_range(table.range.0..table.range.1.min(len))?;
    Ok(reader)
}

impl State {
    fn next<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let Self { table, files, given, shapes, memory } = self;
        let table = table.get();
        let path = |files: &Files| table.paths.get(files.position).map(|path| path.as_path());
        if *given >= files.block.len() {
            py.check_signals()?;
            *given = 0;
            let schema = py.detach(|| files.refill(table)).map_err(|error| {
                let raised = exception(&error, path(files));
                files.end();
                raised
            })?;
            *shapes = schema.map(|schema| memory.shapes(py, &schema)).transpose()?;
        }
        let (Some(shapes), Some(value)) = (shapes, files.block.get(*given)) else {
            return Ok(None);
        };
        let made = ToPython { py, shapes, memory }.root(value, Walk::new(table.options.limits()));
        let made = made.map_err(|failure| failure.in_item(files.before + *given).into_exception(path(files)))?;
        *given += 1;
        Ok(Some(made))
    }
}

#[pymethods]
impl Records {
    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).next(py)
    }
}
