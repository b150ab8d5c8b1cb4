//! Schemas and values as JSON.

#![allow(missing_docs, reason = "the types here are reached only through `__internal`")]

mod defaults;
pub(crate) mod depth;
pub(crate) mod encoding;
pub(crate) mod number;
pub(crate) mod parser;
pub(crate) mod print;
pub(crate) mod read;
mod rules;
mod scalar;
mod schema_keys;
mod schema_print;
mod schema_read;
mod scope;
pub(crate) mod suggest;
pub(crate) mod tree;
pub(crate) mod writer;

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;

use self::depth::Depth;
pub use self::encoding::decode_text;
pub use self::number::{parse_float, parse_int, parse_number};
pub use self::parser::RepeatedKeys;
use self::parser::parse_document;
pub use self::print::ValuePrinter;
pub use self::read::ValueReader;
pub use self::schema_print::write_schema;
use self::suggest::unknown_key;
pub use self::tree::Json;
pub use self::writer::JsonWriter;
use crate::{Error, ErrorKind, Registry, Result, Schema, Value};

impl Schema {
    /// The JSON form, on one line. Unlike the binary form it holds defaults, fallbacks, docs, weak
    /// flags and ranges. A derived type's default is left out if it cannot be encoded.
    ///
    /// ```
    /// use schemer_core::Schema;
    ///
    /// let schema = Schema::array(Schema::string().nullable())?;
    /// let json = r#"{"type":"array","element":{"type":"string","nullable":true}}"#;
    /// assert_eq!(schema.to_json(), json);
    /// assert_eq!(Schema::from_json(json)?, schema);
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        let mut out = JsonWriter::new(false);
        write_schema(self, &mut out);
        out.into_string()
    }

    /// Reads the JSON form. An error gives the path, line and column of the fault.
    ///
    /// ```
    /// let error = schemer_core::Schema::from_json(r#"{"type": "int", "singed": true}"#).unwrap_err();
    /// assert_eq!(
    ///     error.to_string(),
    ///     "singed: unknown key (the nearest known one is `signed`) at line 1, column 27"
    /// );
    /// ```
    pub fn from_json(text: &str) -> Result<Self> {
        let (json, parser) = parse_document(text)?;
        schema_read::read_schema(&json, Depth::default()).map_err(|fault| parser.place(&json, fault))
    }
}

impl Value {
    /// This value of `schema` as JSON, on one line. Custom types in `registry` take their JSON
    /// forms. It fails unless each part has the kind that decoding `schema` would give it.
    ///
    /// ```
    /// use schemer_core::{Registry, Schema, Value};
    ///
    /// let schema = Schema::map(Schema::uint(), Schema::f64())?;
    /// let value = Value::Map(vec![(Value::from(7), Value::from(f64::NAN))]);
    /// assert_eq!(value.to_json(&schema, &Registry::new())?, r#"{"7":"NaN"}"#);
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    pub fn to_json(&self, schema: &Schema, registry: &Registry) -> Result<String> {
        let mut out = JsonWriter::new(false);
        ValuePrinter::new(schema, registry).print(self, &mut out)?;
        Ok(out.into_string())
    }

    /// Reads JSON as a value of `schema`, in the form that decoding gives.
    ///
    /// An absent field takes its default, or null. An extra key is an error, and so is a number
    /// that its type cannot keep. An error gives the path, line and column of the fault.
    ///
    /// ```
    /// use schemer_core::{Field, Registry, Schema, Value};
    ///
    /// let schema = Schema::object([Field::new("port", Schema::uint()).with_default(80)])?;
    /// let value = Value::from_json("{}", &schema, &Registry::new())?;
    /// assert_eq!(value.get("port"), Some(&Value::from(80)));
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    pub fn from_json(text: &str, schema: &Schema, registry: &Registry) -> Result<Self> {
        let (json, parser) = parse_document(text)?;
        let value = ValueReader::new(schema, registry).read_blamed(&json, false);
        value.map_err(|fault| parser.place(&json, fault))
    }
}

/// How many levels of depth a schema inside a value counts as. Its defaults may hold schemas in turn,
/// and that recursion has larger stack frames than one through arrays and objects.
const SCHEMA_LEVELS: u32 = 8;

#[cold]
fn mismatch(kind: ErrorKind, expected: &str, found: &str) -> Error {
    Error::new(kind, format!("expected {expected}, found {found}"))
}

/// The position of the first entry whose key an earlier one has.
fn first_repeat<K: Ord, V>(entries: &[(K, V)]) -> Option<usize> {
    if entries.len() <= 32 {
        let repeats = |&at: &usize| entries[..at].iter().any(|(key, _)| *key == entries[at].0);
        return (1..entries.len()).find(repeats);
    }
    let mut seen = BTreeSet::new();
    entries.iter().position(|(key, _)| !seen.insert(key))
}
