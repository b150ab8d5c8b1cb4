//! Packing floats that were short decimals once.

use alloc::vec::Vec;

use super::ints::dictionary_len;
use super::{Compactor, plain_len};
use crate::wire::columns::floats::POWERS_OF_TEN;
use crate::wire::columns::kernels::{Lane, widest};
use crate::wire::columns::packing;

/// Adding this to a float below 2^51 rounds it to a whole number, which the low bits of the sum then
/// hold. Unlike a cast, that vectorises.
const ROUNDER: f64 = (3u64 << 51) as f64;
const MAX_ROUNDED: f64 = (1u64 << 50) as f64;

/// How many floats are enough to find the number of places.
const SAMPLED: usize = 48;

/// Two more places cost fewer bits than a stream of steps with a few long ones in it.
const CHEAP_PLACES: usize = 2;

/// A float as a decimal, and how many steps of its last bit it lies from that.
#[derive(Clone, Copy)]
struct Decimal {
    digits: i64,
    steps: i64,
}

impl Decimal {
    /// The inverse of what a reader does, for any bits. A float that is too large, or not a number,
    /// has the digits 0 and is all steps.
    #[inline(always)]
    fn of<L: Lane>(bits: L, power: f64) -> Self {
        let float = if L::BITS == 32 { f32::from_bits(bits.into() as u32).into() } else { f64::from_bits(bits.into()) };
        let scaled = float * power;
        let sum = if scaled.abs() < MAX_ROUNDED { scaled } else { 0.0 } + ROUNDER;
        let nearest = (sum - ROUNDER) / power;
        let steps = if L::BITS == 32 {
            (bits.into() as u32).wrapping_sub((nearest as f32).to_bits()).cast_signed().into()
        } else {
            bits.into().wrapping_sub(nearest.to_bits()).cast_signed()
        };
        Self { digits: sum.to_bits().wrapping_sub(ROUNDER.to_bits()).cast_signed(), steps }
    }
}

/// Arithmetic leaves a double a few steps from its decimal. A single has too few bits to tell.
fn is_near<L: Lane>(steps: i64) -> bool {
    steps.unsigned_abs() <= if L::BITS == 32 { 0 } else { 64 }
}

/// The fewest places that a float needs, if it is a short decimal. With enough digits any float is
/// one, but nothing is gained.
fn places_of<L: Lane>(bits: L) -> Option<usize> {
    let most_digits = if L::BITS == 32 { 1 << 22 } else { 1 << 44 };
    let decimals = POWERS_OF_TEN.iter().map(|&power| Decimal::of(bits, power));
    decimals.take_while(|decimal| decimal.digits.abs() < most_digits).position(|decimal| is_near::<L>(decimal.steps))
}

pub struct Estimate {
    pub len: usize,
    pub places: usize,
}

/// Judges by a sample whether `count` floats are decimals, and with how many places.
pub fn estimate<L: Lane>(
    sample: impl ExactSizeIterator<Item = L> + Clone,
    distinct: Option<usize>,
    count: usize,
) -> Option<Estimate> {
    let stride = sample.len().div_ceil(SAMPLED).max(1);
    let sample = sample.step_by(stride);
    let sampled = sample.len();
    let mut needing = [0; POWERS_OF_TEN.len()];
    let mut others = 0;
    for bits in sample.clone() {
        match places_of(bits) {
            Some(places) => needing[places] += 1,
            None if others < sampled / 4 => others += 1,
            None => return None,
        }
    }
    // In thirds of a bit for each float. A place takes ten. Any miss needs a dictionary of steps.
    let cost = |places: usize| {
        let misses = others + needing[places + 1..].iter().sum::<usize>();
        10 * places + if misses > 0 { 18 + 3 * L::BITS as usize * misses / sampled } else { 0 }
    };
    let places = (0..needing.len()).min_by_key(|&places| cost(places))?;
    let decimals = sample.map(|bits| Decimal::of(bits, POWERS_OF_TEN[places]));
    let digits = decimals.filter(|decimal| is_near::<L>(decimal.steps)).map(|decimal| decimal.digits);
    let greatest_offset = digits.clone().max()?.abs_diff(digits.min()?);
    let as_dictionary = distinct.map_or(usize::MAX, |distinct| dictionary_len(distinct, count, greatest_offset));
    Some(Estimate { len: plain_len(count, greatest_offset).min(as_dictionary), places })
}

/// The digits and the steps of some floats, each with its sign bit flipped.
struct Split<D, S> {
    digits: Vec<D>,
    steps: Vec<S>,
}

impl<D: Lane, S: Lane> Split<D, S> {
    const DIGITS_SIGN: u64 = 1 << (D::BITS - 1);
    const STEPS_SIGN: u64 = 1 << (S::BITS - 1);

    /// Nothing if a number does not fit its lane.
    fn of<L: Lane>(floats: &[L], places: usize) -> Option<Self> {
        const CHUNK: usize = 512;
        let power = POWERS_OF_TEN[places];
        let mut split = Self { digits: Vec::with_capacity(floats.len()), steps: Vec::with_capacity(floats.len()) };
        let mut digits = [D::default(); CHUNK];
        let mut steps = [S::default(); CHUNK];
        for floats in floats.chunks(CHUNK) {
            let lost_bits = widest(
                #[inline(always)]
                || {
                    let mut lost_bits = 0;
                    for ((&bits, digits), steps) in floats.iter().zip(&mut digits).zip(&mut steps) {
                        let decimal = Decimal::of(bits, power);
                        let wide_digits = decimal.digits.cast_unsigned().wrapping_add(Self::DIGITS_SIGN);
                        let wide_steps = decimal.steps.cast_unsigned().wrapping_add(Self::STEPS_SIGN);
                        lost_bits |= wide_digits & !D::MAX.into() | wide_steps & !S::MAX.into();
                        *digits = D::wrap(wide_digits);
                        *steps = S::wrap(wide_steps);
                    }
                    lost_bits
                },
            );
            if lost_bits != 0 {
                return None;
            }
            split.digits.extend_from_slice(&digits[..floats.len()]);
            split.steps.extend_from_slice(&steps[..floats.len()]);
        }
        Some(split)
    }

    fn write(&self, places: usize, compactor: &mut Compactor<'_>) {
        compactor.out.extend([packing::DECIMALS, places as u8]);
        compactor.ints(&self.digits, -i128::from(Self::DIGITS_SIGN));
        compactor.ints(&self.steps, -i128::from(Self::STEPS_SIGN));
    }
}

impl Compactor<'_> {
    pub(super) fn decimals<L: Lane>(&mut self, floats: &[L], mut places: usize) {
        let mut may_add_places = true;
        loop {
            // Most decimals fit narrow lanes, which are several times as quick to pack.
            if let Some(narrow) = Split::<u32, u8>::of(floats, places) {
                return narrow.write(places, self);
            }
            let Some(wide) = Split::<u64, u64>::of(floats, places) else {
                return;
            };
            // The sample may have missed a few floats that need more places.
            let is_miss = |steps: u64| !is_near::<L>((steps ^ 1 << 63).cast_signed());
            let misses = floats.iter().zip(&wide.steps).filter(|&(_, &steps)| is_miss(steps));
            let needed = misses.take(SAMPLED).try_fold(places, |most, (&bits, _)| Some(most.max(places_of(bits)?)));
            match needed {
                Some(needed) if may_add_places && (1..=CHEAP_PLACES).contains(&(needed - places)) => places = needed,
                _ => return wide.write(places, self),
            }
            may_add_places = false;
        }
    }
}
