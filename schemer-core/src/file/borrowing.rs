//! Reading records that borrow from the reader.

use alloc::vec::Vec;
use core::any::TypeId;
use core::fmt;
use core::ops::Range;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use super::cursor::Payload;
use super::{Part, Reader};
use crate::wire::Arena;
use crate::{Decode, Decoder, Options, Result};

/// How many rows a batch has at most: few enough to stay in cache.
const BATCH_ROWS: usize = 256;

/// Reads a Schemer file as records that hold `&str` or `&[u8]`, with no allocation for each.
///
/// It lends a batch of records at a time, which must be dropped before the next is read. In all else
/// it behaves as a [`Reader`] does. Text that the file does not hold in one piece, as with shared
/// prefixes, is joined in the reader's own memory and lent from there.
///
/// ```
/// use schemer_core::file::{BorrowingReader, Writer};
/// use schemer_core::prelude::*;
///
/// #[derive(Schemer)]
/// struct Visit<'a> {
///     page: &'a str,
/// }
///
/// let mut writer = Writer::new(Vec::new())?;
/// writer.write_all(&[Visit { page: "/" }, Visit { page: "/about" }])?;
/// let bytes = writer.finish()?;
///
/// let mut reader = BorrowingReader::new(&bytes[..])?;
/// let mut to_about = 0;
/// while let Some(visits) = reader.read_batch::<Visit>()? {
///     to_about += visits.iter().filter(|visit| visit.page == "/about").count();
/// }
/// assert_eq!(to_about, 1);
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub struct BorrowingReader<R = File> {
    /// The records' type has another lifetime in each call, so it cannot be named here.
    reader: Reader<(), R>,
    /// The type that the reader's decoders are really for.
    record_type: Option<TypeId>,
    arena: Arena,
}

impl BorrowingReader {
    /// Opens the file at a path.
    ///
    /// # Errors
    ///
    /// Those of [`Reader::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(File::open(path)?)
    }
}

impl<R: Read> BorrowingReader<R> {
    /// Reads the file's first schema. The source needs no buffer.
    ///
    /// # Errors
    ///
    /// Those of [`Reader::new`].
    pub fn new(source: R) -> Result<Self> {
        Self::with_options(source, &Options::new())
    }

    /// Like [`new`](Self::new), with weak rules, a registry or other limits.
    ///
    /// # Errors
    ///
    /// Those of [`Reader::new`].
    pub fn with_options(source: R, options: &Options) -> Result<Self> {
        Ok(Self { reader: Reader::with_options(source, options)?, record_type: None, arena: Arena::new() })
    }

    /// The part that the last batch came from; before any, the part where reading begins.
    pub fn part(&self) -> &Part {
        self.reader.part()
    }

    /// The next records, or `None` at the end. A batch is never empty, and comes from one block.
    ///
    /// The part's schema is resolved against `T`, and again whenever a call names another type.
    ///
    /// # Errors
    ///
    /// Those of [`Reader::read`], each after all the records that come before it.
    pub fn read_batch<'a, T: Decode<'a>>(&'a mut self) -> Result<Option<Vec<T>>> {
        if let Some(error) = self.reader.error.take() {
            return Err(error);
        }
        self.reader.begin_decoding()?;
        let found = self.find_records::<T>();
        let Reader { block, blocks, expander, error, is_decoding, .. } = &mut self.reader;
        let (Ok(true), Some(block)) = (&found, block) else {
            *is_decoding = false;
            return found.map(|_| None);
        };
        self.arena.reset();
        let mut records = Vec::new();
        let result = block.open(blocks.frames.payload(), expander).and_then(|(cursor, payload)| {
            let payload = Payload { decoder: &payload.decoder.cast(), bytes: payload.bytes, arena: Some(&self.arena) };
            cursor.read(&payload, &mut records, BATCH_ROWS)
        });
        *is_decoding = false;
        if records.is_empty() {
            return result.map(|()| None);
        }
        *error = result.err();
        Ok(Some(records))
    }

    /// Moves to a block that has records left, with a decoder for `T`. Says whether there is one.
    fn find_records<'a, T: Decode<'a>>(&mut self) -> Result<bool> {
        let reader = &mut self.reader;
        let is_new_type = self.record_type.replace(typeid::of::<T>()) != Some(typeid::of::<T>());
        if is_new_type {
            reader.blocks.resolve_with(|writer, _, options| Ok(Decoder::<T>::with_options(writer, options)?.cast()));
        }
        let block = match reader.block.take().filter(|block| !block.cursor.is_done()) {
            Some(block) if is_new_type => Some(reader.blocks.resolve(block.cursor, block.bytes)?),
            Some(block) => Some(block),
            None => reader.blocks.next()?,
        };
        Ok(block.map(|block| reader.take_up(block)).is_some())
    }
}

impl<R: Read + Seek> BorrowingReader<R> {
    /// Moves to the record with this number, as [`Reader::seek`] does.
    ///
    /// # Errors
    ///
    /// Those of [`Reader::seek`].
    pub fn seek(&mut self, record: u64) -> Result<()> {
        self.reader.seek(record)
    }

    /// Reads only the blocks that begin in a range of bytes, as [`Reader::seek_range`] does.
    ///
    /// # Errors
    ///
    /// Those of [`Reader::seek_range`].
    pub fn seek_range(&mut self, bytes: Range<u64>) -> Result<()> {
        self.reader.seek_range(bytes)
    }

    /// How many records the whole file holds, by its headers alone. The reader does not move.
    ///
    /// # Errors
    ///
    /// Those of [`Reader::record_count`].
    pub fn record_count(&mut self) -> Result<u64> {
        self.reader.record_count()
    }
}

impl<R> fmt::Debug for BorrowingReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BorrowingReader").field("part", &self.reader.part).finish_non_exhaustive()
    }
}
