//! Helpers shared by the integration tests.

mod buffers;
#[cfg(doctest)]
mod manual;
pub mod paths;
pub mod random;
mod round_trip;

pub use buffers::{Chunks, hex, unhex};
pub use round_trip::{check, check_all, check_schema, round_trip};
