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
    fn case_value(&self, step: &Step, position: usize, data: Option<Value>) -> Result<Value> {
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
            Some(position) => self.known_case(step, &cases[position], name, data),
            None => self.unknown_case(step, &name, data),
        }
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
            CaseStep::Fallback(_) | CaseStep::Refuse => Err(no_such_case(&name)),
        }
    }

    /// Finds a place for what an `other` case holds. A fallback or a loose match would lose its name.
    #[inline(never)]
    fn unknown_case(&self, step: &Step, name: &Name, data: Value) -> Result<Value> {
        let reader = self.plan.reader.graph();
        let wanted = self.plan.kinds(step).1.cases();
        let has_alias = |case: &CaseNode| case.names.aliases.contains(name);
        let position = reader
            .position(step.reader, name)
            .or_else(|| wanted.iter().position(has_alias))
            .ok_or_else(|| no_such_case(name))?;
        let ty = wanted[position].ty.unwrap_or(Type::plain(reader.unit()));
        let data = self.deeper()?.unknown(data, ty);
        let data = data.map_err(|error| error.in_field(name))?;
        self.plan.case_value(step, position, Some(data))
    }
}
