//! Looking into a [`Schema`], to generate code from it or to map it to another type system.
//!
//! [`Schema::view`] gives the root type as a [`TypeView`], and [`TypeView::kind`] leads to the types
//! inside it. Every view borrows from the schema and is `Copy`, and moving from one to another
//! allocates nothing. The manual's `schemas.md` has a whole generator.
//!
//! ```
//! use schemer_core::prelude::*;
//! use schemer_core::view::TypeKind;
//!
//! #[derive(Schemer)]
//! struct Folder {
//!     /// As the user typed it.
//!     #[schemer(alias = "title")]
//!     name: Option<String>,
//!     folders: Vec<Folder>,
//! }
//!
//! let schema = Folder::schema();
//! let root = schema.view();
//! let TypeKind::Object(object) = root.kind() else { panic!("a struct is an object") };
//!
//! let name = object.field(0).unwrap();
//! assert_eq!(name.name(), "name");
//! assert!(name.aliases().eq(["title"]));
//! assert_eq!(name.doc(), Some("As the user typed it."));
//! assert!(name.ty().is_nullable());
//!
//! // The elements of `folders` are the root again, so the type is recursive.
//! let folders = object.field(1).unwrap().ty();
//! let TypeKind::Array { element, .. } = folders.kind() else { panic!("a vector is an array") };
//! assert_eq!(element.identity(), root.identity());
//! assert_eq!(element.definition_name(), Some("Folder"));
//! ```
//!
//! # Recursion
//!
//! A *definition* is a type that a schema writes once and may refer to from several places, even from
//! inside itself. Code that follows every reference may never end, and can take exponential time
//! even when there is no cycle. Every cycle passes through a definition, so stop where
//! [`TypeView::definition_name`] gives a name, and visit each definition once.
//! [`TypeView::reachable`] lists every type once, without recursion.

mod kind;
mod members;

use alloc::sync::Arc;
use alloc::vec;
use core::fmt;

pub use self::kind::{ArrayLayout, IntView, TypeKind};
pub use self::members::{CaseView, ChoiceView, FieldView, ObjectView};
use super::Schema;
use super::model::{Graph, Kind, Node, NodeId, Type};

impl Schema {
    /// The root type, from which every part of the schema can be reached. See [`view`](crate::view).
    #[inline]
    pub fn view(&self) -> TypeView<'_> {
        TypeView { graph: &self.0.graph, ty: self.root() }
    }
}

/// A type in a schema, as one place uses it: the root, a field, a case, an element, a key or a value.
///
/// Whether it is nullable belongs to the place. All else belongs to the type, which several places
/// may share.
#[derive(Clone, Copy)]
pub struct TypeView<'a> {
    graph: &'a Arc<Graph>,
    ty: Type,
}

/// Tells a type from every other, for use as a key. It comes from [`TypeView::identity`].
///
/// All the references to one definition have the same identity, whether or not they are nullable.
/// Two types that are written out separately have different ones, however alike they are.
///
/// An identity holds in the schema that it came from, in that schema's clones, and in the parts
/// that [`TypeView::to_schema`] takes from it. Once all of those are dropped, another type may get
/// it. The order of identities is arbitrary, so do not let it decide the order of any output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeIdentity {
    graph_address: usize,
    node: NodeId,
}

impl<'a> TypeView<'a> {
    /// Whether null is one of the values here.
    #[inline]
    pub fn is_nullable(self) -> bool {
        self.ty.nullable
    }

    /// The same type, without null.
    #[inline]
    #[must_use]
    pub fn non_null(self) -> Self {
        self.at(Type::plain(self.ty.node))
    }

    /// The type that the values are written as: the representation inside any number of custom
    /// types, or else this type itself. It is nullable if this is.
    #[inline]
    #[must_use]
    pub fn without_custom(self) -> Self {
        self.at(Type { node: self.graph.bare_node(self.ty.node), ..self.ty })
    }

    /// What tells this type from every other, to find cycles and shared definitions.
    #[inline]
    pub fn identity(self) -> TypeIdentity {
        TypeIdentity { graph_address: Arc::as_ptr(self.graph).addr(), node: self.ty.node }
    }

    /// The name of this type, if it is a definition.
    ///
    /// The name is only a hint. It may be any text, two definitions may have the same one, and in a
    /// schema that was read from the binary form it is empty. A derived struct or enum is a
    /// definition only if its schema holds it more than once.
    #[inline]
    pub fn definition_name(self) -> Option<&'a str> {
        self.node().label.as_deref()
    }

    /// The description of the type. A field and a case each have a description of their own.
    #[inline]
    pub fn doc(self) -> Option<&'a str> {
        self.node().doc.as_deref()
    }

    /// Whether this is an array of unsigned 8-bit fixed integers, which decodes to
    /// [`Value::Bytes`](crate::Value::Bytes).
    #[inline]
    pub fn is_bytes(self) -> bool {
        matches!(self.node().kind, Kind::Array { element, .. } if self.graph.is_byte(element))
    }

    /// This type as a schema of its own, in constant time. It shares the memory of the whole.
    ///
    /// ```
    /// use schemer_core::{Schema, view::TypeKind};
    ///
    /// let schema = Schema::map(Schema::string(), Schema::f64().nullable())?;
    /// let TypeKind::Map { value, .. } = schema.view().kind() else { panic!("it is a map") };
    /// assert_eq!(value.to_schema(), Schema::f64().nullable());
    /// assert_eq!(value.non_null().to_schema(), Schema::f64());
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    pub fn to_schema(self) -> Schema {
        Schema::rooted(Arc::clone(self.graph), self.ty)
    }

    /// The types directly inside this one, in the order that the schema writes them.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        self.node().kind.iter_children().map(move |child| self.at(child))
    }

    /// This type and every type inside it at any depth, each once and none of them nullable.
    ///
    /// They come in the order that the schema first writes them. It does not recurse, and its time
    /// and memory are linear in the size of the schema.
    ///
    /// ```
    /// use schemer_core::{Field, Schema};
    ///
    /// let link = Schema::recursive("Link", |link| {
    ///     Schema::object([Field::new("next", link.nullable()), Field::new("label", Schema::string())])
    /// })?;
    /// let names: Vec<_> = link.view().reachable().map(|ty| ty.definition_name()).collect();
    /// assert_eq!(names, [Some("Link"), None]);
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    pub fn reachable(self) -> impl Iterator<Item = Self> {
        let mut is_listed = vec![false; self.graph.nodes.len()];
        let mut pending = vec![self];
        core::iter::from_fn(move || {
            while let Some(next) = pending.pop() {
                if !is_listed[next.ty.node] {
                    is_listed[next.ty.node] = true;
                    pending.extend(next.children().rev());
                    return Some(next.non_null());
                }
            }
            None
        })
    }

    /// Another type of the same schema.
    #[inline]
    fn at(self, ty: Type) -> Self {
        Self { graph: self.graph, ty }
    }

    #[inline]
    fn node(self) -> &'a Node {
        &self.graph.nodes[self.ty.node]
    }
}

/// Prints the type as [`Schema`] prints itself.
impl fmt::Display for TypeView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.to_schema(), f)
    }
}

impl fmt::Debug for TypeView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TypeView({self})")
    }
}
