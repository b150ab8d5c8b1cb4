//! LEB128 and ZigZag integers, and a byte cursor whose errors carry their position.

#![allow(dead_code, reason = "each format uses a part, and each can be built alone")]

use schemer_core::{Error, ErrorKind, Result};

/// Maps 0, -1, 1, -2 to 0, 1, 2, 3.
pub(crate) fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

/// Undoes [`zigzag`].
pub(crate) fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

/// Appends seven bits a byte, least significant group first.
pub(crate) fn write_unsigned(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Appends the ZigZag form of `value`.
pub(crate) fn write_signed(out: &mut Vec<u8>, value: i64) {
    write_unsigned(out, zigzag(value));
}

/// Appends an unsigned byte count, then the bytes.
pub(crate) fn write_prefixed(out: &mut Vec<u8>, bytes: &[u8]) {
    write_unsigned(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// A position in a slice. Offsets in errors count from the start of that slice.
#[derive(Clone, Debug)]
pub(crate) struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    pub(crate) fn position(&self) -> usize {
        self.position
    }

    /// The bytes not yet read.
    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    pub(crate) fn remaining(&self) -> usize {
        self.bytes.len() - self.position
    }

    /// Moves to `position`, which may be the end but not beyond it.
    pub(crate) fn seek(&mut self, position: usize) -> Result<()> {
        if position > self.bytes.len() {
            return Err(self.unexpected_end());
        }
        self.position = position;
        Ok(())
    }

    /// Refuses bytes that are left over.
    pub(crate) fn finish(&self) -> Result<()> {
        match self.remaining() {
            0 => Ok(()),
            _ => Err(Error::from(ErrorKind::TrailingBytes).at(self.position as u64)),
        }
    }

    /// The error for input that stops too soon.
    #[cold]
    pub(crate) fn unexpected_end(&self) -> Error {
        Error::from(ErrorKind::UnexpectedEnd).at(self.bytes.len() as u64)
    }

    #[inline]
    pub(crate) fn byte(&mut self) -> Result<u8> {
        self.array().map(|[byte]| byte)
    }

    #[inline]
    pub(crate) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = self.rest().first_chunk();
        let bytes = bytes.ok_or_else(|| self.unexpected_end())?;
        self.position += N;
        Ok(*bytes)
    }

    #[inline]
    pub(crate) fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let bytes = self.rest().get(..length);
        let bytes = bytes.ok_or_else(|| self.unexpected_end())?;
        self.position += length;
        Ok(bytes)
    }

    /// `length` bytes of UTF-8.
    pub(crate) fn str(&mut self, length: usize) -> Result<&'a str> {
        let start = self.position;
        str::from_utf8(self.take(length)?)
            .map_err(|fault| Error::from(ErrorKind::InvalidUtf8).at((start + fault.valid_up_to()) as u64))
    }

    /// An unsigned LEB128 integer. Padded forms are read; bits beyond the 64th are an error.
    #[inline]
    pub(crate) fn unsigned(&mut self) -> Result<u64> {
        let start = self.position;
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            if shift == 63 && byte > 1 {
                break;
            }
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(malformed("a variable integer is wider than 64 bits", start))
    }

    /// A ZigZag integer in LEB128.
    #[inline]
    pub(crate) fn signed(&mut self) -> Result<i64> {
        self.unsigned().map(unzigzag)
    }

    /// An unsigned count of things that take at least a byte each, so that it is safe to loop over.
    pub(crate) fn length(&mut self) -> Result<usize> {
        let length = self.unsigned()?;
        usize::try_from(length).ok().filter(|&length| length <= self.remaining()).ok_or_else(|| self.unexpected_end())
    }

    /// An unsigned byte count, then that much UTF-8.
    pub(crate) fn prefixed_str(&mut self) -> Result<&'a str> {
        let length = self.length()?;
        self.str(length)
    }
}

/// The error for bytes at `offset` that break a rule of the format.
#[cold]
pub(crate) fn malformed(reason: impl Into<String>, offset: usize) -> Error {
    Error::new(ErrorKind::Malformed, reason.into()).at(offset as u64)
}
