//! Encoding, decoding and skipping by a schema that is known only at run time.

mod read;
mod skip;
mod variant;
mod write;

pub use self::read::{check_keys, read_value};
pub use self::skip::skip;
pub use self::variant::{
    implied_schema, read_variant, read_variant_schema, typed, write_schema, write_variant,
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
        Self {
            limits,
            floor: StackFloor::new(limits),
            depth: 0,
        }
    }

    /// The walk one level down.
    pub fn deeper(self) -> Result<Self> {
        self.limits.check_depth(self.depth + 1)?;
        self.floor.check(self.limits)?;
        Ok(Self {
            depth: self.depth + 1,
            ..self
        })
    }

    /// Refuses a value that is too deep to clone or compare.
    pub fn check(self, value: &Value) -> Result<()> {
        let inside = |child: &Value| self.deeper()?.check(child);
        match value {
            Value::Array(items) => items.iter().try_for_each(inside),
            Value::Map(entries) => entries
                .iter()
                .flat_map(|(key, value)| [key, value])
                .try_for_each(inside),
            Value::Object(fields) => fields.iter().try_for_each(|(_, value)| inside(value)),
            Value::Case(_, data) | Value::Typed(_, data) => inside(data),
            _ => Ok(()),
        }
    }
}
