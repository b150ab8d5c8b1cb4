//! `SystemTime`, as an instant.

use core::time::Duration;
use std::time::{SystemTime, UNIX_EPOCH};

use super::{NANOS_PER_SECOND, TIMESTAMP, UnixTime, does_not_fit};

standard! {
    SystemTime as UnixTime,
    TIMESTAMP,
    |time| to_instant(*time).ok_or_else(|| does_not_fit("the time", "Timestamp")),
    |instant| {
        from_instant(instant.without_leap_second("SystemTime")?)
            .ok_or_else(|| does_not_fit("the timestamp", "SystemTime"))
    },
}

#[inline]
fn to_instant(time: SystemTime) -> Option<UnixTime> {
    let (seconds, nanos) = match time.duration_since(UNIX_EPOCH) {
        Ok(after) => (after.as_secs().try_into().ok()?, after.subsec_nanos()),
        Err(before) => {
            let before = before.duration();
            let seconds = 0i64.checked_sub_unsigned(before.as_secs())?;
            match before.subsec_nanos() {
                0 => (seconds, 0),
                nanos => (seconds.checked_sub(1)?, NANOS_PER_SECOND - nanos),
            }
        }
    };
    Some(UnixTime { seconds, nanos })
}

#[inline]
fn from_instant(instant: UnixTime) -> Option<SystemTime> {
    let seconds = Duration::from_secs(instant.seconds.unsigned_abs());
    let whole = if instant.seconds < 0 { UNIX_EPOCH.checked_sub(seconds)? } else { UNIX_EPOCH.checked_add(seconds)? };
    let time = whole.checked_add(Duration::from_nanos(instant.nanos.into()))?;
    // Windows counts in steps of 100 ns, and would round.
    (cfg!(unix) || to_instant(time) == Some(instant)).then_some(time)
}
