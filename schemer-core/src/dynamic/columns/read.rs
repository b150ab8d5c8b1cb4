//! Reading columns as the [`Value`]s of their own schema.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::{IntoIter, Vec};

use crate::dynamic::{check_keys, read_value};
use crate::limits::name_size;
use crate::schema::model::{Graph, IntType, Kind, Layout, Name, NodeId, Type};
use crate::wire::build::reserve;
use crate::wire::columns::ints::{Bounds, Counts, Ints, count_unpaid, read_flags, read_floats};
use crate::wire::columns::{
    Groups, child, count_cases, count_present, expect_parts, packing, read_lengths, strings, unknown_packing,
};
use crate::wire::{Place, Reader};
use crate::{Error, Result, Value};

pub fn read_dynamic(reader: &mut Reader<'_, '_>, place: Place, graph: &Graph, element: Type) -> Result<Value> {
    if graph.is_byte(element) {
        return read_groups(reader, place, &read_bytes).map(Value::Bytes);
    }
    let read: ReadColumn<'_, _> = &|reader, rows| read_values(reader, graph, element, rows);
    read_groups(reader, place, read).map(Value::Array)
}

/// Reads a column of so many rows.
pub type ReadColumn<'a, T> = &'a dyn Fn(&mut Reader<'_, '_>, usize) -> Result<Vec<T>>;

/// The elements of a whole array.
pub fn read_groups<T>(reader: &mut Reader<'_, '_>, place: Place, read: ReadColumn<'_, T>) -> Result<Vec<T>> {
    let mut items = Vec::new();
    Groups::open(reader, place)?.each(reader, &mut |reader, _, rows| {
        let mut group = read(reader, rows).map_err(Error::in_any_item)?;
        reserve(&mut items, group.len()).map(|()| items.append(&mut group))
    })?;
    Ok(items)
}

fn read_bytes(reader: &mut Reader<'_, '_>, rows: usize) -> Result<Vec<u8>> {
    let context = reader.context();
    if reader.peek()? == packing::ROWS {
        reader.byte()?;
        context.allocate(rows, 1)?;
        return reader.take(rows).map(<[u8]>::to_vec);
    }
    let bytes = Ints::read(reader, rows)?.into_lanes::<u8>(Bounds::number(0, 255), context)?;
    if let Cow::Borrowed(bytes) = bytes {
        context.allocate(bytes.len(), 1)?;
    }
    Ok(bytes.into_owned())
}

/// Reads the values of a whole column.
pub fn read_values(reader: &mut Reader<'_, '_>, graph: &Graph, ty: Type, rows: usize) -> Result<Vec<Value>> {
    if !ty.nullable {
        return read_content(reader, graph, ty.node, rows);
    }
    match read_nulls(reader, rows)? {
        (_, 0) => Ok(alloc::vec![Value::Null; rows]),
        (nulls, present) => read_content(reader, graph, ty.node, present).map(|values| spread(&nulls, values)),
    }
}

/// Reads which rows of a nullable column are null, and says how many are not.
#[inline(never)]
pub fn read_nulls<'de>(reader: &mut Reader<'_, 'de>, rows: usize) -> Result<(Cow<'de, [u8]>, usize)> {
    let nulls = read_flags(reader, rows)?;
    let present = count_present(&nulls);
    reader.context().allocate(rows - present, size_of::<Value>())?;
    Ok((nulls, present))
}

/// Puts the values that are not null back among the nulls.
#[inline(never)]
pub fn spread(nulls: &[u8], values: Vec<Value>) -> Vec<Value> {
    let mut values = values.into_iter();
    let value = |&null: &u8| match null {
        0 => values.next().unwrap_or_default(),
        _ => Value::Null,
    };
    nulls.iter().map(value).collect()
}

pub fn read_child(reader: &mut Reader<'_, '_>, graph: &Graph, ty: Type, rows: usize) -> Result<IntoIter<Value>> {
    reader.nested(|reader| child(reader, rows, |reader| read_values(reader, graph, ty, rows))).map(Vec::into_iter)
}

/// Reads the values that are not null.
pub fn read_content(reader: &mut Reader<'_, '_>, graph: &Graph, node: NodeId, rows: usize) -> Result<Vec<Value>> {
    reader.context().allocate(rows, size_of::<Value>())?;
    match graph.bare(node) {
        Kind::Object(_) => read_objects(reader, graph, node, rows),
        Kind::Array { element, layout } => read_arrays(reader, graph, *element, *layout, rows),
        Kind::Map { key, value, .. } => read_maps(reader, graph, (*key, *value), rows),
        Kind::Enum(_) | Kind::Union(_) => read_cases(reader, graph, node, rows),
        _ => read_leaves(reader, graph, node, rows),
    }
}

pub fn int_bounds(int: &IntType) -> Bounds {
    let (min, max) = int.range();
    let clamp = |bound: &crate::Int| bound.small().unwrap_or(if bound.is_negative() { i128::MIN } else { i128::MAX });
    Bounds::number(clamp(&min), clamp(&max))
}

#[inline(never)]
fn read_leaves(reader: &mut Reader<'_, '_>, graph: &Graph, node: NodeId, rows: usize) -> Result<Vec<Value>> {
    let (context, as_rows) = (reader.context(), reader.peek()? == packing::ROWS);
    Ok(match graph.bare(node) {
        Kind::Int(int) if !as_rows => {
            Ints::read(reader, rows)?.into_wide(int_bounds(int), context)?.map(Value::from).collect()
        }
        Kind::Bool => read_flags(reader, rows)?.iter().map(|&flag| Value::Bool(flag != 0)).collect(),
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
            (0..rows).map(|_| read_value(reader, graph, Type::plain(node), Place::Plain)).collect::<Result<_>>()?
        }
        _ => return Err(unknown_packing()),
    })
}

#[inline(never)]
fn read_objects(reader: &mut Reader<'_, '_>, graph: &Graph, node: NodeId, rows: usize) -> Result<Vec<Value>> {
    let fields = graph.bare(node).fields();
    if fields.is_empty() {
        count_unpaid(reader, rows, 0)?
    } else {
        expect_parts(reader)?
    }
    let names = fields.iter().map(|field| size_of::<Name>() + name_size(&field.names.name));
    reader.context().allocate(rows, names.sum())?;
    let mut columns = Vec::new();
    for field in fields {
        columns.push(read_child(reader, graph, field.ty, rows).map_err(|error| error.in_field(&field.names.name))?);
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

#[inline(never)]
fn read_arrays(
    reader: &mut Reader<'_, '_>,
    graph: &Graph,
    element: Type,
    layout: Layout,
    rows: usize,
) -> Result<Vec<Value>> {
    let (lengths, total) = read_lengths(reader, layout, rows)?;
    if graph.is_byte(element) {
        let bytes = reader.nested(|reader| child(reader, total, |reader| read_bytes(reader, total)));
        let items = bytes.map_err(Error::in_any_item)?.into_iter();
        return split(items, lengths, rows, |bytes| Ok(Value::Bytes(bytes)));
    }
    let items = read_child(reader, graph, element, total).map_err(Error::in_any_item)?;
    split(items, lengths, rows, |items| Ok(Value::Array(items)))
}

/// Deals `items` out among `rows` arrays or maps, evenly if there are no `lengths`.
#[inline(never)]
pub fn split<T>(
    mut items: impl ExactSizeIterator<Item = T>,
    lengths: Option<Counts<'_>>,
    rows: usize,
    build: impl Fn(Vec<T>) -> Result<Value>,
) -> Result<Vec<Value>> {
    let total = items.len();
    let mut take = |len: usize| build(items.by_ref().take(len).collect());
    match lengths {
        Some(lengths) => lengths.iter().map(take).collect(),
        None => (0..rows).map(|_| take(total / rows)).collect(),
    }
}

pub fn map_of(entries: Vec<(Value, Value)>) -> Result<Value> {
    check_keys(&entries).map(|()| Value::Map(entries))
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
    let values = read_child(reader, graph, value, total).map_err(Error::in_any_item)?;
    split(keys.zip(values), Some(lengths), rows, map_of)
}

#[inline(never)]
fn read_cases(reader: &mut Reader<'_, '_>, graph: &Graph, node: NodeId, rows: usize) -> Result<Vec<Value>> {
    let cases = graph.bare(node).cases();
    let positions = Counts::below(reader, rows, cases.len() as u64)?;
    let mut columns = BTreeMap::new();
    for (position, count) in count_cases(positions.iter(), cases.len()) {
        let name = &cases[position].names.name;
        reader.context().allocate(count, name_size(name))?;
        if let Some(ty) = graph.payload(&cases[position]) {
            let data = read_child(reader, graph, ty, count).map_err(|error| error.in_field(name))?;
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
