//! Instants that keep their offset and zone.

use chrono::{DateTime, FixedOffset};
use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, ZonedDateTime};
use schemer_core::Value;
use schemer_core::prelude::*;
use schemer_hooks::ZonedTimestamp;
use time::{PrimitiveDateTime, UtcOffset};

use crate::{assert_not_written, read_as, refusal, round_trip};

hooked! {
    Chrono(ZonedTimestamp, DateTime<FixedOffset>);
    Time(ZonedTimestamp, time::OffsetDateTime);
    Jiff(ZonedTimestamp, ZonedDateTime);
}

/// The representation, with no checks.
#[derive(Schemer)]
struct Raw {
    seconds: i64,
    nanos: u32,
    offset: i32,
    zone: Option<&'static str>,
}

const EPOCH: Raw = Raw { seconds: 0, nanos: 0, offset: 0, zone: None };

fn jiff(text: &str) -> Jiff {
    Jiff(text.parse().unwrap())
}

/// Does a round trip. These types are equal if their instants are, so it also compares what they print.
#[track_caller]
fn keeps<T: Schemer + Clone + std::fmt::Debug + PartialEq>(values: &[T]) {
    round_trip(values);
    for value in values {
        assert_eq!(format!("{:?}", read_as::<T, _>(value).unwrap()), format!("{value:?}"));
    }
}

#[test]
fn chrono_keeps_its_offset() {
    let east = FixedOffset::east_opt(86_399).unwrap();
    let west = FixedOffset::west_opt(86_399).unwrap();
    keeps(&[
        Chrono("2024-02-29T09:00:00.25-03:30".parse().unwrap()),
        Chrono("2017-01-01T00:59:60.5+01:00".parse().unwrap()),
        Chrono(DateTime::<chrono::Utc>::MAX_UTC.with_timezone(&east)),
        Chrono(DateTime::<chrono::Utc>::MIN_UTC.with_timezone(&west)),
    ]);
}

#[test]
fn time_keeps_its_offset_even_where_utc_is_out_of_range() {
    let east = UtcOffset::from_hms(25, 59, 59).unwrap();
    keeps(&[PrimitiveDateTime::MIN.assume_offset(east), PrimitiveDateTime::MAX.assume_offset(-east)].map(Time));
}

#[test]
fn jiff_keeps_its_zone() {
    let values = [
        // The same time on the clock, twice.
        jiff("2024-10-27T02:30:00+02:00[Europe/Paris]"),
        jiff("2024-10-27T02:30:00+01:00[Europe/Paris]"),
        jiff("1800-01-01T00:00:00.5[America/New_York]"),
        jiff("2024-01-01T00:00:00[Etc/GMT+5]"),
        Jiff(Timestamp::MIN.to_zoned_datetime(TimeZone::fixed(Offset::MIN))),
        Jiff(Timestamp::MAX.to_zoned_datetime(TimeZone::fixed(Offset::MAX))),
        Jiff(Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::UTC)),
        Jiff(Timestamp::UNIX_EPOCH.to_zoned_datetime(TimeZone::unknown())),
    ];
    keeps(&values);
    for value in &values {
        assert_eq!(read_as::<Jiff, _>(value).unwrap().0.time_zone(), value.0.time_zone());
    }
}

#[test]
fn libraries_agree_on_the_offset() {
    let chrono: Chrono = read_as(&jiff("2024-07-01T12:00:00[Europe/Paris]")).unwrap();
    assert_eq!(format!("{:?}", chrono.0), "2024-07-01T12:00:00+02:00");
    let time: Time = read_as(&chrono).unwrap();
    assert_eq!((time.0.hour(), time.0.offset().whole_hours()), (12, 2));
    assert_eq!(read_as::<Jiff, _>(&time).unwrap().0.to_string(), "2024-07-01T12:00:00+02:00[+02:00]");
}

#[test]
fn what_would_not_read_back_is_not_written() {
    let rule = TimeZone::posix("EST5EDT,M3.2.0,M11.1.0").unwrap();
    assert_not_written(&Jiff(Timestamp::UNIX_EPOCH.to_zoned_datetime(rule)), "it has no name");

    // The smallest TZif file: one kind of local time, which is UTC, and no transitions.
    let counts = [0u32, 0, 0, 0, 1, 4].map(u32::to_be_bytes).concat();
    let tzif = [b"TZif", &[0; 16][..], &counts, &[0; 6], b"UTC\0"].concat();
    for (name, reason) in [("Mars/Olympus", "lacks this zone"), ("Asia/Tokyo", "another offset")] {
        let zone = TimeZone::tzif(name, &tzif).unwrap();
        assert_not_written(&Jiff(Timestamp::UNIX_EPOCH.to_zoned_datetime(zone)), reason);
    }

    let leap = DateTime::from_timestamp(59, 1_000_000_000).unwrap();
    assert_not_written(&Chrono(leap.with_timezone(&FixedOffset::east_opt(1).unwrap())), "not in whole minutes");
}

#[test]
fn what_does_not_fit_is_an_error() {
    let moved = Raw { zone: Some("Asia/Tokyo"), ..EPOCH };
    assert!(refusal::<Jiff>(&moved).contains("another offset"));
    assert_eq!(read_as::<Chrono, _>(&moved).unwrap().0, DateTime::UNIX_EPOCH);
    assert!(refusal::<Jiff>(&Raw { zone: Some("Mars/Olympus"), ..EPOCH }).contains("lacks this zone"));
    for name in ["", "../etc", "a]b", "+01"] {
        assert!(refusal::<Jiff>(&Raw { zone: Some(name), ..EPOCH }).contains("a time zone's name"));
    }
    assert!(refusal::<Chrono>(&Raw { offset: 86_400, ..EPOCH }).contains("an offset of a day or more"));
    assert!(refusal::<Time>(&Raw { offset: i32::MIN, ..EPOCH }).contains("less than 26 hours"));
    assert!(refusal::<Time>(&Raw { seconds: 59, nanos: 1_000_000_000, ..EPOCH }).contains("a leap second"));
    for (seconds, offset) in [(i64::MAX, 3600), (i64::MIN, -3600)] {
        let far = Raw { seconds, offset, ..EPOCH };
        for message in [refusal::<Chrono>(&far), refusal::<Time>(&far), refusal::<Jiff>(&far)] {
            assert!(message.contains("does not fit"), "{message}");
        }
    }
}

#[test]
fn text_forms() {
    let registry = schemer_hooks::registry();
    let schema = Jiff::schema();
    let reprint =
        |text: &str| Value::from_json(&format!("\"{text}\""), &schema, &registry)?.to_json(&schema, &registry);
    for (written, printed) in [("Z", "+00:00"), ("-00:00:01", "-00:00:01"), ("+05:30[+05:30]", "+05:30")] {
        let json = reprint(&format!("2024-02-29T12:30:00{written}")).unwrap();
        assert_eq!(json, format!("\"2024-02-29T12:30:00{printed}\""));
    }
    for bad in ["", "+26:00", "+01", "Z[Europe/Paris]", "+01:00[+02:00]", "+01:00[]", "+01:00[Europe/Paris", "+01:00x"]
    {
        assert!(reprint(&format!("2024-02-29T12:30:00{bad}")).is_err(), "{bad}");
    }
}
