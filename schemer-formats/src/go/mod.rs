//! Values and schemas as the Go library `github.com/bminer/schemer` writes them.
//!
//! ```
//! use schemer_core::prelude::*;
//! use schemer_formats::go;
//!
//! #[derive(Schemer, Debug, PartialEq)]
//! struct Part {
//!     title: String,
//!     count: u32,
//! }
//!
//! let part = Part { title: "nut".into(), count: 300 };
//! let schema = go::Schema::of::<Part>()?;
//! let bytes = go::to_vec(&part, &schema)?;
//! assert_eq!(bytes, b"\x03nut\xac\x02");
//!
//! let schema = go::Schema::from_bytes(&schema.to_bytes())?;
//! assert_eq!(go::from_slice::<Part>(&bytes, &schema)?, part);
//! assert_eq!(go::to_json(&bytes, &schema)?, r#"{"title":"nut","count":300}"#);
//! # Ok::<(), schemer_core::Error>(())
//! ```

mod codec;
mod custom;
mod lower;
mod read;
mod schema;
mod schema_bytes;
mod schema_json;
mod write;

use schemer_core::__internal::json::{JsonWriter, ValuePrinter};
use schemer_core::{Encode, Options, Registry, Result, Schemer, Value};

pub use self::codec::{Decoder, Encoder};
pub use self::schema::Schema;
use crate::leb128::Cursor;

/// Writes a value in a Go schema, by the rules of resolution. `T` may be [`Value`].
///
/// [`Schema::of`] gives a type's own schema.
pub fn to_vec<T: Encode + ?Sized>(value: &T, schema: &Schema) -> Result<Vec<u8>> {
    to_vec_with(value, schema, &Options::new())
}

/// Like [`to_vec`], with weak rules, a registry or other limits.
pub fn to_vec_with<T: Encode + ?Sized>(value: &T, schema: &Schema, options: &Options) -> Result<Vec<u8>> {
    Encoder::with_options(schema, options)?.encode_to_vec(value)
}

/// Reads a value of the `writer` schema as a `T`, by the rules of resolution. `T` may be [`Value`].
pub fn from_slice<T: Schemer>(bytes: &[u8], writer: &Schema) -> Result<T> {
    from_slice_with(bytes, writer, &Options::new())
}

/// Like [`from_slice`], with weak rules, a registry or other limits.
pub fn from_slice_with<T: Schemer>(bytes: &[u8], writer: &Schema, options: &Options) -> Result<T> {
    Decoder::with_options(writer, options)?.decode(bytes)
}

/// Writes one JSON document as a value of `schema`. Dates and addresses are strings.
///
/// ```
/// use schemer_formats::go;
///
/// let schema = go::Schema::from_json(r#"{"type": "ipv4"}"#)?;
/// assert_eq!(go::from_json(r#""10.0.0.1""#, &schema)?, [10, 0, 0, 1]);
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub fn from_json(json: &str, schema: &Schema) -> Result<Vec<u8>> {
    from_json_with(json, schema, &Options::new())
}

/// Like [`from_json`], with other limits.
pub fn from_json_with(json: &str, schema: &Schema, options: &Options) -> Result<Vec<u8>> {
    write::write_value(&Value::from_json(json, &schema.0, hooks())?, schema, options.limits())
}

/// A value of the `writer` schema as JSON, on one line.
pub fn to_json(bytes: &[u8], writer: &Schema) -> Result<String> {
    to_json_with(bytes, writer, false, &Options::new())
}

/// Like [`to_json`], indented if `pretty`, and with other limits.
pub fn to_json_with(bytes: &[u8], writer: &Schema, pretty: bool, options: &Options) -> Result<String> {
    let mut cursor = Cursor::new(bytes);
    let value = read::read_value(&mut cursor, writer, options.limits())?;
    cursor.finish()?;
    let mut out = JsonWriter::new(pretty);
    ValuePrinter::new(&writer.0, hooks()).print(&value, &mut out)?;
    Ok(out.into_string())
}

fn hooks() -> &'static Registry {
    static HOOKS: std::sync::OnceLock<Registry> = std::sync::OnceLock::new();
    HOOKS.get_or_init(schemer_hooks::registry)
}
