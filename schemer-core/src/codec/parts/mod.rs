//! Reading a struct field by field, straight into its memory.
//!
//! A struct lists where its fields lie once. Visitors then build one value, overwrite one, drop a
//! half-built one, or build [many](many) a field at a time.

#![allow(unsafe_code)]

pub mod many;

use core::hint::black_box;
use core::marker::PhantomData;
use core::mem::{MaybeUninit, forget, needs_drop};

use super::input::{Fields, Input};
use super::record::Record;
use super::style::Natural;
use super::{Read, flatten, large};
use crate::plan::FieldSet;
use crate::wire::in_place::{Filled, StructPlace};
use crate::{Result, UnknownFields};

/// The fields of a struct, in the order that they are read.
///
/// # Safety
/// For each field of `Self`, `visit` must ask the visitor whether it is due, always by the same index.
/// If it is, `visit` must show it the field exactly once, with its own type and its offset, which must
/// be aligned. The order must always be the same, and it must stop at an error and return it. Any
/// values of the fields must make a valid `Self`.
pub unsafe trait Parts<'de>: Record<0> {
    fn visit<V: PartVisitor<'de>>(visitor: &mut V) -> Result<()>;
}

/// The visitors are private to this module, and go only to [`Parts::visit`]. That is why they may trust
/// `offset`. Each `index` is the field's in the schema.
pub trait PartVisitor<'de> {
    /// A field that the schema lacks has the index `usize::MAX`.
    fn is_due(&self, index: usize) -> bool;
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
pub fn read_at<'de, T: Parts<'de> + Read<'de>, I: Input<'de>>(
    place: &mut MaybeUninit<T>,
    mut input: I,
) -> Result<Filled<'_, T>> {
    if const { T::PLAIN.holds_within(usize::MAX) }
        && let Some(bytes) = input.plain::<T, Natural>()
    {
        return T::PLAIN.fill(place, bytes);
    }
    let mut fields = input.object(T::SHAPE)?;
    let place = StructPlace::new(place);
    let start = place.start();
    if const { is_read_in_passes::<T, I::Fields>() } {
        let mut partial = Partial::<T, true>::new(start);
        while partial.done != FieldSet::ALL {
            // Otherwise the compiler works out each field's address before the loop, and has to store them all.
            let start = black_box(start);
            partial.due = fields.next_pass(partial.done).without(partial.done);
            <T as Parts>::visit(&mut Build {
                fields: &mut fields,
                start,
                due: partial.due,
                to_drop: &mut partial.to_drop,
            })?;
            partial.done = partial.done.with(partial.due);
            partial.to_drop = 0;
        }
        fields.end()?;
        forget(partial);
    } else {
        let mut partial = Partial::<T, false>::new(start);
        <T as Parts>::visit(&mut Build {
            fields: &mut fields,
            start,
            due: FieldSet::ALL,
            to_drop: &mut partial.to_drop,
        })?;
        fields.end()?;
        forget(partial);
    }
    // SAFETY: every field has been due once. By the contract of `Parts`, it has been filled and kept.
    Ok(unsafe { place.finish() })
}

/// The `read_into` of a struct.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn read_into<'de, T: Parts<'de>, I: Input<'de>>(this: &mut T, input: I) -> Result<()> {
    let mut fields = input.object(T::SHAPE)?;
    let start = core::ptr::from_mut(this).cast();
    let mut done = FieldSet::NONE;
    while done != FieldSet::ALL {
        let due = if const { is_read_in_passes::<T, I::Fields>() } { fields.next_pass(done) } else { FieldSet::ALL };
        <T as Parts>::visit(&mut Overwrite { fields: &mut fields, start, due })?;
        done = done.with(due);
    }
    fields.end()
}

/// Whether the struct asks for each of its fields by itself, and for nothing else.
const fn has_plain_fields<T: Record<0>>() -> bool {
    !T::KEEPS_UNKNOWN && T::ALL_FIELDS.flattened.is_empty()
}

const fn is_read_in_passes<'de, T: Record<0>, F: Fields<'de>>() -> bool {
    F::HAS_PASSES && has_plain_fields::<T>() && T::SHAPE.field_count > 1
}

/// A struct that is being built. Dropping this drops the fields that it has so far. One guard for the whole
/// struct makes far less code than one for each field.
///
/// Invariant: `start` is the place of a `T`. The fields in `done` are initialised. So are the first
/// `to_drop` of those in `due` that need a drop, and those are not in `done`.
struct Partial<'de, T: Parts<'de>, const IN_PASSES: bool> {
    start: *mut u8,
    done: FieldSet,
    due: FieldSet,
    to_drop: usize,
    _type: PhantomData<(&'de (), T)>,
}

impl<'de, T: Parts<'de>, const IN_PASSES: bool> Partial<'de, T, IN_PASSES> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(start: *mut u8) -> Self {
        Self { start, done: FieldSet::NONE, due: FieldSet::ALL, to_drop: 0, _type: PhantomData }
    }
}

impl<'de, T: Parts<'de>, const IN_PASSES: bool> Drop for Partial<'de, T, IN_PASSES> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        // These visitors never fail.
        #[cold]
        #[inline(never)]
        fn drop_first<'de, T: Parts<'de>>(start: *mut u8, left: usize) {
            let _ = <T as Parts>::visit(&mut DropFirst { start, due: FieldSet::ALL, left });
        }
        #[cold]
        #[inline(never)]
        fn drop_first_of<'de, T: Parts<'de>>(start: *mut u8, due: FieldSet, left: usize) {
            let _ = <T as Parts>::visit(&mut DropFirst { start, due, left });
        }
        if const { needs_drop::<T>() && IN_PASSES } {
            drop_first_of::<T>(self.start, self.done, usize::MAX);
            drop_first_of::<T>(self.start, self.due, self.to_drop);
        } else if const { needs_drop::<T>() } {
            drop_first::<T>(self.start, self.to_drop);
        }
    }
}

struct DropFirst {
    start: *mut u8,
    due: FieldSet,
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
    fn is_due(&self, index: usize) -> bool {
        self.due.has(index)
    }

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
    due: FieldSet,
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
    fn is_due(&self, index: usize) -> bool {
        self.due.has(index)
    }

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
    due: FieldSet,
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
    fn is_due(&self, index: usize) -> bool {
        self.due.has(index)
    }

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
