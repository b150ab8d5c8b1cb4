use alloc::borrow::Cow;

use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, ZonedDateTime, civil};
use schemer_core::__internal::standard::{NANOS_PER_SECOND, UnixTime, split_nanos};
use schemer_core::{Error, ErrorKind, Result};

use crate::civil::{Clock, DayAndTime, check_civil};
use crate::date::Days;
use crate::zoned::Zoned;
use crate::{CivilDateTime, Date, Duration, TimeOfDay, Timestamp, ZonedTimestamp, does_not_fit};

serve! {
    Timestamp for jiff::Timestamp as UnixTime,
    // Before 1970, jiff's fraction is negative.
    |time| Ok(UnixTime {
        seconds: time.as_second() - i64::from(time.subsec_nanosecond() < 0),
        nanos: time.subsec_nanosecond().rem_euclid(NANOS_PER_SECOND.cast_signed()).cast_unsigned(),
    }),
    |instant| {
        let UnixTime { seconds, nanos } = instant.without_leap_second("jiff::Timestamp")?;
        jiff::Timestamp::new(seconds, nanos.cast_signed())
            .map_err(|_| does_not_fit("the timestamp", "jiff::Timestamp"))
    },
}

serve! {
    ZonedTimestamp for ZonedDateTime as Zoned<'a>,
    |time| {
        let name = name_of(time.time_zone())?.map(Cow::Borrowed);
        let zoned = Zoned::new(Timestamp::to_repr(&time.timestamp())?, time.offset().seconds(), name).checked()?;
        // The zone may come from another database than the one that a reader looks in.
        zone_of(&zoned, time.timestamp())?;
        Ok(zoned)
    },
    |zoned| {
        let zoned = zoned.checked()?;
        let instant = Timestamp::from_repr(zoned.instant())?;
        Ok(ZonedDateTime::new(instant, zone_of(&zoned, instant)?))
    },
}

/// What jiff calls the zone of a system that does not tell its own.
const UNKNOWN_ZONE: &str = "Etc/Unknown";

/// The name to store. A fixed offset needs none, and jiff does not tell UTC from an offset of zero.
fn name_of(zone: &TimeZone) -> Result<Option<&str>> {
    if zone.is_unknown() {
        return Ok(Some(UNKNOWN_ZONE));
    }
    if zone.to_fixed_offset().is_ok() {
        return Ok(None);
    }
    let message = "the time zone would not read back: it has no name; use a named zone or a fixed offset";
    zone.iana_name().map(Some).ok_or_else(|| Error::new(ErrorKind::Unsupported, message))
}

/// The stored zone, if it gives the stored offset at this instant.
fn zone_of(zoned: &Zoned<'_>, instant: jiff::Timestamp) -> Result<TimeZone> {
    let offset = Offset::from_seconds(zoned.offset).map_err(|_| does_not_fit("the offset", "jiff::tz::Offset"))?;
    let zone = match zoned.zone.as_deref() {
        None => return Ok(TimeZone::fixed(offset)),
        Some(UNKNOWN_ZONE) => TimeZone::unknown(),
        Some(name) => TimeZone::get(name)
            .map_err(|_| Error::new(ErrorKind::Unsupported, "jiff's time zone database lacks this zone"))?,
    };
    if zone.to_offset(instant) != offset {
        let message = "jiff's time zone database gives this zone another offset at this time";
        return Err(Error::new(ErrorKind::OutOfRange, message));
    }
    Ok(zone)
}

serve! {
    CivilDateTime for civil::DateTime as UnixTime,
    |time| DayAndTime { day: Days(Date::to_repr(&time.date())?), time: to_clock(time.time()) }.to_repr(),
    |time| {
        const NAME: &str = "jiff::civil::DateTime";
        let local = DayAndTime::from(check_civil(time)?);
        let date = Date::from_repr(local.day.0).map_err(|_| does_not_fit("the date", NAME))?;
        Ok(civil::DateTime::from_parts(date, from_clock(local.time, NAME)?))
    },
}

serve!(TimeOfDay for civil::Time as Clock, |time| Ok(to_clock(*time)), |clock| from_clock(clock, "jiff::civil::Time"));

#[inline]
fn to_clock(time: civil::Time) -> Clock {
    let [hour, minute, second] = [time.hour(), time.minute(), time.second()].map(i8::cast_unsigned);
    Clock::new(hour, minute, second, time.subsec_nanosecond().cast_unsigned())
}

#[inline]
fn from_clock(clock: Clock, rust_type: &str) -> Result<civil::Time> {
    let clock = clock.without_leap_second(rust_type)?;
    let [hour, minute, second] = [clock.hour(), clock.minute(), clock.second()].map(u8::cast_signed);
    civil::Time::new(hour, minute, second, clock.nanos.cast_signed())
        .map_err(|_| does_not_fit("the time of day", rust_type))
}

serve! {
    Date for civil::Date as i64,
    |date| {
        let month = date.month().cast_unsigned();
        let day = date.day().cast_unsigned();
        let days = Days::from_civil(date.year().into(), month, day);
        days.map(|days| days.0).ok_or_else(|| does_not_fit("the date", "Date"))
    },
    |days| {
        let (year, month, day) = Days(days).civil();
        let too_far = || does_not_fit("the date", "jiff::civil::Date");
        let year = year.try_into().map_err(|_| too_far())?;
        civil::Date::new(year, month.cast_signed(), day.cast_signed()).map_err(|_| too_far())
    },
}

serve! {
    Duration for SignedDuration as i128,
    |duration| Ok(duration.as_nanos()),
    |nanos| match split_nanos(nanos) {
        Some((seconds, rest)) => Ok(SignedDuration::new(seconds, rest)),
        None => Err(does_not_fit("the duration", "jiff::SignedDuration")),
    },
}
