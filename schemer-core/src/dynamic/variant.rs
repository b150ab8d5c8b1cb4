//! Variants: a schema, then a value in it.
//!
//! A bare [`Value`] implies a shallow schema, whose own parts are variants. Decoding keeps a
//! schema beside its value only where it differs from that, so both round trips are exact.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use once_cell::race::OnceBox;

use super::write_value;
use crate::limits::Budget;
use crate::schema::binary::code;
use crate::schema::model::{CaseNode, Choice, FieldNode, IntType, Kind, Layout, Names, Node, Object, Type};
use crate::wire::{NullForm, Place, Reader, Writer};
use crate::{Error, ErrorKind, Int, Result, Schema, Value};

/// The length of a fingerprint with its type byte.
const REGISTERED_LEN: usize = 17;

/// The schema that a variant holding this value is written in; none for a null.
pub fn implied_schema(value: &Value) -> Result<Option<Schema>> {
    static BYTES: OnceBox<Schema> = OnceBox::new();
    static ARRAY: OnceBox<Schema> = OnceBox::new();
    static MAP: OnceBox<Schema> = OnceBox::new();

    let first = Type::plain(1);
    let second = Type::plain(2);
    let array = || Kind::Array { element: first, layout: Layout::Counted };
    let shared = |cell: &OnceBox<Schema>, build: &dyn Fn() -> Result<Schema>| {
        cell.get_or_try_init(|| build().map(Box::new)).map(|schema| Some(schema.clone()))
    };
    let case = |name, ty| Choice {
        cases: vec![CaseNode { names: Names::new(name), number: 0, ty, doc: None }],
        ..Choice::default()
    };
    let type_byte = match content(value) {
        Value::Null => return Ok(None),
        Value::Typed(schema, _) => return Ok(Some(schema.clone())),
        Value::Bool(_) => code::BOOL,
        Value::Int(int) => int_code(int),
        Value::F32(_) => code::F32,
        Value::F64(_) => code::F64,
        Value::ComplexF32(_) => code::COMPLEX_F32,
        Value::ComplexF64(_) => code::COMPLEX_F64,
        Value::String(_) => code::STRING,
        Value::Schema(_) => code::SCHEMA,
        Value::Bytes(_) => {
            return shared(&BYTES, &|| holding(array(), &Kind::Int(IntType::new(false, Some(8)))));
        }
        Value::Array(_) => return shared(&ARRAY, &|| holding(array(), &Kind::Variant)),
        Value::Map(_) => {
            return shared(&MAP, &|| holding(Kind::Map { key: first, value: second, blocks: false }, &Kind::Variant));
        }
        Value::Object(values) => {
            let field = |(index, (name, _)): (usize, &(_, Value))| {
                FieldNode::new(Names::new(Clone::clone(name)), Type::plain(index + 1))
            };
            let fields = values.iter().enumerate().map(field).collect();
            return holding(Kind::Object(Object::new(fields)), &Kind::Variant).map(Some);
        }
        Value::Enum(name) => {
            return holding(Kind::Enum(case(name.clone(), None)), &Kind::Variant).map(Some);
        }
        Value::Case(name, _) => {
            return holding(Kind::Union(case(name.clone(), Some(first))), &Kind::Variant).map(Some);
        }
    };
    Ok(Schema::of_type_byte(type_byte).cloned())
}

/// The schema of `outer`, whose children, numbered from 1, are each an `inner`.
fn holding(outer: Kind, inner: &Kind) -> Result<Schema> {
    let children = outer.children().into_iter().map(|_| inner.clone());
    let nodes: Vec<Node> = core::iter::once(outer).chain(children).map(Node::from).collect();
    Schema::from_nodes(nodes, Type::plain(0))
}

fn int_code(int: &Int) -> u8 {
    let signed = int.is_negative();
    let fixed = [(256, 0x0a), (512, 0x0c)].into_iter().find(|&(bits, _)| int.fits(signed, bits));
    (if int.fits(signed, 128) { code::UVAR } else { fixed.map_or(0x0e, |(_, code)| code) }) | u8::from(signed)
}

/// What a variant holds. A wrapper that says only "variant" adds nothing, but one inside it may.
fn content(mut value: &Value) -> &Value {
    while let Value::Typed(schema, inner) = value
        && is_variant(schema)
    {
        value = inner;
    }
    value
}

/// Whether `value` is the null of the nullable type `kind`. A variant that holds the null of some
/// other type is not itself null.
#[inline]
pub fn is_null_of(kind: &Kind, value: &Value) -> bool {
    match kind {
        Kind::Variant => matches!(content(value), Value::Null),
        _ => value.is_null(),
    }
}

fn is_variant(schema: &Schema) -> bool {
    matches!(schema.graph().kind(schema.root().node), Kind::Variant)
}

/// Whether some bare value implies `schema`. It is quick, and errs toward yes.
pub fn may_be_implied(schema: &Schema) -> bool {
    let graph = schema.graph();
    let holds_variant = |ty: Type| matches!(graph.kind(ty.node), Kind::Variant);
    match graph.kind(schema.root().node) {
        Kind::Object(object) => {
            object.fields.iter().all(|field| holds_variant(field.ty) && field.names.aliases.is_empty())
        }
        Kind::Array { element, .. } => holds_variant(*element) || graph.is_byte(*element),
        Kind::Map { key, value, .. } => holds_variant(*key) && holds_variant(*value),
        Kind::Enum(choice) | Kind::Union(choice) => {
            matches!(&choice.cases[..], [only] if only.ty.is_none_or(holds_variant) && only.names.aliases.is_empty())
        }
        kind => !matches!(kind, Kind::Custom { .. }),
    }
}

/// Whether a variant's content must keep its schema beside it.
fn needs_schema(schema: &Schema, value: &Value) -> bool {
    if is_variant(schema) {
        return false;
    }
    // Comparing schemas writes them out, so first rule out those that no value implies. What is
    // left is no larger than the value.
    !(may_be_implied(schema) && implied_schema(value).is_ok_and(|implied| implied.as_ref() == Some(schema)))
}

/// The content of a variant: `value`, with its schema unless it implies that.
pub fn typed(schema: &Schema, value: Value) -> Value {
    if needs_schema(schema, &value) { Value::Typed(schema.clone(), Box::new(value)) } else { value }
}

/// Like [`typed`], for a reader. If the schema is kept, it counts as `schema_memory` bytes.
pub fn with_schema(schema: &Schema, value: Value, schema_memory: u64, budget: &Budget<'_>) -> Result<Value> {
    if !needs_schema(schema, &value) {
        return Ok(value);
    }
    budget.allocate_bytes(schema_memory + size_of::<Value>() as u64)?;
    Ok(Value::Typed(schema.clone(), Box::new(value)))
}

/// Reads the schema that opens a variant, or nothing if the variant is null.
pub fn read_variant_schema(reader: &mut Reader<'_, '_>) -> Result<Option<Schema>> {
    if reader.null_marker(Place::Alone, NullForm::Variant)? == Place::Null {
        return Ok(None);
    }
    let offset = reader.offset();
    let schema = Schema::read(reader)?;
    if is_variant(&schema) {
        return Err(Error::new(ErrorKind::Malformed, "a variant's schema is a variant").at(offset));
    }
    Ok(Some(schema))
}

#[inline(never)]
pub fn write_variant(writer: &mut Writer<'_>, value: &Value) -> Result<()> {
    let Some(schema) = implied_schema(value)? else {
        return writer.byte(NullForm::Variant.null_byte());
    };
    let schema_memory = write_schema(writer, &schema, Place::Plain)?;
    let mut inner = value;
    if let Value::Typed(_, content) = content(value) {
        writer.account().allocate(1, schema_memory + size_of::<Value>())?;
        inner = content;
    }
    writer.enter()?;
    write_value(writer, &schema, schema.root(), inner, Place::Alone)?;
    writer.leave();
    Ok(())
}

/// Writes a schema that a reader will keep as a value.
pub fn write_schema_value(writer: &mut Writer<'_>, schema: &Schema, place: Place) -> Result<()> {
    let memory = write_schema(writer, schema, place)?;
    writer.account().allocate(1, memory)
}

/// Writes a schema or its fingerprint, and returns what a reader allocates for it.
pub fn write_schema(writer: &mut Writer<'_>, schema: &Schema, place: Place) -> Result<usize> {
    let bytes = schema.as_bytes();
    let options = writer.account().options;
    if place == Place::Short && bytes == [NullForm::Schema.null_byte()] {
        return Err(Error::new(ErrorKind::OutOfRange, "a nullable schema value cannot hold the nullable schema type"));
    }
    if bytes.len() > REGISTERED_LEN
        && options.registry().is_some_and(|known| known.schema(&schema.fingerprint()).is_some())
    {
        writer.byte(code::REGISTERED)?;
        return writer.bytes(schema.fingerprint().as_bytes()).map(|()| 0);
    }
    // Each level takes a byte, so only a long schema can be too deep to read back.
    if bytes.len() > options.limits.depth() {
        options.limits.check_depth(schema.depth())?;
    }
    // A reader parses it even if it does not keep it.
    let offset = writer.offset() + bytes.len() as u64;
    options.limits.check_scratch(schema.memory() as u64, offset)?;
    writer.bytes(bytes).map(|()| schema.memory())
}
