//! Telling whether a value can be written as it is.

use super::{Walk, case_of, check_fields};
use crate::schema::model::{Graph, Kind, Type};
use crate::{Schema, Value};

/// Whether `value` has the form that `schema` decodes to, so that resolution would not change it.
///
/// It looks only at kinds and names. What else can be wrong (a range, a length, a repeated key) is
/// as wrong after resolution, and writing finds it.
pub fn has_form(schema: &Schema, value: &Value, walk: Walk<'_>) -> bool {
    let value = match value {
        Value::Typed(own, inner) if own == schema => inner,
        value => value,
    };
    check(schema.graph(), schema.root(), value, walk)
}

fn check(graph: &Graph, ty: Type, value: &Value, walk: Walk<'_>) -> bool {
    match (graph.bare(ty.node), value) {
        (Kind::Variant, _)
        | (Kind::Int(_), Value::Int(_))
        | (Kind::String { .. }, Value::String(_))
        | (Kind::Bool, Value::Bool(_))
        | (Kind::Float { bits: 32 }, Value::F32(_))
        | (Kind::Float { bits: 64 }, Value::F64(_))
        | (Kind::Complex { bits: 64 }, Value::ComplexF32(_))
        | (Kind::Complex { bits: 128 }, Value::ComplexF64(_))
        | (Kind::Schema, Value::Schema(_)) => true,
        (Kind::Array { element, .. }, Value::Bytes(_)) => graph.is_byte(*element),
        (_, Value::Null) => ty.nullable,
        _ => check_parts(graph, ty, value, walk),
    }
}

fn check_parts(graph: &Graph, ty: Type, value: &Value, walk: Walk<'_>) -> bool {
    let Ok(inside) = walk.deeper() else {
        return false;
    };
    let fits = |ty: Type, value: &Value| check(graph, ty, value, inside);
    match (graph.bare(ty.node), value) {
        (Kind::Object(object), Value::Object(values)) => {
            let mut pairs = object.fields.iter().zip(values);
            check_fields(&object.fields, values).is_ok() && pairs.all(|(field, (_, value))| fits(field.ty, value))
        }
        (Kind::Array { element, .. }, Value::Array(items)) => {
            !graph.is_byte(*element) && items.iter().all(|item| fits(*element, item))
        }
        (Kind::Map { key, value, .. }, Value::Map(entries)) => {
            entries.iter().all(|(entry_key, entry_value)| fits(*key, entry_key) && fits(*value, entry_value))
        }
        (Kind::Enum(_) | Kind::Union(_), Value::Enum(_) | Value::Case(..)) => {
            match (case_of(graph, ty.node, value), value) {
                (Ok((_, None)), Value::Enum(_)) => true,
                (Ok((_, Some((ty, data)))), Value::Case(..)) => fits(ty, data),
                _ => false,
            }
        }
        // Among these is a value with a schema of its own, which the rules may refuse.
        _ => false,
    }
}
