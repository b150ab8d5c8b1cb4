//! The moves that reach each of an object's fields in the reader's order.
//!
//! Fields are built in the reader's order, so one that comes too early is skipped, and returned to.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::Slot;
use super::passes::{Pass, PassPlanner};

/// The mark that holds the farthest point reached.
pub const FRONTIER: usize = 0;

/// How many marks an object that is being read holds itself. More go on a stack that the whole call shares.
pub const OWN_MARKS: usize = 10;

/// A step toward the next field that the reader wants.
pub struct Move {
    /// The mark that takes the cursor's offset, before it moves.
    pub mark: Option<usize>,
    pub motion: Motion,
}

pub enum Motion {
    /// Goes to a mark.
    Return(usize),
    Skip(Skip),
}

/// Moves past some of the writer's fields.
pub struct Skip {
    pub pass: Pass,
    /// Picks the bit that says that the field is null, from the head of the bit map.
    pub null_mask: u64,
    pub slots: Range<usize>,
}

/// Follows the cursor through the writer's fields, to work out the moves between them.
pub(super) struct MovePlanner<'a, 'g> {
    passes: &'a mut PassPlanner<'g>,
    slots: &'a [Slot],
    /// For each slot and for the end, how many fields before it take bytes. A bool lives in the bit map.
    ranks: Vec<usize>,
    /// By rank, whether the field is read at any other time than straight after the one before it.
    is_jumped_to: Vec<bool>,
    /// By rank.
    marks: Vec<usize>,
    /// The marks that have been returned to, and can serve again.
    free_marks: Vec<usize>,
    pub mark_count: usize,
    /// The rank that the cursor is before.
    cursor: usize,
    /// The first slot that the cursor has never passed.
    frontier: usize,
}

impl<'a, 'g> MovePlanner<'a, 'g> {
    /// `order` has the slots that will be asked for.
    pub fn new(passes: &'a mut PassPlanner<'g>, slots: &'a [Slot], order: impl Iterator<Item = usize>) -> Self {
        let mut ranks = vec![0];
        for slot in slots {
            ranks.push(ranks[slot.index] + usize::from(!slot.shape.boolean));
        }
        let mut is_jumped_to = vec![false; slots.len()];
        let mut cursor = 0;
        for index in order.filter(|&index| !slots[index].shape.boolean) {
            is_jumped_to[ranks[index]] = ranks[index] != cursor;
            cursor = ranks[index] + 1;
        }
        let marks = vec![FRONTIER; slots.len()];
        Self {
            passes,
            slots,
            ranks,
            is_jumped_to,
            marks,
            free_marks: Vec::new(),
            mark_count: 1,
            cursor: 0,
            frontier: 0,
        }
    }

    /// The moves to the start of a field, or to the end of the object.
    pub fn to(&mut self, target: usize) -> Vec<Move> {
        let mut moves = Vec::new();
        if self.slots.get(target).is_some_and(|slot| slot.shape.boolean) {
            return moves;
        }
        let rank = self.ranks[target];
        let is_at_frontier = self.cursor == self.ranks[self.frontier];
        if target >= self.frontier {
            if !is_at_frontier {
                moves.push(Move { mark: None, motion: Motion::Return(FRONTIER) });
            }
            for slot in self.slots[self.frontier..target].iter().filter(|slot| !slot.shape.boolean) {
                self.skip(slot, &mut moves);
            }
            self.frontier = target + 1;
        } else if self.cursor != rank {
            moves.push(Move { mark: is_at_frontier.then_some(FRONTIER), motion: Motion::Return(self.marks[rank]) });
            self.free_marks.push(self.marks[rank]);
        }
        self.cursor = rank + 1;
        moves
    }

    fn skip(&mut self, slot: &Slot, moves: &mut Vec<Move>) {
        let rank = self.ranks[slot.index];
        let mark = self.is_jumped_to[rank].then(|| self.new_mark());
        if let Some(mark) = mark {
            self.marks[rank] = mark;
        }
        let (pass, null_mask) = match slot.masks() {
            Some(masks) => (self.passes.plan(slot.ty.node), masks.null),
            None => (Pass::Unknown, 0),
        };
        if let Some(Move { motion: Motion::Skip(last), .. }) = moves.last_mut()
            && mark.is_none()
            && last.null_mask | null_mask == 0
            && last.pass.absorb(&pass)
        {
            last.slots.end = slot.index + 1;
            return;
        }
        moves.push(Move { mark, motion: Motion::Skip(Skip { pass, null_mask, slots: slot.index..slot.index + 1 }) });
    }

    fn new_mark(&mut self) -> usize {
        self.free_marks.pop().unwrap_or_else(|| {
            self.mark_count += 1;
            self.mark_count - 1
        })
    }
}
