//! The methods that a derived type has.

mod root;

use alloc::vec::Vec;

use bytes::{Buf, BufMut};

use crate::codec::input::{New, Target};
use crate::codec::large::{self, OnHeap, is_huge, is_large};
use crate::codec::style::Natural;
use crate::codec::{Read, Write, cache};
use crate::dynamic::Walk;
use crate::options::DEFAULT_OPTIONS;
use crate::read::row::Row;
use crate::wire::erased::AnyWrites;
use crate::wire::{Context, Place, Reader, Writer};
use crate::{Options, Result, Schema, Value};

/// A type that has a schema, and can be written in it. Get it with `#[derive(Schemer)]`.
///
/// ```
/// use schemer_core::prelude::*;
///
/// #[derive(Schemer)]
/// struct Reading {
///     sensor: String,
///     level: u32,
/// }
///
/// let reading = Reading { sensor: "a".into(), level: 300 };
/// let mut bytes = Vec::new();
/// reading.encode_to(&mut bytes)?;
/// assert_eq!(bytes, [1, b'a', 0x82, 0x2c]);
/// assert_eq!(reading.encoded_len()?, 4);
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub trait Encode: Write {
    /// The schema that values of this type are written in.
    fn schema() -> Schema {
        cache::schema_of::<Self, Natural>()
    }

    /// Appends this value to a buffer.
    ///
    /// A `BufMut` cannot rewind, so a call that fails may have appended part of the value.
    ///
    /// # Errors
    ///
    /// - `BufferFull` if the buffer has no room left.
    /// - `OutOfRange` if text is too long for its `length` attribute, or ends in a space.
    /// - `UnknownField` or `UnknownCase` if the value holds a field or case that was kept from another
    ///   schema. An [`Encoder`](crate::Encoder) for that schema can write it.
    /// - `LimitExceeded` if a reader with the same [`Limits`](crate::Limits) would refuse the value.
    /// - `Unsupported` if a column is too large for the format.
    /// - `Incompatible`, `MissingField`, `UnexpectedNull`, `DuplicateKey` or one of the kinds above, if
    ///   a [`Value`] inside repeats a key or does not fit its own schema.
    /// - Any error that a [`Hook`](crate::Hook) returns.
    #[inline]
    fn encode_to<B: BufMut + ?Sized>(&self, buf: &mut B) -> Result<()> {
        self.encode_to_with(buf, &DEFAULT_OPTIONS)
    }

    /// Like [`encode_to`](Self::encode_to), with other limits, another effort or a registry.
    ///
    /// # Errors
    ///
    /// Those of [`encode_to`](Self::encode_to).
    #[inline]
    fn encode_to_with<B: BufMut + ?Sized>(&self, buf: &mut B, options: &Options) -> Result<()> {
        root::encode(AnyWrites::new(&self), buf, options)
    }

    /// This value's bytes, in a new vector.
    ///
    /// # Errors
    ///
    /// Those of [`encode_to`](Self::encode_to), except `BufferFull`.
    #[inline]
    fn encode_to_vec(&self) -> Result<Vec<u8>> {
        root::encode_to_vec(AnyWrites::new(&self))
    }

    /// Exactly how many bytes [`encode_to`](Self::encode_to) would append. It takes about as long.
    ///
    /// # Errors
    ///
    /// Those of [`encode_to`](Self::encode_to), except `BufferFull`.
    fn encoded_len(&self) -> Result<usize> {
        root::encoded_len(AnyWrites::new(&self))
    }

    /// Converts this value to the [`Value`] that decoding its bytes would give. Fields and cases that
    /// were kept from another schema are included.
    ///
    /// # Errors
    ///
    /// `LimitExceeded` if the value is nested too deeply, and any error that a [`Hook`](crate::Hook)
    /// returns.
    fn to_value(&self) -> Result<Value> {
        <Self as Write>::to_value(self, Walk::new(DEFAULT_OPTIONS.limits()))
    }
}

impl<T: Write + ?Sized> Encode for T {}

/// Writes a whole value. It is not inlined, so that a type's code is compiled once however it is reached.
#[inline(never)]
pub(crate) fn write_root<T: Write + ?Sized>(value: &T, writer: &mut Writer<'_>) -> Result<()> {
    T::write(value, writer, Place::Alone)
}

/// A type that can be read from bytes that live for `'de`, and may borrow from them. Get it with
/// `#[derive(Schemer)]`.
///
/// These methods read bytes in the type's own schema. For any other, use a
/// [`Decoder`](crate::Decoder).
///
/// ```
/// use schemer_core::prelude::*;
///
/// #[derive(Schemer)]
/// struct Greeting<'a> {
///     text: &'a str,
/// }
///
/// assert_eq!(Greeting::decode(b"\x02hi")?.text, "hi");
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub trait Decode<'de>: Encode + Read<'de> {
    /// Reads the one value that `bytes` hold.
    ///
    /// # Errors
    ///
    /// - `UnexpectedEnd` if the bytes stop inside the value, and `TrailingBytes` if some are left over.
    /// - `Malformed` or `InvalidUtf8` if they break a rule of the format.
    /// - `OutOfRange` if a value does not fit its Rust type, as with a zero for a `NonZero`.
    /// - `DuplicateKey` if a map or set has a key twice.
    /// - `CannotBorrow` if a `&str` or `&[u8]` is not in one piece in the input.
    /// - `InvalidSchema` or `UnknownSchema` if a [`Value`] or [`Schema`] field holds a schema that is
    ///   invalid, or names one that is not registered.
    /// - `LimitExceeded` if the value passes one of the [`Limits`](crate::Limits).
    /// - `Custom` if a `try_from` refuses the value, and any error that a [`Hook`](crate::Hook)
    ///   returns.
    ///
    /// Bytes that were written in another schema do not always fail: they may decode as wrong values.
    #[inline]
    fn decode(bytes: &'de [u8]) -> Result<Self> {
        Self::decode_with(bytes, &DEFAULT_OPTIONS)
    }

    /// Like [`decode`](Self::decode), with other limits or a registry.
    ///
    /// # Errors
    ///
    /// Those of [`decode`](Self::decode).
    #[inline]
    fn decode_with(bytes: &'de [u8], options: &Options) -> Result<Self> {
        if const { is_huge::<Self>() } {
            return OnHeap::unbox(root::decode_new(bytes, options));
        }
        if const { is_large::<Self>() } {
            return large::with_room_for::<Self, _>(|| root::decode_new(bytes, options));
        }
        root::decode_new(bytes, options)
    }

    /// Like [`decode`](Self::decode), but it overwrites this value and reuses its allocations.
    ///
    /// After an error, the value is valid but may be part old and part new.
    ///
    /// # Errors
    ///
    /// Those of [`decode`](Self::decode).
    #[inline]
    fn decode_in_place(&mut self, bytes: &'de [u8]) -> Result<()> {
        self.decode_in_place_with(bytes, &DEFAULT_OPTIONS)
    }

    /// Like [`decode_in_place`](Self::decode_in_place), with other limits or a registry.
    ///
    /// # Errors
    ///
    /// Those of [`decode`](Self::decode).
    #[inline]
    fn decode_in_place_with(&mut self, bytes: &'de [u8], options: &Options) -> Result<()> {
        root::decode_into(self, bytes, options)
    }
}

impl<'de, T: Read<'de>> Decode<'de> for T {}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn read_root<'de, T: Read<'de>>(reader: &mut Reader<'_, 'de>) -> Result<T> {
    New::<T, Natural>::TARGET.run(Row::alone(reader))
}

/// A type that can be encoded and decoded, and borrows nothing. Get it with `#[derive(Schemer)]`.
///
/// ```
/// use schemer_core::prelude::*;
///
/// let mut buf: &[u8] = &[1, b'a', 7];
/// assert_eq!(String::decode_from(&mut buf)?, "a");
/// assert_eq!(buf, [7]);
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub trait Schemer: for<'de> Decode<'de> {
    /// Takes one value from a buffer, which may be a chain of chunks, and leaves the rest.
    /// `Bytes` fields share a `Bytes` buffer without a copy.
    ///
    /// A `Buf` cannot rewind, so a call that fails may have consumed part of the value.
    ///
    /// # Errors
    ///
    /// Those of [`Decode::decode`], except that bytes may be left over.
    #[inline]
    fn decode_from<B: Buf + ?Sized>(buf: &mut B) -> Result<Self> {
        Self::decode_from_with(buf, &DEFAULT_OPTIONS)
    }

    /// Like [`decode_from`](Self::decode_from), with other limits or a registry.
    ///
    /// # Errors
    ///
    /// Those of [`decode_from`](Self::decode_from).
    #[inline]
    fn decode_from_with<B: Buf + ?Sized>(mut buf: &mut B, options: &Options) -> Result<Self> {
        let context = Context::streaming(buf.remaining(), options);
        if const { is_huge::<Self>() } {
            return OnHeap::unbox(Reader::stream(&mut buf, &context, read_root));
        }
        Reader::stream(&mut buf, &context, read_root)
    }
}

impl<T: for<'de> Decode<'de>> Schemer for T {}
