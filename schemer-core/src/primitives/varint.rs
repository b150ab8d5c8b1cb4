//! Variable-length integers: seven bits a byte, most significant group first.

use core::hint::select_unpredictable;

use crate::{Error, ErrorKind, Result};

/// The longest form of a 128-bit number.
pub const MAX_LEN: usize = 19;

const MORE_BITS: u64 = 0x8080_8080_8080_8080;

#[inline(always)]
pub const fn zigzag(value: i128) -> u128 {
    ((value << 1) ^ (value >> 127)) as u128
}

#[inline(always)]
pub const fn unzigzag(value: u128) -> i128 {
    (value >> 1) as i128 ^ -((value & 1) as i128)
}

/// Encodes a value below 2^56 without a loop: its bytes, padded to eight, and how many they are.
#[inline(always)]
pub const fn encode_word(value: u64) -> ([u8; 8], usize) {
    let halves = (value & 0x0fff_ffff) | (value & 0x00ff_ffff_f000_0000) << 4;
    let quarters = (halves & 0x0000_3fff_0000_3fff) | (halves & 0x0fff_c000_0fff_c000) << 2;
    let groups = (quarters + (quarters & 0x3f80_3f80_3f80_3f80)).swap_bytes();
    // Counted from the low end after the swap: counting leading zeros is slow on baseline x86-64.
    let spare_bits = (groups | 1 << 56).trailing_zeros() & !7;
    (((groups | MORE_BITS >> 8) >> spare_bits).to_le_bytes(), 8 - spare_bits as usize / 8)
}

/// Like [`encode_word`], in fewer steps, for a value below 2^28.
#[inline(always)]
pub const fn encode_half(value: u32) -> ([u8; 4], usize) {
    let halves = (value & 0x3fff) | (value & 0x0fff_c000) << 2;
    let groups = (halves + (halves & 0x3f80_3f80)).swap_bytes();
    let spare_bits = (groups | 1 << 24).trailing_zeros() & !7;
    (((groups | 0x0080_8080) >> spare_bits).to_le_bytes(), 4 - spare_bits as usize / 8)
}

/// Like [`encode_word`], in fewer steps still, for a value below 2^14.
#[inline(always)]
pub fn encode_pair(value: u32) -> ([u8; 2], usize) {
    let is_long = value >= 0x80;
    let pair = select_unpredictable(is_long, 0x80 | value >> 7 | (value & 0x7f) << 8, value);
    ((pair as u16).to_le_bytes(), 1 + usize::from(is_long))
}

/// Like [`decode_word`], in fewer steps, for a number that ends within two bytes.
#[inline(always)]
pub fn decode_pair([first, second]: [u8; 2]) -> Option<(u64, usize)> {
    let first = u32::from(first);
    let second = u32::from(second);
    if first & second >= 0x80 || first == 0x80 {
        return None;
    }
    Some((select_unpredictable(first >= 0x80, (first & 0x7f) << 7 | second, first).into(), 1 + (first >> 7) as usize))
}

/// Decodes a shortest-form number that ends within these bytes: its value and its length.
#[inline(always)]
pub const fn decode_word(bytes: [u8; 8]) -> Option<(u64, usize)> {
    let ends = !u64::from_le_bytes(bytes) & MORE_BITS;
    if ends == 0 || bytes[0] == 0x80 {
        return None;
    }
    let last_bit = ends.trailing_zeros();
    let groups = u64::from_be_bytes(bytes) >> (63 - last_bit);
    let quarters = (groups & 0x007f_007f_007f_007f) | (groups & 0x7f00_7f00_7f00_7f00) >> 1;
    let halves = (quarters & 0x0000_3fff_0000_3fff) | (quarters & 0x3fff_0000_3fff_0000) >> 2;
    Some(((halves & 0x0fff_ffff) | (halves & 0x0fff_ffff_0000_0000) >> 4, last_bit as usize / 8 + 1))
}

/// The bit of the first byte that says more follow. The nullable form keeps bit 7 for null.
const fn first_more_bit(nullable: bool) -> u8 {
    if nullable { 0x40 } else { 0x80 }
}

pub const fn encoded_len(value: u128, nullable: bool) -> usize {
    (128 - (value | 1).leading_zeros() as usize + nullable as usize).div_ceil(7)
}

/// Encodes any value, in the plain or the nullable form: its bytes, padded, and how many they are.
pub fn encode(value: u128, nullable: bool) -> ([u8; MAX_LEN], usize) {
    let len = encoded_len(value, nullable);
    let mut bytes = [0; MAX_LEN];
    for (index, byte) in bytes[..len].iter_mut().enumerate() {
        let following = len - 1 - index;
        let more = if following == 0 { 0 } else { first_more_bit(nullable && index == 0) };
        *byte = (value >> (7 * following)) as u8 & 0x7f | more;
    }
    (bytes, len)
}

/// Appends the plain form.
pub fn push(out: &mut alloc::vec::Vec<u8>, value: u128) {
    if value < 0x80 {
        return out.push(value as u8);
    }
    let (bytes, len) = encode(value, false);
    out.extend_from_slice(&bytes[..len]);
}

/// Decodes any value, a byte at a time. In the nullable form, the caller has ruled out a null.
pub fn decode(nullable: bool, mut next: impl FnMut() -> Result<u8>) -> Result<u128> {
    let first = next()?;
    let more_bit = first_more_bit(nullable);
    let mut value = u128::from(first & (more_bit - 1));
    let mut more = first & more_bit != 0;
    let mut len = 1;
    while more {
        if value >> 121 != 0 {
            return Err(Error::new(ErrorKind::Malformed, "a varint takes more than 128 bits"));
        }
        // Each step is checked, so that padding is refused at once and not read to its end.
        if !nullable && value == 0 {
            return Err(overlong());
        }
        let byte = next()?;
        (value, more, len) = (value << 7 | u128::from(byte & 0x7f), byte & 0x80 != 0, len + 1);
        if encoded_len(value, nullable) != len {
            return Err(overlong());
        }
    }
    Ok(value)
}

fn overlong() -> Error {
    Error::new(ErrorKind::Malformed, "a varint is not in its shortest form")
}
