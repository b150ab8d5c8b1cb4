//! Streams of floats, as their bits or as decimals.

use alloc::borrow::Cow;

use super::ints::{Bounds, Ints};
use super::kernels::Lane;
use super::{packing, unknown_packing};
use crate::Result;
use crate::wire::Reader;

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
    let digit_bounds = Bounds { min: -(1 << 53), ..Bounds::up_to(1 << 53) };
    let digits = Ints::read(reader, count)?;
    let mut floats = context.vec(count)?;
    digits.each_chunk(digit_bounds, &mut |chunk| {
        floats.extend(chunk.iter().map(|digits| decimal_bits::<L>(digits.cast_signed(), power).store()));
        Ok(())
    })?;
    // What is left is how many steps of the last bit each float lies from its decimal.
    let mut rest = floats.iter_mut();
    Ints::read(reader, count)?.each_chunk(Bounds::SIGNED_64, &mut |chunk| {
        for (&steps, float) in chunk.iter().zip(&mut rest) {
            *float = L::load(*float).plus(L::wrap(steps)).store();
        }
        Ok(())
    })?;
    Ok(L::flatten(floats).into())
}
