//! From any schema to one that the Go library can hold.

use schemer_core::__internal::{
    Budget, CaseNode, Choice, FieldDefault, FieldNode, Graph, IntType, Kind, Layout, Names, Node, NodeId, Object,
    StackFloor, Type,
};
use schemer_core::{Encode, Error, ErrorKind, Limits, Result, Schema, Value};

use super::custom::GoCustom;

/// The memory that a type takes in a schema, with its place in its parent and its written forms.
pub(super) const NODE_COST: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// A Schemer schema, where `u8` and `i8` are fixed only because that suits Schemer's format.
    Schemer,
    /// A description of Go data, to be taken at its word.
    GoJson,
}

pub(super) fn lower(schema: &Schema, origin: Origin, limits: &Limits) -> Result<Schema> {
    let mut lowering = Lowering {
        graph: schema.graph(),
        origin,
        nodes: Vec::new(),
        open: vec![false; schema.graph().nodes().len()],
        budget: Budget::new(limits, schema.as_bytes().len()),
        floor: StackFloor::new(limits),
    };
    let root = lowering.ty(schema.root(), 0)?;
    Schema::from_nodes(lowering.nodes, root)
}

pub(super) fn lacks(what: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("the Go format cannot hold {what}"))
}

struct Lowering<'a> {
    graph: &'a Graph,
    origin: Origin,
    nodes: Vec<Node>,
    /// The nodes that enclose the current one.
    open: Vec<bool>,
    budget: Budget<'a>,
    floor: StackFloor,
}

impl Lowering<'_> {
    fn ty(&mut self, ty: Type, depth: usize) -> Result<Type> {
        self.floor.check(self.budget.limits())?;
        self.budget.allocate(1, NODE_COST)?;
        if std::mem::replace(&mut self.open[ty.node], true) {
            return Err(lacks("a recursive type, since it has no definitions"));
        }
        let node = match *self.graph.kind(ty.node) {
            Kind::Custom { uuid, inner } => match GoCustom::from_uuid(&uuid) {
                Some(custom) => custom.add_to(&mut self.nodes),
                None => self.ty(Type::plain(inner), depth)?.node,
            },
            Kind::Array { element, layout } => self.array(element, layout, depth + 1)?,
            Kind::Map { key, value, .. } => self.map(key, value, depth + 1)?,
            Kind::Object(ref object) => self.object(&object.fields, depth + 1)?,
            ref kind => self.leaf(kind)?,
        };
        self.open[ty.node] = false;
        Ok(Type { node, ..ty })
    }

    fn add(&mut self, kind: Kind) -> NodeId {
        self.nodes.push(kind.into());
        self.nodes.len() - 1
    }

    fn array(&mut self, element: Type, layout: Layout, depth: usize) -> Result<NodeId> {
        self.budget.limits().check_depth(depth)?;
        let element = self.ty(element, depth).map_err(Error::in_any_item)?;
        let layout = match layout {
            Layout::Fixed(length) => Layout::Fixed(checked_length(length)?),
            _ => Layout::Counted,
        };
        Ok(self.add(Kind::Array { element, layout }))
    }

    fn map(&mut self, key: Type, value: Type, depth: usize) -> Result<NodeId> {
        self.budget.limits().check_depth(depth)?;
        let key = self.ty(key, depth).map_err(Error::in_any_item)?;
        let value = self.ty(value, depth).map_err(Error::in_any_item)?;
        Ok(self.add(Kind::Map { key, value, blocks: false }))
    }

    fn object(&mut self, fields: &[FieldNode], depth: usize) -> Result<NodeId> {
        self.budget.limits().check_depth(depth)?;
        let mut object = Object::default();
        for field in fields {
            self.charge(&field.names)?;
            let ty = self.ty(field.ty, depth).map_err(|error| error.in_field(&field.names.name))?;
            object.fields.push(self.field(field, ty)?);
        }
        Ok(self.add(Kind::Object(object)))
    }

    fn field(&self, field: &FieldNode, ty: Type) -> Result<FieldNode> {
        // A default is in the form of its type, which widening an integer may have changed.
        if self.origin == Origin::Schemer {
            return Ok(FieldNode::new(field.names.clone(), ty));
        }
        if let Some(FieldDefault::Value(default)) = &field.default {
            self.budget.allocate(default.encoded_len()?, size_of::<Value>())?;
        }
        Ok(FieldNode { ty, ..field.clone() })
    }

    fn leaf(&mut self, kind: &Kind) -> Result<NodeId> {
        let kind = match *kind {
            Kind::Int(IntType { signed, bits, .. }) => match bits {
                Some(65..) => return Err(lacks("a fixed integer beyond 64 bits")),
                _ if self.origin == Origin::GoJson => kind.clone(),
                Some(8) => Kind::Int(IntType::new(signed, None)),
                _ => Kind::Int(IntType::new(signed, bits)),
            },
            Kind::String { length } => Kind::String { length: length.map(checked_length).transpose()? },
            Kind::Enum(ref choice) => {
                let cases = choice.cases.iter().map(|case| self.member(case)).collect::<Result<_>>()?;
                Kind::Enum(Choice { cases, ..Choice::default() })
            }
            Kind::Float { .. } | Kind::Complex { .. } | Kind::Bool => kind.clone(),
            _ => return Err(lacks(kind.noun())),
        };
        Ok(self.add(kind))
    }

    fn member(&self, case: &CaseNode) -> Result<CaseNode> {
        self.charge(&case.names)?;
        let name = &case.names.name;
        if u64::try_from(case.number).is_err() {
            return Err(lacks("an enum member whose number is negative or beyond 64 bits").in_field(name));
        }
        Ok(CaseNode { names: Names::new(name.clone()), number: case.number, ty: None, doc: None })
    }

    /// Counts names against the memory limit. They are shared in memory, but the written schema repeats
    /// them in each copy of a definition.
    fn charge(&self, names: &Names) -> Result<()> {
        for name in names.iter() {
            self.budget.allocate(1, size_of::<CaseNode>() + name.len())?;
        }
        Ok(())
    }
}

fn checked_length(length: usize) -> Result<usize> {
    i64::try_from(length).map(|_| length).map_err(|_| lacks("a length beyond 63 bits"))
}
