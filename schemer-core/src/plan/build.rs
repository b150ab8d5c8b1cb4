//! Choosing the rule for each pair of types. It works from a list, as schemas can chain to any depth.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use uuid::Uuid;

use super::json::{JsonOp, inside_option};
use super::names::{NameIndex, match_names};
use super::passes::PassPlanner;
use super::tuples::{Dilemma, Rules, first_of_tuple};
use super::variants::VariantPlans;
use super::{CaseStep, HookOp, Link, NumberType, ObjectSource, Op, Plan, Purpose, Step, scalar};
use crate::limits::Budget;
use crate::schema::builtin::{self, LITERAL, builtin_name};
use crate::schema::model::{Choice, Graph, Kind, Layout, Names, NodeId, SOME, Type};
use crate::{Options, Result, Schema};

/// Roughly the memory that one step, field or case of a plan takes.
const PART_SIZE: usize = 256;
/// A tight allocation limit is meant for the data, and must not refuse an ordinary schema.
const FREE_PARTS: usize = 4096;

pub(super) struct Planner<'a> {
    pub writer: &'a Schema,
    pub reader: &'a Schema,
    pub purpose: Purpose,
    options: &'a Options,
    budget: Budget<'a>,
    parts: usize,
    /// What each step is for.
    pairs: Vec<Pair>,
    numbers: BTreeMap<Pair, usize>,
    pub dilemmas: Vec<Dilemma>,
    pub passes: PassPlanner<'a>,
}

/// A writer's type and a reader's, which one step resolves.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    /// Nullable only if a null could go into a field of the reader's. Otherwise the link deals with it.
    pub writer: Type,
    pub reader: Type,
    pub weak: bool,
    pub rules: Rules,
}

/// A rule, or why there is none.
pub(super) type Ruling = core::result::Result<Op, String>;

impl Plan {
    /// Fails only on a limit. Types that do not resolve are part of the plan: see [`Self::usable`].
    pub fn new(writer: &Schema, reader: &Schema, options: &Options, purpose: Purpose) -> Result<Self> {
        Self::build(writer, reader, options, options.weak, purpose)
    }

    pub(super) fn build(
        writer: &Schema,
        reader: &Schema,
        options: &Options,
        weak: bool,
        purpose: Purpose,
    ) -> Result<Self> {
        let budget = Budget::new(&options.limits, writer.graph().nodes().len());
        let pairs = Vec::new();
        let numbers = BTreeMap::new();
        let dilemmas = Vec::new();
        let passes = PassPlanner::new(writer.graph());
        let mut planner =
            Planner { writer, reader, purpose, options, budget, parts: 0, pairs, numbers, dilemmas, passes };
        let root = planner.link(writer.root(), reader.root(), weak);
        let mut steps = Vec::new();
        while let Some(&pair) = planner.pairs.get(steps.len()) {
            steps.push(planner.step(pair, steps.len())?);
        }
        let mut plan = Self {
            writer: writer.clone(),
            reader: reader.clone(),
            root,
            has_failure: false,
            reads_bytes: steps
                .iter()
                .any(|step| matches!(step.op, Op::Array(link) if reader.graph().is_byte(link.reader))),
            steps,
            purpose,
            cost: planner.parts * PART_SIZE,
            variants: VariantPlans::new(),
        };
        plan.settle_dilemmas(&planner.dilemmas);
        refuse_endless_wrapping(&mut plan.steps);
        plan.find_identical();
        plan.find_shortcuts();
        plan.has_failure = plan.steps.iter().any(|step| step.op.is_refusal());
        Ok(plan)
    }
}

/// Wrapping reads no input, so a reader that can wrap without end never reaches the value.
fn refuse_endless_wrapping(steps: &mut [Step]) {
    let inner = |step: &Step| match &step.op {
        Op::ToArrayOfOne(link) | Op::Json(JsonOp::IntoCase(_, link)) => Some(link.step),
        Op::Object(object) => object.wrapped_link().map(|link| link.step),
        Op::Leaf(_)
        | Op::Array(_)
        | Op::Map(..)
        | Op::Choice(_)
        | Op::Entries(_)
        | Op::Unwrap(_)
        | Op::FromArrayOfOne(_)
        | Op::Pair
        | Op::ToVariant
        | Op::FromVariant
        | Op::Hook(_)
        | Op::Json(_)
        | Op::Fail(_) => None,
    };
    let mut reached_from = alloc::vec![usize::MAX; steps.len()];
    for start in 0..steps.len() {
        let mut next = Some(start);
        while let Some(index) = next.filter(|&index| reached_from[index] == usize::MAX) {
            reached_from[index] = start;
            next = inner(&steps[index]);
        }
        if let Some(index) = next.filter(|&index| reached_from[index] == start) {
            steps[index].op = Op::Fail("the reader's type holds only itself".into());
        }
    }
}

fn targets(op: &Op) -> Vec<Option<(usize, Link)>> {
    let Op::Object(object) = op else {
        return Vec::new();
    };
    let ObjectSource::Object(shape) = object.from else {
        return Vec::new();
    };
    let mut targets = alloc::vec![None; shape.field_count];
    for (position, field) in object.fields.iter().enumerate() {
        if let Some(written) = field.written {
            targets[written.slot.index] = Some((position, written.link));
        }
    }
    targets
}

/// The type of the field `some`, if that is the only one.
pub(super) fn only_some(kind: &Kind) -> Option<Type> {
    match kind.fields() {
        [field] if &*field.names.name == SOME => Some(field.ty),
        _ => None,
    }
}

pub(super) fn has_some(kind: &Kind) -> bool {
    kind.fields().iter().any(|field| field.names.iter().any(|name| &**name == SOME))
}

/// The custom types around a node that say what its values mean. The built-in ones do not.
pub(super) fn customs(graph: &Graph, node: NodeId) -> impl Iterator<Item = (Uuid, NodeId)> + Clone {
    builtin::customs(graph, node).filter(|(uuid, _)| builtin_name(uuid).is_none())
}

impl Planner<'_> {
    pub fn link(&mut self, writer: Type, reader: Type, weak: bool) -> Link {
        let wanted = self.reader.graph().bare(reader.node);
        let wraps_null = self.wraps_explicit_null(writer, reader);
        let nullable = wraps_null || writer.nullable && !reader.nullable && first_of_tuple(wanted).is_some();
        Link {
            writer,
            reader,
            null_form: writer.nullable.then(|| self.writer.graph().bare(writer.node).null_form()),
            takes_null: reader.nullable && !wraps_null || matches!(wanted, Kind::Variant),
            step: self.number(Pair { writer: Type { nullable, ..writer }, reader, weak, rules: Rules::All }),
        }
    }

    /// The number of the step for a pair. A new pair is put on the list.
    pub fn number(&mut self, pair: Pair) -> usize {
        let number = *self.numbers.entry(pair).or_insert(self.pairs.len());
        if number == self.pairs.len() {
            self.pairs.push(pair);
        }
        number
    }

    fn step(&mut self, pair: Pair, number: usize) -> Result<Step> {
        let writer = self.writer.graph();
        let reader = self.reader.graph();
        let from = pair.writer.node;
        let to = pair.reader.node;
        let width = |kind: &Kind| kind.fields().len() + kind.cases().len();
        let parts = 1 + width(writer.bare(from)) + width(reader.bare(to));
        self.parts += parts;
        let charged = parts.min(self.parts.saturating_sub(FREE_PARTS));
        self.budget.allocate(charged, PART_SIZE)?;
        let op = self.ruling(pair, number)?.unwrap_or_else(Op::Fail);
        Ok(Step {
            targets: targets(&op),
            new_meaning: matches!(op, Op::Leaf(_)).then(|| self.new_meaning(from, to)).flatten(),
            op,
            writer: writer.bare_node(from),
            reader: reader.bare_node(to),
            identical: false,
            positions: Vec::new(),
            case_data: Vec::new(),
            from: NumberType::of(writer.bare(from)),
            to: NumberType::of(reader.bare(to)),
            only_widens: false,
            weak: pair.weak,
        })
    }

    fn ruling(&mut self, pair: Pair, number: usize) -> Result<Ruling> {
        let (from, to) = (pair.writer.node, pair.reader.node);
        if let Some(ruling) = self.json_rule(pair) {
            return Ok(ruling);
        }
        let is_literal =
            builtin::has(self.writer.graph(), from, LITERAL) || builtin::has(self.reader.graph(), to, LITERAL);
        if !is_literal && let Some(op) = self.tuple_rule(pair, number) {
            return Ok(Ok(op));
        }
        Ok(self.across_customs(from, to)?.unwrap_or_else(|| self.rule(from, pair.reader, pair.weak, number == 0)))
    }

    /// The outermost custom type of each side that the other side lacks, with what it holds.
    pub fn unshared_customs(&self, from: NodeId, to: NodeId) -> [Option<(Uuid, NodeId)>; 2] {
        let written = customs(self.writer.graph(), from);
        let wanted = customs(self.reader.graph(), to);
        [
            written.clone().find(|(uuid, _)| wanted.clone().all(|(other, _)| other != *uuid)),
            wanted.clone().find(|(uuid, _)| written.clone().all(|(other, _)| other != *uuid)),
        ]
    }

    /// Says so, if only one side has a custom type that gives a number its unit.
    fn new_meaning(&self, from: NodeId, to: NodeId) -> Option<&'static str> {
        let [written, wanted] = self.unshared_customs(from, to);
        if wanted.is_some() && scalar::is_number(self.reader.graph().bare(to)) {
            return Some("a plain value is read as a custom type, and takes on a unit that it was not written in");
        }
        let loses_unit = written.is_some() && scalar::is_number(self.writer.graph().bare(from));
        loses_unit.then_some("a custom type is read as a plain value, which does not say its unit")
    }

    /// The rule for two custom types that differ; none where the inner types decide.
    fn across_customs(&self, from: NodeId, to: NodeId) -> Result<Option<Ruling>> {
        let [Some((from, written)), Some((to, wanted))] = self.unshared_customs(from, to) else {
            return Ok(None);
        };
        let registry = self.options.registry();
        let name = |uuid: Uuid| {
            registry.and_then(|registry| registry.custom_name(&uuid)).map_or_else(|| uuid.to_string(), String::from)
        };
        let Some(conversion) = registry.and_then(|registry| registry.conversion(from, to)) else {
            let (from, to) = (name(from), name(to));
            return Ok(Some(Err(format!(
                "the custom type {from} cannot be read as {to} without a registered conversion"
            ))));
        };
        // Without the registry, these cannot lead back to this conversion.
        let options = Options { registry: None, ..self.options.clone() };
        let before = Plan::new(&self.writer.part(Type::plain(written)), &conversion.from, &options, self.purpose)?;
        let after = Plan::new(&conversion.to, &self.reader.part(Type::plain(wanted)), &options, self.purpose)?;
        Ok(Some(match before.usable().and(after.usable()) {
            Ok(()) => Ok(Op::Hook(Box::new(HookOp { before, convert: conversion.convert.clone(), after }))),
            Err(error) => Err(format!("the conversion from {} to {} does not apply: {error}", name(from), name(to))),
        }))
    }

    fn rule(&mut self, from: NodeId, to: Type, weak: bool, is_root: bool) -> Ruling {
        let writer = self.writer.graph();
        let reader = self.reader.graph();
        let written = writer.bare(from);
        let wanted = reader.bare(to.node);
        let is_variant = |ty: Type| matches!(writer.bare(ty.node), Kind::Variant);
        let is_string = |graph: &Graph, ty: &Type| matches!(graph.bare(ty.node), Kind::String { .. });
        let is_float = |graph: &Graph, ty: &Type| matches!(graph.bare(ty.node), Kind::Float { .. });
        let wrapped = inside_option(writer, from).filter(|_| !has_some(wanted));
        let wrapper = inside_option(reader, to.node).filter(|_| !has_some(written));
        Ok(match (written, wanted, wrapped, wrapper) {
            (Kind::Variant, Kind::Variant, ..) => Op::Leaf(None),
            (Kind::Variant, ..) => Op::FromVariant,
            (_, Kind::Variant, inner, _) if is_root || !inner.is_some_and(is_variant) => Op::ToVariant,
            (_, _, Some(inner), _) => Op::Unwrap(self.link(inner, to, weak)),
            (_, Kind::Object(object), _, Some(_)) => self.wrap(Type::plain(from), object, weak),
            (Kind::Object(written), Kind::Object(wanted), ..) => self.object(from, written, wanted, weak)?,
            (Kind::Object(object), Kind::Map { key, value, .. }, ..) if is_string(reader, key) => {
                self.entries(object, *key, *value, weak)?
            }
            (Kind::Map { key, value, .. }, Kind::Object(object), ..)
                if (is_string(writer, key) || is_variant(*key)) && !key.nullable =>
            {
                self.keyed(*value, object, weak)
            }
            (Kind::Map { key: a, value: b, .. }, Kind::Map { key, value, .. }, ..) => {
                Op::Map(self.link(*a, *key, weak), self.link(*b, *value, weak))
            }
            (Kind::Array { element: a, layout: written }, Kind::Array { element, layout }, ..) => {
                check_lengths(*written, *layout)?;
                Op::Array(self.link(*a, *element, weak))
            }
            (Kind::Enum(a) | Kind::Union(a), Kind::Enum(b) | Kind::Union(b), ..) => self.choice(a, b, weak)?,
            (Kind::Complex { .. }, Kind::Array { element, layout }, ..) if weak && is_float(reader, element) => {
                check_lengths(Layout::Fixed(2), *layout).map(|()| Op::Pair)?
            }
            (Kind::Array { element, layout }, Kind::Complex { .. }, ..) if weak && is_float(writer, element) => {
                check_lengths(*layout, Layout::Fixed(2)).map(|()| Op::Pair)?
            }
            (Kind::Array { element, layout }, ..) if weak => {
                check_lengths(*layout, Layout::Fixed(1))?;
                Op::FromArrayOfOne(self.link(*element, to, weak))
            }
            (_, Kind::Array { element, layout }, ..) if weak => {
                check_lengths(Layout::Fixed(1), *layout)?;
                Op::ToArrayOfOne(self.link(Type::plain(from), *element, weak))
            }
            _ if let Some(op) = self.kind_rule(from, to.node, weak) => Op::Json(op),
            _ => {
                let is_named_case = matches!((written, wanted), (Kind::String { .. }, Kind::Union(choice)) if takes_a_name(reader, choice));
                if !is_named_case {
                    scalar::check_rule(written, wanted, weak)?;
                }
                let members = wanted.cases().iter().map(|member| &member.names);
                Op::Leaf(wanted.choice().map(|_| Box::new(NameIndex::new(members))))
            }
        })
    }

    fn choice(&mut self, written: &Choice, wanted: &Choice, weak: bool) -> Ruling {
        fn names(choice: &Choice) -> Vec<&Names> {
            choice.cases.iter().map(|case| &case.names).collect()
        }
        let writer = self.writer.graph();
        let reader = self.reader.graph();
        let unmatched = |case| match (wanted.fallback, wanted.name_holder) {
            (Some(position), _) => CaseStep::Fallback(position),
            (_, Some(position)) => CaseStep::Name(position),
            _ if wanted.keeps_unknown && self.purpose == Purpose::Decoding => {
                CaseStep::Keep(writer.payload(case).map(|ty| self.writer.part(ty)))
            }
            _ => CaseStep::Refuse,
        };
        let mut cases: Vec<CaseStep> = written.cases.iter().map(unmatched).collect();
        for (position, found) in match_names(&names(written), &names(wanted))?.into_iter().enumerate() {
            let Some(found) = found else { continue };
            let from = writer.payload(&written.cases[found]);
            // A unit case that has the holder's name is one more name to hold.
            if from.is_none() && wanted.name_holder == Some(position) {
                continue;
            }
            let to = reader.payload(&wanted.cases[position]);
            // A case without data may still be an object that keeps unknown fields.
            let to = to.or(wanted.cases[position].ty.filter(|_| from.is_some()));
            let may_hold_unknown = to.is_some() && self.purpose == Purpose::Encoding;
            let from = from.or(written.cases[found].ty.filter(|_| may_hold_unknown));
            let link = (from.is_some() || to.is_some()).then(|| {
                self.link(from.unwrap_or(Type::plain(writer.unit())), to.unwrap_or(Type::plain(reader.unit())), weak)
            });
            cases[found] = CaseStep::Read(position, link);
        }
        Ok(Op::Choice(cases))
    }
}

/// Whether any string could be read as this union.
fn takes_a_name(graph: &Graph, choice: &Choice) -> bool {
    choice.keeps_unknown
        || choice.name_holder.is_some()
        || choice.cases.iter().any(|case| graph.payload(case).is_none())
}

fn check_lengths(written: Layout, wanted: Layout) -> core::result::Result<(), String> {
    match (written, wanted) {
        (Layout::Fixed(a), Layout::Fixed(b)) if a != b => {
            Err(format!("an array of {a} cannot be read as an array of {b}"))
        }
        _ => Ok(()),
    }
}
