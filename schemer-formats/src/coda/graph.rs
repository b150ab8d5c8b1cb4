//! Objects that may share one another.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use schemer_core::{Options, Result, Schemer, Value};

use super::shared::Identity;
use super::{Layout, Types, Unknown, expand, gather, lift, lower};
use crate::guide::Guide;

/// A message as objects with named fields. Objects hold one another by [`ObjectId`], so two
/// references to one struct are equal ids, and cycles need nothing special.
///
/// Indexing by an id from another graph may panic.
///
/// ```
/// use schemer_formats::coda::{FieldType, Graph, Item, Layout, Object, StructType, Types};
///
/// let node = StructType::root("Node").with_field(1, "next", FieldType::shared("Node"));
/// let types = Types::new("Node", [node])?;
///
/// let mut graph = Graph::new(Object::new("Node"));
/// let ring = graph.add(Object::new("Node"));
/// graph[ring].set("next", Item::Object(ring));
/// graph[Graph::ROOT].set("next", Item::Object(ring));
///
/// let graph = Graph::from_slice(&graph.to_vec(&types, Layout::Flat)?, &types, Layout::Flat)?;
/// let Some(&Item::Object(ring)) = graph[Graph::ROOT].get("next") else { panic!() };
/// assert_eq!(graph[ring].get("next"), Some(&Item::Object(ring)));
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Graph {
    objects: Vec<Tracked>,
    /// The length of the message that was read, with which the limits grow.
    pub(super) input_len: usize,
}

#[derive(Clone, Debug)]
struct Tracked {
    object: Object,
    /// Which struct of which message it was, if it was read as a shared struct.
    origin: Option<Identity>,
}

/// Names an object in its [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub(super) usize);

/// A struct in a [`Graph`].
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    pub(super) type_name: Arc<str>,
    pub(super) fields: Vec<(Arc<str>, Item)>,
    pub(super) unknown: Vec<Unknown>,
}

/// The value of a field or an element, in a [`Graph`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Item {
    /// A null struct. Only a field can hold one.
    Null,
    /// A boolean.
    Bool(bool),
    /// An integer, or the number of an enum's member.
    Int(i64),
    /// A 32-bit float.
    Float(f32),
    /// A 64-bit float.
    Double(f64),
    /// A string.
    String(String),
    /// Bytes.
    Bytes(Vec<u8>),
    /// A list or a set.
    List(Vec<Item>),
    /// A map, in stored order.
    Map(Vec<(Item, Item)>),
    /// A struct, shared or not.
    Object(ObjectId),
    /// A reference of the nested layout whose target cannot be told, because unknown data before it
    /// holds structs. It is written back as long as the shared structs stay in place.
    Unresolved(Unknown),
}

impl Graph {
    /// The top-level object.
    pub const ROOT: ObjectId = ObjectId(0);

    /// A graph with only a top-level object.
    pub fn new(root: Object) -> Self {
        let mut graph = Self::empty(0);
        graph.add(root);
        graph
    }

    /// Adds an object. It is written only if the top-level object leads to it.
    pub fn add(&mut self, object: Object) -> ObjectId {
        self.add_from(object, None)
    }

    /// Every object, with its id.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (ObjectId, &Object)> {
        let objects = self.objects.iter().enumerate();
        objects.map(|(index, tracked)| (ObjectId(index), &tracked.object))
    }

    /// Reads a message.
    pub fn from_slice(bytes: &[u8], types: &Types, layout: Layout) -> Result<Self> {
        Self::from_slice_with(bytes, types, layout, &Options::new())
    }

    /// Like [`from_slice`](Self::from_slice), with other limits.
    pub fn from_slice_with(bytes: &[u8], types: &Types, layout: Layout, options: &Options) -> Result<Self> {
        lift::graph(bytes, types, layout, options)
    }

    /// Writes a message. An object is written once for all the shared positions that hold it, and in
    /// full in any other position, the top level included.
    pub fn to_vec(&self, types: &Types, layout: Layout) -> Result<Vec<u8>> {
        self.to_vec_with(types, layout, &Options::new())
    }

    /// Like [`to_vec`](Self::to_vec), with other limits.
    pub fn to_vec_with(&self, types: &Types, layout: Layout, options: &Options) -> Result<Vec<u8>> {
        lower::message(self, types, layout, options.limits())?.to_vec_with(layout, options)
    }

    /// The graph as a tree, as [`from_slice::<Value>`](super::from_slice) gives it. A cycle is an error.
    pub fn to_value(&self, types: &Types) -> Result<Value> {
        self.to_typed_with(types, &Options::new())
    }

    /// The graph that [`to_vec`](super::to_vec) would write for a value.
    pub fn from_value(value: &Value, types: &Types) -> Result<Self> {
        let options = Options::new();
        schemer_core::__internal::Walk::new(options.limits()).check(value)?;
        gather::graph(value, Guide::default(), types, &options)
    }

    pub(super) fn to_typed_with<T: Schemer>(&self, types: &Types, options: &Options) -> Result<T> {
        let value = expand::value(self, Guide::of(&T::schema()), types, options.limits())?;
        schemer_core::__internal::from_value(value, options)
    }

    pub(super) fn empty(input_len: usize) -> Self {
        Self { objects: Vec::new(), input_len }
    }

    pub(super) fn add_from(&mut self, object: Object, origin: Option<Identity>) -> ObjectId {
        self.objects.push(Tracked { object, origin });
        ObjectId(self.objects.len() - 1)
    }

    pub(super) fn origin(&self, id: ObjectId) -> Option<Identity> {
        self.objects[id.0].origin
    }

    /// The object that an item names, which may have come from another graph.
    pub(super) fn object(&self, id: ObjectId) -> Result<&Object> {
        let reason = "the object id is from another graph";
        let found = self.objects.get(id.0).map(|tracked| &tracked.object);
        found.ok_or_else(|| schemer_core::Error::new(schemer_core::ErrorKind::OutOfRange, reason))
    }
}

impl Index<ObjectId> for Graph {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        &self.objects[id.0].object
    }
}

impl IndexMut<ObjectId> for Graph {
    fn index_mut(&mut self, id: ObjectId) -> &mut Object {
        &mut self.objects[id.0].object
    }
}

impl Object {
    /// An object of the struct type with this name, with no field set.
    pub fn new(type_name: impl Into<Arc<str>>) -> Self {
        Self { type_name: type_name.into(), fields: Vec::new(), unknown: Vec::new() }
    }

    /// Its type, or the nearest known ancestor of an unknown subtype.
    pub fn type_name(&self) -> &str {
        &self.type_name
    }

    /// The fields that are set, inherited ones included.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = (&str, &Item)> {
        self.fields.iter().map(|(name, item)| (&**name, item))
    }

    /// A field, if it is set.
    pub fn get(&self, name: &str) -> Option<&Item> {
        Some(&self.fields[self.position(name)?].1)
    }

    /// A field to edit, if it is set.
    pub fn get_mut(&mut self, name: &str) -> Option<&mut Item> {
        let position = self.position(name)?;
        Some(&mut self.fields[position].1)
    }

    /// Sets a field. Its name and type are checked when the graph is written.
    pub fn set(&mut self, name: &str, item: Item) {
        match self.get_mut(name) {
            Some(old) => *old = item,
            None => self.fields.push((name.into(), item)),
        }
    }

    /// Unsets a field, and returns what it held.
    pub fn remove(&mut self, name: &str) -> Option<Item> {
        Some(self.fields.remove(self.position(name)?).1)
    }

    /// The fields and subtypes that the descriptions lack, in the order that they were read.
    pub fn unknown(&self) -> &[Unknown] {
        &self.unknown
    }

    /// Drops the unknown fields and subtypes.
    pub fn clear_unknown(&mut self) {
        self.unknown.clear();
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|(field, _)| **field == *name)
    }
}
