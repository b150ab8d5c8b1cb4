//! Comparing schemas by the values that they describe.

use alloc::collections::BTreeSet;

use super::Schema;
use super::model::{CaseNode, FieldNode, Kind};

/// The schema of a registered representation. It equals any schema whose values are the same,
/// whichever parts are definitions: a larger schema defines each type that it uses twice.
#[derive(Clone)]
pub struct Representation(pub(crate) Schema);

impl PartialEq<Schema> for Representation {
    fn eq(&self, other: &Schema) -> bool {
        let mut pending = alloc::vec![(self.0.root(), other.root())];
        let mut seen = BTreeSet::new();
        while let Some((ours, theirs)) = pending.pop() {
            let kind = self.0.graph().kind(ours.node);
            let other_kind = other.graph().kind(theirs.node);
            if ours.nullable != theirs.nullable || !same_but_for_children(kind, other_kind) {
                return false;
            }
            if seen.insert((ours.node, theirs.node)) {
                pending.extend(kind.iter_children().zip(other_kind.iter_children()));
            }
        }
        true
    }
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
