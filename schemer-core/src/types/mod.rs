//! The encodings of types that are not derived, a module for each family.

macro_rules! written_through {
    ($($arguments:tt)*) => { crate::__written_through!($($arguments)*); };
}

mod array;
mod bytes;
mod dynamic;
pub mod hook;
mod map;
pub mod number;
mod option;
mod pointer;
pub mod sequence;
mod set;
mod text;
mod tuple;
