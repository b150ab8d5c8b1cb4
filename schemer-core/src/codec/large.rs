//! Reading types that are large enough to threaten the stack.
//!
//! Returning a value copies it through several frames, and a frame cannot check for room before it
//! is made. Arrays and structs are built where they will stay. Any other *large* type is read in a
//! call of its own, after a check. A *huge* value that the caller wants by value is built on the heap.

use alloc::boxed::Box;
use core::marker::PhantomData;
use core::mem::MaybeUninit;

use super::input::{Input, Target};
use super::style::Natural;
use super::{Read, Write};
use crate::Result;
use crate::wire::check_room;
use crate::wire::in_place::{Filled, NewInPlace};

/// How many copies of a value the frames between two checks may hold.
const COPIES: usize = if cfg!(debug_assertions) { 8 } else { 4 };

pub const fn is_small<T>() -> bool {
    size_of::<T>() <= 16 && !core::mem::needs_drop::<T>()
}

pub const fn is_large<T>() -> bool {
    size_of::<T>() > 512
}

pub const fn is_huge<T>() -> bool {
    size_of::<T>() > 32 << 10
}

/// Refuses to go on unless the stack has room to pass a `T` around.
#[inline]
pub fn check_room_for<T>() -> Result<()> {
    if const { is_large::<T>() } { check_room(size_of::<T>().saturating_mul(COPIES)) } else { Ok(()) }
}

/// Like [`check_room_for`], for a B-tree that will hold `len` items. It copies each many times,
/// and most as it splits a node.
#[inline]
pub fn check_room_in_tree<T>(len: usize) -> Result<()> {
    if const { is_large::<T>() } && len > 0 {
        check_room(size_of::<T>().saturating_mul(COPIES * if len > 11 { 5 } else { 2 }))
    } else {
        Ok(())
    }
}

/// Runs `work` in a frame of its own, which is made only now.
#[inline(never)]
pub fn apart<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Runs `work`, whose frames hold copies of a `T`, if the stack has room for them.
#[inline]
pub fn with_room_for<T, R>(work: impl FnOnce() -> Result<R>) -> Result<R> {
    match check_room_for::<T>() {
        Ok(()) => apart(work),
        Err(error) => Err(error),
    }
}

/// Fills a place with what `make` gives. `Whole` is the largest type that `make` builds.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn fill_with<Whole, T>(place: &mut MaybeUninit<T>, make: impl FnOnce() -> Result<T>) -> Result<Filled<'_, T>> {
    if const { is_large::<Whole>() } {
        return with_room_for::<Whole, _>(|| make().map(|value| Filled::new(place, value)));
    }
    make().map(|value| Filled::new(place, value))
}

/// Replaces a value with what `make` gives. `Whole` is the largest type that `make` builds.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn assign<Whole, T>(value: &mut T, make: impl FnOnce() -> Result<T>) -> Result<()> {
    if const { is_large::<Whole>() } {
        return with_room_for::<Whole, _>(|| make().map(|made| *value = made));
    }
    make().map(|made| *value = made)
}

/// Reads a `T` into its place.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn read_at<'de, 'p, T: Read<'de, S>, S>(
    place: &'p mut MaybeUninit<T>,
    input: impl Input<'de>,
) -> Result<Filled<'p, T>> {
    let address = place.as_ptr();
    let filled = if const { is_large::<T>() && !T::BUILDS_BY_PARTS } {
        with_room_for::<T, _>(|| T::read_at(place, input))
    } else {
        T::read_at(place, input)
    };
    match filled {
        Ok(filled) => Ok(filled.at(address)),
        Err(error) => Err(error),
    }
}

/// Overwrites a `T`, reusing its allocations.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn read_into<'de, T: Read<'de, S>, S>(value: &mut T, input: impl Input<'de>) -> Result<()> {
    if const { is_large::<T>() && !T::OVERWRITES_BY_PARTS } {
        return with_room_for::<T, _>(|| T::read_into(value, input));
    }
    T::read_into(value, input)
}

/// Builds a `T` in a place.
pub struct At<'p, T, S>(&'p mut MaybeUninit<T>, PhantomData<fn(S)>);

impl<'p, T, S> At<'p, T, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(place: &'p mut MaybeUninit<T>) -> Self {
        Self(place, PhantomData)
    }
}

impl<'de, 'p, T: Read<'de, S>, S> Target<'de> for At<'p, T, S> {
    type Output = Filled<'p, T>;

    const IS_SMALL: bool = is_small::<T>();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<I: Input<'de>>(self, input: I) -> Result<Self::Output> {
        read_at::<T, S>(self.0, input)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn takes_no_bytes(&self) -> bool {
        T::MIN_LEN == 0
    }
}

/// A huge value that the caller wants by value. It is built on the heap, and moved once.
pub struct OnHeap<T>(Box<T>);

impl<T> OnHeap<T> {
    /// Written out, since `Result::map` would copy the value twice more in a debug build.
    pub fn unbox(read: Result<Self>) -> Result<T> {
        match read {
            Ok(Self(value)) => Ok(*value),
            Err(error) => Err(error),
        }
    }
}

impl<T: Write> Write for OnHeap<T> {
    crate::__written_through!(T, Natural, |this| &*this.0);
}

impl<'de, T: Read<'de>> Read<'de> for OnHeap<T> {
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        Box::new_in_place(|place| read_at::<T, Natural>(place, input)).map(Self)
    }
}
