//! Checking and copying short strings, where a call to the general routine costs more than the work.

#![allow(unsafe_code)]

use alloc::string::String;
use alloc::vec::Vec;
use core::ptr::copy_nonoverlapping;

use crate::{Error, ErrorKind, Result};

/// Checks that the first `len` bytes of `window` are UTF-8. The rest of the window lets the test
/// use whole vectors without reading out of bounds. `offset` places the window in the input.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn validate_prefix(window: &[u8], len: usize, offset: impl FnOnce() -> u64) -> Result<&str> {
    let bytes = &window[..len];
    if is_ascii_prefix(window, len) {
        // SAFETY: ASCII is UTF-8.
        return Ok(unsafe { core::str::from_utf8_unchecked(bytes) });
    }
    validate(bytes, offset())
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

/// True only if the first `len` bytes are ASCII. It may give up near the end of the window.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[cfg_attr(not(debug_assertions), inline(always))]
fn is_ascii_prefix(mut window: &[u8], mut len: usize) -> bool {
    use core::arch::x86_64::{_mm_loadu_si128, _mm_movemask_epi8};

    while let Some((block, rest)) = window.split_first_chunk::<32>() {
        // SAFETY: both loads lie within the 32 bytes of `block`, and the `cfg` guarantees SSE2.
        let (low, high) = unsafe {
            let vectors = block.as_ptr().cast();
            (
                _mm_movemask_epi8(_mm_loadu_si128(vectors)),
                _mm_movemask_epi8(_mm_loadu_si128(vectors.add(1))),
            )
        };
        let high_bits = (low | high << 16).cast_unsigned();
        if len <= 32 {
            return (u64::from(high_bits) | 1 << 32).trailing_zeros() as usize >= len;
        }
        if high_bits != 0 {
            return false;
        }
        (window, len) = (rest, len - 32);
    }
    window[..len].is_ascii()
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
#[cfg_attr(not(debug_assertions), inline(always))]
fn is_ascii_prefix(window: &[u8], len: usize) -> bool {
    window[..len].is_ascii()
}

/// Copies `bytes`, by two overlapping moves if they are few.
///
/// # Safety
/// `to` must be valid for writes of `bytes.len()` bytes, none of which lie in `bytes`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub unsafe fn copy_short(bytes: &[u8], to: *mut u8) {
    let (from, len) = (bytes.as_ptr(), bytes.len());
    // SAFETY: each move of `width` bytes is made only if `width <= len`, at offset 0 or
    // `len - width`, so it stays within the `len` bytes that both pointers are valid for.
    unsafe {
        let both_ends = |width: usize| {
            copy_nonoverlapping(from, to, width);
            copy_nonoverlapping(from.add(len - width), to.add(len - width), width);
        };
        if len <= 16 {
            if len >= 8 {
                both_ends(8);
            } else if len >= 4 {
                both_ends(4);
            } else if len > 0 {
                both_ends(1);
                *to.add(len / 2) = *from.add(len / 2);
            }
        } else if len <= 32 {
            both_ends(16);
        } else if len <= 64 {
            both_ends(32);
        } else {
            copy_nonoverlapping(from, to, len);
        }
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn to_owned(text: &str) -> String {
    let mut string = String::with_capacity(text.len());
    overwrite(&mut string, text);
    string
}

/// Appends each of `texts` to `bytes`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn append_all<'a>(bytes: &mut Vec<u8>, texts: impl Iterator<Item = &'a str>) {
    let (mut start, mut len, mut capacity) = (bytes.as_mut_ptr(), bytes.len(), bytes.capacity());
    // SAFETY: `start` and `capacity` are the vector's, taken again whenever it grows. Each copy
    // lies within the capacity, so the first `len` bytes are always initialised.
    unsafe {
        for text in texts {
            if capacity - len < text.len() {
                bytes.set_len(len);
                bytes.reserve(text.len());
                (start, capacity) = (bytes.as_mut_ptr(), bytes.capacity());
            }
            copy_short(text.as_bytes(), start.add(len));
            len += text.len();
        }
        bytes.set_len(len);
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
