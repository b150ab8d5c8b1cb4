//! An object's bit map.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::cell::RefCell;

use super::{ObjectShape, Place, Reader, Shape, Writer};
use crate::Result;

/// The bit at `index` of a bit map, within its byte.
#[cfg_attr(not(debug_assertions), inline(always))]
pub const fn bit_mask(index: usize) -> u8 {
    0x80 >> (index % 8)
}

/// Gathers the bit map of an object that is being written.
#[derive(Default)]
pub struct BitWriter {
    pending: u32,
    len: usize,
}

impl BitWriter {
    /// Adds the bits of a field.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, writer: &mut Writer<'_>, shape: Shape, place: Place) -> Result<()> {
        let bits = place as u32 >> u32::from(!shape.boolean) & ((1 << shape.bit_count()) - 1);
        self.pending = self.pending << shape.bit_count() | bits;
        self.len += shape.bit_count();
        if self.len >= 8 {
            self.len -= 8;
            writer.byte((self.pending >> self.len) as u8)?;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn finish(self, writer: &mut Writer<'_>) -> Result<()> {
        if self.len == 0 { Ok(()) } else { writer.byte((self.pending << (8 - self.len)) as u8) }
    }
}

/// The bit map of an object that is being read.
pub struct BitMap<'r> {
    /// The first 64 bits, from the top down.
    pub head: u64,
    tail: Tail<'r>,
}

/// The bits after the first 64. It owns nothing, as a drop would add to each error path of every struct.
enum Tail<'r> {
    InInput(&'r [u8]),
    /// A stream's bytes do not stay. These are words on the context's stack of marks, from this one on.
    Copied(&'r RefCell<Vec<u64>>, usize),
}

impl Tail<'_> {
    #[inline]
    fn bit(&self, index: usize) -> bool {
        match *self {
            Self::InInput(bytes) => bytes.get(index / 8).is_some_and(|byte| byte & bit_mask(index) != 0),
            Self::Copied(marks, first) => {
                marks.borrow().get(first + index / 64).is_some_and(|word| word & 1 << (63 - index % 64) != 0)
            }
        }
    }
}

impl BitMap<'_> {
    pub const EMPTY: Self = Self { head: 0, tail: Tail::InInput(&[]) };

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bit(&self, index: usize) -> bool {
        match index.checked_sub(64) {
            None => self.head & 1 << (63 - index) != 0,
            Some(index) => self.tail.bit(index),
        }
    }

    /// The place of a field whose bits, if it has any, begin at `first`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn place(&self, shape: Shape, first: usize) -> Place {
        let null = shape.nullable && self.bit(first);
        Place::from_bits(null, shape.boolean && self.bit(first + usize::from(shape.nullable)))
    }
}

impl Writer<'_> {
    /// Begins an object. Its bit map and fields follow, then [`leave`](Self::leave).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open_object(&mut self, shape: ObjectShape) -> Result<()> {
        if shape.min_len == 0 {
            self.count_empty()?;
        }
        self.enter()
    }
}

impl<'r> Reader<'r, '_> {
    /// Begins an object. Its fields follow, then [`leave`](Self::leave).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open_object(&mut self, shape: ObjectShape) -> Result<BitMap<'r>> {
        if shape.min_len == 0 {
            self.count_empty(1)?;
        }
        self.enter()?;
        let len = shape.bit_count.div_ceil(8);
        let mut head = 0;
        for index in 0..len.min(8) {
            head |= u64::from(self.byte()?) << (56 - 8 * index);
        }
        Ok(BitMap { head, tail: if len > 8 { self.tail(len - 8)? } else { Tail::InInput(&[]) } })
    }

    #[inline(never)]
    fn tail(&mut self, len: usize) -> Result<Tail<'r>> {
        let marks = &self.context().marks;
        let copy = match self.hold(len)? {
            Cow::Borrowed(bytes) => return Ok(Tail::InInput(bytes)),
            Cow::Owned(copy) => copy,
        };
        let word = |bytes: &[u8]| u64::from_be_bytes(core::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)));
        let first = marks.borrow().len();
        marks.borrow_mut().extend(copy.chunks(8).map(word));
        Ok(Tail::Copied(marks, first))
    }
}
