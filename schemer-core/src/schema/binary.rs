//! Writing the binary form of a schema.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use super::model::{Graph, Kind, Layout, Names, Type};
use crate::primitives::varint;

/// The low six bits of a type byte.
pub(crate) mod code {
    pub const LAST_FIXED_INT: u8 = 0x0f;
    pub const UVAR: u8 = 0x10;
    pub const SVAR: u8 = 0x11;
    pub const F32: u8 = 0x14;
    pub const F64: u8 = 0x15;
    pub const COMPLEX_F32: u8 = 0x18;
    pub const COMPLEX_F64: u8 = 0x19;
    pub const BOOL: u8 = 0x1c;
    pub const ENUM: u8 = 0x1d;
    pub const STRING: u8 = 0x20;
    pub const FIXED_STRING: u8 = 0x21;
    pub const ARRAY: u8 = 0x24;
    pub const FIXED_ARRAY: u8 = 0x25;
    pub const BLOCK_ARRAY: u8 = 0x26;
    pub const COLUMN_ARRAY: u8 = 0x27;
    pub const MAP: u8 = 0x28;
    pub const OBJECT: u8 = 0x29;
    pub const BLOCK_MAP: u8 = 0x2a;
    pub const VARIANT: u8 = 0x2c;
    pub const SCHEMA: u8 = 0x2d;
    pub const UNION: u8 = 0x30;
    pub const DEFINITION: u8 = 0x31;
    pub const REFERENCE: u8 = 0x32;
    pub const REGISTERED: u8 = 0x3e;
    pub const CUSTOM: u8 = 0x3f;
    pub const NULLABLE: u8 = 0x80;
}

/// Roughly the memory that each part of a parsed schema takes. Readers and writers both count by it.
pub(crate) mod memory {
    use crate::schema::model::{CaseNode, FieldNode, Name, Node};

    pub const SCHEMA: usize = 512;
    pub const NODE: usize = 2 * size_of::<Node>();
    pub const FIELD: usize = size_of::<FieldNode>();
    pub const CASE: usize = size_of::<CaseNode>();
    pub const NAME: usize = 3 * size_of::<Name>();
}

/// The binary form, how deeply it nests, and what parsing it allocates.
pub(super) struct BinaryForm {
    pub bytes: Vec<u8>,
    pub depth: usize,
    pub memory: usize,
}

pub(super) fn write(graph: &Graph, root: Type) -> BinaryForm {
    let mut out = Vec::new();
    let mut deepest = 0;
    let mut memory = memory::SCHEMA;
    let mut definitions = BTreeMap::new();
    // Each type that is yet to be written: the names that go before it, itself, and its depth.
    let mut pending: Vec<(Option<&Names>, Type, usize)> = vec![(None, root, 1)];
    while let Some((names, ty, depth)) = pending.pop() {
        if let Some(names) = names {
            write_names(&mut out, names);
        }
        let node = &graph.nodes[ty.node];
        let mut nullable = if ty.nullable { code::NULLABLE } else { 0 };
        if let Some(&number) = definitions.get(&ty.node) {
            out.push(code::REFERENCE | nullable);
            write_count(&mut out, number);
            continue;
        }
        if node.label.is_some() {
            definitions.insert(ty.node, definitions.len());
            out.push(code::DEFINITION | core::mem::take(&mut nullable));
        }
        out.push(type_code(&node.kind) | nullable);
        memory += node_memory(&node.kind);
        if matches!(
            node.kind,
            Kind::Array { .. } | Kind::Map { .. } | Kind::Object(_) | Kind::Union(_) | Kind::Custom { .. }
        ) {
            deepest = deepest.max(depth);
        }
        match &node.kind {
            Kind::String { length: Some(length) } => write_count(&mut out, *length),
            Kind::Enum(choice) => {
                write_count(&mut out, choice.cases.len());
                for member in &choice.cases {
                    varint::push(&mut out, varint::zigzag(member.number));
                    write_names(&mut out, &member.names);
                }
            }
            Kind::Object(object) => {
                write_count(&mut out, object.fields.len());
                pending.extend(object.fields.iter().rev().map(|field| (Some(&field.names), field.ty, depth + 1)));
            }
            Kind::Union(choice) => {
                write_count(&mut out, choice.cases.len());
                pending.extend(
                    choice.cases.iter().rev().filter_map(|case| Some((Some(&case.names), case.ty?, depth + 1))),
                );
            }
            kind => {
                match kind {
                    Kind::Array { layout: Layout::Fixed(length), .. } => write_count(&mut out, *length),
                    Kind::Custom { uuid, .. } => out.extend_from_slice(uuid.as_bytes()),
                    _ => {}
                }
                pending.extend(kind.iter_children().rev().map(|child| (None, child, depth + 1)));
            }
        }
    }
    // The schemas of one byte are built once, and shared.
    let memory = if out.len() == 1 { 0 } else { memory };
    BinaryForm { bytes: out, depth: deepest, memory }
}

fn node_memory(kind: &Kind) -> usize {
    let names = |names: &Names| names.iter().count() * memory::NAME;
    let fields: usize = kind.fields().iter().map(|field| memory::FIELD + names(&field.names)).sum();
    let cases: usize = kind.cases().iter().map(|case| memory::CASE + names(&case.names)).sum();
    memory::NODE + fields + cases
}

fn type_code(kind: &Kind) -> u8 {
    match kind {
        Kind::Int(int) => {
            // Each fixed width, from 8 bits up, takes two codes. The low bit is the sign.
            let unsigned = int.bits.map_or(code::UVAR, |bits| (bits.ilog2() as u8 - 3) << 1);
            unsigned | u8::from(int.signed)
        }
        Kind::Float { bits: 32 } => code::F32,
        Kind::Float { .. } => code::F64,
        Kind::Complex { bits: 64 } => code::COMPLEX_F32,
        Kind::Complex { .. } => code::COMPLEX_F64,
        Kind::Bool => code::BOOL,
        Kind::String { length: None } => code::STRING,
        Kind::String { .. } => code::FIXED_STRING,
        Kind::Array { layout: Layout::Counted, .. } => code::ARRAY,
        Kind::Array { layout: Layout::Fixed(_), .. } => code::FIXED_ARRAY,
        Kind::Array { layout: Layout::Blocks, .. } => code::BLOCK_ARRAY,
        Kind::Array { layout: Layout::Columns, .. } => code::COLUMN_ARRAY,
        Kind::Map { blocks: false, .. } => code::MAP,
        Kind::Map { .. } => code::BLOCK_MAP,
        Kind::Object(_) => code::OBJECT,
        Kind::Enum(_) => code::ENUM,
        Kind::Union(_) => code::UNION,
        Kind::Variant => code::VARIANT,
        Kind::Schema => code::SCHEMA,
        Kind::Custom { .. } => code::CUSTOM,
    }
}

fn write_count(out: &mut Vec<u8>, count: usize) {
    varint::push(out, count as u128);
}

fn write_names(out: &mut Vec<u8>, names: &Names) {
    write_count(out, 1 + names.aliases.len());
    for name in names.iter() {
        write_count(out, name.len());
        out.extend_from_slice(name.as_bytes());
    }
}
