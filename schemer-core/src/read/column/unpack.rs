//! Unpacking columns that are in the reader's own type.
//!
//! The recursion fills columns where they lie. Returning them would make its frames large.

use alloc::borrow::Cow;

use super::tree::{Column, Extra, RowForm};
use crate::codec::input::Input;
use crate::read::row::Row;
use crate::schema::model::{Graph, IntType, Kind, Layout, NodeId, Type};
use crate::wire::columns::buffer::too_long;
use crate::wire::columns::counts::{Positions, read_flags};
use crate::wire::columns::floats::read_floats;
use crate::wire::columns::ints::{Bounds, Ints};
use crate::wire::columns::{child, count_present, expect_parts, packing, read_lengths, strings, unknown_packing};
use crate::wire::number::does_not_fit;
use crate::wire::{Place, Reader};
use crate::{Error, Int, Result};

#[derive(Clone, Copy)]
pub struct Unpacker<'a> {
    pub graph: &'a Graph,
    pub widths: Widths,
}

/// How wide integers are once they are unpacked.
#[derive(Clone, Copy, PartialEq)]
pub enum Widths {
    /// As wide as the Rust integer that has their type.
    OfType,
    /// As narrow as their values allow, for a reader that has no Rust type.
    Least,
    /// As [`OfType`](Self::OfType), but 64 bits for a column whose values need no more.
    #[cfg(feature = "tools")]
    Words,
}

impl Widths {
    pub const fn of_reader(is_dynamic: bool) -> Self {
        if is_dynamic { Self::Least } else { Self::OfType }
    }
}

/// Reads a column's null flags, and has `content` unpack the rows that are not null.
pub fn with_nulls<'de>(
    reader: &mut Reader<'_, 'de>,
    rows: usize,
    out: &mut Column<'de>,
    content: impl FnOnce(&mut Reader<'_, 'de>, usize, &mut Column<'de>) -> Result<()>,
) -> Result<()> {
    let nulls = read_flags(reader, rows)?;
    let present = count_present(&nulls);
    if present > 0 {
        content(reader, present, out)?;
    }
    if present < rows {
        out.add_nulls(nulls);
    }
    Ok(())
}

impl Unpacker<'_> {
    /// Unpacks a whole column of `rows` values into `out`, which is empty.
    pub fn column<'de>(self, reader: &mut Reader<'_, 'de>, ty: Type, rows: usize, out: &mut Column<'de>) -> Result<()> {
        out.offset = reader.offset();
        if ty.nullable {
            with_nulls(reader, rows, out, |reader, rows, out| self.content(reader, ty.node, rows, out))
        } else {
            self.content(reader, ty.node, rows, out)
        }
    }

    /// Unpacks the next column inside this one.
    pub fn child<'de>(self, reader: &mut Reader<'_, 'de>, ty: Type, rows: usize, out: &mut Column<'de>) -> Result<()> {
        child(reader, rows, |reader| self.column(reader, ty, rows, out))
    }

    /// Unpacks the values that are not null.
    pub fn content<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        node: NodeId,
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        match self.graph.bare(node) {
            kind @ Kind::Object(_) => self.object(reader, kind, rows, out),
            Kind::Array { element, layout } => self.lists(reader, &[*element], *layout, rows, out),
            Kind::Map { key, value, .. } => self.lists(reader, &[*key, *value], Layout::Counted, rows, out),
            kind @ (Kind::Enum(_) | Kind::Union(_)) => self.choice(reader, kind, rows, out),
            kind => self.leaf(reader, kind, rows, out),
        }
    }

    #[inline(never)]
    fn object<'de>(self, reader: &mut Reader<'_, 'de>, kind: &Kind, rows: usize, out: &mut Column<'de>) -> Result<()> {
        if kind.fields().is_empty() {
            return reader.count_empty(rows);
        }
        expect_parts(reader)?;
        out.make_children(kind.fields().len(), reader.context())?;
        for (field, column) in kind.fields().iter().zip(&mut out.children) {
            self.child(reader, field.ty, rows, column).map_err(|error| error.in_field(&field.names.name))?;
        }
        Ok(())
    }

    /// Unpacks arrays, or maps.
    #[inline(never)]
    fn lists<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        types: &[Type],
        layout: Layout,
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        let total = begin_lists(reader, layout, layout, rows, out)?;
        out.make_children(types.len(), reader.context())?;
        for (&ty, column) in types.iter().zip(&mut out.children) {
            self.child(reader, ty, total, column).map_err(Error::in_any_item)?;
        }
        end_lists(layout, out);
        Ok(())
    }

    #[inline(never)]
    fn choice<'de>(self, reader: &mut Reader<'_, 'de>, kind: &Kind, rows: usize, out: &mut Column<'de>) -> Result<()> {
        let positions = Positions::read(reader, rows, kind.cases().len())?;
        if let Kind::Union(choice) = kind {
            out.make_children(choice.cases.len(), reader.context())?;
            for (position, count) in positions.tally() {
                let case = &choice.cases[position];
                if let Some(ty) = self.graph.payload(case) {
                    let column = &mut out.children[position];
                    self.child(reader, ty, count, column).map_err(|error| error.in_field(&case.names.name))?;
                }
            }
        }
        out.data = positions.bytes;
        Ok(())
    }

    #[inline(never)]
    fn leaf<'de>(self, reader: &mut Reader<'_, 'de>, kind: &Kind, rows: usize, out: &mut Column<'de>) -> Result<()> {
        let data = match kind {
            Kind::Int(int) => return self.ints(reader, int, int, rows, out),
            Kind::Bool => read_flags(reader, rows)?,
            Kind::Float { bits: 32 } => read_floats::<u32>(reader, rows)?,
            Kind::Float { .. } => read_floats::<u64>(reader, rows)?,
            Kind::Complex { bits } => {
                expect_row_form(reader, rows)?;
                reader.lend(rows.saturating_mul(usize::from(bits / 8)))?
            }
            Kind::String { length } => {
                return strings::read(reader, rows, [*length, None]).map(|texts| out.texts = texts);
            }
            _ => {
                expect_row_form(reader, rows)?;
                let origin = reader.origin();
                let bytes = reader.lend(reader.remaining())?;
                out.set_extra(Extra::RowForm(RowForm { bytes, origin, position: 0, rows_left: rows }));
                return Ok(());
            }
        };
        out.set_numbers(data, rows);
        Ok(())
    }

    /// Unpacks integers of the `written` type as the `wanted` one.
    pub fn ints<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        written: &IntType,
        wanted: &IntType,
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        if reader.peek()? == packing::ROWS {
            return ints_in_row_form(reader, written, wanted, rows).map(|data| out.set_numbers(data, rows));
        }
        let ints = Ints::read(reader, rows)?;
        let bounds = bounds(wanted);
        let context = reader.context();
        let data = match int_size(wanted) {
            // Bytes stay bytes, so that an array of them is one copy.
            size if self.widths == Widths::Least && (size > 1 || wanted.signed) => {
                let (range, offsets) = ints.into_offsets(context)?;
                let (base, greatest) = range.into_inner();
                out.set_extra(Extra::Base { base, is_checked: bounds.min <= base && greatest <= bounds.max });
                offsets
            }
            1 => ints.into_lanes::<u8>(bounds, context)?,
            2 => ints.into_lanes::<u16>(bounds, context)?,
            4 => ints.into_lanes::<u32>(bounds, context)?,
            8 => ints.into_lanes::<u64>(bounds, context)?,
            #[cfg(feature = "tools")]
            _ if self.widths == Widths::Words => ints.into_words_or_wide(bounds, wanted.signed, context)?,
            _ => ints.into_wide(bounds, context)?,
        };
        out.set_numbers(data, rows);
        Ok(())
    }
}

/// Takes the byte that opens a column in row form, whose values each take a byte at least.
fn expect_row_form(reader: &mut Reader<'_, '_>, rows: usize) -> Result<()> {
    if reader.byte()? != packing::ROWS {
        return Err(unknown_packing());
    }
    if rows > reader.remaining() { Err(reader.unexpected_end()) } else { Ok(()) }
}

fn ints_in_row_form<'de>(
    reader: &mut Reader<'_, 'de>,
    written: &IntType,
    wanted: &IntType,
    rows: usize,
) -> Result<Cow<'de, [u8]>> {
    expect_row_form(reader, rows)?;
    let size = int_size(wanted);
    let mut data = reader.context().filled(rows.saturating_mul(size), 0)?;
    for slot in data.chunks_mut(size) {
        let offset = reader.offset();
        let int = Row { reader, place: Place::Plain }.int(written)?;
        if !wanted.holds(&int) {
            return Err(does_not_fit("the range of its type").at(offset));
        }
        int.write_le_bytes(slot);
    }
    Ok(data.into())
}

/// The size of the Rust integer that has this type, or of a wider fixed integer.
pub fn int_size(int: &IntType) -> usize {
    let (min, max) = int.range();
    let bits = [8, 16, 32, 64].into_iter().find(|&bits| min.fits(int.signed, bits) && max.fits(int.signed, bits));
    usize::from(bits.or(int.bits).unwrap_or(128) / 8)
}

fn bounds(int: &IntType) -> Bounds {
    let (min, max) = int.range();
    let clamp = |bound: &Int| bound.small().unwrap_or(if bound.is_negative() { i128::MIN } else { i128::MAX });
    Bounds::number(clamp(&min), clamp(&max))
}

/// Reads the lengths of arrays or maps in the `written` layout as the `wanted` one, and returns their sum.
#[inline(never)]
pub fn begin_lists<'de>(
    reader: &mut Reader<'_, 'de>,
    written: Layout,
    wanted: Layout,
    rows: usize,
    out: &mut Column<'de>,
) -> Result<usize> {
    let (lengths, total) = read_lengths(reader, written, rows)?;
    match (lengths, wanted) {
        (Some(lengths), Layout::Fixed(_)) => lengths.iter().try_for_each(|len| wanted.check_len(len))?,
        (Some(lengths), _) => out.data = lengths.0,
        (None, Layout::Fixed(_)) => {}
        (None, _) => {
            let len = u32::try_from(total / rows).map_err(|_| too_long())?;
            out.data = reader.context().filled(rows, len.to_le_bytes())?.into_flattened().into();
        }
    }
    Ok(total)
}

/// Notes the size of fixed arrays whose numbers lie side by side.
pub fn end_lists(layout: Layout, out: &mut Column<'_>) {
    if let (Layout::Fixed(length), [items]) = (layout, &out.children[..])
        && items.nulls.is_empty()
    {
        out.item_size = items.item_size.saturating_mul(length);
    }
}
