//! The Schemer file: records with their schema, in checksummed blocks that survive crashes.
//!
//! [`Writer`] creates and appends, [`Reader`] and [`BorrowingReader`] read, [`Scanner`] lists what a
//! file holds, and [`verify`] and [`recover`] deal with damage. The manual's `file-format.md` specifies
//! the bytes.
//!
//! | Term | Meaning |
//! | --- | --- |
//! | record | One value that was written |
//! | block | A run of records with a checksum |
//! | part | A schema and metadata, which hold for the blocks that follow |
//! | frame | A block or a part's schema as the file stores it, behind a 64-byte header |
//! | torn tail | An unfinished last frame, as a crash leaves |
//!
//! ```
//! use schemer_core::file::{Reader, Writer};
//! use schemer_core::prelude::*;
//!
//! #[derive(Schemer, Debug, PartialEq)]
//! struct Visit {
//!     page: String,
//! }
//!
//! let mut writer = Writer::new(Vec::new())?;
//! writer.write(&Visit { page: "/".into() })?;
//! let bytes = writer.finish()?;
//!
//! let visits: Vec<Visit> = Reader::new(&bytes[..])?.collect::<Result<_, _>>()?;
//! assert_eq!(visits, [Visit { page: "/".into() }]);
//! # Ok::<(), schemer_core::Error>(())
//! ```

mod batch;
mod blocks;
mod borrowing;
mod compress;
mod cursor;
mod disk;
#[cfg(feature = "tools")]
pub(crate) mod explain;
mod frames;
mod header;
mod in_place;
#[cfg(feature = "tools")]
pub(crate) mod last;
#[cfg(feature = "tools")]
pub(crate) mod listing;
mod locate;
mod lock;
mod marker;
mod options;
mod output;
mod packing;
mod parallel;
mod part;
mod pending;
mod pool;
mod reader;
mod recover;
mod scanner;
mod seek;
#[cfg(feature = "tools")]
#[allow(missing_docs, reason = "reached only through hidden modules")]
pub(crate) mod vectors;
mod writer;

pub use self::borrowing::BorrowingReader;
pub use self::compress::Compression;
// For the command; not part of the stable interface.
#[doc(hidden)]
pub use self::lock::Lock;
pub use self::marker::MAGIC;
pub use self::options::{Layout, WriteOptions};
pub use self::parallel::ParallelMap;
pub use self::part::Part;
pub use self::reader::Reader;
pub use self::recover::{Report, recover, verify};
pub use self::scanner::{Block, Damage, Entry, Scanner};
pub use self::writer::Writer;
