//! A schema in memory: a graph of nodes, in which a definition is a node with several uses.

use alloc::sync::Arc;
use alloc::vec::Vec;

use once_cell::race::OnceBox;
use uuid::Uuid;

pub use crate::primitives::shape::Layout;
use crate::primitives::shape::{NullForm, ObjectShape, Shape};
use crate::{Int, Result, Value};

/// The name of a field, case or enum member. Values share it with their schema.
pub type Name = Arc<str>;

/// The only field of the object that an `Option` of a nullable type is.
pub const SOME: &str = "some";

/// A node's position in its graph.
pub type NodeId = usize;

/// One use of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Type {
    pub node: NodeId,
    pub nullable: bool,
}

impl Type {
    pub const fn plain(node: NodeId) -> Self {
        Self { node, nullable: false }
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    /// Set on a definition: its `id` in the JSON form. It may be empty or shared by two nodes, so
    /// printers number such labels. A node without one has a single use.
    pub label: Option<Name>,
    pub doc: Option<Name>,
}

impl From<Kind> for Node {
    fn from(kind: Kind) -> Self {
        Self { kind, label: None, doc: None }
    }
}

#[derive(Clone, Debug)]
pub enum Kind {
    Int(IntType),
    /// 32 or 64 bits.
    Float {
        bits: u16,
    },
    /// 64 or 128 bits.
    Complex {
        bits: u16,
    },
    Bool,
    String {
        length: Option<usize>,
    },
    Array {
        element: Type,
        layout: Layout,
    },
    Map {
        key: Type,
        value: Type,
        blocks: bool,
    },
    Object(Object),
    /// No member has a `ty`, and numbers ascend.
    Enum(Choice),
    /// Every case has a `ty`.
    Union(Choice),
    Variant,
    Schema,
    Custom {
        uuid: Uuid,
        inner: NodeId,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntType {
    pub signed: bool,
    /// 8 to 1024, or none for a variable integer.
    pub bits: Option<u16>,
    /// Only a variable integer has bounds.
    pub min: Option<Int>,
    pub max: Option<Int>,
}

impl IntType {
    pub const fn new(signed: bool, bits: Option<u16>) -> Self {
        Self { signed, bits, min: None, max: None }
    }

    /// The least and greatest value.
    pub fn range(&self) -> (Int, Int) {
        let (min, max) = Int::bounds(self.signed, self.bits.unwrap_or(128));
        (self.min.clone().unwrap_or(min), self.max.clone().unwrap_or(max))
    }

    pub fn holds(&self, value: &Int) -> bool {
        value.fits(self.signed, self.bits.unwrap_or(128))
            && self.min.as_ref().is_none_or(|min| min <= value)
            && self.max.as_ref().is_none_or(|max| value <= max)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Object {
    pub fields: Vec<FieldNode>,
    /// The Rust type has an `unknown` field.
    pub keeps_unknown: bool,
    /// The Rust type has `deny_unknown_fields`.
    pub denies_unknown: bool,
}

impl Object {
    pub fn new(fields: Vec<FieldNode>) -> Self {
        Self { fields, keeps_unknown: false, denies_unknown: false }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Names {
    pub name: Name,
    pub aliases: Vec<Name>,
}

impl Names {
    pub fn new(name: impl Into<Name>) -> Self {
        Self { name: name.into(), aliases: Vec::new() }
    }

    /// The name, then the aliases.
    pub fn iter(&self) -> impl Iterator<Item = &Name> {
        core::iter::once(&self.name).chain(&self.aliases)
    }
}

#[derive(Clone, Debug)]
pub struct FieldNode {
    pub names: Names,
    pub ty: Type,
    pub default: Option<FieldDefault>,
    pub weak: bool,
    pub doc: Option<Name>,
}

impl FieldNode {
    pub fn new(names: Names, ty: Type) -> Self {
        Self { names, ty, default: None, weak: false, doc: None }
    }
}

#[derive(Clone, Debug)]
pub enum FieldDefault {
    /// In the form that decoding the field's type gives.
    Value(Value),
    /// A derived type's default, computed only when it is needed.
    Computed(fn() -> Result<Value>),
}

impl FieldDefault {
    pub fn get(&self) -> Result<Value> {
        match self {
            Self::Value(value) => Ok(value.clone()),
            Self::Computed(compute) => compute(),
        }
    }
}

/// The members of an enum or the cases of a union.
#[derive(Clone, Debug, Default)]
pub struct Choice {
    pub cases: Vec<CaseNode>,
    /// The position of the case, which holds no data, that unmatched names read as.
    pub fallback: Option<usize>,
    /// The Rust type has an `other` case that holds an `UnknownCase`.
    pub keeps_unknown: bool,
    /// The position of the Rust type's `other` case, if that holds an unmatched name as a string.
    pub name_holder: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct CaseNode {
    pub names: Names,
    /// A member's number, or a case's position.
    pub number: i128,
    pub ty: Option<Type>,
    pub doc: Option<Name>,
}

impl Kind {
    /// An object's fields; none for any other type.
    #[inline]
    pub fn fields(&self) -> &[FieldNode] {
        if let Self::Object(object) = self { &object.fields } else { &[] }
    }

    /// An enum's members or a union's cases; none for any other type.
    #[inline]
    pub fn cases(&self) -> &[CaseNode] {
        if let Self::Enum(choice) | Self::Union(choice) = self { &choice.cases } else { &[] }
    }

    /// What an enum or a union has besides its cases.
    pub fn choice(&self) -> Option<&Choice> {
        if let Self::Enum(choice) | Self::Union(choice) = self { Some(choice) } else { None }
    }

    /// Whether the Rust type holds unknown fields or cases.
    pub fn keeps_unknown(&self) -> bool {
        match self {
            Self::Object(object) => object.keeps_unknown,
            Self::Enum(choice) | Self::Union(choice) => choice.keeps_unknown,
            _ => false,
        }
    }

    /// The types directly inside this one, in the order they are written. It allocates nothing.
    pub(crate) fn iter_children(&self) -> impl DoubleEndedIterator<Item = Type> + Clone {
        let unnamed = match *self {
            Self::Array { element, .. } => [Some(element), None],
            Self::Map { key, value, .. } => [Some(key), Some(value)],
            Self::Custom { inner, .. } => [Some(Type::plain(inner)), None],
            _ => [None, None],
        };
        let fields = self.fields().iter().map(|field| field.ty);
        let cases = self.cases().iter().filter_map(|case| case.ty);
        unnamed.into_iter().flatten().chain(fields).chain(cases)
    }

    /// The types directly inside this one, in the order they are written.
    pub fn children(&self) -> Vec<Type> {
        self.iter_children().collect()
    }

    /// Renumbers the nodes that this one points to.
    pub fn relink(&mut self, mut to: impl FnMut(NodeId) -> NodeId) {
        let mut relink = |node: &mut NodeId| *node = to(*node);
        match self {
            Self::Array { element, .. } => relink(&mut element.node),
            Self::Map { key, value, .. } => {
                relink(&mut key.node);
                relink(&mut value.node);
            }
            Self::Object(object) => {
                for field in &mut object.fields {
                    relink(&mut field.ty.node);
                }
            }
            Self::Union(choice) => {
                for ty in choice.cases.iter_mut().flat_map(|case| &mut case.ty) {
                    relink(&mut ty.node);
                }
            }
            Self::Custom { inner, .. } => relink(inner),
            _ => {}
        }
    }

    /// How a nullable use of this type, which is not a custom one, marks a null.
    pub fn null_form(&self) -> NullForm {
        match self {
            Self::Int(IntType { bits: None, .. }) | Self::Bool | Self::Enum(_) | Self::Union(_) => NullForm::HighBit,
            Self::String { length: None }
            | Self::Array { layout: Layout::Counted | Layout::Columns, .. }
            | Self::Map { blocks: false, .. } => NullForm::Count,
            Self::Variant => NullForm::Variant,
            Self::Schema => NullForm::Schema,
            _ => NullForm::Flag,
        }
    }

    /// What to call this type in a message.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Int(_) => "an integer",
            Self::Float { .. } => "a float",
            Self::Complex { .. } => "a complex number",
            Self::Bool => "a bool",
            Self::String { .. } => "a string",
            Self::Array { .. } => "an array",
            Self::Map { .. } => "a map",
            Self::Object(_) => "an object",
            Self::Enum(_) => "an enum",
            Self::Union(_) => "a union",
            Self::Variant => "a variant",
            Self::Schema => "a schema",
            Self::Custom { .. } => "a custom type",
        }
    }
}

/// What follows from a node and its descendants, worked out once.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Facts {
    /// The node itself, or what a custom type is written as.
    pub bare: NodeId,
    /// The fewest bytes that the plain form takes.
    pub min_len: usize,
    /// The length of an object's bit map, in bits.
    pub bit_count: usize,
}

/// Nodes that have passed validation.
#[derive(Debug)]
pub struct Graph {
    pub(super) nodes: Vec<Node>,
    pub(super) facts: Vec<Facts>,
    /// For each enum and union, its positions in the order of their names; built on first use.
    pub(super) by_name: OnceBox<Vec<Vec<usize>>>,
}

impl Graph {
    pub fn nodes(&self) -> &[Node] {
        &self.nodes[..self.unit()]
    }

    /// An empty object that follows the last node, to stand for the data of an enum member.
    #[inline]
    pub fn unit(&self) -> NodeId {
        self.nodes.len() - 1
    }

    #[inline]
    pub fn kind(&self, node: NodeId) -> &Kind {
        &self.nodes[node].kind
    }

    /// The node that a custom type is written as, or any other node itself.
    #[inline]
    pub fn bare_node(&self, node: NodeId) -> NodeId {
        self.facts[node].bare
    }

    /// The node's kind, looking through custom types.
    #[inline]
    pub fn bare(&self, node: NodeId) -> &Kind {
        &self.nodes[self.facts[node].bare].kind
    }

    #[inline]
    pub fn object_shape(&self, node: NodeId) -> ObjectShape {
        ObjectShape {
            field_count: self.bare(node).fields().len(),
            bit_count: self.facts[node].bit_count,
            min_len: self.facts[node].min_len,
        }
    }

    #[inline]
    pub fn shape(&self, ty: Type) -> Shape {
        Shape {
            nullable: ty.nullable,
            boolean: matches!(self.bare(ty.node), Kind::Bool),
            min_len: if ty.nullable { 1 } else { self.facts[ty.node].min_len },
        }
    }

    /// Whether an array of `element` is a [`Value::Bytes`].
    #[inline]
    pub fn is_byte(&self, element: Type) -> bool {
        let kind = &self.nodes[element.node].kind;
        !element.nullable && matches!(kind, Kind::Int(IntType { signed: false, bits: Some(8), .. }))
    }

    /// The position of the member or case of `node` that has exactly this name.
    pub fn position(&self, node: NodeId, name: &str) -> Option<usize> {
        let node = self.bare_node(node);
        let cases = self.kind(node).cases();
        if cases.len() <= 8 {
            return cases.iter().position(|case| *case.names.name == *name);
        }
        let sorted = |node: &Node| {
            let cases = node.kind.cases();
            let mut positions: Vec<usize> = (0..cases.len()).collect();
            positions.sort_unstable_by_key(|&position| &cases[position].names.name);
            positions
        };
        let positions =
            &self.by_name.get_or_init(|| alloc::boxed::Box::new(self.nodes.iter().map(sorted).collect()))[node];
        positions
            .binary_search_by_key(&name, |&position| &cases[position].names.name)
            .ok()
            .map(|found| positions[found])
    }

    /// The data of a case; none for an enum member or an empty object.
    #[inline]
    pub fn payload(&self, case: &CaseNode) -> Option<Type> {
        case.ty.filter(|&ty| !self.is_unit(ty))
    }

    /// Whether this is an empty object, and neither nullable nor a custom type.
    #[inline]
    pub fn is_unit(&self, ty: Type) -> bool {
        !ty.nullable && matches!(&self.nodes[ty.node].kind, Kind::Object(object) if object.fields.is_empty())
    }
}
