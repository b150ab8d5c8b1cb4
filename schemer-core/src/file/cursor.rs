//! Decoding the records of one block.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::compress::Expander;
use super::frames::Frame;
use super::{Layout, Part, header};
use crate::codec::input::bulk_size;
use crate::codec::large::is_large;
use crate::dynamic;
use crate::read::column::one_by_one::OneByOne;
use crate::stream::{complete, in_record, shifted};
use crate::traits::read_root;
use crate::wire::build::{extend_with, reserve};
use crate::wire::{Context, Place, Reader};
use crate::{Decoder, Error, ErrorKind, Result, Schemer};

/// The most memory that one run of records may take, apart from what they allocate.
const RUN_BYTES: usize = 16 << 20;

/// A position in a block.
pub struct Cursor<T> {
    pub part: Part,
    decoder: Arc<Decoder<T>>,
    frame: Frame,
    /// The payload, unless it is still in the reader's buffer.
    pub bytes: Option<Vec<u8>>,
    form: Form,
    /// The number of the next record in the block.
    index: usize,
    /// Where the next record begins, in a block of rows.
    position: usize,
    /// Records before this one are not wanted.
    first_wanted: usize,
    /// The empty items of the records so far. Each record is checked against the limit alone, so the
    /// block needs a total of its own.
    empty_items: u64,
    /// An error has left no way to find the next record.
    pub is_broken: bool,
}

enum Form {
    /// The block has not been expanded yet.
    Stored,
    Rows,
    /// Columns that could not be read in one go.
    Columns(Box<OneByOne>),
}

/// How far a run of rows has got.
struct Progress {
    offset: u64,
    empty_items: u64,
}

impl<T: Schemer> Cursor<T> {
    pub fn new(part: Part, decoder: Arc<Decoder<T>>, frame: Frame, first_wanted: usize) -> Self {
        Self {
            part,
            decoder,
            frame,
            bytes: None,
            form: Form::Stored,
            index: 0,
            position: 0,
            first_wanted,
            empty_items: 0,
            is_broken: false,
        }
    }

    pub fn is_done(&self) -> bool {
        self.index == self.count()
    }

    fn count(&self) -> usize {
        self.frame.header.records as usize
    }

    /// Appends some records: at most `most` from a block of rows, and perhaps all of a block of
    /// columns. `buffered` is the stored payload, unless the cursor has its own copy.
    ///
    /// After an error, the records before the one at fault have been appended. The cursor then stands
    /// after that record, unless it is broken.
    pub fn read(&mut self, buffered: &[u8], expander: &mut Expander, out: &mut Vec<T>, most: usize) -> Result<()> {
        let mut owned = self.bytes.take();
        let result = self
            .prepare(buffered, &mut owned, expander, out)
            .map_err(|error| self.fail(error.with_offset(None)))
            .and_then(|is_read| {
                let bytes = owned.as_deref().unwrap_or(buffered);
                match self.form {
                    _ if is_read => Ok(()),
                    Form::Columns(_) => self.read_from_columns(bytes, out),
                    _ => self.read_rows(bytes, out, most),
                }
            });
        self.bytes = owned;
        result
    }

    /// Expands the block. If it is of columns, tries to read all of it, and says whether that worked.
    fn prepare(
        &mut self,
        buffered: &[u8],
        owned: &mut Option<Vec<u8>>,
        expander: &mut Expander,
        out: &mut Vec<T>,
    ) -> Result<bool> {
        if !matches!(self.form, Form::Stored) {
            return Ok(false);
        }
        let header = self.frame.header;
        if !header.is_verbatim() {
            *owned = Some(expander.expand(&header, owned.as_deref().unwrap_or(buffered))?);
        }
        self.form = Form::Rows;
        if header.layout() != Some(Layout::Columns) {
            return Ok(false);
        }
        let bytes = owned.as_deref().unwrap_or(buffered);
        let options = self.decoder.options();
        let start = out.len();
        let read = Context::new(bytes, options).read_all(|reader| self.decoder.read_columns(reader, out));
        if read.is_ok() && out.len() - start == self.count() {
            out.drain(start..start + self.first_wanted);
            self.index = self.count();
            return Ok(true);
        }
        // Reading the whole block failed, so read it again one record at a time. A record that does
        // not fit then loses no others, and each record has the allocation limit to itself.
        out.truncate(start);
        let records = OneByOne::open(bytes, self.part.schema(), &Context::streaming(bytes.len(), options))?;
        if records.count() != self.count() {
            return Err(miscounted());
        }
        self.form = Form::Columns(Box::new(records));
        Ok(false)
    }

    /// Appends the next record that is wanted.
    fn read_from_columns(&mut self, bytes: &[u8], out: &mut Vec<T>) -> Result<()> {
        let decoder = Arc::clone(&self.decoder);
        while !self.is_done() {
            let context = Context::streaming(bytes.len(), decoder.options());
            let row = self.next_row_of_columns(bytes, &context).map_err(|error| self.fail(error))?;
            if self.index >= self.first_wanted {
                let read = decoder
                    .read_onto(&mut Reader::over_copy(&row, 0, &context), out)
                    .map_err(|error| self.locate(error));
                self.index += 1;
                return read;
            }
            self.index += 1;
        }
        Ok(())
    }

    fn next_row_of_columns(&mut self, bytes: &[u8], context: &Context<'_, 'static>) -> Result<Vec<u8>> {
        self.check_items(bytes)?;
        let is_last = self.index + 1 == self.count();
        let Form::Columns(records) = &mut self.form else {
            return Err(miscounted());
        };
        let row = records.next(bytes, context)?;
        self.empty_items += context.budget.empty_items();
        if is_last && records.position() < bytes.len() as u64 { Err(miscounted()) } else { Ok(row) }
    }

    fn read_rows(&mut self, bytes: &[u8], out: &mut Vec<T>, most: usize) -> Result<()> {
        while self.index < self.first_wanted {
            self.skip(bytes).map_err(|error| self.fail(error))?;
        }
        self.check_items(bytes).map_err(|error| self.fail(error))?;
        let most = most.min(RUN_BYTES / size_of::<T>().max(1)).max(1);
        let first = self.index;
        let wanted = most.min(self.count() - first);
        match self.run(bytes, out, wanted) {
            // The records of a run share one budget, so the last one may not be at fault. The next
            // run starts with it, and fails only if it passes the limit alone.
            Err(error) if error.kind() == ErrorKind::LimitExceeded && self.index > first => Ok(()),
            Err(error) => {
                let error = self.locate(error);
                self.is_broken = self.skip(bytes).is_err();
                Err(error)
            }
            Ok(()) if self.is_done() && self.position < bytes.len() => {
                Err(self.fail(miscounted().at(self.position as u64)))
            }
            Ok(()) => Ok(()),
        }
    }

    /// Decodes a run of `wanted` rows, under one budget.
    fn run(&mut self, bytes: &[u8], out: &mut Vec<T>, wanted: usize) -> Result<()> {
        let decoder = &*self.decoder;
        let plain = bulk_size(T::PLAIN, decoder.options().limits.depth())
            .filter(|&size| decoder.is_own() && size > 0)
            .and_then(|size| bytes[self.position..].get(..wanted * size));
        if let Some(plain) = plain {
            T::PLAIN.extend(out, plain);
            self.index += wanted;
            self.position += plain.len();
            return Ok(());
        }
        reserve(out, wanted)?;
        let context = Context::new(bytes, decoder.options());
        let mut reader = Reader::new(&context);
        reader.seek(self.position as u64)?;
        let before = out.len();
        let mut record_start = Progress { offset: reader.offset(), empty_items: 0 };
        // The loops are kept apart so that the type's own code is inlined into the second, where it
        // builds each record directly in the vector.
        let result = if const { is_large::<T>() } {
            (0..wanted).try_for_each(|_| {
                record_start = Progress { offset: reader.offset(), empty_items: context.budget.empty_items() };
                decoder.read_onto(&mut reader, out)
            })
        } else if decoder.is_own() {
            extend_with(
                out,
                wanted,
                #[cfg_attr(not(debug_assertions), inline(always))]
                || {
                    record_start = Progress { offset: reader.offset(), empty_items: context.budget.empty_items() };
                    read_root(&mut reader)
                },
            )
        } else {
            extend_with(out, wanted, || {
                record_start = Progress { offset: reader.offset(), empty_items: context.budget.empty_items() };
                decoder.read(&mut reader)
            })
        };
        self.index += out.len() - before;
        let reached = match result {
            Ok(()) => Progress { offset: reader.offset(), empty_items: context.budget.empty_items() },
            Err(_) => record_start,
        };
        self.position = reached.offset as usize;
        self.empty_items += reached.empty_items;
        result.map_err(|error| error.at(reader.offset()))
    }

    fn check_items(&self, bytes: &[u8]) -> Result<()> {
        let limits = &self.decoder.options().limits;
        limits.check_block_items(self.empty_items, bytes.len() as u64)
    }

    fn skip(&mut self, bytes: &[u8]) -> Result<()> {
        self.check_items(bytes)?;
        let schema = self.part.schema();
        let context = Context::new(bytes, self.decoder.options());
        let mut reader = Reader::new(&context);
        reader.seek(self.position as u64)?;
        dynamic::skip(&mut reader, schema.graph(), schema.root(), Place::Alone)?;
        self.index += 1;
        self.position = reader.offset() as usize;
        self.empty_items += context.budget.empty_items();
        Ok(())
    }

    #[cold]
    fn fail(&mut self, error: Error) -> Error {
        self.is_broken = true;
        self.locate(error)
    }

    /// Adds the record's number and an offset in the file to an error. The offset is the exact byte for
    /// rows that are stored as they read, and otherwise the start of the block.
    #[cold]
    fn locate(&self, error: Error) -> Error {
        let Frame { header, offset, first_record } = self.frame;
        let is_exact = header.is_verbatim() && header.layout() == Some(Layout::Rows);
        let error = if is_exact && error.offset().is_some() {
            shifted(error, offset + header::LEN as u64)
        } else {
            error.with_offset(Some(offset))
        };
        in_record(complete(error), first_record.saturating_add(self.index as u64))
    }
}

#[cold]
fn miscounted() -> Error {
    Error::new(ErrorKind::Malformed, "a block does not hold as many records as it states")
}
