//! Coda's binary format, in both of its layouts.
//!
//! | level | needs [`Types`] | is |
//! | --- | --- | --- |
//! | [`to_vec`], [`from_slice`] | yes | A derived type or a [`Value`](schemer_core::Value), in one call |
//! | [`Graph`] | yes | Objects with named fields, which may share one another and form cycles |
//! | [`Struct`] | no | Exactly what the bytes say |
//! | [`to_json`], [`from_json`] | no | The same, as JSON |
//!
//! ```
//! use schemer_core::prelude::*;
//! use schemer_formats::coda::{self, FieldType, Layout, StructType, Types};
//!
//! #[derive(Schemer, Debug, PartialEq)]
//! struct Tree {
//!     name: String,
//!     height: u16,
//! }
//!
//! let tree = StructType::root("Tree")
//!     .with_field(1, "name", FieldType::String)
//!     .with_field(2, "height", FieldType::I32);
//! let types = Types::new("Tree", [tree])?;
//!
//! let elm = Tree { name: "elm".into(), height: 30 };
//! let bytes = coda::to_vec(&elm, &types, Layout::Flat)?;
//! assert_eq!(bytes, b"\x19\x03elm\x13\x3c");
//! assert_eq!(coda::from_slice::<Tree>(&bytes, &types, Layout::Flat)?, elm);
//! # Ok::<(), schemer_core::Error>(())
//! ```

// A message passes through three forms. Each arrow is a module.
//
//   bytes  --read-->   Struct  --lift-->   Graph  --expand-->  Value
//   bytes  <--write--  Struct  <--lower--  Graph  <--gather--  Value
//
// Words that these modules share:
//
// - A *level* is one struct type in a chain of inheritance. Its *depth* is how many ancestors it has.
// - A *seat* is a struct's number in the order of the bytes, among the structs that may be shared.
//   It is the struct's shared id, unless unknown data before it holds a struct. See `Numbering`.
// - An *identity* is a seat together with the message that it is in.

mod expand;
mod gather;
mod graph;
mod json;
mod lift;
mod lower;
mod model;
mod numbering;
mod read;
mod shared;
mod types;
mod unknown;
mod write;

use schemer_core::__internal::json::{Json, JsonWriter};
use schemer_core::{Encode, Options, Result, Schemer};

pub use self::graph::{Graph, Item, Object, ObjectId};
pub use self::model::{Data, Field, Layout, Section, Struct, Wire};
pub use self::shared::Shared;
pub use self::types::{FieldType, StructType, Types};
pub use self::unknown::Unknown;
use crate::guide::Guide;

/// Writes a value as a message. A field or case that `types` have no place for is an error.
pub fn to_vec<T: Encode + ?Sized>(value: &T, types: &Types, layout: Layout) -> Result<Vec<u8>> {
    to_vec_with(value, types, layout, &Options::new())
}

/// Like [`to_vec`], with weak rules or other limits.
pub fn to_vec_with<T: Encode + ?Sized>(value: &T, types: &Types, layout: Layout, options: &Options) -> Result<Vec<u8>> {
    let value = schemer_core::__internal::to_value(value, options.limits())?;
    gather::graph(&value, Guide::of(&T::schema()), types, options)?.to_vec_with(types, layout, options)
}

/// Reads a message as a `T`, by the rules of resolution.
///
/// A shared struct is copied to each place that refers to it, within the limits; [`Shared`] keeps
/// its identity. A cycle that `T` would have to follow is an error.
pub fn from_slice<T: Schemer>(bytes: &[u8], types: &Types, layout: Layout) -> Result<T> {
    from_slice_with(bytes, types, layout, &Options::new())
}

/// Like [`from_slice`], with weak rules or other limits.
pub fn from_slice_with<T: Schemer>(bytes: &[u8], types: &Types, layout: Layout, options: &Options) -> Result<T> {
    Graph::from_slice_with(bytes, types, layout, options)?.to_typed_with(types, options)
}

/// A message's JSON view, on one line. It needs no descriptions, and shows all that the bytes say.
///
/// ```
/// use schemer_formats::coda::{self, Layout};
///
/// let json = r#"{"sections":[{"type":null,"fields":[{"id":1,"wire":"varint","value":"30"}]}]}"#;
/// assert_eq!(coda::to_json(&[0x13, 0x3c], Layout::Flat)?, json);
/// assert_eq!(coda::from_json(json, Layout::Flat)?, [0x13, 0x3c]);
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub fn to_json(bytes: &[u8], layout: Layout) -> Result<String> {
    to_json_with(bytes, layout, false, &Options::new())
}

/// Like [`to_json`], indented if `pretty`, and with other limits.
pub fn to_json_with(bytes: &[u8], layout: Layout, pretty: bool, options: &Options) -> Result<String> {
    let message = Struct::from_slice_with(bytes, layout, options)?;
    let mut out = JsonWriter::new(pretty);
    out.json(&json::print(&message, options.limits())?);
    Ok(out.into_string())
}

/// Writes the message that a JSON view shows.
pub fn from_json(json: &str, layout: Layout) -> Result<Vec<u8>> {
    from_json_with(json, layout, &Options::new())
}

/// Like [`from_json`], with other limits.
pub fn from_json_with(json: &str, layout: Layout, options: &Options) -> Result<Vec<u8>> {
    json::parse(&Json::parse(json)?, options.limits())?.to_vec_with(layout, options)
}
