//! Reading rows as [`Value`]s of the reader's schema, without building what the reader drops.

use alloc::vec::Vec;

use crate::dynamic::{read_entries, read_items, read_value, read_variant_schema, skip, typed};
use crate::plan::Converter;
use crate::plan::{CaseStep, Link, ObjectOp, ObjectSource, Op, Plan, Step};
use crate::schema::model::{Kind, Layout, Name, SOME, Type};
use crate::value::unknown::no_such_case;
use crate::wire::{Place, Reader, Runs, Shape};
use crate::{Result, Value};

impl Plan {
    /// Reads the value at `place` through `link`. It never turns back, so it can read a stream.
    pub fn read_value(&self, reader: &mut Reader<'_, '_>, link: &Link, mut place: Place) -> Result<Value> {
        let (offset, step) = (reader.offset(), self.step(link));
        if let Some(form) = link.null_form {
            place = reader.null_marker(place, form)?;
        }
        // Each rule has a function of its own, which keeps the frames of the recursion small.
        let value = match &step.op {
            _ if place == Place::Null => link.null(),
            _ if step.identical => read_value(reader, self.reader.graph(), Type::plain(step.reader), place),
            Op::Object(op) => match op.from {
                ObjectSource::Object(_) => self.read_object(reader, step, op),
                ObjectSource::Wrapped => self.read_wrapped(reader, op, place),
                ObjectSource::Map => self.read_whole(reader, link, place),
            },
            Op::Array(element) if !self.writer.graph().is_byte(element.writer) => {
                self.read_array(reader, step, element, place)
            }
            Op::Map(key, value) => self.read_map(reader, step, [key, value], place),
            Op::Choice(cases) => self.read_case(reader, step, cases, place),
            Op::Unwrap(inner) => self.read_unwrapped(reader, step, inner),
            Op::FromVariant => self.read_variant(reader, link),
            _ => self.read_whole(reader, link, place),
        };
        value.map_err(|error| error.at(offset))
    }

    #[inline(never)]
    fn read_whole(&self, reader: &mut Reader<'_, '_>, link: &Link, place: Place) -> Result<Value> {
        let value = read_value(reader, self.writer.graph(), Type::plain(link.writer.node), place)?;
        Converter::beside(self, reader).convert(link, value)
    }

    #[inline(never)]
    fn read_object(&self, reader: &mut Reader<'_, '_>, step: &Step, op: &ObjectOp) -> Result<Value> {
        let (graph, (written, wanted)) = (self.writer.graph(), self.kinds(step));
        let bits = reader.open_object(graph.object_shape(step.writer))?;
        let mut values = self.blank_object(reader, step, op)?;
        let mut next_bit = 0;
        for (field, target) in written.fields().iter().zip(&step.targets) {
            let (shape, name) = (graph.shape(field.ty), &field.names.name);
            let place = bits.place(shape, next_bit);
            next_bit += shape.bit_count();
            if let Some((position, link)) = target {
                let name = &wanted.fields()[*position].names.name;
                let value = self.read_value(reader, link, place);
                values[*position].1 = value.map_err(|error| error.in_field(name))?;
            } else {
                pass_or_keep(reader, self, op, field.ty, place, &mut values).map_err(|error| error.in_field(name))?;
            }
        }
        reader.leave();
        Ok(Value::Object(values))
    }

    /// The reader's fields, with the values of those that the writer lacks.
    #[inline(never)]
    fn blank_object(&self, reader: &Reader<'_, '_>, step: &Step, op: &ObjectOp) -> Result<Vec<(Name, Value)>> {
        let len = op.fields.len() + op.kept.len();
        reader.context().allocate(len, size_of::<(Name, Value)>())?;
        let mut values = Vec::with_capacity(len);
        for (field, how) in self.kinds(step).1.fields().iter().zip(&op.fields) {
            let name = &field.names.name;
            let value = match how.written {
                Some(_) => Ok(Value::Null),
                None => Converter::beside(self, reader).absent(field, how.absent),
            };
            values.push((name.clone(), value.map_err(|error| error.in_field(name))?));
        }
        Ok(values)
    }

    #[inline(never)]
    fn read_wrapped(&self, reader: &mut Reader<'_, '_>, op: &ObjectOp, place: Place) -> Result<Value> {
        reader.context().allocate(1, size_of::<(Name, Value)>())?;
        let mut values = Vec::new();
        for only in op.fields.iter().filter_map(|field| field.written.as_ref()) {
            let value = reader.nested(|reader| self.read_value(reader, &only.link, place));
            values = alloc::vec![(SOME.into(), value.map_err(|error| error.in_field(SOME))?)];
        }
        Ok(Value::Object(values))
    }

    #[inline(never)]
    fn read_unwrapped(&self, reader: &mut Reader<'_, '_>, step: &Step, inner: &Link) -> Result<Value> {
        let graph = self.writer.graph();
        reader.context().check_stack()?;
        let bits = reader.open_object(graph.object_shape(step.writer))?;
        let value = self.read_value(reader, inner, bits.place(graph.shape(inner.writer), 0));
        reader.leave();
        value.map_err(|error| error.in_field(SOME))
    }

    #[inline(never)]
    fn read_array(&self, reader: &mut Reader<'_, '_>, step: &Step, element: &Link, place: Place) -> Result<Value> {
        let (written, wanted) = self.kinds(step);
        let items = match *written {
            Kind::Array { layout, .. } if layout != Layout::Columns => {
                let runs = Runs::open(reader, place, layout, self.writer.graph().shape(element.writer))?;
                read_items(reader, runs, |reader, place| self.read_value(reader, element, place))?
            }
            _ => crate::read::column::read_resolved(reader, place, self, element)?,
        };
        Converter::beside(self, reader).finish_array(wanted, items)
    }

    #[inline(never)]
    fn read_map(&self, reader: &mut Reader<'_, '_>, step: &Step, links: [&Link; 2], place: Place) -> Result<Value> {
        let blocks = matches!(self.kinds(step).0, Kind::Map { blocks: true, .. });
        let [key, value] = links.map(|link| self.writer.graph().shape(link.writer));
        let runs = Runs::open(reader, place, Layout::of_map(blocks), Shape::entry(key, value))?;
        read_entries(reader, runs, links, |reader, link| self.read_value(reader, link, Place::Alone))
    }

    #[inline(never)]
    fn read_case(&self, reader: &mut Reader<'_, '_>, step: &Step, cases: &[CaseStep], place: Place) -> Result<Value> {
        let position = reader.position(place, cases.len())?;
        let CaseStep::Read(to, Some(link)) = &cases[position] else {
            return self.read_unlinked_case(reader, step, position, &cases[position]);
        };
        reader.context().allocate(1, size_of::<Value>())?;
        let name = &self.kinds(step).1.cases()[*to].names.name;
        let data = reader.nested(|reader| self.read_value(reader, link, Place::Alone));
        self.case_value(step, *to, Some(data.map_err(|error| error.in_field(name))?))
    }

    #[inline(never)]
    fn read_unlinked_case(
        &self,
        reader: &mut Reader<'_, '_>,
        step: &Step,
        position: usize,
        how: &CaseStep,
    ) -> Result<Value> {
        let (graph, case) = (self.writer.graph(), &self.kinds(step).0.cases()[position]);
        let name = &case.names.name;
        let data = match (how, graph.payload(case)) {
            (CaseStep::Refuse, _) => return Err(no_such_case(name)),
            (_, None) => Ok(Value::Null),
            (CaseStep::Keep(_), Some(ty)) => reader.nested(|reader| {
                reader.context().allocate(2, size_of::<Value>())?;
                read_value(reader, graph, ty, Place::Alone)
            }),
            (_, Some(ty)) => reader.nested(|reader| skip(reader, graph, ty, Place::Alone)).map(|()| Value::Null),
        };
        let data = data.map_err(|error| error.in_field(name))?;
        Converter::beside(self, reader).known_case(step, how, name.clone(), data)
    }

    #[inline(never)]
    fn read_variant(&self, reader: &mut Reader<'_, '_>, link: &Link) -> Result<Value> {
        let Some(schema) = read_variant_schema(reader)? else {
            return link.null();
        };
        let plan = self.for_variant(schema, link, reader.context().options)?;
        reader.nested(|reader| plan.read_value(reader, &plan.root, Place::Alone))
    }
}

/// Deals with a field that the reader lacks, adding it to `values` if the reader keeps such fields.
#[inline(never)]
fn pass_or_keep(
    reader: &mut Reader<'_, '_>,
    plan: &Plan,
    op: &ObjectOp,
    ty: Type,
    place: Place,
    values: &mut Vec<(Name, Value)>,
) -> Result<()> {
    let graph = plan.writer.graph();
    let Some(kept) = op.kept.get(values.len() - op.fields.len()) else {
        return skip(reader, graph, ty, place);
    };
    reader.context().allocate(1, size_of::<Value>())?;
    let value = read_value(reader, graph, ty, place)?;
    values.push((kept.name.clone(), typed(&kept.schema, value)));
    Ok(())
}
