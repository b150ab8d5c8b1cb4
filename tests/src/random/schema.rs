//! Random schemas, built as graphs so that they can share and hold themselves.

use schemer_core::__internal::{
    CaseNode, Choice, FieldNode, IntType, Kind, Layout, Names, Node, NodeId, Object, SOME, Type,
};
use schemer_core::{Schema, Uuid};

use super::Source;

/// Few, and some alike, so that unrelated types meet every step of name matching.
pub(super) const NAMES: [&str; 12] = ["a", "b", "c", "d", "e", "f", "A", "first_name", "firstName", "größe", "0", SOME];

impl Source<'_> {
    /// A schema of any kind, up to four levels deep.
    pub fn schema(&mut self) -> Schema {
        let depth = 1 + self.below(4);
        self.schema_within(depth)
    }

    pub(super) fn schema_within(&mut self, depth: usize) -> Schema {
        let mut nodes = Vec::new();
        let root = self.any_type(&mut nodes, depth);
        // A reference may have closed a cycle that has no way out.
        Schema::from_nodes(nodes, root).unwrap_or_else(|_| Schema::uint())
    }

    /// Adds a type to `nodes`, or refers to one that is there.
    pub(super) fn any_type(&mut self, nodes: &mut Vec<Node>, depth: usize) -> Type {
        if !nodes.is_empty() && self.one_in(14) {
            let node = self.below(nodes.len());
            nodes[node].label = Some(format!("T{node}").into());
            return Type { node, nullable: !self.one_in(4) };
        }
        let node = push(nodes, Kind::Bool);
        nodes[node].kind = match depth.checked_sub(1).filter(|_| self.below(4) > 0) {
            Some(depth) => self.compound(nodes, depth),
            None => self.leaf(),
        };
        Type { node, nullable: self.one_in(4) }
    }

    pub(super) fn leaf(&mut self) -> Kind {
        match self.below(16) {
            0 | 1 => Kind::Bool,
            2..=4 => self.variable_int(),
            5 | 6 => Kind::Int(IntType::new(self.one_in(2), Some(self.pick(&[8, 8, 8, 16, 32, 64, 128, 256, 1024])))),
            7 | 8 => Kind::Float { bits: self.pick(&[32, 64]) },
            9 => Kind::Complex { bits: self.pick(&[64, 128]) },
            10 | 11 => Kind::String { length: None },
            12 => Kind::String { length: Some(self.pick(&[4, 0, 1, 12])) },
            13 | 14 => Kind::Enum(self.choice(|_| None)),
            _ => self.pick(&[Kind::Variant, Kind::Variant, Kind::Schema]),
        }
    }

    fn variable_int(&mut self) -> Kind {
        let mut int = IntType::new(self.one_in(2), None);
        if self.one_in(2) {
            let max = self.pick(&[1i64, 200, 65_535, 1 << 24, i64::MAX]);
            let min = if int.signed { -max } else { self.pick(&[0, 0, 1]) };
            (int.min, int.max) = (Some(min.into()), Some(max.into()));
        }
        Kind::Int(int)
    }

    fn compound(&mut self, nodes: &mut Vec<Node>, depth: usize) -> Kind {
        match self.below(12) {
            0..=4 => {
                let names = self.distinct_names();
                let field = |names| FieldNode::new(names, self.any_type(nodes, depth));
                let fields = names.into_iter().map(field).collect();
                Kind::Object(Object::new(fields))
            }
            5..=7 => Kind::Array { layout: self.layout(), element: self.any_type(nodes, depth) },
            8 => {
                let key = match self.one_in(2) {
                    true => self.any_type(nodes, depth.min(1)),
                    false => Type::plain(push(nodes, Kind::String { length: None })),
                };
                Kind::Map { key, value: self.any_type(nodes, depth), blocks: self.one_in(3) }
            }
            9 | 10 => Kind::Union(self.choice(|source| {
                Some(match source.one_in(3) {
                    true => unit(nodes),
                    false => source.any_type(nodes, depth),
                })
            })),
            _ => Kind::Custom { uuid: self.uuid(), inner: self.any_type(nodes, depth).node },
        }
    }

    pub(super) fn uuid(&mut self) -> Uuid {
        Uuid::from_u128(self.pick(&[1, 1, 2]))
    }

    pub(super) fn layout(&mut self) -> Layout {
        match self.below(6) {
            0 | 1 => Layout::Counted,
            2 => Layout::Blocks,
            3 | 4 => Layout::Columns,
            _ => Layout::Fixed(self.pick(&[2, 0, 1, 3, 9])),
        }
    }

    fn choice(&mut self, mut data: impl FnMut(&mut Self) -> Option<Type>) -> Choice {
        let mut choice = Choice::default();
        let mut number = -2;
        for (position, names) in (0..).zip(self.distinct_names()) {
            let ty = data(self);
            number += 1 + self.below(3) as i128;
            let number = if ty.is_some() { position } else { number };
            choice.cases.push(CaseNode { names, number, ty, doc: None });
        }
        choice
    }

    fn distinct_names(&mut self) -> Vec<Names> {
        let mut unused = NAMES.to_vec();
        let mut all = Vec::new();
        for _ in 0..self.pick(&[1, 2, 2, 3, 3, 4, 5, 6, 0]) {
            let mut names = Names::new(unused.swap_remove(self.below(unused.len())));
            if self.one_in(8) {
                names.aliases.push(unused.swap_remove(self.below(unused.len())).into());
            }
            all.push(names);
        }
        all
    }
}

pub(super) fn push(nodes: &mut Vec<Node>, kind: Kind) -> NodeId {
    nodes.push(kind.into());
    nodes.len() - 1
}

/// The data of a case that has none.
pub(super) fn unit(nodes: &mut Vec<Node>) -> Type {
    Type::plain(push(nodes, Kind::Object(Object::default())))
}
