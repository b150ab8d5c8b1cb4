//! Converting enum members and union cases.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::Converter;
use crate::dynamic::{typed, wrong_kind};
use crate::plan::{CaseStep, Plan, Purpose, Step};
use crate::schema::model::{CaseNode, Name, Type};
use crate::value::unknown::{no_place_for, no_such_case};
use crate::{Result, Value};

impl Plan {
    /// The reader's case at `position`, holding `data` that is converted already.
    pub(super) fn case_value(&self, step: &Step, position: usize, data: Option<Value>) -> Result<Value> {
        let case = &self.kinds(step).1.cases()[position];
        let name = case.names.name.clone();
        match (self.reader.graph().payload(case), data) {
            (Some(_), Some(data)) => Ok(Value::Case(name, Box::new(data))),
            // A case whose only field is `unknown` has no data in its schema.
            (None, Some(Value::Object(unknown))) if !unknown.is_empty() => match self.purpose {
                Purpose::Decoding => Ok(Value::Case(name, Box::new(Value::Object(unknown)))),
                Purpose::Encoding => Err(no_place_for(&unknown[0].0).in_field(&name)),
            },
            _ => Ok(Value::Enum(name)),
        }
    }
}

impl Converter<'_> {
    #[inline(never)]
    pub(super) fn case(&self, step: &Step, cases: &[CaseStep], value: Value) -> Result<Value> {
        let writer = self.plan.writer.graph();
        let (name, data) = match value.into_untyped() {
            Value::Enum(name) => (name, Value::Object(Vec::new())),
            Value::Case(name, data) => (name, *data),
            other => return Err(wrong_kind(&other, writer.kind(step.writer))),
        };
        match writer.position(step.writer, &name) {
            Some(position) => match self.case_of_held_name(step, position, &data) {
                Some(wanted) => self.plan.case_value(step, wanted, None),
                None => self.known_case(step, &cases[position], name, data),
            },
            None => self.unknown_case(step, &name, data),
        }
    }

    /// The reader's unit case that an `other` case's string names. Writing it as that case gives a
    /// newer program back what it wrote.
    fn case_of_held_name(&self, step: &Step, position: usize, data: &Value) -> Option<usize> {
        let (written, wanted) = self.plan.kinds(step);
        let (writer, reader) = self.plan.graphs();
        if self.plan.purpose != Purpose::Encoding || written.choice()?.name_holder != Some(position) {
            return None;
        }
        let name = data.as_str().filter(|name| writer.position(step.writer, name).is_none())?;
        self.position_of(step, name).filter(|&found| reader.payload(&wanted.cases()[found]).is_none())
    }

    /// The reader's case that has exactly this name or alias.
    fn position_of(&self, step: &Step, name: &str) -> Option<usize> {
        let has_alias = |case: &CaseNode| case.names.aliases.iter().any(|alias| **alias == *name);
        let by_name = self.plan.reader.graph().position(step.reader, name);
        by_name.or_else(|| self.plan.kinds(step).1.cases().iter().position(has_alias))
    }

    /// Converts one of the writer's cases. One without data has an empty object.
    fn known_case(&self, step: &Step, case: &CaseStep, name: Name, data: Value) -> Result<Value> {
        match case {
            CaseStep::Read(position, None) => self.plan.case_value(step, *position, Some(data)),
            CaseStep::Read(position, Some(link)) => {
                let name = &self.plan.kinds(step).1.cases()[*position].names.name;
                let data = self.inside(link, data);
                let data = data.map_err(|error| error.in_field(name))?;
                self.plan.case_value(step, *position, Some(data))
            }
            CaseStep::Fallback(position) if !self.is_kept => self.plan.case_value(step, *position, None),
            CaseStep::Keep(None) => Ok(Value::Enum(name)),
            CaseStep::Keep(Some(schema)) => Ok(Value::Case(name, Box::new(typed(schema, data)))),
            CaseStep::Name(position) if !self.is_kept => {
                self.budget.allocate(1, size_of::<Value>() + name.len())?;
                self.plan.case_value(step, *position, Some(Value::from(&*name)))
            }
            CaseStep::Fallback(_) | CaseStep::Name(_) | CaseStep::Refuse => Err(no_such_case(&name)),
        }
    }

    /// Finds a place for what an `other` case holds. A fallback or a loose match would lose its name.
    #[inline(never)]
    fn unknown_case(&self, step: &Step, name: &Name, data: Value) -> Result<Value> {
        let reader = self.plan.reader.graph();
        let wanted = self.plan.kinds(step).1.cases();
        let position = self.position_of(step, name).ok_or_else(|| no_such_case(name))?;
        let ty = wanted[position].ty.unwrap_or(Type::plain(reader.unit()));
        let data = self.deeper()?.unknown(data, ty);
        let data = data.map_err(|error| error.in_field(name))?;
        self.plan.case_value(step, position, Some(data))
    }
}
