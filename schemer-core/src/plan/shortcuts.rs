//! What reading rows would otherwise work out again for every value.

use alloc::vec::Vec;

use super::{CaseStep, Form, Link, Op, Plan, Step};
use crate::schema::model::{CaseNode, Graph, Kind, Layout};

/// Whether the reader asks for a case's data. One whose only field is `unknown` does, though its schema has none.
fn takes_data(graph: &Graph, case: &CaseNode) -> bool {
    case.ty.is_some_and(|ty| !graph.is_unit(ty) || graph.kind(ty.node).keeps_unknown())
}

fn widens_a_float(step: &Step) -> bool {
    matches!(step.op, Op::Leaf(_)) && step.from.form == Form::F32 && step.to.form == Form::F64
}

impl Plan {
    pub(super) fn find_shortcuts(&mut self) {
        /// Enough for a list of triangles of points. Deeper values are converted float by float.
        const WIDENED_LEVELS: usize = 4;
        for index in 0..self.steps.len() {
            self.steps[index].positions = self.positions(&self.steps[index]);
            self.steps[index].case_data = self.case_data(&self.steps[index]);
        }
        if !self.steps.iter().any(widens_a_float) {
            return;
        }
        for _ in 0..WIDENED_LEVELS {
            for index in (0..self.steps.len()).rev() {
                self.steps[index].only_widens = self.only_widens(&self.steps[index]);
            }
        }
    }

    fn positions(&self, step: &Step) -> Vec<Option<usize>> {
        let Op::Choice(cases) = &step.op else {
            return Vec::new();
        };
        let (writer, reader) = self.graphs();
        let (written, wanted) = self.kinds(step);
        let position = |(how, case): (&CaseStep, &CaseNode)| match *how {
            CaseStep::Read(position, _) | CaseStep::Fallback(position) if writer.payload(case).is_none() => {
                Some(position)
            }
            CaseStep::Read(position, _) => takes_data(reader, &wanted.cases()[position]).then_some(position),
            CaseStep::Fallback(_) | CaseStep::Keep(_) | CaseStep::Name(_) | CaseStep::Refuse => None,
        };
        cases.iter().zip(written.cases()).map(position).collect()
    }

    fn case_data(&self, step: &Step) -> Vec<Option<Link>> {
        let Op::Choice(cases) = &step.op else {
            return Vec::new();
        };
        let link = |(index, case): (usize, &CaseNode)| match cases[index] {
            CaseStep::Read(_, link) => self.writer.graph().payload(case).and(step.positions[index]).and(link),
            CaseStep::Fallback(_) | CaseStep::Keep(_) | CaseStep::Name(_) | CaseStep::Refuse => None,
        };
        self.kinds(step).0.cases().iter().enumerate().map(link).collect()
    }

    fn only_widens(&self, step: &Step) -> bool {
        let widens = |link: &Link| !link.writer.nullable && !link.reader.nullable && self.step(link).only_widens;
        let has_fixed_parts = match self.kinds(step).0 {
            Kind::Array { layout, .. } => matches!(layout, Layout::Fixed(1..)),
            kind => !kind.fields().is_empty(),
        };
        widens_a_float(step) || has_fixed_parts && self.is_alike(step) && step.op.links().iter().all(widens)
    }
}
