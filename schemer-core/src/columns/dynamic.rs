//! Columns of [`Value`]s.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::ints::{Bounds, Counts, Ints, count_unpaid, read_flags, read_floats};
use super::{
    ColumnBuf, Groups, child, count_cases, expect_parts, malformed, packing, strings,
    unknown_packing,
};
use crate::codec::input::reserve;
use crate::dynamic::{
    Walk, case_of, check_fields, check_keys, elements_of, int_of, read_value, write_value,
    wrong_kind,
};
use crate::schema::model::{Graph, IntType, Kind, Layout, Name, NodeId, Type};
use crate::wire::{Place, Reader, Writer};
use crate::{Error, Result, Schema, Value};

pub fn write_dynamic(
    writer: &mut Writer<'_>,
    place: Place,
    element: &Schema,
    items: &[Value],
) -> Result<()> {
    super::write(
        writer,
        place,
        items.len(),
        element,
        &mut |rows, column, writer| {
            items[rows]
                .iter()
                .try_for_each(|item| push(writer, element, element.root(), item, column))
        },
    )
}

pub(super) fn push(
    writer: &mut Writer<'_>,
    schema: &Schema,
    ty: Type,
    value: &Value,
    column: &mut ColumnBuf,
) -> Result<()> {
    let kind = schema.graph().bare(ty.node);
    if ty.nullable {
        column.nulls.push(value.is_null().into());
        if value.is_null() {
            return Ok(());
        }
    }
    match (kind, value.untyped()) {
        (Kind::Array { .. }, value) => push_array(writer, schema, kind, value, column),
        (Kind::Map { key, value, .. }, Value::Map(entries)) => {
            push_map(writer, schema, [*key, *value], entries, column)
        }
        (Kind::Object(_), Value::Object(values)) => {
            push_object(writer, schema, kind, values, column)
        }
        (Kind::Enum(_) | Kind::Union(_), value) => {
            push_case(writer, schema, ty.node, value, column)
        }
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
        (
            kind @ Kind::Int(
                int @ IntType {
                    bits: None | Some(..=128),
                    ..
                },
            ),
            _,
        ) => {
            let mut bytes = [0; 16];
            int_of(int, kind, value)?.write_le_bytes(&mut bytes);
            match int.bits {
                Some(8) => column.u8s.push(bytes[0] ^ u8::from(int.signed) << 7),
                _ => column
                    .u128s
                    .push(u128::from_le_bytes(bytes) ^ u128::from(int.signed) << 127),
            }
        }
        (Kind::Float { bits: 32 }, Value::F32(float)) => column.u32s.push(float.to_bits()),
        (Kind::Float { bits: 64 }, Value::F64(float)) => column.u64s.push(float.to_bits()),
        (Kind::Bool, Value::Bool(value)) => column.u8s.push((*value).into()),
        (Kind::String { length }, Value::String(text)) => {
            column.push_texts(core::iter::once(&**text), *length)?
        }
        // What is left either stays in row form or is of the wrong kind, which this reports too.
        _ => column.push_rows(writer, &mut |writer| {
            write_value(writer, schema, Type::plain(node), value, Place::Plain)
        })?,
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
    let item_size = if schema.graph().is_byte(element) {
        0
    } else {
        size_of::<Value>()
    };
    match layout {
        Layout::Fixed(_) => writer.account().allocate(items.len(), item_size)?,
        _ => column.push_lengths(core::iter::once(items.len()), item_size, writer)?,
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
    let walk = Walk::new(writer.account().options.limits());
    entries.iter().try_for_each(|(key, _)| walk.check(key))?;
    check_keys(entries)?;
    column.push_lengths(
        core::iter::once(entries.len()),
        size_of::<(Value, Value)>(),
        writer,
    )?;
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
    writer
        .account()
        .allocate(values.len(), size_of::<(Name, Value)>())?;
    writer.enter()?;
    for ((field, (name, value)), column) in kind
        .fields()
        .iter()
        .zip(values)
        .zip(column.children(values.len()))
    {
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

pub fn read_dynamic(
    reader: &mut Reader<'_, '_>,
    place: Place,
    graph: &Graph,
    element: Type,
) -> Result<Value> {
    let mut items = Vec::new();
    Groups::open(reader, place)?.each(reader, &mut |reader, _, rows| {
        let mut group = read_values(reader, graph, element, rows).map_err(Error::in_any_item)?;
        reserve(&mut items, group.len()).map(|()| items.append(&mut group))
    })?;
    array(graph, element, items.into_iter())
}

fn array(graph: &Graph, element: Type, items: impl Iterator<Item = Value>) -> Result<Value> {
    if graph.is_byte(element) {
        Value::from_bytes(items.map(Ok))
    } else {
        Ok(Value::Array(items.collect()))
    }
}

/// Reads the values of a whole column.
pub(super) fn read_values(
    reader: &mut Reader<'_, '_>,
    graph: &Graph,
    ty: Type,
    rows: usize,
) -> Result<Vec<Value>> {
    if !ty.nullable {
        return read_content(reader, graph, ty.node, rows);
    }
    let nulls = read_flags(reader, rows)?;
    let present = count_present(&nulls);
    reader
        .context()
        .allocate(rows - present, size_of::<Value>())?;
    let mut values = if present == 0 {
        Vec::new()
    } else {
        read_content(reader, graph, ty.node, present)?
    }
    .into_iter();
    Ok(nulls
        .iter()
        .map(|&null| {
            if null == 0 {
                values.next().unwrap_or_default()
            } else {
                Value::Null
            }
        })
        .collect())
}

pub(super) fn count_present(nulls: &[u8]) -> usize {
    nulls.len() - nulls.iter().map(|&null| usize::from(null)).sum::<usize>()
}

fn read_child(
    reader: &mut Reader<'_, '_>,
    graph: &Graph,
    ty: Type,
    rows: usize,
) -> Result<alloc::vec::IntoIter<Value>> {
    reader
        .nested(|reader| child(reader, rows, |reader| read_values(reader, graph, ty, rows)))
        .map(Vec::into_iter)
}

/// Reads the values that are not null.
pub(super) fn read_content(
    reader: &mut Reader<'_, '_>,
    graph: &Graph,
    node: NodeId,
    rows: usize,
) -> Result<Vec<Value>> {
    reader.context().allocate(rows, size_of::<Value>())?;
    match graph.bare(node) {
        Kind::Object(_) => read_objects(reader, graph, node, rows),
        Kind::Array { element, layout } => read_arrays(reader, graph, *element, *layout, rows),
        Kind::Map { key, value, .. } => read_maps(reader, graph, (*key, *value), rows),
        Kind::Enum(_) | Kind::Union(_) => read_cases(reader, graph, node, rows),
        _ => read_leaves(reader, graph, node, rows),
    }
}

pub(super) fn int_bounds(int: &IntType) -> Bounds {
    let (min, max) = int.range();
    let clamp = |bound: &crate::Int| {
        bound.small().unwrap_or(if bound.is_negative() {
            i128::MIN
        } else {
            i128::MAX
        })
    };
    Bounds::number(clamp(&min), clamp(&max))
}

#[inline(never)]
fn read_leaves(
    reader: &mut Reader<'_, '_>,
    graph: &Graph,
    node: NodeId,
    rows: usize,
) -> Result<Vec<Value>> {
    let (context, as_rows) = (reader.context(), reader.peek()? == packing::ROWS);
    Ok(match graph.bare(node) {
        Kind::Int(int) if !as_rows => Ints::read(reader, rows)?
            .into_wide(int_bounds(int), context)?
            .map(Value::from)
            .collect(),
        Kind::Bool => read_flags(reader, rows)?
            .iter()
            .map(|&flag| Value::Bool(flag != 0))
            .collect(),
        Kind::Float { bits: 32 } => read_floats::<u32>(reader, rows)?
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f32::from_le_bytes(bytes).into())
            .collect(),
        Kind::Float { .. } => read_floats::<u64>(reader, rows)?
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f64::from_le_bytes(bytes).into())
            .collect(),
        Kind::String { length } => {
            let texts = strings::read(reader, rows, [*length, None])?;
            texts
                .iter()
                .map(|text| context.budget.allocate(text.len(), 1).map(|()| text.into()))
                .collect::<Result<_>>()?
        }
        _ if as_rows => {
            reader.byte()?;
            (0..rows)
                .map(|_| read_value(reader, graph, Type::plain(node), Place::Plain))
                .collect::<Result<_>>()?
        }
        _ => return Err(unknown_packing()),
    })
}

#[inline(never)]
fn read_objects(
    reader: &mut Reader<'_, '_>,
    graph: &Graph,
    node: NodeId,
    rows: usize,
) -> Result<Vec<Value>> {
    let fields = graph.bare(node).fields();
    if fields.is_empty() {
        count_unpaid(reader, rows, 0)?
    } else {
        expect_parts(reader)?
    }
    reader
        .context()
        .allocate(rows, fields.len() * size_of::<Name>())?;
    let mut columns = Vec::new();
    for field in fields {
        columns.push(
            read_child(reader, graph, field.ty, rows)
                .map_err(|error| error.in_field(&field.names.name))?,
        );
    }
    let mut object = || {
        fields
            .iter()
            .zip(&mut columns)
            .map(|(field, column)| (field.names.name.clone(), column.next().unwrap_or_default()))
            .collect()
    };
    Ok((0..rows).map(|_| Value::Object(object())).collect())
}

/// Reads what opens a column of arrays: their lengths unless they are fixed, and the sum of them.
pub(super) fn read_lengths<'de>(
    reader: &mut Reader<'_, 'de>,
    layout: Layout,
    rows: usize,
) -> Result<(Option<Counts<'de>>, usize)> {
    match layout {
        Layout::Fixed(0) => count_unpaid(reader, rows, 0).map(|()| (None, 0)),
        Layout::Fixed(length) => {
            expect_parts(reader)?;
            Ok((
                None,
                rows.checked_mul(length)
                    .ok_or_else(|| malformed("the lengths in a column add up to too much"))?,
            ))
        }
        _ => Counts::lengths(reader, rows).map(|(lengths, total)| (Some(lengths), total)),
    }
}

#[inline(never)]
fn read_arrays(
    reader: &mut Reader<'_, '_>,
    graph: &Graph,
    element: Type,
    layout: Layout,
    rows: usize,
) -> Result<Vec<Value>> {
    let (lengths, total) = read_lengths(reader, layout, rows)?;
    let mut items = read_child(reader, graph, element, total).map_err(Error::in_any_item)?;
    let mut take = |len: usize| array(graph, element, items.by_ref().take(len));
    match lengths {
        Some(lengths) => lengths.iter().map(take).collect(),
        None => (0..rows).map(|_| take(total / rows)).collect(),
    }
}

#[inline(never)]
fn read_maps(
    reader: &mut Reader<'_, '_>,
    graph: &Graph,
    (key, value): (Type, Type),
    rows: usize,
) -> Result<Vec<Value>> {
    let (lengths, total) = Counts::lengths(reader, rows)?;
    let keys = read_child(reader, graph, key, total).map_err(Error::in_any_item)?;
    let mut entries =
        keys.zip(read_child(reader, graph, value, total).map_err(Error::in_any_item)?);
    let map = |len: usize| {
        let entries: Vec<_> = entries.by_ref().take(len).collect();
        check_keys(&entries).map(|()| Value::Map(entries))
    };
    lengths.iter().map(map).collect()
}

#[inline(never)]
fn read_cases(
    reader: &mut Reader<'_, '_>,
    graph: &Graph,
    node: NodeId,
    rows: usize,
) -> Result<Vec<Value>> {
    let cases = graph.bare(node).cases();
    let positions = Counts::below(reader, rows, cases.len() as u64)?;
    let mut columns = alloc::collections::BTreeMap::new();
    for (position, count) in count_cases(positions.iter(), cases.len()) {
        if let Some(ty) = graph.payload(&cases[position]) {
            let data = read_child(reader, graph, ty, count)
                .map_err(|error| error.in_field(&cases[position].names.name))?;
            columns.insert(position, data);
        }
    }
    let case = |position: usize| {
        let name = cases[position].names.name.clone();
        match columns.get_mut(&position).and_then(Iterator::next) {
            Some(data) => Value::Case(name, Box::new(data)),
            None => Value::Enum(name),
        }
    };
    Ok(positions.iter().map(case).collect())
}
