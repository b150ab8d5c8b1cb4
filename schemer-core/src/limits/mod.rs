//! Bounds on what one call may do, and the running account against them.
//!
//! One rule holds on every path. Depth and empty items are properties of the data, and are counted
//! once, whatever the order of reading. The allocation limit is for the value that the caller gets.
//! Whatever else the library builds on the way is *scratch*, which has an allowance of its own.

mod budget;

use alloc::format;

pub(crate) use self::budget::Scratch;
pub use self::budget::{Budget, name_size};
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
    /// is 1 GiB. Unpacked columns may take this much, or three times the allocation limit if that
    /// is more.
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

    /// Refuses `bytes` of memory that a value in `input_len` bytes could not have.
    #[cfg(feature = "tools")]
    pub(crate) fn check_allocation(&self, bytes: u64, input_len: u64) -> Result<()> {
        let allowed = self.allocation.after(input_len);
        if bytes > allowed { Err(exceeded("allocation", allowed, "bytes")) } else { Ok(()) }
    }

    /// How much scratch memory reading `input_len` bytes may hold at once. Unpacked columns take up
    /// to three times the memory of their value, or four bytes for each bit that they are packed in.
    fn scratch(&self, input_len: u64) -> u64 {
        let of_value = self.allocation.after(input_len).saturating_mul(3);
        of_value.max(self.frame as u64).saturating_add(input_len.saturating_mul(32))
    }

    /// Refuses `bytes` of scratch memory that reading `input_len` bytes could not have.
    pub(crate) fn check_scratch(&self, bytes: u64, input_len: u64) -> Result<()> {
        if bytes > self.scratch(input_len) { Err(self.scratch_error(input_len)) } else { Ok(()) }
    }

    #[cold]
    fn scratch_error(&self, input_len: u64) -> Error {
        exceeded("allocation", self.allocation.after(input_len), "bytes, in working memory")
    }

    /// The limits for writing a copy of data that has met these already.
    pub(crate) const fn for_copies(self) -> Self {
        self.with_depth(usize::MAX).with_allocation(usize::MAX).with_empty_items(usize::MAX)
    }

    /// Checks the empty items of the records so far in a block of `len` bytes. A writer ends a block
    /// with less than twice a value's allowance, so this leaves room to spare.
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
