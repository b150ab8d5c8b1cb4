//! The input for a value in unpacked columns.

use alloc::borrow::Cow;

use alloc::vec::Vec;

use bytes::Bytes;

use super::batch::CellBatch;
use super::cell_parts::{CellCase, CellEntry, CellFields};
use super::tree::{AsWritten, Column, Extra};
use crate::codec::Read;
use crate::codec::input::{Collect, CollectEntries, Feed, Input, New, Target, UNKNOWN_CASE};
use crate::codec::style::Natural;
use crate::dynamic::{copy_of, with_schema};
use crate::error::mismatch;
use crate::plan::Plan;
use crate::read::check::{Check, check_variant};
use crate::read::planned;
use crate::read::value::{NewValue, read_variant};
use crate::schema::model::IntType;
use crate::wire::columns::counts::Positions;
use crate::wire::number::{Integer, Number, does_not_fit};
use crate::wire::{Context, Layout, NullForm, ObjectShape, Place, Reader};
use crate::{Int, Result, Schema, Value};

/// How a tree of columns was unpacked. It is a type, so that a program which never resolves a
/// schema links no code for that.
pub trait Resolution: Copy {
    fn run<'de, T: Target<'de>>(cell: Cell<'_, 'de, Self>, target: T) -> Result<T::Output>;
}

/// The columns were written in the reader's own schema, so none is deferred.
#[derive(Clone, Copy)]
pub struct OwnSchema;

impl Resolution for OwnSchema {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<'de, T: Target<'de>>(cell: Cell<'_, 'de, Self>, target: T) -> Result<T::Output> {
        target.run(cell)
    }
}

impl Resolution for &Plan {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<'de, T: Target<'de>>(cell: Cell<'_, 'de, Self>, target: T) -> Result<T::Output> {
        if cell.column.is_deferred {
            // Unwrapped and wrapped again, so that the usual path's result need not be in memory too.
            let output = run_deferred(cell.column, cell.row, cell.context, cell.resolution, target)?;
            return Ok(output);
        }
        target.run(cell)
    }
}

/// Reads one cell of a deferred column as a row.
#[cold]
#[inline(never)]
fn run_deferred<'de, T: Target<'de>>(
    column: &mut Column<'de>,
    row: usize,
    context: &Context<'_, 'de>,
    plan: &Plan,
    target: T,
) -> Result<T::Output> {
    let offset = column.offset;
    let mut cell = Cell { column, row, context, resolution: OwnSchema };
    if cell.is_null(NullForm::Flag)? {
        return planned::run_own(&mut Reader::over_copy(&[], offset, context), Place::Null, target);
    }
    let Some(Extra::Deferred(link, written)) = cell.column.extra.as_deref_mut() else {
        return Err(mismatch());
    };
    if let Some(Extra::RowForm(rows)) = written.column.extra.as_deref_mut() {
        return rows.next(context, |reader| planned::run(reader, plan, link, Place::Plain, target));
    }
    let bytes = written.row_bytes(cell.row, context)?;
    planned::run(&mut Reader::over_copy(&bytes, offset, context), plan, link, Place::Plain, target)
        .map_err(|error| error.with_offset(Some(offset)))
}

/// Reads every row of a deferred column as `()`, for a case that the reader gives no data.
pub fn drain_deferred<'de>(
    column: &mut Column<'de>,
    rows: usize,
    context: &Context<'_, 'de>,
    plan: &Plan,
) -> Result<()> {
    (0..rows).try_for_each(|row| run_deferred(column, row, context, plan, New::<(), Natural>::TARGET))?;
    *column = Column::default();
    Ok(())
}

impl<'de> AsWritten<'de> {
    pub fn value(&mut self, row: usize, context: &Context<'_, 'de>) -> Result<Value> {
        NewValue::root(&self.schema).run(Cell { column: &mut self.column, row, context, resolution: OwnSchema })
    }

    /// A cell as the content of a variant.
    pub(super) fn with_schema(&mut self, row: usize, context: &Context<'_, 'de>) -> Result<Value> {
        let value = self.value(row, context)?;
        with_schema(&self.schema, value, 0, &context.budget)
    }

    /// A cell in row form.
    pub fn row_bytes(&mut self, row: usize, context: &Context<'_, 'de>) -> Result<Vec<u8>> {
        let (value, _held) = context.budget.scratch(|| self.value(row, context))?;
        copy_of(&self.schema, self.schema.root(), &value, context.limits())
    }
}

/// Passes the next `count` rows of a column to a collector that has room for them.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn collect<'de, C: Collect<'de>>(
    column: &mut Column<'de>,
    count: usize,
    context: &Context<'_, 'de>,
    resolution: impl Resolution,
    collector: &mut C,
) -> Result<()> {
    let first = column.take(count);
    if let Some(bytes) = collector.bulk_size(usize::MAX).and_then(|size| column.plain(size, first, count)) {
        collector.bulk(bytes);
        return Ok(());
    }
    collector.items(count, CellFeed { column, first, row: first, context, resolution })
}

struct CellFeed<'a, 'de, R> {
    column: &'a mut Column<'de>,
    first: usize,
    row: usize,
    context: &'a Context<'a, 'de>,
    resolution: R,
}

impl<'de, R: Resolution> Feed<'de> for CellFeed<'_, 'de, R> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next<T: Target<'de>>(&mut self, target: T) -> Result<T::Output> {
        let row = self.row;
        self.row = row.wrapping_add(1);
        match R::run(Cell { column: self.column, row, context: self.context, resolution: self.resolution }, target) {
            Ok(output) => Ok(output),
            Err(error) => Err(error.in_item(row.wrapping_sub(self.first))),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn append_all<T: Read<'de, S>, S>(&mut self, values: &mut Vec<T>, count: usize) -> Option<Result<()>> {
        let rows = CellBatch { column: self.column, row: self.row, context: self.context, resolution: self.resolution };
        let result = rows.append::<T, S>(values, self.row.wrapping_sub(self.first), count)?;
        self.row = self.row.wrapping_add(count);
        Some(result)
    }
}

pub struct Cell<'a, 'de, R> {
    pub(super) column: &'a mut Column<'de>,
    pub(super) row: usize,
    pub(super) context: &'a Context<'a, 'de>,
    pub(super) resolution: R,
}

impl<'de, R: Resolution> Cell<'_, 'de, R> {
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

impl<'a, 'de, R: Resolution> Input<'de> for Cell<'a, 'de, R> {
    type Fields = CellFields<'a, 'de, R>;
    type Case = CellCase<'a, 'de, R>;

    const INLINES_LISTS: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context<'c>(&self) -> &'c Context<'c, 'de>
    where
        Self: 'c,
    {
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
    fn int(self, int: &IntType) -> Result<Int> {
        let size = self.column.item_size;
        let Some(&Extra::Base { base, is_checked }) = self.column.extra.as_deref() else {
            let bytes = self.column.data.get(self.row * size..).and_then(|rest| rest.get(..size));
            return Ok(Int::from_le_bytes(bytes.ok_or_else(mismatch)?, int.signed));
        };
        let offset: u64 = match size {
            1 => self.number::<u8>()?.into(),
            2 => self.number::<u16>()?.into(),
            4 => self.number::<u32>()?.into(),
            _ => self.number()?,
        };
        let value = Int::from(base + i128::from(offset));
        if is_checked || int.holds(&value) {
            Ok(value)
        } else {
            Err(does_not_fit("the range of its type").at(self.column.offset))
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text<T>(self, _: Option<usize>, take: impl FnOnce(&str) -> T) -> Result<T> {
        let text = self.column.texts.cut_and_get(self.row).ok_or_else(mismatch)?;
        self.context.budget.allocate(text.len(), 1)?;
        Ok(take(text))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lend_text(self, _: Option<usize>) -> Result<Cow<'de, str>> {
        let texts = self.column.texts.cut();
        match texts.lend(self.row) {
            Some(text) => Ok(Cow::Borrowed(text)),
            None => self.context.copy(texts.get(self.row).ok_or_else(mismatch)?),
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
        match self.column.extra.as_deref_mut() {
            Some(Extra::RowForm(rows)) => rows.next(self.context, Schema::read),
            _ => Err(mismatch()),
        }
    }

    fn variant(mut self) -> Result<Value> {
        if self.is_null(NullForm::Variant)? {
            return Ok(Value::Null);
        }
        match self.column.extra.as_deref_mut() {
            Some(Extra::RowForm(rows)) => rows.next(self.context, read_variant),
            Some(Extra::AsVariant(written)) => written.with_schema(self.row, self.context),
            _ => Err(mismatch()),
        }
    }

    fn check_variant(mut self) -> Result<()> {
        if self.is_null(NullForm::Variant)? {
            return Ok(());
        }
        match self.column.extra.as_deref_mut() {
            Some(Extra::RowForm(rows)) => rows.next(self.context, check_variant),
            Some(Extra::AsVariant(AsWritten { schema, column })) => Check::new(schema, schema.root()).run(Cell {
                column,
                row: self.row,
                context: self.context,
                resolution: OwnSchema,
            }),
            _ => Err(mismatch()),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn object(self, shape: ObjectShape) -> Result<Self::Fields> {
        let columns = self.column.children.get_mut(..shape.field_count).ok_or_else(mismatch)?;
        Ok(CellFields {
            columns,
            extra: &mut self.column.extra,
            row: self.row,
            context: self.context,
            resolution: self.resolution,
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn case(self, count: usize) -> Result<(usize, Self::Case)> {
        let stored = Positions::nth(&self.column.data, count, self.row).ok_or_else(mismatch)?;
        let position = if stored < count { stored } else { UNKNOWN_CASE };
        Ok((
            position,
            CellCase {
                column: self.column,
                row: self.row,
                position,
                context: self.context,
                resolution: self.resolution,
            },
        ))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn list<C: Collect<'de>>(self, collector: &mut C) -> Result<()> {
        let len = if let Layout::Fixed(length) = collector.layout() { length } else { self.len()? };
        if C::IGNORES_EMPTY && len == 0 {
            return Ok(());
        }
        collector.reserve(len, self.context)?;
        collect(self.column.children.first_mut().ok_or_else(mismatch)?, len, self.context, self.resolution, collector)
    }

    #[inline]
    fn map<C: CollectEntries<'de>>(self, collector: &mut C) -> Result<()> {
        let context = self.context;
        let resolution = self.resolution;
        let is_object = matches!(self.column.extra.as_deref(), Some(Extra::FieldsAsEntries));
        let len = if is_object { self.column.children.len() - 1 } else { self.len()? };
        collector.reserve(len, context)?;
        let (keys, values) = self.column.children.split_first_mut().ok_or_else(mismatch)?;
        for index in 0..len {
            let key_row = if is_object { index } else { keys.take(1) };
            let (column, value_row) = if is_object { (index, self.row) } else { (0, key_row) };
            let values = values.get_mut(column).ok_or_else(mismatch)?;
            collector.entry(CellEntry { keys, key_row, values, value_row, context, resolution }).map_err(|error| {
                match keys.texts.get(index).filter(|_| is_object) {
                    Some(field) => error.in_field(field),
                    None => error.in_item(index),
                }
            })?;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn plain<T: Read<'de, S>, S>(&mut self) -> Option<&[u8]> {
        if !T::PLAIN.holds_within(usize::MAX) {
            return None;
        }
        // Every row of the column takes this way or none does, so `taken` need not follow.
        self.column.plain(size_of::<T>(), self.row, 1)
    }
}
