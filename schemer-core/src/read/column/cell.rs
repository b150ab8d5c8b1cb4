//! The input for a value in unpacked columns.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::{IntoIter, Vec};

use bytes::Bytes;

use crate::codec::Read;
use crate::codec::input::{Case, Collect, CollectEntries, Entry, Feed, Fields, Input, Target, UNKNOWN_CASE};
use crate::codec::style::Natural;
use crate::error::mismatch;
use crate::schema::model::Name;
use crate::wire::columns::text::Texts;
use crate::wire::number::{Integer, Number};
use crate::wire::{Context, Layout, NullForm, ObjectShape, Shape};
use crate::{Result, Schema, UnknownCase, UnknownFields, Value};

/// The stored position of a case that the reader lacks.
pub const UNKNOWN: u32 = u32::MAX;

/// A column in the reader's own type. Its rows are visited in order, each once.
#[derive(Default)]
pub struct Column<'de> {
    /// A flag for each row, or nothing if none is null. The rest holds only the other rows.
    pub nulls: Cow<'de, [u8]>,
    /// Little-endian numbers or bools; or 32-bit lengths or positions.
    pub data: Cow<'de, [u8]>,
    pub texts: Texts<'de>,
    /// An object's fields, a union's cases, an array's elements, or a map's keys and values.
    pub children: Vec<Self>,
    pub dynamic: Option<Box<Dynamic>>,
    /// The size of a row, if rows are numbers or fixed arrays of them and lie side by side; else 0.
    pub item_size: usize,
    /// How many rows that are not null have been visited.
    pub present: usize,
    /// How many rows the list or union above this column has taken.
    pub taken: usize,
    /// The writer lacks this field.
    pub is_absent: bool,
    pub offset: u64,
}

/// The values of variants, schemas, and unknown cases and fields.
#[derive(Default)]
pub struct Dynamic {
    values: IntoIter<Value>,
    pub fields: Vec<(Name, IntoIter<Value>)>,
}

impl Dynamic {
    pub fn of_values(values: Vec<Value>) -> Option<Box<Self>> {
        (!values.is_empty()).then(|| Box::new(Self { values: values.into_iter(), fields: Vec::new() }))
    }
}

impl<'de> Column<'de> {
    /// Spreads the rows out around these nulls. They have nulls of their own where they were
    /// unwrapped, or were variants.
    pub fn add_nulls(&mut self, nulls: Cow<'de, [u8]>) {
        let mut own = self.nulls.iter();
        let merged = |&null: &u8| {
            if null == 0 { own.next().copied().unwrap_or(0) } else { 1 }
        };
        self.nulls = if self.nulls.is_empty() { nulls } else { nulls.iter().map(merged).collect() };
    }

    /// Claims the next `count` rows, and returns the first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(&mut self, count: usize) -> usize {
        let first = self.taken;
        self.taken = first.wrapping_add(count);
        first
    }

    /// The bytes of rows that are each `size` bytes of numbers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn plain(&self, size: usize, first: usize, count: usize) -> Option<&[u8]> {
        if self.item_size != size || !self.nulls.is_empty() {
            return None;
        }
        let mut leaf = self;
        while let Some(child) = leaf.children.first() {
            leaf = child;
        }
        leaf.data.get(first.checked_mul(size)?..)?.get(..count.checked_mul(size)?)
    }

    fn next_value(&mut self) -> Result<Value> {
        self.dynamic.as_mut().and_then(|dynamic| dynamic.values.next()).ok_or_else(mismatch)
    }
}

/// Passes the next `count` rows of a column to a collector that has room for them.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn collect<'de, C: Collect<'de>>(
    column: &mut Column<'de>,
    count: usize,
    context: &Context<'_, 'de>,
    collector: &mut C,
) -> Result<()> {
    let first = column.take(count);
    if let Some(bytes) = collector.bulk_size(usize::MAX).and_then(|size| column.plain(size, first, count)) {
        collector.bulk(bytes);
        return Ok(());
    }
    collector.items(count, CellFeed { column, first, row: first, context })
}

struct CellFeed<'a, 'de> {
    column: &'a mut Column<'de>,
    first: usize,
    row: usize,
    context: &'a Context<'a, 'de>,
}

impl<'de> Feed<'de> for CellFeed<'_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next<T: Target<'de>>(&mut self, target: T) -> Result<T::Output> {
        let row = self.row;
        self.row = row.wrapping_add(1);
        match target.run(Cell { column: self.column, row, context: self.context }) {
            Ok(output) => Ok(output),
            Err(error) => Err(error.in_item(row.wrapping_sub(self.first))),
        }
    }
}

pub struct Cell<'a, 'de> {
    column: &'a mut Column<'de>,
    row: usize,
    context: &'a Context<'a, 'de>,
}

impl<'de> Cell<'_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn number<N: Number>(&self) -> Result<N> {
        N::nth(&self.column.data, self.row).ok_or_else(mismatch)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn len(&self) -> Result<usize> {
        Ok(self.number::<u32>()? as usize)
    }

    /// Lends the bytes of an array of them, if they are part of the input.
    fn lent_bytes(&mut self) -> Result<Option<&'de [u8]>> {
        let len = self.len()?;
        let items = self.column.children.first_mut().ok_or_else(mismatch)?;
        let bytes = if len == 0 { Some(&[][..]) } else { items.plain(1, items.taken, len) };
        let lent = bytes.and_then(|bytes| self.context.lend(bytes));
        items.take(lent.map_or(0, <[u8]>::len));
        Ok(lent)
    }
}

impl<'a, 'de> Input<'de> for Cell<'a, 'de> {
    type Fields = CellFields<'a, 'de>;
    type Case = CellCase<'a, 'de>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context(&self) -> &Context<'_, 'de> {
        self.context
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offset(&self) -> u64 {
        self.column.offset
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_null(&mut self, _: NullForm) -> Result<bool> {
        let Some(&null) = self.column.nulls.get(self.row) else {
            return Ok(false);
        };
        self.row = self.column.present;
        self.column.present += usize::from(null == 0);
        Ok(null != 0)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn boolean(self) -> Result<bool> {
        Ok(self.number::<u8>()? != 0)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn varint<N: Integer>(self) -> Result<N> {
        self.number()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fixed<N: Number>(self) -> Result<N> {
        self.number()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text<R>(self, _: Option<usize>, take: impl FnOnce(&str) -> R) -> Result<R> {
        let text = self.column.texts.get(self.row).ok_or_else(mismatch)?;
        self.context.budget.allocate(text.len(), 1)?;
        Ok(take(text))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lend_text(self, _: Option<usize>) -> Result<Cow<'de, str>> {
        match self.column.texts.lend(self.row) {
            Some(text) => Ok(Cow::Borrowed(text)),
            None => self.context.copy(self.column.texts.get(self.row).ok_or_else(mismatch)?),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lend_text_quickly(&mut self, _: Option<usize>) -> Option<&'de str> {
        self.column.texts.lend(self.row)
    }

    fn lend_bytes(mut self) -> Result<Cow<'de, [u8]>> {
        match self.lent_bytes()? {
            Some(bytes) => Ok(Cow::Borrowed(bytes)),
            None => <Vec<u8> as Read<'de, Natural>>::read(self).map(Cow::Owned),
        }
    }

    fn share_bytes(self) -> Result<Bytes> {
        let context = self.context;
        context.share_cow(self.lend_bytes()?)
    }

    fn schema(self) -> Result<Schema> {
        if let Value::Schema(schema) = self.column.next_value()? { Ok(schema) } else { Err(mismatch()) }
    }

    fn variant(mut self) -> Result<Value> {
        if self.is_null(NullForm::Variant)? { Ok(Value::Null) } else { self.column.next_value() }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn object(self, shape: ObjectShape) -> Result<Self::Fields> {
        let columns = self.column.children.get_mut(..shape.field_count).ok_or_else(mismatch)?;
        Ok(CellFields { columns, dynamic: &mut self.column.dynamic, row: self.row, context: self.context })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn case(self, _: usize) -> Result<(usize, Self::Case)> {
        let stored: u32 = self.number()?;
        let position = if stored == UNKNOWN { UNKNOWN_CASE } else { stored as usize };
        Ok((position, CellCase { column: self.column, position, context: self.context }))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn list<C: Collect<'de>>(self, collector: &mut C) -> Result<()> {
        let len = if let Layout::Fixed(length) = collector.layout() { length } else { self.len()? };
        collector.reserve(len, self.context)?;
        collect(self.column.children.first_mut().ok_or_else(mismatch)?, len, self.context, collector)
    }

    #[inline]
    fn map<C: CollectEntries<'de>>(self, collector: &mut C) -> Result<()> {
        let (len, context) = (self.len()?, self.context);
        collector.reserve(len, context)?;
        let [keys, values] = &mut self.column.children[..] else {
            return Err(mismatch());
        };
        (0..len).try_for_each(|index| {
            let row = keys.take(1);
            collector.entry(CellEntry { keys, values, row, context }).map_err(|error| error.in_item(index))
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn plain<T: Read<'de, S>, S>(&mut self) -> Option<T> {
        if !T::PLAIN.holds_within(usize::MAX) {
            return None;
        }
        // Every row of the column takes this way or none does, so `taken` need not follow.
        T::PLAIN.read(self.column.plain(size_of::<T>(), self.row, 1)?)
    }
}

pub struct CellFields<'a, 'de> {
    columns: &'a mut [Column<'de>],
    dynamic: &'a mut Option<Box<Dynamic>>,
    row: usize,
    context: &'a Context<'a, 'de>,
}

impl<'de> Fields<'de> for CellFields<'_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<T: Target<'de>>(&mut self, index: usize, _: Shape, target: T) -> Result<T::Output> {
        target.run(Cell { column: &mut self.columns[index], row: self.row, context: self.context })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_absent(&self, index: usize) -> bool {
        self.columns[index].is_absent
    }

    fn unknown(&mut self) -> Result<UnknownFields> {
        let fields = self.dynamic.iter_mut().flat_map(|dynamic| &mut dynamic.fields);
        let fields: Vec<_> = fields.map(|(name, values)| (name.clone(), values.next().unwrap_or_default())).collect();
        self.context.allocate(fields.len(), size_of::<(Name, Value)>() + size_of::<Value>())?;
        Ok(UnknownFields(fields))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end(self) -> Result<()> {
        Ok(())
    }
}

pub struct CellCase<'a, 'de> {
    column: &'a mut Column<'de>,
    position: usize,
    context: &'a Context<'a, 'de>,
}

impl<'de> Case<'de> for CellCase<'_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<T: Target<'de>>(self, target: T) -> Result<T::Output> {
        let column = self.column.children.get_mut(self.position).ok_or_else(mismatch)?;
        target.run(Cell { row: column.take(1), column, context: self.context })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unit(self) -> Result<()> {
        Ok(())
    }

    fn unknown(self) -> Result<UnknownCase> {
        UnknownCase::from_value(self.column.next_value()?).ok_or_else(mismatch)
    }
}

struct CellEntry<'a, 'de> {
    keys: &'a mut Column<'de>,
    values: &'a mut Column<'de>,
    row: usize,
    context: &'a Context<'a, 'de>,
}

impl<'de> Entry<'de> for CellEntry<'_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offset(&self) -> u64 {
        self.keys.offset
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn key<T: Target<'de>>(&mut self, target: T) -> Result<T::Output> {
        target.run(Cell { column: self.keys, row: self.row, context: self.context })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn value<T: Target<'de>>(self, target: T) -> Result<T::Output> {
        target.run(Cell { column: self.values, row: self.row, context: self.context })
    }
}
