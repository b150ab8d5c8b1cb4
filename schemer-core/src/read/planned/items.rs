//! The elements and map entries of a value in another schema.

use super::numbers::{WIDENED_BYTES, widen};
use super::{Planned, Visit, has_same_outline, run, run_own};
use crate::Result;
use crate::codec::input::{Collect, CollectEntries, Entry, Feed, Target};
use crate::plan::{EntryStep, Form, Link, Plan, Step};
use crate::wire::{Layout, Place, Places, Reader, Runs, Shape};

impl<'de> Planned<'_, '_, '_, 'de> {
    /// Reads an array in a row layout.
    #[inline]
    pub(super) fn elements(self, link: &Link, layout: Layout, collector: &mut impl Collect<'de>) -> Result<()> {
        let Self { reader, visit: &mut Visit { plan, .. }, place } = self;
        let offset = reader.offset();
        let wanted = collector.layout();
        let step = plan.step(link);
        let is_bare = !link.writer.nullable && !link.reader.nullable;
        let visit = &mut Visit::new(plan, link, step);
        let mut runs = Runs::open(reader, place, layout, plan.writer.graph().shape(link.writer))?;
        let mut total = 0usize;
        while let Some(count) = runs.next(reader)? {
            total = total.saturating_add(count);
            if matches!(wanted, Layout::Fixed(length) if total > length) {
                break;
            }
            collector.reserve(count, reader.context())?;
            match collector.bulk_size(reader.depth_left()) {
                Some(size) if is_bare && step.identical => collector.bulk(reader.take(count.saturating_mul(size))?),
                Some(size @ 8..=WIDENED_BYTES) if is_bare && step.only_widens => {
                    widen(reader.take(count.saturating_mul(size / 2))?, size, collector);
                }
                _ => {
                    let is_inline = reads_inline(step);
                    collector.items(count, PlannedFeed { reader, visit, places: runs.places(), is_inline })?;
                }
            }
        }
        wanted.check_len(total).map_err(|error| error.at(offset))
    }

    #[inline(never)]
    pub(super) fn only_element(self, link: &Link, collector: &mut impl Collect<'de>) -> Result<()> {
        let Self { reader, visit, place } = self;
        reader.context().check_stack()?;
        collector.reserve(1, reader.context())?;
        collector.items(1, OnlyElement { reader, plan: visit.plan, link, place })
    }

    pub(super) fn entries(
        self,
        key: &Link,
        value: &Link,
        layout: Layout,
        collector: &mut impl CollectEntries<'de>,
    ) -> Result<()> {
        let Self { reader, visit: &mut Visit { plan, .. }, place } = self;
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
        let Self { reader, visit: &mut Visit { plan, step, .. }, .. } = self;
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

/// Whether an element that is not null can be a [`Planned`] input. An identical one has its own code, but
/// for a real number the call to that costs more than it saves.
#[cfg_attr(not(debug_assertions), inline(always))]
fn reads_inline(step: &Step) -> bool {
    if step.identical {
        return matches!(step.from.form, Form::Varint | Form::SignedVarint | Form::U8 | Form::I8 | Form::F32);
    }
    has_same_outline(step)
}

/// Decides once for the whole array what [`run`] decides for each value.
struct PlannedFeed<'a, 'p, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    visit: &'a mut Visit<'p, 'r>,
    places: Places,
    is_inline: bool,
}

impl<'de> Feed<'de> for PlannedFeed<'_, '_, '_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next<T: Target<'de>>(&mut self, target: T) -> Result<T::Output> {
        let place = self.places.next(self.reader)?;
        let output = if self.is_inline && place != Place::Null {
            target.run(Planned { reader: self.reader, visit: self.visit, place })
        } else {
            run(self.reader, self.visit.plan, self.visit.link, place, target)
        };
        match output {
            Ok(output) => Ok(output),
            Err(error) => Err(error.in_item(self.places.index())),
        }
    }
}

/// A value that is read as an array of one.
struct OnlyElement<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    plan: &'a Plan,
    link: &'a Link,
    place: Place,
}

impl<'de> Feed<'de> for OnlyElement<'_, '_, 'de> {
    #[inline]
    fn next<T: Target<'de>>(&mut self, target: T) -> Result<T::Output> {
        run(self.reader, self.plan, self.link, self.place, target).map_err(|error| error.in_item(0))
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
