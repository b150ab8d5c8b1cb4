//! Listing what a file holds, damage and all.

use alloc::borrow::Cow;
use core::fmt;
use core::ops::Range;
use std::io::Read;

use super::compress::Expander;
use super::frames::{Cause, Fault, Found, Frame, FrameWalker};
use super::header::{self, flag};
use super::{Compression, Layout, Part};
use crate::{Error, ErrorKind, Options, Result};

/// One stretch of a file. Each byte is in just one.
#[derive(Debug)]
#[non_exhaustive]
pub enum Entry {
    /// A schema and metadata for the blocks that follow, and the bytes that hold them.
    Part(Part, Range<u64>),
    /// An intact block of records.
    Block(Block),
    /// Intact bytes with nothing new in them: a spare copy of the schema, the mark of a flush, or
    /// something optional from a later release.
    Overhead(Range<u64>),
    /// Something is wrong.
    Damage(Damage),
}

/// What a block's header says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// Where the block is in the file, header and all.
    pub bytes: Range<u64>,
    /// Where its stored payload is in the file.
    pub stored: Range<u64>,
    /// The size of the payload once it is expanded.
    pub expanded_len: u64,
    /// The numbers of its records. After damage that hid a count, they are too low.
    pub records: Range<u64>,
    /// How it holds its records.
    pub layout: Layout,
    /// How it is compressed.
    pub compression: Compression,
}

/// A fault in a file, and what it cost.
#[derive(Debug)]
#[non_exhaustive]
pub struct Damage {
    /// What is wrong. Its kind is [`TornTail`](ErrorKind::TornTail) or
    /// [`Corrupt`](ErrorKind::Corrupt), unless the bytes pass their checksum and still do not decode.
    pub error: Error,
    /// The bytes that cannot be used. The range is empty where bytes are missing.
    pub bytes: Range<u64>,
    /// The numbers of the records that should be here, if the file shows them.
    pub records: Option<Range<u64>>,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.bytes.start, self.bytes.end.saturating_sub(1)) {
            (first, last) if first < last => write!(f, "bytes {first} to {last}")?,
            (first, _) => write!(f, "byte {first}")?,
        }
        write!(f, ": {}; ", self.error.message())?;
        match &self.records {
            None => f.write_str("records may be missing here"),
            Some(lost) if lost.is_empty() => f.write_str("no record is missing here"),
            Some(lost) if lost.end - lost.start == 1 => {
                write!(f, "record {} is missing here", lost.start)
            }
            Some(lost) => write!(f, "records {} to {} are missing here", lost.start, lost.end - 1),
        }
    }
}

/// Lists a file's parts, blocks and damage. It checks every checksum, and decodes no record.
///
/// It goes on after damage. An error, such as a limit or a later format version, ends it.
///
/// ```
/// use schemer_core::file::{Entry, Scanner, Writer};
///
/// let mut writer = Writer::new(Vec::new())?;
/// writer.write_all(&[7u8, 8])?;
/// let bytes = writer.finish()?;
///
/// let mut scanner = Scanner::new(&bytes[..]);
/// assert!(matches!(scanner.next(), Some(Ok(Entry::Part(..)))));
/// assert!(matches!(scanner.next(), Some(Ok(Entry::Block(block))) if block.records == (0..2)));
/// assert_eq!(*scanner.expand()?, [7, 8]);
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub struct Scanner<R> {
    pub(super) frames: FrameWalker<R>,
    /// The frame of the last entry, unless that was damage.
    pub(super) frame: Option<Frame>,
    pub(super) expander: Expander,
    part: Option<Part>,
    /// The number that the next header should give its first record.
    expected_record: u64,
    is_over: bool,
}

impl<R: Read> Scanner<R> {
    /// Starts at the beginning of a file.
    pub fn new(source: R) -> Self {
        Self::with_options(source, &Options::new())
    }

    /// Like [`new`](Self::new), with other limits.
    pub fn with_options(source: R, options: &Options) -> Self {
        Self {
            frames: FrameWalker::new(source, options.limits),
            frame: None,
            expander: Expander::default(),
            part: None,
            expected_record: 0,
            is_over: false,
        }
    }

    /// The part that the last entry belongs to, unless damage has hidden that.
    pub fn part(&self) -> Option<&Part> {
        let frame = self.frame.as_ref()?;
        self.part.as_ref().filter(|part| part.id() == frame.header.schema_id)
    }

    /// The expanded payload of the last entry. For a block, that is its records one after another,
    /// or one column array of them. Damage has none.
    ///
    /// # Errors
    ///
    /// `Unsupported` if the feature for the block's compression is off, and `Malformed` if the block
    /// does not expand to the size that it states.
    pub fn expand(&mut self) -> Result<Cow<'_, [u8]>> {
        let stored = self.frames.payload();
        match self.frame.filter(|frame| !frame.header.is_verbatim()) {
            None => Ok(Cow::Borrowed(stored)),
            Some(frame) => match self.expander.expand(&frame.header, stored) {
                Ok(bytes) => Ok(Cow::Owned(bytes)),
                Err(error) => Err(error.at(frame.offset)),
            },
        }
    }

    fn entry(&mut self) -> Result<Option<Entry>> {
        self.frame = None;
        let frame = match self.frames.next()? {
            Found::Frame(frame) => frame,
            Found::Fault(fault) => return Ok(Some(Entry::Damage(self.damage(&fault)?))),
            Found::End => return Ok(None),
        };
        let header = frame.header;
        let bytes = frame.offset..frame.end();
        self.frame = Some(frame);
        self.expected_record = header.next_record();
        if header.is_schema() {
            return self.schema(&frame, bytes).map(Some);
        }
        Ok(Some(match header.layout().filter(|_| header.records > 0) {
            None => Entry::Overhead(bytes),
            Some(layout) => Entry::Block(Block {
                stored: bytes.start + header::LEN as u64..bytes.end - 1,
                bytes,
                expanded_len: header.expanded_len,
                records: frame.first_record..self.frames.records,
                layout,
                compression: header.compression()?,
            }),
        }))
    }

    fn schema(&mut self, frame: &Frame, bytes: Range<u64>) -> Result<Entry> {
        let part = match Part::read(frame, self.frames.payload(), &self.frames.limits) {
            Ok(part) => part,
            Err(error) if is_our_limit(&error) => return Err(error),
            Err(error) => {
                self.frame = None;
                let records = Some(frame.first_record..frame.first_record);
                return Ok(Entry::Damage(Damage { error, bytes, records }));
            }
        };
        if frame.header.has(flag::COPY) && self.part.as_ref() == Some(&part) {
            return Ok(Entry::Overhead(bytes));
        }
        Ok(Entry::Part(self.part.insert(part).clone(), bytes))
    }

    /// Moves past a fault, and works out which records it cost from the headers around it.
    fn damage(&mut self, fault: &Fault) -> Result<Damage> {
        let next = self.frames.resume()?;
        let end = self.frames.offset();
        // The next header's count helps only if it belongs to the same file as what came before.
        let by_next = next.filter(|next| !next.has(flag::FIRST)).and_then(|next| {
            let lost = next.first_record.checked_sub(self.expected_record)?;
            let schema_offset = end.saturating_sub(next.schema_distance);
            let is_same_file = fault.cause == Cause::Order
                || schema_offset < fault.offset
                || schema_offset == fault.offset && (fault.offset == 0 || lost == 0);
            is_same_file.then_some(lost)
        });
        let lost = match fault.header {
            Some(header) if fault.cause == Cause::CutShort => {
                // What was cut out may have held whole blocks too.
                self.expected_record = header.next_record();
                let more = next.filter(|next| !next.has(flag::FIRST));
                let more = more.and_then(|next| next.first_record.checked_sub(self.expected_record));
                Some(header.records.saturating_add(more.unwrap_or(0)))
            }
            Some(header) => {
                self.expected_record = header.next_record();
                Some(header.records)
            }
            None => by_next,
        };
        let records = lost.map(|lost| fault.first_record..fault.first_record.saturating_add(lost));
        if let Some(records) = &records {
            self.frames.records = records.end;
        }
        Ok(Damage { error: fault.error(), bytes: fault.offset..end, records })
    }
}

/// Whether an error comes from this reader's limits or features, so that the file itself may be sound.
pub fn is_our_limit(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::LimitExceeded | ErrorKind::Unsupported)
}

impl<R: Read> Iterator for Scanner<R> {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Result<Entry>> {
        if self.is_over {
            return None;
        }
        let entry = self.entry().transpose();
        self.is_over = !matches!(entry, Some(Ok(_)));
        entry
    }
}

impl<R> fmt::Debug for Scanner<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner").field("part", &self.part).finish_non_exhaustive()
    }
}
