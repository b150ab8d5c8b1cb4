//! Encoding in someone else's schema.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use bytes::BufMut;

use crate::codec::Write;
use crate::dynamic::{Tally, Walk, has_form, write_schema, write_value};
use crate::limits::Budget;
use crate::options::DEFAULT_OPTIONS;
use crate::plan::{Converter, Op, Plan, Purpose};
use crate::traits::write_root;
use crate::wire::{Place, Writer};
use crate::{Encode, FindingKind, Options, Result, Schema, Value, Verdict};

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
    /// The type's own code writes these bytes, and every value fits.
    is_own: bool,
    /// The schema has no place for some part of a `T`.
    drops_fields: bool,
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
        let compatibility = plan.compatibility();
        let is_own = plan.is_identical(&plan.root) && compatibility.verdict() == Verdict::Always;
        let drops_fields = compatibility.findings().iter().any(|finding| finding.kind() == FindingKind::Dropped);
        Ok(Self { plan: Arc::new(plan), options: options.clone(), is_own, drops_fields, _source: PhantomData })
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
        let plan = &*self.plan;
        if self.is_own {
            return write_root(value, writer);
        }
        if matches!(plan.step(&plan.root).op, Op::ToVariant) {
            return write_message(value, &plan.writer, writer);
        }
        let write = |writer: &mut Writer<'_>, value: &Value| {
            write_value(writer, &plan.reader, plan.reader.root(), value, Place::Alone)
        };
        let dynamic = T::as_value(value);
        if let Some(value) = dynamic
            && has_form(&plan.reader, value, Walk::new(&self.options.limits))
        {
            return write(writer, value);
        }
        let tally = Tally::default();
        let before = writer.account().memory;
        let (value, budget) = self.unconverted(value, Walk::new(&self.options.limits).with_tally(&tally))?;
        let (value, _) = budget.scratch(|| Converter::new(plan, &self.options, &budget).root(value))?;
        write(writer, &value)?;
        if dynamic.is_none() {
            // The `Value` was only a copy. What counts is what reading a `T` back would take.
            let account = writer.account();
            let mut memory = tally.memory.get();
            if self.drops_fields {
                memory = memory.min(account.memory - before);
            }
            account.memory = before.saturating_add(memory).saturating_add(tally.hooks.get());
        }
        Ok(())
    }

    /// Converts a value to the [`Value`] that decoding this encoder's bytes would give.
    ///
    /// # Errors
    ///
    /// The kinds that [`encode_to`](Self::encode_to) gives for a value that does not fit the schema,
    /// `LimitExceeded`, and any error that a [`Hook`](crate::Hook) returns.
    pub fn to_value(&self, value: &T) -> Result<Value> {
        let (value, budget) = self.unconverted(value, Walk::new(&self.options.limits))?;
        Converter::new(&self.plan, &self.options, &budget).root(value)
    }

    /// A value in `T`'s own schema, and the budget for converting it.
    fn unconverted(&self, value: &T, walk: Walk<'_>) -> Result<(Value, Budget<'_>)> {
        let value = <T as Write>::to_value(value, walk)?;
        // The value stands for the input: what defaults add to it must be in proportion.
        let weight = Walk::new(&self.options.limits).weigh(&value).unwrap_or(usize::MAX);
        Ok((value, Budget::new(&self.options.limits, weight)))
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
        Self { plan: Arc::clone(&self.plan), options: self.options.clone(), ..*self }
    }
}

impl<T: ?Sized> fmt::Debug for Encoder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("schema", &self.plan.reader).finish_non_exhaustive()
    }
}
