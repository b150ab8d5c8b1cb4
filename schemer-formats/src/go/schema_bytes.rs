//! The Go library's binary schemas.

use std::sync::Arc;

use schemer_core::__internal::{
    Budget, CaseNode, Choice, FieldNode, IntType, Kind, Layout, Names, Node, Object, StackFloor, Type,
};
use schemer_core::view::{ArrayLayout, FieldView, TypeKind, TypeView};
use schemer_core::{Error, ErrorKind, Limits, Result, Schema};

use super::custom::GoCustom;
use super::lower::NODE_COST;
use crate::leb128::{Cursor, write_prefixed, write_signed, write_unsigned};

const NULLABLE: u8 = 0x80;
const LAST_FIXED_INT: u8 = 0x07;
const UINT: u8 = 0x10;
const INT: u8 = 0x11;
const F32: u8 = 0x14;
const F64: u8 = 0x15;
const COMPLEX_F32: u8 = 0x18;
const COMPLEX_F64: u8 = 0x19;
const BOOL: u8 = 0x1c;
const ENUM: u8 = 0x1d;
const STRING: u8 = 0x20;
const FIXED_STRING: u8 = 0x21;
const ARRAY: u8 = 0x24;
const FIXED_ARRAY: u8 = 0x25;
const MAP: u8 = 0x28;
const OBJECT: u8 = 0x29;

/// Something that is yet to be written.
enum PendingBytes<'a> {
    Type(TypeView<'a>),
    Names(FieldView<'a>),
}

pub(super) fn write(schema: &Schema) -> Vec<u8> {
    let mut out = Vec::new();
    // A stack, so that a deep schema needs no recursion.
    let mut pending = vec![PendingBytes::Type(schema.view())];
    while let Some(next) = pending.pop() {
        match next {
            PendingBytes::Type(ty) => write_type(&mut out, ty, &mut pending),
            PendingBytes::Names(field) => {
                write_signed(&mut out, 1 + field.aliases().len() as i64);
                write_prefixed(&mut out, field.name().as_bytes());
                for alias in field.aliases() {
                    write_prefixed(&mut out, alias.as_bytes());
                }
            }
        }
    }
    out
}

/// Writes the bytes of `ty` itself, and leaves the types inside it on `pending`.
fn write_type<'a>(out: &mut Vec<u8>, ty: TypeView<'a>, pending: &mut Vec<PendingBytes<'a>>) {
    out.push(type_byte(ty) | if ty.is_nullable() { NULLABLE } else { 0 });
    match ty.kind() {
        TypeKind::String { length: Some(length), .. } => write_signed(out, length as i64),
        TypeKind::Array { element, layout, .. } => {
            if let ArrayLayout::Fixed(length) = layout {
                write_signed(out, length as i64);
            }
            pending.push(PendingBytes::Type(element));
        }
        TypeKind::Map { key, value, .. } => pending.extend([PendingBytes::Type(value), PendingBytes::Type(key)]),
        TypeKind::Object(object) => {
            write_signed(out, object.fields().len() as i64);
            for field in object.fields().rev() {
                pending.extend([PendingBytes::Type(field.ty()), PendingBytes::Names(field)]);
            }
        }
        TypeKind::Enum(choice) => {
            write_unsigned(out, choice.cases().len() as u64);
            for member in choice.cases() {
                write_unsigned(out, member.number() as u64);
                write_prefixed(out, member.name().as_bytes());
            }
        }
        _ => {}
    }
}

fn type_byte(ty: TypeView<'_>) -> u8 {
    match ty.kind() {
        TypeKind::Int(int) => {
            let unsigned = match int.fixed_bits() {
                Some(bits) => 2 * (bits / 8).ilog2() as u8,
                None => UINT,
            };
            unsigned | u8::from(int.is_signed())
        }
        TypeKind::Float { bits: 32, .. } => F32,
        TypeKind::Float { .. } => F64,
        TypeKind::Complex { bits: 64, .. } => COMPLEX_F32,
        TypeKind::Complex { .. } => COMPLEX_F64,
        TypeKind::Bool => BOOL,
        TypeKind::Enum(_) => ENUM,
        TypeKind::String { length: None, .. } => STRING,
        TypeKind::String { .. } => FIXED_STRING,
        TypeKind::Array { layout: ArrayLayout::Fixed(_), .. } => FIXED_ARRAY,
        TypeKind::Array { .. } => ARRAY,
        TypeKind::Map { .. } => MAP,
        TypeKind::Object(_) => OBJECT,
        TypeKind::Custom { uuid, .. } => GoCustom::of(&uuid) as u8,
        _ => unreachable!("a Go schema does not hold {ty}"),
    }
}

pub(super) fn read(bytes: &[u8], limits: &Limits) -> Result<Schema> {
    let mut reader = SchemaReader {
        cursor: Cursor::new(bytes),
        nodes: Vec::new(),
        budget: Budget::new(limits, bytes.len()),
        floor: StackFloor::new(limits),
    };
    let root = reader.ty(0).map_err(|error| error.at(reader.cursor.position() as u64))?;
    reader.cursor.finish()?;
    Schema::from_nodes(reader.nodes, root)
}

fn invalid(reason: &str, offset: usize) -> Error {
    Error::new(ErrorKind::InvalidSchema, format!("invalid Go schema: {reason}")).at(offset as u64)
}

struct SchemaReader<'a> {
    cursor: Cursor<'a>,
    nodes: Vec<Node>,
    budget: Budget<'a>,
    floor: StackFloor,
}

impl SchemaReader<'_> {
    fn ty(&mut self, depth: usize) -> Result<Type> {
        self.floor.check(self.budget.limits())?;
        self.budget.allocate(1, NODE_COST)?;
        let byte = self.cursor.byte()?;
        let code = byte & !NULLABLE;
        let nullable = byte & NULLABLE != 0;
        if let Some(custom) = GoCustom::ALL.into_iter().find(|&custom| custom as u8 == code) {
            return Ok(Type { node: custom.add_to(&mut self.nodes), nullable });
        }
        let kind = match code {
            ARRAY | FIXED_ARRAY => self.array(code, depth + 1),
            MAP => self.map(depth + 1),
            OBJECT => self.object(depth + 1),
            _ => self.leaf(code),
        };
        self.nodes.push(kind?.into());
        Ok(Type { node: self.nodes.len() - 1, nullable })
    }

    fn array(&mut self, code: u8, depth: usize) -> Result<Kind> {
        self.budget.limits().check_depth(depth)?;
        let layout = if code == ARRAY { Layout::Counted } else { Layout::Fixed(self.count()?) };
        let element = self.ty(depth).map_err(Error::in_any_item)?;
        Ok(Kind::Array { element, layout })
    }

    fn map(&mut self, depth: usize) -> Result<Kind> {
        self.budget.limits().check_depth(depth)?;
        let key = self.ty(depth).map_err(Error::in_any_item)?;
        let value = self.ty(depth).map_err(Error::in_any_item)?;
        Ok(Kind::Map { key, value, blocks: false })
    }

    fn object(&mut self, depth: usize) -> Result<Kind> {
        self.budget.limits().check_depth(depth)?;
        let mut object = Object::default();
        for _ in 0..self.count()? {
            let names = self.names()?;
            let ty = self.ty(depth).map_err(|error| error.in_field(&names.name))?;
            object.fields.push(FieldNode::new(names, ty));
        }
        Ok(Kind::Object(object))
    }

    fn names(&mut self) -> Result<Names> {
        let start = self.cursor.position();
        let aliases = self.count()?.checked_sub(1).ok_or_else(|| invalid("a field has no name", start))?;
        Ok(Names { name: self.name()?, aliases: (0..aliases).map(|_| self.name()).collect::<Result<_>>()? })
    }

    fn name(&mut self) -> Result<Arc<str>> {
        let name = self.cursor.prefixed_str()?;
        self.budget.allocate(1, size_of::<CaseNode>() + name.len())?;
        Ok(name.into())
    }

    fn leaf(&mut self, code: u8) -> Result<Kind> {
        let signed = code & 1 == 1;
        Ok(match code {
            0..=LAST_FIXED_INT => Kind::Int(IntType::new(signed, Some(8 << (code / 2)))),
            UINT | INT => Kind::Int(IntType::new(signed, None)),
            F32 => Kind::Float { bits: 32 },
            F64 => Kind::Float { bits: 64 },
            COMPLEX_F32 => Kind::Complex { bits: 64 },
            COMPLEX_F64 => Kind::Complex { bits: 128 },
            BOOL => Kind::Bool,
            STRING => Kind::String { length: None },
            FIXED_STRING => Kind::String { length: Some(self.count()?) },
            ENUM => Kind::Enum(self.members()?),
            _ => {
                return Err(invalid(&format!("unknown type {code:#04x}"), self.cursor.position() - 1));
            }
        })
    }

    fn members(&mut self) -> Result<Choice> {
        let start = self.cursor.position();
        let mut choice = Choice::default();
        for _ in 0..self.cursor.length()? {
            let number = self.cursor.unsigned()?.into();
            choice.cases.push(CaseNode { names: Names::new(self.name()?), number, ty: None, doc: None });
        }
        choice.cases.sort_unstable_by_key(|case| case.number);
        if !choice.cases.is_sorted_by(|a, b| a.number < b.number) {
            return Err(invalid("two members of an enum have one number", start));
        }
        Ok(choice)
    }

    fn count(&mut self) -> Result<usize> {
        let start = self.cursor.position();
        usize::try_from(self.cursor.signed()?).map_err(|_| invalid("a count is negative or too large", start))
    }
}
