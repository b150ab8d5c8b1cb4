//! From bytes to a [`Struct`].

use schemer_core::__internal::{Budget, Walk};
use schemer_core::{Error, Limits, Result};

use super::model::{
    Data, END, Field, Layout, ROOT, SHARED_DEF, SHARED_REF, SHARED_STRUCT, SUBTYPE, Section, Struct, Wire, in_field,
};
use crate::leb128::{Cursor, malformed};

pub(super) struct MessageReader<'a> {
    input: Cursor<'a>,
    layout: Layout,
    budget: Budget<'a>,
    /// The highest shared id so far. The nested layout marks none, so there every struct counts.
    last_id: u64,
    /// Where the first byte string that stops inside a UTF-8 character starts.
    cut_text: Option<usize>,
}

impl<'a> MessageReader<'a> {
    pub(super) fn new(bytes: &'a [u8], layout: Layout, limits: &'a Limits, last_id: u64) -> Self {
        Self { input: Cursor::new(bytes), layout, budget: Budget::new(limits, bytes.len()), last_id, cut_text: None }
    }

    pub(super) fn message(mut self) -> Result<Struct> {
        let sections = self.sections(Walk::new(self.budget.limits()), true);
        sections
            .and_then(|sections| self.input.finish().map(|()| Struct::new(sections)))
            .map_err(|error| self.explain(error))
    }

    #[cold]
    fn explain(&self, error: Error) -> Error {
        let error = error.at(self.input.position() as u64);
        let Some(start) = self.cut_text.filter(|_| self.layout == Layout::Flat) else {
            return error;
        };
        let message = format!(
            "{} (the string at byte {start} stops inside a character: Coda's Python library writes \
             too short a length for text that is not ASCII)",
            error.message()
        );
        error.with_message(message)
    }

    fn peek(&self) -> Option<u8> {
        self.input.rest().first().copied()
    }

    /// The error for the byte that was just read.
    #[cold]
    fn bad_byte(&self, reason: &str) -> Error {
        malformed(reason, self.input.position() - 1)
    }

    fn sections(&mut self, walk: Walk<'_>, is_top: bool) -> Result<Vec<Section>> {
        let walk = walk.deeper()?;
        if self.layout == Layout::Nested {
            let mut sections = self.headers()?;
            for section in &mut sections {
                section.fields = self.fields(walk)?;
                self.end()?;
            }
            return Ok(sections);
        }
        let mut sections = Vec::new();
        while self.peek().is_some_and(|byte| byte != END) {
            let type_id = self.type_header()?;
            sections.push(Section::new(type_id, self.fields(walk)?));
        }
        if !is_top || self.peek().is_some() {
            self.end()?;
        }
        Ok(sections)
    }

    fn end(&mut self) -> Result<()> {
        match self.input.byte()? {
            END => Ok(()),
            _ => Err(self.bad_byte("a type header comes after a field or a section")),
        }
    }

    /// The sections that a nested record opens, still empty.
    fn headers(&mut self) -> Result<Vec<Section>> {
        let start = self.input.position();
        let mut sections = Vec::new();
        if self.peek().is_none() {
            return Err(self.input.unexpected_end());
        }
        while let Some(type_id) = self.type_header()? {
            sections.push(Section::new(Some(type_id), Vec::new()));
        }
        sections.reverse();
        if sections.last().and_then(|root| root.type_id) != Some(ROOT) {
            let reason = "a struct of the nested layout must open with the root type's header";
            return Err(malformed(reason, start));
        }
        Ok(sections)
    }

    fn type_header(&mut self) -> Result<Option<u64>> {
        self.budget.allocate(1, size_of::<Section>())?;
        if self.peek().is_none_or(|byte| byte & 15 != SUBTYPE) {
            return Ok(None);
        }
        match self.input.byte()? >> 4 {
            0 => self.input.unsigned().map(Some),
            short => Ok(Some(short.into())),
        }
    }

    fn fields(&mut self, walk: Walk<'_>) -> Result<Vec<Field>> {
        let mut fields = Vec::new();
        let mut previous = 0;
        while let Some((id, code)) = self.field_header(previous)? {
            let value = match Wire::from_code(code) {
                Some(Wire::Struct) => self.structure(false, walk),
                Some(wire) => self.data(wire, walk),
                None => self.structure(true, walk),
            };
            fields.push(Field::new(id, value.map_err(|error| in_field(error, id))?));
            previous = id;
        }
        Ok(fields)
    }

    /// A field's id and wire type, or nothing where the section stops.
    fn field_header(&mut self, previous: u64) -> Result<Option<(u64, u8)>> {
        if self.peek().is_none_or(|byte| byte == END || byte & 15 == SUBTYPE) {
            return Ok(None);
        }
        let start = self.input.position();
        let header = self.input.byte()?;
        let code = header & 15;
        if code == END {
            return Err(self.bad_byte("a field has the wire type 0"));
        }
        if self.layout == Layout::Nested && (code == SHARED_STRUCT || code == Wire::PackedList as u8) {
            return Err(self.bad_byte("only the flat layout has this wire type"));
        }
        let id = match header >> 4 {
            0 => self.input.unsigned()?,
            delta => previous.wrapping_add(delta.into()),
        };
        if id <= previous {
            return Err(malformed("field ids must be positive and ascend", start));
        }
        self.budget.allocate(1, size_of::<Field>())?;
        Ok(Some((id, code)))
    }

    fn structure(&mut self, is_shared: bool, walk: Walk<'_>) -> Result<Data> {
        if is_shared || self.layout == Layout::Nested {
            self.last_id = self.last_id.saturating_add(1);
        }
        let shared = is_shared.then_some(self.last_id);
        self.sections(walk, false).map(|sections| Data::Struct(Struct { shared, sections }))
    }

    fn data(&mut self, wire: Wire, walk: Walk<'_>) -> Result<Data> {
        match wire {
            Wire::List | Wire::PackedList => self.list(wire, walk),
            Wire::Map => self.map(walk),
            _ => self.scalar(wire),
        }
    }

    fn scalar(&mut self, wire: Wire) -> Result<Data> {
        Ok(match wire {
            Wire::Zero => Data::Zero,
            Wire::One => Data::One,
            Wire::Varint => Data::Varint(self.input.signed()?),
            Wire::Fixed16 => Data::Fixed16(i16::from_be_bytes(self.input.array()?)),
            Wire::Fixed32 => Data::Fixed32(i32::from_be_bytes(self.input.array()?)),
            Wire::Fixed64 => Data::Fixed64(i64::from_be_bytes(self.input.array()?)),
            Wire::Float => Data::Float(f32::from_be_bytes(self.input.array()?)),
            Wire::Double => Data::Double(f64::from_be_bytes(self.input.array()?)),
            _ => Data::Bytes(self.bytes()?),
        })
    }

    fn bytes(&mut self) -> Result<Vec<u8>> {
        let start = self.input.position();
        let length = self.count(1)?;
        let bytes = self.input.take(length)?;
        if self.cut_text.is_none()
            && bytes.last().is_some_and(|last| !last.is_ascii())
            && str::from_utf8(bytes).is_err_and(|fault| fault.error_len().is_none())
        {
            self.cut_text = Some(start);
        }
        Ok(bytes.to_vec())
    }

    /// How many things follow, each of which will take `size` bytes of memory.
    fn count(&mut self, size: usize) -> Result<usize> {
        let count = self.input.length()?;
        self.budget.allocate(count, size)?;
        Ok(count)
    }

    fn element_type(&self, code: u8) -> Result<Wire> {
        Wire::from_code(code)
            .filter(|wire| wire.is_element())
            .ok_or_else(|| self.bad_byte("no element has this wire type"))
    }

    fn list_head(&mut self, wire: Wire) -> Result<(Wire, usize)> {
        let code = self.input.byte()?;
        let element = self.element_type(code)?;
        if wire == Wire::PackedList && !element.is_fixed_width() {
            return Err(self.bad_byte("a packed list must declare elements of a fixed width"));
        }
        Ok((element, self.count(size_of::<Data>())?))
    }

    fn list(&mut self, wire: Wire, walk: Walk<'_>) -> Result<Data> {
        let walk = walk.deeper()?;
        let (element, count) = self.list_head(wire)?;
        let mut items = Vec::with_capacity(count);
        for index in 0..count {
            items.push(self.element(element, index, walk)?);
        }
        Ok(match wire {
            Wire::List => Data::List(element, items),
            _ => Data::PackedList(element, items),
        })
    }

    fn map_head(&mut self) -> Result<(Wire, Wire, usize)> {
        let codes = self.input.byte()?;
        let key = self.element_type(codes >> 4)?;
        let value = self.element_type(codes & 15)?;
        Ok((key, value, self.count(size_of::<(Data, Data)>())?))
    }

    fn map(&mut self, walk: Walk<'_>) -> Result<Data> {
        let walk = walk.deeper()?;
        let (keys, values, count) = self.map_head()?;
        let mut entries = Vec::with_capacity(count);
        for index in 0..count {
            let key = self.element(keys, index, walk)?;
            entries.push((key, self.element(values, index, walk)?));
        }
        Ok(Data::Map(keys, values, entries))
    }

    fn element(&mut self, wire: Wire, index: usize, walk: Walk<'_>) -> Result<Data> {
        let element = match (wire, self.peek()) {
            (Wire::One, _) => self.boolean(),
            (Wire::Struct, Some(SHARED_REF)) => self.reference(),
            (Wire::Struct, Some(SHARED_DEF)) if self.layout == Layout::Flat => {
                self.input.byte()?;
                self.structure(true, walk)
            }
            (Wire::Struct, _) => self.structure(false, walk),
            _ => self.data(wire, walk),
        };
        element.map_err(|error| error.in_item(index))
    }

    fn boolean(&mut self) -> Result<Data> {
        match self.input.byte()? {
            0 => Ok(Data::Zero),
            1 => Ok(Data::One),
            _ => Err(self.bad_byte("a boolean is neither 0 nor 1")),
        }
    }

    fn reference(&mut self) -> Result<Data> {
        let start = self.input.position();
        self.input.byte()?;
        match u64::try_from(self.input.signed()?) {
            Ok(id) if (1..=self.last_id).contains(&id) => Ok(Data::Ref(id)),
            _ => Err(super::numbering::dangling().at(start as u64)),
        }
    }
}
