//! The records that a writer holds until they make a block.

use alloc::vec::Vec;
use std::io::Write;

use super::batch::Batch;
use super::compress::Compressor;
use super::header::MAX_RECORDS;
use super::output::Output;
use super::{Layout, WriteOptions};
use crate::wire::Writer;
use crate::{Effort, Options, Result, Schema};

/// A block ends at this many values that take no bytes, since its size does not bound them.
const MAX_EMPTY_ITEMS: u64 = 1 << 20;

/// At least what a value in a column takes as a `Value`, with its field's name.
const VALUE_SIZE: u64 = 64;

pub struct Pending {
    pub schema: Schema,
    /// Without the registry, as a file must be readable with none.
    pub options: Options,
    pub block_size: usize,
    pub max_records: usize,
    /// The records as rows, whichever layout is wanted. Encoding a row shows that the record is sound
    /// before any column is touched, and the rows are written instead if the columns pass a limit.
    pub rows: Vec<u8>,
    /// How much of `rows` is whole records.
    pub whole: usize,
    pub records: usize,
    pub empty_items: u64,
    /// The same records as columns. If it holds fewer than `records`, one could not be added, and the
    /// block is written as rows.
    pub columns: Option<Batch>,
    packed: Vec<u8>,
    compressor: Compressor,
}

impl Pending {
    pub fn new(schema: Schema, settings: &WriteOptions) -> Result<Self> {
        let mut options = settings.options.clone();
        options.registry = None;
        // Readers of files yield owned values, which need not be in one piece.
        options.shared_prefixes = true;
        Ok(Self {
            schema,
            block_size: settings.block_size(),
            max_records: match (settings.layout, options.effort) {
                (Layout::Rows, _) => MAX_RECORDS / 16,
                (Layout::Columns, Effort::Fast) => 8192,
                (Layout::Columns, _) => 65_536,
            },
            options,
            rows: Vec::new(),
            whole: 0,
            records: 0,
            empty_items: 0,
            columns: (settings.layout == Layout::Columns).then(Batch::default),
            packed: Vec::new(),
            compressor: Compressor::new(settings.compression, settings.level)?,
        })
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.whole >= self.block_size || self.records >= self.max_records || self.empty_items >= MAX_EMPTY_ITEMS
    }

    /// Writes the whole records as a block, if there are any, and keeps the bytes after them.
    pub fn emit(&mut self, output: &mut Output<impl Write>, more: bool) -> Result<()> {
        if self.records == 0 {
            return Ok(());
        }
        let mut columns = self.columns.take();
        let packed = columns.as_mut().is_some_and(|batch| {
            let schema = self.schema.clone();
            batch.rows() == self.records && self.pack(|writer| batch.write(&schema, writer))
        });
        self.columns = columns;
        if packed {
            self.emit_packed(output, self.records, more)?;
        } else {
            let rows = &self.rows[..self.whole];
            let stored = self.compressor.compress(rows)?;
            output.block(Layout::Rows, self.records, rows.len(), stored, more)?;
        }
        self.rows.drain(..self.whole);
        self.whole = 0;
        self.records = 0;
        self.empty_items = 0;
        if let Some(batch) = &mut self.columns {
            batch.clear();
        }
        Ok(())
    }

    /// Encodes a column array, and says whether that worked within the limits.
    pub fn pack(&mut self, write: impl FnOnce(&mut Writer<'_>) -> Result<()>) -> bool {
        self.packed.clear();
        let limits = &self.options.limits;
        let packed = Writer::run(Some(&mut self.packed), &self.options, |writer| {
            write(writer)?;
            // A reader that cannot hold all the records at once unpacks the block in working memory,
            // and takes them one by one. Check that it would have enough.
            let len = writer.offset();
            let account = writer.account();
            let as_values = account.column_values.saturating_mul(VALUE_SIZE);
            limits.check_scratch(as_values.saturating_add(account.memory + account.packed_text + len), len)
        });
        packed.and_then(|len| limits.check_frame(len)).is_ok()
    }

    pub fn emit_packed(&mut self, output: &mut Output<impl Write>, records: usize, more: bool) -> Result<()> {
        let stored = self.compressor.compress(&self.packed)?;
        output.block(Layout::Columns, records, self.packed.len(), stored, more)
    }
}
