//! What the readers of files need from a decoder.

use alloc::vec::Vec;

use super::{Decoder, Route};
use crate::codec::large::{At, is_large};
use crate::codec::list::Collector;
use crate::codec::style::{InColumns, Natural};
use crate::read::column::{read_own, read_planned};
use crate::read::value::{NewElements, NewValue};
use crate::wire::build::reserve;
use crate::wire::in_place::push_in_place;
use crate::wire::{Layout, Place, Reader};
use crate::{Options, Result, Schemer};

impl<T: Schemer> Decoder<T> {
    /// Whether the bytes are the type's own.
    pub(crate) fn is_own(&self) -> bool {
        self.route == Route::Own
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// Appends one record. A large one does not pass through this function's frame.
    pub(crate) fn read_onto(&self, reader: &mut Reader<'_, '_>, out: &mut Vec<T>) -> Result<()> {
        reserve(out, 1)?;
        if const { is_large::<T>() } {
            return push_in_place(out, |place| self.run(reader, At::<T, Natural>::new(place)));
        }
        self.read(reader).map(|record| out.push(record))
    }

    /// Appends the elements of an array by column, each of which is in the writer's schema.
    pub(crate) fn read_columns(&self, reader: &mut Reader<'_, '_>, out: &mut Vec<T>) -> Result<()> {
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
