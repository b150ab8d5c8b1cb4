//! The route of a record: how the target's bit map follows from its fields, and their order.

use alloc::vec;
use alloc::vec::Vec;

use super::{Route, Router, Way};
use crate::Value;
use crate::plan::objects::slots;
use crate::plan::{ALWAYS, Absent, Masks, ObjectOp, Plan, Slot, Step};
use crate::schema::model::{FieldDefault, FieldNode, Kind};
use crate::wire::{ObjectShape, Place, bit_mask};

/// The bit of a bit map's head that no field has. Set, it says that the route cannot write this value.
pub const REFUSED: u64 = ALWAYS;

pub struct RecordRoute {
    pub shape: ObjectShape,
    /// By the Rust type's field.
    pub bits: Vec<FieldBits>,
    /// The bits that are the same for every value: those that masks reach, and if there are more, the whole map.
    pub head: u64,
    pub long_map: Vec<u8>,
    /// The target's fields that have bits, and whose defaults a function gives anew for each value.
    pub computed: Vec<(usize, Masks)>,
    /// The fields that may take bytes, in the target's order.
    pub turns: Vec<Turn>,
}

/// What one of the Rust type's fields sets in the target's bit map.
#[derive(Clone, Copy, Default)]
pub struct FieldBits {
    pub is_needed: bool,
    /// The target has a bool, so the field has no turn.
    pub is_bool: bool,
    pub masks: Masks,
    /// The target's field, if its bits lie beyond the masks.
    pub far: Option<Slot>,
}

pub struct Turn {
    /// The Rust type's field, or a number that none has if the target's field takes its default.
    pub source: usize,
    /// The source of the next turn, or a number that no field has.
    pub next_source: usize,
    /// The field's own code writes it.
    pub is_own: bool,
    pub route: Option<Route>,
    pub target: usize,
}

impl Masks {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pick(self, place: Place) -> u64 {
        let null = if place == Place::Null { self.null } else { 0 };
        null | if place == Place::PackedTrue { self.value } else { 0 }
    }
}

impl Slot {
    /// Sets this field's bits in a whole bit map.
    pub fn set_bits(&self, place: Place, map: &mut [u8]) {
        let bit = match place {
            Place::Null if self.shape.nullable => self.first_bit,
            Place::PackedTrue if self.shape.boolean => self.first_bit + usize::from(self.shape.nullable),
            _ => return,
        };
        map[bit / 8] |= bit_mask(bit);
    }
}

impl Plan {
    fn target_slots(&self, step: &Step) -> Vec<Slot> {
        if let Kind::Object(object) = self.kinds(step).1 { slots(self.reader.graph(), object) } else { Vec::new() }
    }

    pub(super) fn has_field_routes(&self, step: &Step, op: &ObjectOp) -> bool {
        let fields = self.kinds(step).1.fields();
        self.target_slots(step).iter().all(|slot| match &op.fields[slot.index].written {
            Some(written) => self.keeps_bits(&written.link),
            None => match &fields[slot.index].default {
                Some(FieldDefault::Computed(_)) => slot.masks().is_some(),
                Some(FieldDefault::Value(_)) | None => op.fields[slot.index].absent != Absent::Error,
            },
        })
    }
}

/// The bits of a default.
pub fn place_of(default: &Value) -> Place {
    Place::from_bits(default.is_null(), matches!(default.untyped(), Value::Bool(true)))
}

impl Router<'_> {
    pub(super) fn record(&self, step: &Step, op: &ObjectOp) -> RecordRoute {
        let shape = self.plan.reader.graph().object_shape(step.reader);
        let mut record = RecordRoute {
            shape,
            bits: vec![FieldBits::default(); op.slots.len()],
            head: 0,
            long_map: if shape.bit_count < 64 { Vec::new() } else { vec![0; shape.bit_count.div_ceil(8)] },
            computed: Vec::new(),
            turns: Vec::new(),
        };
        let fields = self.plan.kinds(step).1.fields();
        for slot in self.plan.target_slots(step) {
            let Some(written) = op.fields[slot.index].written else {
                record.add_absent(&slot, &fields[slot.index]);
                continue;
            };
            let link = written.link;
            let route = self.route(&link);
            let refuses_null = link.writer.nullable && !link.takes_null && !self.plan.step(&link).wraps_null();
            let mut masks = slot.masks().unwrap_or_default();
            if refuses_null {
                masks.null = REFUSED;
            }
            let is_needed = refuses_null || slot.shape.bit_count() > 0;
            record.bits[written.slot.index] = FieldBits {
                is_needed,
                is_bool: slot.shape.boolean,
                masks,
                far: slot.masks().is_none().then_some(slot),
            };
            if !slot.shape.boolean {
                record.add_turn(written.slot.index, Some(route), slot.index);
            }
        }
        record
    }
}

impl RecordRoute {
    fn add_turn(&mut self, source: usize, route: Option<Route>, target: usize) {
        if let Some(last) = self.turns.last_mut() {
            last.next_source = source;
        }
        let is_own = route.is_some_and(|route| route.way == Way::Own);
        self.turns.push(Turn { source, next_source: usize::MAX, is_own, route, target });
    }

    fn add_absent(&mut self, slot: &Slot, field: &FieldNode) {
        let masks = slot.masks();
        let has_bytes = match &field.default {
            Some(FieldDefault::Computed(_)) if slot.shape.bit_count() > 0 => {
                // Such a default is nearly always null. One that has bytes too is left to a `Value`.
                self.computed.push((slot.index, masks.unwrap_or_default()));
                false
            }
            Some(FieldDefault::Computed(_)) => true,
            Some(FieldDefault::Value(value)) => {
                self.set_bits(slot, place_of(value));
                !slot.shape.boolean
            }
            None => {
                self.set_bits(slot, Place::Null);
                false
            }
        };
        if has_bytes {
            self.add_turn(usize::MAX, None, slot.index);
        }
    }

    fn set_bits(&mut self, slot: &Slot, place: Place) {
        match slot.masks() {
            Some(masks) => self.head |= masks.pick(place),
            None => slot.set_bits(place, &mut self.long_map),
        }
    }
}
