//! What a type builds itself from.
//!
//! A type asks for the parts that its own schema has. An input in another schema has already
//! worked out where each comes from.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::mem::MaybeUninit;

use bytes::Bytes;

use super::large::{self, At, is_large, is_small, with_room_for};
use super::{Read, shape_of};
use crate::error::mismatch;
use crate::plan::FieldSet;
use crate::schema::model::IntType;
use crate::wire::in_place::Filled;
use crate::wire::number::{Integer, Number};
use crate::wire::{Context, Layout, NullForm, ObjectShape, Place, Plain, Reader, Shape, text};
use crate::{Int, Result, Schema, UnknownCase, UnknownFields, Value};

/// One value, waiting to be read.
pub trait Input<'de>: Sized {
    type Fields: Fields<'de>;
    type Case: Case<'de>;

    /// Whether the code for a short list is small enough to repeat in each field that is one.
    const INLINES_LISTS: bool = false;

    /// Whether [`into_row`](Self::into_row) always succeeds.
    const IS_ROW: bool = false;

    /// What the whole call shares. It may be used after this input has been consumed.
    fn context<'c>(&self) -> &'c Context<'c, 'de>
    where
        Self: 'c;
    /// Where the value begins, for errors found after reading it.
    fn offset(&self) -> u64;

    /// Whether a nullable value is null. If it is not, read it as its inner type.
    fn is_null(&mut self, form: NullForm) -> Result<bool>;
    fn boolean(self) -> Result<bool>;
    fn varint<N: Integer>(self) -> Result<N>;
    fn fixed<N: Number>(self) -> Result<N>;
    /// An integer whose type is known only at run time.
    fn int(self, int: &IntType) -> Result<Int>;
    /// Passes on a string, and counts it against the allocation limit.
    fn text<R>(self, length: Option<usize>, take: impl FnOnce(&str) -> R) -> Result<R>;
    /// A string of its own. A box is returned in registers, which a `String` is not.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn owned_text(self, length: Option<usize>) -> Result<Box<str>> {
        #[expect(clippy::redundant_closure, reason = "passed by name, it is called through a shim that is not inlined")]
        self.text(
            length,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |text| text::to_owned(text),
        )
    }

    fn lend_text(self, length: Option<usize>) -> Result<Cow<'de, str>>;
    /// A string to borrow, if that is quick. Otherwise nothing has been read.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lend_text_quickly(&mut self, _length: Option<usize>) -> Option<&'de str> {
        None
    }

    fn lend_bytes(self) -> Result<Cow<'de, [u8]>>;
    fn share_bytes(self) -> Result<Bytes>;
    fn schema(self) -> Result<Schema>;
    fn variant(self) -> Result<Value>;
    /// Checks a variant as reading it would, without building its value.
    fn check_variant(self) -> Result<()>;
    fn object(self, shape: ObjectShape) -> Result<Self::Fields>;
    /// The position of one of `count` members or cases, or [`UNKNOWN_CASE`].
    fn case(self, count: usize) -> Result<(usize, Self::Case)>;
    fn list<C: Collect<'de>>(self, collector: &mut C) -> Result<()>;
    fn map<C: CollectEntries<'de>>(self, collector: &mut C) -> Result<()>;

    /// Whether [`list`](Self::list) gives all the elements at once.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn has_one_run(&self) -> bool {
        true
    }

    /// The cursor, if this is a row in the reader's own schema, for a consumer that must pull a map's entries.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn into_row<R>(self, _read: impl FnOnce(&mut Reader<'_, 'de>, Place) -> R) -> Result<R, Self> {
        Err(self)
    }

    /// Takes the whole value's bytes, if this input holds it as it lies in memory.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn plain<T: Read<'de, S>, S>(&mut self) -> Option<&[u8]> {
        None
    }
}

/// The position of a case that the reader's `other` case is to hold.
pub const UNKNOWN_CASE: usize = usize::MAX;

/// Something to do with a value, whichever input it turns out to come from.
pub trait Target<'de> {
    type Output;

    /// Whether the code to build it is so short that a call would show.
    const IS_SMALL: bool = false;

    fn run<I: Input<'de>>(self, input: I) -> Result<Self::Output>;

    /// Whether the value takes no bytes. As the data of a case, it is then no empty item.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn takes_no_bytes(&self) -> bool {
        false
    }
}

/// Builds a `T`.
pub struct New<T, S>(PhantomData<fn(S) -> T>);

impl<T, S> New<T, S> {
    pub const TARGET: Self = Self(PhantomData);
}

impl<'de, T: Read<'de, S>, S> Target<'de> for New<T, S> {
    type Output = T;

    const IS_SMALL: bool = is_small::<T>();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<I: Input<'de>>(self, input: I) -> Result<T> {
        if const { is_large::<T>() } {
            return with_room_for::<T, _>(|| T::read(input));
        }
        T::read(input)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn takes_no_bytes(&self) -> bool {
        T::MIN_LEN == 0
    }
}

/// Overwrites a `T`, reusing its allocations.
pub struct Reuse<'a, T, S>(&'a mut T, PhantomData<fn(S)>);

impl<'de, T: Read<'de, S>, S> Target<'de> for Reuse<'_, T, S> {
    type Output = ();

    const IS_SMALL: bool = is_small::<T>();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<I: Input<'de>>(self, input: I) -> Result<()> {
        large::read_into::<T, S>(self.0, input)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn takes_no_bytes(&self) -> bool {
        T::MIN_LEN == 0
    }
}

impl<'a, T, S> Reuse<'a, T, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(value: &'a mut T) -> Self {
        Self(value, PhantomData)
    }
}

/// An object's fields, which are read in the reader's order, each once.
pub trait Fields<'de>: Sized {
    /// Whether another order may be quicker, as [`next_pass`](Self::next_pass) gives it.
    const HAS_PASSES: bool = false;

    fn context<'c>(&self) -> &'c Context<'c, 'de>
    where
        Self: 'c;
    fn run<T: Target<'de>>(&mut self, index: usize, shape: Shape, target: T) -> Result<T::Output>;

    /// The fields to read next, in the reader's order, once those in `done` have been. The last pass has all
    /// that are left. A reader that asks for the first pass must follow them all.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_pass(&mut self, _done: FieldSet) -> FieldSet {
        FieldSet::ALL
    }

    /// Whether the writer lacks this field, which then takes its default and is not read.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_absent(&self, _index: usize) -> bool {
        false
    }

    /// The fields that only the writer has. It comes after all the others.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unknown(&mut self) -> Result<UnknownFields> {
        Ok(UnknownFields::new())
    }

    fn end(self) -> Result<()>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<T: Read<'de, S>, S>(&mut self, index: usize, name: &str) -> Result<T> {
        match self.run(index, const { shape_of::<T, S>() }, New::<T, S>::TARGET) {
            Ok(value) => Ok(value),
            Err(error) => Err(error.in_field(name)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field_at<'p, T: Read<'de, S>, S>(
        &mut self,
        index: usize,
        name: &str,
        place: &'p mut MaybeUninit<T>,
    ) -> Result<Filled<'p, T>> {
        let address = place.as_ptr();
        match self.run(index, const { shape_of::<T, S>() }, At::<T, S>::new(place)) {
            Ok(filled) => Ok(filled.at(address)),
            Err(error) => Err(error.in_field(name)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field_into<T: Read<'de, S>, S>(&mut self, index: usize, name: &str, value: &mut T) -> Result<()> {
        self.run(index, const { shape_of::<T, S>() }, Reuse::<T, S>::new(value)).map_err(|error| error.in_field(name))
    }
}

/// The data of a member or case.
pub trait Case<'de>: Sized {
    fn context(&self) -> &Context<'_, 'de>;
    fn run<T: Target<'de>>(self, target: T) -> Result<T::Output>;

    /// Finishes a case that holds no data.
    fn unit(self) -> Result<()>;

    fn unknown(self) -> Result<UnknownCase> {
        Err(mismatch())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn data<T: Read<'de, S>, S>(self, name: &str) -> Result<T> {
        self.run(New::<T, S>::TARGET).map_err(|error| error.in_field(name))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn data_at<'p, T: Read<'de, S>, S>(self, name: &str, place: &'p mut MaybeUninit<T>) -> Result<Filled<'p, T>> {
        self.run(At::<T, S>::new(place)).map_err(|error| error.in_field(name))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn data_into<T: Read<'de, S>, S>(self, name: &str, value: &mut T) -> Result<()> {
        self.run(Reuse::<T, S>::new(value)).map_err(|error| error.in_field(name))
    }
}

/// Takes the elements of an array.
pub trait Collect<'de> {
    /// A constant, to keep the code for columns out of a program that has none.
    const IN_COLUMNS: bool;
    /// Whether the elements are read by a run-time schema, and so take integers through [`Input::int`].
    const IS_DYNAMIC: bool = false;
    /// Whether it need not be called at all for an empty array.
    const IGNORES_EMPTY: bool = false;

    fn layout(&self) -> Layout;
    fn shape(&self) -> Shape;
    fn element_schema(&self) -> Schema;
    /// Prepares for `count` more elements.
    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()>;
    /// Takes `count` reserved elements.
    fn items(&mut self, count: usize, feed: impl Feed<'de>) -> Result<()>;

    /// The size of an element, if [`bulk`](Self::bulk) takes them within `depth` levels.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bulk_size(&self, _depth: usize) -> Option<usize> {
        None
    }

    /// Takes reserved elements as the bytes that encode them.
    fn bulk(&mut self, _bytes: &[u8]) {}
}

/// Gives the elements of an array, one after another.
pub trait Feed<'de> {
    fn next<T: Target<'de>>(&mut self, target: T) -> Result<T::Output>;

    /// Appends the next `count` to a vector that has room for them, if there is a faster way than one by one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn append_all<T: Read<'de, S>, S>(&mut self, _values: &mut Vec<T>, _count: usize) -> Option<Result<()>> {
        None
    }
}

/// Takes the entries of a map.
pub trait CollectEntries<'de> {
    fn layout(&self) -> Layout;
    fn shape(&self) -> Shape;
    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()>;
    fn entry(&mut self, entry: impl Entry<'de>) -> Result<()>;
}

/// A map's entry: first its key, then its value.
pub trait Entry<'de> {
    fn offset(&self) -> u64;
    fn key<T: Target<'de>>(&mut self, target: T) -> Result<T::Output>;
    fn value<T: Target<'de>>(self, target: T) -> Result<T::Output>;
}

/// The size of a `T`, if a run of them within `depth` levels is one copy.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn bulk_size<T>(plain: Plain<T>, depth: usize) -> Option<usize> {
    plain.holds_within(depth).then_some(size_of::<T>())
}
