//! Custom types that let a schema describe any JSON exactly. They change only how a value looks
//! in JSON; its bytes are those of the inner schema.

use alloc::vec;
use alloc::vec::Vec;

use uuid::{Uuid, uuid};

use super::tree::Json;
use crate::schema::model::{Graph, Kind, NodeId, Type};
use crate::{Error, ErrorKind, Result, Schema};

/// On a nullable field: null stands for an absent key.
pub(super) const OPTIONAL: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e01");

/// On a nullable field, around an object whose only field is `some`: null stands for an absent
/// key, and `some` holds the key's value, which may be null.
pub(super) const OPTIONAL_NULLABLE: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e02");

/// Around a 64-bit float: a whole value is written as an integer.
pub(super) const NUMBER: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e03");

/// Around a union whose cases are named by [`case_for`]: the case's name is left out.
pub(super) const UNTAGGED: Uuid = uuid!("5c4e3e20-150a-8001-9a3b-6f1d27c08e04");

/// What to call one of these types.
pub fn builtin_name(uuid: &Uuid) -> Option<&'static str> {
    Some(match *uuid {
        OPTIONAL => "optional",
        OPTIONAL_NULLABLE => "optional_nullable",
        NUMBER => "number",
        UNTAGGED => "untagged",
        _ => return None,
    })
}

/// For a format that has no custom types, and so would turn an absent key into a null.
pub fn refuse_absent_keys(schema: &Schema) -> Result<()> {
    let graph = schema.graph();
    // How each node was first reached: its parent, and its position there.
    let mut parents: Vec<Option<(NodeId, usize)>> = vec![None; graph.nodes().len()];
    let (root, mut pending) = (schema.root().node, vec![schema.root()]);
    while let Some(ty) = pending.pop() {
        if presence(graph, ty) != Presence::Always {
            let message = "this key is sometimes absent, which the format cannot tell from null";
            let (mut error, mut node) = (Error::new(ErrorKind::Unsupported, message), ty.node);
            while let Some((parent, position)) = parents[node] {
                error = match graph.kind(parent) {
                    Kind::Object(object) => error.in_field(&object.fields[position].names.name),
                    Kind::Array { .. } | Kind::Map { .. } => error.in_any_item(),
                    _ => error,
                };
                node = parent;
            }
            return Err(error);
        }
        for (position, child) in graph.kind(ty.node).children().into_iter().enumerate() {
            if child.node != root && parents[child.node].is_none() {
                parents[child.node] = Some((ty.node, position));
                pending.push(child);
            }
        }
    }
    Ok(())
}

pub(super) const SOME: &str = "some";

/// The names of an untagged union's cases.
pub(super) const CASES: [&str; 5] = ["bool", "number", "string", "array", "object"];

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
pub(super) const MAX_WHOLE: i64 = 1 << 53;

/// The integer that a value of [`NUMBER`] is written as.
#[inline]
pub(super) fn whole(float: f64) -> Option<i64> {
    let int = float as i64;
    let same = (int as f64).to_bits() == float.to_bits();
    (same && (-MAX_WHOLE..=MAX_WHOLE).contains(&int)).then_some(int)
}

/// How a field appears in its object.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Presence {
    Always,
    /// Left out when null.
    Optional,
    /// Left out when null, and otherwise shown as its field `some`, of this type.
    Wrapped(Type),
}

#[inline]
pub(super) fn presence(graph: &Graph, field: Type) -> Presence {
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
