//! Where nulls and bools go, which depends on a value's type and on what holds it.

use crate::{Error, ErrorKind, Result};

/// How a nullable value that stands alone marks a null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NullForm {
    /// A leading byte, then the plain form.
    Flag,
    /// Bit 7 of the first byte.
    HighBit,
    /// A negative count.
    Count,
    Variant,
    Schema,
}

impl NullForm {
    #[inline]
    pub const fn null_byte(self) -> u8 {
        match self {
            Self::Flag | Self::Count => 0x01,
            Self::HighBit => 0x80,
            Self::Variant => 0xac,
            Self::Schema => 0xad,
        }
    }
}

/// How an array's elements are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Counted,
    Fixed(usize),
    Blocks,
    Columns,
}

impl Layout {
    pub const fn of_map(blocks: bool) -> Self {
        if blocks { Self::Blocks } else { Self::Counted }
    }

    /// Refuses a number of elements that a fixed array does not have.
    #[inline]
    pub fn check_len(self, len: usize) -> Result<()> {
        match self {
            Self::Fixed(length) if length != len => Err(wrong_length(length)),
            _ => Ok(()),
        }
    }
}

#[cold]
pub fn wrong_length(length: usize) -> Error {
    Error::new(ErrorKind::OutOfRange, alloc::format!("the array does not have exactly {length} elements"))
}

/// What the surroundings of a value have already said about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Place {
    /// Not null, and in plain form; a bool is in a bit map, and false.
    Packed = 0,
    /// A bool in a bit map, and true.
    PackedTrue = 1,
    /// Null, so no bytes follow.
    Null = 2,
    /// Nothing: the value stands alone.
    Alone,
    /// Not null, and in plain form; a bool has a byte of its own.
    Plain,
    /// Not null, and in a nullable form that has no flag byte.
    Short,
}

impl Place {
    /// Whether a bool here is in a bit map.
    #[inline(always)]
    pub const fn is_packed(self) -> bool {
        matches!(self, Self::Packed | Self::PackedTrue)
    }

    #[inline(always)]
    pub const fn from_bits(null: bool, value: bool) -> Self {
        match (null, value) {
            (true, _) => Self::Null,
            (false, true) => Self::PackedTrue,
            (false, false) => Self::Packed,
        }
    }
}

/// What an object or array needs to know about a type that it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub nullable: bool,
    /// A bool, nullable or not.
    pub boolean: bool,
    /// The fewest bytes that a value takes when it stands alone.
    pub min_len: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ObjectShape {
    pub field_count: usize,
    /// The length of the bit map, in bits.
    pub bit_count: usize,
    pub min_len: usize,
}

impl ObjectShape {
    /// The shape of one object that has the fields of both.
    pub const fn and(self, other: Self) -> Self {
        let bit_count = self.bit_count + other.bit_count;
        let len =
            (self.min_len - self.bit_count.div_ceil(8)).saturating_add(other.min_len - other.bit_count.div_ceil(8));
        Self {
            field_count: self.field_count + other.field_count,
            bit_count,
            min_len: len.saturating_add(bit_count.div_ceil(8)),
        }
    }
}

impl Shape {
    pub const BYTE: Self = Self { nullable: false, boolean: false, min_len: 1 };

    /// A map's entry, whose key and value each stand alone.
    #[inline(always)]
    pub const fn entry(key: Self, value: Self) -> Self {
        Self { nullable: false, boolean: false, min_len: key.min_len.saturating_add(value.min_len) }
    }

    /// How many bits of a bit map a value takes.
    #[inline(always)]
    pub const fn bit_count(self) -> usize {
        self.nullable as usize + self.boolean as usize
    }

    /// The fewest bytes that `count` array elements take.
    #[inline(always)]
    pub const fn array_len(self, count: usize) -> usize {
        match self.bit_count() {
            0 => count.saturating_mul(self.min_len),
            bits => count.div_ceil(8) * bits,
        }
    }

    pub const fn of_object(fields: &[Self]) -> ObjectShape {
        let mut bit_count = 0;
        let mut len = 0usize;
        let mut index = 0;
        while index < fields.len() {
            match fields[index].bit_count() {
                0 => len = len.saturating_add(fields[index].min_len),
                bits => bit_count += bits,
            }
            index += 1;
        }
        ObjectShape { field_count: fields.len(), bit_count, min_len: len.saturating_add(bit_count.div_ceil(8)) }
    }
}

/// The bytes that the position of one among `count` members or cases takes.
#[inline(always)]
pub const fn position_len(count: usize, nullable: bool) -> usize {
    // The nullable form gives up its top bit.
    let shift = nullable as u32;
    if count <= 256 >> shift {
        1
    } else if count <= 65_536 >> shift {
        2
    } else {
        4
    }
}
