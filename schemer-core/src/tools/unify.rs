//! A schema that reads two others and loses nothing, worked out from the schemas alone.

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use crate::plan::match_names;
use crate::schema::builtin::{LITERAL, OPTIONAL, OPTIONAL_NULLABLE, Presence, builtin_name, customs, presence};
use crate::schema::model::{CaseNode, FieldNode, Graph, Kind, Names, NodeId, SOME, Type};
use crate::{Case, Compatibility, Field, FindingKind, Options, Result, Schema};

/// Past these, a type is a variant. They bound the work on recursive types, and on definitions that double in size.
const MAX_DEPTH: usize = 64;
const MAX_PAIRS: usize = 1 << 14;

/// Objects get the fields of both, and choices the cases of both. Where types differ in kind, there is a variant.
pub fn unify(older: &Schema, newer: &Schema) -> Result<Schema> {
    Unifier::new(older, newer, false).value(older.root(), newer.root())
}

/// Like [`unify`], with fewer variants: integers beside floats are floats, and a variant beside another type is
/// that type. Only the data can show whether the result holds it all.
pub fn unify_hopefully(older: &Schema, newer: &Schema) -> Result<Schema> {
    Unifier::new(older, newer, true).value(older.root(), newer.root())
}

/// What reading one of `writers` as `reader` would lose or refuse, if anything.
pub fn first_loss(writers: &[Schema], reader: &Schema, options: &Options) -> Result<Option<String>> {
    let is_loss = |kind| matches!(kind, FindingKind::Dropped | FindingKind::NewMeaning | FindingKind::Never);
    for writer in writers {
        let report = Compatibility::check_with(writer, reader, options)?;
        if let Some(finding) = report.findings().iter().find(|finding| is_loss(finding.kind())) {
            return Ok(Some(finding.to_string()));
        }
    }
    Ok(None)
}

struct Unifier<'a> {
    older: &'a Schema,
    newer: &'a Schema,
    /// The pairs that the current one is inside.
    open: Vec<(NodeId, NodeId)>,
    pairs_left: usize,
    is_hopeful: bool,
}

/// A field or a case that one side has, or both.
enum Sides<'a, T> {
    Older(&'a T),
    Newer(&'a T),
    Both(&'a T, &'a T),
}

impl<'a, T> Sides<'a, T> {
    /// Matches members as resolution does. There is nothing if their names are ambiguous.
    fn pair(older: &'a [T], newer: &'a [T], names: fn(&T) -> &Names) -> Option<Vec<Self>> {
        let all_names = |members: &'a [T]| members.iter().map(names).collect::<Vec<_>>();
        let found = match_names(&all_names(older), &all_names(newer)).ok()?;
        let mut sides: Vec<Self> = older.iter().map(Self::Older).collect();
        for (member, found) in newer.iter().zip(found) {
            match found {
                Some(position) => sides[position] = Self::Both(&older[position], member),
                None => sides.push(Self::Newer(member)),
            }
        }
        Some(sides)
    }

    /// The newer name, and then every other that either side has.
    fn names(&self, names: fn(&T) -> &Names) -> (&'a str, Vec<&'a str>) {
        let (main, other) = match *self {
            Self::Older(only) | Self::Newer(only) => (names(only), names(only)),
            Self::Both(older, newer) => (names(newer), names(older)),
        };
        let mut aliases: Vec<&str> = Vec::new();
        for alias in main.iter().chain(other.iter()) {
            if *alias != main.name && !aliases.contains(&&**alias) {
                aliases.push(alias);
            }
        }
        (&main.name, aliases)
    }
}

/// Whether a field stands for a key that may be absent, and the type of that key's value.
fn key_of(graph: &Graph, field: &FieldNode) -> (bool, Type) {
    match (presence(graph, field.ty), graph.kind(field.ty.node)) {
        (Presence::Wrapped(inner), _) => (true, inner),
        (Presence::Optional, &Kind::Custom { inner, .. }) => (true, Type::plain(inner)),
        _ => (false, field.ty),
    }
}

fn optional(value: Schema) -> Result<Schema> {
    let may_be_null = value.root().nullable || matches!(value.graph().bare(value.root().node), Kind::Variant);
    let schema = match may_be_null {
        true => Schema::custom(OPTIONAL_NULLABLE, Schema::object([Field::new(SOME, value)])?),
        false => Schema::custom(OPTIONAL, value),
    };
    Ok(schema?.nullable())
}

impl<'a> Unifier<'a> {
    fn new(older: &'a Schema, newer: &'a Schema, is_hopeful: bool) -> Self {
        Self { older, newer, open: Vec::new(), pairs_left: MAX_PAIRS, is_hopeful }
    }

    fn value(&mut self, older: Type, newer: Type) -> Result<Schema> {
        let pair = (older.node, newer.node);
        let mut schema = self.newer.part(Type::plain(newer.node));
        if self.older.part(Type::plain(older.node)) != schema {
            let has_room = self.open.len() < MAX_DEPTH && self.pairs_left > 0 && !self.open.contains(&pair);
            self.pairs_left = self.pairs_left.saturating_sub(1);
            self.open.push(pair);
            // Where the two cannot be put together, as when their aliases clash, a variant still holds either.
            schema = has_room
                .then(|| self.differing(pair).or_else(|| self.hope(pair)))
                .flatten()
                .unwrap_or_else(Schema::variant);
            self.open.pop();
        }
        Ok(if older.nullable || newer.nullable { schema.nullable() } else { schema })
    }

    fn differing(&mut self, (older, newer): (NodeId, NodeId)) -> Option<Schema> {
        let (older_schema, newer_schema) = (self.older, self.newer);
        let mut custom = |uuid, older, newer| {
            let inner = self.value(Type::plain(older), Type::plain(newer)).ok()?;
            Schema::custom(uuid, inner.clone()).ok().filter(|_| inner != Schema::variant())
        };
        match (older_schema.graph().kind(older), newer_schema.graph().kind(newer)) {
            (&Kind::Custom { uuid, inner: a }, &Kind::Custom { uuid: other, inner: b }) if uuid == other => {
                custom(uuid, a, b)
            }
            (&Kind::Custom { uuid: LITERAL, inner }, Kind::Object(_)) => custom(LITERAL, inner, newer),
            (Kind::Object(_), &Kind::Custom { uuid: LITERAL, inner }) => custom(LITERAL, older, inner),
            (Kind::Int(a), Kind::Int(b)) if a.bits.max(b.bits) <= Some(64) => {
                Some(if a.signed || b.signed { Schema::int() } else { Schema::uint() })
            }
            (Kind::String { .. }, Kind::String { .. }) => Some(Schema::string()),
            (Kind::Float { .. }, Kind::Float { .. }) => Some(Schema::f64()),
            (Kind::Array { element: a, .. }, Kind::Array { element: b, .. }) => {
                self.value(*a, *b).and_then(Schema::array).ok()
            }
            (Kind::Map { key: a, value: b, .. }, Kind::Map { key, value, .. }) => {
                Schema::map(self.value(*a, *key).ok()?, self.value(*b, *value).ok()?).ok()
            }
            (Kind::Object(a), Kind::Object(b)) => self.object(&a.fields, &b.fields),
            (Kind::Enum(a) | Kind::Union(a), Kind::Enum(b) | Kind::Union(b)) => self.choice(&a.cases, &b.cases),
            _ => None,
        }
    }

    /// A type that may hold the values of two that differ in kind.
    fn hope(&self, (older, newer): (NodeId, NodeId)) -> Option<Schema> {
        let is_number = |schema: &Schema, node| {
            matches!(schema.graph().bare(node), Kind::Int(_) | Kind::Float { .. })
                && customs(schema.graph(), node).all(|(uuid, _)| builtin_name(&uuid).is_some())
        };
        match (self.older.graph().kind(older), self.newer.graph().kind(newer)) {
            _ if !self.is_hopeful => None,
            (Kind::Variant, _) => Some(self.newer.part(Type::plain(newer)).nullable()),
            (_, Kind::Variant) => Some(self.older.part(Type::plain(older)).nullable()),
            _ => (is_number(self.older, older) && is_number(self.newer, newer)).then(Schema::f64),
        }
    }

    fn object(&mut self, older: &[FieldNode], newer: &[FieldNode]) -> Option<Schema> {
        let mut fields = Vec::new();
        for sides in Sides::pair(older, newer, |field| &field.names)? {
            let alone = |schema: &Schema, field| optional(schema.part(key_of(schema.graph(), field).1));
            let schema = match sides {
                Sides::Older(field) => alone(self.older, field),
                Sides::Newer(field) => alone(self.newer, field),
                Sides::Both(older, newer) => {
                    let (older_is_optional, older) = key_of(self.older.graph(), older);
                    let (newer_is_optional, newer) = key_of(self.newer.graph(), newer);
                    let value = self.value(older, newer);
                    if older_is_optional || newer_is_optional { value.and_then(optional) } else { value }
                }
            };
            let (name, aliases) = sides.names(|field| &field.names);
            fields.push(aliases.into_iter().fold(Field::new(name, schema.ok()?), Field::with_alias));
        }
        Schema::object(fields).ok()
    }

    fn choice(&mut self, older: &[CaseNode], newer: &[CaseNode]) -> Option<Schema> {
        let mut cases = Vec::new();
        let mut has_data = false;
        for sides in Sides::pair(older, newer, |case| &case.names)? {
            let alone = |schema: &Schema, case| schema.graph().payload(case).map(|ty| schema.part(ty));
            let data = match sides {
                Sides::Older(case) => alone(self.older, case),
                Sides::Newer(case) => alone(self.newer, case),
                Sides::Both(older, newer) => {
                    match (self.older.graph().payload(older), self.newer.graph().payload(newer)) {
                        (Some(older), Some(newer)) => Some(self.value(older, newer).ok()?),
                        (None, None) => None,
                        (older, newer) => {
                            let unit = |schema: &Schema| Type::plain(schema.graph().unit());
                            Some(
                                self.value(older.unwrap_or(unit(self.older)), newer.unwrap_or(unit(self.newer)))
                                    .ok()?,
                            )
                        }
                    }
                }
            };
            has_data |= data.is_some();
            let (name, aliases) = sides.names(|case| &case.names);
            let case = data.map_or_else(|| Case::unit(name), |data| Case::new(name, data));
            cases.push(aliases.into_iter().fold(case, Case::with_alias));
        }
        if has_data { Schema::union(cases).ok() } else { Schema::enumeration(cases).ok() }
    }
}
