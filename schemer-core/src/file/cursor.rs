//! Decoding the records of one block.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::compress::Expander;
use super::frames::Frame;
use super::{Layout, header};
use crate::codec::input::bulk_size;
use crate::codec::large::is_large;
use crate::dynamic;
use crate::read::column::one_by_one::OneByOne;
use crate::stream::{complete, in_record, shifted};
use crate::traits::read_root;
use crate::wire::build::{extend_with, reserve};
use crate::wire::{Arena, Context, Place, Reader};
use crate::{Decode, Decoder, Error, ErrorKind, Result};

/// The most memory that one run of records may take, apart from what they allocate.
const RUN_BYTES: usize = 16 << 20;

/// The expanded bytes of a block, and what reads them.
pub struct Payload<'a, 'de, T> {
    pub decoder: &'a Decoder<T>,
    pub bytes: &'de [u8],
    /// Holds what records must borrow, where the bytes do not have it in one piece.
    pub arena: Option<&'de Arena>,
}

impl<'a, 'de, T> Payload<'a, 'de, T> {
    /// A fresh budget.
    #[inline]
    fn context(&self) -> Context<'a, 'de> {
        Context::new(self.bytes, self.decoder.options()).with_arena(self.arena)
    }

    /// A fresh budget, for what must outlive the bytes.
    fn owning_context(&self) -> Context<'a, 'static> {
        Context::streaming(self.bytes.len(), self.decoder.options())
    }
}

/// A position in a block. After an error, it stands after the record at fault, unless it is broken.
pub struct Cursor {
    pub frame: Frame,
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
    /// What the records so far have spent of the allocation limit.
    pub allocated: u64,
    /// An error has left no way to find the next record.
    pub is_broken: bool,
}

enum Form {
    /// The block has not been expanded yet.
    Stored,
    Rows,
    /// Columns, none of which has been read.
    WholeColumns,
    /// Columns that are not read in one go.
    SplitColumns(Box<OneByOne>),
}

/// How far a run of rows has got.
struct Progress {
    offset: u64,
    empty_items: u64,
}

impl Cursor {
    pub fn new(frame: Frame, first_wanted: usize) -> Self {
        Self {
            frame,
            form: Form::Stored,
            index: 0,
            position: 0,
            first_wanted,
            empty_items: 0,
            allocated: 0,
            is_broken: false,
        }
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.index == self.count()
    }

    #[inline]
    pub fn is_stored(&self) -> bool {
        matches!(self.form, Form::Stored)
    }

    #[inline]
    pub fn is_whole_columns(&self) -> bool {
        matches!(self.form, Form::WholeColumns)
    }

    /// The number in the file of the next record.
    pub fn next_record(&self) -> u64 {
        self.frame.first_record.saturating_add(self.index as u64)
    }

    #[inline]
    fn count(&self) -> usize {
        self.frame.header.records as usize
    }

    /// Expands the stored payload into `owned`, unless it is stored as it reads. It comes from `owned`
    /// too, or else from `buffered`.
    pub fn expand(&mut self, buffered: &[u8], owned: &mut Option<Vec<u8>>, expander: &mut Expander) -> Result<()> {
        let header = self.frame.header;
        if !header.is_verbatim() {
            let expanded = expander.expand(&header, owned.as_deref().unwrap_or(buffered));
            *owned = Some(expanded.map_err(|error| self.fail(error.with_offset(None)))?);
        }
        self.form = if header.layout() == Some(Layout::Columns) { Form::WholeColumns } else { Form::Rows };
        Ok(())
    }

    /// Appends some records: at most `most` from a block of rows, and perhaps all of a block of
    /// columns. After an error, the records before the one at fault have been appended.
    pub fn read<'de, T: Decode<'de>>(
        &mut self,
        payload: &Payload<'_, 'de, T>,
        out: &mut Vec<T>,
        most: usize,
    ) -> Result<()> {
        if matches!(self.form, Form::Rows) {
            return self.read_rows(payload, out, most);
        }
        if self.is_whole_columns() {
            let start = out.len();
            if self.read_whole(payload, |reader| payload.decoder.read_columns(reader, out).map(|()| out.len() - start))
            {
                out.drain(start..start + self.first_wanted);
                return Ok(());
            }
            out.truncate(start);
        }
        self.read_from_columns(payload, |reader| payload.decoder.read_onto(reader, out))
    }

    /// Overwrites `record` with the next one. [`check_end`](Self::check_end) must follow.
    #[inline]
    pub fn overwrite<'de, T: Decode<'de>>(&mut self, payload: &Payload<'_, 'de, T>, record: &mut T) -> Result<()> {
        self.read_one(payload, |reader| payload.decoder.overwrite(reader, record))
    }

    /// Runs `read` over the next record, in row form. [`check_end`](Self::check_end) must follow.
    #[inline]
    pub fn read_one<'de, T>(
        &mut self,
        payload: &Payload<'_, 'de, T>,
        mut read: impl FnMut(&mut Reader<'_, 'de>) -> Result<()>,
    ) -> Result<()> {
        if !matches!(self.form, Form::Rows) {
            return self.read_from_columns(payload, &mut read);
        }
        self.reach_wanted_row(payload)?;
        let context = payload.context();
        let mut reader = Reader::new(&context);
        if let Err(error) = reader.seek(self.position as u64).and_then(|()| read(&mut reader)) {
            return Err(self.pass_faulty_row(payload, error.at(reader.offset())));
        }
        self.index += 1;
        self.position = reader.offset() as usize;
        self.empty_items += context.budget.empty_items();
        Ok(())
    }

    /// Overwrites `records` with a whole block of columns, and says how many of the last ones are
    /// wanted. If that is none, the block must be read one record at a time.
    pub fn overwrite_all<'de, T: Decode<'de>>(
        &mut self,
        payload: &Payload<'_, 'de, T>,
        records: &mut Vec<T>,
    ) -> Result<usize> {
        if self.read_whole(payload, |reader| payload.decoder.overwrite_columns(reader, records).map(|()| records.len()))
        {
            return Ok(self.count() - self.first_wanted);
        }
        records.clear();
        self.split_columns(payload).map(|()| 0)
    }

    /// Tries to read all of a block of columns, and says whether that worked. `read` says how many
    /// records it found.
    pub fn read_whole<'de, T>(
        &mut self,
        payload: &Payload<'_, 'de, T>,
        read: impl FnOnce(&mut Reader<'_, 'de>) -> Result<usize>,
    ) -> bool {
        let context = payload.context();
        let memory = context.budget.memory_left();
        let is_read = context.read_all(read).is_ok_and(|count| count == self.count());
        if is_read {
            self.index = self.count();
            self.note_allocated(memory, &context);
        }
        is_read
    }

    /// Prepares to take columns one record at a time. A record that does not fit then loses no others,
    /// and each has the allocation limit to itself.
    fn split_columns<T>(&mut self, payload: &Payload<'_, '_, T>) -> Result<()> {
        match OneByOne::open(payload.bytes, payload.decoder.writer_schema(), &payload.owning_context()) {
            Ok(records) if records.count() == self.count() => self.form = Form::SplitColumns(Box::new(records)),
            opened => return Err(self.fail(opened.err().unwrap_or_else(miscounted).with_offset(None))),
        }
        Ok(())
    }

    /// Runs `read` over the next record that is wanted, in row form.
    fn read_from_columns<'de, T>(
        &mut self,
        payload: &Payload<'_, 'de, T>,
        read: impl FnOnce(&mut Reader<'_, 'de>) -> Result<()>,
    ) -> Result<()> {
        if self.is_whole_columns() {
            self.split_columns(payload)?;
        }
        let row = loop {
            let row = self.next_row_of_columns(payload).map_err(|error| self.fail(error))?;
            if self.index >= self.first_wanted {
                break row;
            }
            self.index += 1;
        };
        let context = payload.context();
        let memory = context.budget.memory_left();
        let result = read(&mut Reader::over_copy(&row, 0, &context)).map_err(|error| self.locate(error));
        self.index += 1;
        self.note_allocated(memory, &context);
        result
    }

    fn next_row_of_columns<T>(&mut self, payload: &Payload<'_, '_, T>) -> Result<Vec<u8>> {
        self.check_items(payload)?;
        let is_last = self.index + 1 == self.count();
        let Form::SplitColumns(records) = &mut self.form else {
            return Err(miscounted());
        };
        let context = payload.owning_context();
        let row = records.next(payload.bytes, &context)?;
        self.empty_items += context.budget.empty_items();
        if is_last && records.position() < payload.bytes.len() as u64 { Err(miscounted()) } else { Ok(row) }
    }

    fn read_rows<'de, T: Decode<'de>>(
        &mut self,
        payload: &Payload<'_, 'de, T>,
        out: &mut Vec<T>,
        most: usize,
    ) -> Result<()> {
        self.reach_wanted_row(payload)?;
        let most = most.min(RUN_BYTES / size_of::<T>().max(1)).max(1);
        let first = self.index;
        let wanted = most.min(self.count() - first);
        match self.run(payload, out, wanted) {
            // The records of a run share one budget, so the last one may not be at fault. The next
            // run starts with it, and fails only if it passes the limit alone.
            Err(error) if error.kind() == ErrorKind::LimitExceeded && self.index > first => Ok(()),
            Err(error) => Err(self.pass_faulty_row(payload, error)),
            Ok(()) => self.check_end(payload),
        }
    }

    #[inline]
    fn reach_wanted_row<T>(&mut self, payload: &Payload<'_, '_, T>) -> Result<()> {
        while self.index < self.first_wanted {
            self.skip(payload).map_err(|error| self.fail(error))?;
        }
        self.check_items(payload).map_err(|error| self.fail(error))
    }

    /// Moves past a row that gave an error, if its end can be found.
    #[cold]
    fn pass_faulty_row<T>(&mut self, payload: &Payload<'_, '_, T>, error: Error) -> Error {
        let error = self.locate(error);
        self.is_broken = self.skip(payload).is_err();
        error
    }

    /// Refuses bytes that follow the last row.
    #[inline]
    pub fn check_end<T>(&mut self, payload: &Payload<'_, '_, T>) -> Result<()> {
        if self.is_done() && matches!(self.form, Form::Rows) && self.position < payload.bytes.len() {
            return Err(self.fail(miscounted().at(self.position as u64)));
        }
        Ok(())
    }

    /// Decodes a run of `wanted` rows, under one budget.
    fn run<'de, T: Decode<'de>>(
        &mut self,
        payload: &Payload<'_, 'de, T>,
        out: &mut Vec<T>,
        wanted: usize,
    ) -> Result<()> {
        let Payload { decoder, bytes, .. } = *payload;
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
        let context = payload.context();
        let memory = context.budget.memory_left();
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
        self.note_allocated(memory, &context);
        result.map_err(|error| error.at(reader.offset()))
    }

    /// Counts what has been allocated since the budget had `memory` left.
    fn note_allocated(&mut self, memory: u64, context: &Context<'_, '_>) {
        self.allocated += memory.saturating_sub(context.budget.memory_left());
    }

    #[inline]
    fn check_items<T>(&self, payload: &Payload<'_, '_, T>) -> Result<()> {
        payload.decoder.options().limits.check_block_items(self.empty_items, payload.bytes.len() as u64)
    }

    fn skip<T>(&mut self, payload: &Payload<'_, '_, T>) -> Result<()> {
        self.check_items(payload)?;
        let schema = payload.decoder.writer_schema();
        let context = payload.context();
        let mut reader = Reader::new(&context);
        reader.seek(self.position as u64)?;
        dynamic::skip(&mut reader, schema.graph(), schema.root(), Place::Alone)?;
        self.index += 1;
        self.position = reader.offset() as usize;
        self.empty_items += context.budget.empty_items();
        Ok(())
    }

    /// Gives up on the block.
    #[cold]
    pub fn fail(&mut self, error: Error) -> Error {
        self.is_broken = true;
        self.locate(error)
    }

    /// Adds the record's number and an offset in the file to an error. The offset is the exact byte for
    /// rows that are stored as they read, and otherwise the start of the block.
    #[cold]
    fn locate(&self, error: Error) -> Error {
        let Frame { header, offset, .. } = self.frame;
        let is_exact = header.is_verbatim() && header.layout() == Some(Layout::Rows);
        let error = if is_exact && error.offset().is_some() {
            shifted(error, offset + header::LEN as u64)
        } else {
            error.with_offset(Some(offset))
        };
        in_record(complete(error), self.next_record())
    }
}

#[cold]
fn miscounted() -> Error {
    Error::new(ErrorKind::Malformed, "a block does not hold as many records as it states")
}
