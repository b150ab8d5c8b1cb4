//! The verdict on a pair of schemas, read off the plan that would decode them.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::{Plan, Purpose};
use crate::error::Escaped;
use crate::options::DEFAULT_OPTIONS;
use crate::{Options, Result, Schema};

/// Whether data in one schema can be read in another. The best comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// Every value that the writer's schema describes can be read.
    Always,
    /// Some values can be read and some cannot.
    DependsOnData,
    /// The schemas do not resolve, and are refused before any data is read.
    Never,
}

/// What a [`Finding`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// No rule reads the one type as the other.
    Never,
    /// Some values fail here.
    DependsOnData,
    /// The reader leaves out something that the writer has.
    Dropped,
    /// The reader fills in something that the writer lacks.
    Defaulted,
    /// A number is a custom type on one side only, as when a plain integer is read as a `Duration`.
    /// It is read as it is, in whatever unit the custom type stores.
    NewMeaning,
}

/// One difference between two schemas that is worth knowing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    kind: FindingKind,
    path: String,
    reason: String,
}

impl Finding {
    /// What it is about.
    pub fn kind(&self) -> FindingKind {
        self.kind
    }

    /// Where it is, as in `orders[].buyer.name`. A type that occurs twice is reported once.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What it is, in words.
    pub fn reason(&self) -> &str {
        &self.reason
    }
}

/// The verdict on reading one schema's data in another, with its findings.
///
/// It does not cover what a Rust type checks beyond its schema: `char`, sets, signed `NonZero`,
/// `try_from` and hooks.
///
/// ```
/// use schemer_core::{Compatibility, Verdict, prelude::*};
///
/// #[derive(Schemer)]
/// struct Wide {
///     count: u64,
/// }
///
/// #[derive(Schemer)]
/// struct Narrow {
///     count: u16,
/// }
///
/// assert_eq!(Compatibility::check(&Narrow::schema(), &Wide::schema())?.verdict(), Verdict::Always);
/// let narrowing = Compatibility::check(&Wide::schema(), &Narrow::schema())?;
/// assert_eq!(narrowing.verdict(), Verdict::DependsOnData);
/// assert_eq!(narrowing.findings()[0].path(), "count");
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compatibility {
    findings: Vec<Finding>,
}

impl Compatibility {
    /// Checks whether data that was written in one schema can be read in another.
    ///
    /// # Errors
    ///
    /// `LimitExceeded` if resolving the schemas would pass the [`Limits`](crate::Limits). Schemas that
    /// do not resolve are no error: their verdict is [`Never`](Verdict::Never).
    pub fn check(writer: &Schema, reader: &Schema) -> Result<Self> {
        Self::check_with(writer, reader, &DEFAULT_OPTIONS)
    }

    /// Like [`check`](Self::check), with weak rules, hook conversions or other limits.
    ///
    /// # Errors
    ///
    /// Those of [`check`](Self::check).
    pub fn check_with(writer: &Schema, reader: &Schema, options: &Options) -> Result<Self> {
        Ok(Plan::new(writer, reader, options, Purpose::Decoding)?.compatibility())
    }

    /// The worst that the findings say.
    pub fn verdict(&self) -> Verdict {
        let verdict = |finding: &Finding| match finding.kind {
            FindingKind::Never => Verdict::Never,
            FindingKind::DependsOnData => Verdict::DependsOnData,
            FindingKind::Dropped | FindingKind::Defaulted | FindingKind::NewMeaning => Verdict::Always,
        };
        self.findings.iter().map(verdict).max().unwrap_or(Verdict::Always)
    }

    /// Every finding, outermost first.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Always => "always",
            Self::DependsOnData => "depends on the data",
            Self::Never => "never",
        })
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = match self.kind {
            FindingKind::Never => "never",
            FindingKind::DependsOnData => "may fail",
            FindingKind::Dropped => "dropped",
            FindingKind::Defaulted => "defaulted",
            FindingKind::NewMeaning => "new meaning",
        };
        let path = if self.path.is_empty() { "the value" } else { &self.path };
        write!(f, "{label}: {path}: {}", Escaped(&self.reason))
    }
}

impl fmt::Display for Compatibility {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.verdict())?;
        self.findings.iter().try_for_each(|finding| write!(f, "\n  {finding}"))
    }
}

impl Plan {
    pub fn compatibility(&self) -> Compatibility {
        let mut findings = Vec::new();
        self.report_findings(&mut |kind, path, reason| {
            findings.push(Finding { kind, path: path().path(), reason: reason.into() })
        });
        Compatibility { findings }
    }

    /// Fails with the first reason why the schemas do not resolve.
    pub fn usable(&self) -> Result<()> {
        let mut refusal = None;
        if self.has_failure {
            self.report_findings(&mut |kind, path, reason| {
                if kind == FindingKind::Never && refusal.is_none() {
                    refusal = Some(path().with_message(reason.into()));
                }
            });
        }
        refusal.map_or(Ok(()), Err)
    }
}
