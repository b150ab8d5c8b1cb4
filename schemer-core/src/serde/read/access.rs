//! Handing a visitor the fields of an object, the items of a collection, or a case.

use alloc::vec::Vec;

use serde::de::value::{BorrowedStrDeserializer, U64Deserializer};
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::row::RowIn;
use super::{In, Job, On, Seed};
use crate::codec::input::{Case, Collect, Feed, Fields, Input};
use crate::error::mismatch;
use crate::read::row::Row;
use crate::serde::error::items_left_over;
use crate::serde::from_value::FromValue;
use crate::serde::hold;
use crate::serde::part::{Body, Op, Part, Skipped};
use crate::serde::to_value::UNIT;
use crate::wire::{Context, Layout, Place, Reader, Runs, Shape};
use crate::{Error, ErrorKind, Result, Schema, Value};

/// Reads a field whose null says that it was left out.
struct UnlessNull<S>(S);

impl<'de, S: DeserializeSeed<'de>> Job<'de> for UnlessNull<S> {
    type Output = Option<S::Value>;

    #[cold]
    #[inline(never)]
    fn run<I: Input<'de>>(self, mut from: In<I>) -> Result<Self::Output> {
        if from.input.is_null(from.part.null_form)? {
            return Ok(None);
        }
        In { input: from.input, part: from.part.inner() }.unwrapped(Seed(self.0)).map(Some)
    }
}

/// A reference to an access. serde's own impl for `&mut` would put a call before each item.
struct Lent<'a, A>(&'a mut A);

struct Object<F> {
    fields: F,
    parts: &'static [Part],
    index: usize,
}

struct Named<F> {
    object: Object<F>,
    /// The value of the field whose name was given last, if it had to be read to see that it is there.
    held: Option<Value>,
}

impl<'de, F: Fields<'de>> Object<F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(input: impl Input<'de, Fields = F>, body: &'static Body) -> Result<Self> {
        input.context().check_stack()?;
        Ok(Self { fields: input.object(body.object)?, parts: &body.parts, index: 0 })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close(self) -> Result<()> {
        if self.index == self.parts.len() { self.fields.end() } else { Err(items_left_over()) }
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn fields_by_position<'de, V: Visitor<'de>>(
    input: impl Input<'de>,
    body: &'static Body,
    visitor: V,
) -> Result<V::Value> {
    let mut object = Object::open(input, body)?;
    let value = visitor.visit_seq(Lent(&mut object))?;
    object.close().map(|()| value)
}

#[inline(never)]
pub fn fields_by_name<'de, V: Visitor<'de>>(
    input: impl Input<'de>,
    body: &'static Body,
    visitor: V,
) -> Result<V::Value> {
    let mut named = Named { object: Object::open(input, body)?, held: None };
    let value = visitor.visit_map(&mut named)?;
    named.object.close().map(|()| value)
}

impl<'de, F: Fields<'de>> SeqAccess<'de> for Lent<'_, Object<F>> {
    type Error = Error;

    /// Where this gives nothing, serde's derive takes the field's default and goes on to the next.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let index = self.0.index;
        let Some(part) = self.0.parts.get(index) else {
            return Ok(None);
        };
        self.0.index += 1;
        if self.0.fields.is_absent(index) && part.has_default {
            return Ok(None);
        }
        if part.skipped == Skipped::Absent {
            return self
                .0
                .fields
                .run(index, part.shape, On(part, UnlessNull(seed)))
                .map_err(|error| error.in_field(part.name));
        }
        match self.0.fields.run(index, part.shape, On(part, Seed(seed))) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(error.in_field(part.name)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: serde::Deserialize<'de>>(&mut self) -> Result<Option<T>> {
        self.next_element_seed(core::marker::PhantomData)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.0.parts.len() - self.0.index)
    }
}

impl<'de, F: Fields<'de>> MapAccess<'de> for Named<F> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let object = &mut self.object;
        while let Some(part) = object.parts.get(object.index) {
            let is_there = if part.skipped == Skipped::Absent {
                self.held = hold::field(&mut object.fields, object.index, part)?;
                self.held.is_some()
            } else {
                !(part.has_default && object.fields.is_absent(object.index))
            };
            if is_there {
                return seed.deserialize(BorrowedStrDeserializer::new(part.name)).map(Some);
            }
            object.index += 1;
        }
        Ok(None)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let object = &mut self.object;
        let index = object.index;
        let part = object.parts.get(index).ok_or_else(mismatch)?;
        object.index += 1;
        let value = match self.held.take() {
            Some(value) => seed.deserialize(FromValue::new(value, object.fields.context())),
            None => object.fields.run(index, part.shape, On(part, Seed(seed))),
        };
        value.map_err(|error| error.in_field(part.name))
    }
}

/// Gives a visitor an array that comes in one run.
struct List<V, T> {
    body: &'static Body,
    visitor: Option<V>,
    value: Option<T>,
}

#[inline]
pub fn elements<'de, V: Visitor<'de>>(input: impl Input<'de>, part: &Part, visitor: V) -> Result<V::Value> {
    let mut list = List { body: part.body(), visitor: Some(visitor), value: None };
    input.list(&mut list)?;
    list.value.ok_or_else(mismatch)
}

impl<'de, V: Visitor<'de>> Collect<'de> for List<V, V::Value> {
    const IN_COLUMNS: bool = false;

    #[inline]
    fn layout(&self) -> Layout {
        match self.body.layout {
            Layout::Fixed(len) => Layout::Fixed(len),
            // Spelt out, so that the code for blocks is left out.
            _ => Layout::Counted,
        }
    }

    #[inline]
    fn shape(&self) -> Shape {
        self.body.parts[0].shape
    }

    fn element_schema(&self) -> Schema {
        self.body.parts[0].schema.clone()
    }

    #[inline]
    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()> {
        context.allocate(count, if self.body.layout == Layout::Counted { self.body.parts[0].size } else { 0 })
    }

    #[inline]
    fn items(&mut self, count: usize, feed: impl Feed<'de>) -> Result<()> {
        self.body.layout.check_len(count)?;
        let mut elements = Elements { feed, part: &self.body.parts[0], left: count };
        self.value = Some(self.visitor.take().ok_or_else(mismatch)?.visit_seq(Lent(&mut elements))?);
        if elements.left == 0 { Ok(()) } else { Err(items_left_over()) }
    }
}

struct Elements<F> {
    feed: F,
    part: &'static Part,
    left: usize,
}

impl<'de, F: Feed<'de>> SeqAccess<'de> for Lent<'_, Elements<F>> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if self.0.left == 0 {
            return Ok(None);
        }
        self.0.left -= 1;
        self.0.feed.next(On(self.0.part, Seed(seed))).map(Some)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: serde::Deserialize<'de>>(&mut self) -> Result<Option<T>> {
        self.next_element_seed(core::marker::PhantomData)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.0.left)
    }
}

struct Entries<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    sides: &'static [Part],
    count: usize,
    taken: usize,
    /// The bytes and the index of each key, since serde's maps would let a repeated one replace the first.
    keys: Vec<(&'de [u8], usize)>,
    has_key: bool,
}

/// Whether equal keys are sure to have equal bytes. Readers take a null or a bool in several forms.
fn has_one_form(key: &Part) -> bool {
    let is_simple = |part: &Part| match part.op {
        Op::Enum => part.body().parts.iter().all(|case| case.is_unit_case),
        Op::Bool
        | Op::Optional
        | Op::Seq
        | Op::Array
        | Op::Map
        | Op::Tuple
        | Op::Struct
        | Op::Wrapper
        | Op::Variant => false,
        _ => true,
    };
    match key.op {
        Op::Seq | Op::Array | Op::Tuple | Op::Struct => key.body().parts.iter().all(is_simple),
        _ => is_simple(key),
    }
}

/// Reads a map that is a row in the model's own schema.
pub fn entries<'de, V: Visitor<'de>>(
    reader: &mut Reader<'_, 'de>,
    place: Place,
    part: &'static Part,
    visitor: V,
) -> Result<V::Value> {
    let context = reader.context();
    let sides = &part.body().parts[..];
    if context.lend(reader.window()).is_none() || !has_one_form(&sides[0]) {
        return In { input: Row { reader, place }, part }.held(|held| held.deserialize_map(visitor));
    }
    let offset = reader.offset();
    let mut runs = Runs::open(reader, place, Layout::Counted, Shape::entry(sides[0].shape, sides[1].shape))?;
    let count = runs.next(reader)?.unwrap_or(0);
    context.allocate(count, sides[0].size + sides[1].size)?;
    let (keys, _held) = context.budget.scratch(|| context.vec(count))?;
    let mut entries = Entries { reader, sides, count, taken: 0, keys, has_key: false };
    let value = visitor.visit_map(&mut entries)?;
    if entries.taken < count || entries.has_key {
        return Err(items_left_over());
    }
    entries.keys.sort_unstable();
    let repeats = entries.keys.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    if let Some(index) = repeats.map(|pair| pair[1].1).min() {
        return Err(Error::from(ErrorKind::DuplicateKey).in_item(index).at(offset));
    }
    runs.next(reader).map(|_| value)
}

impl<'de> MapAccess<'de> for Entries<'_, '_, 'de> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if self.taken == self.count {
            return Ok(None);
        }
        if core::mem::replace(&mut self.has_key, true) {
            return Err(mismatch());
        }
        let before = self.reader.context().lend(self.reader.window()).ok_or_else(mismatch)?;
        let key = seed
            .deserialize(RowIn { reader: self.reader, part: &self.sides[0] })
            .map_err(|error| error.in_item(self.taken))?;
        self.keys.push((&before[..before.len().saturating_sub(self.reader.window().len())], self.taken));
        Ok(Some(key))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        if !core::mem::take(&mut self.has_key) {
            return Err(mismatch());
        }
        self.taken += 1;
        seed.deserialize(RowIn { reader: self.reader, part: &self.sides[1] })
            .map_err(|error| error.in_item(self.taken - 1))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.count - self.taken)
    }
}

struct Chosen<C> {
    data: C,
    part: &'static Part,
    /// Set if the visitor takes it in place of the name.
    position: Option<usize>,
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn case<'de, V: Visitor<'de>>(input: impl Input<'de>, body: &'static Body, visitor: V) -> Result<V::Value> {
    let (position, data) = input.case(body.parts.len())?;
    let part = body.parts.get(position).ok_or_else(mismatch)?;
    visitor.visit_enum(Chosen { data, part, position: body.by_position.then_some(position) })
}

impl<'de, C: Case<'de>> EnumAccess<'de> for Chosen<C> {
    type Error = Error;
    type Variant = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        let case = match self.position {
            Some(position) => seed.deserialize(U64Deserializer::<Error>::new(position as u64))?,
            None => seed.deserialize(BorrowedStrDeserializer::<Error>::new(self.part.name))?,
        };
        Ok((case, self))
    }
}

/// Reads the data of a tuple case or a struct case.
struct CaseFields<V, const ARE_NAMED: bool>(V);

impl<'de, V: Visitor<'de>, const ARE_NAMED: bool> Job<'de> for CaseFields<V, ARE_NAMED> {
    type Output = V::Value;

    #[inline]
    fn run<I: Input<'de>>(self, from: In<I>) -> Result<V::Value> {
        if ARE_NAMED { from.deserialize_struct("", &[], self.0) } else { from.deserialize_tuple(0, self.0) }
    }
}

impl<'de, C: Case<'de>> Chosen<C> {
    #[inline]
    fn run<J: Job<'de>>(self, job: J) -> Result<J::Output> {
        self.data.context().check_stack()?;
        self.data.run(On(self.part, job)).map_err(|error| error.in_field(self.part.name))
    }
}

impl<'de, C: Case<'de>> VariantAccess<'de> for Chosen<C> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unit_variant(self) -> Result<()> {
        if self.part.is_unit_case { self.data.unit() } else { Err(mismatch()) }
    }

    #[inline]
    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.run(Seed(seed))
    }

    #[inline]
    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        if self.part.is_unit_case {
            let value = FromValue::new(UNIT, self.data.context()).deserialize_seq(visitor)?;
            return self.data.unit().map(|()| value);
        }
        self.run(CaseFields::<V, false>(visitor))
    }

    #[inline]
    fn struct_variant<V: Visitor<'de>>(self, _: &'static [&'static str], visitor: V) -> Result<V::Value> {
        if self.part.is_unit_case {
            let value = FromValue::new(UNIT, self.data.context()).deserialize_map(visitor)?;
            return self.data.unit().map(|()| value);
        }
        self.run(CaseFields::<V, true>(visitor))
    }
}
