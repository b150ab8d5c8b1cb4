//! From a value, in the form that decoding gives, to the Go library's bytes.

use std::net::IpAddr;
use std::sync::Arc;

use schemer_core::__internal::{Budget, FieldNode, Graph, IntType, Kind, Layout, NodeId, StackFloor, Type};
use schemer_core::{Error, ErrorKind, Int, Limits, Result, Value};
use schemer_hooks::__internal::{Dynamic, Instant};

use super::Schema;
use super::custom::GoCustom;
use super::lower::lacks;
use super::read::repeated_key;
use crate::leb128::{write_prefixed, write_signed, write_unsigned, zigzag};

pub(super) fn write_value(value: &Value, schema: &Schema, limits: &Limits) -> Result<Vec<u8>> {
    let mut writer = GoWriter {
        out: Vec::new(),
        graph: schema.0.graph(),
        budget: Budget::new(limits, 0),
        floor: StackFloor::new(limits),
    };
    writer.value(schema.0.root(), value, 0)?;
    Ok(writer.out)
}

fn out_of_range(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::OutOfRange, message.into())
}

struct GoWriter<'a> {
    out: Vec<u8>,
    graph: &'a Graph,
    budget: Budget<'a>,
    floor: StackFloor,
}

impl GoWriter<'_> {
    fn value(&mut self, ty: Type, value: &Value, depth: usize) -> Result<()> {
        if self.graph.shape(ty).min_len == 0 {
            self.budget.count_empty(1, self.out.len() as u64)?;
        }
        if ty.nullable {
            self.out.push(value.is_null().into());
        }
        match (self.graph.kind(ty.node), value.untyped()) {
            (_, Value::Null) if ty.nullable => Ok(()),
            (Kind::Array { element, layout }, Value::Array(items)) => self.array(*element, *layout, items, depth + 1),
            (Kind::Map { key, value, .. }, Value::Map(entries)) => self.map(*key, *value, entries, depth + 1),
            (Kind::Object(object), Value::Object(values)) if values.len() == object.fields.len() => {
                self.object(&object.fields, values, depth + 1)
            }
            (_, value) => self.leaf(ty.node, value),
        }
    }

    /// Starts a container of `count` items.
    fn open(&mut self, layout: Layout, count: usize, depth: usize) -> Result<()> {
        self.budget.limits().check_depth(depth)?;
        self.floor.check(self.budget.limits())?;
        match layout {
            Layout::Fixed(length) if length == count => {}
            Layout::Fixed(length) => {
                return Err(out_of_range(format!("the array must have {length} elements")));
            }
            _ => write_unsigned(&mut self.out, count as u64),
        }
        Ok(())
    }

    fn array(&mut self, element: Type, layout: Layout, items: &[Value], depth: usize) -> Result<()> {
        self.open(layout, items.len(), depth)?;
        for (index, item) in items.iter().enumerate() {
            self.value(element, item, depth).map_err(|error| error.in_item(index))?;
        }
        Ok(())
    }

    fn map(&mut self, key: Type, value: Type, entries: &[(Value, Value)], depth: usize) -> Result<()> {
        self.open(Layout::Counted, entries.len(), depth)?;
        if let Some(index) = repeated_key(entries) {
            return Err(Error::from(ErrorKind::DuplicateKey).in_item(index));
        }
        for (index, (entry_key, entry_value)) in entries.iter().enumerate() {
            self.value(key, entry_key, depth).map_err(|error| error.in_item(index))?;
            self.value(value, entry_value, depth).map_err(|error| error.in_item(index))?;
        }
        Ok(())
    }

    fn object(&mut self, fields: &[FieldNode], values: &[(Arc<str>, Value)], depth: usize) -> Result<()> {
        self.open(Layout::Fixed(fields.len()), values.len(), depth)?;
        for (field, (_, value)) in fields.iter().zip(values) {
            self.value(field.ty, value, depth).map_err(|error| error.in_field(&field.names.name))?;
        }
        Ok(())
    }

    fn leaf(&mut self, node: NodeId, value: &Value) -> Result<()> {
        let out = &mut self.out;
        match (self.graph.kind(node), value) {
            (Kind::Int(ty), Value::Int(int)) => write_int(out, ty, int)?,
            (Kind::Float { bits: 32 }, Value::F32(float)) => out.extend(float.to_le_bytes()),
            (Kind::Float { bits: 64 }, Value::F64(float)) => out.extend(float.to_le_bytes()),
            (Kind::Complex { bits: 64 }, Value::ComplexF32(z)) => {
                out.extend([z.re, z.im].map(f32::to_le_bytes).as_flattened())
            }
            (Kind::Complex { bits: 128 }, Value::ComplexF64(z)) => {
                out.extend([z.re, z.im].map(f64::to_le_bytes).as_flattened())
            }
            (Kind::Bool, Value::Bool(value)) => out.push((*value).into()),
            (Kind::String { length: None }, Value::String(text)) => write_prefixed(out, text.as_bytes()),
            (Kind::String { length: Some(length) }, Value::String(text)) => self.fixed_string(text, *length)?,
            (Kind::Array { element, layout }, Value::Bytes(bytes)) if self.graph.is_byte(*element) => {
                self.open(*layout, bytes.len(), 0)?;
                self.out.extend(bytes);
            }
            (Kind::Enum(choice), Value::Enum(name)) => {
                let position = self.graph.position(node, name).ok_or(ErrorKind::UnknownCase)?;
                write_unsigned(out, choice.cases[position].number as u64);
            }
            (Kind::Custom { uuid, .. }, _) => write_custom(out, GoCustom::of(uuid), value)?,
            (kind, _) => {
                let message = format!("expected {}, found {}", kind.noun(), value.noun());
                return Err(Error::new(ErrorKind::Incompatible, message));
            }
        }
        Ok(())
    }

    fn fixed_string(&mut self, text: &str, length: usize) -> Result<()> {
        if text.len() > length {
            return Err(out_of_range(format!("the string is longer than its {length} bytes")));
        } else if text.ends_with(' ') {
            return Err(out_of_range("a fixed string cannot end in a space, which reading strips"));
        }
        // Only padding can make the output much larger than the value.
        let padding = length - text.len();
        self.budget.allocate(padding, 1)?;
        self.out.extend(text.as_bytes());
        self.out.resize(self.out.len() + padding, b' ');
        Ok(())
    }
}

fn write_int(out: &mut Vec<u8>, ty: &IntType, int: &Int) -> Result<()> {
    let bits = ty.bits.unwrap_or(64);
    if !int.fits(ty.signed, bits) {
        return Err(out_of_range(format!("the integer does not fit {bits} bits")));
    }
    let stored = if ty.signed { zigzag(int.try_into()?) } else { int.try_into()? };
    match ty.bits {
        Some(bits) => out.extend(&stored.to_le_bytes()[..usize::from(bits / 8)]),
        None => write_unsigned(out, stored),
    }
    Ok(())
}

fn write_custom(out: &mut Vec<u8>, custom: GoCustom, value: &Value) -> Result<()> {
    match custom {
        GoCustom::Date => write_signed(out, Instant::from_value(value)?.to_millis()?),
        GoCustom::Ipv4 => match IpAddr::from_value(value)? {
            IpAddr::V4(address) => {
                for octet in address.octets() {
                    write_unsigned(out, octet.into());
                }
            }
            IpAddr::V6(_) => return Err(lacks("an IPv6 address")),
        },
    }
    Ok(())
}
