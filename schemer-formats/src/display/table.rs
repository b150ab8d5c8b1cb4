//! What reading and writing a table agree on.

use super::document::JsonDocument;

/// Joins the segments of a column's name.
pub(super) const SEPARATOR: char = '\u{10fb}';
/// Ends the name of a column that declares an array of other columns.
pub(super) const MARK: &str = "\u{27e6}\u{27e7}";

pub(super) const HAS_NULLS: u8 = 0x02;
pub(super) const HAS_ROOT_KEY: u8 = 0x04;

/// The nibble before the type of an array's elements.
pub(super) const ARRAY: u8 = 6;

/// A type that is not an array, numbered by its nibble.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scalar {
    U64 = 0,
    I64 = 1,
    F64 = 2,
    String = 3,
    Bool = 4,
    Null = 5,
    Any = 7,
}

impl Scalar {
    pub fn from_nibble(nibble: u8) -> Option<Self> {
        use Scalar::*;
        [U64, I64, F64, String, Bool, Null, Any].into_iter().find(|&scalar| scalar as u8 == nibble)
    }

    /// The type that `value` has on its own; null for an array or object.
    pub fn of(value: &JsonDocument<'_>) -> Self {
        match value {
            JsonDocument::Unsigned(_) => Self::U64,
            JsonDocument::Negative(_) => Self::I64,
            JsonDocument::Float(_) => Self::F64,
            JsonDocument::String(_) => Self::String,
            JsonDocument::Bool(_) => Self::Bool,
            _ => Self::Null,
        }
    }
}

/// A scalar inside `nesting` arrays.
#[derive(Clone, Copy, Debug)]
pub(super) struct CellType {
    pub nesting: usize,
    pub scalar: Scalar,
}

impl CellType {
    pub fn element(self) -> Self {
        Self { nesting: self.nesting - 1, ..self }
    }
}
