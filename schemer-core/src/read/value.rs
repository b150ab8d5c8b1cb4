//! Building a [`Value`] from any input.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::row::Row;
use crate::codec::input::{Case, Collect, CollectEntries, Entry, Feed, Fields, Input, New, Target};
use crate::codec::style::Natural;
use crate::dynamic::{may_be_implied, read_variant_schema, with_schema};
use crate::error::{mismatch, out_of_memory};
use crate::limits::{Scratch, name_size};
use crate::schema::model::{CaseNode, FieldNode, Graph, Kind, Name, Type};
use crate::value::keys::first_repeat;
use crate::wire::build::{extend_with, reserve, with_capacity};
use crate::wire::text::to_owned;
use crate::wire::{Context, Layout, Place, Reader, Shape};
use crate::{Error, ErrorKind, Result, Schema, UnknownCase, Value};

/// Builds the value of `ty`, which is a type in `schema`.
#[derive(Clone, Copy)]
pub struct NewValue<'s> {
    pub schema: &'s Schema,
    pub ty: Type,
}

type FieldValues = Vec<(Name, Value)>;

/// Builds a value where it will stay, over a null. Returning each one would cost more than reading it.
struct Fill<'a, 's> {
    of: NewValue<'s>,
    /// That of `of`, which an array looks up once for all its elements.
    kind: &'s Kind,
    out: &'a mut Value,
}

/// Replaces a null, which needs no dropping.
#[cfg_attr(not(debug_assertions), inline(always))]
fn put(out: &mut Value, value: Value) {
    core::mem::forget(core::mem::replace(out, value));
}

/// Reads a row that is in `schema`.
#[inline(never)]
pub fn read_value(reader: &mut Reader<'_, '_>, schema: &Schema, ty: Type, place: Place) -> Result<Value> {
    NewValue { schema, ty }.run(Row { reader, place })
}

/// Reads a variant: a schema, and a value in it.
#[inline(never)]
pub fn read_variant(reader: &mut Reader<'_, '_>) -> Result<Value> {
    let mut value = Value::Null;
    let Some((schema, parsed)) = open_variant(reader)? else {
        return Ok(value);
    };
    NewValue::root(&schema).fill(&mut value).run(Row::alone(reader))?;
    reader.leave();
    with_schema(&schema, value, parsed.bytes, &reader.context().budget)
}

/// Reads a variant's schema and goes one level down. The scratch is what the schema has yet to count as.
#[inline]
fn open_variant<'r>(reader: &mut Reader<'r, '_>) -> Result<Option<(Schema, Scratch<'r>)>> {
    let context = reader.context();
    let (Some(schema), mut parsed) = context.budget.scratch(|| read_variant_schema(reader))? else {
        return Ok(None);
    };
    // A schema that is sure to be kept counts at once, so that too large a one is refused early.
    if parsed.bytes > 0 && !may_be_implied(&schema) {
        parsed = parsed.keep()?;
    }
    context.check_stack()?;
    reader.enter()?;
    Ok(Some((schema, parsed)))
}

impl<'de> Target<'de> for NewValue<'_> {
    type Output = Value;

    fn run<I: Input<'de>>(self, input: I) -> Result<Value> {
        let mut value = Value::Null;
        self.fill(&mut value).run(input).map(|()| value)
    }
}

impl<'de> Target<'de> for Fill<'_, '_> {
    type Output = ();

    // A debug build gives every call in a function its own copy of the arguments. One call through
    // a pointer, and helpers for all that does not recurse, keep the frames of the recursion small.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<I: Input<'de>>(self, mut input: I) -> Result<()> {
        let Self { of, kind, out } = self;
        // A variant reads its own null.
        if of.ty.nullable && !matches!(kind, Kind::Variant) && input.is_null(kind.null_form())? {
            return Ok(());
        }
        let build: fn(&NewValue<'_>, I, &Kind, &mut Value) -> Result<()> = match kind {
            Kind::Array { layout: Layout::Columns, .. } => array::<true>,
            Kind::Array { .. } => array::<false>,
            Kind::Map { .. } => map,
            Kind::Object(_) => object,
            Kind::Enum(_) | Kind::Union(_) => case,
            Kind::Variant => |_, input, _, out| input.variant().map(|value| put(out, value)),
            Kind::Complex { .. } | Kind::Schema | Kind::Custom { .. } => rare_leaf,
            Kind::Int(_) | Kind::Float { .. } | Kind::Bool | Kind::String { .. } => return leaf(input, kind, out),
        };
        build(&of, input, kind, out)
    }

    #[inline]
    fn takes_no_bytes(&self) -> bool {
        self.of.schema.graph().is_unit(self.of.ty)
    }
}

impl<'s> NewValue<'s> {
    pub fn root(schema: &'s Schema) -> Self {
        Self { schema, ty: schema.root() }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn of(self, ty: Type) -> Self {
        Self { ty, ..self }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fill<'a>(self, out: &'a mut Value) -> Fill<'a, 's> {
        Fill { of: self, kind: self.schema.graph().bare(self.ty.node), out }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn shape(self) -> Shape {
        self.schema.graph().shape(self.ty)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn leaf<'de>(input: impl Input<'de>, kind: &Kind, out: &mut Value) -> Result<()> {
    match kind {
        Kind::Int(int) => put(out, Value::Int(input.int(int)?)),
        Kind::Float { bits: 32 } => put(out, Value::F32(input.fixed()?)),
        Kind::Float { .. } => put(out, Value::F64(input.fixed()?)),
        Kind::String { length } => input.text(*length, |text| put(out, Value::String(to_owned(text).into_string())))?,
        _ => put(out, Value::Bool(input.boolean()?)),
    }
    Ok(())
}

fn rare_leaf<'de>(_: &NewValue<'_>, input: impl Input<'de>, kind: &Kind, out: &mut Value) -> Result<()> {
    *out = match kind {
        Kind::Complex { bits: 64 } => Value::ComplexF32(input.fixed()?),
        Kind::Complex { .. } => Value::ComplexF64(input.fixed()?),
        _ => Value::Schema(input.schema()?),
    };
    Ok(())
}

fn object<'de>(of: &NewValue<'_>, input: impl Input<'de>, kind: &Kind, out: &mut Value) -> Result<()> {
    let (mut fields, values) = open_object(of, input, kind, out)?;
    for (index, (field, (_, out))) in kind.fields().iter().zip(values.iter_mut()).enumerate() {
        read_field(&mut fields, index, field, of.of(field.ty).fill(out))?;
    }
    close_object(fields, kind, values)
}

/// Makes `out` an object whose fields are all null.
#[cfg_attr(not(debug_assertions), inline(always))]
fn open_object<'de, 'o, I: Input<'de>>(
    of: &NewValue<'_>,
    input: I,
    kind: &Kind,
    out: &'o mut Value,
) -> Result<(I::Fields, &'o mut FieldValues)> {
    let count = kind.fields().len();
    input.context().allocate(count, size_of::<(Name, Value)>())?;
    let fields = input.object(of.schema.graph().object_shape(of.ty.node))?;
    put(out, Value::Object(with_capacity(count).ok_or_else(out_of_memory)?));
    let Value::Object(values) = out else {
        return Err(mismatch());
    };
    values.extend(kind.fields().iter().map(|field| (field.names.name.clone(), Value::Null)));
    Ok((fields, values))
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn read_field<'de>(fields: &mut impl Fields<'de>, index: usize, field: &FieldNode, target: Fill<'_, '_>) -> Result<()> {
    let read = if field.default.is_some() && fields.is_absent(index) {
        field.default_value(&fields.context().budget).map(|value| put(target.out, value))
    } else {
        fields.run(index, target.of.shape(), target)
    };
    match read {
        Ok(()) => fields.context().budget.use_name(&field.names.name),
        Err(error) => Err(error.in_field(&field.names.name)),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn close_object<'de>(mut fields: impl Fields<'de>, kind: &Kind, values: &mut FieldValues) -> Result<()> {
    if kind.keeps_unknown() {
        values.append(&mut fields.unknown()?.0);
    }
    fields.end()
}

fn case<'de>(of: &NewValue<'_>, input: impl Input<'de>, kind: &Kind, out: &mut Value) -> Result<()> {
    let (position, data) = input.case(kind.cases().len())?;
    let graph = of.schema.graph();
    let case = kind.cases().get(position);
    let Some((name, ty)) = case.and_then(|case| Some((&case.names.name, data_type(graph, case)?))) else {
        return case_without_data(data, kind, case, out);
    };
    data.context().allocate(1, size_of::<Value>() + name_size(name))?;
    let mut held = Box::new(Value::Null);
    data.run(of.of(ty).fill(&mut held)).map_err(|error| error.in_field(name))?;
    close_case(name, held, graph.is_unit(ty), out);
    Ok(())
}

/// The type of a case's data. One whose only field is `unknown` has some, though its schema says not.
#[inline]
fn data_type(graph: &Graph, case: &CaseNode) -> Option<Type> {
    case.ty.filter(|&ty| !graph.is_unit(ty) || graph.kind(ty.node).keeps_unknown())
}

#[inline]
fn close_case(name: &Name, data: Box<Value>, is_unit: bool, out: &mut Value) {
    let has_no_data = is_unit && matches!(&*data, Value::Object(unknown) if unknown.is_empty());
    put(out, if has_no_data { Value::Enum(name.clone()) } else { Value::Case(name.clone(), data) });
}

/// A case that holds no data, or one that the reader lacks and keeps.
#[inline]
fn case_without_data<'de>(data: impl Case<'de>, kind: &Kind, case: Option<&CaseNode>, out: &mut Value) -> Result<()> {
    let Some(case) = case else {
        return unknown_case(data, kind).map(|value| put(out, value));
    };
    data.context().budget.use_name(&case.names.name)?;
    data.unit().map(|()| put(out, Value::Enum(case.names.name.clone())))
}

#[inline(never)]
fn unknown_case<'de>(data: impl Case<'de>, kind: &Kind) -> Result<Value> {
    let Some(holder) = kind.choice().and_then(|choice| choice.cases.get(choice.name_holder?)) else {
        return data.unknown().map(UnknownCase::into_value);
    };
    data.context().allocate(1, size_of::<Value>())?;
    Ok(Value::Case(holder.names.name.clone(), Box::new(data.unknown()?.name().into())))
}

fn array<'de, const IN_COLUMNS: bool>(
    of: &NewValue<'_>,
    input: impl Input<'de>,
    kind: &Kind,
    out: &mut Value,
) -> Result<()> {
    let &Kind::Array { element, layout } = kind else {
        return Err(mismatch());
    };
    let element = of.of(element);
    if of.schema.graph().is_byte(element.ty) {
        return bytes::<IN_COLUMNS>(element, layout, input, out);
    }
    put(out, Value::Array(Vec::new()));
    let Value::Array(values) = out else {
        return Err(mismatch());
    };
    input.list(&mut NewElements::<IN_COLUMNS> { element, layout, values })
}

/// Collects the elements of an array.
pub struct NewElements<'a, const IN_COLUMNS: bool> {
    pub element: NewValue<'a>,
    pub layout: Layout,
    pub values: &'a mut Vec<Value>,
}

impl<'de, const IN_COLUMNS: bool> Collect<'de> for NewElements<'_, IN_COLUMNS> {
    const IN_COLUMNS: bool = IN_COLUMNS;
    const IS_DYNAMIC: bool = true;

    #[inline]
    fn layout(&self) -> Layout {
        self.layout
    }

    #[inline]
    fn shape(&self) -> Shape {
        self.element.shape()
    }

    fn element_schema(&self) -> Schema {
        self.element.schema.part(self.element.ty)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()> {
        context.allocate(count, size_of::<Value>())?;
        reserve(self.values, count)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn items(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        let first = self.values.len();
        extend_with(self.values, count, || Ok(Value::Null))?;
        let NewValue { schema, ty } = self.element;
        let kind = schema.graph().bare(ty.node);
        for out in &mut self.values[first..] {
            feed.next(Fill { of: self.element, kind, out })?;
        }
        Ok(())
    }
}

/// Builds a [`Value::Bytes`].
#[inline(never)]
fn bytes<'de, const IN_COLUMNS: bool>(
    element: NewValue<'_>,
    layout: Layout,
    input: impl Input<'de>,
    out: &mut Value,
) -> Result<()> {
    let mut collector = Bytes::<IN_COLUMNS> { element, layout, bytes: Vec::new() };
    input.list(&mut collector).map(|()| put(out, Value::Bytes(collector.bytes)))
}

/// Collects an array of bytes.
struct Bytes<'s, const IN_COLUMNS: bool> {
    element: NewValue<'s>,
    layout: Layout,
    bytes: Vec<u8>,
}

impl<'de, const IN_COLUMNS: bool> Collect<'de> for Bytes<'_, IN_COLUMNS> {
    const IN_COLUMNS: bool = IN_COLUMNS;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn shape(&self) -> Shape {
        Shape::BYTE
    }

    fn element_schema(&self) -> Schema {
        self.element.schema.part(self.element.ty)
    }

    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()> {
        context.allocate(count, 1)?;
        reserve(&mut self.bytes, count)
    }

    fn items(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        extend_with(&mut self.bytes, count, || feed.next(New::<u8, Natural>::TARGET))
    }

    fn bulk_size(&self, _: usize) -> Option<usize> {
        Some(1)
    }

    fn bulk(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }
}

fn map<'de>(of: &NewValue<'_>, input: impl Input<'de>, kind: &Kind, out: &mut Value) -> Result<()> {
    let &Kind::Map { key, value, blocks } = kind else {
        return Err(mismatch());
    };
    let entries = Vec::new();
    let offsets = Vec::new();
    let mut map = NewEntries { key: of.of(key), value: of.of(value), layout: Layout::of_map(blocks), entries, offsets };
    input.map(&mut map)?;
    map.finish(out)
}

struct NewEntries<'s> {
    key: NewValue<'s>,
    value: NewValue<'s>,
    layout: Layout,
    entries: Vec<(Value, Value)>,
    /// Where each entry begins, to place a repeated key.
    offsets: Vec<u64>,
}

impl NewEntries<'_> {
    fn finish(&mut self, out: &mut Value) -> Result<()> {
        if let Some(index) = first_repeat(&self.entries) {
            return Err(Error::from(ErrorKind::DuplicateKey).in_item(index).at(self.offsets[index]));
        }
        put(out, Value::Map(core::mem::take(&mut self.entries)));
        Ok(())
    }
}

impl<'de> CollectEntries<'de> for NewEntries<'_> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn shape(&self) -> Shape {
        Shape::entry(self.key.shape(), self.value.shape())
    }

    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()> {
        context.allocate(count, size_of::<(Value, Value)>())?;
        reserve(&mut self.entries, count)?;
        reserve(&mut self.offsets, count)
    }

    #[inline]
    fn entry(&mut self, mut entry: impl Entry<'de>) -> Result<()> {
        self.offsets.push(entry.offset());
        let (key, value) = self.entries.push_mut((Value::Null, Value::Null));
        entry.key(self.key.fill(key))?;
        entry.value(self.value.fill(value))
    }
}
