//! Inferring a schema from Python's objects, by the rules for JSON.
//!
//! What JSON lacks goes to the inferrer as a *marker*: an object whose keys begin with [`MARK`]. Each type that
//! comes of markers is then replaced by the one they stand for.

use arrow_schema::TimeUnit;
use pyo3::prelude::*;
use schemer_arrow::__internal::{Hints, Hook, Layout};
use schemer_arrow::ReadOptions;
use schemer_core::__internal::builtin::{UNTAGGED, wrapped_type};
use schemer_core::__internal::json::{Inferrer, Json};
use schemer_core::__internal::{Graph, Kind, Node, NodeId, Walk};
use schemer_core::{Encode, Limits, Schema, Value};

use crate::errors::Converted;
use crate::from_python::{float_text, pairs_of};
use crate::objects::{Object, Pace, hook_named, name_of};

const MARK: &str = "\0marker ";

/// The names of the markers that are no hooks. A map's marker has an array of its keys, and one of its values.
const BYTES: &str = "bytes";
const COMPLEX: &str = "complex";
const SCHEMA: &str = "schema";
const KEYS: &str = "keys";
const VALUES: &str = "values";

/// A schema that holds all of `values`, and hints under which Arrow's types hold them too.
pub fn infer(values: &Bound<'_, PyAny>, limits: &Limits) -> Converted<(Schema, Hints)> {
    let mut sampler = Sampler::default();
    let mut inferrer = Inferrer::new();
    for (index, value) in values.try_iter()?.enumerate() {
        let sample = sampler.sample(&value?, Walk::new(limits)).map_err(|failure| failure.in_item(index))?;
        inferrer.add(&sample, limits).map_err(|error| error.in_item(index))?;
    }
    let schema = without_markers(&inferrer.finish()?)?;
    let unit = if sampler.has_nanoseconds { TimeUnit::Nanosecond } else { TimeUnit::Microsecond };
    let types = ReadOptions::new().with_time_unit(unit).with_decimal_scale(sampler.decimal_places.min(38) as i8);
    let hints = Hints::of_fields(Layout::new(&schema, &Hints::default(), &types)?.arrow_schema().fields());
    Ok((schema, hints))
}

#[derive(Default)]
struct Sampler {
    pace: Pace,
    has_nanoseconds: bool,
    decimal_places: i64,
}

fn marker<const N: usize>(members: [(&str, Json); N]) -> Json {
    Json::Object(members.map(|(name, value)| (format!("{MARK}{name}"), value)).into())
}

impl Sampler {
    /// JSON that has the same type as an object.
    fn sample(&mut self, object: &Bound<'_, PyAny>, walk: Walk<'_>) -> Converted<Json> {
        self.pace.step(object.py())?;
        Ok(match Object::of(object)? {
            Object::Scalar(Value::Null) => Json::Null,
            Object::Scalar(Value::Bool(flag)) => Json::Bool(flag),
            Object::Scalar(Value::Int(int)) => Json::Number(int.to_string()),
            Object::Scalar(Value::F64(float)) => Json::Number(float_text(float)),
            Object::Scalar(Value::String(_)) => Json::String(String::new()),
            Object::Scalar(Value::Bytes(_)) => marker([(BYTES, Json::Null)]),
            Object::Scalar(Value::ComplexF64(_)) => marker([(COMPLEX, Json::Null)]),
            Object::Scalar(_) => marker([(SCHEMA, Json::Null)]),
            Object::Numeral(text) => Json::Number(text),
            Object::Spelt(hook, text) => {
                self.note_digits(hook, &text);
                marker([(name_of(if hook == Hook::ZonedTimestamp { Hook::Timestamp } else { hook }), Json::Null)])
            }
            Object::Items(items) => self.array(items.iter(), walk)?,
            Object::Dict(dict) => self.dict(&pairs_of(&dict), walk)?,
        })
    }

    fn array<'a, 'py: 'a>(
        &mut self,
        items: impl Iterator<Item = &'a Bound<'py, PyAny>>,
        walk: Walk<'_>,
    ) -> Converted<Json> {
        let walk = walk.deeper()?;
        let samples =
            items.enumerate().map(|(index, item)| self.sample(item, walk).map_err(|failure| failure.in_item(index)));
        samples.collect::<Converted<_>>().map(Json::Array)
    }

    fn dict(&mut self, pairs: &[[Bound<'_, PyAny>; 2]], walk: Walk<'_>) -> Converted<Json> {
        let names = pairs.iter().map(|[key, _]| key.extract::<String>().ok().filter(|name| !name.starts_with(MARK)));
        let Some(names) = names.collect::<Option<Vec<_>>>() else {
            let keys = self.array(pairs.iter().map(|[key, _]| key), walk)?;
            return Ok(marker([(KEYS, keys), (VALUES, self.array(pairs.iter().map(|[_, value]| value), walk)?)]));
        };
        let walk = walk.deeper()?;
        let members = names.into_iter().zip(pairs).map(|(name, [_, value])| {
            let sample = self.sample(value, walk).map_err(|failure| failure.in_field(&name))?;
            Ok((name, sample))
        });
        members.collect::<Converted<_>>().map(Json::Object)
    }

    fn note_digits(&mut self, hook: Hook, text: &str) {
        let places = text.split_once('.').map_or(0, |(_, rest)| rest.bytes().take_while(u8::is_ascii_digit).count());
        match hook {
            Hook::Decimal => {
                let exponent = text.split_once('E').and_then(|(_, exponent)| exponent.parse::<i64>().ok());
                self.decimal_places = self.decimal_places.max((places as i64).saturating_sub(exponent.unwrap_or(0)));
            }
            _ => self.has_nanoseconds |= places > 6,
        }
    }
}

/// The names of the markers that an object came of, unless it came of none.
fn markers(kind: &Kind) -> Option<Vec<Option<&str>>> {
    let names: Vec<_> = kind.fields().iter().map(|field| field.names.name.strip_prefix(MARK)).collect();
    names.iter().any(Option::is_some).then_some(names)
}

fn without_markers(schema: &Schema) -> schemer_core::Result<Schema> {
    let graph = schema.graph();
    let mut nodes = graph.nodes().to_vec();
    for (id, node) in graph.nodes().iter().enumerate() {
        let has_marker = |ty: schemer_core::__internal::Type| markers(graph.bare(ty.node)).is_some();
        nodes[id].kind = match (&node.kind, markers(&node.kind).as_deref()) {
            (&Kind::Custom { uuid: UNTAGGED, inner }, _)
                if graph.kind(inner).children().into_iter().any(has_marker) =>
            {
                Kind::Variant
            }
            (_, None) => continue,
            (kind, Some([Some(KEYS), Some(VALUES)])) => map_of(graph, kind),
            // Absent keys show that some dicts were there too.
            (kind, Some([Some(name)])) if wrapped_type(graph, kind.fields()[0].ty.node).is_none() => {
                graft(&mut nodes, &leaf_named(name))
            }
            _ => Kind::Variant,
        };
    }
    Schema::from_nodes(nodes, schema.root())
}

fn leaf_named(name: &str) -> Schema {
    match name {
        BYTES => Vec::<u8>::schema(),
        COMPLEX => Schema::complex_f64(),
        SCHEMA => Schema::schema_value(),
        hook => hook_named(hook).map_or_else(Schema::variant, Hook::schema),
    }
}

fn map_of(graph: &Graph, marker: &Kind) -> Kind {
    match [0, 1].map(|side| graph.bare(marker.fields()[side].ty.node)) {
        [&Kind::Array { element: key, .. }, &Kind::Array { element: value, .. }] => {
            Kind::Map { key, value, blocks: false }
        }
        _ => Kind::Variant,
    }
}

/// Adds a schema's nodes to others, and gives the kind of its root.
fn graft(nodes: &mut Vec<Node>, schema: &Schema) -> Kind {
    let first: NodeId = nodes.len();
    nodes.extend(schema.graph().nodes().iter().cloned().map(|mut node| {
        node.kind.relink(|child| first + child);
        node
    }));
    nodes[first + schema.root().node].kind.clone()
}
