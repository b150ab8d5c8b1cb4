//! Reading the packings of a column of strings.

use alloc::borrow::Cow;

use super::counts::Counts;
use super::cuts::{Cuts, MOST_SHORT};
use super::ints::{Bounds, Ints, dictionary_len};
use super::text::{ShortLengths, Texts};
use super::{malformed, packing};
use crate::Result;
use crate::wire::{Reader, check_fixed_text};

/// Reads `count` strings, which must fit each of the fixed `lengths`.
pub fn read<'de>(reader: &mut Reader<'_, 'de>, count: usize, lengths: [Option<usize>; 2]) -> Result<Texts<'de>> {
    let is_dictionary = reader.peek()? == packing::TEXT_DICTIONARY;
    let len = if is_dictionary { reader.byte().and_then(|_| dictionary_len(reader, count))? } else { count };
    let mut texts = if reader.peek()? == packing::PREFIXES { with_prefixes(reader, len)? } else { whole(reader, len)? };
    for length in lengths.into_iter().flatten() {
        texts.iter().try_for_each(|text| check_fixed_text(text, length))?;
    }
    if !is_dictionary {
        return Ok(texts);
    }
    let indexes = Counts::below(reader, count, len as u64)?;
    texts.select(indexes.iter(), reader.context())
}

fn whole<'de>(reader: &mut Reader<'_, 'de>, count: usize) -> Result<Texts<'de>> {
    let lengths = Ints::read(reader, count)?;
    let context = reader.context();
    // Most strings are short, and their lengths need not be widened on the way.
    if lengths.are_bytes() && count <= MOST_SHORT {
        let lengths = ShortLengths::new(lengths.into_lanes::<u8>(Bounds::up_to(u8::MAX.into()), context)?)?;
        let offset = reader.offset();
        return Texts::split_short(reader.lend(lengths.total())?, lengths, offset, context);
    }
    let lengths = Counts(lengths.into_lanes::<u32>(Bounds::up_to(u32::MAX.into()), context)?);
    let cuts = Cuts::of(lengths.iter().map(|len| len as u32), context)?;
    let offset = reader.offset();
    Texts::split(reader.lend(cuts.total())?, cuts, offset)
}

fn with_prefixes<'de>(reader: &mut Reader<'_, 'de>, count: usize) -> Result<Texts<'de>> {
    let offset = reader.offset();
    reader.byte()?;
    let (shared, shared_total) = Counts::lengths(reader, count)?;
    let (own, own_total) = Counts::lengths(reader, count)?;
    let context = reader.context();
    let mut suffixes = reader.take(own_total)?;
    let mut bytes = context.vec(shared_total.saturating_add(own_total))?;
    let mut previous = 0..0;
    for (shared, own) in shared.iter().zip(own.iter()) {
        if shared > previous.len() {
            return Err(malformed("a shared prefix is longer than the string before it"));
        }
        let start = bytes.len();
        bytes.extend_from_within(previous.start..previous.start + shared);
        bytes.extend_from_slice(suffixes.split_off(..own).unwrap_or_default());
        previous = start..bytes.len();
    }
    let lengths = shared.iter().zip(own.iter()).map(|(shared, own)| u32::try_from(shared + own).unwrap_or(u32::MAX));
    let texts = Cuts::of(lengths, context).and_then(|cuts| Texts::split(Cow::Owned(bytes), cuts, offset));
    texts.map_err(|error| error.with_offset(Some(offset)))
}
