//! Pushing [`Value`]s into columns.

use crate::dynamic::write::check_map;
use crate::dynamic::{case_of, check_fields, elements_of, int_of, is_null_of, write_value, wrong_kind};
use crate::schema::model::{IntType, Kind, Layout, Name, NodeId, Type};
use crate::wire::columns::ColumnBuf;
use crate::wire::{Place, Writer};
use crate::{Result, Schema, Value};

pub fn write_dynamic(writer: &mut Writer<'_>, place: Place, element: &Schema, items: &[Value]) -> Result<()> {
    super::write(writer, place, items.len(), element, &mut |rows, column, writer| {
        items[rows].iter().try_for_each(|item| push(writer, element, element.root(), item, column))
    })
}

pub fn push(writer: &mut Writer<'_>, schema: &Schema, ty: Type, value: &Value, column: &mut ColumnBuf) -> Result<()> {
    let kind = schema.graph().bare(ty.node);
    if ty.nullable {
        let is_null = is_null_of(kind, value);
        column.nulls.push(is_null.into());
        if is_null {
            return Ok(());
        }
    }
    match (kind, value.untyped()) {
        (Kind::Array { .. }, value) => push_array(writer, schema, kind, value, column),
        (Kind::Map { key, value, .. }, Value::Map(entries)) => {
            push_map(writer, schema, [*key, *value], entries, column)
        }
        (Kind::Object(_), Value::Object(values)) => push_object(writer, schema, kind, values, column),
        (Kind::Enum(_) | Kind::Union(_), value) => push_case(writer, schema, ty.node, value, column),
        _ => push_leaf(writer, schema, ty.node, value, column),
    }
}

#[inline(never)]
fn push_leaf(
    writer: &mut Writer<'_>,
    schema: &Schema,
    node: NodeId,
    value: &Value,
    column: &mut ColumnBuf,
) -> Result<()> {
    match (schema.graph().bare(node), value.untyped()) {
        (kind @ Kind::Int(int @ IntType { bits: None | Some(..=128), .. }), _) => {
            let mut bytes = [0; 16];
            int_of(int, kind, value)?.write_le_bytes(&mut bytes);
            match int.bits {
                Some(8) => column.u8s.push(bytes[0] ^ u8::from(int.signed) << 7),
                _ => column.u128s.push(u128::from_le_bytes(bytes) ^ u128::from(int.signed) << 127),
            }
        }
        (Kind::Float { bits: 32 }, Value::F32(float)) => column.u32s.push(float.to_bits()),
        (Kind::Float { bits: 64 }, Value::F64(float)) => column.u64s.push(float.to_bits()),
        (Kind::Bool, Value::Bool(value)) => column.u8s.push((*value).into()),
        (Kind::String { length }, Value::String(text)) => column.push_texts(core::iter::once(&**text), *length)?,
        // What is left either stays in row form or is of the wrong kind, which this reports too.
        _ => column
            .push_rows(writer, &mut |writer| write_value(writer, schema, Type::plain(node), value, Place::Plain))?,
    }
    Ok(())
}

#[inline(never)]
fn push_array(
    writer: &mut Writer<'_>,
    schema: &Schema,
    kind: &Kind,
    value: &Value,
    column: &mut ColumnBuf,
) -> Result<()> {
    let &Kind::Array { element, layout } = kind else {
        return Err(wrong_kind(value, kind));
    };
    let items = elements_of(kind, value)?;
    let len = items.len();
    let holds_bytes = schema.graph().is_byte(element);
    match layout {
        Layout::Fixed(_) => writer.account().allocate(len, if holds_bytes { 1 } else { size_of::<Value>() })?,
        // These bytes are stored whole, and so count with the bytes written.
        _ => drop(column.push_lengths(
            core::iter::once(len),
            if holds_bytes { 0 } else { size_of::<Value>() },
            writer,
        )?),
    }
    writer.enter()?;
    let column = &mut column.children(1)[0];
    for (index, item) in items.iter().enumerate() {
        push(writer, schema, element, item, column).map_err(|error| error.in_item(index))?;
    }
    writer.leave();
    Ok(())
}

#[inline(never)]
fn push_map(
    writer: &mut Writer<'_>,
    schema: &Schema,
    types: [Type; 2],
    entries: &[(Value, Value)],
    column: &mut ColumnBuf,
) -> Result<()> {
    check_map(entries, writer)?;
    column.push_lengths(core::iter::once(entries.len()), size_of::<(Value, Value)>(), writer)?;
    writer.enter()?;
    for (index, (key, value)) in entries.iter().enumerate() {
        for ((ty, side), column) in types.into_iter().zip([key, value]).zip(column.children(2)) {
            push(writer, schema, ty, side, column).map_err(|error| error.in_item(index))?;
        }
    }
    writer.leave();
    Ok(())
}

#[inline(never)]
fn push_object(
    writer: &mut Writer<'_>,
    schema: &Schema,
    kind: &Kind,
    values: &[(Name, Value)],
    column: &mut ColumnBuf,
) -> Result<()> {
    check_fields(kind.fields(), values)?;
    writer.account().allocate(values.len(), size_of::<(Name, Value)>())?;
    writer.enter()?;
    for ((field, (name, value)), column) in kind.fields().iter().zip(values).zip(column.children(values.len())) {
        writer.account().use_name(name);
        push(writer, schema, field.ty, value, column).map_err(|error| error.in_field(name))?;
    }
    writer.leave();
    Ok(())
}

#[inline(never)]
fn push_case(
    writer: &mut Writer<'_>,
    schema: &Schema,
    node: NodeId,
    value: &Value,
    column: &mut ColumnBuf,
) -> Result<()> {
    let cases = schema.graph().bare(node).cases();
    let (position, data) = case_of(schema.graph(), node, value)?;
    column.push_positions(core::iter::once(position), cases.len());
    writer.account().use_name(&cases[position].names.name);
    let Some((ty, data)) = data else {
        return Ok(());
    };
    writer.account().allocate(1, size_of::<Value>())?;
    writer.enter()?;
    push(writer, schema, ty, data, column.case(position))
        .map_err(|error| error.in_field(&cases[position].names.name))?;
    writer.leave();
    Ok(())
}
