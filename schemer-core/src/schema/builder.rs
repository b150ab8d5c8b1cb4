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
    open_newtypes: Vec<(TypeId, Option<NodeId>)>,
    /// The node reserved for a type that refers to itself, and the node that describes it.
    stand_ins: BTreeMap<NodeId, NodeId>,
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
            nodes.iter_mut().for_each(|node| node.kind.relink(|id| stand_ins.get(&id).copied().unwrap_or(id)));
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

    /// A struct or enum.
    pub fn named(&mut self, id: TypeId, info: &TypeInfo, describe: fn(&mut Self) -> Kind) -> Type {
        if let Some(&node) = self.shared.get(&id) {
            self.nodes[node].label.get_or_insert_with(|| info.name.into());
            return Type::plain(node);
        }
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

    /// A type that is written as another. It is defined only where nothing else closes a cycle.
    pub fn newtype(&mut self, id: TypeId, info: &TypeInfo, nullable: bool, describe: fn(&mut Self) -> Type) -> Type {
        if let Some(&node) = self.shared.get(&id) {
            return Type { node, nullable };
        }
        if let Some(index) = self.open_newtypes.iter().position(|(open, _)| *open == id) {
            let node = self.add(Kind::Bool).node;
            self.open_newtypes[index].1 = Some(node);
            self.shared.insert(id, node);
            return Type { node, nullable };
        }
        self.open_newtypes.push((id, None));
        let first_new = self.nodes.len();
        let inner = describe(self);
        let ty = self.custom(info.uuid, inner);
        if let Some((_, Some(stand_in))) = self.open_newtypes.pop() {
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
