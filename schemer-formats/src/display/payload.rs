//! The payload: a selector byte, then the table, perhaps compressed.

use std::borrow::Cow;
use std::fmt;

use schemer_core::{Error, ErrorKind, Limits, Result};

/// How the table is compressed. Each compressor needs the crate feature of its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// The table as it is.
    #[default]
    None = 0,
    /// Brotli at quality 6.
    Brotli = 1,
    /// One LZ4 block.
    Lz4 = 2,
    /// Zstandard at level 6.
    Zstd = 3,
}

impl Compression {
    const BY_SELECTOR: [Self; 4] = [Self::None, Self::Brotli, Self::Lz4, Self::Zstd];

    fn name(self) -> &'static str {
        ["none", "brotli", "lz4", "zstd"][self as usize]
    }

    fn missing(self) -> Error {
        let message = format!("this build lacks the `{}` feature of schemer-formats", self.name());
        Error::new(ErrorKind::Unsupported, message)
    }

    #[cfg(any(feature = "brotli", feature = "lz4", feature = "zstd"))]
    fn damaged(self) -> Error {
        let message = format!("the {} data is damaged or incomplete", self.name());
        Error::new(ErrorKind::Malformed, message)
    }
}

/// The name in lower case, as in `zstd`.
impl fmt::Display for Compression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

pub(super) fn pack(table: &[u8], compression: Compression) -> Result<Vec<u8>> {
    let mut payload = vec![compression as u8];
    match compression {
        Compression::None => payload.extend_from_slice(table),
        #[cfg(feature = "brotli")]
        Compression::Brotli => {
            let settings = brotli::enc::BrotliEncoderParams { quality: 6, lgwin: 22, ..Default::default() };
            brotli::BrotliCompress(&mut &*table, &mut payload, &settings)?;
        }
        #[cfg(feature = "lz4")]
        Compression::Lz4 => payload.extend(lz4_flex::block::compress(table)),
        #[cfg(feature = "zstd")]
        Compression::Zstd => zstd::stream::copy_encode(table, &mut payload, 6)?,
        #[allow(unreachable_patterns, reason = "reached when a feature is off")]
        other => return Err(other.missing()),
    }
    Ok(payload)
}

pub(super) fn unpack<'a>(payload: &'a [u8], limits: &Limits) -> Result<Cow<'a, [u8]>> {
    let Some((&selector, body)) = payload.split_first() else {
        return Err(Error::new(ErrorKind::UnexpectedEnd, "the display text has no digits"));
    };
    let table = match Compression::BY_SELECTOR.get(usize::from(selector)) {
        Some(Compression::None) => Cow::Borrowed(body),
        #[cfg(feature = "brotli")]
        Some(Compression::Brotli) => Cow::Owned(expand_brotli(body, limits)?),
        #[cfg(feature = "lz4")]
        Some(Compression::Lz4) => Cow::Owned(expand_lz4(body, limits)?),
        #[cfg(feature = "zstd")]
        Some(&zstd @ Compression::Zstd) => Cow::Owned(read_bounded(zstd::Decoder::with_buffer(body)?, zstd, limits)?),
        #[allow(unreachable_patterns, reason = "reached when a feature is off")]
        Some(other) => return Err(other.missing()),
        None => {
            let message = "the first byte names no compression: the text is damaged or holds no table";
            return Err(Error::new(ErrorKind::Malformed, message));
        }
    };
    limits.check_frame(table.len() as u64)?;
    Ok(table)
}

#[cfg(any(feature = "brotli", feature = "zstd"))]
fn read_bounded(reader: impl std::io::Read, compression: Compression, limits: &Limits) -> Result<Vec<u8>> {
    use std::io::Read;

    let mut table = Vec::new();
    let mut reader = reader.take((limits.frame() as u64).saturating_add(1));
    reader.read_to_end(&mut table).map_err(|_| compression.damaged())?;
    limits.check_frame(table.len() as u64)?;
    Ok(table)
}

#[cfg(feature = "brotli")]
fn expand_brotli(mut body: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    use std::io::Read;

    /// Opens an extension to RFC 7932 whose window may take a gigabyte.
    const LARGE_WINDOW: u8 = 0x11;
    if body.first() == Some(&LARGE_WINDOW) {
        return Err(Compression::Brotli.damaged());
    }
    let mut reader = brotli::Decompressor::new(&mut body, 4096);
    let table = read_bounded(&mut reader, Compression::Brotli, limits)?;
    // Only a read after the end reports bytes that the reader has taken and not used.
    let unused = reader.read(&mut [0]).is_err();
    if unused || !reader.get_ref().is_empty() {
        return Err(Compression::Brotli.damaged());
    }
    Ok(table)
}

/// A block does not say how long its content is, so the buffer doubles until it is long enough.
#[cfg(feature = "lz4")]
fn expand_lz4(body: &[u8], limits: &Limits) -> Result<Vec<u8>> {
    use lz4_flex::block::{DecompressError, decompress_into};

    let mut wanted = body.len().saturating_mul(4).max(64);
    loop {
        let mut table = vec![0; wanted.min(limits.frame())];
        match decompress_into(body, &mut table) {
            Ok(length) => {
                table.truncate(length);
                return Ok(table);
            }
            Err(DecompressError::OutputTooSmall { .. }) => {
                limits.check_frame(table.len() as u64 + 1)?;
                wanted = wanted.saturating_mul(2);
            }
            Err(_) => return Err(Compression::Lz4.damaged()),
        }
    }
}
