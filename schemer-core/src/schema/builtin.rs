//! Custom types that let a schema describe any JSON exactly. They say how a value looks in JSON, and
//! so how it resolves; its bytes are those of the inner schema.

use uuid::{Uuid, uuid};

use super::model::{Graph, Kind, NodeId, SOME, Type};

/// On a nullable field: null stands for an absent key.
pub const OPTIONAL: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e01");

/// On a nullable field, around an object whose only field is `some`: null stands for an absent
/// key, and `some` holds the key's value, which may be null.
pub const OPTIONAL_NULLABLE: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e02");

/// Around a 64-bit float: a whole value is written as an integer.
pub const NUMBER: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e03");

/// Around a union whose cases are among `CASES`: the case's name is left out.
pub const UNTAGGED: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e04");

/// Around a string: it is the text of a number.
pub const NUMERAL: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e05");

/// Around a 64-bit float or a [`NUMBER`]: NaN and the infinities came without quotes.
pub const NON_FINITE: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e06");

/// Around an object: it is no nested option and no tuple, although its keys are those of one.
pub const LITERAL: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e07");

/// The names of an untagged union's cases.
pub const CASES: [&str; 5] = ["bool", "number", "string", "array", "object"];

/// Every integer up to this magnitude is a 64-bit float.
pub const MAX_WHOLE: i64 = 1 << 53;

/// What to call one of these types.
pub fn builtin_name(uuid: &Uuid) -> Option<&'static str> {
    Some(match *uuid {
        OPTIONAL => "optional",
        OPTIONAL_NULLABLE => "optional_nullable",
        NUMBER => "number",
        UNTAGGED => "untagged",
        NUMERAL => "numeral",
        NON_FINITE => "non_finite",
        LITERAL => "literal",
        _ => return None,
    })
}

/// The UUIDs around a node, outermost first, each with what it holds. Real types nest very few.
pub fn customs(graph: &Graph, node: NodeId) -> impl Iterator<Item = (Uuid, NodeId)> + Clone {
    let custom = |node| {
        if let Kind::Custom { uuid, inner } = graph.kind(node) { Some((*uuid, *inner)) } else { None }
    };
    core::iter::successors(custom(node), move |&(_, inner)| custom(inner)).take(64)
}

/// Whether the built-in type `uuid` is among those around `node`, and holds what it is meant to.
pub fn has(graph: &Graph, node: NodeId, uuid: Uuid) -> bool {
    customs(graph, node).any(|(around, inner)| around == uuid && suits(graph, uuid, inner))
}

/// Whether a built-in type has its meaning around `inner`. Otherwise it changes nothing.
pub fn suits(graph: &Graph, uuid: Uuid, inner: NodeId) -> bool {
    match (uuid, graph.kind(inner)) {
        (OPTIONAL, _) | (NUMBER, Kind::Float { bits: 64 }) | (NUMERAL, Kind::String { length: None }) => true,
        (OPTIONAL_NULLABLE, Kind::Object(object)) => matches!(&object.fields[..], [only] if &*only.names.name == SOME),
        (UNTAGGED, Kind::Union(choice)) => choice.cases.iter().all(|case| CASES.contains(&&*case.names.name)),
        (NON_FINITE, _) => matches!(graph.bare(inner), Kind::Float { bits: 64 }),
        (LITERAL, Kind::Object(_)) => true,
        _ => false,
    }
}

/// The name of the untagged case that a value of this type would be in.
pub fn case_for_type(graph: &Graph, node: NodeId) -> Option<&'static str> {
    Some(match graph.bare(node) {
        Kind::Bool => CASES[0],
        Kind::Int(_) | Kind::Float { .. } => CASES[1],
        Kind::String { .. } if has(graph, node, NUMERAL) => CASES[1],
        Kind::String { .. } => CASES[2],
        Kind::Array { .. } => CASES[3],
        Kind::Object(_) | Kind::Map { .. } => CASES[4],
        _ => return None,
    })
}

/// The integer that a value of [`NUMBER`] is written as.
#[inline]
pub fn whole(float: f64) -> Option<i64> {
    let int = float as i64;
    let same = (int as f64).to_bits() == float.to_bits();
    (same && (-MAX_WHOLE..=MAX_WHOLE).contains(&int)).then_some(int)
}

/// How a field appears in its object.
#[derive(Clone, Copy, PartialEq)]
pub enum Presence {
    /// Shown even when null.
    Always,
    /// Left out when null.
    Optional,
    /// Left out when null, and otherwise shown as its field `some`, of this type.
    Wrapped(Type),
}

/// How a field of this type appears in its object.
#[inline]
pub fn presence(graph: &Graph, field: Type) -> Presence {
    match *graph.kind(field.node) {
        Kind::Custom { uuid: OPTIONAL, .. } if field.nullable => Presence::Optional,
        Kind::Custom { uuid: OPTIONAL_NULLABLE, .. } if field.nullable => {
            wrapped_type(graph, field.node).map_or(Presence::Always, Presence::Wrapped)
        }
        _ => Presence::Always,
    }
}

/// The type of the key's value, if `node` is an [`OPTIONAL_NULLABLE`].
pub fn wrapped_type(graph: &Graph, node: NodeId) -> Option<Type> {
    match *graph.kind(node) {
        Kind::Custom { uuid: OPTIONAL_NULLABLE, inner } if suits(graph, OPTIONAL_NULLABLE, inner) => {
            Some(graph.kind(inner).fields()[0].ty)
        }
        _ => None,
    }
}
