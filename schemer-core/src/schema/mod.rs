//! Schemas: the model, its rules, and its binary form.

pub(crate) mod binary;
#[allow(missing_docs, reason = "reached only through hidden modules")]
pub(crate) mod builder;
pub(crate) mod builtin;
mod compose;
mod construct;
pub(crate) mod display;
pub(crate) mod equivalent;
mod members;
#[allow(missing_docs, reason = "reached only through hidden modules")]
pub(crate) mod model;
pub(crate) mod validate;
pub mod view;

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::hash::{Hash, Hasher};

use once_cell::race::OnceBox;
use sha2::{Digest, Sha256};
use uuid::Uuid;

pub use self::members::{Case, Field};
use self::model::{Graph, Node, Type};
use crate::Result;

/// A description of encoded values, which travels apart from them.
///
/// [`view`](Self::view) shows what it holds.
///
/// A schema is always valid, and cheap to clone. Two are equal when their binary forms are: what
/// only the JSON form holds (defaults, fallbacks, docs, weak flags, ranges) is not compared.
///
/// ```
/// use schemer_core::{Schema, prelude::*};
///
/// #[derive(Schemer)]
/// struct Point {
///     x: i32,
///     y: i32,
/// }
///
/// let received = Schema::from_bytes(&Point::schema().to_bytes())?;
/// assert_eq!(received.fingerprint(), Point::schema().fingerprint());
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Schema(Arc<Rooted>);

struct Rooted {
    graph: Arc<Graph>,
    root: Type,
    origins: compose::Origins,
    binary_form: OnceBox<binary::BinaryForm>,
    fingerprint: OnceBox<Uuid>,
}

impl Schema {
    /// The binary form.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.as_bytes().to_vec()
    }

    /// A name for the binary form: the first 16 bytes of its SHA-256, as a version 8 UUID.
    pub fn fingerprint(&self) -> Uuid {
        *self.0.fingerprint.get_or_init(|| {
            let digest = Sha256::digest(self.as_bytes());
            Box::new(uuid::Builder::from_custom_bytes(core::array::from_fn(|i| digest[i])).into_uuid())
        })
    }
}

/// For the other Schemer crates; not part of the stable interface.
#[doc(hidden)]
impl Schema {
    /// Validates `nodes`. The caller labels each node that has several uses.
    pub fn from_nodes(nodes: Vec<Node>, root: Type) -> Result<Self> {
        if root.node >= nodes.len() {
            return Err(validate::invalid("a reference has no definition"));
        }
        Ok(Self::rooted(Arc::new(Graph::validate(nodes)?), root))
    }

    fn rooted(graph: Arc<Graph>, root: Type) -> Self {
        Self(Arc::new(Rooted {
            graph,
            root,
            origins: compose::Origins::default(),
            binary_form: OnceBox::new(),
            fingerprint: OnceBox::new(),
        }))
    }

    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.0.graph
    }

    #[inline]
    pub fn root(&self) -> Type {
        self.0.root
    }

    /// The schema of a type in this graph, in constant time. Written out, it can nest deeper than
    /// the whole did, so code that walks a schema must not recurse without a bound.
    pub fn part(&self, ty: Type) -> Self {
        Self::rooted(Arc::clone(&self.0.graph), ty)
    }

    fn binary_form(&self) -> &binary::BinaryForm {
        self.0.binary_form.get_or_init(|| Box::new(binary::write(self.graph(), self.root())))
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.binary_form().bytes
    }

    /// How many levels of the depth limit reading the binary form takes.
    pub fn depth(&self) -> usize {
        self.binary_form().depth
    }

    /// How much of the allocation limit reading the binary form takes.
    pub(crate) fn memory(&self) -> usize {
        self.binary_form().memory
    }
}

impl PartialEq for Schema {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.as_bytes() == other.as_bytes()
    }
}

impl Eq for Schema {}

impl PartialOrd for Schema {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Schema {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_bytes().cmp(other.as_bytes())
    }
}

impl Hash for Schema {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_bytes().hash(state);
    }
}
