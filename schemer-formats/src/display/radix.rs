//! Between bytes and base-96 digits, by divide and conquer.
//!
//! 96 is 3 × 32, so a power of it is a power of 3 and a shift. That leaves a multiplier or divisor
//! a quarter as long.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem, DivRemAssign};

const BASE: u64 = 96;
const SHIFT_PER_DIGIT: usize = 5;
/// The most digits that fit 64 bits.
const WORD_DIGITS: usize = 9;
/// Up to this many digits, a word at a time is faster than splitting.
const LEAF_DIGITS: usize = 32 * WORD_DIGITS;

/// One digit 0 for each leading zero byte, then the rest as one big-endian integer.
pub(super) fn to_digits(bytes: &[u8]) -> Vec<u8> {
    let zeros = leading_zeros(bytes);
    let number = UBig::from_be_bytes(&bytes[zeros..]);
    // A digit holds a little over 6.58 bits.
    let length = (number.bit_len() as u64 * 50).div_ceil(329) as usize;
    let mut digits = vec![0; zeros + length];
    split(number, &mut digits[zeros..], &cuts(length));
    let spare = leading_zeros(&digits[zeros..]);
    digits.drain(..spare);
    digits
}

/// Undoes [`to_digits`].
pub(super) fn to_bytes(digits: &[u8]) -> Vec<u8> {
    let mut bytes = vec![0; leading_zeros(digits)];
    let digits = &digits[bytes.len()..];
    if !digits.is_empty() {
        bytes.extend_from_slice(&join(digits, &cuts(digits.len())).to_be_bytes());
    }
    bytes
}

fn leading_zeros(items: &[u8]) -> usize {
    items.iter().take_while(|&&item| item == 0).count()
}

/// A place to cut a number: before its last `digits` digits.
struct Cut {
    digits: usize,
    power_of_three: UBig,
}

/// The cuts that halve `length` digits again and again, narrowest first.
fn cuts(length: usize) -> Vec<Cut> {
    let count = length.div_ceil(LEAF_DIGITS).next_power_of_two().ilog2();
    let leaf = length.div_ceil(1 << count);
    let mut cuts: Vec<Cut> = Vec::new();
    for cut in 0..count {
        let power_of_three = match cuts.last() {
            Some(half) => half.power_of_three.sqr(),
            None => UBig::from(3u8).pow(leaf),
        };
        let digits = leaf << cut;
        cuts.push(Cut { digits, power_of_three });
    }
    cuts
}

/// Fills `digits`, which is long enough, with `number`.
fn split(mut number: UBig, digits: &mut [u8], cuts: &[Cut]) {
    let Some((cut, narrower)) = cuts.split_last() else {
        for chunk in digits.rchunks_mut(WORD_DIGITS) {
            let mut word = number.div_rem_assign(BASE.pow(WORD_DIGITS as u32));
            for digit in chunk.iter_mut().rev() {
                *digit = (word % BASE) as u8;
                word /= BASE;
            }
        }
        return;
    };
    let shift = cut.digits * SHIFT_PER_DIGIT;
    let (low_bits, high_bits) = number.split_bits(shift);
    let (quotient, remainder) = high_bits.div_rem(&cut.power_of_three);
    let (high, low) = digits.split_at_mut(digits.len().saturating_sub(cut.digits));
    split(quotient, high, narrower);
    split((remainder << shift) | low_bits, low, narrower);
}

fn join(digits: &[u8], cuts: &[Cut]) -> UBig {
    let Some((cut, narrower)) = cuts.split_last() else {
        return join_leaf(digits);
    };
    let (high, low) = digits.split_at(digits.len().saturating_sub(cut.digits));
    let high = multiply(join(high, narrower), &cut.power_of_three);
    (high << (cut.digits * SHIFT_PER_DIGIT)) + join(low, narrower)
}

/// Works on the stack, since a `UBig` that grows by a word at a time spends its time allocating.
fn join_leaf(digits: &[u8]) -> UBig {
    let mut words = [0; LEAF_DIGITS / WORD_DIGITS];
    // Only the first chunk can be short, and there is nothing yet to multiply then.
    for (used, chunk) in digits.rchunks(WORD_DIGITS).rev().enumerate() {
        let mut carry = chunk.iter().fold(0, |word, &digit| word * BASE + u64::from(digit));
        for word in &mut words[..used] {
            let product = u128::from(*word) * u128::from(BASE.pow(WORD_DIGITS as u32)) + u128::from(carry);
            *word = product as u64;
            carry = (product >> 64) as u64;
        }
        words[used] = carry;
    }
    UBig::from_le_bytes(words.map(u64::to_le_bytes).as_flattened())
}

/// `long` has four times the bits of `short`. dashu has a faster method for two to one.
fn multiply(long: UBig, short: &UBig) -> UBig {
    /// The length from which it uses that method.
    const LEAST_BITS: usize = 96 * 64;
    if short.bit_len() < LEAST_BITS {
        return long * short;
    }
    let half = (long.bit_len() / 2).next_multiple_of(64);
    let (low, high) = long.split_bits(half);
    ((high * short) << half) + low * short
}
