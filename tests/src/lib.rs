//! Helpers shared by the integration tests.

mod buffers;
mod infer;
#[cfg(doctest)]
mod manual;
pub mod paths;
pub mod random;
mod round_trip;

pub use buffers::{Chunks, hex, unhex};
pub use infer::infer_records;
pub use round_trip::{check, check_all, check_schema, round_trip};
