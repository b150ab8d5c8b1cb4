//! A message as its bytes give it, with no schema.

use schemer_core::{Error, Options, Result};

use super::read::MessageReader;
use super::write::MessageWriter;

/// The byte that closes a struct or a section.
pub(super) const END: u8 = 0;
/// The low nibble of a type header.
pub(super) const SUBTYPE: u8 = 15;
/// The wire type of a field that defines a shared struct.
pub(super) const SHARED_STRUCT: u8 = 14;
/// Opens an element that refers to a shared struct.
pub(super) const SHARED_REF: u8 = 0x10;
/// Opens an element that defines a shared struct.
pub(super) const SHARED_DEF: u8 = 0x20;
/// The type id of a hierarchy's root.
pub(super) const ROOT: u64 = 0;

/// Which of the two formats called Coda. The bytes do not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// The published grammar: type headers first, and shared structs unmarked.
    Nested,
    /// What Coda's Python library writes.
    Flat,
}

/// A message or a struct inside one, read with no schema. It writes back the same bytes, once
/// over-long integers and headers are shortened.
///
/// A reference in a field looks like an integer here. To add, move or remove shared structs, use a
/// [`Graph`](super::Graph).
///
/// ```
/// use schemer_formats::coda::{Data, Layout, Struct};
///
/// let bytes = [0x2f, 0x13, 0x3c];
/// let message = Struct::from_slice(&bytes, Layout::Flat)?;
/// assert_eq!(message.sections[0].type_id, Some(2));
/// assert_eq!(message.sections[0].fields[0].value, Data::Varint(30));
/// assert_eq!(message.to_vec(Layout::Flat)?, bytes);
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Struct {
    /// The id that a shared struct takes in the flat layout. It must be the one that counting gives.
    pub shared: Option<u64>,
    /// The fields of each level, actual type first.
    pub sections: Vec<Section>,
}

/// The fields that go with one type header.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// 0 for the root type; none for fields before any header, in the flat layout.
    pub type_id: Option<u64>,
    /// The fields, with ids ascending.
    pub fields: Vec<Field>,
}

/// One field of a [`Section`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// Positive, and local to the section.
    pub id: u64,
    /// What the field holds.
    pub value: Data,
}

/// The value of a field or an element.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Data {
    /// 0, false or a null struct. As an element, false.
    Zero,
    /// 1, true or a reference to shared struct 1. As an element, true.
    One,
    /// An integer, an enum member or, in a field, a reference.
    Varint(i64),
    /// An integer of two bytes.
    Fixed16(i16),
    /// An integer of four bytes.
    Fixed32(i32),
    /// An integer of eight bytes.
    Fixed64(i64),
    /// A 32-bit float.
    Float(f32),
    /// A 64-bit float.
    Double(f64),
    /// Bytes or a string.
    Bytes(Vec<u8>),
    /// A list or a set, with the type of its elements.
    List(Wire, Vec<Data>),
    /// A list of fixed-width elements, in a field of the flat layout.
    PackedList(Wire, Vec<Data>),
    /// A map, with the types of its keys and values.
    Map(Wire, Wire, Vec<(Data, Data)>),
    /// A struct.
    Struct(Struct),
    /// An element that refers to the shared struct with this id.
    Ref(u64),
}

/// A wire type. Each is named for the [`Data`] that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "described at `Data`")]
pub enum Wire {
    Zero = 1,
    /// As the type of elements, booleans.
    One,
    Varint,
    Fixed16,
    Fixed32,
    Fixed64,
    Float,
    Double,
    Bytes,
    List,
    PackedList,
    Map,
    Struct,
}

/// In the order of their codes, with their names in the JSON view.
const WIRES: [(Wire, &str); 13] = [
    (Wire::Zero, "zero"),
    (Wire::One, "one"),
    (Wire::Varint, "varint"),
    (Wire::Fixed16, "fixed16"),
    (Wire::Fixed32, "fixed32"),
    (Wire::Fixed64, "fixed64"),
    (Wire::Float, "float"),
    (Wire::Double, "double"),
    (Wire::Bytes, "bytes"),
    (Wire::List, "list"),
    (Wire::PackedList, "plist"),
    (Wire::Map, "map"),
    (Wire::Struct, "struct"),
];

impl Wire {
    pub(super) fn from_code(code: u8) -> Option<Self> {
        Some(WIRES.get(usize::from(code).checked_sub(1)?)?.0)
    }

    pub(super) fn from_name(name: &str) -> Option<Self> {
        Some(WIRES.iter().find(|(_, known)| *known == name)?.0)
    }

    pub(super) fn name(self) -> &'static str {
        WIRES[self as usize - 1].1
    }

    pub(super) fn is_element(self) -> bool {
        !matches!(self, Self::Zero | Self::PackedList)
    }

    pub(super) fn is_fixed_width(self) -> bool {
        (Self::Fixed16 as u8..=Self::Double as u8).contains(&(self as u8))
    }
}

impl Data {
    pub(super) fn wire(&self) -> Wire {
        match self {
            Self::Zero => Wire::Zero,
            Self::One => Wire::One,
            Self::Varint(_) => Wire::Varint,
            Self::Fixed16(_) => Wire::Fixed16,
            Self::Fixed32(_) => Wire::Fixed32,
            Self::Fixed64(_) => Wire::Fixed64,
            Self::Float(_) => Wire::Float,
            Self::Double(_) => Wire::Double,
            Self::Bytes(_) => Wire::Bytes,
            Self::List(..) => Wire::List,
            Self::PackedList(..) => Wire::PackedList,
            Self::Map(..) => Wire::Map,
            Self::Struct(_) | Self::Ref(_) => Wire::Struct,
        }
    }

    /// The shared id that this would be, if a field of a struct type held it.
    pub(super) fn as_reference(&self) -> Option<u64> {
        match *self {
            Self::One => Some(1),
            Self::Varint(id) => u64::try_from(id).ok().filter(|&id| id > 0),
            Self::Ref(id) => Some(id),
            _ => None,
        }
    }

    /// Calls `visit` on each struct here that no other one here holds, in the order of the bytes.
    pub(super) fn each_struct<'a>(&'a self, visit: &mut impl FnMut(&'a Struct)) {
        match self {
            Self::Struct(inner) => visit(inner),
            Self::List(_, items) => {
                for item in items {
                    item.each_struct(visit);
                }
            }
            Self::Map(_, _, entries) => {
                for (key, value) in entries {
                    key.each_struct(visit);
                    value.each_struct(visit);
                }
            }
            _ => {}
        }
    }
}

impl Struct {
    /// A struct that is not shared.
    pub fn new(sections: Vec<Section>) -> Self {
        Self { shared: None, sections }
    }

    /// Reads a whole message.
    pub fn from_slice(bytes: &[u8], layout: Layout) -> Result<Self> {
        Self::from_slice_with(bytes, layout, &Options::new())
    }

    /// Like [`from_slice`](Self::from_slice), with other limits.
    pub fn from_slice_with(bytes: &[u8], layout: Layout, options: &Options) -> Result<Self> {
        MessageReader::new(bytes, layout, options.limits(), 0).message()
    }

    /// Writes a whole message. What the layout cannot hold is an error.
    pub fn to_vec(&self, layout: Layout) -> Result<Vec<u8>> {
        self.to_vec_with(layout, &Options::new())
    }

    /// Like [`to_vec`](Self::to_vec), with other limits.
    pub fn to_vec_with(&self, layout: Layout, options: &Options) -> Result<Vec<u8>> {
        MessageWriter::new(layout, 0).message(self, options.limits())
    }
}

impl Section {
    /// The section of a type.
    pub fn new(type_id: Option<u64>, fields: Vec<Field>) -> Self {
        Self { type_id, fields }
    }
}

impl Field {
    /// A field with this id.
    pub fn new(id: u64, value: Data) -> Self {
        Self { id, value }
    }
}

/// Adds a field that has no name to an error's path.
#[cold]
pub(super) fn in_field(error: Error, id: u64) -> Error {
    error.in_field(&format!("#{id}"))
}
