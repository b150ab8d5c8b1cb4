//! Walking a file's frames, and telling a clean end, a torn tail and damage apart.

use std::io::{self, Read};

use super::header::{self, END, Header, flag};
use super::marker::MAGIC;
use crate::stream::in_record;
use crate::stream::source::Source;
use crate::{Error, ErrorKind, Limits, Result};

/// How much is searched at a time.
pub const CHUNK: usize = 64 << 10;
/// A longer run of zeros counts as damage, so that an endless one is refused.
const MAX_ZEROS: u64 = 1 << 30;

/// A place between two frames, from which a walk can start.
#[derive(Clone, Copy)]
pub struct Position {
    pub offset: u64,
    /// The number of the next record.
    pub first_record: u64,
}

impl Position {
    pub const START: Self = Self { offset: 0, first_record: 0 };
}

/// A frame's header, and where the frame is in the file.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub header: Header,
    pub offset: u64,
    /// The number of its first record, counting across joined files.
    pub first_record: u64,
}

impl Frame {
    pub fn position(&self) -> Position {
        Position { offset: self.offset, first_record: self.first_record }
    }

    pub fn end(&self) -> u64 {
        self.offset + self.header.frame_len()
    }

    /// Where the latest schema frame begins, which may be this one.
    pub fn schema_offset(&self) -> Option<u64> {
        if self.header.is_schema() { Some(self.offset) } else { self.offset.checked_sub(self.header.schema_distance) }
    }
}

/// Why the bytes at some place are not the next intact frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The rest of the file is the start of a frame, then perhaps zeros.
    Torn,
    /// The file ends where a frame must begin.
    Unfinished,
    /// No intact header stands here.
    Header,
    /// The payload fails its checksum, or the end byte is wrong.
    Payload,
    /// Another frame begins inside this one.
    CutShort,
    /// The frame is intact, but does not follow the one before it.
    Order,
}

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub cause: Cause,
    pub offset: u64,
    pub first_record: u64,
    /// The damaged frame's header, if that is intact.
    pub header: Option<Header>,
}

impl Fault {
    pub fn is_torn_tail(&self) -> bool {
        matches!(self.cause, Cause::Torn | Cause::Unfinished)
    }

    #[cold]
    pub fn error(&self) -> Error {
        let in_schema = self.header.is_some_and(|header| header.is_schema());
        let message = match self.cause {
            Cause::Torn if in_schema || self.offset == 0 => "the file ends inside a schema",
            Cause::Torn => "the file ends inside a block",
            Cause::Unfinished if self.offset == 0 => "the file is empty",
            Cause::Unfinished => "the file ends before its writer had finished",
            Cause::Header if self.offset == 0 => "not a Schemer file, or its start is damaged",
            Cause::Header => "a block's header is damaged",
            Cause::Payload if in_schema => "a schema fails its checksum",
            Cause::Payload => "a block fails its checksum",
            Cause::CutShort => "a block is cut short, and more data follows",
            Cause::Order => "blocks are missing, repeated or out of order",
        };
        let kind = if self.is_torn_tail() { ErrorKind::TornTail } else { ErrorKind::Corrupt };
        let error = Error::new(kind, message).at(self.offset);
        if self.offset == 0 { error } else { in_record(error, self.first_record) }
    }
}

/// What a [`FrameWalker`] finds next.
pub enum Found {
    Frame(Frame),
    Fault(Fault),
    End,
}

/// What the next frame must follow.
#[derive(Clone, Copy)]
pub enum After {
    Start,
    Frame(Header),
    /// Nothing is known, after damage or a jump.
    Unknown,
}

impl After {
    pub fn admits(&self, header: &Header) -> bool {
        match self {
            Self::Start => header.has(flag::FIRST),
            Self::Frame(last) => header.follows(last),
            Self::Unknown => true,
        }
    }

    pub fn admits_end(&self) -> bool {
        match self {
            Self::Start => false,
            Self::Frame(last) => !last.has(flag::MORE),
            Self::Unknown => true,
        }
    }
}

/// Reads frames in order and checks each. After a fault, it goes on at the next intact header.
pub struct FrameWalker<R> {
    pub source: Source<R>,
    pub limits: Limits,
    /// The number of the next record.
    pub records: u64,
    /// Where the source's buffered bytes begin.
    pub base: u64,
    /// The length of the frame last returned, which is still in the buffer.
    held: usize,
    after: After,
    /// A header was bad, and the next good one has yet to be found.
    is_lost: bool,
    /// How far a frame that was cut short claimed to reach.
    suspect_end: u64,
    /// The source has reported its end.
    has_ended: bool,
}

impl<R: Read> FrameWalker<R> {
    pub fn new(source: R, limits: Limits) -> Self {
        Self {
            source: Source::new(source),
            limits,
            records: 0,
            base: 0,
            held: 0,
            after: After::Start,
            is_lost: false,
            suspect_end: 0,
            has_ended: false,
        }
    }

    /// Starts afresh, once the source has been moved to `offset`.
    pub fn restart(&mut self, offset: u64, records: u64) {
        self.source.consume(usize::MAX);
        self.base = offset;
        self.records = records;
        self.held = 0;
        self.is_lost = false;
        self.suspect_end = 0;
        self.has_ended = false;
        self.after = if offset == 0 { After::Start } else { After::Unknown };
    }

    /// Where the walk goes on.
    pub fn offset(&self) -> u64 {
        self.base + self.held as u64
    }

    /// The stored payload of the frame last returned.
    pub fn payload(&self) -> &[u8] {
        let frame = &self.source.buffered()[..self.held];
        frame.get(header::LEN..self.held.saturating_sub(1)).unwrap_or_default()
    }

    /// The buffered bytes, which are fewer than `want` only at the end of the file.
    ///
    /// The first end that the source reports is final. If a writer is still at work, the bytes
    /// that come later are the rest of a frame that was judged torn, and would look like damage.
    fn fill(&mut self, want: usize) -> io::Result<&[u8]> {
        if !self.has_ended {
            self.has_ended = self.source.fill(want)?.len() < want;
        }
        Ok(self.source.buffered())
    }

    fn consume(&mut self, len: usize) {
        self.source.consume(len);
        self.base += len as u64;
    }

    /// Drops the frame last returned from the buffer.
    fn release(&mut self) {
        let held = core::mem::take(&mut self.held);
        self.consume(held);
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        self.release();
        Ok(self.fill(1)?.is_empty())
    }

    /// Moves past the rest of any damage, and gives the header that stands there.
    pub fn resume(&mut self) -> Result<Option<Header>> {
        self.release();
        while self.is_lost {
            let bytes = self.fill(CHUNK)?;
            let bytes = &bytes[..bytes.len().min(CHUNK)];
            let found = Header::find(bytes).next().map(|(at, _)| at);
            let searched = bytes.len();
            self.is_lost = found.is_none() && searched == CHUNK;
            let kept = if self.is_lost { header::LEN - 1 } else { 0 };
            let len = found.unwrap_or(searched - kept);
            self.consume(len);
        }
        Ok(Header::parse(self.fill(header::LEN)?))
    }

    /// The next intact frame, with any fault as an error.
    pub fn next_intact(&mut self) -> Result<Option<Frame>> {
        match self.next()? {
            Found::Frame(frame) => Ok(Some(frame)),
            Found::Fault(fault) => Err(fault.error()),
            Found::End => Ok(None),
        }
    }

    pub fn next(&mut self) -> Result<Found> {
        self.find_next().map_err(|error| error.at(self.base))
    }

    fn find_next(&mut self) -> Result<Found> {
        let header = self.resume()?;
        let offset = self.base;
        let first_record = self.records;
        let fault = |cause, header| Ok(Found::Fault(Fault { cause, offset, first_record, header }));
        let Some(header) = header else {
            let after = core::mem::replace(&mut self.after, After::Unknown);
            return match self.source.buffered() {
                [] if after.admits_end() => Ok(Found::End),
                [] => fault(Cause::Unfinished, None),
                _ => fault(self.pass_bad_header()?, None),
            };
        };
        header.check(&self.limits)?;
        if !self.after.admits(&header) {
            self.after = After::Unknown;
            return fault(Cause::Order, None);
        }
        let len = usize::try_from(header.frame_len()).unwrap_or(usize::MAX);
        let cause = self.check_frame(&header, len)?;
        self.records = first_record.saturating_add(header.records);
        self.after = match cause {
            None | Some(Cause::Payload) => After::Frame(header),
            Some(_) => After::Unknown,
        };
        if let Some(cause) = cause {
            return fault(cause, Some(header));
        }
        self.held = len;
        Ok(Found::Frame(Frame { header, offset, first_record }))
    }

    /// Checks the frame whose header opens the buffer. If it is intact, it stays in the buffer. If not,
    /// this moves past it and returns the cause.
    fn check_frame(&mut self, header: &Header, len: usize) -> Result<Option<Cause>> {
        let is_intact = |bytes: &[u8]| {
            bytes.get(len - 1) == Some(&END) && crc32fast::hash(&bytes[header::LEN..len - 1]) == header.payload_checksum
        };
        // The checksum normally comes first. But inside a frame that was cut short, there may be many
        // headers that each claim a long payload, and summing every one would take quadratic time.
        // There, the search for an inner header comes first.
        if self.base >= self.suspect_end && is_intact(self.fill(len)?) {
            return Ok(None);
        }
        let reach = len.saturating_add(header::LEN - 1);
        let bytes = self.fill(reach)?;
        let bytes = &bytes[..bytes.len().min(reach)];
        let inner = Header::find(&bytes[1..]).next();
        if let Some((at, _)) = inner {
            self.suspect_end = self.suspect_end.max(self.base + len as u64);
            self.consume(1 + at);
            return Ok(Some(Cause::CutShort));
        }
        if is_intact(bytes) {
            return Ok(None);
        }
        let last = bytes.get(len - 1).copied();
        let present = bytes.len().min(len);
        self.consume(present);
        let is_torn = last.is_none() || last == Some(0) && self.pass_zeros()?;
        Ok(Some(if is_torn { Cause::Torn } else { Cause::Payload }))
    }

    /// Moves past bytes that are no header, and tells a torn header from a damaged one.
    fn pass_bad_header(&mut self) -> Result<Cause> {
        let bytes = self.fill(2 * header::LEN)?;
        let bytes = &bytes[..bytes.len().min(2 * header::LEN)];
        let written = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |at| at + 1);
        let may_be_torn = written < header::LEN
            && MAGIC.starts_with(&bytes[..written.min(MAGIC.len())])
            && Header::find(bytes).next().is_none();
        self.consume(if may_be_torn { written } else { 1 });
        if may_be_torn && self.pass_zeros()? {
            return Ok(Cause::Torn);
        }
        self.is_lost = true;
        Ok(Cause::Header)
    }

    /// Moves past zeros, and says whether they reach the end of the file.
    fn pass_zeros(&mut self) -> Result<bool> {
        let start = self.base;
        while self.base - start <= MAX_ZEROS {
            let bytes = self.fill(1)?;
            let len = bytes.len();
            let other = bytes.iter().position(|&byte| byte != 0);
            self.consume(other.unwrap_or(len));
            if len == 0 || other.is_some() {
                return Ok(len == 0);
            }
        }
        Ok(false)
    }
}
