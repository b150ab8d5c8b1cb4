//! Streams of integers: a packing, a base, and each value's offset from the base.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::kernels::{self, Lane, widest};
use super::{malformed, packing, unknown_packing};
use crate::wire::number::does_not_fit;
use crate::wire::{Context, Place, Reader, varint};
use crate::{Error, Result};

/// A stream that has been parsed, but perhaps not unpacked.
pub struct Ints<'de> {
    base: i128,
    count: usize,
    offsets: Offsets<'de>,
}

enum Offsets<'de> {
    Planes(u32, Cow<'de, [u8]>),
    Words(u32, Cow<'de, [u8]>),
    Unpacked(Vec<u64>),
}

/// The values that a stream may hold, and the error for any other.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub min: i128,
    pub max: i128,
    pub error: fn() -> Error,
}

impl Bounds {
    /// For flags, positions and lengths, where only damage gives a value above `max`.
    pub const fn up_to(max: u64) -> Self {
        Self { min: 0, max: max as i128, error: || malformed("a column holds a value that its type does not have") }
    }

    pub const fn number(min: i128, max: i128) -> Self {
        Self { min, max, error: || does_not_fit("the range of its type") }
    }
}

/// Accounts for the values among `count` that `len` bytes do not give a bit each.
pub fn count_unpaid(reader: &Reader<'_, '_>, count: usize, len: usize) -> Result<()> {
    reader.context().budget.count_empty(count.saturating_sub(len.saturating_mul(8)), reader.offset())
}

impl<'de> Ints<'de> {
    pub fn read(reader: &mut Reader<'_, 'de>, count: usize) -> Result<Self> {
        // Unpacking must not begin on a count that the whole column could not pay for.
        let (before, end) = (reader.remaining(), reader.offset() + reader.remaining() as u64);
        reader.context().budget.expect_empty(count.saturating_sub(before.saturating_mul(8)), end)?;
        let ints = Self::parse(reader, count, 2)?;
        count_unpaid(reader, count, before - reader.remaining()).map(|()| ints)
    }

    /// `nesting` is how many more streams may lie one inside another.
    fn parse(reader: &mut Reader<'_, 'de>, count: usize, nesting: u32) -> Result<Self> {
        let (packing, context) = (reader.byte()?, reader.context());
        if packing > packing::DICTIONARY || packing >= packing::DELTAS && nesting == 0 {
            return Err(unknown_packing().at(reader.offset() - 1));
        }
        let base = varint::unzigzag(reader.uvar()?);
        let offset =
            |reader: &mut Reader<'_, '_>| u64::try_from(reader.uvar()?).map_err(|_| (Bounds::up_to(0).error)());
        let offsets = match packing {
            0..=packing::MAX_PLANES => {
                Offsets::Planes(packing.into(), reader.lend(kernels::planes_len(count, packing.into()))?)
            }
            packing::WORDS_16..=packing::WORDS_64 => {
                let size = 2 << (packing - packing::WORDS_16);
                Offsets::Words(8 * size, reader.lend(count.saturating_mul(size as usize))?)
            }
            packing::VARINTS => {
                context.budget.allocate(count, size_of::<u64>())?;
                Offsets::Unpacked((0..count).map(|_| offset(reader)).collect::<Result<_>>()?)
            }
            packing::DELTAS => {
                let first = offset(reader)?;
                let bounds = Bounds { min: i64::MIN.into(), ..Bounds::up_to(i64::MAX as u64) };
                let deltas = Self::parse(reader, count.saturating_sub(1), nesting - 1)?.into_vec(bounds, context)?;
                let rest = deltas.into_iter().scan(first, |last, delta| {
                    *last = last.wrapping_add(delta);
                    Some(*last)
                });
                Offsets::Unpacked(core::iter::once(first).chain(rest).take(count).collect())
            }
            _ => {
                let len = dictionary_len(reader, count)?;
                let entries = Self::parse(reader, len, nesting - 1)?.into_vec(Bounds::up_to(u64::MAX), context)?;
                let mut indexes =
                    Self::parse(reader, count, nesting - 1)?.into_vec(Bounds::up_to(len as u64 - 1), context)?;
                indexes.iter_mut().for_each(|index| *index = entries[*index as usize]);
                Offsets::Unpacked(indexes)
            }
        };
        Ok(Self { base, count, offsets })
    }

    /// Whether the packing leaves no room for a value that is not a byte.
    pub fn are_bytes(&self) -> bool {
        matches!(self.offsets, Offsets::Planes(bits @ ..=8, _) if (0..=256 - (1 << bits)).contains(&self.base))
    }

    /// The low 64 bits of each value.
    pub fn into_vec(self, bounds: Bounds, context: &Context<'_, '_>) -> Result<Vec<u64>> {
        let base = self.base as u64;
        let mut offsets = self.checked_offsets(bounds, context)?;
        offsets.iter_mut().for_each(|offset| *offset = offset.wrapping_add(base));
        Ok(offsets)
    }

    pub fn into_wide(self, bounds: Bounds, context: &Context<'_, '_>) -> Result<impl Iterator<Item = i128> + use<>> {
        let base = self.base;
        Ok(self.checked_offsets(bounds, context)?.into_iter().map(move |offset| base + i128::from(offset)))
    }

    fn checked_offsets(self, bounds: Bounds, context: &Context<'_, '_>) -> Result<Vec<u64>> {
        let offsets: Vec<u64> = match self.offsets {
            Offsets::Unpacked(offsets) => offsets,
            _ => self.unpack::<u64>(0, context)?.into_iter().map(u64::load).collect(),
        };
        let (min, max) = widest(
            #[inline(always)]
            || kernels::min_max(offsets.iter().copied()),
        );
        let holds = |offset: u64| {
            self.base.checked_add(offset.into()).is_some_and(|value| (bounds.min..=bounds.max).contains(&value))
        };
        if offsets.is_empty() || holds(min) && holds(max) { Ok(offsets) } else { Err((bounds.error)()) }
    }

    /// Adds packed offsets, which fit an `L`, to `base`.
    fn unpack<L: Lane>(&self, base: L, context: &Context<'_, '_>) -> Result<Vec<L::Bytes>> {
        context.budget.allocate(self.count, size_of::<L>())?;
        Ok(widest(
            #[inline(always)]
            || {
                let mut lanes = alloc::vec![base.store(); self.count];
                match &self.offsets {
                    Offsets::Planes(bits, bytes) => kernels::add_planes::<L>(bytes, *bits, &mut lanes),
                    Offsets::Words(16, bytes) => kernels::add_words::<L, u16>(bytes, &mut lanes),
                    Offsets::Words(32, bytes) => kernels::add_words::<L, u32>(bytes, &mut lanes),
                    Offsets::Words(_, bytes) => kernels::add_words::<L, u64>(bytes, &mut lanes),
                    Offsets::Unpacked(_) => {}
                }
                lanes
            },
        ))
    }

    /// The values as little-endian numbers of `L`'s width, borrowed if they are stored as that.
    pub fn into_lanes<L: Lane>(self, bounds: Bounds, context: &Context<'_, '_>) -> Result<Cow<'de, [u8]>> {
        let (bits, is_whole) = match self.offsets {
            Offsets::Planes(bits, _) => (bits, bits == 8),
            Offsets::Words(bits, _) => (bits, true),
            Offsets::Unpacked(_) => (u32::MAX, false),
        };
        if bits > L::BITS || !(bounds.min..=bounds.max).contains(&self.base) {
            context.budget.allocate(self.count, size_of::<L>())?;
            return Ok(L::flatten(
                self.into_vec(bounds, context)?.into_iter().map(|value| L::wrap(value).store()).collect(),
            )
            .into());
        }
        let (base, room) = (L::wrap(self.base as u64), bounds.max.abs_diff(self.base));
        let lanes = match self.offsets {
            Offsets::Planes(_, bytes) | Offsets::Words(_, bytes) if is_whole && bits == L::BITS && self.base == 0 => {
                bytes
            }
            _ => L::flatten(self.unpack(base, context)?).into(),
        };
        let offsets = L::split(&lanes).iter().map(|&lane| L::load(lane).minus(base));
        if room < (1 << bits) - 1
            && u128::from(
                widest(
                    #[inline(always)]
                    || offsets.fold(L::default(), L::max),
                )
                .into(),
            ) > room
        {
            return Err((bounds.error)());
        }
        Ok(lanes)
    }
}

#[cold]
pub fn too_much() -> Error {
    malformed("the lengths in a column add up to too much")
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

/// Reads flags, one byte each.
pub fn read_flags<'de>(reader: &mut Reader<'_, 'de>, count: usize) -> Result<Cow<'de, [u8]>> {
    Ints::read(reader, count)?.into_lanes::<u8>(Bounds::up_to(1), reader.context())
}

/// Little-endian 32-bit lengths, positions or indexes.
pub struct Counts<'de>(pub Cow<'de, [u8]>);

impl<'de> Counts<'de> {
    /// Reads `count` numbers that are each below `limit`.
    pub fn below(reader: &mut Reader<'_, 'de>, count: usize, limit: u64) -> Result<Self> {
        let bounds = Bounds { max: i128::from(limit.min(1 << 32)) - 1, ..Bounds::up_to(0) };
        Ints::read(reader, count)?.into_lanes::<u32>(bounds, reader.context()).map(Self)
    }

    /// Reads lengths, and gives their sum too.
    pub fn lengths(reader: &mut Reader<'_, 'de>, count: usize) -> Result<(Self, usize)> {
        let lengths = Self::below(reader, count, 1 << 32)?;
        let total: u64 = widest(
            #[inline(always)]
            || u32::split(&lengths.0).iter().map(|&lane| u64::from(u32::load(lane))).fold(0, u64::wrapping_add),
        );
        let fits = u32::try_from(count).and(u32::try_from(total));
        Ok((lengths, fits.map_err(|_| too_much())? as usize))
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        u32::split(&self.0).iter().map(|&lane| u32::load(lane) as usize)
    }
}

/// How values are to be packed at a fixed width.
#[derive(Clone, Copy)]
pub struct Frame<L> {
    /// The lane that stands for the base.
    origin: L,
    pub base: i128,
    pub bits: u32,
    as_words: bool,
}

impl<L: Lane> Frame<L> {
    /// Fits values that stand for themselves plus `bias`. `width` may round up the bits they need.
    pub fn fit(values: &[L], bias: i128, width: fn(u32) -> u32) -> Self {
        let (min, max) = widest(
            #[inline(always)]
            || kernels::min_max(values.iter().copied()),
        );
        let min = min.min(max);
        let bits_of = |offset: u64| width(u64::BITS - offset.leading_zeros());
        let (bits, base) = (bits_of(max.minus(min).into()), bias + i128::from(min.into()));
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

    pub fn offset_of(self, value: L) -> u64 {
        value.minus(self.origin).into()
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

/// The powers of ten that a float holds exactly.
pub const POWERS_OF_TEN: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// The bits of the float, of `L`'s width, that is nearest to `digits / power`.
#[inline]
pub fn decimal_bits<L: Lane>(digits: i64, power: f64) -> L {
    let float = digits as f64 / power;
    L::wrap(if L::BITS == 32 { (float as f32).to_bits().into() } else { float.to_bits() })
}

/// Reads floats of `L`'s width, as their little-endian bytes.
pub fn read_floats<'de, L: Lane>(reader: &mut Reader<'_, 'de>, count: usize) -> Result<Cow<'de, [u8]>> {
    let context = reader.context();
    if reader.peek()? != packing::DECIMALS {
        return Ints::read(reader, count)?.into_lanes::<L>(Bounds::up_to(L::MAX.into()), context);
    }
    let [_, places] = reader.array()?;
    let power = *POWERS_OF_TEN.get(usize::from(places)).ok_or_else(unknown_packing)?;
    let digits = Ints::read(reader, count)?.into_vec(Bounds { min: -(1 << 53), ..Bounds::up_to(1 << 53) }, context)?;
    let mut floats: Vec<L::Bytes> =
        digits.into_iter().map(|digits| decimal_bits::<L>(digits.cast_signed(), power).store()).collect();
    // What is left is how many steps of the last bit each float lies from its decimal.
    let steps = Ints::read(reader, count)?
        .into_vec(Bounds { min: i64::MIN.into(), ..Bounds::up_to(i64::MAX as u64) }, context)?;
    floats.iter_mut().zip(steps).for_each(|(float, steps)| *float = L::load(*float).plus(L::wrap(steps)).store());
    Ok(L::flatten(floats).into())
}
