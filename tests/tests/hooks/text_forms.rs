//! The JSON forms of the standard registry, through types that need no other crate.

use std::fmt::Debug;
use std::net::IpAddr;

use schemer_core::prelude::*;
use schemer_core::{Decoder, Encoder, Result, Schema, Value};
use schemer_hooks::__internal::{Days, Dynamic, Instant, Scaled};

use crate::addresses::{AnyIp, Id, Socket};
use crate::decimals::Money;
use crate::times::{StdSpan, System, TimeDate};

/// Reads text as a value of `T`'s schema, takes it through bytes, and prints it.
fn reprinted<T: Encode>(text: &str) -> Result<String> {
    let (schema, registry) = (T::schema(), schemer_hooks::registry());
    let value = Value::from_json(&format!("{text:?}"), &schema, &registry)?;
    let bytes = Encoder::<Value>::new(&schema)?.encode_to_vec(&value)?;
    let json = Decoder::<Value>::new(&schema)?.decode(&bytes)?.to_json(&schema, &registry)?;
    Ok(json.trim_matches('"').into())
}

#[track_caller]
fn check<T: Encode>(kept: &[&str], respelled: &[(&str, &str)], refused: &[&str]) {
    for (text, printed) in kept.iter().map(|it| (*it, *it)).chain(respelled.iter().copied()) {
        assert_eq!(reprinted::<T>(text).unwrap(), printed);
    }
    for text in refused.iter().chain(&["", "é", "secret"]) {
        let error = reprinted::<T>(text).expect_err(text).to_string();
        assert!(error.contains("line 1") && !error.contains("secret"), "{error}");
    }
}

#[test]
fn timestamps() {
    check::<System>(
        &[
            "1969-12-31T23:59:59.999999999Z",
            "2016-12-31T23:59:60.250Z",
            "0000-01-01T00:00:00.000001Z",
            "+292277026596-12-04T15:30:07.999999999Z",
            "-292277022657-01-27T08:29:52Z",
        ],
        &[
            ("2024-03-01t01:00:00.5+02:30", "2024-02-29T22:30:00.500Z"),
            ("1990-12-31 15:59:60-08:00", "1990-12-31T23:59:60Z"),
            ("2024-01-01T00:00:00.1000000000000z", "2024-01-01T00:00:00.100Z"),
        ],
        &[
            "2024-01-01T00:00:00",
            "2024-01-01T24:00:00Z",
            "2024-01-01T00:00:00.0000000001Z",
            "2024-01-01T00:00:00.Z",
            "2024-01-01T00:00:00Z ",
            "+292277026596-12-04T15:30:08Z",
        ],
    );
}

#[test]
fn dates() {
    check::<TimeDate>(
        &["2000-02-29", "-000001-12-31", "+010000-01-01", "+25252734927768524-07-27", "-25252734927764585-06-07"],
        &[("-0001-01-01", "-000001-01-01")],
        &[
            "1900-02-29",
            "2024-00-10",
            "2024-01-00",
            "24-01-01",
            "+25252734927768524-07-28",
            "-9223372036854775807-01-01",
        ],
    );
}

#[test]
fn durations() {
    check::<StdSpan>(
        &["PT0S", "-PT0.000000001S", "-PT170141183460469231731687303715.884105728S"],
        &[("PT1H30M0.5S", "PT5400.500S"), ("-pt1.5m", "-PT90S")],
        &["PT", "P1D", "PT1", "PT1S1M", "PT1S1S", "PT170141183460469231731687303715.884105728S"],
    );
}

#[test]
fn addresses_and_uuids() {
    check::<AnyIp>(&["192.0.2.1", "::ffff:192.0.2.1"], &[("0::01", "::1")], &["1.2.3"]);
    check::<Socket>(&["192.0.2.1:80", "[fe80::1%3]:80;flow=7"], &[], &["192.0.2.1:80;flow=7", "::1"]);
    let id = "00112233-4455-6677-8899-aabbccddeeff";
    check::<Id>(&[id], &[(&id.to_uppercase(), id)], &["0011"]);
}

#[test]
fn decimals() {
    let long = format!("-{0}.{0}", "123".repeat(40_000));
    check::<Money>(
        &["2.500", "0.005", "-0.00", "-0", "42e3", "0e3", "5e-2147483647", "5e2147483648", &long],
        &[("+007.50", "7.50"), ("1.5E-2", "0.015"), ("1.5e+3", "15e2")],
        &["1.", ".5", "1e", "1e-2147483648", "NaN", "1_0"],
    );
}

#[test]
fn a_representation_that_occurs_twice_keeps_its_form() {
    let twice = (AnyIp([1, 2, 3, 4].into()), Some(AnyIp([5, 6, 7, 8].into())));
    let schema = Schema::from_bytes(&<(AnyIp, Option<AnyIp>)>::schema().to_bytes()).unwrap();
    let json = twice.to_value().unwrap().to_json(&schema, &schemer_hooks::registry());
    assert_eq!(json.unwrap(), r#"{"0":"1.2.3.4","1":"5.6.7.8"}"#);
}

#[test]
fn another_representation_under_the_uuid_appears_as_itself() {
    let schema = Schema::custom(schemer_hooks::Date::UUID, Schema::uint()).unwrap();
    assert_eq!(Value::from(1).to_json(&schema, &schemer_hooks::registry()).unwrap(), "1");
}

#[test]
fn values_are_built_and_taken_apart() {
    fn check<T: Dynamic + Clone + PartialEq + Debug, Typed: Encode>(parts: T, text: &str) {
        assert_eq!(T::custom_schema(), Typed::schema());
        let value = parts.clone().into_value().unwrap();
        let json = value.to_json(&T::custom_schema(), &schemer_hooks::registry());
        assert_eq!(json.unwrap(), format!("{text:?}"));
        assert_eq!(T::from_value(&value).unwrap(), parts);
        assert!(T::from_value(&Value::Bool(true)).is_err());
    }
    check::<_, System>(Instant::from_millis(-1), "1969-12-31T23:59:59.999Z");
    check::<_, TimeDate>(Days(-1), "1969-12-31");
    check::<_, AnyIp>(IpAddr::from([10, 0, 0, 1]), "10.0.0.1");
    check::<_, Money>(Scaled::from_be_bytes(&[0x83], 1), "-12.5");
    check::<_, Money>("-0.0".parse::<Scaled>().unwrap(), "-0.0");

    assert_eq!(Instant::from_millis(i64::MIN).to_millis().unwrap(), i64::MIN);
    assert!(Instant { seconds: 0, nanos: 1 }.to_millis().is_err());
    assert!(Instant { seconds: i64::MAX, nanos: 0 }.to_millis().is_err());
}
