//! Turning a trace into a schema, and into the parts that follow it.

use alloc::boxed::Box;
use alloc::string::ToString;
use alloc::vec;
use alloc::vec::Vec;

use once_cell::race::OnceRef;

use super::from_value::FromValue;
use super::part::{Body, INDIRECT, Op, Opening, Part, Skipped, key, stamp};
use super::trace::{Site, resolve};
use crate::dynamic::Walk;
use crate::schema::model::{CaseNode, Choice, FieldDefault, FieldNode, IntType, Kind, Names, Node, Object, SOME, Type};
use crate::wire::{Layout, NullForm, Place};
use crate::{Error, ErrorKind, Int, Result, Schema, Value};

pub struct Model {
    pub schema: Schema,
    pub root: &'static Part,
    /// The root, where a changed schema has given it a nullable form.
    pub short_root: &'static Part,
    pub rebuild: Rebuild,
    /// Whether the type holds a reference to its input.
    pub borrows: bool,
}

/// Deserializes the type, and serializes the result.
pub type Rebuild = fn(FromValue<'_>, Walk<'_>) -> Result<Value>;

impl Model {
    /// The codec's constants must hold for every serde type: the root is no bool, is not nullable, and takes a byte.
    pub fn new(mut sites: Vec<Site>, rebuild: Rebuild) -> Self {
        let Some(first) = link(&mut sites) else {
            return Self::new(vec![Site::default()], rebuild);
        };
        let root = match sites[first].op {
            // The tuple rule lets such a root read its bare twin, nulls included.
            Op::Bool | Op::Optional => enclose(&mut sites, Op::Wrapper, "0", first),
            _ => first,
        };
        let Some(schema) = describe(&sites, root).ok().filter(|it| it.graph().shape(it.root()).min_len > 0) else {
            return Self::new(vec![Site::default()], rebuild);
        };
        let bodies = sites.iter().map(|_| OnceRef::new()).collect::<Vec<_>>().leak();
        let lowering = Lowering { sites: &sites, schema: &schema, bodies };
        for site in reachable(&sites, root) {
            lowering.bodies[site].get_or_init(|| Box::leak(Box::new(lowering.body(site))));
        }
        let [root, short_root] = [Place::Plain, Place::Short].map(|place| {
            &*Box::leak(Box::new(lowering.part(root, Stand { place, first_bit: 0, value_bit_distance: 1 })))
        });
        Self { schema, root, short_root, rebuild, borrows: sites.iter().any(|site| site.is_reference) }
    }
}

/// The site that describes `site`, once [`link`] has run.
fn target(sites: &[Site], site: usize) -> usize {
    sites[site].same_as.unwrap_or(site)
}

/// Adds a site that holds `inner`.
fn enclose(sites: &mut Vec<Site>, op: Op, name: &'static str, inner: usize) -> usize {
    let mut child = Site::default();
    child.names = vec![name];
    child.same_as = Some(inner);
    let mut outer = Site::default();
    outer.op = op;
    outer.children = vec![sites.len()];
    sites.extend([child, outer]);
    sites.len() - 1
}

/// Points each site straight at its description, adds the sites that serde does not see, and gives the root's.
fn link(sites: &mut Vec<Site>) -> Option<usize> {
    for site in 0..sites.len() {
        sites[site].same_as = Some(resolve(sites, site)?).filter(|&other| other != site);
        if sites[site].op == Op::Variant {
            sites[site].children.clear();
        }
    }
    for site in 0..sites.len() {
        if sites[site].op == Op::Bytes {
            let mut byte = Site::default();
            byte.op = Op::U8;
            sites[site].children = vec![sites.len()];
            sites.push(byte);
        }
        for index in 0..sites[site].children.len() {
            let field = sites[site].children[index];
            if sites[field].skipped == Skipped::Absent {
                let inner = target(sites, field);
                let mut outer = sites[field].clone();
                outer.same_as = Some(enclose(sites, Op::Optional, "", inner));
                sites[site].children[index] = sites.len();
                outer.children.clear();
                sites.push(outer);
            }
        }
    }
    for site in 0..sites.len() {
        if let (Op::Optional, None, &[child]) = (sites[site].op, sites[site].same_as, &sites[site].children[..]) {
            let inner = target(sites, child);
            if matches!(sites[inner].op, Op::Optional | Op::Variant) {
                let wrapper = enclose(sites, Op::Wrapper, SOME, inner);
                sites[site].children = vec![wrapper];
            }
        }
    }
    Some(target(sites, 0))
}

/// Each description under `root`, once for each use of it.
fn reachable(sites: &[Site], root: usize) -> Vec<usize> {
    let mut is_seen = vec![false; sites.len()];
    let mut uses = vec![root];
    let mut next = 0;
    while let Some(&site) = uses.get(next) {
        // An option has no node of its own, so each use of it is a use of what it holds.
        if !core::mem::replace(&mut is_seen[site], true) || sites[site].op == Op::Optional {
            uses.extend(sites[site].children.iter().map(|&child| target(sites, child)));
        }
        next += 1;
    }
    uses
}

/// A site's node has the site's number.
fn type_of(sites: &[Site], site: usize) -> Type {
    let site = target(sites, site);
    match sites[site].op {
        Op::Optional => Type { node: target(sites, sites[site].children[0]), nullable: true },
        _ => Type::plain(site),
    }
}

fn describe(sites: &[Site], root: usize) -> Result<Schema> {
    let mut nodes: Vec<Option<Node>> = vec![None; sites.len()];
    for site in reachable(sites, root) {
        match &mut nodes[site] {
            Some(node) => node.label = Some(sites[site].type_name.into()),
            place => *place = Some(kind(sites, &sites[site]).into()),
        }
    }
    let nodes = nodes.into_iter().map(|node| node.unwrap_or_else(|| Kind::Bool.into()));
    Schema::from_nodes(nodes.collect(), type_of(sites, root))
}

fn hidden_default() -> Result<Value> {
    Err(Error::new(ErrorKind::MissingField, "only the Rust type knows the serde default of this field"))
}

fn kind(sites: &[Site], site: &Site) -> Kind {
    let varint = |signed, bits| {
        let (min, max) = Int::bounds(signed, bits);
        Kind::Int(IntType { signed, bits: None, min: Some(min), max: Some(max) })
    };
    let child = |index: usize| type_of(sites, site.children[index]);
    let names = |index: usize| match sites[site.children[index]].names.split_first() {
        Some((name, aliases)) if site.op != Op::Tuple => {
            Names { name: (*name).into(), aliases: aliases.iter().map(|&alias| alias.into()).collect() }
        }
        _ => Names::new(index.to_string()),
    };
    match site.op {
        // No node refers to an option's.
        Op::Bool | Op::Optional => Kind::Bool,
        Op::U8 | Op::I8 => Kind::Int(IntType::new(site.op == Op::I8, Some(8))),
        Op::U16 | Op::I16 => varint(site.op == Op::I16, 16),
        Op::U32 | Op::I32 => varint(site.op == Op::I32, 32),
        Op::U64 | Op::I64 => varint(site.op == Op::I64, 64),
        Op::U128 | Op::I128 => varint(site.op == Op::I128, 128),
        Op::F32 => Kind::Float { bits: 32 },
        Op::F64 => Kind::Float { bits: 64 },
        Op::Text => Kind::String { length: None },
        Op::Bytes | Op::Seq => Kind::Array { element: child(0), layout: Layout::Counted },
        Op::Array => Kind::Array { element: child(0), layout: Layout::Fixed(site.len) },
        Op::Map => Kind::Map { key: child(0), value: child(1), blocks: false },
        Op::Variant => Kind::Variant,
        Op::Unit | Op::Tuple | Op::Struct | Op::Wrapper => {
            let field = |index: usize| FieldNode {
                default: has_default(site, &sites[site.children[index]])
                    .then_some(FieldDefault::Computed(hidden_default)),
                ..FieldNode::new(names(index), child(index))
            };
            let fields = (0..site.children.len()).map(field).collect();
            Kind::Object(Object { denies_unknown: site.denies_unknown, ..Object::new(fields) })
        }
        Op::Enum => {
            let has_data = site.children.iter().any(|&case| !sites[case].is_unit_case);
            let case = |index| CaseNode {
                names: names(index),
                number: index as i128,
                ty: has_data.then(|| child(index)),
                doc: None,
            };
            let cases = (0..site.children.len()).map(case).collect();
            let choice = Choice { cases, fallback: site.fallback, ..Choice::default() };
            if has_data { Kind::Union(choice) } else { Kind::Enum(choice) }
        }
    }
}

/// Where the trace could not tell, the visitor gets to decide.
fn has_default(holder: &Site, field: &Site) -> bool {
    holder.op == Op::Struct && field.has_default != Some(false)
}

struct Lowering<'a> {
    sites: &'a [Site],
    schema: &'a Schema,
    bodies: &'static [OnceRef<'static, Body>],
}

/// How a part stands in what holds it.
#[derive(Clone, Copy)]
struct Stand {
    place: Place,
    first_bit: usize,
    /// How far a nullable bool's value bit lies after its null bit: 1 in an object, and 8 in an array.
    value_bit_distance: usize,
}

impl Lowering<'_> {
    fn part(&self, site: usize, stand: Stand) -> Part {
        let graph = self.schema.graph();
        let here = &self.sites[site];
        let described = target(self.sites, site);
        let op = self.sites[described].op;
        let ty = type_of(self.sites, site);
        let shape = graph.shape(ty);
        let null_form = graph.kind(ty.node).null_form();
        let content = (op == Op::Optional).then(|| {
            let place = match stand.place {
                Place::Alone if null_form == NullForm::Flag => Place::Plain,
                Place::Alone => Place::Short,
                place => place,
            };
            let stand = Stand { place, first_bit: stand.first_bit + stand.value_bit_distance, ..stand };
            &*Box::leak(Box::new(self.part(self.sites[described].children[0], stand)))
        });
        let is_plain = match op {
            Op::Struct if !self.is_by_position(described) => false,
            Op::Struct | Op::Tuple => graph.object_shape(described).bit_count <= 64,
            _ if stand.place == Place::Short => false,
            Op::Enum => self.sites[described].children.len() <= 256,
            Op::Seq => {
                let element = graph.shape(type_of(self.sites, self.sites[described].children[0]));
                element.bit_count() == 0 && element.min_len > 0
            }
            _ => true,
        };
        let mask = |is_there: bool, bit: usize| if is_there && bit < 64 { 1 << (63 - bit) } else { 0 };
        let name = here.names.first().copied().unwrap_or_default();
        Part {
            op,
            plain_op: if is_plain { op } else { Op::Variant },
            ty,
            schema: self.schema.part(ty),
            shape,
            null_form,
            place: stand.place,
            name,
            aliases: here.names.get(1..).unwrap_or_default().to_vec().leak(),
            key: if op == Op::Variant || here.skipped == Skipped::Absent { INDIRECT } else { key(name) },
            stamp: 0,
            first_bit: stand.first_bit,
            masks: [
                mask(shape.nullable, stand.first_bit),
                mask(shape.boolean, stand.first_bit + usize::from(shape.nullable)),
            ],
            by_bits: None,
            content,
            position: None,
            size: here.size,
            skipped: here.skipped,
            has_default: false,
            is_unit_case: here.is_unit_case,
            body: &self.bodies[described],
        }
    }

    fn is_by_position(&self, site: usize) -> bool {
        let here = &self.sites[site];
        let is_sure = here.op == Op::Enum || here.children.iter().all(|&field| self.sites[field].has_default.is_some());
        here.is_derived && is_sure && !here.children.is_empty()
    }

    fn body(&self, site: usize) -> Body {
        let here = &self.sites[site];
        let by_position = self.is_by_position(site);
        let place = if matches!(here.op, Op::Enum | Op::Map) { Place::Alone } else { Place::Packed };
        let value_bit_distance = if matches!(here.op, Op::Seq | Op::Array) { 8 } else { 1 };
        let mut stand = Stand { place, first_bit: 0, value_bit_distance };
        let mut parts = Vec::new();
        for (index, &child) in here.children.iter().enumerate() {
            let mut part = self.part(child, stand);
            part.has_default = has_default(here, &self.sites[child]);
            part.position = u32::try_from(index).ok().filter(|_| by_position);
            if let (true, Ok(index)) = (part.is_unit_case, u8::try_from(index)) {
                part.stamp = stamp(index, part.name);
            }
            if here.op == Op::Tuple {
                part.name = index.to_string().leak();
            }
            if place == Place::Packed && part.shape.bit_count() > 0 {
                let places = [Place::Packed, Place::PackedTrue, Place::Null];
                part.by_bits =
                    Some(Box::leak(Box::new(places.map(|place| self.part(child, Stand { place, ..stand })))));
                stand.first_bit += part.shape.bit_count();
            }
            parts.push(part);
        }
        let object = self.schema.graph().object_shape(site);
        let holds_object = parts.iter().any(|part| matches!(part.op, Op::Struct | Op::Tuple | Op::Wrapper));
        Body {
            parts,
            object,
            layout: if here.op == Op::Array { Layout::Fixed(here.len) } else { Layout::Counted },
            by_position,
            opening: match object.bit_count {
                0 if object.min_len > 0 && !holds_object => Opening::Bare,
                1..=8 => Opening::OneByte,
                _ => Opening::Any,
            },
        }
    }
}
