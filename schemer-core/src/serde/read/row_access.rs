//! Handing a visitor the fields, elements or case of a row in the model's own schema.

use core::marker::PhantomData;
use core::slice;

use serde::de::value::{BorrowedStrDeserializer, U64Deserializer};
use serde::de::{Deserialize, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::row::RowIn;
use crate::error::mismatch;
use crate::serde::error::items_left_over;
use crate::serde::from_value::FromValue;
use crate::serde::part::{Body, Op, Opening, Part, Skipped};
use crate::serde::to_value::UNIT;
use crate::wire::{BitMap, Layout, ObjectShape, Place, Places, Reader, Runs, Shape};
use crate::{Error, Result};

/// Begins an object that has at most 64 bits, and gives them.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn open_object(reader: &mut Reader<'_, '_>, body: &Body) -> Result<u64> {
    #[inline(never)]
    fn any(reader: &mut Reader<'_, '_>, body: &Body) -> Result<u64> {
        reader.context().check_stack()?;
        Ok(reader.open_object(body.object)?.head)
    }
    match body.opening {
        Opening::Bare => reader.enter().map(|()| 0),
        Opening::OneByte => {
            reader.context().check_stack()?;
            Ok(reader.open_object(ObjectShape { bit_count: 8, min_len: 1, ..body.object })?.head)
        }
        Opening::Any => any(reader, body),
    }
}

/// Reads a field that is there, and that has a null in order to be left out.
#[cold]
#[inline(never)]
fn present<'de, S: DeserializeSeed<'de>>(from: RowIn<'_, '_, 'de>, seed: S) -> Result<S::Value> {
    RowIn { reader: from.reader, part: from.part.inner() }.unwrapped(|from| seed.deserialize(from))
}

struct Object<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    parts: slice::Iter<'static, Part>,
    bits: u64,
}

/// A reference to an access. serde's own impl for `&mut` would put a call before each item.
struct Lent<'a, A>(&'a mut A);

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn fields_by_position<'de, V: Visitor<'de>>(from: RowIn<'_, '_, 'de>, visitor: V) -> Result<V::Value> {
    let body = from.part.body();
    let bits = open_object(from.reader, body)?;
    let mut object = Object { reader: from.reader, parts: body.parts.iter(), bits };
    let value = visitor.visit_seq(Lent(&mut object));
    object.reader.leave();
    if object.parts.len() > 0 { left_over(value) } else { value }
}

#[cold]
#[inline(never)]
fn left_over<T>(value: Result<T>) -> Result<T> {
    value.and(Err(items_left_over()))
}

impl<'de> SeqAccess<'de> for Lent<'_, Object<'_, '_, 'de>> {
    type Error = Error;

    /// Where this gives nothing, serde's derive takes the field's default and goes on to the next.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some(field) = self.0.parts.next() else {
            return Ok(None);
        };
        let mut from = RowIn { reader: self.0.reader, part: field };
        if field.by_bits.is_some() {
            from.part = field.with_bits(self.0.bits);
            if field.skipped == Skipped::Absent {
                let value = (from.part.place != Place::Null).then(|| present(from, seed));
                return value.transpose().map_err(|error| error.in_field(field.name));
            }
        }
        match seed.deserialize(from) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(error.in_field(field.name)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>> {
        self.next_element_seed(PhantomData)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.0.parts.len())
    }
}

struct Named<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    parts: &'static [Part],
    bits: BitMap<'r>,
}

#[cold]
#[inline(never)]
pub fn fields_by_name<'de, V: Visitor<'de>>(from: RowIn<'_, '_, 'de>, visitor: V) -> Result<V::Value> {
    if from.part.op != Op::Struct {
        return from.held(|held| held.deserialize_map(visitor));
    }
    let RowIn { reader, part } = from;
    reader.context().check_stack()?;
    let mut named = Named { bits: reader.open_object(part.body().object)?, reader, parts: &part.body().parts };
    let value = visitor.visit_map(&mut named)?;
    named.reader.leave();
    if named.upcoming().is_none() { Ok(value) } else { Err(items_left_over()) }
}

impl Named<'_, '_, '_> {
    /// The next field that was not left out.
    fn upcoming(&mut self) -> Option<&'static Part> {
        loop {
            let field = self.parts.first()?;
            let field = field.at(self.bits.place(field.shape, field.first_bit));
            if field.skipped != Skipped::Absent || field.place != Place::Null {
                return Some(field);
            }
            self.parts = &self.parts[1..];
        }
    }
}

impl<'de> MapAccess<'de> for Named<'_, '_, 'de> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.upcoming().map(|field| seed.deserialize(BorrowedStrDeserializer::new(field.name))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let part = self.upcoming().ok_or_else(mismatch)?;
        self.parts = &self.parts[1..];
        let from = RowIn { reader: self.reader, part };
        let value = if part.skipped == Skipped::Absent { present(from, seed) } else { seed.deserialize(from) };
        value.map_err(|error| error.in_field(part.name))
    }
}

struct Elements<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    part: &'static Part,
    left: usize,
    count: usize,
    /// The places of the elements, if they have bits.
    places: Option<&'a mut Places>,
}

/// Begins an array, and gives its count.
#[inline(never)]
fn open_any_list(reader: &mut Reader<'_, '_>, list: &Part, places: &mut Option<Places>) -> Result<usize> {
    let shape = list.inner().shape;
    let mut runs = Runs::open(reader, list.place, list.body().layout, shape)?;
    let count = runs.next(reader)?.unwrap_or(0);
    *places = (shape.bit_count() > 0).then(|| runs.places());
    Ok(count)
}

/// Reads a variable array, or a fixed one of `length` elements.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn elements<'de, V: Visitor<'de>>(from: RowIn<'_, '_, 'de>, length: Option<usize>, visitor: V) -> Result<V::Value> {
    let RowIn { reader, part: whole } = from;
    let part = whole.body().parts.first().ok_or_else(mismatch)?;
    let mut places = None;
    let count = if length.is_none() && whole.plain_op == Op::Seq {
        let shape = Shape { min_len: part.shape.min_len.max(1), ..Shape::BYTE };
        Runs::open(reader, Place::Plain, Layout::Counted, shape)?.next(reader)?.unwrap_or(0)
    } else {
        open_any_list(reader, whole, &mut places)?
    };
    reader.context().allocate(count, if length.is_none() { part.size } else { 0 })?;
    let mut elements = Elements { reader, part, left: count, count, places: places.as_mut() };
    let value = visitor.visit_seq(Lent(&mut elements));
    elements.reader.leave();
    if elements.left > 0 { left_over(value) } else { value }
}

impl<'de> SeqAccess<'de> for Lent<'_, Elements<'_, '_, 'de>> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let this = &mut *self.0;
        let Some(left) = this.left.checked_sub(1) else {
            return Ok(None);
        };
        this.left = left;
        let mut part = this.part;
        if let Some(places) = &mut this.places {
            part = part.at(places.next(this.reader)?);
        }
        match seed.deserialize(RowIn { reader: this.reader, part }) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(error.in_item(this.count - left - 1)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>> {
        self.next_element_seed(PhantomData)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.0.left)
    }
}

struct Chosen<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    part: &'static Part,
    has_read_data: &'a mut bool,
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn case<'de, V: Visitor<'de>>(from: RowIn<'_, '_, 'de>, visitor: V) -> Result<V::Value> {
    #[cold]
    #[inline(never)]
    fn any_position(reader: &mut Reader<'_, '_>, part: &Part) -> Result<usize> {
        reader.position(part.place, part.body().parts.len())
    }
    let RowIn { reader, part } = from;
    let cases = &part.body().parts;
    let position = match part.plain_op {
        Op::Enum => reader.position(Place::Plain, cases.len().min(256))?,
        _ => any_position(reader, part)?,
    };
    let part = cases.get(position).ok_or_else(mismatch)?;
    let mut has_read_data = false;
    let value = visitor.visit_enum(Chosen { reader, part, has_read_data: &mut has_read_data });
    // Tested once here, and not for each case, which would cost a jump that is hard to predict.
    if part.is_unit_case || has_read_data { value } else { left_over(value) }
}

impl<'de> EnumAccess<'de> for Chosen<'_, '_, 'de> {
    type Error = Error;
    type Variant = Self;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        #[cold]
        #[inline(never)]
        fn by_name<'de, S: DeserializeSeed<'de>>(part: &Part, seed: S) -> Result<S::Value> {
            seed.deserialize(BorrowedStrDeserializer::new(part.name))
        }
        let case = match self.part.position {
            Some(position) => seed.deserialize(U64Deserializer::<Error>::new(position.into()))?,
            None => by_name(self.part, seed)?,
        };
        Ok((case, self))
    }
}

impl<'de> Chosen<'_, '_, 'de> {
    #[inline]
    fn data<T>(self, read: impl FnOnce(RowIn<'_, '_, 'de>) -> Result<T>) -> Result<T> {
        let Self { reader, part, has_read_data } = self;
        *has_read_data = true;
        reader.context().check_stack()?;
        // Data that takes no bytes counts neither as depth nor as an empty item.
        let mut nothing;
        let reader = if part.shape.min_len == 0 {
            nothing = reader.nothing();
            &mut nothing
        } else {
            reader
        };
        reader.enter()?;
        let value = read(RowIn { reader, part });
        reader.leave();
        value.map_err(|error| error.in_field(part.name))
    }
}

impl<'de> VariantAccess<'de> for Chosen<'_, '_, 'de> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.data(|from| seed.deserialize(from))
    }

    #[inline]
    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        if self.part.is_unit_case {
            return FromValue::new(UNIT, self.reader.context()).deserialize_seq(visitor);
        }
        self.data(|from| from.deserialize_tuple_struct("", len, visitor))
    }

    #[inline]
    fn struct_variant<V: Visitor<'de>>(self, names: &'static [&'static str], visitor: V) -> Result<V::Value> {
        if self.part.is_unit_case {
            return FromValue::new(UNIT, self.reader.context()).deserialize_map(visitor);
        }
        self.data(|from| from.deserialize_struct("", names, visitor))
    }
}
