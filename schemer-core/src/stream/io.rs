//! Streams over `std::io`.

use alloc::vec::Vec;
use core::fmt;
use std::io::{self, Read, Write};

use super::source::Source;
use super::{FrameDecoder, FrameEncoder, StreamOptions};
use crate::codec::large::{apart, check_room_for, is_huge, with_room_for};
use crate::{Encode, Result, Schema, Schemer};

/// How much a writer gathers before it writes.
const BUFFER_LEN: usize = 32 << 10;

/// Writes values to a stream, through a buffer of its own.
///
/// Dropping it flushes, but only [`finish`](Self::finish) can report an error.
///
/// ```
/// use schemer_core::stream::{Reader, Writer};
///
/// let mut writer = Writer::<u32, _>::new(Vec::new())?;
/// writer.write(&1)?;
/// writer.write(&300)?;
/// let bytes = writer.finish()?;
///
/// let values: Vec<u32> = Reader::new(&bytes[..])?.collect::<Result<_, _>>()?;
/// assert_eq!(values, [1, 300]);
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub struct Writer<T: ?Sized, W: Write> {
    frames: FrameEncoder<T>,
    /// None once `finish` has taken it.
    sink: Option<W>,
    buffer: Vec<u8>,
    /// How much of the buffer is whole frames.
    whole: usize,
}

impl<T: Encode + ?Sized, W: Write> Writer<T, W> {
    /// Writes `T` in its own schema.
    ///
    /// # Errors
    ///
    /// Those of [`FrameEncoder::new`].
    pub fn new(sink: W) -> Result<Self> {
        Self::with_options(sink, &StreamOptions::new())
    }

    /// Like [`new`](Self::new), with another schema, a schema frame or other limits.
    ///
    /// # Errors
    ///
    /// Those of [`FrameEncoder::with_options`].
    pub fn with_options(sink: W, options: &StreamOptions) -> Result<Self> {
        let mut frames = FrameEncoder::with_options(options)?;
        let buffer = core::mem::take(&mut frames.opening);
        Ok(Self { frames, sink: Some(sink), whole: buffer.len(), buffer })
    }

    /// Adds a value. After an error, none of the value is written and the writer is still usable:
    /// bytes that the sink refused are offered again by the next call.
    ///
    /// # Errors
    ///
    /// `Io` if the sink fails, and those of [`FrameEncoder::encode`] except `BufferFull`.
    pub fn write(&mut self, value: &T) -> Result<()> {
        if self.whole >= BUFFER_LEN {
            self.drain()?;
        }
        self.buffer.truncate(self.whole);
        self.frames.append(value, &mut self.buffer)?;
        self.whole = self.buffer.len();
        Ok(())
    }
}

impl<T: ?Sized, W: Write> Writer<T, W> {
    /// Passes every value so far to the sink, and flushes that.
    ///
    /// # Errors
    ///
    /// `Io` if the sink fails. The call can be repeated.
    pub fn flush(&mut self) -> Result<()> {
        self.drain()?;
        Ok(self.sink.as_mut().map_or(Ok(()), W::flush)?)
    }

    /// Flushes, and gives back the sink.
    ///
    /// # Errors
    ///
    /// `Io` if the sink fails.
    pub fn finish(mut self) -> Result<W> {
        let flushed = self.flush();
        let sink = self.sink.take();
        flushed.map(|()| sink.expect("only `finish` takes the sink"))
    }

    fn drain(&mut self) -> io::Result<()> {
        let Some(sink) = &mut self.sink else {
            return Ok(());
        };
        let mut sent = 0;
        let mut result = Ok(());
        while sent < self.whole && result.is_ok() {
            match sink.write(&self.buffer[sent..self.whole]) {
                Ok(0) => result = Err(io::ErrorKind::WriteZero.into()),
                Ok(len) => sent += len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => result = Err(error),
            }
        }
        self.buffer.drain(..sent);
        self.whole -= sent;
        result
    }
}

impl<T: ?Sized, W: Write> Drop for Writer<T, W> {
    fn drop(&mut self) {
        // The sink itself may be what panicked.
        if !std::thread::panicking() {
            let _ = self.flush();
        }
    }
}

impl<T: ?Sized, W: Write> fmt::Debug for Writer<T, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("frames", &self.frames).finish_non_exhaustive()
    }
}

/// Reads values from a stream, through a buffer of its own. [`Writer`] has an example.
///
/// As an iterator, it goes on after a value that cannot be decoded, and ends after any other error.
pub struct Reader<T, R> {
    frames: FrameDecoder<T>,
    source: Source<R>,
    has_failed: bool,
}

impl<T: Schemer, R: Read> Reader<T, R> {
    /// Reads a stream that is in `T`'s own schema.
    ///
    /// # Errors
    ///
    /// Those of [`FrameDecoder::new`].
    pub fn new(source: R) -> Result<Self> {
        Self::with_options(source, &StreamOptions::new())
    }

    /// Like [`new`](Self::new), with another writer's schema, a schema frame or other limits.
    ///
    /// # Errors
    ///
    /// Those of [`FrameDecoder::with_options`].
    pub fn with_options(source: R, options: &StreamOptions) -> Result<Self> {
        FrameDecoder::with_options(options).map(|frames| Self::with_decoder(source, frames))
    }

    /// Reads through a decoder that is already set up, as by [`FrameDecoder::with_reader`].
    pub fn with_decoder(source: R, frames: FrameDecoder<T>) -> Self {
        Self { frames, source: Source::new(source), has_failed: false }
    }

    /// The schema that the values are written in, once it is known.
    pub fn writer_schema(&self) -> Option<&Schema> {
        self.frames.writer_schema()
    }

    /// The next value, or `None` at a clean end. It waits for no byte beyond that value.
    ///
    /// # Errors
    ///
    /// - `Io` if the source fails. Nothing is lost, so after a timeout the call can be repeated.
    /// - `UnexpectedEnd` if the stream ends inside a frame.
    /// - Those of [`FrameDecoder::decode`].
    pub fn read(&mut self) -> Result<Option<T>> {
        if const { is_huge::<T>() } {
            return with_room_for::<T, _>(|| self.read_frame());
        }
        self.read_frame()
    }

    #[inline]
    fn read_frame(&mut self) -> Result<Option<T>> {
        loop {
            let mut rest = self.source.buffered();
            let decoded = self.frames.decode(&mut rest);
            let left = rest.len();
            self.source.consume(self.source.buffered().len() - left);
            if !matches!(decoded, Ok(None)) {
                return decoded;
            }
            let buffered = self.source.fill(left + 1)?;
            if buffered.len() == left {
                return self.frames.finish(buffered).map(|()| None);
            }
        }
    }
}

impl<T: Schemer, R: Read> Iterator for Reader<T, R> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        if self.has_failed {
            return None;
        }
        if const { is_huge::<T>() }
            && let Err(error) = check_room_for::<T>()
        {
            self.has_failed = true;
            return Some(Err(error));
        }
        apart(|| {
            let count = self.frames.count();
            let next = self.read();
            self.has_failed = next.is_err() && self.frames.count() == count;
            next.transpose()
        })
    }
}

impl<T, R> fmt::Debug for Reader<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("frames", &self.frames).finish_non_exhaustive()
    }
}
