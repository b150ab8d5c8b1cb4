//! Other people's formats, a module and a feature each.

#[cfg(feature = "display")]
pub mod display;
mod leb128;
