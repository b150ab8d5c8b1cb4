//! Opening a column by way of values, so that the rarer rules of resolution are written once.

use alloc::vec::Vec;

use super::cell::{Column, Dynamic, UNKNOWN};
use super::unpack::{column, int_size};
use crate::dynamic::columns::pack::Packer;
use crate::dynamic::columns::{push::push, read::read_content};
use crate::dynamic::wrong_kind;
use crate::plan::identity_plan;
use crate::plan::{Converter, Link, Plan};
use crate::schema::model::Kind;
use crate::wire::columns::{ColumnBuf, child};
use crate::wire::number::Number;
use crate::wire::{Reader, Writer};
use crate::{Result, Schema, Value};

#[inline(never)]
pub fn open<'de>(reader: &mut Reader<'_, 'de>, plan: &Plan, link: &Link, rows: usize) -> Result<Column<'de>> {
    let (context, step, offset) = (reader.context(), plan.step(link), reader.offset());
    let converter = Converter::new(plan, context.options, &context.budget);
    let values = read_content(reader, plan.writer.graph(), step.writer, rows)?.into_iter();
    let values: Vec<Value> = values.map(|value| converter.convert(link, value)).collect::<Result<_>>()?;

    let wanted = plan.kinds(step).1;
    if !matches!(wanted, Kind::Int(_) | Kind::Complex { .. } | Kind::Variant | Kind::Schema | Kind::Enum(_)) {
        return repacked(reader, &plan.reader.part(link.reader), &values)
            .map_err(|error| error.with_offset(Some(offset)));
    }
    let has_nulls = link.reader.nullable && values.iter().any(Value::is_null);
    let nulls = values.iter().filter(|_| has_nulls).map(|value| value.is_null().into()).collect();
    let (mut data, mut kept) = (Vec::new(), Vec::new());
    for value in values.into_iter().filter(|value| !(has_nulls && value.is_null())) {
        match (wanted, &value) {
            (Kind::Variant | Kind::Schema, _) => kept.push(value),
            (Kind::Int(int), Value::Int(number)) => {
                let start = data.len();
                data.resize(start + int_size(int), 0);
                number.write_le_bytes(&mut data[start..]);
            }
            (_, Value::ComplexF32(complex)) => data.extend(complex.to_bytes()),
            (_, Value::ComplexF64(complex)) => data.extend(complex.to_bytes()),
            (_, Value::Enum(name) | Value::Case(name, _)) => {
                let position = plan.reader.graph().position(step.reader, name);
                data.extend(position.map_or(UNKNOWN, |position| position as u32).to_le_bytes());
                kept.extend(position.is_none().then_some(value));
            }
            _ => return Err(wrong_kind(&value, wanted)),
        }
    }
    Ok(Column { nulls, data: data.into(), dynamic: Dynamic::of_values(kept), ..Column::default() })
}

/// Opens values that are already in the reader's type.
fn repacked<'de>(reader: &mut Reader<'_, 'de>, schema: &Schema, values: &[Value]) -> Result<Column<'de>> {
    let options = crate::Options::new().with_limits(*reader.context().limits());
    let (mut buffer, mut bytes) = (ColumnBuf::default(), Vec::new());
    Writer::run(Some(&mut bytes), &options, |writer| {
        values.iter().try_for_each(|value| push(writer, schema, schema.root(), value, &mut buffer))?;
        Packer::write(writer, schema, &buffer, values.len(), &mut Vec::new())
    })?;
    let plan = identity_plan(schema)?;
    let mut reader = Reader::over(&bytes, reader.offset(), reader.depth_left(), reader.context());
    let mut out = Column::default();
    child(&mut reader, values.len(), |reader| column(reader, &plan, &plan.root, values.len(), &mut out))?;
    Ok(out)
}
