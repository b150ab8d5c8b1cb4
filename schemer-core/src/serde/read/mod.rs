//! Driving `Deserialize` from any input. The input has already matched the writer's schema to the model.

mod access;
mod row;
mod row_access;

use alloc::borrow::Cow;
use core::marker::PhantomData;

use serde::de::{Deserialize, DeserializeSeed, Deserializer, Visitor};

use self::row::RowIn;
use super::from_value::FromValue;
use super::hold::Hold;
use super::model::Model;
use super::part::{Op, Part};
use crate::codec::input::{Fields, Input, Target};
use crate::error::mismatch;
use crate::wire::Place;
use crate::{Error, Result};

#[inline]
pub fn root<'de, T: Deserialize<'de>, I: Input<'de>>(input: I, model: &Model) -> Result<T> {
    let offset = input.offset();
    // A constant, so that each input builds only the code that it runs.
    let value = if const { I::IS_ROW } {
        let read = input.into_row(|reader, place| {
            let part = if place == Place::Short { model.short_root } else { model.root };
            RowIn { reader, part }.unwrapped(|from| T::deserialize(from))
        });
        read.unwrap_or_else(|_| Err(mismatch()))
    } else {
        In { input, part: model.root }.unwrapped(Seed(PhantomData))
    };
    value.map_err(|error| error.at(offset))
}

/// Reads one value.
struct In<I> {
    input: I,
    part: &'static Part,
}

/// Something to do with a deserializer, whichever input it turns out to have.
trait Job<'de> {
    type Output;

    fn run<I: Input<'de>>(self, from: In<I>) -> Result<Self::Output>;
}

/// A job, and the part of the model that it reads.
struct On<J>(&'static Part, J);

impl<'de, J: Job<'de>> Target<'de> for On<J> {
    type Output = J::Output;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<I: Input<'de>>(self, input: I) -> Result<J::Output> {
        self.1.run(In { input, part: self.0 })
    }

    #[inline]
    fn takes_no_bytes(&self) -> bool {
        self.0.shape.min_len == 0
    }
}

struct Seed<S>(S);

impl<'de, S: DeserializeSeed<'de>> Job<'de> for Seed<S> {
    type Output = S::Value;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<I: Input<'de>>(self, from: In<I>) -> Result<S::Value> {
        self.0.deserialize(from)
    }
}

struct VisitSome<V>(V);

impl<'de, V: Visitor<'de>> Job<'de> for VisitSome<V> {
    type Output = V::Value;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<I: Input<'de>>(self, from: In<I>) -> Result<V::Value> {
        self.0.visit_some(from)
    }
}

impl<'de, I: Input<'de>> In<I> {
    /// Runs a job on the value, or on what it holds if it is a wrapper.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unwrapped<J: Job<'de>>(self, job: J) -> Result<J::Output> {
        if self.part.op == Op::Wrapper { in_wrapper(self.input, self.part, job) } else { job.run(self) }
    }

    /// Reads the whole value first. That serves variants, and a type that asks for something else than it did when traced.
    #[cold]
    #[inline(never)]
    fn held<T>(self, visit: impl FnOnce(FromValue<'_>) -> Result<T>) -> Result<T> {
        let context = self.input.context();
        let offset = self.input.offset();
        let (value, _held) = context.budget.scratch(|| Hold(self.part).run(self.input))?;
        visit(FromValue::new(value, context)).map_err(|error| error.at(offset))
    }
}

#[cold]
#[inline(never)]
fn in_wrapper<'de, J: Job<'de>>(input: impl Input<'de>, part: &Part, job: J) -> Result<J::Output> {
    input.context().check_stack()?;
    let inner = part.inner();
    let mut fields = input.object(part.body().object)?;
    let output =
        fields.run(0, inner.shape, On(inner, job)).map_err(|error| crate::plan::in_unwrapped(error, inner.name))?;
    fields.end().map(|()| output)
}

/// Leaves by way of [`In::held`] unless the model expects this call.
macro_rules! expect {
    ($from:ident, $op:pat, $($call:tt)*) => {
        if !matches!($from.part.op, $op) {
            return $from.held(|held| held.$($call)*);
        }
    };
}

macro_rules! scalars {
    ($($method:ident $op:ident $read:ident $visit:ident;)*) => {$(
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            expect!(self, Op::$op, $method(visitor));
            visitor.$visit(self.input.$read()?)
        }
    )*};
}

impl<'de, I: Input<'de>> Deserializer<'de> for In<I> {
    type Error = Error;

    scalars! {
        deserialize_bool Bool boolean visit_bool;
        deserialize_u8 U8 fixed visit_u8; deserialize_i8 I8 fixed visit_i8;
        deserialize_f32 F32 fixed visit_f32; deserialize_f64 F64 fixed visit_f64;
        deserialize_u16 U16 varint visit_u16; deserialize_i16 I16 varint visit_i16;
        deserialize_u32 U32 varint visit_u32; deserialize_i32 I32 varint visit_i32;
        deserialize_u64 U64 varint visit_u64; deserialize_i64 I64 varint visit_i64;
        deserialize_u128 U128 varint visit_u128; deserialize_i128 I128 varint visit_i128;
    }

    serde::forward_to_deserialize_any!(identifier ignored_any);

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.held(|held| held.deserialize_any(visitor))
    }

    #[inline]
    fn deserialize_char<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        expect!(self, Op::Text, deserialize_str(visitor));
        let context = self.input.context();
        let text = match self.input.lend_text_quickly(None) {
            Some(text) => Cow::Borrowed(text),
            None => self.input.lend_text(None)?,
        };
        match text {
            // The visitor may well copy it, and a column can lend one string to very many rows.
            Cow::Borrowed(text) => {
                context.budget.allocate(text.len(), 1).and_then(|()| visitor.visit_borrowed_str(text))
            }
            Cow::Owned(text) => visitor.visit_string(text),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        expect!(self, Op::Text, deserialize_string(visitor));
        self.input.text(None, |text| visitor.visit_str(text))?
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        expect!(self, Op::Bytes, deserialize_bytes(visitor));
        let context = self.input.context();
        match self.input.lend_bytes()? {
            Cow::Borrowed(bytes) => {
                context.budget.allocate(bytes.len(), 1).and_then(|()| visitor.visit_borrowed_bytes(bytes))
            }
            Cow::Owned(bytes) => visitor.visit_byte_buf(bytes),
        }
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_bytes(visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_option<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        expect!(self, Op::Optional, deserialize_option(visitor));
        if self.input.is_null(self.part.null_form)? {
            return visitor.visit_none();
        }
        In { input: self.input, part: self.part.inner() }.unwrapped(VisitSome(visitor))
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        expect!(self, Op::Unit, deserialize_unit(visitor));
        self.input.object(self.part.body().object)?.end()?;
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value> {
        self.deserialize_unit(visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value> {
        if self.part.op == Op::Variant {
            return self.held(|held| held.deserialize_newtype_struct(name, visitor));
        }
        visitor.visit_newtype_struct(self)
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if !matches!(self.part.op, Op::Seq | Op::Array) || !self.input.has_one_run() {
            return self.held(|held| held.deserialize_seq(visitor));
        }
        access::elements(self.input, self.part, visitor)
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        if self.part.op != Op::Tuple {
            return self.deserialize_seq(visitor);
        }
        access::fields_by_position(self.input, self.part.body(), visitor)
    }

    #[inline]
    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &'static str, len: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_tuple(len, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let part = self.part;
        // Keys are compared by their bytes, which must therefore stay where they are.
        if part.op != Op::Map || self.input.context().input().is_empty() {
            return self.held(|held| held.deserialize_map(visitor));
        }
        let mut visitor = Some(visitor);
        let mut take = || visitor.take().ok_or_else(mismatch);
        match self.input.into_row(|reader, place| access::entries(reader, place, part, take()?)) {
            Ok(result) => result,
            Err(input) => In { input, part }.held(|held| held.deserialize_map(take()?)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        expect!(self, Op::Struct, deserialize_map(visitor));
        let body = self.part.body();
        if body.by_position {
            access::fields_by_position(self.input, body, visitor)
        } else {
            access::fields_by_name(self.input, body, visitor)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        cases: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        expect!(self, Op::Enum, deserialize_enum(name, cases, visitor));
        access::case(self.input, self.part.body(), visitor)
    }
}
