//! Random changes to a schema, of the kinds that a type goes through as it evolves.

use schemer_core::__internal::{
    CaseNode, Choice, FieldDefault, FieldNode, IntType, Kind, Layout, Names, Node, NodeId, Object, SOME, Type,
};
use schemer_core::Schema;

use super::Source;
use super::schema::{NAMES, push, unit};

impl Source<'_> {
    /// `schema` after a few changes. Most leave the two resolvable, in one direction at least.
    pub fn changed(&mut self, schema: &Schema) -> Schema {
        let mut schema = schema.clone();
        for _ in 0..self.pick(&[1, 1, 2, 3, 5, 8]) {
            let (mut nodes, mut root) = (schema.graph().nodes().to_vec(), schema.root());
            let reachable = reachable(&nodes, root.node);
            let node = self.pick(&reachable);
            if self.one_in(12) {
                self.change_use(&mut nodes, &mut root);
            } else {
                let mut kind = nodes[node].kind.clone();
                self.change_kind(&mut nodes, &mut kind);
                nodes[node].kind = kind;
            }
            // A change may have repeated a name, or closed a cycle that has no way out.
            schema = Schema::from_nodes(nodes, root).unwrap_or(schema);
        }
        self.with_defaults(&schema)
    }

    /// Gives each field that has a default a new one, since its type may have changed.
    fn with_defaults(&mut self, schema: &Schema) -> Schema {
        let mut nodes = schema.graph().nodes().to_vec();
        for node in &mut nodes {
            let Kind::Object(object) = &mut node.kind else {
                continue;
            };
            for field in object.fields.iter_mut().filter(|field| field.default.is_some()) {
                field.default = self.value(&schema.part(field.ty)).map(FieldDefault::Value);
            }
        }
        Schema::from_nodes(nodes, schema.root()).expect("defaults break no rule")
    }

    fn change_kind(&mut self, nodes: &mut Vec<Node>, kind: &mut Kind) {
        match kind {
            Kind::Object(object) if !self.one_in(16) => self.change_fields(nodes, &mut object.fields),
            Kind::Enum(choice) if !self.one_in(4) => self.change_cases(nodes, choice, false),
            Kind::Union(choice) => self.change_cases(nodes, choice, true),
            Kind::Array { element, .. } if self.one_in(3) => self.change_use(nodes, element),
            Kind::Array { layout, .. } if !self.one_in(12) => *layout = self.layout(),
            Kind::Map { key, value, blocks } if !self.one_in(3) => match self.below(4) {
                0 => *blocks = !*blocks,
                1 => self.change_use(nodes, key),
                _ => self.change_use(nodes, value),
            },
            _ => *kind = self.relative(nodes, kind),
        }
    }

    /// Another kind, which some rule is likely to read as this one.
    fn relative(&mut self, nodes: &mut Vec<Node>, kind: &Kind) -> Kind {
        let string = Kind::String { length: None };
        match kind {
            Kind::Object(object) => Kind::Map {
                key: Type::plain(push(nodes, string)),
                value: match object.fields.first().filter(|_| self.one_in(2)) {
                    Some(field) => shared(nodes, field.ty),
                    None => Type::plain(push(nodes, Kind::Variant)),
                },
                blocks: false,
            },
            Kind::Map { value, .. } => {
                let ty = Type { nullable: true, ..shared(nodes, *value) };
                object(NAMES[..self.below(9)].iter().map(|&name| (name, ty)))
            }
            Kind::Enum(choice) if self.one_in(2) => {
                let mut choice = choice.clone();
                choice.cases.iter_mut().for_each(|case| case.ty = Some(unit(nodes)));
                Kind::Union(choice)
            }
            Kind::Enum(_) if !self.one_in(3) => string,
            Kind::Custom { inner, .. } if self.one_in(2) => Kind::Custom { uuid: self.uuid(), inner: *inner },
            Kind::Custom { inner, .. } => {
                let inner = nodes[*inner].kind.clone();
                inner.children().into_iter().for_each(|ty| _ = shared(nodes, ty));
                inner
            }
            Kind::Complex { bits } if self.one_in(2) => Kind::Array {
                element: Type::plain(push(nodes, Kind::Float { bits: bits / 2 })),
                layout: Layout::Fixed(2),
            },
            Kind::Int(_) | Kind::Float { .. } | Kind::Complex { .. } if !self.one_in(5) => {
                let is_number = |kind: &Kind| matches!(kind, Kind::Int(_) | Kind::Float { .. } | Kind::Complex { .. });
                (0..8).map(|_| self.leaf()).find(is_number).unwrap_or(Kind::Int(IntType::new(true, None)))
            }
            Kind::String { .. } if !self.one_in(3) => Kind::String { length: self.pick(&[None, Some(12), Some(30)]) },
            Kind::Bool if !self.one_in(4) => Kind::Bool,
            _ => self.leaf(),
        }
    }

    /// Changes one use of a type, and leaves the type as it is.
    fn change_use(&mut self, nodes: &mut Vec<Node>, ty: &mut Type) {
        let outer = match self.below(10) {
            0..=4 => return ty.nullable = !ty.nullable,
            5 | 6 => object([(SOME, *ty)]),
            7 => Kind::Variant,
            8 => Kind::Custom { uuid: self.uuid(), inner: ty.node },
            _ => Kind::Array { element: *ty, layout: self.layout() },
        };
        ty.node = push(nodes, outer);
    }

    fn change_fields(&mut self, nodes: &mut Vec<Node>, fields: &mut Vec<FieldNode>) {
        let at = self.below(fields.len().max(1));
        match self.below(10) {
            choice if choice < 2 || fields.is_empty() => {
                let mut field = FieldNode::new(self.new_names(), self.any_type(nodes, 2));
                match self.below(8) {
                    0..=3 => field.ty.nullable = true,
                    4..=6 => field.default = Some(FieldDefault::Value(Default::default())),
                    _ => {}
                }
                fields.insert(self.below(fields.len() + 1), field);
            }
            2 => drop(fields.remove(at)),
            3 => fields.rotate_left(at),
            4 => self.shuffle(fields),
            5 => self.rename(&mut fields[at].names),
            6 => fields[at].weak = true,
            _ => self.change_use(nodes, &mut fields[at].ty),
        }
    }

    fn change_cases(&mut self, nodes: &mut Vec<Node>, choice: &mut Choice, has_data: bool) {
        let (cases, mut fallback) = (&mut choice.cases, None);
        let at = self.below(cases.len().max(1));
        match self.below(8) {
            choice if choice < 2 || cases.is_empty() => {
                let ty = has_data.then(|| if self.one_in(2) { unit(nodes) } else { self.any_type(nodes, 1) });
                cases.insert(at, CaseNode { names: self.new_names(), number: 0, ty, doc: None });
            }
            2 => drop(cases.remove(at)),
            3 => self.shuffle(cases),
            4 => self.rename(&mut cases[at].names),
            5 => {
                let ty = has_data.then(|| unit(nodes));
                cases[at] = CaseNode { names: Names::new("Other"), number: 0, ty, doc: None };
                fallback = Some(at);
            }
            6 => cases[at].ty = has_data.then(|| unit(nodes)),
            _ => cases[at].ty.iter_mut().for_each(|ty| self.change_use(nodes, ty)),
        }
        (0..).zip(cases).for_each(|(number, case)| case.number = number);
        choice.fallback = fallback;
    }

    fn new_names(&mut self) -> Names {
        match self.one_in(3) {
            true => Names::new(self.pick(&NAMES)),
            false => Names::new(format!("new{}", self.below(50))),
        }
    }

    fn rename(&mut self, names: &mut Names) {
        if self.one_in(2) {
            names.name = names.name.to_uppercase().into();
        } else {
            let old = std::mem::replace(&mut names.name, self.new_names().name);
            names.aliases.push(old);
        }
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }
}

fn object<'a>(fields: impl IntoIterator<Item = (&'a str, Type)>) -> Kind {
    let field = |(name, ty)| FieldNode::new(Names::new(name), ty);
    Kind::Object(Object::new(fields.into_iter().map(field).collect()))
}

/// Makes a type a definition, so that it may have several uses.
fn shared(nodes: &mut [Node], ty: Type) -> Type {
    nodes[ty.node].label.get_or_insert_with(|| format!("T{}", ty.node).into());
    ty
}

fn reachable(nodes: &[Node], root: NodeId) -> Vec<NodeId> {
    let (mut found, mut seen, mut next) = (vec![root], vec![false; nodes.len()], 0);
    seen[root] = true;
    while let Some(&node) = found.get(next) {
        let children = nodes[node].kind.children().into_iter().map(|ty| ty.node);
        found.extend(children.filter(|&child| !std::mem::replace(&mut seen[child], true)));
        next += 1;
    }
    found
}
