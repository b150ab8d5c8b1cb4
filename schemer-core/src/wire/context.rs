//! What all the readers of one call share.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::cell::{Cell, RefCell};

use bytes::Bytes;

#[cfg(feature = "file")]
use super::Arena;
use super::Reader;
use super::arena::Lendable;
use super::build::with_capacity;
use super::stack::StackFloor;
use crate::error::out_of_memory;
use crate::limits::Budget;
use crate::{Error, ErrorKind, Limits, Options, Result};

pub struct Context<'c, 'de> {
    /// What values may borrow from; empty when reading a `Buf`.
    input: &'de [u8],
    /// The buffer that holds `input`, for `Bytes` fields to share.
    owner: Option<&'c Bytes>,
    /// Where a value's copies go, if it is to borrow them.
    #[cfg(feature = "file")]
    arena: Option<&'de Arena>,
    pub options: &'c Options,
    pub budget: Budget<'c>,
    /// The count that was read in ruling out a null, for the value that follows to pick up.
    pub(super) count: Cell<usize>,
    /// Offsets that the objects being read will come back to, beyond those they hold themselves.
    /// A stream keeps its long bit maps here too.
    pub marks: RefCell<Vec<u64>>,
    floor: StackFloor,
}

impl<'c, 'de> Context<'c, 'de> {
    #[inline]
    pub fn new(input: &'de [u8], options: &'c Options) -> Self {
        Self { input, ..Self::streaming(input.len(), options) }
    }

    /// A context for `len` bytes that cannot be borrowed from.
    #[inline]
    pub fn streaming(len: usize, options: &'c Options) -> Self {
        Self {
            input: &[],
            owner: None,
            #[cfg(feature = "file")]
            arena: None,
            options,
            budget: Budget::new(&options.limits, len),
            count: Cell::new(0),
            marks: RefCell::new(Vec::new()),
            floor: StackFloor::new(&options.limits),
        }
    }

    pub fn sharing(owner: &'de Bytes, options: &'c Options) -> Self
    where
        'de: 'c,
    {
        Self { owner: Some(owner), ..Self::new(owner, options) }
    }

    #[cfg(feature = "file")]
    #[inline]
    pub(crate) fn with_arena(self, arena: Option<&'de Arena>) -> Self {
        Self { arena, ..self }
    }

    /// Reads a value that must take up the whole input.
    #[inline]
    pub fn read_all<T>(&self, read: impl FnOnce(&mut Reader<'_, 'de>) -> Result<T>) -> Result<T> {
        let mut reader = Reader::new(self);
        let value = read(&mut reader).map_err(|error| error.at(reader.offset()))?;
        reader.expect_end()?;
        Ok(value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn input(&self) -> &'de [u8] {
        self.input
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn limits(&self) -> &'c Limits {
        &self.options.limits
    }

    /// Accounts for `count` values of `size` bytes. Recursion passes through such allocations, so
    /// this is also where the stack is checked.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn allocate(&self, count: usize, size: usize) -> Result<()> {
        self.check_stack()?;
        self.budget.allocate(count, size)
    }

    /// An empty vector with room for `count` values, which it accounts for.
    pub fn vec<T>(&self, count: usize) -> Result<Vec<T>> {
        self.budget.allocate(count, size_of::<T>())?;
        with_capacity(count).ok_or_else(out_of_memory)
    }

    /// A vector of `count` copies of `value`, which it accounts for.
    #[inline]
    pub fn filled<T: Copy>(&self, count: usize, value: T) -> Result<Vec<T>> {
        let mut values = self.vec(count)?;
        values.resize(count, value);
        Ok(values)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check_stack(&self) -> Result<()> {
        self.floor.check(self.limits())
    }

    /// These same bytes for as long as the input lives, if they are part of it.
    #[inline]
    pub fn lend(&self, bytes: &[u8]) -> Option<&'de [u8]> {
        if bytes.is_empty() {
            return Some(&[]);
        }
        let start = bytes.as_ptr().addr().checked_sub(self.input.as_ptr().addr())?;
        self.input.get(start..)?.get(..bytes.len())
    }

    #[inline(never)]
    pub fn copy<T: Lendable + ?Sized>(&self, data: &T) -> Result<Cow<'de, T>> {
        self.budget.allocate(size_of_val(data), 1)?;
        // An arena frees nothing, so it takes no scratch memory, which the budget gives back.
        #[cfg(feature = "file")]
        if let Some(arena) = self.arena.filter(|_| !self.budget.is_in_scratch()) {
            return data.copy_into(arena).map(Cow::Borrowed).ok_or_else(out_of_memory);
        }
        Ok(Cow::Owned(data.to_owned()))
    }

    /// Data for a reference to borrow. A copy, which has been accounted for, can be lent only from an arena.
    #[inline]
    pub fn borrowed<T: Lendable + ?Sized>(&self, data: Cow<'de, T>) -> Result<&'de T> {
        #[cfg(feature = "file")]
        if let (Cow::Owned(_), Some(arena)) = (&data, self.arena) {
            return data.copy_into(arena).ok_or_else(out_of_memory);
        }
        match data {
            Cow::Borrowed(data) => Ok(data),
            Cow::Owned(_) => Err(ErrorKind::CannotBorrow.into()),
        }
    }

    pub fn share_cow(&self, bytes: Cow<'_, [u8]>) -> Result<Bytes> {
        match bytes {
            Cow::Borrowed(bytes) => self.share(bytes),
            Cow::Owned(bytes) => Ok(bytes.into()),
        }
    }

    pub fn share(&self, bytes: &[u8]) -> Result<Bytes> {
        self.budget.allocate(bytes.len(), 1)?;
        Ok(match self.owner.zip(self.lend(bytes)) {
            Some((owner, part)) => owner.slice_ref(part),
            None => Bytes::copy_from_slice(bytes),
        })
    }
}

impl Reader<'_, '_> {
    /// Runs `read` one level down.
    #[inline]
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.context().check_stack()?;
        self.enter()?;
        let value = read(self);
        self.leave();
        value
    }

    #[inline]
    pub fn expect_end(&self) -> Result<()> {
        if self.remaining() > 0 { Err(Error::from(ErrorKind::TrailingBytes).at(self.offset())) } else { Ok(()) }
    }
}
