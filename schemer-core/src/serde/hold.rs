//! Reading a value ahead of its visitor, in the form that [`to_value`](super::to_value) gives.
//!
//! Unlike the `Value` of its schema, it leaves out absent fields, so that serde's defaults fill them.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::part::{Op, Part, Skipped};
use super::to_value::{UNIT, some};
use crate::codec::input::{Case, Collect, CollectEntries, Entry, Feed, Fields, Input, Target};
use crate::error::mismatch;
use crate::value::keys::check_keys;
use crate::wire::build::reserve;
use crate::wire::{Context, Layout, Shape};
use crate::{Result, Schema, Value};

#[derive(Clone, Copy)]
pub struct Hold(pub &'static Part);

impl<'de> Target<'de> for Hold {
    type Output = Value;

    #[inline(never)]
    fn run<I: Input<'de>>(self, mut input: I) -> Result<Value> {
        let part = self.0;
        input.context().check_stack()?;
        match part.op {
            Op::Optional if input.is_null(part.null_form)? => Ok(Value::Null),
            Op::Optional => Self(part.inner()).run(input).map(some),
            Op::Unit | Op::Tuple | Op::Struct | Op::Wrapper => object(input, part),
            Op::Seq | Op::Array => {
                let mut elements = Elements { part, items: Vec::new() };
                input.list(&mut elements).map(|()| Value::Array(elements.items))
            }
            Op::Map => {
                let offset = input.offset();
                let mut map = Entries { sides: &part.body().parts, entries: Vec::new() };
                input.map(&mut map)?;
                check_keys(&map.entries).map_err(|error| error.at(offset))?;
                Ok(Value::Map(map.entries))
            }
            Op::Enum => case(input, part),
            Op::Variant => input.variant(),
            op => scalar(input, op),
        }
    }

    fn takes_no_bytes(&self) -> bool {
        self.0.shape.min_len == 0
    }
}

#[inline(never)]
fn scalar<'de>(input: impl Input<'de>, op: Op) -> Result<Value> {
    match op {
        Op::Bool => input.boolean().map(Value::from),
        Op::U8 => input.fixed::<u8>().map(Value::from),
        Op::I8 => input.fixed::<i8>().map(Value::from),
        Op::F32 => input.fixed::<f32>().map(Value::from),
        Op::F64 => input.fixed::<f64>().map(Value::from),
        Op::U16 => input.varint::<u16>().map(Value::from),
        Op::U32 => input.varint::<u32>().map(Value::from),
        Op::U64 => input.varint::<u64>().map(Value::from),
        Op::U128 => input.varint::<u128>().map(Value::from),
        Op::I16 => input.varint::<i16>().map(Value::from),
        Op::I32 => input.varint::<i32>().map(Value::from),
        Op::I64 => input.varint::<i64>().map(Value::from),
        Op::I128 => input.varint::<i128>().map(Value::from),
        Op::Text => input.text(None, |text| text.into()),
        Op::Bytes => input.lend_bytes().map(|bytes| Value::Bytes(bytes.into_owned())),
        _ => Err(mismatch()),
    }
}

/// The value of a field, unless serde is to take its default.
pub fn field<'de>(fields: &mut impl Fields<'de>, index: usize, part: &'static Part) -> Result<Option<Value>> {
    if part.has_default && fields.is_absent(index) {
        return Ok(None);
    }
    match fields.run(index, part.shape, Hold(part)).map_err(|error| error.in_field(part.name))? {
        Value::Null if part.skipped == Skipped::Absent => Ok(None),
        value if part.skipped == Skipped::Absent => Ok(Some(super::to_value::into_content(value))),
        value => Ok(Some(value)),
    }
}

#[inline(never)]
fn object<'de>(input: impl Input<'de>, part: &Part) -> Result<Value> {
    let body = part.body();
    let context = input.context();
    context.allocate(body.parts.len(), size_of::<(Value, Value)>())?;
    let mut fields = input.object(body.object)?;
    let mut entries = Vec::with_capacity(body.parts.len());
    for (index, part) in body.parts.iter().enumerate() {
        entries.extend(field(&mut fields, index, part)?.map(|value| (Value::from(part.name), value)));
    }
    fields.end()?;
    Ok(match part.op {
        Op::Struct => Value::Map(entries),
        Op::Tuple => Value::Array(entries.into_iter().map(|(_, value)| value).collect()),
        _ => entries.pop().map_or(UNIT, |(_, value)| value),
    })
}

#[inline(never)]
fn case<'de>(input: impl Input<'de>, part: &Part) -> Result<Value> {
    let cases = &part.body().parts;
    let (position, data) = input.case(cases.len())?;
    let case = cases.get(position).ok_or_else(mismatch)?;
    if case.is_unit_case {
        return data.unit().map(|()| Value::Enum(case.name.into()));
    }
    data.context().allocate(1, size_of::<Value>())?;
    let data = data.run(Hold(case)).map_err(|error| error.in_field(case.name))?;
    Ok(Value::Case(case.name.into(), Box::new(data)))
}

struct Elements {
    part: &'static Part,
    items: Vec<Value>,
}

impl<'de> Collect<'de> for Elements {
    const IN_COLUMNS: bool = false;

    fn layout(&self) -> Layout {
        self.part.body().layout
    }

    fn shape(&self) -> Shape {
        self.part.inner().shape
    }

    fn element_schema(&self) -> Schema {
        self.part.inner().schema.clone()
    }

    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()> {
        context.allocate(count, size_of::<Value>())?;
        reserve(&mut self.items, count)
    }

    fn items(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        (0..count).try_for_each(|_| feed.next(Hold(self.part.inner())).map(|item| self.items.push(item)))
    }
}

struct Entries {
    sides: &'static [Part],
    entries: Vec<(Value, Value)>,
}

impl<'de> CollectEntries<'de> for Entries {
    fn layout(&self) -> Layout {
        Layout::Counted
    }

    fn shape(&self) -> Shape {
        Shape::entry(self.sides[0].shape, self.sides[1].shape)
    }

    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()> {
        context.allocate(count, size_of::<(Value, Value)>())?;
        reserve(&mut self.entries, count)
    }

    fn entry(&mut self, mut entry: impl Entry<'de>) -> Result<()> {
        let key = entry.key(Hold(&self.sides[0]))?;
        self.entries.push((key, entry.value(Hold(&self.sides[1]))?));
        Ok(())
    }
}
