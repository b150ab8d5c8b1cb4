//! Many values of one type, kept part by part as query engines want them, and the target that adds one.

use alloc::vec::Vec;

use super::row::Row;
use super::value::NewValue;
use crate::codec::input::{Case, Collect, CollectEntries, Entry, Feed, Fields, Input, Target};
use crate::dynamic::copy_of;
use crate::error::mismatch;
use crate::read::column::int_size;
use crate::schema::model::{FieldNode, IntType, Kind};
use crate::wire::number::Number;
use crate::wire::{Context, Layout, Reader, Shape};
use crate::{Complex, Error, ErrorKind, Result, Schema, Value};

/// Values of one type. The schema says which members are in use. All but `nulls` leave out the null rows.
#[derive(Clone, Default)]
pub struct Vector {
    pub rows: usize,
    /// 1 for each null row and 0 for any other. It may end after the last null.
    pub nulls: Vec<u8>,
    /// Little-endian numbers, a byte for each bool, or text.
    pub bytes: Vec<u8>,
    /// 0, and then where each string, array or map ends. Fixed arrays have none.
    pub offsets: Vec<i32>,
    /// The position of each row's case.
    pub positions: Vec<i32>,
    /// An object's fields, a union's cases, an array's elements, or a map's keys and values.
    pub children: Vec<Self>,
    /// If this is set, it has every row, null or not, and nothing else is in use.
    pub values: Option<Vec<Value>>,
    /// The memory that a row will take in the end, even a null one. It counts against the allocation limit.
    pub(super) row_size: usize,
    /// If this is set, integers take at most 64 bits, and this is the message for one that needs more.
    too_wide: Option<&'static str>,
    committed: Lengths,
}

#[derive(Clone, Copy, Default)]
struct Lengths {
    rows: usize,
    nulls: usize,
    bytes: usize,
    offsets: usize,
    positions: usize,
}

impl Vector {
    /// An empty vector that takes its type apart. It needs a child for each part, even a case without data.
    pub fn new(children: Vec<Self>, row_size: usize) -> Self {
        let mut vector = Self { offsets: alloc::vec![0], children, row_size, ..Self::default() };
        vector.committed.offsets = 1;
        vector
    }

    /// An empty vector for integers that take 64 bits, though their type allows more.
    pub fn of_words(too_wide: &'static str) -> Self {
        Self { too_wide: Some(too_wide), ..Self::new(Vec::new(), size_of::<u64>()) }
    }

    /// An empty vector that keeps each row whole.
    pub fn of_values() -> Self {
        Self { values: Some(Vec::new()), ..Self::new(Vec::new(), size_of::<Value>()) }
    }

    /// Marks the rows so far as whole.
    pub(crate) fn commit(&mut self) {
        self.committed = Lengths {
            rows: self.rows,
            nulls: self.nulls.len(),
            bytes: self.bytes.len(),
            offsets: self.offsets.len(),
            positions: self.positions.len(),
        };
        self.children.iter_mut().for_each(Self::commit);
    }

    /// Drops all that was added since the last commit.
    pub(crate) fn roll_back(&mut self) {
        self.rows = self.committed.rows;
        self.nulls.truncate(self.committed.nulls);
        self.bytes.truncate(self.committed.bytes);
        self.offsets.truncate(self.committed.offsets);
        self.positions.truncate(self.committed.positions);
        if let Some(values) = &mut self.values {
            values.truncate(self.rows);
        }
        self.children.iter_mut().for_each(Self::roll_back);
    }

    /// Counts `count` more rows against the allocation limit. A parent's row covers those of its fields and cases.
    pub(crate) fn charge(&self, count: usize, context: &Context<'_, '_>) -> Result<()> {
        context.allocate(count, self.row_size)
    }

    /// The bytes that each integer takes.
    pub(super) fn int_size(&self, int: &IntType) -> usize {
        if self.too_wide.is_some() { size_of::<u64>() } else { int_size(int) }
    }

    pub(super) fn child(&mut self, index: usize) -> Result<&mut Self> {
        self.children.get_mut(index).ok_or_else(mismatch)
    }

    fn push_text(&mut self, text: &str) -> Result<()> {
        self.bytes.extend_from_slice(text.as_bytes());
        offset(self.bytes.len()).map(|end| self.offsets.push(end))
    }

    fn end_list(&mut self) -> Result<()> {
        offset(self.child(0)?.rows).map(|end| self.offsets.push(end))
    }
}

pub(super) fn offset(len: usize) -> Result<i32> {
    let message = "a batch would hold more than 2,147,483,647 bytes of text or elements in one column";
    i32::try_from(len).map_err(|_| Error::new(ErrorKind::LimitExceeded, message))
}

/// Adds a value of the type `of` to a vector.
pub struct Append<'a> {
    pub of: NewValue<'a>,
    pub out: &'a mut Vector,
}

impl<'de> Target<'de> for Append<'_> {
    type Output = ();

    fn run<I: Input<'de>>(self, mut input: I) -> Result<()> {
        let Self { of, out } = self;
        out.rows += 1;
        if let Some(values) = &mut out.values {
            return of.run(input).map(|value| values.push(value));
        }
        let kind = of.schema.graph().bare(of.ty.node);
        if of.ty.nullable && input.is_null(kind.null_form())? {
            out.nulls.resize(out.rows - 1, 0);
            out.nulls.push(1);
            return Ok(());
        }
        match *kind {
            Kind::Object(_) => object(of, input, kind, out),
            Kind::Enum(_) | Kind::Union(_) => case(of, input, kind, out),
            Kind::Array { element, layout: Layout::Columns } => {
                array::<true>(of.of(element), input, Layout::Columns, out)
            }
            Kind::Array { element, layout } => array::<false>(of.of(element), input, layout, out),
            Kind::Map { key, value, blocks } => {
                input.map(&mut Entries {
                    key: of.of(key),
                    value: of.of(value),
                    layout: Layout::of_map(blocks),
                    out,
                })?;
                out.end_list()
            }
            _ => leaf(input, kind, out),
        }
    }

    fn takes_no_bytes(&self) -> bool {
        self.of.takes_no_bytes()
    }
}

#[inline]
fn leaf<'de>(input: impl Input<'de>, kind: &Kind, out: &mut Vector) -> Result<()> {
    match kind {
        Kind::String { length } => return input.text(*length, |text| out.push_text(text))?,
        Kind::Int(int) => {
            let offset = input.offset();
            let value = input.int(int)?;
            if let Some(message) = out.too_wide.filter(|_| !value.fits(int.signed, 64)) {
                return Err(Error::new(ErrorKind::OutOfRange, message).at(offset));
            }
            let start = out.bytes.len();
            out.bytes.resize(start + out.int_size(int), 0);
            value.write_le_bytes(&mut out.bytes[start..]);
        }
        Kind::Bool => out.bytes.push(input.boolean()?.into()),
        Kind::Float { bits: 32 } => out.bytes.extend(input.fixed::<f32>()?.to_bytes()),
        Kind::Float { .. } => out.bytes.extend(input.fixed::<f64>()?.to_bytes()),
        Kind::Complex { bits: 64 } => out.bytes.extend(input.fixed::<Complex<f32>>()?.to_bytes()),
        Kind::Complex { .. } => out.bytes.extend(input.fixed::<Complex<f64>>()?.to_bytes()),
        _ => return Err(mismatch()),
    }
    Ok(())
}

#[inline(never)]
fn object<'de>(of: NewValue<'_>, input: impl Input<'de>, kind: &Kind, out: &mut Vector) -> Result<()> {
    let mut fields = input.object(of.schema.graph().object_shape(of.ty.node))?;
    for (index, field) in kind.fields().iter().enumerate() {
        let target = Append { of: of.of(field.ty), out: out.child(index)? };
        let read = if field.default.is_some() && fields.is_absent(index) {
            append_default(of.schema, field, fields.context(), target.out)
        } else {
            fields.run(index, target.of.shape(), target)
        };
        read.map_err(|error| error.in_field(&field.names.name))?;
    }
    fields.end()
}

#[inline(never)]
pub(super) fn append_default(
    schema: &Schema,
    field: &FieldNode,
    context: &Context<'_, '_>,
    out: &mut Vector,
) -> Result<()> {
    let (value, _held) = context.budget.scratch(|| field.default_value(&context.budget))?;
    let bytes = copy_of(schema, field.ty, &value, context.limits())?;
    Append { of: NewValue { schema, ty: field.ty }, out }.run(Row::alone(&mut Reader::over_copy(&bytes, 0, context)))
}

#[inline(never)]
fn case<'de>(of: NewValue<'_>, input: impl Input<'de>, kind: &Kind, out: &mut Vector) -> Result<()> {
    let (position, data) = input.case(kind.cases().len())?;
    let Some(case) = kind.cases().get(position) else {
        let holder = kind.choice().and_then(|choice| choice.name_holder).ok_or_else(mismatch)?;
        out.positions.push(offset(holder)?);
        let names = out.child(holder)?;
        names.rows += 1;
        return names.push_text(data.unknown()?.name());
    };
    out.positions.push(offset(position)?);
    let Some(ty) = of.schema.graph().payload(case) else {
        return data.unit();
    };
    data.run(Append { of: of.of(ty), out: out.child(position)? }).map_err(|error| error.in_field(&case.names.name))
}

#[inline(never)]
fn array<'de, const IN_COLUMNS: bool>(
    element: NewValue<'_>,
    input: impl Input<'de>,
    layout: Layout,
    out: &mut Vector,
) -> Result<()> {
    input.list(&mut Elements::<IN_COLUMNS> { element, layout, out: out.child(0)? })?;
    if matches!(layout, Layout::Fixed(_)) { Ok(()) } else { out.end_list() }
}

struct Elements<'a, const IN_COLUMNS: bool> {
    element: NewValue<'a>,
    layout: Layout,
    out: &'a mut Vector,
}

impl<'de, const IN_COLUMNS: bool> Collect<'de> for Elements<'_, IN_COLUMNS> {
    const IN_COLUMNS: bool = IN_COLUMNS;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn shape(&self) -> Shape {
        self.element.shape()
    }

    fn element_schema(&self) -> Schema {
        self.element.schema.part(self.element.ty)
    }

    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()> {
        self.out.charge(count, context)
    }

    fn items(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        (0..count).try_for_each(|_| feed.next(Append { of: self.element, out: self.out }))
    }

    fn bulk_size(&self, _: usize) -> Option<usize> {
        self.element.schema.graph().is_byte(self.element.ty).then_some(1)
    }

    fn bulk(&mut self, bytes: &[u8]) {
        self.out.rows += bytes.len();
        self.out.bytes.extend_from_slice(bytes);
    }
}

struct Entries<'a, 'o> {
    key: NewValue<'a>,
    value: NewValue<'a>,
    layout: Layout,
    out: &'o mut Vector,
}

impl<'de> CollectEntries<'de> for Entries<'_, '_> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn shape(&self) -> Shape {
        Shape::entry(self.key.shape(), self.value.shape())
    }

    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()> {
        self.out.children.iter().try_for_each(|side| side.charge(count, context))
    }

    fn entry(&mut self, mut entry: impl Entry<'de>) -> Result<()> {
        entry.key(Append { of: self.key, out: self.out.child(0)? })?;
        entry.value(Append { of: self.value, out: self.out.child(1)? })
    }
}
