//! Lengths of time.

use core::fmt;
use core::str::FromStr;

use schemer_core::__internal::standard::{self, NANOS_PER_SECOND};
use schemer_core::{Error, Result};

use crate::{expected, scan};

concept! {
    /// A signed length of time, to the nanosecond.
    ///
    /// It serves `core::time::Duration`, `chrono::TimeDelta`, `time::Duration` and
    /// `jiff::SignedDuration`. It is stored as a count of nanoseconds, and appears in JSON as ISO
    /// 8601 seconds: `"PT1.500S"`, `"-PT90S"`.
    Duration = standard::DURATION
}

/// A duration of any size, in nanoseconds. It stands for every duration type in a registry.
pub struct Nanos(pub i128);

serve!(Duration for Nanos as i128, |nanos| Ok(nanos.0), |nanos| Ok(Nanos(nanos)));

serve_standard!(Duration for core::time::Duration);

impl Nanos {
    /// Reads ISO 8601 text such as `PT1H30.5S`. Days and longer units are refused, since their length varies.
    fn scan(text: &mut &str) -> Option<Self> {
        let is_negative = scan::minus_sign(text);
        scan::symbol(text, "Pp")?;
        scan::symbol(text, "Tt")?;
        // Each `find` below uses up the units before its match, so they must come in this order.
        let mut units = [("Hh", 3600), ("Mm", 60), ("Ss", 1)].into_iter();
        let mut total = 0u128;
        loop {
            let count: u128 = scan::digits(text)?.parse().ok()?;
            let fraction = scan::fraction(text)?;
            let (_, seconds) = units.find(|(unit, _)| scan::symbol(text, unit).is_some())?;
            let nanos = count.checked_mul(NANOS_PER_SECOND.into())?;
            total = total.checked_add(nanos.checked_add(fraction.into())?.checked_mul(seconds)?)?;
            if text.is_empty() {
                return signed(is_negative, total).map(Self);
            }
        }
    }
}

fn signed(is_negative: bool, magnitude: u128) -> Option<i128> {
    if is_negative { 0i128.checked_sub_unsigned(magnitude) } else { magnitude.try_into().ok() }
}

impl fmt::Display for Nanos {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let nanos = self.0.unsigned_abs();
        let per_second = u128::from(NANOS_PER_SECOND);
        write!(f, "{sign}PT{}", nanos / per_second)?;
        scan::write_fraction(f, (nanos % per_second) as u32)?;
        f.write_str("S")
    }
}

impl FromStr for Nanos {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        scan::all_of(text, Self::scan)
            .ok_or_else(|| expected("an ISO 8601 duration in hours, minutes and seconds, such as PT1H30.5S"))
    }
}
