//! Instants that keep their UTC offset and time zone.

use alloc::borrow::Cow;
use core::fmt;
use core::str::FromStr;

use schemer_core::__internal::standard::{NANOS_PER_SECOND, UnixTime};
use schemer_core::{Error, ErrorKind, Result, Schemer};

use crate::civil::DayAndTime;
use crate::{expected, scan};

concept! {
    /// An instant with its UTC offset, and the name of its time zone if it has one.
    ///
    /// It serves `chrono::DateTime<FixedOffset>`, `time::OffsetDateTime` and `jiff::ZonedDateTime`, and
    /// appears in JSON as `"2024-02-29T13:30:00+01:00"` or `"2024-02-29T13:30:00+01:00[Europe/Paris]"`.
    ///
    /// The types of chrono and time have no place for the name, and read the instant and the offset.
    /// jiff looks the name up, when writing too. It refuses a zone that its database lacks, or that has
    /// another offset there at that instant.
    ZonedTimestamp = schemer_core::uuid!("a38ea04a-0b91-468c-ba97-08bc1c69dc46")
}

// The instant is in UTC, as a timestamp's is, and the offset is in seconds east of UTC.
#[doc(hidden)]
#[derive(Schemer, Clone, Debug)]
pub struct Zoned<'a> {
    pub seconds: i64,
    pub nanos: u32,
    pub offset: i32,
    pub zone: Option<Cow<'a, str>>,
}

serve! {
    ZonedTimestamp for Zoned<'static> as Zoned<'a>,
    |zoned| zoned.clone().checked(),
    |zoned| {
        let zoned = zoned.checked()?;
        Ok(Zoned::new(zoned.instant(), zoned.offset, zoned.zone.map(|name| name.into_owned().into())))
    },
}

/// Offsets reach 25:59:59 in time and jiff.
const MAX_OFFSET_HOURS: u8 = 25;
const MAX_NAME_LEN: usize = 255;

impl<'a> Zoned<'a> {
    #[inline]
    pub(crate) fn new(instant: UnixTime, offset: i32, zone: Option<Cow<'a, str>>) -> Self {
        Self { seconds: instant.seconds, nanos: instant.nanos, offset, zone }
    }

    #[inline]
    pub(crate) fn instant(&self) -> UnixTime {
        UnixTime { seconds: self.seconds, nanos: self.nanos }
    }

    #[inline]
    pub(crate) fn local(&self) -> DayAndTime {
        DayAndTime::showing(self.instant(), self.offset)
    }

    /// Refuses what has no text form.
    #[inline]
    pub(crate) fn checked(self) -> Result<Self> {
        self.instant().checked()?;
        let message = if self.offset.unsigned_abs() / 3600 > MAX_OFFSET_HOURS.into() {
            "a UTC offset must be less than 26 hours"
        } else if self.nanos >= NANOS_PER_SECOND && self.offset % 60 != 0 {
            "a leap second cannot have a UTC offset that is not in whole minutes"
        } else if self.zone.as_deref().is_some_and(|name| !is_zone_name(name)) {
            "a time zone's name must be a letter and then at most 254 letters, digits or any of `/_+-.`"
        } else {
            return Ok(self);
        };
        Err(Error::new(ErrorKind::OutOfRange, message))
    }
}

fn is_zone_name(name: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"/_+-.".contains(&byte);
    name.len() <= MAX_NAME_LEN
        && name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.bytes().all(is_allowed)
}

/// Takes an offset that may have seconds, as those of local mean time do.
fn scan_offset(text: &mut &str) -> Option<i32> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let whole_minutes = scan::offset(text, MAX_OFFSET_HOURS)?;
    let seconds = if text.starts_with(':') { scan::two_digits_after(text, ":", 59)? } else { 0 };
    Some(whole_minutes + sign * i32::from(seconds))
}

fn parse(mut text: &str) -> Option<Zoned<'static>> {
    let local = DayAndTime::scan(&mut text)?;
    // Before a zone, `Z` would say that the offset is not known, and only the zone's rules could tell it.
    let offset = if text.eq_ignore_ascii_case("Z") {
        text = "";
        0
    } else {
        scan_offset(&mut text)?
    };
    let instant = local.at_offset(offset)?;
    if text.is_empty() {
        return Some(Zoned::new(instant, offset, None));
    }
    let name = text.strip_prefix('[')?.strip_suffix(']')?;
    // jiff prints a fixed offset again as the zone.
    let is_fixed = scan::all_of(name, scan_offset) == Some(offset);
    Some(Zoned::new(instant, offset, (!is_fixed).then(|| Cow::Owned(name.into()))))
}

impl FromStr for Zoned<'static> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let example = "a time with an offset and perhaps a zone, such as 2024-02-29T13:30:00+01:00[Europe/Paris]";
        parse(text).ok_or_else(|| expected(example))
    }
}

impl fmt::Display for Zoned<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.offset < 0 { '-' } else { '+' };
        let seconds = self.offset.unsigned_abs();
        write!(f, "{}{sign}{:02}:{:02}", self.local(), seconds / 3600, seconds / 60 % 60)?;
        if !seconds.is_multiple_of(60) {
            write!(f, ":{:02}", seconds % 60)?;
        }
        match &self.zone {
            Some(name) => write!(f, "[{name}]"),
            None => Ok(()),
        }
    }
}
