//! Reading an object's fields in the writer's order, so that none is skipped and returned to.
//!
//! A struct's code goes through its fields in the reader's order. It can do that several times, and take
//! only some fields each time. Each such *pass* takes as many of the writer's next fields as ascend.

use alloc::vec::Vec;

use super::moves::{Move, MovePlanner};
use super::passes::PassPlanner;
use super::{FieldStep, Slot};

/// With more than this, testing every field in each pass costs more than skipping does.
const MOST_PASSES: usize = 10;

/// Some of a struct's fields, by index. The indexes from 63 on all count as one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FieldSet(u64);

impl FieldSet {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);
    const LAST: usize = 63;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn of(index: usize) -> Self {
        Self(1 << if index < Self::LAST { index } else { Self::LAST })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn has(self, index: usize) -> bool {
        self.0 & Self::of(index).0 != 0
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// The way through an object in the writer's order.
pub struct WrittenOrder {
    /// The fields of each pass but the last, which takes the rest.
    pub passes: Vec<FieldSet>,
    /// As in [`ObjectOp`](super::ObjectOp). These moves only skip the fields that the reader lacks.
    pub fields: Vec<FieldStep>,
    pub finish: Vec<Move>,
}

impl WrittenOrder {
    /// Nothing if the two orders are the same, or too unlike.
    pub(super) fn plan(mut fields: Vec<FieldStep>, slots: &[Slot], planner: &mut PassPlanner<'_>) -> Option<Self> {
        // A bool lies in the bit map, and can be read at any time.
        let with_bytes = |(index, field): (usize, &FieldStep)| {
            field.written.filter(|written| !written.slot.shape.boolean).map(|written| (written.slot.index, index))
        };
        let mut order: Vec<(usize, usize)> = fields.iter().enumerate().filter_map(with_bytes).collect();
        order.sort_unstable();
        let ascending_runs = order.chunk_by(|(_, before), (_, after)| before < after);
        let mut passes: Vec<FieldSet> = ascending_runs
            .map(|run| run.iter().fold(FieldSet::NONE, |set, &(_, index)| set.with(FieldSet::of(index))))
            .collect();
        if fields.len() > FieldSet::LAST || !(2..=MOST_PASSES).contains(&passes.len()) {
            return None;
        }
        passes.pop();
        let mut route = MovePlanner::new(planner, slots, order.iter().map(|&(slot, _)| slot));
        for &(slot, index) in &order {
            fields[index].moves = route.to(slot);
        }
        Some(Self { passes, fields, finish: route.to(slots.len()) })
    }
}
