//! The encodings of types that are not derived, a module for each family.

macro_rules! written_through {
    ($($arguments:tt)*) => { crate::__written_through!($($arguments)*); };
}

mod array;
#[cfg(feature = "arrayvec")]
mod arrayvec;
mod bytes;
#[cfg(feature = "file")]
pub mod checked;
pub mod columns;
mod dynamic;
pub mod hook;
mod map;
mod number;
mod option;
mod pointer;
pub mod sequence;
#[cfg(feature = "serde_json")]
mod serde_json;
mod set;
#[cfg(feature = "smallvec")]
mod smallvec;
mod text;
mod tuple;
