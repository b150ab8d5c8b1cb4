//! The compressors, each behind its feature.

use alloc::format;
use alloc::vec::Vec;
use core::fmt;

use super::header::{Header, flag};
use super::marker;
use crate::{Error, ErrorKind, Result};

/// How a block is compressed. Each method but `None` needs the cargo feature of its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// Stored as it is.
    #[default]
    None = 0,
    /// The fastest. It has no levels.
    Lz4 = 1,
    /// The usual choice. Levels go up to 22, and the default is 3.
    Zstd = 2,
    /// Slow and small. Levels go from 0 to 11, and the default is 5.
    Brotli = 3,
}

struct Levels {
    least: i32,
    most: i32,
    default: i32,
}

impl Compression {
    pub(super) fn from_code(code: u8) -> Option<Self> {
        [Self::None, Self::Lz4, Self::Zstd, Self::Brotli].into_iter().find(|&method| method as u8 == code)
    }

    fn levels(self) -> Levels {
        match self {
            // These have no levels, and ignore any that is given.
            Self::None | Self::Lz4 => Levels { least: i32::MIN, most: i32::MAX, default: 0 },
            Self::Zstd => Levels { least: -131_072, most: 22, default: 3 },
            Self::Brotli => Levels { least: 0, most: 11, default: 5 },
        }
    }

    /// Refuses a method whose feature is off.
    fn check_built(self) -> Result<()> {
        let built = [true, cfg!(feature = "lz4"), cfg!(feature = "zstd"), cfg!(feature = "brotli")];
        if built[self as usize] {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::Unsupported,
            format!("{self} compression needs the `{self}` feature of schemer-core"),
        ))
    }
}

/// The name in lower case, as in `zstd`.
impl fmt::Display for Compression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["none", "lz4", "zstd", "brotli"][*self as usize])
    }
}

pub struct Compressor {
    method: Compression,
    #[cfg(any(feature = "zstd", feature = "brotli"))]
    level: i32,
    #[cfg(feature = "zstd")]
    zstd: Option<zstd::bulk::Compressor<'static>>,
    packed: Vec<u8>,
}

impl Compressor {
    pub fn new(method: Compression, level: Option<i32>) -> Result<Self> {
        method.check_built()?;
        let Levels { least, most, default } = method.levels();
        let level = level.unwrap_or(default);
        if !(least..=most).contains(&level) {
            return Err(Error::new(ErrorKind::OutOfRange, format!("the levels of {method} go from {least} to {most}")));
        }
        Ok(Self {
            method,
            #[cfg(any(feature = "zstd", feature = "brotli"))]
            level,
            #[cfg(feature = "zstd")]
            zstd: None,
            packed: Vec::new(),
        })
    }

    /// Returns the method used and the compressed bytes. If compression does not make the bytes
    /// shorter, it returns them as they are, with `Compression::None`.
    pub fn compress<'a>(&'a mut self, bytes: &'a [u8]) -> Result<(Compression, &'a [u8])> {
        self.packed.clear();
        match self.method {
            #[cfg(feature = "lz4")]
            Compression::Lz4 if u32::try_from(bytes.len()).is_ok() => {
                self.packed = lz4_flex::block::compress(bytes);
            }
            #[cfg(feature = "zstd")]
            Compression::Zstd => {
                let zstd = match &mut self.zstd {
                    Some(zstd) => zstd,
                    none => none.insert(zstd::bulk::Compressor::new(self.level)?),
                };
                self.packed.reserve(zstd::zstd_safe::compress_bound(bytes.len()));
                zstd.compress_to_buffer(bytes, &mut self.packed)?;
            }
            #[cfg(feature = "brotli")]
            Compression::Brotli => {
                let params = brotli::enc::BrotliEncoderParams {
                    quality: self.level,
                    size_hint: bytes.len(),
                    ..Default::default()
                };
                brotli::BrotliCompress(&mut &*bytes, &mut self.packed, &params)?;
            }
            _ => {}
        }
        Ok(if (1..bytes.len()).contains(&self.packed.len()) {
            (self.method, &self.packed)
        } else {
            (Compression::None, bytes)
        })
    }
}

#[derive(Default)]
pub struct Expander {
    #[cfg(feature = "zstd")]
    zstd: Option<zstd::bulk::Decompressor<'static>>,
}

impl Expander {
    /// Undoes escaping and compression. The header has been checked against the limits.
    pub fn expand(&mut self, header: &Header, stored: &[u8]) -> Result<Vec<u8>> {
        let method = header.compression()?;
        method.check_built()?;
        let len = header.expanded_len as usize;
        let expanded = if header.has(flag::ESCAPED) {
            marker::unescape(stored).and_then(|packed| self.decompress(method, &packed, len))
        } else {
            self.decompress(method, stored, len)
        };
        expanded
            .filter(|bytes| bytes.len() == len)
            .ok_or_else(|| Error::new(ErrorKind::Malformed, "a block does not expand to the size that it states"))
    }

    /// `len` is the size that the header claims, which may be false. So this stops soon after `len`
    /// bytes, and allocates a large `len` only as far as the input bears it out.
    fn decompress(&mut self, method: Compression, packed: &[u8], len: usize) -> Option<Vec<u8>> {
        match method {
            Compression::None => (packed.len() == len).then(|| packed.to_vec()),
            // No byte of LZ4 stands for more than 255.
            #[cfg(feature = "lz4")]
            Compression::Lz4 if len / 255 <= packed.len() => lz4_flex::block::decompress(packed, len).ok(),
            #[cfg(feature = "zstd")]
            Compression::Zstd if len <= 4 << 20 => {
                let zstd = match &mut self.zstd {
                    Some(zstd) => zstd,
                    none => none.insert(zstd::bulk::Decompressor::new().ok()?),
                };
                zstd.decompress(packed, len).ok()
            }
            #[cfg(feature = "zstd")]
            Compression::Zstd => read_up_to(zstd::Decoder::with_buffer(packed).ok()?, len),
            // This first byte asks for a window of up to a gigabyte, which RFC 7932 does not allow.
            #[cfg(feature = "brotli")]
            Compression::Brotli if packed.first()? & 0x7f != 0x11 => {
                read_up_to(brotli::Decompressor::new(packed, 32 << 10), len)
            }
            _ => None,
        }
    }
}

/// Reads up to `len + 1` bytes, so that the caller can tell if there were more than `len`.
#[cfg(any(feature = "zstd", feature = "brotli"))]
fn read_up_to(source: impl std::io::Read, len: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    std::io::Read::read_to_end(&mut source.take(len as u64 + 1), &mut bytes).ok()?;
    Some(bytes)
}
