//! The loops that pack and unpack numbers.
//!
//! They are plain Rust that the compiler vectorises. [`widest`] runs a second copy of them, built
//! for AVX2, where the processor has it.

#![allow(unsafe_code)]

use alloc::vec::Vec;
use core::ops::{BitAnd, Range, Shl, Shr};

use crate::wire::build::append;

/// Runs `work`, which must be marked `#[inline(always)]`, with the widest vectors available.
#[inline(always)]
pub fn widest<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    {
        #[target_feature(enable = "avx2")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        if std::is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has just been found to have AVX2.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

/// An unsigned number of one width.
pub trait Lane:
    Copy + Ord + Default + From<u8> + Into<u64> + BitAnd<Output = Self> + Shl<u32, Output = Self> + Shr<u32, Output = Self>
{
    type Bytes: Copy;
    const BITS: u32;
    const MAX: Self;

    /// The low bits of `value`.
    fn wrap(value: u64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn load(bytes: Self::Bytes) -> Self;
    fn store(self) -> Self::Bytes;
    fn split(bytes: &[u8]) -> &[Self::Bytes];
    fn split_mut(bytes: &mut [u8]) -> &mut [Self::Bytes];
    fn flatten(lanes: Vec<Self::Bytes>) -> Vec<u8>;
}

macro_rules! lanes {
    ($($lane:ty),*) => {$(
        impl Lane for $lane {
            type Bytes = [u8; size_of::<$lane>()];
            const BITS: u32 = <$lane>::BITS;
            const MAX: Self = <$lane>::MAX;

            #[inline(always)]
            fn wrap(value: u64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            #[inline(always)]
            fn load(bytes: Self::Bytes) -> Self {
                Self::from_le_bytes(bytes)
            }

            #[inline(always)]
            fn store(self) -> Self::Bytes {
                self.to_le_bytes()
            }

            #[inline(always)]
            fn split(bytes: &[u8]) -> &[Self::Bytes] {
                bytes.as_chunks().0
            }

            #[inline(always)]
            fn split_mut(bytes: &mut [u8]) -> &mut [Self::Bytes] {
                bytes.as_chunks_mut().0
            }

            #[inline(always)]
            fn flatten(lanes: Vec<Self::Bytes>) -> Vec<u8> {
                lanes.into_flattened()
            }
        }
    )*};
}

lanes!(u8, u16, u32, u64);

/// The planes that offsets of `bits` bits are stored in, lowest first: each one's first bit and width.
#[inline(always)]
fn planes(bits: u32) -> impl Iterator<Item = (u32, u32)> {
    let mut next = 0;
    core::iter::from_fn(move || {
        let first = next;
        let width = 1 << (bits - next).min(8).checked_ilog2()?;
        next += width;
        Some((first, width))
    })
}

#[inline(always)]
fn plane_len(count: usize, width: u32) -> usize {
    count.div_ceil(8 / width as usize)
}

pub fn planes_len(count: usize, bits: u32) -> usize {
    planes(bits).fold(0, |len, (_, width)| plane_len(count, width).saturating_add(len))
}

#[inline(always)]
pub fn min_max<L: Lane>(values: impl Iterator<Item = L>) -> (L, L) {
    values.fold((L::MAX, L::default()), |(min, max), value| (min.min(value), max.max(value)))
}

/// Appends the planes of `values - base`.
#[inline(always)]
pub fn pack_planes<L: Lane>(values: &[L], base: L, bits: u32, out: &mut Vec<u8>) {
    for (first, width) in planes(bits) {
        let start = out.len();
        let len = plane_len(values.len(), width);
        if width == 8 {
            append(out, values.iter().map(|&value| (value.minus(base) >> first).into() as u8));
            continue;
        }
        let mask = u8::MAX >> (8 - width);
        let part = |value: L| (value.minus(base) >> first).into() as u8 & mask;
        out.resize(start + len, 0);
        for (stripe, values) in values.chunks(len.max(1)).enumerate() {
            let up = stripe as u32 * width;
            for (byte, &value) in out[start..].iter_mut().zip(values) {
                *byte |= part(value) << up;
            }
        }
    }
}

/// Appends `values - base` as little-endian words of type `W`.
#[inline(always)]
pub fn pack_words<L: Lane, W: Lane>(values: &[L], base: L, out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + values.len() * size_of::<W>(), 0);
    for (word, &value) in W::split_mut(&mut out[start..]).iter_mut().zip(values) {
        *word = W::wrap(value.minus(base).into()).store();
    }
}

/// Fills `out`, which is empty, with `base` plus each offset. `bytes` are the planes of `count` offsets of
/// at most `L::BITS` bits.
#[inline(always)]
pub fn unpack_planes<L: Lane>(bytes: &[u8], bits: u32, count: usize, base: L, out: &mut Vec<L::Bytes>) {
    // The first pass takes two planes if it can, and writes where the later ones add.
    let whole_planes = (bits / 8).min(2);
    let (first_planes, later_planes) = bytes.split_at(whole_planes as usize * count);
    match whole_planes {
        0 => out.resize(count, base.store()),
        1 => append(out, first_planes.iter().map(|&byte| base.plus(byte.into()).store())),
        _ => {
            let (low, high) = first_planes.split_at(count);
            let pair = |(&low, &high)| L::wrap(u16::from_le_bytes([low, high]).into());
            append(out, low.iter().zip(high).map(|bytes| base.plus(pair(bytes)).store()));
        }
    }
    add_later_planes::<L>(later_planes, 8 * whole_planes..bits, count, 0, out);
}

/// Like [`unpack_planes`], for words of type `W`.
#[inline(always)]
pub fn unpack_words<L: Lane, W: Lane>(bytes: &[u8], base: L, out: &mut Vec<L::Bytes>) {
    append(out, W::split(bytes).iter().map(|&word| base.plus(L::wrap(W::load(word).into())).store()));
}

/// Adds offsets to `out`, from the one at `start` on. `bytes` are as for [`unpack_planes`].
#[inline(always)]
pub fn add_planes<L: Lane>(bytes: &[u8], bits: u32, count: usize, start: usize, out: &mut [L::Bytes]) {
    add_later_planes::<L>(bytes, 0..bits, count, start, out);
}

#[inline(always)]
fn add_later_planes<L: Lane>(mut bytes: &[u8], bits: Range<u32>, count: usize, start: usize, out: &mut [L::Bytes]) {
    for (first, width) in planes(bits.end).filter(|&(first, _)| first >= bits.start) {
        let (plane, later_planes) = bytes.split_at(plane_len(count, width));
        let mask = L::from(u8::MAX >> (8 - width));
        let mut done = 0;
        while done < out.len() {
            let index = start + done;
            let stripe = index / plane.len();
            let stripe_bytes = &plane[index % plane.len()..];
            let down = stripe as u32 * width;
            for (lane, &byte) in out[done..].iter_mut().zip(stripe_bytes) {
                *lane = L::load(*lane).plus((L::from(byte) >> down & mask) << first).store();
            }
            done += stripe_bytes.len();
        }
        bytes = later_planes;
    }
}

/// Adds the offsets in `bytes`, which are words of type `W`, to `out`.
#[inline(always)]
pub fn add_words<L: Lane, W: Lane>(bytes: &[u8], out: &mut [L::Bytes]) {
    for (lane, &word) in out.iter_mut().zip(W::split(bytes)) {
        *lane = L::load(*lane).plus(L::wrap(W::load(word).into())).store();
    }
}

/// It stops soon after the first byte that is not, since the text is then read again.
pub fn is_ascii(bytes: &[u8]) -> bool {
    widest(
        #[inline(always)]
        || {
            for block in bytes.chunks(4096) {
                if block.iter().fold(0, |all, byte| all | byte) >= 0x80 {
                    return false;
                }
            }
            true
        },
    )
}

pub fn sum_of_bytes(bytes: &[u8]) -> usize {
    widest(
        #[inline(always)]
        || {
            let mut sum = 0;
            // Narrow sums fill a vector better, and 256 bytes cannot overflow them.
            for block in bytes.chunks(256) {
                sum += usize::from(block.iter().fold(0, |sum, &byte| sum + u16::from(byte)));
            }
            sum
        },
    )
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;

    fn compare<L: Lane + core::fmt::Debug>() {
        for (bits, count) in (1..=L::BITS).flat_map(|bits| [1, 7, 64, 333].map(|count| (bits, count))) {
            let base = L::wrap(0x1234_5678_9abc_def1);
            let offsets = (1..=count).map(|i: u64| L::wrap(i.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)));
            let values: Vec<L> = offsets.map(|offset| offset.plus(base)).collect();

            let mut portable = Vec::new();
            let mut wide = Vec::new();
            pack_planes(&values, base, bits, &mut portable);
            widest(
                #[inline(always)]
                || pack_planes(&values, base, bits, &mut wide),
            );
            assert_eq!((&portable, portable.len()), (&wide, planes_len(values.len(), bits)));

            let mut portable = vec![base.store(); values.len()];
            let mut unpacked = Vec::new();
            // In two parts, the second of which begins inside a stripe.
            let (head, tail) = portable.split_at_mut(values.len() / 3);
            add_planes::<L>(&wide, bits, values.len(), 0, head);
            add_planes::<L>(&wide, bits, values.len(), head.len(), tail);
            widest(
                #[inline(always)]
                || unpack_planes(&wide, bits, values.len(), base, &mut unpacked),
            );
            for lanes in [portable, unpacked] {
                assert_eq!(lanes.into_iter().map(L::load).collect::<Vec<_>>(), values);
            }
            assert_eq!(
                widest(
                    #[inline(always)]
                    || min_max(values.iter().copied())
                ),
                min_max(values.iter().copied())
            );
        }
    }

    #[test]
    fn vector_and_portable_paths_agree() {
        compare::<u8>();
        compare::<u16>();
        compare::<u32>();
        compare::<u64>();
    }
}
