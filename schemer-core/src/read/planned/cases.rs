//! The members and cases of a value in another schema.

use alloc::boxed::Box;

use super::{Source, run, run_own};
use crate::codec::input::{Case, Input, New, Target, UNKNOWN_CASE};
use crate::codec::style::Natural;
use crate::dynamic::{skip, with_schema};
use crate::error::mismatch;
use crate::plan::{CaseStep, Label, Op, Plan, Step};
use crate::read::row::Row;
use crate::read::value::read_value;
use crate::schema::model::{Kind, Name};
use crate::value::unknown::no_such_case;
use crate::wire::{Context, Place, Reader, position_len, strip_padding};
use crate::{Result, UnknownCase, Value};

/// Data that the reader will not ask for has been passed already, so a case without data has nothing
/// left to do. That lets the compiler turn the position of an enum's member into it without a jump.
pub struct PlannedCase<'a, 'r, 'de> {
    pub(super) reader: &'a mut Reader<'r, 'de>,
    pub(super) plan: &'a Plan,
    pub(super) step: &'a Step,
    /// The writer's position. Where the writer has a string, it is the length of that, which ends at the cursor.
    pub(super) written: usize,
}

/// Gives the reader's position for a case that [`Step::positions`] lacks, and passes data that has no place.
#[inline(never)]
pub(super) fn settle(
    reader: &mut Reader<'_, '_>,
    plan: &Plan,
    step: &Step,
    written: usize,
    place: Place,
) -> Result<usize> {
    let Op::Choice(cases) = &step.op else {
        return Err(mismatch());
    };
    let case = &plan.kinds(step).0.cases()[written];
    let name = &case.names.name;
    let position = match &cases[written] {
        CaseStep::Read(position, Some(link)) => {
            let unit = reader.nested(|reader| run(reader, plan, link, Place::Alone, New::<(), Natural>::TARGET));
            let name = &plan.kinds(step).1.cases()[*position].names.name;
            return unit.map(|()| *position).map_err(|error| error.in_field(name));
        }
        CaseStep::Read(position, None) | CaseStep::Fallback(position) => *position,
        CaseStep::Name(_) => UNKNOWN_CASE,
        CaseStep::Keep(_) => return Ok(UNKNOWN_CASE),
        CaseStep::Refuse => {
            let len = position_len(cases.len(), place == Place::Short);
            return Err(no_such_case(name).at(reader.offset() - len as u64));
        }
    };
    let graph = plan.writer.graph();
    if let Some(ty) = graph.payload(case) {
        reader.nested(|reader| skip(reader, graph, ty, Place::Alone)).map_err(|error| error.in_field(name))?;
    }
    Ok(position)
}

impl Source<'_, '_, '_> {
    /// Reads a string or a number as a case. It gives the reader's position, and the string's length.
    #[inline(never)]
    pub(super) fn labelled_case(self) -> Result<(usize, usize)> {
        let Self { reader, plan, link, place } = self;
        let offset = reader.offset();
        let step = plan.step(link);
        let (label, len) = match plan.kinds(step).0 {
            Kind::Int(int) => (Label::Number(Row { reader, place }.int(int)?.small()), 0),
            Kind::String { length } => {
                let len = reader.text_len(place, *length)?;
                (Label::Name(strip_padding(reader.text(len)?, *length)), len)
            }
            // No position is valid in an enum without members.
            kind => return reader.position(place, kind.cases().len()).and(Err(mismatch())),
        };
        let position = plan.leaf(step).find_case(label).map_err(|error| error.at(offset))?;
        Ok((position.unwrap_or(UNKNOWN_CASE), len))
    }
}

impl<'de> PlannedCase<'_, '_, 'de> {
    /// Builds the reader's data for a case whose own is absent, or has been passed.
    #[inline(never)]
    fn run_without_data<T: Target<'de>>(self, target: T) -> Result<T::Output> {
        let mut nothing = self.reader.nothing();
        if let Op::Choice(cases) = &self.step.op
            && let CaseStep::Read(_, Some(link)) = &cases[self.written]
            && self.step.positions[self.written].is_some()
        {
            return run(&mut nothing, self.plan, link, Place::Alone, target);
        }
        run_own(&mut nothing, Place::Plain, target)
    }
}

impl<'de> Case<'de> for PlannedCase<'_, '_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context(&self) -> &Context<'_, 'de> {
        self.reader.context()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<T: Target<'de>>(self, target: T) -> Result<T::Output> {
        let Some(Some(link)) = self.step.case_data.get(self.written) else {
            return self.run_without_data(target);
        };
        self.reader.context().check_stack()?;
        self.reader.enter()?;
        let output = run(self.reader, self.plan, link, Place::Alone, target)?;
        self.reader.leave();
        Ok(output)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unit(self) -> Result<()> {
        Ok(())
    }

    fn unknown(self) -> Result<UnknownCase> {
        let Self { reader, plan, step, written } = self;
        let budget = &reader.context().budget;
        let name = match (&step.op, plan.kinds(step).0) {
            (Op::Choice(cases), kind) => {
                let name = kind.cases()[written].names.name.clone();
                if let CaseStep::Keep(Some(schema)) = &cases[written] {
                    budget.allocate(1, size_of::<Value>())?;
                    let data = reader.nested(|reader| read_value(reader, schema, schema.root(), Place::Alone));
                    let data = with_schema(schema, data.map_err(|error| error.in_field(&name))?, 0, budget)?;
                    return Ok(UnknownCase { name, data: Some(Box::new(data)) });
                }
                name
            }
            (_, Kind::String { length }) => {
                reader.seek(reader.offset() - written as u64)?;
                Name::from(strip_padding(reader.text(written)?, *length))
            }
            _ => return Err(mismatch()),
        };
        budget.allocate(name.len(), 1).map(|()| UnknownCase { name, data: None })
    }
}
