//! Quick ways past values, worked out once so that skipping a field need not walk its schema.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::objects::slots;
use crate::schema::model::{Graph, IntType, Kind, Layout, NodeId, Type};

/// The most levels of the depth limit that a [`Pass`] spans.
pub const PASS_DEPTH: usize = 4;

/// How to find the end of a value that is not null. Every one but a case's takes a byte at least.
pub enum Pass {
    Bytes(usize),
    Varints(usize),
    Text,
    /// A position of one byte, and by position the data that follows.
    Case(Box<[Self]>),
    /// An array or a map that has a count, and whose items have no bits.
    List(Box<Self>),
    /// A bit map of so many bytes, then fields that each have the mask of their null bit.
    Object(usize, Box<[(u64, Self)]>),
    /// The schema has to be walked.
    Unknown,
}

impl Pass {
    /// Takes in the pass that follows this one, if the two are of a kind.
    pub(super) fn absorb(&mut self, next: &Self) -> bool {
        let ((Self::Bytes(count), Self::Bytes(more)) | (Self::Varints(count), Self::Varints(more))) = (self, next)
        else {
            return false;
        };
        count.checked_add(*more).map(|sum| *count = sum).is_some()
    }
}

pub(super) struct PassPlanner<'a> {
    graph: &'a Graph,
    /// A pass spells out each use of a definition, and the input may choose the schema. This bounds the work.
    parts_left: usize,
}

impl<'a> PassPlanner<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, parts_left: 4096 }
    }

    pub fn plan(&mut self, node: NodeId) -> Pass {
        self.value(node, PASS_DEPTH).unwrap_or(Pass::Unknown)
    }

    fn value(&mut self, node: NodeId, depth: usize) -> Option<Pass> {
        let graph = self.graph;
        let kind = graph.bare(node);
        match kind {
            Kind::Int(IntType { bits: None, .. }) => Some(Pass::Varints(1)),
            Kind::Int(IntType { bits: Some(bits), .. }) | Kind::Float { bits } | Kind::Complex { bits } => {
                Some(Pass::Bytes(usize::from(bits / 8)))
            }
            Kind::Bool => Some(Pass::Bytes(1)),
            Kind::String { length: None } => Some(Pass::Text),
            Kind::String { length: Some(length @ 1..) } => Some(Pass::Bytes(*length)),
            _ => {
                self.parts_left = self.parts_left.checked_sub(2 + kind.fields().len() + kind.cases().len())?;
                self.parts(node, depth.checked_sub(1)?)
            }
        }
    }

    fn alone(&mut self, ty: Type, depth: usize) -> Option<Pass> {
        if ty.nullable { None } else { self.value(ty.node, depth) }
    }

    fn parts(&mut self, node: NodeId, depth: usize) -> Option<Pass> {
        let graph = self.graph;
        match graph.bare(node) {
            &Kind::Array { element, layout } if !graph.shape(element).boolean => {
                match (layout, self.alone(element, depth)?) {
                    (Layout::Counted, element) => Some(Pass::List(Box::new(element))),
                    (Layout::Fixed(count @ 1..), Pass::Bytes(len)) => Some(Pass::Bytes(len.checked_mul(count)?)),
                    (Layout::Fixed(count @ 1..), Pass::Varints(len)) => Some(Pass::Varints(len.checked_mul(count)?)),
                    _ => None,
                }
            }
            &Kind::Map { key, value, blocks: false } => {
                let sides = [(0, self.alone(key, depth)?), (0, self.alone(value, depth)?)];
                Some(Pass::List(Box::new(Pass::Object(0, sides.into()))))
            }
            Kind::Object(object) if !object.fields.is_empty() => {
                let mut fields: Vec<(u64, Pass)> = Vec::new();
                for slot in slots(graph, object) {
                    let null_mask = slot.masks()?.null;
                    if slot.shape.boolean {
                        continue;
                    }
                    let pass = self.value(slot.ty.node, depth)?;
                    if !fields.last_mut().is_some_and(|(mask, last)| *mask | null_mask == 0 && last.absorb(&pass)) {
                        fields.push((null_mask, pass));
                    }
                }
                match graph.object_shape(node).bit_count.div_ceil(8) {
                    0 if fields.len() == 1 => fields.pop().map(|(_, only)| only),
                    map_len => Some(Pass::Object(map_len, fields.into())),
                }
            }
            Kind::Enum(choice) | Kind::Union(choice) if choice.cases.len() <= 256 => {
                let data = |case| graph.payload(case).map_or(Some(Pass::Bytes(0)), |ty| self.alone(ty, depth));
                choice.cases.iter().map(data).collect::<Option<_>>().map(Pass::Case)
            }
            _ => None,
        }
    }
}
