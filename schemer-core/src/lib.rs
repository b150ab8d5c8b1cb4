//! Fast, compact serialization for Rust types that change over time.

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod error;
#[cfg(feature = "json")]
mod json;
mod limits;
mod registry;
mod schema;
mod value;
mod wire;

pub use num_complex::Complex;
pub use uuid::{Uuid, uuid};

pub use crate::error::{Error, ErrorKind, Result};
pub use crate::limits::Limits;
pub use crate::registry::Registry;
pub use crate::schema::{Case, Field, Schema};
pub use crate::value::{Int, Value};

/// What the other Schemer crates share with this one. It may change in any release.
#[doc(hidden)]
pub mod __internal {
    pub use crate::error::Escaped;
    #[cfg(feature = "json")]
    pub use crate::json::shared as json;
    pub use crate::limits::Budget;
    pub use crate::schema::model::*;
    pub use crate::wire::varint;
}
