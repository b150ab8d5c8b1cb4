//! OrientDB's binary record format, serializer version 0, which OrientDB 2.0 to 3.0 write.
//!
//! | use | for |
//! | --- | --- |
//! | [`to_vec`], [`from_slice`] | A derived type or a [`Value`](schemer_core::Value), in one call |
//! | [`to_json`], [`from_json`] | The JSON view |
//! | [`Document`] | Exactly what a record holds, to write back the same bytes |
//! | [`View`] | One field, without decoding the others |
//!
//! Each takes the database's [`Properties`], which may be empty.
//!
//! ```
//! use schemer_core::prelude::*;
//! use schemer_formats::orient::{self, Link, Properties};
//!
//! #[derive(Schemer, Debug, PartialEq)]
//! struct Room {
//!     floor: i16,
//!     doors: Vec<Link>,
//! }
//!
//! let (room, none) = (Room { floor: 2, doors: vec![Link::new(11, 900)] }, Properties::new());
//! let bytes = orient::to_vec(&room, &none)?;
//! assert_eq!(orient::to_json(&bytes, &none)?, r##"{"floor":2,"doors":["#11:900"]}"##);
//! assert_eq!(orient::from_slice::<Room>(&bytes, &none)?, room);
//! # Ok::<(), schemer_core::Error>(())
//! ```

mod from_json;
mod from_value;
mod header;
mod link;
mod model;
mod properties;
mod read;
mod select;
mod text;
mod to_json;
mod to_value;
mod view;
mod write;

use schemer_core::__internal::json::Json;
use schemer_core::{Encode, Options, Result, Schemer};

pub use self::link::{Change, Link, LinkBag, LinkTree};
pub use self::model::{Custom, Data, Document, Field, Type};
pub use self::properties::Properties;
pub use self::view::View;
use crate::guide::Guide;

/// Writes a struct, a map or an enum's case as a record. A field that `properties` name is written
/// by id, in the declared type.
pub fn to_vec<T: Encode + ?Sized>(value: &T, properties: &Properties) -> Result<Vec<u8>> {
    to_vec_with(value, properties, &Options::new())
}

/// Like [`to_vec`], with weak rules or other limits.
pub fn to_vec_with<T: Encode + ?Sized>(value: &T, properties: &Properties, options: &Options) -> Result<Vec<u8>> {
    let value = schemer_core::__internal::to_value(value, options.limits())?;
    from_value::document(&value, Guide::of(&T::schema()), properties, options)?.to_vec_with(properties, options)
}

/// Reads a record as a `T`, by the rules of resolution.
pub fn from_slice<T: Schemer>(bytes: &[u8], properties: &Properties) -> Result<T> {
    from_slice_with(bytes, properties, &Options::new())
}

/// Like [`from_slice`], with weak rules or other limits.
pub fn from_slice_with<T: Schemer>(bytes: &[u8], properties: &Properties, options: &Options) -> Result<T> {
    View::with_options(bytes, properties, options)?.to_typed()
}

/// A record's JSON view, on one line.
pub fn to_json(bytes: &[u8], properties: &Properties) -> Result<String> {
    to_json_with(bytes, properties, false, &Options::new())
}

/// Like [`to_json`], indented if `pretty`, and with other limits.
pub fn to_json_with(bytes: &[u8], properties: &Properties, pretty: bool, options: &Options) -> Result<String> {
    let document = Document::from_slice_with(bytes, properties, options)?;
    to_json::print(&document, bytes.len(), pretty, options.limits())
}

/// Like [`to_json_with`], for only the fields that [`View::select`] gives for `paths`.
#[doc(hidden)]
pub fn fields_to_json(
    bytes: &[u8],
    properties: &Properties,
    paths: &[impl AsRef<str>],
    pretty: bool,
    options: &Options,
) -> Result<String> {
    let document = View::with_options(bytes, properties, options)?.select(paths)?;
    to_json::print(&document, bytes.len(), pretty, options.limits())
}

/// Writes a JSON object as a record.
///
/// A field that `properties` name takes the declared type. Any other takes its type from the JSON
/// alone, and a string is always a STRING.
///
/// ```
/// use schemer_formats::orient::{self, Properties, Type, View};
///
/// let properties = Properties::new().with_property(3, "built", Type::Date);
/// let bytes = orient::from_json(r#"{"built": "1851-05-01", "note": "1851-05-01"}"#, &properties)?;
///
/// let view = View::new(&bytes, &properties)?;
/// assert_eq!(view.get("built")?.and_then(|field| field.ty()), Some(Type::Date));
/// assert_eq!(view.get("note")?.and_then(|field| field.ty()), Some(Type::String));
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub fn from_json(json: &str, properties: &Properties) -> Result<Vec<u8>> {
    from_json_with(json, properties, &Options::new())
}

/// Like [`from_json`], with other limits.
pub fn from_json_with(json: &str, properties: &Properties, options: &Options) -> Result<Vec<u8>> {
    from_json::document(&Json::parse(json)?, properties, options.limits())?.to_vec_with(properties, options)
}
