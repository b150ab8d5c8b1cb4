//! Schemer files as Arrow record batches, in both directions.
//!
//! A [`BatchReader`] reads one file, a [`Table`] reads many as one, and a [`BatchWriter`] writes.
//! The manual's `arrow.md` has the table of types.
//!
//! ```
//! use schemer_arrow::arrow_array::{cast::AsArray, types::UInt64Type};
//! use schemer_arrow::{BatchReader, ReadOptions};
//! use schemer_core::{file::Writer, prelude::*};
//!
//! #[derive(Schemer)]
//! struct Visit {
//!     page: String,
//!     status: u16,
//! }
//!
//! let mut writer = Writer::new(Vec::new())?;
//! writer.write(&Visit { page: "/".into(), status: 404 })?;
//! let file = std::io::Cursor::new(writer.finish()?);
//!
//! let mut batches = BatchReader::new(file, &ReadOptions::new().with_columns(["status"]))?;
//! let batch = batches.next().unwrap()?;
//! assert_eq!(batch.column(0).as_primitive::<UInt64Type>().values(), &[404]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The features `lz4`, `zstd` and `brotli`, which are on by default, add those compressions.

mod common;
mod error;
mod hints;
mod hooks;
mod mapping;
mod options;
mod read;
mod table;
mod write;

pub use {arrow_array, arrow_schema};

pub use crate::error::{Error, Result};
pub use crate::options::ReadOptions;
pub use crate::read::BatchReader;
pub use crate::table::Table;
pub use crate::write::BatchWriter;

/// What the Python package shares with this crate. It may change in any release.
#[doc(hidden)]
pub mod __internal {
    pub use crate::common::PYTHON_INFERRED_KEY;
    pub use crate::hints::Hints;
    pub use crate::hooks::{HOOKS, Hook};
    pub use crate::mapping::Layout;
    pub use crate::write::schema_of;
}
