//! The sync marker, and the escaping that keeps it out of every payload.

use alloc::vec::Vec;
use std::sync::LazyLock;

use memchr::memmem::Finder;

/// The first bytes of a Schemer file, and of every frame in it.
pub const MAGIC: [u8; 8] = *b"\xF5SCHMR\xC1\n";

/// The marker without its last byte, a line feed. Escaping puts a zero after every stem in a payload,
/// so that no stem there is followed by a line feed.
const STEM: &[u8] = MAGIC.split_at(7).0;

static STEMS: LazyLock<Finder<'static>> = LazyLock::new(|| Finder::new(STEM));

/// Where markers begin.
pub fn find(bytes: &[u8]) -> impl Iterator<Item = usize> {
    STEMS.find_iter(bytes).filter(|&at| bytes[at..].starts_with(&MAGIC))
}

/// The escaped form of a payload that needs one.
pub fn escape(bytes: &[u8]) -> Option<Vec<u8>> {
    find(bytes).next()?;
    let mut escaped = Vec::with_capacity(bytes.len() + 64);
    let mut start = 0;
    for end in STEMS.find_iter(bytes).map(|at| at + STEM.len()) {
        escaped.extend_from_slice(&bytes[start..end]);
        escaped.push(0);
        start = end;
    }
    escaped.extend_from_slice(&bytes[start..]);
    Some(escaped)
}

/// Undoes [`escape`], if that could have given these bytes.
pub fn unescape(escaped: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(escaped.len());
    let mut start = 0;
    for end in STEMS.find_iter(escaped).map(|at| at + STEM.len()) {
        if escaped.get(end) != Some(&0) {
            return None;
        }
        bytes.extend_from_slice(&escaped[start..end]);
        start = end + 1;
    }
    bytes.extend_from_slice(&escaped[start..]);
    Some(bytes)
}
