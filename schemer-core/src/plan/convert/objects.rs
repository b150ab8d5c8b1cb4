//! Converting to and from objects.

use alloc::vec::Vec;

use super::{Converter, entries_of};
use crate::dynamic::{check_fields, typed, wrong_kind};
use crate::plan::{EntryStep, FieldStep, ObjectOp, ObjectSource, Purpose, Step};
use crate::schema::model::{FieldNode, Kind, Name};
use crate::value::unknown::no_place_for;
use crate::wire::check_fixed_text;
use crate::{Error, ErrorKind, Result, Value};

/// An object that is being built.
struct Assembly {
    /// The values that it is built from, until they are taken.
    given: Vec<Option<(Name, Value)>>,
    /// Which of them each of its fields takes.
    sources: Vec<Option<usize>>,
    values: Vec<(Name, Value)>,
}

impl Assembly {
    fn take(&mut self, position: usize) -> Option<Value> {
        Some(self.given[self.sources[position]?].take()?.1)
    }

    fn add(&mut self, name: &Name, value: Result<Value>) -> Result<()> {
        self.values.push((name.clone(), value.map_err(|error| error.in_field(name))?));
        Ok(())
    }
}

impl Converter<'_> {
    /// The fields of an object: the writer's, then unknown ones if `extras` allows them.
    pub(super) fn fields_of(&self, written: &Kind, value: Value, extras: bool) -> Result<Vec<(Name, Value)>> {
        let values = match value.into_untyped() {
            Value::Object(values) => values,
            other => return Err(wrong_kind(&other, written)),
        };
        let known = if extras { values.len().min(written.fields().len()) } else { values.len() };
        check_fields(written.fields(), &values[..known]).map(|()| values)
    }

    /// An object as a map. Its unknown fields are entries like any other.
    pub(super) fn entries(&self, step: &Step, steps: &[EntryStep], value: Value) -> Result<Value> {
        let inside = self.deeper()?;
        let (written, wanted) = self.plan.kinds(step);
        let &Kind::Map { key, value: item, .. } = wanted else {
            return Err(wrong_kind(&value, wanted));
        };
        let unknown = |name: &str, value| {
            if let Kind::String { length: Some(length) } = self.plan.reader.graph().bare(key.node) {
                check_fixed_text(name, *length)?;
            }
            inside.unknown(value, item)
        };
        let entry = |(index, (name, value)): (usize, (Name, Value))| {
            self.budget.allocate(name.len() + size_of::<Value>(), 1)?;
            let value = match steps.get(index) {
                Some(step) => inside.convert(&step.written.link, value),
                None => unknown(&name, value),
            };
            Ok((Value::from(&*name), value.map_err(|error| error.in_field(&name))?))
        };
        let fields = self.fields_of(written, value, true)?.into_iter();
        fields.enumerate().map(entry).collect::<Result<_>>().map(Value::Map)
    }

    #[inline(never)]
    pub(super) fn object(&self, step: &Step, op: &ObjectOp, value: Value) -> Result<Value> {
        let inside = self.deeper()?;
        let (written, wanted) = self.plan.kinds(step);
        let mut assembly = self.sources(written, op, value)?;
        for (position, field) in wanted.fields().iter().enumerate() {
            let value = inside.field(field, &op.fields[position], assembly.take(position));
            assembly.add(&field.names.name, value)?;
        }
        self.leftovers(written, op, assembly)
    }

    fn field(&self, field: &FieldNode, how: &FieldStep, given: Option<Value>) -> Result<Value> {
        match (given, &how.written) {
            (Some(value), Some(written)) => self.convert(&written.link, value),
            (Some(value), None) => self.unknown(value, field.ty),
            (None, _) => field.default_value(self.budget),
        }
    }

    #[inline(never)]
    fn sources(&self, written: &Kind, op: &ObjectOp, value: Value) -> Result<Assembly> {
        let (given, known) = match op.from {
            ObjectSource::Object(shape) => (self.fields_of(written, value, true)?, shape.field_count),
            ObjectSource::Wrapped => (alloc::vec![(Name::default(), value)], 1),
            ObjectSource::Map => {
                let field = |(key, value): (Value, Value)| {
                    Ok((key.as_str().ok_or_else(|| wrong_kind(&key, &Kind::String { length: None }))?.into(), value))
                };
                (entries_of(written, value)?.into_iter().map(field).collect::<Result<_>>()?, 0)
            }
        };
        self.budget.allocate(op.fields.len().saturating_sub(given.len()), size_of::<(Name, Value)>())?;
        let by_name = op.assign_keys(given[known..].iter().map(|(name, _)| &**name))?;
        let source = |(position, field): (usize, &FieldStep)| match field.written {
            Some(written) if written.slot.index < known => Some(written.slot.index),
            _ => Some(known + (*by_name.get(position)?)?),
        };
        let sources = op.fields.iter().enumerate().map(source).collect();
        Ok(Assembly {
            given: given.into_iter().map(Some).collect(),
            sources,
            values: Vec::with_capacity(op.fields.len()),
        })
    }

    /// Keeps, drops or refuses the values that no field took.
    #[inline(never)]
    fn leftovers(&self, written: &Kind, op: &ObjectOp, assembly: Assembly) -> Result<Value> {
        let Assembly { given, mut values, .. } = assembly;
        let encoding = self.plan.purpose == Purpose::Encoding;
        for (index, (name, value)) in given.into_iter().enumerate().filter_map(|(index, field)| Some((index, field?))) {
            let ty = if let Kind::Map { value, .. } = written {
                Some(*value)
            } else {
                written.fields().get(index).map(|field| field.ty)
            };
            match ty {
                Some(ty) if op.keeps_unknown && !encoding => {
                    values.push((name, typed(&self.plan.writer.part(ty), value)))
                }
                Some(_) if !self.may_lose_nothing() => {}
                // A map's key is data, which errors do not hold.
                _ if matches!(written, Kind::Map { .. }) => {
                    return Err(Error::from(ErrorKind::UnknownField).in_item(index));
                }
                _ => return Err(no_place_for(&name)),
            }
        }
        Ok(Value::Object(values))
    }
}
