//! Reading data that was written in another schema.
//!
//! A [`Plan`] pairs each of the writer's types with one of the reader's. Decoding rows and
//! columns, converting values and giving a verdict all follow the same plan.

mod build;
mod compatibility;
mod convert;
mod findings;
mod identical;
mod json;
mod moves;
#[allow(missing_docs, reason = "reached only through hidden modules")]
mod names;
mod number;
mod objects;
mod order;
mod parse;
mod passes;
mod routes;
mod scalar;
mod shortcuts;
mod tuples;
mod variants;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

pub use self::compatibility::{Compatibility, Finding, FindingKind, Verdict};
pub use self::convert::Converter;
use self::json::JsonOp;
pub use self::moves::{FRONTIER, Motion, Move, OWN_MARKS, Skip};
pub use self::names::NameIndex;
#[cfg(feature = "tools")]
pub use self::names::match_names;
pub use self::number::{Form, NumberType, Quantity, ToQuantity, inexact};
pub use self::objects::ALWAYS;
pub use self::order::FieldSet;
use self::order::WrittenOrder;
pub use self::passes::{PASS_DEPTH, Pass};
pub use self::routes::{CaseRoute, FieldBits, Parts, REFUSED, RecordRoute, Route, Routes, Turn, Way, place_of};
pub use self::scalar::Label;
use self::variants::VariantPlans;
use crate::registry::Convert;
use crate::schema::model::{Graph, Kind, Name, NodeId, SOME, Type};
use crate::wire::{NullForm, ObjectShape, Shape};
use crate::{Error, ErrorKind, Result, Schema};

pub struct Plan {
    pub writer: Schema,
    pub reader: Schema,
    pub root: Link,
    /// Whether the reader has an array of bytes, which might share the input.
    pub reads_bytes: bool,
    steps: Vec<Step>,
    purpose: Purpose,
    /// Whether any step is an [`Op::Fail`].
    has_failure: bool,
    /// Roughly the memory that the plan takes.
    #[cfg_attr(not(feature = "std"), expect(dead_code, reason = "only a cache asks"))]
    cost: usize,
    variants: VariantPlans,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The data is just what the writer's schema says.
    Decoding,
    /// The data is a Rust value, which may hold unknown fields and cases besides.
    Encoding,
}

/// One use of a writer's type as a reader's. It deals with nulls, and leaves the rest to a step.
#[derive(Clone, Copy)]
pub struct Link {
    pub writer: Type,
    pub reader: Type,
    /// Set if the writer's type is nullable.
    pub null_form: Option<NullForm>,
    pub takes_null: bool,
    step: usize,
}

/// How to read a value that is not null.
pub struct Step {
    pub op: Op,
    /// The two nodes, looking through custom types.
    pub writer: NodeId,
    pub reader: NodeId,
    /// The bytes are the same in both schemas, so the reader's own code can read them.
    pub identical: bool,
    /// For each field of the writer's object, the reader's field that takes it.
    pub targets: Vec<Option<(usize, Link)>>,
    /// For each of the writer's cases, the reader's position, if finding it takes nothing more.
    pub positions: Vec<Option<usize>>,
    /// For each of the writer's cases, the link that the reader takes its data through.
    pub case_data: Vec<Option<Link>>,
    /// The two types as numbers.
    pub from: NumberType,
    pub to: NumberType,
    /// The value is nothing but `f32`s, each of which becomes an `f64` where it stands.
    pub only_widens: bool,
    pub weak: bool,
    /// Set if a number gains or loses the custom type that says what it counts.
    new_meaning: Option<&'static str>,
}

pub enum Op {
    /// Types without parts. The index is of the reader's members, where it is an enum or a union.
    Leaf(Option<Box<NameIndex>>),
    Array(Link),
    Map(Link, Link),
    Object(Box<ObjectOp>),
    /// By the writer's position.
    Choice(Vec<CaseStep>),
    /// An object, read as a map.
    Entries(Vec<EntryStep>),
    /// An object, read as its first field: `some`, or the field `0` of a tuple.
    Unwrap(Link),
    /// An array of one element, read as that element.
    FromArrayOfOne(Link),
    /// A value, read as an array of one.
    ToArrayOfOne(Link),
    /// A complex number as two floats, or the reverse.
    Pair,
    ToVariant,
    FromVariant,
    Hook(Box<HookOp>),
    Json(JsonOp),
    Fail(String),
}

/// Reading an object from an object, from a map, or from the value of its first field.
pub struct ObjectOp {
    pub from: ObjectSource,
    /// In the reader's order.
    pub fields: Vec<FieldStep>,
    /// The writer's fields.
    pub slots: Vec<Slot>,
    /// The length in bytes of the writer's bit map, if opening the object takes no more than reading that.
    pub map_len: Option<usize>,
    /// The writer's other fields, if the reader keeps them.
    pub kept: Vec<KeptField>,
    /// The moves that reach the end of the object.
    pub finish: Vec<Move>,
    /// A quicker way for the readers that can take it, if fields have moved.
    pub written_order: Option<WrittenOrder>,
    pub mark_count: usize,
    pub keeps_unknown: bool,
    denies_unknown: bool,
    /// The reader's fields by name, where names arrive with the data.
    pub index: Option<NameIndex>,
    /// A map is being read as a tuple.
    is_tuple: bool,
}

#[derive(Clone, Copy)]
pub enum ObjectSource {
    Object(ObjectShape),
    Map,
    Wrapped,
}

pub struct FieldStep {
    /// The field is next in the input and identical, and the masks place it.
    pub direct: bool,
    /// As `direct`, once the moves are made.
    pub identical: bool,
    pub masks: Masks,
    /// The masks place the field, and it is written.
    pub is_masked: bool,
    /// The masks place the field, and it is a number, a string or a choice that has changed.
    pub is_changed_leaf: bool,
    pub moves: Vec<Move>,
    pub written: Option<Written>,
    /// What the field is when the writer lacks it.
    pub absent: Absent,
}

/// Pick a field's bits from the head of a bit map. A bit that the field lacks has the mask 0.
#[derive(Clone, Copy, Default)]
pub struct Masks {
    pub null: u64,
    pub value: u64,
}

/// Where the writer keeps a field.
#[derive(Clone, Copy)]
pub struct Written {
    pub link: Link,
    pub slot: Slot,
}

/// One of the writer's fields.
#[derive(Clone, Copy)]
pub struct Slot {
    pub index: usize,
    pub ty: Type,
    pub shape: Shape,
    pub first_bit: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Absent {
    Default,
    Null,
    Error,
}

pub struct KeptField {
    pub moves: Vec<Move>,
    pub name: Name,
    pub slot: Slot,
    pub schema: Schema,
}

pub enum CaseStep {
    /// The link is absent where neither side has data.
    Read(usize, Option<Link>),
    Fallback(usize),
    /// For the reader's `other` case to hold, with the schema of the data if there is any.
    Keep(Option<Schema>),
    /// The reader's case at this position holds the name as a string. Any data is skipped.
    Name(usize),
    Refuse,
}

pub struct EntryStep {
    /// The field's name, encoded as the reader's key.
    pub key: Vec<u8>,
    pub written: Written,
}

/// A conversion from one custom type to another, and the ways to and from its representations.
pub struct HookOp {
    pub before: Plan,
    pub convert: Convert,
    pub after: Plan,
}

impl Plan {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn step(&self, link: &Link) -> &Step {
        &self.steps[link.step]
    }

    #[inline]
    pub fn graphs(&self) -> (&Graph, &Graph) {
        (self.writer.graph(), self.reader.graph())
    }

    /// The writer's and the reader's kind.
    #[inline]
    pub fn kinds(&self, step: &Step) -> (&Kind, &Kind) {
        (self.writer.graph().kind(step.writer), self.reader.graph().kind(step.reader))
    }

    /// Whether a value has the same bytes on both sides, null marker and all.
    pub fn is_identical(&self, link: &Link) -> bool {
        link.writer.nullable == link.reader.nullable && self.step(link).identical
    }
}

/// Places an error in the field that [`Op::Unwrap`] reads. A tuple's is not in the reader's type, so
/// it adds nothing to the path.
#[cold]
pub fn in_unwrapped(error: Error, field: &str) -> Error {
    if field == SOME { error.in_field(SOME) } else { error }
}

impl Step {
    /// Whether the writer's null goes into the first field of the reader's object.
    #[inline]
    pub fn wraps_null(&self) -> bool {
        matches!(&self.op, Op::Object(op) if op.wrapped_link().is_some_and(|inner| inner.writer.nullable))
    }
}

impl ObjectOp {
    /// For each field, which of these keys it takes.
    pub fn assign_keys<'k>(&self, keys: impl ExactSizeIterator<Item = &'k str>) -> Result<Vec<Option<usize>>> {
        let Some(index) = &self.index else {
            return Ok(Vec::new());
        };
        let key_count = keys.len();
        let sources = index.assign(self.fields.len(), keys)?;
        // Such a map was more likely a newtype's content, and all of it would be lost.
        if self.is_tuple && !self.keeps_unknown && key_count > 0 && sources.iter().all(Option::is_none) {
            return Err(Error::new(ErrorKind::Incompatible, "no key of the map names a field of the tuple"));
        }
        if self.denies_unknown && sources.iter().flatten().count() < key_count {
            let stranger = (0..key_count).find(|&key| !sources.contains(&Some(key))).unwrap_or(0);
            return Err(Error::new(ErrorKind::UnknownField, "the reader denies unknown fields").in_item(stranger));
        }
        Ok(sources)
    }

    /// The link to the first field, if that takes the writer's whole value.
    #[inline]
    pub fn wrapped_link(&self) -> Option<&Link> {
        let first = self.fields.first().filter(|_| matches!(self.from, ObjectSource::Wrapped))?;
        Some(&first.written.as_ref()?.link)
    }
}

impl Op {
    /// The links to the parts of a value.
    fn links(&self) -> Vec<Link> {
        match self {
            Self::Array(link) | Self::Unwrap(link) | Self::FromArrayOfOne(link) | Self::ToArrayOfOne(link) => {
                alloc::vec![*link]
            }
            Self::Map(key, value) => alloc::vec![*key, *value],
            Self::Object(object) => object.fields.iter().filter_map(|field| Some(field.written?.link)).collect(),
            Self::Choice(cases) => {
                cases.iter().filter_map(|case| if let CaseStep::Read(_, link) = case { *link } else { None }).collect()
            }
            Self::Entries(entries) => entries.iter().map(|entry| entry.written.link).collect(),
            Self::Json(op) => op.links(),
            Self::Leaf(_) | Self::Pair | Self::ToVariant | Self::FromVariant | Self::Hook(_) | Self::Fail(_) => {
                Vec::new()
            }
        }
    }

    /// Whether this very step makes the schemas unresolvable.
    fn is_refusal(&self) -> bool {
        match self {
            Self::Object(object) => object.fields.iter().any(|field| object.lacks(field)),
            Self::Fail(_) => true,
            Self::Leaf(_)
            | Self::Array(_)
            | Self::Map(..)
            | Self::Choice(_)
            | Self::Entries(_)
            | Self::Unwrap(_)
            | Self::FromArrayOfOne(_)
            | Self::ToArrayOfOne(_)
            | Self::Pair
            | Self::ToVariant
            | Self::FromVariant
            | Self::Hook(_)
            | Self::Json(_) => false,
        }
    }
}
