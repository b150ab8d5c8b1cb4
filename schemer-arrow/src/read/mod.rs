//! From a file to batches. `schemer-core` fills vectors, and the modules here make arrays of them.

mod arrays;
mod hooks;
mod slots;
mod unchecked;
mod vectors;

use std::collections::VecDeque;
use std::fmt;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;

use arrow_array::{RecordBatch, RecordBatchOptions, RecordBatchReader};
use arrow_schema::{ArrowError, SchemaRef};
use schemer_core::__internal::{VectorBatch, VectorLayout, VectorReader};
use schemer_core::Registry;

use self::arrays::Builder;
use crate::error::{Error, Result, from_arrow};
use crate::hooks::registry_of;
use crate::mapping::Form;
use crate::table::Scan;

pub(crate) trait Source: Read + Seek + Send {}

impl<S: Read + Seek + Send> Source for S {}

pub(crate) enum Input {
    Path(PathBuf),
    Open(Box<dyn Source>),
}

/// Reads records as batches. A batch is one block of the file, or a few small ones.
///
/// An error ends the reading. It is an [`ArrowError::ExternalError`] that holds an [`Error`].
pub struct BatchReader {
    inputs: VecDeque<Input>,
    current: Option<FileBatches<Box<dyn Source>>>,
    /// That of the current file.
    path: Option<PathBuf>,
    scan: Scan,
}

impl BatchReader {
    pub(crate) fn of(inputs: VecDeque<Input>, scan: Scan) -> Self {
        Self { inputs, current: None, path: None, scan }
    }

    /// The next batch, as the iterator gives it, but with this crate's own error.
    ///
    /// # Errors
    ///
    /// - Those of [`schemer_core::file::Reader::read`].
    /// - `OutOfRange` if a value does not fit its Arrow type exactly. The message names the option that helps.
    pub fn read(&mut self) -> Result<Option<RecordBatch>> {
        self.advance().map_err(|error| {
            self.inputs.clear();
            self.current = None;
            Error::new(error, self.path.as_deref())
        })
    }

    fn advance(&mut self) -> schemer_core::Result<Option<RecordBatch>> {
        loop {
            if let Some(current) = &mut self.current
                && let Some(batch) = current.read(&self.scan)?
            {
                return Ok(Some(batch));
            }
            self.current = None;
            let source: Box<dyn Source> = match self.inputs.pop_front() {
                Some(Input::Path(path)) => Box::new(File::open(self.path.insert(path))?),
                Some(Input::Open(source)) => source,
                None => return Ok(None),
            };
            self.current = Some(FileBatches::new(source, &self.scan)?);
        }
    }
}

impl Iterator for BatchReader {
    type Item = Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().map_err(Into::into).transpose()
    }
}

impl RecordBatchReader for BatchReader {
    fn schema(&self) -> SchemaRef {
        self.scan.schema.clone()
    }
}

impl fmt::Debug for BatchReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BatchReader").field("columns", self.scan.schema.fields()).finish_non_exhaustive()
    }
}

/// Reads all of a source, and keeps nothing.
pub(crate) fn read_through(source: impl Read + Seek, scan: &Scan) -> Result<()> {
    let mut batches = FileBatches::new(source, scan)?;
    while batches.read(scan)?.is_some() {}
    Ok(())
}

struct FileBatches<R> {
    vectors: VectorReader<R>,
    registry: Registry,
}

impl<R: Read + Seek> FileBatches<R> {
    fn new(mut source: R, scan: &Scan) -> schemer_core::Result<Self> {
        let root = &scan.layout.root;
        let mut wanted = scan.columns.clone();
        wanted.sort_unstable();
        wanted.dedup();
        let can_jump = scan.layout.is_spread && matches!(root.form, Form::Object) && wanted.len() < root.children.len();
        let layout = VectorLayout {
            schema: scan.layout.schema.clone(),
            empty: vectors::empty(root),
            fields: can_jump.then_some(wanted),
        };
        // A file that grows is read as far as it goes now, or appending it to itself would never end.
        let len = source.seek(SeekFrom::End(0))?;
        let range = scan.options.range.clone().unwrap_or(0..len);
        source.rewind()?;
        let guard = scan.clone();
        let mut vectors = VectorReader::new(source, layout, move |writer| guard.admit(writer), &scan.options.options)?;
        vectors.seek_range(range.start..range.end.min(len))?;
        Ok(Self { vectors, registry: registry_of(&scan.options.options) })
    }

    fn read(&mut self, scan: &Scan) -> schemer_core::Result<Option<RecordBatch>> {
        let Some(VectorBatch { vector, places }) = self.vectors.read()? else {
            return Ok(None);
        };
        let options = RecordBatchOptions::new().with_row_count(Some(vector.rows));
        let builder = Builder { options: &scan.options, registry: &self.registry };
        let columns = builder.columns(&scan.layout, vector, &scan.columns);
        let columns = columns.map_err(|fault| places.locate(fault.error, fault.slot))?;
        RecordBatch::try_new_with_options(scan.schema.clone(), columns, &options).map(Some).map_err(from_arrow)
    }
}
