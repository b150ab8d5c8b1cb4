//! Schemas and custom types that a program knows by fingerprint and UUID.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use uuid::Uuid;

use crate::schema::equivalent::Representation;
use crate::{Error, ErrorKind, Result, Schema, Value};

/// Schemas and custom types that a program knows. It is a value, not a global, and cheap to clone.
///
/// It also writes and reads *messages*, each of which is a value with its schema in front. If the
/// schema is registered, a 17-byte header with its fingerprint takes its place. With `std`, the
/// registry resolves each schema only once for each type that reads it.
///
/// ```
/// use schemer_core::{Registry, prelude::*};
///
/// #[derive(Schemer, Debug, PartialEq)]
/// struct Heartbeat {
///     sequence_number: u32,
/// }
///
/// let mut registry = Registry::new();
/// registry.register_schema(&Heartbeat::schema());
///
/// let message = registry.encode_message_to_vec(&Heartbeat { sequence_number: 1 })?;
/// assert_eq!(message.len(), 17 + 1);
/// assert_eq!(registry.decode_message::<Heartbeat>(&message)?, Heartbeat { sequence_number: 1 });
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Registry(Arc<Tables>);

#[derive(Clone, Default)]
struct Tables {
    schemas: BTreeMap<Uuid, Schema>,
    customs: BTreeMap<Uuid, CustomEntry>,
    conversions: BTreeMap<(Uuid, Uuid), Conversion>,
    /// The plan from a variant to each Rust type, which in turn keeps one for each schema.
    #[cfg(feature = "std")]
    plans: Arc<std::sync::RwLock<BTreeMap<core::any::TypeId, Arc<dyn core::any::Any + Send + Sync>>>>,
}

/// What is known about a custom type beyond its schema.
#[derive(Clone)]
pub struct CustomEntry {
    pub name: Arc<str>,
    pub repr: Representation,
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

/// From the representation of one custom type to that of another.
#[derive(Clone)]
pub struct Conversion {
    pub from: Schema,
    pub to: Schema,
    pub convert: Convert,
}

pub type Convert = Arc<dyn Fn(&Value) -> Result<Value> + Send + Sync>;

impl Registry {
    /// An empty registry. Its messages carry their whole schema.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a schema known by its fingerprint, which it returns.
    pub fn register_schema(&mut self, schema: &Schema) -> Uuid {
        Arc::make_mut(&mut self.0).schemas.insert(schema.fingerprint(), schema.clone());
        schema.fingerprint()
    }

    /// The schema with this fingerprint.
    pub fn schema(&self, fingerprint: &Uuid) -> Option<&Schema> {
        self.0.schemas.get(fingerprint)
    }

    pub(crate) fn add_custom(
        &mut self,
        uuid: Uuid,
        entry: CustomEntry,
        conversions: Vec<((Uuid, Uuid), Conversion)>,
    ) -> Result<()> {
        if let Some(known) = self.custom(&uuid) {
            let message = format!("`{}` cannot take the UUID {uuid}, which `{}` has", entry.name, known.name);
            return Err(Error::new(ErrorKind::DuplicateHook, message));
        }
        let mut added = BTreeMap::new();
        for ((from, to), conversion) in conversions {
            if self.conversion(from, to).is_some() || added.insert((from, to), conversion).is_some() {
                let message = format!("`{}` brings a second conversion from {from} to {to}", entry.name);
                return Err(Error::new(ErrorKind::DuplicateHook, message));
            }
        }
        let entries = Arc::make_mut(&mut self.0);
        entries.customs.insert(uuid, entry);
        entries.conversions.extend(added);
        #[cfg(feature = "std")]
        drop(core::mem::take(&mut entries.plans));
        Ok(())
    }

    /// The name of the custom type with this UUID.
    pub fn custom_name(&self, uuid: &Uuid) -> Option<&str> {
        Some(&self.custom(uuid)?.name)
    }

    #[doc(hidden)]
    pub fn custom(&self, uuid: &Uuid) -> Option<&CustomEntry> {
        self.0.customs.get(uuid)
    }

    pub(crate) fn conversion(&self, from: Uuid, to: Uuid) -> Option<&Conversion> {
        self.0.conversions.get(&(from, to))
    }

    #[cfg(feature = "std")]
    pub(crate) fn remembered<P: Send + Sync + 'static>(
        &self,
        id: core::any::TypeId,
        make: &dyn Fn() -> Result<P>,
    ) -> Result<Arc<P>> {
        use std::sync::PoisonError;

        let known = self.0.plans.read().unwrap_or_else(PoisonError::into_inner).get(&id).cloned();
        if let Some(plan) = known.and_then(|plan| plan.downcast().ok()) {
            return Ok(plan);
        }
        let plan = Arc::new(make()?);
        self.0.plans.write().unwrap_or_else(PoisonError::into_inner).insert(id, plan.clone());
        Ok(plan)
    }

    #[cfg(not(feature = "std"))]
    pub(crate) fn remembered<P: Send + Sync + 'static>(
        &self,
        _: core::any::TypeId,
        make: &dyn Fn() -> Result<P>,
    ) -> Result<Arc<P>> {
        make().map(Arc::new)
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let customs: Vec<&str> = self.0.customs.values().map(|custom| &*custom.name).collect();
        f.debug_struct("Registry").field("schemas", &self.0.schemas.keys()).field("custom_types", &customs).finish()
    }
}
