//! Display text: JSON as a packed table in base-96 glyphs, as the base-d crate reads and writes it.
//!
//! ```
//! use schemer_core::prelude::*;
//! use schemer_formats::display;
//!
//! #[derive(Schemer, Debug, PartialEq)]
//! struct Count {
//!     n: u32,
//! }
//!
//! let text = display::to_string(&Count { n: 1 })?;
//! assert_eq!(text, "𓍹━━┓◆━╪◤◿▙┃𓍺");
//! assert_eq!(display::from_str::<Count>(&text)?, Count { n: 1 });
//! assert_eq!(display::to_json(&text)?, r#"{"n":1}"#);
//! # Ok::<(), schemer_core::Error>(())
//! ```
//!
//! Some JSON has no table. Writing it is an error that gives the path and the reason.

// Writing goes from a `document` through `flatten` (named cells), `write` (the table's bytes) and
// `payload` (compression) to `text` (glyphs). Reading goes back through `read` and `rebuild`. Not every
// document survives that, so `encode` reads each table back before it accepts it.

mod document;
mod encode;
mod flatten;
mod payload;
mod radix;
mod read;
mod rebuild;
mod table;
mod text;
mod typed;
mod write;

use schemer_core::__internal::Budget;
use schemer_core::__internal::json::{Json, JsonWriter};
use schemer_core::{Encode, ErrorKind, Options, Result, Schemer};

use self::document::JsonDocument;
pub use self::payload::Compression;
pub use self::text::{decode_bytes, detect, encode_bytes};

/// The JSON form of `value` as display text, uncompressed. `T` may be [`Value`](schemer_core::Value).
pub fn to_string<T: Encode + ?Sized>(value: &T) -> Result<String> {
    to_string_with(value, Compression::None, &Options::new())
}

/// Like [`to_string`], with compression, other limits, or a registry for custom types' JSON forms.
pub fn to_string_with<T: Encode + ?Sized>(value: &T, compression: Compression, options: &Options) -> Result<String> {
    let schema = T::schema();
    let registry = options.registry().cloned().unwrap_or_default();
    let text = value.to_value()?.to_json(&schema, &registry)?;
    let json = Json::parse(&text)?;
    let write = |json: &Json| write_json(json, text.len(), compression, options);
    write(&json).or_else(|error| {
        // An absent field reads as null, so a null field that has no place can be left out.
        if error.kind() == ErrorKind::Unsupported
            && let Some(pruned) = typed::without_nulls(&json, &schema, &registry)
        {
            return write(&pruned);
        }
        Err(error)
    })
}

/// Reads display text as a `T`, by the rules of resolution. `T` may be [`Value`](schemer_core::Value).
pub fn from_str<T: Schemer>(text: &str) -> Result<T> {
    from_str_with(text, &Options::new())
}

/// Like [`from_str`], with weak rules, other limits, or a registry for custom types' JSON forms.
pub fn from_str_with<T: Schemer>(text: &str, options: &Options) -> Result<T> {
    let registry = options.registry().cloned().unwrap_or_default();
    let value =
        read_text(text, options, |document| typed::interpret(document, &T::schema(), &registry, options.limits()))?;
    value?.to_typed_with(options)
}

/// One JSON document as display text, uncompressed.
///
/// ```
/// use schemer_formats::display;
///
/// let text = display::from_json(r#"[{"v": 1}, {"v": 2.5}]"#)?;
/// assert_eq!(display::to_json(&text)?, r#"[{"v":1},{"v":2.5}]"#);
///
/// let error = display::from_json(r#"{"a": {}, "b": 1}"#).unwrap_err();
/// assert_eq!(error.to_string(), "a: display text cannot hold an empty object here");
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub fn from_json(json: &str) -> Result<String> {
    from_json_with(json, Compression::None, &Options::new())
}

/// Like [`from_json`], with compression or other limits.
pub fn from_json_with(json: &str, compression: Compression, options: &Options) -> Result<String> {
    write_json(&Json::parse(json)?, json.len(), compression, options)
}

/// The JSON that display text holds, on one line and with sorted keys.
pub fn to_json(text: &str) -> Result<String> {
    to_json_with(text, false, &Options::new())
}

/// Like [`to_json`], indented if `pretty`, and with other limits.
pub fn to_json_with(text: &str, pretty: bool, options: &Options) -> Result<String> {
    let mut out = JsonWriter::new(pretty);
    read_text(text, options, |document| document.print(&mut out))?;
    Ok(out.into_string())
}

fn write_json(json: &Json, json_len: usize, compression: Compression, options: &Options) -> Result<String> {
    let payload = encode::encode(&JsonDocument::from_json(json)?, json_len, compression, options.limits())?;
    Ok(encode_bytes(&payload))
}

fn read_text<R>(text: &str, options: &Options, take: impl FnOnce(&JsonDocument<'_>) -> R) -> Result<R> {
    let payload = decode_bytes(text)?;
    let table = payload::unpack(&payload, options.limits())?;
    let budget = Budget::new(options.limits(), payload.len());
    Ok(take(&read::read_table(&table, &budget)?))
}
