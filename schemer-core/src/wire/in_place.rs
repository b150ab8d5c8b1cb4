//! Initialising memory piece by piece, so that a value is built where it will stay.

#![allow(unsafe_code)]

use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::sync::Arc;
use core::marker::PhantomData;
use core::mem::{MaybeUninit, forget};

use super::Plain;
use crate::Result;
use crate::error::mismatch;

/// Proof that a place holds a `T`. It owns the value: dropping it drops that, and
/// [`keep`](Self::keep) leaves it to whoever owns the place.
pub struct Filled<'p, T>(&'p mut T);

impl<'p, T> Filled<'p, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(place: &'p mut MaybeUninit<T>, value: T) -> Self {
        Self(place.write(value))
    }

    /// Has `fill` fill a place, and makes sure that its proof is for that very place.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn by(
        place: &'p mut MaybeUninit<T>,
        fill: impl FnOnce(&'p mut MaybeUninit<T>) -> Result<Self>,
    ) -> Result<Self> {
        let address = place.as_ptr();
        fill(place).map(|filled| filled.at(address))
    }

    /// Makes sure that this is the proof for the place at `address`. Only a hand-written impl can fail that.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn at(self, address: *const T) -> Self {
        if !core::ptr::eq(address, self.0) {
            another_place();
        }
        self
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn keep(self) {
        forget(self);
    }

    /// Moves the value out, and leaves its place empty.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take(self) -> T {
        let value = core::ptr::from_mut(self.0);
        forget(self);
        // SAFETY: the value is initialised, and neither its place nor this proof will drop it.
        unsafe { value.read() }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn get_mut(&mut self) -> &mut T {
        self.0
    }
}

impl<T> Drop for Filled<'_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        // SAFETY: the value is initialised, and its place does not drop it.
        unsafe { core::ptr::drop_in_place(self.0) };
    }
}

#[cold]
#[inline(never)]
fn another_place() -> ! {
    panic!("a type filled another place than it was given")
}

/// A pointer that owns a value on the heap.
pub trait NewInPlace<T>: Sized {
    fn new_in_place(fill: impl FnOnce(&mut MaybeUninit<T>) -> Result<Filled<'_, T>>) -> Result<Self>;
}

macro_rules! pointers {
    ($($pointer:ident: $get_mut:expr),*) => {$(
        impl<T> NewInPlace<T> for $pointer<T> {
            fn new_in_place(fill: impl FnOnce(&mut MaybeUninit<T>) -> Result<Filled<'_, T>>) -> Result<Self> {
                let get_mut: fn(&mut $pointer<MaybeUninit<T>>) -> Option<&mut MaybeUninit<T>> = $get_mut;
                let mut pointer = Self::new_uninit();
                Filled::by(get_mut(&mut pointer).ok_or_else(mismatch)?, fill)?.keep();
                // SAFETY: the value has just been filled in.
                Ok(unsafe { pointer.assume_init() })
            }
        }
    )*};
}

pointers!(Box: |pointer| Some(&mut **pointer), Rc: Rc::get_mut, Arc: Arc::get_mut);

/// Appends a value to a vector that has room for it.
#[cfg(feature = "file")]
pub fn push_in_place<T>(
    values: &mut alloc::vec::Vec<T>,
    fill: impl FnOnce(&mut MaybeUninit<T>) -> Result<Filled<'_, T>>,
) -> Result<()> {
    Filled::by(values.spare_capacity_mut().first_mut().ok_or_else(mismatch)?, fill)?.keep();
    // SAFETY: the first spare place has just been filled.
    unsafe { values.set_len(values.len() + 1) };
    Ok(())
}

/// The place of a struct, whose fields are filled one by one.
pub struct StructPlace<'p, T>(*mut T, PhantomData<&'p mut MaybeUninit<T>>);

impl<'p, T> StructPlace<'p, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(place: &'p mut MaybeUninit<T>) -> Self {
        Self(place.as_mut_ptr(), PhantomData)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn start(&self) -> *mut u8 {
        self.0.cast()
    }

    /// # Safety
    /// `T` must have an aligned field of type `F` at `offset`, whose place is asked for only once.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[expect(clippy::mut_from_ref, reason = "the fields are in use at once, and do not overlap")]
    pub unsafe fn field<F>(&self, offset: usize) -> &mut MaybeUninit<F> {
        // SAFETY: the caller says that this is a field, and that nothing else refers to it.
        unsafe { &mut *self.0.byte_add(offset).cast() }
    }

    /// # Safety
    /// Every field must have been filled and kept, and any values of them must make a valid `T`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn finish(self) -> Filled<'p, T> {
        // SAFETY: the caller says that the struct is initialised.
        Filled(unsafe { &mut *self.0 })
    }
}

/// The place of an array whose first `len` elements are initialised. Dropping it drops just those.
pub struct ArrayPlace<'p, T, const N: usize> {
    start: *mut T,
    len: usize,
    _place: PhantomData<&'p mut MaybeUninit<[T; N]>>,
}

impl<'p, T, const N: usize> ArrayPlace<'p, T, N> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(place: &'p mut MaybeUninit<[T; N]>) -> Self {
        Self { start: place.as_mut_ptr().cast(), len: 0, _place: PhantomData }
    }

    /// Fills the next element.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, fill: impl FnOnce(&mut MaybeUninit<T>) -> Result<Filled<'_, T>>) -> Result<()> {
        if self.len == N {
            return Err(mismatch());
        }
        // SAFETY: the element lies inside the array, and nothing else refers to it.
        Filled::by(unsafe { &mut *self.start.add(self.len).cast() }, fill)?.keep();
        self.len += 1;
        Ok(())
    }

    /// Fills as many elements as `bytes` encode and there is room for, if they are plain.
    #[inline]
    pub fn extend(&mut self, plain: Plain<T>, bytes: &[u8]) {
        if !plain.holds_within(usize::MAX) {
            return;
        }
        let count = (bytes.len() / size_of::<T>()).min(N - self.len);
        // SAFETY: both sides hold `count` values, and the proof says that any bytes are a valid `T`.
        unsafe {
            let end = self.start.add(self.len).cast::<u8>();
            core::ptr::copy_nonoverlapping(bytes.as_ptr(), end, count * size_of::<T>());
        }
        self.len += count;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn finish(self) -> Result<Filled<'p, [T; N]>> {
        if self.len < N {
            return Err(mismatch());
        }
        let array = self.start.cast();
        forget(self);
        // SAFETY: all `N` elements are initialised, and only the result will drop them.
        Ok(Filled(unsafe { &mut *array }))
    }
}

impl<T, const N: usize> Drop for ArrayPlace<'_, T, N> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the first `len` elements are initialised, and are not used again.
        unsafe { core::ptr::slice_from_raw_parts_mut(self.start, self.len).drop_in_place() };
    }
}
