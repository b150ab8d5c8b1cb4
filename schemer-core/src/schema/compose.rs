//! Copying schemas into a larger one, so that a definition which several of them hold stays one.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::sync::{Arc, Weak};
use alloc::vec;
use alloc::vec::Vec;

use super::Schema;
use super::model::{Graph, Kind, Node, NodeId, Type};
use crate::{Error, ErrorKind, Limits, Result};

/// Where each copied definition of a schema first stood.
#[derive(Clone, Default)]
pub(super) struct Origins(BTreeMap<NodeId, CopiedFrom>);

#[derive(Clone)]
struct CopiedFrom {
    /// It is only compared. The `Weak` keeps the address from being reused, without keeping the nodes.
    graph: Weak<Graph>,
    node: NodeId,
}

#[derive(Default)]
pub(super) struct Composer {
    pub nodes: Vec<Node>,
    origins: Origins,
    /// The copy of each definition that has been added, by its origin.
    copies: BTreeMap<(*const Graph, NodeId), NodeId>,
}

impl Composer {
    pub fn push(&mut self, kind: Kind) -> Type {
        self.nodes.push(kind.into());
        Type::plain(self.nodes.len() - 1)
    }

    /// Copies the nodes of `schema`, and returns the copy of its root.
    pub fn add(&mut self, schema: &Schema) -> Type {
        let mut pending = Vec::new();
        let root = Type { node: self.place(schema, schema.root().node, &mut pending), ..schema.root() };
        while let Some((from, to)) = pending.pop() {
            let mut node = schema.graph().nodes[from].clone();
            node.kind.relink(|child| self.place(schema, child, &mut pending));
            self.nodes[to] = node;
        }
        root
    }

    /// Finds or reserves the place for a copy of the node `from`.
    fn place(&mut self, schema: &Schema, from: NodeId, pending: &mut Vec<(NodeId, NodeId)>) -> NodeId {
        let to = self.nodes.len();
        if schema.graph().nodes[from].label.is_some() {
            let origin = schema.0.origins.0.get(&from).cloned();
            let origin = origin.unwrap_or_else(|| CopiedFrom { graph: Arc::downgrade(&schema.0.graph), node: from });
            let copy = *self.copies.entry((origin.graph.as_ptr(), origin.node)).or_insert(to);
            if copy != to {
                return copy;
            }
            self.origins.0.insert(to, origin);
        }
        pending.push((from, to));
        // A placeholder, which `add` overwrites.
        self.push(Kind::Bool).node
    }

    /// Lends a node to be changed. Every definition that holds it then differs from its origin, and so
    /// forgets that origin.
    pub fn edit(&mut self, node: NodeId) -> &mut Node {
        let mut holders = vec![Vec::new(); self.nodes.len()];
        for (id, holder) in self.nodes.iter().enumerate() {
            for child in holder.kind.iter_children() {
                holders[child.node].push(id);
            }
        }
        let mut changed = vec![node];
        while let Some(id) = changed.pop() {
            self.origins.0.remove(&id);
            changed.append(&mut holders[id]);
        }
        &mut self.nodes[node]
    }

    pub fn finish(self, root: Type) -> Result<Schema> {
        let graph = Arc::new(Graph::validate(self.nodes)?);
        Ok(Schema::with_origins(graph, root, self.origins))
    }
}

impl Schema {
    pub(super) fn with_origins(graph: Arc<Graph>, root: Type, origins: Origins) -> Self {
        let mut schema = Self::rooted(graph, root);
        if let Some(fresh) = Arc::get_mut(&mut schema.0) {
            fresh.origins = origins;
        }
        schema
    }

    /// Refuses a schema whose binary form the default limits would not read.
    pub(crate) fn within_depth_limit(self) -> Result<Self> {
        let limit = Limits::new().depth();
        if self.depth() > limit {
            let message = format!("the schema is over the depth limit of {limit} levels");
            return Err(Error::new(ErrorKind::LimitExceeded, message));
        }
        Ok(self)
    }
}
