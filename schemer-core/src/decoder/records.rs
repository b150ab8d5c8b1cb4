//! What the readers of files need from a decoder.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::marker::PhantomData;

use super::{Decoder, Route};
use crate::codec::input::{Feed, Reuse, Target};
use crate::codec::large::{At, is_large};
use crate::codec::list::{Collector, Store};
use crate::codec::style::{InColumns, Natural};
use crate::read::column::{read_own, read_planned};
use crate::read::row::Row;
use crate::read::value::{NewElements, NewValue};
use crate::wire::build::reserve;
use crate::wire::in_place::push_in_place;
use crate::wire::{Layout, Place, Reader};
use crate::{Decode, Options, Result};

impl<T> Decoder<T> {
    /// The same decoder under another type's name. It must be given back its own before it reads.
    pub(crate) fn cast<U>(&self) -> Decoder<U> {
        Decoder { plan: Arc::clone(&self.plan), options: self.options.clone(), route: self.route, _target: PhantomData }
    }

    /// Whether the bytes are the type's own.
    pub(crate) fn is_own(&self) -> bool {
        self.route == Route::Own
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    #[cfg(feature = "tools")]
    pub(crate) fn plan(&self) -> &crate::plan::Plan {
        &self.plan
    }

    /// Passes one record to a target that has the reader's schema.
    #[inline]
    pub(crate) fn read_with<'de, G: Target<'de>>(&self, reader: &mut Reader<'_, 'de>, target: G) -> Result<G::Output> {
        if self.is_own() { target.run(Row::alone(reader)) } else { self.run(reader, target) }
    }
}

impl<'de, T: Decode<'de>> Decoder<T> {
    /// Appends one record. A large one does not pass through this function's frame.
    pub(crate) fn read_onto(&self, reader: &mut Reader<'_, 'de>, out: &mut Vec<T>) -> Result<()> {
        reserve(out, 1)?;
        if const { is_large::<T>() } {
            return push_in_place(out, |place| self.run(reader, At::<T, Natural>::new(place)));
        }
        self.read(reader).map(|record| out.push(record))
    }

    /// Overwrites one record, which is not a `Value`.
    #[inline]
    pub(crate) fn overwrite(&self, reader: &mut Reader<'_, 'de>, record: &mut T) -> Result<()> {
        self.read_with(reader, Reuse::<T, Natural>::new(record))
    }

    /// Overwrites `records`, which are not `Value`s, with the elements of an array by column.
    pub(crate) fn overwrite_columns(&self, reader: &mut Reader<'_, 'de>, records: &mut Vec<T>) -> Result<()> {
        let mut store = Overwritten { records, filled: 0 };
        let mut collector = Collector::<_, T, InColumns<Natural>>::new(&mut store);
        read_planned(reader, Place::Plain, &self.plan, &self.plan.root, &mut collector)?;
        store.records.truncate(store.filled);
        Ok(())
    }

    /// Appends the elements of an array by column, each of which is in the writer's schema.
    pub(crate) fn read_columns(&self, reader: &mut Reader<'_, 'de>, out: &mut Vec<T>) -> Result<()> {
        let plan = &*self.plan;
        let (Route::Dynamic | Route::Converted, Some(from_value)) = (self.route, T::FROM_VALUE) else {
            let mut collector = Collector::<_, T, InColumns<Natural>>::new(out);
            return read_planned(reader, Place::Plain, plan, &plan.root, &mut collector);
        };
        let schema = if self.route == Route::Dynamic { &plan.writer } else { &plan.reader };
        let mut values = Vec::new();
        let mut elements =
            NewElements::<true> { element: NewValue::root(schema), layout: Layout::Columns, values: &mut values };
        if self.route == Route::Dynamic {
            read_own(reader, Place::Plain, &mut elements)?;
        } else {
            read_planned(reader, Place::Plain, plan, &plan.root, &mut elements)?;
        }
        out.extend(values.into_iter().map(from_value));
        Ok(())
    }
}

/// Overwrites the records that a vector has, then appends.
struct Overwritten<'a, T> {
    records: &'a mut Vec<T>,
    filled: usize,
}

impl<'de, T: Decode<'de>> Store<'de, T, Natural> for Overwritten<'_, T> {
    const FILLS_IN_PLACE: bool = true;

    fn reserve(&mut self, count: usize) -> Result<()> {
        reserve(self.records, count.saturating_sub(self.records.len() - self.filled))
    }

    fn fill(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        let reused = count.min(self.records.len() - self.filled);
        for record in &mut self.records[self.filled..][..reused] {
            feed.next(Reuse::<T, Natural>::new(record))?;
        }
        self.filled += count;
        Store::<T, Natural>::fill(self.records, count - reused, feed)
    }
}
