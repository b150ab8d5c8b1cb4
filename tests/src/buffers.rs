//! Bytes as text, and bytes in pieces.

use schemer_core::bytes::Buf;

/// Two lower-case digits for each byte.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The bytes that these hex digits spell. Spaces are ignored.
pub fn unhex(text: &str) -> Vec<u8> {
    let digits = text.replace(char::is_whitespace, "");
    let byte = |start| u8::from_str_radix(&digits[start..start + 2], 16).unwrap();
    (0..digits.len()).step_by(2).map(byte).collect()
}

/// A `Buf` that shows its bytes a few at a time.
#[derive(Debug)]
pub struct Chunks<'a> {
    bytes: &'a [u8],
    position: usize,
    size: usize,
}

impl<'a> Chunks<'a> {
    /// Cuts `bytes` into chunks of `size`.
    pub fn new(bytes: &'a [u8], size: usize) -> Self {
        Self { bytes, position: 0, size }
    }
}

impl Buf for Chunks<'_> {
    fn remaining(&self) -> usize {
        self.bytes.len() - self.position
    }

    fn chunk(&self) -> &[u8] {
        let end = (self.position / self.size + 1) * self.size;
        &self.bytes[self.position..end.min(self.bytes.len())]
    }

    fn advance(&mut self, count: usize) {
        assert!(count <= self.remaining());
        self.position += count;
    }
}
