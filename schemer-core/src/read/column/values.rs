//! Reading columns as [`Value`]s of a reader's schema, jumping those that it drops.

use alloc::collections::BTreeMap;
use alloc::vec::{IntoIter, Vec};

use crate::dynamic::columns::read::{map_of, read_child, read_content, read_groups, read_nulls, split, spread};
use crate::dynamic::typed;
use crate::plan::{CaseStep, Converter, Link, ObjectOp, ObjectSource, Op, Plan, Step};
use crate::schema::model::{Kind, Name, SOME};
use crate::value::unknown::no_such_case;
use crate::wire::columns::ints::{Counts, count_unpaid};
use crate::wire::columns::{child, count_cases, expect_parts, read_lengths};
use crate::wire::{Place, Reader};
use crate::{Error, ErrorKind, Result, Value};

/// The elements of an array, each read through `element`.
pub fn read_resolved(reader: &mut Reader<'_, '_>, place: Place, plan: &Plan, element: &Link) -> Result<Vec<Value>> {
    read_groups(reader, place, &|reader, rows| column(reader, plan, element, rows))
}

fn column(reader: &mut Reader<'_, '_>, plan: &Plan, link: &Link, rows: usize) -> Result<Vec<Value>> {
    if !link.writer.nullable {
        return content(reader, plan, link, rows);
    }
    match read_nulls(reader, rows)? {
        (_, present) if present < rows && !link.takes_null => Err(ErrorKind::UnexpectedNull.into()),
        (_, 0) => Ok(alloc::vec![Value::Null; rows]),
        (nulls, present) => content(reader, plan, link, present).map(|values| spread(&nulls, values)),
    }
}

fn inner(reader: &mut Reader<'_, '_>, plan: &Plan, link: &Link, rows: usize) -> Result<IntoIter<Value>> {
    reader.nested(|reader| child(reader, rows, |reader| column(reader, plan, link, rows))).map(Vec::into_iter)
}

fn jump(reader: &mut Reader<'_, '_>) -> Result<()> {
    let len = reader.count(Place::Plain)?;
    reader.skip(len)
}

/// Reads the values that are not null.
fn content(reader: &mut Reader<'_, '_>, plan: &Plan, link: &Link, rows: usize) -> Result<Vec<Value>> {
    let step = plan.step(link);
    match &step.op {
        _ if step.identical => read_content(reader, plan.reader.graph(), step.reader, rows),
        Op::Object(op) => match op.from {
            ObjectSource::Object(_) => objects(reader, plan, step, op, rows),
            ObjectSource::Wrapped => wrapped(reader, plan, op, rows),
            ObjectSource::Map => whole(reader, plan, link, rows),
        },
        Op::Array(element) if !plan.writer.graph().is_byte(element.writer) => arrays(reader, plan, step, element, rows),
        Op::Map(key, value) => maps(reader, plan, [key, value], rows),
        Op::Choice(cases) => choices(reader, plan, step, cases, rows),
        Op::Unwrap(only) => unwrapped(reader, plan, only, rows),
        _ => whole(reader, plan, link, rows),
    }
}

#[inline(never)]
fn whole(reader: &mut Reader<'_, '_>, plan: &Plan, link: &Link, rows: usize) -> Result<Vec<Value>> {
    let values = read_content(reader, plan.writer.graph(), link.writer.node, rows)?;
    let converter = Converter::beside(plan, reader);
    values.into_iter().map(|value| converter.convert(link, value)).collect()
}

#[inline(never)]
fn unwrapped(reader: &mut Reader<'_, '_>, plan: &Plan, only: &Link, rows: usize) -> Result<Vec<Value>> {
    expect_parts(reader)?;
    let values = inner(reader, plan, only, rows).map_err(|error| error.in_field(SOME))?;
    Ok(values.collect())
}

#[inline(never)]
fn wrapped(reader: &mut Reader<'_, '_>, plan: &Plan, op: &ObjectOp, rows: usize) -> Result<Vec<Value>> {
    reader.context().allocate(rows, size_of::<(Name, Value)>())?;
    let (name, mut values) = (Name::from(SOME), Vec::new());
    for only in op.fields.iter().filter_map(|field| field.written.as_ref()) {
        values =
            reader.nested(|reader| column(reader, plan, &only.link, rows)).map_err(|error| error.in_field(SOME))?;
    }
    let wrap = |value| Value::Object(alloc::vec![(name.clone(), value)]);
    Ok(values.into_iter().map(wrap).collect())
}

#[inline(never)]
fn objects(reader: &mut Reader<'_, '_>, plan: &Plan, step: &Step, op: &ObjectOp, rows: usize) -> Result<Vec<Value>> {
    let mut columns = open_objects(reader, step, op, rows)?;
    for (index, target) in step.targets.iter().enumerate() {
        let Some((position, link)) = target else {
            jump_or_keep(reader, plan, (step, index), op.keeps_unknown.then_some(&mut columns), rows)?;
            continue;
        };
        match inner(reader, plan, link, rows) {
            Ok(column) => columns[*position] = column,
            Err(error) => {
                return Err(error.in_field(&plan.kinds(step).1.fields()[*position].names.name));
            }
        }
    }
    assemble(reader, plan, step, op, columns, rows)
}

/// Reads what opens a column of objects, and gives an empty column for each of the reader's fields.
#[inline(never)]
fn open_objects(reader: &mut Reader<'_, '_>, step: &Step, op: &ObjectOp, rows: usize) -> Result<Vec<IntoIter<Value>>> {
    // Rows that no opened column pays for must not be free.
    if step.targets.iter().all(Option::is_none) && op.kept.is_empty() {
        count_unpaid(reader, rows, reader.remaining())?;
    }
    if !step.targets.is_empty() {
        expect_parts(reader)?;
    }
    Ok(alloc::vec![IntoIter::default(); op.fields.len()])
}

/// Deals with the column of the writer's field at `index`, which the reader lacks.
#[inline(never)]
fn jump_or_keep(
    reader: &mut Reader<'_, '_>,
    plan: &Plan,
    (step, index): (&Step, usize),
    kept: Option<&mut Vec<IntoIter<Value>>>,
    rows: usize,
) -> Result<()> {
    let field = &plan.kinds(step).0.fields()[index];
    match kept {
        Some(kept) => read_child(reader, plan.writer.graph(), field.ty, rows).map(|column| kept.push(column)),
        None => jump(reader),
    }
    .map_err(|error| error.in_field(&field.names.name))
}

/// Builds objects from the columns of the reader's fields, and then of those that it keeps.
#[inline(never)]
fn assemble(
    reader: &Reader<'_, '_>,
    plan: &Plan,
    step: &Step,
    op: &ObjectOp,
    mut columns: Vec<IntoIter<Value>>,
    rows: usize,
) -> Result<Vec<Value>> {
    let absent = op.fields.iter().filter(|field| field.written.is_none()).count();
    let row_size = (1 + absent + op.kept.len()) * size_of::<Value>() + columns.len() * size_of::<Name>();
    reader.context().allocate(rows, row_size)?;
    let converter = Converter::beside(plan, reader);
    let (known, unknown) = columns.split_at_mut(op.fields.len());
    let mut object = || {
        let mut values = Vec::with_capacity(known.len() + unknown.len());
        for ((field, how), column) in plan.kinds(step).1.fields().iter().zip(&op.fields).zip(&mut *known) {
            let name = &field.names.name;
            let value = column.next().map_or_else(|| converter.absent(field, how.absent), Ok);
            values.push((name.clone(), value.map_err(|error| error.in_field(name))?));
        }
        for (kept, column) in op.kept.iter().zip(&mut *unknown) {
            values.push((kept.name.clone(), typed(&kept.schema, column.next().unwrap_or_default())));
        }
        Ok(Value::Object(values))
    };
    (0..rows).map(|_| object()).collect()
}

#[inline(never)]
fn arrays(reader: &mut Reader<'_, '_>, plan: &Plan, step: &Step, element: &Link, rows: usize) -> Result<Vec<Value>> {
    let (&Kind::Array { layout, .. }, wanted) = plan.kinds(step) else {
        return Err(crate::error::mismatch());
    };
    reader.context().allocate(rows, size_of::<Value>())?;
    let (lengths, total) = read_lengths(reader, layout, rows)?;
    let items = inner(reader, plan, element, total).map_err(Error::in_any_item)?;
    let converter = Converter::beside(plan, reader);
    split(items, lengths, rows, |items| converter.finish_array(wanted, items))
}

#[inline(never)]
fn maps(reader: &mut Reader<'_, '_>, plan: &Plan, [key, value]: [&Link; 2], rows: usize) -> Result<Vec<Value>> {
    reader.context().allocate(rows, size_of::<Value>())?;
    let (lengths, total) = Counts::lengths(reader, rows)?;
    let keys = inner(reader, plan, key, total).map_err(Error::in_any_item)?;
    let values = inner(reader, plan, value, total).map_err(Error::in_any_item)?;
    split(keys.zip(values), Some(lengths), rows, map_of)
}

#[inline(never)]
fn choices(
    reader: &mut Reader<'_, '_>,
    plan: &Plan,
    step: &Step,
    cases: &[CaseStep],
    rows: usize,
) -> Result<Vec<Value>> {
    reader.context().allocate(rows, size_of::<Value>())?;
    let positions = Counts::below(reader, rows, cases.len() as u64)?;
    let mut columns = BTreeMap::new();
    for (position, count) in count_cases(positions.iter(), cases.len()) {
        columns.insert(position, case_data(reader, plan, step, (position, &cases[position]), count)?);
    }
    deal_cases(reader, plan, step, cases, &positions, columns)
}

/// The data of one of the writer's cases; nothing if it has none or the reader drops it.
fn case_data(
    reader: &mut Reader<'_, '_>,
    plan: &Plan,
    step: &Step,
    (position, how): (usize, &CaseStep),
    rows: usize,
) -> Result<IntoIter<Value>> {
    let (graph, mut case) = (plan.writer.graph(), &plan.kinds(step).0.cases()[position]);
    let data = match (how, graph.payload(case)) {
        (CaseStep::Refuse, _) => return Err(no_such_case(&case.names.name)),
        (_, None) => Ok(IntoIter::default()),
        (CaseStep::Read(to, Some(link)), _) => {
            case = &plan.kinds(step).1.cases()[*to];
            inner(reader, plan, link, rows)
        }
        (CaseStep::Keep(_), Some(ty)) => read_child(reader, graph, ty, rows),
        _ => jump(reader).map(|()| IntoIter::default()),
    };
    data.map_err(|error| error.in_field(&case.names.name))
}

#[inline(never)]
fn deal_cases(
    reader: &Reader<'_, '_>,
    plan: &Plan,
    step: &Step,
    cases: &[CaseStep],
    positions: &Counts<'_>,
    mut columns: BTreeMap<usize, IntoIter<Value>>,
) -> Result<Vec<Value>> {
    let converter = Converter::beside(plan, reader);
    let case = |position: usize| {
        let data = columns.get_mut(&position).and_then(Iterator::next);
        match (&cases[position], data) {
            (CaseStep::Read(to, _), data @ Some(_)) => plan.case_value(step, *to, data),
            (case, data) => {
                let name = plan.kinds(step).0.cases()[position].names.name.clone();
                converter.known_case(step, case, name, data.unwrap_or(Value::Object(Vec::new())))
            }
        }
    };
    positions.iter().map(case).collect()
}
