//! The fields of an object, and the members or cases of an enum or a union, as the view shows them.

use alloc::sync::Arc;
use core::fmt;

use super::TypeView;
use crate::schema::model::{CaseNode, Choice, FieldDefault, FieldNode, Graph, NodeId, Object};
use crate::{Result, Value};

/// The fields of an object.
#[derive(Clone, Copy)]
pub struct ObjectView<'a> {
    pub(super) graph: &'a Arc<Graph>,
    pub(super) object: &'a Object,
}

impl<'a> ObjectView<'a> {
    /// The fields, in the order that they are written.
    #[inline]
    pub fn fields(self) -> impl ExactSizeIterator<Item = FieldView<'a>> + DoubleEndedIterator + Clone {
        self.object.fields.iter().map(move |field| FieldView { graph: self.graph, field })
    }

    /// The field at a position, counted from 0.
    #[inline]
    pub fn field(self, position: usize) -> Option<FieldView<'a>> {
        let field = self.object.fields.get(position)?;
        Some(FieldView { graph: self.graph, field })
    }

    /// Whether this is the schema of a Rust struct that has an `unknown` field, which
    /// [`fields`](Self::fields) does not list. Neither the binary nor the JSON form holds this.
    #[inline]
    pub fn keeps_unknown(self) -> bool {
        self.object.keeps_unknown
    }
}

/// One field of an object.
#[derive(Clone, Copy)]
pub struct FieldView<'a> {
    graph: &'a Arc<Graph>,
    field: &'a FieldNode,
}

impl<'a> FieldView<'a> {
    /// Its name, which may be any text.
    #[inline]
    pub fn name(self) -> &'a str {
        &self.field.names.name
    }

    /// Its name in the form that a [`Value::Object`] holds, without a copy of the text.
    #[inline]
    pub fn shared_name(self) -> Arc<str> {
        Arc::clone(&self.field.names.name)
    }

    /// The other names that it answers to.
    #[inline]
    pub fn aliases(self) -> impl ExactSizeIterator<Item = &'a str> + DoubleEndedIterator + Clone {
        self.field.names.aliases.iter().map(|alias| &**alias)
    }

    /// The type of its value.
    #[inline]
    pub fn ty(self) -> TypeView<'a> {
        TypeView { graph: self.graph, ty: self.field.ty }
    }

    /// What a reader takes when the writer has no such field, if the field has a default. It is in
    /// the form that decoding the field's type gives.
    ///
    /// # Errors
    ///
    /// A derived type's default is computed by each call, and is an error if it cannot be made a
    /// [`Value`], as when a hook refuses it.
    pub fn default_value(self) -> Option<Result<Value>> {
        self.field.default.as_ref().map(FieldDefault::get)
    }

    /// Whether it is read by the weak rules.
    #[inline]
    pub fn is_weak(self) -> bool {
        self.field.weak
    }

    /// Its description.
    #[inline]
    pub fn doc(self) -> Option<&'a str> {
        self.field.doc.as_deref()
    }
}

/// The members of an enum, or the cases of a union. Both are [`CaseView`]s.
#[derive(Clone, Copy)]
pub struct ChoiceView<'a> {
    pub(super) graph: &'a Arc<Graph>,
    pub(super) node: NodeId,
    pub(super) choice: &'a Choice,
}

impl<'a> ChoiceView<'a> {
    /// The cases in the order that they are written, which is that of their numbers.
    #[inline]
    pub fn cases(self) -> impl ExactSizeIterator<Item = CaseView<'a>> + DoubleEndedIterator + Clone {
        self.choice.cases.iter().map(move |case| CaseView { graph: self.graph, case })
    }

    /// The case at a position, counted from 0.
    #[inline]
    pub fn case(self, position: usize) -> Option<CaseView<'a>> {
        let case = self.choice.cases.get(position)?;
        Some(CaseView { graph: self.graph, case })
    }

    /// The case that has exactly this name, as a decoded [`Value`] gives it. Aliases do not count.
    ///
    /// Among many cases, the first call builds an index that the schema keeps.
    pub fn case_named(self, name: &str) -> Option<CaseView<'a>> {
        self.case(self.graph.position(self.node, name)?)
    }

    /// The case that a writer's unmatched names read as. It holds no data.
    #[inline]
    pub fn fallback(self) -> Option<CaseView<'a>> {
        self.case(self.choice.fallback?)
    }

    /// Whether this is the schema of a Rust enum whose `other` case holds an
    /// [`UnknownCase`](crate::UnknownCase). Neither the binary nor the JSON form holds this.
    #[inline]
    pub fn keeps_unknown(self) -> bool {
        self.choice.keeps_unknown
    }
}

/// One member of an enum, or one case of a union.
#[derive(Clone, Copy)]
pub struct CaseView<'a> {
    graph: &'a Arc<Graph>,
    case: &'a CaseNode,
}

impl<'a> CaseView<'a> {
    /// Its name, which may be any text.
    #[inline]
    pub fn name(self) -> &'a str {
        &self.case.names.name
    }

    /// Its name in the form that a [`Value::Enum`] or a [`Value::Case`] holds, without a copy of the text.
    #[inline]
    pub fn shared_name(self) -> Arc<str> {
        Arc::clone(&self.case.names.name)
    }

    /// The other names that it answers to.
    #[inline]
    pub fn aliases(self) -> impl ExactSizeIterator<Item = &'a str> + DoubleEndedIterator + Clone {
        self.case.names.aliases.iter().map(|alias| &**alias)
    }

    /// The number of an enum's member, or the position of a union's case.
    #[inline]
    pub fn number(self) -> i128 {
        self.case.number
    }

    /// The type of a union's case, which is an empty object if the case holds no data. An enum's
    /// member has none.
    #[inline]
    pub fn ty(self) -> Option<TypeView<'a>> {
        Some(TypeView { graph: self.graph, ty: self.case.ty? })
    }

    /// Whether it decodes to a [`Value::Case`], and not to a [`Value::Enum`].
    #[inline]
    pub fn holds_data(self) -> bool {
        self.graph.payload(self.case).is_some()
    }

    /// Its description.
    #[inline]
    pub fn doc(self) -> Option<&'a str> {
        self.case.doc.as_deref()
    }
}

impl fmt::Debug for ObjectView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.fields()).finish()
    }
}

impl fmt::Debug for FieldView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FieldView").field("name", &self.name()).field("ty", &self.ty()).finish_non_exhaustive()
    }
}

impl fmt::Debug for ChoiceView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.cases()).finish()
    }
}

impl fmt::Debug for CaseView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CaseView").field("name", &self.name()).field("ty", &self.ty()).finish_non_exhaustive()
    }
}
