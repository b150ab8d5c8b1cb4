//! The public wrapper.

#![allow(unsafe_code)]

/// Stores a `T` through its serde impls. For one field of a derived type, use `#[schemer(with_serde)]`.
///
/// A plain struct or enum gets the schema and the bytes that `#[derive(Schemer)]` would give it, and
/// evolves by the same rules. The manual's `serde.md` has the details.
///
/// ```
/// use std::collections::BTreeMap;
///
/// use schemer_core::{Serde, prelude::*};
///
/// let scores = Serde(BTreeMap::from([("Ada".to_owned(), 300u32)]));
/// let bytes = scores.encode_to_vec()?;
/// assert_eq!(bytes, scores.0.encode_to_vec()?);
/// assert_eq!(scores, Serde::decode(&bytes)?);
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Serde<T>(pub T);

impl<T> Serde<T> {
    /// Wraps a value that you only borrow, so that it can be written without a clone.
    ///
    /// ```
    /// use schemer_core::{Serde, prelude::*};
    ///
    /// let names = vec!["Ada".to_owned()];
    /// assert_eq!(Serde::from_ref(&names).encode_to_vec()?, b"\x01\x03Ada");
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    #[inline]
    pub const fn from_ref(value: &T) -> &Self {
        // SAFETY: `Self` is a transparent wrapper of `T`, and has no invariant of its own.
        unsafe { &*core::ptr::from_ref(value).cast::<Self>() }
    }
}
