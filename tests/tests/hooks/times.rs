use std::time::{Duration as StdDuration, SystemTime, UNIX_EPOCH};

use chrono::{DateTime, FixedOffset, NaiveDate, TimeDelta, Timelike, Utc};
use schemer_core::Columns;
use schemer_core::prelude::*;
use schemer_hooks::__internal::{Days, Instant};
use schemer_hooks::{Date, Duration, Timestamp};

use crate::{pin, pin_schema, read_as, refusal, round_trip};

hooked! {
    System(Timestamp, SystemTime);
    Chrono(Timestamp, DateTime<Utc>);
    ChronoOffset(Timestamp, DateTime<FixedOffset>);
    Time(Timestamp, time::UtcDateTime);
    TimeOffset(Timestamp, time::OffsetDateTime);
    Jiff(Timestamp, jiff::Timestamp);
    ChronoDate(Date, NaiveDate);
    TimeDate(Date, time::Date);
    JiffDate(Date, jiff::civil::Date);
    StdSpan(Duration, StdDuration);
    ChronoSpan(Duration, TimeDelta);
    TimeSpan(Duration, time::Duration);
    JiffSpan(Duration, jiff::SignedDuration);
}

fn chrono(text: &str) -> Chrono {
    Chrono(text.parse().unwrap())
}

/// Checks that `a` is read as `b`, and `b` as `a`.
#[track_caller]
fn same<A, B>(a: &A, b: &B)
where
    A: Schemer + PartialEq + std::fmt::Debug,
    B: Schemer + PartialEq + std::fmt::Debug,
{
    assert_eq!(&read_as::<B, _>(a).unwrap(), b);
    assert_eq!(&read_as::<A, _>(b).unwrap(), a);
}

#[test]
fn stored_forms() {
    pin_schema::<System>(
        "f8c1ecb8-25cc-46a2-8e7a-170041446a12",
        r#"{"type": "object", "fields": [
            {"name": "seconds", "type": "int", "signed": true}, {"name": "nanos", "type": "int"}]}"#,
    );
    pin(&System(UNIX_EPOCH + StdDuration::new(150, 1)), "822c 01");
    pin(&chrono("1969-12-31T23:59:59.000000300Z"), "01 822c");
    pin(&chrono("1970-01-01T00:00:60Z"), "76 83dceb9400");

    let signed = r#"{"type": "int", "signed": true}"#;
    pin_schema::<TimeDate>("30fff9fc-eeb2-425d-b769-e29c81ee76a6", signed);
    pin(&JiffDate(jiff::civil::date(1969, 12, 31)), "01");
    pin_schema::<StdSpan>("722fe333-c0a3-41b3-97e0-b58922add87c", signed);
    pin(&StdSpan(StdDuration::from_nanos(150)), "822c");
    pin(&ChronoSpan(TimeDelta::nanoseconds(-2)), "03");
}

#[test]
fn each_library_keeps_its_whole_range() {
    round_trip(&[DateTime::<Utc>::MIN_UTC, DateTime::<Utc>::MAX_UTC].map(Chrono));
    round_trip(&[time::UtcDateTime::MIN, time::UtcDateTime::MAX].map(Time));
    round_trip(&[jiff::Timestamp::MIN, jiff::Timestamp::MAX].map(Jiff));
    round_trip(&[NaiveDate::MIN, NaiveDate::MAX].map(ChronoDate));
    round_trip(&[time::Date::MIN, time::Date::MAX].map(TimeDate));
    round_trip(&[jiff::civil::Date::MIN, jiff::civil::Date::MAX].map(JiffDate));
    round_trip(&[StdDuration::ZERO, StdDuration::MAX].map(StdSpan));
    round_trip(&[TimeDelta::MIN, TimeDelta::MAX].map(ChronoSpan));
    round_trip(&[time::Duration::MIN, time::Duration::MAX].map(TimeSpan));
    round_trip(&[jiff::SignedDuration::MIN, jiff::SignedDuration::MAX].map(JiffSpan));
}

#[test]
#[cfg(unix)]
fn system_time_keeps_its_whole_range() {
    let first = UNIX_EPOCH - StdDuration::from_secs(1 << 63);
    let last = UNIX_EPOCH + StdDuration::new(i64::MAX as u64, 999_999_999);
    round_trip(&[first, first + StdDuration::from_nanos(1), last].map(System));
}

#[test]
fn libraries_agree_on_instants() {
    for millis in [0i64, 1, -1, -1000, -1500, 1_709_209_800_250, -11_000_000_000_001] {
        let distance = StdDuration::from_millis(millis.unsigned_abs());
        let system = System(if millis < 0 { UNIX_EPOCH - distance } else { UNIX_EPOCH + distance });
        let nanos = i128::from(millis) * 1_000_000;
        same(&system, &Chrono(DateTime::from_timestamp_millis(millis).unwrap()));
        same(&system, &Jiff(jiff::Timestamp::from_nanosecond(nanos).unwrap()));
        let time = time::UtcDateTime::from_unix_timestamp_nanos(nanos).unwrap();
        same(&system, &Time(time));
        same(&system, &TimeOffset(time.into()));
    }
}

#[test]
fn libraries_agree_on_dates_and_durations() {
    for (year, month, day) in [(1970, 1, 1), (2024, 2, 29), (1900, 3, 1), (-9999, 1, 1)] {
        let date = ChronoDate(NaiveDate::from_ymd_opt(year, month.into(), day.into()).unwrap());
        same(&date, &JiffDate(jiff::civil::date(year as i16, month as i8, day as i8)));
        let month = time::Month::try_from(month).unwrap();
        same(&date, &TimeDate(time::Date::from_calendar_date(year, month, day).unwrap()));
    }
    for nanos in [0, -1, 1_500_000_000, -1_500_000_000, i64::MIN] {
        let span = ChronoSpan(TimeDelta::nanoseconds(nanos));
        same(&span, &TimeSpan(time::Duration::nanoseconds(nanos)));
        same(&span, &JiffSpan(jiff::SignedDuration::from_nanos(nanos)));
    }
    same(&ChronoSpan(TimeDelta::milliseconds(1500)), &StdSpan(StdDuration::from_millis(1500)));
}

#[test]
fn the_calendar_is_chronos() {
    use chrono::Datelike;

    let epoch = DateTime::UNIX_EPOCH.date_naive();
    for days in (-150_000..150_000).chain((-90_000_000..90_000_000).step_by(9973)) {
        let date = epoch + TimeDelta::days(days);
        let (year, month, day) = (date.year().into(), date.month() as u8, date.day() as u8);
        assert_eq!(Days(days).civil(), (year, month, day));
        assert_eq!(Days::from_civil(year, month, day), Some(Days(days)));
    }
}

#[test]
fn an_offset_is_dropped_and_the_instant_kept() {
    let written = ChronoOffset("2024-02-29T14:30:00+02:00".parse().unwrap());
    let read: ChronoOffset = read_as(&written).unwrap();
    assert_eq!((read.0.hour(), read.0.offset().local_minus_utc()), (12, 0));

    let behind = time::UtcOffset::from_hms(-10, 0, 0).unwrap();
    let unreadable = TimeOffset(time::PrimitiveDateTime::MAX.assume_offset(behind));
    let error = unreadable.encode_to_vec().unwrap_err().to_string();
    assert!(error.contains("this time in UTC does not fit"), "{error}");
}

#[test]
fn only_chrono_holds_a_leap_second() {
    let leap = chrono("2016-12-31T23:59:60.5Z");
    round_trip(&[leap.clone(), chrono("1969-12-31T23:59:60Z")]);
    assert_eq!(refusal::<System>(&leap), "a leap second does not fit `SystemTime` at byte 0");
    assert!(refusal::<Jiff>(&leap).contains("a leap second"));
    assert!(refusal::<TimeOffset>(&leap).contains("a leap second"));

    let misplaced = DateTime::UNIX_EPOCH.with_nanosecond(1_500_000_000).unwrap();
    assert!(Chrono(misplaced).encode_to_vec().is_err());
    for (seconds, nanos) in [(0, 1_000_000_000), (59, 2_000_000_000)] {
        assert!(refusal::<Chrono>(&Instant { seconds, nanos }).contains("pass one second"));
    }
}

#[test]
fn what_does_not_fit_is_an_error() {
    for seconds in [i64::MIN, i64::MAX] {
        let far = Instant { seconds, nanos: 1 };
        assert!(refusal::<Chrono>(&far).contains("does not fit `chrono::DateTime`"));
        assert!(refusal::<Time>(&far).contains("does not fit `time::UtcDateTime`"));
        assert!(refusal::<Jiff>(&far).contains("does not fit `jiff::Timestamp`"));
    }
    for days in [i64::MIN, i64::MAX, 1 << 32, 2_000_000_000] {
        assert!(refusal::<ChronoDate>(&days).contains("the date does not fit"));
        assert!(refusal::<TimeDate>(&days).contains("the date does not fit"));
        assert!(refusal::<JiffDate>(&days).contains("the date does not fit"));
    }
    for nanos in [i128::MIN, i128::MAX] {
        assert!(refusal::<StdSpan>(&nanos).contains("duration does not fit"));
        assert!(refusal::<ChronoSpan>(&nanos).contains("duration does not fit"));
        assert!(refusal::<TimeSpan>(&nanos).contains("duration does not fit"));
        assert!(refusal::<JiffSpan>(&nanos).contains("duration does not fit"));
    }
    assert!(refusal::<StdSpan>(&-1i8).starts_with("a negative duration"));
    assert!(refusal::<JiffDate>(&StdSpan(StdDuration::ZERO)).contains("conversion"));
}

#[test]
fn columns_keep_only_the_bits_that_vary() {
    let at = |second: u64| System(UNIX_EPOCH + StdDuration::from_secs(1_700_000_000 + second));
    let times: Columns<_> = (0..1024).map(at).collect();
    assert!(times.encoded_len().unwrap() < 1024 * 10 / 8 + 40);
    let spans: Columns<_> = (0..1024).map(StdDuration::from_nanos).map(StdSpan).collect();
    assert!(spans.encoded_len().unwrap() < 1024 * 10 / 8 + 40);
}
