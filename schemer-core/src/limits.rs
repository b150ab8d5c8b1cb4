//! Bounds on what one call may do, and the running account against them.

use alloc::format;
use core::cell::Cell;

use crate::error::LONG_NAME;
use crate::{Error, ErrorKind, Result};

/// Bounds on the work that one value may cause. Writers keep to them too, so what the defaults
/// write, the defaults read.
///
/// ```
/// use schemer_core::{ErrorKind, Limits, Options, prelude::*};
///
/// let bytes = "x".repeat(2000).encode_to_vec()?;
/// let options = Options::new().with_limits(Limits::new().with_allocation(1000));
/// let error = String::decode_with(&bytes, &options).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::LimitExceeded);
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    depth: usize,
    stack: usize,
    allocation: Allowance,
    empty_items: Allowance,
    frame: usize,
}

/// A fixed amount, and more for each byte of encoded data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Allowance {
    base: u64,
    per_byte: u64,
}

impl Allowance {
    const fn flat(base: usize) -> Self {
        Self { base: base as u64, per_byte: 0 }
    }

    #[inline]
    fn after(self, bytes: u64) -> u64 {
        self.base.saturating_add(self.per_byte.saturating_mul(bytes))
    }
}

impl Limits {
    /// The defaults, which each `with_` method states.
    pub const fn new() -> Self {
        Self {
            depth: 512,
            stack: 1536 << 10,
            allocation: Allowance { base: 256 << 20, per_byte: 512 },
            empty_items: Allowance { base: 1 << 20, per_byte: 16 },
            frame: 1 << 30,
        }
    }

    /// How many objects, arrays, maps, cases with data and variants may enclose one another, in a
    /// value or a schema. The default is 512.
    #[must_use]
    pub const fn with_depth(mut self, levels: usize) -> Self {
        self.depth = levels;
        self
    }

    /// How much stack one call may use, which guards recursive types with very large fields.
    /// The default of 1.5 MiB suits Rust's 2 MiB threads.
    #[must_use]
    pub const fn with_stack(mut self, bytes: usize) -> Self {
        self.stack = bytes;
        self
    }

    /// How much memory one decoded value may take. The default grows with the input: 256 MiB,
    /// and 512 bytes for each byte of input. A limit set here does not grow.
    #[must_use]
    pub const fn with_allocation(mut self, bytes: usize) -> Self {
        self.allocation = Allowance::flat(bytes);
        self
    }

    /// How many values that take no bytes, such as `()`, one value may hold. The default grows
    /// with the data: 1,048,576, and 16 for each byte so far. A limit set here does not grow.
    #[must_use]
    pub const fn with_empty_items(mut self, count: usize) -> Self {
        self.empty_items = Allowance::flat(count);
        self
    }

    /// How large a stream's frame, a file's block or a decompressed payload may be. The default
    /// is 1 GiB.
    #[must_use]
    pub const fn with_frame(mut self, bytes: usize) -> Self {
        self.frame = bytes;
        self
    }
}

/// For the other Schemer crates; not part of the stable interface.
#[doc(hidden)]
impl Limits {
    #[inline]
    pub const fn depth(&self) -> usize {
        self.depth
    }

    #[inline]
    pub const fn stack(&self) -> usize {
        self.stack
    }

    pub const fn frame(&self) -> usize {
        self.frame
    }

    pub fn check_depth(&self, depth: usize) -> Result<()> {
        if depth > self.depth { Err(self.depth_error()) } else { Ok(()) }
    }

    pub fn check_frame(&self, bytes: u64) -> Result<()> {
        if bytes > self.frame as u64 { Err(exceeded("frame", self.frame as u64, "bytes")) } else { Ok(()) }
    }

    /// Checks the empty items of the records so far in a block of `len` bytes. A writer ends a block
    /// with less than twice a value's allowance, and a reader may pass over an item twice.
    #[cfg(feature = "file")]
    pub(crate) fn check_block_items(&self, count: u64, len: u64) -> Result<()> {
        let of_value = self.empty_items.after(len);
        let allowed = of_value.max(Self::new().empty_items.after(len)).saturating_mul(4);
        if count > allowed { Err(exceeded("empty_items", allowed, "items in a block")) } else { Ok(()) }
    }

    #[cold]
    pub fn depth_error(&self) -> Error {
        exceeded("depth", self.depth as u64, "levels")
    }

    #[cold]
    pub fn stack_error(&self) -> Error {
        exceeded("stack", self.stack as u64, "bytes")
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

#[cold]
#[inline(never)]
fn exceeded(limit: &str, value: u64, unit: &str) -> Error {
    let name = limit.replace('_', " ");
    Error::new(
        ErrorKind::LimitExceeded,
        format!("over the {name} limit of {value} {unit} (raise it with Limits::with_{limit})"),
    )
}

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
    input_len: u64,
    memory_left: Cell<u64>,
    empty_items: Cell<u64>,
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
        }
    }

    #[inline]
    pub fn limits(&self) -> &'a Limits {
        self.limits
    }

    /// Accounts for memory that is about to be allocated.
    #[inline]
    pub fn allocate(&self, count: usize, size: usize) -> Result<()> {
        match self.memory_left.get().checked_sub((count as u64).saturating_mul(size as u64)) {
            Some(left) => {
                self.memory_left.set(left);
                Ok(())
            }
            None => Err(exceeded("allocation", self.limits.allocation.after(self.input_len), "bytes")),
        }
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

    /// Gives back working memory that has been freed.
    pub fn release(&self, bytes: u64) {
        self.memory_left.set(self.memory_left.get().saturating_add(bytes));
    }

    /// Whether a reader of `written` bytes may allocate `memory` besides a copy of those bytes.
    #[inline]
    pub fn check_readable(&self, memory: u64, written: u64) -> Result<()> {
        let allowed = self.limits.allocation.after(written);
        if memory.saturating_add(written) > allowed { Err(exceeded("allocation", allowed, "bytes")) } else { Ok(()) }
    }

    /// How many empty items have been counted.
    #[inline]
    pub fn empty_items(&self) -> u64 {
        self.empty_items.get()
    }

    /// How many more empty items are allowed, `offset` bytes into the data.
    #[inline]
    pub fn empty_items_left(&self, offset: u64) -> u64 {
        self.limits.empty_items.after(offset).saturating_sub(self.empty_items.get())
    }

    /// Refuses at once a run of empty items that could only fail later.
    #[inline]
    pub fn expect_empty(&self, count: usize, offset: u64) -> Result<()> {
        if count as u64 > self.empty_items_left(offset) {
            return Err(exceeded("empty_items", self.limits.empty_items.after(offset), "items").at(offset));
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
}
