//! Equality, order and hashing of values, so that they can be map keys.

use alloc::sync::Arc;
use core::cmp::Ordering;
use core::hash::{Hash, Hasher};

use super::{Int, Value};
use crate::Schema;

/// A value's content, in types that have a total order.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Content<'a> {
    Null,
    Bool(bool),
    Int(&'a Int),
    F32(i64),
    F64(i64),
    ComplexF32(i64, i64),
    ComplexF64(i64, i64),
    String(&'a str),
    Bytes(&'a [u8]),
    Array(&'a [Value]),
    Map(&'a [(Value, Value)]),
    Object(&'a [(Arc<str>, Value)]),
    Case(&'a str, Option<&'a Value>),
    Schema(&'a Schema),
}

/// Maps a float's bits, sign-extended, to an integer that sorts as the float does.
fn rank(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

impl Value {
    fn key(&self) -> Content<'_> {
        let single = |float: f32| rank(float.to_bits().cast_signed().into());
        let double = |float: f64| rank(float.to_bits().cast_signed());
        match self {
            Self::Null => Content::Null,
            Self::Bool(value) => Content::Bool(*value),
            Self::Int(value) => Content::Int(value),
            Self::F32(value) => Content::F32(single(*value)),
            Self::F64(value) => Content::F64(double(*value)),
            Self::ComplexF32(value) => Content::ComplexF32(single(value.re), single(value.im)),
            Self::ComplexF64(value) => Content::ComplexF64(double(value.re), double(value.im)),
            Self::String(value) => Content::String(value),
            Self::Bytes(value) => Content::Bytes(value),
            Self::Array(value) => Content::Array(value),
            Self::Map(value) => Content::Map(value),
            Self::Object(value) => Content::Object(value),
            Self::Enum(name) => Content::Case(name, None),
            Self::Case(name, value) => Content::Case(name, Some(value)),
            Self::Schema(value) => Content::Schema(value),
            Self::Typed(..) => self.untyped().key(),
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Value {}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}
