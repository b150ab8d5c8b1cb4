//! Reading an object's fields in the reader's order, wherever the writer put them.

use alloc::vec::Vec;

use super::keys::NO_KEY;
use super::{Planned, Visit, run, run_own};
use crate::codec::input::{Fields, Target};
use crate::dynamic::with_schema;
use crate::error::mismatch;
use crate::plan::{ALWAYS, Absent, FieldSet, FieldStep, Move, OWN_MARKS, ObjectOp, ObjectSource};
use crate::read::row::Row;
use crate::read::value::read_value;
use crate::schema::model::Name;
use crate::wire::{Context, Place, Reader, Shape};
use crate::{Error, ErrorKind, Result, UnknownFields, Value};

pub struct PlannedFields<'a, 'p, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    visit: &'a mut Visit<'p, 'r>,
    op: &'p ObjectOp,
    fields: &'p [FieldStep],
    finish: &'p [Move],
    /// The passes that are still to come, less the last.
    passes: &'p [FieldSet],
    head: u64,
}

impl<'a, 'p, 'r, 'de> PlannedFields<'a, 'p, 'r, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn open(
        reader: &'a mut Reader<'r, 'de>,
        visit: &'a mut Visit<'p, 'r>,
        place: Place,
        count: usize,
    ) -> Result<Self> {
        let op = visit.object_op()?;
        let fields = op.fields.get(..count).ok_or_else(mismatch)?;
        match (op.map_len, reader.window().first_chunk()) {
            // The bytes that follow the bit map come along, and no mask picks them.
            (Some(len), Some(&word)) => {
                reader.enter()?;
                reader.consume(len);
                visit.bits.head = u64::from_be_bytes(word);
            }
            _ => visit.open_slowly(reader, op, place)?,
        }
        Ok(Self { head: visit.bits.head | ALWAYS, reader, visit, op, fields, finish: &op.finish, passes: &[] })
    }
}

impl<'r> Visit<'_, 'r> {
    #[cold]
    #[inline(never)]
    fn open_slowly(&mut self, reader: &mut Reader<'r, '_>, op: &ObjectOp, place: Place) -> Result<()> {
        self.place = place;
        if op.mark_count > OWN_MARKS {
            let mut stack = reader.context().marks.borrow_mut();
            self.spilled = stack.len();
            stack.resize(self.spilled + op.mark_count - OWN_MARKS, 0);
        }
        match op.from {
            ObjectSource::Object(shape) => reader.open_object(shape).map(|bits| self.bits = bits),
            ObjectSource::Map => self.scan_map(reader, op).and_then(|()| reader.enter()),
            ObjectSource::Wrapped => reader.context().check_stack(),
        }
    }

    #[cold]
    #[inline(never)]
    fn close_slowly(&self, reader: &mut Reader<'r, '_>, op: &ObjectOp) {
        if op.mark_count > OWN_MARKS {
            reader.context().marks.borrow_mut().truncate(self.spilled);
        }
        // A wrapper is not in the data, and so took no level of the depth limit.
        if !matches!(op.from, ObjectSource::Wrapped) {
            reader.leave();
        }
    }

    fn unknown(&mut self, reader: &mut Reader<'r, '_>, op: &ObjectOp) -> Result<UnknownFields> {
        let mut fields = self.extras.take().map_or_else(Vec::new, |extras| extras.0);
        let context = reader.context();
        context.allocate(op.kept.len(), size_of::<(Name, Value)>())?;
        fields.reserve_exact(op.kept.len());
        for kept in &op.kept {
            self.make_moves(reader, &kept.moves).map_err(Error::placed)?;
            let place = self.bits.place(kept.slot.shape, kept.slot.first_bit);
            let value = read_value(reader, &kept.schema, kept.slot.ty, place);
            let value = value.map_err(|error| error.in_field(&kept.name))?;
            fields.push((kept.name.clone(), with_schema(&kept.schema, value, 0, &context.budget)?));
        }
        Ok(UnknownFields(fields))
    }

    /// Reads a field that is not identical.
    #[inline(never)]
    fn run_changed<'de, T: Target<'de>>(
        &self,
        reader: &mut Reader<'r, 'de>,
        field: &FieldStep,
        target: T,
    ) -> Result<T::Output> {
        let (true, Some(written)) = (field.is_masked, &field.written) else {
            return self.run_unmasked(reader, field, target);
        };
        let head = self.bits.head;
        let place = Place::from_bits(head & field.masks.null != 0, head & field.masks.value != 0);
        run(reader, self.plan, &written.link, place, target)
    }

    /// Reads a changed leaf that is not null, without the tests that [`run`] makes.
    #[inline(never)]
    fn run_leaf<'de, T: Target<'de>>(
        &self,
        reader: &mut Reader<'r, 'de>,
        field: &FieldStep,
        target: T,
    ) -> Result<T::Output> {
        let link = &field.written.as_ref().ok_or_else(mismatch)?.link;
        let place = Place::from_bits(false, self.bits.head & field.masks.value != 0);
        target.run(Planned { reader, visit: &mut Visit::new(self.plan, link, self.plan.step(link)), place })
    }

    /// Reads a field that is absent, far into a bit map, or not in an object.
    #[cold]
    #[inline(never)]
    fn run_unmasked<'de, T: Target<'de>>(
        &self,
        reader: &mut Reader<'r, 'de>,
        field: &FieldStep,
        target: T,
    ) -> Result<T::Output> {
        match (self.find(reader, field)?, &field.written) {
            (Some(place), Some(written)) => run(reader, self.plan, &written.link, place, target),
            _ => run_own(reader, Place::Null, target),
        }
    }

    /// The place of a field, or nothing for one that is absent and may be null.
    #[inline(never)]
    fn find(&self, reader: &mut Reader<'r, '_>, field: &FieldStep) -> Result<Option<Place>> {
        let op = self.object_op()?;
        let Some(written) = field.written.as_ref().filter(|_| !self.is_absent(reader, op, field)) else {
            return match field.absent {
                Absent::Null => Ok(None),
                Absent::Default | Absent::Error => Err(ErrorKind::MissingField.into()),
            };
        };
        Ok(Some(match op.from {
            ObjectSource::Object(_) => self.bits.place(written.slot.shape, written.slot.first_bit),
            ObjectSource::Wrapped => self.place,
            ObjectSource::Map => reader.seek(self.mark(reader, 1 + written.slot.index)).map(|()| Place::Alone)?,
        }))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_absent(&self, reader: &Reader<'r, '_>, op: &ObjectOp, field: &FieldStep) -> bool {
        field
            .written
            .as_ref()
            .is_none_or(|written| matches!(op.from, ObjectSource::Map) && self.lacks_key(reader, written.slot.index))
    }

    #[inline(never)]
    fn lacks_key(&self, reader: &Reader<'r, '_>, index: usize) -> bool {
        self.mark(reader, 1 + index) == NO_KEY
    }
}

impl<'de> Fields<'de> for PlannedFields<'_, '_, '_, 'de> {
    const HAS_PASSES: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_pass(&mut self, done: FieldSet) -> FieldSet {
        if done == FieldSet::NONE
            && let Some(order) = &self.op.written_order
            && let Some(fields) = order.fields.get(..self.fields.len())
        {
            self.fields = fields;
            self.finish = &order.finish;
            self.passes = &order.passes;
        }
        self.passes.split_off_first().copied().unwrap_or(FieldSet::ALL.without(done))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context<'c>(&self) -> &'c Context<'c, 'de>
    where
        Self: 'c,
    {
        self.reader.context()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<T: Target<'de>>(&mut self, index: usize, shape: Shape, target: T) -> Result<T::Output> {
        let field = &self.fields[index];
        if !field.direct {
            core::hint::cold_path();
            if !field.moves.is_empty() {
                self.visit.make_moves(self.reader, &field.moves)?;
            }
            if !field.identical {
                if const { T::IS_SMALL } && field.is_changed_leaf && self.head & field.masks.null == 0 {
                    let changed = self.visit.run_leaf(self.reader, field, target)?;
                    return Ok(changed);
                }
                // Unwrapped and wrapped again, so that the direct path's result need not be in memory too.
                let changed = self.visit.run_changed(self.reader, field, target)?;
                return Ok(changed);
            }
        }
        let is_null = self.head & field.masks.null != 0;
        let is_true = self.head & field.masks.value != 0;
        target.run(Row {
            reader: self.reader,
            place: Place::from_bits(shape.nullable && is_null, shape.boolean && is_true),
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_absent(&self, index: usize) -> bool {
        let field = &self.fields[index];
        !field.direct && self.visit.is_absent(self.reader, self.op, field)
    }

    #[inline]
    fn unknown(&mut self) -> Result<UnknownFields> {
        self.visit.unknown(self.reader, self.op)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end(self) -> Result<()> {
        let Self { reader, visit, op, finish, .. } = self;
        if !finish.is_empty() {
            visit.make_moves(reader, finish).map_err(Error::placed)?;
        }
        if op.map_len.is_some() {
            reader.leave()
        } else {
            visit.close_slowly(reader, op)
        }
        Ok(())
    }
}
