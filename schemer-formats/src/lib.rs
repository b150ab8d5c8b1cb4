//! Other people's formats, a module and a feature each.

#[cfg(feature = "display")]
pub mod display;
#[cfg(feature = "go")]
pub mod go;
mod leb128;
