//! Equality, order and hashing of values, so that they can be map keys.

use alloc::sync::Arc;
use core::cmp::Ordering;
use core::hash::{Hash, Hasher};

use super::{Int, Value};
use crate::Schema;

/// A value's content, in types that have a total order.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Key<'a> {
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
    fn key(&self) -> Key<'_> {
        let single = |float: f32| rank(float.to_bits().cast_signed().into());
        let double = |float: f64| rank(float.to_bits().cast_signed());
        match self {
            Self::Null => Key::Null,
            Self::Bool(value) => Key::Bool(*value),
            Self::Int(value) => Key::Int(value),
            Self::F32(value) => Key::F32(single(*value)),
            Self::F64(value) => Key::F64(double(*value)),
            Self::ComplexF32(value) => Key::ComplexF32(single(value.re), single(value.im)),
            Self::ComplexF64(value) => Key::ComplexF64(double(value.re), double(value.im)),
            Self::String(value) => Key::String(value),
            Self::Bytes(value) => Key::Bytes(value),
            Self::Array(value) => Key::Array(value),
            Self::Map(value) => Key::Map(value),
            Self::Object(value) => Key::Object(value),
            Self::Enum(name) => Key::Case(name, None),
            Self::Case(name, value) => Key::Case(name, Some(value)),
            Self::Schema(value) => Key::Schema(value),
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
