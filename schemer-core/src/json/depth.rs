//! How deep a value is, and may be.

use alloc::format;
use core::num::NonZeroU32;

use crate::{Error, ErrorKind, Limits, Result};

/// The limit where the caller has no way to give one.
pub(crate) const MAX_DEPTH: usize = Limits::new().depth();

/// How many levels enclose a value, and how many may. It is kept to 8 bytes, since every stack frame
/// of a recursion holds one.
#[derive(Clone, Copy, Default)]
pub(crate) struct Depth {
    level: u32,
    given_limit: Option<NonZeroU32>,
}

impl Depth {
    pub fn within(limits: &Limits) -> Self {
        let limit = u32::try_from(limits.depth()).unwrap_or(u32::MAX);
        Self { level: 0, given_limit: NonZeroU32::new(limit.clamp(1, u32::MAX / 8)) }
    }

    #[inline]
    pub fn limit(self) -> usize {
        self.given_limit.map_or(MAX_DEPTH, |limit| limit.get() as usize)
    }

    /// The depth inside one more container.
    #[inline]
    pub fn deeper(mut self) -> Result<Self> {
        if self.level as usize >= self.limit() {
            return Err(self.error());
        }
        self.level += 1;
        Ok(self)
    }

    /// The depth inside a value that the binary form does not count as a level, but whose JSON can
    /// recurse, such as a hook's form or a schema. Such a value may stand at the limit itself.
    pub fn sideways(mut self, levels: u32) -> Result<Self> {
        if self.level as usize > self.limit() {
            return Err(self.error());
        }
        self.level += levels;
        Ok(self)
    }

    #[cold]
    pub fn error(self) -> Error {
        if self.given_limit.is_some() {
            return Limits::new().with_depth(self.limit()).depth_error();
        }
        let message = format!("the JSON is over the depth limit of {MAX_DEPTH} levels");
        Error::new(ErrorKind::LimitExceeded, message)
    }
}
