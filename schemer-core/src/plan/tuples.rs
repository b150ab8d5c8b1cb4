//! The rule that a value reads as the first field of a tuple, and the reverse.
//!
//! A newtype is stored as its only field, so this is what lets one gain or lose fields. It is the
//! one rule that competes with others: the value may itself be an object, a map or a tuple.

use alloc::vec;
use alloc::vec::Vec;

use super::build::{Pair, Planner, customs, only_some};
use super::names::match_names;
use super::{Link, Op, Plan, Step};
use crate::schema::model::{Graph, Kind, Names, NodeId, Type};

/// Real types nest very few tuples or options directly, and recursive ones nest without end.
const MAX_NESTING: usize = 64;

/// Which rules a step may use.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rules {
    All,
    /// The two sides of a [`Dilemma`].
    Others,
    IntoTuple,
    OutOfTuple,
}

/// A pair of types that two rules might resolve. Both are planned, and one is chosen afterwards.
pub(super) struct Dilemma {
    step: usize,
    by_other_rule: usize,
    by_tuple_rule: usize,
    if_both: Winner,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Winner {
    OtherRule,
    TupleRule,
    /// They would give different values. The one that needs no other change wins, or else neither.
    Unchanged,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Applies {
    No,
    Yes,
    Perhaps(Winner),
}

/// The type of a tuple's first field. A tuple's fields are named by number, and the first is `0`
/// unless it is the only one that is not skipped.
pub(super) fn first_of_tuple(kind: &Kind) -> Option<Type> {
    let is_number = |name: &str| !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit());
    let (first, others) = kind.fields().split_first()?;
    let is_tuple = kind.fields().iter().all(|field| is_number(&field.names.name));
    (is_tuple && (others.is_empty() || &*first.names.name == "0")).then_some(first.ty)
}

/// A type and the graph that it is in.
#[derive(Clone, Copy)]
struct Side<'a> {
    graph: &'a Graph,
    node: NodeId,
}

impl<'a> Side<'a> {
    fn kind(self) -> &'a Kind {
        self.graph.bare(self.node)
    }

    fn inside(self, step: fn(&Kind) -> Option<Type>) -> Option<Self> {
        step(self.kind()).map(|ty| Self { node: ty.node, ..self })
    }

    /// How often `step` leads further in, and where it ends.
    fn innermost(self, step: fn(&Kind) -> Option<Type>) -> (usize, Self) {
        let chain = core::iter::successors(Some(self), |side| side.inside(step));
        chain.take(MAX_NESTING).enumerate().last().unwrap_or((0, self))
    }
}

/// Whether the rule takes `other` to the first field of `tuple`, or that field to `other`.
fn applies(tuple: Side<'_>, other: Side<'_>, tuple_is_reader: bool, weak: bool) -> Applies {
    let Some(first) = tuple.inside(first_of_tuple) else {
        return Applies::No;
    };
    let (first_options, first) = first.innermost(only_some);
    let (other_options, other) = other.innermost(only_some);
    // The rule for `some` goes first, and brings the two sides here again.
    if other_options > first_options {
        return Applies::No;
    }
    let yes_if = |condition: bool| if condition { Applies::Yes } else { Applies::No };
    let perhaps_if = |condition: bool, winner| if condition { Applies::Perhaps(winner) } else { Applies::No };
    match (other.kind(), first.kind()) {
        // A variant is resolved by what it holds, and holds anything.
        (Kind::Variant, _) => yes_if(other_options > 0 && matches!(first.kind(), Kind::Variant)),
        (kind, _) if first_of_tuple(kind).is_some() => between_tuples(tuple, other),
        (Kind::Object(object), Kind::Object(_)) if object.fields.is_empty() => {
            perhaps_if(tuple_is_reader, Winner::OtherRule)
        }
        (Kind::Object(object), Kind::Object(_) | Kind::Map { .. } | Kind::Variant) => {
            yes_if(!object.fields.is_empty() && !share_a_name(tuple.kind(), other.kind()))
        }
        (Kind::Object(_), _) => Applies::No,
        // Read by its keys, a map would leave the fields empty. Read as a map, a tuple loses nothing.
        (Kind::Map { .. }, first) => {
            let winner = if tuple_is_reader { Winner::TupleRule } else { Winner::OtherRule };
            perhaps_if(matches!(first, Kind::Map { .. }), winner)
        }
        (Kind::Array { element, .. }, first) if weak => {
            yes_if(matches!(first, Kind::Array { .. }) && first_of_tuple(other.graph.bare(element.node)).is_none())
        }
        _ => Applies::Yes,
    }
}

/// Either `other` is the first field of `tuple`, or the first field of `other` has changed.
fn between_tuples(tuple: Side<'_>, other: Side<'_>) -> Applies {
    let (depth, _) = tuple.innermost(first_of_tuple);
    let (other_depth, innermost) = other.innermost(first_of_tuple);
    let takes_a_tuple = match innermost.kind() {
        Kind::Variant => true,
        kind @ Kind::Object(object) => object.fields.is_empty() || only_some(kind).is_some(),
        _ => false,
    };
    // With one field, the two readings are the same.
    if depth <= other_depth || takes_a_tuple || other.kind().fields().len() == 1 {
        return Applies::No;
    }
    Applies::Perhaps(Winner::Unchanged)
}

fn share_a_name(a: &Kind, b: &Kind) -> bool {
    fn names(kind: &Kind) -> Vec<&Names> {
        kind.fields().iter().map(|field| &field.names).collect()
    }
    match_names(&names(a), &names(b)).map_or(true, |found| found.iter().any(Option::is_some))
}

/// `node` without the custom types that `other` has too. Those belong to the newtype itself.
fn past_shared_customs(node: Side<'_>, other: Side<'_>) -> NodeId {
    let is_shared = |&(uuid, _): &_| customs(other.graph, other.node).any(|(other, _)| other == uuid);
    customs(node.graph, node.node).take_while(is_shared).last().map_or(node.node, |(_, inner)| inner)
}

impl Planner<'_> {
    /// The step for a pair, if this rule decides it.
    pub(super) fn tuple_rule(&mut self, pair: Pair, step: usize) -> Option<Op> {
        let written = Side { graph: self.writer.graph(), node: pair.writer.node };
        let wanted = Side { graph: self.reader.graph(), node: pair.reader.node };
        let rules = match pair.rules {
            Rules::All => return self.choose(pair, step, written, wanted),
            Rules::Others => return None,
            rules => rules,
        };
        let first = first_of_tuple(written.kind()).filter(|_| rules == Rules::OutOfTuple);
        match (first, wanted.kind()) {
            (Some(first), _) => {
                let reader = Type { node: past_shared_customs(wanted, written), ..pair.reader };
                Some(Op::Unwrap(self.link(first, reader, pair.weak)))
            }
            (None, Kind::Object(tuple)) => {
                let writer = Type { node: past_shared_customs(written, wanted), ..pair.writer };
                Some(self.wrap(writer, tuple, pair.weak))
            }
            (None, _) => None,
        }
    }

    fn choose(&mut self, pair: Pair, step: usize, written: Side<'_>, wanted: Side<'_>) -> Option<Op> {
        let (applies, rules) = match applies(wanted, written, true, pair.weak) {
            Applies::No => (applies(written, wanted, false, pair.weak), Rules::OutOfTuple),
            applies => (applies, Rules::IntoTuple),
        };
        // Two custom types that differ need a registered conversion.
        if self.unshared_customs(written.node, wanted.node).iter().all(Option::is_some) {
            return None;
        }
        match applies {
            Applies::No => self.unwrap_option(pair, written, wanted),
            Applies::Yes => self.tuple_rule(Pair { rules, ..pair }, step),
            Applies::Perhaps(if_both) => {
                let by_other_rule = self.number(Pair { rules: Rules::Others, ..pair });
                let by_tuple_rule = self.number(Pair { rules, ..pair });
                self.dilemmas.push(Dilemma { step, by_other_rule, by_tuple_rule, if_both });
                // It stands in until the dilemma is settled.
                Some(Op::Pair)
            }
        }
    }

    /// In `Option<Newtype(Option<T>)>`, the inner null belongs in the tuple that the newtype became.
    fn unwrap_option(&mut self, pair: Pair, written: Side<'_>, wanted: Side<'_>) -> Option<Op> {
        let inner = only_some(written.kind())?;
        let is_newtype = applies(wanted, Side { node: inner.node, ..written }, true, pair.weak) == Applies::Yes;
        let takes_null = first_of_tuple(wanted.kind())?.nullable;
        (is_newtype && takes_null).then(|| Op::Unwrap(self.link(inner, Type::plain(pair.reader.node), pair.weak)))
    }
}

impl Plan {
    /// Gives each dilemma's step the rule that resolves.
    pub(super) fn settle_dilemmas(&mut self, dilemmas: &[Dilemma]) {
        if dilemmas.is_empty() {
            return;
        }
        let refused = find_refused(&self.steps, dilemmas);
        for dilemma in dilemmas {
            let winner = match (refused[dilemma.by_other_rule], refused[dilemma.by_tuple_rule]) {
                (false, false) if dilemma.if_both == Winner::Unchanged => self.unchanged_one(dilemma),
                (false, false) => Some(dilemma.if_both),
                (true, false) => Some(Winner::TupleRule),
                (_, true) => Some(Winner::OtherRule),
            };
            match winner {
                Some(Winner::TupleRule) => self.steps.swap(dilemma.step, dilemma.by_tuple_rule),
                Some(_) => self.steps.swap(dilemma.step, dilemma.by_other_rule),
                None => {
                    let reason =
                        "either this tuple or its first field has gained or lost fields; name the fields of one";
                    self.steps[dilemma.step].op = Op::Fail(reason.into());
                }
            }
        }
    }

    /// The rule by which only one tuple has changed, if just one is such.
    fn unchanged_one(&self, dilemma: &Dilemma) -> Option<Winner> {
        let whole = &self.steps[dilemma.by_tuple_rule];
        let fits_whole = whole.op.links().iter().all(|link| self.is_identical(link));
        let by_position = &self.steps[dilemma.by_other_rule];
        let (written, wanted) = self.kinds(by_position);
        let is_same = |target: &Option<(usize, Link)>| target.is_some_and(|(_, link)| self.is_identical(&link));
        let fits_by_position =
            written.fields().len() == wanted.fields().len() && by_position.targets.iter().skip(1).all(is_same);
        match (fits_whole, fits_by_position) {
            (true, false) => Some(Winner::TupleRule),
            (false, true) => Some(Winner::OtherRule),
            _ => None,
        }
    }
}

/// Which steps do not resolve, by themselves or through a part. A dilemma's step needs both of its
/// rules to be refused.
fn find_refused(steps: &[Step], dilemmas: &[Dilemma]) -> Vec<bool> {
    let mut refusals_needed: Vec<u8> = steps.iter().map(|step| u8::from(!step.op.is_refusal())).collect();
    let mut parents = vec![Vec::new(); steps.len()];
    for (index, step) in steps.iter().enumerate() {
        step.op.links().iter().for_each(|link| parents[link.step].push(index));
    }
    for dilemma in dilemmas {
        refusals_needed[dilemma.step] = 2;
        parents[dilemma.by_other_rule].push(dilemma.step);
        parents[dilemma.by_tuple_rule].push(dilemma.step);
    }
    let mut newly_refused: Vec<usize> = (0..steps.len()).filter(|&step| refusals_needed[step] == 0).collect();
    while let Some(step) = newly_refused.pop() {
        for &parent in &parents[step] {
            if refusals_needed[parent] == 1 {
                newly_refused.push(parent);
            }
            refusals_needed[parent] = refusals_needed[parent].saturating_sub(1);
        }
    }
    refusals_needed.into_iter().map(|needed| needed == 0).collect()
}
