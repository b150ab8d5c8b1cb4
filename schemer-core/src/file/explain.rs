//! The bytes that stand around a frame's payload, for a tour of a file.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use std::io::Read;

use super::Scanner;
use super::header::{END, Header, LEN, flag};

/// How a field of a header is shown.
#[derive(Clone, Copy)]
pub enum Show {
    Bytes,
    Number,
    Kind,
    Flags,
    Compression,
}

/// The fields of a header, in order, and their lengths.
pub const HEADER_FIELDS: [(&str, usize, Show); 14] = [
    ("marker", 8, Show::Bytes),
    ("checksum of the header", 4, Show::Bytes),
    ("format version", 1, Show::Number),
    ("kind", 1, Show::Kind),
    ("flags", 1, Show::Flags),
    ("compression", 1, Show::Compression),
    ("checksum of the previous header", 4, Show::Bytes),
    ("checksum of the payload", 4, Show::Bytes),
    ("schema id", 8, Show::Bytes),
    ("distance back to the schema", 8, Show::Number),
    ("first record", 8, Show::Number),
    ("records", 4, Show::Number),
    ("expanded size", 6, Show::Number),
    ("stored size", 6, Show::Number),
];

/// An intact frame, as the file holds it.
pub struct Stored<'a> {
    pub offset: u64,
    pub header: [u8; LEN],
    pub payload: &'a [u8],
    pub end: [u8; 1],
    pub is_schema: bool,
    pub is_verbatim: bool,
    parsed: Header,
}

impl Stored<'_> {
    /// The value of a header's field in words; nothing for one that is only bytes.
    pub fn describe(&self, bytes: &[u8], show: Show) -> Option<String> {
        let header = &self.parsed;
        Some(match show {
            Show::Bytes => return None,
            Show::Number => {
                let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
                bytes.iter().rev().fold(0, append).to_string()
            }
            Show::Kind => match header.layout() {
                Some(layout) => layout.to_string(),
                None if header.is_schema() => "schema".into(),
                None => "optional".into(),
            },
            Show::Flags if header.flags == 0 => "none".into(),
            Show::Flags => {
                let all = [
                    (flag::FIRST, "first"),
                    (flag::MORE, "more follows"),
                    (flag::ESCAPED, "escaped"),
                    (flag::COPY, "spare copy"),
                ];
                let set = all.into_iter().filter(|&(flag, _)| header.has(flag));
                set.map(|(_, name)| name).collect::<Vec<_>>().join(", ")
            }
            Show::Compression => header.compression().ok()?.to_string(),
        })
    }
}

impl<R: Read> Scanner<R> {
    /// The frame of the last entry, unless that was damage.
    pub(crate) fn stored(&self) -> Option<Stored<'_>> {
        let mut frame = self.frame?;
        Some(Stored {
            offset: frame.offset,
            header: frame.header.seal(),
            payload: self.frames.payload(),
            end: [END],
            is_schema: frame.header.is_schema(),
            is_verbatim: frame.header.is_verbatim(),
            parsed: frame.header,
        })
    }
}
