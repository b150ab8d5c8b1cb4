//! What serde's calls need at each place in a traced type.

use alloc::vec::Vec;

use once_cell::race::OnceRef;

use crate::Schema;
use crate::schema::model::Type;
use crate::wire::{Layout, NullForm, ObjectShape, Place, Shape};

/// What a type asks serde for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Op {
    Bool,
    U8,
    U16,
    U32,
    U64,
    U128,
    I8,
    I16,
    I32,
    I64,
    I128,
    F32,
    F64,
    Text,
    Bytes,
    Unit,
    Optional,
    Seq,
    Array,
    Map,
    Tuple,
    Struct,
    Enum,
    /// One value, which serde sees straight through. In a model, it is an object with one field.
    Wrapper,
    /// Whatever cannot be described.
    #[default]
    Variant,
}

impl Op {
    pub fn has_zero(self) -> bool {
        !matches!(
            self,
            Self::Unit | Self::Array | Self::Tuple | Self::Struct | Self::Enum | Self::Wrapper | Self::Variant
        )
    }
}

/// What stands for a field that `Serialize` leaves out.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Skipped {
    /// Nothing would read back as the value.
    #[default]
    Refused,
    /// The zero of its type, which is the value that it skips.
    Zero,
    /// A null, which the field has for this purpose alone. It reads as serde's default.
    Absent,
}

/// One use of a type: the root, a field, a case, an element, or what an option holds.
pub struct Part {
    pub op: Op,
    /// The same, unless the value needs more than the usual code: a nullable form, fields by name, over 64 bits,
    /// over 256 cases, or elements with bits or no bytes. Then it is `Variant`. So one test serves for both.
    pub plain_op: Op,
    pub ty: Type,
    pub schema: Schema,
    pub shape: Shape,
    pub null_form: NullForm,
    /// Where the value stands in a row.
    pub place: Place,
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    /// The name's [`key`], or [`INDIRECT`] for a field that is a variant or is nullable just to be absent.
    pub key: [u64; 2],
    /// The [`stamp`] of a case that has no data, or else 0.
    pub stamp: u64,
    /// Where its bits begin, in its object's bit map or after its place in an array's.
    pub first_bit: usize,
    /// Its null bit and its value bit, among the first 64 of its object.
    pub masks: [u64; 2],
    /// If it has bits, this part in each of the places that they can give.
    pub by_bits: Option<&'static [Part; 3]>,
    /// What an option holds.
    pub content: Option<&'static Part>,
    /// A case's position, if the visitor takes that in place of the name.
    pub position: Option<u32>,
    pub size: usize,
    pub skipped: Skipped,
    pub has_default: bool,
    pub is_unit_case: bool,
    pub(super) body: &'static OnceRef<'static, Body>,
}

/// What all the uses of a type share.
pub struct Body {
    pub parts: Vec<Part>,
    pub object: ObjectShape,
    pub layout: Layout,
    /// Whether the visitor can be given fields or cases without their names.
    pub by_position: bool,
    pub opening: Opening,
}

/// What it takes to begin an object. The usual ways have short code of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opening {
    /// It has some bytes, no bits, and no object as a field. Any other part that can recurse checks the stack itself.
    Bare,
    /// Its bit map is one byte.
    OneByte,
    Any,
}

/// No name has this key.
pub const INDIRECT: [u64; 2] = [u64::MAX; 2];

/// A name's length and its first 15 bytes. For the name in a call, the compiler works this out.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn key(name: &str) -> [u64; 2] {
    let len = name.len().min(15);
    let mut bytes = [0; 16];
    bytes[0] = name.len().min(16) as u8;
    bytes[1..=len].copy_from_slice(&name.as_bytes()[..len]);
    let key = u128::from_le_bytes(bytes);
    [key as u64, (key >> 64) as u64]
}

/// A case's index in the low byte, below a 55-bit hash of its name. It is never 0.
///
/// serde's derive has a call for each case. Where the calls differ in just this one number, the compiler looks it
/// up in a table, and saves a jump that is hard to predict.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn stamp(index: u8, name: &str) -> u64 {
    let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    name.as_bytes().iter().fold(name.len() as u64, mix) << 8 | 1 << 63 | u64::from(index)
}

impl Part {
    #[inline]
    pub fn body(&self) -> &'static Body {
        static NONE: Body = Body {
            parts: Vec::new(),
            object: Shape::of_object(&[]),
            layout: Layout::Counted,
            by_position: false,
            opening: Opening::Any,
        };
        self.body.get().unwrap_or(&NONE)
    }

    /// What an option, wrapper or array holds.
    #[inline]
    pub fn inner(&self) -> &'static Self {
        self.content.unwrap_or_else(|| &self.body().parts[0])
    }

    /// This part, in the place that its bits have given.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn at(&'static self, place: Place) -> &'static Self {
        self.by_bits.and_then(|parts| parts.get(place as usize)).unwrap_or(self)
    }

    /// This field, in the place that the first 64 bits of its object give.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn with_bits(&'static self, bits: u64) -> &'static Self {
        let [null, value] = self.masks;
        self.at(Place::from_bits(bits & null != 0, bits & value != 0))
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name == name || self.aliases.contains(&name)
    }

    /// Whether this field has the name, if one is given, and can be written with no further test.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_direct(&self, name: Option<&str>) -> bool {
        let Some(name) = name else {
            return self.key[0] != INDIRECT[0];
        };
        let [first, second] = key(name);
        self.key[0] == first && (name.len() < 8 || self.key[1] == second) && (name.len() < 16 || self.name == name)
    }
}
