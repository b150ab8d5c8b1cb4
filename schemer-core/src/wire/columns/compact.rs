//! The compact effort: it tries each packing and keeps the smallest.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::floats::{POWERS_OF_TEN, decimal_bits};
use super::kernels::Lane;
use super::offsets::{FixedWidth, few_planes, write_head};
use super::packing;
use crate::wire::varint;

/// Keeps `other` if it is smaller by a tenth. A small gain is not worth what a more roundabout
/// packing hides from a compressor.
fn prefer(best: &mut Vec<u8>, other: Vec<u8>) {
    if other.len() + other.len() / 10 < best.len() {
        *best = other;
    }
}

/// The stream of values that stand for themselves plus `bias`.
pub fn ints(values: &[u64], bias: i128) -> Vec<u8> {
    search(values, bias, true, true)
}

fn signed(values: impl Iterator<Item = i64>, deltas: bool, dictionary: bool) -> Vec<u8> {
    let flipped: Vec<u64> = values.map(|value| (value ^ i64::MIN).cast_unsigned()).collect();
    search(&flipped, i64::MIN.into(), deltas, dictionary)
}

/// Each of the two flags allows a packing that holds other streams, and is used up on the way in.
fn search(values: &[u64], bias: i128, deltas: bool, dictionary: bool) -> Vec<u8> {
    let width = FixedWidth::fit(values, bias, few_planes).in_planes();
    let mut best = Vec::new();
    width.write(values, &mut best);
    if width.bits == 0 {
        return best;
    }
    let tight = FixedWidth::fit(values, bias, |bits| if bits == 0 { 0 } else { bits });
    let offsets: Vec<u64> = values.iter().map(|&value| tight.offset_of(value)).collect();
    let begin = |packing: u8| {
        let mut out = Vec::new();
        write_head(&mut out, packing, tight.base);
        out
    };

    if width.bits > 8 {
        let mut out = begin(packing::VARINTS);
        for &offset in &offsets {
            varint::push(&mut out, offset.into());
        }
        prefer(&mut best, out);
    }
    if deltas {
        let mut out = begin(packing::DELTAS);
        varint::push(&mut out, offsets[0].into());
        out.extend(signed(
            offsets.windows(2).map(|pair| pair[1].wrapping_sub(pair[0]).cast_signed()),
            false,
            dictionary,
        ));
        prefer(&mut best, out);
    }
    if dictionary && width.bits > 1 {
        let mut entries = offsets.clone();
        entries.sort_unstable();
        entries.dedup();
        if entries.len() <= offsets.len() / 2 {
            let indexes: Vec<u64> =
                offsets.iter().map(|offset| entries.partition_point(|entry| entry < offset) as u64).collect();
            let mut out = begin(packing::DICTIONARY);
            varint::push(&mut out, entries.len() as u128);
            out.extend(search(&entries, 0, deltas, false));
            out.extend(search(&indexes, 0, false, false));
            prefer(&mut best, out);
        }
    }
    best
}

/// The streams of floats that were decimals once, and how many places they had.
pub fn decimals<L: Lane>(floats: &[L]) -> Option<(u8, [Vec<u8>; 2])> {
    let split = |bits: L, power: f64| {
        let float = if L::BITS == 32 { f32::from_bits(bits.into() as u32).into() } else { f64::from_bits(bits.into()) };
        let scaled = float * power;
        let digits = if scaled.abs() < 9e15 { (scaled + 0.5f64.copysign(scaled)) as i64 } else { 0 };
        let spare = 64 - L::BITS;
        (digits, (bits.minus(decimal_bits(digits, power)).into() << spare).cast_signed() >> spare)
    };
    let is_near = |bits: L, power: f64| split(bits, power).1.unsigned_abs() <= if L::BITS == 32 { 0 } else { 64 };
    // The fewest places that suit nearly all; the others pay with a long correction.
    let is_enough =
        |&power: &f64| floats.iter().filter(|&&bits| !is_near(bits, power)).nth(floats.len() / 64).is_none();
    let places = POWERS_OF_TEN.iter().position(is_enough)?;
    let pairs = floats.iter().map(|&bits| split(bits, POWERS_OF_TEN[places]));
    let digits = signed(pairs.clone().map(|(digits, _)| digits), true, true);
    let corrections = signed(pairs.map(|(_, correction)| correction), false, true);
    Some((places as u8, [digits, corrections]))
}

/// A way to store strings: its pieces in order, each with the number of values if it is a stream.
pub type TextForm = Vec<Piece>;

pub enum Piece {
    Bytes(Vec<u8>),
    Stream(Vec<u64>, Vec<u8>),
}

fn stream(values: Vec<u64>) -> Piece {
    let packed = ints(&values, 0);
    Piece::Stream(values, packed)
}

pub fn form_len(form: &TextForm) -> usize {
    form.iter().map(|(Piece::Bytes(bytes) | Piece::Stream(_, bytes))| bytes.len()).sum()
}

fn smaller(best: TextForm, other: TextForm) -> TextForm {
    if form_len(&other) + form_len(&other) / 10 < form_len(&best) { other } else { best }
}

pub fn whole_texts(texts: &[&[u8]]) -> TextForm {
    alloc::vec![stream(texts.iter().map(|text| text.len() as u64).collect()), Piece::Bytes(texts.concat())]
}

fn listed(texts: &[&[u8]], prefixes: bool) -> TextForm {
    if !prefixes {
        return whole_texts(texts);
    }
    let previous = core::iter::once(&[][..]).chain(texts.iter().copied());
    let shared: Vec<usize> =
        texts.iter().zip(previous).map(|(a, b)| a.iter().zip(b).take_while(|(a, b)| a == b).count()).collect();
    let suffixes: Vec<&[u8]> = texts.iter().zip(&shared).map(|(text, &shared)| &text[shared..]).collect();
    let mut form = alloc::vec![
        Piece::Bytes([packing::PREFIXES].into()),
        stream(shared.into_iter().map(|len| len as u64).collect())
    ];
    form.extend(whole_texts(&suffixes));
    smaller(whole_texts(texts), form)
}

pub fn texts(texts: &[&[u8]], prefixes: bool) -> TextForm {
    let mut numbers = BTreeMap::new();
    let mut entries = Vec::new();
    let number = |&text| {
        *numbers.entry(text).or_insert_with(|| {
            entries.push(text);
            entries.len() as u64 - 1
        })
    };
    let indexes: Vec<u64> = texts.iter().map(number).collect();
    let plain = listed(texts, prefixes);
    if entries.len() == texts.len() {
        return plain;
    }
    let mut head = alloc::vec![packing::TEXT_DICTIONARY];
    varint::push(&mut head, entries.len() as u128);
    let mut form = alloc::vec![Piece::Bytes(head)];
    form.extend(listed(&entries, prefixes));
    form.push(stream(indexes));
    smaller(plain, form)
}
