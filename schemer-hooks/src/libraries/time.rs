use schemer_core::Result;
use time::{OffsetDateTime, UtcDateTime};

use crate::duration::Nanos;
use crate::timestamp::Instant;
use crate::{Date, Duration, Timestamp, does_not_fit, past_range};

serve! {
    Timestamp for UtcDateTime as Instant,
    |time| to_instant(*time),
    |instant| from_instant(instant, "time::UtcDateTime"),
}

serve! {
    Timestamp for OffsetDateTime as Instant,
    // In the first and last day of its range, a time may have no UTC form to be read back as.
    |time| {
        let utc = time.checked_to_utc();
        to_instant(utc.ok_or_else(|| does_not_fit("this time in UTC", "time::OffsetDateTime"))?)
    },
    |instant| from_instant(instant, "time::OffsetDateTime").map(Into::into),
}

#[inline]
fn to_instant(time: UtcDateTime) -> Result<Instant> {
    check_range(time.date())?;
    Ok(Instant { seconds: time.unix_timestamp(), nanos: time.nanosecond() })
}

/// In older versions of the crate, such as 0.3.41, `Date::from_iso_week_date` can pass `Date::MAX`.
#[inline]
fn check_range(date: time::Date) -> Result<()> {
    if date <= time::Date::MAX { Ok(()) } else { Err(past_range("the date", "time::Date")) }
}

#[inline]
fn from_instant(instant: Instant, rust_type: &str) -> Result<UtcDateTime> {
    let Instant { seconds, nanos } = instant.without_leap_second(rust_type)?;
    UtcDateTime::from_unix_timestamp(seconds)
        .and_then(|time| time.replace_nanosecond(nanos))
        .map_err(|_| does_not_fit("the timestamp", rust_type))
}

/// The Julian day of 1970-01-01.
const EPOCH_DAY: i64 = 2_440_588;

serve! {
    Date for time::Date as i64,
    |date| {
        check_range(*date)?;
        Ok(i64::from(date.to_julian_day()) - EPOCH_DAY)
    },
    |days| {
        let day = i32::try_from(days.saturating_add(EPOCH_DAY)).ok();
        day.and_then(|day| time::Date::from_julian_day(day).ok())
            .ok_or_else(|| does_not_fit("the date", "time::Date"))
    },
}

serve! {
    Duration for time::Duration as i128,
    |duration| Ok(duration.whole_nanoseconds()),
    |nanos| match Nanos(nanos).split() {
        Some((seconds, rest)) => Ok(time::Duration::new(seconds, rest)),
        None => Err(does_not_fit("the duration", "time::Duration")),
    },
}
