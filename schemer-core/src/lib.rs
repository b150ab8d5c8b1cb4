//! Fast, compact serialization for Rust types that change over time.
//!
//! `#[derive(Schemer)]` gives a type an encoding and a [`Schema`], which describes its fields. The
//! encoding holds only values, with no tags or names, so you store the schema once beside them. A
//! reader whose type has changed *resolves* the writer's schema against its own: it matches their
//! fields once, and then decodes straight into its type. No rule changes a value silently: what
//! does not fit is an [`Error`], whose [kind](ErrorKind) and path say what and where.
//!
//! ```
//! use schemer_core::{Decoder, Schema, prelude::*};
//!
//! #[derive(Schemer, Debug, PartialEq)]
//! struct Order {
//!     id: u32,
//!     client: String,
//! }
//!
//! let order = Order { id: 7, client: "Ada".into() };
//! let bytes = order.encode_to_vec()?;
//! assert_eq!(bytes, b"\x07\x03Ada");
//! assert_eq!(Order::decode(&bytes)?, order);
//! let stored_schema = Order::schema().to_bytes();
//!
//! // A later version has widened one field, renamed another and added a third.
//! #[derive(Schemer, Debug, PartialEq)]
//! struct OrderV2 {
//!     id: u64,
//!     #[schemer(alias = "client")]
//!     customer: String,
//!     note: Option<String>,
//! }
//!
//! let decoder = Decoder::<OrderV2>::new(&Schema::from_bytes(&stored_schema)?)?;
//! assert_eq!(decoder.decode(&bytes)?, OrderV2 { id: 7, customer: "Ada".into(), note: None });
//! # Ok::<(), schemer_core::Error>(())
//! ```
//!
//! # Where to look
//!
//! | To | Use |
//! | --- | --- |
//! | Encode and decode your own types | [The derive](macro@Schemer), and the traits [`Encode`], [`Decode`] and [`trait@Schemer`] |
//! | Read or write another version of a type | [`Decoder`], [`Encoder`] |
//! | Keep the fields and cases that a type lacks | [`UnknownFields`], [`UnknownCase`] |
//! | Learn whether a change is safe | [`Compatibility`], and [`History`] in a test |
//! | Store records with their schema | [`mod@file`] |
//! | Send values over a socket or a queue | [`stream`], or the messages of a [`Registry`] |
//! | Store a batch by column | [`Columns`] |
//! | Handle data with no Rust type, or JSON | [`Value`], [`Schema`] |
//! | Generate code from a schema, or map it to other types | [`view`] |
//! | Store a type from another crate | [`Hook`], [`CustomType`] |
//! | Change limits, or allow looser conversions | [`Options`], [`Limits`] |
//!
//! The crate `schemer-hooks` has hooks for other crates' times, decimals and URLs, `schemer-formats`
//! reads and writes other formats, and `schemer-cli` is the `schemer` command. The manual is in the
//! `docs` directory of the source repository.
//!
//! # Features
//!
//! | Feature | Default | Adds |
//! | --- | --- | --- |
//! | `std` | yes | `HashMap`, `HashSet`, paths, OS strings, locks, `SystemTime`, and streams on `std::io`. Without it, the crate is `no_std` and needs `alloc`. |
//! | `derive` | yes | `#[derive(Schemer)]` |
//! | `json` | yes | Schemas and values as JSON; with `std`, [`History`] |
//! | `file` | yes | [`mod@file`] |
//! | `lz4`, `zstd`, `brotli` | no | That compression in files |
//! | `tokio` | no | `stream::Codec`, for tokio-util |
//! | `arrayvec`, `compact_str`, `hashbrown`, `indexmap`, `serde_json`, `smallvec`, `smol_str` | no | Those crates' types as fields |
//! | `tools` | no | Nothing stable: the hidden items that only the `schemer` command and `schemer-arrow` need |
//!
//! No feature changes any byte.
//!
//! With or without `std`, the target must have atomic operations on pointers
//! (`target_has_atomic = "ptr"`), because schemas are shared through `Arc`. The crate does not
//! compile for targets that lack them, such as `thumbv6m` and `riscv32imc`.
//!
//! # Stability
//!
//! What a release stores, every later one reads. Items that these pages do not show serve the derive
//! and the other Schemer crates, and may change in any release. They include the supertraits of
//! [`Encode`] and [`Decode`], so get those from the derive or use a [`Hook`]. The minimum Rust
//! version is 1.95.

#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[doc(hidden)]
#[path = "derive_support.rs"]
pub mod __derive;
pub mod bounds;
mod bridge;
#[allow(missing_docs, reason = "reached only through hidden modules")]
mod codec;
mod custom;
mod decoder;
mod defaults;
#[allow(missing_docs, reason = "reached only through hidden modules")]
mod dynamic;
mod encoder;
mod error;
#[cfg(feature = "file")]
pub mod file;
#[cfg(all(feature = "std", feature = "json"))]
mod history;
#[cfg(feature = "json")]
mod json;
mod limits;
mod message;
mod options;
mod plan;
#[allow(missing_docs, reason = "reached only through hidden modules")]
mod primitives;
mod read;
mod registry;
mod schema;
#[cfg(feature = "serde")]
mod serde;
pub mod stream;
#[cfg(feature = "tools")]
#[allow(missing_docs, reason = "reached only through hidden modules")]
mod tools;
mod traits;
mod types;
mod value;
#[allow(missing_docs, reason = "reached only through hidden modules")]
mod wire;

pub use bytes;
#[doc(no_inline)]
pub use num_complex::Complex;
/// Gives a struct or enum a schema, and the methods to encode and decode it.
///
/// ```
/// use schemer_core::prelude::*;
///
/// #[derive(Schemer)]
/// struct Host {
///     #[schemer(alias = "hostname")]
///     name: String,
///     #[schemer(fixed)]
///     port: u16,
/// }
///
/// assert_eq!(Host::decode(b"\x02db\x50\x00")?.port, 80);
/// # Ok::<(), schemer_core::Error>(())
/// ```
///
/// These go inside `#[schemer(...)]`. The manual's `attributes.md` describes each in full.
///
/// | On | Attribute | Effect |
/// | --- | --- | --- |
/// | type, case | `rename_all = "camelCase"` | renames every field or case in it |
/// | type | `rename_all_fields = "camelCase"` | renames the fields of every case |
/// | type | `transparent` | stores a struct as its one field |
/// | type | `deny_unknown_fields` | refuses data that has other fields |
/// | type | `from = T` or `try_from = T`, with `into = T` | stores the type as a `T` |
/// | type | `uuid = "..."` | makes it a custom type |
/// | type | `bound = "..."`, `crate = path` | replace the inferred bounds, and the path to this crate |
/// | type, field | `default`, `default = path` | fills what the writer's schema lacks |
/// | field, case | `rename = "name"`, `alias = "name"` | set the name, and add another |
/// | field, case | `skip` | leaves it out |
/// | field | `skip, keep` | leaves it out, and as it is when decoding in place |
/// | field | `flatten` | stores a struct's fields among this type's |
/// | field | `with_serde` | stores the field through its serde impls |
/// | field | `fixed`, `length = N` | fixed-width integers, and strings |
/// | field | `sorted` | writes a hash map or set in key order |
/// | field | `blocks`, `columns` | store a collection in blocks, or by column |
/// | field | `hook = H` | stores the field through a [`Hook`] |
/// | field | `weak` | allows looser conversions from another schema |
/// | field | `unknown` | keeps the fields that the type lacks, in an [`UnknownFields`] |
/// | case | `other` | takes the cases that the type lacks, and may keep one in a `String` or an [`UnknownCase`] |
///
#[cfg(feature = "derive")]
pub use schemer_derive::Schemer;
#[doc(no_inline)]
pub use uuid::{Uuid, uuid};

pub use crate::custom::CustomType;
pub use crate::decoder::Decoder;
pub use crate::encoder::Encoder;
pub use crate::error::{Error, ErrorKind, Result};
#[cfg(all(feature = "std", feature = "json"))]
pub use crate::history::History;
pub use crate::limits::Limits;
pub use crate::options::{Effort, Options};
pub use crate::plan::{Compatibility, Finding, FindingKind, Verdict};
pub use crate::registry::Registry;
pub use crate::schema::{Case, Field, Schema, view};
#[cfg(feature = "serde")]
pub use crate::serde::Serde;
pub use crate::traits::{Decode, Encode, Schemer};
pub use crate::types::columns::Columns;
pub use crate::types::hook::Hook;
pub use crate::value::{Int, UnknownCase, UnknownFields, Value};

/// The derive, and the traits whose methods it gives a type.
pub mod prelude {
    pub use crate::{Decode, Encode, Schemer};
}

/// What the other Schemer crates and the tests share with this one. It may change in any release.
///
/// | Items | Why they are shared |
/// | --- | --- |
/// | `Budget`, `StackFloor`, `Walk` | Other formats keep the same limits as this one. |
/// | `from_value`, `to_value`, `NameIndex` | Other formats convert values and match names as resolution does. |
/// | `Graph`, `Node` and the types inside them | The Go format and the tests' generators build schemas node by node, and the Go format asks how many bytes a type takes. To look into a schema, use [`view`]. |
/// | `standard` | The standard hooks share their UUIDs and representations with the types that need no hook. |
/// | `json` | JSON with no schema, and JSON values read or printed many at a time. |
/// | `Escaped`, and all that needs the feature `tools` | Only the command and `schemer-arrow` use them. |
#[doc(hidden)]
pub mod __internal {
    pub use crate::bridge::{from_value, to_value};
    pub use crate::dynamic::Walk;
    pub use crate::error::Escaped;
    #[cfg(feature = "tools")]
    pub use crate::file::{
        last::{Ending, ending_of},
        listing::parts_of,
        vectors::{Places, VectorBatch},
    };
    pub use crate::limits::Budget;
    pub use crate::plan::NameIndex;
    #[cfg(feature = "tools")]
    pub use crate::read::vector::Vector;
    pub use crate::schema::builtin::builtin_name;
    pub use crate::schema::model::{
        CaseNode, Choice, FieldDefault, FieldNode, Graph, IntType, Kind, Layout, Names, Node, NodeId, Object, SOME,
        Type,
    };
    #[cfg(feature = "tools")]
    pub use crate::tools::{
        FieldSize, FieldSizes, Label, VectorLayout, VectorReader, first_loss, label_entry, unify, unify_hopefully,
    };
    pub use crate::types::standard;
    pub use crate::wire::StackFloor;

    /// The custom types that let a schema describe any JSON.
    pub mod builtin {
        pub use crate::schema::builtin::{
            NUMBER, NUMERAL, OPTIONAL, OPTIONAL_NULLABLE, Presence, UNTAGGED, has, presence, whole, wrapped_type,
        };
    }

    /// JSON as a tree and as a stream.
    #[cfg(feature = "json")]
    pub mod json {
        pub use crate::json::{
            Json, JsonWriter, RepeatedKeys, ValuePrinter, ValueReader, decode_text, parse_float, parse_int,
            parse_number, write_schema,
        };
        #[cfg(feature = "tools")]
        pub use crate::tools::{
            ExpansionLimit, INFERRED_KEY, Inferrer, InputCut, JsonShape, LeftOut, RecordReader, RecordWriter,
            Selection, ShapeHints, SkippedLines, is_marked, refuse_builtin_types,
        };
    }
}
