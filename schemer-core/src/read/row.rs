//! The input for rows that are in the reader's own schema: the fast path.

use alloc::borrow::Cow;
use alloc::boxed::Box;

use bytes::Bytes;

use super::check::check_variant;
use super::value::read_variant;
use crate::codec::Read;
use crate::codec::input::{Case, Collect, CollectEntries, Entry, Feed, Fields, Input, Target};
use crate::schema::model::IntType;
use crate::wire::Places;
use crate::wire::number::{Integer, Number, does_not_fit, out_of_range};
use crate::wire::varint::{encoded_len, unzigzag};
use crate::wire::{BitMap, Context, NullForm, ObjectShape, Place, Reader, Runs, Shape, strip_padding, text};
use crate::{Error, Int, Result, Schema, Value};

pub struct Row<'a, 'r, 'de> {
    pub reader: &'a mut Reader<'r, 'de>,
    pub place: Place,
}

impl<'a, 'r, 'de> Row<'a, 'r, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn alone(reader: &'a mut Reader<'r, 'de>) -> Self {
        Self { reader, place: Place::Alone }
    }

    /// The length of an array of bytes that is in one piece.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn byte_count(&mut self) -> Result<usize> {
        let len = self.reader.count(self.place)?;
        self.reader.enter()?;
        self.reader.leave();
        Ok(len)
    }
}

impl<'a, 'r, 'de> Input<'de> for Row<'a, 'r, 'de> {
    type Fields = RowFields<'a, 'r, 'de>;
    type Case = RowCase<'a, 'r, 'de>;

    const IS_ROW: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context<'c>(&self) -> &'c Context<'c, 'de>
    where
        Self: 'c,
    {
        self.reader.context()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offset(&self) -> u64 {
        self.reader.offset()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_null(&mut self, form: NullForm) -> Result<bool> {
        self.place = self.reader.null_marker(self.place, form)?;
        Ok(self.place == Place::Null)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn boolean(self) -> Result<bool> {
        self.reader.boolean(self.place)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn varint<N: Integer>(self) -> Result<N> {
        if const { N::BITS > 64 } || self.place == Place::Short {
            return any_varint(self.reader, self.place == Place::Short);
        }
        // A wider number is so much code that each field would not repay a copy of it.
        let stored = match if const { N::BITS <= 16 } { self.reader.short_uvar(N::BITS) } else { None } {
            Some(stored) if stored >> N::BITS.min(16) == 0 => stored,
            Some(stored) => return Err(too_large::<N>(self.reader, stored)),
            None => stored_varint::<N>(self.reader)?,
        };
        Ok(N::from_fitting(stored))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fixed<N: Number>(self) -> Result<N> {
        self.reader.array().map(N::from_bytes)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn int(self, int: &IntType) -> Result<Int> {
        if let Some(bits) = int.bits {
            return match (bits, int.signed) {
                (8, false) => Ok(self.reader.byte()?.into()),
                _ => Ok(Int::from_le_bytes(self.reader.take(usize::from(bits / 8))?, int.signed)),
            };
        }
        let offset = self.reader.offset();
        let stored = self.reader.varint(self.place)?;
        let value = if int.signed { unzigzag(stored).into() } else { stored.into() };
        if int.holds(&value) { Ok(value) } else { Err(does_not_fit("the range of its type").at(offset)) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text<R>(self, length: Option<usize>, take: impl FnOnce(&str) -> R) -> Result<R> {
        let context = self.reader.context();
        let quick = if length.is_none() && self.place != Place::Short { self.reader.short_text() } else { None };
        let text = match quick {
            Some(text) => text,
            None => any_text(self.reader, self.place, length)?,
        };
        context.budget.allocate(text.len(), 1)?;
        Ok(take(text))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn owned_text(self, length: Option<usize>) -> Result<Box<str>> {
        if length.is_none() { owned_text(self) } else { self.text(length, text::to_owned) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lend_text_quickly(&mut self, length: Option<usize>) -> Option<&'de str> {
        if length.is_none() && self.place != Place::Short { self.reader.lend_short_text() } else { None }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lend_text(self, length: Option<usize>) -> Result<Cow<'de, str>> {
        let len = self.reader.text_len(self.place, length)?;
        Ok(match self.reader.lend_text(len)? {
            Cow::Borrowed(text) => Cow::Borrowed(strip_padding(text, length)),
            Cow::Owned(mut text) => {
                text.truncate(strip_padding(&text, length).len());
                Cow::Owned(text)
            }
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lend_bytes(mut self) -> Result<Cow<'de, [u8]>> {
        let len = self.byte_count()?;
        self.reader.lend(len)
    }

    #[inline]
    fn share_bytes(mut self) -> Result<Bytes> {
        let len = self.byte_count()?;
        self.reader.share(len)
    }

    fn schema(self) -> Result<Schema> {
        Schema::read(self.reader)
    }

    fn variant(self) -> Result<Value> {
        if self.place == Place::Null { Ok(Value::Null) } else { read_variant(self.reader) }
    }

    fn check_variant(self) -> Result<()> {
        if self.place == Place::Null { Ok(()) } else { check_variant(self.reader) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn object(self, shape: ObjectShape) -> Result<Self::Fields> {
        Ok(RowFields { bits: self.reader.open_object(shape)?, next_bit: 0, reader: self.reader })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn case(self, count: usize) -> Result<(usize, Self::Case)> {
        Ok((self.reader.position(self.place, count)?, RowCase(self.reader)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn list<C: Collect<'de>>(self, collector: &mut C) -> Result<()> {
        let reader = self.reader;
        if const { C::IN_COLUMNS } {
            return super::column::read_own(reader, self.place, collector);
        }
        let mut runs = Runs::open(reader, self.place, collector.layout(), collector.shape())?;
        while let Some(count) = runs.next(reader)? {
            collector.reserve(count, reader.context())?;
            match collector.bulk_size(reader.depth_left()) {
                Some(size) => collector.bulk(reader.take(count.saturating_mul(size))?),
                None => collector.items(count, RowFeed { reader, places: runs.places() })?,
            }
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn map<C: CollectEntries<'de>>(self, collector: &mut C) -> Result<()> {
        let reader = self.reader;
        let mut runs = Runs::open(reader, self.place, collector.layout(), collector.shape())?;
        while let Some(count) = runs.next(reader)? {
            collector.reserve(count, reader.context())?;
            runs.each(reader, |reader, _| collector.entry(RowEntry(reader)))?;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn into_row<R>(self, read: impl FnOnce(&mut Reader<'_, 'de>, Place) -> R) -> Result<R, Self> {
        Ok(read(self.reader, self.place))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn plain<T: Read<'de, S>, S>(&mut self) -> Option<&[u8]> {
        if !T::PLAIN.holds_within(self.reader.depth_left()) {
            return None;
        }
        self.reader.take_if_near(size_of::<T>())
    }
}

/// Reads a plain varint that fits an `N` of up to 64 bits. It is left as stored, to be returned in a register.
#[inline(never)]
fn stored_varint<N: Integer>(reader: &mut Reader<'_, '_>) -> Result<u64> {
    match reader.long_uvar() {
        Some(stored) if N::from_stored(stored.into()).is_some() => Ok(stored),
        Some(stored) => Err(too_large::<N>(reader, stored)),
        None => any_varint::<N>(reader, false).map(|number| number.to_stored() as u64),
    }
}

#[inline(never)]
fn any_varint<N: Integer>(reader: &mut Reader<'_, '_>, nullable: bool) -> Result<N> {
    let offset = reader.offset();
    N::from_stored(reader.any_varint(nullable)?).ok_or_else(|| out_of_range::<N>(offset))
}

/// The error for the varint that has just been read.
#[cold]
#[inline(never)]
fn too_large<N: Integer>(reader: &Reader<'_, '_>, stored: u64) -> Error {
    out_of_range::<N>(reader.offset() - encoded_len(stored.into(), false) as u64)
}

/// One copy of this code serves every field, since the call costs little beside the allocation.
#[inline(never)]
fn owned_text(row: Row<'_, '_, '_>) -> Result<Box<str>> {
    row.text(None, text::to_owned)
}

#[inline(never)]
fn any_text<'a>(reader: &'a mut Reader<'_, '_>, place: Place, length: Option<usize>) -> Result<&'a str> {
    let len = reader.text_len(place, length)?;
    Ok(strip_padding(reader.text(len)?, length))
}

struct RowFeed<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    places: Places,
}

impl<'de> Feed<'de> for RowFeed<'_, '_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next<T: Target<'de>>(&mut self, target: T) -> Result<T::Output> {
        let place = self.places.next(self.reader)?;
        match target.run(Row { reader: self.reader, place }) {
            Ok(output) => Ok(output),
            Err(error) => Err(error.in_item(self.places.index())),
        }
    }
}

pub struct RowFields<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    bits: BitMap<'r>,
    next_bit: usize,
}

impl<'de> Fields<'de> for RowFields<'_, '_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context<'c>(&self) -> &'c Context<'c, 'de>
    where
        Self: 'c,
    {
        self.reader.context()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<T: Target<'de>>(&mut self, _: usize, shape: Shape, target: T) -> Result<T::Output> {
        let place = self.bits.place(shape, self.next_bit);
        self.next_bit += shape.bit_count();
        target.run(Row { reader: self.reader, place })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end(self) -> Result<()> {
        self.reader.leave();
        Ok(())
    }
}

pub struct RowCase<'a, 'r, 'de>(&'a mut Reader<'r, 'de>);

impl<'de> Case<'de> for RowCase<'_, '_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context(&self) -> &Context<'_, 'de> {
        self.0.context()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<T: Target<'de>>(self, target: T) -> Result<T::Output> {
        if target.takes_no_bytes() {
            return run_over_nothing(self.0, target);
        }
        self.0.enter()?;
        let output = target.run(Row::alone(self.0));
        self.0.leave();
        output
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unit(self) -> Result<()> {
        Ok(())
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn run_over_nothing<'de, T: Target<'de>>(reader: &Reader<'_, 'de>, target: T) -> Result<T::Output> {
    target.run(Row::alone(&mut reader.nothing()))
}

struct RowEntry<'a, 'r, 'de>(&'a mut Reader<'r, 'de>);

impl<'de> Entry<'de> for RowEntry<'_, '_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offset(&self) -> u64 {
        self.0.offset()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn key<T: Target<'de>>(&mut self, target: T) -> Result<T::Output> {
        target.run(Row::alone(self.0))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn value<T: Target<'de>>(self, target: T) -> Result<T::Output> {
        target.run(Row::alone(self.0))
    }
}
