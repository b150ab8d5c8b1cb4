//! The inputs that values are built from.

pub mod column;
pub mod planned;
pub mod row;
