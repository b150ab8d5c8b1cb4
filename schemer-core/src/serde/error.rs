//! serde's errors, as the kinds that a derived type would give.

use alloc::format;
use core::fmt::Display;

use serde::{de, ser};

use crate::{Error, ErrorKind};

impl ser::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::custom(message)
    }
}

impl de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::custom(message)
    }

    fn invalid_type(found: de::Unexpected<'_>, expected: &dyn de::Expected) -> Self {
        Self::new(ErrorKind::Incompatible, format!("expected {expected}, but found {found}"))
    }

    fn invalid_value(found: de::Unexpected<'_>, expected: &dyn de::Expected) -> Self {
        Self::new(ErrorKind::OutOfRange, format!("expected {expected}, but found {found}"))
    }

    fn invalid_length(len: usize, expected: &dyn de::Expected) -> Self {
        Self::new(ErrorKind::OutOfRange, format!("expected {expected}, but found a length of {len}"))
    }

    fn unknown_variant(name: &str, _: &[&str]) -> Self {
        crate::value::unknown::no_such_case(name)
    }

    fn unknown_field(name: &str, _: &[&str]) -> Self {
        Self::new(ErrorKind::UnknownField, "the type denies unknown fields").in_field(name)
    }

    fn missing_field(name: &'static str) -> Self {
        Self::from(ErrorKind::MissingField).in_field(name)
    }

    fn duplicate_field(name: &'static str) -> Self {
        Self::from(ErrorKind::DuplicateKey).in_field(name)
    }
}

/// `Serialize` did something that the schema, which comes from `Deserialize`, has no place for.
#[cold]
pub fn disagreement(what: impl Display) -> Error {
    let way_out = "make the two agree with `#[serde(with = ...)]`, or store the field with a Schemer `hook`";
    Error::new(ErrorKind::Incompatible, format!("`Serialize` and `Deserialize` disagree: {what} ({way_out})"))
}

#[cold]
pub fn items_left_over() -> Error {
    Error::new(ErrorKind::OutOfRange, "the type's `Deserialize` stopped before the last item")
}
