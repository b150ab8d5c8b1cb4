//! A tour of an array that is stored by column.

use super::{PathStep, Tour};
use crate::schema::model::{Kind, Layout, NodeId, Type};
use crate::wire::columns::counts::{Counts, Positions, read_flags};
use crate::wire::columns::{Groups, child, count_present, expect_parts, packing, read_lengths};
use crate::wire::{Place, Reader};
use crate::{Error, Result, Schema};

fn packing_name(byte: u8) -> &'static str {
    match byte {
        ..=packing::MAX_PLANES => "bit planes",
        packing::WORDS_16..=packing::WORDS_64 => "words",
        packing::VARINTS => "varints",
        packing::DELTAS => "deltas",
        packing::DICTIONARY | packing::TEXT_DICTIONARY => "a dictionary",
        packing::DECIMALS => "decimals",
        packing::PREFIXES => "shared prefixes",
        packing::ROWS => "rows",
        _ => "an unknown packing",
    }
}

impl Tour<'_> {
    pub fn columns(&mut self, reader: &mut Reader<'_, '_>, schema: &Schema, element: Type, place: Place) -> Result<()> {
        let groups = Groups::open(reader, place)?;
        self.mark(reader, format_args!("count {}", groups.count))?;
        groups.each(reader, &mut |reader, _, rows| {
            let len = reader.remaining();
            self.mark(reader, format_args!("group of {rows} in {len} bytes"))?;
            let budget = &reader.context().budget;
            let visited =
                budget.scratch(|| self.inside(PathStep::Item(None), |tour| tour.column(reader, schema, element, rows)));
            visited.map(drop).map_err(Error::in_any_item)
        })
    }

    fn column(&mut self, reader: &mut Reader<'_, '_>, schema: &Schema, ty: Type, mut rows: usize) -> Result<()> {
        if ty.nullable {
            let present = count_present(&read_flags(reader, rows)?);
            self.mark(reader, format_args!("null flags: {} of {rows} null", rows - present))?;
            rows = present;
        }
        match *schema.graph().bare(ty.node) {
            _ if rows == 0 => Ok(()),
            Kind::Object(_) => self.object_columns(reader, schema, ty.node, rows),
            Kind::Array { element, layout } => {
                let total = self.lengths(reader, layout, rows)?;
                self.child(reader, schema, PathStep::Item(None), element, total)
            }
            Kind::Map { key, value, .. } => {
                let total = self.lengths(reader, Layout::Counted, rows)?;
                self.child(reader, schema, PathStep::Key, key, total)?;
                self.child(reader, schema, PathStep::Value, value, total)
            }
            Kind::Enum(_) | Kind::Union(_) => self.case_columns(reader, schema, ty.node, rows),
            _ => self.leaves(reader, schema, ty.node, rows),
        }
    }

    fn child(
        &mut self,
        reader: &mut Reader<'_, '_>,
        schema: &Schema,
        step: PathStep<'_>,
        ty: Type,
        rows: usize,
    ) -> Result<()> {
        self.inside(step, |tour| {
            child(reader, rows, |reader| {
                let len = reader.remaining();
                tour.mark(reader, format_args!("column of {len} bytes"))?;
                tour.column(reader, schema, ty, rows)
            })
        })
    }

    #[inline(never)]
    fn lengths(&mut self, reader: &mut Reader<'_, '_>, layout: Layout, rows: usize) -> Result<usize> {
        let (_, total) = read_lengths(reader, layout, rows)?;
        self.mark_any(reader, format_args!("lengths, {total} in all"))?;
        Ok(total)
    }

    #[inline(never)]
    fn object_columns(
        &mut self,
        reader: &mut Reader<'_, '_>,
        schema: &Schema,
        node: NodeId,
        rows: usize,
    ) -> Result<()> {
        let fields = schema.graph().bare(node).fields();
        if fields.is_empty() {
            return reader.count_empty(rows);
        }
        expect_parts(reader)?;
        self.mark(reader, format_args!("packed as a column for each field"))?;
        for (position, field) in fields.iter().enumerate() {
            let step = PathStep::Member(position, &field.names.name);
            self.child(reader, schema, step, field.ty, rows)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn case_columns(&mut self, reader: &mut Reader<'_, '_>, schema: &Schema, node: NodeId, rows: usize) -> Result<()> {
        let cases = schema.graph().bare(node).cases();
        let positions = Positions::read(reader, rows, cases.len())?;
        self.mark(reader, format_args!("cases"))?;
        for (position, count) in positions.tally() {
            if let Some(ty) = schema.graph().payload(&cases[position]) {
                let step = PathStep::Member(position, &cases[position].names.name);
                self.child(reader, schema, step, ty, count)?;
            }
        }
        Ok(())
    }

    /// Leaves take the rest of their column, so they need not be unpacked.
    #[inline(never)]
    fn leaves(&mut self, reader: &mut Reader<'_, '_>, schema: &Schema, node: NodeId, rows: usize) -> Result<()> {
        let first = reader.peek()?;
        let name = packing_name(first);
        let is_text = matches!(schema.graph().bare(node), Kind::String { .. });
        if is_text && !matches!(first, packing::TEXT_DICTIONARY | packing::PREFIXES) {
            Counts::lengths(reader, rows)?;
            self.mark(reader, format_args!("lengths, packed as {name}"))?;
        } else {
            reader.byte()?;
            self.mark(reader, format_args!("packed as {name}"))?;
        }
        if first == packing::ROWS && self.is_detailed {
            let ty = Type::plain(node);
            let budget = &reader.context().budget;
            for _ in 0..rows {
                let visit = || budget.variant_in_column(|| self.value(reader, schema, ty, Place::Plain));
                budget.scratch(visit)?;
            }
            return Ok(());
        }
        reader.skip(reader.remaining())?;
        let noun = if is_text { "text" } else { "values" };
        self.mark_any(reader, format_args!("{noun}"))
    }
}
