//! Running a function over the records on other threads, with its results in order.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::any::Any;
use core::fmt;
use core::ops::Range;
use std::fs::File;
use std::io::{Read, Seek};
use std::panic::{self, AssertUnwindSafe};

use super::blocks::OpenBlock;
use super::pool::{Pool, Worker};
use super::reader::{RUN, earlier_panic};
use super::{Part, Reader};
use crate::codec::large::{apart, check_room_for, is_huge};
use crate::{Result, Schemer};

/// A thread hands over its results once they may hold this much memory, even inside a block.
const MAX_RESULT_BYTES: u64 = 16 << 20;

/// About what an error holds, with its message and path.
const ERROR_BYTES: u64 = 256;

/// The results of a function that runs on a reader's threads, in the order of the records. It is made
/// by [`Reader::map_parallel`].
pub struct ParallelMap<T, U, R = File> {
    reader: Reader<T, R>,
    pool: Pool<T, Mapped<T, U>>,
    /// For the records that the reader had in hand before the threads began.
    function: Arc<dyn Fn(T) -> U + Send + Sync>,
    ready: VecDeque<Result<U>>,
    /// What comes after the results that are ready.
    panic: Option<Box<dyn Any + Send>>,
    /// Set while more results are fetched, so it stays set after a panic.
    is_fetching: bool,
}

/// What a thread made of a block, or of as much of it as it may at once.
struct Mapped<T, U> {
    block: OpenBlock<T>,
    results: Vec<Result<U>>,
    panic: Option<Box<dyn Any + Send>>,
}

impl<T: Schemer + 'static, R: Read> Reader<T, R> {
    /// Passes each record to `function` on one of so many threads, at least one, and yields the
    /// results in order. A record is made, used and dropped on one thread, so this gains more than
    /// [`with_threads`](Self::with_threads) does, and `T` need not be `Send`.
    ///
    /// It yields what `reader.map(|record| record.map(function))` would, errors included. A panic in
    /// `function` is passed on after the results before it. If that is caught, one error follows, and
    /// then the end.
    ///
    /// The threads run up to two blocks each ahead, so `function` may see records whose results are
    /// never taken. It is not running once the map has been dropped, or a seek has returned. If reading
    /// has begun, the blocks that the reader already holds are mapped on the calling thread.
    ///
    /// # Errors
    ///
    /// `Io` if the system cannot start the threads.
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
    /// let lengths = Reader::new(&bytes[..])?.map_parallel(2, |word: String| word.len())?;
    /// assert_eq!(lengths.collect::<Result<Vec<_>, _>>()?, [3, 5]);
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    pub fn map_parallel<U, F>(mut self, threads: usize, function: F) -> Result<ParallelMap<T, U, R>>
    where
        U: Send + 'static,
        F: Fn(T) -> U + Send + Sync + 'static,
    {
        let function = Arc::new(function);
        let shared = Arc::clone(&function);
        let pool = Pool::new(threads.max(1), &mut self.blocks, move |mut block, worker| {
            let mut results = Vec::new();
            let work = AssertUnwindSafe(|| map_block(&mut block, worker, &*shared, &mut results));
            let panic = panic::catch_unwind(work).err();
            Mapped { block, results, panic }
        })?;
        self.blocks.is_paused = true;
        Ok(ParallelMap { reader: self, pool, function, ready: VecDeque::new(), panic: None, is_fetching: false })
    }
}

fn map_block<T: Schemer, U>(
    block: &mut OpenBlock<T>,
    worker: &mut Worker,
    function: &impl Fn(T) -> U,
    results: &mut Vec<Result<U>>,
) {
    if let Err(error) = check_room_for::<T>().and_then(|()| check_room_for::<U>()) {
        return push_error(results, block.cursor.fail(error));
    }
    let mut records = Vec::new();
    let mut error_bytes = 0;
    // A result may hold all that its record allocated.
    block.cursor.allocated = 0;
    while !block.cursor.is_done() && !block.cursor.is_broken && !worker.is_cancelled() {
        let read = block.read(&[], &mut worker.expander, &mut records, RUN);
        results.reserve(records.len());
        apart(|| {
            for record in records.drain(..).take_while(|_| !worker.is_cancelled()) {
                results.push(Ok(function(record)));
            }
        });
        if let Err(error) = read {
            push_error(results, error);
            error_bytes += ERROR_BYTES;
        }
        if block.cursor.allocated + error_bytes + size_of_val(&**results) as u64 > MAX_RESULT_BYTES {
            break;
        }
    }
}

/// A function of its own, so that its caller's frame has no room for a `U`, which may be huge.
#[inline(never)]
fn push_error<U>(results: &mut Vec<Result<U>>, error: crate::Error) {
    results.push(Err(error));
}

impl<T: Schemer, U, R: Read> ParallelMap<T, U, R> {
    /// The part that the last result came from; before any, the part where reading begins.
    pub fn part(&self) -> &Part {
        self.reader.part()
    }

    /// Waits until a result is ready, or nothing is left.
    #[inline(never)]
    fn refill(&mut self) -> Result<()> {
        if self.is_fetching {
            self.clear();
            return Err(earlier_panic());
        }
        self.is_fetching = true;
        let fetched = self.fetch();
        self.is_fetching = false;
        fetched
    }

    fn fetch(&mut self) -> Result<()> {
        while self.ready.is_empty() {
            if let Some(panic) = self.panic.take() {
                panic::resume_unwind(panic);
            }
            if self.reader.blocks.is_paused {
                self.map_leftover()?;
                continue;
            }
            let Some(Mapped { block, results, panic }) = self.pool.next(&mut self.reader.blocks)? else {
                break;
            };
            self.ready = results.into();
            self.reader.part = block.part.clone();
            self.panic = panic;
            if self.panic.is_some() || block.cursor.is_broken {
                self.stop();
            } else if !block.cursor.is_done() {
                self.pool.resume(block);
            }
        }
        Ok(())
    }

    /// Maps one of the records that the reader had in hand, or else lets the threads begin.
    fn map_leftover(&mut self) -> Result<()> {
        self.reader.check_room()?;
        if self.reader.ready.is_empty() {
            if let Some(error) = self.reader.error.take() {
                return Err(error);
            }
            self.reader.pool = None;
            self.reader.blocks.is_paused = false;
            return Ok(());
        }
        check_room_for::<U>().inspect_err(|_| self.clear())?;
        apart(|| self.ready.extend(self.reader.ready.drain(..1).map(|record| Ok((self.function)(record)))));
        Ok(())
    }

    fn stop(&mut self) {
        self.pool.discard();
        self.reader.clear();
    }

    /// Forgets all that was read, and takes no more until a seek.
    fn clear(&mut self) {
        self.stop();
        self.ready.clear();
        self.panic = None;
        self.is_fetching = false;
    }
}

impl<T: Schemer, U, R: Read + Seek> ParallelMap<T, U, R> {
    /// Moves to the record with this number, as [`Reader::seek`] does.
    ///
    /// # Errors
    ///
    /// Those of [`Reader::seek`].
    pub fn seek(&mut self, record: u64) -> Result<()> {
        self.clear();
        self.reader.seek(record)
    }

    /// Reads only the blocks that begin in a range of bytes, as [`Reader::seek_range`] does.
    ///
    /// # Errors
    ///
    /// Those of [`Reader::seek_range`].
    pub fn seek_range(&mut self, bytes: Range<u64>) -> Result<()> {
        self.clear();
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

impl<T: Schemer, U, R: Read> Iterator for ParallelMap<T, U, R> {
    type Item = Result<U>;

    #[inline]
    fn next(&mut self) -> Option<Result<U>> {
        if self.ready.is_empty()
            && let Err(error) = self.refill()
        {
            return Some(Err(error));
        }
        if const { is_huge::<U>() }
            && !self.ready.is_empty()
            && let Err(error) = check_room_for::<U>()
        {
            self.clear();
            return Some(Err(error));
        }
        if const { is_huge::<U>() } { apart(|| self.ready.pop_front()) } else { self.ready.pop_front() }
    }
}

impl<T, U, R> fmt::Debug for ParallelMap<T, U, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParallelMap").field("part", &self.reader.part).finish_non_exhaustive()
    }
}
