//! Custom types that let a schema describe any JSON exactly. They change only how a value looks
//! in JSON; its bytes are those of the inner schema.

use uuid::{Uuid, uuid};

use super::tree::Json;
use crate::schema::model::{Graph, Kind, NodeId, Type};

/// On a nullable field: null stands for an absent key.
pub(crate) const OPTIONAL: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e01");

/// On a nullable field, around an object whose only field is `some`: null stands for an absent
/// key, and `some` holds the key's value, which may be null.
pub(crate) const OPTIONAL_NULLABLE: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e02");

/// Around a 64-bit float: a whole value is written as an integer.
pub(crate) const NUMBER: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e03");

/// Around a union whose cases are named by [`case_for`]: the case's name is left out.
pub(crate) const UNTAGGED: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e04");

pub(crate) const SOME: &str = "some";

/// The names of an untagged union's cases.
pub(crate) const CASES: [&str; 5] = ["bool", "number", "string", "array", "object"];

pub(super) fn case_for(json: &Json) -> Option<&'static str> {
    Some(match json {
        Json::Null => return None,
        Json::Bool(_) => CASES[0],
        Json::Number(_) => CASES[1],
        Json::String(_) => CASES[2],
        Json::Array(_) => CASES[3],
        Json::Object(_) => CASES[4],
    })
}

/// Every integer up to this magnitude is a 64-bit float.
pub(crate) const MAX_WHOLE: i64 = 1 << 53;

/// The integer that a value of [`NUMBER`] is written as.
#[inline]
pub(crate) fn whole(float: f64) -> Option<i64> {
    let int = float as i64;
    let same = (int as f64).to_bits() == float.to_bits();
    (same && (-MAX_WHOLE..=MAX_WHOLE).contains(&int)).then_some(int)
}

/// How a field appears in its object.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Presence {
    Always,
    /// Left out when null.
    Optional,
    /// Left out when null, and otherwise shown as its field `some`, of this type.
    Wrapped(Type),
}

#[inline]
pub(crate) fn presence(graph: &Graph, field: Type) -> Presence {
    let nodes = graph.nodes();
    match nodes[field.node].kind {
        Kind::Custom { uuid: OPTIONAL, .. } if field.nullable => Presence::Optional,
        Kind::Custom { uuid: OPTIONAL_NULLABLE, inner } if field.nullable => match &nodes[inner].kind {
            Kind::Object(object) => match &object.fields[..] {
                [only] if &*only.names.name == SOME => Presence::Wrapped(only.ty),
                _ => Presence::Always,
            },
            _ => Presence::Always,
        },
        _ => Presence::Always,
    }
}

pub(super) fn is_number(graph: &Graph, uuid: Uuid, inner: NodeId) -> bool {
    uuid == NUMBER && matches!(graph.nodes()[inner].kind, Kind::Float { bits: 64 })
}

pub(super) fn is_untagged(graph: &Graph, uuid: Uuid, inner: NodeId) -> bool {
    uuid == UNTAGGED
        && matches!(&graph.nodes()[inner].kind, Kind::Union(choice)
            if choice.cases.iter().all(|case| CASES.contains(&&*case.names.name)))
}
