//! Finding the parts of a plan whose bytes are the same in both schemas.

use alloc::vec::Vec;

use super::{CaseStep, ObjectSource, Op, Plan, Step, scalar};
use crate::schema::model::Kind;

impl Plan {
    /// For each step, whether `test` holds for it and for everything inside it. Assuming the best and
    /// then spreading each failure upward gets cycles right.
    pub(super) fn holds_throughout(&self, test: impl Fn(&Step) -> bool) -> Vec<bool> {
        let mut holds: Vec<bool> = self.steps.iter().map(test).collect();
        let mut parents: Vec<(usize, usize)> = Vec::new();
        let mut failed = Vec::new();
        for (index, step) in self.steps.iter().enumerate() {
            if holds[index] {
                parents.extend(step.op.links().iter().map(|link| (link.step, index)));
            } else {
                failed.push(index);
            }
        }
        parents.sort_unstable();
        while let Some(child) = failed.pop() {
            let first = parents.partition_point(|&(step, _)| step < child);
            for &(_, parent) in parents[first..].iter().take_while(|&&(step, _)| step == child) {
                failed.extend(core::mem::take(&mut holds[parent]).then_some(parent));
            }
        }
        holds
    }

    /// Marks the steps that are alike on both sides and hold nothing that is not.
    pub(super) fn find_identical(&mut self) {
        let identical = self.holds_throughout(|step| {
            self.is_alike(step) && step.op.links().iter().all(|link| link.writer.nullable == link.reader.nullable)
        });
        let is_leaf: Vec<bool> = self.steps.iter().map(|step| matches!(step.op, Op::Leaf(_) | Op::Choice(_))).collect();
        for (step, &is_identical) in self.steps.iter_mut().zip(&identical) {
            step.identical = is_identical;
            if let Op::Object(object) = &mut step.op {
                object.find_direct(&identical, &is_leaf);
            }
        }
    }

    /// Whether the step itself changes nothing, whatever its parts do.
    pub(super) fn is_alike(&self, step: &Step) -> bool {
        match (&step.op, self.kinds(step)) {
            (Op::Leaf(_), (writer, reader)) => scalar::same_form(writer, reader),
            (Op::Array(_), (Kind::Array { layout: a, .. }, Kind::Array { layout: b, .. })) => a == b,
            (Op::Map(..), (Kind::Map { blocks: a, .. }, Kind::Map { blocks: b, .. })) => a == b,
            (Op::Object(object), (Kind::Object(writer), _)) if matches!(object.from, ObjectSource::Object(_)) => {
                let stays =
                    |(index, field): (usize, &super::FieldStep)| field.written.is_some_and(|at| at.slot.index == index);
                writer.fields.len() == object.fields.len() && object.fields.iter().enumerate().all(stays)
            }
            (Op::Choice(cases), (writer, reader)) => {
                // Data takes a column even if it takes no bytes, so both must have some or none.
                let (from, to) = self.graphs();
                let stays = |(index, case): (usize, &CaseStep)| {
                    matches!(case, CaseStep::Read(position, _) if *position == index)
                        && from.payload(&writer.cases()[index]).is_some()
                            == to.payload(&reader.cases()[index]).is_some()
                };
                cases.len() == reader.cases().len() && cases.iter().enumerate().all(stays)
            }
            (Op::Array(_) | Op::Map(..) | Op::Object(_), _) => false,
            (
                Op::Entries(_)
                | Op::Unwrap(_)
                | Op::FromArrayOfOne(_)
                | Op::ToArrayOfOne(_)
                | Op::Pair
                | Op::ToVariant
                | Op::FromVariant
                | Op::Hook(_)
                | Op::Json(_)
                | Op::Fail(_),
                _,
            ) => false,
        }
    }
}
