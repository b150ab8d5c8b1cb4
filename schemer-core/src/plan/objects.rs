//! Planning objects: which field reads which, and the moves that reach each in the reader's order.

use alloc::boxed::Box;
use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::build::{Planner, Ruling};
use super::names::{NameIndex, match_names};
use super::tuples::first_of_fields;
use super::{
    Absent, EntryStep, FieldStep, KeptField, Link, Move, ObjectOp, ObjectSource, Op, Purpose, Skip, Slot, Written,
};
use crate::options::DEFAULT_OPTIONS;
use crate::schema::model::{FieldNode, Graph, IntType, Kind, Names, NodeId, Object, Type};
use crate::wire::{Place, Writer};

/// The mark that holds the farthest point reached.
pub const FRONTIER: usize = 0;

/// A bit that is set in every head of a bit map: the mask of a field that is always null.
pub const ALWAYS: u64 = 1;

fn slots(graph: &Graph, object: &Object) -> Vec<Slot> {
    let mut next_bit = 0;
    let slot = |(index, field): (usize, &FieldNode)| {
        let shape = graph.shape(field.ty);
        let first_bit = next_bit;
        next_bit += shape.bit_count();
        Slot { index, ty: field.ty, shape, first_bit }
    };
    object.fields.iter().enumerate().map(slot).collect()
}

impl FieldStep {
    fn new(field: &FieldNode, written: Option<Written>, moves: Vec<Move>) -> Self {
        let absent = match (&field.default, field.ty.nullable) {
            (Some(_), _) => Absent::Default,
            (None, true) => Absent::Null,
            (None, false) => Absent::Error,
        };
        Self { direct: false, identical: false, null_mask: 0, true_mask: 0, moves, written, absent }
    }
}

impl ObjectOp {
    fn new(from: ObjectSource, wanted: &Object, fields: Vec<FieldStep>, by_name: bool) -> Self {
        let index = by_name.then(|| NameIndex::new(wanted.fields.iter().map(|field| &field.names)));
        Self {
            from,
            fields,
            kept: Vec::new(),
            finish: Vec::new(),
            mark_count: 0,
            keeps_unknown: wanted.keeps_unknown,
            denies_unknown: wanted.denies_unknown,
            index,
            is_tuple: matches!(from, ObjectSource::Map) && first_of_fields(&wanted.fields).is_some(),
        }
    }

    /// Marks the fields that the reader's own code can read, given which steps are identical.
    pub(super) fn find_direct(&mut self, is_identical: impl Fn(&Link) -> bool) {
        if !matches!(self.from, ObjectSource::Object(_)) {
            return;
        }
        for field in &mut self.fields {
            if field.written.is_none() && field.absent == Absent::Null {
                (field.identical, field.direct, field.null_mask) = (true, true, ALWAYS);
            }
            let Some(Written { link, slot: Slot { shape, first_bit, .. } }) = field.written else {
                continue;
            };
            let masks_reach = shape.bit_count() == 0 || first_bit + shape.bit_count() < 64;
            if masks_reach && is_identical(&link) && (link.reader.nullable || !link.writer.nullable) {
                let mask = |has_bit: bool, bit: usize| if has_bit { 1 << (63 - bit) } else { 0 };
                field.null_mask = mask(shape.nullable, first_bit);
                field.true_mask = mask(shape.boolean, first_bit + usize::from(shape.nullable));
                (field.identical, field.direct) = (true, field.moves.is_empty());
            }
        }
    }
}

/// Follows the cursor through the writer's fields, to work out the moves between them.
struct MovePlanner<'a> {
    graph: &'a Graph,
    slots: &'a [Slot],
    wanted: &'a [bool],
    marks: Vec<usize>,
    mark_count: usize,
    /// The field that the cursor is before, and the first that it has never passed.
    cursor: usize,
    frontier: usize,
}

impl MovePlanner<'_> {
    /// The moves to the start of a field, or to the end of the object.
    fn to(&mut self, target: usize) -> Vec<Move> {
        let mut moves = Vec::new();
        // A bool lives in the bit map, so it needs no cursor.
        if self.slots.get(target).is_some_and(|slot| slot.shape.boolean) {
            return moves;
        }
        if target < self.frontier {
            moves.extend((self.cursor == self.frontier).then_some(Move::Mark(FRONTIER)));
            moves.extend((self.cursor != target).then_some(Move::Return(self.marks[target])));
        } else {
            moves.extend((self.cursor != self.frontier).then_some(Move::Return(FRONTIER)));
            for slot in self.slots[self.frontier..target].iter().filter(|slot| !slot.shape.boolean) {
                if self.wanted[slot.index] {
                    self.mark_count += 1;
                    self.marks[slot.index] = self.mark_count;
                    moves.push(Move::Mark(self.mark_count));
                }
                moves.push(Move::Skip(*slot, self.skip(slot)));
            }
            self.frontier = target + 1;
        }
        self.cursor = target + 1;
        moves
    }

    fn skip(&self, slot: &Slot) -> Skip {
        match self.graph.bare(slot.ty.node) {
            Kind::Int(IntType { bits: None, .. }) => Skip::Varint,
            Kind::Int(IntType { bits: Some(bits), .. }) | Kind::Float { bits } | Kind::Complex { bits } => {
                Skip::Bytes(usize::from(bits / 8))
            }
            Kind::String { length: None } => Skip::Text,
            _ if self.wanted[slot.index] => Skip::Postponed,
            _ => Skip::Dropped,
        }
    }
}

impl Planner<'_> {
    pub(super) fn object(&mut self, node: NodeId, written: &Object, wanted: &Object, weak: bool) -> Ruling {
        fn names(object: &Object) -> Vec<&Names> {
            object.fields.iter().map(|field| &field.names).collect()
        }
        let graph = self.writer.graph();
        let slots = slots(graph, written);
        let found = match_names(&names(written), &names(wanted))?;
        let mut matched = vec![false; slots.len()];
        for &index in found.iter().flatten() {
            matched[index] = true;
        }
        if let Some(extra) = matched.iter().position(|&is_matched| wanted.denies_unknown && !is_matched) {
            return Err(format!("the reader denies unknown fields, and lacks `{}`", written.fields[extra].names.name));
        }
        let needed = if wanted.keeps_unknown { vec![true; slots.len()] } else { matched.clone() };
        let mut route = MovePlanner {
            graph,
            slots: &slots,
            wanted: &needed,
            marks: vec![0; slots.len()],
            mark_count: 0,
            cursor: 0,
            frontier: 0,
        };

        let encoding = self.purpose == Purpose::Encoding;
        let has_extras = encoding && written.keeps_unknown;
        let mut fields = Vec::with_capacity(found.len());
        for (field, found) in wanted.fields.iter().zip(found) {
            let step = match found {
                Some(index) => {
                    let weak = weak || field.weak || encoding && written.fields[index].weak;
                    let link = self.link(slots[index].ty, field.ty, weak);
                    FieldStep::new(field, Some(Written { link, slot: slots[index] }), route.to(index))
                }
                None => FieldStep::new(field, None, Vec::new()),
            };

            fields.push(step);
        }

        let mut op = ObjectOp::new(ObjectSource::Object(graph.object_shape(node)), wanted, fields, has_extras);
        for &slot in slots.iter().filter(|slot| wanted.keeps_unknown && !matched[slot.index]) {
            let name = written.fields[slot.index].names.name.clone();
            op.kept.push(KeptField { moves: route.to(slot.index), name, slot, schema: self.writer.part(slot.ty) });
        }
        op.finish = route.to(slots.len());
        op.mark_count = route.mark_count + 1;
        Ok(Op::Object(Box::new(op)))
    }

    /// An object whose first field takes the writer's whole value.
    pub(super) fn wrap(&mut self, written: Type, wanted: &Object, weak: bool) -> Op {
        let step = |(index, field)| match index {
            0 => self.field_from(written, index, field, weak),
            _ => FieldStep::new(field, None, Vec::new()),
        };
        let fields = wanted.fields.iter().enumerate().map(step).collect();
        Op::Object(Box::new(ObjectOp::new(ObjectSource::Wrapped, wanted, fields, false)))
    }

    /// An object that is read from a map.
    pub(super) fn keyed(&mut self, value: Type, wanted: &Object, weak: bool) -> Op {
        let step = |(index, field)| self.field_from(value, index, field, weak);
        let fields = wanted.fields.iter().enumerate().map(step).collect();
        let mut op = ObjectOp::new(ObjectSource::Map, wanted, fields, true);
        op.mark_count = 1 + wanted.fields.len();
        op.finish = vec![Move::Return(FRONTIER)];
        Op::Object(Box::new(op))
    }

    /// The reader's field at `index`, read from a value of `ty` that is not in an object.
    fn field_from(&mut self, ty: Type, index: usize, field: &FieldNode, weak: bool) -> FieldStep {
        let slot = Slot { index, ty, shape: self.writer.graph().shape(ty), first_bit: 0 };
        FieldStep::new(field, Some(Written { link: self.link(ty, field.ty, weak || field.weak), slot }), Vec::new())
    }

    /// An object that is read as a map.
    pub(super) fn entries(&mut self, written: &Object, key: Type, value: Type, weak: bool) -> Ruling {
        let key_kind = self.reader.graph().bare(key.node);
        let length = if let Kind::String { length } = key_kind { *length } else { None };
        let mut entries = Vec::new();
        for slot in slots(self.writer.graph(), written) {
            let name = &written.fields[slot.index].names.name;
            let mut key = Vec::new();
            Writer::run(Some(&mut key), &DEFAULT_OPTIONS, |writer| writer.text(Place::Plain, name, length))
                .map_err(|error| format!("the name `{name}` cannot be a key: {}", error.message()))?;
            entries.push(EntryStep { key, written: Written { link: self.link(slot.ty, value, weak), slot } });
        }
        Ok(Op::Entries(entries))
    }
}
