//! The three inputs that values are built from, and the targets that read by a run-time schema.
//!
//! | Input | Reads |
//! | --- | --- |
//! | [`row::Row`] | rows in the reader's own schema |
//! | [`planned`] | rows in another schema |
//! | [`column`] | columns in any schema |
//!
//! They call one another where the format nests: a row may hold columns, and a column may hold
//! variants in row form.

pub mod check;
pub mod column;
pub mod planned;
pub mod row;
pub mod value;
#[cfg(feature = "tools")]
#[allow(missing_docs, reason = "reached only through hidden modules")]
pub mod vector;
