//! Encoding a [`Value`] that has just the form its schema decodes to. Resolution brings others to it.

use alloc::borrow::Cow;
use alloc::format;
use alloc::vec::Vec;

use super::{Walk, is_null_of, write_schema_value, write_variant};
use crate::schema::model::{FieldNode, Graph, IntType, Kind, Layout, Name, NodeId, Type};
use crate::value::keys::check_keys;
use crate::value::unknown::{no_place_for, no_such_case};
use crate::wire::number::{Number, does_not_fit};
use crate::wire::{BitWriter, ItemWriter, Place, Shape, Writer, varint};
use crate::{Error, ErrorKind, Int, Limits, Options, Result, Schema, Value};

#[cold]
pub fn wrong_kind(value: &Value, kind: &Kind) -> Error {
    match value.untyped() {
        Value::Null => ErrorKind::UnexpectedNull.into(),
        value => Error::new(ErrorKind::Incompatible, format!("{} cannot be written as {}", value.noun(), kind.noun())),
    }
}

pub fn write_value(writer: &mut Writer<'_>, schema: &Schema, ty: Type, value: &Value, mut place: Place) -> Result<()> {
    let kind = schema.graph().bare(ty.node);
    if ty.nullable {
        let is_null = is_null_of(kind, value);
        place = writer.null_marker(place, kind.null_form(), is_null)?;
        if is_null {
            return Ok(());
        }
    }
    match (kind, value.untyped()) {
        (Kind::Variant, _) => write_variant(writer, value),
        (Kind::Array { .. }, value) => write_array(writer, schema, kind, value, place),
        (Kind::Map { key, value, blocks }, Value::Map(entries)) => write_map(
            writer,
            &EntryWriter { schema, key: *key, value: *value },
            entries,
            Layout::of_map(*blocks),
            place,
        ),
        (Kind::Object(_), Value::Object(values)) => write_object(writer, schema, ty.node, values),
        (Kind::Enum(_) | Kind::Union(_), value) => write_case(writer, schema, ty.node, value, place),
        (_, value) => write_leaf(writer, kind, value, place),
    }
}

/// The row form of a value that has been read within `limits`, for [`Reader::over_copy`](crate::wire::Reader::over_copy).
pub fn copy_of(schema: &Schema, ty: Type, value: &Value, limits: &Limits) -> Result<Vec<u8>> {
    let options = Options::new().with_limits(limits.for_copies());
    let mut bytes = Vec::new();
    Writer::run(Some(&mut bytes), &options, |writer| write_value(writer, schema, ty, value, Place::Alone))?;
    Ok(bytes)
}

#[inline(never)]
fn write_leaf(writer: &mut Writer<'_>, kind: &Kind, value: &Value, place: Place) -> Result<()> {
    match (kind, value) {
        (Kind::Int(int), _) => write_int(writer, int, int_of(int, kind, value)?, place),
        (Kind::Float { bits: 32 }, Value::F32(number)) => writer.fixed(number.to_bytes()),
        (Kind::Float { bits: 64 }, Value::F64(number)) => writer.fixed(number.to_bytes()),
        (Kind::Complex { bits: 64 }, Value::ComplexF32(number)) => writer.fixed(number.to_bytes()),
        (Kind::Complex { bits: 128 }, Value::ComplexF64(number)) => writer.fixed(number.to_bytes()),
        (Kind::Bool, Value::Bool(value)) => writer.boolean(place, *value),
        (Kind::String { length }, Value::String(text)) => writer.text(place, text, *length),
        (Kind::Schema, Value::Schema(schema)) => write_schema_value(writer, schema, place),
        _ => Err(wrong_kind(value, kind)),
    }
}

/// The integer in `value`, if `int` holds it.
pub fn int_of<'a>(int: &IntType, kind: &Kind, value: &'a Value) -> Result<&'a Int> {
    match value.untyped() {
        Value::Int(number) if int.holds(number) => Ok(number),
        Value::Int(_) => Err(does_not_fit("the range of its type")),
        _ => Err(wrong_kind(value, kind)),
    }
}

pub fn write_int(writer: &mut Writer<'_>, int: &IntType, value: &Int, place: Place) -> Result<()> {
    if let Some(bits) = int.bits {
        let bytes = &mut [0; 128][..usize::from(bits / 8)];
        value.write_le_bytes(bytes);
        return writer.bytes(bytes);
    }
    let stored = if int.signed { varint::zigzag(value.try_into()?) } else { value.try_into()? };
    writer.varint(place, stored, 128)
}

fn bits(graph: &Graph, ty: Type, value: &Value) -> Place {
    Place::from_bits(
        ty.nullable && is_null_of(graph.bare(ty.node), value),
        matches!(value.untyped(), Value::Bool(true)),
    )
}

struct ElementWriter<'a> {
    schema: &'a Schema,
    element: Type,
}

impl ItemWriter<&Value> for ElementWriter<'_> {
    fn shape(&self) -> Shape {
        self.schema.graph().shape(self.element)
    }

    fn bits(&self, item: &Value) -> Result<Place> {
        Ok(bits(self.schema.graph(), self.element, item))
    }

    fn write(&self, item: &Value, writer: &mut Writer<'_>) -> Result<()> {
        write_value(writer, self.schema, self.element, item, Place::Packed)
    }
}

/// The elements of a value that is to be written as the array `kind`.
pub fn elements_of<'a>(kind: &Kind, value: &'a Value) -> Result<Cow<'a, [Value]>> {
    let items = match value.untyped() {
        Value::Array(items) => Cow::Borrowed(&items[..]),
        Value::Bytes(bytes) => bytes.iter().map(|&byte| Value::from(byte)).collect(),
        _ => return Err(wrong_kind(value, kind)),
    };
    match kind {
        Kind::Array { layout, .. } => layout.check_len(items.len()).map(|()| items),
        _ => Ok(items),
    }
}

#[inline(never)]
fn write_array(writer: &mut Writer<'_>, schema: &Schema, kind: &Kind, value: &Value, place: Place) -> Result<()> {
    let &Kind::Array { element, layout } = kind else {
        return Err(wrong_kind(value, kind));
    };
    if let (Value::Bytes(bytes), Layout::Counted | Layout::Fixed(_), true) =
        (value, layout, schema.graph().is_byte(element))
    {
        layout.check_len(bytes.len())?;
        writer.open_items(place, layout, Shape::BYTE, bytes.len())?;
        writer.leave();
        return writer.bytes(bytes);
    }
    let items = elements_of(kind, value)?;
    let item_size = if schema.graph().is_byte(element) { 1 } else { size_of::<Value>() };
    writer.account().allocate(items.len(), item_size)?;
    if layout == Layout::Columns {
        return super::columns::push::write_dynamic(writer, place, &schema.part(element), &items);
    }
    writer.items(place, layout, items.iter(), &ElementWriter { schema, element })
}

struct EntryWriter<'a> {
    schema: &'a Schema,
    key: Type,
    value: Type,
}

impl ItemWriter<&(Value, Value)> for EntryWriter<'_> {
    fn shape(&self) -> Shape {
        Shape::entry(self.schema.graph().shape(self.key), self.schema.graph().shape(self.value))
    }

    fn write(&self, (key, value): &(Value, Value), writer: &mut Writer<'_>) -> Result<()> {
        write_value(writer, self.schema, self.key, key, Place::Alone)?;
        write_value(writer, self.schema, self.value, value, Place::Alone)
    }
}

/// Refuses a map that has a key twice, or a key that is too deep to compare.
pub fn check_map(entries: &[(Value, Value)], writer: &mut Writer<'_>) -> Result<()> {
    let walk = Walk::new(writer.account().options.limits());
    entries.iter().try_for_each(|(key, _)| walk.check(key))?;
    check_keys(entries)
}

#[inline(never)]
fn write_map(
    writer: &mut Writer<'_>,
    how: &EntryWriter<'_>,
    entries: &[(Value, Value)],
    layout: Layout,
    place: Place,
) -> Result<()> {
    check_map(entries, writer)?;
    writer.account().allocate(entries.len(), size_of::<(Value, Value)>())?;
    writer.items(place, layout, entries.iter(), how)
}

/// Checks that `values` are exactly `fields`, in order.
pub fn check_fields(fields: &[FieldNode], values: &[(Name, Value)]) -> Result<()> {
    for (index, field) in fields.iter().enumerate() {
        let name = &field.names.name;
        if !values.get(index).is_some_and(|(given, _)| Name::ptr_eq(given, name) || given == name) {
            return Err(Error::from(ErrorKind::MissingField).in_field(name));
        }
    }
    values.get(fields.len()).map_or(Ok(()), |(extra, _)| Err(no_place_for(extra)))
}

#[inline(never)]
fn write_object(writer: &mut Writer<'_>, schema: &Schema, node: NodeId, values: &[(Name, Value)]) -> Result<()> {
    let graph = schema.graph();
    let fields = graph.bare(node).fields();
    check_fields(fields, values)?;
    writer.account().allocate(fields.len(), size_of::<(Name, Value)>())?;
    writer.open_object(graph.object_shape(node))?;
    write_bits(writer, graph, fields, values)?;
    for (field, (name, value)) in fields.iter().zip(values) {
        writer.account().use_name(name);
        write_value(writer, schema, field.ty, value, Place::Packed).map_err(|error| error.in_field(name))?;
    }
    writer.leave();
    Ok(())
}

#[inline(never)]
fn write_bits(writer: &mut Writer<'_>, graph: &Graph, fields: &[FieldNode], values: &[(Name, Value)]) -> Result<()> {
    let mut map = BitWriter::default();
    for (field, (_, value)) in fields.iter().zip(values) {
        map.push(writer, graph.shape(field.ty), bits(graph, field.ty, value))?;
    }
    map.finish(writer)
}

/// The position of a value's case in the enum or union `node`, and the type and value of its data.
pub fn case_of<'a>(graph: &Graph, node: NodeId, value: &'a Value) -> Result<(usize, Option<(Type, &'a Value)>)> {
    static UNIT: Value = Value::Object(Vec::new());
    let kind = graph.bare(node);
    let (name, data) = match value.untyped() {
        Value::Enum(name) => (name, &UNIT),
        Value::Case(name, data) => (name, &**data),
        _ => return Err(wrong_kind(value, kind)),
    };
    let position = graph.position(node, name).ok_or_else(|| no_such_case(name))?;
    match (graph.payload(&kind.cases()[position]), data.untyped()) {
        (Some(ty), _) => Ok((position, Some((ty, data)))),
        (None, Value::Object(fields)) => check_fields(&[], fields).map(|()| (position, None)),
        (None, _) => Err(Error::new(ErrorKind::Incompatible, "this case holds no data")),
    }
    .map_err(|error| error.in_field(name))
}

#[inline(never)]
fn write_case(writer: &mut Writer<'_>, schema: &Schema, node: NodeId, value: &Value, place: Place) -> Result<()> {
    let cases = schema.graph().bare(node).cases();
    let (position, data) = case_of(schema.graph(), node, value)?;
    writer.position(place, position, cases.len())?;
    writer.account().use_name(&cases[position].names.name);
    let Some((ty, data)) = data else {
        return Ok(());
    };
    writer.account().allocate(1, size_of::<Value>())?;
    writer.enter()?;
    write_value(writer, schema, ty, data, Place::Alone).map_err(|error| error.in_field(&cases[position].names.name))?;
    writer.leave();
    Ok(())
}
