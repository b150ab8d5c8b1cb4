//! Decoding data that was written in another schema.

#[cfg(feature = "file")]
mod records;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use bytes::{Buf, Bytes};

use crate::codec::input::{New, Reuse, Target};
use crate::codec::large::{OnHeap, is_huge};
use crate::codec::style::Natural;
use crate::dynamic;
use crate::options::DEFAULT_OPTIONS;
use crate::plan::{Compatibility, Op, Plan, Purpose};
use crate::read::planned;
use crate::read::value::{NewValue, read_value};
use crate::wire::{Context, Place, Reader};
use crate::{Decode, Encode, Options, Result, Schema, Schemer, Value};

/// Reads values of `T` from data that was written in another schema.
///
/// It resolves the two schemas once. Keep it, or share it between threads, for as long as data in
/// that schema arrives. `Decoder<Value>` reads any schema.
///
/// ```
/// use schemer_core::{Decoder, prelude::*};
///
/// #[derive(Schemer)]
/// struct Old {
///     client: String,
///     id: u32,
/// }
///
/// #[derive(Schemer, Debug, PartialEq)]
/// struct New {
///     id: u64,
///     #[schemer(alias = "client")]
///     customer: String,
///     note: Option<String>,
/// }
///
/// let bytes = Old { client: "Ada".into(), id: 7 }.encode_to_vec()?;
/// let decoder = Decoder::<New>::new(&Old::schema())?;
/// assert_eq!(decoder.decode(&bytes)?, New { id: 7, customer: "Ada".into(), note: None });
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub struct Decoder<T> {
    plan: Arc<Plan>,
    options: Options,
    route: Route,
    _target: PhantomData<fn() -> T>,
}

/// How a decoder reads, which is chosen once from its plan.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    /// The bytes are the type's own.
    Own,
    /// The bytes are in another schema, and are read by following the plan.
    Planned,
    /// A `Value` in the writer's schema, which needs no wrapper to say so.
    Dynamic,
    /// A `Value` in a reader's schema that was given at run time.
    Converted,
}

impl<T: Encode> Decoder<T> {
    /// Resolves the writer's schema against `T`'s.
    ///
    /// # Errors
    ///
    /// - `Incompatible` if the schemas do not resolve: some pair of types has no rule, or `T` requires
    ///   a field that the writer lacks. The error gives the first cause, and [`Compatibility::check`]
    ///   lists them all.
    /// - `LimitExceeded` if resolving the schemas would pass the [`Limits`](crate::Limits).
    pub fn new(writer: &Schema) -> Result<Self> {
        Self::with_options(writer, &DEFAULT_OPTIONS)
    }

    /// Like [`new`](Self::new), with weak rules, a registry or other limits.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new).
    pub fn with_options(writer: &Schema, options: &Options) -> Result<Self> {
        let plan = Plan::new(writer, &T::schema(), options, Purpose::Decoding)?;
        plan.usable()?;
        Ok(Self::from_plan(Arc::new(plan), options.clone()))
    }

    pub(crate) fn from_plan(plan: Arc<Plan>, options: Options) -> Self {
        let route = match plan.step(&plan.root).op {
            _ if plan.is_identical(&plan.root) => Route::Own,
            Op::ToVariant if is_value::<T>() => Route::Dynamic,
            _ => Route::Planned,
        };
        Self { plan, options, route, _target: PhantomData }
    }
}

fn is_value<T>() -> bool {
    typeid::of::<T>() == typeid::of::<Value>()
}

impl Decoder<Value> {
    /// Reads the writer's data as values of a reader's schema that is known only at run time.
    ///
    /// Fields that the reader lacks are skipped and their columns jumped, so this is also the way
    /// to read part of a record.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new).
    pub fn with_reader(writer: &Schema, reader: &Schema, options: &Options) -> Result<Self> {
        let plan = Plan::new(writer, reader, options, Purpose::Decoding)?;
        plan.usable()?;
        Ok(Self { plan: Arc::new(plan), options: options.clone(), route: Route::Converted, _target: PhantomData })
    }
}

impl<T> Decoder<T> {
    /// The schema that this decoder reads.
    pub fn writer_schema(&self) -> &Schema {
        &self.plan.writer
    }

    /// Whether every value can be read, and what is dropped or defaulted.
    pub fn compatibility(&self) -> Compatibility {
        self.plan.compatibility()
    }

    /// Reads the one value that `bytes` hold.
    ///
    /// # Errors
    ///
    /// Those of [`Decode::decode`], and these for a value that does not fit the reader's type:
    ///
    /// - `OutOfRange` for a number that would change, or text or an array of the wrong length.
    /// - `UnexpectedNull` for a null where the reader has no `Option`.
    /// - `UnknownCase` for a case that the reader lacks, unless it has an `other` case.
    /// - `MissingField` if a map is read as an object, and lacks a key that is required.
    /// - `Incompatible` if a variant holds a type that does not resolve, or a name matches two fields
    ///   or cases equally well.
    ///
    /// The decoder can be used again after any error.
    pub fn decode<'de>(&self, bytes: &'de [u8]) -> Result<T>
    where
        T: Decode<'de>,
    {
        let context = Context::new(bytes, &self.options);
        if const { is_huge::<T>() } {
            return OnHeap::unbox(context.read_all(|reader| self.read_as(reader)));
        }
        context.read_all(|reader| self.read(reader))
    }

    /// Like [`decode`](Self::decode), but it overwrites `value` and reuses its allocations.
    ///
    /// After an error, the value is valid but may be part old and part new.
    ///
    /// # Errors
    ///
    /// Those of [`decode`](Self::decode).
    pub fn decode_in_place<'de>(&self, value: &mut T, bytes: &'de [u8]) -> Result<()>
    where
        T: Decode<'de>,
    {
        if const { T::FROM_VALUE.is_some() } {
            return self.decode(bytes).map(|read| *value = read);
        }
        Context::new(bytes, &self.options).read_all(|reader| self.run(reader, Reuse::<T, Natural>::new(value)))
    }

    /// Takes one value from a buffer, which may be a chain of chunks, and leaves the rest.
    ///
    /// A `Buf` cannot rewind, so a call that fails may have consumed part of the value.
    ///
    /// # Errors
    ///
    /// Those of [`decode`](Self::decode), except that bytes may be left over.
    pub fn decode_from<B: Buf + ?Sized>(&self, buf: &mut B) -> Result<T>
    where
        T: Schemer,
    {
        if const { is_huge::<T>() } {
            return OnHeap::unbox(self.take_as(buf));
        }
        self.take_as(buf)
    }

    /// `U` is `T`, or a wrapper with the same schema.
    fn take_as<U: Schemer, B: Buf + ?Sized>(&self, mut buf: &mut B) -> Result<U> {
        if matches!(self.route, Route::Own | Route::Dynamic) || self.plan.is_identical(&self.plan.root) {
            let context = Context::streaming(buf.remaining(), &self.options);
            return Reader::stream(&mut buf, &context, |reader| self.read_as(reader));
        }
        // Fields that changed places are returned to, so the value must be in one piece.
        if buf.chunk().len() == buf.remaining() && !self.plan.reads_bytes {
            let context = Context::new(buf.chunk(), &self.options);
            let mut reader = Reader::new(&context);
            let value = self.read_as(&mut reader).map_err(|error| error.at(reader.offset()))?;
            let len = reader.offset() as usize;
            buf.advance(len);
            return Ok(value);
        }
        let bytes = take_value(&mut buf, &self.plan.writer, &self.options)?;
        Context::sharing(&bytes, &self.options).read_all(|reader| self.read_as(reader))
    }

    #[inline]
    fn run<'de, G: Target<'de>>(&self, reader: &mut Reader<'_, 'de>, target: G) -> Result<G::Output> {
        planned::run(reader, &self.plan, &self.plan.root, Place::Alone, target)
    }

    #[inline]
    pub(crate) fn read<'de>(&self, reader: &mut Reader<'_, 'de>) -> Result<T>
    where
        T: Decode<'de>,
    {
        self.read_as(reader)
    }

    #[inline]
    fn read_as<'de, U: Decode<'de>>(&self, reader: &mut Reader<'_, 'de>) -> Result<U> {
        match (self.route, U::FROM_VALUE) {
            (Route::Dynamic | Route::Converted, Some(from_value)) => self.read_dynamic(reader).map(from_value),
            _ => self.run(reader, New::<U, Natural>::TARGET),
        }
    }

    fn read_dynamic(&self, reader: &mut Reader<'_, '_>) -> Result<Value> {
        let plan = &*self.plan;
        let writer = &self.plan.writer;
        if self.route == Route::Dynamic {
            read_value(reader, writer, writer.root(), Place::Alone)
        } else {
            self.run(reader, NewValue::root(&plan.reader))
        }
    }
}

/// Takes the bytes of one value. From a `Bytes` buffer, that is no copy.
fn take_value(buf: &mut dyn Buf, schema: &Schema, options: &Options) -> Result<Bytes> {
    let skip = |reader: &mut Reader<'_, '_>| dynamic::skip(reader, schema.graph(), schema.root(), Place::Alone);
    if buf.chunk().len() == buf.remaining() {
        let context = Context::new(buf.chunk(), options);
        let mut reader = Reader::new(&context);
        skip(&mut reader).map_err(|error| error.at(reader.offset()))?;
        let len = reader.offset() as usize;
        return Ok(buf.copy_to_bytes(len));
    }
    let context = Context::streaming(buf.remaining(), options);
    let mut recording = Recording { buf, taken: Vec::new() };
    Reader::stream(&mut recording, &context, skip)?;
    Ok(recording.taken.into())
}

/// Keeps what is taken from a buffer.
struct Recording<'a> {
    buf: &'a mut dyn Buf,
    taken: Vec<u8>,
}

impl Buf for Recording<'_> {
    fn remaining(&self) -> usize {
        self.buf.remaining()
    }

    fn chunk(&self) -> &[u8] {
        self.buf.chunk()
    }

    fn advance(&mut self, len: usize) {
        self.taken.extend_from_slice(self.buf.chunk().get(..len).unwrap_or_default());
        self.buf.advance(len);
    }
}

impl<T> Clone for Decoder<T> {
    fn clone(&self) -> Self {
        Self { plan: Arc::clone(&self.plan), options: self.options.clone(), route: self.route, _target: PhantomData }
    }
}

impl<T> fmt::Debug for Decoder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("writer", &self.plan.writer).finish_non_exhaustive()
    }
}
