//! The input for rows in another schema. Whatever is identical goes back to the fast path.

mod fields;
mod items;
mod values;

use alloc::borrow::Cow;
use alloc::vec::Vec;

use bytes::Bytes;

use self::fields::{Cursor, Frame, PlannedFields};
use self::items::{CaseData, ItemPlaces, Key, PlannedCase, PlannedEntry, PlannedFeed};
use crate::codec::input::{Collect, CollectEntries, Input, Target, UNKNOWN_CASE};
use crate::codec::style::Natural;
use crate::dynamic::{elements_of, read_value, read_variant_schema, write_value};
use crate::error::mismatch;
use crate::plan::{CaseStep, Converter, EntryStep, Link, Op, Plan, Step};
use crate::read::row::Row;
use crate::schema::model::{IntType, Kind, Layout, SOME, Type};
use crate::value::unknown::no_such_case;
use crate::wire::number::{Integer, Number, out_of_range};
use crate::wire::{
    BitMap, Context, NullForm, ObjectShape, Place, Reader, Runs, Shape, Writer, check_fixed_text, varint, wrong_length,
};
use crate::{Error, ErrorKind, Result, Schema, Value, codec};

/// Reads the value at `place` through `link`. Each way on is a call that builds the result where
/// this function's caller wants it.
#[inline(never)]
pub fn run<'de, T: Target<'de>>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    link: &Link,
    place: Place,
    target: T,
) -> Result<T::Output> {
    let (step, place) = (plan.step(link), settle_null(reader, link, place)?);
    if step.identical || place == Place::Null {
        return run_own(reader, place, target);
    }
    let mut frame = Frame::NEW;
    let input = Planned { reader, frame: &mut frame, plan, link, step, place };
    match step.op {
        Op::Unwrap(_) | Op::Sole(_) | Op::FromVariant | Op::Pair | Op::Hook(_) | Op::Fail(_) => reshape(input, target),
        _ => target.run(input),
    }
}

/// Reads a value that has been decoded in the writer's type already.
#[cold]
pub fn run_value<'de, T: Target<'de>>(
    reader: &Reader<'_, 'de>,
    plan: &Plan,
    link: &Link,
    value: &Value,
    target: T,
) -> Result<T::Output> {
    let offset = reader.offset();
    let read = |bytes: Vec<u8>| {
        let mut rewritten = Reader::over(&bytes, offset, reader.depth_left(), reader.context());
        run(&mut rewritten, plan, link, Place::Alone, target)
    };
    to_bytes(&plan.writer, link.writer, value, reader.context())
        .and_then(read)
        .map_err(|error| error.with_offset(Some(offset)))
}

fn to_bytes(schema: &Schema, ty: Type, value: &Value, context: &Context<'_, '_>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Writer::run(Some(&mut bytes), context.options, |writer| write_value(writer, schema, ty, value, Place::Alone))?;
    Ok(bytes)
}

/// One copy of the fast path for all the callers here.
#[inline(never)]
pub fn run_own<'de, T: Target<'de>>(reader: &mut Reader<'_, 'de>, place: Place, target: T) -> Result<T::Output> {
    target.run(Row { reader, place })
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn settle_null(reader: &mut Reader<'_, '_>, link: &Link, place: Place) -> Result<Place> {
    #[inline(never)]
    fn nullable(reader: &mut Reader<'_, '_>, link: &Link, place: Place) -> Result<Place> {
        let offset = reader.offset();
        match link.null_form.map_or(Ok(place), |form| reader.null_marker(place, form))? {
            Place::Null if !link.takes_null => Err(Error::from(ErrorKind::UnexpectedNull).at(offset)),
            place => Ok(place),
        }
    }
    match place {
        Place::Alone if link.null_form.is_none() => Ok(Place::Plain),
        Place::Alone | Place::Null => nullable(reader, link, place),
        _ => Ok(place),
    }
}

/// The rules that do not depend on what the reader's type is.
#[cold]
#[inline(never)]
fn reshape<'de, T: Target<'de>>(input: Planned<'_, '_, 'de>, target: T) -> Result<T::Output> {
    let (offset, written) = (input.offset(), input.written());
    let Planned { reader, frame, plan, link, step, place } = input;
    reader.context().check_stack()?;
    match (&step.op, written) {
        (Op::Unwrap(inner), _) => {
            let graph = plan.writer.graph();
            let place = reader.open_object(graph.object_shape(step.writer))?.place(graph.shape(inner.writer), 0);
            let output = run(reader, plan, inner, place, target).map_err(|error| error.in_field(SOME));
            reader.leave();
            output
        }
        (Op::Sole(inner), &Kind::Array { element, layout: Layout::Columns }) => {
            match &*elements_of(
                written,
                &crate::dynamic::columns::read::read_dynamic(reader, place, plan.writer.graph(), element)?,
            )? {
                [only] => run_value(reader, plan, inner, only, target),
                _ => Err(wrong_length(1).at(offset)),
            }
        }
        (Op::Sole(inner), &Kind::Array { element, layout }) => {
            let (mut target, mut output) = (Some(target), None);
            let mut runs = Runs::open(reader, place, layout, plan.writer.graph().shape(element))?;
            while let Some(count) = runs.next(reader)? {
                if count > 1 || output.is_some() {
                    return Err(wrong_length(1).at(offset));
                }
                runs.each(reader, |reader, place| {
                    let target = target.take().ok_or_else(mismatch)?;
                    run(reader, plan, inner, place, target).map(|read| output = Some(read))
                })?;
            }
            output.ok_or_else(|| wrong_length(1).at(offset))
        }
        (Op::FromVariant, _) => {
            let Some(schema) = read_variant_schema(reader)? else {
                let place = settle_null(reader, link, Place::Null)?;
                return run_own(reader, place, target);
            };
            let plan = plan.for_variant(schema, link, reader.context().options).map_err(|error| error.at(offset))?;
            reader.nested(|reader| run(reader, &plan, &plan.root, Place::Alone, target))
        }
        _ => {
            let bytes = Planned { reader, frame, plan, link, step, place }.transcode()?;
            let mut converted = Reader::over(&bytes, offset, reader.depth_left(), reader.context());
            run_own(&mut converted, Place::Alone, target).map_err(|error| error.with_offset(Some(offset)))
        }
    }
}

/// A value that is not null, and is not identical in the two schemas.
struct Planned<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    frame: &'a mut Frame<'r>,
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

    /// Reads a value in the writer's type, and gives it in the reader's.
    #[inline(never)]
    fn converted(self) -> Result<Value> {
        let (offset, context) = (self.offset(), self.reader.context());
        let value = read_value(self.reader, self.plan.writer.graph(), Type::plain(self.step.writer), self.place)?;
        Converter::new(self.plan, context.options, &context.budget)
            .convert(self.link, value)
            .map_err(|error| error.at(offset))
    }

    fn transcode(self) -> Result<Vec<u8>> {
        let (plan, ty, offset, context) = (self.plan, self.link.reader, self.offset(), self.reader.context());
        to_bytes(&plan.reader, ty, &self.converted()?, context).map_err(|error| error.with_offset(Some(offset)))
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
    fn context(&self) -> &Context<'_, 'de> {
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

    fn text<R>(self, length: Option<usize>, take: impl FnOnce(&str) -> R) -> Result<R> {
        let context = self.reader.context();
        let text = self.lend_text(length)?;
        context.budget.allocate(text.len(), 1)?;
        Ok(take(&text))
    }

    fn lend_text(self, length: Option<usize>) -> Result<Cow<'de, str>> {
        let &Kind::String { length: written } = self.written() else {
            return if let Value::String(text) = self.converted()? { Ok(Cow::Owned(text)) } else { Err(mismatch()) };
        };
        let offset = self.offset();
        let text = Row { reader: self.reader, place: self.place }.lend_text(written)?;
        length.map_or(Ok(()), |length| check_fixed_text(&text, length)).map_err(|error| error.at(offset))?;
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
        self.converted()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn object(self, shape: ObjectShape) -> Result<Self::Fields> {
        let Op::Object(op) = &self.step.op else {
            return Err(mismatch());
        };
        Cursor { reader: self.reader, frame: self.frame, plan: self.plan, step: self.step, op }
            .open(self.place, shape.field_count)
    }

    #[inline]
    fn case(self, _: usize) -> Result<(usize, Self::Case)> {
        let (plan, step, offset) = (self.plan, self.step, self.offset());
        let Op::Choice(cases) = &step.op else {
            let Planned { reader, frame, link, place, .. } = self;
            let Value::Enum(name) = Planned { reader, frame, plan, link, step, place }.converted()? else {
                return Err(mismatch());
            };
            let position = plan.reader.graph().position(step.reader, &name).unwrap_or(UNKNOWN_CASE);
            return Ok((position, PlannedCase { reader, plan, data: CaseData::Named(name) }));
        };
        let written = self.reader.position(self.place, cases.len())?;
        let case = || &plan.kinds(step).0.cases()[written];
        let (position, data) = match &cases[written] {
            CaseStep::Read(position, link) => (
                *position,
                link.as_ref().map_or(CaseData::None, |link| {
                    CaseData::Linked(link, &plan.kinds(step).1.cases()[*position].names.name)
                }),
            ),
            CaseStep::Fallback(position) => (
                *position,
                plan.writer
                    .graph()
                    .payload(case())
                    .map_or(CaseData::None, |ty| CaseData::Dropped(ty, &case().names.name)),
            ),
            CaseStep::Keep(None) => (UNKNOWN_CASE, CaseData::Named(case().names.name.clone())),
            CaseStep::Keep(Some(schema)) => (UNKNOWN_CASE, CaseData::Kept(&case().names.name, schema)),
            CaseStep::Refuse => return Err(no_such_case(&case().names.name).at(offset)),
        };
        Ok((position, PlannedCase { reader: self.reader, plan, data }))
    }

    #[inline]
    fn list<C: Collect<'de>>(self, collector: &mut C) -> Result<()> {
        let (offset, written, wanted) = (self.offset(), self.written(), collector.layout());
        let Self { reader, plan, step, place, .. } = self;
        let (link, layout) = match (&step.op, written) {
            (Op::Array(link), Kind::Array { layout: Layout::Columns, .. }) => {
                return super::column::read(reader, place, plan, link, collector);
            }
            (Op::Array(link), Kind::Array { layout, .. }) => (link, *layout),
            (Op::Single(link), _) => {
                collector.reserve(1, reader.context())?;
                return reader.nested(|reader| {
                    collector.items(1, PlannedFeed { reader, plan, link, places: ItemPlaces::Only(place) })
                });
            }
            _ => return Err(mismatch()),
        };
        let mut runs = Runs::open(reader, place, layout, plan.writer.graph().shape(link.writer))?;
        let mut total = 0usize;
        while let Some(count) = runs.next(reader)? {
            total = total.saturating_add(count);
            if matches!(wanted, Layout::Fixed(length) if total > length) {
                break;
            }
            collector.reserve(count, reader.context())?;
            match collector.bulk_size(reader.depth_left()).filter(|_| plan.is_identical(link)) {
                Some(size) => collector.bulk(reader.take(count.saturating_mul(size))?),
                None => collector
                    .items(count, PlannedFeed { reader, plan, link, places: ItemPlaces::InRun(runs.places()) })?,
            }
        }
        wanted.check_len(total).map_err(|error| error.at(offset))
    }

    fn map<C: CollectEntries<'de>>(self, collector: &mut C) -> Result<()> {
        let written = self.written();
        let Self { reader, plan, step, place, .. } = self;
        let graph = plan.writer.graph();
        match (&step.op, written) {
            (Op::Map(key, value), Kind::Map { blocks, .. }) => {
                let shape = Shape::entry(graph.shape(key.writer), graph.shape(value.writer));
                let mut runs = Runs::open(reader, place, Layout::of_map(*blocks), shape)?;
                while let Some(count) = runs.next(reader)? {
                    collector.reserve(count, reader.context())?;
                    runs.each(reader, |reader, _| {
                        collector.entry(PlannedEntry {
                            reader,
                            plan,
                            key: Key::Linked(key),
                            value,
                            place: Place::Alone,
                        })
                    })?;
                }
                Ok(())
            }
            (Op::Entries(entries), _) => {
                let bits: BitMap<'_> = reader.open_object(graph.object_shape(step.writer))?;
                collector.reserve(entries.len(), reader.context())?;
                for (EntryStep { key, written: at }, field) in entries.iter().zip(written.fields()) {
                    let place = bits.place(at.slot.shape, at.slot.first_bit);
                    let entry = PlannedEntry { reader, plan, key: Key::Encoded(key), value: &at.link, place };
                    collector.entry(entry).map_err(|error| error.in_field(&field.names.name))?;
                }
                reader.leave();
                Ok(())
            }
            _ => Err(mismatch()),
        }
    }
}
