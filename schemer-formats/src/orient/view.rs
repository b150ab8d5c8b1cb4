//! Reading one field through its pointer.

use std::fmt;

use schemer_core::__internal::Walk;
use schemer_core::{Error, ErrorKind, Options, Result, Schemer};

use super::header::{self, HeaderEntry, Pointer};
use super::read::{RecordReader, nullable_link};
use super::{Data, Document, Properties, Type, to_value};
use crate::leb128::Cursor;

/// A record, or a value inside one, that has not been decoded.
///
/// Finding a field reads one header and no other value, so damage elsewhere goes unnoticed.
///
/// ```
/// use schemer_formats::orient::{self, Properties, View};
///
/// let none = Properties::new();
/// let bytes = orient::from_json(r#"{"size": 3, "owner": {"name": "Ada"}}"#, &none)?;
///
/// let record = View::new(&bytes, &none)?;
/// let owner = record.get("owner")?.unwrap();
/// assert_eq!(owner.get("name")?.unwrap().as_str()?, "Ada");
/// assert_eq!(record.get("size")?.unwrap().to_typed::<u8>()?, 3);
/// assert!(record.get("colour")?.is_none());
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct View<'a> {
    record: &'a [u8],
    properties: &'a Properties,
    pub(super) options: &'a Options,
    /// ANY for a null.
    pub(super) ty: Type,
    offset: usize,
}

impl<'a> View<'a> {
    /// A view of a record's document. Only the version is read.
    #[inline]
    pub fn new(bytes: &'a [u8], properties: &'a Properties) -> Result<Self> {
        static DEFAULTS: Options = Options::new();
        Self::with_options(bytes, properties, &DEFAULTS)
    }

    /// Like [`new`](Self::new), with weak rules or other limits.
    #[inline]
    pub fn with_options(bytes: &'a [u8], properties: &'a Properties, options: &'a Options) -> Result<Self> {
        Ok(Self { record: bytes, properties, options, ty: Type::Embedded, offset: header::open(bytes)?.position() })
    }

    /// The type of the value; none for a null. A record is EMBEDDED.
    pub fn ty(&self) -> Option<Type> {
        Some(self.ty).filter(|&ty| ty != Type::Any)
    }

    /// A document's class; empty if it has none.
    pub fn class(&self) -> Result<&'a str> {
        header::string(&mut self.expect(Type::Embedded)?)
    }

    /// A document's field, or a map's entry. A null has none, and any other type is an error.
    pub fn get(&self, name: &str) -> Result<Option<Self>> {
        match self.ty {
            Type::Embedded => self.field(name),
            Type::EmbeddedMap | Type::LinkMap => self.entry(name),
            Type::Any | Type::Transient => Ok(None),
            _ => Err(self.mismatch("a document or a map")),
        }
    }

    /// A STRING, without a copy.
    pub fn as_str(&self) -> Result<&'a str> {
        header::string(&mut self.expect(Type::String)?)
    }

    /// A BINARY, without a copy.
    pub fn as_bytes(&self) -> Result<&'a [u8]> {
        header::bytes(&mut self.expect(Type::Binary)?)
    }

    /// Decodes the value.
    pub fn to_data(&self) -> Result<Data> {
        let walk = Walk::new(self.options.limits());
        self.reader().data(self.ty, &mut self.cursor()?, walk)
    }

    /// Decodes the value as a `T`, by the rules of resolution.
    pub fn to_typed<T: Schemer>(&self) -> Result<T> {
        to_value::typed(&self.to_data()?, self.record.len(), self.options)
    }

    /// A document with only the fields that `paths` name, such as `a` and `b.c`, in that order.
    ///
    /// A path goes through documents and maps, and through each item of a list or a set. `@class`
    /// names the class. A path that leads nowhere is an error, except inside a list, whose items
    /// may differ, or below a null.
    ///
    /// ```
    /// use schemer_formats::orient::{self, Properties, View};
    ///
    /// let none = Properties::new();
    /// let bytes = orient::from_json(r#"{"a": 1, "b": [{"c": 2, "d": 3}, {}], "e": 4}"#, &none)?;
    /// let part = View::new(&bytes, &none)?.select(&["b.c", "a"])?;
    /// assert_eq!(orient::to_json(&part.to_vec(&none)?, &none)?, r#"{"b":[{"c":2},{}],"a":1}"#);
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    pub fn select(&self, paths: &[impl AsRef<str>]) -> Result<Document> {
        self.expect(Type::Embedded)?;
        super::select::select(*self, &paths.iter().map(AsRef::as_ref).collect::<Vec<_>>())
    }

    pub(super) fn reader(&self) -> RecordReader<'a> {
        RecordReader::new(self.record, self.properties, self.options.limits())
    }

    #[inline]
    pub(super) fn cursor(&self) -> Result<Cursor<'a>> {
        let mut input = Cursor::new(self.record);
        input.seek(self.offset).map(|()| input)
    }

    /// The value at a cursor.
    pub(super) fn at(&self, ty: Type, input: &Cursor<'_>) -> Self {
        let offset = input.position();
        Self { ty, offset, ..*self }
    }

    fn expect(&self, ty: Type) -> Result<Cursor<'a>> {
        if self.ty != ty {
            return Err(self.mismatch(&ty.to_string()));
        }
        self.cursor()
    }

    #[cold]
    pub(super) fn mismatch(&self, wanted: &str) -> Error {
        let error = match self.ty() {
            Some(ty) => Error::new(ErrorKind::Incompatible, format!("expected {wanted}, found {ty}")),
            None => ErrorKind::UnexpectedNull.into(),
        };
        error.at(self.offset as u64)
    }

    /// The header is read to its end even after a match, since the pointer is checked against that.
    fn field(&self, name: &str) -> Result<Option<Self>> {
        let mut input = self.cursor()?;
        let mut found = None;
        header::bytes(&mut input)?;
        while let Some(entry) = HeaderEntry::read(&mut input, self.properties)? {
            // Names of equal length mostly differ in their first or last byte. Checking those first
            // avoids most calls to `memcmp`.
            let stored = entry.name;
            let wanted = name.as_bytes();
            if stored.len() == wanted.len()
                && (stored.last(), stored.first()) == (wanted.last(), wanted.first())
                && stored == wanted
            {
                found = found.or(Some(entry.pointer));
            }
        }
        self.follow(found, input).map_err(|error| error.in_field(name))
    }

    fn entry(&self, key: &str) -> Result<Option<Self>> {
        let reader = self.reader();
        let mut input = self.cursor()?;
        let mut pointer = None;
        let mut link = None;
        for _ in 0..header::length(&mut input)? {
            let is_match = reader.key(&mut input)? == key;
            if self.ty == Type::EmbeddedMap {
                let read = Pointer::read(&mut input, Type::Any)?;
                if is_match {
                    pointer = Some(read);
                }
            } else {
                let start = input.clone();
                let ty = nullable_link(&mut input)?.map_or(Type::Any, |_| Type::Link);
                if is_match {
                    link = Some(self.at(ty, &start));
                }
            }
        }
        Ok(self.follow(pointer, input)?.or(link))
    }

    #[inline]
    fn follow(&self, pointer: Option<Pointer>, header: Cursor<'a>) -> Result<Option<Self>> {
        let target = pointer.map(|pointer| pointer.follow(&header)).transpose()?;
        Ok(target.map(|(ty, input)| self.at(ty, &input)))
    }
}

impl fmt::Debug for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("View").field("ty", &self.ty()).field("offset", &self.offset).finish_non_exhaustive()
    }
}
