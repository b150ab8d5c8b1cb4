//! Lengths of time, as signed nanoseconds.

use core::time::Duration;

use super::{DURATION, does_not_fit};

pub const NANOS_PER_SECOND: u32 = 1_000_000_000;

standard! {
    Duration as i128,
    DURATION,
    |duration| Ok(duration.as_nanos().cast_signed()),
    |nanos| match split_nanos(nanos) {
        _ if nanos < 0 => Err(does_not_fit("a negative duration", "std::time::Duration")),
        Some((seconds, rest)) => Ok(Duration::new(seconds, rest.unsigned_abs())),
        None => Err(does_not_fit("the duration", "std::time::Duration")),
    },
}

/// Whole seconds, if they fit an `S`, and the rest. Both have the sign of the whole.
#[inline]
pub fn split_nanos<S: TryFrom<i128>>(nanos: i128) -> Option<(S, i32)> {
    // A 128-bit division is a slow library call. Durations under 292 years fit 64 bits, and avoid it.
    let seconds = match i64::try_from(nanos) {
        Ok(nanos) => i128::from(nanos / i64::from(NANOS_PER_SECOND)),
        Err(_) => nanos / i128::from(NANOS_PER_SECOND),
    };
    let rest = nanos - seconds * i128::from(NANOS_PER_SECOND);
    Some((seconds.try_into().ok()?, rest as i32))
}
