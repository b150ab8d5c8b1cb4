//! Values whose type is known only at run time.

mod int;
pub(crate) mod keys;
pub(crate) mod numeral;
mod order;
pub(crate) mod unknown;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use num_complex::Complex;

pub use self::int::Int;
pub use self::unknown::{UnknownCase, UnknownFields};
use crate::{ErrorKind, Result, Schema};

/// A value of any schema. As a field of a derived type, it is a variant.
///
/// A custom type appears as its representation. Values compare by content: floats by their bits,
/// objects and maps in order, and a [`Typed`](Self::Typed) value as the value inside it.
///
/// ```
/// use schemer_core::{Decoder, Value, prelude::*};
///
/// #[derive(Schemer)]
/// struct User {
///     name: String,
///     age: u8,
/// }
///
/// let bytes = User { name: "Ada".into(), age: 36 }.encode_to_vec()?;
/// let value = Decoder::<Value>::new(&User::schema())?.decode(&bytes)?;
/// assert_eq!(value.get("age"), Some(&Value::from(36)));
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Value {
    /// The null of any nullable type or variant.
    #[default]
    Null,
    /// A bool.
    Bool(bool),
    /// An integer, fixed or variable.
    Int(Int),
    /// A 32-bit float.
    F32(f32),
    /// A 64-bit float.
    F64(f64),
    /// A complex number of two 32-bit floats.
    ComplexF32(Complex<f32>),
    /// A complex number of two 64-bit floats.
    ComplexF64(Complex<f64>),
    /// A string.
    String(String),
    /// An array of unsigned 8-bit integers.
    Bytes(Vec<u8>),
    /// Any other array.
    Array(Vec<Value>),
    /// A map's keys and values, in stored order.
    Map(Vec<(Value, Value)>),
    /// An object's field names and values, in the schema's order.
    Object(Vec<(Arc<str>, Value)>),
    /// The name of an enum member, or of a union case that holds no data.
    Enum(Arc<str>),
    /// The name of a union case, and its data.
    Case(Arc<str>, Box<Value>),
    /// A schema, as a value.
    Schema(Schema),
    /// The content of a variant, with the schema that it is written in. Decoding leaves this
    /// wrapper out where the value alone gives the same schema again.
    Typed(Schema, Box<Value>),
}

impl Value {
    /// An object with these fields.
    pub fn object<N: Into<Arc<str>>>(fields: impl IntoIterator<Item = (N, Value)>) -> Self {
        Self::Object(fields.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }

    /// This value without any [`Typed`](Self::Typed) wrapper.
    #[inline]
    pub fn untyped(&self) -> &Self {
        let mut value = self;
        while let Self::Typed(_, inner) = value {
            value = inner;
        }
        value
    }

    /// Like [`untyped`](Self::untyped), by value.
    pub fn into_untyped(mut self) -> Self {
        while let Self::Typed(_, inner) = self {
            self = *inner;
        }
        self
    }

    /// An object's field, or a map's entry under a string key.
    pub fn get(&self, name: &str) -> Option<&Self> {
        match self.untyped() {
            Self::Object(fields) => fields.iter().find(|(field, _)| **field == *name).map(|(_, value)| value),
            Self::Map(entries) => entries.iter().find(|(key, _)| key.as_str() == Some(name)).map(|(_, value)| value),
            _ => None,
        }
    }

    /// The text of a string.
    pub fn as_str(&self) -> Option<&str> {
        match self.untyped() {
            Self::String(text) => Some(text),
            _ => None,
        }
    }

    /// Whether this is a null.
    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self.untyped(), Self::Null)
    }

    /// An array of bytes, from its elements.
    pub(crate) fn from_bytes(items: impl Iterator<Item = Result<Self>>) -> Result<Self> {
        let byte = |item: Result<Self>| match item?.untyped() {
            Self::Int(int) => u8::try_from(int),
            _ => Err(ErrorKind::Incompatible.into()),
        };
        items.map(byte).collect::<Result<_>>().map(Self::Bytes)
    }

    /// What to call this value in a message.
    #[doc(hidden)]
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Null => "a null",
            Self::Bool(_) => "a bool",
            Self::Int(_) => "an integer",
            Self::F32(_) | Self::F64(_) => "a float",
            Self::ComplexF32(_) | Self::ComplexF64(_) => "a complex number",
            Self::String(_) => "a string",
            Self::Bytes(_) | Self::Array(_) => "an array",
            Self::Map(_) => "a map",
            Self::Object(_) => "an object",
            Self::Enum(_) => "an enum member",
            Self::Case(..) => "a union case",
            Self::Schema(_) => "a schema",
            Self::Typed(..) => self.untyped().noun(),
        }
    }
}

macro_rules! from {
    ($($variant:ident: $($source:ty),*;)*) => {$($(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*)*};
}

from! {
    Bool: bool;
    Int: Int, u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize;
    F32: f32;
    F64: f64;
    ComplexF32: Complex<f32>;
    ComplexF64: Complex<f64>;
    String: String, &str;
    Array: Vec<Value>;
    Schema: Schema;
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}
