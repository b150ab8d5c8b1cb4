//! Encoding, decoding and skipping by a schema that is known only at run time.

pub mod columns;
mod form;
mod parse_schema;
mod read;
mod skip;
mod variant;
mod write;

pub use self::form::has_form;
pub use self::read::{check_keys, read_entries, read_items, read_value};
pub use self::skip::skip;
pub use self::variant::{
    implied_schema, is_null_of, read_variant, read_variant_schema, typed, write_schema, write_variant,
};
pub use self::write::{case_of, check_fields, elements_of, int_of, write_value, wrong_kind};
use crate::wire::StackFloor;
use crate::{Limits, Result, Value};

/// Keeps a recursion over values in memory within the limits.
#[derive(Clone, Copy)]
pub struct Walk<'a> {
    limits: &'a Limits,
    floor: StackFloor,
    depth: usize,
}

impl<'a> Walk<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, floor: StackFloor::new(limits), depth: 0 }
    }

    /// The walk one level down.
    pub fn deeper(self) -> Result<Self> {
        self.limits.check_depth(self.depth + 1)?;
        self.floor.check(self.limits)?;
        Ok(Self { depth: self.depth + 1, ..self })
    }

    /// Refuses a value that is too deep to clone or compare.
    pub fn check(self, value: &Value) -> Result<()> {
        self.weigh(value).map(drop)
    }

    /// The memory that a clone of `value` allocates. It refuses what [`check`](Self::check) does.
    pub fn weigh(self, value: &Value) -> Result<usize> {
        let add = |sum: usize, child: &Value| Ok(sum + self.deeper()?.weigh(child)?);
        match value {
            Value::String(text) => Ok(text.len()),
            Value::Bytes(bytes) => Ok(bytes.len()),
            Value::Array(items) => items.iter().try_fold(size_of_val(&**items), add),
            Value::Map(entries) => {
                entries.iter().try_fold(size_of_val(&**entries), |sum, (key, value)| add(add(sum, key)?, value))
            }
            Value::Object(fields) => fields.iter().try_fold(size_of_val(&**fields), |sum, (_, value)| add(sum, value)),
            Value::Case(_, data) | Value::Typed(_, data) => add(size_of::<Value>(), data),
            _ => Ok(0),
        }
    }
}
