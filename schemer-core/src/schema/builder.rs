//! Assembles the schema of a Rust type, defining each struct or enum that occurs more than once.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::any::TypeId;

use uuid::Uuid;

use super::Schema;
use super::model::{IntType, Kind, Name, Node, NodeId, Type};
use crate::Int;

/// What a derived type says about itself.
pub struct TypeInfo {
    pub name: &'static str,
    pub doc: &'static str,
    pub uuid: Option<Uuid>,
}

#[derive(Default)]
pub struct Builder {
    nodes: Vec<Node>,
    /// The types whose later occurrences are references.
    shared: BTreeMap<TypeId, NodeId>,
    /// The newtypes being described, innermost last, since the last struct or enum began.
    open_newtypes: Vec<OpenNewtype>,
    /// The node reserved for a type that refers to itself, and the node that describes it.
    stand_ins: BTreeMap<NodeId, NodeId>,
    /// Some field is marked `keep`, which the schema does not show.
    pub has_kept_field: bool,
}

struct OpenNewtype {
    id: TypeId,
    /// The node that references to it use for now, once it has proved to hold itself.
    stand_in: Option<NodeId>,
}

pub(crate) fn doc(text: &str) -> Option<Name> {
    (!text.is_empty()).then(|| text.into())
}

impl Builder {
    /// # Panics
    /// If the description is invalid. The derive refuses such types when they are compiled.
    pub fn build(describe: impl FnOnce(&mut Self) -> Type) -> Schema {
        let mut builder = Self::default();
        let root = describe(&mut builder);
        let Self { mut nodes, stand_ins, .. } = builder;
        if !stand_ins.is_empty() {
            for node in &mut nodes {
                node.kind.relink(|id| stand_ins.get(&id).copied().unwrap_or(id));
            }
        }
        match Schema::from_nodes(nodes, root) {
            Ok(schema) => schema,
            Err(error) => panic!("a type describes itself wrongly: {error}"),
        }
    }

    pub fn add(&mut self, kind: Kind) -> Type {
        self.nodes.push(kind.into());
        Type::plain(self.nodes.len() - 1)
    }

    /// Adds a copy of a whole schema.
    pub fn embed(&mut self, schema: &Schema) -> Type {
        let first = self.nodes.len();
        self.nodes.extend_from_slice(schema.graph().nodes());
        for node in &mut self.nodes[first..] {
            node.kind.relink(|id| first + id);
        }
        Type { node: first + schema.root().node, ..schema.root() }
    }

    /// Narrows the range of `ty`, if it is a variable integer.
    pub fn raise_min(&mut self, ty: Type, min: Option<Int>) -> Type {
        if let (Kind::Int(int @ IntType { bits: None, .. }), Some(min)) = (&mut self.nodes[ty.node].kind, min) {
            int.min = Some(min);
        }
        ty
    }

    /// Wraps `inner` in a custom type, which takes over its being nullable.
    pub fn custom(&mut self, uuid: Option<Uuid>, inner: Type) -> Type {
        match uuid {
            Some(uuid) => Type { nullable: inner.nullable, ..self.add(Kind::Custom { uuid, inner: inner.node }) },
            None => inner,
        }
    }

    /// Adds a struct or enum. Its second occurrence makes it a definition.
    pub fn named(&mut self, id: TypeId, info: &TypeInfo, describe: fn(&mut Self) -> Kind) -> Type {
        if let Some(&node) = self.shared.get(&id) {
            self.nodes[node].label.get_or_insert_with(|| info.name.into());
            return Type::plain(node);
        }
        // The node is reserved first, so that the type can refer to itself. Its kind is set below.
        let ty = self.add(Kind::Bool);
        self.shared.insert(id, ty.node);
        let outer_newtypes = core::mem::take(&mut self.open_newtypes);
        let mut kind = describe(self);
        self.open_newtypes = outer_newtypes;
        if let Some(uuid) = info.uuid {
            kind = Kind::Custom { uuid, inner: self.add(kind).node };
        }
        self.nodes[ty.node].kind = kind;
        self.nodes[ty.node].doc = doc(info.doc);
        ty
    }

    /// Adds a type that is written as another. It becomes a definition only if it holds itself with
    /// no struct or enum in between, which would be the definition otherwise.
    pub fn newtype(&mut self, id: TypeId, info: &TypeInfo, nullable: bool, describe: fn(&mut Self) -> Type) -> Type {
        if let Some(&node) = self.shared.get(&id) {
            return Type { node, nullable };
        }
        if let Some(index) = self.open_newtypes.iter().position(|open| open.id == id) {
            let node = self.add(Kind::Bool).node;
            self.open_newtypes[index].stand_in = Some(node);
            self.shared.insert(id, node);
            return Type { node, nullable };
        }
        self.open_newtypes.push(OpenNewtype { id, stand_in: None });
        let first_new = self.nodes.len();
        let inner = describe(self);
        let ty = self.custom(info.uuid, inner);
        if let Some(OpenNewtype { stand_in: Some(stand_in), .. }) = self.open_newtypes.pop() {
            self.stand_ins.insert(stand_in, ty.node);
            self.shared.insert(id, ty.node);
            self.nodes[ty.node].label.get_or_insert_with(|| info.name.into());
        }
        if ty.node >= first_new && self.nodes[ty.node].doc.is_none() {
            self.nodes[ty.node].doc = doc(info.doc);
        }
        ty
    }
}
