//! The elements, case data and map entries of a value in another schema.

use alloc::boxed::Box;

use super::{run, run_own};
use crate::codec::input::{Case, Entry, Feed, New, Target};
use crate::codec::style::Natural;
use crate::dynamic::{self, with_schema};
use crate::read::value::read_value;
use crate::error::mismatch;
use crate::plan::{Link, Plan};
use crate::schema::model::{Name, Type};
use crate::wire::{Context, Place, Places, Reader};
use crate::{Result, Schema, UnknownCase, Value};

pub(super) struct PlannedFeed<'a, 'r, 'de> {
    pub(super) reader: &'a mut Reader<'r, 'de>,
    pub(super) plan: &'a Plan,
    pub(super) link: &'a Link,
    pub(super) places: ItemPlaces,
}

pub(super) enum ItemPlaces {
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
    Linked { link: &'a Link, name: &'a Name, is_written: bool },
    /// The reader takes its fallback.
    Dropped(Type, &'a Name),
    /// For the reader's `other` case to hold, without data and with it.
    Named(Name),
    Kept(&'a Name, &'a Schema),
}

impl<'de> Case<'de> for PlannedCase<'_, '_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context(&self) -> &Context<'_, 'de> {
        self.reader.context()
    }

    #[inline]
    fn run<T: Target<'de>>(self, target: T) -> Result<T::Output> {
        match self.data {
            CaseData::Linked { link, is_written: true, .. } => {
                self.reader.nested(|reader| run(reader, self.plan, link, Place::Alone, target))
            }
            CaseData::Linked { link, .. } => run(&mut self.reader.nothing(), self.plan, link, Place::Alone, target),
            _ => {
                let mut nothing = self.reader.nothing();
                self.unit().and_then(|()| run_own(&mut nothing, Place::Plain, target))
            }
        }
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

pub(super) struct PlannedEntry<'a, 'r, 'de> {
    pub(super) reader: &'a mut Reader<'r, 'de>,
    pub(super) plan: &'a Plan,
    pub(super) key: Key<'a>,
    pub(super) value: &'a Link,
    pub(super) place: Place,
}

pub(super) enum Key<'a> {
    Linked(&'a Link),
    Encoded(&'a [u8]),
}

impl<'de> Entry<'de> for PlannedEntry<'_, '_, 'de> {
    fn offset(&self) -> u64 {
        self.reader.offset()
    }

    fn key<T: Target<'de>>(&mut self, target: T) -> Result<T::Output> {
        match self.key {
            Key::Linked(link) => run(self.reader, self.plan, link, Place::Alone, target),
            Key::Encoded(bytes) => {
                let mut name = Reader::over_copy(bytes, self.offset(), self.reader.context());
                run_own(&mut name, Place::Plain, target)
            }
        }
    }

    fn value<T: Target<'de>>(self, target: T) -> Result<T::Output> {
        run(self.reader, self.plan, self.value, self.place, target)
    }
}
