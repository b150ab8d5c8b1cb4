//! Decoding into a [`Value`].

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::read_variant;
use crate::schema::model::{Graph, IntType, Kind, Layout, Name, NodeId, Type};
use crate::wire::build::reserve;
use crate::wire::number::{Number, does_not_fit};
use crate::wire::{Place, Reader, Runs, Shape, strip_padding, varint};
use crate::{Error, ErrorKind, Int, Result, Schema, Value};

// Each kind has a function of its own, which keeps the frames of the recursion small.
pub fn read_value(reader: &mut Reader<'_, '_>, graph: &Graph, ty: Type, mut place: Place) -> Result<Value> {
    let kind = graph.bare(ty.node);
    if ty.nullable {
        place = reader.null_marker(place, kind.null_form())?;
    }
    match kind {
        _ if place == Place::Null => Ok(Value::Null),
        Kind::Array { element, layout } => read_array(reader, graph, *element, *layout, place),
        Kind::Map { key, value, blocks } => read_map(reader, graph, (*key, *value), Layout::of_map(*blocks), place),
        Kind::Object(_) => read_object(reader, graph, ty.node),
        Kind::Enum(_) | Kind::Union(_) => read_case(reader, graph, kind, place),
        Kind::Variant => read_variant(reader),
        _ => read_leaf(reader, kind, place),
    }
}

#[inline(never)]
fn read_leaf(reader: &mut Reader<'_, '_>, kind: &Kind, place: Place) -> Result<Value> {
    fn number<N: Number>(reader: &mut Reader<'_, '_>) -> Result<Value> {
        Ok(N::from_bytes(reader.array()?).into())
    }
    match kind {
        Kind::Int(int) => read_int(reader, int, place).map(Value::Int),
        Kind::Float { bits: 32 } => number::<f32>(reader),
        Kind::Float { .. } => number::<f64>(reader),
        Kind::Complex { bits: 64 } => number::<crate::Complex<f32>>(reader),
        Kind::Complex { .. } => number::<crate::Complex<f64>>(reader),
        Kind::Bool => reader.boolean(place).map(Value::Bool),
        Kind::String { length } => {
            let (len, context) = (reader.text_len(place, *length)?, reader.context());
            let text = reader.text(len)?;
            context.budget.allocate(len, 1)?;
            Ok(strip_padding(text, *length).into())
        }
        _ => Schema::read(reader).map(Value::Schema),
    }
}

fn read_int(reader: &mut Reader<'_, '_>, int: &IntType, place: Place) -> Result<Int> {
    if let Some(bits) = int.bits {
        return Ok(Int::from_le_bytes(reader.take(usize::from(bits / 8))?, int.signed));
    }
    let (offset, stored) = (reader.offset(), reader.varint(place)?);
    let value = if int.signed { varint::unzigzag(stored).into() } else { stored.into() };
    if int.holds(&value) { Ok(value) } else { Err(does_not_fit("the range of its type").at(offset)) }
}

#[inline(never)]
fn read_array(
    reader: &mut Reader<'_, '_>,
    graph: &Graph,
    element: Type,
    layout: Layout,
    place: Place,
) -> Result<Value> {
    if layout == Layout::Columns {
        return super::columns::read::read_dynamic(reader, place, graph, element);
    }
    let runs = Runs::open(reader, place, layout, graph.shape(element))?;
    if graph.is_byte(element) {
        return read_bytes(reader, runs);
    }
    read_items(reader, runs, |reader, place| read_value(reader, graph, element, place)).map(Value::Array)
}

/// The elements of an array in a row layout.
#[inline]
pub fn read_items(
    reader: &mut Reader<'_, '_>,
    mut runs: Runs,
    read: impl Fn(&mut Reader<'_, '_>, Place) -> Result<Value>,
) -> Result<Vec<Value>> {
    let mut items = Vec::new();
    while let Some(count) = runs.next(reader)? {
        reader.context().allocate(count, size_of::<Value>())?;
        reserve(&mut items, count)?;
        runs.each(reader, |reader, place| read(reader, place).map(|item| items.push(item)))?;
    }
    Ok(items)
}

#[inline(never)]
fn read_bytes(reader: &mut Reader<'_, '_>, mut runs: Runs) -> Result<Value> {
    let mut bytes = Vec::new();
    while let Some(count) = runs.next(reader)? {
        reader.context().allocate(count, 1)?;
        reserve(&mut bytes, count)?;
        bytes.extend_from_slice(reader.take(count)?);
    }
    Ok(Value::Bytes(bytes))
}

#[inline(never)]
fn read_map(
    reader: &mut Reader<'_, '_>,
    graph: &Graph,
    (key, value): (Type, Type),
    layout: Layout,
    place: Place,
) -> Result<Value> {
    let shape = Shape::entry(graph.shape(key), graph.shape(value));
    let runs = Runs::open(reader, place, layout, shape)?;
    read_entries(reader, runs, [key, value], |reader, ty| read_value(reader, graph, ty, Place::Alone))
}

/// A map, whose keys and values `read` tells apart by `sides`.
#[inline]
pub fn read_entries<S: Copy>(
    reader: &mut Reader<'_, '_>,
    mut runs: Runs,
    sides: [S; 2],
    read: impl Fn(&mut Reader<'_, '_>, S) -> Result<Value>,
) -> Result<Value> {
    let (mut entries, mut offsets) = (Vec::new(), Vec::new());
    while let Some(count) = runs.next(reader)? {
        reader.context().allocate(count, size_of::<(Value, Value)>())?;
        reserve(&mut entries, count)?;
        runs.each(reader, |reader, _| {
            offsets.push(reader.offset());
            let key = read(reader, sides[0])?;
            read(reader, sides[1]).map(|value| entries.push((key, value)))
        })?;
    }
    match first_repeat(&entries) {
        Some(index) => Err(Error::from(ErrorKind::DuplicateKey).in_item(index).at(offsets[index])),
        None => Ok(Value::Map(entries)),
    }
}

/// The first entry whose key an earlier one has.
fn first_repeat(entries: &[(Value, Value)]) -> Option<usize> {
    if entries.is_sorted_by(|a, b| a.0 < b.0) {
        return None;
    }
    let mut order: Vec<usize> = (0..entries.len()).collect();
    order.sort_by_key(|&index| &entries[index].0);
    order.windows(2).filter(|pair| entries[pair[0]].0 == entries[pair[1]].0).map(|pair| pair[1]).min()
}

pub fn check_keys(entries: &[(Value, Value)]) -> Result<()> {
    first_repeat(entries).map_or(Ok(()), |index| Err(Error::from(ErrorKind::DuplicateKey).in_item(index)))
}

#[inline(never)]
fn read_object(reader: &mut Reader<'_, '_>, graph: &Graph, node: NodeId) -> Result<Value> {
    let fields = graph.bare(node).fields();
    let bits = reader.open_object(graph.object_shape(node))?;
    reader.context().allocate(fields.len(), size_of::<(Name, Value)>())?;
    let (mut values, mut next_bit) = (Vec::with_capacity(fields.len()), 0);
    for field in fields {
        let (name, shape) = (&field.names.name, graph.shape(field.ty));
        reader.context().budget.use_name(name)?;
        let value = read_value(reader, graph, field.ty, bits.place(shape, next_bit));
        values.push((name.clone(), value.map_err(|error| error.in_field(name))?));
        next_bit += shape.bit_count();
    }
    reader.leave();
    Ok(Value::Object(values))
}

#[inline(never)]
fn read_case(reader: &mut Reader<'_, '_>, graph: &Graph, kind: &Kind, place: Place) -> Result<Value> {
    let case = &kind.cases()[reader.position(place, kind.cases().len())?];
    let name = case.names.name.clone();
    reader.context().budget.use_name(&name)?;
    let Some(ty) = graph.payload(case) else {
        return Ok(Value::Enum(name));
    };
    let data = reader.nested(|reader| {
        reader.context().allocate(1, size_of::<Value>())?;
        read_value(reader, graph, ty, Place::Alone)
    });
    let data = data.map_err(|error| error.in_field(&name))?;
    Ok(Value::Case(name, Box::new(data)))
}
