//! Encoding in someone else's schema.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use bytes::BufMut;

use crate::codec::Write;
use crate::codec::planned::{self, Via, through_value, with_budget};
use crate::codec::style::Natural;
use crate::dynamic::{Walk, has_form, write_schema, write_value};
use crate::options::DEFAULT_OPTIONS;
use crate::plan::{Converter, Op, Plan, Purpose, Routes, Way};
use crate::traits::write_root;
use crate::wire::{Place, Writer};
use crate::{Encode, Error, ErrorKind, Options, Result, Schema, Value, Verdict};

/// Writes values of `T` in another schema, so that a new program can feed an old one.
///
/// The rules are those of decoding, with the given schema as the reader. `Encoder<Value>` writes
/// any schema; it refuses an object with a field that the schema lacks.
///
/// ```
/// use schemer_core::{Encoder, prelude::*};
///
/// #[derive(Schemer, Debug, PartialEq)]
/// struct Old {
///     id: u8,
/// }
///
/// #[derive(Schemer)]
/// struct New {
///     id: u64,
///     note: String,
/// }
///
/// let encoder = Encoder::<New>::new(&Old::schema())?;
/// let bytes = encoder.encode_to_vec(&New { id: 7, note: "dropped".into() })?;
/// assert_eq!(Old::decode(&bytes)?, Old { id: 7 });
/// assert!(encoder.encode_to_vec(&New { id: 700, note: String::new() }).is_err());
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub struct Encoder<T: ?Sized> {
    plan: Arc<Plan>,
    options: Options,
    /// None if the type's own code writes these bytes, and every value fits.
    routes: Option<Arc<Routes>>,
    _source: PhantomData<fn(&T)>,
}

impl<T: Encode + ?Sized> Encoder<T> {
    /// Resolves `T`'s schema against the one to write.
    ///
    /// # Errors
    ///
    /// - `Incompatible` if the schemas do not resolve: some pair of types has no rule, or `schema`
    ///   requires a field that `T` lacks.
    /// - `LimitExceeded` if resolving the schemas would pass the [`Limits`](crate::Limits).
    pub fn new(schema: &Schema) -> Result<Self> {
        Self::with_options(schema, &DEFAULT_OPTIONS)
    }

    /// Like [`new`](Self::new), with weak rules, a registry, another effort or other limits.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new).
    pub fn with_options(schema: &Schema, options: &Options) -> Result<Self> {
        let plan = Plan::new(&T::schema(), schema, options, Purpose::Encoding)?;
        plan.usable()?;
        let is_own = plan.is_identical(&plan.root) && plan.compatibility().verdict() == Verdict::Always;
        let plan = Arc::new(plan);
        let routes = (!is_own).then(|| Arc::new(Routes::new(Arc::clone(&plan), &options.limits)));
        Ok(Self { plan, options: options.clone(), routes, _source: PhantomData })
    }

    /// The schema that this encoder writes.
    pub fn schema(&self) -> &Schema {
        &self.plan.reader
    }

    /// Appends a value to a buffer.
    ///
    /// A `BufMut` cannot rewind, so a call that fails may have appended part of the value.
    ///
    /// # Errors
    ///
    /// Those of [`Encode::encode_to`], and these for a value that does not fit the schema:
    ///
    /// - `OutOfRange` for a number that would change, or text or an array of the wrong length.
    /// - `UnexpectedNull` for a null where the schema allows none.
    /// - `UnknownCase` for a case that the schema lacks.
    /// - `UnknownField` if the schema has no place for a field that was kept, or for a field of a
    ///   [`Value`] that has no schema of its own.
    /// - `MissingField` if a map is written as an object, and lacks a key that is required.
    /// - `DuplicateKey` if two keys become equal.
    /// - `Incompatible` if a [`Value`] lacks a required field, or no rule converts it to the schema.
    pub fn encode_to<B: BufMut + ?Sized>(&self, value: &T, mut buf: &mut B) -> Result<()> {
        Writer::run(Some(&mut buf), &self.options, |writer| self.write(value, writer)).map(drop)
    }

    /// A value's bytes, in a new vector.
    ///
    /// # Errors
    ///
    /// Those of [`encode_to`](Self::encode_to), except `BufferFull`.
    pub fn encode_to_vec(&self, value: &T) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.encode_to(value, &mut bytes).map(|()| bytes)
    }

    pub(crate) fn write(&self, value: &T, writer: &mut Writer<'_>) -> Result<()> {
        match &self.routes {
            None => write_root(value, writer),
            Some(routes) => self.write_changed(value, routes, writer),
        }
    }

    fn write_changed(&self, value: &T, routes: &Routes, writer: &mut Writer<'_>) -> Result<()> {
        let plan = &*self.plan;
        let via = Via::root(routes);
        if matches!(plan.step(&plan.root).op, Op::ToVariant) {
            return write_message(value, &plan.writer, writer);
        }
        if let Some(value) = T::as_value(value)
            && has_form(&plan.reader, value, Walk::new(&self.options.limits))
        {
            return write_value(writer, &plan.reader, plan.reader.root(), value, Place::Alone);
        }
        if routes.root.way == Way::Value {
            return through_value::<T, Natural>(value, writer, via, Place::Alone);
        }
        let start = writer.offset();
        let before = writer.account().memory;
        planned::write::<T, Natural>(value, writer, via, Place::Alone)
            .map_err(|error| self.first_error(value, error, start))?;
        let end = writer.offset();
        if routes.drops_fields && writer.account().check_readable(end).is_err() {
            // Much of what a `T` takes may be in fields that were dropped. Only a `Value` shows how little is left.
            let mut memory = 0;
            writer.aside(None, |aside| {
                aside.account().memory = before;
                aside.account().budget.set_empty_items(0);
                through_value::<T, Natural>(value, aside, via, Place::Alone).map(|()| memory = aside.account().memory)
            })?;
            writer.account().memory = memory;
        }
        Ok(())
    }

    /// The error of [`to_value`](Self::to_value), if it has one. So a value with several faults gives the
    /// same error whichever parts of it have routes.
    #[cold]
    fn first_error(&self, value: &T, error: Error, start: u64) -> Error {
        match error.kind() {
            ErrorKind::BufferFull | ErrorKind::LimitExceeded => error,
            _ => self.to_value(value).err().map_or(error, |first| first.at(start)),
        }
    }

    /// Converts a value to the [`Value`] that decoding this encoder's bytes would give.
    ///
    /// # Errors
    ///
    /// The kinds that [`encode_to`](Self::encode_to) gives for a value that does not fit the schema,
    /// `LimitExceeded`, and any error that a [`Hook`](crate::Hook) returns.
    pub fn to_value(&self, value: &T) -> Result<Value> {
        let (value, budget) =
            with_budget(<T as Write>::to_value(value, Walk::new(&self.options.limits))?, &self.options);
        Converter::new(&self.plan, &self.options, &budget).root(value)
    }
}

/// Writes a variant that holds a typed value.
pub(crate) fn write_message<T: Write + ?Sized>(value: &T, schema: &Schema, writer: &mut Writer<'_>) -> Result<()> {
    if matches!(schema.graph().kind(schema.root().node), crate::schema::model::Kind::Variant) {
        return write_root(value, writer);
    }
    write_schema(writer, schema, Place::Plain)?;
    writer.enter()?;
    write_root(value, writer).map(|()| writer.leave())
}

impl<T: ?Sized> Clone for Encoder<T> {
    fn clone(&self) -> Self {
        Self {
            plan: Arc::clone(&self.plan),
            options: self.options.clone(),
            routes: self.routes.clone(),
            _source: PhantomData,
        }
    }
}

impl<T: ?Sized> fmt::Debug for Encoder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("schema", &self.plan.reader).finish_non_exhaustive()
    }
}
