//! Instants.

use core::fmt;
use core::str::FromStr;

use schemer_core::{Error, ErrorKind, Result, Schemer};

use crate::date::Days;
use crate::expected;
use crate::scan::{self, NANOS_PER_SECOND};

concept! {
    /// An instant, to the nanosecond, before or after 1970.
    ///
    /// It serves `SystemTime`, `chrono::DateTime`, `time::OffsetDateTime`, `time::UtcDateTime` and
    /// `jiff::Timestamp`, and appears in JSON as `"2024-02-29T12:30:00.250Z"`.
    ///
    /// A UTC offset is not part of an instant: what was written with one is read in UTC. A leap
    /// second is kept, but only chrono can hold one; for the other types it is an error.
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
    Timestamp = "f8c1ecb8-25cc-46a2-8e7a-170041446a12"
}

// Seconds from 1970, rounded down and without leap seconds. As two fields they leave room for a
// leap second, in which `nanos` runs on past a billion, and whole seconds cost a column nothing.
#[doc(hidden)]
#[derive(Schemer, Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instant {
    pub seconds: i64,
    pub nanos: u32,
}

serve!(Timestamp for Instant as Instant, |instant| instant.checked(), |instant| instant.checked());

const SECONDS_PER_DAY: i64 = 86_400;

impl Instant {
    pub fn from_millis(millis: i64) -> Self {
        Self { seconds: millis.div_euclid(1000), nanos: millis.rem_euclid(1000) as u32 * 1_000_000 }
    }

    /// Milliseconds from 1970, if that loses nothing.
    pub fn to_millis(self) -> Result<i64> {
        let refuse = |message| Error::new(ErrorKind::OutOfRange, message);
        let nanos = self.to_nanos("milliseconds")?;
        if nanos % 1_000_000 != 0 {
            return Err(refuse("the timestamp is finer than a millisecond"));
        }
        i64::try_from(nanos / 1_000_000).map_err(|_| refuse("the timestamp does not fit 64 bits of milliseconds"))
    }

    /// Refuses nanoseconds that pass one second, unless they make a leap second.
    #[inline]
    pub(crate) fn checked(self) -> Result<Self> {
        match self.nanos / NANOS_PER_SECOND {
            0 => Ok(self),
            1 if self.seconds.rem_euclid(60) == 59 => Ok(self),
            _ => Err(Error::new(
                ErrorKind::OutOfRange,
                "a timestamp's nanoseconds pass one second, and it is no leap second at the end of a UTC minute",
            )),
        }
    }

    /// Like [`checked`](Self::checked), but refuses a leap second too, which `rust_type` cannot hold.
    #[inline]
    pub(crate) fn without_leap_second(self, rust_type: &str) -> Result<Self> {
        if self.checked()?.nanos < NANOS_PER_SECOND {
            Ok(self)
        } else {
            Err(crate::does_not_fit("a leap second", rust_type))
        }
    }

    /// Nanoseconds from 1970, for a type that has no leap seconds.
    #[inline]
    pub(crate) fn to_nanos(self, rust_type: &str) -> Result<i128> {
        let Self { seconds, nanos } = self.without_leap_second(rust_type)?;
        Ok(i128::from(seconds) * i128::from(NANOS_PER_SECOND) + i128::from(nanos))
    }

    fn scan(text: &mut &str) -> Option<Self> {
        let Days(days) = Days::scan(text)?;
        let hour = i128::from(scan::two_digits_after(text, "Tt ", 23)?);
        let minute = i128::from(scan::two_digits_after(text, ":", 59)?);
        let second = scan::two_digits_after(text, ":", 60)?;
        let mut nanos = scan::fraction(text)?;
        // A leap second is stored as second 59, with nanoseconds that run on past a billion.
        if second == 60 {
            nanos += NANOS_PER_SECOND;
        }
        let mut offset = 0;
        if scan::symbol(text, "Zz").is_none() {
            let sign = if text.starts_with('-') { -1 } else { 1 };
            let hours = i128::from(scan::two_digits_after(text, "+-", 23)?);
            let minutes = i128::from(scan::two_digits_after(text, ":", 59)?);
            offset = sign * (hours * 60 + minutes);
        }
        let minutes = (i128::from(days) * 24 + hour) * 60 + minute - offset;
        let seconds = i64::try_from(minutes * 60 + i128::from(second.min(59))).ok()?;
        Some(Self { seconds, nanos })
    }
}

impl fmt::Display for Instant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let date = Days(self.seconds.div_euclid(SECONDS_PER_DAY));
        let time = self.seconds.rem_euclid(SECONDS_PER_DAY);
        let hour = time / 3600;
        let minute = time / 60 % 60;
        let second = time % 60 + i64::from(self.nanos / NANOS_PER_SECOND);
        write!(f, "{date}T{hour:02}:{minute:02}:{second:02}")?;
        scan::write_fraction(f, self.nanos % NANOS_PER_SECOND)?;
        f.write_str("Z")
    }
}

impl FromStr for Instant {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        scan::all_of(text, Self::scan)
            .ok_or_else(|| expected("an RFC 3339 time in whole nanoseconds, such as 2024-02-29T12:30:00Z"))
    }
}
