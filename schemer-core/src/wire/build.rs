//! Building values where they will stay.

#![allow(unsafe_code)]

use alloc::vec::Vec;
use core::mem::{ManuallyDrop, MaybeUninit};

use crate::Result;

/// Appends what `make` gives. Unlike with `push`, the room is made first, so the compiler can
/// build the value in it and not on the stack.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn push_with<T>(values: &mut Vec<T>, make: impl FnOnce() -> Result<T>) -> Result<()> {
    values.reserve(1);
    let len = values.len();
    // SAFETY: there is room for one more value, and `make` cannot reach the vector. The length
    // grows only once the value has been written.
    unsafe {
        let slot = values.as_mut_ptr().add(len);
        slot.write(make()?);
        values.set_len(len + 1);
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
