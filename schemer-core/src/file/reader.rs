//! Reading records.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Part;
use super::blocks::{Blocks, OpenBlock};
use super::compress::Expander;
use super::in_place::Spares;
use super::pool::Pool;
use super::seek::Index;
use crate::codec::large::{apart, check_room_for, is_huge};
use crate::{Decoder, Error, ErrorKind, Options, Result, Schema, Schemer, Value};

/// How many rows the iterator decodes at once: few enough to stay in cache.
pub const RUN: usize = 64;

/// Reads a Schemer file, resolving each [`Part`] against `T`. `Reader<Value>` reads any file.
///
/// It is an iterator, which yields no record of a block until that has passed its checksum. A
/// record that does not fit `T` is an error, and reading goes on with the next. A part whose schema
/// does not resolve is one error, and reading goes on with the next part. Any other error ends the
/// reading: [`TornTail`](ErrorKind::TornTail) if nothing intact follows,
/// [`Corrupt`](ErrorKind::Corrupt) for other damage. An error's path begins with the record's
/// number, and its offset is in the file.
///
/// A panic in a hook is passed on. If it is caught, the reader gives one error and then ends.
///
/// To spare the cost of allocating, see [`read_in_place`](Self::read_in_place) and
/// [`BorrowingReader`](super::BorrowingReader).
///
/// ```
/// use schemer_core::file::{Reader, Writer};
///
/// let mut writer = Writer::new(Vec::new())?;
/// writer.write_all(&[1u32, 700, 3])?;
/// let bytes = writer.finish()?;
///
/// let mut reader = Reader::<u8, _>::new(&bytes[..])?;
/// assert_eq!(reader.read()?, Some(1));
/// assert_eq!(reader.read().unwrap_err().path(), "[1]");
/// assert_eq!(reader.read()?, Some(3));
/// assert_eq!(reader.read()?, None);
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub struct Reader<T, R = File> {
    pub(super) blocks: Blocks<T, R>,
    pub(super) index: Index,
    pub(super) part: Part,
    pub(super) block: Option<OpenBlock<T>>,
    pub(super) expander: Expander,
    pub(super) pool: Option<Pool<T, Decoded<T>>>,
    /// At most one of these two has records to give.
    pub(super) ready: VecDeque<T>,
    pub(super) spares: Spares<T>,
    /// What comes after the records that are ready.
    pub(super) error: Option<Error>,
    /// Set during decoding, so it stays set after a panic.
    pub(super) is_decoding: bool,
}

/// What a thread made of a block.
pub struct Decoded<T> {
    /// It stands after the records, and the reader takes any that are left from it.
    block: OpenBlock<T>,
    records: Vec<T>,
    /// The error that follows the records, if there is one.
    error: Option<Error>,
}

/// Records were lost as the stack unwound, so going on would leave a silent gap.
#[cold]
pub fn earlier_panic() -> Error {
    Error::new(ErrorKind::Custom, "an earlier read panicked; seek, or open the file again")
}

impl<T: Schemer> Reader<T> {
    /// Opens the file at a path.
    ///
    /// # Errors
    ///
    /// `Io` if the file cannot be opened, and those of [`new`](Self::new).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(File::open(path)?)
    }
}

impl<R: Read> Reader<Value, R> {
    /// Reads every part as values of a reader's schema that is known only at run time.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new).
    pub fn with_reader(source: R, reader: &Schema, options: &Options) -> Result<Self> {
        let reader = reader.clone();
        Self::with_reader_fn(source, move |_| Ok(reader.clone()), options)
    }

    /// Like [`with_reader`](Self::with_reader), with a reader's schema made from each part's.
    #[doc(hidden)]
    pub fn with_reader_fn(
        source: R,
        reader: impl Fn(&Schema) -> Result<Schema> + Send + Sync + 'static,
        options: &Options,
    ) -> Result<Self> {
        let mut this = Self::with_options(source, options)?;
        this.blocks.choose_reader = Some(Box::new(reader));
        this.blocks.resolve_with(|writer, choose, options| match choose {
            Some(choose) => Decoder::with_reader(writer, &choose(writer)?, options),
            None => Decoder::with_options(writer, options),
        });
        Ok(this)
    }
}

impl<T: Schemer, R: Read> Reader<T, R> {
    /// Reads the file's first schema. The source needs no buffer. Each part is resolved when its
    /// first record is wanted.
    ///
    /// # Errors
    ///
    /// - `TornTail` if the file is empty, or ends inside its first schema.
    /// - `Corrupt` if it is not a Schemer file, or its start is damaged.
    /// - `Unsupported` if it needs a later release of Schemer.
    /// - `LimitExceeded` if its schema and metadata pass the [`Limits`](crate::Limits).
    /// - `Malformed` or `InvalidSchema` if its start passes the checksums but breaks a rule of the
    ///   format.
    /// - `Io` if the source fails.
    pub fn new(source: R) -> Result<Self> {
        Self::with_options(source, &Options::new())
    }

    /// Like [`new`](Self::new), with weak rules, a registry or other limits.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new).
    pub fn with_options(source: R, options: &Options) -> Result<Self> {
        let blocks = Blocks::new(source, options)?;
        Ok(Self {
            part: blocks.part.clone(),
            blocks,
            index: Index::new(),
            block: None,
            expander: Expander::default(),
            pool: None,
            ready: VecDeque::new(),
            spares: Spares::new(),
            error: None,
            is_decoding: false,
        })
    }

    /// Expands and decodes blocks on this many threads, while the records still come in order.
    /// With fewer than two, or if the reader has its threads already, nothing changes.
    ///
    /// Each thread gets a stack that fits [`Limits::with_stack`](crate::Limits::with_stack). A limit
    /// over 1 GiB, or over what the system grants, is lowered to what the threads have.
    ///
    /// # Errors
    ///
    /// `Io` if the system cannot start the threads.
    pub fn with_threads(mut self, threads: usize) -> Result<Self>
    where
        T: Send + 'static,
    {
        if threads > 1 && self.pool.is_none() {
            self.pool = Some(Pool::new(threads, &mut self.blocks, |mut block, worker| {
                let mut records = Vec::new();
                let error = block.read(&[], &mut worker.expander, &mut records, usize::MAX).err();
                Decoded { block, records, error }
            })?);
        }
        Ok(self)
    }

    /// The part that the last record came from; before any, the part where reading begins.
    pub fn part(&self) -> &Part {
        &self.part
    }

    /// Whether the error just returned stands for a whole part that does not resolve.
    #[doc(hidden)]
    pub fn is_skipping_part(&self) -> bool {
        let is_queued = self.pool.as_ref().is_some_and(|pool| pool.queued_error.is_some());
        self.blocks.is_skipping_part && !self.blocks.is_over && !is_queued
    }

    /// The next record, or `None` at the end.
    ///
    /// # Errors
    ///
    /// After these, the next call goes on with what follows:
    ///
    /// - Those of [`Decoder::decode`], for a record that does not fit `T`.
    /// - Those of [`Decoder::new`], once for a part whose schema does not resolve.
    ///
    /// These end the reading:
    ///
    /// - `TornTail` if the file ends inside a block, and `Corrupt` for other damage.
    /// - `Unsupported` if a block needs a later release, or a compression whose feature is off.
    /// - `LimitExceeded` if a block is too large, or `Malformed` if it passes its checksum but its
    ///   records cannot be told apart.
    /// - `Io` if the source fails.
    /// - `Custom` if an earlier call panicked.
    #[inline]
    pub fn read(&mut self) -> Result<Option<T>> {
        if const { is_huge::<T>() } {
            return match self.check_room() {
                Ok(()) => apart(|| self.take_next().transpose()),
                Err(error) => Err(error),
            };
        }
        self.take_next().transpose()
    }

    /// Ends the reading if the stack could not return a record. `read_to_end` needs no such room.
    pub(super) fn check_room(&mut self) -> Result<()> {
        if self.ready.is_empty() {
            self.refill();
        }
        if self.ready.is_empty() { Ok(()) } else { check_room_for::<T>().inspect_err(|_| self.clear()) }
    }

    #[inline]
    fn take_next(&mut self) -> Option<Result<T>> {
        if self.ready.is_empty() {
            self.refill();
        }
        if self.ready.is_empty() { self.error.take().map(Err) } else { self.take_ready() }
    }

    /// A function of its own, so that a debug build makes room for a record only if there is one.
    #[inline]
    fn take_ready(&mut self) -> Option<Result<T>> {
        self.ready.pop_front().map(Ok)
    }

    /// Appends all the records that are left, faster than one at a time. It stops at the first
    /// error, with the records before that appended. Another call goes on where the iterator would.
    ///
    /// # Errors
    ///
    /// Those of [`read`](Self::read).
    pub fn read_to_end(&mut self, records: &mut Vec<T>) -> Result<()> {
        records.append(&mut core::mem::take(&mut self.ready).into());
        self.spares.move_rest(records);
        while self.error.is_none() && self.decode(records, usize::MAX) {}
        self.error.take().map_or(Ok(()), Err)
    }

    /// Appends the rest of one block, and says whether anything was left. A reader must use no other way to read.
    #[doc(hidden)]
    pub fn read_block(&mut self, records: &mut Vec<T>) -> Result<bool> {
        let before = records.len();
        while records.len() == before && self.error.is_none() && self.decode(records, usize::MAX) {}
        if records.len() > before { Ok(true) } else { self.error.take().map_or(Ok(false), Err) }
    }

    /// Decodes until a record or an error is ready, or nothing is left.
    #[inline(never)]
    pub(super) fn refill(&mut self) {
        let mut records = Vec::from(core::mem::take(&mut self.ready));
        self.spares.move_rest(&mut records);
        while records.is_empty() && self.error.is_none() && self.decode(&mut records, RUN) {}
        self.ready = records.into();
    }

    /// Appends records of one block, and keeps any error that follows them in `self.error`. Returns
    /// false once nothing is left.
    fn decode(&mut self, out: &mut Vec<T>, most: usize) -> bool {
        if let Err(error) = self.begin_decoding() {
            self.error = Some(error);
            return true;
        }
        let has_more = match &mut self.block {
            Some(block) if !block.cursor.is_done() => {
                self.error = block.read(self.blocks.frames.payload(), &mut self.expander, out, most).err();
                true
            }
            _ => self.next_block(out),
        };
        self.is_decoding = false;
        has_more
    }

    /// Ends the reading if the last attempt panicked or met damage. The caller must clear `is_decoding`.
    #[inline]
    pub(super) fn begin_decoding(&mut self) -> Result<()> {
        if self.is_decoding {
            self.clear();
            return Err(earlier_panic());
        }
        if self.block.as_ref().is_some_and(|block| block.cursor.is_broken) {
            self.stop();
        }
        self.is_decoding = true;
        Ok(())
    }

    /// Moves to the next block, and appends what a thread has decoded of it. Any error is kept in
    /// `self.error`. Returns false once nothing is left.
    pub(super) fn next_block(&mut self, out: &mut Vec<T>) -> bool {
        let undecoded = |block| Decoded { block, records: Vec::new(), error: None };
        let next = match &mut self.pool {
            Some(pool) => pool.next(&mut self.blocks),
            None => self.blocks.next().map(|block| block.map(undecoded)),
        };
        let Ok(Some(Decoded { block, mut records, error })) = next else {
            self.error = next.err();
            return self.error.is_some();
        };
        if out.is_empty() && out.capacity() <= 2 * records.len() {
            *out = records;
        } else {
            out.append(&mut records);
        }
        self.take_up(block);
        self.error = error;
        true
    }

    pub(super) fn take_up(&mut self, block: OpenBlock<T>) {
        self.part = block.part.clone();
        self.block = Some(block);
    }

    /// Drops the blocks in hand, and takes no more.
    fn stop(&mut self) {
        if let Some(pool) = &mut self.pool {
            pool.discard();
        }
        self.block = None;
        self.blocks.is_over = true;
    }

    /// Forgets all that was read, before a jump.
    pub(super) fn clear(&mut self) {
        self.stop();
        self.ready.clear();
        self.spares.clear();
        self.error = None;
        self.is_decoding = false;
    }

    /// Takes up reading after a jump.
    pub(super) fn resume(&mut self, part: Part, first_record: u64, end: u64) {
        self.part = part.clone();
        self.blocks.set_part(part);
        self.blocks.first_record = first_record;
        self.blocks.end = end;
        self.blocks.is_over = false;
    }
}

impl<T: Schemer, R: Read> Iterator for Reader<T, R> {
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        if const { is_huge::<T>() } {
            return match self.check_room() {
                Ok(()) => apart(|| self.take_next()),
                Err(error) => Some(Err(error)),
            };
        }
        self.take_next()
    }
}

impl<T, R> fmt::Debug for Reader<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("part", &self.part).finish_non_exhaustive()
    }
}
