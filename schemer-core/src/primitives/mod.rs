//! The rules of the format that need no cursor, which schemas and cursors both rely on.

pub mod shape;
pub mod varint;
