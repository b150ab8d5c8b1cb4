//! The encodings of types that are not derived, a module for each family.

#[macro_use]
mod macros;

mod array;
#[cfg(feature = "arrayvec")]
mod arrayvec;
mod atomic;
mod bytes;
mod c_string;
mod cell;
#[cfg(feature = "file")]
pub mod checked;
pub mod columns;
mod dynamic;
pub mod hook;
#[cfg(any(feature = "compact_str", feature = "smol_str"))]
mod inline_string;
#[cfg(feature = "std")]
mod lock;
mod map;
#[cfg(feature = "std")]
mod null_watch;
mod number;
mod option;
#[cfg(feature = "std")]
mod os_string;
#[cfg(feature = "std")]
mod path;
mod pointer;
mod range;
mod result;
pub mod sequence;
#[cfg(feature = "serde_json")]
mod serde_json;
mod set;
#[cfg(feature = "smallvec")]
mod smallvec;
#[allow(missing_docs, reason = "reached only through hidden modules")]
pub mod standard;
mod styles;
mod text;
mod tuple;
mod weak;
mod wrapper;
