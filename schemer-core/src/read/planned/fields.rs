//! Reading an object's fields in the reader's order, wherever the writer put them.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::run;
use crate::codec::input::{Fields, Input, Target};
use crate::dynamic::{skip, with_schema, wrong_kind};
use crate::error::mismatch;
use crate::plan::{ALWAYS, Absent, FRONTIER, FieldStep, Move, ObjectOp, ObjectSource, Plan, Skip, Slot, Step};
use crate::read::row::Row;
use crate::read::value::{read_value, read_variant};
use crate::schema::model::{Kind, Layout, Name};
use crate::wire::build::reserve;
use crate::wire::{BitMap, Context, Place, Reader, Runs, Shape};
use crate::{Error, ErrorKind, Result, UnknownFields, Value};

/// Enough for a few swapped fields. Further marks go on a stack that the whole call shares.
const OWN_MARKS: usize = 4;
/// The mark of a field whose key the map lacks.
const NO_KEY: u64 = u64::MAX;

/// What an object remembers while its fields are read. It lies apart from [`PlannedFields`], so
/// that the slow paths do not force that out of registers, nor make it costly to move.
pub(super) struct ObjectState<'r> {
    bits: BitMap<'r>,
    /// The place of the value that a wrapper's only field is.
    place: Place,
    marks: [u64; OWN_MARKS],
    /// Where this object's further marks begin on the shared stack.
    spilled: usize,
    /// A map's entries that no field takes.
    extras: Vec<(Name, Value)>,
}

impl ObjectState<'_> {
    pub(super) const NEW: Self =
        Self { bits: BitMap::EMPTY, place: Place::Plain, marks: [0; OWN_MARKS], spilled: 0, extras: Vec::new() };
}

/// A map's entry whose value has been skipped.
struct PassedEntry<'de> {
    key: Cow<'de, str>,
    value_offset: u64,
    /// What skipping the value counted. That is taken back if the value is read after all.
    empty_items: u64,
}

pub struct PlannedFields<'a, 'r, 'de> {
    fields: &'a [FieldStep],
    head: u64,
    cursor: ObjectReader<'a, 'r, 'de>,
}

pub(super) struct ObjectReader<'a, 'r, 'de> {
    pub reader: &'a mut Reader<'r, 'de>,
    pub state: &'a mut ObjectState<'r>,
    pub plan: &'a Plan,
    pub step: &'a Step,
    pub op: &'a ObjectOp,
}

impl<'a, 'r, 'de> ObjectReader<'a, 'r, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn open(mut self, place: Place, count: usize) -> Result<PlannedFields<'a, 'r, 'de>> {
        let fields = self.op.fields.get(..count).ok_or_else(mismatch)?;
        let mut head = 0;
        if let ObjectSource::Object(shape) = self.op.from {
            let bits = self.reader.open_object(shape)?;
            (head, self.state.bits) = (bits.head, bits);
        }
        if self.op.mark_count > OWN_MARKS || !matches!(self.op.from, ObjectSource::Object(_)) {
            self.state.place = place;
            self.lend().open_slowly()?;
        }
        Ok(PlannedFields { fields, head: head | ALWAYS, cursor: self })
    }

    /// A copy for a slow path to take the address of.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lend(&mut self) -> ObjectReader<'_, 'r, 'de> {
        ObjectReader { reader: self.reader, state: self.state, ..*self }
    }

    #[inline(never)]
    fn open_slowly(&mut self) -> Result<()> {
        let mut stack = self.reader.context().marks.borrow_mut();
        self.state.spilled = stack.len();
        stack.resize(self.state.spilled + self.op.mark_count.saturating_sub(OWN_MARKS), 0);
        drop(stack);
        match self.op.from {
            ObjectSource::Object(_) => Ok(()),
            ObjectSource::Map => self.scan_map().and_then(|()| self.reader.enter()),
            ObjectSource::Wrapped => self.reader.context().check_stack(),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn set_mark(&mut self, mark: usize, offset: u64) {
        match self.state.marks.get_mut(mark) {
            Some(own) => *own = offset,
            None => self.reader.context().marks.borrow_mut()[self.state.spilled + mark - OWN_MARKS] = offset,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn mark(&self, mark: usize) -> u64 {
        match self.state.marks.get(mark) {
            Some(own) => *own,
            None => self.reader.context().marks.borrow()[self.state.spilled + mark - OWN_MARKS],
        }
    }

    /// Passes over a map, marking the value of each field's key.
    fn scan_map(&mut self) -> Result<()> {
        let start = self.reader.offset();
        let budget = &self.reader.context().budget;
        let &Kind::Map { value, .. } = self.plan.kinds(self.step).0 else {
            return Err(mismatch());
        };
        let (entries, _held) = budget.scratch(|| self.pass_entries())?;
        self.set_mark(FRONTIER, self.reader.offset());
        let keys = entries.iter().map(|entry| &*entry.key);
        let sources = self.op.assign_keys(keys).map_err(|error| error.at(start))?;

        let mut entries: Vec<_> = entries.into_iter().map(Some).collect();
        let return_to = |entry: &PassedEntry<'_>| {
            budget.set_empty_items(budget.empty_items() - entry.empty_items);
            entry.value_offset
        };
        for (field, source) in sources.into_iter().enumerate() {
            let entry = source.and_then(|nth| entries[nth].take());
            self.set_mark(1 + field, entry.as_ref().map_or(NO_KEY, return_to));
        }
        if self.op.keeps_unknown {
            let schema = self.plan.writer.part(value);
            for entry in entries.into_iter().flatten() {
                self.reader.seek(return_to(&entry))?;
                budget.allocate(1, size_of::<(Name, Value)>() + entry.key.len())?;
                let value = read_value(self.reader, &schema, value, Place::Alone)?;
                self.state.extras.push(((*entry.key).into(), with_schema(&schema, value, 0, budget)?));
            }
        }
        Ok(())
    }

    fn pass_entries(&mut self) -> Result<Vec<PassedEntry<'de>>> {
        let graph = self.plan.writer.graph();
        let context = self.reader.context();
        let &Kind::Map { key, value, blocks } = graph.kind(self.step.writer) else {
            return Err(mismatch());
        };
        let shape = Shape::entry(graph.shape(key), graph.shape(value));
        let mut runs = Runs::open(self.reader, self.state.place, Layout::of_map(blocks), shape)?;
        let mut entries = Vec::new();
        while let Some(count) = runs.next(self.reader)? {
            context.allocate(count, size_of::<PassedEntry<'_>>())?;
            reserve(&mut entries, count)?;
            runs.each(self.reader, |reader, _| {
                let key = read_key(reader, graph.bare(key.node))?;
                let value_offset = reader.offset();
                let counted = context.budget.empty_items();
                skip(reader, graph, value, Place::Alone)?;
                entries.push(PassedEntry { key, value_offset, empty_items: context.budget.empty_items() - counted });
                Ok(())
            })?;
        }
        Ok(entries)
    }

    /// Makes the usual moves with no call, and so no registers to save, and hands over the rest.
    #[inline(never)]
    fn make_moves(&mut self, mut moves: &[Move]) -> Result<()> {
        while let [step, rest @ ..] = moves {
            let reader = &mut *self.reader;
            let marks = &mut self.state.marks;
            let done = match *step {
                Move::Mark(mark) => marks.get_mut(mark).map(|mark| *mark = reader.offset()).is_some(),
                Move::Return(mark) => marks.get(mark).is_some_and(|&offset| reader.try_seek(offset)),
                Move::Skip(slot, _) if slot.shape.nullable => false,
                Move::Skip(_, Skip::Bytes(len)) => reader.consume(len),
                Move::Skip(_, Skip::Varint) => reader.short_uvar(64).is_some(),
                Move::Skip(_, Skip::Text) => reader
                    .window()
                    .first()
                    .copied()
                    .is_some_and(|len| len < 0x80 && reader.consume(1 + usize::from(len))),
                Move::Skip(_, Skip::Dropped | Skip::Postponed) => false,
            };
            if !done {
                return self.make_any_moves(moves);
            }
            moves = rest;
        }
        Ok(())
    }

    #[inline(never)]
    fn make_any_moves(&mut self, moves: &[Move]) -> Result<()> {
        for step in moves {
            match step {
                Move::Mark(mark) => self.set_mark(*mark, self.reader.offset()),
                Move::Return(mark) => self.reader.seek(self.mark(*mark))?,
                Move::Skip(slot, how) => self.skip(slot, *how).map_err(|error| self.in_written_field(error, slot))?,
            }
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn skip(&mut self, slot: &Slot, how: Skip) -> Result<()> {
        match how {
            _ if slot.shape.nullable && self.state.bits.place(slot.shape, slot.first_bit) == Place::Null => Ok(()),
            Skip::Bytes(len) => self.reader.skip(len),
            Skip::Varint => self.reader.uvar().map(drop),
            Skip::Text => self.reader.count(Place::Plain).and_then(|len| self.reader.skip(len)),
            Skip::Dropped => skip(self.reader, self.plan.writer.graph(), slot.ty, Place::Packed),
            Skip::Postponed => {
                // Its empty items will be counted when it is read.
                let budget = &self.reader.context().budget;
                let counted = budget.empty_items();
                skip(self.reader, self.plan.writer.graph(), slot.ty, Place::Packed)?;
                budget.set_empty_items(counted);
                Ok(())
            }
        }
    }

    #[cold]
    fn in_written_field(&self, error: Error, slot: &Slot) -> Error {
        error.in_field(&self.plan.kinds(self.step).0.fields()[slot.index].names.name).in_sibling()
    }

    fn unknown(&mut self) -> Result<UnknownFields> {
        let mut fields = core::mem::take(&mut self.state.extras);
        let context = self.reader.context();
        context.allocate(self.op.kept.len(), size_of::<(Name, Value)>())?;
        fields.reserve_exact(self.op.kept.len());
        for kept in &self.op.kept {
            self.make_moves(&kept.moves).map_err(Error::placed)?;
            let place = self.state.bits.place(kept.slot.shape, kept.slot.first_bit);
            let value = read_value(self.reader, &kept.schema, kept.slot.ty, place);
            let value = value.map_err(|error| error.in_field(&kept.name))?;
            fields.push((kept.name.clone(), with_schema(&kept.schema, value, 0, &context.budget)?));
        }
        Ok(UnknownFields(fields))
    }

    /// Reads a field that is absent, converted, or not in an object.
    #[inline(never)]
    fn run_changed<T: Target<'de>>(&mut self, index: usize, target: T) -> Result<T::Output> {
        let field = &self.op.fields[index];
        let Some(written) = field.written.as_ref().filter(|_| !self.lacks_key(index)) else {
            return match field.absent {
                Absent::Null => super::run_own(self.reader, Place::Null, target),
                Absent::Default | Absent::Error => Err(ErrorKind::MissingField.into()),
            };
        };
        let place = match self.op.from {
            ObjectSource::Object(_) => self.state.bits.place(written.slot.shape, written.slot.first_bit),
            ObjectSource::Wrapped => self.state.place,
            ObjectSource::Map => self.reader.seek(self.mark(1 + index)).map(|()| Place::Alone)?,
        };
        run(self.reader, self.plan, &written.link, place, target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lacks_key(&self, index: usize) -> bool {
        matches!(self.op.from, ObjectSource::Map) && self.mark(1 + index) == NO_KEY
    }
}

/// Reads a map's key, which is a string or a variant that holds one.
fn read_key<'de>(reader: &mut Reader<'_, 'de>, kind: &Kind) -> Result<Cow<'de, str>> {
    if let Kind::String { length } = kind {
        return Row::alone(reader).lend_text(*length);
    }
    match read_variant(reader)?.into_untyped() {
        Value::String(text) => Ok(Cow::Owned(text)),
        other => Err(wrong_kind(&other, &Kind::String { length: None })),
    }
}

impl<'de> Fields<'de> for PlannedFields<'_, '_, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn context<'c>(&self) -> &'c Context<'c, 'de>
    where
        Self: 'c,
    {
        self.cursor.reader.context()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run<T: Target<'de>>(&mut self, index: usize, shape: Shape, target: T) -> Result<T::Output> {
        let field = &self.fields[index];
        if !field.direct {
            core::hint::cold_path();
            if !field.moves.is_empty() {
                self.cursor.lend().make_moves(&field.moves)?;
            }
            if !field.identical {
                // Unwrapped and wrapped again, so that the direct path's result need not be in memory too.
                let changed = self.cursor.lend().run_changed(index, target)?;
                return Ok(changed);
            }
        }
        let is_null = self.head & field.null_mask != 0;
        let is_true = self.head & field.true_mask != 0;
        target.run(Row {
            reader: self.cursor.reader,
            place: Place::from_bits(shape.nullable && is_null, shape.boolean && is_true),
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_absent(&self, index: usize) -> bool {
        let field = &self.fields[index];
        !field.direct && (field.written.is_none() || self.cursor.lacks_key(index))
    }

    #[inline]
    fn unknown(&mut self) -> Result<UnknownFields> {
        self.cursor.lend().unknown()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end(self) -> Result<()> {
        let mut cursor = self.cursor;
        let op = cursor.op;
        if !op.finish.is_empty() {
            cursor.lend().make_moves(&op.finish).map_err(Error::placed)?;
        }
        if op.mark_count > OWN_MARKS {
            cursor.reader.context().marks.borrow_mut().truncate(cursor.state.spilled);
        }
        // A wrapper is not in the data, and so took no level of the depth limit.
        if !matches!(op.from, ObjectSource::Wrapped) {
            cursor.reader.leave();
        }
        Ok(())
    }
}
