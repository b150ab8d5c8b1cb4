//! From the Go library's bytes to a value, in the form that decoding gives.

use std::collections::BTreeSet;
use std::net::IpAddr;

use schemer_core::__internal::{Budget, CaseNode, FieldNode, Graph, IntType, Kind, Layout, StackFloor, Type};
use schemer_core::{Complex, Error, ErrorKind, Limits, Result, Value};
use schemer_hooks::__internal::{Dynamic, Instant};

use super::Schema;
use super::custom::GoCustom;
use crate::leb128::{Cursor, malformed, unzigzag};

pub(super) fn read_value(cursor: &mut Cursor<'_>, schema: &Schema, limits: &Limits) -> Result<Value> {
    let budget = Budget::new(limits, cursor.remaining());
    let mut reader = GoReader { cursor, graph: schema.0.graph(), budget, floor: StackFloor::new(limits) };
    let value = reader.value(schema.0.root(), 0);
    value.map_err(|error| error.at(cursor.position() as u64))
}

struct GoReader<'r, 'a> {
    cursor: &'r mut Cursor<'a>,
    graph: &'r Graph,
    budget: Budget<'r>,
    floor: StackFloor,
}

impl GoReader<'_, '_> {
    fn value(&mut self, ty: Type, depth: usize) -> Result<Value> {
        if self.graph.shape(ty).min_len == 0 {
            self.budget.count_empty(1, self.cursor.position() as u64)?;
        }
        if ty.nullable && self.flag("a null flag")? {
            return Ok(Value::Null);
        }
        match self.graph.kind(ty.node) {
            Kind::Array { element, layout } => self.array(*element, *layout, depth + 1),
            Kind::Map { key, value, .. } => self.map(*key, *value, depth + 1),
            Kind::Object(object) => self.object(&object.fields, depth + 1),
            kind => self.leaf(kind),
        }
    }

    fn enter(&self, depth: usize) -> Result<()> {
        self.budget.limits().check_depth(depth)?;
        self.floor.check(self.budget.limits())
    }

    /// The number of items that follow, each with one value of each of `types`, if there is room for them.
    fn count(&mut self, layout: Layout, types: &[Type]) -> Result<usize> {
        let count = match layout {
            Layout::Fixed(length) => length,
            _ => usize::try_from(self.cursor.unsigned()?).unwrap_or(usize::MAX),
        };
        if types.iter().all(|&ty| self.graph.shape(ty).min_len == 0) {
            self.budget.expect_empty(count, self.cursor.position() as u64)?;
        } else if count > self.cursor.remaining() {
            return Err(self.cursor.unexpected_end());
        }
        Ok(count)
    }

    fn array(&mut self, element: Type, layout: Layout, depth: usize) -> Result<Value> {
        self.enter(depth)?;
        let count = self.count(layout, &[element])?;
        if self.graph.is_byte(element) {
            self.budget.allocate(count, 1)?;
            return Ok(Value::Bytes(self.cursor.take(count)?.to_vec()));
        }
        self.budget.allocate(count, size_of::<Value>())?;
        // Not reserved: arrays inside one another could each claim the whole input.
        let mut items = Vec::new();
        for index in 0..count {
            items.push(self.value(element, depth).map_err(|error| error.in_item(index))?);
        }
        Ok(Value::Array(items))
    }

    fn map(&mut self, key: Type, value: Type, depth: usize) -> Result<Value> {
        self.enter(depth)?;
        let count = self.count(Layout::Counted, &[key, value])?;
        self.budget.allocate(count, size_of::<(Value, Value)>())?;
        let mut entries = Vec::new();
        let mut starts = Vec::new();
        for index in 0..count {
            starts.push(self.cursor.position());
            let key = self.value(key, depth).map_err(|error| error.in_item(index))?;
            entries.push((key, self.value(value, depth).map_err(|error| error.in_item(index))?));
        }
        match repeated_key(&entries) {
            Some(index) => Err(Error::from(ErrorKind::DuplicateKey).in_item(index).at(starts[index] as u64)),
            None => Ok(Value::Map(entries)),
        }
    }

    fn object(&mut self, fields: &[FieldNode], depth: usize) -> Result<Value> {
        self.enter(depth)?;
        self.budget.allocate(fields.len(), size_of::<(&str, Value)>())?;
        let mut values = Vec::with_capacity(fields.len());
        for FieldNode { names, ty, .. } in fields {
            let value = self.value(*ty, depth).map_err(|error| error.in_field(&names.name))?;
            self.budget.use_name(&names.name)?;
            values.push((names.name.clone(), value));
        }
        Ok(Value::Object(values))
    }

    fn leaf(&mut self, kind: &Kind) -> Result<Value> {
        Ok(match *kind {
            Kind::Int(IntType { signed, bits, .. }) => match self.unsigned(bits)? {
                stored if signed => unzigzag(stored).into(),
                stored => stored.into(),
            },
            Kind::Float { bits: 32 } => self.f32()?.into(),
            Kind::Float { .. } => self.f64()?.into(),
            Kind::Complex { bits: 64 } => Complex::new(self.f32()?, self.f32()?).into(),
            Kind::Complex { .. } => Complex::new(self.f64()?, self.f64()?).into(),
            Kind::Bool => self.flag("a bool")?.into(),
            Kind::String { length } => {
                let text = match length {
                    Some(length) => self.cursor.str(length)?.trim_end_matches(' '),
                    None => self.cursor.prefixed_str()?,
                };
                self.budget.allocate(text.len(), 1)?;
                text.into()
            }
            Kind::Enum(ref choice) => self.member(&choice.cases)?,
            Kind::Custom { ref uuid, .. } => self.custom(GoCustom::of(uuid))?,
            _ => unreachable!("a Go schema does not hold {}", kind.noun()),
        })
    }

    fn flag(&mut self, what: &str) -> Result<bool> {
        match self.cursor.byte()? {
            byte @ (0 | 1) => Ok(byte == 1),
            _ => Err(malformed(format!("{what} is neither 0 nor 1"), self.cursor.position() - 1)),
        }
    }

    fn unsigned(&mut self, bits: Option<u16>) -> Result<u64> {
        let Some(bits) = bits else {
            return self.cursor.unsigned();
        };
        let bytes = self.cursor.take(usize::from(bits / 8))?;
        Ok(bytes.iter().rev().fold(0, |stored, &byte| stored << 8 | u64::from(byte)))
    }

    fn f32(&mut self) -> Result<f32> {
        self.cursor.array().map(f32::from_le_bytes)
    }

    fn f64(&mut self) -> Result<f64> {
        self.cursor.array().map(f64::from_le_bytes)
    }

    fn member(&mut self, cases: &[CaseNode]) -> Result<Value> {
        let start = self.cursor.position() as u64;
        let number = i128::from(self.cursor.unsigned()?);
        match cases.binary_search_by_key(&number, |case| case.number) {
            Ok(position) => {
                let name = &cases[position].names.name;
                self.budget.use_name(name)?;
                Ok(Value::Enum(name.clone()))
            }
            Err(_) => Err(Error::new(ErrorKind::UnknownCase, "the enum has no member with this number").at(start)),
        }
    }

    fn custom(&mut self, custom: GoCustom) -> Result<Value> {
        self.budget.allocate(2, size_of::<(&str, Value)>())?;
        if custom == GoCustom::Date {
            return Instant::from_millis(self.cursor.signed()?).into_value();
        }
        let mut octets = [0; 4];
        for octet in &mut octets {
            let start = self.cursor.position();
            *octet = u8::try_from(self.cursor.unsigned()?)
                .map_err(|_| malformed("a part of an IPv4 address is over 255", start))?;
        }
        IpAddr::from(octets).into_value()
    }
}

/// The position of the first entry whose key an earlier one has.
#[allow(clippy::mutable_key_type, reason = "the caches in a schema do not affect its order")]
pub(super) fn repeated_key(entries: &[(Value, Value)]) -> Option<usize> {
    let mut seen = BTreeSet::new();
    entries.iter().position(|(key, _)| !seen.insert(key))
}
