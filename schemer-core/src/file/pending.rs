//! The records that a writer holds until they make a block.

use alloc::vec::Vec;
use std::io::Write;

use super::batch::Batch;
use super::compress::Compressor;
use super::header::MAX_RECORDS;
use super::output::Output;
use super::packing::BlockPacker;
use super::{Layout, WriteOptions};
use crate::{Effort, Options, Result, Schema};

/// A block ends at this many values that take no bytes, since its size does not bound them.
const MAX_EMPTY_ITEMS: u64 = 1 << 20;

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
    pub packer: BlockPacker,
    /// For blocks of rows.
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
                // A larger block is asked for so that its records share dictionaries.
                (Layout::Columns, _) => (settings.block_size() / 16).clamp(65_536, MAX_RECORDS / 4),
            },
            packer: BlockPacker::new(&options, settings)?,
            options,
            rows: Vec::new(),
            whole: 0,
            records: 0,
            empty_items: 0,
            columns: (settings.layout == Layout::Columns).then(Batch::default),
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
        let is_packed = match self.columns.as_mut().filter(|batch| batch.rows() == self.records) {
            Some(batch) => {
                self.packer.emit(output, self.records, more, &mut |writer| batch.write(&self.schema, writer))?
            }
            None => false,
        };
        if !is_packed {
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
}
