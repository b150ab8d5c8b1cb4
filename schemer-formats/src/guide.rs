//! What a Rust type's schema says about a place in a value.
//!
//! Coda and OrientDB data names its own parts, and the core resolves it value by value. The schema
//! settles only what the data leaves open, such as whether a struct stands for an enum's case.

#![allow(dead_code, reason = "each format uses a part, and each can be built alone")]

use std::collections::HashMap;

use schemer_core::__internal::{CaseNode, FieldNode, Kind, NameIndex, SOME, Type};
use schemer_core::{Options, Result, Schema, Schemer, Uuid, Value};

/// A type in a schema, or nothing where any value may stand.
#[derive(Clone, Copy, Default)]
pub(crate) struct Guide<'a> {
    place: Option<(&'a Schema, Type)>,
    weak: bool,
}

impl<'a> Guide<'a> {
    pub(crate) fn of(schema: &'a Schema) -> Self {
        Self { place: Some((schema, schema.root())), weak: false }
    }

    /// Takes off a value's `Typed` wrappers, whose schema then guides.
    pub(crate) fn enter(mut self, mut value: &'a Value) -> (Self, &'a Value) {
        while let Value::Typed(schema, inner) = value {
            (self.place, value) = (Some((schema, schema.root())), inner);
        }
        (self, value)
    }

    /// The kind inside any custom types.
    pub(crate) fn kind(self) -> Option<&'a Kind> {
        let (schema, ty) = self.place?;
        Some(schema.graph().bare(ty.node)).filter(|kind| !matches!(kind, Kind::Variant))
    }

    /// The UUIDs of the custom types here, outermost first.
    pub(crate) fn uuids(self) -> impl Iterator<Item = Uuid> {
        let mut next = self.place.map(|(schema, ty)| (schema.graph(), ty.node));
        std::iter::from_fn(move || {
            let (graph, node) = next?;
            let &Kind::Custom { uuid, inner } = graph.kind(node) else {
                return None;
            };
            next = Some((graph, inner));
            Some(uuid)
        })
    }

    /// Whether there is a type here, and it cannot be null.
    pub(crate) fn is_required(self) -> bool {
        self.kind().is_some() && self.place.is_some_and(|(_, ty)| !ty.nullable)
    }

    pub(crate) fn fields(self) -> &'a [FieldNode] {
        self.kind().map_or(&[], Kind::fields)
    }

    pub(crate) fn keeps_unknown(self) -> bool {
        match self.kind() {
            Some(Kind::Object(object)) => object.keeps_unknown,
            Some(Kind::Enum(choice) | Kind::Union(choice)) => choice.keeps_unknown,
            _ => false,
        }
    }

    fn child(self, ty: Option<Type>) -> Self {
        let place = self.place.zip(ty).map(|((schema, _), ty)| (schema, ty));
        Self { place, ..self }
    }

    pub(crate) fn field(self, field: Option<&FieldNode>) -> Self {
        Self { weak: self.weak || field.is_some_and(|field| field.weak), ..self.child(field.map(|field| field.ty)) }
    }

    /// The field that an object's value at `position` belongs to; none for an unknown field.
    pub(crate) fn field_at(self, position: usize, name: &str) -> Option<&'a FieldNode> {
        let field = self.fields().get(position);
        field.filter(|field| *field.names.name == *name)
    }

    /// The case that has exactly this name.
    pub(crate) fn case_named(self, name: &str) -> Option<&'a CaseNode> {
        let (schema, ty) = self.place?;
        let position = schema.graph().position(ty.node, name)?;
        self.kind()?.cases().get(position)
    }

    pub(crate) fn case(self, case: Option<&CaseNode>) -> Self {
        self.child(case.and_then(|case| case.ty))
    }

    pub(crate) fn key(self) -> Self {
        self.child(match self.kind() {
            Some(Kind::Map { key, .. }) => Some(*key),
            _ => None,
        })
    }

    /// An array's element, or a map's value.
    pub(crate) fn item(self) -> Self {
        self.child(match self.kind() {
            Some(Kind::Array { element: ty, .. } | Kind::Map { value: ty, .. }) => Some(*ty),
            _ => None,
        })
    }

    /// The type inside the object that an `Option` of an `Option` is.
    pub(crate) fn some(self) -> Option<Self> {
        match self.fields() {
            [field] if *field.names.name == *SOME => Some(self.field(Some(field))),
            _ => None,
        }
    }

    /// Reads a value of this type as a `T`, by the rules of resolution.
    #[inline(never)]
    pub(crate) fn resolve<T: Schemer>(self, value: &Value, options: &Options) -> Result<T> {
        let weak = self.weak.then(|| options.clone().with_weak(true));
        let options = weak.as_ref().unwrap_or(options);
        match self.place.filter(|_| self.kind().is_some()) {
            Some((schema, ty)) => Value::Typed(schema.part(ty), Box::new(value.clone())).to_typed_with(options),
            None => value.to_typed_with(options),
        }
    }
}

/// Finds the fields and cases of one schema as resolution does: by name, by alias, then loosely.
#[derive(Default)]
pub(crate) struct Finder(HashMap<usize, NameIndex>);

impl Finder {
    fn position(&mut self, guide: Guide<'_>, name: &str) -> Result<Option<usize>> {
        let (Some((_, ty)), Some(kind)) = (guide.place, guide.kind()) else {
            return Ok(None);
        };
        let index = self.0.entry(ty.node).or_insert_with(|| {
            let fields = kind.fields().iter().map(|field| &field.names);
            NameIndex::new(fields.chain(kind.cases().iter().map(|case| &case.names)))
        });
        Ok(index.find(name)?.map(|(position, _)| position))
    }

    pub(crate) fn field<'a>(&mut self, guide: Guide<'a>, name: &str) -> Result<Option<&'a FieldNode>> {
        let position = self.position(guide, name)?;
        Ok(position.and_then(|position| guide.fields().get(position)))
    }

    pub(crate) fn case<'a>(&mut self, guide: Guide<'a>, name: &str) -> Result<Option<&'a CaseNode>> {
        let position = self.position(guide, name)?;
        Ok(position.and_then(|position| guide.kind()?.cases().get(position)))
    }
}
