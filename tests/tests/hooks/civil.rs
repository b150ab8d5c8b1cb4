//! Dates and times in no time zone.

use chrono::{NaiveDateTime, NaiveTime, Timelike};
use jiff::civil;
use schemer_core::__internal::standard::UnixTime;
use schemer_core::prelude::*;
use schemer_core::{Schema, Value};
use schemer_hooks::{CivilDateTime, TimeOfDay};

use crate::{assert_not_written, read_as, refusal, round_trip};

hooked! {
    Chrono(CivilDateTime, NaiveDateTime);
    Time(CivilDateTime, time::PrimitiveDateTime);
    Jiff(CivilDateTime, civil::DateTime);
    ChronoClock(TimeOfDay, NaiveTime);
    TimeClock(TimeOfDay, time::Time);
    JiffClock(TimeOfDay, civil::Time);
}

#[test]
fn each_library_keeps_its_whole_range() {
    let last = NaiveTime::from_hms_nano_opt(23, 59, 59, 1_999_999_999).unwrap();
    round_trip(&[
        (Chrono(NaiveDateTime::MIN), Time(time::PrimitiveDateTime::MIN), Jiff(civil::DateTime::MIN)),
        (Chrono(NaiveDateTime::MAX), Time(time::PrimitiveDateTime::MAX), Jiff(civil::DateTime::MAX)),
    ]);
    round_trip(&[
        (ChronoClock(NaiveTime::MIN), TimeClock(time::Time::MIDNIGHT), JiffClock(civil::Time::MIN)),
        (ChronoClock(last), TimeClock(time::Time::MAX), JiffClock(civil::Time::MAX)),
    ]);
}

#[test]
fn libraries_agree() {
    for text in ["2024-02-29T12:30:07.250", "1969-12-31T23:59:59.000000001", "0001-01-01T00:00:00"] {
        let chrono = Chrono(text.parse().unwrap());
        let jiff = Jiff(text.parse().unwrap());
        assert_eq!(read_as::<Jiff, _>(&chrono).unwrap(), jiff);
        let time: Time = read_as(&jiff).unwrap();
        assert_eq!((time.0.year(), time.0.second()), (jiff.0.year().into(), jiff.0.second().cast_unsigned()));
        assert_eq!(read_as::<Chrono, _>(&time).unwrap(), chrono);

        assert_eq!(read_as::<JiffClock, _>(&ChronoClock(chrono.0.time())).unwrap().0, jiff.0.time());
        assert_eq!(read_as::<TimeClock, _>(&JiffClock(jiff.0.time())).unwrap().0, time.0.time());
        assert_eq!(read_as::<ChronoClock, _>(&TimeClock(time.0.time())).unwrap().0, chrono.0.time());
    }
}

#[test]
fn only_chrono_holds_a_leap_second_and_only_at_the_end_of_a_minute() {
    let leap = Chrono("2016-12-31T23:59:60.5".parse().unwrap());
    assert_eq!(read_as::<Chrono, _>(&leap).unwrap(), leap);
    assert_eq!(refusal::<Jiff>(&leap), "a leap second does not fit `jiff::civil::DateTime` at byte 0");
    assert!(refusal::<Time>(&leap).contains("a leap second"));
    assert!(refusal::<JiffClock>(&ChronoClock(leap.0.time())).contains("a leap second"));
    assert!(refusal::<TimeClock>(&ChronoClock(leap.0.time())).contains("a leap second"));

    let misplaced = leap.0.with_second(30).unwrap();
    assert_not_written(&Chrono(misplaced), "no leap second at the end of a minute");
    assert_not_written(&ChronoClock(misplaced.time()), "no leap second at the end of a minute");
}

#[test]
fn what_does_not_fit_is_an_error() {
    for seconds in [i64::MIN, i64::MAX, 1 << 50] {
        let far = UnixTime { seconds, nanos: 0 };
        assert!(refusal::<Chrono>(&far).contains("does not fit `chrono::NaiveDateTime`"));
        assert!(refusal::<Time>(&far).contains("does not fit `time::PrimitiveDateTime`"));
        assert!(refusal::<Jiff>(&far).contains("does not fit `jiff::civil::DateTime`"));
    }
    for seconds in [86_400, 256 * 3600] {
        let late = UnixTime { seconds, nanos: 0 };
        for message in [refusal::<ChronoClock>(&late), refusal::<TimeClock>(&late), refusal::<JiffClock>(&late)] {
            assert!(message.contains("less than 24 hours"), "{message}");
        }
    }
    assert!(refusal::<Chrono>(&std::time::UNIX_EPOCH).contains("conversion"));
}

#[test]
fn bad_text_is_an_error() {
    let registry = schemer_hooks::registry();
    let refuses = |schema: Schema, texts: &[&str]| {
        for text in texts {
            assert!(Value::from_json(&format!("\"{text}\""), &schema, &registry).is_err(), "{text}");
        }
    };
    refuses(
        ChronoClock::schema(),
        &["", "24:00:00", "1:00:00", "12:30", "12:30:61", "12:30:00Z", "12:30:00.0000000001"],
    );
    refuses(
        Chrono::schema(),
        &["2024-02-29", "2023-02-29T00:00:00", "2024-02-29T12:30:00Z", "+999999999999999-01-01T00:00:00"],
    );
}
