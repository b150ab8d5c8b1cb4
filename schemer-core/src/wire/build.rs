//! Building values where they will stay.

#![allow(unsafe_code)]

use alloc::vec::Vec;
use core::mem::{ManuallyDrop, MaybeUninit};

use crate::Result;
use crate::error::out_of_memory;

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
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(values: &'a mut Vec<T>, count: usize) -> Self {
        values.reserve(count);
        Self { start: values.as_mut_ptr(), len: values.len(), end: values.len() + count, values }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_full(&self) -> bool {
        self.len >= self.end
    }

    /// Appends what `make` gives, unless it is full. The value can be built where it will stay.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push_with(&mut self, make: impl FnOnce() -> Result<T>) -> Result<()> {
        if !self.is_full() {
            // SAFETY: there is room for this value, and `make` cannot reach the vector.
            unsafe { self.start.add(self.len).write(make()?) };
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
    let mut filling = Filling::new(values, count);
    #[expect(clippy::redundant_closure, reason = "passed by name, it is called through a shim that is not inlined")]
    while !filling.is_full() {
        filling.push_with(
            #[cfg_attr(not(debug_assertions), inline(always))]
            || make(),
        )?;
    }
    Ok(())
}

/// An array whose first `len` elements are initialised. Dropping it drops just those.
pub struct PartialArray<T, const N: usize> {
    items: [MaybeUninit<T>; N],
    len: usize,
}

impl<T, const N: usize> PartialArray<T, N> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn new() -> Self {
        Self { items: [const { MaybeUninit::uninit() }; N], len: 0 }
    }

    /// Returns false, and drops the item, if the array is full.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, item: T) -> bool {
        let Some(slot) = self.items.get_mut(self.len) else {
            return false;
        };
        slot.write(item);
        self.len += 1;
        true
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn finish(self) -> Option<[T; N]> {
        if self.len < N {
            return None;
        }
        let this = ManuallyDrop::new(self);
        // SAFETY: all `N` elements are initialised, and `this` will not drop them.
        Some(unsafe { this.items.as_ptr().cast::<[T; N]>().read() })
    }
}

impl<T, const N: usize> Drop for PartialArray<T, N> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        let built = core::ptr::slice_from_raw_parts_mut(self.items.as_mut_ptr().cast::<T>(), self.len);
        // SAFETY: the first `len` elements are initialised, and are not used again.
        unsafe { built.drop_in_place() };
    }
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
