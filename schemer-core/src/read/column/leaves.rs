//! Resolving columns of the types that have no parts.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::slice::ChunksExactMut;

use super::resolve::Resolver;
use super::tree::Column;
use super::unpack::{Unpacker, Widths, int_size};
use crate::error::mismatch;
use crate::plan::{Converter, Form, Link, Quantity, Step, inexact};
use crate::schema::model::{CaseNode, Kind};
use crate::wire::columns::counts::Positions;
use crate::wire::columns::cuts::Cuts;
use crate::wire::columns::floats::read_floats;
use crate::wire::columns::strings;
use crate::wire::columns::text::Texts;
use crate::wire::number::Number;
use crate::wire::{Reader, check_fixed_text};
use crate::{Int, Result, Value};

impl Resolver<'_> {
    #[inline(never)]
    pub fn leaf<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        link: &Link,
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        let size = match self.plan.kinds(self.plan.step(link)) {
            (Kind::Int(written), Kind::Int(wanted)) => return self.own().ints(reader, written, wanted, rows, out),
            (Kind::Float { bits: 32 }, Kind::Float { bits: 64 }) => return widen_floats(reader, rows, out),
            (Kind::String { length: written }, Kind::String { length }) => {
                return strings::read(reader, rows, [*written, *length]).map(|texts| out.texts = texts);
            }
            (Kind::Enum(choice), Kind::String { length }) => {
                return member_names(reader, &choice.cases, *length, rows).map(|texts| out.texts = texts);
            }
            (_, Kind::Int(int)) => int_size(int),
            (_, Kind::Float { bits } | Kind::Complex { bits }) => usize::from(bits / 8),
            (_, Kind::Bool) => 1,
            _ => return self.defer(reader, link, rows, out),
        };
        let mut data = reader.context().filled(rows.saturating_mul(size), 0)?;
        match self.plan.kinds(self.plan.step(link)).0 {
            Kind::String { .. } => self.parse_texts(reader, link, data.chunks_exact_mut(size)),
            _ => self.convert_numbers(reader, self.plan.step(link), data.chunks_exact_mut(size)),
        }?;
        out.set_numbers(data.into(), rows);
        Ok(())
    }

    /// Fills each slot with the number or bool that a string spells.
    fn parse_texts(self, reader: &mut Reader<'_, '_>, link: &Link, slots: ChunksExactMut<'_, u8>) -> Result<()> {
        let context = reader.context();
        let converter = Converter::new(self.plan, context.options, &context.budget);
        let (mut written, _held) = context.budget.scratch(|| self.as_written(reader, link, slots.len()))?;
        for (row, slot) in slots.enumerate() {
            let (value, _) = context.budget.scratch(|| converter.convert(link, written.value(row, context)?))?;
            store_value(&value, slot)?;
        }
        Ok(())
    }

    /// Fills each slot with the number or bool that a number, a bool or a member converts to.
    fn convert_numbers(self, reader: &mut Reader<'_, '_>, step: &Step, slots: ChunksExactMut<'_, u8>) -> Result<()> {
        let budget = &reader.context().budget;
        let (written, wanted) = self.plan.kinds(step);
        let rows = slots.len();
        if let Kind::Enum(choice) = written {
            let (positions, _held) = budget.scratch(|| Positions::read(reader, rows, choice.cases.len()))?;
            let numbers = positions.iter().map(|position| Quantity::Int(choice.cases[position].number));
            return numbers.zip(slots).try_for_each(|(number, slot)| store(number, step, wanted, slot));
        }
        let mut column = Column::default();
        let unpacker = Unpacker { graph: self.plan.writer.graph(), widths: Widths::OfType };
        let _held = budget.scratch(|| unpacker.content(reader, step.writer, rows, &mut column))?;
        let is_signed = matches!(written, Kind::Int(int) if int.signed);
        let form = match written {
            Kind::Int(_) | Kind::Bool => Form::of_int(is_signed, column.item_size),
            _ => step.from.form,
        };
        for (bytes, slot) in column.data.chunks_exact(column.item_size).zip(slots) {
            match form.load(bytes) {
                Some((number, _)) => store(number, step, wanted, slot)?,
                None => store_value(&self.plan.leaf(step).convert(Int::from_le_bytes(bytes, is_signed).into())?, slot)?,
            }
        }
        Ok(())
    }
}

#[inline]
fn store(number: Quantity, step: &Step, wanted: &Kind, slot: &mut [u8]) -> Result<()> {
    let stored = match wanted {
        Kind::Bool => number.to_bool().map(|value| slot.fill(value.into())),
        Kind::Int(range) => number.to_wide_int().filter(|int| range.holds(int)).map(|int| int.write_le_bytes(slot)),
        _ => number.store_float(step.to.form, step.weak, slot),
    };
    stored.ok_or_else(inexact)
}

fn store_value(value: &Value, slot: &mut [u8]) -> Result<()> {
    match value {
        Value::Int(int) => int.write_le_bytes(slot),
        Value::Bool(value) => slot.fill((*value).into()),
        Value::F32(float) => slot.copy_from_slice(&float.to_bytes()),
        Value::F64(float) => slot.copy_from_slice(&float.to_bytes()),
        Value::ComplexF32(complex) => slot.copy_from_slice(&complex.to_bytes()),
        Value::ComplexF64(complex) => slot.copy_from_slice(&complex.to_bytes()),
        _ => return Err(mismatch()),
    }
    Ok(())
}

fn widen_floats<'de>(reader: &mut Reader<'_, 'de>, rows: usize, out: &mut Column<'de>) -> Result<()> {
    let singles = read_floats::<u32>(reader, rows)?;
    let mut doubles = reader.context().vec(rows)?;
    doubles.extend(singles.as_chunks().0.iter().map(|&bytes| f64::from(f32::from_le_bytes(bytes)).to_le_bytes()));
    out.set_numbers(doubles.into_flattened().into(), rows);
    Ok(())
}

/// Reads an enum's column as a dictionary of its members' names.
fn member_names<'de>(
    reader: &mut Reader<'_, 'de>,
    members: &[CaseNode],
    length: Option<usize>,
    rows: usize,
) -> Result<Texts<'de>> {
    let positions = Positions::read(reader, rows, members.len())?;
    let used: Vec<usize> = positions.tally().into_iter().map(|(position, _)| position).collect();
    let names = used.iter().map(|&position| &*members[position].names.name);
    if let Some(length) = length {
        names.clone().try_for_each(|name| check_fixed_text(name, length))?;
    }
    let indexes = positions.iter().map(|position| used.partition_point(|&other| other < position));
    joined(reader, names)?.select(indexes, reader.context())
}

/// A column of names from a schema.
pub fn joined<'de, 'n>(
    reader: &Reader<'_, 'de>,
    names: impl ExactSizeIterator<Item = &'n str> + Clone,
) -> Result<Texts<'de>> {
    let cuts = Cuts::of(names.clone().map(|name| name.len() as u32), reader.context())?;
    let mut bytes = reader.context().vec(cuts.total())?;
    bytes.extend(names.flat_map(str::bytes));
    Texts::split(Cow::Owned(bytes), cuts, reader.offset())
}
