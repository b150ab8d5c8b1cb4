//! The schemas that the Go library has.

use schemer_core::{Encode, Options, Result};

use super::{lower, schema_bytes, schema_json};

/// A schema that the Go library can hold: no unions, variants or definitions, and no custom types
/// but dates and IPv4 addresses. It is cheap to clone.
///
/// ```
/// use schemer_formats::go;
///
/// let schema = go::Schema::of::<Vec<u8>>()?;
/// assert_eq!(schema.to_bytes(), [0x24, 0x10]);
/// assert_eq!(go::Schema::from_json(&schema.to_json())?, schema);
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Schema(pub(super) schemer_core::Schema);

impl Schema {
    /// The Go schema for the values of `T`, as [`new`](Self::new) makes it.
    pub fn of<T: Encode + ?Sized>() -> Result<Self> {
        Self::new(&T::schema())
    }

    /// The Go schema for the values of a Schemer one.
    ///
    /// Definitions are expanded, an 8-bit integer becomes a variable one as in Go, and a custom type
    /// other than a timestamp or an IP address becomes its representation. A recursive type, a
    /// union or a variant is an error with its path.
    pub fn new(schema: &schemer_core::Schema) -> Result<Self> {
        Self::with_options(schema, &Options::new())
    }

    /// Like [`new`](Self::new), with other limits on expanding definitions.
    pub fn with_options(schema: &schemer_core::Schema, options: &Options) -> Result<Self> {
        lower::lower(schema, lower::Origin::Schemer, options.limits()).map(Self)
    }

    /// The same types as a Schemer schema, in which a date is a [`Timestamp`](schemer_hooks::Timestamp)
    /// and an IPv4 address an [`Ip`](schemer_hooks::Ip).
    pub fn as_schemer(&self) -> &schemer_core::Schema {
        &self.0
    }

    /// Reads the Go library's binary form.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::from_bytes_with(bytes, &Options::new())
    }

    /// Like [`from_bytes`](Self::from_bytes), with other limits.
    pub fn from_bytes_with(bytes: &[u8], options: &Options) -> Result<Self> {
        schema_bytes::read(bytes, options.limits()).map(Self)
    }

    /// The Go library's binary form.
    pub fn to_bytes(&self) -> Vec<u8> {
        schema_bytes::write(&self.0)
    }

    /// Reads the Go library's JSON form, or Schemer's. An integer has the width that the text gives.
    pub fn from_json(text: &str) -> Result<Self> {
        let schema = schema_json::read(text)?;
        lower::lower(&schema, lower::Origin::GoJson, Options::new().limits()).map(Self)
    }

    /// The Go library's JSON form, on one line.
    pub fn to_json(&self) -> String {
        schema_json::write(&self.0)
    }
}
