//! Days of the Gregorian calendar.
//!
//! The arithmetic is done here because no calendar crate spans 64 bits of days.

use core::fmt;
use core::str::FromStr;

use schemer_core::{Error, Result};

use crate::{expected, scan};

concept! {
    /// A day of the Gregorian calendar, in no time zone.
    ///
    /// It serves `chrono::NaiveDate`, `time::Date` and `jiff::civil::Date`. It is stored as a count
    /// of days from 1970-01-01, and appears in JSON as `"2024-02-29"`.
    Date = schemer_core::uuid!("30fff9fc-eeb2-425d-b769-e29c81ee76a6")
}

/// Days from 1970-01-01.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Days(pub i64);

serve!(Date for Days as i64, |days| Ok(days.0), |days| Ok(Days(days)));

/// The calendar repeats every 400 years.
const CYCLE_DAYS: i64 = 146_097;
/// From 0000-03-01 to 1970-01-01. Years that start in March have their leap day last.
const EPOCH_DAYS: i64 = 719_468;
/// The days before each month of a year that starts in March.
const MONTH_STARTS: [i64; 12] = [0, 31, 61, 92, 122, 153, 184, 214, 245, 275, 306, 337];

impl Days {
    /// The year, month and day.
    pub fn civil(self) -> (i64, u8, u8) {
        let shifted = self.0 % CYCLE_DAYS + EPOCH_DAYS;
        let mut year = 400 * (self.0 / CYCLE_DAYS + shifted / CYCLE_DAYS);
        let mut rest = shifted % CYCLE_DAYS;
        // Take off whole centuries, then spans of four years, then years. The last span of each kind
        // can end in an extra leap day, which `min` keeps from counting as the start of one more.
        for (years, days, last) in [(100, 36_524, 3), (4, 1461, 24), (1, 365, 3)] {
            let spans = (rest / days).min(last);
            year += spans * years;
            rest -= spans * days;
        }
        let month = MONTH_STARTS.partition_point(|&start| start <= rest) - 1;
        let day = rest - MONTH_STARTS[month] + 1;
        // Months count from March here, so January and February belong to the next calendar year.
        let year = year + i64::from(month >= 10);
        (year, (month as u8 + 2) % 12 + 1, day as u8)
    }

    /// The inverse of [`civil`](Self::civil), if the calendar has such a day and 64 bits reach it.
    pub fn from_civil(year: i64, month: u8, day: u8) -> Option<Self> {
        let from_march = year.checked_sub(i64::from(month < 3))?;
        let cycles = from_march.div_euclid(400);
        let years = from_march.rem_euclid(400);
        let before = years * 365 + years / 4 - years / 100;
        let rest = before + MONTH_STARTS[(usize::from(month) + 9) % 12] + i64::from(day) - 1;
        let days = i128::from(cycles) * i128::from(CYCLE_DAYS) + i128::from(rest - EPOCH_DAYS);
        let days = Self(days.try_into().ok()?);
        // A day that the calendar lacks, such as 30 February, comes back as another.
        (days.civil() == (year, month, day)).then_some(days)
    }

    pub(crate) fn scan(text: &mut &str) -> Option<Self> {
        let is_negative = scan::minus_sign(text);
        let year = scan::digits(text).filter(|digits| digits.len() >= 4)?;
        let year: i64 = year.parse().ok()?;
        let month = scan::two_digits_after(text, "-", 12)?;
        let day = scan::two_digits_after(text, "-", 31)?;
        Self::from_civil(if is_negative { -year } else { year }, month, day)
    }
}

impl fmt::Display for Days {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, month, day) = self.civil();
        if (0..=9999).contains(&year) {
            write!(f, "{year:04}-{month:02}-{day:02}")
        } else {
            write!(f, "{year:+07}-{month:02}-{day:02}")
        }
    }
}

impl FromStr for Days {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        scan::all_of(text, Self::scan).ok_or_else(|| expected("a day of the calendar, such as 2024-02-29"))
    }
}
