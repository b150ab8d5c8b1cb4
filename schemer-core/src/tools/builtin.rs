//! What the command asks about the built-in custom types, which let a schema describe any JSON.

use alloc::vec;
use alloc::vec::Vec;

use crate::schema::builtin::{self, NUMERAL, Presence, presence};
use crate::schema::model::{Kind, NodeId};
use crate::{Error, ErrorKind, Result, Schema};

/// For a format that has no custom types, and so would turn an absent key into a null, or a number into a string.
pub fn refuse_builtin_types(schema: &Schema) -> Result<()> {
    let graph = schema.graph();
    // How each node was first reached: its parent, and its position there.
    let mut parents: Vec<Option<(NodeId, usize)>> = vec![None; graph.nodes().len()];
    let root = schema.root().node;
    let mut pending = vec![schema.root()];
    while let Some(ty) = pending.pop() {
        let problem = if presence(graph, ty) != Presence::Always {
            Some("this key is sometimes absent, which the format cannot tell from null")
        } else {
            builtin::has(graph, ty.node, NUMERAL).then_some("a number here has more digits than the format holds")
        };
        if let Some(message) = problem {
            let mut error = Error::new(ErrorKind::Unsupported, message);
            let mut node = ty.node;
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
