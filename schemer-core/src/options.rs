//! Settings for one call, encoder or decoder.

use crate::{Limits, Registry};

/// How hard a writer works to make columns small. Every reader reads both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effort {
    /// Packs numbers into as few bits as their range needs.
    #[default]
    Fast,
    /// Also tries deltas, dictionaries and decimal floats, and keeps the smallest.
    Compact,
}

/// Settings for the methods whose names end in `_with` or `with_options`.
///
/// ```
/// use schemer_core::{Decoder, Options, prelude::*};
///
/// let bytes = "42".encode_to_vec()?;
/// let weak = Options::new().with_weak(true);
/// assert_eq!(Decoder::<u8>::with_options(&String::schema(), &weak)?.decode(&bytes)?, 42);
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) limits: Limits,
    pub(crate) weak: bool,
    pub(crate) effort: Effort,
    pub(crate) shared_prefixes: bool,
    pub(crate) registry: Option<Registry>,
}

pub(crate) static DEFAULT_OPTIONS: Options = Options::new();

impl Options {
    /// Default limits, strict resolution, fast columns and no registry.
    pub const fn new() -> Self {
        Self { limits: Limits::new(), weak: false, effort: Effort::Fast, shared_prefixes: false, registry: None }
    }

    /// Replaces the limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Applies the weak resolution rules to every field.
    #[must_use]
    pub fn with_weak(mut self, weak: bool) -> Self {
        self.weak = weak;
        self
    }

    /// Sets how hard to work at packing columns.
    #[must_use]
    pub fn with_effort(mut self, effort: Effort) -> Self {
        self.effort = effort;
        self
    }

    /// Lets [`Effort::Compact`] store a string as the part that differs from the one before it.
    /// Such a string is not in one piece, so `String` and `Cow<str>` read it but `&str` cannot.
    #[must_use]
    pub fn with_shared_prefixes(mut self, allowed: bool) -> Self {
        self.shared_prefixes = allowed;
        self
    }

    /// Supplies schemas that variants may name by fingerprint, and conversions between hooks.
    #[must_use]
    pub fn with_registry(mut self, registry: &Registry) -> Self {
        self.registry = Some(registry.clone());
        self
    }

    /// The limits in force.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The registry, if one was supplied.
    pub fn registry(&self) -> Option<&Registry> {
        self.registry.as_ref()
    }
}
