//! Taking values from frames.

use core::fmt;

use super::{StreamOptions, complete, in_record, shifted};
use crate::codec::large::{is_huge, with_room_for};
use crate::wire::varint;
use crate::{Decoder, Error, ErrorKind, Options, Result, Schema, Schemer, Value};

/// Resolves a writer's schema, against a reader's if one was given at run time.
type MakeDecoder<T> = fn(&Schema, &Schema, &Options) -> Result<Decoder<T>>;

/// Takes values from bytes as they arrive, and does no I/O. The [module](super) has an example.
pub struct FrameDecoder<T> {
    /// None until the schema frame has arrived.
    decoder: Option<Decoder<T>>,
    reader: Schema,
    resolve: MakeDecoder<T>,
    options: Options,
    offset: u64,
    count: u64,
}

impl FrameDecoder<Value> {
    /// Reads values of a reader's schema that is known only at run time.
    ///
    /// # Errors
    ///
    /// Those of [`with_options`](Self::with_options).
    pub fn with_reader(reader: &Schema, options: &StreamOptions) -> Result<Self> {
        Self::resolving(reader.clone(), Decoder::with_reader, options)
    }
}

impl<T: Schemer> FrameDecoder<T> {
    /// Reads frames that are in `T`'s own schema.
    ///
    /// # Errors
    ///
    /// `LimitExceeded` if `T`'s schema is too large to resolve.
    pub fn new() -> Result<Self> {
        Self::with_options(&StreamOptions::new())
    }

    /// Like [`new`](Self::new), with another writer's schema, a schema frame or other limits.
    ///
    /// # Errors
    ///
    /// Those of [`Decoder::new`]. With a schema frame, [`decode`](Self::decode) gives them instead.
    pub fn with_options(options: &StreamOptions) -> Result<Self> {
        let resolve: MakeDecoder<T> = |writer, _, options| Decoder::with_options(writer, options);
        Self::resolving(T::schema(), resolve, options)
    }

    fn resolving(reader: Schema, resolve: MakeDecoder<T>, options: &StreamOptions) -> Result<Self> {
        let writer = options.schema.as_ref().unwrap_or(&reader);
        let decoder = (!options.schema_frame).then(|| resolve(writer, &reader, &options.options));
        Ok(Self {
            decoder: decoder.transpose()?,
            reader,
            resolve,
            options: options.options.clone(),
            offset: 0,
            count: 0,
        })
    }

    /// The schema that the values are written in, once it is known.
    pub fn writer_schema(&self) -> Option<&Schema> {
        self.decoder.as_ref().map(Decoder::writer_schema)
    }

    /// Takes the next value, and moves `input` past the frames that it has read.
    ///
    /// `Ok(None)` means that more bytes are needed: call again with what is left of `input`, and
    /// more.
    ///
    /// # Errors
    ///
    /// An error means that no further bytes would help, so it is never `UnexpectedEnd`.
    ///
    /// - Those of [`Decoder::decode`], if the value is at fault. Its frame has been taken, and the next
    ///   call reads the next one.
    /// - `Malformed` for a bad length, and `LimitExceeded` for one over the frame limit.
    /// - Those of [`Schema::from_bytes`] and [`Decoder::new`], for a schema frame that is invalid or
    ///   does not resolve.
    ///
    /// A bad length or schema frame is not taken, so the stream cannot go on.
    pub fn decode(&mut self, input: &mut &[u8]) -> Result<Option<T>> {
        if const { is_huge::<T>() } {
            return with_room_for::<T, _>(|| self.decode_frame(input));
        }
        self.decode_frame(input)
    }

    #[inline]
    fn decode_frame(&mut self, input: &mut &[u8]) -> Result<Option<T>> {
        while let Some((frame, rest)) = self.split(input)? {
            let end = self.offset + (input.len() - rest.len()) as u64;
            let locate = |error| shifted(complete(error), end - frame.len() as u64);
            let Some(decoder) = &self.decoder else {
                let decoder = Schema::from_bytes_with(frame, &self.options)
                    .and_then(|writer| (self.resolve)(&writer, &self.reader, &self.options));
                self.decoder = Some(decoder.map_err(locate)?);
                *input = rest;
                self.offset = end;
                continue;
            };
            let number = self.count;
            *input = rest;
            self.offset = end;
            self.count = number + 1;
            return match decoder.decode(frame) {
                Ok(value) => Ok(Some(value)),
                Err(error) => Err(in_record(locate(error), number)),
            };
        }
        Ok(None)
    }

    /// Checks that the stream ended between two frames. Call it when the input has ended, with the
    /// bytes that [`decode`](Self::decode) left.
    ///
    /// # Errors
    ///
    /// `UnexpectedEnd` if any bytes are left, since they are the start of a frame that was lost.
    pub fn finish(&self, rest: &[u8]) -> Result<()> {
        if rest.is_empty() {
            return Ok(());
        }
        let error = Error::new(ErrorKind::UnexpectedEnd, "the stream ends inside a frame");
        Err(in_record(error.at(self.offset + rest.len() as u64), self.count))
    }

    /// How many frames of values have been taken.
    #[cfg(feature = "std")]
    pub(super) fn count(&self) -> u64 {
        self.count
    }

    /// The first frame's content and what follows it, if the frame is all there.
    fn split<'a>(&self, input: &'a [u8]) -> Result<Option<(&'a [u8], &'a [u8])>> {
        let locate = |error: Error| in_record(error.at(self.offset), self.count);
        // A length that is cut short is common, so return before an error is allocated for it.
        if input.len() < varint::MAX_LEN && input.iter().all(|&byte| byte > 0x80) {
            return Ok(None);
        }
        let mut bytes = input.iter();
        let next = || bytes.next().copied().ok_or_else(|| ErrorKind::UnexpectedEnd.into());
        let len = match varint::decode(false, next) {
            Ok(len) => u64::try_from(len).unwrap_or(u64::MAX),
            Err(error) if error.kind() == ErrorKind::UnexpectedEnd => return Ok(None),
            Err(error) => return Err(locate(error)),
        };
        self.options.limits.check_frame(len).map_err(locate)?;
        Ok(bytes.as_slice().split_at_checked(len as usize))
    }
}

impl<T> fmt::Debug for FrameDecoder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrameDecoder")
            .field("decoder", &self.decoder)
            .field("offset", &self.offset)
            .finish_non_exhaustive()
    }
}
