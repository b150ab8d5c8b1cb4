//! Building many structs from columns, a field at a time.
//!
//! A loop over one column keeps its cursors in registers and checks its bounds once. A loop over rows
//! has to load and check them for every cell. Only types without a drop are built this way. The others
//! allocate, and memory is quicker to free if it was taken in the order of the rows.

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::mem::{MaybeUninit, needs_drop};

use super::{PartVisitor, Parts, WithParts, has_plain_fields};
use crate::codec::{Read, large};
use crate::error::mismatch;
use crate::wire::in_place::Filled;
use crate::{Result, UnknownFields};

/// A few rows of one column.
pub trait Batch<'de> {
    /// Fills all the places, one after another.
    fn fill<T: Read<'de, S>, S>(&mut self, places: &mut Places<'_, T>) -> Result<()>;
    /// Whether it is best read by [`field`](Self::field), as objects of `count` fields.
    fn has_fields(&self, count: usize) -> bool;
    fn is_absent(&self, index: usize) -> bool;
    fn field(&mut self, index: usize) -> impl Batch<'de>;
}

/// The places of one field in several rows.
///
/// Invariant: there are `count` places, `stride` bytes apart, and the first `filled` are initialised.
pub struct Places<'p, T> {
    start: *mut u8,
    stride: usize,
    count: usize,
    filled: usize,
    /// The row of an error, if that is not the first that is unfilled.
    failed_row: Option<usize>,
    _places: PhantomData<&'p mut MaybeUninit<T>>,
}

impl<T> Places<'_, T> {
    /// # Safety
    /// There must be `count` aligned places for a `T`, `stride` bytes apart, that nothing else refers to.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn new(start: *mut u8, stride: usize, count: usize) -> Self {
        Self { start, stride, count, filled: 0, failed_row: None, _places: PhantomData }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn count(&self) -> usize {
        self.count
    }

    /// Has `fill` fill each place that is left. It is given the place's index.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fill_each(
        &mut self,
        mut fill: impl FnMut(usize, &mut MaybeUninit<T>) -> Result<Filled<'_, T>>,
    ) -> Result<()> {
        let Self { start, stride, count, .. } = *self;
        for index in self.filled..count {
            // SAFETY: this is one of the places, and it is still empty.
            let place = unsafe { &mut *start.add(index * stride).cast() };
            Filled::by(
                place,
                #[cfg_attr(not(debug_assertions), inline(always))]
                |place| fill(index, place),
            )?
            .keep();
            self.filled = index + 1;
        }
        Ok(())
    }

    /// Fills the places that are left, as far as there are values.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn extend(&mut self, values: impl Iterator<Item = T>) {
        let Self { start, stride, count, mut filled, .. } = *self;
        for (index, value) in (filled..count).zip(values) {
            // SAFETY: this is one of the places, and it is still empty.
            unsafe { start.add(index * stride).cast::<T>().write(value) };
            filled = index + 1;
        }
        self.filled = filled;
    }

    /// Makes sure that all the places were filled. Otherwise it notes the row at fault.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish(self, filling: Result<()>, failed_row: &mut Option<usize>) -> Result<()> {
        if filling.is_ok() && self.filled == self.count {
            return Ok(());
        }
        *failed_row = Some(self.failed_row.unwrap_or(self.filled));
        Err(filling.err().unwrap_or_else(mismatch))
    }
}

/// How many rows are built together: few enough to stay in the nearest cache from one field to the next.
pub const fn batch_len<T>() -> usize {
    match size_of::<T>() {
        ..=32 => 256,
        33..=512 => 128,
        _ => 32,
    }
}

/// Appends a batch of `count` rows to a vector that has room for them. They begin at the index `first`.
#[inline]
pub fn append<'de, T: Read<'de, S>, S>(
    values: &mut Vec<T>,
    first: usize,
    count: usize,
    mut batch: impl Batch<'de>,
) -> Result<()> {
    debug_assert!(!needs_drop::<T>(), "an error would leak what has been built");
    let room = values.spare_capacity_mut().get_mut(..count).ok_or_else(mismatch)?;
    // SAFETY: these are the places of `room`.
    let mut places = unsafe { Places::new(room.as_mut_ptr().cast(), size_of::<T>(), count) };
    let filling = fill::<T, S>(&mut batch, &mut places);
    let mut failed_row = None;
    places.finish(filling, &mut failed_row).map_err(|error| error.in_item(first + failed_row.unwrap_or(0)))?;
    // SAFETY: all of `room` has been filled.
    unsafe { values.set_len(values.len() + count) };
    Ok(())
}

#[inline]
fn fill<'de, T: Read<'de, S>, S>(batch: &mut impl Batch<'de>, places: &mut Places<'_, T>) -> Result<()> {
    T::with_parts(ByField { batch, places })?;
    if places.filled == places.count { Ok(()) } else { batch.fill::<T, S>(places) }
}

/// Fills empty places by field, or leaves them empty if the type or the column does not allow that.
struct ByField<'a, 'p, B, T> {
    batch: &'a mut B,
    places: &'a mut Places<'p, T>,
}

impl<'de, B: Batch<'de>, T> WithParts<'de, T> for ByField<'_, '_, B, T> {
    #[inline]
    fn run(self) -> Result<()>
    where
        T: Parts<'de>,
    {
        if const { !has_plain_fields::<T>() } || !self.batch.has_fields(T::SHAPE.field_count) {
            return Ok(());
        }
        let Places { start, stride, count, .. } = *self.places;

        let failed_row = &mut self.places.failed_row;
        <T as Parts>::visit(&mut BuildMany { batch: self.batch, start, stride, count, failed_row })?;

        // By the contract of `Parts`, every field of every row has been filled.
        self.places.filled = count;
        Ok(())
    }
}

struct BuildMany<'a, B> {
    batch: &'a mut B,
    start: *mut u8,
    stride: usize,
    count: usize,
    failed_row: &'a mut Option<usize>,
}

impl<B> BuildMany<'_, B> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<F>(&mut self, offset: usize, fill: impl FnOnce(&mut B, &mut Places<'_, F>) -> Result<()>) -> Result<()> {
        // SAFETY: by the contract of `Parts`, this is a field of each row, and is asked for only once.
        let mut places = unsafe { Places::new(self.start.wrapping_add(offset), self.stride, self.count) };
        let filling = fill(self.batch, &mut places);
        places.finish(filling, self.failed_row)
    }
}

impl<'de, B: Batch<'de>> PartVisitor<'de> for BuildMany<'_, B> {
    #[inline]
    fn is_due(&self, _: usize) -> bool {
        true
    }

    #[inline]
    fn is_absent(&self, index: usize) -> bool {
        self.batch.is_absent(index)
    }

    #[inline]
    fn stored<F: Read<'de, S>, S>(&mut self, offset: usize, index: usize, name: &str) -> Result<()> {
        self.field(offset, |batch, places| fill::<F, S>(&mut batch.field(index), places))
            .map_err(|error| error.in_field(name))
    }

    #[inline]
    fn supplied<F, Whole>(&mut self, offset: usize, _: bool, make: impl Fn() -> F) -> Result<()> {
        self.field(offset, |_, places| places.fill_each(|_, place| large::fill_with::<Whole, F>(place, || Ok(make()))))
    }

    fn unknown<F>(&mut self, _: usize, _: fn(UnknownFields) -> F) -> Result<()> {
        Err(mismatch())
    }

    fn flattened<F>(&mut self, _: usize, _: usize) -> Result<()> {
        Err(mismatch())
    }
}
