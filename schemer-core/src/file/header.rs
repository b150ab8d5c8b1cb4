//! The 64 bytes that open every frame.

use alloc::format;
use core::ops::Range;

use super::marker::{self, MAGIC};
use super::{Compression, Layout};
use crate::{Error, ErrorKind, Limits, Result};

pub const LEN: usize = 64;
pub const VERSION: u8 = 1;
/// The last byte of a frame. It is not zero, so a frame that ends in zeros was never completed.
pub const END: u8 = 0xB7;
pub const MAX_RECORDS: usize = 1 << 20;
/// Below this, a header's last byte is zero, and no marker can reach across it.
pub const MAX_STORED: u64 = 1 << 40;

pub mod kind {
    pub const SCHEMA: u8 = 1;
    pub const ROWS: u8 = 2;
    pub const COLUMNS: u8 = 3;
    /// From here up, a reader passes over kinds that it does not know.
    pub const OPTIONAL: u8 = 0x80;
}

pub mod flag {
    /// The frame opens a file, and so follows no other.
    pub const FIRST: u8 = 1;
    /// The writer had not flushed, so another frame must follow.
    pub const MORE: u8 = 2;
    pub const ESCAPED: u8 = 4;
    /// A spare copy of the schema frame in force.
    pub const COPY: u8 = 8;
    pub const KNOWN: u8 = FIRST | MORE | ESCAPED | COPY;
}

const CHECKSUM: Range<usize> = 8..12;
const PREVIOUS: Range<usize> = 16..20;
const PAYLOAD_CHECKSUM: Range<usize> = 20..24;
const SCHEMA_ID: Range<usize> = 24..32;
const SCHEMA_DISTANCE: Range<usize> = 32..40;
const FIRST_RECORD: Range<usize> = 40..48;
const RECORDS: Range<usize> = 48..52;
const EXPANDED_LEN: Range<usize> = 52..58;
const STORED_LEN: Range<usize> = 58..64;

#[derive(Clone, Copy, Debug, Default)]
pub struct Header {
    pub checksum: u32,
    pub version: u8,
    pub kind: u8,
    pub flags: u8,
    pub compression: u8,
    /// The checksum of the header before this one.
    pub previous: u32,
    pub payload_checksum: u32,
    pub schema_id: u64,
    /// How far before this frame the latest schema frame begins.
    pub schema_distance: u64,
    pub first_record: u64,
    pub records: u64,
    pub expanded_len: u64,
    pub stored_len: u64,
}

impl Header {
    /// The header that opens `bytes`, of any version, if its checksum is right.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes = bytes.first_chunk::<LEN>()?;
        let number = |at: Range<usize>| {
            let mut word = [0; 8];
            word[..at.len()].copy_from_slice(&bytes[at]);
            u64::from_le_bytes(word)
        };
        let checksum = number(CHECKSUM) as u32;
        (bytes.starts_with(&MAGIC) && checksum == crc32fast::hash(&bytes[CHECKSUM.end..])).then(|| Self {
            checksum,
            version: bytes[12],
            kind: bytes[13],
            flags: bytes[14],
            compression: bytes[15],
            previous: number(PREVIOUS) as u32,
            payload_checksum: number(PAYLOAD_CHECKSUM) as u32,
            schema_id: number(SCHEMA_ID),
            schema_distance: number(SCHEMA_DISTANCE),
            first_record: number(FIRST_RECORD),
            records: number(RECORDS),
            expanded_len: number(EXPANDED_LEN),
            stored_len: number(STORED_LEN),
        })
    }

    /// The headers that lie wholly in `bytes`, and where.
    pub fn find(bytes: &[u8]) -> impl Iterator<Item = (usize, Self)> {
        marker::find(bytes).filter_map(|at| Some((at, Self::parse(&bytes[at..])?)))
    }

    /// Sets the checksum, and gives the bytes.
    pub fn seal(&mut self) -> [u8; LEN] {
        let mut bytes = [0; LEN];
        bytes[..MAGIC.len()].copy_from_slice(&MAGIC);
        bytes[12..16].copy_from_slice(&[self.version, self.kind, self.flags, self.compression]);
        for (at, number) in [
            (PREVIOUS, self.previous.into()),
            (PAYLOAD_CHECKSUM, self.payload_checksum.into()),
            (SCHEMA_ID, self.schema_id),
            (SCHEMA_DISTANCE, self.schema_distance),
            (FIRST_RECORD, self.first_record),
            (RECORDS, self.records),
            (EXPANDED_LEN, self.expanded_len),
            (STORED_LEN, self.stored_len),
        ] {
            bytes[at.clone()].copy_from_slice(&number.to_le_bytes()[..at.len()]);
        }
        self.checksum = crc32fast::hash(&bytes[CHECKSUM.end..]);
        bytes[CHECKSUM].copy_from_slice(&self.checksum.to_le_bytes());
        bytes
    }

    /// Refuses what this release cannot read, or the limits do not allow.
    pub fn check(&self, limits: &Limits) -> Result<()> {
        let known_kind = matches!(self.kind, kind::SCHEMA..=kind::COLUMNS | kind::OPTIONAL..);
        if self.version != VERSION {
            return Err(too_new("format version", self.version));
        } else if !known_kind {
            return Err(too_new("frame kind", self.kind));
        } else if self.flags & !flag::KNOWN != 0 {
            return Err(too_new("frame flags", self.flags));
        }
        self.compression()?;
        limits.check_frame(self.expanded_len)?;
        let most_records = self.layout().map_or(0, |_| MAX_RECORDS as u64);
        if self.stored_len > self.expanded_len + self.expanded_len / 7
            || self.stored_len >= MAX_STORED
            || self.records > most_records
            || self.layout().is_some() && self.records == 0 && self.expanded_len > 0
            || self.has(flag::FIRST | flag::COPY) && !self.is_schema()
        {
            return Err(Error::new(ErrorKind::Malformed, "a frame's header contradicts itself"));
        }
        Ok(())
    }

    /// Whether any of these flags is set.
    pub fn has(&self, flags: u8) -> bool {
        self.flags & flags != 0
    }

    pub fn is_schema(&self) -> bool {
        self.kind == kind::SCHEMA
    }

    /// Whether this is a schema frame other than a spare copy.
    pub fn begins_part(&self) -> bool {
        self.is_schema() && !self.has(flag::COPY)
    }

    /// The layout, if this is a block.
    pub fn layout(&self) -> Option<Layout> {
        match self.kind {
            kind::ROWS => Some(Layout::Rows),
            kind::COLUMNS => Some(Layout::Columns),
            _ => None,
        }
    }

    pub fn compression(&self) -> Result<Compression> {
        Compression::from_code(self.compression).ok_or_else(|| too_new("compression", self.compression))
    }

    /// Whether the payload is stored just as it reads.
    pub fn is_verbatim(&self) -> bool {
        self.compression == 0 && !self.has(flag::ESCAPED) && self.stored_len == self.expanded_len
    }

    pub fn frame_len(&self) -> u64 {
        LEN as u64 + self.stored_len + 1
    }

    /// The number that the next frame's first record has.
    pub fn next_record(&self) -> u64 {
        self.first_record.wrapping_add(self.records)
    }

    /// Whether this frame may stand right after `last`.
    pub fn follows(&self, last: &Self) -> bool {
        if self.has(flag::FIRST) {
            !last.has(flag::MORE)
        } else {
            self.previous == last.checksum && self.first_record == last.next_record()
        }
    }
}

#[cold]
fn too_new(what: &str, code: u8) -> Error {
    Error::new(ErrorKind::Unsupported, format!("the file needs a newer release of Schemer: it has {what} {code}"))
}
