use schemer_core::__internal::standard::{UnixTime, split_nanos};
use schemer_core::{Hook, Result};
use time::{OffsetDateTime, PrimitiveDateTime, UtcDateTime, UtcOffset};

use crate::civil::{Clock, DayAndTime, check_civil};
use crate::zoned::Zoned;
use crate::{CivilDateTime, Date, Duration, TimeOfDay, Timestamp, ZonedTimestamp, does_not_fit, past_range};

serve! {
    Timestamp for UtcDateTime as UnixTime,
    |time| to_instant(*time),
    |instant| from_instant(instant, "time::UtcDateTime"),
}

serve! {
    Timestamp for OffsetDateTime as UnixTime,
    // In the first and last day of its range, a time may have no UTC form to be read back as.
    |time| {
        let utc = time.checked_to_utc();
        to_instant(utc.ok_or_else(|| does_not_fit("this time in UTC", "time::OffsetDateTime"))?)
    },
    |instant| from_instant(instant, "time::OffsetDateTime").map(Into::into),
}

#[inline]
fn to_instant(time: UtcDateTime) -> Result<UnixTime> {
    check_range(time.date())?;
    Ok(UnixTime { seconds: time.unix_timestamp(), nanos: time.nanosecond() })
}

/// In older versions of the crate, such as 0.3.41, `Date::from_iso_week_date` can pass `Date::MAX`.
#[inline]
fn check_range(date: time::Date) -> Result<()> {
    if date <= time::Date::MAX { Ok(()) } else { Err(past_range("the date", "time::Date")) }
}

#[inline]
fn from_instant(instant: UnixTime, rust_type: &str) -> Result<UtcDateTime> {
    let UnixTime { seconds, nanos } = instant.without_leap_second(rust_type)?;
    UtcDateTime::from_unix_timestamp(seconds)
        .and_then(|time| time.replace_nanosecond(nanos))
        .map_err(|_| does_not_fit("the timestamp", rust_type))
}

serve! {
    ZonedTimestamp for OffsetDateTime as Zoned<'a>,
    |time| {
        check_range(time.date())?;
        let instant = UnixTime { seconds: time.unix_timestamp(), nanos: time.nanosecond() };
        Ok(Zoned::new(instant, time.offset().whole_seconds(), None))
    },
    // It is built from its local time, which is in range even where its time in UTC is not.
    |zoned| {
        let zoned = zoned.checked()?;
        let local = from_civil(zoned.local(), "time::OffsetDateTime")?;
        let offset = UtcOffset::from_whole_seconds(zoned.offset);
        Ok(local.assume_offset(offset.map_err(|_| does_not_fit("the offset", "time::UtcOffset"))?))
    },
}

serve! {
    CivilDateTime for PrimitiveDateTime as UnixTime,
    |time| to_instant(time.as_utc()),
    |time| from_civil(check_civil(time)?.into(), "time::PrimitiveDateTime"),
}

#[inline]
fn from_civil(local: DayAndTime, rust_type: &str) -> Result<PrimitiveDateTime> {
    let date = Date::from_repr(local.day.0).map_err(|_| does_not_fit("the date", rust_type))?;
    Ok(PrimitiveDateTime::new(date, from_clock(local.time, rust_type)?))
}

serve! {
    TimeOfDay for time::Time as Clock,
    |time| Ok(Clock::new(time.hour(), time.minute(), time.second(), time.nanosecond())),
    |clock| from_clock(clock, "time::Time"),
}

#[inline]
fn from_clock(clock: Clock, rust_type: &str) -> Result<time::Time> {
    let clock = clock.without_leap_second(rust_type)?;
    time::Time::from_hms_nano(clock.hour(), clock.minute(), clock.second(), clock.nanos)
        .map_err(|_| does_not_fit("the time of day", rust_type))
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
    |nanos| match split_nanos(nanos) {
        Some((seconds, rest)) => Ok(time::Duration::new(seconds, rest)),
        None => Err(does_not_fit("the duration", "time::Duration")),
    },
}
