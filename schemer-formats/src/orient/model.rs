//! A record as its bytes give it.

use std::collections::HashSet;
use std::fmt;

use schemer_core::__internal::Walk;
use schemer_core::{Error, ErrorKind, Options, Result, Schemer, Value};

use super::read::RecordReader;
use super::{Link, LinkBag, Properties, from_value, header, to_value, write};
use crate::guide::Guide;

/// The key or field that stands for a document's class, outside this model.
pub(super) const CLASS: &str = "@class";

/// A record or an embedded document. What OrientDB wrote is written back as the same bytes.
///
/// ```
/// use schemer_formats::orient::{Data, Document, Field, Properties};
///
/// let document = Document::new("T", vec![Field::new("n", Data::Short(-2))]);
/// let bytes = document.to_vec(&Properties::new())?;
/// assert_eq!(bytes, b"\0\x02T\x02n\0\0\0\x0b\x02\0\x03");
/// assert_eq!(Document::from_slice(&bytes, &Properties::new())?, document);
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Document {
    /// The name of the class; empty if there is none.
    pub class: String,
    /// The fields, in the order of the header. If a name is repeated, the first counts.
    pub fields: Vec<Field>,
}

/// One field of a [`Document`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// Its name, which cannot be empty.
    pub name: String,
    /// The id of the global property that is stored in place of the name.
    pub property: Option<u32>,
    /// What it holds.
    pub value: Data,
}

/// A value of one of OrientDB's types.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Data {
    /// A null, which has no type.
    Null,
    /// BOOLEAN.
    Boolean(bool),
    /// INTEGER.
    Integer(i32),
    /// SHORT.
    Short(i16),
    /// LONG.
    Long(i64),
    /// FLOAT.
    Float(f32),
    /// DOUBLE.
    Double(f64),
    /// DATETIME: milliseconds from 1970-01-01T00:00:00Z.
    DateTime(i64),
    /// STRING.
    String(String),
    /// BINARY.
    Binary(Vec<u8>),
    /// EMBEDDED.
    Embedded(Document),
    /// EMBEDDEDLIST.
    EmbeddedList(Vec<Data>),
    /// EMBEDDEDSET.
    EmbeddedSet(Vec<Data>),
    /// EMBEDDEDMAP. If a key is repeated, the last counts.
    EmbeddedMap(Vec<(String, Data)>),
    /// LINK.
    Link(Link),
    /// LINKLIST.
    LinkList(Vec<Option<Link>>),
    /// LINKSET.
    LinkSet(Vec<Option<Link>>),
    /// LINKMAP. If a key is repeated, the last counts.
    LinkMap(Vec<(String, Option<Link>)>),
    /// BYTE.
    Byte(i8),
    /// TRANSIENT, which reads as a null.
    Transient,
    /// DATE: days from 1970-01-01.
    Date(i64),
    /// CUSTOM.
    Custom(Custom),
    /// DECIMAL: `unscaled` times ten to the power of minus `scale`.
    Decimal {
        /// The number of digits after the point.
        scale: i32,
        /// An integer in big-endian two's complement, of at least one byte.
        unscaled: Vec<u8>,
    },
    /// LINKBAG.
    LinkBag {
        /// A temporary id from an exchange between client and server.
        uuid: Option<[u8; 16]>,
        /// The links, or where they are.
        links: LinkBag,
    },
}

/// Bytes that only a Java class can interpret. As a field of a derived type, it is a CUSTOM.
#[derive(Clone, Debug, PartialEq, Eq, Schemer)]
#[schemer(uuid = "a3d0b6f1-7c52-4e19-b84a-5f2e91c07d36")]
#[non_exhaustive]
pub struct Custom {
    /// The name of the class. It is data: never act on it.
    pub class: String,
    /// The bytes.
    pub data: Vec<u8>,
}

/// One of OrientDB's types. It prints as OrientDB names it, such as `EMBEDDEDLIST`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "described at `Data`")]
pub enum Type {
    Boolean,
    Integer,
    Short,
    Long,
    Float,
    Double,
    DateTime,
    String,
    Binary,
    Embedded,
    EmbeddedList,
    EmbeddedSet,
    EmbeddedMap,
    Link,
    LinkList,
    LinkSet,
    LinkMap,
    Byte,
    Transient,
    Date,
    Custom,
    Decimal,
    LinkBag,
    /// For a property: each value carries its own type.
    Any,
}

impl Type {
    /// In the order of their ids.
    #[rustfmt::skip]
    const ALL: [Self; 24] = [
        Self::Boolean, Self::Integer, Self::Short, Self::Long, Self::Float, Self::Double,
        Self::DateTime, Self::String, Self::Binary, Self::Embedded, Self::EmbeddedList,
        Self::EmbeddedSet, Self::EmbeddedMap, Self::Link, Self::LinkList, Self::LinkSet,
        Self::LinkMap, Self::Byte, Self::Transient, Self::Date, Self::Custom, Self::Decimal,
        Self::LinkBag, Self::Any,
    ];

    pub(super) fn from_id(id: u8) -> Option<Self> {
        Self::ALL.get(usize::from(id)).copied()
    }

    pub(super) fn from_name(name: &str) -> Option<Self> {
        let is_named = |ty: &Self| ty.to_string().eq_ignore_ascii_case(name);
        Self::ALL.into_iter().find(is_named)
    }

    pub(super) fn is_array(self) -> bool {
        matches!(self, Self::EmbeddedList | Self::EmbeddedSet | Self::LinkList | Self::LinkSet | Self::LinkBag)
    }

    pub(super) fn is_object(self) -> bool {
        matches!(self, Self::Embedded | Self::EmbeddedMap | Self::LinkMap)
    }

    /// The type that every item of this collection has, if there is one.
    pub(super) fn item(self) -> Option<Self> {
        matches!(self, Self::LinkList | Self::LinkSet | Self::LinkBag | Self::LinkMap).then_some(Self::Link)
    }

    /// The walk inside this collection. One of links takes no depth, since links hold nothing.
    pub(super) fn inside(self, walk: Walk<'_>) -> Result<Walk<'_>> {
        if self.item().is_some() { Ok(walk) } else { walk.deeper() }
    }

    #[cold]
    pub(super) fn refusal(self, found: &str) -> Error {
        let message = match self {
            Self::Any => format!("OrientDB has no type for {found}"),
            _ => format!("{found} cannot be written as {self}"),
        };
        Error::new(ErrorKind::Incompatible, message)
    }

    /// An integer as one of the four integer types.
    pub(super) fn integer(self, value: i64) -> Result<Data> {
        let narrow = match self {
            Self::Byte => value.try_into().map(Data::Byte),
            Self::Short => value.try_into().map(Data::Short),
            Self::Integer => value.try_into().map(Data::Integer),
            _ => Ok(Data::Long(value)),
        };
        narrow.map_err(|_| self.out_of_range())
    }

    #[cold]
    pub(super) fn out_of_range(self) -> Error {
        let message = format!("the integer is outside the range of {self}");
        Error::new(ErrorKind::OutOfRange, message)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_ascii_uppercase())
    }
}

impl Data {
    /// Its type; none for [`Null`](Self::Null).
    pub fn ty(&self) -> Option<Type> {
        Some(match self {
            Self::Null => return None,
            Self::Boolean(_) => Type::Boolean,
            Self::Integer(_) => Type::Integer,
            Self::Short(_) => Type::Short,
            Self::Long(_) => Type::Long,
            Self::Float(_) => Type::Float,
            Self::Double(_) => Type::Double,
            Self::DateTime(_) => Type::DateTime,
            Self::String(_) => Type::String,
            Self::Binary(_) => Type::Binary,
            Self::Embedded(_) => Type::Embedded,
            Self::EmbeddedList(_) => Type::EmbeddedList,
            Self::EmbeddedSet(_) => Type::EmbeddedSet,
            Self::EmbeddedMap(_) => Type::EmbeddedMap,
            Self::Link(_) => Type::Link,
            Self::LinkList(_) => Type::LinkList,
            Self::LinkSet(_) => Type::LinkSet,
            Self::LinkMap(_) => Type::LinkMap,
            Self::Byte(_) => Type::Byte,
            Self::Transient => Type::Transient,
            Self::Date(_) => Type::Date,
            Self::Custom(_) => Type::Custom,
            Self::Decimal { .. } => Type::Decimal,
            Self::LinkBag { .. } => Type::LinkBag,
        })
    }

    /// The collection of type `ty` with these items, which are links or nulls if it holds links.
    pub(super) fn array(ty: Type, items: Vec<Self>) -> Result<Self> {
        let links = || items.iter().map(Self::as_link);
        Ok(match ty {
            Type::EmbeddedList => Self::EmbeddedList(items),
            Type::EmbeddedSet => Self::EmbeddedSet(items),
            Type::LinkList => Self::LinkList(links().collect()),
            Type::LinkSet => Self::LinkSet(links().collect()),
            _ => match links().position(|link| link.is_none()) {
                Some(index) => {
                    let error = Error::new(ErrorKind::UnexpectedNull, "a LINKBAG holds no nulls");
                    return Err(error.in_item(index));
                }
                None => Self::bag(LinkBag::Embedded(links().flatten().collect())),
            },
        })
    }

    /// Like [`array`](Self::array), for a map.
    pub(super) fn map(ty: Type, entries: Vec<(String, Self)>) -> Self {
        if ty == Type::EmbeddedMap {
            return Self::EmbeddedMap(entries);
        }
        let links = entries.into_iter().map(|(key, item)| (key, item.as_link()));
        Self::LinkMap(links.collect())
    }

    pub(super) fn bag(links: LinkBag) -> Self {
        Self::LinkBag { uuid: None, links }
    }

    fn as_link(&self) -> Option<Link> {
        match *self {
            Self::Link(link) => Some(link),
            _ => None,
        }
    }
}

impl Document {
    /// A document of a class, or of none if the name is empty.
    pub fn new(class: impl Into<String>, fields: Vec<Field>) -> Self {
        let class = class.into();
        Self { class, fields }
    }

    /// The value of a field.
    pub fn get(&self, name: &str) -> Option<&Data> {
        let field = self.fields.iter().find(|field| field.name == name);
        field.map(|field| &field.value)
    }

    /// Reads a whole record. Bytes after its end are ignored, as OrientDB ignores them.
    pub fn from_slice(bytes: &[u8], properties: &Properties) -> Result<Self> {
        Self::from_slice_with(bytes, properties, &Options::new())
    }

    /// Like [`from_slice`](Self::from_slice), with other limits.
    pub fn from_slice_with(bytes: &[u8], properties: &Properties, options: &Options) -> Result<Self> {
        let mut input = header::open(bytes)?;
        let limits = options.limits();
        RecordReader::new(bytes, properties, limits)
            .document(&mut input, Walk::new(limits))
            .map_err(|error| error.at(input.position() as u64))
    }

    /// Writes a record. A field with a property id must agree with `properties`.
    pub fn to_vec(&self, properties: &Properties) -> Result<Vec<u8>> {
        self.to_vec_with(properties, &Options::new())
    }

    /// Like [`to_vec`](Self::to_vec), with other limits.
    pub fn to_vec_with(&self, properties: &Properties, options: &Options) -> Result<Vec<u8>> {
        write::record(self, properties, options.limits())
    }

    /// The document as [`from_slice::<Value>`](super::from_slice) gives it.
    pub fn to_value(&self) -> Result<Value> {
        to_value::document(self, Options::new().limits())
    }

    /// The document that [`to_vec`](super::to_vec) would write for a value.
    pub fn from_value(value: &Value, properties: &Properties) -> Result<Self> {
        from_value::document(value, Guide::default(), properties, &Options::new())
    }

    /// The first field of each name, for JSON or a `Value`. There the class is a field too, so a real
    /// field with its name is an error.
    pub(super) fn distinct_fields(&self) -> Result<Vec<&Field>> {
        let mut seen = HashSet::new();
        let fields = self.fields.iter().filter(|field| seen.insert(&*field.name));
        let fields = fields.collect();
        if seen.contains(CLASS) {
            let reason = "a field has the name that stands for the class (read it as a `Document`)";
            return Err(Error::new(ErrorKind::Unsupported, reason).in_field(CLASS));
        }
        Ok(fields)
    }
}

/// The entries of a map, with their positions. Of those that share a key, only the last is given.
pub(super) fn distinct_entries<V>(entries: &[(String, V)]) -> Vec<(usize, &(String, V))> {
    let mut seen = HashSet::new();
    let all = entries.iter().enumerate().rev();
    let mut distinct: Vec<_> = all.filter(|(_, (key, _))| seen.insert(key)).collect();
    distinct.reverse();
    distinct
}

impl Field {
    /// A field that is stored by name.
    pub fn new(name: impl Into<String>, value: Data) -> Self {
        Self { name: name.into(), property: None, value }
    }

    /// Stores it as the global property with this id.
    #[must_use]
    pub fn with_property(mut self, id: u32) -> Self {
        self.property = Some(id);
        self
    }
}

impl Custom {
    /// The bytes of an object of a Java class.
    pub fn new(class: impl Into<String>, data: Vec<u8>) -> Self {
        let class = class.into();
        Self { class, data }
    }
}
