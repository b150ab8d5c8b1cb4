//! Walking a plan for everything that can fail, or that is dropped or filled in.

use alloc::vec;
use alloc::vec::Vec;

use super::json::JsonOp;
use super::{Absent, CaseStep, FieldStep, FindingKind, Link, ObjectOp, ObjectSource, Op, Plan, Step, Verdict, scalar};
use crate::schema::builtin::{Presence, presence};
use crate::schema::model::{FieldNode, Kind, Layout};
use crate::{Error, ErrorKind};

impl ObjectOp {
    /// Whether the reader needs this field, and no data can have it.
    pub(super) fn lacks(&self, field: &FieldStep) -> bool {
        field.written.is_none() && field.absent == Absent::Error && self.index.is_none()
    }
}

impl Plan {
    pub(super) fn report_findings<'r>(&self, report: &'r mut OnFinding<'r>) {
        let mut finder =
            Finder { plan: self, places: Vec::new(), seen: vec![false; self.steps.len()], current: None, report };
        finder.link(Descent::Same, &self.root);
        let mut next = 0;
        while let Some(&(_, _, link)) = finder.places.get(next) {
            finder.current = Some(next);
            finder.step(self.step(link));
            next += 1;
        }
    }

    /// Whether different values are sure to stay different. It gives up after `steps_left` parts.
    pub(super) fn keeps_apart(&self, link: &Link, steps_left: &mut usize) -> bool {
        let step = self.step(link);
        if step.identical || *steps_left == 0 {
            return step.identical;
        }
        *steps_left -= 1;
        let mut apart = |link: &Link| self.keeps_apart(link, steps_left);
        match (&step.op, self.kinds(step)) {
            (Op::Leaf(_), (_, Kind::Enum(_) | Kind::Union(_) | Kind::Bool)) => false,
            (
                Op::Leaf(_),
                (Kind::Int(_) | Kind::Enum(_) | Kind::Bool, _) | (Kind::String { .. }, Kind::String { .. }),
            )
            | (Op::ToVariant, _) => true,
            (Op::Array(element), _) => apart(element),
            (Op::Object(op), _) => match op.from {
                ObjectSource::Object(_) => {
                    step.targets.iter().all(|target| target.is_some_and(|(_, link)| apart(&link)))
                }
                ObjectSource::Wrapped => op.wrapped_link().is_some_and(apart),
                ObjectSource::Map => false,
            },
            (Op::Choice(cases), _) => cases.iter().all(|case| match case {
                CaseStep::Read(_, link) => link.as_ref().is_none_or(&mut apart),
                CaseStep::Keep(_) | CaseStep::Refuse => true,
                CaseStep::Fallback(_) | CaseStep::Name(_) => false,
            }),
            (
                Op::Leaf(_)
                | Op::Map(..)
                | Op::Entries(_)
                | Op::Unwrap(_)
                | Op::FromArrayOfOne(_)
                | Op::ToArrayOfOne(_)
                | Op::Pair
                | Op::FromVariant
                | Op::Hook(_)
                | Op::Json(_)
                | Op::Fail(_),
                _,
            ) => false,
        }
    }
}

/// Takes a finding. Its path comes as an error that has it, and is built only on demand.
pub(super) type OnFinding<'a> = dyn FnMut(FindingKind, &dyn Fn() -> Error, &str) + 'a;

#[derive(Clone, Copy)]
enum Descent<'a> {
    Same,
    Item,
    Named(&'a str),
}

/// Visits each step once, by the shortest path to it.
struct Finder<'a, 'r> {
    plan: &'a Plan,
    /// Each step's parent in this list, what it is to its parent, and the link to it.
    places: Vec<(Option<usize>, Descent<'a>, &'a Link)>,
    seen: Vec<bool>,
    current: Option<usize>,
    report: &'r mut OnFinding<'r>,
}

impl<'a> Finder<'a, '_> {
    fn find(&mut self, kind: FindingKind, segment: Descent<'a>, reason: &str) {
        /// Definitions can chain to any length, and a path that long helps nobody.
        const MAX_PARTS: usize = 512;
        let places = &self.places;
        let current = self.current;
        let path = || {
            let outer = core::iter::successors(current, |&place| places[place].0).map(|place| places[place].1);
            core::iter::once(segment).chain(outer).take(MAX_PARTS).fold(
                Error::from(ErrorKind::Incompatible),
                |error, segment| match segment {
                    Descent::Same => error,
                    Descent::Item => error.in_any_item(),
                    Descent::Named(name) => error.in_field(name),
                },
            )
        };
        (self.report)(kind, &path, reason);
    }

    fn risk(&mut self, reason: &str) {
        self.find(FindingKind::DependsOnData, Descent::Same, reason);
    }

    fn link(&mut self, segment: Descent<'a>, link: &'a Link) {
        if link.writer.nullable && !link.takes_null && !self.plan.step(link).wraps_null() {
            self.find(FindingKind::DependsOnData, segment, "the value may be null");
        }
        let (writer, reader) = self.plan.graphs();
        let has_explicit_null = link.writer.nullable && presence(writer, link.writer) == Presence::Always;
        if has_explicit_null && presence(reader, link.reader) == Presence::Optional {
            self.find(FindingKind::Dropped, segment, "the reader takes a null for an absent key");
        }
        if !core::mem::replace(&mut self.seen[link.step], true) {
            self.places.push((self.current, segment, link));
        }
    }

    fn step(&mut self, step: &'a Step) {
        let (written, wanted) = self.plan.kinds(step);
        let is_fixed = |kind: &Kind| matches!(kind, Kind::Array { layout: Layout::Fixed(_), .. });
        let needs_length = is_fixed(wanted) || matches!(step.op, Op::FromArrayOfOne(_) | Op::Pair);
        if needs_length
            && matches!(written, Kind::Array { .. })
            && !is_fixed(written)
            && !matches!(step.op, Op::Fail(_))
        {
            self.risk("the array may have another length");
        }
        match &step.op {
            Op::Leaf(members) => {
                let may_tie = matches!(written, Kind::String { .. })
                    && members.as_ref().is_some_and(|members| members.has_ties());
                let tie = may_tie.then_some("the name may match two members equally well");
                if let Some(reason) = scalar::risk(written, wanted).or(tie) {
                    self.risk(reason);
                }
                if let Some(reason) = step.new_meaning {
                    self.find(FindingKind::NewMeaning, Descent::Same, reason);
                }
            }
            Op::Array(link) | Op::FromArrayOfOne(link) | Op::ToArrayOfOne(link) => self.link(Descent::Item, link),
            Op::Unwrap(link) => {
                self.link(Descent::Same, link);
                for field in written.fields().iter().skip(1) {
                    self.dropped(field);
                }
            }
            Op::Map(key, value) => {
                if !self.plan.keeps_apart(key, &mut 64) {
                    self.risk("two keys may become one");
                }
                self.link(Descent::Item, key);
                self.link(Descent::Item, value);
            }
            Op::Object(object) => self.object(object, written, wanted),
            Op::Choice(cases) => self.cases(cases, written, wanted),
            Op::Entries(entries) => {
                for (entry, field) in entries.iter().zip(written.fields()) {
                    self.link(Descent::Named(&field.names.name), &entry.written.link);
                }
            }
            Op::Pair => self.pair(written, wanted),
            Op::ToVariant => {}
            Op::FromVariant => self.risk("a variant may hold any type"),
            Op::Hook(hook) => {
                if [&hook.before, &hook.after].iter().any(|plan| plan.compatibility().verdict() != Verdict::Always) {
                    self.risk("the value may not fit the hook's conversion");
                }
            }
            Op::Json(op) => self.json(op, written, wanted),
            Op::Fail(reason) => self.find(FindingKind::Never, Descent::Same, reason),
        }
    }

    fn json(&mut self, op: &'a JsonOp, written: &'a Kind, wanted: &'a Kind) {
        match op {
            JsonOp::IntoCase(position, link) => self.link(Descent::Named(&wanted.cases()[*position].names.name), link),
            JsonOp::PresentKeys(links) => {
                for (link, field) in links.iter().zip(written.fields()) {
                    self.link(Descent::Named(&field.names.name), link);
                }
            }
            JsonOp::ToNumeral { .. } => {}
            JsonOp::FromNumeral => self.risk("the number may have more digits than the reader's type holds"),
            JsonOp::ByContent => {
                self.risk("a value may be of a kind that the reader does not take");
                if matches!(written, Kind::Map { .. }) && !wanted.keeps_unknown() {
                    self.find(FindingKind::Dropped, Descent::Item, "the reader has no field for any other key");
                }
            }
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
        if let Some(reason) = reason {
            self.risk(reason);
        }
    }

    fn object(&mut self, op: &'a ObjectOp, written: &'a Kind, wanted: &'a Kind) {
        let from_map = matches!(op.from, ObjectSource::Map);
        if let (true, Kind::Map { key, .. }) = (from_map, written)
            && matches!(self.plan.writer.graph().bare(key.node), Kind::Variant)
        {
            self.risk("a key may not be a string");
        }
        if from_map && !op.fields.is_empty() {
            self.risk("two keys may name one field");
        }
        let mut dropped = vec![!op.keeps_unknown && matches!(op.from, ObjectSource::Object(_)); written.fields().len()];
        for (step, field) in op.fields.iter().zip(wanted.fields()) {
            let segment = Descent::Named(&field.names.name);
            if let Some(written) = &step.written {
                if let Some(dropped) = dropped.get_mut(written.slot.index) {
                    *dropped = false;
                }
                self.link(segment, &written.link);
            }
            match (step.written.is_some(), step.absent) {
                (true, Absent::Error) if from_map => {
                    self.find(FindingKind::DependsOnData, segment, "the key may be missing")
                }
                (true, _) => {}
                (false, Absent::Default) => {
                    self.find(FindingKind::Defaulted, segment, "the writer lacks it, so it takes its default")
                }
                (false, Absent::Null) => {
                    self.find(FindingKind::Defaulted, segment, "the writer lacks it, so it is null")
                }
                _ if op.lacks(step) => {
                    self.find(FindingKind::Never, segment, "the writer lacks this field, and it has no default")
                }
                (false, Absent::Error) => {
                    self.find(FindingKind::DependsOnData, segment, "it must be among the unknown fields")
                }
            }
        }
        for (field, _) in written.fields().iter().zip(dropped).filter(|(_, dropped)| *dropped) {
            self.dropped(field);
        }
        if from_map && op.denies_unknown {
            self.find(FindingKind::DependsOnData, Descent::Item, "the reader denies any other key");
        } else if from_map && !op.keeps_unknown {
            self.find(FindingKind::Dropped, Descent::Item, "the reader has no field for any other key");
        }
    }

    fn dropped(&mut self, field: &'a FieldNode) {
        self.find(FindingKind::Dropped, Descent::Named(&field.names.name), "the reader lacks this field");
    }

    fn cases(&mut self, cases: &'a [CaseStep], written: &'a Kind, wanted: &'a Kind) {
        for (step, case) in cases.iter().zip(written.cases()) {
            let segment = Descent::Named(&case.names.name);
            match step {
                CaseStep::Read(position, Some(link)) => {
                    self.link(Descent::Named(&wanted.cases()[*position].names.name), link)
                }
                CaseStep::Name(_) if self.plan.writer.graph().payload(case).is_some() => {
                    self.find(FindingKind::Dropped, segment, "the reader lacks this case, and keeps only its name")
                }
                CaseStep::Read(_, None) | CaseStep::Keep(_) | CaseStep::Name(_) => {}
                CaseStep::Fallback(_) => {
                    self.find(FindingKind::Dropped, segment, "the reader lacks this case, and takes its fallback")
                }
                CaseStep::Refuse => self.find(FindingKind::DependsOnData, segment, "the reader lacks this case"),
            }
        }
    }
}
