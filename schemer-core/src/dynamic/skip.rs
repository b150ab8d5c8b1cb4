//! Moving past a value without building it. Only a variant or a schema allocates.

use super::read_variant_schema;
use crate::schema::model::{Graph, IntType, Kind, Layout, NodeId, Type};
use crate::wire::{Place, Reader, Runs, Shape};
use crate::{Result, Schema};

pub fn skip(reader: &mut Reader<'_, '_>, graph: &Graph, ty: Type, mut place: Place) -> Result<()> {
    let kind = graph.bare(ty.node);
    if ty.nullable {
        place = reader.null_marker(place, kind.null_form())?;
    }
    match kind {
        _ if place == Place::Null => Ok(()),
        Kind::Int(IntType { bits: None, .. }) => reader.varint(place).map(drop),
        Kind::Int(IntType { bits: Some(bits), .. }) | Kind::Float { bits } | Kind::Complex { bits } => {
            reader.skip(usize::from(bits / 8))
        }
        Kind::Bool => reader.boolean(place).map(drop),
        Kind::String { length } => {
            let len = reader.text_len(place, *length)?;
            reader.skip(len)
        }
        Kind::Array { layout: Layout::Columns, .. } => crate::wire::columns::groups::skip(reader, place),
        Kind::Array { element, layout } => skip_array(reader, graph, *element, *layout, place),
        Kind::Map { key, value, blocks } => skip_map(reader, graph, (*key, *value), Layout::of_map(*blocks), place),
        Kind::Object(_) => skip_object(reader, graph, ty.node),
        Kind::Enum(choice) | Kind::Union(choice) => {
            let case = &choice.cases[reader.position(place, choice.cases.len())?];
            let Some(ty) = graph.payload(case) else {
                return Ok(());
            };
            reader
                .nested(|reader| skip(reader, graph, ty, Place::Alone))
                .map_err(|error| error.in_field(&case.names.name))
        }
        _ => skip_self_described(reader, kind),
    }
}

#[inline(never)]
fn skip_self_described(reader: &mut Reader<'_, '_>, kind: &Kind) -> Result<()> {
    let budget = &reader.context().budget;
    if matches!(kind, Kind::Schema) {
        return budget.scratch(|| Schema::read(reader)).map(drop);
    }
    let (Some(schema), _held) = budget.scratch(|| read_variant_schema(reader))? else {
        return Ok(());
    };
    reader.nested(|reader| skip(reader, schema.graph(), schema.root(), Place::Alone))
}

#[inline(never)]
fn skip_array(reader: &mut Reader<'_, '_>, graph: &Graph, element: Type, layout: Layout, place: Place) -> Result<()> {
    reader.context().check_stack()?;
    let shape = graph.shape(element);
    let constant_len = match graph.bare(element.node) {
        Kind::Bool => true,
        Kind::Int(IntType { bits: Some(_), .. }) | Kind::Float { .. } | Kind::Complex { .. } => !element.nullable,
        _ => false,
    };
    let mut runs = Runs::open(reader, place, layout, shape)?;
    while let Some(count) = runs.next(reader)? {
        if runs.jump(reader)? {
            continue;
        }
        if constant_len {
            reader.skip(shape.array_len(count))?;
        } else {
            runs.each(reader, |reader, place| skip(reader, graph, element, place))?;
        }
    }
    Ok(())
}

#[inline(never)]
fn skip_map(
    reader: &mut Reader<'_, '_>,
    graph: &Graph,
    (key, value): (Type, Type),
    layout: Layout,
    place: Place,
) -> Result<()> {
    reader.context().check_stack()?;
    let mut runs = Runs::open(reader, place, layout, Shape::entry(graph.shape(key), graph.shape(value)))?;
    while runs.next(reader)?.is_some() {
        if !runs.jump(reader)? {
            runs.each(reader, |reader, _| {
                [key, value].into_iter().try_for_each(|ty| skip(reader, graph, ty, Place::Alone))
            })?;
        }
    }
    Ok(())
}

#[inline(never)]
fn skip_object(reader: &mut Reader<'_, '_>, graph: &Graph, node: NodeId) -> Result<()> {
    reader.context().check_stack()?;
    let bits = reader.open_object(graph.object_shape(node))?;
    let mut next_bit = 0;
    for field in graph.bare(node).fields() {
        let shape = graph.shape(field.ty);
        skip(reader, graph, field.ty, bits.place(shape, next_bit))
            .map_err(|error| error.in_field(&field.names.name))?;
        next_bit += shape.bit_count();
    }
    reader.leave();
    Ok(())
}
