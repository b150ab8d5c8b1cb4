//! Reading each record into the memory of the one before.

use alloc::vec::Vec;
use core::mem;
use std::io::Read;

use super::Reader;
use crate::codec::large::{apart, is_large};
use crate::schema::builder::Builder;
use crate::{Result, Schemer};

/// Spare records are dropped once they have held this many bytes in all. Each keeps the room of the
/// largest that it ever was, so without this their memory could grow with the file.
const MAX_REUSED_BYTES: u64 = 64 << 20;

/// A block of columns is decoded whole, over the records of the block before. The caller's record
/// then changes places with each in turn.
pub struct Spares<T> {
    records: Vec<T>,
    /// How many of them have yet to be given out. They are the last ones.
    left: usize,
    reused_bytes: u64,
    /// Whether `T` has a field marked `keep`, once that has been looked up.
    has_kept_field: Option<bool>,
}

impl<T> Spares<T> {
    pub fn new() -> Self {
        Self { records: Vec::new(), left: 0, reused_bytes: 0, has_kept_field: None }
    }

    #[inline]
    fn next(&mut self) -> Option<&mut T> {
        let index = self.records.len() - self.left;
        let record = self.records.get_mut(index)?;
        self.left -= 1;
        Some(record)
    }

    /// Moves the records that have yet to be given out.
    pub fn move_rest(&mut self, out: &mut Vec<T>) {
        if self.left > 0 {
            // Unlike `extend`, these two move no record through the stack.
            self.records.drain(..self.records.len() - mem::take(&mut self.left));
            out.append(&mut self.records);
        }
    }

    pub fn clear(&mut self) {
        *self = Self::new();
    }
}

impl<T: Schemer> Spares<T> {
    #[inline]
    fn has_kept_field(&mut self) -> bool {
        *self.has_kept_field.get_or_insert_with(|| {
            let mut builder = Builder::default();
            T::describe(&mut builder);
            builder.has_kept_field
        })
    }
}

impl<T: Schemer, R: Read> Reader<T, R> {
    /// Overwrites `record` with the next one, and says whether there was one. Allocations are reused,
    /// so a long run of these calls makes almost none.
    ///
    /// It may be mixed with the other ways to read. A record that was decoded ahead, by
    /// [threads](Self::with_threads) or by the iterator, replaces `record` whole, and so does not
    /// spare a field that is marked `keep`.
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read). After one, the record is valid but may be part old and part new.
    ///
    /// # Examples
    ///
    /// ```
    /// use schemer_core::file::{Reader, Writer};
    ///
    /// let mut writer = Writer::new(Vec::new())?;
    /// writer.write_all(&["one", "three"])?;
    /// let bytes = writer.finish()?;
    ///
    /// let mut reader = Reader::new(&bytes[..])?;
    /// let mut word = String::new();
    /// let mut letters = 0;
    /// while reader.read_in_place(&mut word)? {
    ///     letters += word.len();
    /// }
    /// assert_eq!(letters, 8);
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    pub fn read_in_place(&mut self, record: &mut T) -> Result<bool> {
        loop {
            if let Some(next) = self.spares.next() {
                mem::swap(record, next);
                return Ok(true);
            }
            if !self.ready.is_empty() {
                self.move_ready_to(record);
                return Ok(true);
            }
            if let Some(error) = self.error.take() {
                return Err(error);
            }
            // With nothing to reuse, a run of new records is quicker than one at a time.
            if T::FROM_VALUE.is_some() || !mem::needs_drop::<T>() && !self.spares.has_kept_field() {
                self.refill();
                if self.ready.is_empty() && self.error.is_none() {
                    return Ok(false);
                }
                continue;
            }
            self.begin_decoding()?;
            let outcome = self.overwrite(record);
            self.is_decoding = false;
            if let Some(is_read) = outcome? {
                return Ok(is_read);
            }
        }
    }

    #[inline]
    fn move_ready_to(&mut self, record: &mut T) {
        if const { is_large::<T>() } {
            // This way, no copy of the record is made on the stack.
            mem::swap(record, &mut self.ready[0]);
            self.ready.drain(..1);
        } else {
            apart(|| self.ready.pop_front().map(|next| *record = next));
        }
    }

    /// Says whether there was a record, unless it only made some progress toward one.
    #[inline]
    fn overwrite(&mut self, record: &mut T) -> Result<Option<bool>> {
        let Some(block) = self.block.as_mut().filter(|block| !block.cursor.is_done()) else {
            let mut records = Vec::new();
            let has_more = self.next_block(&mut records);
            self.ready = records.into();
            return Ok((!has_more).then_some(false));
        };
        let (cursor, payload) = block.open(self.blocks.frames.payload(), &mut self.expander)?;
        // A field that is kept must stay in the caller's record, so such a type cannot change places.
        if cursor.is_whole_columns() && !self.spares.has_kept_field() {
            let spares = &mut self.spares;
            if spares.reused_bytes > MAX_REUSED_BYTES {
                spares.clear();
            }
            spares.left = cursor.overwrite_all(&payload, &mut spares.records)?;
            spares.reused_bytes += cursor.allocated.saturating_sub(size_of_val(&*spares.records) as u64);
            return Ok(None);
        }
        cursor.overwrite(&payload, record)?;
        self.error = cursor.check_end(&payload).err();
        Ok(Some(true))
    }
}
