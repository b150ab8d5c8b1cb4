//! A tokio-util codec that outlives a value that does not fit.

use bytes::BytesMut;
use tokio_util::codec::{Decoder, Encoder};

use super::{Codec, FrameDecoder};
use crate::{Error, Result, Schemer};

/// Wraps a [`Codec`] or a [`FrameDecoder`], so that a value that cannot be decoded costs only itself.
///
/// `Framed` and `FramedRead` end their stream at a codec's first error. This codec's item is a
/// `Result`, which carries the error of a single value. Only a fault that leaves no way to go on is
/// an error of the codec: a bad length, a schema that does not resolve, a frame that is cut short,
/// or failed I/O.
///
/// ```
/// use schemer_core::stream::{Codec, KeepGoing};
/// use schemer_core::{ErrorKind, bytes::BytesMut};
/// use tokio_util::codec::{Decoder, Encoder};
///
/// let mut codec = KeepGoing::new(Codec::<u32, u8>::new()?);
/// let mut wire = BytesMut::new();
/// codec.encode(700, &mut wire)?;
/// codec.encode(7, &mut wire)?;
///
/// let too_large = codec.decode(&mut wire)?.unwrap();
/// assert_eq!(too_large.unwrap_err().kind(), ErrorKind::OutOfRange);
/// assert_eq!(codec.decode(&mut wire)?.unwrap()?, 7);
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Debug)]
pub struct KeepGoing<C>(C);

impl<C> KeepGoing<C> {
    /// Wraps a [`Codec`] or a [`FrameDecoder`].
    pub fn new(codec: C) -> Self {
        Self(codec)
    }

    /// The codec inside.
    pub fn get_ref(&self) -> &C {
        &self.0
    }
}

/// Runs `decode`. If it fails after taking a value's frame, only that value is at fault, so the error
/// becomes an item and the stream goes on.
fn next_item<T: Schemer>(
    frames: &mut FrameDecoder<T>,
    decode: impl FnOnce(&mut FrameDecoder<T>) -> Result<Option<T>>,
) -> Result<Option<Result<T>>> {
    let count = frames.count();
    match decode(frames) {
        Err(error) if frames.count() == count => Err(error),
        decoded => Ok(decoded.transpose()),
    }
}

impl<T: Schemer> Decoder for KeepGoing<FrameDecoder<T>> {
    type Item = Result<T>;
    type Error = Error;

    fn decode(&mut self, buf: &mut BytesMut) -> Result<Option<Result<T>>> {
        next_item(&mut self.0, |frames| Decoder::decode(frames, buf))
    }

    fn decode_eof(&mut self, buf: &mut BytesMut) -> Result<Option<Result<T>>> {
        next_item(&mut self.0, |frames| frames.decode_eof(buf))
    }
}

impl<S, R: Schemer> Decoder for KeepGoing<Codec<S, R>> {
    type Item = Result<R>;
    type Error = Error;

    fn decode(&mut self, buf: &mut BytesMut) -> Result<Option<Result<R>>> {
        next_item(&mut self.0.decoder, |frames| Decoder::decode(frames, buf))
    }

    fn decode_eof(&mut self, buf: &mut BytesMut) -> Result<Option<Result<R>>> {
        next_item(&mut self.0.decoder, |frames| frames.decode_eof(buf))
    }
}

impl<T, C: Encoder<T>> Encoder<T> for KeepGoing<C> {
    type Error = C::Error;

    fn encode(&mut self, value: T, buf: &mut BytesMut) -> Result<(), C::Error> {
        self.0.encode(value, buf)
    }
}
