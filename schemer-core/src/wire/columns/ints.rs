//! Reading streams of integers: a packing, a base, and each value's offset from the base.
//!
//! A stream can stand for far more values than it has bytes. Its values therefore go straight to
//! their final width, or pass through a small buffer a chunk at a time.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use super::kernels::{self, Lane, widest};
use super::{malformed, packing, unknown_packing};
use crate::wire::number::does_not_fit;
use crate::wire::{Context, Place, Reader, varint};
use crate::{Error, Result};

const CHUNK_LEN: usize = 256;

/// A stream that has been parsed, but not unpacked.
pub struct Ints<'de> {
    base: i128,
    count: usize,
    offsets: Offsets<'de>,
}

enum Offsets<'de> {
    Packed(PackedOffsets<'de>),
    Varints(Vec<u64>),
    Deltas { first: u64, differences: Box<Ints<'de>> },
    Dictionary { entries: Vec<u64>, indexes: Box<Ints<'de>> },
}

/// Offsets of one width, in planes or in whole words.
struct PackedOffsets<'de> {
    bits: u32,
    in_words: bool,
    bytes: Cow<'de, [u8]>,
}

/// Takes the next few values of a stream, and may overwrite them.
type TakeChunk<'a> = dyn FnMut(&mut [u64]) -> Result<()> + 'a;

/// The values that a stream may hold, and the error for any other.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub min: i128,
    pub max: i128,
    pub error: fn() -> Error,
}

impl Bounds {
    pub const SIGNED_64: Self = Self { min: i64::MIN as i128, ..Self::up_to(i64::MAX as u64) };

    /// For flags, positions and lengths, where only damage gives a value above `max`.
    pub const fn up_to(max: u64) -> Self {
        Self { min: 0, max: max as i128, error: impossible_value }
    }

    pub const fn number(min: i128, max: i128) -> Self {
        Self { min, max, error: || does_not_fit("the range of its type") }
    }

    /// Checks the values that lie at these offsets from `base`, and returns the greatest offset.
    #[inline(always)]
    fn check<L: Lane>(self, base: i128, offsets: impl Iterator<Item = L>) -> Result<u64> {
        let (least, greatest) = widest(
            #[inline(always)]
            || kernels::min_max(offsets),
        );
        let holds = |offset: L| {
            base.checked_add(offset.into().into()).is_some_and(|value| (self.min..=self.max).contains(&value))
        };
        if holds(least) && holds(greatest) { Ok(greatest.into()) } else { Err((self.error)()) }
    }
}

#[cold]
fn impossible_value() -> Error {
    malformed("a column holds a value that its type does not have")
}

/// How many of `count` values do not get a bit each from `len` bytes. They count as empty items.
pub fn unpaid(count: usize, len: usize) -> usize {
    count.saturating_sub(len.saturating_mul(8))
}

/// Refuses a count of values that the rest of the input could not pay for.
pub fn expect_values(reader: &Reader<'_, '_>, count: usize) -> Result<()> {
    reader.expect_empty(unpaid(count, reader.remaining()))
}

/// Reads how many entries the dictionary for `count` values has.
pub fn dictionary_len(reader: &mut Reader<'_, '_>, count: usize) -> Result<usize> {
    let len = reader.count(Place::Plain)?;
    if (1..=count).contains(&len) {
        Ok(len)
    } else {
        Err(malformed("a dictionary is empty, or longer than its column"))
    }
}

fn read_offset(reader: &mut Reader<'_, '_>) -> Result<u64> {
    u64::try_from(reader.uvar()?).map_err(|_| impossible_value())
}

impl PackedOffsets<'_> {
    /// Fills `lanes`, which is empty, with `base` plus each of the `count` offsets. They must fit an `L`.
    fn unpack<L: Lane>(&self, count: usize, base: L, lanes: &mut Vec<L::Bytes>) {
        let bytes = &*self.bytes;
        widest(
            #[inline(always)]
            || match (self.in_words, self.bits) {
                (false, bits) => kernels::unpack_planes(bytes, bits, count, base, lanes),
                (true, 16) => kernels::unpack_words::<L, u16>(bytes, base, lanes),
                (true, 32) => kernels::unpack_words::<L, u32>(bytes, base, lanes),
                (true, _) => kernels::unpack_words::<L, u64>(bytes, base, lanes),
            },
        );
    }

    /// Adds the offsets from `first` on, of `count` in all, to `lanes`. They must fit an `L`.
    fn add_to<L: Lane>(&self, count: usize, first: usize, lanes: &mut [L::Bytes]) {
        let bytes = &*self.bytes;
        widest(
            #[inline(always)]
            || match (self.in_words, self.bits) {
                (false, bits) => kernels::add_planes::<L>(bytes, bits, count, first, lanes),
                (true, 16) => kernels::add_words::<L, u16>(&bytes[2 * first..], lanes),
                (true, 32) => kernels::add_words::<L, u32>(&bytes[4 * first..], lanes),
                (true, _) => kernels::add_words::<L, u64>(&bytes[8 * first..], lanes),
            },
        );
    }
}

impl<'de> Ints<'de> {
    /// Reads a stream of `count` values, which is at least 1.
    pub fn read(reader: &mut Reader<'_, 'de>, count: usize) -> Result<Self> {
        expect_values(reader, count)?;
        let before = reader.remaining();
        let ints = Self::parse(reader, count, 2)?;
        reader.count_empty(unpaid(count, before - reader.remaining()))?;
        Ok(ints)
    }

    /// `nesting` is how many more streams may lie one inside another.
    fn parse(reader: &mut Reader<'_, 'de>, count: usize, nesting: u32) -> Result<Self> {
        let packing = reader.byte()?;
        let context = reader.context();
        if packing > packing::DICTIONARY || packing >= packing::DELTAS && nesting == 0 {
            return Err(unknown_packing().at(reader.offset() - 1));
        }
        let base = varint::unzigzag(reader.uvar()?);
        let offsets = match packing {
            0..=packing::MAX_PLANES => {
                let bytes = reader.lend(kernels::planes_len(count, packing.into()))?;
                Offsets::Packed(PackedOffsets { bits: packing.into(), in_words: false, bytes })
            }
            packing::WORDS_16..=packing::WORDS_64 => {
                let size = 2 << (packing - packing::WORDS_16);
                let bytes = reader.lend(count.saturating_mul(size as usize))?;
                Offsets::Packed(PackedOffsets { bits: 8 * size, in_words: true, bytes })
            }
            packing::VARINTS if count > reader.remaining() => return Err(reader.unexpected_end()),
            packing::VARINTS => {
                let mut offsets = context.vec(count)?;
                for _ in 0..count {
                    offsets.push(read_offset(reader)?);
                }
                Offsets::Varints(offsets)
            }
            packing::DELTAS => {
                let first = read_offset(reader)?;
                let differences = Self::parse(reader, count.saturating_sub(1), nesting - 1)?;
                Offsets::Deltas { first, differences: Box::new(differences) }
            }
            _ => {
                let len = dictionary_len(reader, count)?;
                let stream = Self::parse(reader, len, nesting - 1)?;
                let mut entries = context.vec(len)?;
                stream.each_chunk(Bounds::up_to(u64::MAX), &mut |chunk| {
                    entries.extend_from_slice(chunk);
                    Ok(())
                })?;
                Offsets::Dictionary { entries, indexes: Box::new(Self::parse(reader, count, nesting - 1)?) }
            }
        };
        Ok(Self { base, count, offsets })
    }

    /// Whether the packing leaves no room for a value that is not a byte.
    pub fn are_bytes(&self) -> bool {
        matches!(self.offsets, Offsets::Packed(PackedOffsets { bits: bits @ ..=8, .. }) if (0..=256 - (1 << bits)).contains(&self.base))
    }

    /// Passes on the offsets, a chunk at a time. No chunk is empty.
    fn each_offset_chunk(&self, take: &mut TakeChunk<'_>) -> Result<()> {
        match &self.offsets {
            Offsets::Packed(packed) => (0..self.count).step_by(CHUNK_LEN).try_for_each(|first| {
                let mut lanes = [[0; 8]; CHUNK_LEN];
                let len = CHUNK_LEN.min(self.count - first);
                packed.add_to::<u64>(self.count, first, &mut lanes[..len]);
                take(&mut lanes.map(u64::load)[..len])
            }),
            Offsets::Varints(offsets) => offsets.chunks(CHUNK_LEN).try_for_each(|chunk| {
                let copy = &mut [0; CHUNK_LEN][..chunk.len()];
                copy.copy_from_slice(chunk);
                take(copy)
            }),
            Offsets::Deltas { .. } if self.count == 0 => Ok(()),
            Offsets::Deltas { first, differences } => {
                let mut last = *first;
                take(&mut [last])?;
                differences.each_chunk(Bounds::SIGNED_64, &mut |chunk| {
                    for value in chunk.iter_mut() {
                        last = last.wrapping_add(*value);
                        *value = last;
                    }
                    take(chunk)
                })
            }
            Offsets::Dictionary { entries, indexes } => {
                indexes.each_chunk(Bounds::up_to(entries.len() as u64 - 1), &mut |chunk| {
                    for index in chunk.iter_mut() {
                        *index = entries[*index as usize];
                    }
                    take(chunk)
                })
            }
        }
    }

    /// Checks the values, and passes on the low 64 bits of each, a chunk at a time.
    pub fn each_chunk(&self, bounds: Bounds, take: &mut TakeChunk<'_>) -> Result<()> {
        self.each_offset_chunk(&mut |chunk| {
            bounds.check(self.base, chunk.iter().copied())?;
            for offset in chunk.iter_mut() {
                *offset = offset.wrapping_add(self.base as u64);
            }
            take(chunk)
        })
    }

    /// The values as little-endian numbers of 128 bits.
    pub fn into_wide(self, bounds: Bounds, context: &Context<'_, '_>) -> Result<Cow<'de, [u8]>> {
        let mut values = context.vec(self.count)?;
        self.each_offset_chunk(&mut |chunk| {
            bounds.check(self.base, chunk.iter().copied())?;
            values.extend(chunk.iter().map(|&offset| (self.base + i128::from(offset)).to_le_bytes()));
            Ok(())
        })?;
        Ok(values.into_flattened().into())
    }

    /// The values as little-endian numbers of 64 bits if they all fit those, and otherwise of 128.
    #[cfg(feature = "tools")]
    pub fn into_words_or_wide(
        self,
        bounds: Bounds,
        is_signed: bool,
        context: &Context<'_, '_>,
    ) -> Result<Cow<'de, [u8]>> {
        let word = if is_signed { Bounds::SIGNED_64 } else { Bounds::up_to(u64::MAX) };
        let words = Bounds { min: bounds.min.max(word.min), max: bounds.max.min(word.max), ..bounds };
        match self.offsets {
            Offsets::Packed(PackedOffsets { bits, .. })
                if (word.min..=word.max - ((1 << bits) - 1)).contains(&self.base) =>
            {
                self.into_lanes::<u64>(words, context)
            }
            _ => self.lanes_by_chunk::<u64>(words, context).or_else(|_| self.into_wide(bounds, context)),
        }
    }

    /// The range from the base to the greatest value, and the offsets from the base as little-endian
    /// numbers of the least width that holds them.
    pub fn into_offsets(self, context: &Context<'_, '_>) -> Result<(RangeInclusive<i128>, Cow<'de, [u8]>)> {
        let base = self.base;
        let mut greatest = 0;
        self.each_offset_chunk(&mut |chunk| {
            greatest = greatest.max(Bounds::number(i128::MIN, i128::MAX).check(base, chunk.iter().copied())?);
            Ok(())
        })?;
        let offsets = Self { base: 0, ..self };
        let any = Bounds::up_to(u64::MAX);
        let lanes = match greatest {
            ..=0xff => offsets.into_lanes::<u8>(any, context),
            0x100..=0xffff => offsets.into_lanes::<u16>(any, context),
            0x1_0000..=0xffff_ffff => offsets.into_lanes::<u32>(any, context),
            _ => offsets.into_lanes::<u64>(any, context),
        };
        Ok((base..=base + i128::from(greatest), lanes?))
    }

    /// The values as little-endian numbers of `L`'s width, borrowed if they are stored as that.
    pub fn into_lanes<L: Lane>(self, bounds: Bounds, context: &Context<'_, '_>) -> Result<Cow<'de, [u8]>> {
        let packed = match self.offsets {
            Offsets::Packed(packed) if packed.bits <= L::BITS && (bounds.min..=bounds.max).contains(&self.base) => {
                packed
            }
            _ => return self.lanes_by_chunk::<L>(bounds, context),
        };
        let base = L::wrap(self.base as u64);
        let bits = packed.bits;
        let lanes = if bits == L::BITS && (packed.in_words || bits == 8) && self.base == 0 {
            packed.bytes
        } else {
            let mut lanes = context.vec(self.count)?;
            packed.unpack(self.count, base, &mut lanes);
            L::flatten(lanes).into()
        };
        let may_pass_max = bounds.max.abs_diff(self.base) < (1 << bits) - 1;
        if may_pass_max {
            bounds.check(self.base, L::split(&lanes).iter().map(|&lane| L::load(lane).minus(base)))?;
        }
        Ok(lanes)
    }

    fn lanes_by_chunk<L: Lane>(&self, bounds: Bounds, context: &Context<'_, '_>) -> Result<Cow<'de, [u8]>> {
        let mut lanes = context.vec(self.count)?;
        self.each_chunk(bounds, &mut |chunk| {
            lanes.extend(chunk.iter().map(|&value| L::wrap(value).store()));
            Ok(())
        })?;
        Ok(L::flatten(lanes).into())
    }
}
