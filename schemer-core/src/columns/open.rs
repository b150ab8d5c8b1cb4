//! Unpacking the writer's columns into the ones that the reader's type asks for.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;

use super::cell::{Column, Dynamic, UNKNOWN};
use super::dynamic::{count_present, int_bounds, push, read_content, read_lengths, read_values};
use super::ints::{Counts, Ints, count_unpaid, read_flags, read_floats};
use super::pack::Packer;
use super::{ColumnBuf, child, count_cases, expect_parts, identity_plan, packing, strings};
use crate::dynamic::{typed, wrong_kind};
use crate::resolve::{Absent, CaseStep, Converter, Link, ObjectOp, ObjectSource, Op, Plan, Step};
use crate::schema::model::{IntType, Kind, Layout, Name, Type};
use crate::types::number::Number;
use crate::value::unknown::no_such_case;
use crate::wire::{Place, Reader, Writer};
use crate::{Error, ErrorKind, Result, Schema, Value};

/// Opens a whole column of `rows` values.
pub fn column<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    link: &Link,
    rows: usize,
) -> Result<Column<'de>> {
    reader.context().allocate(1, size_of::<Column<'_>>())?;
    let offset = reader.offset();
    let nulls = if link.writer.nullable {
        read_flags(reader, rows)?
    } else {
        Cow::default()
    };
    let present = if nulls.is_empty() {
        rows
    } else {
        count_present(&nulls)
    };
    if present < rows && !link.takes_null {
        return Err(ErrorKind::UnexpectedNull.into());
    }
    let mut column = if present == 0 {
        Column::default()
    } else {
        content(reader, plan, link, present)?
    };
    column.offset = offset;
    if present < rows {
        // The content has nulls of its own where it was unwrapped, or was a variant.
        let mut inner = column.nulls.iter();
        let merged = |&null: &u8| {
            if null == 0 {
                inner.next().copied().unwrap_or(0)
            } else {
                1
            }
        };
        column.nulls = if column.nulls.is_empty() {
            nulls
        } else {
            nulls.iter().map(merged).collect()
        };
    }
    Ok(column)
}

fn inner<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    link: &Link,
    rows: usize,
) -> Result<Column<'de>> {
    reader.nested(|reader| child(reader, rows, |reader| column(reader, plan, link, rows)))
}

fn jump(reader: &mut Reader<'_, '_>) -> Result<()> {
    let len = reader.count(Place::Plain)?;
    reader.skip(len)
}

/// Opens the values that are not null.
fn content<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    link: &Link,
    rows: usize,
) -> Result<Column<'de>> {
    let step = plan.step(link);
    match (&step.op, plan.kinds(step)) {
        (Op::Object(op), _) if matches!(op.from, ObjectSource::Object(_)) => {
            object(reader, plan, step, op, rows)
        }
        (Op::Object(op), _) if matches!(op.from, ObjectSource::Wrapped) => {
            wrapped(reader, plan, op, rows)
        }
        (Op::Unwrap(link), _) => {
            expect_parts(reader).and_then(|()| inner(reader, plan, link, rows))
        }
        (
            Op::Array(element),
            (
                Kind::Array {
                    layout: written, ..
                },
                Kind::Array { layout, .. },
            ),
        ) => lists(reader, plan, &[element], [*written, *layout], rows),
        (Op::Map(key, value), _) => lists(reader, plan, &[key, value], [Layout::Counted; 2], rows),
        (Op::Choice(cases), _) => choice(reader, plan, step, cases, rows),
        _ => leaf(reader, plan, link, rows),
    }
}

#[inline(never)]
fn leaf<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    link: &Link,
    rows: usize,
) -> Result<Column<'de>> {
    let step = plan.step(link);
    let data = match (&step.op, plan.kinds(step)) {
        (Op::Leaf(_), (Kind::Int(_), Kind::Int(int))) if reader.peek()? != packing::ROWS => {
            ints(reader, int, rows)?
        }
        (Op::Leaf(_), (Kind::Bool, Kind::Bool)) => read_flags(reader, rows)?,
        (Op::Leaf(_), (Kind::Float { bits: 64 }, Kind::Float { bits: 64 })) => {
            read_floats::<u64>(reader, rows)?
        }
        (Op::Leaf(_), (Kind::Float { bits: 32 }, Kind::Float { bits: 32 })) => {
            read_floats::<u32>(reader, rows)?
        }
        (Op::Leaf(_), (Kind::Float { bits: 32 }, Kind::Float { bits: 64 })) => {
            let singles = read_floats::<u32>(reader, rows)?;
            reader.context().allocate(rows, size_of::<f64>())?;
            let doubles = singles
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| f64::from(f32::from_le_bytes(bytes)).to_le_bytes());
            doubles.collect::<Vec<_>>().into_flattened().into()
        }
        (Op::Leaf(_), (Kind::String { length: written }, Kind::String { length })) => {
            return Ok(Column {
                texts: strings::read(reader, rows, [*written, *length])?,
                ..Column::default()
            });
        }
        _ => return converted(reader, plan, link, rows),
    };
    Ok(Column::of_numbers(data, rows))
}

/// The size of the Rust integer that has this type.
fn int_size(int: &IntType) -> usize {
    let (min, max) = int.range();
    let bits = [8, 16, 32, 64]
        .into_iter()
        .find(|&bits| min.fits(int.signed, bits) && max.fits(int.signed, bits));
    usize::from(bits.unwrap_or(128) / 8)
}

fn ints<'de>(reader: &mut Reader<'_, 'de>, int: &IntType, rows: usize) -> Result<Cow<'de, [u8]>> {
    let (ints, bounds, context) = (Ints::read(reader, rows)?, int_bounds(int), reader.context());
    match int_size(int) {
        1 => ints.into_lanes::<u8>(bounds, context),
        2 => ints.into_lanes::<u16>(bounds, context),
        4 => ints.into_lanes::<u32>(bounds, context),
        8 => ints.into_lanes::<u64>(bounds, context),
        size => {
            context.allocate(rows, size)?;
            Ok(ints
                .into_wide(bounds, context)?
                .flat_map(i128::to_le_bytes)
                .collect())
        }
    }
}

/// The rarer rules go through values, so that they are written once.
#[inline(never)]
fn converted<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    link: &Link,
    rows: usize,
) -> Result<Column<'de>> {
    let (context, step, offset) = (reader.context(), plan.step(link), reader.offset());
    let converter = Converter::new(plan, context.options, &context.budget);
    let values = read_content(reader, plan.writer.graph(), step.writer, rows)?.into_iter();
    let values: Vec<Value> = values
        .map(|value| converter.convert(link, value))
        .collect::<Result<_>>()?;

    let wanted = plan.kinds(step).1;
    if !matches!(
        wanted,
        Kind::Int(_) | Kind::Complex { .. } | Kind::Variant | Kind::Schema | Kind::Enum(_)
    ) {
        return repacked(reader, &plan.reader.part(link.reader), &values)
            .map_err(|error| error.with_offset(Some(offset)));
    }
    let has_nulls = link.reader.nullable && values.iter().any(Value::is_null);
    let nulls = values
        .iter()
        .filter(|_| has_nulls)
        .map(|value| value.is_null().into())
        .collect();
    let (mut data, mut kept) = (Vec::new(), Vec::new());
    for value in values
        .into_iter()
        .filter(|value| !(has_nulls && value.is_null()))
    {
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
                data.extend(
                    position
                        .map_or(UNKNOWN, |position| position as u32)
                        .to_le_bytes(),
                );
                kept.extend(position.is_none().then_some(value));
            }
            _ => return Err(wrong_kind(&value, wanted)),
        }
    }
    Ok(Column {
        nulls,
        data: data.into(),
        dynamic: Dynamic::of_values(kept),
        ..Column::default()
    })
}

/// Opens values that are already in the reader's type.
fn repacked<'de>(
    reader: &mut Reader<'_, 'de>,
    schema: &Schema,
    values: &[Value],
) -> Result<Column<'de>> {
    let options = crate::Options::new().with_limits(*reader.context().limits());
    let (mut buffer, mut bytes) = (ColumnBuf::default(), Vec::new());
    Writer::run(Some(&mut bytes), &options, |writer| {
        values
            .iter()
            .try_for_each(|value| push(writer, schema, schema.root(), value, &mut buffer))?;
        Packer::write(writer, schema, &buffer, values.len(), &mut Vec::new())
    })?;
    let plan = identity_plan(schema)?;
    let mut reader = Reader::over(
        &bytes,
        reader.offset(),
        reader.depth_left(),
        reader.context(),
    );
    child(&mut reader, values.len(), |reader| {
        column(reader, &plan, &plan.root, values.len())
    })
}

#[inline(never)]
fn wrapped<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    op: &ObjectOp,
    rows: usize,
) -> Result<Column<'de>> {
    let links = op.fields.iter().filter_map(|field| field.written.as_ref());
    let children = links
        .map(|only| reader.nested(|reader| column(reader, plan, &only.link, rows)))
        .collect::<Result<_>>()?;
    Ok(Column {
        children,
        ..Column::default()
    })
}

#[inline(never)]
fn object<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    step: &Step,
    op: &ObjectOp,
    rows: usize,
) -> Result<Column<'de>> {
    let (written, wanted) = plan.kinds(step);
    reader
        .context()
        .allocate(op.fields.len(), size_of::<Column<'_>>())?;
    let mut readers = alloc::vec![None; written.fields().len()];
    let mut children: Vec<Column<'de>> = Vec::with_capacity(op.fields.len());
    for (position, field) in op.fields.iter().enumerate() {
        field
            .written
            .iter()
            .for_each(|at| readers[at.slot.index] = Some((position, at.link)));
        children.push(Column {
            is_absent: field.written.is_none(),
            ..Column::default()
        });
    }
    // Rows that no opened column pays for must not be free.
    if readers.iter().all(Option::is_none)
        && op.kept.is_empty()
        && step.writer != plan.writer.graph().unit()
    {
        count_unpaid(reader, rows, reader.remaining())?;
    }
    if !readers.is_empty() {
        expect_parts(reader)?;
    }
    let (mut kept, mut unknown) = (op.kept.iter(), Vec::new());
    for target in readers {
        if let Some((position, link)) = target {
            let name = &wanted.fields()[position].names.name;
            children[position] =
                inner(reader, plan, &link, rows).map_err(|error| error.in_field(name))?;
        } else if let Some(field) = kept.next() {
            unknown.push((
                field.name.clone(),
                kept_values(reader, &field.name, &field.schema, rows)?.into_iter(),
            ));
        } else {
            jump(reader)?;
        }
    }
    for (child, _) in children
        .iter_mut()
        .zip(&op.fields)
        .filter(|(child, field)| child.is_absent && field.absent == Absent::Null)
    {
        reader.context().allocate(rows, 1)?;
        child.nulls = alloc::vec![1; rows].into();
    }
    Ok(Column {
        children,
        dynamic: Dynamic::of_fields(unknown),
        ..Column::default()
    })
}

/// The values of a field or case that the reader lacks, each with its schema.
fn kept_values(
    reader: &mut Reader<'_, '_>,
    name: &Name,
    schema: &Schema,
    rows: usize,
) -> Result<Vec<Value>> {
    let values = reader.nested(|reader| {
        child(reader, rows, |reader| {
            read_values(reader, schema.graph(), schema.root(), rows)
        })
    });
    Ok(values
        .map_err(|error| error.in_field(name))?
        .into_iter()
        .map(|value| typed(schema, value))
        .collect())
}

/// Opens arrays, or maps, in the writer's and the reader's layout.
#[inline(never)]
fn lists<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    links: &[&Link],
    [written, wanted]: [Layout; 2],
    rows: usize,
) -> Result<Column<'de>> {
    let (lengths, total) = read_lengths(reader, written, rows)?;
    let children = links
        .iter()
        .map(|link| inner(reader, plan, link, total).map_err(Error::in_any_item));
    let children: Vec<Column<'de>> = children.collect::<Result<_>>()?;
    let data = match (lengths, wanted) {
        (lengths, Layout::Fixed(length)) => {
            lengths
                .iter()
                .flat_map(Counts::iter)
                .try_for_each(|len| wanted.check_len(len))?;
            let item_size = children[0].item_size.saturating_mul(length);
            let item_size = if children[0].nulls.is_empty() {
                item_size
            } else {
                0
            };
            return Ok(Column {
                item_size,
                children,
                ..Column::default()
            });
        }
        (Some(lengths), _) => lengths.0,
        (None, _) => {
            reader.context().allocate(rows, size_of::<u32>())?;
            u32::try_from(total / rows)
                .map_err(|_| super::buffer::too_long())?
                .to_le_bytes()
                .repeat(rows)
                .into()
        }
    };
    Ok(Column {
        data,
        children,
        ..Column::default()
    })
}

#[inline(never)]
fn choice<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    step: &Step,
    cases: &[CaseStep],
    rows: usize,
) -> Result<Column<'de>> {
    let (graph, (written, wanted)) = (plan.writer.graph(), plan.kinds(step));
    let positions = Counts::below(reader, rows, cases.len() as u64)?;
    if step.identical && matches!((written, wanted), (Kind::Enum(_), Kind::Enum(_))) {
        return Ok(Column {
            data: positions.0,
            ..Column::default()
        });
    }
    reader
        .context()
        .allocate(wanted.cases().len(), size_of::<Column<'_>>())?;
    let mut children: Vec<Column<'de>> = wanted.cases().iter().map(|_| Column::default()).collect();
    let mut kept = alloc::collections::BTreeMap::new();
    for (position, count) in count_cases(positions.iter(), cases.len()) {
        let case = &written.cases()[position];
        match (&cases[position], graph.payload(case)) {
            (CaseStep::Read(to, Some(link)), payload) => {
                let data = open_data(reader, plan, link, payload, count);
                children[*to] =
                    data.map_err(|error| error.in_field(&wanted.cases()[*to].names.name))?;
            }
            (CaseStep::Keep(Some(schema)), _) => drop(kept.insert(
                position,
                kept_values(reader, &case.names.name, schema, count)?.into_iter(),
            )),
            (CaseStep::Refuse, _) => return Err(no_such_case(&case.names.name)),
            (_, Some(_)) => jump(reader)?,
            (_, None) => {}
        }
    }
    if step.identical {
        return Ok(Column {
            data: positions.0,
            children,
            ..Column::default()
        });
    }
    let mut unknown = Vec::new();
    let renumber = |position: usize| {
        if let CaseStep::Read(to, _) | CaseStep::Fallback(to) = cases[position] {
            return (to as u32).to_le_bytes();
        }
        let (name, data) = (
            written.cases()[position].names.name.clone(),
            kept.get_mut(&position).and_then(Iterator::next),
        );
        unknown.push(if let Some(data) = data {
            Value::Case(name, Box::new(data))
        } else {
            Value::Enum(name)
        });
        UNKNOWN.to_le_bytes()
    };
    let data = positions
        .iter()
        .map(renumber)
        .collect::<Vec<_>>()
        .into_flattened()
        .into();
    Ok(Column {
        data,
        children,
        dynamic: Dynamic::of_values(unknown),
        ..Column::default()
    })
}

/// Opens the data of a case. One that the writer gave no data has no column.
fn open_data<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    link: &Link,
    payload: Option<Type>,
    rows: usize,
) -> Result<Column<'de>> {
    if payload.is_some() {
        return inner(reader, plan, link, rows);
    }
    reader.nested(|reader| super::within(reader, 0, |nothing| column(nothing, plan, link, rows)))
}
