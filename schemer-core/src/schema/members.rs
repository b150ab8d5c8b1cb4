//! The named parts from which objects, enums and unions are built.

use alloc::sync::Arc;

use super::Schema;
use super::model::{Name, Names};
use crate::Value;

/// A field for [`Schema::object`].
///
/// ```
/// use schemer_core::{Field, Schema};
///
/// let retries = Field::new("retries", Schema::uint()).with_alias("tries").with_default(3);
/// assert_eq!(Schema::object([retries])?.to_string(), "{retries|tries: uint}");
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Field {
    pub(crate) names: Names,
    pub(crate) schema: Schema,
    pub(crate) default: Option<Value>,
    pub(super) weak: bool,
    pub(super) doc: Option<Name>,
}

impl Field {
    /// A field of this name and type.
    pub fn new(name: impl Into<Arc<str>>, schema: Schema) -> Self {
        Self { names: Names::new(name), schema, default: None, weak: false, doc: None }
    }

    /// Adds another name that the field answers to.
    pub fn with_alias(mut self, alias: impl Into<Arc<str>>) -> Self {
        self.names.aliases.push(alias.into());
        self
    }

    /// Sets what a reader takes when the writer has no such field. [`Schema::object`] checks it
    /// against the field's type.
    pub fn with_default(mut self, value: impl Into<Value>) -> Self {
        self.default = Some(value.into());
        self
    }

    /// Sets whether the field is read by the weak rules.
    pub fn with_weak(mut self, weak: bool) -> Self {
        self.weak = weak;
        self
    }

    /// Sets the description.
    pub fn with_doc(mut self, doc: impl Into<Arc<str>>) -> Self {
        self.doc = Some(doc.into());
        self
    }
}

/// A member for [`Schema::enumeration`], or a case for [`Schema::union`]. A `&str` converts to a
/// case that holds no data.
///
/// ```
/// use schemer_core::{Case, Schema};
///
/// let shape = Schema::union([Case::unit("Point"), Case::new("Circle", Schema::f32())])?;
/// assert_eq!(shape.to_string(), "union {Point, Circle: f32}");
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Case {
    pub(super) names: Names,
    pub(super) schema: Option<Schema>,
    pub(super) number: Option<i128>,
    pub(super) doc: Option<Name>,
}

impl Case {
    /// A union case that holds a value of `schema`.
    pub fn new(name: impl Into<Arc<str>>, schema: Schema) -> Self {
        Self { schema: Some(schema), ..Self::unit(name) }
    }

    /// An enum member, or a union case that holds no data.
    pub fn unit(name: impl Into<Arc<str>>) -> Self {
        Self { names: Names::new(name), schema: None, number: None, doc: None }
    }

    /// Adds another name that the case answers to.
    pub fn with_alias(mut self, alias: impl Into<Arc<str>>) -> Self {
        self.names.aliases.push(alias.into());
        self
    }

    /// Sets an enum member's number. Without one it follows the member before it, and the first
    /// is 0, as in Rust.
    pub fn with_number(mut self, number: i128) -> Self {
        self.number = Some(number);
        self
    }

    /// Sets the description.
    pub fn with_doc(mut self, doc: impl Into<Arc<str>>) -> Self {
        self.doc = Some(doc.into());
        self
    }
}

impl From<&str> for Case {
    fn from(name: &str) -> Self {
        Self::unit(name)
    }
}
