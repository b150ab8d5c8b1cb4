//! Packing a tree of buffers into one group of columns.

use alloc::vec::Vec;

use crate::error::mismatch;
use crate::schema::model::{Graph, IntType, Kind, Layout, Type};
use crate::wire::columns::buffer::too_long;

use crate::wire::columns::kernels::Lane;
use crate::wire::columns::offsets::{FixedWidth, few_planes};
use crate::wire::columns::{ColumnBuf, count_cases, count_present, packing};
use crate::wire::{Account, Place, Plain, Writer, varint};
use crate::{Effort, Result, Schema};

/// What to write, in order. Large segments are copied once, from where they already are.
enum Segment<'a> {
    /// A column's length, which is known only after its content.
    Length(usize),
    /// The scratch buffer, up to this point.
    Packed(usize),
    Borrowed(&'a [u8]),
}

pub struct Packer<'a, 'w> {
    graph: &'a Graph,
    pub(super) account: &'a mut Account<'w>,
    /// Where the group begins in the output.
    offset: u64,
    pub(super) scratch: &'a mut Vec<u8>,
    segments: Vec<Segment<'a>>,
    /// The bytes so far that are not in the scratch buffer.
    elsewhere: usize,
}

/// The buffer of a column that nothing was pushed to, as for a field of no size.
static UNTOUCHED: ColumnBuf = ColumnBuf::EMPTY;

impl<'a> Packer<'a, '_> {
    pub fn write(
        writer: &mut Writer<'_>,
        element: &Schema,
        buffer: &ColumnBuf,
        rows: usize,
        scratch: &mut Vec<u8>,
    ) -> Result<()> {
        scratch.clear();
        let offset = writer.offset();
        let mut account = writer.account().clone();
        let mut packer = Packer {
            graph: element.graph(),
            account: &mut account,
            offset,
            scratch,
            segments: Vec::new(),
            elsewhere: 0,
        };
        packer.column(element.root(), buffer, rows)?;
        packer.add(Segment::Borrowed(&[]));
        let len = packer.len();
        let mut start = 0;
        for segment in packer.segments {
            match segment {
                Segment::Length(len) => writer.count(Place::Plain, len)?,
                Segment::Packed(end) => writer.bytes(&packer.scratch[core::mem::replace(&mut start, end)..end])?,
                Segment::Borrowed(bytes) => writer.bytes(bytes)?,
            }
        }
        account.column_bytes += len as u64;
        *writer.account() = account;
        Ok(())
    }

    fn len(&self) -> usize {
        self.scratch.len() + self.elsewhere
    }

    fn add(&mut self, segment: Segment<'a>) {
        self.elsewhere += if let Segment::Borrowed(bytes) = segment { bytes.len() } else { 0 };
        self.segments.extend([Segment::Packed(self.scratch.len()), segment]);
    }

    fn is_compact(&self) -> bool {
        self.account.options.effort == Effort::Compact
    }

    fn column(&mut self, ty: Type, buffer: &'a ColumnBuf, rows: usize) -> Result<()> {
        self.sized(rows, |packer| {
            let mut present = rows;
            if ty.nullable {
                packer.ints(&buffer.nulls, 0, rows)?;
                present = count_present(&buffer.nulls);
            }
            if present == 0 { Ok(()) } else { packer.content(packer.graph.bare(ty.node), buffer, present) }
        })
    }

    /// Writes a column's length and content, unless it has no rows.
    fn sized(&mut self, rows: usize, content: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if rows == 0 {
            return Ok(());
        }
        self.account.check_stack()?;
        self.account.column_values = self.account.column_values.saturating_add(rows as u64);
        self.add(Segment::Length(0));
        let slot = self.segments.len() - 1;
        let start = self.len();
        content(self)?;
        let len = self.len() - start;
        self.segments[slot] = Segment::Length(len);
        self.elsewhere += varint::encoded_len(len as u128, false);
        Ok(())
    }

    fn content(&mut self, kind: &Kind, buffer: &'a ColumnBuf, rows: usize) -> Result<()> {
        let child = |index: usize| buffer.children.get(index).unwrap_or(&UNTOUCHED);
        match kind {
            Kind::Object(object) if object.fields.is_empty() => self.account.budget.count_empty(rows, self.offset),
            Kind::Array { layout: Layout::Fixed(0), .. } => self.account.budget.count_empty(rows, self.offset),
            Kind::Object(object) => {
                self.scratch.push(packing::PARTS);
                object
                    .fields
                    .iter()
                    .enumerate()
                    .try_for_each(|(index, field)| self.column(field.ty, child(index), rows))
            }
            Kind::Array { element, layout: Layout::Fixed(length) } => {
                self.scratch.push(packing::PARTS);
                self.column(*element, child(0), rows.checked_mul(*length).ok_or_else(too_long)?)
            }
            // Bytes stay as they are, so that `&[u8]` can borrow them.
            Kind::Array { element, .. } if self.graph.is_byte(*element) => {
                let total = self.lengths(buffer, rows)?;
                self.sized(total, |packer| packer.verbatim(&child(0).u8s, total))
            }
            Kind::Array { element, .. } => {
                self.lengths(buffer, rows).and_then(|total| self.column(*element, child(0), total))
            }
            Kind::Map { key, value, .. } => {
                let total = self.lengths(buffer, rows)?;
                self.column(*key, child(0), total).and_then(|()| self.column(*value, child(1), total))
            }
            Kind::Union(choice) => {
                self.numbers(buffer, false, rows)?;
                let positions = buffer.u8s.iter().map(|&at| at.into()).chain(buffer.u32s.iter().map(|&at| at as usize));
                count_cases(positions, choice.cases.len()).into_iter().try_for_each(|(position, count)| {
                    self.graph
                        .payload(&choice.cases[position])
                        .map_or(Ok(()), |ty| self.column(ty, child(position), count))
                })
            }
            _ => self.leaf(kind, buffer, rows),
        }
    }

    #[inline(never)]
    fn leaf(&mut self, kind: &Kind, buffer: &'a ColumnBuf, rows: usize) -> Result<()> {
        match kind {
            Kind::Int(int) if !buffer.u128s.is_empty() => self.wide(int, &buffer.u128s, rows),
            Kind::Int(IntType { signed, bits: None | Some(..=128), .. }) => self.numbers(buffer, *signed, rows),
            Kind::Bool | Kind::Enum(_) => self.numbers(buffer, false, rows),
            Kind::Float { bits: 32 } => self.floats(&buffer.u32s, rows),
            Kind::Float { .. } => self.floats(&buffer.u64s, rows),
            Kind::String { .. } => self.texts(buffer, rows),
            _ => {
                self.scratch.push(packing::ROWS);
                self.add(Segment::Borrowed(&buffer.bytes));
                Ok(())
            }
        }
    }

    fn lengths(&mut self, buffer: &'a ColumnBuf, rows: usize) -> Result<usize> {
        self.ints(&buffer.u32s, 0, rows)?;
        let total: u64 = buffer.u32s.iter().map(|&len| u64::from(len)).sum();
        Ok(u32::try_from(total).map_err(|_| too_long())? as usize)
    }

    /// Packs whichever list the buffer has filled.
    fn numbers(&mut self, buffer: &'a ColumnBuf, signed: bool, rows: usize) -> Result<()> {
        let bias = |bits: u32| if signed { -(1 << (bits - 1)) } else { 0 };
        match (buffer.u8s.len(), buffer.u16s.len(), buffer.u32s.len()) {
            (1.., _, _) => self.ints(&buffer.u8s, bias(8), rows),
            (_, 1.., _) => self.ints(&buffer.u16s, bias(16), rows),
            (_, _, 1..) => self.ints(&buffer.u32s, bias(32), rows),
            _ => self.ints(&buffer.u64s, bias(64), rows),
        }
    }

    /// Packs 128-bit numbers as any others if they lie close together, and else as rows.
    fn wide(&mut self, int: &IntType, lanes: &[u128], rows: usize) -> Result<()> {
        let flip = u128::from(int.signed) << 127;
        let (min, max) = lanes.iter().fold((u128::MAX, 0), |(min, max), &lane| (min.min(lane), max.max(lane)));
        if u64::try_from(max - min).is_ok() && (int.signed || i128::try_from(max).is_ok()) {
            let origin = if min >= flip && u64::try_from(max - flip).is_ok() { flip } else { min };
            let offsets: Vec<u64> = lanes.iter().map(|&lane| (lane - origin) as u64).collect();
            return self.copied_ints(&offsets, (origin ^ flip).cast_signed(), rows);
        }
        self.scratch.push(packing::ROWS);
        for value in lanes.iter().map(|&lane| lane ^ flip) {
            match int.bits {
                Some(_) => self.scratch.extend(value.to_le_bytes()),
                None => {
                    varint::push(self.scratch, if int.signed { varint::zigzag(value.cast_signed()) } else { value })
                }
            }
        }
        Ok(())
    }

    fn ints<L: MaybePacked>(&mut self, values: &'a [L], bias: i128, rows: usize) -> Result<()> {
        if self.is_compact() {
            return self.compact_ints(counted(values, rows)?, bias);
        }
        let width = FixedWidth::fit(counted(values, rows)?, bias, few_planes);
        if !self.borrowed(width, values) {
            self.at_width(width, values, bias);
        }
        Ok(())
    }

    fn copied_ints<L: Lane>(&mut self, values: &[L], bias: i128, rows: usize) -> Result<()> {
        if self.is_compact() {
            return self.compact_ints(counted(values, rows)?, bias);
        }
        self.at_width(FixedWidth::fit(counted(values, rows)?, bias, few_planes), values, bias);
        Ok(())
    }

    fn verbatim<L: MaybePacked>(&mut self, values: &'a [L], rows: usize) -> Result<()> {
        if !self.borrowed(FixedWidth::whole(), counted(values, rows)?) {
            FixedWidth::whole().write(values, self.scratch);
        }
        Ok(())
    }

    /// Writes values from where they lie, if packing would not change them.
    fn borrowed<L: MaybePacked>(&mut self, width: FixedWidth<L>, values: &'a [L]) -> bool {
        let Some(bytes) = L::PLAIN.as_bytes(values).filter(|_| width.is_identity()) else {
            return false;
        };
        width.write_head(self.scratch);
        self.add(Segment::Borrowed(bytes));
        true
    }

    fn at_width<L: Lane>(&mut self, width: FixedWidth<L>, values: &[L], bias: i128) {
        let start = self.scratch.len();
        width.write(values, self.scratch);
        self.pay(start, values, bias);
    }

    /// Accounts for a stream of less than a bit a value, or else packs it again with that much.
    pub(super) fn pay<L: Lane>(&mut self, start: usize, values: &[L], bias: i128) {
        if !self.afford(values.len().saturating_sub(8 * (self.scratch.len() - start))) {
            self.scratch.truncate(start);
            FixedWidth::fit(values, bias, |bits| few_planes(bits).max(1)).write(values, self.scratch);
        }
    }

    /// Spends empty items, keeping some back for the values that can be written no other way.
    pub(super) fn afford(&mut self, unpaid: usize) -> bool {
        let budget = &self.account.budget;
        let written = self.account.column_bytes;
        unpaid as u64 <= budget.empty_items_left(written) / 2 && budget.count_empty(unpaid, written).is_ok()
    }

    fn floats<L: MaybePacked>(&mut self, floats: &'a [L], rows: usize) -> Result<()> {
        if self.is_compact() { self.compact_floats(counted(floats, rows)?) } else { self.verbatim(floats, rows) }
    }

    fn texts(&mut self, buffer: &'a ColumnBuf, rows: usize) -> Result<()> {
        u32::try_from(buffer.bytes.len()).map_err(|_| too_long())?;
        // A reader allocates what a dictionary or a prefix stands for. Near the limit, the plain form
        // is the safer choice, as it is counted only once.
        let expanded = self.account.memory + self.account.packed_text + 2 * buffer.bytes.len() as u64;
        if !self.is_compact() || self.account.budget.check_readable(expanded, self.account.column_bytes).is_err() {
            self.ints(&buffer.u32s, 0, rows)?;
            self.add(Segment::Borrowed(&buffer.bytes));
            return Ok(());
        }
        self.compact_texts(counted(&buffer.u32s, rows)?, &buffer.bytes)
    }
}

/// Refuses the buffer of a hand-written impl that pushed something other than it described.
fn counted<L>(values: &[L], rows: usize) -> Result<&[L]> {
    if values.len() == rows { Ok(values) } else { Err(mismatch()) }
}

/// A lane whose memory may be its packed form.
trait MaybePacked: Lane {
    const PLAIN: Plain<Self>;
}

macro_rules! stored {
    ($($lane:ty),*) => {$(
        impl MaybePacked for $lane {
            const PLAIN: Plain<Self> = Plain::<Self>::NUMBER;
        }
    )*};
}

stored!(u8, u16, u32, u64);
