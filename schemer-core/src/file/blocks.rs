//! Finding the blocks that a reader wants, each with a decoder for its part.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use std::io::Read;

use super::Part;
use super::compress::Expander;
use super::cursor::{Cursor, Payload};
use super::frames::{Frame, FrameWalker};
use super::part::no_schema;
use crate::stream::in_record;
use crate::{Decoder, Encode, Error, Options, Result, Schema, Schemer};

type ChooseReader = Box<dyn Fn(&Schema) -> Result<Schema> + Send + Sync>;
type Resolve<T> = fn(&Schema, Option<&ChooseReader>, &Options) -> Result<Decoder<T>>;

/// A block that is being read.
pub struct OpenBlock<T> {
    pub part: Part,
    decoder: Arc<Decoder<T>>,
    pub cursor: Cursor,
    /// The payload, unless it is still in the reader's buffer.
    pub bytes: Option<Vec<u8>>,
}

impl<T> OpenBlock<T> {
    /// Takes a copy of the stored payload, so that the reader's buffer can move on.
    pub fn detach(&mut self, buffered: &[u8]) {
        self.bytes = Some(buffered.to_vec());
    }

    /// Expands the block, if that is still due. `buffered` is the stored payload, unless the block
    /// was detached.
    #[inline]
    pub fn open<'a>(
        &'a mut self,
        buffered: &'a [u8],
        expander: &mut Expander,
    ) -> Result<(&'a mut Cursor, Payload<'a, 'a, T>)> {
        if self.cursor.is_stored() {
            self.cursor.expand(buffered, &mut self.bytes, expander)?;
        }
        let bytes = self.bytes.as_deref().unwrap_or(buffered);
        Ok((&mut self.cursor, Payload { decoder: &self.decoder, bytes, arena: None }))
    }

    /// Opens the block, and appends records as [`Cursor::read`] does.
    pub fn read(&mut self, buffered: &[u8], expander: &mut Expander, out: &mut Vec<T>, most: usize) -> Result<()>
    where
        T: Schemer,
    {
        let (cursor, payload) = self.open(buffered, expander)?;
        cursor.read(&payload, out, most)
    }
}

/// Finds the blocks to decode. With threads, it runs ahead of the records.
pub struct Blocks<T, R> {
    pub frames: FrameWalker<R>,
    pub part: Part,
    resolved: Option<Arc<Decoder<T>>>,
    resolve: Resolve<T>,
    pub choose_reader: Option<ChooseReader>,
    options: Options,
    /// Records before this number are not wanted.
    pub first_record: u64,
    /// Blocks that begin at or after this offset are not wanted.
    pub end: u64,
    pub is_over: bool,
    /// No block is given out for now.
    pub is_paused: bool,
    /// The part does not resolve, and that has been reported.
    pub is_skipping_part: bool,
}

impl<T, R> Blocks<T, R> {
    pub fn resolve_with(&mut self, resolve: Resolve<T>) {
        self.resolve = resolve;
        self.resolved = None;
    }

    pub fn stack_limit(&self) -> usize {
        self.options.limits.stack()
    }

    pub fn set_stack_limit(&mut self, stack: usize) {
        self.options.limits = self.options.limits.with_stack(stack);
        // The decoder holds a copy of the old limits, so it must be made again.
        self.resolved = None;
    }
}

impl<T, R: Read> Blocks<T, R> {
    /// Reads the file's first schema.
    pub fn new(source: R, options: &Options) -> Result<Self>
    where
        T: Encode,
    {
        let mut frames = FrameWalker::new(source, options.limits);
        let first = frames.next_intact()?.ok_or_else(|| no_schema(0))?;
        Ok(Self {
            part: Part::read(&first, frames.payload(), &options.limits)?,
            frames,
            resolved: None,
            resolve: |writer, _, options| Decoder::with_options(writer, options),
            choose_reader: None,
            options: options.clone(),
            first_record: 0,
            end: u64::MAX,
            is_over: false,
            is_paused: false,
            is_skipping_part: false,
        })
    }

    pub fn set_part(&mut self, part: Part) {
        if part.schema() != self.part.schema() {
            self.resolved = None;
        }
        self.part = part;
        self.is_skipping_part = false;
    }

    /// The next block. An error ends the reading, unless it is for a part that does not resolve.
    pub fn next(&mut self) -> Result<Option<OpenBlock<T>>> {
        if self.is_over || self.is_paused {
            return Ok(None);
        }
        let found = self.find();
        self.is_over = !matches!(found, Ok(Some(_)));
        let Some(frame) = found? else {
            return Ok(None);
        };
        self.resolve(Cursor::new(frame, self.unwanted(&frame) as usize), None).map(Some)
    }

    /// Gives a block of the current part its decoder. If there is none, the rest of the part is skipped.
    pub fn resolve(&mut self, cursor: Cursor, bytes: Option<Vec<u8>>) -> Result<OpenBlock<T>> {
        match self.resolved() {
            Ok(decoder) => Ok(OpenBlock { part: self.part.clone(), decoder, cursor, bytes }),
            Err(error) => {
                self.is_skipping_part = true;
                Err(at_block(error, &cursor.frame))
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
