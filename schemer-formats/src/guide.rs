//! What a Rust type's schema says about a place in a value.
//!
//! Coda and OrientDB data names its own parts, and the core resolves it value by value. The schema
//! settles only what the data leaves open, such as whether a struct stands for an enum's case.

#![allow(dead_code, reason = "each format uses a part, and each can be built alone")]

use std::collections::HashMap;

use schemer_core::__internal::{NameIndex, Names};
use schemer_core::view::{CaseView, ChoiceView, FieldView, ObjectView, TypeIdentity, TypeKind, TypeView};
use schemer_core::{Options, Result, Schema, Schemer, Uuid, Value};

use crate::SOME;

/// The type of one place in a value, if it has one.
#[derive(Clone, Copy, Default)]
pub(crate) struct Guide<'a> {
    /// None where any value may stand.
    ty: Option<TypeView<'a>>,
    /// The place is inside a weak field.
    weak: bool,
}

impl<'a> Guide<'a> {
    pub(crate) fn of(schema: &'a Schema) -> Self {
        Self { ty: Some(schema.view()), weak: false }
    }

    /// Takes off a value's `Typed` wrappers. The schema of the innermost one becomes the guide.
    pub(crate) fn enter(mut self, mut value: &'a Value) -> (Self, &'a Value) {
        while let Value::Typed(schema, inner) = value {
            self.ty = Some(schema.view());
            value = inner;
        }
        (self, value)
    }

    /// The kind inside any custom types; none where any value may stand, as in a variant.
    #[inline]
    pub(crate) fn kind(self) -> Option<TypeKind<'a>> {
        match self.ty?.without_custom().kind() {
            TypeKind::Variant => None,
            kind => Some(kind),
        }
    }

    /// The identity of the type whose [`kind`](Self::kind) this is.
    pub(crate) fn identity(self) -> Option<TypeIdentity> {
        self.kind()?;
        Some(self.ty?.without_custom().identity())
    }

    /// The UUIDs of the custom types here, outermost first.
    pub(crate) fn uuids(self) -> impl Iterator<Item = Uuid> {
        let mut next = self.ty;
        std::iter::from_fn(move || {
            let TypeKind::Custom { uuid, repr, .. } = next?.kind() else {
                return None;
            };
            next = Some(repr);
            Some(uuid)
        })
    }

    /// Whether there is a type here, and it cannot be null.
    pub(crate) fn is_required(self) -> bool {
        self.kind().is_some() && self.ty.is_some_and(|ty| !ty.is_nullable())
    }

    /// The fields, if the type here is an object.
    pub(crate) fn object(self) -> Option<ObjectView<'a>> {
        match self.kind()? {
            TypeKind::Object(object) => Some(object),
            _ => None,
        }
    }

    /// The cases, if the type here is an enum or a union.
    pub(crate) fn choice(self) -> Option<ChoiceView<'a>> {
        match self.kind()? {
            TypeKind::Enum(choice) | TypeKind::Union(choice) => Some(choice),
            _ => None,
        }
    }

    /// Whether the Rust type holds the fields or cases that it does not name.
    pub(crate) fn keeps_unknown(self) -> bool {
        self.object().is_some_and(ObjectView::keeps_unknown) || self.choice().is_some_and(ChoiceView::keeps_unknown)
    }

    fn child(self, ty: Option<TypeView<'a>>) -> Self {
        Self { ty, ..self }
    }

    pub(crate) fn field(self, field: Option<FieldView<'a>>) -> Self {
        Self { ty: field.map(FieldView::ty), weak: self.weak || field.is_some_and(FieldView::is_weak) }
    }

    /// The field that an object's value at `position` belongs to; none for an unknown field.
    pub(crate) fn field_at(self, position: usize, name: &str) -> Option<FieldView<'a>> {
        self.object()?.field(position).filter(|field| field.name() == name)
    }

    /// The case that has exactly this name.
    pub(crate) fn case_named(self, name: &str) -> Option<CaseView<'a>> {
        self.choice()?.case_named(name)
    }

    pub(crate) fn case(self, case: Option<CaseView<'a>>) -> Self {
        self.child(case.and_then(CaseView::ty))
    }

    /// A map's key.
    pub(crate) fn key(self) -> Self {
        self.child(match self.kind() {
            Some(TypeKind::Map { key, .. }) => Some(key),
            _ => None,
        })
    }

    /// An array's element, or a map's value.
    pub(crate) fn item(self) -> Self {
        self.child(match self.kind() {
            Some(TypeKind::Array { element, .. }) => Some(element),
            Some(TypeKind::Map { value, .. }) => Some(value),
            _ => None,
        })
    }

    /// The inner `Option`, if the type here is the object that stands for an `Option` of an `Option`.
    pub(crate) fn some(self) -> Option<Self> {
        if self.object()?.fields().len() != 1 {
            return None;
        }
        let field = self.field_at(0, SOME)?;
        Some(self.field(Some(field)))
    }

    /// Reads a value of this type as a `T`, by the rules of resolution.
    #[inline(never)]
    pub(crate) fn resolve<T: Schemer>(self, value: &Value, options: &Options) -> Result<T> {
        let weak = self.weak.then(|| options.clone().with_weak(true));
        let options = weak.as_ref().unwrap_or(options);
        match self.ty {
            Some(ty) if self.kind().is_some() => {
                Value::Typed(ty.to_schema(), Box::new(value.clone())).to_typed_with(options)
            }
            _ => value.to_typed_with(options),
        }
    }
}

/// Finds fields and cases as resolution does: by name, by alias, then loosely.
#[derive(Default)]
pub(crate) struct Finder {
    indexes: HashMap<TypeIdentity, NameIndex>,
}

impl Finder {
    fn position(&mut self, guide: Guide<'_>, name: &str) -> Result<Option<usize>> {
        let Some(identity) = guide.identity() else {
            return Ok(None);
        };
        let index = self.indexes.entry(identity).or_insert_with(|| index_of_names(guide));
        Ok(index.find(name)?.map(|(position, _)| position))
    }

    pub(crate) fn field<'a>(&mut self, guide: Guide<'a>, name: &str) -> Result<Option<FieldView<'a>>> {
        let position = self.position(guide, name)?;
        Ok(position.and_then(|position| guide.object()?.field(position)))
    }

    pub(crate) fn case<'a>(&mut self, guide: Guide<'a>, name: &str) -> Result<Option<CaseView<'a>>> {
        let position = self.position(guide, name)?;
        Ok(position.and_then(|position| guide.choice()?.case(position)))
    }
}

/// An index of the fields or cases of the type at `guide`.
fn index_of_names(guide: Guide<'_>) -> NameIndex {
    let mut all = Vec::new();
    if let Some(object) = guide.object() {
        all.extend(
            object
                .fields()
                .map(|field| Names { name: field.shared_name(), aliases: field.aliases().map(Into::into).collect() }),
        );
    } else if let Some(choice) = guide.choice() {
        all.extend(
            choice
                .cases()
                .map(|case| Names { name: case.shared_name(), aliases: case.aliases().map(Into::into).collect() }),
        );
    }
    NameIndex::new(all.iter())
}
