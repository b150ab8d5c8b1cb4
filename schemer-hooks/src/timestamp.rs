//! Instants.

use core::fmt;
use core::str::FromStr;

use schemer_core::__internal::standard::{self, NANOS_PER_SECOND, UnixTime};
use schemer_core::{Error, ErrorKind, Result, Schemer};

use crate::civil::DayAndTime;
use crate::{expected, scan};

concept! {
    /// An instant, to the nanosecond, before or after 1970.
    ///
    /// It serves `SystemTime`, `chrono::DateTime`, `time::OffsetDateTime`, `time::UtcDateTime` and
    /// `jiff::Timestamp`, and appears in JSON as `"2024-02-29T12:30:00.250Z"`.
    ///
    /// A UTC offset is not part of an instant: what was written with one is read in UTC. To keep
    /// it, use [`ZonedTimestamp`](crate::ZonedTimestamp). A leap second is kept, but only chrono can
    /// hold one; for the other types it is an error.
    ///
    /// ```
    /// use std::time::{SystemTime, UNIX_EPOCH};
    ///
    /// use schemer_core::prelude::*;
    ///
    /// #[derive(Schemer)]
    /// struct Seen(#[schemer(hook = schemer_hooks::Timestamp)] SystemTime);
    ///
    /// let json = Seen(UNIX_EPOCH).to_value()?.to_json(&Seen::schema(), &schemer_hooks::registry())?;
    /// assert_eq!(json, r#""1970-01-01T00:00:00Z""#);
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    Timestamp = standard::TIMESTAMP
}

/// An instant of any range. It stands for every timestamp type in a registry and in other formats.
#[doc(hidden)]
#[derive(Schemer, Clone, Copy, Debug, PartialEq, Eq)]
#[schemer(from = UnixTime, into = UnixTime)]
pub struct Instant {
    pub seconds: i64,
    pub nanos: u32,
}

impl From<UnixTime> for Instant {
    fn from(UnixTime { seconds, nanos }: UnixTime) -> Self {
        Self { seconds, nanos }
    }
}

impl From<Instant> for UnixTime {
    fn from(Instant { seconds, nanos }: Instant) -> Self {
        Self { seconds, nanos }
    }
}

serve! {
    Timestamp for Instant as UnixTime,
    |instant| UnixTime::from(*instant).checked(),
    |time| time.checked().map(Instant::from),
}

#[cfg(feature = "std")]
serve_standard!(Timestamp for std::time::SystemTime);

impl Instant {
    pub fn from_millis(millis: i64) -> Self {
        Self { seconds: millis.div_euclid(1000), nanos: millis.rem_euclid(1000) as u32 * 1_000_000 }
    }

    /// Milliseconds from 1970, if that loses nothing.
    pub fn to_millis(self) -> Result<i64> {
        let refuse = |message| Error::new(ErrorKind::OutOfRange, message);
        let time = UnixTime::from(self).without_leap_second("milliseconds")?;
        let nanos = i128::from(time.seconds) * i128::from(NANOS_PER_SECOND) + i128::from(time.nanos);
        if nanos % 1_000_000 != 0 {
            return Err(refuse("the timestamp is finer than a millisecond"));
        }
        i64::try_from(nanos / 1_000_000).map_err(|_| refuse("the timestamp does not fit 64 bits of milliseconds"))
    }

    fn scan(text: &mut &str) -> Option<Self> {
        let local = DayAndTime::scan(text)?;
        let offset = if scan::symbol(text, "Zz").is_some() { 0 } else { scan::offset(text, 23)? };
        local.at_offset(offset).map(Self::from)
    }
}

impl fmt::Display for Instant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}Z", DayAndTime::from(UnixTime::from(*self)))
    }
}

impl FromStr for Instant {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        scan::all_of(text, Self::scan)
            .ok_or_else(|| expected("an RFC 3339 time in whole nanoseconds, such as 2024-02-29T12:30:00Z"))
    }
}
