//! From a [`Graph`] to a [`Struct`], by the descriptions.

use std::cmp::Reverse;
use std::collections::HashMap;

use schemer_core::__internal::{Budget, Walk};
use schemer_core::{Error, ErrorKind, Limits, Result};

use super::model::{Data, Field, Layout, ROOT, Section, Struct, Wire};
use super::numbering::Numbering;
use super::shared::Identity;
use super::types::{DeclaredField, Level};
use super::unknown::Horizon;
use super::{FieldType, Graph, Item, Object, ObjectId, Types, Unknown};

pub(super) fn message(graph: &Graph, types: &Types, layout: Layout, limits: &Limits) -> Result<Struct> {
    let origin = |(id, _)| Some((graph.origin(id)?, id));
    let mut lowerer = Lowerer {
        graph,
        types,
        layout,
        budget: Budget::new(limits, graph.input_len),
        numbering: Numbering::default(),
        seats: HashMap::new(),
        by_origin: graph.iter().filter_map(origin).collect(),
        is_written: vec![false; graph.iter().len()],
        copies: 0,
    };
    lowerer.check_type(Graph::ROOT, types.message()?)?;
    let sections = lowerer.sections(Graph::ROOT, Walk::new(limits))?;
    Ok(Struct::new(sections))
}

/// One thing that an object writes.
#[derive(Clone, Copy)]
enum ObjectPiece<'a> {
    Header(Option<u64>),
    Known(&'a DeclaredField, &'a Item),
    Unknown(&'a Unknown),
}

/// What is tracked while one piece of unknown data is written again.
struct Passage {
    /// The seats as they stood when it was read.
    read: Horizon,
    layout: Layout,
    last_seat: u64,
    /// Each integer that may be a reference.
    references: Vec<u64>,
}

struct Lowerer<'a> {
    graph: &'a Graph,
    types: &'a Types,
    layout: Layout,
    budget: Budget<'a>,
    numbering: Numbering,
    seats: HashMap<ObjectId, u64>,
    by_origin: HashMap<Identity, ObjectId>,
    is_written: Vec<bool>,
    /// How many of the enclosing objects have been written before.
    copies: usize,
}

impl<'a> Lowerer<'a> {
    fn check_type(&self, id: ObjectId, declared: &Level) -> Result<()> {
        let object = self.graph.object(id)?;
        self.types.named(&object.type_name)?.check_extends(declared)
    }

    /// Counts memory against the limit, but only inside an object that is being written again. The
    /// graph itself is in memory already; it is copies that can multiply.
    fn charge(&self, bytes: usize) -> Result<()> {
        let count = if self.copies > 0 { 1 } else { 0 };
        self.budget.allocate(count, size_of::<Field>() + bytes)
    }

    /// An object's headers and fields, in the order of the bytes.
    fn pieces(&self, object: &'a Object) -> Result<Vec<ObjectPiece<'a>>> {
        let level = self.types.named(&object.type_name)?;
        // Each with its depth, and its field id; an unknown subtype has none, and so comes first.
        let mut unordered = Vec::new();
        for (name, item) in &object.fields {
            let slot = level.field_names.find(name)?;
            let slot = slot.map(|(position, _)| &level.fields[position]);
            let slot = slot.ok_or_else(|| Error::from(ErrorKind::UnknownField).in_field(name))?;
            unordered.push((slot.depth, Some(slot.id), ObjectPiece::Known(slot, item)));
        }
        for unknown in &object.unknown {
            let depth = unknown.0.depth;
            let field_id = unknown.field_id();
            let belongs_here = depth <= level.depth()
                && (field_id.is_none() || self.types.ancestor(level, depth).id == unknown.type_id());
            if !belongs_here {
                let reason = "the unknown data was read from another struct type";
                return Err(Error::new(ErrorKind::UnknownField, reason).in_field(&unknown.name()));
            }
            unordered.push((depth, field_id, ObjectPiece::Unknown(unknown)));
        }
        unordered.sort_by_key(|&(depth, field_id, _)| (Reverse(depth), field_id));

        // The first header gives the type. An unknown subtype's does that, if it was read first.
        let is_bare = self.layout == Layout::Flat && level.depth() == 0;
        let mut pieces = Vec::new();
        let mut open = None;
        for unknown in object.unknown.iter().filter(|unknown| unknown.0.is_actual) {
            pieces.extend([ObjectPiece::Header(Some(unknown.type_id())), ObjectPiece::Unknown(unknown)]);
        }
        // Without its header, a reader that lacks the subtype would not learn this level either.
        if pieces.is_empty() || object.unknown.iter().any(|kept| kept.0.is_actual && kept.0.depth > 0) {
            pieces.push(ObjectPiece::Header((!is_bare).then_some(level.id)));
            open = Some(level.depth());
        }
        // Where the root's header is left out, a reader gives the root what its child lacks.
        let mut needs_root = self.layout == Layout::Nested;
        for (depth, field_id, piece) in unordered {
            match (piece, field_id) {
                (ObjectPiece::Unknown(unknown), _) if unknown.0.is_actual => continue,
                (ObjectPiece::Unknown(unknown), None) => {
                    pieces.push(ObjectPiece::Header(Some(unknown.type_id())));
                    open = None;
                }
                _ if open.replace(depth) != Some(depth) => {
                    pieces.push(ObjectPiece::Header(Some(self.types.ancestor(level, depth).id)));
                }
                _ => {}
            }
            needs_root |= matches!(piece, ObjectPiece::Unknown(_))
                && depth == 1
                && field_id.is_some_and(|id| level.slot(0, id).is_some());
            pieces.push(piece);
        }
        if needs_root && open != Some(0) {
            pieces.push(ObjectPiece::Header(Some(ROOT)));
        }
        Ok(pieces)
    }

    fn sections(&mut self, id: ObjectId, walk: Walk<'_>) -> Result<Vec<Section>> {
        let walk = walk.deeper()?;
        let pieces = self.pieces(&self.graph[id])?;
        let is_copy = usize::from(std::mem::replace(&mut self.is_written[id.0], true));
        self.copies += is_copy;
        let mut sections = Vec::<Section>::new();
        let mut fields = Vec::new();
        for piece in pieces {
            match piece {
                ObjectPiece::Header(type_id) => sections.push(Section::new(type_id, Vec::new())),
                ObjectPiece::Known(slot, item) => {
                    let data = self.data(item, &slot.ty, true, walk);
                    let data = data.map_err(|error| error.in_field(&slot.name))?;
                    fields.push(Field::new(slot.id, data));
                }
                ObjectPiece::Unknown(unknown) => {
                    let kept = self.unknown(unknown, walk);
                    fields = kept.map_err(|error| error.in_field(&unknown.name()))?;
                }
            }
            if let Some(section) = sections.last_mut() {
                section.fields.append(&mut fields);
            }
        }
        self.charge(sections.len() * size_of::<Section>())?;
        self.copies -= is_copy;
        Ok(sections)
    }

    fn data(&mut self, item: &'a Item, ty: &'a FieldType, in_field: bool, walk: Walk<'_>) -> Result<Data> {
        self.charge(0)?;
        match (ty, item) {
            (_, &Item::Object(id)) => self.structure(id, ty, in_field, walk),
            (FieldType::List(element), Item::List(items)) => self.list(items, element, walk),
            (FieldType::Map(key, value), Item::Map(entries)) => self.map(entries, (key, value), walk),
            _ => self.scalar(item, ty, in_field),
        }
    }

    fn list(&mut self, items: &'a [Item], ty: &'a FieldType, walk: Walk<'_>) -> Result<Data> {
        let walk = walk.deeper()?;
        let mut list = Vec::with_capacity(items.len());
        for (index, item) in items.iter().enumerate() {
            let data = self.data(item, ty, false, walk);
            list.push(data.map_err(|error| error.in_item(index))?);
        }
        Ok(Data::List(ty.wire(), list))
    }

    fn map(
        &mut self,
        entries: &'a [(Item, Item)],
        (keys, values): (&'a FieldType, &'a FieldType),
        walk: Walk<'_>,
    ) -> Result<Data> {
        let walk = walk.deeper()?;
        let mut map = Vec::with_capacity(entries.len());
        for (index, (key, value)) in entries.iter().enumerate() {
            let place = |error: Error| error.in_item(index);
            let key = self.data(key, keys, false, walk).map_err(place)?;
            map.push((key, self.data(value, values, false, walk).map_err(place)?));
        }
        Ok(Data::Map(keys.wire(), values.wire(), map))
    }

    fn scalar(&self, item: &Item, ty: &FieldType, in_field: bool) -> Result<Data> {
        let bytes = |bytes: &[u8]| self.charge(bytes.len()).map(|()| Data::Bytes(bytes.into()));
        let is_struct = ty.wire() == Wire::Struct;
        Ok(match (ty, item) {
            (_, &Item::Int(value)) => {
                let shortens = in_field && (self.layout, ty) == (Layout::Flat, &FieldType::Fixed16);
                match (ty, ty.check_range(value)?) {
                    (FieldType::Fixed16, 0 | 1) if shortens => integer(value),
                    (FieldType::Fixed16, _) => Data::Fixed16(value as i16),
                    (FieldType::Fixed32, _) => Data::Fixed32(value as i32),
                    (FieldType::Fixed64, _) => Data::Fixed64(value),
                    _ if in_field => integer(value),
                    _ => Data::Varint(value),
                }
            }
            (FieldType::Bool, &Item::Bool(value)) => integer(value.into()),
            (FieldType::Float, &Item::Float(value)) => Data::Float(value),
            (FieldType::Double, &Item::Double(value)) => Data::Double(value),
            (FieldType::String, Item::String(text)) => bytes(text.as_bytes())?,
            (FieldType::Bytes, Item::Bytes(content)) => bytes(content)?,
            (_, Item::Null) if is_struct && in_field => Data::Zero,
            (_, Item::Null) => {
                let reason = "Coda has a null only for a field that holds a struct";
                return Err(Error::new(ErrorKind::UnexpectedNull, reason));
            }
            (_, Item::Unresolved(unknown)) if is_struct => {
                let fields = unknown.fields(self.budget.limits())?;
                let id = fields.first().and_then(|field| field.value.as_reference());
                let id = id.filter(|&id| id <= unknown.0.horizon.end);
                let id = id.ok_or_else(|| ty.mismatch("unknown data"))?;
                self.numbering.check(id, &unknown.0.horizon)?;
                reference(id, in_field)
            }
            _ => return Err(ty.mismatch("another kind of item")),
        })
    }

    fn structure(&mut self, id: ObjectId, ty: &FieldType, in_field: bool, walk: Walk<'_>) -> Result<Data> {
        let (declared, is_shared) = self.types.position(ty)?;
        self.check_type(id, declared)?;
        if is_shared {
            return self.shared(id, in_field, walk);
        }
        self.sections(id, walk).map(|sections| Data::Struct(Struct::new(sections)))
    }

    fn shared(&mut self, id: ObjectId, in_field: bool, walk: Walk<'_>) -> Result<Data> {
        if let Some(&seat) = self.seats.get(&id) {
            return self.numbering.id(seat).map(|id| reference(id, in_field));
        }
        let seat = self.numbering.seat(self.graph.origin(id));
        self.seats.insert(id, seat);
        let shared = (self.layout == Layout::Flat).then_some(seat);
        self.sections(id, walk).map(|sections| Data::Struct(Struct { shared, sections }))
    }

    fn unknown(&mut self, unknown: &Unknown, walk: Walk<'_>) -> Result<Vec<Field>> {
        self.charge(unknown.0.bytes.len() * size_of::<Field>())?;
        let mut fields = unknown.fields(self.budget.limits())?;
        let mut passage = Passage {
            read: unknown.0.horizon,
            layout: unknown.layout(),
            last_seat: unknown.0.horizon.start,
            references: Vec::new(),
        };
        for field in &mut fields {
            self.pass(&mut field.value, true, &mut passage, walk)?;
        }
        for id in passage.references {
            self.numbering.check(id, &passage.read)?;
        }
        Ok(fields)
    }

    /// Seats the structs in unknown data, and notes what may be references.
    fn pass(&mut self, data: &mut Data, in_field: bool, passage: &mut Passage, walk: Walk<'_>) -> Result<()> {
        if in_field || matches!(data, Data::Ref(_)) {
            passage.references.extend(data.as_reference());
        }
        match data {
            Data::List(_, items) => {
                let walk = walk.deeper()?;
                for item in items {
                    self.pass(item, false, passage, walk)?;
                }
            }
            Data::Map(_, _, entries) => {
                let walk = walk.deeper()?;
                for (key, value) in entries {
                    self.pass(key, false, passage, walk)?;
                    self.pass(value, false, passage, walk)?;
                }
            }
            Data::Struct(inner) => match self.seat_unknown(inner, in_field, passage, walk)? {
                Some(replacement) => *data = replacement,
                None => {
                    let walk = walk.deeper()?;
                    for section in &mut inner.sections {
                        for field in &mut section.fields {
                            self.pass(&mut field.value, true, passage, walk)?;
                        }
                    }
                }
            },
            _ => {}
        }
        Ok(())
    }

    /// Seats a struct of unknown data, or returns what must be written in its stead.
    fn seat_unknown(
        &mut self,
        inner: &mut Struct,
        in_field: bool,
        passage: &mut Passage,
        walk: Walk<'_>,
    ) -> Result<Option<Data>> {
        if passage.layout != self.layout {
            let reason = "unknown data that holds a struct cannot move to the other layout";
            return Err(Error::new(ErrorKind::Unsupported, reason));
        }
        let message = passage.read.message;
        if self.layout == Layout::Nested {
            passage.last_seat = passage.last_seat.saturating_add(1);
            let number = passage.last_seat;
            self.numbering.seat_doubtful(Identity { message, number });
        }
        let Some(number) = inner.shared else {
            return Ok(None);
        };
        let origin = Identity { message, number };
        // Known data refers to this struct too, and may have edited it.
        if let Some(&id) = self.by_origin.get(&origin) {
            return self.shared(id, in_field, walk).map(Some);
        }
        if let Some(seat) = self.numbering.seat_of(origin) {
            return Ok(Some(reference(seat, in_field)));
        }
        inner.shared = Some(self.numbering.seat(Some(origin)));
        Ok(None)
    }
}

/// An integer as a field holds it.
fn integer(value: i64) -> Data {
    match value {
        0 => Data::Zero,
        1 => Data::One,
        _ => Data::Varint(value),
    }
}

fn reference(id: u64, in_field: bool) -> Data {
    if in_field { integer(id.cast_signed()) } else { Data::Ref(id) }
}
