//! Comparing schemas by the values that they describe.

use alloc::collections::BTreeSet;

use super::Schema;
use super::model::{CaseNode, FieldNode, Graph, Kind, Type};

/// The schema of a registered representation. It equals any schema whose values are the same,
/// whichever parts are definitions: a larger schema defines each type that it uses twice.
#[derive(Clone)]
pub struct Representation(pub Schema);

impl PartialEq<Schema> for Representation {
    fn eq(&self, other: &Schema) -> bool {
        same_values((self.0.graph(), self.0.root()), (other.graph(), other.root()), usize::MAX)
    }
}

/// Whether two types have the same values. It says no after comparing `most` pairs of their parts.
pub fn same_values((graph, ty): (&Graph, Type), (other_graph, other_ty): (&Graph, Type), most: usize) -> bool {
    let mut pending = alloc::vec![(ty, other_ty)];
    let mut seen = BTreeSet::new();
    while let Some((ours, theirs)) = pending.pop() {
        let kind = graph.kind(ours.node);
        let other_kind = other_graph.kind(theirs.node);
        if ours.nullable != theirs.nullable || !same_but_for_children(kind, other_kind) || seen.len() >= most {
            return false;
        }
        if seen.insert((ours.node, theirs.node)) {
            pending.extend(kind.iter_children().zip(other_kind.iter_children()));
        }
    }
    true
}

fn same_but_for_children(a: &Kind, b: &Kind) -> bool {
    let field = |field: &FieldNode| field.names.name.clone();
    let case = |case: &CaseNode| (case.names.name.clone(), case.ty.is_some());
    match (a, b) {
        (Kind::Int(a), Kind::Int(b)) => (a.signed, a.bits) == (b.signed, b.bits),
        (Kind::Float { bits: a }, Kind::Float { bits: b }) | (Kind::Complex { bits: a }, Kind::Complex { bits: b }) => {
            a == b
        }
        (Kind::String { length: a }, Kind::String { length: b }) => a == b,
        (Kind::Array { layout: a, .. }, Kind::Array { layout: b, .. }) => a == b,
        (Kind::Custom { uuid: a, .. }, Kind::Custom { uuid: b, .. }) => a == b,
        _ => {
            core::mem::discriminant(a) == core::mem::discriminant(b)
                && a.fields().iter().map(field).eq(b.fields().iter().map(field))
                && a.cases().iter().map(case).eq(b.cases().iter().map(case))
        }
    }
}
