//! Checking and copying short strings, where a call to the general routine costs more than the work.

#![allow(unsafe_code)]

use alloc::boxed::Box;
use alloc::string::String;
use core::ptr::copy_nonoverlapping;

use crate::{Error, ErrorKind, Result};

/// How many bytes [`short_ascii`] looks at.
pub const SHORT: usize = 32;

/// The first `len` bytes of a block, if it has that many and they are ASCII. The rest of the
/// block lets the test use whole vectors without reading out of bounds.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn short_ascii(block: &[u8; SHORT], len: usize) -> Option<&str> {
    let bytes = block.get(..len)?;
    // SAFETY: ASCII is UTF-8.
    (ascii_len(block) >= len).then(|| unsafe { core::str::from_utf8_unchecked(bytes) })
}

/// Checks that the first `len` bytes of `window`, which stands at `offset` in the input, are UTF-8.
#[inline]
pub fn validate_prefix(window: &[u8], len: usize, offset: u64) -> Result<&str> {
    let bytes = &window[..len];
    let is_ascii = match window.get(..len.next_multiple_of(SHORT)).filter(|_| len <= 8 * SHORT) {
        Some(blocks) => {
            let mut wanted = (0..len).step_by(SHORT).map(|start| SHORT.min(len - start));
            blocks.as_chunks().0.iter().all(|block| Some(ascii_len(block)) >= wanted.next())
        }
        None => len < SHORT && bytes.is_ascii(),
    };
    if !is_ascii {
        return validate(bytes, offset);
    }
    // SAFETY: ASCII is UTF-8.
    Ok(unsafe { core::str::from_utf8_unchecked(bytes) })
}

#[inline(never)]
pub fn validate(bytes: &[u8], offset: u64) -> Result<&str> {
    simdutf8::basic::from_utf8(bytes).map_err(|_| invalid(bytes, offset))
}

#[cold]
fn invalid(bytes: &[u8], offset: u64) -> Error {
    let valid = core::str::from_utf8(bytes).map_or_else(|error| error.valid_up_to(), str::len);
    Error::from(ErrorKind::InvalidUtf8).at(offset.wrapping_add(valid as u64))
}

/// How many bytes at the start of a block are ASCII.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[cfg_attr(not(debug_assertions), inline(always))]
fn ascii_len(block: &[u8; SHORT]) -> usize {
    use core::arch::x86_64::{_mm_loadu_si128, _mm_movemask_epi8};

    let vectors = block.as_ptr().cast();
    // SAFETY: both loads lie within the 32 bytes of `block`, and the `cfg` guarantees SSE2.
    let (low, high) =
        unsafe { (_mm_movemask_epi8(_mm_loadu_si128(vectors)), _mm_movemask_epi8(_mm_loadu_si128(vectors.add(1)))) };
    (u64::from((low | high << 16).cast_unsigned()) | 1 << SHORT).trailing_zeros() as usize
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
use self::portable_ascii_len as ascii_len;

#[cfg(any(test, not(all(target_arch = "x86_64", target_feature = "sse2"))))]
#[inline]
fn portable_ascii_len(block: &[u8; SHORT]) -> usize {
    let word_len = |word: &[u8; 8]| (u64::from_le_bytes(*word) & 0x8080_8080_8080_8080).trailing_zeros() as usize / 8;
    block.as_chunks().0.iter().map(word_len).rfold(0, |after, len| if len < 8 { len } else { 8 + after })
}

/// Copies `bytes`, by overlapping moves if they are few.
///
/// # Safety
/// `to` must be valid for writes of `bytes.len()` bytes, none of which lie in `bytes`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn copy_short(bytes: &[u8], to: *mut u8) {
    let from = bytes.as_ptr();
    let len = bytes.len();
    // SAFETY: both pointers are valid for `len` bytes, and each branch has the length that it needs.
    unsafe {
        if len < 16 {
            if len >= 4 {
                cover::<4>(from, to, len);
            } else if len > 0 {
                *to = *from;
                *to.add(len / 2) = *from.add(len / 2);
                *to.add(len - 1) = *from.add(len - 1);
            }
        } else if len <= 64 {
            cover::<16>(from, to, len);
        } else {
            copy_nonoverlapping(from, to, len);
        }
    }
}

/// Copies any length from `WIDTH` to four times that in four moves, so that lengths which vary
/// from string to string cost few mispredicted branches.
///
/// # Safety
/// The pointers must be valid for `len` bytes that do not overlap, and `len` must be at least `WIDTH`.
#[cfg_attr(not(debug_assertions), inline(always))]
unsafe fn cover<const WIDTH: usize>(from: *const u8, to: *mut u8, len: usize) {
    let step = if len >= 2 * WIDTH { WIDTH } else { 0 };
    let last = len - WIDTH;
    // SAFETY: `step <= last`, so every offset is at most `len - WIDTH`.
    unsafe {
        copy_nonoverlapping(from, to, WIDTH);
        copy_nonoverlapping(from.add(step), to.add(step), WIDTH);
        copy_nonoverlapping(from.add(last - step), to.add(last - step), WIDTH);
        copy_nonoverlapping(from.add(last), to.add(last), WIDTH);
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn to_owned(text: &str) -> Box<str> {
    let mut bytes = Box::<[u8]>::new_uninit_slice(text.len());
    // SAFETY: the box is new and as long as the text, and the bytes that fill it are those of a `str`.
    unsafe {
        copy_short(text.as_bytes(), bytes.as_mut_ptr().cast());
        alloc::str::from_boxed_utf8_unchecked(bytes.assume_init())
    }
}

/// Replaces the content of a string, keeping its allocation.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn overwrite(string: &mut String, text: &str) {
    string.clear();
    string.reserve(text.len());
    // SAFETY: the capacity was just reserved, `text` cannot point into a string that is borrowed
    // mutably, and the bytes that become its content are those of a `str`.
    unsafe {
        let bytes = string.as_mut_vec();
        copy_short(text.as_bytes(), bytes.as_mut_ptr());
        bytes.set_len(text.len());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vector_and_portable_ascii_tests_agree() {
        for expected in 0..=SHORT {
            let block = core::array::from_fn(|at| if at == expected || at == expected + 9 { 0x80 } else { 0x7f });
            assert_eq!((ascii_len(&block), portable_ascii_len(&block)), (expected, expected));
        }
    }

    #[test]
    fn copies_every_length_exactly() {
        let source: String = (0..200).map(|at| char::from(b'!' + at % 90)).collect();
        for len in 0..source.len() {
            assert_eq!(*to_owned(&source[..len]), source[..len]);
        }
    }
}
