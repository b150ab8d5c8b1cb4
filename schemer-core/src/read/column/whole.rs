//! Adding whole columns to a [`Vector`], with no row in between.

use alloc::borrow::Cow;

use super::cell::{Cell, Resolution};
use super::resolve::Resolver;
use super::tree::Column;
use super::unpack::Widths;
use crate::Result;
use crate::error::mismatch;
use crate::plan::Plan;
use crate::read::value::NewValue;
use crate::read::vector::{Append, Vector, append_default, offset};
use crate::schema::model::{Kind, Type};
use crate::wire::columns::counts::{Counts, Positions};
use crate::wire::columns::text::Texts;
use crate::wire::columns::{Groups, count_cases, count_present};
use crate::wire::{Context, Layout, Place, Reader};

/// Adds the elements of an array by column, and says how many there were. Errors do not name the row.
pub fn append_columns(reader: &mut Reader<'_, '_>, plan: &Plan, out: &mut Vector) -> Result<usize> {
    let groups = Groups::open(reader, Place::Plain)?;
    let count = groups.count;
    out.charge(count, reader.context())?;
    groups.each(reader, &mut |reader, _, rows| {
        let context = reader.context();
        let mut column = Column::default();
        let resolver = Resolver { plan, widths: Widths::Words };
        let _held = context.budget.scratch(|| resolver.column(reader, &plan.root, rows, &mut column))?;
        Appender { plan, context }.column(plan.reader.root(), &mut column, rows, out)
    })?;
    Ok(count)
}

#[derive(Clone, Copy)]
struct Appender<'a, 'de> {
    plan: &'a Plan,
    context: &'a Context<'a, 'de>,
}

impl<'de> Appender<'_, 'de> {
    fn column(self, ty: Type, column: &mut Column<'de>, rows: usize, out: &mut Vector) -> Result<()> {
        let kind = self.plan.reader.graph().bare(ty.node);
        let is_too_wide = matches!(kind, Kind::Int(int) if column.item_size > out.int_size(int));
        if out.values.is_some() || column.extra.is_some() || is_too_wide {
            return self.cell_by_cell(ty, column, rows, out);
        }
        let mut present = rows;
        if !column.nulls.is_empty() {
            present = count_present(&column.nulls);
            out.nulls.resize(out.rows, 0);
            out.nulls.extend_from_slice(&column.nulls);
        }
        out.rows += rows;
        if present == 0 {
            return Ok(());
        }
        match kind {
            Kind::Object(_) => self.objects(kind, column, present, out),
            Kind::Enum(_) | Kind::Union(_) => self.cases(kind, column, present, out),
            Kind::Array { element, layout } => self.lists(&[*element], *layout, column, present, out),
            Kind::Map { key, value, .. } => self.lists(&[*key, *value], Layout::Counted, column, present, out),
            Kind::String { .. } => self.texts(&mut column.texts, out),
            Kind::Int(int) if column.item_size < out.int_size(int) => {
                let size = out.int_size(int);
                for number in column.data.chunks_exact(column.item_size) {
                    let is_negative = int.signed && number.last().is_some_and(|&byte| byte >= 0x80);
                    out.bytes.extend_from_slice(number);
                    out.bytes.resize(out.bytes.len() + size - number.len(), if is_negative { 0xff } else { 0 });
                }
                Ok(())
            }
            _ => {
                match core::mem::take(&mut column.data) {
                    Cow::Owned(numbers) if out.bytes.is_empty() => out.bytes = numbers,
                    numbers => out.bytes.extend_from_slice(&numbers),
                }
                Ok(())
            }
        }
    }

    #[inline(never)]
    fn cell_by_cell(self, ty: Type, column: &mut Column<'de>, rows: usize, out: &mut Vector) -> Result<()> {
        let of = NewValue { schema: &self.plan.reader, ty };
        (0..rows).try_for_each(|row| {
            let cell = Cell { column, row, context: self.context, resolution: self.plan };
            <&Plan>::run(cell, Append { of, out })
        })
    }

    fn objects(self, kind: &Kind, column: &mut Column<'de>, rows: usize, out: &mut Vector) -> Result<()> {
        for (index, (field, column)) in kind.fields().iter().zip(&mut column.children).enumerate() {
            let out = out.child(index)?;
            if field.default.is_some() && column.is_absent {
                (0..rows).try_for_each(|_| append_default(&self.plan.reader, field, self.context, out))?;
            } else {
                self.column(field.ty, column, rows, out)?;
            }
        }
        Ok(())
    }

    fn cases(self, kind: &Kind, column: &mut Column<'de>, rows: usize, out: &mut Vector) -> Result<()> {
        let cases = kind.cases();
        let positions = (0..rows).map(|row| Positions::nth(&column.data, cases.len(), row).unwrap_or_default());
        offset(cases.len())?;
        out.positions.extend(positions.clone().map(|position| position as i32));
        if matches!(kind, Kind::Enum(_)) {
            return Ok(());
        }
        for (position, count) in count_cases(positions, cases.len()) {
            if let Some(ty) = self.plan.reader.graph().payload(cases.get(position).ok_or_else(mismatch)?) {
                let data = column.children.get_mut(position).ok_or_else(mismatch)?;
                self.column(ty, data, count, out.child(position)?)?;
            }
        }
        Ok(())
    }

    /// Adds arrays, or maps.
    fn lists(
        self,
        types: &[Type],
        layout: Layout,
        column: &mut Column<'de>,
        rows: usize,
        out: &mut Vector,
    ) -> Result<()> {
        let total = if let Layout::Fixed(length) = layout {
            rows.saturating_mul(length)
        } else {
            let start = out.child(0)?.rows;
            push_ends(start, Counts(Cow::Borrowed(&column.data)).iter(), out)? - start
        };
        for (index, (&ty, items)) in types.iter().zip(&mut column.children).enumerate() {
            let out = out.child(index)?;
            out.charge(total, self.context)?;
            self.column(ty, items, total, out)?;
        }
        Ok(())
    }

    fn texts(self, texts: &mut Texts<'de>, out: &mut Vector) -> Result<()> {
        let start = out.bytes.len();
        if let Some((text, cuts)) = texts.end_to_end() {
            self.context.allocate(text.len(), 1)?;
            offset(start + text.len())?;
            out.offsets.extend(cuts.iter().skip(1).map(|&end| start as i32 + end.cast_signed()));
            out.bytes.extend_from_slice(text.as_bytes());
            return Ok(());
        }
        // The strings of a dictionary may come to far more than the input has.
        let len = push_ends(start, texts.iter().map(str::len), out)? - start;
        self.context.allocate(len, 1)?;
        out.bytes.reserve(len);
        for text in texts.iter() {
            out.bytes.extend_from_slice(text.as_bytes());
        }
        Ok(())
    }
}

/// Adds the offsets of things that have these lengths and begin at `start`, and returns the last.
fn push_ends(start: usize, lengths: impl Iterator<Item = usize>, out: &mut Vector) -> Result<usize> {
    let mut end = start;
    out.offsets.extend(lengths.map(|len| {
        end = end.saturating_add(len);
        end as i32
    }));
    offset(end).map(|_| end)
}
