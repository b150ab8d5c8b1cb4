//! The types of every data set.
//!
//! Three crates compile this source, and each defines `record!` to add its own derives. A type with a
//! parameter `S` owns its text by default, and is its own borrowed twin with `S = &str`.

#![allow(missing_docs, reason = "the fields are plain data")]

mod changed;
mod files;
mod generated;
mod nested;

pub use changed::*;
pub use files::*;
pub use generated::*;
pub use nested::*;
