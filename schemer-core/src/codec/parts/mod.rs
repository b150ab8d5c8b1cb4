//! Reading a struct field by field, straight into its memory.
//!
//! A struct lists where its fields lie once. Visitors then build one value, overwrite one, drop a
//! half-built one, or build [many](many) a field at a time.

#![allow(unsafe_code)]

pub mod many;

use core::marker::PhantomData;
use core::mem::{MaybeUninit, forget, needs_drop};

use super::input::{Fields, Input};
use super::record::Record;
use super::style::Natural;
use super::{Read, flatten, large};
use crate::wire::in_place::{Filled, StructPlace};
use crate::{Result, UnknownFields};

/// The fields of a struct, in the order that they are read.
///
/// # Safety
/// Unless the visitor fails, `visit` must show it each field of `Self` exactly once, with its own type
/// and its offset, which must be aligned. The order must always be the same, and it must stop at an
/// error and return it. Any values of the fields must make a valid `Self`.
pub unsafe trait Parts<'de>: Record<0> {
    fn visit<V: PartVisitor<'de>>(visitor: &mut V) -> Result<()>;
}

/// The visitors are private to this module, and go only to [`Parts::visit`]. That is why they may trust
/// `offset`. Each `index` is the field's in the schema.
pub trait PartVisitor<'de> {
    fn is_absent(&self, index: usize) -> bool;
    fn stored<F: Read<'de, S>, S>(&mut self, offset: usize, index: usize, name: &str) -> Result<()>;
    /// A field that is not read. `Whole` is the largest type that `make` builds. One that is `kept` stays
    /// as it is when the struct is overwritten.
    fn supplied<F, Whole>(&mut self, offset: usize, kept: bool, make: impl Fn() -> F) -> Result<()>;
    fn unknown<F>(&mut self, offset: usize, keep: fn(UnknownFields) -> F) -> Result<()>;
    /// A struct whose fields stand among these, from the index `first` on.
    fn flattened<F: Read<'de>>(&mut self, offset: usize, first: usize) -> Result<()>;
}

/// Something to do with a `T`, if it turns out to have [`Parts`].
pub trait WithParts<'de, T> {
    fn run(self) -> Result<()>
    where
        T: Parts<'de>;
}

/// The `read_at` of a struct.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn read_at<'de, T: Parts<'de> + Read<'de>>(
    place: &mut MaybeUninit<T>,
    mut input: impl Input<'de>,
) -> Result<Filled<'_, T>> {
    if const { T::PLAIN.holds_within(usize::MAX) }
        && let Some(bytes) = input.plain::<T, Natural>()
    {
        return T::PLAIN.fill(place, bytes);
    }
    let mut fields = input.object(T::SHAPE)?;
    let place = StructPlace::new(place);
    let mut partial = Partial::<T> { start: place.start(), to_drop: 0, _type: PhantomData };
    <T as Parts>::visit(&mut Build { fields: &mut fields, start: partial.start, to_drop: &mut partial.to_drop })?;
    fields.end()?;
    forget(partial);
    // SAFETY: by the contract of `Parts`, every field has been filled and kept.
    Ok(unsafe { place.finish() })
}

/// The `read_into` of a struct.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn read_into<'de, T: Parts<'de>>(this: &mut T, input: impl Input<'de>) -> Result<()> {
    let mut fields = input.object(T::SHAPE)?;
    <T as Parts>::visit(&mut Overwrite { fields: &mut fields, start: core::ptr::from_mut(this).cast() })?;
    fields.end()
}

/// A struct that is being built. Dropping this drops the fields that it has so far. One guard for the whole
/// struct makes far less code than one for each field.
///
/// Invariant: `start` is the place of a `T`. Of its fields that need a drop, the first `to_drop` are initialised.
struct Partial<'de, T: Parts<'de>> {
    start: *mut u8,
    to_drop: usize,
    _type: PhantomData<(&'de (), T)>,
}

impl<'de, T: Parts<'de>> Drop for Partial<'de, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        #[cold]
        #[inline(never)]
        fn drop_first<'de, T: Parts<'de>>(start: *mut u8, left: usize) {
            // This visitor never fails.
            let _ = <T as Parts>::visit(&mut DropFirst { start, left });
        }
        if const { needs_drop::<T>() } {
            drop_first::<T>(self.start, self.to_drop);
        }
    }
}

struct DropFirst {
    start: *mut u8,
    left: usize,
}

impl DropFirst {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<F>(&mut self, offset: usize) -> Result<()> {
        if const { needs_drop::<F>() } && self.left > 0 {
            self.left -= 1;
            // SAFETY: by the invariant of `Partial`, this field is initialised. It is not used again.
            unsafe { self.start.add(offset).cast::<F>().drop_in_place() };
        }
        Ok(())
    }
}

impl<'de> PartVisitor<'de> for DropFirst {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_absent(&self, _: usize) -> bool {
        false
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn stored<F, S>(&mut self, offset: usize, _: usize, _: &str) -> Result<()> {
        self.field::<F>(offset)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn supplied<F, Whole>(&mut self, offset: usize, _: bool, _: impl Fn() -> F) -> Result<()> {
        self.field::<F>(offset)
    }

    fn unknown<F>(&mut self, offset: usize, _: fn(UnknownFields) -> F) -> Result<()> {
        self.field::<F>(offset)
    }

    fn flattened<F>(&mut self, offset: usize, _: usize) -> Result<()> {
        self.field::<F>(offset)
    }
}

struct Build<'a, I> {
    fields: &'a mut I,
    start: *mut u8,
    to_drop: &'a mut usize,
}

impl<'a, I> Build<'a, I> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn place<F>(&self, offset: usize) -> &'a mut MaybeUninit<F> {
        // SAFETY: by the contract of `Parts`, this is the place of a field, and is asked for only once.
        unsafe { &mut *self.start.add(offset).cast() }
    }

    /// Each caller has made sure that the proof is for the field's own place.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn keep<F>(&mut self, filled: Result<Filled<'_, F>>) -> Result<()> {
        filled?.keep();
        *self.to_drop += usize::from(needs_drop::<F>());
        Ok(())
    }
}

impl<'de, I: Fields<'de>> PartVisitor<'de> for Build<'_, I> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_absent(&self, index: usize) -> bool {
        self.fields.is_absent(index)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn stored<F: Read<'de, S>, S>(&mut self, offset: usize, index: usize, name: &str) -> Result<()> {
        let filled = self.fields.field_at::<F, S>(index, name, self.place(offset));
        self.keep(filled)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn supplied<F, Whole>(&mut self, offset: usize, _: bool, make: impl Fn() -> F) -> Result<()> {
        self.keep(large::fill_with::<Whole, F>(self.place(offset), || Ok(make())))
    }

    #[inline]
    fn unknown<F>(&mut self, offset: usize, keep: fn(UnknownFields) -> F) -> Result<()> {
        let unknown = keep(self.fields.unknown()?);
        self.keep(Ok(Filled::new(self.place(offset), unknown)))
    }

    #[inline]
    fn flattened<F: Read<'de>>(&mut self, offset: usize, first: usize) -> Result<()> {
        let place = self.place::<F>(offset);
        let filled = flatten::read_at(self.fields, first, place);
        self.keep(filled)
    }
}

struct Overwrite<'a, I> {
    fields: &'a mut I,
    start: *mut u8,
}

impl<'a, I> Overwrite<'a, I> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn old<F>(&self, offset: usize) -> &'a mut F {
        // SAFETY: by the contract of `Parts`, this is a field of the struct, and is asked for only once.
        unsafe { &mut *self.start.add(offset).cast() }
    }
}

impl<'de, I: Fields<'de>> PartVisitor<'de> for Overwrite<'_, I> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_absent(&self, index: usize) -> bool {
        self.fields.is_absent(index)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn stored<F: Read<'de, S>, S>(&mut self, offset: usize, index: usize, name: &str) -> Result<()> {
        self.fields.field_into::<F, S>(index, name, self.old(offset))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn supplied<F, Whole>(&mut self, offset: usize, kept: bool, make: impl Fn() -> F) -> Result<()> {
        if kept { Ok(()) } else { large::assign::<Whole, F>(self.old(offset), || Ok(make())) }
    }

    #[inline]
    fn unknown<F>(&mut self, offset: usize, keep: fn(UnknownFields) -> F) -> Result<()> {
        self.fields.unknown().map(|unknown| *self.old(offset) = keep(unknown))
    }

    #[inline]
    fn flattened<F: Read<'de>>(&mut self, offset: usize, first: usize) -> Result<()> {
        let old = self.old::<F>(offset);
        flatten::read_into(self.fields, first, old)
    }
}
