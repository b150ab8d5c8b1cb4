//! From a [`Struct`] to bytes.

use schemer_core::__internal::Walk;
use schemer_core::{Error, ErrorKind, Limits, Result};

use super::model::{
    Data, END, Field, Layout, ROOT, SHARED_DEF, SHARED_REF, SHARED_STRUCT, SUBTYPE, Section, Struct, Wire, in_field,
};
use super::numbering::dangling;
use crate::leb128::{write_prefixed, write_signed, write_unsigned};

pub(super) struct MessageWriter {
    out: Vec<u8>,
    layout: Layout,
    /// The highest shared id so far, counted as the reader does.
    last_id: u64,
}

#[cold]
fn refusal(reason: &'static str) -> Error {
    Error::new(ErrorKind::Malformed, reason)
}

impl MessageWriter {
    pub(super) fn new(layout: Layout, last_id: u64) -> Self {
        Self { out: Vec::new(), layout, last_id }
    }

    pub(super) fn message(mut self, message: &Struct, limits: &Limits) -> Result<Vec<u8>> {
        if message.shared.is_some() {
            return Err(refusal("the top-level struct takes no shared id"));
        }
        self.sections(&message.sections, Walk::new(limits))?;
        Ok(self.out)
    }

    /// A message of the root type that has only these fields.
    pub(super) fn fragment(mut self, fields: &[Field], limits: &Limits) -> Result<Vec<u8>> {
        self.type_header(ROOT);
        self.fields(fields, Walk::new(limits))?;
        self.out.push(END);
        Ok(self.out)
    }

    /// The byte with `short` in its high nibble if that fits, and otherwise `long` after it.
    fn header(&mut self, short: u64, long: u64, code: u8) {
        if (1..=15).contains(&short) {
            self.out.push((short as u8) << 4 | code);
        } else {
            self.out.push(code);
            write_unsigned(&mut self.out, long);
        }
    }

    fn type_header(&mut self, id: u64) {
        self.header(id, id, SUBTYPE);
    }

    fn nested_headers(&mut self, sections: &[Section]) -> Result<()> {
        let reason = "in the nested layout each section has a type, and the last has type 0";
        if sections.last().and_then(|root| root.type_id) != Some(ROOT) {
            return Err(refusal(reason));
        }
        for section in sections.iter().rev() {
            self.type_header(section.type_id.ok_or_else(|| refusal(reason))?);
        }
        Ok(())
    }

    fn sections(&mut self, sections: &[Section], walk: Walk<'_>) -> Result<()> {
        let walk = walk.deeper()?;
        let is_nested = self.layout == Layout::Nested;
        if is_nested {
            self.nested_headers(sections)?;
        }
        for (index, section) in sections.iter().enumerate() {
            match section.type_id {
                Some(id) if !is_nested => self.type_header(id),
                None if index > 0 => return Err(refusal("only the first section may lack a type")),
                _ => {}
            }
            self.fields(&section.fields, walk)?;
            if is_nested {
                self.out.push(END);
            }
        }
        Ok(())
    }

    fn fields(&mut self, fields: &[Field], walk: Walk<'_>) -> Result<()> {
        let mut previous = 0;
        for field in fields {
            self.field_header(field, previous)
                .and_then(|()| self.data(&field.value, walk))
                .map_err(|error| in_field(error, field.id))?;
            previous = field.id;
        }
        Ok(())
    }

    fn field_header(&mut self, field: &Field, previous: u64) -> Result<()> {
        if field.id <= previous {
            return Err(refusal("field ids must be positive and ascend"));
        }
        let code = match &field.value {
            Data::Ref(_) => return Err(refusal("in a field, a reference is an integer")),
            Data::Struct(inner) if inner.shared.is_some() => SHARED_STRUCT,
            other => other.wire() as u8,
        };
        self.header(field.id - previous, field.id, code);
        Ok(())
    }

    fn data(&mut self, data: &Data, walk: Walk<'_>) -> Result<()> {
        match data {
            Data::Struct(inner) => self.structure(inner, walk),
            Data::PackedList(wire, _) if self.layout != Layout::Flat || !wire.is_fixed_width() => {
                Err(refusal("a packed list needs the flat layout, and elements of a fixed width"))
            }
            Data::List(wire, items) | Data::PackedList(wire, items) => self.list(*wire, items, walk),
            Data::Map(keys, values, entries) => self.map(*keys, *values, entries, walk),
            _ => self.scalar(data),
        }
    }

    fn scalar(&mut self, data: &Data) -> Result<()> {
        let out = &mut self.out;
        match *data {
            Data::Varint(value) => write_signed(out, value),
            Data::Fixed16(value) => out.extend(value.to_be_bytes()),
            Data::Fixed32(value) => out.extend(value.to_be_bytes()),
            Data::Fixed64(value) => out.extend(value.to_be_bytes()),
            Data::Float(value) => out.extend(value.to_be_bytes()),
            Data::Double(value) => out.extend(value.to_be_bytes()),
            Data::Bytes(ref bytes) => write_prefixed(out, bytes),
            Data::Ref(id) if (1..=self.last_id).contains(&id) => {
                out.push(SHARED_REF);
                write_signed(out, id.cast_signed());
            }
            Data::Ref(_) => return Err(dangling()),
            _ => {}
        }
        Ok(())
    }

    fn structure(&mut self, inner: &Struct, walk: Walk<'_>) -> Result<()> {
        let is_nested = self.layout == Layout::Nested;
        if is_nested || inner.shared.is_some() {
            self.last_id = self.last_id.saturating_add(1);
        }
        if is_nested && inner.shared.is_some() {
            return Err(refusal("only the flat layout marks shared structs"));
        }
        if inner.shared.is_some_and(|id| id != self.last_id) {
            return Err(refusal("the shared id is not the one that counting gives, so references would be redirected"));
        }
        self.sections(&inner.sections, walk)?;
        if !is_nested {
            self.out.push(END);
        }
        Ok(())
    }

    fn collection_head(&mut self, wires: &[Wire], count: usize) -> Result<()> {
        if !wires.iter().all(|wire| wire.is_element()) {
            return Err(refusal("no element has this wire type"));
        }
        let codes = wires.iter().fold(0, |codes, &wire| codes << 4 | wire as u8);
        self.out.push(codes);
        write_unsigned(&mut self.out, count as u64);
        Ok(())
    }

    fn list(&mut self, wire: Wire, items: &[Data], walk: Walk<'_>) -> Result<()> {
        let walk = walk.deeper()?;
        self.collection_head(&[wire], items.len())?;
        for (index, item) in items.iter().enumerate() {
            self.element(wire, item, index, walk)?;
        }
        Ok(())
    }

    fn map(&mut self, keys: Wire, values: Wire, entries: &[(Data, Data)], walk: Walk<'_>) -> Result<()> {
        let walk = walk.deeper()?;
        self.collection_head(&[keys, values], entries.len())?;
        for (index, (key, value)) in entries.iter().enumerate() {
            self.element(keys, key, index, walk)?;
            self.element(values, value, index, walk)?;
        }
        Ok(())
    }

    fn element(&mut self, wire: Wire, item: &Data, index: usize, walk: Walk<'_>) -> Result<()> {
        match item {
            Data::Zero | Data::One if wire == Wire::One => {
                self.out.push(u8::from(matches!(item, Data::One)));
            }
            _ if item.wire() != wire => {
                return Err(refusal("the element is not of the declared type").in_item(index));
            }
            Data::Struct(inner) if inner.shared.is_some() => self.out.push(SHARED_DEF),
            _ => {}
        }
        self.data(item, walk).map_err(|error| error.in_item(index))
    }
}
