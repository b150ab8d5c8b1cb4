//! Other people's formats, a module and a feature each.

#[cfg(feature = "coda")]
pub mod coda;
#[cfg(feature = "display")]
pub mod display;
#[cfg(feature = "go")]
pub mod go;
#[cfg(any(feature = "coda", feature = "orient"))]
mod guide;
mod leb128;
#[cfg(feature = "orient")]
pub mod orient;
