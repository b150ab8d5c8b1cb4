//! Building values where they will stay.

#![allow(unsafe_code)]

use alloc::vec::Vec;
use core::mem::{ManuallyDrop, MaybeUninit};

use crate::Result;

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

/// Appends what `make` gives, `count` times, with no check of the capacity for each.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn extend_with<T>(
    values: &mut Vec<T>,
    count: usize,
    mut make: impl FnMut() -> Result<T>,
) -> Result<()> {
    /// Sets the length on the way out, so that an error or a panic drops what has been built.
    struct Progress<'a, T>(&'a mut Vec<T>, usize);

    impl<T> Drop for Progress<'_, T> {
        #[inline(always)]
        fn drop(&mut self) {
            // SAFETY: the loop below has initialised every value before this length.
            unsafe { self.0.set_len(self.1) };
        }
    }

    values.reserve(count);
    let (start, len) = (values.as_mut_ptr(), values.len());
    let mut progress = Progress(values, len);
    while progress.1 < len + count {
        // SAFETY: room for `count` more values was reserved, and `make` cannot reach the vector.
        unsafe { start.add(progress.1).write(make()?) };
        progress.1 += 1;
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
        Self {
            items: [const { MaybeUninit::uninit() }; N],
            len: 0,
        }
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
        let built =
            core::ptr::slice_from_raw_parts_mut(self.items.as_mut_ptr().cast::<T>(), self.len);
        // SAFETY: the first `len` elements are initialised, and are not used again.
        unsafe { built.drop_in_place() };
    }
}
