//! Unpacking the writer's columns into the ones that the reader's type asks for.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::{IntoIter, Vec};

use super::cell::{Column, Dynamic, UNKNOWN};
use crate::dynamic::columns::read::{int_bounds, read_values};
use crate::dynamic::typed;
use crate::error::mismatch;
use crate::plan::{Absent, CaseStep, KeptField, Link, ObjectOp, ObjectSource, Op, Plan, Step};
use crate::schema::model::{IntType, Kind, Layout, Name, Type};
use crate::value::unknown::no_such_case;
use crate::wire::columns::buffer::too_long;
use crate::wire::columns::ints::{Counts, Ints, count_unpaid, read_flags, read_floats};
use crate::wire::columns::{child, count_cases, count_present, expect_parts, packing, read_lengths, strings, within};
use crate::wire::{Place, Reader};
use crate::{Error, ErrorKind, Result, Schema, Value};

// The recursion fills columns where they lie. Returning them would make its frames large.

/// Opens a whole column of `rows` values into `out`, which is empty.
pub fn column<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    link: &Link,
    rows: usize,
    out: &mut Column<'de>,
) -> Result<()> {
    let offset = reader.offset();
    if link.writer.nullable {
        nullable(reader, plan, link, rows, out)
    } else {
        content(reader, plan, link, rows, out)
    }?;
    out.offset = offset;
    Ok(())
}

fn nullable<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    link: &Link,
    rows: usize,
    out: &mut Column<'de>,
) -> Result<()> {
    let nulls = read_flags(reader, rows)?;
    let present = count_present(&nulls);
    if present < rows && !link.takes_null {
        return Err(ErrorKind::UnexpectedNull.into());
    }
    if present > 0 {
        content(reader, plan, link, present, out)?;
    }
    if present < rows {
        out.add_nulls(nulls);
    }
    Ok(())
}

fn inner<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    link: &Link,
    rows: usize,
    out: &mut Column<'de>,
) -> Result<()> {
    if rows == 0 {
        return Ok(());
    }
    let len = reader.count(Place::Plain)?;
    within(reader, len, 1, |reader| column(reader, plan, link, rows, out))
}

fn jump(reader: &mut Reader<'_, '_>) -> Result<()> {
    let len = reader.count(Place::Plain)?;
    reader.skip(len)
}

fn make_children(reader: &Reader<'_, '_>, count: usize, out: &mut Column<'_>) -> Result<()> {
    reader.context().allocate(count, size_of::<Column<'_>>())?;
    out.children.reserve_exact(count);
    out.children.resize_with(count, Column::default);
    Ok(())
}

/// Opens the values that are not null.
fn content<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    link: &Link,
    rows: usize,
    out: &mut Column<'de>,
) -> Result<()> {
    let step = plan.step(link);
    match (&step.op, plan.kinds(step)) {
        (Op::Object(op), _) if matches!(op.from, ObjectSource::Object(_)) => {
            object(reader, plan, (step, op), rows, out)
        }
        (Op::Object(op), _) if matches!(op.from, ObjectSource::Wrapped) => wrapped(reader, plan, op, rows, out),
        (Op::Unwrap(link), _) => expect_parts(reader).and_then(|()| inner(reader, plan, link, rows, out)),
        (Op::Array(element), (Kind::Array { layout: written, .. }, Kind::Array { layout, .. })) => {
            lists(reader, plan, (&[element], [*written, *layout]), rows, out)
        }
        (Op::Map(key, value), _) => lists(reader, plan, (&[key, value], [Layout::Counted; 2]), rows, out),
        (Op::Choice(cases), _) => choice(reader, plan, (step, cases), rows, out),
        _ => leaf(reader, plan, link, rows, out),
    }
}

#[inline(never)]
fn leaf<'de>(reader: &mut Reader<'_, 'de>, plan: &Plan, link: &Link, rows: usize, out: &mut Column<'de>) -> Result<()> {
    let step = plan.step(link);
    let data = match (&step.op, plan.kinds(step)) {
        (Op::Leaf(_), (Kind::Int(_), Kind::Int(int))) if reader.peek()? != packing::ROWS => ints(reader, int, rows)?,
        (Op::Leaf(_), (Kind::Bool, Kind::Bool)) => read_flags(reader, rows)?,
        (Op::Leaf(_), (Kind::Float { bits: 64 }, Kind::Float { bits: 64 })) => read_floats::<u64>(reader, rows)?,
        (Op::Leaf(_), (Kind::Float { bits: 32 }, Kind::Float { bits: 32 })) => read_floats::<u32>(reader, rows)?,
        (Op::Leaf(_), (Kind::Float { bits: 32 }, Kind::Float { bits: 64 })) => {
            let singles = read_floats::<u32>(reader, rows)?;
            reader.context().allocate(rows, size_of::<f64>())?;
            let doubles = singles.as_chunks().0.iter().map(|&bytes| f64::from(f32::from_le_bytes(bytes)).to_le_bytes());
            doubles.collect::<Vec<_>>().into_flattened().into()
        }
        (Op::Leaf(_), (Kind::String { length: written }, Kind::String { length })) => {
            return strings::read(reader, rows, [*written, *length]).map(|texts| out.texts = texts);
        }
        _ => return super::converted::open(reader, plan, link, rows).map(|column| *out = column),
    };
    (out.item_size, out.data) = (data.len() / rows, data);
    Ok(())
}

/// The size of the Rust integer that has this type.
pub fn int_size(int: &IntType) -> usize {
    let (min, max) = int.range();
    let bits = [8, 16, 32, 64].into_iter().find(|&bits| min.fits(int.signed, bits) && max.fits(int.signed, bits));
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
            Ok(ints.into_wide(bounds, context)?.flat_map(i128::to_le_bytes).collect())
        }
    }
}

#[inline(never)]
fn wrapped<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    op: &ObjectOp,
    rows: usize,
    out: &mut Column<'de>,
) -> Result<()> {
    let only = op.fields.first().and_then(|field| field.written.as_ref()).ok_or_else(mismatch)?;
    make_children(reader, 1, out)?;
    reader.nested(|reader| column(reader, plan, &only.link, rows, &mut out.children[0]))
}

#[inline(never)]
fn object<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    (step, op): (&Step, &ObjectOp),
    rows: usize,
    out: &mut Column<'de>,
) -> Result<()> {
    let mut kept = op.kept.iter();
    begin_object(reader, plan, (step, op), rows, out)?;
    for target in &step.targets {
        match target {
            Some((position, link)) => inner(reader, plan, link, rows, &mut out.children[*position])
                .map_err(|error| error.in_field(&plan.kinds(step).1.fields()[*position].names.name)),
            None => pass_field(reader, kept.next(), rows, out),
        }?;
    }
    Ok(())
}

/// Sets up the fields that the writer lacks.
#[inline(never)]
fn begin_object(
    reader: &mut Reader<'_, '_>,
    plan: &Plan,
    (step, op): (&Step, &ObjectOp),
    rows: usize,
    out: &mut Column<'_>,
) -> Result<()> {
    make_children(reader, op.fields.len(), out)?;
    for (field, child) in op.fields.iter().zip(&mut out.children) {
        child.is_absent = field.written.is_none();
        if child.is_absent && field.absent == Absent::Null {
            reader.context().allocate(rows, 1)?;
            child.nulls = alloc::vec![1; rows].into();
        }
    }
    // Rows that no opened column pays for must not be free.
    if step.targets.iter().all(Option::is_none) && op.kept.is_empty() && step.writer != plan.writer.graph().unit() {
        count_unpaid(reader, rows, reader.remaining())?;
    }
    if step.targets.is_empty() { Ok(()) } else { expect_parts(reader) }
}

/// Keeps or jumps a field that the reader lacks.
#[inline(never)]
fn pass_field(reader: &mut Reader<'_, '_>, kept: Option<&KeptField>, rows: usize, out: &mut Column<'_>) -> Result<()> {
    let Some(field) = kept else {
        return jump(reader);
    };
    let values = kept_values(reader, &field.name, &field.schema, rows)?;
    out.dynamic.get_or_insert_default().fields.push((field.name.clone(), values));
    Ok(())
}

/// The values of a field or case that the reader lacks, each with its schema.
#[inline(never)]
fn kept_values(reader: &mut Reader<'_, '_>, name: &Name, schema: &Schema, rows: usize) -> Result<IntoIter<Value>> {
    let values =
        reader.nested(|reader| child(reader, rows, |reader| read_values(reader, schema.graph(), schema.root(), rows)));
    let values = values.map_err(|error| error.in_field(name))?.into_iter();
    Ok(values.map(|value| typed(schema, value)).collect::<Vec<_>>().into_iter())
}

/// Opens arrays, or maps, in the writer's and the reader's layout.
#[inline(never)]
fn lists<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    (links, layouts): (&[&Link], [Layout; 2]),
    rows: usize,
    out: &mut Column<'de>,
) -> Result<()> {
    let total = begin_lists(reader, layouts, rows, out)?;
    make_children(reader, links.len(), out)?;
    for (link, child) in links.iter().zip(&mut out.children) {
        inner(reader, plan, link, total, child).map_err(Error::in_any_item)?;
    }
    if let (Layout::Fixed(length), [items]) = (layouts[1], &out.children[..])
        && items.nulls.is_empty()
    {
        out.item_size = items.item_size.saturating_mul(length);
    }
    Ok(())
}

/// Reads the lengths, and returns their sum.
#[inline(never)]
fn begin_lists<'de>(
    reader: &mut Reader<'_, 'de>,
    [written, wanted]: [Layout; 2],
    rows: usize,
    out: &mut Column<'de>,
) -> Result<usize> {
    let (lengths, total) = read_lengths(reader, written, rows)?;
    match (lengths, wanted) {
        (lengths, Layout::Fixed(_)) => {
            lengths.iter().flat_map(Counts::iter).try_for_each(|len| wanted.check_len(len))?
        }
        (Some(lengths), _) => out.data = lengths.0,
        (None, _) => {
            reader.context().allocate(rows, size_of::<u32>())?;
            out.data = u32::try_from(total / rows).map_err(|_| too_long())?.to_le_bytes().repeat(rows).into();
        }
    }
    Ok(total)
}

#[inline(never)]
fn choice<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    (step, cases): (&Step, &[CaseStep]),
    rows: usize,
    out: &mut Column<'de>,
) -> Result<()> {
    let (graph, (written, wanted)) = (plan.writer.graph(), plan.kinds(step));
    let positions = Counts::below(reader, rows, cases.len() as u64)?;
    let mut kept = BTreeMap::new();
    if !step.identical || !matches!((written, wanted), (Kind::Enum(_), Kind::Enum(_))) {
        make_children(reader, wanted.cases().len(), out)?;
        for (position, count) in count_cases(positions.iter(), cases.len()) {
            let case = &written.cases()[position];
            match (&cases[position], graph.payload(case)) {
                (CaseStep::Read(to, Some(link)), payload) => {
                    case_data(reader, plan, (link, payload), count, &mut out.children[*to])
                        .map_err(|error| error.in_field(&wanted.cases()[*to].names.name))
                }
                (CaseStep::Keep(Some(schema)), _) => kept_values(reader, &case.names.name, schema, count)
                    .map(|values| drop(kept.insert(position, values))),
                (CaseStep::Refuse, _) => Err(no_such_case(&case.names.name)),
                (_, Some(_)) => jump(reader),
                (_, None) => Ok(()),
            }?;
        }
    }
    if step.identical {
        out.data = positions.0
    } else {
        renumber(&positions, (written, cases), kept, out)
    }
    Ok(())
}

/// Opens the data of a case. One that the writer gave no data has no column.
fn case_data<'de>(
    reader: &mut Reader<'_, 'de>,
    plan: &Plan,
    (link, payload): (&Link, Option<Type>),
    rows: usize,
    out: &mut Column<'de>,
) -> Result<()> {
    match payload {
        Some(_) => inner(reader, plan, link, rows, out),
        None => within(reader, 0, 1, |nothing| column(nothing, plan, link, rows, out)),
    }
}

/// Turns the writer's positions into the reader's, and lines up the cases that the reader lacks.
#[inline(never)]
fn renumber(
    positions: &Counts<'_>,
    (written, cases): (&Kind, &[CaseStep]),
    mut kept: BTreeMap<usize, IntoIter<Value>>,
    out: &mut Column<'_>,
) {
    let mut unknown = Vec::new();
    let renumber = |position: usize| {
        if let CaseStep::Read(to, _) | CaseStep::Fallback(to) = cases[position] {
            return (to as u32).to_le_bytes();
        }
        let (name, data) =
            (written.cases()[position].names.name.clone(), kept.get_mut(&position).and_then(Iterator::next));
        unknown.push(if let Some(data) = data { Value::Case(name, Box::new(data)) } else { Value::Enum(name) });
        UNKNOWN.to_le_bytes()
    };
    out.data = positions.iter().map(renumber).collect::<Vec<_>>().into_flattened().into();
    out.dynamic = Dynamic::of_values(unknown);
}
