//! Reading the binary form of a schema.

use alloc::format;
use alloc::vec::Vec;

use once_cell::race::OnceBox;
use uuid::Uuid;

use crate::Schema;
use crate::options::DEFAULT_OPTIONS;
use crate::schema::binary::{code, memory};
use crate::schema::model::{
    CaseNode, Choice, FieldNode, IntType, Kind, Layout, Name, Names, Node, NodeId, Object, Type,
};
use crate::schema::validate::invalid;
use crate::wire::{Context, Place, Reader, varint};
use crate::{Error, ErrorKind, Options, Result};

impl Schema {
    /// Reads the binary form, which must take up all of `bytes`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::from_bytes_with(bytes, &DEFAULT_OPTIONS)
    }

    /// Like [`from_bytes`](Self::from_bytes), under the limits in `options`.
    pub fn from_bytes_with(bytes: &[u8], options: &Options) -> Result<Self> {
        Context::new(bytes, options).read_all(parse)
    }

    /// Reads the schema of a variant, or a schema value, where a fingerprint may stand for one.
    pub(crate) fn read(reader: &mut Reader<'_, '_>) -> Result<Self> {
        let offset = reader.offset();
        let first = reader.peek()?;
        if first == code::REGISTERED {
            reader.byte()?;
            let fingerprint = Uuid::from_bytes(reader.array()?);
            let known = reader.context().options.registry().and_then(|registry| registry.schema(&fingerprint));
            return known.cloned().ok_or_else(|| {
                Error::new(ErrorKind::UnknownSchema, format!("schema {fingerprint} is not in the registry")).at(offset)
            });
        }
        match Self::of_type_byte(first) {
            Some(schema) => reader.byte().map(|_| schema.clone()),
            None => parse(reader),
        }
    }

    /// The schema that is this one byte. Variants use these for nearly every value, so each is
    /// built once.
    pub(crate) fn of_type_byte(byte: u8) -> Option<&'static Self> {
        static BUILT: [OnceBox<Schema>; 256] = [const { OnceBox::new() }; 256];
        let kind = leaf(byte & !code::NULLABLE)?;
        let root = Type { node: 0, nullable: byte & code::NULLABLE != 0 };
        BUILT[usize::from(byte)]
            .get_or_try_init(|| Self::from_nodes(alloc::vec![kind.into()], root).map(Into::into))
            .ok()
    }
}

fn leaf(code: u8) -> Option<Kind> {
    Some(match code {
        0..=code::LAST_FIXED_INT => Kind::Int(IntType::new(code & 1 != 0, Some(8 << (code >> 1)))),
        code::UVAR | code::SVAR => Kind::Int(IntType::new(code == code::SVAR, None)),
        code::F32 => Kind::Float { bits: 32 },
        code::F64 => Kind::Float { bits: 64 },
        code::COMPLEX_F32 => Kind::Complex { bits: 64 },
        code::COMPLEX_F64 => Kind::Complex { bits: 128 },
        code::BOOL => Kind::Bool,
        code::STRING => Kind::String { length: None },
        code::VARIANT => Kind::Variant,
        code::SCHEMA => Kind::Schema,
        _ => return None,
    })
}

fn parse(reader: &mut Reader<'_, '_>) -> Result<Schema> {
    let offset = reader.offset();
    reader.context().allocate(1, memory::SCHEMA)?;
    let mut parser = Parser { reader, nodes: Vec::new(), definitions: Vec::new(), depth: 0 };
    let root = parser.any()?;
    Schema::from_nodes(parser.nodes, root).map_err(|error| error.at(offset))
}

struct Parser<'a, 'r, 'de> {
    reader: &'a mut Reader<'r, 'de>,
    nodes: Vec<Node>,
    definitions: Vec<NodeId>,
    depth: usize,
}

impl Parser<'_, '_, '_> {
    fn any(&mut self) -> Result<Type> {
        let offset = self.reader.offset();
        let byte = self.reader.byte()?;
        let nullable = byte & code::NULLABLE != 0;
        let mut code = byte & !code::NULLABLE;
        if code == code::REFERENCE {
            return Ok(Type { node: self.reference().map_err(|error| error.at(offset))?, nullable });
        }
        let node = self.add_node(code == code::DEFINITION)?;
        if code == code::DEFINITION {
            code = self.reader.byte()?;
            if matches!(code, code::DEFINITION | code::REFERENCE | code::NULLABLE..) {
                return Err(invalid("a definition holds a definition, a reference or a nullable type").at(offset));
            }
        }
        self.nodes[node].kind = self.kind(code).map_err(|error| error.at(offset))?;
        Ok(Type { node, nullable })
    }

    fn reference(&mut self) -> Result<NodeId> {
        let number = self.reader.count(Place::Plain)?;
        self.definitions.get(number).copied().ok_or_else(|| invalid("a reference has no definition"))
    }

    fn add_node(&mut self, defined: bool) -> Result<NodeId> {
        self.reader.context().allocate(1, memory::NODE)?;
        let node = self.nodes.len();
        self.nodes.push(Node { kind: Kind::Bool, label: defined.then(Name::default), doc: None });
        self.definitions.extend(defined.then_some(node));
        Ok(node)
    }

    fn kind(&mut self, code: u8) -> Result<Kind> {
        match code {
            code::FIXED_STRING => {
                return Ok(Kind::String { length: Some(self.length()?) });
            }
            code::ENUM => return self.members(),
            _ => {}
        }
        if let Some(kind) = leaf(code) {
            return Ok(kind);
        }
        self.depth += 1;
        self.reader.context().limits().check_depth(self.depth)?;
        let kind = match code {
            code::ARRAY..=code::COLUMN_ARRAY => self.array(code),
            code::MAP | code::BLOCK_MAP => self.map(code == code::BLOCK_MAP),
            code::OBJECT => self.object(),
            code::UNION => self.union(),
            code::CUSTOM => self.custom(),
            _ => Err(unknown_code(code)),
        };
        self.depth -= 1;
        kind
    }

    fn array(&mut self, code: u8) -> Result<Kind> {
        let layout = match code {
            code::FIXED_ARRAY => Layout::Fixed(self.length()?),
            code::BLOCK_ARRAY => Layout::Blocks,
            code::COLUMN_ARRAY => Layout::Columns,
            _ => Layout::Counted,
        };
        Ok(Kind::Array { element: self.any()?, layout })
    }

    fn map(&mut self, blocks: bool) -> Result<Kind> {
        Ok(Kind::Map { key: self.any()?, value: self.any()?, blocks })
    }

    fn custom(&mut self) -> Result<Kind> {
        let uuid = Uuid::from_bytes(self.reader.array()?);
        match self.any()? {
            Type { node, nullable: false } => Ok(Kind::Custom { uuid, inner: node }),
            _ => Err(invalid("a custom type holds a nullable type")),
        }
    }

    fn object(&mut self) -> Result<Kind> {
        let mut fields = Vec::new();
        for _ in 0..self.list_len(memory::FIELD)? {
            let (names, ty) = self.named_type()?;
            fields.push(FieldNode::new(names, ty));
        }
        Ok(Kind::Object(Object::new(fields)))
    }

    fn union(&mut self) -> Result<Kind> {
        let mut cases = Vec::new();
        for position in 0..self.list_len(memory::CASE)? {
            let (names, ty) = self.named_type()?;
            cases.push(CaseNode { names, number: position as i128, ty: Some(ty), doc: None });
        }
        Ok(Kind::Union(Choice { cases, ..Choice::default() }))
    }

    fn members(&mut self) -> Result<Kind> {
        let mut cases = Vec::new();
        for _ in 0..self.list_len(memory::CASE)? {
            let number = varint::unzigzag(self.reader.uvar()?);
            cases.push(CaseNode { names: self.names()?, number, ty: None, doc: None });
        }
        Ok(Kind::Enum(Choice { cases, ..Choice::default() }))
    }

    fn named_type(&mut self) -> Result<(Names, Type)> {
        let names = self.names()?;
        let ty = self.any().map_err(|error| error.in_field(&names.name))?;
        Ok((names, ty))
    }

    fn names(&mut self) -> Result<Names> {
        let count = self.list_len(memory::NAME)?;
        if count == 0 {
            return Err(invalid("a field or case has no name"));
        }
        let mut name = || {
            let len = self.reader.count(Place::Plain)?;
            self.reader.text(len).map(Name::from)
        };
        Ok(Names { name: name()?, aliases: (1..count).map(|_| name()).collect::<Result<_>>()? })
    }

    /// Reads the length of a list whose items each take `size` bytes of memory.
    fn list_len(&mut self, size: usize) -> Result<usize> {
        let len = self.reader.count(Place::Plain)?;
        if len > self.reader.remaining() {
            return Err(self.reader.unexpected_end());
        }
        self.reader.context().allocate(len, size).map(|()| len)
    }

    fn length(&mut self) -> Result<usize> {
        usize::try_from(self.reader.uvar()?).map_err(|_| invalid("a fixed length is too large for this machine"))
    }
}

#[cold]
fn unknown_code(code: u8) -> Error {
    match code {
        code::REGISTERED => invalid("a fingerprint may only be the whole schema of a variant or schema value"),
        _ => invalid(format!("unknown type code {code:02x}")),
    }
}
