//! The rules for the built-in types of inferred schemas. With them, the schema that is inferred from some
//! records reads the schema that is inferred from any part of those.

use alloc::vec::Vec;

use super::build::{Pair, Planner, Ruling, has_some, only_some};
use super::names::NameIndex;
use super::{Link, Op, Purpose, scalar};
use crate::schema::builtin::{self, LITERAL, NUMBER, NUMERAL, Presence, UNTAGGED};
use crate::schema::model::{FieldNode, Graph, Kind, NodeId, Type};

/// These are all carried out on a `Value`.
pub enum JsonOp {
    /// A value, read as the case at this position, which is named for its kind.
    IntoCase(usize, Link),
    /// An object, read as a map of the keys that it has. There is a link for each field.
    PresentKeys(Vec<Link>),
    ToNumeral {
        drops_point: bool,
    },
    FromNumeral,
    /// The writer's type pools values of several kinds, so each is resolved as a variant's content would be.
    ByContent,
}

impl JsonOp {
    pub(super) fn links(&self) -> Vec<Link> {
        match self {
            Self::IntoCase(_, link) => alloc::vec![*link],
            Self::PresentKeys(links) => links.clone(),
            Self::ToNumeral { .. } | Self::FromNumeral | Self::ByContent => Vec::new(),
        }
    }
}

fn has_absent_keys(graph: &Graph, fields: &[FieldNode]) -> bool {
    fields.iter().any(|field| builtin::presence(graph, field.ty) != Presence::Always)
}

/// The type inside a nested option.
pub(super) fn inside_option(graph: &Graph, node: NodeId) -> Option<Type> {
    only_some(graph.bare(node)).filter(|_| !builtin::has(graph, node, LITERAL))
}

impl Planner<'_> {
    /// The rule for a pair, if the built-in types decide it.
    pub(super) fn json_rule(&mut self, pair: Pair) -> Option<Ruling> {
        if let Some(ruling) = self.presence_rule(pair) {
            return Some(ruling);
        }
        // Two custom types that differ need a registered conversion.
        if self.unshared_customs(pair.writer.node, pair.reader.node).iter().all(Option::is_some) {
            return None;
        }
        self.value_rule(pair).map(|op| Ok(Op::Json(op)))
    }

    /// Whether the reader is a key that may be absent or null, and takes the writer's whole value for that key's.
    fn goes_into_wrapper(&self, from: NodeId, to: NodeId) -> bool {
        let (writer, reader) = (self.writer.graph(), self.reader.graph());
        // A program that writes may be passing on the wrapper itself, with a null for an absent key.
        let Some(inner) = builtin::wrapped_type(reader, to).filter(|_| self.purpose == Purpose::Decoding) else {
            return false;
        };
        let is_option = inside_option(writer, from).is_some() && !has_some(reader.bare(inner.node));
        builtin::wrapped_type(writer, from).is_none() && !is_option
    }

    /// Whether the writer's null is a value, which the reader must not take for an absent key.
    pub(super) fn wraps_explicit_null(&self, writer: Type, reader: Type) -> bool {
        writer.nullable
            && self.goes_into_wrapper(writer.node, reader.node)
            && builtin::presence(self.writer.graph(), writer) == Presence::Always
    }

    /// Wraps or unwraps the value of a key that may be absent or null, even if that is an object with a key `some`.
    fn presence_rule(&mut self, pair: Pair) -> Option<Ruling> {
        let (writer, reader) = (self.writer.graph(), self.reader.graph());
        let wanted = reader.bare(pair.reader.node);
        if let Kind::Object(wrapper) = wanted
            && self.goes_into_wrapper(pair.writer.node, pair.reader.node)
        {
            return Some(Ok(self.wrap(pair.writer, wrapper, pair.weak)));
        }
        let inner = builtin::wrapped_type(writer, pair.writer.node)?;
        let takes_wrapper = matches!(wanted, Kind::Variant) || inside_option(reader, pair.reader.node).is_some();
        (!takes_wrapper).then(|| Ok(Op::Unwrap(self.link(inner, pair.reader, pair.weak))))
    }

    fn value_rule(&mut self, pair: Pair) -> Option<JsonOp> {
        let (writer, reader) = (self.writer.graph(), self.reader.graph());
        let (from, to) = (pair.writer.node, pair.reader.node);
        let is_text = |graph: &Graph, ty: &Type| matches!(graph.bare(ty.node), Kind::String { length: None });
        match (writer.bare(from), reader.bare(to)) {
            (_, Kind::Union(_)) if builtin::has(reader, to, UNTAGGED) && inside_option(writer, from).is_none() => {
                self.case_for_kind(from, to, pair.weak)
            }
            (Kind::Int(_) | Kind::Float { .. }, _) if builtin::has(reader, to, NUMERAL) => {
                Some(JsonOp::ToNumeral { drops_point: builtin::has(writer, from, NUMBER) })
            }
            (_, wanted) if scalar::is_number(wanted) && builtin::has(writer, from, NUMERAL) => {
                Some(JsonOp::FromNumeral)
            }
            (Kind::Object(object), Kind::Map { key, value, .. })
                if is_text(reader, key) && has_absent_keys(writer, &object.fields) =>
            {
                let link = |field: &FieldNode| {
                    let written = match builtin::presence(writer, field.ty) {
                        Presence::Always => field.ty,
                        Presence::Optional => Type::plain(field.ty.node),
                        Presence::Wrapped(inner) => inner,
                    };
                    self.link(written, *value, pair.weak)
                };
                Some(JsonOp::PresentKeys(object.fields.iter().map(link).collect()))
            }
            // The map's type of value need not resolve to that of a key which it never has.
            (Kind::Map { key, value, .. }, Kind::Object(object))
                if self.purpose == Purpose::Decoding
                    && is_text(writer, key)
                    && !key.nullable
                    && !matches!(writer.bare(value.node), Kind::Variant)
                    && has_absent_keys(reader, &object.fields) =>
            {
                Some(JsonOp::ByContent)
            }
            _ => None,
        }
    }

    /// The rule between a union and a type that is none, for where no other applies.
    pub(super) fn kind_rule(&mut self, from: NodeId, to: NodeId, weak: bool) -> Option<JsonOp> {
        let (writer, reader) = (self.writer.graph(), self.reader.graph());
        if builtin::has(writer, from, UNTAGGED) {
            return Some(JsonOp::ByContent);
        }
        let Kind::Union(choice) = reader.bare(to) else {
            return None;
        };
        // A string may be the name of a case.
        let is_member =
            |position: usize| reader.payload(&choice.cases[position]).is_none() && choice.fallback != Some(position);
        let takes_names = choice.name_holder.is_some() || (0..choice.cases.len()).any(is_member);
        if takes_names && builtin::case_for_type(writer, from) == Some("string") {
            return None;
        }
        self.case_for_kind(from, to, weak)
    }

    fn case_for_kind(&mut self, from: NodeId, to: NodeId, weak: bool) -> Option<JsonOp> {
        let reader = self.reader.graph();
        let cases = reader.bare(to).cases();
        let kind = builtin::case_for_type(self.writer.graph(), from)?;
        let (position, _) = NameIndex::new(cases.iter().map(|case| &case.names)).find(kind).ok()??;
        let data = reader.payload(&cases[position])?;
        Some(JsonOp::IntoCase(position, self.link(Type::plain(from), data, weak)))
    }
}
