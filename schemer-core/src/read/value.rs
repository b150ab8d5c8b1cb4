//! Building a [`Value`] from any input.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::row::Row;
use crate::codec::input::{Case, Collect, CollectEntries, Entry, Feed, Fields, Input, Target};
use crate::dynamic::{may_be_implied, read_variant_schema, with_schema};
use crate::error::mismatch;
use crate::limits::{Scratch, name_size};
use crate::schema::model::{CaseNode, FieldNode, Kind, Name, Type};
use crate::value::keys::first_repeat;
use crate::wire::build::reserve;
use crate::wire::{Context, Layout, Place, Reader, Shape};
use crate::{Complex, Error, ErrorKind, Result, Schema, UnknownCase, Value};

/// Builds the value of `ty`, which is a type in `schema`.
#[derive(Clone, Copy)]
pub struct NewValue<'s> {
    pub schema: &'s Schema,
    pub ty: Type,
}

/// Reads a row that is in `schema`.
#[inline(never)]
pub fn read_value(reader: &mut Reader<'_, '_>, schema: &Schema, ty: Type, place: Place) -> Result<Value> {
    NewValue { schema, ty }.run(Row { reader, place })
}

/// Reads a variant: a schema, and a value in it.
#[inline(never)]
pub fn read_variant(reader: &mut Reader<'_, '_>) -> Result<Value> {
    let Some((schema, parsed)) = open_variant(reader)? else {
        return Ok(Value::Null);
    };
    let value = NewValue::root(&schema).run(Row::alone(reader))?;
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

    // A debug build gives every call in a function its own copy of the arguments. One call through
    // a pointer, and helpers for all that does not recurse, keep the frames of the recursion small.
    #[inline]
    fn run<I: Input<'de>>(self, mut input: I) -> Result<Value> {
        let kind = self.schema.graph().bare(self.ty.node);
        // A variant reads its own null.
        if self.ty.nullable && !matches!(kind, Kind::Variant) && input.is_null(kind.null_form())? {
            return Ok(Value::Null);
        }
        let build: fn(&Self, I, &Kind) -> Result<Value> = match kind {
            Kind::Array { layout: Layout::Columns, .. } => Self::array::<true>,
            Kind::Array { .. } => Self::array::<false>,
            Kind::Map { .. } => Self::map,
            Kind::Object(_) => Self::object,
            Kind::Enum(_) | Kind::Union(_) => Self::case,
            Kind::Variant => |_, input, _| input.variant(),
            _ => return leaf(input, kind),
        };
        build(&self, input, kind)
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

    fn array<'de, const IN_COLUMNS: bool>(&self, input: impl Input<'de>, kind: &Kind) -> Result<Value> {
        let &Kind::Array { element, layout } = kind else {
            return Err(mismatch());
        };
        let mut elements = Elements::<IN_COLUMNS>::new(self.of(element), layout);
        elements.bytes = self.schema.graph().is_byte(element).then(Vec::new);
        input.list(&mut elements).map(|()| elements.take())
    }

    fn map<'de>(&self, input: impl Input<'de>, kind: &Kind) -> Result<Value> {
        let &Kind::Map { key, value, blocks } = kind else {
            return Err(mismatch());
        };
        let mut entries = Entries::new(self.of(key), self.of(value), Layout::of_map(blocks));
        input.map(&mut entries).and_then(|()| entries.take())
    }

    fn object<'de>(&self, input: impl Input<'de>, kind: &Kind) -> Result<Value> {
        let (mut fields, mut values) = self.open_object(input, kind)?;
        let mut index = 0;
        while let Some(field) = kind.fields().get(index) {
            self.field(&mut fields, index, field, &mut values)?;
            index += 1;
        }
        close_object(fields, kind, &mut values)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_object<'de, I: Input<'de>>(&self, input: I, kind: &Kind) -> Result<(I::Fields, Vec<(Name, Value)>)> {
        input.context().allocate(kind.fields().len(), size_of::<(Name, Value)>())?;
        let fields = input.object(self.schema.graph().object_shape(self.ty.node))?;
        Ok((fields, Vec::with_capacity(kind.fields().len())))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<'de>(
        &self,
        fields: &mut impl Fields<'de>,
        index: usize,
        field: &FieldNode,
        values: &mut Vec<(Name, Value)>,
    ) -> Result<()> {
        let target = self.of(field.ty);
        let value = if field.default.is_some() && fields.is_absent(index) {
            field.default_value(&fields.context().budget)
        } else {
            fields.run(index, target.shape(), target)
        };
        add_field(values, &field.names.name, value, fields.context())
    }

    fn case<'de>(&self, input: impl Input<'de>, kind: &Kind) -> Result<Value> {
        let (position, data) = input.case(kind.cases().len())?;
        let case = kind.cases().get(position);
        let Some((name, target)) = case.and_then(|case| self.case_data(case)) else {
            return case_without_data(data, case);
        };
        data.context().allocate(1, size_of::<Value>() + name_size(name))?;
        target.case_holding(name, data.run(target))
    }

    /// A case's name and the target for its data, if it has any.
    #[inline]
    fn case_data<'c>(&self, case: &'c CaseNode) -> Option<(&'c Name, Self)> {
        let graph = self.schema.graph();
        // A case whose only field is `unknown` has no data in its schema.
        let ty = case.ty.filter(|&ty| !graph.is_unit(ty) || graph.kind(ty.node).keeps_unknown())?;
        Some((&case.names.name, self.of(ty)))
    }

    /// The case `name`, holding data of this type.
    #[inline]
    fn case_holding(&self, name: &Name, data: Result<Value>) -> Result<Value> {
        Ok(match data.map_err(|error| error.in_field(name))? {
            Value::Object(unknown) if unknown.is_empty() && self.takes_no_bytes() => Value::Enum(name.clone()),
            data => Value::Case(name.clone(), Box::new(data)),
        })
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn add_field(
    values: &mut Vec<(Name, Value)>,
    name: &Name,
    value: Result<Value>,
    context: &Context<'_, '_>,
) -> Result<()> {
    values.push((name.clone(), value.map_err(|error| error.in_field(name))?));
    context.budget.use_name(name)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn close_object<'de>(mut fields: impl Fields<'de>, kind: &Kind, values: &mut Vec<(Name, Value)>) -> Result<Value> {
    if kind.keeps_unknown() {
        values.append(&mut fields.unknown()?.0);
    }
    fields.end().map(|()| Value::Object(core::mem::take(values)))
}

/// A case that holds no data, or one that the reader lacks and keeps.
#[inline]
fn case_without_data<'de>(data: impl Case<'de>, case: Option<&CaseNode>) -> Result<Value> {
    let Some(case) = case else {
        return data.unknown().map(UnknownCase::into_value);
    };
    data.context().budget.use_name(&case.names.name)?;
    data.unit().map(|()| Value::Enum(case.names.name.clone()))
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

    fn take(&mut self) -> Value {
        self.bytes.take().map_or_else(|| Value::Array(core::mem::take(&mut self.values)), Value::Bytes)
    }

    #[inline]
    fn add(&mut self, value: Result<Value>) -> Result<()> {
        match (&mut self.bytes, value?) {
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
            self.add(feed.next(self.element))?;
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

struct Entries<'s> {
    key: NewValue<'s>,
    value: NewValue<'s>,
    layout: Layout,
    entries: Vec<(Value, Value)>,
    /// Where each entry begins, to place a repeated key.
    offsets: Vec<u64>,
}

impl<'s> Entries<'s> {
    fn new(key: NewValue<'s>, value: NewValue<'s>, layout: Layout) -> Self {
        Self { key, value, layout, entries: Vec::new(), offsets: Vec::new() }
    }

    fn take(&mut self) -> Result<Value> {
        match first_repeat(&self.entries) {
            Some(index) => Err(Error::from(ErrorKind::DuplicateKey).in_item(index).at(self.offsets[index])),
            None => Ok(Value::Map(core::mem::take(&mut self.entries))),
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
