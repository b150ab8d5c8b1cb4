//! A value reads as the first field of a tuple, and the reverse.

use std::collections::BTreeMap;
use std::time::Duration;

use schemer_core::ErrorKind::{Incompatible, OutOfRange, UnexpectedNull, UnknownField};
use schemer_core::prelude::*;
use schemer_core::{Compatibility, Decoder, Encoder, FindingKind, Options, Schema, Value};

use crate::trial::written;

#[derive(Schemer, Clone, Debug, Default, PartialEq)]
struct Profile {
    name: String,
}

/// A newtype after it has gained a field.
#[derive(Schemer, Clone, Debug, PartialEq)]
struct Grown<T>(T, Option<u8>);

fn ada() -> Profile {
    Profile { name: "Ada".into() }
}

/// The value goes into the tuple and comes out of it again, whatever the data.
#[track_caller]
fn gains_and_loses_a_field<T: Schemer + Clone + 'static>(value: T) {
    written(value.clone()).always(Grown(value.clone(), None));
    written(Grown(value.clone(), Some(9))).always(value);
}

#[test]
fn any_kind_of_newtype_gains_and_loses_a_field() {
    gains_and_loses_a_field(true);
    gains_and_loses_a_field(300u32);
    gains_and_loses_a_field(String::from("text"));
    gains_and_loses_a_field(vec![1u16, 2]);
    gains_and_loses_a_field(ada());
    gains_and_loses_a_field(BTreeMap::from([(String::from("0"), 7u32)]));
    gains_and_loses_a_field(Ok::<u8, String>(1));
    gains_and_loses_a_field((String::from("a"), 1.5f32));
}

#[test]
fn a_null_stays_where_it_was() {
    for value in [None, Some(300u32)] {
        gains_and_loses_a_field(value);
        written(value).always(value.map(|value| Grown(value, None)));
    }
    for value in [None, Some(None), Some(Some(true))] {
        gains_and_loses_a_field(value);
        written(value).always(value.map(|inner| Grown(inner, None)));
        written(value.map(|inner| Grown(inner, Some(1)))).always(value);
    }
    written(None::<u32>).fails::<Grown<u32>>(UnexpectedNull, ".0");
}

#[test]
fn defaults_and_skipped_fields_do_not_hide_the_value() {
    #[derive(Schemer, Clone, Default)]
    #[schemer(default)]
    struct Defaulted(Profile, u32);
    #[derive(Schemer, Clone)]
    struct Cached(u32, #[schemer(skip)] u8);
    #[derive(Schemer, Clone)]
    struct CachedFirst(#[schemer(skip)] u8, Profile);

    written(ada()).always(Defaulted(ada(), 0));
    written(7u32).always(Cached(7, 0));
    written(Cached(7, 1)).always(7u32);
    written(ada()).always(CachedFirst(0, ada()));
    written(CachedFirst(1, ada())).always(ada());
}

#[test]
fn a_case_of_one_field_gains_and_loses_fields() {
    #[derive(Schemer, Clone)]
    enum Old {
        Move(u32),
    }
    #[derive(Schemer, Clone)]
    enum New {
        Move(u64, Option<u8>),
    }
    written(Old::Move(7)).always(New::Move(7, None));
    written(New::Move(7, Some(1))).fits(Old::Move(7));
    written(New::Move(1 << 40, None)).fails::<Old>(OutOfRange, ".Move");
    written(7u32).never_in(<(u32, u8)>::schema(), ".1");
}

#[test]
fn names_that_match_come_first() {
    #[derive(Schemer, Clone)]
    struct Named {
        #[schemer(alias = "0")]
        profile: Profile,
    }
    written(Grown(ada(), None)).always(Named { profile: ada() });
    written(Named { profile: ada() }).always(Grown(ada(), None));
}

#[test]
fn a_tuple_in_a_tuple_is_read_one_way_or_refused() {
    written((1u32, String::from("a"))).always((Grown(1u32, None), String::from("a")));
    written((Grown(1u32, Some(2)), String::from("a"))).always((1u32, String::from("a")));
    // The 3 could be the second field of the pair, or a field that came after the pair.
    written(((1u8, 2u8), 3u8)).never_in(<(u8, u8)>::schema(), "");
}

#[test]
fn a_newtype_of_a_tuple_is_never_spread_over_the_fields() {
    #[derive(Schemer, Clone, Default)]
    struct Id(#[schemer(skip)] (), u8);
    #[derive(Schemer, Clone, Default)]
    #[schemer(default)]
    struct Tagged(Id, u8);
    #[derive(Schemer, Clone)]
    struct List(Option<Box<List>>, u8);

    written(Id((), 7)).always(Tagged(Id((), 7), 0));
    written(Tagged(Id((), 7), 9)).always(Id((), 7));
    gains_and_loses_a_field(List(Some(Box::new(List(None, 1))), 2));
    written((Some(Some(1u8)), Some(2u8))).never_in(Grown::<(Option<Option<u8>>, Option<u8>)>::schema(), "");
    written(((), Some(2u8))).never_in(Grown::<((), Option<u8>)>::schema(), "");
    written((1u8, Some(2u8))).never_in(Grown::<(u16, Option<u8>)>::schema(), "");
}

#[test]
fn a_variant_is_read_as_a_whole_or_by_what_it_holds() {
    #[derive(Schemer, Clone, Default)]
    #[schemer(default)]
    struct Defaulted(Value, u32);

    let pair = (Some(Value::from(1)), 2u32);
    written(Some(pair.clone())).always(Some(pair.to_value().unwrap()));
    written(Value::from(5)).fits(Defaulted(5.into(), 0));
    written(Value::Map(vec![("0".into(), 5.into())])).fits(Defaulted(5.into(), 0));
    written(Value::Map(vec![("key".into(), 5.into())])).fails::<Defaulted>(Incompatible, "");
}

#[test]
fn weak_rules_do_not_take_a_list_apart() {
    written(vec![1u32, 2]).weak().always(Grown(vec![1u32, 2], None));
    written(Grown(vec![1u32, 2], None)).weak().always(vec![1u32, 2]);
    written(vec![Grown(1u32, None)]).weak().fits(Grown(1u32, None));
}

#[test]
fn a_bare_value_does_not_lose_its_other_fields() {
    let value = Value::object([("0", 1.into()), ("1", 2.into())]);
    let error = Encoder::<Value>::new(&Schema::uint()).unwrap().encode_to_vec(&value).unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (UnknownField, "1"));
}

fn findings<A: Encode, B: Encode>() -> Vec<(FindingKind, String)> {
    let found = Compatibility::check_with(&A::schema(), &B::schema(), &Options::new()).unwrap();
    found.findings().iter().map(|finding| (finding.kind(), finding.path().into())).collect()
}

#[test]
fn what_a_tuple_gains_and_loses_is_reported() {
    assert_eq!(findings::<u32, Grown<u32>>(), [(FindingKind::Defaulted, "1".into())]);
    assert_eq!(findings::<Grown<u32>, u32>(), [(FindingKind::Dropped, "1".into())]);
}

#[test]
fn a_number_that_gains_or_loses_its_unit_is_reported() {
    #[derive(Schemer)]
    struct Seconds {
        waits: Vec<u64>,
    }
    #[derive(Schemer)]
    struct Hooked {
        #[schemer(hook = schemer_hooks::Duration)]
        waits: Vec<Duration>,
    }
    #[derive(Schemer)]
    #[schemer(uuid = "5d0e0f0c-7a3b-4c55-9e21-0b6f1c2d3e4f")]
    struct Metres(f64);
    #[derive(Schemer)]
    #[schemer(uuid = "5d0e0f0c-7a3b-4c55-9e21-0b6f1c2d3e4f")]
    struct Measured(f64, Option<f64>);

    let new_meaning = (FindingKind::NewMeaning, String::from("waits[]"));
    assert!(findings::<Seconds, Hooked>().contains(&new_meaning));
    assert!(findings::<Hooked, Seconds>().contains(&new_meaning));
    assert_eq!(findings::<Hooked, Hooked>(), []);
    assert_eq!(findings::<f64, Metres>(), [(FindingKind::NewMeaning, String::new())]);
    assert_eq!(findings::<Metres, Measured>(), [(FindingKind::Defaulted, "1".into())]);
    assert_eq!(findings::<Measured, Metres>(), [(FindingKind::Dropped, "1".into())]);

    let bytes = Seconds { waits: vec![30] }.encode_to_vec().unwrap();
    assert_eq!(Decoder::<Hooked>::new(&Seconds::schema()).unwrap().decode(&bytes).unwrap().waits[0].as_nanos(), 30);
}
