//! The elements, case data and map entries of a value in another schema.

use alloc::boxed::Box;

use super::{Planned, run, run_own};
use crate::codec::input::{Case, Collect, CollectEntries, Entry, Feed, New, Target};
use crate::codec::style::Natural;
use crate::dynamic::{self, with_schema};
use crate::error::mismatch;
use crate::plan::{EntryStep, Link, Plan};
use crate::read::value::read_value;
use crate::schema::model::{Name, Type};
use crate::wire::{Context, Layout, Place, Places, Reader, Runs, Shape};
use crate::{Result, Schema, UnknownCase, Value};

impl<'de> Planned<'_, '_, 'de> {
    /// Reads an array in a row layout.
    #[inline]
    pub(super) fn elements(self, link: &Link, layout: Layout, collector: &mut impl Collect<'de>) -> Result<()> {
        let Self { reader, plan, place, .. } = self;
        let offset = reader.offset();
        let wanted = collector.layout();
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

    pub(super) fn only_element(self, link: &Link, collector: &mut impl Collect<'de>) -> Result<()> {
        let Self { reader, plan, place, .. } = self;
        reader.context().check_stack()?;
        collector.reserve(1, reader.context())?;
        collector.items(1, PlannedFeed { reader, plan, link, places: ItemPlaces::Only(place) })
    }

    pub(super) fn entries(
        self,
        key: &Link,
        value: &Link,
        layout: Layout,
        collector: &mut impl CollectEntries<'de>,
    ) -> Result<()> {
        let Self { reader, plan, place, .. } = self;
        let graph = plan.writer.graph();
        let mut runs =
            Runs::open(reader, place, layout, Shape::entry(graph.shape(key.writer), graph.shape(value.writer)))?;
        while let Some(count) = runs.next(reader)? {
            collector.reserve(count, reader.context())?;
            runs.each(reader, |reader, _| {
                collector.entry(PlannedEntry { reader, plan, key: KeySource::Linked(key), value, place: Place::Alone })
            })?;
        }
        Ok(())
    }

    /// Reads an object as a map.
    pub(super) fn fields_as_entries(
        self,
        entries: &[EntryStep],
        collector: &mut impl CollectEntries<'de>,
    ) -> Result<()> {
        let fields = self.written().fields();
        let Self { reader, plan, step, .. } = self;
        let bits = reader.open_object(plan.writer.graph().object_shape(step.writer))?;
        collector.reserve(entries.len(), reader.context())?;
        for (EntryStep { key, written }, field) in entries.iter().zip(fields) {
            let place = bits.place(written.slot.shape, written.slot.first_bit);
            let entry = PlannedEntry { reader, plan, key: KeySource::Encoded(key), value: &written.link, place };
            collector.entry(entry).map_err(|error| error.in_field(&field.names.name))?;
        }
        reader.leave();
        Ok(())
    }
}

struct PlannedFeed<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    plan: &'a Plan,
    link: &'a Link,
    places: ItemPlaces,
}

enum ItemPlaces {
    InRun(Places),
    /// Of a value that is read as an array of one.
    Only(Place),
}

impl<'de> Feed<'de> for PlannedFeed<'_, '_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next<T: Target<'de>>(&mut self, target: T) -> Result<T::Output> {
        let (place, index) = match &mut self.places {
            ItemPlaces::InRun(places) => (places.next(self.reader)?, places.index()),
            ItemPlaces::Only(place) => (*place, 0),
        };
        run(self.reader, self.plan, self.link, place, target).map_err(move |error| error.in_item(index))
    }
}

pub struct PlannedCase<'a, 'r, 'de> {
    pub(super) reader: &'a mut Reader<'r, 'de>,
    pub(super) plan: &'a Plan,
    pub(super) data: CaseData<'a>,
}

pub(super) enum CaseData<'a> {
    None,
    /// The data resolves through the link. If none was written, the link is from an empty object.
    Linked {
        link: &'a Link,
        name: &'a Name,
        is_written: bool,
    },
    /// The reader takes its fallback.
    Dropped(Type, &'a Name),
    /// For the reader's `other` case to hold, without data and with it.
    Named(Name),
    Kept(&'a Name, &'a Schema),
}

impl<'de> PlannedCase<'_, '_, 'de> {
    /// Builds the reader's data for a case whose own is absent, or dropped.
    #[inline(never)]
    fn run_without_data<T: Target<'de>>(self, target: T) -> Result<T::Output> {
        let mut nothing = self.reader.nothing();
        match self.data {
            CaseData::Linked { link, .. } => run(&mut nothing, self.plan, link, Place::Alone, target),
            _ => self.unit().and_then(|()| run_own(&mut nothing, Place::Plain, target)),
        }
    }
}

impl<'de> Case<'de> for PlannedCase<'_, '_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context(&self) -> &Context<'_, 'de> {
        self.reader.context()
    }

    #[inline]
    fn run<T: Target<'de>>(self, target: T) -> Result<T::Output> {
        let CaseData::Linked { link, is_written: true, .. } = self.data else {
            return self.run_without_data(target);
        };
        self.reader.nested(|reader| run(reader, self.plan, link, Place::Alone, target))
    }

    #[inline]
    fn unit(self) -> Result<()> {
        let Self { reader, plan, data } = self;
        let (skipped, name) = match data {
            CaseData::Linked { link, name, is_written: true } => {
                (reader.nested(|reader| run(reader, plan, link, Place::Alone, New::<(), Natural>::TARGET)), name)
            }
            CaseData::Dropped(ty, name) => {
                (reader.nested(|reader| dynamic::skip(reader, plan.writer.graph(), ty, Place::Alone)), name)
            }
            _ => return Ok(()),
        };
        skipped.map_err(|error| error.in_field(name))
    }

    fn unknown(self) -> Result<UnknownCase> {
        let budget = &self.reader.context().budget;
        match self.data {
            CaseData::Named(name) => budget.allocate(name.len(), 1).map(|()| UnknownCase { name, data: None }),
            CaseData::Dropped(_, name) => {
                budget.allocate(name.len(), 1)?;
                self.unit().map(|()| UnknownCase { name: name.clone(), data: None })
            }
            CaseData::Kept(name, schema) => {
                budget.allocate(1, size_of::<Value>())?;
                let data = self.reader.nested(|reader| read_value(reader, schema, schema.root(), Place::Alone));
                let data = with_schema(schema, data.map_err(|error| error.in_field(name))?, 0, budget)?;
                Ok(UnknownCase { name: name.clone(), data: Some(Box::new(data)) })
            }
            _ => Err(mismatch()),
        }
    }
}

struct PlannedEntry<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    plan: &'a Plan,
    key: KeySource<'a>,
    value: &'a Link,
    place: Place,
}

enum KeySource<'a> {
    Linked(&'a Link),
    Encoded(&'a [u8]),
}

impl<'de> Entry<'de> for PlannedEntry<'_, '_, 'de> {
    fn offset(&self) -> u64 {
        self.reader.offset()
    }

    fn key<T: Target<'de>>(&mut self, target: T) -> Result<T::Output> {
        match self.key {
            KeySource::Linked(link) => run(self.reader, self.plan, link, Place::Alone, target),
            KeySource::Encoded(bytes) => {
                let mut name = Reader::over_copy(bytes, self.offset(), self.reader.context());
                run_own(&mut name, Place::Plain, target)
            }
        }
    }

    fn value<T: Target<'de>>(self, target: T) -> Result<T::Output> {
        run(self.reader, self.plan, self.value, self.place, target)
    }
}
