//! Between Rust types and values, for the crates that convert other formats.

use crate::codec::{Read, Write};
use crate::dynamic::Walk;
use crate::{Encode, Limits, Options, Result, Schemer, Value};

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
