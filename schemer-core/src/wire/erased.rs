//! A value and the function for it, as a `dyn` would be. It has no vtable, which would add to the size of every type.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::ptr::NonNull;

use super::{Reader, Writer};
use crate::Result;

/// Something that writes itself.
pub trait Writes {
    fn write(&self, writer: &mut Writer<'_>) -> Result<()>;
}

/// Invariant: `value` is a shared reference that lives for `'a`, to the type that `write` was made for.
pub struct AnyWrites<'a> {
    value: NonNull<()>,
    write: unsafe fn(NonNull<()>, &mut Writer<'_>) -> Result<()>,
    _value: PhantomData<&'a ()>,
}

impl<'a> AnyWrites<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new<T: Writes>(value: &'a T) -> Self {
        /// # Safety
        /// `value` must be a live `&T`.
        unsafe fn write<T: Writes>(value: NonNull<()>, writer: &mut Writer<'_>) -> Result<()> {
            // SAFETY: the caller says so.
            unsafe { value.cast::<T>().as_ref() }.write(writer)
        }
        Self { value: NonNull::from(value).cast(), write: write::<T>, _value: PhantomData }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn write(self, writer: &mut Writer<'_>) -> Result<()> {
        // SAFETY: by the invariant.
        unsafe { (self.write)(self.value, writer) }
    }
}

/// Something that fills itself.
pub trait Reads<'de> {
    fn read(&mut self, reader: &mut Reader<'_, 'de>) -> Result<()>;
}

/// Invariant: `place` is a mutable reference that lives for `'a`, to the type that `read` was made for.
pub struct AnyReads<'a, 'de> {
    place: NonNull<()>,
    read: unsafe fn(NonNull<()>, &mut Reader<'_, 'de>) -> Result<()>,
    _place: PhantomData<&'a mut ()>,
}

impl<'a, 'de> AnyReads<'a, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new<T: Reads<'de>>(place: &'a mut T) -> Self {
        /// # Safety
        /// `place` must be a live `&mut T`.
        unsafe fn read<'de, T: Reads<'de>>(place: NonNull<()>, reader: &mut Reader<'_, 'de>) -> Result<()> {
            // SAFETY: the caller says so.
            unsafe { place.cast::<T>().as_mut() }.read(reader)
        }
        Self { place: NonNull::from(place).cast(), read: read::<T>, _place: PhantomData }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read(self, reader: &mut Reader<'_, 'de>) -> Result<()> {
        // SAFETY: by the invariant.
        unsafe { (self.read)(self.place, reader) }
    }
}
