//! The Go library's binary schemas.

use schemer_core::__internal::{
    Budget, CaseNode, Choice, FieldNode, IntType, Kind, Layout, Name, Names, Node, Object, StackFloor, Type,
};
use schemer_core::{Error, ErrorKind, Limits, Result, Schema};

use super::custom::Custom;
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

/// What is yet to be written, last first.
enum Pending<'a> {
    Type(Type),
    Names(&'a Names),
}

pub(super) fn write(schema: &Schema) -> Vec<u8> {
    let (mut out, mut pending) = (Vec::new(), vec![Pending::Type(schema.root())]);
    while let Some(next) = pending.pop() {
        let ty = match next {
            Pending::Type(ty) => ty,
            Pending::Names(names) => {
                write_signed(&mut out, names.iter().count() as i64);
                names.iter().for_each(|name| write_prefixed(&mut out, name.as_bytes()));
                continue;
            }
        };
        let kind = schema.graph().kind(ty.node);
        out.push(type_byte(kind) | if ty.nullable { NULLABLE } else { 0 });
        if let Kind::String { length: Some(length) } | Kind::Array { layout: Layout::Fixed(length), .. } = kind {
            write_signed(&mut out, *length as i64);
        }
        match kind {
            Kind::Array { element, .. } => pending.push(Pending::Type(*element)),
            Kind::Map { key, value, .. } => pending.extend([*value, *key].map(Pending::Type)),
            Kind::Object(object) => {
                write_signed(&mut out, object.fields.len() as i64);
                for field in object.fields.iter().rev() {
                    pending.extend([Pending::Type(field.ty), Pending::Names(&field.names)]);
                }
            }
            Kind::Enum(choice) => {
                write_unsigned(&mut out, choice.cases.len() as u64);
                for case in &choice.cases {
                    write_unsigned(&mut out, case.number as u64);
                    write_prefixed(&mut out, case.names.name.as_bytes());
                }
            }
            _ => {}
        }
    }
    out
}

fn type_byte(kind: &Kind) -> u8 {
    match *kind {
        Kind::Int(IntType { signed, bits, .. }) => {
            bits.map_or(UINT, |bits| 2 * (bits / 8).ilog2() as u8) | u8::from(signed)
        }
        Kind::Float { bits: 32 } => F32,
        Kind::Float { .. } => F64,
        Kind::Complex { bits: 64 } => COMPLEX_F32,
        Kind::Complex { .. } => COMPLEX_F64,
        Kind::Bool => BOOL,
        Kind::Enum(_) => ENUM,
        Kind::String { length: None } => STRING,
        Kind::String { .. } => FIXED_STRING,
        Kind::Array { layout: Layout::Fixed(_), .. } => FIXED_ARRAY,
        Kind::Array { .. } => ARRAY,
        Kind::Map { .. } => MAP,
        Kind::Object(_) => OBJECT,
        _ => Custom::of(kind) as u8,
    }
}

pub(super) fn read(bytes: &[u8], limits: &Limits) -> Result<Schema> {
    let mut reader = Reader {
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

struct Reader<'a> {
    cursor: Cursor<'a>,
    nodes: Vec<Node>,
    budget: Budget<'a>,
    floor: StackFloor,
}

impl Reader<'_> {
    fn ty(&mut self, depth: usize) -> Result<Type> {
        self.floor.check(self.budget.limits())?;
        self.budget.allocate(1, NODE_COST)?;
        let byte = self.cursor.byte()?;
        let (code, nullable) = (byte & !NULLABLE, byte & NULLABLE != 0);
        if let Some(custom) = Custom::ALL.into_iter().find(|&custom| custom as u8 == code) {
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

    fn name(&mut self) -> Result<Name> {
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
        let (start, mut choice) = (self.cursor.position(), Choice::default());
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
