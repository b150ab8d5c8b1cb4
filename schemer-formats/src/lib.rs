//! Other people's formats, read and written with the types that derive `Schemer`.
//!
//! | Module and feature | Format | Each call also takes |
//! | --- | --- | --- |
//! | [`go`] | That of the Go library `bminer/schemer` | A [`go::Schema`] |
//! | [`display`] | JSON as a table in glyphs, as the base-d crate writes it | |
//! | [`coda`] | Coda's binary messages | A [`coda::Layout`], and [`coda::Types`] for names |
//! | [`orient`] | OrientDB's binary records | The database's [`orient::Properties`] |
//!
//! The features `brotli`, `lz4` and `zstd` add the compressors of display text. All are on by
//! default.
//!
//! The modules have the same calls. `to_vec` and `from_slice`, or `to_string` and `from_str` for
//! text, take a derived type or a [`Value`](schemer_core::Value), and match fields by Schemer's rules
//! of resolution. `to_json` and `from_json` convert between the format and JSON text. Each has a
//! `_with` form that takes [`Options`](schemer_core::Options).
//!
//! ```
//! # #[cfg(all(feature = "display", feature = "orient"))] {
//! use schemer_core::prelude::*;
//! use schemer_formats::{display, orient};
//!
//! #[derive(Schemer, Debug, PartialEq)]
//! struct Room {
//!     floor: i16,
//! }
//!
//! let properties = orient::Properties::new();
//! let record = orient::from_json(r#"{"floor": 2}"#, &properties)?;
//! let room: Room = orient::from_slice(&record, &properties)?;
//! assert_eq!(room, Room { floor: 2 });
//! assert_eq!(display::to_json(&display::to_string(&room)?)?, r#"{"floor":2}"#);
//! # }
//! # Ok::<(), schemer_core::Error>(())
//! ```

#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "coda")]
pub mod coda;
#[cfg(feature = "display")]
pub mod display;
#[cfg(feature = "go")]
pub mod go;
#[cfg(any(feature = "coda", feature = "orient"))]
mod guide;
mod leb128;
#[cfg(feature = "orient")]
pub mod orient;

/// The only field of the object that stands for an `Option` of a nullable type.
#[cfg(any(feature = "coda", feature = "display", feature = "orient"))]
const SOME: &str = "some";
