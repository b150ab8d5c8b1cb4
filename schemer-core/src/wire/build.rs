//! Building values where they will stay.

#![allow(unsafe_code)]

use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::in_place::Filled;
use crate::Result;
use crate::error::{mismatch, out_of_memory};

/// An empty vector with room for exactly `count` values, or nothing if the system has none.
/// `Vec::try_reserve_exact` does the same, by a longer way that short lists notice.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn with_capacity<T>(count: usize) -> Option<Vec<T>> {
    let layout = core::alloc::Layout::array::<T>(count).ok()?;
    if layout.size() == 0 {
        return Some(Vec::new());
    }
    // SAFETY: the size is not zero, and the vector takes over a block that the global allocator
    // gave for exactly `count` values of `T`.
    unsafe {
        let block = alloc::alloc::alloc(layout);
        (!block.is_null()).then(|| Vec::from_raw_parts(block.cast(), 0, count))
    }
}

/// Fills the spare room of a vector, with its cursor in registers. Dropping it, after an error
/// or a panic too, gives the vector what has been built.
///
/// Invariant: `start` is the vector's, its first `len` values are initialised, and it has room for `end`.
pub struct Filling<'a, T> {
    values: &'a mut Vec<T>,
    start: *mut T,
    len: usize,
    end: usize,
}

impl<'a, T> Filling<'a, T> {
    /// Begins to append `count` values, for which room has been reserved.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(values: &'a mut Vec<T>, count: usize) -> Result<Self> {
        if values.capacity() - values.len() < count {
            return Err(mismatch());
        }
        Ok(Self { start: values.as_mut_ptr(), len: values.len(), end: values.len() + count, values })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_full(&self) -> bool {
        self.len >= self.end
    }

    /// Has `fill` fill the next place, unless it is full.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, fill: impl FnOnce(&mut MaybeUninit<T>) -> Result<Filled<'_, T>>) -> Result<()> {
        if !self.is_full() {
            // SAFETY: there is room for this value, and `fill` cannot reach the vector.
            Filled::by(unsafe { &mut *self.start.add(self.len).cast() }, fill)?.keep();
            self.len += 1;
        }
        Ok(())
    }
}

impl<T> Drop for Filling<'_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        // SAFETY: by the invariant.
        unsafe { self.values.set_len(self.len) };
    }
}

/// Appends what `make` gives, `count` times.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn extend_with<T>(values: &mut Vec<T>, count: usize, mut make: impl FnMut() -> Result<T>) -> Result<()> {
    values.reserve(count);
    let mut filling = Filling::new(values, count)?;
    while !filling.is_full() {
        filling.push(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |place| Ok(Filled::new(place, make()?)),
        )?;
    }

    Ok(())
}

/// Appends values that need no drop, which a panic would leak.
/// Unlike `Vec::extend`, it is sure to be inlined, and checks the room once.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn append<T>(list: &mut Vec<T>, values: impl ExactSizeIterator<Item = T>) {
    let count = values.len();
    list.reserve(count);
    let mut len = list.len();
    for (slot, value) in list.spare_capacity_mut()[..count].iter_mut().zip(values) {
        slot.write(value);
        len += 1;
    }
    // SAFETY: every place up to `len` has been filled.
    unsafe { list.set_len(len) };
}

/// Makes room in a vector without aborting when the system has none.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn reserve<T>(values: &mut Vec<T>, more: usize) -> Result<()> {
    if values.capacity() == 0 {
        *values = with_capacity(more).ok_or_else(out_of_memory)?;
    } else if values.capacity() - values.len() < more {
        values.try_reserve(more).map_err(|_| out_of_memory())?;
    }
    Ok(())
}
