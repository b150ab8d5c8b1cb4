//! Moving the cursor to the field that the reader wants next.

use super::Visit;
use super::passes::value_len;
use crate::Result;
use crate::dynamic::skip;
use crate::plan::{Motion, Move, OWN_MARKS, PASS_DEPTH, Skip};
use crate::wire::{Place, Reader};

impl<'r> Visit<'_, 'r> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn set_mark(&mut self, reader: &Reader<'r, '_>, mark: usize, offset: u64) {
        match self.marks.get_mut(mark) {
            Some(own) => *own = offset,
            None => reader.context().marks.borrow_mut()[self.spilled + mark - OWN_MARKS] = offset,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn mark(&self, reader: &Reader<'r, '_>, mark: usize) -> u64 {
        match self.marks.get(mark) {
            Some(own) => *own,
            None => reader.context().marks.borrow()[self.spilled + mark - OWN_MARKS],
        }
    }

    #[inline(never)]
    pub(super) fn make_moves(&mut self, reader: &mut Reader<'r, '_>, moves: &[Move]) -> Result<()> {
        for step in moves {
            if let Some(mark) = step.mark {
                self.set_mark(reader, mark, reader.offset());
            }
            match &step.motion {
                Motion::Return(mark) => reader.seek(self.mark(reader, *mark))?,
                Motion::Skip(skip) if self.bits.head & skip.null_mask != 0 => {}
                Motion::Skip(skip) => {
                    let len = value_len(&skip.pass, reader.window());
                    if !len.is_some_and(|len| reader.depth_left() >= PASS_DEPTH && reader.consume(len)) {
                        self.skip_by_schema(reader, skip)?;
                    }
                }
            }
        }
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn skip_by_schema(&self, reader: &mut Reader<'r, '_>, fields: &Skip) -> Result<()> {
        let budget = &reader.context().budget;
        let op = self.object_op()?;
        for slot in &op.slots[fields.slots.clone()] {
            if self.bits.place(slot.shape, slot.first_bit) == Place::Null {
                continue;
            }
            let counted = budget.empty_items();
            skip(reader, self.plan.writer.graph(), slot.ty, Place::Packed).map_err(|error| {
                error.in_field(&self.plan.kinds(self.step).0.fields()[slot.index].names.name).in_sibling()
            })?;
            // The empty items of a field that will be returned to are counted when it is read.
            if op.keeps_unknown || self.step.targets[slot.index].is_some() {
                budget.set_empty_items(counted);
            }
        }
        Ok(())
    }
}
