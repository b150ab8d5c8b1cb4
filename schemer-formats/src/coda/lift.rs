//! From a [`Struct`] to a [`Graph`], by the descriptions.

use std::collections::HashMap;

use schemer_core::__internal::{Budget, Walk};
use schemer_core::{Error, ErrorKind, Options, Result, Value};

use super::model::{Data, Field, Layout, ROOT, Struct, Wire};
use super::numbering::dangling;
use super::shared::Identity;
use super::types::Level;
use super::unknown::{Horizon, Kept};
use super::write::MessageWriter;
use super::{FieldType, Graph, Item, Object, ObjectId, Types, Unknown};

pub(super) fn graph(bytes: &[u8], types: &Types, layout: Layout, options: &Options) -> Result<Graph> {
    let message = Struct::from_slice_with(bytes, layout, options)?;
    let mut lifter = Lifter {
        types,
        layout,
        budget: Budget::new(options.limits(), bytes.len()),
        graph: Graph::empty(bytes.len()),
        message: Identity::of_message(bytes),
        definitions: Vec::new(),
        seated: HashMap::new(),
        last_seat: 0,
        certain: u64::MAX,
    };
    find_definitions(&message, &mut lifter.definitions);
    let walk = Walk::new(options.limits());
    lifter.object(&message, types.message()?, None, walk)?;
    Ok(lifter.graph)
}

/// A struct that the flat layout marks as shared.
struct Definition<'a> {
    raw: &'a Struct,
    /// The last shared id that is given out to it or inside it.
    last_id: u64,
}

/// Lists the marked shared structs, in the order of their ids.
fn find_definitions<'a>(outer: &'a Struct, found: &mut Vec<Definition<'a>>) {
    let position = found.len();
    if let Some(id) = outer.shared {
        found.push(Definition { raw: outer, last_id: id });
    }
    for section in &outer.sections {
        for field in &section.fields {
            let visit = &mut |inner| find_definitions(inner, found);
            field.value.each_struct(visit);
        }
    }
    if outer.shared.is_some() {
        found[position].last_id = found.len() as u64;
    }
}

/// Counts the seats that the structs in unknown data take.
fn count_seats(fields: &[Field], layout: Layout, count: &mut u64) {
    for field in fields {
        field.value.each_struct(&mut |inner| {
            if layout == Layout::Nested || inner.shared.is_some() {
                *count += 1;
            }
            for section in &inner.sections {
                count_seats(&section.fields, layout, count);
            }
        });
    }
}

/// Fields that belong together, and the depth of the known level that they are at or come before.
#[derive(Clone, Copy)]
struct Run<'a> {
    type_id: u64,
    is_known: bool,
    /// No known level comes before it, so it is the object's own type or a subtype of that.
    is_actual: bool,
    depth: usize,
    fields: &'a [Field],
}

struct Lifter<'a> {
    types: &'a Types,
    layout: Layout,
    budget: Budget<'a>,
    graph: Graph,
    /// The hash that names this message in an `Identity`.
    message: u64,
    definitions: Vec<Definition<'a>>,
    /// The objects by their seats, which are counted as in `Numbering`.
    seated: HashMap<u64, ObjectId>,
    last_seat: u64,
    /// Up to this seat, a seat's number is its shared id.
    certain: u64,
}

impl<'a> Lifter<'a> {
    /// The most derived type that is known, and the fields of each level.
    fn levels(&self, raw: &'a Struct, declared: &'a Level) -> Result<(&'a Level, Vec<Run<'a>>)> {
        let mut runs = Vec::new();
        let mut known = Vec::<&Level>::new();
        let mut unplaced = 0;
        for section in &raw.sections {
            let type_id = section.type_id.unwrap_or(ROOT);
            let level = self.types.by_id(declared, type_id);
            runs.push(Run {
                type_id,
                is_known: level.is_some(),
                is_actual: known.is_empty(),
                depth: 0,
                fields: &section.fields,
            });
            let follows = |last: &&Level| match level {
                Some(level) => last.id != level.id && last.extends(level),
                None => last.id != ROOT,
            };
            if !known.last().is_none_or(follows) {
                let reason = "the type headers are not a chain from a type to its ancestors";
                return Err(Error::new(ErrorKind::Incompatible, reason));
            }
            let Some(level) = level else { continue };
            known.push(level);
            for run in &mut runs[unplaced..] {
                run.depth = level.depth();
            }
            unplaced = runs.len();
        }
        let root = self.types.ancestor(declared, 0);
        let mut actual = known.first().copied().unwrap_or(root);
        // Empty levels are left out, so an unknown subtype need not show the declared one.
        if runs.first().is_some_and(|run| !run.is_known) && declared.extends(actual) {
            actual = declared;
        }
        actual.check_extends(declared)?;
        if self.layout == Layout::Flat {
            split_off_root(actual, &mut runs);
        }
        Ok((actual, runs))
    }

    fn start_object(&mut self, level: &Level, seat: Option<u64>) -> Result<ObjectId> {
        self.budget.allocate(1, size_of::<Object>())?;
        let message = self.message;
        let origin = seat.map(|number| Identity { message, number });
        let id = self.graph.add_from(Object::new(level.name.clone()), origin);
        if let Some(seat) = seat {
            self.seated.insert(seat, id);
            self.last_seat = seat;
        }
        Ok(id)
    }

    fn object(&mut self, raw: &'a Struct, declared: &'a Level, seat: Option<u64>, walk: Walk<'_>) -> Result<Item> {
        let walk = walk.deeper()?;
        let (level, runs) = self.levels(raw, declared)?;
        let id = self.start_object(level, seat)?;
        for run in &runs {
            if !run.is_known {
                self.keep(id, run, None)?;
                continue;
            }
            for field in run.fields {
                let Some(slot) = level.slot(run.depth, field.id) else {
                    self.keep(id, run, Some(field))?;
                    continue;
                };
                let item = self.item(&field.value, &slot.ty, walk);
                let item = item.map_err(|error| error.in_field(&slot.name))?;
                self.graph[id].fields.push((slot.name.clone(), item));
            }
        }
        Ok(Item::Object(id))
    }

    /// Keeps one unknown field, or else the whole run.
    fn keep(&mut self, id: ObjectId, run: &Run<'_>, field: Option<&Field>) -> Result<()> {
        let fields = field.map_or(run.fields, std::slice::from_ref);
        let unknown = self.unknown(run, field.map(|field| field.id), fields)?;
        self.graph[id].unknown.push(unknown);
        Ok(())
    }

    fn unknown(&mut self, run: &Run<'_>, field: Option<u64>, fields: &[Field]) -> Result<Unknown> {
        let start = self.last_seat;
        count_seats(fields, self.layout, &mut self.last_seat);
        if self.layout == Layout::Nested && self.last_seat > start {
            self.certain = self.certain.min(start);
        }
        let bytes = MessageWriter::new(self.layout, start).fragment(fields, self.budget.limits())?;
        self.budget.allocate(1, size_of::<Kept>() + bytes.len())?;
        Ok(Unknown(Box::new(Kept {
            type_id: run.type_id,
            field_id: field,
            depth: run.depth,
            is_actual: run.is_actual && field.is_none(),
            is_flat: self.layout == Layout::Flat,
            horizon: Horizon {
                message: self.message,
                start,
                end: self.last_seat,
                certain: self.certain.min(self.last_seat),
            },
            bytes,
        })))
    }

    fn item(&mut self, data: &'a Data, ty: &'a FieldType, walk: Walk<'_>) -> Result<Item> {
        self.budget.allocate(1, size_of::<Item>())?;
        match (ty, data) {
            (FieldType::Struct(_) | FieldType::Shared(_), _) => self.structure(data, ty, walk),
            (FieldType::List(element), Data::List(wire, items) | Data::PackedList(wire, items)) => {
                self.list(*wire, items, element, walk)
            }
            (FieldType::Map(key, value), Data::Map(keys, values, entries)) => {
                self.check_map_side(*keys, key)?;
                self.check_map_side(*values, value)?;
                self.map(entries, (key, value), walk)
            }
            _ => scalar(data, ty),
        }
    }

    fn list(&mut self, wire: Wire, items: &'a [Data], ty: &'a FieldType, walk: Walk<'_>) -> Result<Item> {
        check_elements(wire, ty)?;
        let walk = walk.deeper()?;
        let mut list = Vec::with_capacity(items.len());
        for (index, data) in items.iter().enumerate() {
            let item = self.item(data, ty, walk);
            list.push(item.map_err(|error| error.in_item(index))?);
        }
        Ok(Item::List(list))
    }

    fn check_map_side(&self, wire: Wire, ty: &FieldType) -> Result<()> {
        if self.layout == Layout::Flat && wire == Wire::Varint && ty.wire().is_fixed_width() {
            let reason = "a map of fixed integers declares varints, as Coda's Python library \
                          wrongly does, so its entries cannot be trusted";
            return Err(Error::new(ErrorKind::Malformed, reason));
        }
        check_elements(wire, ty)
    }

    fn map(
        &mut self,
        entries: &'a [(Data, Data)],
        (keys, values): (&'a FieldType, &'a FieldType),
        walk: Walk<'_>,
    ) -> Result<Item> {
        let walk = walk.deeper()?;
        let mut map = Vec::with_capacity(entries.len());
        for (index, (key, value)) in entries.iter().enumerate() {
            let place = |error: Error| error.in_item(index);
            let key = self.item(key, keys, walk).map_err(place)?;
            map.push((key, self.item(value, values, walk).map_err(place)?));
        }
        Ok(Item::Map(map))
    }

    fn structure(&mut self, data: &'a Data, ty: &'a FieldType, walk: Walk<'_>) -> Result<Item> {
        let (declared, is_shared) = self.types.position(ty)?;
        let is_nested = self.layout == Layout::Nested;
        match (data, data.as_reference()) {
            (Data::Zero | Data::Varint(0), _) => Ok(Item::Null),
            (Data::Struct(raw), _) => match raw.shared {
                Some(id) => {
                    let item = self.marked(id, declared, walk);
                    self.last_seat = self.definitions[id as usize - 1].last_id;
                    item
                }
                None => {
                    let seat = (is_nested && is_shared).then_some(self.last_seat + 1);
                    self.object(raw, declared, seat, walk)
                }
            },
            // Without marks, the ids are right only if both sides agree on what is shared.
            (_, Some(_)) if is_nested && !is_shared => {
                Err(ty.mismatch("a reference, in a position that is not shared"))
            }
            (_, Some(id)) if id > self.last_seat => Err(dangling()),
            (_, Some(id)) if id > self.certain => self.unresolved(id),
            (_, Some(id)) => {
                let last_seat = self.last_seat;
                let item = self.marked(id, declared, walk);
                self.last_seat = last_seat;
                item
            }
            _ => Err(wrong_wire(data.wire(), ty)),
        }
    }

    /// The struct with a shared id. One that unknown data defines is read when it is first needed.
    fn marked(&mut self, id: u64, declared: &'a Level, walk: Walk<'_>) -> Result<Item> {
        if let Some(&object) = self.seated.get(&id) {
            let level = self.types.named(&self.graph[object].type_name)?;
            return level.check_extends(declared).map(|()| Item::Object(object));
        }
        let raw = self.definitions.get(id as usize - 1).ok_or_else(dangling)?.raw;
        self.object(raw, declared, Some(id), walk)
    }

    fn unresolved(&mut self, id: u64) -> Result<Item> {
        let fields = &[Field::new(1, Data::Varint(id.cast_signed()))];
        let run = Run { type_id: ROOT, is_known: false, is_actual: false, depth: 0, fields };
        self.unknown(&run, Some(1), fields).map(Item::Unresolved)
    }
}

/// Coda's Python library appends the root's fields to the section of its child, with no header.
/// They start at the first id that only the root declares, after the last that only the child does.
fn split_off_root(level: &Level, runs: &mut Vec<Run<'_>>) {
    let Some(last) = runs.last_mut().filter(|run| run.depth == 1) else {
        return;
    };
    let only = |depth: usize| {
        move |field: &Field| level.slot(depth, field.id).is_some() && level.slot(1 - depth, field.id).is_none()
    };
    let earliest = last.fields.iter().rposition(only(1)).map_or(0, |at| at + 1);
    if let Some(more) = last.fields[earliest..].iter().position(only(0)) {
        let (own, fields) = last.fields.split_at(earliest + more);
        last.fields = own;
        runs.push(Run { type_id: ROOT, is_known: true, is_actual: false, depth: 0, fields });
    }
}

#[cold]
fn wrong_wire(wire: Wire, ty: &FieldType) -> Error {
    ty.mismatch(&format!("of the wire type `{}`", wire.name()))
}

/// Booleans and integers pass for structs in a field, but not as elements.
fn check_elements(wire: Wire, ty: &FieldType) -> Result<()> {
    if ty.wire() == Wire::Struct && wire != Wire::Struct {
        return Err(wrong_wire(wire, ty));
    }
    Ok(())
}

fn scalar(data: &Data, ty: &FieldType) -> Result<Item> {
    let integer = match *data {
        Data::Zero => Some(0),
        Data::One => Some(1),
        Data::Varint(value) | Data::Fixed64(value) => Some(value),
        Data::Fixed16(value) => Some(value.into()),
        Data::Fixed32(value) => Some(value.into()),
        _ => None,
    };
    Ok(match (ty, data, integer) {
        (FieldType::Bool, _, Some(value @ (0 | 1))) => Item::Bool(value == 1),
        (_, _, Some(value)) => Item::Int(ty.check_range(value)?),
        (FieldType::Float, &Data::Float(value), _) => Item::Float(value),
        (FieldType::Float, &Data::Double(value), _) => Item::Float(Value::F64(value).to_typed()?),
        (FieldType::Double, &Data::Float(value), _) => Item::Double(value.into()),
        (FieldType::Double, &Data::Double(value), _) => Item::Double(value),
        (FieldType::Bytes, Data::Bytes(bytes), _) => Item::Bytes(bytes.clone()),
        (FieldType::String, Data::Bytes(bytes), _) => {
            Item::String(String::from_utf8(bytes.clone()).map_err(|_| ErrorKind::InvalidUtf8)?)
        }
        _ => return Err(wrong_wire(data.wire(), ty)),
    })
}
