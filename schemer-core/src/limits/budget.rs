//! What one call has spent of its limits.

use core::cell::Cell;

use super::{Limits, exceeded};
use crate::error::LONG_NAME;
use crate::{Error, Result};

/// What a dynamic value's use of a name counts as. Values share their names, but comparing or
/// printing one takes as long as a copy would, and the input chooses how often a long one occurs.
#[inline]
pub fn name_size(name: &str) -> usize {
    if name.len() > LONG_NAME { name.len() } else { 0 }
}

/// What one call has spent of its [`Limits`].
#[derive(Clone)]
pub struct Budget<'a> {
    limits: &'a Limits,
    /// Zero when writing.
    input_len: u64,
    /// Of the pool that is in use.
    memory_left: Cell<u64>,
    empty_items: Cell<u64>,
    pool: Cell<Pool>,
    scratch_held: Cell<u64>,
    /// The empty items of all the variants that stand in columns.
    variant_items: Cell<u64>,
}

/// What an allocation counts against. It fills a word, because a budget with padding is moved by
/// unaligned copies that stall, which doubled the time of a small message.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u64)]
enum Pool {
    /// The allocation limit.
    Value,
    /// The allowance for working memory.
    Scratch,
}

/// Scratch memory that is in use. Dropping this gives it back.
pub(crate) struct Scratch<'a> {
    budget: &'a Budget<'a>,
    pub bytes: u64,
}

impl Scratch<'_> {
    /// Makes this memory part of the caller's value after all. What is left holds none.
    pub fn keep(self) -> Result<Self> {
        let budget = self.budget;
        let bytes = self.bytes;
        drop(self);
        budget.allocate_bytes(bytes).map(|()| Self { budget, bytes: 0 })
    }
}

impl Drop for Scratch<'_> {
    #[inline]
    fn drop(&mut self) {
        let budget = self.budget;
        if budget.pool.get() == Pool::Scratch {
            budget.release(self.bytes);
        } else {
            budget.scratch_held.update(|held| held.saturating_sub(self.bytes));
        }
    }
}

#[allow(missing_docs, reason = "reached only through hidden modules")]
impl<'a> Budget<'a> {
    #[inline]
    pub fn new(limits: &'a Limits, input_len: usize) -> Self {
        let input_len = input_len as u64;
        Self {
            limits,
            input_len,
            memory_left: Cell::new(limits.allocation.after(input_len)),
            empty_items: Cell::new(0),
            pool: Cell::new(Pool::Value),
            scratch_held: Cell::new(0),
            variant_items: Cell::new(0),
        }
    }

    #[inline]
    pub fn limits(&self) -> &'a Limits {
        self.limits
    }

    /// Accounts for memory that is about to be allocated.
    #[inline]
    pub fn allocate(&self, count: usize, size: usize) -> Result<()> {
        self.allocate_bytes((count as u64).saturating_mul(size as u64))
    }

    #[inline]
    pub(crate) fn allocate_bytes(&self, bytes: u64) -> Result<()> {
        let Some(left) = self.memory_left.get().checked_sub(bytes) else {
            return Err(self.memory_error());
        };
        self.memory_left.set(left);
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn memory_error(&self) -> Error {
        if self.pool.get() == Pool::Scratch {
            return self.limits.scratch_error(self.input_len);
        }
        exceeded("allocation", self.limits.allocation.after(self.input_len), "bytes")
    }

    /// Accounts for a dynamic value that holds this name.
    #[inline]
    pub fn use_name(&self, name: &str) -> Result<()> {
        match name_size(name) {
            0 => Ok(()),
            size => self.allocate(1, size),
        }
    }

    /// How much memory may still be allocated.
    pub fn memory_left(&self) -> u64 {
        self.memory_left.get()
    }

    /// Gives back memory that has been freed.
    pub fn release(&self, bytes: u64) {
        self.memory_left.update(|left| left.saturating_add(bytes));
    }

    /// Runs `build`, whose result is not part of the caller's value. What it allocates counts as
    /// scratch until the guard is dropped.
    #[inline]
    pub(crate) fn scratch<T>(&self, build: impl FnOnce() -> Result<T>) -> Result<(T, Scratch<'_>)> {
        let outer_left = self.enter_scratch();
        let before = self.memory_left.get();
        let built = build();
        let held = self.leave_scratch(before, outer_left);
        built.map(|built| (built, held))
    }

    #[cfg(feature = "file")]
    pub(crate) fn is_in_scratch(&self) -> bool {
        self.pool.get() == Pool::Scratch
    }

    /// Returns what is left for the caller's value, unless scratch is being built already.
    fn enter_scratch(&self) -> Option<u64> {
        if self.pool.replace(Pool::Scratch) == Pool::Scratch {
            return None;
        }
        Some(self.memory_left.replace(self.limits.scratch(self.input_len).saturating_sub(self.scratch_held.get())))
    }

    fn leave_scratch(&self, before: u64, outer_left: Option<u64>) -> Scratch<'_> {
        let bytes = before.saturating_sub(self.memory_left.get());
        if let Some(left) = outer_left {
            self.memory_left.set(left);
            self.pool.set(Pool::Value);
            self.scratch_held.update(|held| held.saturating_add(bytes));
        }
        Scratch { budget: self, bytes }
    }

    /// Refuses a buffer that is larger than the whole scratch allowance.
    pub(crate) fn check_buffer(&self, len: usize) -> Result<()> {
        self.limits.check_scratch(len as u64, self.input_len)
    }

    /// Whether a reader of `written` bytes may allocate `memory` besides a copy of those bytes.
    #[inline]
    pub fn check_readable(&self, memory: u64, written: u64) -> Result<()> {
        // Most values are far too small for the length to matter.
        if memory | written <= self.limits.allocation.base / 2 {
            return Ok(());
        }
        let allowed = self.limits.allocation.after(written);
        if memory.saturating_add(written) > allowed { Err(exceeded("allocation", allowed, "bytes")) } else { Ok(()) }
    }

    /// How many empty items have been counted.
    #[inline]
    pub fn empty_items(&self) -> u64 {
        self.empty_items.get()
    }

    /// A writer earns its allowance byte by byte. A reader has that of its whole input from the
    /// start, so the order in which it reads does not matter.
    #[inline]
    fn empty_allowance(&self, offset: u64) -> u64 {
        self.limits.empty_items.after(offset.max(self.input_len))
    }

    /// How many more empty items are allowed, `offset` bytes into the data.
    #[inline]
    pub fn empty_items_left(&self, offset: u64) -> u64 {
        self.empty_allowance(offset).saturating_sub(self.empty_items.get())
    }

    /// Refuses at once a run of empty items that could only fail later.
    #[inline]
    pub fn expect_empty(&self, count: usize, offset: u64) -> Result<()> {
        if count as u64 > self.empty_items_left(offset) {
            return Err(exceeded("empty_items", self.empty_allowance(offset), "items").at(offset));
        }
        Ok(())
    }

    /// Accounts for values that take no bytes.
    #[inline]
    pub fn count_empty(&self, count: usize, offset: u64) -> Result<()> {
        self.expect_empty(count, offset)?;
        self.empty_items.set(self.empty_items.get() + count as u64);
        Ok(())
    }

    /// Replaces the count, as when items that were passed over will be counted again.
    #[inline]
    pub(crate) fn set_empty_items(&self, count: u64) {
        self.empty_items.set(count);
    }

    /// Runs `read` over a variant that stands in a column, with an allowance of empty items of its
    /// own. Version 0.1.0 wrote them that way. Past the usual allowance, the items of all such
    /// variants together count as a byte of memory each.
    pub(crate) fn variant_in_column<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        let outer = self.empty_items.replace(0);
        let value = read();
        let total = self.variant_items.get().saturating_add(self.empty_items.replace(outer));
        self.variant_items.set(total);
        if total.saturating_sub(self.empty_allowance(0)) > self.limits.allocation.after(self.input_len) {
            return Err(self.memory_error());
        }
        value
    }
}
