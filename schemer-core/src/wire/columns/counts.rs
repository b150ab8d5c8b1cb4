//! Streams of flags, lengths, positions and indexes.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::ints::{Bounds, Ints};
use super::kernels::{Lane, widest};
use super::{count_cases, malformed};
use crate::wire::{Context, Reader};
use crate::{Error, Result};

#[cold]
pub fn too_much() -> Error {
    malformed("the lengths in a column add up to too much")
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

/// Positions of cases: a byte each if the cases are few, and otherwise four.
///
/// The position that follows the last case is kept free, to stand for a case that the reader lacks.
pub struct Positions<'de> {
    pub bytes: Cow<'de, [u8]>,
    case_count: usize,
}

impl<'de> Positions<'de> {
    #[inline(always)]
    const fn are_bytes(case_count: usize) -> bool {
        case_count <= u8::MAX as usize
    }

    pub fn read(reader: &mut Reader<'_, 'de>, count: usize, case_count: usize) -> Result<Self> {
        let bytes = if Self::are_bytes(case_count) {
            let bounds = Bounds { max: case_count as i128 - 1, ..Bounds::up_to(0) };
            Ints::read(reader, count)?.into_lanes::<u8>(bounds, reader.context())?
        } else {
            Counts::below(reader, count, case_count as u64)?.0
        };
        Ok(Self { bytes, case_count })
    }

    /// Each position after `renumber`, which gives one among `case_count` other cases.
    pub fn map(&self, case_count: usize, context: &Context<'_, '_>, renumber: impl Fn(usize) -> usize) -> Result<Self> {
        let positions = self.iter().map(renumber);
        let width = if Self::are_bytes(case_count) { 1 } else { 4 };
        let mut bytes = context.vec(positions.len().saturating_mul(width))?;
        if width == 1 {
            bytes.extend(positions.map(|position| position as u8));
        } else {
            bytes.extend(positions.flat_map(|position| (position as u32).to_le_bytes()));
        }
        Ok(Self { bytes: bytes.into(), case_count })
    }

    /// The position at `row` in the bytes of positions among `case_count` cases.
    #[inline(always)]
    pub fn nth(bytes: &[u8], case_count: usize, row: usize) -> Option<usize> {
        if Self::are_bytes(case_count) {
            bytes.get(row).map(|&position| position.into())
        } else {
            u32::split(bytes).get(row).map(|&position| u32::load(position) as usize)
        }
    }

    pub fn get(&self, row: usize) -> Option<usize> {
        Self::nth(&self.bytes, self.case_count, row)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = usize> {
        let len = if Self::are_bytes(self.case_count) { self.bytes.len() } else { self.bytes.len() / 4 };
        (0..len).map(|row| self.get(row).unwrap_or_default())
    }

    /// How many rows have each case, for the cases that occur, in order.
    pub fn tally(&self) -> Vec<(usize, usize)> {
        count_cases(self.iter(), self.case_count)
    }
}
