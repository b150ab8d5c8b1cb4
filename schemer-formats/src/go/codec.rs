//! Reading and writing many values of one type, with the schemas resolved once.

use std::fmt;

use schemer_core::{Encode, Limits, Options, Result, Schemer, Value};

use super::Schema;
use super::read::read_value;
use super::write::write_value;
use crate::leb128::Cursor;

/// Writes values of `T` in a Go schema, by the rules of resolution.
///
/// ```
/// use schemer_formats::go;
///
/// let schema = go::Schema::from_json(r#"{"type": "int", "bits": 16}"#)?;
/// let encoder = go::Encoder::<u64>::new(&schema)?;
/// assert_eq!(encoder.encode_to_vec(&513)?, [1, 2]);
/// assert!(encoder.encode_to_vec(&70_000).is_err());
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub struct Encoder<T: ?Sized> {
    schema: Schema,
    limits: Limits,
    resolver: schemer_core::Encoder<T>,
}

impl<T: Encode + ?Sized> Encoder<T> {
    /// Resolves `T`'s schema against the one to write. It fails if no value could be written.
    pub fn new(schema: &Schema) -> Result<Self> {
        Self::with_options(schema, &Options::new())
    }

    /// Like [`new`](Self::new), with weak rules, a registry or other limits.
    pub fn with_options(schema: &Schema, options: &Options) -> Result<Self> {
        let resolver = schemer_core::Encoder::with_options(&schema.0, options)?;
        Ok(Self { schema: schema.clone(), limits: *options.limits(), resolver })
    }

    /// A value's bytes, in a new vector.
    pub fn encode_to_vec(&self, value: &T) -> Result<Vec<u8>> {
        write_value(&self.resolver.to_value(value)?, &self.schema, &self.limits)
    }
}

/// Reads values of a Go schema as `T`, by the rules of resolution.
///
/// ```
/// use schemer_formats::go;
///
/// let decoder = go::Decoder::<u16>::new(&go::Schema::from_bytes(&[0x10])?)?;
/// let mut input = &[0xac, 0x02, 0x07][..];
/// assert_eq!(decoder.decode_from(&mut input)?, 300);
/// assert_eq!(decoder.decode(input)?, 7);
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub struct Decoder<T> {
    schema: Schema,
    limits: Limits,
    /// A value passes through Schemer's own bytes, which is where resolution works.
    transcoder: schemer_core::Encoder<Value>,
    resolver: schemer_core::Decoder<T>,
}

impl<T: Schemer> Decoder<T> {
    /// Resolves the writer's schema against `T`'s. It fails if no value could be read.
    pub fn new(writer: &Schema) -> Result<Self> {
        Self::with_options(writer, &Options::new())
    }

    /// Like [`new`](Self::new), with weak rules, a registry or other limits.
    pub fn with_options(writer: &Schema, options: &Options) -> Result<Self> {
        Ok(Self {
            schema: writer.clone(),
            limits: *options.limits(),
            transcoder: schemer_core::Encoder::with_options(&writer.0, options)?,
            resolver: schemer_core::Decoder::with_options(&writer.0, options)?,
        })
    }

    /// Reads one value, which must be all of `bytes`.
    pub fn decode(&self, bytes: &[u8]) -> Result<T> {
        let mut cursor = Cursor::new(bytes);
        let value = read_value(&mut cursor, &self.schema, &self.limits)?;
        cursor.finish()?;
        self.resolve(&value)
    }

    /// Takes one value from the front of `input`, which a failure leaves as it was.
    pub fn decode_from(&self, input: &mut &[u8]) -> Result<T> {
        let mut cursor = Cursor::new(input);
        let value = self.resolve(&read_value(&mut cursor, &self.schema, &self.limits)?)?;
        *input = cursor.rest();
        Ok(value)
    }

    fn resolve(&self, value: &Value) -> Result<T> {
        let bytes = self.transcoder.encode_to_vec(value);
        bytes.and_then(|bytes| self.resolver.decode(&bytes)).map_err(|error| error.with_offset(None))
    }
}

impl<T: ?Sized> Clone for Encoder<T> {
    fn clone(&self) -> Self {
        Self { schema: self.schema.clone(), limits: self.limits, resolver: self.resolver.clone() }
    }
}

impl<T> Clone for Decoder<T> {
    fn clone(&self) -> Self {
        Self {
            schema: self.schema.clone(),
            limits: self.limits,
            transcoder: self.transcoder.clone(),
            resolver: self.resolver.clone(),
        }
    }
}

impl<T: ?Sized> fmt::Debug for Encoder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("schema", &self.schema).finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for Decoder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("writer", &self.schema).finish_non_exhaustive()
    }
}
