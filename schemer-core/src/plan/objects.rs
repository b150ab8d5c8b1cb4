//! Planning objects: which field reads which, and the moves that reach each in the reader's order.

use alloc::boxed::Box;
use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::build::{Planner, Ruling};
use super::moves::{FRONTIER, Motion, Move, MovePlanner, OWN_MARKS};
use super::names::{NameIndex, match_names};
use super::order::WrittenOrder;
use super::tuples::first_of_fields;
use super::{Absent, EntryStep, FieldStep, KeptField, Masks, ObjectOp, ObjectSource, Op, Purpose, Slot, Written};
use crate::options::DEFAULT_OPTIONS;
use crate::schema::model::{FieldNode, Graph, Kind, Names, NodeId, Object, Type};
use crate::wire::{Place, Writer};

/// A bit that is set in every head of a bit map: the mask of a field that is always null.
pub const ALWAYS: u64 = 1;

pub(super) fn slots(graph: &Graph, object: &Object) -> Vec<Slot> {
    let mut next_bit = 0;
    let slot = |(index, field): (usize, &FieldNode)| {
        let shape = graph.shape(field.ty);
        let first_bit = next_bit;
        next_bit += shape.bit_count();
        Slot { index, ty: field.ty, shape, first_bit }
    };
    object.fields.iter().enumerate().map(slot).collect()
}

impl Slot {
    /// Nothing if the field has bits beyond the head of the bit map, less [`ALWAYS`].
    pub fn masks(&self) -> Option<Masks> {
        let Self { shape, first_bit, .. } = *self;
        let mask = |has_bit: bool, bit: usize| if has_bit { 1 << (63 - bit) } else { 0 };
        (shape.bit_count() == 0 || first_bit + shape.bit_count() < 64).then(|| Masks {
            null: mask(shape.nullable, first_bit),
            value: mask(shape.boolean, first_bit + usize::from(shape.nullable)),
        })
    }
}

impl FieldStep {
    fn new(field: &FieldNode, written: Option<Written>) -> Self {
        let absent = match (&field.default, field.ty.nullable) {
            (Some(_), _) => Absent::Default,
            (None, true) => Absent::Null,
            (None, false) => Absent::Error,
        };
        Self {
            direct: false,
            identical: false,
            masks: Masks::default(),
            is_masked: false,
            is_changed_leaf: false,
            moves: Vec::new(),
            written,
            absent,
        }
    }
}

impl ObjectOp {
    fn new(from: ObjectSource, wanted: &Object, fields: Vec<FieldStep>, by_name: bool) -> Self {
        let index = by_name.then(|| NameIndex::new(wanted.fields.iter().map(|field| &field.names)));
        Self {
            from,
            fields,
            slots: Vec::new(),
            map_len: None,
            kept: Vec::new(),
            finish: Vec::new(),
            written_order: None,
            mark_count: 0,
            keeps_unknown: wanted.keeps_unknown,
            denies_unknown: wanted.denies_unknown,
            index,
            is_tuple: matches!(from, ObjectSource::Map) && first_of_fields(&wanted.fields).is_some(),
        }
    }

    /// Marks the fields that the reader's own code can read, given which steps are identical and which are leaves.
    pub(super) fn find_direct(&mut self, is_identical: &[bool], is_leaf: &[bool]) {
        if !matches!(self.from, ObjectSource::Object(_)) {
            return;
        }
        let reordered = self.written_order.iter_mut().flat_map(|order| &mut order.fields);
        for field in self.fields.iter_mut().chain(reordered) {
            if field.written.is_none() && field.absent == Absent::Null {
                field.identical = true;
                field.masks.null = ALWAYS;
            }
            if let Some(Written { link, slot }) = field.written
                && let Some(masks) = slot.masks()
            {
                field.masks = masks;
                field.is_masked = true;
                field.identical = is_identical[link.step] && (link.reader.nullable || !link.writer.nullable);
                field.is_changed_leaf = is_leaf[link.step] && !is_identical[link.step];
            }
            field.direct = field.identical && field.moves.is_empty();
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
        let kept: Vec<usize> = (0..slots.len()).filter(|&index| wanted.keeps_unknown && !matched[index]).collect();

        let encoding = self.purpose == Purpose::Encoding;
        let has_extras = encoding && written.keeps_unknown;
        let mut fields = Vec::with_capacity(found.len());
        for (field, found) in wanted.fields.iter().zip(&found) {
            let source = found.map(|index| {
                let weak = weak || field.weak || encoding && written.fields[index].weak;
                Written { link: self.link(slots[index].ty, field.ty, weak), slot: slots[index] }
            });
            fields.push(FieldStep::new(field, source));
        }

        let shape = graph.object_shape(node);
        let mut op = ObjectOp::new(ObjectSource::Object(shape), wanted, fields, has_extras);
        let order = found.iter().flatten().chain(&kept).copied();
        let mut route = MovePlanner::new(&mut self.passes, &slots, order);
        for field in &mut op.fields {
            if let Some(written) = field.written {
                field.moves = route.to(written.slot.index);
            }
        }
        for index in kept {
            let slot = slots[index];
            let name = written.fields[index].names.name.clone();
            op.kept.push(KeptField { moves: route.to(index), name, slot, schema: self.writer.part(slot.ty) });
        }
        op.finish = route.to(slots.len());
        op.mark_count = route.mark_count;
        let is_simple = shape.min_len > 0 && shape.bit_count < 64 && op.mark_count <= OWN_MARKS;
        op.map_len = is_simple.then_some(shape.bit_count.div_ceil(8));
        if !encoding && !wanted.keeps_unknown {
            let steps = wanted.fields.iter().zip(&op.fields).map(|(field, step)| FieldStep::new(field, step.written));
            op.written_order = WrittenOrder::plan(steps.collect(), &slots, &mut self.passes);
        }
        op.slots = slots;
        Ok(Op::Object(Box::new(op)))
    }

    /// An object whose first field takes the writer's whole value.
    pub(super) fn wrap(&mut self, written: Type, wanted: &Object, weak: bool) -> Op {
        let step = |(index, field)| match index {
            0 => self.field_from(written, index, field, weak),
            _ => FieldStep::new(field, None),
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
        op.finish = vec![Move { mark: None, motion: Motion::Return(FRONTIER) }];
        Op::Object(Box::new(op))
    }

    /// The reader's field at `index`, read from a value of `ty` that is not in an object.
    fn field_from(&mut self, ty: Type, index: usize, field: &FieldNode, weak: bool) -> FieldStep {
        let slot = Slot { index, ty, shape: self.writer.graph().shape(ty), first_bit: 0 };
        FieldStep::new(field, Some(Written { link: self.link(ty, field.ty, weak || field.weak), slot }))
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
