//! Reading several rows of a column at once.

use alloc::vec::Vec;
use core::mem::needs_drop;

use super::cell::{Cell, Resolution};
use super::tree::Column;
use crate::Result;
use crate::codec::Read;
use crate::codec::large::At;
use crate::codec::parts::many::{self, Batch, Places, batch_len};
use crate::wire::Context;
use crate::wire::build::append;

/// With fewer rows than this, starting a loop for each field costs more than it saves.
const FEWEST_ROWS: usize = 24;

/// The rows of a column from `row` on.
pub struct CellBatch<'a, 'de, R> {
    pub column: &'a mut Column<'de>,
    pub row: usize,
    pub context: &'a Context<'a, 'de>,
    pub resolution: R,
}

impl<'de, R: Resolution> CellBatch<'_, 'de, R> {
    /// Appends `count` rows, which begin at the index `first` of their array. It gives nothing, and reads
    /// nothing, if they are better read one by one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn append<T: Read<'de, S>, S>(self, values: &mut Vec<T>, first: usize, count: usize) -> Option<Result<()>> {
        if let Some(make) = T::FROM_LANE {
            append(values, self.column.lanes(size_of::<T>(), self.row, count)?.map(make));
            return Some(Ok(()));
        }
        if const { needs_drop::<T>() || !T::BUILDS_BY_PARTS && T::FROM_LENT.is_none() } || count < FEWEST_ROWS {
            return None;
        }
        Some(self.append_in_batches::<T, S>(values, first, count))
    }

    #[inline(never)]
    fn append_in_batches<T: Read<'de, S>, S>(self, values: &mut Vec<T>, first: usize, count: usize) -> Result<()> {
        (0..count).step_by(batch_len::<T>()).try_for_each(|done| {
            let batch = CellBatch { column: &mut *self.column, row: self.row.wrapping_add(done), ..self };
            many::append::<T, S>(values, first + done, batch_len::<T>().min(count - done), batch)
        })
    }
}

impl<'de, R: Resolution> Batch<'de> for CellBatch<'_, 'de, R> {
    #[inline]
    fn fill<T: Read<'de, S>, S>(&mut self, places: &mut Places<'_, T>) -> Result<()> {
        fill::<T, S>(self.column, self.row, self.context, self.resolution, places)
    }

    #[inline]
    fn has_fields(&self, count: usize) -> bool {
        !self.column.is_deferred && self.column.children.len() >= count
    }

    #[inline]
    fn is_absent(&self, index: usize) -> bool {
        self.column.children[index].is_absent
    }

    #[inline]
    fn field(&mut self, index: usize) -> impl Batch<'de> {
        CellBatch { column: &mut self.column.children[index], ..*self }
    }
}

/// One copy serves every field of a type. The column is an argument of its own, so that the compiler knows
/// that filling a place leaves it as it is.
#[inline(never)]
fn fill<'de, T: Read<'de, S>, S>(
    column: &mut Column<'de>,
    first: usize,
    context: &Context<'_, 'de>,
    resolution: impl Resolution,
    places: &mut Places<'_, T>,
) -> Result<()> {
    if let Some(make) = T::FROM_LANE
        && let Some(lanes) = column.lanes(size_of::<T>(), first, places.count())
    {
        places.extend(lanes.map(make));
        return Ok(());
    }
    if let Some(make) = T::FROM_LENT {
        if let Some(texts) = column.texts.lend_uncut(first, places.count()) {
            places.extend(texts.map(make));
            return Ok(());
        }
        if let Some(texts) = column.texts.cut().lend_all(first, places.count()) {
            places.extend(texts.map(make));
            return Ok(());
        }
    }
    places.fill_each(
        #[cfg_attr(not(debug_assertions), inline(always))]
        |index, place| {
            let cell = Cell { column: &mut *column, row: first.wrapping_add(index), context, resolution };
            Resolution::run(cell, At::<T, S>::new(place))
        },
    )
}
