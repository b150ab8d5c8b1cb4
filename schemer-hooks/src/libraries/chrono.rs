use chrono::{DateTime, Datelike, NaiveDate, TimeDelta, TimeZone, Utc};
use schemer_core::{Hook, Result, Uuid};

use crate::duration::Nanos;
use crate::scan::NANOS_PER_SECOND;
use crate::timestamp::Instant;
use crate::{Date, Duration, Timestamp, does_not_fit, past_range};

/// For `Utc`, `FixedOffset` and `Local`.
impl<Zone: TimeZone + 'static> Hook<DateTime<Zone>> for Timestamp
where
    DateTime<Zone>: From<DateTime<Utc>>,
{
    const UUID: Uuid = Timestamp::UUID;
    type Repr<'a> = Instant;

    #[inline]
    fn to_repr(time: &DateTime<Zone>) -> Result<Instant> {
        check_range(time.naive_utc().date())?;
        Instant { seconds: time.timestamp(), nanos: time.timestamp_subsec_nanos() }.checked()
    }

    #[inline]
    fn from_repr(instant: Instant) -> Result<DateTime<Zone>> {
        let Instant { seconds, nanos } = instant.checked()?;
        DateTime::<Utc>::from_timestamp(seconds, nanos)
            .map(Into::into)
            .ok_or_else(|| does_not_fit("the timestamp", "chrono::DateTime"))
    }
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
        let (seconds, rest) = Nanos(nanos).split().ok_or_else(too_long)?;
        let whole = TimeDelta::try_seconds(seconds).ok_or_else(too_long)?;
        whole.checked_add(&TimeDelta::nanoseconds(rest.into())).ok_or_else(too_long)
    },
}
