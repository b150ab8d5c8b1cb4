//! The format's primitives, and the cursors that read and write them.

mod shape;
pub mod varint;

pub use self::shape::{NullForm, ObjectShape, Place, Shape, position_len};
