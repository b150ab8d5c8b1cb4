//! The rule that a value reads as the first field of a tuple, and the reverse.
//!
//! A newtype is stored as its only field, so this is what lets one gain or lose fields. It is the
//! one rule that competes with others: the value may itself be an object, a map or a tuple.

use alloc::vec;
use alloc::vec::Vec;

use super::build::{Pair, Planner, customs, only_some};
use super::names::match_names;
use super::{Op, Plan, Step};
use crate::schema::equivalent::same_values;
use crate::schema::model::{FieldNode, Graph, Kind, Names, NodeId, Type};

/// Real types nest very few tuples or options directly, and recursive ones nest without end.
const MAX_NESTING: usize = 64;

/// How many pairs of types one comparison may look at, so that planning stays quick.
const MAX_COMPARED: usize = 1024;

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
    /// They would give different values, and nothing says which was meant.
    Neither,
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
    first_of_fields(kind.fields())
}

pub(super) fn first_of_fields(fields: &[FieldNode]) -> Option<Type> {
    let is_number = |name: &str| !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit());
    let (first, others) = fields.split_first()?;
    let is_tuple = fields.iter().all(|field| is_number(&field.names.name));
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

    /// Whether the two have the same values. It gives up on very large types, and says no.
    fn is_like(self, other: Self) -> bool {
        same_values((self.graph, Type::plain(self.node)), (other.graph, Type::plain(other.node)), MAX_COMPARED)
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
    match (other.kind(), first.kind()) {
        // A variant is resolved by what it holds, and holds anything.
        (Kind::Variant, _) => Applies::No,
        (kind, _) if first_of_tuple(kind).is_some() => between_tuples(tuple, first, other, tuple_is_reader),
        (Kind::Object(object), Kind::Object(_)) if object.fields.is_empty() && tuple_is_reader => {
            Applies::Perhaps(Winner::OtherRule)
        }
        (Kind::Object(object), Kind::Object(_) | Kind::Map { .. } | Kind::Variant) => {
            yes_if(!object.fields.is_empty() && !share_a_name(tuple.kind(), other.kind()))
        }
        // Read by its keys, such a map would leave the fields empty. Read as a map, a tuple loses nothing.
        (Kind::Map { value, .. }, Kind::Map { .. }) => {
            let could_hold_first = matches!(other.graph.bare(value.node), Kind::Variant | Kind::Map { .. });
            let goes_into_first = tuple_is_reader && (!could_hold_first || first.is_like(other));
            Applies::Perhaps(if goes_into_first { Winner::TupleRule } else { Winner::OtherRule })
        }
        (Kind::Object(_) | Kind::Map { .. }, _) => Applies::No,
        // The weak rules for an array of one go first, where its element could stand for a tuple.
        (Kind::Array { element, .. }, Kind::Array { .. }) if weak => yes_if(match other.graph.bare(element.node) {
            Kind::Variant => false,
            Kind::Object(_) | Kind::Map { .. } | Kind::Array { .. } => first.is_like(other),
            _ => true,
        }),
        (Kind::Array { .. }, _) if weak => Applies::No,
        _ => Applies::Yes,
    }
}

/// Either `other` is the `first` field of `tuple`, or the two match field by field.
fn between_tuples(tuple: Side<'_>, first: Side<'_>, other: Side<'_>, tuple_is_reader: bool) -> Applies {
    let fields = tuple.kind().fields();
    let other_fields = other.kind().fields();
    // With only a field `0`, the two readings are the same.
    let is_same_reading = matches!(other_fields, [only] if &*only.names.name == "0");
    if first_of_tuple(first.kind()).is_none() || is_same_reading || tuple.is_like(other) {
        return Applies::No;
    }
    let first_inside = |kind: &Kind| first_of_tuple(kind).or_else(|| only_some(kind));
    let (_, innermost) = other.innermost(first_inside);
    let takes_a_tuple = match innermost.kind() {
        Kind::Object(object) => object.fields.is_empty() && !tuple_is_reader,
        kind => matches!(kind, Kind::Variant),
    };
    // Field by field, the first would need this rule too. Otherwise that reading is an ordinary one.
    let needs_this_rule = tuple.innermost(first_of_tuple).0 > other.innermost(first_of_tuple).0 && !takes_a_tuple;
    let later_fields_match = fields.len() == other_fields.len()
        && fields.iter().zip(other_fields).skip(1).all(|(field, other_field)| {
            field.names.name == other_field.names.name
                && same_values((tuple.graph, field.ty), (other.graph, other_field.ty), MAX_COMPARED)
        });
    let first_has_only_grown =
        first.inside(first_of_tuple).zip(other.inside(first_of_tuple)).is_some_and(|(a, b)| a.is_like(b));
    match (first.is_like(other), later_fields_match, needs_this_rule) {
        (true, false, _) => Applies::Perhaps(Winner::TupleRule),
        (_, _, false) => Applies::No,
        // As a whole, `other` would have had to change. Field by field, only the first has grown.
        (false, true, true) if first_has_only_grown => Applies::Perhaps(Winner::OtherRule),
        _ => Applies::Perhaps(Winner::Neither),
    }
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
                (false, false) => dilemma.if_both,
                (true, false) => Winner::TupleRule,
                (_, true) => Winner::OtherRule,
            };
            match winner {
                Winner::TupleRule => self.steps.swap(dilemma.step, dilemma.by_tuple_rule),
                Winner::OtherRule => self.steps.swap(dilemma.step, dilemma.by_other_rule),
                Winner::Neither => {
                    let reason =
                        "either this tuple or its first field has gained or lost fields; name the fields of one";
                    self.steps[dilemma.step].op = Op::Fail(reason.into());
                }
            }
        }
    }
}

/// Which steps do not resolve, by themselves or through a part. A dilemma's step needs both of its
/// rules to be refused.
fn find_refused(steps: &[Step], dilemmas: &[Dilemma]) -> Vec<bool> {
    let mut refusals_needed: Vec<u8> = steps.iter().map(|step| u8::from(!step.op.is_refusal())).collect();
    let mut parents = vec![Vec::new(); steps.len()];
    for (index, step) in steps.iter().enumerate() {
        for link in step.op.links().iter() {
            parents[link.step].push(index);
        }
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
