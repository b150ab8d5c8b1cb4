use chrono::{
    DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, TimeZone, Timelike, Utc,
};
use schemer_core::__internal::standard::{NANOS_PER_SECOND, UnixTime, split_nanos};
use schemer_core::{Hook, Result, Uuid};

use crate::civil::{Clock, check_civil};
use crate::zoned::Zoned;
use crate::{CivilDateTime, Date, Duration, TimeOfDay, Timestamp, ZonedTimestamp, does_not_fit, past_range};

/// For `Utc`, `FixedOffset` and `Local`.
impl<Zone: TimeZone + 'static> Hook<DateTime<Zone>> for Timestamp
where
    DateTime<Zone>: From<DateTime<Utc>>,
{
    const UUID: Uuid = Timestamp::UUID;
    type Repr<'a> = UnixTime;

    #[inline]
    fn to_repr(time: &DateTime<Zone>) -> Result<UnixTime> {
        check_range(time.naive_utc().date())?;
        UnixTime { seconds: time.timestamp(), nanos: time.timestamp_subsec_nanos() }.checked()
    }

    #[inline]
    fn from_repr(instant: UnixTime) -> Result<DateTime<Zone>> {
        let UnixTime { seconds, nanos } = instant.checked()?;
        DateTime::<Utc>::from_timestamp(seconds, nanos)
            .map(Into::into)
            .ok_or_else(|| does_not_fit("the timestamp", "chrono::DateTime"))
    }
}

serve! {
    ZonedTimestamp for DateTime<FixedOffset> as Zoned<'a>,
    |time| Zoned::new(Timestamp::to_repr(time)?, time.offset().local_minus_utc(), None).checked(),
    |zoned| {
        let zoned = zoned.checked()?;
        let utc: DateTime<Utc> = Timestamp::from_repr(zoned.instant())?;
        match FixedOffset::east_opt(zoned.offset) {
            Some(offset) => Ok(utc.with_timezone(&offset)),
            None => Err(does_not_fit("an offset of a day or more", "chrono::FixedOffset")),
        }
    },
}

serve! {
    CivilDateTime for NaiveDateTime as UnixTime,
    |time| {
        check_range(time.date())?;
        check_civil(UnixTime { seconds: time.and_utc().timestamp(), nanos: time.nanosecond() })
    },
    |time| {
        let UnixTime { seconds, nanos } = check_civil(time)?;
        match DateTime::from_timestamp(seconds, nanos) {
            Some(time) => Ok(time.naive_utc()),
            None => Err(does_not_fit("the date", "chrono::NaiveDateTime")),
        }
    },
}

serve! {
    TimeOfDay for NaiveTime as Clock,
    |time| Clock { seconds: time.num_seconds_from_midnight(), nanos: time.nanosecond() }.checked(),
    |clock| {
        let Clock { seconds, nanos } = clock.checked()?;
        NaiveTime::from_num_seconds_from_midnight_opt(seconds, nanos)
            .ok_or_else(|| does_not_fit("the time of day", "chrono::NaiveTime"))
    },
}

/// With a UTC offset, `DateTime::with_time` can reach the day before `MIN` or after `MAX`. No
/// constructor makes that day, so it could not be read.
#[inline]
fn check_range(date: NaiveDate) -> Result<()> {
    if (NaiveDate::MIN..=NaiveDate::MAX).contains(&date) {
        Ok(())
    } else {
        Err(past_range("the date", "chrono::NaiveDate"))
    }
}

/// 1970-01-01, where 0001-01-01 is day 1.
const EPOCH_DAY: i64 = 719_163;

serve! {
    Date for NaiveDate as i64,
    |date| {
        check_range(*date)?;
        Ok(i64::from(date.num_days_from_ce()) - EPOCH_DAY)
    },
    |days| {
        let day = i32::try_from(days.saturating_add(EPOCH_DAY)).ok();
        day.and_then(NaiveDate::from_num_days_from_ce_opt)
            .ok_or_else(|| does_not_fit("the date", "chrono::NaiveDate"))
    },
}

serve! {
    Duration for TimeDelta as i128,
    |delta| {
        // Multiplying a `TimeDelta` does not check its range.
        if !(TimeDelta::MIN..=TimeDelta::MAX).contains(delta) {
            return Err(past_range("the duration", "chrono::TimeDelta"));
        }
        let whole = i128::from(delta.num_seconds()) * i128::from(NANOS_PER_SECOND);
        Ok(whole + i128::from(delta.subsec_nanos()))
    },
    |nanos| {
        let too_long = || does_not_fit("the duration", "chrono::TimeDelta");
        let (seconds, rest) = split_nanos(nanos).ok_or_else(too_long)?;
        let whole = TimeDelta::try_seconds(seconds).ok_or_else(too_long)?;
        whole.checked_add(&TimeDelta::nanoseconds(rest.into())).ok_or_else(too_long)
    },
}
