//! The empty vectors that a mapping's values are read into.

use arrow_schema::DataType;
use schemer_core::__internal::Vector;
use schemer_core::view::{TypeKind, TypeView};

use crate::hooks::Hook;
use crate::mapping::{Form, Mapping};

const TOO_WIDE: &str = "the integer does not fit 64 bits; name its column in `json_columns` to read it as text";

pub fn empty(mapping: &Mapping) -> Vector {
    let children = match &mapping.form {
        Form::Json(_) => return Vector::of_values(),
        Form::Unbounded => return Vector::of_words(TOO_WIDE),
        Form::Hook(Hook::Date) => return Vector::of_words(TOO_WIDE),
        Form::Hook(Hook::Decimal) => {
            let mut cases = parts(Hook::Decimal.schema().view());
            // The coefficient of the case `Int` needs all its 128 bits.
            cases[0].children[0] = Vector::new(Vec::new(), 1);
            cases
        }
        Form::Hook(hook) => parts(hook.schema().view()),
        Form::Bytes => vec![Vector::new(Vec::new(), 1)],
        Form::Union(cases) => cases
            .iter()
            .map(|(_, data)| data.map_or_else(Vector::default, |data| empty(&mapping.children[data])))
            .collect(),
        _ => mapping.children.iter().map(empty).collect(),
    };
    Vector::new(children, slot_size(mapping.field.data_type()))
}

/// A vector for each part of a hook's representation.
fn parts(ty: TypeView<'_>) -> Vec<Vector> {
    match ty.kind() {
        TypeKind::Custom { repr, .. } => parts(repr),
        _ => ty.children().map(part).collect(),
    }
}

fn part(ty: TypeView<'_>) -> Vector {
    match ty.kind() {
        TypeKind::Int(int) if int.fixed_bits().is_none() => Vector::of_words(TOO_WIDE),
        _ => Vector::new(parts(ty), 1),
    }
}

/// The bytes that each slot of an array takes, whether or not it is null.
fn slot_size(data_type: &DataType) -> usize {
    match data_type {
        DataType::Struct(fields) => {
            fields.iter().map(|field| slot_size(field.data_type())).fold(0, usize::saturating_add)
        }
        DataType::FixedSizeList(item, length) => slot_size(item.data_type()).saturating_mul(*length as usize),
        DataType::FixedSizeBinary(length) => *length as usize,
        DataType::Boolean => 1,
        // Any other type has an offset or a key.
        other => other.primitive_width().unwrap_or(size_of::<i32>()),
    }
}
