//! Resolving columns of the types that have no parts.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::resolve::Resolver;
use super::tree::Column;
use super::unpack::int_size;
use crate::error::mismatch;
use crate::plan::{Converter, Link};
use crate::schema::model::{CaseNode, Kind};
use crate::wire::columns::counts::Positions;
use crate::wire::columns::floats::read_floats;
use crate::wire::columns::strings;
use crate::wire::columns::text::Texts;
use crate::wire::number::Number;
use crate::wire::{Reader, check_fixed_text};
use crate::{Result, Value};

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
        self.convert_numbers(reader, link, rows, size).map(|data| out.set_numbers(data.into(), rows))
    }

    /// Converts each value to a number or bool of `size` bytes.
    fn convert_numbers(self, reader: &mut Reader<'_, '_>, link: &Link, rows: usize, size: usize) -> Result<Vec<u8>> {
        let context = reader.context();
        let converter = Converter::new(self.plan, context.options, &context.budget);
        let mut data = context.filled(rows.saturating_mul(size), 0)?;
        let (mut written, _held) = context.budget.scratch(|| self.as_written(reader, link, rows))?;
        for (row, slot) in data.chunks_mut(size).enumerate() {
            let (value, _) = context.budget.scratch(|| converter.convert(link, written.value(row, context)?))?;
            match value {
                Value::Int(int) => int.write_le_bytes(slot),
                Value::Bool(value) => slot.fill(value.into()),
                Value::F32(float) => slot.copy_from_slice(&float.to_bytes()),
                Value::F64(float) => slot.copy_from_slice(&float.to_bytes()),
                Value::ComplexF32(complex) => slot.copy_from_slice(&complex.to_bytes()),
                Value::ComplexF64(complex) => slot.copy_from_slice(&complex.to_bytes()),
                _ => return Err(mismatch()),
            }
        }
        Ok(data)
    }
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
    let join = |total: usize| {
        let mut bytes = reader.context().vec(total)?;
        bytes.extend(names.clone().flat_map(str::bytes));
        Ok((Cow::Owned(bytes), reader.offset()))
    };
    Texts::split(names.clone().map(|name| name.len() as u32), join, reader.context())
}
