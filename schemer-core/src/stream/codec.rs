//! The frames as tokio-util codecs.

use core::fmt;

use bytes::{Buf, BytesMut};
use tokio_util::codec;

use super::{FrameDecoder, FrameEncoder, StreamOptions};
use crate::{Encode, Error, Result, Schemer};

/// A tokio-util codec for `Framed` that sends values of `S` and receives values of `R`.
///
/// For one direction, give a [`FrameEncoder`] to `FramedWrite` or a [`FrameDecoder`] to
/// `FramedRead`. These end their stream at the first error, even that of one value that does not
/// fit. [`KeepGoing`](super::KeepGoing) gets past such a value.
///
/// ```
/// use schemer_core::{bytes::BytesMut, stream::Codec};
/// use tokio_util::codec::{Decoder, Encoder};
///
/// let (mut codec, mut wire) = (Codec::<u32>::new()?, BytesMut::new());
/// codec.encode(7, &mut wire)?;
/// assert_eq!(codec.decode(&mut wire)?, Some(7));
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub struct Codec<S, R = S> {
    encoder: FrameEncoder<S>,
    pub(super) decoder: FrameDecoder<R>,
}

impl<S: Encode, R: Schemer> Codec<S, R> {
    /// Each direction opens with a schema frame, so the two ends may be on different versions of
    /// their types.
    ///
    /// # Errors
    ///
    /// Those of [`FrameEncoder::with_options`].
    pub fn new() -> Result<Self> {
        let options = StreamOptions::new().with_schema_frame(true);
        Ok(Self::from_parts(FrameEncoder::with_options(&options)?, FrameDecoder::with_options(&options)?))
    }

    /// Joins two directions that have settings of their own.
    pub fn from_parts(encoder: FrameEncoder<S>, decoder: FrameDecoder<R>) -> Self {
        Self { encoder, decoder }
    }
}

impl<S, R> fmt::Debug for Codec<S, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Codec").field("encoder", &self.encoder).field("decoder", &self.decoder).finish()
    }
}

impl<T: Encode> codec::Encoder<T> for FrameEncoder<T> {
    type Error = Error;

    fn encode(&mut self, value: T, buf: &mut BytesMut) -> Result<()> {
        Self::encode(self, &value, buf)
    }
}

impl<T: Schemer> codec::Decoder for FrameDecoder<T> {
    type Item = T;
    type Error = Error;

    fn decode(&mut self, buf: &mut BytesMut) -> Result<Option<T>> {
        let mut rest = &buf[..];
        let decoded = Self::decode(self, &mut rest);
        buf.advance(buf.len() - rest.len());
        decoded
    }

    fn decode_eof(&mut self, buf: &mut BytesMut) -> Result<Option<T>> {
        match codec::Decoder::decode(self, buf)? {
            None => self.finish(buf).map(|()| None),
            value => Ok(value),
        }
    }
}

impl<S: Encode, R> codec::Encoder<S> for Codec<S, R> {
    type Error = Error;

    fn encode(&mut self, value: S, buf: &mut BytesMut) -> Result<()> {
        self.encoder.encode(&value, buf)
    }
}

impl<S, R: Schemer> codec::Decoder for Codec<S, R> {
    type Item = R;
    type Error = Error;

    fn decode(&mut self, buf: &mut BytesMut) -> Result<Option<R>> {
        codec::Decoder::decode(&mut self.decoder, buf)
    }

    fn decode_eof(&mut self, buf: &mut BytesMut) -> Result<Option<R>> {
        self.decoder.decode_eof(buf)
    }
}
