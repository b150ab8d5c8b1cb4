//! From the bytes of a file, in any Unicode encoding, to text.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::parser::LineAndColumn;
use crate::{Error, ErrorKind, Result};

/// The text of a JSON file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
pub fn decode_text(bytes: &[u8]) -> Result<String> {
    let mut transcoder = Transcoder::default();
    let mut text = String::new();
    transcoder.push(bytes, true, &mut text);
    match transcoder.fault() {
        Some(error) => Err(LineAndColumn::START.after(&text).mark(error)),
        None => Ok(text),
    }
}

#[derive(Clone, Copy)]
struct Encoding {
    unit_len: usize,
    big_endian: bool,
}

impl Encoding {
    /// JSON opens with an ASCII character, so without a mark the zero bytes tell.
    fn detect(head: &[u8]) -> Self {
        let (unit_len, big_endian) = match head {
            [0, 0, ..] => (4, true),
            [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => (4, false),
            [0xfe, 0xff, ..] | [0, _, ..] => (2, true),
            [0xff, 0xfe, ..] | [_, 0, ..] => (2, false),
            _ => (1, false),
        };
        Self { unit_len, big_endian }
    }

    fn unit(self, bytes: &[u8]) -> u32 {
        let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
    }

    /// Appends the whole characters that `bytes` opens with. Returns their length, and whether
    /// more bytes could make the rest valid.
    fn decode(self, bytes: &[u8], text: &mut String) -> (usize, bool) {
        if self.unit_len == 1 {
            let (len, may_continue) = match simdutf8::compat::from_utf8(bytes) {
                Ok(whole) => {
                    text.push_str(whole);
                    return (bytes.len(), true);
                }
                Err(error) => (error.valid_up_to(), error.error_len().is_none()),
            };
            self.decode(&bytes[..len], text);
            return (len, may_continue);
        }
        let mut units = bytes.chunks_exact(self.unit_len).map(|unit| self.unit(unit));
        let mut len = 0;
        while let Some(unit) = units.next() {
            let paired = self.unit_len == 2 && HIGH_SURROGATES.contains(&unit);
            let decoded = match paired.then(|| units.next()) {
                None => char::from_u32(unit),
                Some(Some(low)) => join_surrogates(unit, low),
                Some(None) => break,
            };
            let Some(c) = decoded else {
                return (len, false);
            };
            text.push(c);
            len += if paired { 2 * self.unit_len } else { self.unit_len };
        }
        (len, true)
    }
}

pub(super) const HIGH_SURROGATES: core::ops::Range<u32> = 0xd800..0xdc00;

pub(super) fn join_surrogates(high: u32, low: u32) -> Option<char> {
    char::decode_utf16([high as u16, low as u16]).next()?.ok()
}

/// Decodes input that arrives in pieces.
#[derive(Default)]
pub(crate) struct Transcoder {
    encoding: Option<Encoding>,
    undecoded: Vec<u8>,
    broken: bool,
    /// What is not text becomes a NUL, which is valid nowhere in JSON.
    pub goes_past_faults: bool,
}

impl Transcoder {
    /// Appends to `text` all that precedes the first fault.
    pub fn push(&mut self, bytes: &[u8], last: bool, text: &mut String) {
        self.undecoded.extend_from_slice(bytes);
        let is_plain = matches!(self.undecoded[..], [1..0x80, 1..0x80, ..]);
        if self.encoding.is_none() && self.undecoded.len() < 4 && !is_plain && !last {
            return;
        }
        let head = &self.undecoded;
        let encoding = *self.encoding.get_or_insert_with(|| Encoding::detect(head));
        let mut rest = &self.undecoded[..];
        loop {
            let (len, may_continue) = encoding.decode(rest, text);
            rest = &rest[len..];
            self.broken = !may_continue || (last && !rest.is_empty());
            if !(self.broken && self.goes_past_faults) {
                break;
            }
            text.push('\0');
            rest = &rest[encoding.unit_len.min(rest.len())..];
        }
        self.undecoded.drain(..self.undecoded.len() - rest.len());
    }

    /// What is wrong with the input after the text so far.
    pub fn fault(&self) -> Option<Error> {
        if !self.broken {
            return None;
        }
        let bits = 8 * self.encoding?.unit_len;
        let message = format!("invalid UTF-{bits}");
        Some(Error::new(ErrorKind::InvalidUtf8, message))
    }
}
