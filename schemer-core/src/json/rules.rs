//! What a value must keep to beyond having the right kind, whether it is read or printed.

use alloc::format;

use crate::schema::model::{FieldNode, IntType, Layout};
use crate::{Error, ErrorKind, Int, Result, Value};

#[inline]
pub(super) fn check_int(ty: &IntType, int: &Int) -> Result<()> {
    if ty.holds(int) { Ok(()) } else { Err(int_error(ty)) }
}

#[cold]
fn int_error(ty: &IntType) -> Error {
    let message = if ty.min.is_some() || ty.max.is_some() {
        let (min, max) = ty.range();
        format!("the integer is outside the range {min} to {max}")
    } else {
        let sign = if ty.signed { "signed" } else { "unsigned" };
        let bits = ty.bits.unwrap_or(128);
        format!("the integer does not fit {bits} {sign} bits")
    };
    Error::new(ErrorKind::OutOfRange, message)
}

#[inline]
pub(super) fn check_string(length: Option<usize>, text: &str) -> Result<()> {
    let message = match length {
        Some(length) if text.len() > length => format!("the text is longer than {length} bytes"),
        Some(_) if text.ends_with(' ') => "a fixed string cannot end in a space".into(),
        _ => return Ok(()),
    };
    Err(Error::new(ErrorKind::OutOfRange, message))
}

#[inline]
pub(super) fn check_count(layout: Layout, count: usize) -> Result<()> {
    match layout {
        Layout::Fixed(length) if length != count => {
            Err(Error::new(ErrorKind::OutOfRange, format!("expected {length} elements, found {count}")))
        }
        _ => Ok(()),
    }
}

/// The value of a field that was not given.
pub(super) fn fill(field: &FieldNode) -> Result<Value> {
    match &field.default {
        Some(default) => default.get(),
        None if field.ty.nullable => Ok(Value::Null),
        None => Err(ErrorKind::MissingField.into()),
    }
}

#[cold]
pub(super) fn case_data(expected: bool) -> Error {
    let message = if expected { "this case needs data" } else { "this case holds no data" };
    Error::new(ErrorKind::Incompatible, message)
}
