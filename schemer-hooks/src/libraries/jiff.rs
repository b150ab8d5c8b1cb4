use jiff::{SignedDuration, civil};

use crate::date::Days;
use crate::duration::Nanos;
use crate::scan::NANOS_PER_SECOND;
use crate::timestamp::Instant;
use crate::{Date, Duration, Timestamp, does_not_fit};

serve! {
    Timestamp for jiff::Timestamp as Instant,
    // Before 1970, jiff's fraction is negative.
    |time| Ok(Instant {
        seconds: time.as_second() - i64::from(time.subsec_nanosecond() < 0),
        nanos: time.subsec_nanosecond().rem_euclid(NANOS_PER_SECOND.cast_signed()).cast_unsigned(),
    }),
    |instant| {
        let Instant { seconds, nanos } = instant.without_leap_second("jiff::Timestamp")?;
        jiff::Timestamp::new(seconds, nanos.cast_signed())
            .map_err(|_| does_not_fit("the timestamp", "jiff::Timestamp"))
    },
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
    |nanos| match Nanos(nanos).split() {
        Some((seconds, rest)) => Ok(SignedDuration::new(seconds, rest)),
        None => Err(does_not_fit("the duration", "jiff::SignedDuration")),
    },
}
