//! Headers and pointers, which the decoder and the view read alike.

use schemer_core::{Error, ErrorKind, Result};

use super::{Properties, Type};
use crate::leb128::{Cursor, malformed, unzigzag};

/// The serializer version, which is a record's first byte.
pub(super) const VERSION: u8 = 0;

/// A cursor at the start of a record's document.
#[inline]
pub(super) fn open(record: &[u8]) -> Result<Cursor<'_>> {
    let mut input = Cursor::new(record);
    match input.byte()? {
        VERSION => Ok(input),
        _ => {
            let reason = "the record is not of serializer version 0 (OrientDB 3.1 and later write \
                          version 1)";
            Err(Error::new(ErrorKind::Unsupported, reason).at(0))
        }
    }
}

/// A count of things that take at least a byte each.
#[inline]
pub(super) fn length(input: &mut Cursor<'_>) -> Result<usize> {
    let start = input.position();
    let length = input.signed()?;
    checked_length(length, start, input)
}

#[inline]
pub(super) fn checked_length(length: i64, start: usize, input: &Cursor<'_>) -> Result<usize> {
    match usize::try_from(length) {
        Ok(length) if length <= input.remaining() => Ok(length),
        _ if length < 0 => Err(malformed("a length or a count is negative", start)),
        _ => Err(input.unexpected_end()),
    }
}

#[inline]
pub(super) fn bytes<'a>(input: &mut Cursor<'a>) -> Result<&'a [u8]> {
    let length = length(input)?;
    input.take(length)
}

pub(super) fn string<'a>(input: &mut Cursor<'a>) -> Result<&'a str> {
    let length = length(input)?;
    input.str(length)
}

pub(super) fn type_id(input: &mut Cursor<'_>) -> Result<Type> {
    let at = input.position();
    Type::from_id(input.byte()?).ok_or_else(|| unknown_type(at))
}

#[cold]
fn unknown_type(at: usize) -> Error {
    malformed("unknown type id", at)
}

/// A pointer and its type id, not yet checked.
#[derive(Clone, Copy)]
pub(super) struct Pointer {
    target: i32,
    type_id: u8,
    /// Where the pointer itself is.
    at: usize,
}

impl Pointer {
    /// Reads a pointer, and a type id unless one is declared.
    #[inline(always)]
    pub(super) fn read(input: &mut Cursor<'_>, declared: Type) -> Result<Self> {
        let at = input.position();
        let target = i32::from_be_bytes(input.array()?);
        let type_id = match declared {
            Type::Any => input.byte()?,
            _ => declared as u8,
        };
        Ok(Self { target, type_id, at })
    }

    /// The type of the value, and a cursor at it. `header` is at the end of the header that holds
    /// this pointer; no value comes before that, which rules out cycles.
    #[inline]
    pub(super) fn follow<'a>(self, header: &Cursor<'a>) -> Result<(Type, Cursor<'a>)> {
        let mut input = header.clone();
        if self.target == 0 {
            let is_transient = self.type_id == Type::Transient as u8;
            return Ok((if is_transient { Type::Transient } else { Type::Any }, input));
        }
        let ty = Type::from_id(self.type_id).ok_or_else(|| unknown_type(self.at + 4))?;
        match usize::try_from(self.target) {
            Ok(target) if target >= header.position() => match input.seek(target) {
                Ok(()) => Ok((ty, input)),
                Err(_) => {
                    let reason = "a pointer leads past the end of the record";
                    Err(Error::new(ErrorKind::UnexpectedEnd, reason).at(self.at as u64))
                }
            },
            _ => Err(malformed("a pointer leads to before the end of its header", self.at)),
        }
    }
}

/// One field in a document's header.
#[derive(Clone, Copy)]
pub(super) struct HeaderEntry<'a> {
    /// Not yet checked to be UTF-8, which a search does not need.
    pub name: &'a [u8],
    pub property: Option<u32>,
    pub pointer: Pointer,
}

impl<'a> HeaderEntry<'a> {
    /// The next entry, or nothing at the end of the header.
    #[inline(always)]
    pub(super) fn read(input: &mut Cursor<'a>, properties: &'a Properties) -> Result<Option<Self>> {
        let start = input.position();
        let tag = input.unsigned()?;
        let (name, property, declared) = match unzigzag(tag) {
            0 => return Ok(None),
            // A positive tag is the name's length. Finding the next entry depends on it, so it is taken
            // by a shift, which is shorter than waiting for `unzigzag`.
            1.. => {
                let length = usize::try_from(tag >> 1).unwrap_or(usize::MAX);
                (input.take(length)?, None, Type::Any)
            }
            _ => {
                let id = u32::try_from(tag >> 1).ok();
                let Some((name, ty)) = id.and_then(|id| properties.get(id)) else {
                    return Err(unknown_property(tag >> 1, start));
                };
                (name.as_bytes(), id, ty)
            }
        };
        Ok(Some(Self { name, property, pointer: Pointer::read(input, declared)? }))
    }

    pub(super) fn name(&self) -> Result<&'a str> {
        str::from_utf8(self.name).map_err(|fault| {
            let at = self.pointer.at - self.name.len() + fault.valid_up_to();
            Error::new(ErrorKind::InvalidUtf8, "a field's name is not UTF-8").at(at as u64)
        })
    }
}

#[cold]
pub(super) fn unknown_property(id: u64, at: usize) -> Error {
    let message = format!("the table of global properties has no id {id}");
    Error::new(ErrorKind::UnknownSchema, message).at(at as u64)
}
