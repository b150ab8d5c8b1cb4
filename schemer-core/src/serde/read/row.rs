//! The fast way to read a row in the model's own schema.
//!
//! The model says where each value's null and bool are, so a deserializer is two words, which are passed in registers.

use serde::de::{Deserializer, Visitor};

use super::{In, row_access};
use crate::codec::input::Input;
use crate::read::row::Row;
use crate::serde::from_value::FromValue;
use crate::serde::part::{Op, Part};
use crate::wire::{Place, Reader};
use crate::{Error, Result};

/// Reads one value.
pub(super) struct RowIn<'a, 'r, 'de> {
    pub reader: &'a mut Reader<'r, 'de>,
    pub part: &'static Part,
}

impl<'a, 'r, 'de> RowIn<'a, 'r, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn general(self) -> In<Row<'a, 'r, 'de>> {
        In { input: Row { reader: self.reader, place: self.part.place }, part: self.part }
    }

    /// Leaves a value with no parts to the code that serves every input.
    #[cold]
    #[inline(never)]
    fn unusual<T>(self, read: impl FnOnce(In<Row<'a, 'r, 'de>>) -> Result<T>) -> Result<T> {
        read(self.general())
    }

    #[cold]
    #[inline(never)]
    pub fn held<T>(self, visit: impl FnOnce(FromValue<'_>) -> Result<T>) -> Result<T> {
        self.general().held(visit)
    }

    /// Passes on the value, or what it holds if it is a wrapper.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn unwrapped<T>(self, read: impl FnOnce(RowIn<'_, 'r, 'de>) -> Result<T>) -> Result<T> {
        if self.part.op == Op::Wrapper { self.in_wrapper(read) } else { read(self) }
    }

    #[cold]
    #[inline(never)]
    fn in_wrapper<T>(self, read: impl FnOnce(RowIn<'_, 'r, 'de>) -> Result<T>) -> Result<T> {
        let inner = self.part.inner();
        let bits = row_access::open_object(self.reader, self.part.body())?;
        let value = read(RowIn { reader: self.reader, part: inner.with_bits(bits) })
            .map_err(|error| crate::plan::in_unwrapped(error, inner.name))?;
        self.reader.leave();
        Ok(value)
    }
}

macro_rules! numbers {
    ($($method:ident $op:ident $read:ident $visit:ident;)*) => {$(
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            if self.part.plain_op != Op::$op {
                return self.unusual(|from| from.$method(visitor));
            }
            visitor.$visit(Row { reader: self.reader, place: Place::Plain }.$read()?)
        }
    )*};
}

macro_rules! general {
    ($($method:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            self.general().$method(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for RowIn<'_, '_, 'de> {
    type Error = Error;

    numbers! {
        deserialize_u8 U8 fixed visit_u8; deserialize_i8 I8 fixed visit_i8;
        deserialize_f32 F32 fixed visit_f32; deserialize_f64 F64 fixed visit_f64;
        deserialize_u16 U16 varint visit_u16; deserialize_i16 I16 varint visit_i16;
        deserialize_u32 U32 varint visit_u32; deserialize_i32 I32 varint visit_i32;
        deserialize_u64 U64 varint visit_u64; deserialize_i64 I64 varint visit_i64;
    }

    general! {
        deserialize_u128 deserialize_i128 deserialize_char deserialize_str deserialize_string deserialize_bytes
        deserialize_byte_buf deserialize_unit deserialize_any deserialize_identifier deserialize_ignored_any
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.part.op != Op::Bool || !self.part.place.is_packed() {
            return self.unusual(|from| from.deserialize_bool(visitor));
        }
        visitor.visit_bool(self.part.place == Place::PackedTrue)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let Some(content) = self.part.content else {
            return self.held(move |held| held.deserialize_option(visitor));
        };
        if self.reader.null_marker(self.part.place, self.part.null_form)? == Place::Null {
            return visitor.visit_none();
        }
        RowIn { reader: self.reader, part: content }.unwrapped(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |from| visitor.visit_some(from),
        )
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value> {
        self.deserialize_unit(visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value> {
        if self.part.op == Op::Variant {
            return self.held(move |held| held.deserialize_newtype_struct(name, visitor));
        }
        visitor.visit_newtype_struct(self)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.part.op != Op::Seq {
            return self.held(move |held| held.deserialize_seq(visitor));
        }
        row_access::elements(self, None, visitor)
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        if self.part.op == Op::Array && self.part.body().layout.check_len(len).is_ok() {
            return row_access::elements(self, Some(len), visitor);
        }
        self.deserialize_tuple_struct("", len, visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &'static str, _: usize, visitor: V) -> Result<V::Value> {
        if self.part.plain_op != Op::Tuple {
            return self.held(move |held| held.deserialize_seq(visitor));
        }
        row_access::fields_by_position(self, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.general().deserialize_map(visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if self.part.plain_op != Op::Struct {
            return row_access::fields_by_name(self, visitor);
        }
        row_access::fields_by_position(self, visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if self.part.op != Op::Enum {
            return self.held(move |held| held.deserialize_enum("", &[], visitor));
        }
        row_access::case(self, visitor)
    }
}
