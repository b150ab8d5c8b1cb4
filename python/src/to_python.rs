//! From values to Python's objects.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use chrono::{DateTime, Datelike, Timelike};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyComplex, PyDateTime, PyDict, PyList, PyString, PyTuple, PyTzInfo};
use schemer_arrow::__internal::{HOOKS, Hook};
use schemer_core::__internal::builtin::{Presence, whole};
use schemer_core::__internal::json::Json;
use schemer_core::__internal::{NodeId, SOME, Walk};
use schemer_core::{Int, Schema, Value};

use crate::errors::{Converted, Failure};
use crate::objects::{Pace, helpers, name_of};
use crate::shapes::{Choice, Object, Shape, Shapes};

/// How many of the schemas inside variants are remembered.
const MAX_REMEMBERED: usize = 256;

/// What outlasts the conversion of one value.
#[derive(Default)]
pub struct Memory {
    shapes: RefCell<HashMap<Schema, Arc<Shapes>>>,
    pace: Pace,
}

impl Memory {
    pub fn shapes(&self, py: Python<'_>, schema: &Schema) -> PyResult<Arc<Shapes>> {
        if let Some(known) = self.shapes.borrow().get(schema) {
            return Ok(known.clone());
        }
        let shapes = Arc::new(Shapes::new(py, schema)?);
        let mut remembered = self.shapes.borrow_mut();
        if remembered.len() == MAX_REMEMBERED {
            remembered.clear();
        }
        remembered.insert(schema.clone(), shapes.clone());
        Ok(shapes)
    }
}

#[derive(Clone, Copy)]
pub struct ToPython<'a, 'py> {
    pub py: Python<'py>,
    pub shapes: &'a Shapes,
    pub memory: &'a Memory,
}

type Made<'py> = Converted<Bound<'py, PyAny>>;

impl<'py> ToPython<'_, 'py> {
    pub fn root(&self, value: &Value, walk: Walk<'_>) -> Made<'py> {
        self.typed(self.shapes.root(), value, walk)
    }

    #[inline]
    fn typed(&self, node: NodeId, value: &Value, walk: Walk<'_>) -> Made<'py> {
        match (&self.shapes.nodes[node], value) {
            (Shape::Scalar, Value::String(text)) => Ok(PyString::new(self.py, text).into_any()),
            (Shape::Scalar, Value::Int(int)) => self.int(int),
            _ => self.other(node, value, walk),
        }
    }

    fn other(&self, node: NodeId, value: &Value, walk: Walk<'_>) -> Made<'py> {
        match (&self.shapes.nodes[node], value) {
            (_, Value::Null) => Ok(self.py.None().into_bound(self.py)),
            (Shape::Object(object), Value::Object(fields)) => self.object(object, fields, walk),
            (&Shape::Array(element), Value::Array(items)) => {
                self.list(items, walk, |item| self.typed(element, item, walk))
            }
            (&Shape::Map(key, value), Value::Map(entries)) => self
                .map(entries, walk, |entry| Ok([self.typed(key, &entry.0, walk)?, self.typed(value, &entry.1, walk)?])),
            (Shape::Choice(choice), Value::Enum(name)) => self.case(choice, name, None, walk),
            (Shape::Choice(choice), Value::Case(name, data)) => self.case(choice, name, Some(data), walk),
            (Shape::Number, &Value::F64(float)) => match whole(float) {
                Some(int) => Ok(int.into_bound_py_any(self.py)?),
                None => Ok(float.into_bound_py_any(self.py)?),
            },
            (Shape::Numeral, Value::String(text)) => self.numeral(text),
            (&Shape::Hook(hook), _) => self.hook(hook, value),
            _ => self.any(value, walk),
        }
    }

    /// A value by itself, as a variant holds it.
    fn any(&self, value: &Value, walk: Walk<'_>) -> Made<'py> {
        let py = self.py;
        Ok(match value {
            Value::Bool(flag) => flag.into_bound_py_any(py)?,
            Value::Int(int) => self.int(int)?,
            Value::F32(float) => float.into_bound_py_any(py)?,
            Value::F64(float) => float.into_bound_py_any(py)?,
            Value::ComplexF32(number) => PyComplex::from_doubles(py, number.re.into(), number.im.into()).into_any(),
            Value::ComplexF64(number) => PyComplex::from_doubles(py, number.re, number.im).into_any(),
            Value::String(text) => PyString::new(py, text).into_any(),
            Value::Enum(name) => PyString::new(py, name).into_any(),
            Value::Bytes(bytes) => PyBytes::new(py, bytes).into_any(),
            Value::Array(items) => self.list(items, walk, |item| self.any(item, walk))?,
            Value::Map(entries) => {
                self.map(entries, walk, |entry| Ok([self.any(&entry.0, walk)?, self.any(&entry.1, walk)?]))?
            }
            Value::Object(fields) => self.members(fields.iter().map(|(name, value)| (&**name, value)), walk)?,
            Value::Case(name, data) => self.members([(&**name, &**data)], walk)?,
            Value::Schema(schema) => crate::schema::Schema::new(schema.clone()).into_bound_py_any(py)?,
            Value::Typed(schema, inner) => {
                walk.check_stack()?;
                ToPython { shapes: &*self.memory.shapes(py, schema)?, ..*self }.root(inner, walk)?
            }
            Value::Null => py.None().into_bound(py),
            other => return Err(schemer_core::Error::custom(format!("{} has no form in Python", other.noun())).into()),
        })
    }

    #[inline]
    fn int(&self, int: &Int) -> Made<'py> {
        match int.small().and_then(|int| i64::try_from(int).ok()) {
            Some(small) => Ok(small.into_bound_py_any(self.py)?),
            None => self.numeral(&int.to_string()),
        }
    }

    #[cold]
    fn numeral(&self, text: &str) -> Made<'py> {
        helpers(self.py)?.call_method1("number", (text,)).map_err(|error| Failure::of_value(self.py, error))
    }

    fn object(&self, object: &Object, values: &[(Arc<str>, Value)], walk: Walk<'_>) -> Made<'py> {
        walk.check_stack()?;
        let dict = match &object.template {
            Some(template) => template.bind(self.py).copy()?,
            None => PyDict::new(self.py),
        };
        for (field, (_, value)) in object.fields.iter().zip(values) {
            let value = match field.presence {
                Presence::Always if object.template.is_some() && matches!(value, Value::Null) => continue,
                Presence::Always => value,
                _ if value.is_null() => continue,
                Presence::Optional => value,
                Presence::Wrapped(_) => value.get(SOME).unwrap_or(value),
            };
            let made = self.typed(field.node, value, walk).map_err(|failure| failure.in_field(&field.name))?;
            dict.set_item(field.key.bind(self.py), made)?;
        }
        Ok(dict.into_any())
    }

    fn members<'v>(&self, members: impl IntoIterator<Item = (&'v str, &'v Value)>, walk: Walk<'_>) -> Made<'py> {
        walk.check_stack()?;
        let dict = PyDict::new(self.py);
        for (name, value) in members {
            dict.set_item(name, self.any(value, walk).map_err(|failure| failure.in_field(name))?)?;
        }
        Ok(dict.into_any())
    }

    fn each<T, U>(&self, items: &[T], walk: Walk<'_>, make: impl Fn(&T) -> Converted<U>) -> Converted<Vec<U>> {
        walk.check_stack()?;
        let mut made = Vec::with_capacity(items.len());
        for item in items {
            self.memory.pace.step(self.py)?;
            made.push(make(item).map_err(|failure| failure.in_item(made.len()))?);
        }
        Ok(made)
    }

    fn list(&self, items: &[Value], walk: Walk<'_>, make: impl Fn(&Value) -> Made<'py>) -> Made<'py> {
        Ok(PyList::new(self.py, self.each(items, walk, make)?)?.into_any())
    }

    /// A dict, or else a list of pairs: Python cannot hash every key, and takes some, such as 1 and 1.0, for one.
    fn map(
        &self,
        entries: &[(Value, Value)],
        walk: Walk<'_>,
        make: impl Fn(&(Value, Value)) -> Converted<[Bound<'py, PyAny>; 2]>,
    ) -> Made<'py> {
        let pairs = self.each(entries, walk, make)?;
        let dict = PyDict::new(self.py);
        if pairs.iter().all(|[key, value]| dict.set_item(key, value).is_ok()) && dict.len() == pairs.len() {
            return Ok(dict.into_any());
        }
        let pairs = pairs.into_iter().map(|pair| PyTuple::new(self.py, pair)).collect::<PyResult<Vec<_>>>()?;
        Ok(PyList::new(self.py, pairs)?.into_any())
    }

    fn case(&self, choice: &Choice, name: &str, data: Option<&Value>, walk: Walk<'_>) -> Made<'py> {
        walk.check_stack()?;
        let (key, node) =
            choice.cases.get(name).ok_or(schemer_core::Error::from(schemer_core::ErrorKind::UnknownCase))?;
        let Some((node, data)) = node.zip(data) else {
            return Ok(if choice.is_untagged {
                PyDict::new(self.py).into_any()
            } else {
                key.bind(self.py).clone().into_any()
            });
        };
        if choice.is_untagged {
            return self.typed(node, data, walk);
        }
        let dict = PyDict::new(self.py);
        dict.set_item(key, self.typed(node, data, walk).map_err(|failure| failure.in_field(name))?)?;
        Ok(dict.into_any())
    }

    fn hook(&self, hook: Hook, value: &Value) -> Made<'py> {
        if let Some(time) = self.plain_datetime(hook, value)? {
            return Ok(time.into_any());
        }
        let Json::String(text) = &Json::parse(&value.to_json(&hook.schema(), &HOOKS)?)? else {
            return Err(schemer_core::Error::custom("the hook's form in JSON is no string").into());
        };
        Ok(helpers(self.py)?.call_method1(pyo3::intern!(self.py, "parse"), (name_of(hook), text))?)
    }

    /// The quick way for the commonest hooks, if a `datetime` holds the value.
    fn plain_datetime(&self, hook: Hook, value: &Value) -> PyResult<Option<Bound<'py, PyDateTime>>> {
        let (Hook::Timestamp | Hook::CivilDateTime, Value::Object(fields)) = (hook, value) else {
            return Ok(None);
        };
        let [(_, Value::Int(seconds)), (_, Value::Int(nanos))] = &fields[..] else {
            return Ok(None);
        };
        let (Ok(seconds), Ok(nanos @ ..1_000_000_000)) = (i64::try_from(seconds), u32::try_from(nanos)) else {
            return Ok(None);
        };
        let time = DateTime::from_timestamp(seconds, 0).map(|time| time.naive_utc());
        let Some(time) = time.filter(|time| (1..=9999).contains(&time.year()) && nanos % 1000 == 0) else {
            return Ok(None);
        };
        let zone = (hook == Hook::Timestamp).then(|| PyTzInfo::utc(self.py)).transpose()?;
        let [month, day, hour, minute, second] =
            [time.month(), time.day(), time.hour(), time.minute(), time.second()].map(|part| part as u8);
        PyDateTime::new(self.py, time.year(), month, day, hour, minute, second, nanos / 1000, zone.as_deref()).map(Some)
    }
}
