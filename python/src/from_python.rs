//! From Python's objects to values of a schema. The encoder then converts and checks numbers, and fills in defaults.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use schemer_arrow::__internal::{HOOKS, Hook};
use schemer_core::__internal::builtin::Presence;
use schemer_core::__internal::json::{Json, ValueReader};
use schemer_core::__internal::{Kind, NodeId, SOME, Type, Walk};
use schemer_core::{Error, ErrorKind, Schema, Value};

use crate::errors::Converted;
use crate::objects::{Object, Pace, name_of};
use crate::shapes::{self, Choice, Shape, Shapes};

pub struct FromPython<'a> {
    shapes: &'a Shapes,
    pace: Pace,
}

fn incompatible(message: String) -> Error {
    Error::new(ErrorKind::Incompatible, message)
}

impl<'a> FromPython<'a> {
    pub fn new(shapes: &'a Shapes) -> Self {
        Self { shapes, pace: Pace::default() }
    }

    pub fn root(&self, object: &Bound<'_, PyAny>, walk: Walk<'_>) -> Converted<Value> {
        self.value(Some(self.shapes.root()), object, walk)
    }

    /// With no `node`, the value is inside a variant.
    fn value(&self, node: Option<NodeId>, object: &Bound<'_, PyAny>, walk: Walk<'_>) -> Converted<Value> {
        self.pace.step(object.py())?;
        self.known(node, Object::of(object)?, walk)
    }

    fn known(&self, node: Option<NodeId>, object: Object<'_>, walk: Walk<'_>) -> Converted<Value> {
        let Some(node) = node else {
            return self.any(object, walk);
        };
        Ok(match (&self.shapes.nodes[node], object) {
            (_, Object::Scalar(Value::Null)) => Value::Null,
            (Shape::Variant, object) => self.any(object, walk)?,
            (Shape::Choice(choice), object) => self.case(choice, object, walk)?,
            (Shape::Object(object), Object::Dict(dict)) => self.object(node, object, &dict, walk)?,
            (&Shape::Array(element), Object::Items(items)) => self.array(Some(element), &items, walk)?,
            (&Shape::Map(key, value), Object::Dict(dict)) => {
                self.map([Some(key), Some(value)], &pairs_of(&dict), walk)?
            }
            (&Shape::Map(key, value), Object::Items(items)) => {
                let pairs = items
                    .iter()
                    .enumerate()
                    .map(|(index, item)| pair_of(item).map_err(|failure| failure.in_item(index)));
                self.map([Some(key), Some(value)], &pairs.collect::<Converted<Vec<_>>>()?, walk)?
            }
            (&Shape::Hook(hook), Object::Scalar(Value::String(text))) => parse(hook, text)?,
            (&Shape::Hook(Hook::Decimal), Object::Scalar(Value::Int(int))) => parse(Hook::Decimal, int.to_string())?,
            (&Shape::Hook(hook), Object::Spelt(own, text)) => parse(hook, respelt(own, hook, text)?)?,
            (&Shape::Hook(hook), _) => return Err(incompatible(format!("expected a {}", name_of(hook))).into()),
            (Shape::Numeral, Object::Scalar(Value::Int(int))) => Value::String(int.to_string()),
            (Shape::Numeral, Object::Scalar(Value::F64(float))) => Value::String(float_text(float)),
            // Python has no narrow float, so 0.1 stands for the nearest one, as it does in JSON.
            (Shape::Single, Object::Scalar(Value::F64(float)))
                if float.is_finite() && f64::from(float as f32) != float =>
            {
                read_json(&Schema::f32(), &Json::Number(float_text(float)))?
            }
            (_, Object::Numeral(text)) => read_json(&self.shapes.schema.part(Type::plain(node)), &Json::Number(text))?,
            (Shape::Scalar | Shape::Single | Shape::Number | Shape::Array(_), Object::Scalar(value)) => value,
            (_, object) => {
                let wanted = self.shapes.schema.graph().bare(node).noun();
                return Err(incompatible(format!("expected {wanted}, found {}", noun(&object))).into());
            }
        })
    }

    fn any(&self, object: Object<'_>, walk: Walk<'_>) -> Converted<Value> {
        Ok(match object {
            Object::Scalar(value) => value,
            Object::Numeral(text) => read_json(&Schema::variant(), &Json::Number(text))?,
            Object::Spelt(hook, text) => Value::Typed(hook.schema(), parse(hook, text)?.into()),
            Object::Items(items) => self.array(None, &items, walk)?,
            Object::Dict(dict) => self.map([None, None], &pairs_of(&dict), walk)?,
        })
    }

    fn array(&self, element: Option<NodeId>, items: &[Bound<'_, PyAny>], walk: Walk<'_>) -> Converted<Value> {
        let walk = walk.deeper()?;
        let values = items.iter().enumerate();
        let values =
            values.map(|(index, item)| self.value(element, item, walk).map_err(|failure| failure.in_item(index)));
        values.collect::<Converted<_>>().map(Value::Array)
    }

    fn map(&self, nodes: [Option<NodeId>; 2], pairs: &[[Bound<'_, PyAny>; 2]], walk: Walk<'_>) -> Converted<Value> {
        let walk = walk.deeper()?;
        let entries = pairs.iter().enumerate().map(|(index, pair)| {
            let side =
                |side: usize| self.value(nodes[side], &pair[side], walk).map_err(|failure| failure.in_item(index));
            Ok((side(0)?, side(1)?))
        });
        entries.collect::<Converted<_>>().map(Value::Map)
    }

    fn object(
        &self,
        node: NodeId,
        object: &shapes::Object,
        dict: &Bound<'_, PyDict>,
        walk: Walk<'_>,
    ) -> Converted<Value> {
        let walk = walk.deeper()?;
        let Kind::Object(described) = self.shapes.schema.graph().bare(node) else {
            return Err(Error::from(ErrorKind::Incompatible).into());
        };
        let mut values = Vec::with_capacity(object.fields.len());
        let mut found = 0;
        for (field, described) in object.fields.iter().zip(&described.fields) {
            let value = match (dict.get_item(&field.key)?, &described.default) {
                (Some(given), _) => {
                    found += 1;
                    self.value(Some(field.node), &given, walk).map(|value| match field.presence {
                        Presence::Wrapped(_) => Value::object([(SOME, value)]),
                        _ => value,
                    })
                }
                (None, Some(default)) => default.get().map_err(Into::into),
                (None, None) if described.ty.nullable => Ok(Value::Null),
                (None, None) => Err(Error::from(ErrorKind::MissingField).into()),
            };
            values.push((field.name.clone(), value.map_err(|failure| failure.in_field(&field.name))?));
        }
        if found < dict.len() {
            let is_extra =
                |key: &Bound<'_, PyAny>| !object.fields.iter().any(|field| key.eq(&field.key).unwrap_or(false));
            let extra = dict.keys().iter().find(is_extra).map(|key| key.to_string());
            return Err(Error::from(ErrorKind::UnknownField).in_field(&extra.unwrap_or_default()).into());
        }
        Ok(Value::Object(values))
    }

    fn case(&self, choice: &Choice, object: Object<'_>, walk: Walk<'_>) -> Converted<Value> {
        let (name, data) = match object {
            object if choice.is_untagged => (untagged_case(&object).to_owned(), Some(object)),
            Object::Scalar(Value::String(name)) => (name, None),
            Object::Dict(dict) if dict.len() == 1 => {
                let [name, data] = &pairs_of(&dict)[0];
                (name.to_string(), Some(Object::of(data).map_err(|failure| failure.in_field(&name.to_string()))?))
            }
            other => {
                let message = format!("expected a case's name, or a dict of that and its data, found {}", noun(&other));
                return Err(incompatible(message).into());
            }
        };
        let unknown = || Error::new(ErrorKind::UnknownCase, format!("no case is named {name:?}"));
        let (name, (_, node)) = choice.cases.get_key_value(&*name).ok_or_else(unknown)?;
        match (node, data) {
            (Some(_), Some(data)) => {
                let data = self.known(*node, data, walk.deeper()?);
                let data = data.map_err(|failure| if choice.is_untagged { failure } else { failure.in_field(name) })?;
                Ok(Value::Case(name.clone(), data.into()))
            }
            (None, None) => Ok(Value::Enum(name.clone())),
            (None, Some(Object::Dict(empty))) if empty.is_empty() => Ok(Value::Enum(name.clone())),
            (Some(_), None) => Err(incompatible("this case needs data".into()).in_field(name).into()),
            (None, Some(_)) => Err(incompatible("this case holds no data".into()).in_field(name).into()),
        }
    }
}

pub fn pairs_of<'py>(dict: &Bound<'py, PyDict>) -> Vec<[Bound<'py, PyAny>; 2]> {
    dict.iter().map(Into::into).collect()
}

fn pair_of<'py>(item: &Bound<'py, PyAny>) -> Converted<[Bound<'py, PyAny>; 2]> {
    let items = if let Object::Items(items) = Object::of(item)? { items } else { Vec::new() };
    Ok(items.try_into().map_err(|_| incompatible("expected a pair of a key and a value".into()))?)
}

fn noun(object: &Object<'_>) -> String {
    match object {
        Object::Scalar(value) => value.noun().into(),
        Object::Numeral(_) => "a long number".into(),
        Object::Spelt(hook, _) => format!("a {}", name_of(*hook)),
        Object::Items(_) => "a list".into(),
        Object::Dict(_) => "a dict".into(),
    }
}

fn untagged_case(object: &Object<'_>) -> &'static str {
    match object {
        Object::Scalar(Value::Bool(_)) => "bool",
        Object::Scalar(Value::Int(_) | Value::F64(_)) | Object::Numeral(_) => "number",
        Object::Scalar(_) | Object::Spelt(..) => "string",
        Object::Items(_) => "array",
        Object::Dict(_) => "object",
    }
}

/// A float as `json.dumps` would spell it.
pub fn float_text(float: f64) -> String {
    format!("{float:?}").replace("inf", "Infinity")
}

/// The text of one hook as that of another. An aware `datetime` serves for both kinds of timestamp.
fn respelt(own: Hook, wanted: Hook, mut text: String) -> Result<String, Error> {
    match (own, wanted) {
        (Hook::ZonedTimestamp, Hook::Timestamp) => text.truncate(text.find('[').unwrap_or(text.len())),
        (Hook::Timestamp, Hook::ZonedTimestamp) => {}
        _ if own == wanted => {}
        _ => return Err(incompatible(format!("expected a {}, found a {}", name_of(wanted), name_of(own)))),
    }
    Ok(text)
}

fn parse(hook: Hook, text: String) -> Result<Value, Error> {
    read_json(&hook.schema(), &Json::String(text))
}

fn read_json(schema: &Schema, json: &Json) -> Result<Value, Error> {
    ValueReader::new(schema, &HOOKS).read_verbatim(json)
}
