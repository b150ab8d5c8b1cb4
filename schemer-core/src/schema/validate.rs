//! The rules that every schema keeps, whichever way it was built.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::model::{Choice, Facts, Graph, IntType, Kind, Layout, Names, Node, NodeId, Object};
use crate::primitives::shape::{Shape, position_len};
use crate::{Error, ErrorKind, Result};

pub(crate) fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidSchema, format!("invalid schema: {}", message.into()))
}

impl Graph {
    pub(super) fn validate(mut nodes: Vec<Node>) -> Result<Self> {
        nodes.push(Kind::Object(Object::default()).into());
        let mut graph = Self { facts: vec![Facts::default(); nodes.len()], by_name: Default::default(), nodes };
        for node in &graph.nodes {
            if node.kind.iter_children().any(|child| child.node >= graph.unit()) {
                return Err(invalid("a reference has no definition"));
            }
        }
        for node in &graph.nodes {
            graph.check(&node.kind)?;
        }
        // Look through custom types first. Measuring an object asks whether each field is a bool, even
        // a nullable field that the order below does not put before it.
        for id in graph.bottom_up(|kind| matches!(kind, Kind::Custom { .. }))? {
            graph.facts[id].bare = match graph.nodes[id].kind {
                Kind::Custom { inner, .. } => graph.facts[inner].bare,
                _ => id,
            };
        }
        let inline = |kind: &Kind| {
            matches!(kind, Kind::Custom { .. } | Kind::Object(_) | Kind::Array { layout: Layout::Fixed(_), .. })
        };
        for id in graph.bottom_up(inline)? {
            let (min_len, bit_count) = graph.measure(id);
            graph.facts[id].min_len = min_len;
            graph.facts[id].bit_count = bit_count;
        }
        Ok(graph)
    }

    /// Checks what does not depend on the node's descendants.
    pub(super) fn check(&self, kind: &Kind) -> Result<()> {
        match kind {
            Kind::Int(int) => check_int(int),
            Kind::Float { bits: 32 | 64 } | Kind::Complex { bits: 64 | 128 } => Ok(()),
            Kind::Float { .. } => Err(invalid("a float has 32 or 64 bits")),
            Kind::Complex { .. } => Err(invalid("a complex number has 64 or 128 bits")),
            Kind::Object(object) => check_names(object.fields.iter().map(|field| &field.names)),
            Kind::Enum(choice) if !choice.cases.is_sorted_by(|a, b| a.number < b.number) => {
                Err(invalid("the numbers of an enum's members must ascend"))
            }
            Kind::Enum(choice) | Kind::Union(choice) => self.check_choice(choice),
            _ => Ok(()),
        }
    }

    fn check_choice(&self, choice: &Choice) -> Result<()> {
        let is_unit = |position: usize| choice.cases.get(position).is_some_and(|case| self.payload(case).is_none());
        if !choice.fallback.is_none_or(is_unit) {
            return Err(invalid("a fallback must be a case that holds no data"));
        }
        check_names(choice.cases.iter().map(|case| &case.names))
    }

    /// Orders the nodes so that each one that `follow` accepts comes after its non-nullable
    /// children. It uses no recursion, since definitions can chain to any length.
    fn bottom_up(&self, follow: impl Fn(&Kind) -> bool) -> Result<Vec<NodeId>> {
        #[derive(Clone, Copy, PartialEq)]
        enum State {
            New,
            Open,
            Done,
        }
        let mut states = vec![State::New; self.nodes.len()];
        let mut order = Vec::with_capacity(self.nodes.len());
        // Each node is met twice: on the way in, and with `leaving` set once its children are done.
        let mut stack: Vec<(NodeId, bool)> = (0..self.nodes.len()).map(|id| (id, false)).collect();
        while let Some((id, leaving)) = stack.pop() {
            match states[id] {
                State::Open if leaving => {
                    states[id] = State::Done;
                    order.push(id);
                }
                State::Open => {
                    return Err(invalid("a cycle must pass through a nullable, a union, a variable array or a map"));
                }
                State::Done => {}
                State::New => {
                    states[id] = State::Open;
                    stack.push((id, true));
                    if follow(&self.nodes[id].kind) {
                        let children = self.nodes[id].kind.iter_children();
                        stack.extend(children.filter(|child| !child.nullable).map(|child| (child.node, false)));
                    }
                }
            }
        }
        Ok(order)
    }

    /// The node's least length and bit count, given those of its children.
    fn measure(&self, id: NodeId) -> (usize, usize) {
        let len = match &self.nodes[id].kind {
            Kind::Int(IntType { bits: Some(bits), .. }) | Kind::Float { bits } | Kind::Complex { bits } => {
                usize::from(bits / 8)
            }
            Kind::String { length: Some(length) } => *length,
            Kind::Array { element, layout: Layout::Fixed(count) } => self.shape(*element).array_len(*count),
            Kind::Enum(choice) | Kind::Union(choice) => position_len(choice.cases.len(), false),
            Kind::Custom { inner, .. } => {
                return (self.facts[*inner].min_len, self.facts[*inner].bit_count);
            }
            Kind::Object(object) => {
                let shapes: Vec<Shape> = object.fields.iter().map(|field| self.shape(field.ty)).collect();
                let shape = Shape::of_object(&shapes);
                return (shape.min_len, shape.bit_count);
            }
            _ => 1,
        };
        (len, 0)
    }
}

/// Checks what needs no other node, so that a fault can be placed in the text that it came from.
#[cfg(feature = "json")]
pub(crate) fn check_alone(kind: &Kind) -> Result<()> {
    match kind {
        Kind::Union(choice) => check_names(choice.cases.iter().map(|case| &case.names)),
        _ => Graph::validate(Vec::new())?.check(kind),
    }
}

fn check_int(int: &IntType) -> Result<()> {
    let mut bounds = int.min.iter().chain(&int.max);
    match int.bits {
        Some(bits) if !bits.is_power_of_two() || !(8..=1024).contains(&bits) => {
            Err(invalid("a fixed integer has 8, 16, 32, 64, 128, 256, 512 or 1024 bits"))
        }
        Some(_) if bounds.next().is_some() => Err(invalid("only a variable integer has a min and a max")),
        None if !bounds.all(|bound| bound.fits(int.signed, 128)) => {
            Err(invalid("a min or max lies outside what the integer can hold"))
        }
        _ if matches!((&int.min, &int.max), (Some(min), Some(max)) if min > max) => {
            Err(invalid("min is greater than max"))
        }
        _ => Ok(()),
    }
}

pub(super) fn check_names<'a>(all: impl Iterator<Item = &'a Names>) -> Result<()> {
    let mut names: Vec<&str> = all.flat_map(Names::iter).map(|name| &**name).collect();
    names.sort_unstable();
    match names.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(invalid(format!("the name `{}` is used twice", pair[0]))),
        None => Ok(()),
    }
}
