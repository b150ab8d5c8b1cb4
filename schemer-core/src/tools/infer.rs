//! A schema under which some JSON comes back exactly.

use alloc::string::ToString;
use alloc::vec;
use alloc::vec::Vec;

use uuid::Uuid;

use super::summary::{INT_WIDTHS, Numbers, Objects, Summarizer, Summary};
use crate::file::Part;
use crate::json::depth::{Depth, MAX_DEPTH};
use crate::json::tree::{Blamed, Json};
use crate::schema::builtin::{CASES, LITERAL, NON_FINITE, NUMBER, NUMERAL, OPTIONAL, OPTIONAL_NULLABLE, UNTAGGED};
use crate::schema::model::{
    CaseNode, Choice, FieldNode, IntType, Kind, Layout, Names, Node, NodeId, Object, SOME, Type,
};
use crate::{Limits, Result, Schema};

/// Works out the schema of records that it is shown one at a time, in bounded memory.
#[derive(Default)]
pub struct Inferrer {
    root: Summary,
    summarizer: Summarizer,
}

impl Inferrer {
    pub fn new() -> Self {
        Self::default()
    }

    /// Fails on a record that nests deeper than `limits` allow.
    pub fn add(&mut self, record: &Json, limits: &Limits) -> Result<()> {
        self.add_blamed(record, Depth::within(limits)).map_err(|fault| fault.error)
    }

    pub(super) fn add_blamed(&mut self, record: &Json, depth: Depth) -> Blamed<()> {
        let added = self.summarizer.add(&mut self.root, record, depth);
        added.map_err(|fault| fault.with_path_in(record))
    }

    /// The schema of one record.
    pub fn finish(self) -> Result<Schema> {
        let mut assembler = Assembler { nodes: Vec::new(), pending: Vec::new(), summarizer: self.summarizer };
        let root = assembler.place(self.root, 0);
        while let Some((node, summary, depth)) = assembler.pending.pop() {
            assembler.nodes[node].kind = assembler.kind(summary, depth);
        }
        Schema::from_nodes(assembler.nodes, root)
    }
}

/// The key of a file's metadata that marks its schema as inferred from JSON, not given by the user.
pub const INFERRED_KEY: &str = "json.inferred";

/// Whether the metadata under `key` is the fingerprint of the part's schema. Appenders keep metadata, so a
/// plain flag would stay set after the schema changed.
pub fn is_marked(part: &Part, key: &str) -> bool {
    part.metadata().get(key).is_some_and(|mark| *mark == part.schema().fingerprint().to_string().as_bytes())
}

/// Turns summaries into the nodes of a schema. Wherever no value was seen, or no depth is left, the
/// type is a variant.
struct Assembler {
    nodes: Vec<Node>,
    /// Nodes whose kind is not yet known, with how many types enclose them.
    pending: Vec<(NodeId, Summary, usize)>,
    summarizer: Summarizer,
}

impl Assembler {
    fn push(&mut self, kind: Kind) -> NodeId {
        self.nodes.push(kind.into());
        self.nodes.len() - 1
    }

    fn place(&mut self, summary: Summary, depth: usize) -> Type {
        let node = self.push(Kind::Variant);
        let nullable = summary.null;
        self.pending.push((node, summary, depth));
        Type { node, nullable }
    }

    fn custom(&mut self, uuid: Uuid, inner: Kind) -> Kind {
        let inner = self.push(inner);
        Kind::Custom { uuid, inner }
    }

    fn kind(&mut self, summary: Summary, depth: usize) -> Kind {
        let numbers = summary.numbers;
        // In the order of `CASES`.
        let seen = [
            summary.bool,
            numbers.int || numbers.float,
            summary.string,
            summary.elements.is_some(),
            summary.objects.is_some(),
        ];
        let count = seen.iter().filter(|seen| **seen).count();
        // Several kinds make an untagged union, which is two levels: the custom type and the union.
        let depth = if count > 1 { depth + 2 } else { depth };
        if summary.unknown || count == 0 || depth > MAX_DEPTH {
            return Kind::Variant;
        }
        let kinds = [
            seen[0].then_some(Kind::Bool),
            seen[1].then(|| self.number(numbers, depth)),
            seen[2].then_some(Kind::String { length: None }),
            summary.elements.map(|elements| self.array(*elements, depth)),
            summary.objects.map(|objects| self.object(*objects, depth)),
        ];
        let mut choice = Choice::default();
        for (name, kind) in CASES.into_iter().zip(kinds) {
            match kind {
                Some(kind) if count == 1 => return kind,
                Some(kind) => choice.cases.push(CaseNode {
                    names: Names::new(name),
                    number: choice.cases.len() as i128,
                    ty: Some(Type::plain(self.push(kind))),
                    doc: None,
                }),
                None => {}
            }
        }
        self.custom(UNTAGGED, Kind::Union(choice))
    }

    /// The type for these numbers. If no single number type keeps them all, it is a variant: that
    /// costs one byte a value, as a union would, and a reader's number field can still read it.
    fn number(&mut self, numbers: Numbers, depth: usize) -> Kind {
        if !numbers.float {
            return integer(numbers);
        }
        let (kind, customs): (Kind, &[Uuid]) = match numbers {
            Numbers { long: true, .. } => (Kind::String { length: None }, &[NUMERAL]),
            Numbers { int: true, ambiguous: true, .. } => return Kind::Variant,
            Numbers { int: true, non_finite: true, .. } => (Kind::Float { bits: 64 }, &[NUMBER, NON_FINITE]),
            Numbers { int: true, .. } => (Kind::Float { bits: 64 }, &[NUMBER]),
            Numbers { non_finite: true, .. } => (Kind::Float { bits: 64 }, &[NON_FINITE]),
            _ => (Kind::Float { bits: 64 }, &[]),
        };
        if depth + customs.len() > MAX_DEPTH {
            return Kind::Variant;
        }
        customs.iter().fold(kind, |inner, &uuid| self.custom(uuid, inner))
    }

    fn array(&mut self, elements: Summary, depth: usize) -> Kind {
        if depth == MAX_DEPTH {
            return Kind::Variant;
        }
        Kind::Array { element: self.place(elements, depth + 1), layout: Layout::Counted }
    }

    fn object(&mut self, mut objects: Objects, depth: usize) -> Kind {
        let mut members = objects.fields.values();
        let has_optional = members.any(|member| member.count < objects.count);
        let is_literal = looks_like_option_or_tuple(&objects);
        let depth = depth + usize::from(is_literal);
        // An optional field may add a custom type and a wrapping object.
        let levels = if has_optional { 3 } else { 1 };
        if depth + levels > MAX_DEPTH {
            return Kind::Variant;
        }
        if looks_like_map(&objects) {
            let values = core::mem::take(self.summarizer.make_map(&mut objects));
            return Kind::Map {
                key: Type::plain(self.push(Kind::String { length: None })),
                value: self.place(values, depth + 1),
                blocks: false,
            };
        }
        let mut object = Object::default();
        for name in objects.order {
            if let Some(member) = objects.fields.remove(&name) {
                let ty = if member.count == objects.count {
                    self.place(member.summary, depth + 1)
                } else {
                    self.optional(member.summary, depth + 1)
                };
                object.fields.push(FieldNode::new(Names::new(name), ty));
            }
        }
        if is_literal { self.custom(LITERAL, Kind::Object(object)) } else { Kind::Object(object) }
    }

    fn optional(&mut self, summary: Summary, depth: usize) -> Type {
        let kind = if summary.null || summary.unknown {
            let some = FieldNode::new(Names::new(SOME), self.place(summary, depth + 2));
            let wrapper = Object { fields: vec![some], ..Object::default() };
            self.custom(OPTIONAL_NULLABLE, Kind::Object(wrapper))
        } else {
            Kind::Custom { uuid: OPTIONAL, inner: self.place(summary, depth + 1).node }
        };
        Type { node: self.push(kind), nullable: true }
    }
}

fn integer(numbers: Numbers) -> Kind {
    let signed = numbers.too_narrow[0] == INT_WIDTHS.len();
    match numbers.too_narrow[usize::from(signed)] {
        0 => Kind::Int(IntType::new(signed, None)),
        width => INT_WIDTHS.get(width).map_or(Kind::Variant, |&bits| Kind::Int(IntType::new(signed, Some(bits)))),
    }
}

/// Whether resolution would take these keys for those of a nested option or of a tuple.
fn looks_like_option_or_tuple(objects: &Objects) -> bool {
    let is_number = |key: &str| !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_digit());
    match &objects.order[..] {
        [only] => &**only == SOME || is_number(only),
        keys => keys.first().is_some_and(|first| &**first == "0") && keys.iter().all(|key| is_number(key)),
    }
}

/// Whether the keys are data rather than names. Objects that are always empty count too: nothing
/// is known of their fields, and values of no bytes would run into the limit on empty items.
fn looks_like_map(objects: &Objects) -> bool {
    let keys = objects.fields.len() as u64;
    let present: u64 = objects.fields.values().map(|member| member.count).sum();
    let is_id = |key: &str| key.starts_with(|c: char| c.is_ascii_digit());
    let are_ids = keys > 16 && objects.fields.keys().all(|key| is_id(key));
    let are_rare = keys > 64 && present.saturating_mul(32) < keys.saturating_mul(objects.count);
    keys == 0 || are_ids || are_rare
}
