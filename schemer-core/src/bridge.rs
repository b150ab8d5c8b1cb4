//! Between Rust types and values.

use alloc::vec::Vec;

use crate::codec::large::{OnHeap, is_huge};
use crate::codec::{Read, Write};
use crate::dynamic::Walk;
use crate::options::DEFAULT_OPTIONS;
use crate::{Decoder, Encode, Limits, Options, Result, Schemer, Value};

impl Value {
    /// Builds a `T` from this value, by the rules of resolution.
    ///
    /// # Errors
    ///
    /// - `Incompatible` if the value lacks a field that `T` requires, or no rule converts a part of it.
    /// - The kinds that [`Decoder::decode`] gives for a value that does not fit, such as `OutOfRange`,
    ///   `UnexpectedNull` and `UnknownCase`.
    /// - `LimitExceeded` if the value or the `T` passes one of the [`Limits`].
    ///
    /// The error has a path, but no offset.
    ///
    /// # Examples
    ///
    /// ```
    /// use schemer_core::{Value, prelude::*};
    ///
    /// #[derive(Schemer, Debug, PartialEq)]
    /// struct Size {
    ///     width: u16,
    ///     height: Option<u16>,
    /// }
    ///
    /// let size: Size = Value::object([("width", 640.into())]).to_typed()?;
    /// assert_eq!(size, Size { width: 640, height: None });
    /// assert_eq!(size.to_value()?.get("height"), Some(&Value::Null));
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    pub fn to_typed<T: Schemer>(&self) -> Result<T> {
        self.to_typed_with(&DEFAULT_OPTIONS)
    }

    /// Like [`to_typed`](Self::to_typed), with weak rules, a registry or other limits.
    ///
    /// # Errors
    ///
    /// Those of [`to_typed`](Self::to_typed).
    pub fn to_typed_with<T: Schemer>(&self, options: &Options) -> Result<T> {
        if const { is_huge::<T>() } {
            return OnHeap::unbox(self.through_bytes(options));
        }
        self.through_bytes(options)
    }

    fn through_bytes<T: Schemer>(&self, options: &Options) -> Result<T> {
        // In between, each level of a bare value is a variant as well.
        let options = options
            .clone()
            .with_limits(options.limits.with_depth(options.limits.depth().saturating_mul(2).saturating_add(1)));
        let mut bytes = Vec::new();
        // The bytes are only a copy, so just the `T` counts against the allocation limit.
        let for_copy = options.clone().with_limits(options.limits.with_allocation(usize::MAX));
        let typed = self
            .encode_to_with(&mut bytes, &for_copy)
            .and_then(|()| Decoder::with_options(&Self::schema(), &options)?.decode(&bytes));
        typed.map_err(|error| error.with_offset(None))
    }
}

/// Like [`Encode::to_value`], with other limits.
pub fn to_value<T: Encode + ?Sized>(value: &T, limits: &Limits) -> Result<Value> {
    <T as Write>::to_value(value, Walk::new(limits))
}

/// Like [`Value::to_typed_with`], but a `T` that is a `Value` takes the value as it is.
pub fn from_value<T: Schemer>(value: Value, options: &Options) -> Result<T> {
    match <T as Read<'_>>::FROM_VALUE {
        Some(identity) => Ok(identity(value)),
        None => value.to_typed_with(options),
    }
}
