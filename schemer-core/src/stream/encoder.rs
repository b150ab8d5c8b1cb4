//! Putting values in frames.

use alloc::format;
use alloc::vec::Vec;
use core::fmt;

use bytes::BufMut;

use super::{StreamOptions, in_record};
use crate::wire::varint;
use crate::{Encode, Encoder, Error, ErrorKind, Limits, Options, Result, Schema};

/// Turns values into frames, and does no I/O. The [module](super) has an example.
pub struct FrameEncoder<T: ?Sized> {
    encoder: Encoder<T>,
    limits: Limits,
    /// The schema frame, until it has been handed out.
    pub(super) opening: Vec<u8>,
    staged: Vec<u8>,
    count: u64,
}

impl<T: Encode + ?Sized> FrameEncoder<T> {
    /// Writes `T` in its own schema.
    ///
    /// # Errors
    ///
    /// `LimitExceeded` if `T`'s schema is too large to resolve.
    pub fn new() -> Result<Self> {
        Self::with_options(&StreamOptions::new())
    }

    /// Like [`new`](Self::new), with another schema, a schema frame or other limits.
    ///
    /// # Errors
    ///
    /// Those of [`Encoder::new`], and `LimitExceeded` if a reader with the same limits could not read
    /// the schema frame.
    pub fn with_options(options: &StreamOptions) -> Result<Self> {
        let schema = options.schema.clone().unwrap_or_else(T::schema);
        let limits = options.options.limits;
        let mut opening = Vec::new();
        if options.schema_frame {
            check_readable(&schema, &options.options).map_err(|error| {
                Error::new(error.kind(), format!("cannot write the schema frame: {}", error.message()))
            })?;
            varint::push(&mut opening, schema.as_bytes().len() as u128);
            opening.extend_from_slice(schema.as_bytes());
        }
        Ok(Self {
            encoder: Encoder::with_options(&schema, &options.options)?,
            limits,
            opening,
            staged: Vec::new(),
            count: 0,
        })
    }

    /// The schema that values are written in.
    pub fn schema(&self) -> &Schema {
        self.encoder.schema()
    }

    /// Appends a value's frame, after the schema frame if that is still due. A call that fails
    /// appends nothing.
    ///
    /// # Errors
    ///
    /// Those of [`Encoder::encode_to`], and `LimitExceeded` for a value that is over the frame limit.
    pub fn encode<B: BufMut + ?Sized>(&mut self, value: &T, buf: &mut B) -> Result<()> {
        let mut staged = core::mem::take(&mut self.staged);
        staged.clone_from(&self.opening);
        self.append(value, &mut staged)?;
        if buf.remaining_mut() < staged.len() {
            self.count -= 1;
            return Err(in_record(ErrorKind::BufferFull.into(), self.count));
        }
        buf.put_slice(&staged);
        self.opening.clear();
        self.staged = staged;
        Ok(())
    }

    /// Appends a frame. After an error, the caller drops whatever was appended.
    pub(super) fn append(&mut self, value: &T, out: &mut Vec<u8>) -> Result<()> {
        let start = out.len();
        // The length is not known yet. Leave one byte for it, which is enough for a short value.
        out.push(0);
        self.encoder
            .encode_to(value, out)
            .and_then(|()| self.limits.check_frame((out.len() - start - 1) as u64))
            .map_err(|error| in_record(error.with_offset(None), self.count))?;
        let len = out.len() - start - 1;
        if len < 0x80 {
            out[start] = len as u8;
        } else {
            let (prefix, prefix_len) = varint::encode(len as u128, false);
            out.splice(start..=start, prefix[..prefix_len].iter().copied());
        }
        self.count += 1;
        Ok(())
    }
}

/// Refuses a schema that a reader with the same limits would refuse.
fn check_readable(schema: &Schema, options: &Options) -> Result<()> {
    options.limits.check_depth(schema.depth())?;
    options.limits.check_frame(schema.as_bytes().len() as u64)?;
    Schema::from_bytes_with(schema.as_bytes(), options).map(drop)
}

impl<T: ?Sized> fmt::Debug for FrameEncoder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameEncoder").field("encoder", &self.encoder).finish_non_exhaustive()
    }
}
