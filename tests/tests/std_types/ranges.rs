//! Ranges and bounds.

use std::ops::{Bound, Range, RangeFrom, RangeInclusive, RangeTo};

use chrono::NaiveDate;
use schemer_core::prelude::*;

use crate::{assert_not_written, assert_twins, read_as, round_trip};

#[derive(Schemer, Debug)]
struct Spans {
    half_open: Range<i32>,
    closed: RangeInclusive<char>,
    from: RangeFrom<Option<bool>>,
    to: RangeTo<String>,
    bound: Option<Bound<Option<u8>>>,
    #[schemer(fixed)]
    fixed: Range<u32>,
    #[schemer(fixed)]
    fixed_bound: Bound<u32>,
    #[schemer(hook = schemer_hooks::Date)]
    days: RangeInclusive<NaiveDate>,
}

#[test]
fn every_range_comes_back() {
    let spans = |end: i32, bound| Spans {
        half_open: 5..end,
        closed: 'a'..='é',
        from: (end > 0).then_some(true)..,
        to: ..end.to_string(),
        bound,
        fixed: 0..u32::MAX,
        fixed_bound: Bound::Excluded(1),
        days: NaiveDate::MIN..=NaiveDate::MAX,
    };
    let bounds = [None, Some(Bound::Unbounded), Some(Bound::Included(None)), Some(Bound::Excluded(Some(3)))];
    round_trip([-1, 5, 300, 6].into_iter().zip(bounds).map(|(end, bound)| spans(end, bound)).collect());
}

#[test]
fn they_are_stored_as_derived_types_would_be() {
    #[derive(Schemer)]
    struct Ends {
        start: u16,
        end: u16,
    }

    #[derive(Schemer)]
    enum Limit {
        Unbounded,
        Included(u16),
        Excluded(u16),
    }

    let derived = (Ends { start: 1, end: 300 }, Ends { start: 2, end: 1 });
    assert_twins(&(1u16..300, Range { start: 2u16, end: 1 }), &derived);
    let bounds = [Bound::Unbounded, Bound::Included(1u16), Bound::Excluded(2)];
    assert_twins(&bounds, &[Limit::Unbounded, Limit::Included(1), Limit::Excluded(2)]);
}

#[test]
fn one_range_type_may_have_two_styles() {
    #[derive(Schemer, Debug)]
    struct Both {
        variable: Range<u16>,
        #[schemer(fixed)]
        fixed: Range<u16>,
    }

    let both = Both { variable: 1..2, fixed: 1..2 };
    assert_eq!(both.encode_to_vec().unwrap(), [1, 2, 1, 0, 2, 0]);
    assert_eq!(read_as::<schemer_core::Value>(&both).unwrap(), both.to_value().unwrap());
}

#[test]
fn ends_evolve() {
    assert_eq!(read_as::<Range<u64>>(&(1u8..2)).unwrap(), 1..2);
    assert_eq!(read_as::<Bound<u64>>(&Bound::Excluded(2u8)).unwrap(), Bound::Excluded(2));
    assert_eq!(read_as::<Range<u8>>(&(1u16..300)).unwrap_err().path(), "end");
}

#[test]
fn a_range_that_was_iterated_to_its_end_is_refused() {
    let mut range = 1u8..=2;
    range.next();
    assert_eq!(read_as::<RangeInclusive<u8>>(&range).unwrap(), 2..=2);
    range.next();
    assert_not_written(&range, "it has been iterated to its end");
}
