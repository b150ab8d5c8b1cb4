//! Copying a column's strings end to end.

#![allow(unsafe_code)]

use alloc::vec::Vec;

use crate::wire::text::copy_short;

/// Room for this much of every string is made beforehand, so only a longer one needs a check.
const USUAL: usize = 128;

/// Appends strings end to end, and their lengths. A length that does not fit is cut.
#[inline]
pub fn append_texts<'a>(texts: impl ExactSizeIterator<Item = &'a str>, bytes: &mut Vec<u8>, lengths: &mut Vec<u32>) {
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    if masked::is_available() {
        // SAFETY: the processor has just been found to have the features.
        return unsafe { masked::append_texts(texts, bytes, lengths) };
    }
    append_portably(texts, bytes, lengths);
}

#[inline(never)]
fn append_portably<'a>(texts: impl ExactSizeIterator<Item = &'a str>, bytes: &mut Vec<u8>, lengths: &mut Vec<u32>) {
    // SAFETY: this way needs no feature.
    unsafe { append_by::<Portable>(texts, bytes, lengths) };
}

trait CopyText {
    /// Copies `text`, and may write anything after it.
    ///
    /// # Safety
    /// `text` must be at most `USUAL` bytes. `to` must be valid for writes of that many, none of which
    /// lie in `text`.
    unsafe fn copy(text: &[u8], to: *mut u8);
}

struct Portable;

impl CopyText for Portable {
    #[inline(always)]
    unsafe fn copy(text: &[u8], to: *mut u8) {
        // SAFETY: the caller has made room.
        unsafe { copy_short(text, to) };
    }
}

/// # Safety
/// The processor must have the features that `C` uses.
#[inline(always)]
unsafe fn append_by<'a, C: CopyText>(
    texts: impl ExactSizeIterator<Item = &'a str>,
    bytes: &mut Vec<u8>,
    lengths: &mut Vec<u32>,
) {
    #[inline(never)]
    fn append_long(bytes: &mut Vec<u8>, text: &[u8], room_after: usize) {
        bytes.reserve(text.len().saturating_add(room_after));
        bytes.extend_from_slice(text);
    }

    let count = texts.len();
    let room = count.saturating_mul(USUAL);
    bytes.reserve(room);
    lengths.reserve(count);
    let mut taken = lengths.len();
    // SAFETY: at most `count` strings are taken, and `end` always has `USUAL` bytes of capacity after it
    // for each that is left. No string can point into a vector that is borrowed mutably. Both vectors
    // are given only lengths up to which they have been filled.
    unsafe {
        let mut end = bytes.as_mut_ptr().add(bytes.len());
        for (slot, text) in lengths.spare_capacity_mut()[..count].iter_mut().zip(texts) {
            slot.write(text.len() as u32);
            taken += 1;
            if text.len() <= USUAL {
                C::copy(text.as_bytes(), end);
                end = end.add(text.len());
            } else {
                core::hint::cold_path();
                bytes.set_len(end.offset_from_unsigned(bytes.as_ptr()));
                append_long(bytes, text.as_bytes(), room);
                end = bytes.as_mut_ptr().add(bytes.len());
            }
        }
        bytes.set_len(end.offset_from_unsigned(bytes.as_ptr()));
        lengths.set_len(taken);
    }
}

/// With AVX-512, a short string is one load that reads only its own bytes. There is then no branch on
/// its length, which in most columns cannot be predicted.
#[cfg(all(feature = "std", target_arch = "x86_64"))]
mod masked {
    use alloc::vec::Vec;
    use core::arch::x86_64::{_bzhi_u32, _mm256_maskz_loadu_epi8, _mm256_storeu_si256};
    use core::hint::select_unpredictable;
    use core::ptr::copy_nonoverlapping;

    use super::CopyText;

    /// VBMI2 is not used. It rules out the first processors with AVX-512, which slow down to run it.
    #[inline]
    pub fn is_available() -> bool {
        use std::is_x86_feature_detected as has;
        has!("avx512vbmi2") && has!("avx512bw") && has!("avx512vl") && has!("bmi2")
    }

    #[target_feature(enable = "avx512bw,avx512vl,bmi2")]
    pub fn append_texts<'a>(
        texts: impl ExactSizeIterator<Item = &'a str>,
        bytes: &mut Vec<u8>,
        lengths: &mut Vec<u32>,
    ) {
        // SAFETY: this function has the features.
        unsafe { super::append_by::<Masked>(texts, bytes, lengths) };
    }

    struct Masked;

    impl CopyText for Masked {
        #[inline(always)]
        unsafe fn copy(text: &[u8], to: *mut u8) {
            let from = text.as_ptr();
            let len = text.len();
            // SAFETY: the mask selects only the bytes of `text`, and each other move lies within it. The
            // caller has made room.
            unsafe {
                if len <= 32 {
                    // An empty string may point at no memory, which makes even a load of nothing very slow.
                    let from = select_unpredictable(len == 0, to.cast_const(), from);
                    _mm256_storeu_si256(to.cast(), _mm256_maskz_loadu_epi8(_bzhi_u32(!0, len as u32), from.cast()));
                } else if len <= 64 {
                    copy_nonoverlapping(from, to, 32);
                    copy_nonoverlapping(from.add(len - 32), to.add(len - 32), 32);
                } else {
                    copy_nonoverlapping(from, to, 64);
                    copy_nonoverlapping(from.add(len - 64), to.add(len - 64), 64);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::string::String;

    use super::*;

    #[test]
    fn every_length_is_copied_exactly_by_each_path() {
        let source: String = (0..300u32).map(|at| char::from(b'!' + (at % 90) as u8)).collect();
        let texts = (0..source.len()).map(|len| &source[source.len() - len..]);
        for is_portable in [true, false] {
            let mut bytes = Vec::new();
            let mut lengths = Vec::new();
            let append = if is_portable { append_portably } else { append_texts };
            append(texts.clone(), &mut bytes, &mut lengths);
            assert_eq!(bytes, texts.clone().collect::<String>().as_bytes());
            assert!(lengths.into_iter().eq(0..300));
        }
    }
}
