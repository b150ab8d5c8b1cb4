//! What reading and printing both look up in a schema, worked out once.

use alloc::collections::BTreeMap;

use crate::registry::JsonForm;
use crate::schema::builtin::{self, NON_FINITE, NUMBER, NUMERAL, UNTAGGED};
use crate::schema::model::{CaseNode, Kind, Name, Names, NodeId, Type};
use crate::{ErrorKind, Registry, Result, Schema};

/// How the values of a type appear, once the custom types that change nothing are looked through.
#[derive(Clone, Copy)]
pub(super) enum JsonLook<'a> {
    Plain(NodeId),
    /// A 64-bit float. It may print as an integer if it is whole, and without quotes if it is not finite.
    Float {
        node: NodeId,
        drops_point: bool,
        is_bare: bool,
    },
    Numeral(NodeId),
    Untagged(NodeId),
    /// A registered custom type, and its inner type.
    Form(&'a JsonForm, NodeId),
}

#[derive(Debug, Default)]
pub(super) struct Cache {
    /// For each object, enum and union, the position that each name and alias stands for.
    positions: BTreeMap<NodeId, BTreeMap<Name, usize>>,
    /// Whether a custom type's inner schema is the registered one.
    registered: BTreeMap<NodeId, bool>,
}

pub(super) struct Scope<'a> {
    pub schema: &'a Schema,
    pub registry: &'a Registry,
    pub cache: &'a mut Cache,
}

impl<'a> Scope<'a> {
    #[inline]
    pub fn kind(&self, node: NodeId) -> &'a Kind {
        &self.schema.graph().nodes()[node].kind
    }

    #[inline]
    pub fn look(&mut self, node: NodeId) -> JsonLook<'a> {
        match self.kind(node) {
            Kind::Custom { .. } => self.look_through(node),
            _ => JsonLook::Plain(node),
        }
    }

    fn look_through(&mut self, mut node: NodeId) -> JsonLook<'a> {
        let graph = self.schema.graph();
        while let Kind::Custom { uuid, inner } = *self.kind(node) {
            if builtin::suits(graph, uuid, inner) {
                match uuid {
                    NUMBER => return JsonLook::Float { node: inner, drops_point: true, is_bare: false },
                    NON_FINITE => {
                        let drops_point = builtin::has(graph, inner, NUMBER);
                        return JsonLook::Float { node: graph.bare_node(inner), drops_point, is_bare: true };
                    }
                    NUMERAL => return JsonLook::Numeral(inner),
                    UNTAGGED => return JsonLook::Untagged(inner),
                    _ => {}
                }
            }
            if let Some(entry) = self.registry.custom(&uuid)
                && let Some(form) = &entry.json
            {
                let compare = || entry.repr == self.schema.part(Type::plain(inner));
                let has_registered_repr = *self.cache.registered.entry(node).or_insert_with(compare);
                if has_registered_repr {
                    return JsonLook::Form(form, inner);
                }
            }
            node = inner;
        }
        JsonLook::Plain(node)
    }

    /// Whether a map with these keys appears as an object.
    pub fn has_text_keys(&mut self, key: Type) -> bool {
        let (ty, kind) = match self.look(key.node) {
            JsonLook::Form(JsonForm { schema, .. }, _) => {
                let root = schema.root();
                (root, &schema.graph().nodes()[root.node].kind)
            }
            JsonLook::Plain(node) => (key, self.kind(node)),
            JsonLook::Float { .. } | JsonLook::Numeral(_) | JsonLook::Untagged(_) => return false,
        };
        let is_text = matches!(kind, Kind::String { .. } | Kind::Enum(_) | Kind::Int(_) | Kind::Bool);
        is_text && !key.nullable && !ty.nullable
    }

    /// The position of the field of `node` that has this name or alias.
    pub fn position(&mut self, node: NodeId, name: &str) -> Option<usize> {
        match self.kind(node) {
            Kind::Object(object) => self.search(node, &object.fields, |field| &field.names, name),
            _ => None,
        }
    }

    /// The member or case of `node` that has this name or alias.
    pub fn case(&mut self, node: NodeId, name: &str) -> Result<&'a CaseNode> {
        if let Kind::Enum(choice) | Kind::Union(choice) = self.kind(node)
            && let Some(position) = self.search(node, &choice.cases, |case| &case.names, name)
        {
            return Ok(&choice.cases[position]);
        }
        Err(ErrorKind::UnknownCase.into())
    }

    fn search<T>(&mut self, node: NodeId, members: &[T], names: impl Fn(&T) -> &Names, name: &str) -> Option<usize> {
        if members.len() <= 8 && members.iter().all(|member| names(member).aliases.is_empty()) {
            return members.iter().position(|member| *names(member).name == *name);
        }
        let index = self.cache.positions.entry(node).or_insert_with(|| {
            let members = members.iter().enumerate();
            members.flat_map(|(at, member)| names(member).iter().map(move |name| (name.clone(), at))).collect()
        });
        index.get(name).copied()
    }
}
