//! Finding where a value ends, by a [`Pass`].
//!
//! These functions know only sound and ordinary bytes. For any others they give nothing, and the
//! caller walks the schema, which finds either the end or the error.

use crate::plan::Pass;
use crate::wire::varint::decode_word;

/// The length of the value that `bytes` begin with. It may be more than they hold.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn value_len(pass: &Pass, bytes: &[u8]) -> Option<usize> {
    match pass {
        Pass::Bytes(len) => Some(*len),
        Pass::Varints(1) => decode_word(*bytes.first_chunk()?).map(|(_, len)| len),
        Pass::Varints(count) => varints_len(*count, bytes),
        Pass::Text => count(bytes).and_then(|(count, len)| count.checked_add(len)),
        Pass::Case(cases) => case_len(cases, bytes),
        Pass::List(item) => list_len(item, bytes),
        Pass::Object(map_len, fields) => object_len(*map_len, fields, bytes),
        Pass::Unknown => None,
    }
}

/// A count, and its own length.
#[cfg_attr(not(debug_assertions), inline(always))]
fn count(bytes: &[u8]) -> Option<(usize, usize)> {
    match *bytes.first()? {
        count @ ..0x80 => Some((count.into(), 1)),
        _ => decode_word(*bytes.first_chunk()?).and_then(|(count, len)| Some((count.try_into().ok()?, len))),
    }
}

/// Counts the bytes that end a varint, eight at a time.
#[inline(never)]
fn varints_len(mut count: usize, bytes: &[u8]) -> Option<usize> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    const TOPS: u64 = 0x80 * EACH;
    let mut len = 0;
    // Whether the word's first byte begins a varint, in that byte's top bit.
    let mut begins = 0x80;
    while count > 0 {
        let word = u64::from_le_bytes(*bytes.get(len..)?.first_chunk()?);
        let ends = !word & TOPS;
        // A varint that begins with 0x80 is padded, and one that fills a word may be too long.
        let padded = word & !((word & !TOPS) + !TOPS) & (ends << 8 | begins);
        // Each byte of this says how many varints have ended by then.
        let ended = (ends >> 7).wrapping_mul(EACH);
        let in_word = (ended >> 56) as usize;
        if count <= in_word {
            let last_bit = ((ended + (0x80 - count as u64) * EACH) & TOPS).trailing_zeros();
            return (padded << (63 - last_bit) == 0).then_some(len + last_bit as usize / 8 + 1);
        }
        if padded != 0 || ends == 0 {
            return None;
        }
        count -= in_word;
        begins = ends >> 56;
        len += 8;
    }
    Some(len)
}

#[inline(never)]
fn case_len(cases: &[Pass], bytes: &[u8]) -> Option<usize> {
    let (&position, data) = bytes.split_first()?;
    value_len(cases.get(usize::from(position))?, data)?.checked_add(1)
}

#[inline(never)]
fn list_len(item: &Pass, bytes: &[u8]) -> Option<usize> {
    let (count, mut len) = count(bytes)?;
    match item {
        Pass::Bytes(size) => count.checked_mul(*size)?.checked_add(len),
        Pass::Varints(each) => varints_len(count.checked_mul(*each)?, bytes.get(len..)?)?.checked_add(len),
        _ => {
            for _ in 0..count {
                len = len.checked_add(value_len(item, bytes.get(len..)?)?)?;
            }
            Some(len)
        }
    }
}

#[inline(never)]
fn object_len(map_len: usize, fields: &[(u64, Pass)], bytes: &[u8]) -> Option<usize> {
    let head = u64::from_be_bytes(*bytes.first_chunk()?);
    let mut len = map_len;
    for (null_mask, field) in fields {
        if head & null_mask == 0 {
            len = len.checked_add(value_len(field, bytes.get(len..)?)?)?;
        }
    }
    Some(len)
}
