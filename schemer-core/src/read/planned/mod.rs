//! The input for rows in another schema. Whatever is identical goes back to the fast path.

mod cases;
mod fields;
mod items;
mod keys;
mod moves;
mod numbers;
mod passes;
mod reshape;

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;

use bytes::Bytes;

use self::cases::PlannedCase;
use self::fields::PlannedFields;
use self::reshape::reshape;
use super::check::Check;
use super::row::Row;
use super::value::read_value;
use crate::codec::input::{Collect, CollectEntries, Input, Target};
use crate::codec::style::Natural;
use crate::dynamic::with_schema;
use crate::error::mismatch;
use crate::plan::{Converter, Link, OWN_MARKS, ObjectOp, Op, Plan, Step};
use crate::schema::model::{IntType, Kind, Layout, Type};
use crate::wire::number::{Integer, Number};
use crate::wire::{BitMap, Context, NullForm, ObjectShape, Place, Reader, check_fixed_text};
use crate::{Error, ErrorKind, Int, Result, Schema, UnknownFields, Value, codec};

/// The steps that `reshape` carries out, and that so never reach a [`Planned`].
macro_rules! reshaping {
    () => {
        Op::Unwrap(_) | Op::FromArrayOfOne(_) | Op::FromVariant | Op::Pair | Op::Hook(_) | Op::Json(_) | Op::Fail(_)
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
    if !has_same_outline(step) {
        return reshape(Source { reader, plan, link, place }, target);
    }
    target.run(Planned { reader, visit: &mut Visit::new(plan, link, step), place })
}

/// Whether the reader's type has the writer's outline, and so can ask for each part in turn.
#[cfg_attr(not(debug_assertions), inline(always))]
fn has_same_outline(step: &Step) -> bool {
    match step.op {
        Op::Leaf(_)
        | Op::Array(_)
        | Op::Map(..)
        | Op::Object(_)
        | Op::Choice(_)
        | Op::Entries(_)
        | Op::ToArrayOfOne(_)
        | Op::ToVariant => true,
        reshaping!() => false,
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

/// A step that is being carried out, and what it remembers if it reads an object.
///
/// The elements of an array share one. It lies apart from the input, so that the slow paths do not
/// force that out of registers, nor make it costly to move.
struct Visit<'p, 'r> {
    plan: &'p Plan,
    link: &'p Link,
    step: &'p Step,
    bits: BitMap<'r>,
    /// The place of the value that a wrapper's only field is.
    place: Place,
    marks: [u64; OWN_MARKS],
    /// Where this object's further marks begin on the shared stack.
    spilled: usize,
    /// A map's entries that no field takes. Unlike an empty vector, `None` is dropped without a call.
    extras: Option<Box<UnknownFields>>,
}

impl<'p> Visit<'p, '_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(plan: &'p Plan, link: &'p Link, step: &'p Step) -> Self {
        let bits = BitMap::EMPTY;
        Self { plan, link, step, bits, place: Place::Plain, marks: [0; OWN_MARKS], spilled: 0, extras: None }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn object_op(&self) -> Result<&'p ObjectOp> {
        if let Op::Object(op) = &self.step.op { Ok(op) } else { Err(mismatch()) }
    }
}

/// A value in the writer's schema, for the slow paths. A number that takes none of those needs no [`Visit`] in memory.
struct Source<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    plan: &'a Plan,
    link: &'a Link,
    place: Place,
}

impl<'a, 'de> Source<'a, '_, 'de> {
    fn step(&self) -> &'a Step {
        self.plan.step(self.link)
    }

    fn written(&self) -> &'a Kind {
        self.plan.kinds(self.step()).0
    }

    /// Reads a value in the writer's type, and gives it in the reader's. Both are scratch.
    #[inline(never)]
    fn converted(self) -> Result<Value> {
        let offset = self.reader.offset();
        let context = self.reader.context();
        let ty = Type::plain(self.step().writer);
        let converted = context.budget.scratch(|| {
            let value = read_value(self.reader, &self.plan.writer, ty, self.place)?;
            Converter::new(self.plan, context.options, &context.budget).convert(self.link, value)
        });
        converted.map(|(value, _)| value).map_err(|error| error.at(offset))
    }

    /// The text of the reader's string, which the caller must account for.
    #[inline(never)]
    fn any_text(self, length: Option<usize>) -> Result<Cow<'de, str>> {
        let offset = self.reader.offset();
        let budget = &self.reader.context().budget;
        let text = match self.written() {
            Kind::String { length: written } => {
                budget.scratch(|| Row { reader: self.reader, place: self.place }.lend_text(*written))?.0
            }
            Kind::Enum(choice) => {
                let member = &choice.cases[self.reader.position(self.place, choice.cases.len())?];
                Cow::Owned((*member.names.name).into())
            }
            _ => match self.converted()? {
                Value::String(text) => Cow::Owned(text),
                _ => return Err(mismatch()),
            },
        };
        length.map_or(Ok(()), |length| check_fixed_text(&text, length)).map_err(|error| error.at(offset))?;
        Ok(text)
    }
}

/// A value that is not identical in the two schemas. It is null only on its way into a tuple's field.
struct Planned<'a, 'p, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    visit: &'a mut Visit<'p, 'r>,
    place: Place,
}

impl<'a, 'p, 'r, 'de> Planned<'a, 'p, 'r, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn written(&self) -> &'p Kind {
        self.visit.plan.writer.graph().kind(self.visit.step.writer)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn source(self) -> Source<'a, 'r, 'de> {
        Source { reader: self.reader, plan: self.visit.plan, link: self.visit.link, place: self.place }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn number<N: Number>(self) -> Result<N> {
        if let Some(number) = numbers::quickly(self.reader, self.visit.step, self.place) {
            return Ok(number);
        }
        core::hint::cold_path();
        // Unwrapped and wrapped again, so that the quick path's result need not be in memory too.
        let number = self.source().number()?;
        Ok(number)
    }

    fn bytes(self) -> Result<Cow<'de, [u8]>> {
        let len = match (&self.visit.step.op, self.written()) {
            (Op::Array(element), Kind::Array { layout, .. })
                if self.visit.plan.step(element).identical && !element.writer.nullable =>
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

impl<'a, 'p, 'r, 'de> Input<'de> for Planned<'a, 'p, 'r, 'de> {
    type Fields = PlannedFields<'a, 'p, 'r, 'de>;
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
        self.source().boolean()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn varint<N: Integer>(self) -> Result<N> {
        self.number()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fixed<N: Number>(self) -> Result<N> {
        self.number()
    }

    fn int(self, int: &IntType) -> Result<Int> {
        self.source().int(int)
    }

    fn text<R>(self, length: Option<usize>, take: impl FnOnce(&str) -> R) -> Result<R> {
        let context = self.reader.context();
        let text = self.source().any_text(length)?;
        context.budget.allocate(text.len(), 1)?;
        Ok(take(&text))
    }

    fn lend_text(self, length: Option<usize>) -> Result<Cow<'de, str>> {
        let context = self.reader.context();
        let text = self.source().any_text(length)?;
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
        let schema = self.visit.plan.writer.part(Type::plain(self.visit.link.writer.node));
        let value = read_value(self.reader, &schema, schema.root(), self.place)?;
        with_schema(&schema, value, 0, &self.reader.context().budget)
    }

    fn check_variant(self) -> Result<()> {
        let check = Check::new(&self.visit.plan.writer, Type::plain(self.visit.step.writer));
        check.run(Row { reader: self.reader, place: self.place })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn object(self, shape: ObjectShape) -> Result<Self::Fields> {
        PlannedFields::open(self.reader, self.visit, self.place, shape.field_count)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn case(self, _: usize) -> Result<(usize, Self::Case)> {
        let Self { reader, visit: &mut Visit { plan, link, step, .. }, place } = self;
        let (position, written) = if step.positions.is_empty() {
            Source { reader, plan, link, place }.labelled_case()?
        } else {
            let written = reader.position(place, step.positions.len())?;
            match step.positions[written] {
                Some(position) => (position, written),
                None => (cases::settle(reader, plan, step, written, place)?, written),
            }
        };
        Ok((position, PlannedCase { reader, plan, step, written }))
    }

    #[inline]
    fn list<C: Collect<'de>>(self, collector: &mut C) -> Result<()> {
        match (&self.visit.step.op, self.written()) {
            (Op::Array(link), Kind::Array { layout: Layout::Columns, .. }) => {
                super::column::read_planned(self.reader, self.place, self.visit.plan, link, collector)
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
        match (&self.visit.step.op, self.written()) {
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
