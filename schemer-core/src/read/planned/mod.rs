//! The input for rows in another schema. Whatever is identical goes back to the fast path.

mod fields;
mod items;
mod reshape;

use alloc::borrow::Cow;
use alloc::vec::Vec;

use bytes::Bytes;

use self::fields::{ObjectReader, ObjectState, PlannedFields};
use self::items::{CaseData, PlannedCase};
use self::reshape::reshape;
use super::check::Check;
use super::row::Row;
use super::value::read_value;
use crate::codec::input::{Collect, CollectEntries, Input, Target, UNKNOWN_CASE};
use crate::codec::style::Natural;
use crate::dynamic::with_schema;
use crate::error::mismatch;
use crate::plan::{CaseStep, Converter, Link, Op, Plan, Step};
use crate::schema::model::{IntType, Kind, Layout, Name, Type};
use crate::value::unknown::no_such_case;
use crate::wire::number::{Integer, Number, out_of_range};
use crate::wire::{Context, NullForm, ObjectShape, Place, Reader, check_fixed_text, varint};
use crate::{Error, ErrorKind, Int, Result, Schema, Value, codec};

/// The steps that `reshape` carries out, and that so never reach a [`Planned`].
macro_rules! reshaping {
    () => {
        Op::Unwrap(_) | Op::FromArrayOfOne(_) | Op::FromVariant | Op::Pair | Op::Hook(_) | Op::Fail(_)
    };
}

/// Reads the value at `place` through `link`.
///
/// Every branch ends in a call whose result is returned as it is, so a large value is not copied.
#[inline(never)]
pub fn run<'de, T: Target<'de>>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    link: &Link,
    place: Place,
    target: T,
) -> Result<T::Output> {
    let step = plan.step(link);
    let place = settle_null(reader, link, step, place)?;
    if step.identical || place == Place::Null && link.takes_null {
        return run_own(reader, place, target);
    }
    let mut state = ObjectState::NEW;
    let input = Planned { reader, state: &mut state, plan, link, step, place };
    match step.op {
        // The reader's type has the writer's outline, and asks for each part in turn.
        Op::Leaf(_)
        | Op::Array(_)
        | Op::Map(..)
        | Op::Object(_)
        | Op::Choice(_)
        | Op::Entries(_)
        | Op::ToArrayOfOne(_)
        | Op::ToVariant => target.run(input),
        reshaping!() => reshape(input, target),
    }
}

/// One copy of the fast path for all the callers here.
#[inline(never)]
pub fn run_own<'de, T: Target<'de>>(reader: &mut Reader<'_, 'de>, place: Place, target: T) -> Result<T::Output> {
    target.run(Row { reader, place })
}

/// Reads the writer's null marker, if there is one, and refuses a null that has nowhere to go.
#[cfg_attr(not(debug_assertions), inline(always))]
fn settle_null(reader: &mut Reader<'_, '_>, link: &Link, step: &Step, place: Place) -> Result<Place> {
    #[inline(never)]
    fn nullable(reader: &mut Reader<'_, '_>, link: &Link, step: &Step, place: Place) -> Result<Place> {
        let offset = reader.offset();
        match link.null_form.map_or(Ok(place), |form| reader.null_marker(place, form))? {
            Place::Null if !link.takes_null && !step.wraps_null() => {
                Err(Error::from(ErrorKind::UnexpectedNull).at(offset))
            }
            place => Ok(place),
        }
    }
    match place {
        Place::Alone if link.null_form.is_none() => Ok(Place::Plain),
        Place::Alone | Place::Null => nullable(reader, link, step, place),
        _ => Ok(place),
    }
}

/// A value that is not identical in the two schemas. It is null only on its way into a tuple's field.
struct Planned<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    state: &'a mut ObjectState<'r>,
    plan: &'a Plan,
    link: &'a Link,
    step: &'a Step,
    place: Place,
}

impl<'a, 'de> Planned<'a, '_, 'de> {
    #[inline]
    fn written(&self) -> &'a Kind {
        self.plan.writer.graph().kind(self.step.writer)
    }

    /// Reads a value in the writer's type, and gives it in the reader's. Both are scratch.
    #[inline(never)]
    fn converted(self) -> Result<Value> {
        let offset = self.offset();
        let context = self.reader.context();
        let converted = context.budget.scratch(|| {
            let value = read_value(self.reader, &self.plan.writer, Type::plain(self.step.writer), self.place)?;
            Converter::new(self.plan, context.options, &context.budget).convert(self.link, value)
        });
        converted.map(|(value, _)| value).map_err(|error| error.at(offset))
    }

    /// The text of the reader's string, which the caller must account for.
    fn any_text(self, length: Option<usize>) -> Result<Cow<'de, str>> {
        let offset = self.offset();
        let budget = &self.reader.context().budget;
        let text = match *self.written() {
            Kind::String { length: written } => {
                budget.scratch(|| Row { reader: self.reader, place: self.place }.lend_text(written))?.0
            }
            _ => match self.converted()? {
                Value::String(text) => Cow::Owned(text),
                _ => return Err(mismatch()),
            },
        };
        length.map_or(Ok(()), |length| check_fixed_text(&text, length)).map_err(|error| error.at(offset))?;
        Ok(text)
    }

    /// Reads a number without building a value, where it is an integer on both sides or a float that widens.
    #[inline]
    fn number<N: Number>(self) -> Result<N> {
        let offset = self.offset();
        let number = match self.written() {
            Kind::Int(IntType { bits: None, signed, .. }) if N::IS_INTEGER => {
                let stored = self.reader.varint(self.place)?;
                if *signed { N::from_i128(varint::unzigzag(stored)) } else { N::from_u128(stored) }
            }
            Kind::Int(IntType { bits: Some(8), signed, .. }) if N::IS_INTEGER => {
                let byte = self.reader.byte()?;
                N::from_i128(if *signed { byte.cast_signed().into() } else { byte.into() })
            }
            Kind::Float { bits: 32 } if N::WIDEN.is_some() => {
                let single = f32::from_bytes(self.reader.array()?);
                N::WIDEN.map(|widen| widen(single))
            }
            _ => N::from_value(&self.converted()?),
        };
        number.ok_or_else(|| out_of_range::<N>(offset))
    }

    /// Reads a string or a number as a case without data, or as one that the reader lacks.
    fn named_case(self) -> Result<(usize, Name)> {
        let reader = self.plan.reader.graph();
        let node = self.step.reader;
        match self.converted()? {
            Value::Enum(name) => Ok((reader.position(node, &name).unwrap_or(UNKNOWN_CASE), name)),
            Value::Case(_, held) => Ok((UNKNOWN_CASE, held.as_str().ok_or_else(mismatch)?.into())),
            _ => Err(mismatch()),
        }
    }

    fn bytes(self) -> Result<Cow<'de, [u8]>> {
        let len = match (&self.step.op, self.written()) {
            (Op::Array(element), Kind::Array { layout, .. })
                if self.plan.step(element).identical && !element.writer.nullable =>
            {
                match layout {
                    Layout::Counted => Some(self.reader.count(self.place)?),
                    Layout::Fixed(len) => Some(*len),
                    Layout::Blocks | Layout::Columns => None,
                }
            }
            _ => None,
        };
        match len {
            Some(len) => self.reader.lend(len),
            None => <Vec<u8> as codec::Read<'de, Natural>>::read(self).map(Cow::Owned),
        }
    }
}

impl<'a, 'r, 'de> Input<'de> for Planned<'a, 'r, 'de> {
    type Fields = PlannedFields<'a, 'r, 'de>;
    type Case = PlannedCase<'a, 'r, 'de>;

    #[inline]
    fn context<'c>(&self) -> &'c Context<'c, 'de>
    where
        Self: 'c,
    {
        self.reader.context()
    }

    #[inline]
    fn offset(&self) -> u64 {
        self.reader.offset()
    }

    #[inline]
    fn is_null(&mut self, _: NullForm) -> Result<bool> {
        Ok(false)
    }

    fn boolean(self) -> Result<bool> {
        Ok(self.converted()? == Value::Bool(true))
    }

    #[inline]
    fn varint<N: Integer>(self) -> Result<N> {
        self.number()
    }

    #[inline]
    fn fixed<N: Number>(self) -> Result<N> {
        self.number()
    }

    fn int(self, _: &IntType) -> Result<Int> {
        if let Value::Int(int) = self.converted()? { Ok(int) } else { Err(mismatch()) }
    }

    fn text<R>(self, length: Option<usize>, take: impl FnOnce(&str) -> R) -> Result<R> {
        let context = self.reader.context();
        let text = self.any_text(length)?;
        context.budget.allocate(text.len(), 1)?;
        Ok(take(&text))
    }

    fn lend_text(self, length: Option<usize>) -> Result<Cow<'de, str>> {
        let context = self.reader.context();
        let text = self.any_text(length)?;
        if let Cow::Owned(text) = &text {
            context.budget.allocate(text.len(), 1)?;
        }
        Ok(text)
    }

    fn lend_bytes(self) -> Result<Cow<'de, [u8]>> {
        self.bytes()
    }

    fn share_bytes(self) -> Result<Bytes> {
        let context = self.reader.context();
        context.share_cow(self.bytes()?)
    }

    fn schema(self) -> Result<Schema> {
        Err(mismatch())
    }

    fn variant(self) -> Result<Value> {
        let schema = self.plan.writer.part(Type::plain(self.link.writer.node));
        let value = read_value(self.reader, &schema, schema.root(), self.place)?;
        with_schema(&schema, value, 0, &self.reader.context().budget)
    }

    fn check_variant(self) -> Result<()> {
        let check = Check::new(&self.plan.writer, Type::plain(self.step.writer));
        check.run(Row { reader: self.reader, place: self.place })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn object(self, shape: ObjectShape) -> Result<Self::Fields> {
        let Op::Object(op) = &self.step.op else {
            return Err(mismatch());
        };
        ObjectReader { reader: self.reader, state: self.state, plan: self.plan, step: self.step, op }
            .open(self.place, shape.field_count)
    }

    #[inline]
    fn case(self, _: usize) -> Result<(usize, Self::Case)> {
        let plan = self.plan;
        let step = self.step;
        let offset = self.offset();
        let Op::Choice(cases) = &step.op else {
            let Planned { reader, state, link, place, .. } = self;
            let (position, name) = Planned { reader, state, plan, link, step, place }.named_case()?;
            return Ok((position, PlannedCase { reader, plan, data: CaseData::Named(name) }));
        };
        let written = self.reader.position(self.place, cases.len())?;
        let case = &plan.kinds(step).0.cases()[written];
        let name = &case.names.name;
        let payload = plan.writer.graph().payload(case);
        let (position, data) = match &cases[written] {
            CaseStep::Read(position, None) => (*position, CaseData::None),
            CaseStep::Read(position, Some(link)) => {
                let name = &plan.kinds(step).1.cases()[*position].names.name;
                (*position, CaseData::Linked { link, name, is_written: payload.is_some() })
            }
            CaseStep::Fallback(position) => {
                (*position, payload.map_or(CaseData::None, |ty| CaseData::Dropped(ty, name)))
            }
            CaseStep::Name(_) if let Some(ty) = payload => (UNKNOWN_CASE, CaseData::Dropped(ty, name)),
            CaseStep::Keep(None) | CaseStep::Name(_) => (UNKNOWN_CASE, CaseData::Named(name.clone())),
            CaseStep::Keep(Some(schema)) => (UNKNOWN_CASE, CaseData::Kept(name, schema)),
            CaseStep::Refuse => return Err(no_such_case(name).at(offset)),
        };
        Ok((position, PlannedCase { reader: self.reader, plan, data }))
    }

    #[inline]
    fn list<C: Collect<'de>>(self, collector: &mut C) -> Result<()> {
        match (&self.step.op, self.written()) {
            (Op::Array(link), Kind::Array { layout: Layout::Columns, .. }) => {
                super::column::read_planned(self.reader, self.place, self.plan, link, collector)
            }
            (Op::Array(link), Kind::Array { layout, .. }) => self.elements(link, *layout, collector),
            (Op::ToArrayOfOne(link), _) => self.only_element(link, collector),
            (
                Op::Array(_)
                | Op::Leaf(_)
                | Op::Map(..)
                | Op::Object(_)
                | Op::Choice(_)
                | Op::Entries(_)
                | Op::ToVariant,
                _,
            ) => Err(mismatch()),
            (reshaping!(), _) => Err(mismatch()),
        }
    }

    fn has_one_run(&self) -> bool {
        !matches!(self.written(), Kind::Array { layout: Layout::Blocks | Layout::Columns, .. })
    }

    fn map<C: CollectEntries<'de>>(self, collector: &mut C) -> Result<()> {
        match (&self.step.op, self.written()) {
            (Op::Map(key, value), Kind::Map { blocks, .. }) => {
                self.entries(key, value, Layout::of_map(*blocks), collector)
            }
            (Op::Entries(entries), _) => self.fields_as_entries(entries, collector),
            (
                Op::Map(..)
                | Op::Leaf(_)
                | Op::Array(_)
                | Op::Object(_)
                | Op::Choice(_)
                | Op::ToArrayOfOne(_)
                | Op::ToVariant,
                _,
            ) => Err(mismatch()),
            (reshaping!(), _) => Err(mismatch()),
        }
    }
}
