//! From batches to a file.

mod cells;
mod types;

use std::fmt;
use std::fs::File;
use std::io::Write;
use std::path::Path;

use arrow_array::{Array, RecordBatch, StructArray};
use arrow_schema::{DataType, Field, Fields};
use schemer_core::file::{WriteOptions, Writer};
use schemer_core::{Schema, Value};

use self::cells::Cells;
use self::types::Planner;
use crate::error::{Error, Result, check_byte_order, incompatible};
use crate::hints::Hints;
use crate::mapping::{Layout, SCHEMA_KEY};
use crate::options::ReadOptions;

/// Writes batches as the records of a Schemer file.
///
/// The records get the schema that the [`WriteOptions`] give, if they give one. Otherwise batches that were
/// read from a Schemer file, and still have all its columns, get that file's schema. Any others get one that
/// follows from their Arrow types. The options also choose the layout: ask for columns if engines will read the file.
///
/// ```
/// use std::sync::Arc;
///
/// use schemer_arrow::BatchWriter;
/// use schemer_arrow::arrow_array::{ArrayRef, Int64Array, RecordBatch};
/// use schemer_core::file::{Layout, Reader, WriteOptions};
/// use schemer_core::prelude::*;
///
/// let ids: ArrayRef = Arc::new(Int64Array::from(vec![7, 8]));
/// let batch = RecordBatch::try_from_iter([("id", ids)])?;
/// let mut writer = BatchWriter::new(Vec::new(), &batch.schema(), &WriteOptions::new().with_layout(Layout::Columns))?;
/// writer.write(&batch)?;
/// let file = writer.finish()?;
///
/// #[derive(Schemer, Debug, PartialEq)]
/// struct Order {
///     id: u32,
/// }
/// assert_eq!(Reader::new(&file[..])?.read()?, Some(Order { id: 7 }));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct BatchWriter<W: Write = File> {
    records: Writer<Value, W>,
    fields: Fields,
    cells: Cells,
    /// Whether a record is made of all the columns. Otherwise it is the only one's value.
    is_spread: bool,
    /// How many rows have been written.
    rows: usize,
}

/// The schema that batches of this Arrow schema are written in, unless another is given.
pub fn schema_of(columns: &arrow_schema::Schema) -> Result<Schema> {
    Ok(BatchWriter::new(Vec::new(), columns, &WriteOptions::new())?.records.schema().clone())
}

impl BatchWriter {
    /// Creates the file at a path, or empties it.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new) and of [`Writer::create`].
    pub fn create(path: impl AsRef<Path>, columns: &arrow_schema::Schema, options: &WriteOptions) -> Result<Self> {
        let path = path.as_ref();
        Self::start(columns, options, |options| Writer::create_with(path, options))
            .map_err(|error| Error::new(error, Some(path)))
    }

    /// Adds to the file at a path, creating it if need be. If the schema is another, a new part begins.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new) and of [`Writer::append`].
    pub fn append(path: impl AsRef<Path>, columns: &arrow_schema::Schema, options: &WriteOptions) -> Result<Self> {
        let path = path.as_ref();
        Self::start(columns, options, |options| Writer::append_with(path, options))
            .map_err(|error| Error::new(error, Some(path)))
    }

    /// Ends the block, and waits until the disk has every record.
    ///
    /// # Errors
    ///
    /// Those of [`Writer::sync`].
    pub fn sync(&mut self) -> Result<()> {
        Ok(self.records.sync()?)
    }

    /// Ends the writer, and takes back what it has written since it was opened or last synced.
    ///
    /// # Errors
    ///
    /// Those of [`Writer::abandon`].
    pub fn abandon(self) -> Result<()> {
        Ok(self.records.abandon()?)
    }
}

impl<W: Write> BatchWriter<W> {
    /// Starts a file for batches that have these columns.
    ///
    /// # Errors
    ///
    /// - `InvalidSchema` if two columns, or two fields of a struct, have one name.
    /// - `Incompatible` if a column cannot go into the given schema, or has no field in it.
    /// - Those of [`Writer::with_options`].
    pub fn new(sink: W, columns: &arrow_schema::Schema, options: &WriteOptions) -> Result<Self> {
        Ok(Self::start(columns, options, |options| Writer::with_options(sink, options))?)
    }

    fn start(
        columns: &arrow_schema::Schema,
        options: &WriteOptions,
        open: impl FnOnce(&WriteOptions) -> schemer_core::Result<Writer<Value, W>>,
    ) -> schemer_core::Result<Self> {
        check_byte_order()?;
        let fields = columns.fields().clone();
        let hints = Hints::of_fields(&fields);
        let layout_of = |schema: &Schema| Layout::new(schema, &hints, &ReadOptions::new());
        let target = match options.schema() {
            Some(given) => Some(layout_of(given)?),
            None => (columns.metadata().get(SCHEMA_KEY))
                .and_then(|json| layout_of(&Schema::from_json(json).ok()?).ok())
                .filter(|layout| layout.fields() == fields),
        };
        let whole = Field::new("", DataType::Struct(fields.clone()), false);
        let is_spread = fields.len() != 1
            || target.as_ref().is_none_or(|target| target.is_spread || target.root.field.name() != fields[0].name());
        let source = if is_spread { &whole } else { &fields[0] };
        let (own, cells) = Planner::new(options.options()).plan(source, target.as_ref().map(|target| &target.root))?;
        let schema = target.map_or(own, |target| target.schema);
        let records = open(&hints.store(options.clone().with_schema(&schema))?)?;
        Ok(Self { records, fields, cells, is_spread, rows: 0 })
    }

    /// Adds a record for each row. If one cannot be written, those before it have been added.
    ///
    /// # Errors
    ///
    /// - `Incompatible` if the batch has other columns than the writer was made for.
    /// - Those of [`Writer::write`], for a value that the schema does not hold exactly, or a sink that fails.
    pub fn write(&mut self, batch: &RecordBatch) -> Result<()> {
        let is_same = |own: &Field, given: &Field| own.name() == given.name() && own.data_type() == given.data_type();
        let given = batch.schema_ref().fields();
        if given.len() != self.fields.len() || !self.fields.iter().zip(given).all(|(own, given)| is_same(own, given)) {
            return Err(incompatible("the batch has other columns than the writer was made for").into());
        }
        let whole = StructArray::from(batch.clone());
        let source: &dyn Array = if self.is_spread { &whole } else { batch.column(0) };
        for row in 0..batch.num_rows() {
            let record = self.cells.value(source, row).map_err(|error| error.in_item(self.rows))?;
            self.records.write(&record)?;
            self.rows += 1;
        }
        Ok(())
    }

    /// Writes what is left, and gives back the sink.
    ///
    /// # Errors
    ///
    /// Those of [`Writer::finish`].
    pub fn finish(self) -> Result<W> {
        Ok(self.records.finish()?)
    }
}

impl<W: Write> fmt::Debug for BatchWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BatchWriter").field("schema", self.records.schema()).finish_non_exhaustive()
    }
}
