//! Applying a plan to a [`Value`].

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::names::NameIndex;
use super::scalar::{self, Leaf};
use super::{
    Absent, CaseStep, EntryStep, HookOp, Link, ObjectOp, ObjectSource, Op, Plan, Purpose, Step,
};
use crate::dynamic::{Walk, case_of, check_fields, check_keys, implied_schema, typed, wrong_kind};
use crate::limits::Budget;
use crate::schema::model::{FieldNode, Kind, Name, Type};
use crate::value::unknown::{no_place_for, no_such_case};
use crate::wire::wrong_length;
use crate::{Complex, Error, ErrorKind, Options, Result, Value};

/// Turns values of a plan's writer into values of its reader.
#[derive(Clone, Copy)]
pub struct Converter<'a> {
    plan: &'a Plan,
    options: &'a Options,
    budget: &'a Budget<'a>,
    walk: Walk<'a>,
    /// The value came with no schema, so a field without a place is more likely a slip than an old field.
    is_bare: bool,
}

impl<'a> Converter<'a> {
    pub fn new(plan: &'a Plan, options: &'a Options, budget: &'a Budget<'a>) -> Self {
        Self {
            plan,
            options,
            budget,
            walk: Walk::new(&options.limits),
            is_bare: false,
        }
    }

    pub fn root(self, value: Value) -> Result<Value> {
        self.convert(&self.plan.root, value)
    }

    fn deeper(self) -> Result<Self> {
        Ok(Self {
            walk: self.walk.deeper()?,
            ..self
        })
    }

    // Each rule has a function of its own, which keeps the frames of the recursion small.
    pub fn convert(self, link: &Link, value: Value) -> Result<Value> {
        let step = self.plan.step(link);
        match &step.op {
            _ if matches!(value, Value::Null) => {
                if link.takes_null {
                    Ok(value)
                } else {
                    Err(ErrorKind::UnexpectedNull.into())
                }
            }
            Op::Leaf(members) => self.leaf(step, members.as_deref(), value),
            Op::FromVariant => self.variant(link, value),
            Op::ToVariant => Ok(typed(
                &self.plan.writer.part(Type::plain(link.writer.node)),
                value,
            )),
            Op::Array(element) => self.array(step, element, value),
            Op::Map(key, item) => self.map(step, (key, item), value),
            Op::Object(object) => self.object(step, object, value),
            Op::Choice(cases) => self.case(step, cases, value),
            op => self.reshape(step, op, value),
        }
    }

    #[inline(never)]
    pub(super) fn leaf(
        self,
        step: &Step,
        members: Option<&NameIndex>,
        value: Value,
    ) -> Result<Value> {
        let (writer, wanted) = (
            (self.plan.writer.graph(), step.writer),
            self.plan.kinds(step).1,
        );
        let value = if matches!(wanted, Kind::Variant) {
            value
        } else {
            value.into_untyped()
        };
        Leaf {
            writer,
            wanted,
            members,
            weak: step.weak,
        }
        .convert(value)
    }

    #[inline(never)]
    fn variant(self, link: &Link, value: Value) -> Result<Value> {
        let Some(schema) = implied_schema(&value)? else {
            return self.convert(link, Value::Null);
        };
        let plan = self.plan.for_variant(schema, link, self.options)?;
        let is_bare = !matches!(value, Value::Typed(..));
        let value = if let Value::Typed(_, inner) = value {
            *inner
        } else {
            value
        };
        // A bare value's variants are not in the data, so they take no depth.
        let walk = if is_bare {
            self.walk
        } else {
            self.walk.deeper()?
        };
        Converter {
            plan: &plan,
            is_bare,
            walk,
            ..self
        }
        .root(value)
    }

    #[inline(never)]
    fn reshape(self, step: &Step, op: &Op, value: Value) -> Result<Value> {
        let (written, wanted) = self.plan.kinds(step);
        match op {
            Op::Unwrap(link) => self
                .deeper()?
                .convert(link, self.fields_of(written, value, false)?.remove(0).1),
            Op::Sole(link) => {
                let [item] = elements(written, value)?
                    .try_into()
                    .map_err(|_| wrong_length(1))?;
                self.deeper()?.convert(link, item)
            }
            Op::Single(link) => {
                self.finish_array(wanted, alloc::vec![self.deeper()?.convert(link, value)?])
            }
            Op::Entries(entries) => self.entries(written, entries, value),
            Op::Pair => self.pair(written, wanted, value),
            Op::Hook(hook) => self.hook(hook, value),
            Op::Fail(reason) => Err(Error::new(ErrorKind::Incompatible, reason.clone())),
            _ => Err(wrong_kind(&value, wanted)),
        }
    }

    fn hook(self, hook: &HookOp, value: Value) -> Result<Value> {
        let value = Converter {
            plan: &hook.before,
            ..self
        }
        .root(value)?;
        Converter {
            plan: &hook.after,
            ..self
        }
        .root((hook.convert)(&value)?)
    }

    fn pair(self, written: &Kind, wanted: &Kind, value: Value) -> Result<Value> {
        let Kind::Array { element, .. } = wanted else {
            let parts: [Value; 2] = elements(written, value)?
                .try_into()
                .map_err(|_| wrong_length(2))?;
            let [re, im] = parts.map(|part| match *part.untyped() {
                Value::F32(float) => Ok(float.into()),
                Value::F64(float) => Ok(float),
                _ => Err(wrong_kind(&part, wanted)),
            });
            return scalar::number(&Complex::<f64>::new(re?, im?).into(), wanted, true);
        };
        let parts: [Value; 2] = match *value.untyped() {
            Value::ComplexF32(complex) => [complex.re.into(), complex.im.into()],
            Value::ComplexF64(complex) => [complex.re.into(), complex.im.into()],
            _ => return Err(wrong_kind(&value, written)),
        };
        let float = self.plan.reader.graph().bare(element.node);
        parts
            .iter()
            .map(|part| scalar::number(part, float, true))
            .collect::<Result<_>>()
            .map(Value::Array)
    }

    #[inline(never)]
    fn array(self, step: &Step, element: &Link, value: Value) -> Result<Value> {
        let (written, wanted) = self.plan.kinds(step);
        if let (Value::Bytes(bytes), Kind::Array { element, layout }) = (&value, wanted) {
            if self.plan.reader.graph().is_byte(*element) {
                return layout.check_len(bytes.len()).map(|()| value);
            }
            self.budget.allocate(bytes.len(), size_of::<Value>())?;
        }
        let (inside, mut items) = (self.deeper()?, elements(written, value)?);
        for (index, item) in items.iter_mut().enumerate() {
            *item = inside
                .convert(element, core::mem::take(item))
                .map_err(|error| error.in_item(index))?;
        }
        self.finish_array(wanted, items)
    }

    fn finish_array(self, wanted: &Kind, items: Vec<Value>) -> Result<Value> {
        if let Kind::Array { element, layout } = wanted {
            layout.check_len(items.len())?;
            if self.plan.reader.graph().is_byte(*element) {
                return Value::from_bytes(items.into_iter().map(Ok));
            }
        }
        Ok(Value::Array(items))
    }

    #[inline(never)]
    fn map(self, step: &Step, links: (&Link, &Link), value: Value) -> Result<Value> {
        let (inside, mut entries) = (self.deeper()?, entries_of(self.plan.kinds(step).0, value)?);
        for (index, (key, value)) in entries.iter_mut().enumerate() {
            for (link, side) in [(links.0, key), (links.1, value)] {
                *side = inside
                    .convert(link, core::mem::take(side))
                    .map_err(|error| error.in_item(index))?;
            }
        }
        check_keys(&entries).map(|()| Value::Map(entries))
    }

    /// The fields of an object: the writer's, then unknown ones if `extras` allows them.
    fn fields_of(self, written: &Kind, value: Value, extras: bool) -> Result<Vec<(Name, Value)>> {
        let values = match value.into_untyped() {
            Value::Object(values) => values,
            other => return Err(wrong_kind(&other, written)),
        };
        let known = if extras {
            values.len().min(written.fields().len())
        } else {
            values.len()
        };
        check_fields(written.fields(), &values[..known]).map(|()| values)
    }

    fn entries(self, written: &Kind, steps: &[EntryStep], value: Value) -> Result<Value> {
        let inside = self.deeper()?;
        let entry = |((name, value), step): ((Name, Value), &EntryStep)| {
            self.budget.allocate(name.len() + size_of::<Value>(), 1)?;
            Ok((
                Value::from(&*name),
                inside
                    .convert(&step.written.link, value)
                    .map_err(|error| error.in_field(&name))?,
            ))
        };
        self.fields_of(written, value, false)?
            .into_iter()
            .zip(steps)
            .map(entry)
            .collect::<Result<_>>()
            .map(Value::Map)
    }

    #[inline(never)]
    fn object(self, step: &Step, op: &ObjectOp, value: Value) -> Result<Value> {
        let (inside, (written, wanted)) = (self.deeper()?, self.plan.kinds(step));
        let (mut given, sources) = self.sources(written, op, value)?;
        let mut values = Vec::with_capacity(op.fields.len());
        for ((field, step), source) in wanted.fields().iter().zip(&op.fields).zip(sources) {
            let value = match (source.and_then(|index| given[index].take()), &step.written) {
                (Some((_, value)), Some(written)) => inside.convert(&written.link, value),
                (Some((_, value)), None) => inside.unknown(value, field.ty),
                (None, _) => self.absent(field, step.absent),
            };
            values.push((
                field.names.name.clone(),
                value.map_err(|error| error.in_field(&field.names.name))?,
            ));
        }
        self.leftovers(written, op, given, &mut values)?;
        Ok(Value::Object(values))
    }

    /// The values that an object is built from, and which of them each of its fields takes.
    #[expect(clippy::type_complexity, reason = "two plain lists")]
    #[inline(never)]
    fn sources(
        self,
        written: &Kind,
        op: &ObjectOp,
        value: Value,
    ) -> Result<(Vec<Option<(Name, Value)>>, Vec<Option<usize>>)> {
        let (given, known) = match op.from {
            ObjectSource::Object(shape) => {
                (self.fields_of(written, value, true)?, shape.field_count)
            }
            ObjectSource::Wrapped => (alloc::vec![(Name::default(), value)], 1),
            ObjectSource::Map => {
                let field = |(key, value): (Value, Value)| {
                    Ok((
                        key.as_str()
                            .ok_or_else(|| wrong_kind(&key, written))?
                            .into(),
                        value,
                    ))
                };
                (
                    entries_of(written, value)?
                        .into_iter()
                        .map(field)
                        .collect::<Result<_>>()?,
                    0,
                )
            }
        };
        self.budget.allocate(
            op.fields.len().saturating_sub(given.len()),
            size_of::<(Name, Value)>(),
        )?;
        let by_name = match &op.index {
            Some(index) => index.assign(
                op.fields.len(),
                given[known..].iter().map(|(name, _)| &**name),
            )?,
            None => Vec::new(),
        };
        let source = |(position, field): (usize, &super::FieldStep)| match field.written {
            Some(written) if written.slot.index < known => Some(written.slot.index),
            _ => Some(known + (*by_name.get(position)?)?),
        };
        let sources = op.fields.iter().enumerate().map(source).collect();
        Ok((given.into_iter().map(Some).collect(), sources))
    }

    /// Keeps, drops or refuses the values that no field took.
    #[inline(never)]
    fn leftovers(
        self,
        written: &Kind,
        op: &ObjectOp,
        given: Vec<Option<(Name, Value)>>,
        values: &mut Vec<(Name, Value)>,
    ) -> Result<()> {
        let encoding = self.plan.purpose == Purpose::Encoding;
        for (index, (name, value)) in given
            .into_iter()
            .enumerate()
            .filter_map(|(index, field)| Some((index, field?)))
        {
            let ty = if let Kind::Map { value, .. } = written {
                Some(*value)
            } else {
                written.fields().get(index).map(|field| field.ty)
            };
            match ty {
                Some(ty) if op.keeps_unknown && !encoding => {
                    values.push((name, typed(&self.plan.writer.part(ty), value)))
                }
                Some(_) if !(encoding && self.is_bare) => {}
                // A map's key is data, which errors do not hold.
                _ if matches!(written, Kind::Map { .. }) => {
                    return Err(Error::from(ErrorKind::UnknownField).in_item(index));
                }
                _ => return Err(no_place_for(&name)),
            }
        }
        Ok(())
    }

    fn absent(self, field: &FieldNode, absent: Absent) -> Result<Value> {
        match (&field.default, absent) {
            (Some(default), _) => default.get(),
            (None, Absent::Null) => Ok(Value::Null),
            (None, _) => Err(ErrorKind::MissingField.into()),
        }
    }

    /// Converts the data of an unknown field or case, which brings its own schema.
    #[inline(never)]
    fn unknown(self, value: Value, ty: Type) -> Result<Value> {
        let plan = self.plan.for_unknown(ty, self.options)?;
        Converter {
            plan: &plan,
            ..self
        }
        .root(value)
    }

    #[inline(never)]
    fn case(self, step: &Step, cases: &[CaseStep], value: Value) -> Result<Value> {
        let ((writer, reader), wanted) = (self.plan.graphs(), self.plan.kinds(step).1.cases());
        let (name, data) = match value.into_untyped() {
            Value::Enum(name) => (name, Value::Object(Vec::new())),
            Value::Case(name, data) => (name, *data),
            other => return Err(wrong_kind(&other, writer.kind(step.writer))),
        };
        let (position, data) = match writer
            .position(step.writer, &name)
            .map(|position| &cases[position])
        {
            Some(CaseStep::Read(position, None)) => (*position, Ok(data)),
            Some(CaseStep::Read(position, Some(link))) => {
                (*position, self.deeper()?.convert(link, data))
            }
            Some(CaseStep::Fallback(position)) => {
                return Ok(Value::Enum(wanted[*position].names.name.clone()));
            }
            Some(CaseStep::Keep(None)) => return Ok(Value::Enum(name)),
            Some(CaseStep::Keep(Some(schema))) => {
                return Ok(Value::Case(name, Box::new(typed(schema, data))));
            }
            Some(CaseStep::Refuse) => return Err(no_such_case(&name)),
            None => {
                let position = reader
                    .position(step.reader, &name)
                    .ok_or_else(|| no_such_case(&name))?;
                (
                    position,
                    self.deeper()?.unknown(
                        data,
                        wanted[position].ty.unwrap_or(Type::plain(reader.unit())),
                    ),
                )
            }
        };
        let name = &wanted[position].names.name;
        let value = Value::Case(
            name.clone(),
            Box::new(data.map_err(|error| error.in_field(name))?),
        );
        Ok(if case_of(reader, step.reader, &value)?.1.is_some() {
            value
        } else {
            Value::Enum(name.clone())
        })
    }
}

fn elements(written: &Kind, value: Value) -> Result<Vec<Value>> {
    match value.into_untyped() {
        Value::Array(items) => Ok(items),
        Value::Bytes(bytes) => Ok(bytes.into_iter().map(Value::from).collect()),
        other => Err(wrong_kind(&other, written)),
    }
}

fn entries_of(written: &Kind, value: Value) -> Result<Vec<(Value, Value)>> {
    match value.into_untyped() {
        Value::Map(entries) => Ok(entries),
        other => Err(wrong_kind(&other, written)),
    }
}
