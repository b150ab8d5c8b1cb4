//! Writing a stream of integers as offsets of one width.

use alloc::vec::Vec;

use super::kernels::{self, Lane, widest};
use super::packing;
use crate::wire::varint;

/// How values are to be packed at a fixed width.
#[derive(Clone, Copy)]
pub struct FixedWidth<L> {
    /// The lane that stands for the base.
    origin: L,
    pub base: i128,
    pub bits: u32,
    as_words: bool,
}

impl<L: Lane> FixedWidth<L> {
    /// Fits values that stand for themselves plus `bias`. `width` may round up the bits they need.
    pub fn fit(values: &[L], bias: i128, width: fn(u32) -> u32) -> Self {
        let (min, max) = widest(
            #[inline(always)]
            || kernels::min_max(values.iter().copied()),
        );
        let min = min.min(max);
        let bits_of = |offset: u64| width(u64::BITS - offset.leading_zeros());
        let bits = bits_of(max.minus(min).into());
        let base = bias + i128::from(min.into());
        // A base of 0 is shorter, and lets a reader use whole words where they lie.
        let from_zero = u64::try_from(bias + i128::from(max.into())).is_ok_and(|max| base >= 0 && bits_of(max) == bits);
        let (origin, base) = if from_zero { (L::wrap(bias.wrapping_neg() as u64), 0) } else { (min, base) };
        Self { origin, base, bits, as_words: matches!(bits, 16 | 32 | 64) }
    }

    /// Every bit of each value, as it is.
    pub fn whole() -> Self {
        Self { origin: L::default(), base: 0, bits: L::BITS, as_words: L::BITS > 8 }
    }

    pub fn in_planes(self) -> Self {
        Self { as_words: false, ..self }
    }

    /// Whether the packed offsets are the values' own little-endian bytes.
    pub fn is_identity(self) -> bool {
        self.bits == L::BITS && self.origin == L::default() && (self.as_words || self.bits == 8)
    }

    pub fn write_head(self, out: &mut Vec<u8>) {
        let packing = if self.as_words { packing::WORDS_16 + (self.bits.ilog2() as u8 - 4) } else { self.bits as u8 };
        write_head(out, packing, self.base);
    }

    pub fn write(self, values: &[L], out: &mut Vec<u8>) {
        self.write_head(out);
        widest(
            #[inline(always)]
            || match (self.as_words, self.bits) {
                (true, 16) => kernels::pack_words::<L, u16>(values, self.origin, out),
                (true, 32) => kernels::pack_words::<L, u32>(values, self.origin, out),
                (true, _) => kernels::pack_words::<L, u64>(values, self.origin, out),
                (false, bits) => kernels::pack_planes(values, self.origin, bits, out),
            },
        );
    }
}

pub fn write_head(out: &mut Vec<u8>, packing: u8, base: i128) {
    out.push(packing);
    varint::push(out, varint::zigzag(base));
}

/// Rounds a width up so that its last byte is one plane. That is quicker, and compresses better.
pub fn few_planes(bits: u32) -> u32 {
    match bits % 8 {
        3 if bits > 3 => bits + 1,
        5..=7 => bits.next_multiple_of(8),
        _ => bits,
    }
}
