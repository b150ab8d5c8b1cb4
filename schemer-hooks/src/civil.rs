//! What a clock and a calendar show, in no time zone.

use core::fmt;
use core::str::FromStr;

use schemer_core::__internal::standard::{NANOS_PER_SECOND, UnixTime};
use schemer_core::{Error, ErrorKind, Result, Schemer};

use crate::date::Days;
use crate::{expected, scan};

concept! {
    /// A date and a time of day in no time zone, to the nanosecond.
    ///
    /// It serves `chrono::NaiveDateTime`, `time::PrimitiveDateTime` and `jiff::civil::DateTime`, and
    /// appears in JSON as `"2024-02-29T12:30:00.250"`. It names no instant, so it does not read as a
    /// [`Timestamp`](crate::Timestamp). Only chrono can hold a leap second.
    CivilDateTime = schemer_core::uuid!("3900bc34-0bae-4a9f-801a-0b73dc1614df")
}

concept! {
    /// A time of day in no time zone, to the nanosecond.
    ///
    /// It serves `chrono::NaiveTime`, `time::Time` and `jiff::civil::Time`, and appears in JSON as
    /// `"12:30:00.250"`. Only chrono can hold a leap second.
    TimeOfDay = schemer_core::uuid!("cb869399-88a9-42db-a35d-71d045c2bbb1")
}

const SECONDS_PER_DAY: i64 = 86_400;

// Seconds from midnight. A leap second is second 59, with nanoseconds that run on past a billion.
#[doc(hidden)]
#[derive(Schemer, Clone, Copy, Debug)]
pub struct Clock {
    pub seconds: u32,
    pub nanos: u32,
}

serve!(TimeOfDay for Clock as Clock, |clock| clock.checked(), |clock| clock.checked());

impl Clock {
    #[inline]
    pub(crate) fn new(hour: u8, minute: u8, second: u8, nanos: u32) -> Self {
        Self { seconds: u32::from(hour) * 3600 + u32::from(minute) * 60 + u32::from(second), nanos }
    }

    pub(crate) fn hour(self) -> u8 {
        (self.seconds / 3600) as u8
    }

    pub(crate) fn minute(self) -> u8 {
        (self.seconds / 60 % 60) as u8
    }

    pub(crate) fn second(self) -> u8 {
        (self.seconds % 60) as u8
    }

    /// Refuses what no clock shows.
    #[inline]
    pub(crate) fn checked(self) -> Result<Self> {
        if i64::from(self.seconds) >= SECONDS_PER_DAY {
            return Err(Error::new(ErrorKind::OutOfRange, "a time of day must be less than 24 hours"));
        }
        check_civil(UnixTime { seconds: self.seconds.into(), nanos: self.nanos }).map(|_| self)
    }

    /// Like [`checked`](Self::checked), but refuses a leap second too, which `rust_type` cannot hold.
    #[cfg(any(feature = "jiff", feature = "time"))]
    #[inline]
    pub(crate) fn without_leap_second(self, rust_type: &str) -> Result<Self> {
        if self.checked()?.nanos < NANOS_PER_SECOND {
            Ok(self)
        } else {
            Err(crate::does_not_fit("a leap second", rust_type))
        }
    }

    fn scan(text: &mut &str) -> Option<Self> {
        let hour = scan::two_digits(text, 23)?;
        let minute = scan::two_digits_after(text, ":", 59)?;
        let second = scan::two_digits_after(text, ":", 60)?;
        let mut nanos = scan::fraction(text)?;
        if second == 60 {
            nanos += NANOS_PER_SECOND;
        }
        Some(Self::new(hour, minute, second.min(59), nanos))
    }
}

impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let second = u32::from(self.second()) + self.nanos / NANOS_PER_SECOND;
        write!(f, "{:02}:{:02}:{second:02}", self.hour(), self.minute())?;
        scan::write_fraction(f, self.nanos % NANOS_PER_SECOND)
    }
}

impl FromStr for Clock {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        scan::all_of(text, Self::scan).ok_or_else(|| expected("a time of day in whole nanoseconds, such as 12:30:00"))
    }
}

/// `UnixTime::checked`, in words that suit a time with no zone.
#[inline]
pub fn check_civil(time: UnixTime) -> Result<UnixTime> {
    let message = "a time's nanoseconds pass one second, and it is no leap second at the end of a minute";
    time.checked().map_err(|_| Error::new(ErrorKind::OutOfRange, message))
}

/// A date and time. It is stored as the instant at which a clock in UTC shows it.
#[derive(Clone, Copy)]
pub struct DayAndTime {
    pub day: Days,
    pub time: Clock,
}

serve!(CivilDateTime for DayAndTime as UnixTime, |local| local.to_repr(), |time| check_civil(time).map(Into::into));

impl From<UnixTime> for DayAndTime {
    #[inline]
    fn from(time: UnixTime) -> Self {
        Self::showing(time, 0)
    }
}

impl DayAndTime {
    /// What a clock that is `offset` seconds ahead of UTC shows at an instant.
    #[inline]
    pub fn showing(instant: UnixTime, offset: i32) -> Self {
        // Whole days come off first, so that adding the offset cannot overflow.
        let seconds = instant.seconds % SECONDS_PER_DAY + i64::from(offset);
        let day = Days(instant.seconds / SECONDS_PER_DAY + seconds.div_euclid(SECONDS_PER_DAY));
        Self { day, time: Clock { seconds: seconds.rem_euclid(SECONDS_PER_DAY) as u32, nanos: instant.nanos } }
    }

    /// The inverse of [`showing`](Self::showing), if 64 bits of seconds reach it.
    #[inline]
    pub fn at_offset(self, offset: i32) -> Option<UnixTime> {
        let midnight = i128::from(self.day.0) * i128::from(SECONDS_PER_DAY);
        let seconds = midnight + i128::from(self.time.seconds) - i128::from(offset);
        Some(UnixTime { seconds: seconds.try_into().ok()?, nanos: self.time.nanos })
    }

    #[inline]
    pub fn to_repr(self) -> Result<UnixTime> {
        self.at_offset(0).ok_or_else(|| crate::does_not_fit("the date", "CivilDateTime"))
    }

    pub fn scan(text: &mut &str) -> Option<Self> {
        let day = Days::scan(text)?;
        scan::symbol(text, "Tt ")?;
        Some(Self { day, time: Clock::scan(text)? })
    }
}

impl fmt::Display for DayAndTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}T{}", self.day, self.time)
    }
}

impl FromStr for DayAndTime {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        scan::all_of(text, Self::scan)
            .ok_or_else(|| expected("a date and time in whole nanoseconds with no offset, such as 2024-02-29T12:30:00"))
    }
}
