//! Structs whose fields are stored among those of the struct that holds them.

use alloc::borrow::Cow;
use core::mem::MaybeUninit;

use bytes::Bytes;

use super::Read;
use super::input::{Case, Collect, CollectEntries, Fields, Input, Reuse, Target};
use super::large::At;
use super::record::{FieldInfo, Record};
use super::style::Natural;
use crate::error::mismatch;
use crate::schema::model::IntType;
use crate::wire::in_place::Filled;
use crate::wire::number::{Integer, Number};
use crate::wire::{Context, NullForm, ObjectShape, Shape};
use crate::{Int, Result, Schema, Value};

/// A record's fields, and those of the structs that it flattens.
pub struct FieldTree {
    pub own: &'static [FieldInfo],
    pub flattened: &'static [FieldTree],
}

impl FieldTree {
    /// The fields of a struct that is to be flattened. It runs when the outer type is compiled.
    pub const fn of<T: Record<0>>() -> Self {
        assert!(!T::KEEPS_UNKNOWN, "a flattened struct cannot have an `unknown` field; move it to the outer struct");
        assert!(
            !T::DENIES_UNKNOWN,
            "a flattened struct cannot have `deny_unknown_fields`; move it to the outer struct"
        );
        T::ALL_FIELDS
    }

    /// Stops the compiler if two fields share a name or an alias.
    pub const fn check_names(&self) {
        let Some(name) = self.repeated_in(self) else { return };
        let mut message = [0; 256];
        let parts = ["flattening uses the name `", name, "` twice; `rename` one of the fields"];
        panic!("{}", join(&parts, &mut message));
    }

    /// A name of this tree that occurs more than once in `root`.
    const fn repeated_in(&self, root: &Self) -> Option<&'static str> {
        let mut index = 0;
        while index < self.own.len() {
            let mut nth = 0;
            while let Some(name) = nth_name(&self.own[index], nth) {
                if root.count(name) > 1 {
                    return Some(name);
                }
                nth += 1;
            }
            index += 1;
        }
        let mut index = 0;
        while index < self.flattened.len() {
            if let Some(name) = self.flattened[index].repeated_in(root) {
                return Some(name);
            }
            index += 1;
        }
        None
    }

    const fn count(&self, name: &str) -> usize {
        let mut count = 0;
        let mut index = 0;
        while index < self.own.len() {
            let mut nth = 0;
            while let Some(other) = nth_name(&self.own[index], nth) {
                count += is_same_text(name, other) as usize;
                nth += 1;
            }
            index += 1;
        }
        let mut index = 0;
        while index < self.flattened.len() {
            count += self.flattened[index].count(name);
            index += 1;
        }
        count
    }
}

/// A field's name, and then its aliases.
const fn nth_name(field: &FieldInfo, nth: usize) -> Option<&'static str> {
    match nth {
        0 => Some(field.name),
        _ if nth <= field.aliases.len() => Some(field.aliases[nth - 1]),
        _ => None,
    }
}

const fn is_same_text(a: &str, b: &str) -> bool {
    let mut index = 0;
    while a.len() == b.len() && index < a.len() && a.as_bytes()[index] == b.as_bytes()[index] {
        index += 1;
    }
    index == a.len() && index == b.len()
}

/// The parts that fit in `buffer`, one after another.
const fn join<'a>(mut parts: &[&str], buffer: &'a mut [u8]) -> &'a str {
    let mut len = 0;
    while let [part, rest @ ..] = parts {
        if let Some((room, _)) = buffer.split_at_mut(len).1.split_at_mut_checked(part.len()) {
            room.copy_from_slice(part.as_bytes());
            len += part.len();
        }
        parts = rest;
    }
    match str::from_utf8(buffer.split_at(len).0) {
        Ok(text) => text,
        Err(_) => "",
    }
}

/// The fields of an outer object from `first` on, as the input of a flattened struct.
pub struct Flattened<'a, F> {
    outer: &'a mut F,
    first: usize,
}

/// Overwrites the flattened struct whose fields begin at the index `first`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn read_into<'de, T: Read<'de>>(outer: &mut impl Fields<'de>, first: usize, old: &mut T) -> Result<()> {
    Reuse::<T, Natural>::new(old).run(Flattened { outer, first })
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn read_at<'de, 'p, T: Read<'de>>(
    outer: &mut impl Fields<'de>,
    first: usize,
    place: &'p mut MaybeUninit<T>,
) -> Result<Filled<'p, T>> {
    At::<T, Natural>::new(place).run(Flattened { outer, first })
}

impl<'de, F: Fields<'de>> Fields<'de> for Flattened<'_, F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context<'c>(&self) -> &'c Context<'c, 'de>
    where
        Self: 'c,
    {
        self.outer.context()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<T: Target<'de>>(&mut self, index: usize, shape: Shape, target: T) -> Result<T::Output> {
        self.outer.run(self.first + index, shape, target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_absent(&self, index: usize) -> bool {
        self.outer.is_absent(self.first + index)
    }

    /// The outer object goes on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end(self) -> Result<()> {
        Ok(())
    }
}

/// The case that a [`Flattened`] never is.
pub enum NoCase {}

impl<'de> Case<'de> for NoCase {
    fn context(&self) -> &Context<'_, 'de> {
        match *self {}
    }

    fn run<T: Target<'de>>(self, _: T) -> Result<T::Output> {
        match self {}
    }

    fn unit(self) -> Result<()> {
        match self {}
    }
}

/// Only a struct can be flattened, and it asks for nothing but an object.
impl<'de, F: Fields<'de>> Input<'de> for Flattened<'_, F> {
    type Fields = Self;
    type Case = NoCase;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context<'c>(&self) -> &'c Context<'c, 'de>
    where
        Self: 'c,
    {
        self.outer.context()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn object(self, _: ObjectShape) -> Result<Self> {
        Ok(self)
    }

    fn offset(&self) -> u64 {
        0
    }

    fn is_null(&mut self, _: NullForm) -> Result<bool> {
        Err(mismatch())
    }

    fn boolean(self) -> Result<bool> {
        Err(mismatch())
    }

    fn varint<N: Integer>(self) -> Result<N> {
        Err(mismatch())
    }

    fn fixed<N: Number>(self) -> Result<N> {
        Err(mismatch())
    }

    fn int(self, _: &IntType) -> Result<Int> {
        Err(mismatch())
    }

    fn text<R>(self, _: Option<usize>, _: impl FnOnce(&str) -> R) -> Result<R> {
        Err(mismatch())
    }

    fn lend_text(self, _: Option<usize>) -> Result<Cow<'de, str>> {
        Err(mismatch())
    }

    fn lend_bytes(self) -> Result<Cow<'de, [u8]>> {
        Err(mismatch())
    }

    fn share_bytes(self) -> Result<Bytes> {
        Err(mismatch())
    }

    fn schema(self) -> Result<Schema> {
        Err(mismatch())
    }

    fn variant(self) -> Result<Value> {
        Err(mismatch())
    }

    fn check_variant(self) -> Result<()> {
        Err(mismatch())
    }

    fn case(self, _: usize) -> Result<(usize, NoCase)> {
        Err(mismatch())
    }

    fn list<C: Collect<'de>>(self, _: &mut C) -> Result<()> {
        Err(mismatch())
    }

    fn map<C: CollectEntries<'de>>(self, _: &mut C) -> Result<()> {
        Err(mismatch())
    }
}
