//! Turning the lengths of strings into the places where they begin.

#![allow(unsafe_code)]

use alloc::vec::Vec;

use super::counts::too_much;
use crate::Result;
use crate::wire::Context;
use crate::wire::build::append;

/// The sum of this many short lengths cannot wrap.
pub const MOST_SHORT: usize = (u32::MAX / 255) as usize;

/// Where each of some strings that lie end to end begins, and where the last one ends.
///
/// Invariant: the first is 0, and they do not descend.
pub struct Cuts(Vec<u32>);

impl Cuts {
    pub fn of(lengths: impl ExactSizeIterator<Item = u32>, context: &Context<'_, '_>) -> Result<Self> {
        let mut cuts = context.vec(lengths.len().saturating_add(1))?;
        cuts.push(0);
        let mut end = 0u32;
        let mut has_wrapped = false;
        let ends = lengths.map(|len| {
            has_wrapped |= end.checked_add(len).is_none();
            end = end.wrapping_add(len);
            end
        });
        append(&mut cuts, ends);
        if has_wrapped { Err(too_much()) } else { Ok(Self(cuts)) }
    }

    /// Like [`of`](Self::of), and faster, for lengths whose sum fits. It takes the memory of `room`.
    pub(super) fn of_short(lengths: &[u8], mut room: Vec<u32>) -> Self {
        assert!(lengths.len() <= MOST_SHORT);
        room.clear();
        room.push(0);
        core::cfg_select! {
            all(target_arch = "x86_64", target_feature = "sse2") => {
                // SAFETY: the `cfg` guarantees SSE2.
                unsafe { append_sums(lengths, &mut room) };
            }
            _ => {
                room.extend(lengths.iter().scan(0, |sum, &len| {
                    *sum += u32::from(len);
                    Some(*sum)
                }));
            }
        }
        Self(room)
    }

    pub(super) fn into_vec(self) -> Vec<u32> {
        self.0
    }

    /// The length of all the strings.
    pub fn total(&self) -> usize {
        self.0.last().map_or(0, |&end| end as usize)
    }
}

/// Appends the running sums of `lengths`, which must not pass `u32::MAX`. A compiler does not vectorise this.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[target_feature(enable = "sse2")]
fn append_sums(lengths: &[u8], sums: &mut Vec<u32>) {
    use core::arch::x86_64::{
        _mm_add_epi16, _mm_add_epi32, _mm_cvtsi64_si128, _mm_cvtsi128_si32, _mm_setzero_si128, _mm_shuffle_epi32,
        _mm_slli_si128, _mm_storeu_si128, _mm_unpackhi_epi16, _mm_unpacklo_epi8, _mm_unpacklo_epi16,
    };

    let (eights, rest) = lengths.as_chunks::<8>();
    let zero = _mm_setzero_si128();
    let mut before = zero;
    sums.reserve(lengths.len());
    for (eight, room) in eights.iter().zip(sums.spare_capacity_mut().as_chunks_mut::<8>().0) {
        let mut partial = _mm_unpacklo_epi8(_mm_cvtsi64_si128(i64::from_le_bytes(*eight)), zero);
        partial = _mm_add_epi16(partial, _mm_slli_si128::<2>(partial));
        partial = _mm_add_epi16(partial, _mm_slli_si128::<4>(partial));
        partial = _mm_add_epi16(partial, _mm_slli_si128::<8>(partial));
        let high = _mm_unpackhi_epi16(partial, zero);
        // SAFETY: the two vectors are the eight places of `room`.
        unsafe {
            _mm_storeu_si128(room.as_mut_ptr().cast(), _mm_add_epi32(before, _mm_unpacklo_epi16(partial, zero)));
            _mm_storeu_si128(room.as_mut_ptr().add(4).cast(), _mm_add_epi32(before, high));
        }
        before = _mm_add_epi32(before, _mm_shuffle_epi32::<0xff>(high));
    }
    // SAFETY: room was reserved for all the lengths, so the loop has filled eight places for each of `eights`.
    unsafe { sums.set_len(sums.len() + 8 * eights.len()) };
    let mut sum = _mm_cvtsi128_si32(before).cast_unsigned();
    for &len in rest {
        sum += u32::from(len);
        sums.push(sum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::DEFAULT_OPTIONS;

    #[test]
    fn vector_and_portable_sums_agree() {
        let context = Context::new(&[], &DEFAULT_OPTIONS);
        for count in 0..40u8 {
            let lengths: Vec<u8> = (0..count).map(|index| 255 - index.wrapping_mul(index) % 7 * 42).collect();
            let portable = Cuts::of(lengths.iter().map(|&len| len.into()), &context).unwrap();
            assert_eq!(Cuts::of_short(&lengths, Vec::new()).0, portable.0);
        }
    }

    #[test]
    fn lengths_that_wrap_are_refused() {
        assert!(Cuts::of([u32::MAX, 2].into_iter(), &Context::new(&[], &DEFAULT_OPTIONS)).is_err());
    }
}
