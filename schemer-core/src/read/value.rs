//! Building a [`Value`] from any input.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::row::Row;
use crate::codec::input::{Case, Collect, CollectEntries, Entry, Feed, Fields, Input, Target};
use crate::dynamic::{may_be_implied, read_variant_schema, with_schema};
use crate::schema::model::{FieldNode, Kind, Name, Type};
use crate::value::keys::first_repeat;
use crate::wire::build::reserve;
use crate::wire::{Context, Layout, Place, Reader, Shape};
use crate::{Complex, Error, ErrorKind, Result, Schema, Value};

/// Builds the value of `ty`, which is a type in `schema`.
#[derive(Clone, Copy)]
pub struct NewValue<'s> {
    pub schema: &'s Schema,
    pub ty: Type,
}

/// Reads a row that is in `schema`.
pub fn read_value(reader: &mut Reader<'_, '_>, schema: &Schema, ty: Type, place: Place) -> Result<Value> {
    NewValue { schema, ty }.run(Row { reader, place })
}

/// Reads a variant: a schema, and a value in it.
#[inline(never)]
pub fn read_variant(reader: &mut Reader<'_, '_>) -> Result<Value> {
    let budget = &reader.context().budget;
    let (Some(schema), parsed) = budget.scratch(|| read_variant_schema(reader))? else {
        return Ok(Value::Null);
    };
    // A schema that is sure to be kept counts at once, so that too large a one is refused early.
    let mut schema_memory = parsed.bytes;
    if schema_memory > 0 && !may_be_implied(&schema) {
        budget.allocate_bytes(core::mem::take(&mut schema_memory))?;
    }
    let value = reader.nested(|reader| read_value(reader, &schema, schema.root(), Place::Alone))?;
    with_schema(&schema, value, schema_memory, budget)
}

impl<'de> Target<'de> for NewValue<'_> {
    type Output = Value;

    // Each kind has a function of its own, which keeps the frames of the recursion small.
    fn run<I: Input<'de>>(self, mut input: I) -> Result<Value> {
        let kind = self.schema.graph().bare(self.ty.node);
        // A variant reads its own null.
        if self.ty.nullable && !matches!(kind, Kind::Variant) && input.is_null(kind.null_form())? {
            return Ok(Value::Null);
        }
        match kind {
            Kind::Array { element, layout: Layout::Columns } => self.of(*element).array::<true>(input, Layout::Columns),
            Kind::Array { element, layout } => self.of(*element).array::<false>(input, *layout),
            Kind::Map { key, value, blocks } => map(input, self.of(*key), self.of(*value), Layout::of_map(*blocks)),
            Kind::Object(_) => self.object(input, kind),
            Kind::Enum(_) | Kind::Union(_) => self.case(input, kind),
            Kind::Variant => input.variant(),
            _ => leaf(input, kind),
        }
    }

    fn takes_no_bytes(&self) -> bool {
        self.schema.graph().is_unit(self.ty)
    }
}

#[inline]
fn leaf<'de>(input: impl Input<'de>, kind: &Kind) -> Result<Value> {
    match kind {
        Kind::Int(int) => input.int(int).map(Value::Int),
        Kind::Float { bits: 32 } => input.fixed().map(Value::F32),
        Kind::Float { .. } => input.fixed().map(Value::F64),
        Kind::Complex { bits: 64 } => input.fixed::<Complex<f32>>().map(Value::ComplexF32),
        Kind::Complex { .. } => input.fixed::<Complex<f64>>().map(Value::ComplexF64),
        Kind::Bool => input.boolean().map(Value::Bool),
        Kind::String { length } => input.text(*length, |text| Value::String(crate::wire::text::to_owned(text))),
        _ => input.schema().map(Value::Schema),
    }
}

impl<'s> NewValue<'s> {
    pub fn root(schema: &'s Schema) -> Self {
        Self { schema, ty: schema.root() }
    }

    fn of(self, ty: Type) -> Self {
        Self { ty, ..self }
    }

    fn shape(self) -> Shape {
        self.schema.graph().shape(self.ty)
    }

    /// Builds an array of this type.
    #[inline(never)]
    fn array<'de, const IN_COLUMNS: bool>(self, input: impl Input<'de>, layout: Layout) -> Result<Value> {
        let mut elements = Elements::<IN_COLUMNS>::new(self, layout);
        elements.bytes = self.schema.graph().is_byte(self.ty).then(Vec::new);
        input.list(&mut elements)?;
        Ok(elements.bytes.map_or(Value::Array(elements.values), Value::Bytes))
    }

    #[inline(never)]
    fn object<'de>(self, input: impl Input<'de>, kind: &Kind) -> Result<Value> {
        let context = input.context();
        context.allocate(kind.fields().len(), size_of::<(Name, Value)>())?;
        let mut values = Vec::with_capacity(kind.fields().len());
        let mut fields = input.object(self.schema.graph().object_shape(self.ty.node))?;
        for (index, field) in kind.fields().iter().enumerate() {
            let target = self.of(field.ty);
            let value = if field.default.is_some() && fields.is_absent(index) {
                field.default_value(&fields.context().budget)
            } else {
                fields.run(index, target.shape(), target)
            };
            add_field(&mut values, field, value, fields.context())?;
        }
        if kind.keeps_unknown() {
            values.append(&mut fields.unknown()?.0);
        }
        fields.end().map(|()| Value::Object(values))
    }

    #[inline(never)]
    fn case<'de>(self, input: impl Input<'de>, kind: &Kind) -> Result<Value> {
        let graph = self.schema.graph();
        let (position, data) = input.case(kind.cases().len())?;
        let Some(case) = kind.cases().get(position) else {
            return data.unknown().map(|unknown| unknown.into_value());
        };
        let name = &case.names.name;
        data.context().budget.use_name(name)?;
        // A case whose only field is `unknown` has no data in its schema.
        let Some(ty) = case.ty.filter(|&ty| !graph.is_unit(ty) || graph.kind(ty.node).keeps_unknown()) else {
            return data.unit().map(|()| Value::Enum(name.clone()));
        };
        data.context().allocate(1, size_of::<Value>())?;
        match data.run(self.of(ty)) {
            Ok(Value::Object(unknown)) if unknown.is_empty() && graph.is_unit(ty) => Ok(Value::Enum(name.clone())),
            Ok(data) => Ok(Value::Case(name.clone(), Box::new(data))),
            Err(error) => Err(error.in_field(name)),
        }
    }
}

#[inline]
fn add_field(
    values: &mut Vec<(Name, Value)>,
    field: &FieldNode,
    value: Result<Value>,
    context: &Context<'_, '_>,
) -> Result<()> {
    let name = &field.names.name;
    values.push((name.clone(), value.map_err(|error| error.in_field(name))?));
    context.budget.use_name(name)
}

/// Collects the elements of an array.
pub struct Elements<'s, const IN_COLUMNS: bool> {
    element: NewValue<'s>,
    layout: Layout,
    pub values: Vec<Value>,
    /// Takes the elements in place of `values`, for a [`Value::Bytes`].
    bytes: Option<Vec<u8>>,
}

impl<'s, const IN_COLUMNS: bool> Elements<'s, IN_COLUMNS> {
    pub fn new(element: NewValue<'s>, layout: Layout) -> Self {
        Self { element, layout, values: Vec::new(), bytes: None }
    }

    #[inline]
    fn add(&mut self, value: Value) -> Result<()> {
        match (&mut self.bytes, value) {
            (Some(bytes), Value::Int(byte)) => bytes.push(u8::try_from(&byte)?),
            (_, value) => self.values.push(value),
        }
        Ok(())
    }
}

impl<'de, const IN_COLUMNS: bool> Collect<'de> for Elements<'_, IN_COLUMNS> {
    const IN_COLUMNS: bool = IN_COLUMNS;
    const IS_DYNAMIC: bool = true;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn shape(&self) -> Shape {
        self.element.shape()
    }

    fn element_schema(&self) -> Schema {
        self.element.schema.part(self.element.ty)
    }

    #[inline]
    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()> {
        match &mut self.bytes {
            Some(bytes) => context.allocate(count, 1).and_then(|()| reserve(bytes, count)),
            None => context.allocate(count, size_of::<Value>()).and_then(|()| reserve(&mut self.values, count)),
        }
    }

    #[inline]
    fn items(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        for _ in 0..count {
            self.add(feed.next(self.element)?)?;
        }
        Ok(())
    }

    fn bulk_size(&self, _: usize) -> Option<usize> {
        self.bytes.is_some().then_some(1)
    }

    fn bulk(&mut self, more: &[u8]) {
        self.bytes.get_or_insert_default().extend_from_slice(more);
    }
}

#[inline(never)]
fn map<'de>(input: impl Input<'de>, key: NewValue<'_>, value: NewValue<'_>, layout: Layout) -> Result<Value> {
    let mut collector = Entries { key, value, layout, entries: Vec::new(), offsets: Vec::new() };
    input.map(&mut collector)?;
    collector.finish()
}

struct Entries<'s> {
    key: NewValue<'s>,
    value: NewValue<'s>,
    layout: Layout,
    entries: Vec<(Value, Value)>,
    /// Where each entry begins, to place a repeated key.
    offsets: Vec<u64>,
}

impl Entries<'_> {
    fn finish(self) -> Result<Value> {
        match first_repeat(&self.entries) {
            Some(index) => Err(Error::from(ErrorKind::DuplicateKey).in_item(index).at(self.offsets[index])),
            None => Ok(Value::Map(self.entries)),
        }
    }
}

impl<'de> CollectEntries<'de> for Entries<'_> {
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
        let key = entry.key(self.key)?;
        entry.value(self.value).map(|value| self.entries.push((key, value)))
    }
}
