//! Writing the fields of objects and the items of collections.

use core::slice;

use serde::ser::{self, Serialize, Serializer};

use super::{Out, Sink};
use crate::serde::late::Key;
use crate::serde::part::{Part, Skipped};
use crate::{Error, Result};

type Parts = slice::Iter<'static, Part>;

impl Sink<'_, '_> {
    #[cold]
    #[inline(never)]
    fn failed_in(&mut self, error: Error, field: &Part) -> Error {
        self.late.has_failed = true;
        error.in_field(field.name)
    }

    #[cold]
    #[inline(never)]
    fn failed_at(&mut self, error: Error, index: usize) -> Error {
        self.late.has_failed = true;
        error.in_item(index)
    }

    /// Stands in for skipped fields up to the one that is called `name`, or to the end. Gives those that are left.
    #[cold]
    #[inline(never)]
    fn skip_to(&mut self, mut parts: Parts, name: Option<&str>) -> Result<Parts> {
        while let Some(part) = parts.as_slice().first()
            && !name.is_some_and(|name| part.is_named(name))
        {
            if part.skipped == Skipped::Refused {
                return Err(self.stray());
            }
            Out { sink: self, part }.zero().map_err(|error| self.failed_in(error, part))?;
            parts.next();
        }
        Ok(parts)
    }

    /// Writes a field that follows skipped ones, or is not direct. Gives those that are left.
    #[cold]
    #[inline(never)]
    fn any_field<T: Serialize + ?Sized>(&mut self, mut parts: Parts, name: Option<&str>, value: &T) -> Result<Parts> {
        if name.is_some() {
            parts = self.skip_to(parts, name)?;
        }
        let part = parts.next().ok_or_else(|| self.stray())?;
        let out = Out { sink: self, part };
        let written = if part.skipped == Skipped::Absent { out.serialize_some(value) } else { out.value(value) };
        written.map(|()| parts).map_err(|error| self.failed_in(error, part))
    }
}

pub(super) struct Object<'s, 'a, 'w> {
    pub sink: &'s mut Sink<'a, 'w>,
    /// The fields that are still to come.
    pub parts: Parts,
    pub first_bit: usize,
    /// The name of the case that this is the data of.
    pub case: Option<&'static str>,
}

impl Object<'_, '_, '_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn field<T: Serialize + ?Sized>(&mut self, name: Option<&'static str>, value: &T) -> Result<()> {
        self.sink.first_bit = self.first_bit;
        let mut rest = self.parts.clone();
        let error = match rest.next() {
            Some(part) if part.is_direct(name) => {
                self.parts = rest;
                let Err(error) = value.serialize(Out { sink: self.sink, part }) else {
                    return Ok(());
                };
                self.sink.failed_in(error, part)
            }
            _ => match self.sink.any_field(self.parts.clone(), name, value) {
                Ok(rest) => {
                    self.parts = rest;
                    return Ok(());
                }
                Err(error) => error,
            },
        };
        Err(if let Some(case) = self.case { error.in_field(case) } else { error })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn close(self) -> Result<()> {
        if self.parts.len() > 0 {
            self.sink.first_bit = self.first_bit;
            self.sink.skip_to(self.parts, None).map(drop)?;
        }
        self.sink.writer.leave();
        if self.case.is_some() {
            self.sink.writer.leave();
        }
        Ok(())
    }
}

macro_rules! objects {
    ($($form:ident($($name:ident)?) $key:expr;)*) => {$(
        impl ser::$form for Object<'_, '_, '_> {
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

pub(super) struct Items<'s, 'a, 'w> {
    pub sink: &'s mut Sink<'a, 'w>,
    pub part: &'static Part,
    pub index: usize,
    /// The first bit of the current group of eight.
    pub first_bit: usize,
    pub end: End,
}

pub(super) enum End {
    /// The count that was written.
    At(usize),
    /// The index of the count that is still to be filled in, and what a reader allocates for each item.
    Counted { index: usize, size: usize },
}

impl ser::SerializeSeq for Items<'_, '_, '_> {
    type Ok = ();
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let index = self.index;
        self.index += 1;
        if self.part.by_bits.is_some() {
            if index.is_multiple_of(8) {
                self.first_bit = self.sink.reserve_bits(8 * self.part.shape.bit_count())?;
            }
            self.sink.first_bit = self.first_bit + index % 8;
        }
        Out { sink: self.sink, part: self.part }.value(value).map_err(|error| self.sink.failed_at(error, index))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end(self) -> Result<()> {
        self.sink.writer.leave();
        match self.end {
            End::At(len) if len == self.index => Ok(()),
            End::At(_) => Err(self.sink.stray()),
            End::Counted { index, size } => {
                self.sink.late.counts[index].count = self.index;
                self.sink.writer.account().allocate(self.index, size)
            }
        }
    }
}

pub(super) enum Tuple<'s, 'a, 'w> {
    Array(Items<'s, 'a, 'w>),
    Object(Object<'s, 'a, 'w>),
}

impl ser::SerializeTuple for Tuple<'_, '_, '_> {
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

pub(super) struct Entries<'s, 'a, 'w> {
    pub keys: Items<'s, 'a, 'w>,
    pub value: &'static Part,
    pub map: usize,
    pub has_key: bool,
}

impl Entries<'_, '_, '_> {
    #[inline]
    fn side<T: Serialize + ?Sized>(&mut self, part: &'static Part, is_key: bool, value: &T) -> Result<()> {
        let Items { sink, index, .. } = &mut self.keys;
        if core::mem::replace(&mut self.has_key, is_key) == is_key {
            return Err(sink.stray());
        }
        Out { sink, part }.value(value).map_err(|error| sink.failed_at(error, *index))
    }
}

impl ser::SerializeMap for Entries<'_, '_, '_> {
    type Ok = ();
    type Error = Error;

    #[inline]
    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        let start = self.keys.sink.writer.offset();
        self.side(self.keys.part, true, key)?;
        self.keys.sink.late.keys.push(Key { map: self.map, span: start..self.keys.sink.writer.offset() });
        Ok(())
    }

    #[inline]
    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.side(self.value, false, value).map(|()| self.keys.index += 1)
    }

    #[inline]
    fn end(self) -> Result<()> {
        if self.has_key { Err(self.keys.sink.stray()) } else { ser::SerializeSeq::end(self.keys) }
    }
}
