//! Schemas and custom types that a program knows by fingerprint and UUID.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;

use uuid::Uuid;

use crate::{Result, Schema, Value};

/// Schemas and custom types that a program knows.
#[derive(Clone, Default)]
pub struct Registry(Arc<Entries>);

#[derive(Clone, Default)]
struct Entries {
    customs: BTreeMap<Uuid, CustomEntry>,
}

/// What is known about a custom type beyond its schema.
#[derive(Clone)]
pub struct CustomEntry {
    pub name: Arc<str>,
    /// The schema of the representation.
    pub repr: Schema,
    pub json: Option<JsonForm>,
}

/// How a custom type appears in JSON: as a value of another schema, most often a string.
#[derive(Clone)]
pub struct JsonForm {
    pub schema: Schema,
    /// From a value of [`CustomEntry::repr`] to a value of [`Self::schema`].
    pub to_json: Convert,
    pub from_json: Convert,
}

pub type Convert = Arc<dyn Fn(&Value) -> Result<Value> + Send + Sync>;

impl Registry {
    /// An empty registry.
    pub fn new() -> Self {
        Self::default()
    }

    #[doc(hidden)]
    pub fn custom(&self, uuid: &Uuid) -> Option<&CustomEntry> {
        self.0.customs.get(uuid)
    }
}
