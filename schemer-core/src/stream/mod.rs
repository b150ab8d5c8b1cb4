//! One value after another, each behind its length: for sockets, pipes and queues.
//!
//! A frame is a length, as a varint, and then one value. A stream has no checksum; for data at rest,
//! use a Schemer file. [`FrameEncoder`] and [`FrameDecoder`] do no I/O. `Writer` and `Reader` put
//! them on `std::io`, and with the `tokio` feature they are tokio-util codecs.
//!
//! ```
//! use schemer_core::stream::{FrameDecoder, FrameEncoder};
//!
//! let mut bytes = Vec::new();
//! FrameEncoder::<String>::new()?.encode(&"hi".into(), &mut bytes)?;
//! assert_eq!(bytes, [3, 2, b'h', b'i']);
//!
//! let mut decoder = FrameDecoder::<String>::new()?;
//! assert_eq!(decoder.decode(&mut &bytes[..3])?, None);
//! assert_eq!(decoder.decode(&mut &bytes[..])?.as_deref(), Some("hi"));
//! # Ok::<(), schemer_core::Error>(())
//! ```

#[cfg(feature = "tokio")]
mod codec;
mod decoder;
mod encoder;
#[cfg(feature = "std")]
mod io;
#[cfg(feature = "tokio")]
mod keep_going;
mod options;
#[cfg(feature = "std")]
pub(crate) mod source;

#[cfg(feature = "tokio")]
pub use self::codec::Codec;
pub use self::decoder::FrameDecoder;
pub use self::encoder::FrameEncoder;
#[cfg(feature = "std")]
pub use self::io::{Reader, Writer};
#[cfg(feature = "tokio")]
pub use self::keep_going::KeepGoing;
pub use self::options::StreamOptions;
use crate::{Error, ErrorKind};

/// Puts a record's number at the head of an error's path.
#[cold]
pub(crate) fn in_record(error: Error, number: u64) -> Error {
    error.in_item(0).after_items(number)
}

/// Turns `UnexpectedEnd` into `Malformed`. It is for a record whose bytes are all at hand, where the
/// caller must not be told that more input would help.
#[cold]
pub(crate) fn complete(error: Error) -> Error {
    match error.kind() {
        ErrorKind::UnexpectedEnd => {
            error.with_kind(ErrorKind::Malformed).with_message("the value runs past the bytes that hold it".into())
        }
        _ => error,
    }
}

/// Makes an error's offset count from the start of the input, where it counted from `start`.
#[cold]
pub(crate) fn shifted(error: Error, start: u64) -> Error {
    let offset = start.saturating_add(error.offset().unwrap_or(0));
    error.with_offset(Some(offset))
}
