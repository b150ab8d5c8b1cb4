//! What arithmetic and setters make of times, decimals and addresses is refused, or reads back equal.

use std::fmt::Debug;
use std::net::{Ipv6Addr, SocketAddrV6};
use std::time::{Duration as StdDuration, UNIX_EPOCH};

use chrono::{DateTime, FixedOffset, NaiveTime, TimeDelta, Timelike, Utc};
use schemer_core::prelude::*;
use schemer_tests::random::Source;

use crate::addresses::Socket6;
use crate::decimals::Money;
use crate::times::*;
use crate::{assert_not_written, round_trip};

#[test]
fn a_multiple_past_chronos_range_is_refused() {
    for factor in [2, -2] {
        assert_not_written(&ChronoSpan(TimeDelta::MAX * factor), "past the range of `chrono::TimeDelta`");
    }
}

#[test]
fn a_day_past_chronos_range_is_refused() {
    let noon = NaiveTime::from_hms_opt(12, 0, 0).unwrap();
    for (end, offset) in [(DateTime::<Utc>::MIN_UTC, -3600), (DateTime::<Utc>::MAX_UTC, 3600)] {
        let outside = end.with_timezone(&FixedOffset::east_opt(offset).unwrap()).with_time(noon).unwrap();
        assert_not_written(&ChronoOffset(outside), "past the range of `chrono::NaiveDate`");
        assert_not_written(&ChronoDate(outside.naive_utc().date()), "past the range of `chrono::NaiveDate`");
    }
}

/// Newer versions of `time` refuse to make the days after `Date::MAX`. Version 0.3.41 makes them when
/// its debug assertions are off, and panics when they are on.
#[test]
fn the_last_iso_week_is_written_only_as_far_as_it_can_be_read() {
    for weekday in [time::Weekday::Friday, time::Weekday::Saturday] {
        match time::Date::from_iso_week_date(time::Date::MAX.year(), 52, weekday) {
            Ok(date) if date <= time::Date::MAX => round_trip(&[TimeDate(date)]),
            Ok(date) => {
                assert_not_written(&TimeDate(date), "past the range of `time::Date`");
                assert_not_written(&TimeOffset(date.midnight().assume_utc()), "past the range of `time::Date`");
            }
            Err(_) => assert_eq!(weekday, time::Weekday::Saturday),
        }
    }
}

#[test]
fn a_scale_past_28_is_refused() {
    let mut small = rust_decimal::Decimal::new(5, 20);
    small.rescale(28);
    round_trip(&[Money(small)]);
    small.rescale(29);
    assert_not_written(&Money(small), "the decimal's scale would not read back");
}

/// Makes values, and checks that each is refused on every path or comes back on every path.
/// Returns how many were refused.
#[track_caller]
fn count_refused<T: Schemer + Clone + Debug + PartialEq>(make: impl Fn(&mut Source<'_>) -> Option<T>) -> usize {
    let mut source = Source::from_seed(3);
    let (mut written, mut refused) = (Vec::new(), 0);
    for value in (0..600).filter_map(|_| make(&mut source)) {
        match value.to_value() {
            Ok(_) => written.push(value),
            Err(_) => {
                assert_not_written(&value, "");
                refused += 1;
            }
        }
    }
    assert!(written.len() > 100, "only {} values were written", written.len());
    round_trip(&written);
    refused
}

/// A number of any size, and often one at either end of the range.
fn number(source: &mut Source<'_>) -> i64 {
    let any = i64::from_le_bytes(std::array::from_fn(|_| source.byte())) >> source.below(64);
    source.pick(&[any, any, any, i64::MIN, i64::MAX, 0, -1])
}

fn nanos(source: &mut Source<'_>) -> u32 {
    let any = source.below(1_000_000_000) as u32;
    source.pick(&[any, 0, 1, 999_999_999])
}

fn factor(source: &mut Source<'_>) -> i32 {
    let any = number(source) as i32;
    source.pick(&[any, 1, -1, 3, -7])
}

#[test]
fn seeded_durations() {
    assert_eq!(count_refused(|it| Some(StdSpan(StdDuration::new(number(it) as u64, nanos(it))))), 0);
    let time = |it: &mut Source<'_>| {
        let span = time::Duration::seconds(number(it)).checked_sub(time::Duration::nanoseconds(nanos(it).into()))?;
        span.checked_mul(factor(it))?.checked_div(factor(it)).map(TimeSpan)
    };
    assert_eq!(count_refused(time), 0);
    let jiff = |it: &mut Source<'_>| {
        let fraction = jiff::SignedDuration::from_nanos(nanos(it).into());
        let span = jiff::SignedDuration::from_secs(number(it)).checked_sub(fraction)?;
        span.checked_mul(factor(it))?.checked_div(factor(it)).map(JiffSpan)
    };
    assert_eq!(count_refused(jiff), 0);
    let chrono = |it: &mut Source<'_>| {
        let span = TimeDelta::new(number(it) / 1000, nanos(it))?;
        span.checked_mul(factor(it))?.checked_div(factor(it)).map(ChronoSpan)
    };
    assert!(count_refused(chrono) > 0);
}

#[test]
fn seeded_timestamps() {
    let system = |it: &mut Source<'_>| {
        let distance = StdDuration::new(number(it).unsigned_abs(), nanos(it));
        it.pick(&[UNIX_EPOCH.checked_add(distance), UNIX_EPOCH.checked_sub(distance)]).map(System)
    };
    assert_eq!(count_refused(system), 0);
    let jiff = |it: &mut Source<'_>| {
        let start = it.pick(&[jiff::Timestamp::MIN, jiff::Timestamp::UNIX_EPOCH, jiff::Timestamp::MAX]);
        start.checked_add(jiff::SignedDuration::from_nanos(number(it))).ok().map(Jiff)
    };
    assert_eq!(count_refused(jiff), 0);
    let time = |it: &mut Source<'_>| {
        let start = it.pick(&[time::PrimitiveDateTime::MIN, time::PrimitiveDateTime::MAX]);
        let offset = time::UtcOffset::from_whole_seconds((number(it) % 93_600) as i32).ok()?;
        Some(TimeOffset(start.checked_add(time::Duration::nanoseconds(number(it)))?.assume_offset(offset)))
    };
    assert!(count_refused(time) > 0);
    let chrono = |it: &mut Source<'_>| {
        let start = it.pick(&[DateTime::<Utc>::MIN_UTC, DateTime::UNIX_EPOCH, DateTime::<Utc>::MAX_UTC]);
        let offset = FixedOffset::east_opt((number(it) % 86_400) as i32)?;
        let leap = it.pick(&[0, 0, 1_000_000_000]);
        let time = NaiveTime::from_hms_opt(it.below(24) as u32, 59, 59)?.with_nanosecond(nanos(it) + leap)?;
        start.with_timezone(&offset).with_time(time).single().map(ChronoOffset)
    };
    assert!(count_refused(chrono) > 0);
}

#[test]
fn seeded_dates() {
    let chrono = |it: &mut Source<'_>| {
        let start = it.pick(&[chrono::NaiveDate::MIN, chrono::NaiveDate::MAX]);
        start.checked_add_signed(TimeDelta::days(number(it) % 200_000_000)).map(ChronoDate)
    };
    assert_eq!(count_refused(chrono), 0);
    let time = |it: &mut Source<'_>| {
        let start = it.pick(&[time::Date::MIN, time::Date::MAX]);
        Some(TimeDate(start.saturating_add(time::Duration::days(number(it) % 8_000_000))))
    };
    assert_eq!(count_refused(time), 0);
    let jiff = |it: &mut Source<'_>| {
        let start = it.pick(&[jiff::civil::Date::MIN, jiff::civil::Date::MAX]);
        Some(JiffDate(start.saturating_add(jiff::SignedDuration::from_hours(number(it) % 200_000_000))))
    };
    assert_eq!(count_refused(jiff), 0);
}

#[test]
fn seeded_decimals() {
    let decimal = |it: &mut Source<'_>| {
        let mut operand = || rust_decimal::Decimal::new(number(it), it.below(29) as u32);
        let (left, right) = (operand(), operand());
        let mut result = it.pick(&[left.checked_mul(right), left.checked_div(right), Some(-left)])?;
        if it.one_in(2) {
            result.rescale(it.below(40) as u32);
        }
        // Equality ignores the scale and the sign of zero, so the bits are compared here.
        if let Ok(bytes) = Money(result).encode_to_vec() {
            assert_eq!(Money::decode(&bytes).unwrap().0.serialize(), result.serialize());
        }
        Some(Money(result))
    };
    assert!(count_refused(decimal) > 0);
}

#[test]
fn seeded_socket_addresses() {
    let socket = |it: &mut Source<'_>| {
        let ip = Ipv6Addr::from(std::array::from_fn::<u16, 8, _>(|_| it.pick(&[0, 0, 0, 0xffff, 0x1a2])));
        Some(Socket6(SocketAddrV6::new(ip, number(it) as u16, number(it) as u32, number(it) as u32)))
    };
    assert_eq!(count_refused(socket), 0);
}
