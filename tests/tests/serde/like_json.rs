//! What serde_json round-trips, Schemer does.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv6Addr};
use std::num::NonZeroU8;
use std::time::Duration;

use fastrand::Rng;
use schemer_core::Serde;
use schemer_core::prelude::*;
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use crate::{like_json, same_as_json, several, survive, text};

types! {
    struct Host { address: IpAddr, port: Option<u16> }
    enum Plain { Unit, New(u8), Tuple(i8, String), Struct { on: bool } }
    #[serde(tag = "type")]
    enum Internal { Unit, New(Host), Struct { plain: Plain } }
    #[serde(tag = "t", content = "c")]
    enum Adjacent { Unit, New(Option<i64>), Tuple(char, Plain) }
    #[serde(untagged)]
    enum Untagged { Unit, Number(i64), Text(String), List(Vec<Untagged>), Struct { host: Host } }
    struct Flat {
        id: u32,
        #[serde(flatten)]
        host: Host,
        #[serde(flatten)]
        rest: BTreeMap<String, Untagged>,
    }
    struct Mixed { id: u32, internal: Internal, adjacent: Option<Adjacent>, flat: Vec<Flat>, last: Untagged }
}

fn host(rng: &mut Rng) -> Host {
    let address = if rng.bool() { rng.u32(..).to_be_bytes().into() } else { Ipv6Addr::from(rng.u128(..)).into() };
    Host { address, port: rng.bool().then(|| rng.u16(..)) }
}

fn plain(rng: &mut Rng) -> Plain {
    let all =
        [Plain::Unit, Plain::New(rng.u8(..)), Plain::Tuple(rng.i8(..), text(rng)), Plain::Struct { on: rng.bool() }];
    rng.choice(all).unwrap()
}

fn internal(rng: &mut Rng) -> Internal {
    let all = [Internal::Unit, Internal::New(host(rng)), Internal::Struct { plain: plain(rng) }];
    rng.choice(all).unwrap()
}

fn adjacent(rng: &mut Rng) -> Adjacent {
    let all =
        [Adjacent::Unit, Adjacent::New(rng.bool().then(|| rng.i64(..))), Adjacent::Tuple(rng.char(..), plain(rng))];
    rng.choice(all).unwrap()
}

fn untagged(rng: &mut Rng) -> Untagged {
    match rng.u8(..5) {
        0 => Untagged::Unit,
        1 => Untagged::Number(rng.i64(..)),
        2 => Untagged::Text(text(rng)),
        3 => Untagged::List(several(rng, 3, untagged)),
        _ => Untagged::Struct { host: host(rng) },
    }
}

fn flat(rng: &mut Rng) -> Flat {
    Flat { id: rng.u32(..), host: host(rng), rest: several(rng, 3, |rng| (format!("x{}", text(rng)), untagged(rng))) }
}

#[test]
fn tagged_untagged_and_flattened_types() {
    like_json(internal);
    like_json(adjacent);
    like_json(untagged);
    like_json(flat);
    like_json(|rng| Mixed {
        id: rng.u32(..),
        internal: internal(rng),
        adjacent: rng.bool().then(|| adjacent(rng)),
        flat: several(rng, 2, flat),
        last: untagged(rng),
    });
    like_json(|rng| serde_json::to_value(flat(rng)).unwrap());
}

#[test]
fn only_what_cannot_be_described_is_a_variant() {
    types! {
        struct Event { id: u32, flat: Vec<Flat>, last: Untagged, count: u8, internal: Internal }
    }
    #[derive(Schemer)]
    struct Twin {
        id: u32,
        flat: Vec<schemer_core::Value>,
        last: schemer_core::Value,
        count: u8,
        internal: schemer_core::Value,
    }
    assert_eq!(Serde::<Event>::schema(), Twin::schema());
}

#[test]
fn a_variant_keeps_apart_the_nulls_that_json_merges() {
    types! {
        #[serde(tag = "type")]
        enum Nulls { Only { nested: Option<Option<u8>>, unit: Option<()> } }
    }
    survive(&[Nulls::Only { nested: Some(None), unit: Some(()) }, Nulls::Only { nested: None, unit: None }]);
}

fn port() -> u16 {
    8080
}

fn five() -> Option<u8> {
    Some(5)
}

types! {
    struct Sparse<T> {
        first: T,
        #[serde(skip_serializing_if = "Option::is_none")]
        note: Option<String>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        tags: Vec<u8>,
        #[serde(default = "port", skip_serializing_if = "is_usual_port")]
        port: u16,
        #[serde(default = "five", skip_serializing_if = "is_five")]
        level: Option<u8>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        hidden: bool,
        #[serde(default = "port", skip_serializing)]
        never_written: u16,
        #[serde(skip)]
        scratch: u8,
    }
    #[serde(try_from = "String")]
    struct Code(String);
}

fn is_usual_port(number: &u16) -> bool {
    *number == port()
}

fn is_five(level: &Option<u8>) -> bool {
    *level == five()
}

impl TryFrom<String> for Code {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        if text.starts_with("code-") { Ok(Self(text)) } else { Err("not a code") }
    }
}

fn code(rng: &mut Rng) -> Code {
    Code(format!("code-{}", text(rng)))
}

fn sparse<T>(first: T, rng: &mut Rng) -> Sparse<T> {
    Sparse {
        first,
        note: rng.bool().then(|| text(rng)),
        tags: several(rng, 1, |rng| rng.u8(..)),
        port: rng.choice([0, 1, port()]).unwrap(),
        level: rng.choice([None, Some(0), five()]).unwrap(),
        hidden: rng.bool(),
        never_written: port(),
        scratch: 0,
    }
}

#[test]
fn skipped_fields_come_back_as_their_defaults() {
    like_json(|rng| sparse(rng.u8(..), rng));
    like_json(|rng| BTreeMap::from([(text(rng), sparse(plain(rng), rng))]));
    // No `Code` can be made up, so the trace never sees what these skip.
    like_json(|rng| sparse(code(rng), rng));
    like_json(|rng| sparse(internal(rng), rng));
}

#[test]
fn skipping_an_empty_value_changes_no_byte() {
    #[derive(Schemer, Serialize, Deserialize, Default)]
    struct Quiet {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        note: Option<u8>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        tags: Vec<String>,
    }
    assert_eq!(Serde::<Quiet>::schema(), Quiet::schema());
    assert_eq!(Serde(Quiet::default()).encode_to_vec().unwrap(), Quiet::default().encode_to_vec().unwrap());
}

#[test]
fn types_that_validate() {
    like_json(|rng| (NonZeroU8::new(rng.u8(1..)).unwrap(), code(rng), rng.u32(..), host(rng)));
    like_json(|rng| BTreeMap::from([(host(rng).address, Duration::new(rng.u64(..), 5)..Duration::MAX)]));
    let error = Serde::<Vec<Code>>::decode(&vec!["code-1", "other"].encode_to_vec().unwrap()).unwrap_err();
    assert_eq!(error.path(), "[1]");
    assert!(error.to_string().contains("not a code"), "{error}");
}

#[test]
fn impls_that_differ_in_ways_that_json_hides() {
    fn unsized_list<S: Serializer>(lists: &[Vec<Option<u8>>], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(lists.iter().filter(|_| true))
    }
    fn widened<S: Serializer>(number: &u8, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_i64((*number).into())
    }
    fn as_map<S: Serializer>(host: &Host, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("port", &host.port)?;
        map.serialize_entry("address", &host.address)?;
        map.end()
    }
    types! {
        struct Uncounted(#[serde(serialize_with = "unsized_list")] Vec<Vec<Option<u8>>>, bool);
        struct Loose {
            #[serde(serialize_with = "widened")]
            number: u8,
            #[serde(serialize_with = "as_map")]
            host: Host,
        }
    }
    like_json(|rng| Uncounted(several(rng, 140, |rng| several(rng, 2, |rng| rng.bool().then_some(1))), rng.bool()));
    like_json(|rng| Loose { number: rng.u8(..), host: host(rng) });
}

#[test]
fn a_skipped_case_does_not_shift_the_others() {
    types! {
        enum Gap { First, #[serde(skip)] _Gone, Second(u8), Third }
    }
    survive(&[Gap::First, Gap::Second(1), Gap::Third]);
}

#[test]
fn a_content_may_be_missing_whichever_case_comes_first() {
    types! {
        #[serde(tag = "t", content = "c")]
        enum Step { Move(u8), Rest, Turn { left: bool }, Then(Box<Step>, Option<Box<Step>>) }
    }
    let nested = Step::Then(Box::new(Step::Rest), Some(Box::new(Step::Move(2))));
    same_as_json(&[Step::Move(1), Step::Rest, Step::Turn { left: true }, nested]);
}

#[test]
fn serdes_own_structs_have_no_spare_bits() {
    assert_eq!(Serde(1u32..3).encode_to_vec().unwrap(), [1, 3]);
    assert_eq!(Serde(false..true).encode_to_vec().unwrap(), (false..true).encode_to_vec().unwrap());
    assert_eq!(Serde(Duration::new(1, 2)).encode_to_vec().unwrap(), [1, 2]);
}

#[test]
fn a_tuple_may_leave_out_its_last_items() {
    types! {
        struct Short(u8, #[serde(default, skip_serializing_if = "Option::is_none")] Option<u8>);
        struct Whole(u8, #[serde(default)] u8);
    }
    same_as_json(&[Short(1, None), Short(1, Some(2))]);
    assert_eq!(Serde(Whole(1, 0)).encode_to_vec().unwrap(), [1, 0]);
}

#[test]
fn flattened_enums_and_options() {
    types! {
        struct Wide {
            #[serde(flatten)]
            external: Plain,
            #[serde(flatten)]
            internal: Internal,
            #[serde(flatten)]
            adjacent: Adjacent,
            #[serde(flatten)]
            span: Option<std::ops::Range<u8>>,
        }
    }
    like_json(|rng| Wide {
        external: plain(rng),
        internal: internal(rng),
        adjacent: adjacent(rng),
        span: rng.bool().then_some(1..2),
    });
}
