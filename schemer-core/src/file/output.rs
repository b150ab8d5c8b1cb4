//! Writing frames, each chained to the one before.

use alloc::vec::Vec;
use std::io::{self, IoSlice, Write};

use super::header::{self, END, Header, flag, kind};
use super::{Compression, Layout, marker};
use crate::{Error, ErrorKind, Result};

/// The least distance between later copies of a schema frame.
const COPY_GAP: u64 = 4 << 20;

/// How often the schema frame of the current part has been written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stated {
    Never,
    /// The part has begun, and its first spare copy is still due.
    Once,
    /// There is at least one spare copy.
    Copied,
}

/// The end of the file so far.
#[derive(Clone, Copy)]
pub struct Tail {
    pub last: Option<Header>,
    pub len: u64,
    pub schema_offset: u64,
    pub stated: Stated,
}

impl Tail {
    pub const EMPTY: Self = Self { last: None, len: 0, schema_offset: 0, stated: Stated::Never };
}

pub struct Output<W> {
    pub sink: W,
    pub tail: Tail,
    schema_id: u64,
    schema_payload: Vec<u8>,
    /// The sink may hold part of a frame, so nothing more can follow.
    has_failed: bool,
}

impl<W: Write> Output<W> {
    /// Takes the id and the encoded form of the part in force.
    pub fn new(sink: W, tail: Tail, schema_id: u64, schema_payload: Vec<u8>) -> Self {
        Self { sink, tail, schema_id, schema_payload, has_failed: false }
    }

    /// Puts the blocks that follow in another part.
    pub fn begin_part(&mut self, schema_id: u64, schema_payload: Vec<u8>) {
        self.schema_id = schema_id;
        self.schema_payload = schema_payload;
        self.tail.stated = Stated::Never;
    }

    /// Writes the schema frame of the part in force, if that is still due. More frames must follow.
    pub fn state_part(&mut self) -> Result<()> {
        if self.tail.stated == Stated::Never { self.schema(true) } else { Ok(()) }
    }

    /// Refuses to go on after a failure.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.has_failed {
            return Err(io::Error::other("an earlier write failed; open the file again to append to it").into());
        }
        Ok(())
    }

    /// Runs `work` on the sink. If it fails or panics, the sink may hold half a frame, so every later
    /// call is refused.
    pub fn guarded(&mut self, work: impl FnOnce(&mut W) -> io::Result<()>) -> Result<()> {
        self.check()?;
        self.has_failed = true;
        work(&mut self.sink).map_err(|error| Error::from(error).at(self.tail.len))?;
        self.has_failed = false;
        Ok(())
    }

    /// Writes a block. Unless `more` is set, the file may end after it.
    pub fn block(
        &mut self,
        layout: Layout,
        records: usize,
        expanded_len: usize,
        (compression, packed): (Compression, &[u8]),
        more: bool,
    ) -> Result<()> {
        let header = Header {
            kind: match layout {
                Layout::Rows => kind::ROWS,
                Layout::Columns => kind::COLUMNS,
            },
            compression: compression as u8,
            records: records as u64,
            expanded_len: expanded_len as u64,
            ..Header::default()
        };
        with_escaping(header, packed, |header, stored| self.stored_block(header, stored, more))
    }

    /// Writes a block whose payload is in its stored form, with the schema frames that are due.
    pub fn stored_block(&mut self, header: Header, stored: &[u8], more: bool) -> Result<()> {
        self.state_part()?;
        let gap = COPY_GAP.max(256 * self.schema_payload.len() as u64);
        let copy_is_due = self.tail.stated == Stated::Once || self.tail.len - self.tail.schema_offset >= gap;
        self.frame(header, stored, more || copy_is_due)?;
        if copy_is_due { self.schema(more) } else { Ok(()) }
    }

    /// Makes the file whole as it stands, and flushes the sink.
    pub fn flush(&mut self) -> Result<()> {
        if self.tail.stated == Stated::Never {
            self.schema(false)?;
        } else if self.tail.last.is_some_and(|last| last.has(flag::MORE)) {
            let empty = Header { kind: kind::ROWS, ..Header::default() };
            self.frame(empty, &[], false)?;
        }
        self.guarded(W::flush)
    }

    fn schema(&mut self, more: bool) -> Result<()> {
        let is_copy = self.tail.stated != Stated::Never;
        let flags = match self.tail.last {
            _ if is_copy => flag::COPY,
            None => flag::FIRST,
            Some(_) => 0,
        };
        let stated = if is_copy { Stated::Copied } else { Stated::Once };
        let offset = self.tail.len;
        let payload = self.schema_payload.clone();
        let header = Header { kind: kind::SCHEMA, flags, expanded_len: payload.len() as u64, ..Header::default() };
        with_escaping(header, &payload, |header, stored| self.frame(header, stored, more))?;
        self.tail.schema_offset = offset;
        self.tail.stated = stated;
        Ok(())
    }

    fn frame(&mut self, header: Header, stored: &[u8], more: bool) -> Result<()> {
        if stored.len().max(header.expanded_len as usize) as u64 >= header::MAX_STORED {
            return Err(Error::new(ErrorKind::Unsupported, "a block is over 1 TiB"));
        }
        let last = self.tail.last.unwrap_or_default();
        let mut header = Header {
            version: header::VERSION,
            flags: header.flags & !flag::MORE | if more { flag::MORE } else { 0 },
            previous: last.checksum,
            payload_checksum: crc32fast::hash(stored),
            schema_id: self.schema_id,
            schema_distance: self.tail.len - self.tail.schema_offset,
            first_record: last.next_record(),
            stored_len: stored.len() as u64,
            ..header
        };
        let head = header.seal();
        self.guarded(|sink| write_all(sink, &mut [&head, stored, &[END]].map(IoSlice::new)))?;
        self.tail.last = Some(header);
        self.tail.len += header.frame_len();
        Ok(())
    }
}

fn with_escaping(mut header: Header, payload: &[u8], write: impl FnOnce(Header, &[u8]) -> Result<()>) -> Result<()> {
    let escaped = marker::escape(payload);
    if escaped.is_some() {
        header.flags |= flag::ESCAPED;
    }
    write(header, escaped.as_deref().unwrap_or(payload))
}

fn write_all(sink: &mut impl Write, mut slices: &mut [IoSlice<'_>]) -> io::Result<()> {
    while !slices.is_empty() {
        match sink.write_vectored(slices) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(len) => IoSlice::advance_slices(&mut slices, len),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
