//! Writing the fields of objects and the items of collections.

use serde::ser::{self, Serialize, Serializer};

use super::{Out, reserve_bits, stray};
use crate::serde::late::{Key, Late};
use crate::serde::model::{Part, Skipped};
use crate::wire::{Place, Writer};
use crate::{Error, Result};

#[cold]
#[inline(never)]
fn failed_in(late: &mut Late, error: Error, name: &str) -> Error {
    late.has_failed = true;
    error.in_field(name)
}

#[cold]
#[inline(never)]
fn failed_at(late: &mut Late, error: Error, index: usize) -> Error {
    late.has_failed = true;
    error.in_item(index)
}

pub(super) struct Object<'a, 'w> {
    pub writer: &'a mut Writer<'w>,
    pub late: &'a mut Late,
    /// The fields that are still to come.
    pub parts: &'static [Part],
    pub bits: u64,
    /// The name of the case that this is the data of.
    pub case: Option<&'static str>,
}

/// Stands in for skipped fields up to the one that is called `name`, or to the end. Gives those that are left.
#[cold]
#[inline(never)]
fn skip_to(
    writer: &mut Writer<'_>,
    late: &mut Late,
    mut parts: &'static [Part],
    bits: u64,
    name: Option<&str>,
) -> Result<&'static [Part]> {
    while let [part, rest @ ..] = parts
        && !name.is_some_and(|name| part.is_named(name))
    {
        if part.skipped == Skipped::Refused {
            return Err(stray(late));
        }
        let out = Out { writer, late, part, place: Place::Packed, bit: bits + part.first_bit };
        out.zero().map_err(|error| failed_in(late, error, part.name))?;
        parts = rest;
    }
    Ok(parts)
}

#[cold]
#[inline(never)]
fn indirect<T: Serialize + ?Sized>(out: Out<'_, '_>, value: &T) -> Result<()> {
    if out.part.skipped == Skipped::Absent { out.serialize_some(value) } else { out.value(value) }
}

impl Object<'_, '_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn field<T: Serialize + ?Sized>(&mut self, name: Option<&'static str>, value: &T) -> Result<()> {
        if let Some(given) = name
            && self.parts.first().is_none_or(|part| part.name != given)
        {
            self.parts = skip_to(self.writer, self.late, self.parts, self.bits, name)?;
        }
        let Some(part) = self.parts.split_off_first() else {
            return Err(stray(self.late));
        };
        let out =
            Out { writer: self.writer, late: self.late, part, place: Place::Packed, bit: self.bits + part.first_bit };
        let written = if part.is_direct { value.serialize(out) } else { indirect(out, value) };
        match (written, self.case) {
            (Ok(()), _) => Ok(()),
            (Err(error), None) => Err(failed_in(self.late, error, part.name)),
            (Err(error), Some(case)) => Err(failed_in(self.late, error, part.name).in_field(case)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn close(self) -> Result<()> {
        if !self.parts.is_empty() {
            skip_to(self.writer, self.late, self.parts, self.bits, None)?;
        }
        self.writer.leave();
        if self.case.is_some() {
            self.writer.leave();
        }
        Ok(())
    }
}

macro_rules! objects {
    ($($form:ident($($name:ident)?) $key:expr;)*) => {$(
        impl ser::$form for Object<'_, '_> {
            type Ok = ();
            type Error = Error;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn serialize_field<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Result<()> {
                self.field($key, value)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn end(self) -> Result<()> {
                self.close()
            }
        }
    )*};
}

objects! {
    SerializeStruct(name) Some(name);
    SerializeStructVariant(name) Some(name);
    SerializeTupleStruct() None;
    SerializeTupleVariant() None;
}

pub(super) struct Items<'a, 'w> {
    pub writer: &'a mut Writer<'w>,
    pub late: &'a mut Late,
    pub part: &'static Part,
    pub index: usize,
    /// The first bit of the current group of eight.
    pub bits: u64,
    /// What a reader allocates for each item.
    pub size: usize,
    pub end: End,
}

pub(super) enum End {
    /// The count that was written.
    At(usize),
    /// The index of the count that is still to be filled in.
    Counted(usize),
}

impl ser::SerializeSeq for Items<'_, '_> {
    type Ok = ();
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let index = self.index;
        self.index += 1;
        if self.part.shape.bit_count() > 0 && index.is_multiple_of(8) {
            self.bits = reserve_bits(self.writer, 8 * self.part.shape.bit_count())?;
        }
        let bit = self.bits + index as u64 % 8;
        let out = Out { writer: self.writer, late: self.late, part: self.part, place: Place::Packed, bit };
        out.value(value).map_err(|error| failed_at(self.late, error, index))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end(self) -> Result<()> {
        match self.end {
            End::At(len) if len == self.index => {}
            End::At(_) => return Err(stray(self.late)),
            End::Counted(count) => self.late.counts[count].count = self.index,
        }
        self.writer.leave();
        self.writer.account().allocate(self.index, self.size)
    }
}

pub(super) enum Tuple<'a, 'w> {
    Array(Items<'a, 'w>),
    Object(Object<'a, 'w>),
}

impl ser::SerializeTuple for Tuple<'_, '_> {
    type Ok = ();
    type Error = Error;

    #[inline]
    fn serialize_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        match self {
            Self::Array(items) => ser::SerializeSeq::serialize_element(items, value),
            Self::Object(object) => object.field(None, value),
        }
    }

    #[inline]
    fn end(self) -> Result<()> {
        match self {
            Self::Array(items) => ser::SerializeSeq::end(items),
            Self::Object(object) => object.close(),
        }
    }
}

pub(super) struct Entries<'a, 'w> {
    pub keys: Items<'a, 'w>,
    pub value: &'static Part,
    pub map: usize,
    pub has_key: bool,
}

impl Entries<'_, '_> {
    #[inline]
    fn side<T: Serialize + ?Sized>(&mut self, part: &'static Part, is_key: bool, value: &T) -> Result<()> {
        let Items { writer, late, index, .. } = &mut self.keys;
        if core::mem::replace(&mut self.has_key, is_key) == is_key {
            return Err(stray(late));
        }
        Out { writer, late, part, place: Place::Alone, bit: 0 }
            .value(value)
            .map_err(|error| failed_at(late, error, *index))
    }
}

impl ser::SerializeMap for Entries<'_, '_> {
    type Ok = ();
    type Error = Error;

    #[inline]
    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        let start = self.keys.writer.offset();
        self.side(self.keys.part, true, key)?;
        self.keys.late.keys.push(Key { map: self.map, span: start..self.keys.writer.offset() });
        Ok(())
    }

    #[inline]
    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.side(self.value, false, value).map(|()| self.keys.index += 1)
    }

    #[inline]
    fn end(self) -> Result<()> {
        if self.has_key { Err(stray(self.keys.late)) } else { ser::SerializeSeq::end(self.keys) }
    }
}
