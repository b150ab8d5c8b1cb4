//! Converting to and from the built-in types of inferred schemas.

use alloc::format;
use alloc::vec::Vec;

use super::Converter;
use crate::dynamic::{typed, wrong_kind};
use crate::error::mismatch;
use crate::plan::json::JsonOp;
use crate::plan::parse::{self, Precision};
use crate::plan::{Link, Step, inexact, scalar};
use crate::schema::builtin::{self, NON_FINITE, NUMBER, NUMERAL, Presence, UNTAGGED};
use crate::schema::model::{FieldNode, Kind, Name, NodeId, Type};
use crate::value::numeral::{self, Numeral};
use crate::{Result, Value};

impl Converter<'_> {
    #[inline(never)]
    pub(super) fn json(&self, link: &Link, op: &JsonOp, value: Value) -> Result<Value> {
        let step = self.plan.step(link);
        let (written, wanted) = self.plan.kinds(step);
        match op {
            JsonOp::IntoCase(position, data) => {
                self.budget.allocate(1, size_of::<Value>())?;
                self.plan.case_value(step, *position, Some(self.inside(data, value)?))
            }
            JsonOp::PresentKeys(links) => {
                let inside = self.deeper()?;
                self.present_keys(written, value, |index, _, value| inside.convert(&links[index], value))
            }
            JsonOp::ToNumeral { drops_point } => to_numeral(value.untyped(), *drops_point, written),
            JsonOp::FromNumeral => {
                from_numeral(value.as_str().ok_or_else(|| wrong_kind(&value, written))?, wanted, step)
            }
            JsonOp::ByContent => self.variant(link, self.content(link.writer.node, value.into_untyped())?),
        }
    }

    /// An object as a map, without its absent keys. `convert` takes a field's position, and its value with the type.
    fn present_keys(
        &self,
        written: &Kind,
        value: Value,
        convert: impl Fn(usize, Type, Value) -> Result<Value>,
    ) -> Result<Value> {
        let mut entries = Vec::new();
        let values = self.fields_of(written, value, false)?;
        for (index, (field, (name, value))) in written.fields().iter().zip(values).enumerate() {
            if let Some((ty, value)) = self.value_of_key(field, value)? {
                self.budget.allocate(name.len() + size_of::<Value>(), 1)?;
                entries.push((Value::from(&*name), convert(index, ty, value).map_err(|error| error.in_field(&name))?));
            }
        }
        Ok(Value::Map(entries))
    }

    fn value_of_key(&self, field: &FieldNode, value: Value) -> Result<Option<(Type, Value)>> {
        let graph = self.plan.writer.graph();
        Ok(match builtin::presence(graph, field.ty) {
            Presence::Always => Some((field.ty, value)),
            _ if value.is_null() => None,
            Presence::Optional => Some((field.ty, value)),
            Presence::Wrapped(inner) => {
                let some: Option<(Name, Value)> = self.fields_of(graph.bare(field.ty.node), value, false)?.pop();
                Some((inner, some.ok_or_else(mismatch)?.1))
            }
        })
    }

    /// A value of the writer's `node`, as a variant would hold the JSON that it stands for.
    fn content(&self, node: NodeId, value: Value) -> Result<Value> {
        let graph = self.plan.writer.graph();
        let has = |uuid| builtin::has(graph, node, uuid);
        let kind = graph.bare(node);
        match (kind, value) {
            (Kind::String { .. }, Value::String(text)) if has(NUMERAL) => {
                numeral::check(&text).and_then(|()| numeral::value_of(&text))
            }
            (Kind::Float { .. }, Value::F64(float)) => match builtin::whole(float) {
                Some(int) if has(NUMBER) => Ok(int.into()),
                None if !float.is_finite() && has(NON_FINITE) => numeral::non_finite_value(float),
                _ => Ok(float.into()),
            },
            (Kind::Variant, value) | (_, value @ (Value::Bool(_) | Value::Int(_) | Value::String(_))) => Ok(value),
            (Kind::Union(_), Value::Enum(_)) if has(UNTAGGED) => Ok(Value::Map(Vec::new())),
            (Kind::Union(choice), Value::Case(name, data)) if has(UNTAGGED) => {
                let case = choice.cases.iter().find(|case| case.names.name == name);
                self.part(case.and_then(|case| case.ty).ok_or_else(mismatch)?, *data)
            }
            (Kind::Array { element, .. }, Value::Array(items)) => {
                items.into_iter().map(|item| self.part(*element, item)).collect::<Result<_>>().map(Value::Array)
            }
            (Kind::Map { key, value, .. }, Value::Map(entries)) => {
                let entry = |(name, item)| Ok((self.part(*key, name)?, self.part(*value, item)?));
                entries.into_iter().map(entry).collect::<Result<_>>().map(Value::Map)
            }
            // Every map implies the same schema, so one plan serves whatever keys there are.
            (Kind::Object(_), value) => self.present_keys(kind, value, |_, ty, value| self.part(ty, value)),
            (_, value) => self.with_schema(node, value),
        }
    }

    /// The [`content`](Self::content) of a value one level down. Other custom types than the built-in ones are kept.
    fn part(&self, ty: Type, value: Value) -> Result<Value> {
        let graph = self.plan.writer.graph();
        if matches!(value, Value::Null) {
            return Ok(value);
        }
        if builtin::customs(graph, ty.node).any(|(uuid, _)| builtin::builtin_name(&uuid).is_none()) {
            self.budget.allocate(1, size_of::<Value>())?;
            return Ok(typed(&self.plan.writer.part(Type::plain(ty.node)), value));
        }
        self.deeper()?.content(ty.node, value)
    }
}

fn to_numeral(number: &Value, drops_point: bool, written: &Kind) -> Result<Value> {
    Ok(Value::String(match number {
        Value::Int(int) => format!("{int}"),
        Value::F64(float) if drops_point && let Some(int) = builtin::whole(*float) => format!("{int}"),
        Value::F64(float) => scalar::float_text(float),
        Value::F32(float) => scalar::float_text(float),
        other => return Err(wrong_kind(other, written)),
    }))
}

fn from_numeral(text: &str, wanted: &Kind, step: &Step) -> Result<Value> {
    numeral::check(text)?;
    let number = match Numeral::of(text) {
        Numeral::Int(int) => Value::Int(int),
        _ if matches!(wanted, Kind::Int(_)) => parse::number(text, Precision::Exact)?,
        Numeral::Float(float) | Numeral::NonFinite(float) => Value::F64(float),
        Numeral::Long if step.weak => parse::number(text, Precision::Double)?,
        Numeral::Long => return Err(inexact()),
    };
    scalar::number(&number, wanted, step.weak)
}
