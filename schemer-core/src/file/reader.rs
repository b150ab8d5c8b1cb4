//! Reading records.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Part;
use super::compress::Expander;
use super::cursor::Cursor;
use super::frames::{Frame, FrameWalker};
use super::part::no_schema;
use super::pool::{Decoded, Pool};
use super::seek::Index;
use crate::codec::large::{apart, check_room_for, is_huge};
use crate::stream::in_record;
use crate::{Decoder, Error, ErrorKind, Options, Result, Schema, Schemer, Value};

/// How many rows the iterator decodes at once: few enough to stay in cache.
const RUN: usize = 64;

type ChooseReader = Box<dyn Fn(&Schema) -> Result<Schema> + Send + Sync>;
type Resolve<T> = fn(&Schema, Option<&ChooseReader>, &Options) -> Result<Decoder<T>>;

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
    part: Part,
    cursor: Option<Cursor<T>>,
    expander: Expander,
    pool: Option<Pool<T>>,
    ready: VecDeque<T>,
    /// What comes after the records that are ready.
    error: Option<Error>,
    /// What comes after the blocks that the threads hold.
    queued_error: Option<Error>,
    /// Set during decoding, so it stays set after a panic.
    is_decoding: bool,
}

/// Finds the blocks to decode. With threads, it runs ahead of the records.
pub struct Blocks<T, R> {
    pub frames: FrameWalker<R>,
    part: Part,
    resolved: Option<Arc<Decoder<T>>>,
    resolve: Resolve<T>,
    choose_reader: Option<ChooseReader>,
    options: Options,
    /// Records before this number are not wanted.
    pub first_record: u64,
    /// Blocks that begin at or after this offset are not wanted.
    pub end: u64,
    pub is_over: bool,
    /// The part does not resolve, and that has been reported.
    is_skipping_part: bool,
}

impl<T: Schemer, R: Read> Blocks<T, R> {
    pub fn set_part(&mut self, part: Part) {
        if part.schema() != self.part.schema() {
            self.resolved = None;
        }
        self.part = part;
        self.is_skipping_part = false;
    }

    /// The next block. An error ends the reading, unless it is for a part that does not resolve.
    fn next(&mut self) -> Result<Option<Cursor<T>>> {
        if self.is_over {
            return Ok(None);
        }
        let found = self.find();
        self.is_over = !matches!(found, Ok(Some(_)));
        let Some(frame) = found? else {
            return Ok(None);
        };
        match self.resolved() {
            Ok(resolved) => Ok(Some(Cursor::new(self.part.clone(), resolved, frame, self.unwanted(&frame) as usize))),
            Err(error) => {
                self.is_skipping_part = true;
                Err(at_block(error, &frame))
            }
        }
    }

    /// The next block that holds a wanted record.
    fn find(&mut self) -> Result<Option<Frame>> {
        // A range that ends where the file does takes one more step, to check that the file may end there.
        while (self.frames.offset() < self.end || self.frames.is_at_end()?)
            && let Some(frame) = self.frames.next_intact()?
        {
            let header = frame.header;
            if header.begins_part() {
                self.set_part(Part::read(&frame, self.frames.payload(), &self.frames.limits)?);
            }
            if self.unwanted(&frame) < header.records {
                self.part.check(&frame).map_err(|error| at_block(error, &frame))?;
                if !self.is_skipping_part {
                    return Ok(Some(frame));
                }
            }
        }
        Ok(None)
    }

    /// How many records lie between the start of a block and the first record that is wanted.
    fn unwanted(&self, frame: &Frame) -> u64 {
        self.first_record.saturating_sub(frame.first_record)
    }

    fn resolved(&mut self) -> Result<Arc<Decoder<T>>> {
        if let Some(resolved) = &self.resolved {
            return Ok(Arc::clone(resolved));
        }
        let resolved = (self.resolve)(self.part.schema(), self.choose_reader.as_ref(), &self.options)?;
        Ok(Arc::clone(self.resolved.insert(Arc::new(resolved))))
    }
}

#[cold]
fn at_block(error: Error, frame: &Frame) -> Error {
    in_record(error.at(frame.offset), frame.first_record)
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
        this.blocks.resolve = |writer, choose, options| match choose {
            Some(choose) => Decoder::with_reader(writer, &choose(writer)?, options),
            None => Decoder::with_options(writer, options),
        };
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
        let mut frames = FrameWalker::new(source, options.limits);
        let first = frames.next_intact()?.ok_or_else(|| no_schema(0))?;
        let part = Part::read(&first, frames.payload(), &options.limits)?;
        Ok(Self {
            blocks: Blocks {
                frames,
                part: part.clone(),
                resolved: None,
                resolve: |writer, _, options| Decoder::with_options(writer, options),
                choose_reader: None,
                options: options.clone(),
                first_record: 0,
                end: u64::MAX,
                is_over: false,
                is_skipping_part: false,
            },
            index: Index::new(),
            part,
            cursor: None,
            expander: Expander::default(),
            pool: None,
            ready: VecDeque::new(),
            error: None,
            queued_error: None,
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
            let limits = &mut self.blocks.options.limits;
            let pool = self.pool.insert(Pool::new(threads, limits)?);
            *limits = limits.with_stack(pool.stack);
            // The decoder holds a copy of the old limits, so it must be made again.
            self.blocks.resolved = None;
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
        self.blocks.is_skipping_part && !self.blocks.is_over && self.queued_error.is_none()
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
    fn check_room(&mut self) -> Result<()> {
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
        while self.error.is_none() && self.decode(records, usize::MAX) {}
        self.error.take().map_or(Ok(()), Err)
    }

    /// Decodes until a record or an error is ready, or nothing is left.
    #[inline(never)]
    fn refill(&mut self) {
        let mut records = Vec::from(core::mem::take(&mut self.ready));
        while records.is_empty() && self.error.is_none() && self.decode(&mut records, RUN) {}
        self.ready = records.into();
    }

    /// Appends records of one block, and keeps any error that follows them in `self.error`. Returns
    /// false once nothing is left.
    fn decode(&mut self, out: &mut Vec<T>, most: usize) -> bool {
        if self.is_decoding {
            // Records were lost as the stack unwound, so going on would leave a silent gap.
            self.clear();
            self.error = Some(Error::new(ErrorKind::Custom, "an earlier read panicked; seek, or open the file again"));
            return true;
        }
        self.is_decoding = true;
        let has_more = self.decode_unguarded(out, most);
        self.is_decoding = false;
        has_more
    }

    fn decode_unguarded(&mut self, out: &mut Vec<T>, most: usize) -> bool {
        let result = match &mut self.cursor {
            Some(cursor) if !cursor.is_done() => {
                cursor.read(self.blocks.frames.payload(), &mut self.expander, out, most)
            }
            _ => match self.next_block(out) {
                Some(result) => result,
                None => return false,
            },
        };
        self.error = result.err();
        if self.cursor.as_ref().is_some_and(|cursor| cursor.is_broken) {
            self.stop();
        }
        true
    }

    fn next_block(&mut self, out: &mut Vec<T>) -> Option<Result<()>> {
        let (cursor, result) = if let Some(pool) = &mut self.pool {
            while pool.has_room() && !self.blocks.is_over && self.queued_error.is_none() {
                match self.blocks.next() {
                    Ok(Some(mut cursor)) => {
                        cursor.bytes = Some(self.blocks.frames.payload().to_vec());
                        pool.send(cursor);
                    }
                    other => self.queued_error = other.err(),
                }
            }
            let Some(Decoded { cursor, mut records, result }) = pool.receive() else {
                return self.queued_error.take().map(Err);
            };
            if out.is_empty() && out.capacity() <= 2 * records.len() {
                *out = records;
            } else {
                out.append(&mut records);
            }
            (cursor, result)
        } else {
            match self.blocks.next().transpose()? {
                Ok(cursor) => (cursor, Ok(())),
                Err(error) => return Some(Err(error)),
            }
        };
        self.part = cursor.part.clone();
        self.cursor = Some(cursor);
        Some(result)
    }

    /// Drops the blocks in hand, and takes no more.
    fn stop(&mut self) {
        if let Some(pool) = &mut self.pool {
            pool.discard();
        }
        self.cursor = None;
        self.queued_error = None;
        self.blocks.is_over = true;
    }

    /// Forgets all that was read, before a jump.
    pub(super) fn clear(&mut self) {
        self.stop();
        self.ready.clear();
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
