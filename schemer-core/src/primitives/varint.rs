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

/// The low 56 bits of a value, seven to a byte, with the most significant in the lowest byte.
#[inline(always)]
const fn split_groups(value: u64) -> u64 {
    let halves = (value & 0x0fff_ffff) | (value & 0x00ff_ffff_f000_0000) << 4;
    let quarters = (halves & 0x0000_3fff_0000_3fff) | (halves & 0x0fff_c000_0fff_c000) << 2;
    (quarters + (quarters & 0x3f80_3f80_3f80_3f80)).swap_bytes()
}

/// Encodes a value below 2^56 without a loop: its bytes, padded to eight, and how many they are.
#[inline(always)]
pub const fn encode_word(value: u64) -> ([u8; 8], usize) {
    let groups = split_groups(value);
    // Counted from the low end after the swap: counting leading zeros is slow on baseline x86-64.
    let spare_bits = (groups | 1 << 56).trailing_zeros() & !7;
    (((groups | MORE_BITS >> 8) >> spare_bits).to_le_bytes(), 8 - spare_bits as usize / 8)
}

/// The last eight bytes of a value of 2^56 or more.
#[inline(always)]
pub const fn last_word(value: u64) -> [u8; 8] {
    (split_groups(value) | MORE_BITS >> 8).to_le_bytes()
}

/// Like [`encode_word`], in fewer steps, for a value below 2^28.
#[inline(always)]
pub const fn encode_half(value: u32) -> ([u8; 4], usize) {
    let halves = (value & 0x3fff) | (value & 0x0fff_c000) << 2;
    let groups = (halves + (halves & 0x3f80_3f80)).swap_bytes();
    let spare_bits = (groups | 1 << 24).trailing_zeros() & !7;
    (((groups | 0x0080_8080) >> spare_bits).to_le_bytes(), 4 - spare_bits as usize / 8)
}

/// The bytes that come before the last of a 16-bit value, and in the fourth byte how many they are.
#[inline(always)]
pub fn leading_bytes(value: u16) -> &'static [u8; 4] {
    static TABLE: [[u8; 4]; 512] = {
        let mut table = [[0; 4]; 512];
        let mut high = 1;
        while high < table.len() {
            let group = 0x80 | high as u8;
            table[high] = if high < 0x80 { [group, 0, 0, 1] } else { [0x80 | (high >> 7) as u8, group, 0, 2] };
            high += 1;
        }
        table
    };
    &TABLE[usize::from(value >> 7)]
}

/// Like [`decode_word`], in fewer steps, for a number that ends within four bytes.
#[inline(always)]
pub const fn decode_half(bytes: [u8; 4]) -> Option<(u64, usize)> {
    let ends = !u32::from_le_bytes(bytes) & MORE_BITS as u32;
    if ends == 0 || bytes[0] == 0x80 {
        return None;
    }
    let last_bit = ends.trailing_zeros();
    let groups = u32::from_be_bytes(bytes) >> (31 - last_bit);
    let halves = (groups & 0x007f_007f) | (groups & 0x7f00_7f00) >> 1;
    Some((((halves & 0x3fff) | (halves & 0x3fff_0000) >> 2) as u64, last_bit as usize / 8 + 1))
}

/// Like [`decode_word`], for what that leaves: a number of nine or ten bytes, or one near the end of `bytes`.
#[inline]
pub fn decode_slice(bytes: &[u8]) -> Option<(u64, usize)> {
    if *bytes.first()? == 0x80 {
        return None;
    }
    if let Some((&word, &[ninth, tenth, ..])) = bytes.split_first_chunk::<8>()
        && u64::from_le_bytes(word) & MORE_BITS == MORE_BITS
    {
        let nine = join_groups(u64::from_be_bytes(word)) << 7 | u64::from(ninth & 0x7f);
        let has_ten = ninth >= 0x80;
        let fits = !has_ten | (tenth < 0x80) & (nine >> 57 == 0);
        return fits
            .then(|| (select_unpredictable(has_ten, nine << 7 | u64::from(tenth), nine), 9 + usize::from(has_ten)));
    }
    let mut value = 0;
    for (index, &byte) in bytes.iter().take(9).enumerate() {
        value = value << 7 | u64::from(byte & 0x7f);
        if byte < 0x80 {
            return Some((value, index + 1));
        }
    }
    None
}

/// Puts together the low seven bits of each byte.
#[inline(always)]
const fn join_groups(groups: u64) -> u64 {
    let quarters = (groups & 0x007f_007f_007f_007f) | (groups & 0x7f00_7f00_7f00_7f00) >> 1;
    let halves = (quarters & 0x0000_3fff_0000_3fff) | (quarters & 0x3fff_0000_3fff_0000) >> 2;
    (halves & 0x0fff_ffff) | (halves & 0x0fff_ffff_0000_0000) >> 4
}

/// Decodes a shortest-form number that ends within these bytes: its value and its length.
#[inline(always)]
pub const fn decode_word(bytes: [u8; 8]) -> Option<(u64, usize)> {
    let ends = !u64::from_le_bytes(bytes) & MORE_BITS;
    if ends == 0 || bytes[0] == 0x80 {
        return None;
    }
    let last_bit = ends.trailing_zeros();
    Some((join_groups(u64::from_be_bytes(bytes) >> (63 - last_bit)), last_bit as usize / 8 + 1))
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
