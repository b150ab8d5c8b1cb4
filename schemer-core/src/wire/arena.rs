//! Memory that outlives a call, so that values can borrow what the input does not hold in one piece.

use alloc::borrow::ToOwned;

#[cfg(feature = "file")]
pub use bumpalo::Bump as Arena;

/// Text or bytes.
pub trait Lendable: ToOwned {
    /// A copy in the arena, unless the system has no memory for it.
    #[cfg(feature = "file")]
    fn copy_into<'a>(&self, arena: &'a Arena) -> Option<&'a Self>;
}

impl Lendable for str {
    #[cfg(feature = "file")]
    fn copy_into<'a>(&self, arena: &'a Arena) -> Option<&'a Self> {
        Some(arena.try_alloc_str(self).ok()?)
    }
}

impl Lendable for [u8] {
    #[cfg(feature = "file")]
    fn copy_into<'a>(&self, arena: &'a Arena) -> Option<&'a Self> {
        Some(arena.try_alloc_slice_copy(self).ok()?)
    }
}
