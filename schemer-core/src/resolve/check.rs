//! The verdict on a pair of schemas, read off the plan that would decode them.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use super::{Absent, CaseStep, Link, ObjectOp, ObjectSource, Op, Plan, Purpose, Step, scalar};
use crate::error::Escaped;
use crate::options::DEFAULT_OPTIONS;
use crate::schema::model::{Kind, Layout};
use crate::{Error, ErrorKind, Options, Result, Schema};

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
    /// Checks a pair of schemas. It fails only if they are too large for the limits.
    pub fn check(writer: &Schema, reader: &Schema) -> Result<Self> {
        Self::check_with(writer, reader, &DEFAULT_OPTIONS)
    }

    /// Like [`check`](Self::check), with weak rules, hook conversions or other limits.
    pub fn check_with(writer: &Schema, reader: &Schema, options: &Options) -> Result<Self> {
        Ok(Plan::new(writer, reader, options, Purpose::Decoding)?.compatibility())
    }

    /// The worst that the findings say.
    pub fn verdict(&self) -> Verdict {
        let verdict = |finding: &Finding| match finding.kind {
            FindingKind::Never => Verdict::Never,
            FindingKind::DependsOnData => Verdict::DependsOnData,
            FindingKind::Dropped | FindingKind::Defaulted => Verdict::Always,
        };
        self.findings
            .iter()
            .map(verdict)
            .max()
            .unwrap_or(Verdict::Always)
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
        };
        let path = if self.path.is_empty() {
            "the value"
        } else {
            &self.path
        };
        write!(f, "{label}: {path}: {}", Escaped(&self.reason))
    }
}

impl fmt::Display for Compatibility {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.verdict())?;
        self.findings
            .iter()
            .try_for_each(|finding| write!(f, "\n  {finding}"))
    }
}

impl Plan {
    pub fn compatibility(&self) -> Compatibility {
        let mut findings = Vec::new();
        self.survey(&mut |kind, path, reason| {
            findings.push(Finding {
                kind,
                path: path().path(),
                reason: reason.into(),
            })
        });
        Compatibility { findings }
    }

    /// Fails with the first reason why the schemas do not resolve.
    pub fn usable(&self) -> Result<()> {
        let mut refusal = None;
        if self.has_failure {
            self.survey(&mut |kind, path, reason| {
                if kind == FindingKind::Never && refusal.is_none() {
                    refusal = Some(path().with_message(reason.into()));
                }
            });
        }
        refusal.map_or(Ok(()), Err)
    }

    fn survey<'r>(&self, report: &'r mut Report<'r>) {
        let mut survey = Survey {
            plan: self,
            places: Vec::new(),
            seen: vec![false; self.steps.len()],
            current: None,
            report,
        };
        survey.link(Part::Same, &self.root);
        let mut next = 0;
        while let Some(&(_, _, link)) = survey.places.get(next) {
            survey.current = Some(next);
            survey.step(self.step(link));
            next += 1;
        }
    }
}

/// Takes a finding. Its path comes as an error that has it, and is built only on demand.
type Report<'a> = dyn FnMut(FindingKind, &dyn Fn() -> Error, &str) + 'a;

#[derive(Clone, Copy)]
enum Part<'a> {
    Same,
    Item,
    Named(&'a str),
}

/// Visits each step once, by the shortest path to it.
struct Survey<'a, 'r> {
    plan: &'a Plan,
    /// Each step's parent in this list, what it is to its parent, and the link to it.
    places: Vec<(Option<usize>, Part<'a>, &'a Link)>,
    seen: Vec<bool>,
    current: Option<usize>,
    report: &'r mut Report<'r>,
}

impl<'a> Survey<'a, '_> {
    fn find(&mut self, kind: FindingKind, part: Part<'a>, reason: &str) {
        /// Definitions can chain to any length, and a path that long helps nobody.
        const MAX_PARTS: usize = 512;
        let (places, current) = (&self.places, self.current);
        let path = || {
            let outer = core::iter::successors(current, |&place| places[place].0)
                .map(|place| places[place].1);
            core::iter::once(part).chain(outer).take(MAX_PARTS).fold(
                Error::from(ErrorKind::Incompatible),
                |error, part| match part {
                    Part::Same => error,
                    Part::Item => error.in_any_item(),
                    Part::Named(name) => error.in_field(name),
                },
            )
        };
        (self.report)(kind, &path, reason);
    }

    fn risk(&mut self, reason: &str) {
        self.find(FindingKind::DependsOnData, Part::Same, reason);
    }

    fn link(&mut self, part: Part<'a>, link: &'a Link) {
        if link.writer.nullable && !link.takes_null {
            self.find(FindingKind::DependsOnData, part, "the value may be null");
        }
        if !core::mem::replace(&mut self.seen[link.step], true) {
            self.places.push((self.current, part, link));
        }
    }

    fn step(&mut self, step: &'a Step) {
        let (written, wanted) = self.plan.kinds(step);
        let is_fixed = |kind: &Kind| {
            matches!(
                kind,
                Kind::Array {
                    layout: Layout::Fixed(_),
                    ..
                }
            )
        };
        let needs_length = is_fixed(wanted) || matches!(step.op, Op::Sole(_) | Op::Pair);
        if needs_length
            && matches!(written, Kind::Array { .. })
            && !is_fixed(written)
            && !matches!(step.op, Op::Fail(_))
        {
            self.risk("the array may have another length");
        }
        match &step.op {
            Op::Leaf(_) => scalar::risk(written, wanted)
                .into_iter()
                .for_each(|reason| self.risk(reason)),
            Op::Array(link) | Op::Sole(link) | Op::Single(link) => self.link(Part::Item, link),
            Op::Unwrap(link) => self.link(Part::Same, link),
            Op::Map(key, value) => {
                if !self.keeps_apart(key) {
                    self.risk("two keys may become one");
                }
                self.link(Part::Item, key);
                self.link(Part::Item, value);
            }
            Op::Object(object) => self.object(object, written, wanted),
            Op::Choice(cases) => self.cases(cases, written, wanted),
            Op::Entries(entries) => {
                entries
                    .iter()
                    .zip(written.fields())
                    .for_each(|(entry, field)| {
                        self.link(Part::Named(&field.names.name), &entry.written.link)
                    });
            }
            Op::Pair => self.pair(written, wanted),
            Op::ToVariant => {}
            Op::FromVariant => self.risk("a variant may hold any type"),
            Op::Hook(hook) => {
                if [&hook.before, &hook.after]
                    .iter()
                    .any(|plan| plan.compatibility().verdict() != Verdict::Always)
                {
                    self.risk("the value may not fit the hook's conversion");
                }
            }
            Op::Fail(reason) => self.find(FindingKind::Never, Part::Same, reason),
        }
    }

    /// Whether different values are sure to stay different.
    fn keeps_apart(&self, link: &Link) -> bool {
        let step = self.plan.step(link);
        match (&step.op, self.plan.kinds(step)) {
            _ if step.identical => true,
            (Op::Leaf(_), (_, Kind::Enum(_) | Kind::Bool)) => false,
            (
                Op::Leaf(_),
                (Kind::Int(_) | Kind::Enum(_) | Kind::Bool, _)
                | (Kind::String { .. }, Kind::String { .. }),
            ) => true,
            (Op::Choice(cases), _) => cases
                .iter()
                .all(|case| matches!(case, CaseStep::Read(_, None) | CaseStep::Refuse)),
            _ => false,
        }
    }

    fn pair(&mut self, written: &Kind, wanted: &Kind) {
        let (writer, reader) = self.plan.graphs();
        let reason = match (written, wanted) {
            (Kind::Array { element, .. }, _) if element.nullable => Some("a part may be null"),
            (Kind::Array { element, .. }, _) => scalar::risk(writer.bare(element.node), wanted),
            (Kind::Complex { bits }, Kind::Array { element, .. }) => {
                scalar::risk(&Kind::Float { bits: bits / 2 }, reader.bare(element.node))
            }
            _ => None,
        };
        reason.into_iter().for_each(|reason| self.risk(reason));
    }

    fn object(&mut self, op: &'a ObjectOp, written: &'a Kind, wanted: &'a Kind) {
        let from_map = matches!(op.from, ObjectSource::Map);
        if from_map && !op.fields.is_empty() {
            self.risk("two keys may name one field");
        }
        let mut dropped = vec![
            !op.keeps_unknown && matches!(op.from, ObjectSource::Object(_));
            written.fields().len()
        ];
        for (step, field) in op.fields.iter().zip(wanted.fields()) {
            let part = Part::Named(&field.names.name);
            if let Some(written) = &step.written {
                dropped
                    .get_mut(written.slot.index)
                    .into_iter()
                    .for_each(|dropped| *dropped = false);
                self.link(part, &written.link);
            }
            match (step.written.is_some(), step.absent) {
                (true, Absent::Error) if from_map => {
                    self.find(FindingKind::DependsOnData, part, "the key may be missing")
                }
                (true, _) => {}
                (false, Absent::Default) => self.find(
                    FindingKind::Defaulted,
                    part,
                    "the writer lacks it, so it takes its default",
                ),
                (false, Absent::Null) => self.find(
                    FindingKind::Defaulted,
                    part,
                    "the writer lacks it, so it is null",
                ),
                (false, Absent::Error) => self.find(
                    FindingKind::DependsOnData,
                    part,
                    "it must be among the unknown fields",
                ),
            }
        }
        for (field, _) in written
            .fields()
            .iter()
            .zip(dropped)
            .filter(|(_, dropped)| *dropped)
        {
            self.find(
                FindingKind::Dropped,
                Part::Named(&field.names.name),
                "the reader lacks this field",
            );
        }
    }

    fn cases(&mut self, cases: &'a [CaseStep], written: &'a Kind, wanted: &'a Kind) {
        for (step, case) in cases.iter().zip(written.cases()) {
            let part = Part::Named(&case.names.name);
            match step {
                CaseStep::Read(position, Some(link)) => {
                    self.link(Part::Named(&wanted.cases()[*position].names.name), link)
                }
                CaseStep::Read(_, None) | CaseStep::Keep(_) => {}
                CaseStep::Fallback(_) => self.find(
                    FindingKind::Dropped,
                    part,
                    "the reader lacks this case, and takes its fallback",
                ),
                CaseStep::Refuse => self.find(
                    FindingKind::DependsOnData,
                    part,
                    "the reader lacks this case",
                ),
            }
        }
    }
}
