//! Helpers shared by the integration tests.

#[cfg(doctest)]
mod manual;
