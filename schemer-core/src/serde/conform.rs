//! Bringing what `Serialize` gave to the form of the schema. It allows the differences that JSON hides.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::cell::RefCell;

use super::error::disagreement;
use super::model::Model;
use super::part::{Op, Part, Skipped};
use super::to_value::{UNIT, change_all, count_unlike_json, into_content, is_some, make_like_json};
use crate::dynamic::Walk;
use crate::schema::model::{Graph, Kind};
use crate::value::keys::check_keys;
use crate::{Error, ErrorKind, Int, Result, Value};

/// How often each field that is written but never read occurs, by its struct's node, its name and its value.
type Extras = BTreeMap<(usize, String, Value), usize>;

/// What may not survive being stored, and what to do about it.
#[derive(Default)]
pub struct Doubts {
    /// The fields that were dropped.
    pub extras: Extras,
    /// A variant holds something that JSON has no form for.
    pub is_unlike_json: bool,
    /// If set, dropping any other field is an error.
    pub allowed: Option<Extras>,
    /// Whether to store what JSON would in its place.
    pub imitates_json: bool,
}

#[derive(Clone, Copy)]
pub struct Conform<'a> {
    graph: &'a Graph,
    walk: Walk<'a>,
    doubts: &'a RefCell<Doubts>,
}

impl Conform<'_> {
    pub fn root(model: &Model, value: Value, walk: Walk<'_>, doubts: &mut Doubts) -> Result<Value> {
        let shared = RefCell::new(core::mem::take(doubts));
        let stored = Conform { graph: model.schema.graph(), walk, doubts: &shared }.value(model.root, value);
        *doubts = shared.into_inner();
        stored
    }

    fn deeper(self) -> Result<Self> {
        Ok(Self { walk: self.walk.deeper()?, ..self })
    }

    fn value(self, part: &Part, value: Value) -> Result<Value> {
        match part.op {
            Op::Variant => self.variant(value),
            Op::Optional => self.optional(part, value),
            Op::Wrapper => self.deeper()?.object(part, alloc::vec![Some(value)]),
            // The type writes an `Option` where it reads only the content.
            _ if matches!(&value, Value::Object(fields) if is_some(fields)) => self.value(part, into_content(value)),
            Op::Unit | Op::Tuple | Op::Struct => self.deeper()?.object(part, self.fields(part, value.into_untyped())?),
            Op::Bytes | Op::Seq | Op::Array => self.deeper()?.array(part, value.into_untyped()),
            Op::Map => self.deeper()?.map(part, value.into_untyped()),
            Op::Enum => self.case(part, value.into_untyped()),
            _ => self.scalar(part, value),
        }
    }

    #[inline(never)]
    fn variant(self, mut value: Value) -> Result<Value> {
        self.walk.allocate(1, self.walk.weigh(&value)?);
        let mut doubts = self.doubts.borrow_mut();
        doubts.is_unlike_json |= count_unlike_json(&value) > 0;
        if doubts.imitates_json {
            change_all(&mut value, make_like_json);
        }
        Ok(value)
    }

    fn optional(self, part: &Part, value: Value) -> Result<Value> {
        let inner = part.inner();
        let held = if inner.op == Op::Wrapper { inner.inner().op } else { inner.op };
        // JSON writes a unit as a null.
        if value.is_null() || value == UNIT {
            return Ok(Value::Null);
        }
        let content = into_content(value);
        let is_null = content.is_null()
            && match held {
                Op::Optional | Op::Unit => false,
                Op::Variant => {
                    let mut doubts = self.doubts.borrow_mut();
                    doubts.is_unlike_json = true;
                    doubts.imitates_json
                }
                // The type writes one more `Option` than it reads.
                _ => true,
            };
        if is_null { Ok(Value::Null) } else { self.value(inner, content) }
    }

    /// Notes a field that the schema has no place for.
    fn drop_field(self, holder: &Part, name: &str, mut value: Value) -> Result<()> {
        // Equal hash maps and sets may list their items in different orders.
        change_all(&mut value, |value| match value {
            Value::Array(items) => items.sort_unstable(),
            Value::Map(entries) => entries.sort_unstable(),
            _ => {}
        });
        let extra = (holder.ty.node, name.into(), value);
        let Doubts { extras, allowed, .. } = &mut *self.doubts.borrow_mut();
        let most = allowed.as_ref().map_or(usize::MAX, |allowed| allowed.get(&extra).copied().unwrap_or(0));
        let count = extras.entry(extra).or_default();
        *count += 1;
        if *count > most {
            return Err(disagreement("this field is written but never read, and its value would be lost"));
        }
        Ok(())
    }

    #[cold]
    fn wrong_kind(self, part: &Part, value: &Value) -> Error {
        disagreement(format_args!("{} is written where {} is read", value.noun(), self.graph.kind(part.ty.node).noun()))
    }

    #[inline(never)]
    fn scalar(self, part: &Part, value: Value) -> Result<Value> {
        let kind = self.graph.kind(part.ty.node);
        let float = match (kind, value) {
            (Kind::Int(int), Value::Int(number)) if int.holds(&number) => return Ok(Value::Int(number)),
            (Kind::Int(_), Value::Int(number)) => {
                return Err(disagreement(format_args!("{number} is too large to be read")));
            }
            (Kind::String { .. }, Value::Enum(name)) => return Ok(Value::from(&*name)),
            (Kind::Bool, value @ Value::Bool(_))
            | (Kind::String { .. }, value @ Value::String(_))
            | (Kind::Float { bits: 32 }, value @ Value::F32(_))
            | (Kind::Float { bits: 64 }, value @ Value::F64(_)) => return Ok(value),
            (Kind::Float { .. }, Value::F32(float)) => Some(float.into()),
            (Kind::Float { .. }, Value::F64(float)) => Some(float),
            (Kind::Float { .. }, Value::Int(number)) => number.to_exact_f64(),
            (_, value) => return Err(self.wrong_kind(part, &value)),
        };
        match float {
            Some(float) if part.op == Op::F64 => Ok(Value::F64(float)),
            Some(float) if f64::from(float as f32) == float || float.is_nan() => Ok(Value::F32(float as f32)),
            _ => Err(disagreement("a number is written with more precision than is read")),
        }
    }

    /// What was written for each field, in the schema's order.
    #[inline(never)]
    fn fields(self, part: &Part, value: Value) -> Result<Vec<Option<Value>>> {
        let parts = &part.body().parts;
        match value {
            Value::Null | Value::Object(_) if parts.is_empty() && (value.is_null() || value == UNIT) => Ok(Vec::new()),
            Value::Array(items) if items.len() == parts.len() => Ok(items.into_iter().map(Some).collect()),
            Value::Map(entries) => {
                let mut fields = alloc::vec![None; parts.len()];
                let mut next = 0;
                for (key, value) in entries {
                    let name = match &key {
                        Value::String(name) => name,
                        Value::Enum(name) => &**name,
                        _ => return Err(disagreement(format_args!("{} is written as a field's name", key.noun()))),
                    };
                    let found = (next..parts.len()).chain(0..next).find(|&index| parts[index].is_named(name));
                    let Some(index) = found else {
                        self.drop_field(part, name, value).map_err(|error| error.in_field(name))?;
                        continue;
                    };
                    if fields[index].replace(value).is_some() {
                        return Err(Error::from(ErrorKind::DuplicateKey).in_field(name));
                    }
                    next = index + 1;
                }
                Ok(fields)
            }
            value => Err(self.wrong_kind(part, &value)),
        }
    }

    fn object(self, part: &Part, given: Vec<Option<Value>>) -> Result<Value> {
        let mut values = Vec::with_capacity(given.len());
        let fields = self.graph.kind(part.ty.node).fields();
        for ((part, field), value) in part.body().parts.iter().zip(fields).zip(given) {
            let value = match (value, part.skipped) {
                (Some(value), Skipped::Absent) => self.value(part.inner(), value),
                (Some(value), _) => self.value(part, value),
                (None, Skipped::Refused) => {
                    Err(disagreement("this field is left out, and no default gives its value back"))
                }
                (None, _) => self.value(part, zero(part.op)),
            };
            values.push((field.names.name.clone(), value.map_err(|error| error.in_field(part.name))?));
        }
        Ok(Value::Object(values))
    }

    fn array(self, part: &Part, value: Value) -> Result<Value> {
        let element = part.inner();
        let items = match value {
            Value::Bytes(_) if part.op == Op::Bytes => return Ok(value),
            Value::String(text) if part.op == Op::Bytes => return Ok(Value::Bytes(text.into_bytes())),
            Value::Bytes(bytes) => bytes.into_iter().map(Value::from).collect(),
            Value::Array(items) => items,
            value => return Err(self.wrong_kind(part, &value)),
        };
        part.body().layout.check_len(items.len()).map_err(|error| disagreement(error.message()))?;
        self.walk.allocate(items.len(), if part.op == Op::Seq { element.size } else { 0 });
        let items = items.into_iter().enumerate();
        let items = items.map(|(index, item)| self.value(element, item).map_err(|error| error.in_item(index)));
        if element.op == Op::U8 { Value::from_bytes(items) } else { items.collect::<Result<_>>().map(Value::Array) }
    }

    fn map(self, part: &Part, value: Value) -> Result<Value> {
        let Value::Map(mut entries) = value else {
            return Err(self.wrong_kind(part, &value));
        };
        let keys = &part.body().parts[0];
        let values = &part.body().parts[1];
        self.walk.allocate(entries.len(), keys.size + values.size);
        for (index, (key, value)) in entries.iter_mut().enumerate() {
            let given = self.key(keys, core::mem::take(key));
            *key = self.value(keys, given).map_err(|error| error.in_item(index))?;
            *value = self.value(values, core::mem::take(value)).map_err(|error| error.in_item(index))?;
        }
        check_keys(&entries).map(|()| Value::Map(entries))
    }

    /// JSON's keys are all text, so a type may write one as a number and read it as a string, or the reverse.
    fn key(self, part: &Part, key: Value) -> Value {
        match (self.graph.kind(part.ty.node), key) {
            (Kind::String { .. }, Value::Int(number)) => Value::String(number.to_string()),
            (Kind::Int(_), Value::String(text)) => text.parse::<i128>().map_or(Value::String(text), Value::from),
            (_, key) => key,
        }
    }

    fn case(self, part: &Part, value: Value) -> Result<Value> {
        let (name, data) = match value {
            Value::Enum(name) => (name, UNIT),
            Value::String(name) => (name.into(), UNIT),
            Value::Case(name, data) => (name, *data),
            Value::Map(mut entries) if matches!(entries[..], [(Value::String(_), _)]) => {
                let (key, data) = entries.swap_remove(0);
                (key.as_str().unwrap_or_default().into(), data)
            }
            value => return Err(self.wrong_kind(part, &value)),
        };
        let cases = &part.body().parts;
        let Some(position) = cases.iter().position(|case| case.is_named(&name)) else {
            return Err(disagreement(format!("the case `{name}` is written but never read")));
        };
        let case = &cases[position];
        let name = self.graph.kind(part.ty.node).cases()[position].names.name.clone();
        if self.graph.is_unit(case.ty) {
            return self
                .fields(case, data.into_untyped())
                .map(|_| Value::Enum(name))
                .map_err(|error| error.in_field(case.name));
        }
        let data = self.deeper()?.value(case, data).map_err(|error| error.in_field(case.name))?;
        Ok(Value::Case(name, Box::new(data)))
    }
}

fn zero(op: Op) -> Value {
    match op {
        Op::Optional => Value::Null,
        Op::Bool => false.into(),
        Op::Text => "".into(),
        Op::Bytes | Op::Seq => Value::Array(Vec::new()),
        Op::Map => Value::Map(Vec::new()),
        _ => Value::Int(Int::from(0)),
    }
}
