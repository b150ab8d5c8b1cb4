//! Keeps a recursion over values in memory within the limits.

use core::cell::Cell;

use crate::limits::Budget;
use crate::schema::model::FieldNode;
use crate::wire::StackFloor;
use crate::{ErrorKind, Limits, Result, Value};

/// One level of a recursion over a value in memory.
#[derive(Clone, Copy)]
pub struct Walk<'a> {
    limits: &'a Limits,
    floor: StackFloor,
    depth: usize,
    tally: Option<&'a Tally>,
}

/// What reading a Rust value back would allocate, added up while it is turned into a [`Value`].
#[derive(Default)]
pub struct Tally {
    /// For its collections, pointers and dynamic values.
    pub memory: Cell<u64>,
    /// For what its hooks build.
    pub hooks: Cell<u64>,
}

impl<'a> Walk<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, floor: StackFloor::new(limits), depth: 0, tally: None }
    }

    pub(crate) fn with_tally(self, tally: &'a Tally) -> Self {
        Self { tally: Some(tally), ..self }
    }

    #[cfg(feature = "serde")]
    pub(crate) fn limits(self) -> &'a Limits {
        self.limits
    }

    /// The walk one level down.
    pub fn deeper(self) -> Result<Self> {
        self.limits.check_depth(self.depth + 1)?;
        self.check_stack()?;
        Ok(Self { depth: self.depth + 1, ..self })
    }

    pub fn check_stack(self) -> Result<()> {
        self.floor.check(self.limits)
    }

    /// Notes that a reader will allocate `count` values of `size` bytes.
    #[inline]
    pub fn allocate(self, count: usize, size: usize) {
        if let Some(tally) = self.tally {
            tally.memory.update(|memory| memory.saturating_add((count as u64).saturating_mul(size as u64)));
        }
    }

    /// Notes that a hook will allocate `size` bytes.
    pub(crate) fn allocate_for_hook(self, size: usize) {
        if let Some(tally) = self.tally {
            tally.hooks.update(|hooks| hooks.saturating_add(size as u64));
        }
    }

    /// A clone of a dynamic value that a Rust value holds.
    pub(crate) fn clone_value(self, value: &Value) -> Result<Value> {
        self.allocate(1, self.weigh(value)?);
        Ok(value.clone())
    }

    /// Refuses a value that is too deep to clone or compare.
    pub fn check(self, value: &Value) -> Result<()> {
        self.weigh(value).map(drop)
    }

    /// The memory that a clone of `value` allocates. It refuses what [`check`](Self::check) does.
    ///
    /// A clone shares its schemas, but a reader parses each. A walk with a tally counts them.
    pub fn weigh(self, value: &Value) -> Result<usize> {
        let add = |sum: usize, child: &Value| Ok(sum + self.deeper()?.weigh(child)?);
        let parsed = |schema: &crate::Schema| self.tally.map_or(0, |_| schema.memory());
        match value {
            Value::String(text) => Ok(text.len()),
            Value::Bytes(bytes) => Ok(bytes.len()),
            Value::Array(items) => items.iter().try_fold(size_of_val(&**items), add),
            Value::Map(entries) => {
                entries.iter().try_fold(size_of_val(&**entries), |sum, (key, value)| add(add(sum, key)?, value))
            }
            Value::Object(fields) => fields.iter().try_fold(size_of_val(&**fields), |sum, (_, value)| add(sum, value)),
            Value::Case(_, data) => add(size_of::<Value>(), data),
            Value::Typed(schema, data) => add(size_of::<Value>() + parsed(schema), data),
            Value::Schema(schema) => Ok(parsed(schema)),
            _ => Ok(0),
        }
    }
}

impl FieldNode {
    /// What a dynamic reader takes for this field when the writer lacks it.
    pub(crate) fn default_value(&self, budget: &Budget<'_>) -> Result<Value> {
        match &self.default {
            Some(default) => {
                let value = default.get()?;
                budget.allocate(1, Walk::new(budget.limits()).weigh(&value)?).map(|()| value)
            }
            None if self.ty.nullable => Ok(Value::Null),
            None => Err(ErrorKind::MissingField.into()),
        }
    }
}
