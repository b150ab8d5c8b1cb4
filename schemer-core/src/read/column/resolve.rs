//! Unpacking the writer's columns into the ones that the reader's type asks for.

use alloc::vec::Vec;

use super::cell::drain_deferred;
use super::leaves::joined;
use super::tree::{AsWritten, Column, Extra, KeptCases};
use super::unpack::{Unpacker, Widths, begin_lists, end_lists, with_nulls};
use crate::error::mismatch;
use crate::plan::{Absent, CaseStep, EntryStep, KeptField, Link, ObjectOp, ObjectSource, Op, Plan, Step, in_unwrapped};
use crate::schema::model::{Kind, Layout, Type};
use crate::value::unknown::no_such_case;
use crate::wire::Reader;
use crate::wire::columns::counts::Positions;
use crate::wire::columns::ints::unpaid;
use crate::wire::columns::{child, expect_parts, jump};
use crate::{Error, ErrorKind, Result, Schema};

#[derive(Clone, Copy)]
pub struct Resolver<'a> {
    pub plan: &'a Plan,
    pub widths: Widths,
}

impl<'a> Resolver<'a> {
    pub fn own(self) -> Unpacker<'a> {
        Unpacker { graph: self.plan.reader.graph(), widths: self.widths }
    }

    /// Unpacks a whole column of `rows` values into `out`, which is empty.
    pub fn column<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        link: &Link,
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        out.offset = reader.offset();
        if !link.writer.nullable || self.plan.step(link).wraps_null() {
            return self.content(reader, link, rows, out);
        }
        let mut has_nulls = true;
        with_nulls(reader, rows, out, |reader, present, out| {
            has_nulls = present < rows;
            self.content(reader, link, present, out)
        })?;
        if has_nulls && !link.takes_null { Err(ErrorKind::UnexpectedNull.into()) } else { Ok(()) }
    }

    fn child<'de>(self, reader: &mut Reader<'_, 'de>, link: &Link, rows: usize, out: &mut Column<'de>) -> Result<()> {
        child(reader, rows, |reader| self.column(reader, link, rows, out))
    }

    /// Unpacks the values that are not null.
    fn content<'de>(self, reader: &mut Reader<'_, 'de>, link: &Link, rows: usize, out: &mut Column<'de>) -> Result<()> {
        let step = self.plan.step(link);
        if step.identical {
            return self.own().content(reader, step.reader, rows, out);
        }
        match &step.op {
            Op::Leaf(_) => self.leaf(reader, link, rows, out),
            Op::Array(element) => self.lists(reader, step, &[element], rows, out),
            Op::Map(key, value) => self.lists(reader, step, &[key, value], rows, out),
            Op::Object(op) => match op.from {
                ObjectSource::Object(_) => self.object(reader, step, op, rows, out),
                ObjectSource::Wrapped => self.wrapped(reader, step, op, rows, out),
                ObjectSource::Map => self.defer(reader, link, rows, out),
            },
            Op::Choice(cases) => self.choice(reader, step, cases, rows, out),
            Op::Unwrap(inner) => self.unwrapped(reader, step, inner, rows, out),
            Op::ToVariant => {
                self.as_written(reader, link, rows).map(|written| out.set_extra(Extra::AsVariant(written)))
            }
            Op::Entries(entries) => self.fields_as_entries(reader, step, entries, rows, out),
            Op::FromArrayOfOne(element) => self.only_elements(reader, step, element, rows, out),
            Op::ToArrayOfOne(element) => self.arrays_of_one(reader, step, element, rows, out),
            Op::Pair | Op::FromVariant | Op::Hook(_) | Op::Json(_) | Op::Fail(_) => self.defer(reader, link, rows, out),
        }
    }

    /// Unpacks the values that are not null in the writer's type.
    #[inline(never)]
    pub fn as_written<'de>(self, reader: &mut Reader<'_, 'de>, link: &Link, rows: usize) -> Result<AsWritten<'de>> {
        let schema = self.plan.writer.part(Type::plain(link.writer.node));
        let mut column = Column { offset: reader.offset(), ..Column::default() };
        Unpacker { graph: schema.graph(), widths: Widths::Least }.content(
            reader,
            link.writer.node,
            rows,
            &mut column,
        )?;
        Ok(AsWritten { schema, column })
    }

    #[inline(never)]
    pub fn defer<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        link: &Link,
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        self.as_written(reader, link, rows).map(|written| out.set_extra(Extra::Deferred(*link, written)))
    }

    /// Unpacks arrays, or maps.
    #[inline(never)]
    fn lists<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        step: &Step,
        links: &[&Link],
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        let (written, wanted) = self.plan.kinds(step);
        let total = begin_lists(reader, layout(written), layout(wanted), rows, out)?;
        out.make_children(links.len(), reader.context())?;
        for (link, column) in links.iter().zip(&mut out.children) {
            self.child(reader, link, total, column).map_err(Error::in_any_item)?;
        }
        end_lists(layout(wanted), out);
        Ok(())
    }

    #[inline(never)]
    fn object<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        step: &Step,
        op: &ObjectOp,
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        let (written, wanted) = self.plan.kinds(step);
        make_fields(reader, op, rows, out)?;
        // Rows that no opened column pays for must not be free.
        if step.targets.iter().all(Option::is_none) && op.kept.is_empty() {
            reader.count_empty(unpaid(rows, reader.remaining()))?;
        }
        if !step.targets.is_empty() {
            expect_parts(reader)?;
        }
        let mut kept = op.kept.iter();
        for (target, field) in step.targets.iter().zip(written.fields()) {
            match target {
                Some((position, link)) => self
                    .child(reader, link, rows, &mut out.children[*position])
                    .map_err(|error| error.in_field(&wanted.fields()[*position].names.name)),
                None => pass_field(reader, kept.next(), rows, out).map_err(|error| error.in_field(&field.names.name)),
            }?;
        }
        Ok(())
    }

    /// Unpacks objects as maps: one column of the keys, and one for the value of each.
    #[inline(never)]
    fn fields_as_entries<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        step: &Step,
        entries: &[EntryStep],
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        let fields = self.plan.kinds(step).0.fields();
        if fields.is_empty() { reader.count_empty(rows) } else { expect_parts(reader) }?;
        out.make_children(1 + fields.len(), reader.context())?;
        out.set_extra(Extra::FieldsAsEntries);
        out.children[0].texts = joined(reader, fields.iter().map(|field| &*field.names.name))?;
        for ((entry, field), column) in entries.iter().zip(fields).zip(&mut out.children[1..]) {
            self.child(reader, &entry.written.link, rows, column).map_err(|error| error.in_field(&field.names.name))?;
        }
        Ok(())
    }

    /// Unpacks arrays of one element as that element.
    #[inline(never)]
    fn only_elements<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        step: &Step,
        element: &Link,
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        begin_lists(reader, layout(self.plan.kinds(step).0), Layout::Fixed(1), rows, out)?;
        self.child(reader, element, rows, out).map_err(Error::in_any_item)
    }

    /// Unpacks values as arrays of one element.
    #[inline(never)]
    fn arrays_of_one<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        step: &Step,
        element: &Link,
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        let context = reader.context();
        context.check_stack()?;
        if layout(self.plan.kinds(step).1) != Layout::Fixed(1) {
            out.data = context.filled(rows, 1u32.to_le_bytes())?.into_flattened().into();
        }
        out.make_children(1, context)?;
        self.column(reader, element, rows, &mut out.children[0]).map_err(Error::in_any_item)
    }

    /// Unpacks values as the first field of an object.
    #[inline(never)]
    fn wrapped<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        step: &Step,
        op: &ObjectOp,
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        let inner = op.wrapped_link().ok_or_else(mismatch)?;
        reader.context().check_stack()?;
        make_fields(reader, op, rows, out)?;
        self.column(reader, inner, rows, &mut out.children[0])
            .map_err(|error| error.in_field(&self.plan.kinds(step).1.fields()[0].names.name))
    }

    /// Unpacks the first field of objects, and jumps any others.
    #[inline(never)]
    fn unwrapped<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        step: &Step,
        inner: &Link,
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        let (first, others) = self.plan.kinds(step).0.fields().split_first().ok_or_else(mismatch)?;
        expect_parts(reader)?;
        self.child(reader, inner, rows, out).map_err(|error| in_unwrapped(error, &first.names.name))?;
        others.iter().try_for_each(|field| jump(reader).map_err(|error| error.in_field(&field.names.name)))
    }

    #[inline(never)]
    fn choice<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        step: &Step,
        cases: &[CaseStep],
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        let positions = Positions::read(reader, rows, cases.len())?;
        out.make_children(self.plan.kinds(step).1.cases().len(), reader.context())?;
        let mut kept = KeptCases::new();
        for (position, count) in positions.tally() {
            if let CaseStep::Read(to, Some(link)) = &cases[position] {
                let has_data = self.plan.writer.graph().payload(&self.plan.kinds(step).0.cases()[position]).is_some();
                self.case_data(reader, link, has_data, count, &mut out.children[*to])
                    .map_err(|error| error.in_field(&self.plan.kinds(step).1.cases()[*to].names.name))
            } else {
                self.unlinked_case(reader, step, position, &cases[position], count, &mut kept)
            }?;
        }
        end_choice(reader, positions, cases, kept, out)
    }

    /// Drops, keeps or refuses the writer's case at `position`.
    #[inline(never)]
    fn unlinked_case<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        step: &Step,
        position: usize,
        how: &CaseStep,
        rows: usize,
        kept: &mut KeptCases<'de>,
    ) -> Result<()> {
        let case = &self.plan.kinds(step).0.cases()[position];
        let name = &case.names.name;
        let data = match how {
            CaseStep::Refuse => return Err(no_such_case(name)),
            CaseStep::Fallback(_) if self.plan.writer.graph().payload(case).is_some() => {
                return jump(reader).map_err(|error| error.in_field(name));
            }
            CaseStep::Read(..) | CaseStep::Fallback(_) => return Ok(()),
            CaseStep::Name(_) if self.plan.writer.graph().payload(case).is_some() => {
                jump(reader).map_err(|error| error.in_field(name))?;
                None
            }
            CaseStep::Keep(None) | CaseStep::Name(_) => None,
            CaseStep::Keep(Some(schema)) => Some(keep(reader, schema, rows).map_err(|error| error.in_field(name))?),
        };
        kept.insert(position, (name.clone(), data));
        Ok(())
    }

    /// Unpacks the data of a case. One that the writer gave no data has no column.
    fn case_data<'de>(
        self,
        reader: &mut Reader<'_, 'de>,
        link: &Link,
        has_data: bool,
        rows: usize,
        out: &mut Column<'de>,
    ) -> Result<()> {
        if has_data {
            self.child(reader, link, rows, out)?;
        } else {
            self.column(&mut reader.nothing(), link, rows, out)?;
        }
        // No row will ask for this data, but it must still fit.
        let graph = self.plan.reader.graph();
        if out.is_deferred && graph.is_unit(link.reader) && !graph.kind(link.reader.node).keeps_unknown() {
            return drain_deferred(out, rows, reader.context(), self.plan);
        }
        Ok(())
    }
}

/// The layout of an array. That of a map does not matter in columns.
fn layout(kind: &Kind) -> Layout {
    if let Kind::Array { layout, .. } = kind { *layout } else { Layout::Counted }
}

/// Makes a column for each of the reader's fields, and fills in those that the writer lacks.
#[inline(never)]
fn make_fields(reader: &Reader<'_, '_>, op: &ObjectOp, rows: usize, out: &mut Column<'_>) -> Result<()> {
    out.make_children(op.fields.len(), reader.context())?;
    for (field, column) in op.fields.iter().zip(&mut out.children) {
        column.is_absent = field.written.is_none();
        if column.is_absent && field.absent == Absent::Null {
            column.nulls = reader.context().filled(rows, 1)?.into();
        }
    }
    Ok(())
}

/// Keeps or jumps a field that the reader lacks.
#[inline(never)]
fn pass_field<'de>(
    reader: &mut Reader<'_, 'de>,
    kept: Option<&KeptField>,
    rows: usize,
    out: &mut Column<'de>,
) -> Result<()> {
    let Some(field) = kept else {
        return jump(reader);
    };
    let column = keep(reader, &field.schema, rows)?;
    if let Extra::KeptFields(fields) = &mut **out.extra.get_or_insert_with(|| Extra::KeptFields(Vec::new()).into()) {
        fields.push((field.name.clone(), column));
    }
    Ok(())
}

/// Unpacks the next column, of a field or case that the reader lacks.
fn keep<'de>(reader: &mut Reader<'_, 'de>, schema: &Schema, rows: usize) -> Result<AsWritten<'de>> {
    let mut column = Column::default();
    reader.context().allocate(1, size_of::<AsWritten<'_>>())?;
    Unpacker { graph: schema.graph(), widths: Widths::Least }.child(reader, schema.root(), rows, &mut column)?;
    Ok(AsWritten { schema: schema.clone(), column })
}

/// Turns the writer's positions into the reader's. A case that the reader keeps follows its last.
#[inline(never)]
fn end_choice<'de>(
    reader: &Reader<'_, 'de>,
    positions: Positions<'de>,
    cases: &[CaseStep],
    kept: KeptCases<'de>,
    out: &mut Column<'de>,
) -> Result<()> {
    let wanted_count = out.children.len();
    let renumbered = positions.map(wanted_count, reader.context(), |position| match cases[position] {
        CaseStep::Read(to, _) | CaseStep::Fallback(to) => to,
        CaseStep::Keep(_) | CaseStep::Name(_) | CaseStep::Refuse => wanted_count,
    });
    out.data = renumbered?.bytes;
    if !kept.is_empty() {
        out.set_extra(Extra::KeptCases(positions, kept));
    }
    Ok(())
}
