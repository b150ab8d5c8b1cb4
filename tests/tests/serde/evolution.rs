//! serde types change by Schemer's rules, with serde's defaults and aliases.

use std::collections::BTreeMap;

use schemer_core::prelude::*;
use schemer_core::{Columns, Decoder, ErrorKind, Serde};
use serde::{Deserialize, Serialize};

use crate::read_as;

#[derive(Schemer, Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Old {
    id: u32,
    dropped: Vec<String>,
    client: String,
    state: OldState,
}

#[derive(Schemer, Serialize, Deserialize, Clone, Debug, PartialEq)]
enum OldState {
    Open,
    Lost(u8),
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct New {
    #[serde(alias = "client")]
    customer: String,
    #[serde(default = "three")]
    retries: u8,
    note: Option<String>,
    id: u64,
    state: NewState,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
enum NewState {
    #[serde(alias = "Open")]
    Pending,
    #[serde(other)]
    Unknown,
}

fn three() -> u8 {
    3
}

fn pairs() -> (Vec<Old>, Vec<New>) {
    let old = |state| Old { id: 7, dropped: vec!["x".into()], client: "Ada".into(), state };
    let new = |state| New { customer: "Ada".into(), retries: 3, note: None, id: 7, state };
    (vec![old(OldState::Open), old(OldState::Lost(1))], vec![new(NewState::Pending), new(NewState::Unknown)])
}

#[test]
fn defaults_aliases_and_fallbacks_apply_in_every_layout() {
    #[derive(Schemer)]
    struct Blocks(#[schemer(blocks)] Vec<Old>);

    let (old, new) = pairs();
    assert_eq!(read_as::<Serde<Vec<New>>, _>(&old).unwrap().0, new);
    assert_eq!(read_as::<Serde<Vec<New>>, _>(&Serde(old.clone())).unwrap().0, new);
    assert_eq!(read_as::<Serde<Vec<New>>, _>(&Columns(old.clone())).unwrap().0, new);
    assert_eq!(read_as::<Vec<Serde<New>>, _>(&Columns(old.clone())).unwrap()[1].0, new[1]);

    let many = |count| old.iter().cycle().take(count).cloned().collect::<Vec<_>>();
    let Serde(read) = read_as::<Serde<Vec<New>>, _>(&Blocks(many(3000))).unwrap();
    assert!(read.iter().eq(new.iter().cycle().take(3000)));

    let Serde(map) = read_as::<Serde<BTreeMap<u64, New>>, _>(&BTreeMap::from([(1u8, old[0].clone())])).unwrap();
    assert_eq!(map, BTreeMap::from([(1, new[0].clone())]));
}

#[test]
fn an_alias_travels_to_an_old_reader() {
    #[derive(Schemer)]
    struct Client {
        client: String,
    }
    assert_eq!(read_as::<Client, _>(&Serde(pairs().1.remove(0))).unwrap().client, "Ada");
}

#[test]
fn a_field_with_no_default_is_required() {
    let error = Decoder::<Serde<Old>>::new(&Serde::<New>::schema()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Incompatible);
    assert!(error.to_string().contains("dropped"), "{error}");
}

#[test]
fn a_value_that_does_not_fit_has_a_path() {
    let error = read_as::<Serde<Vec<(u8, u16)>>, _>(&vec![(1u8, 1u32), (1, 70_000)]).unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (ErrorKind::OutOfRange, "[1].1"));
}

#[test]
fn fields_move_into_a_flattened_struct_and_back() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Outer {
        id: u32,
        #[serde(flatten)]
        inner: Inner,
    }
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Inner {
        client: String,
        dropped: Vec<String>,
        state: OldState,
    }
    for old in pairs().0 {
        let outer = read_as::<Serde<Outer>, _>(&old).unwrap();
        assert_eq!(outer.0.inner.state, old.state);
        assert_eq!(read_as::<Old, _>(&outer).unwrap(), old);
    }
}

#[test]
fn unknown_fields_are_denied_where_serde_says_so() {
    #[derive(Serialize, Deserialize, Debug)]
    #[serde(deny_unknown_fields)]
    struct Strict {
        id: u32,
    }
    let error = read_as::<Serde<Strict>, _>(&pairs().0[0]).unwrap_err();
    assert!(error.to_string().contains("dropped"), "{error}");
}

#[test]
fn an_optional_field_has_its_twins_bytes_and_can_be_added() {
    #[derive(Schemer, Debug, PartialEq)]
    struct Bridged<T> {
        id: u8,
        #[schemer(with_serde)]
        note: Option<T>,
        #[schemer(with_serde)]
        seen: Option<bool>,
    }
    #[derive(Schemer, Debug, PartialEq)]
    struct Twin {
        id: u8,
        note: Option<String>,
        seen: Option<bool>,
    }
    #[derive(Schemer)]
    struct Before {
        id: u8,
    }
    for note in [None, Some("a".to_owned())] {
        let bridged = Bridged { id: 1, note: note.clone(), seen: Some(true) };
        let twin = Twin { id: 1, note, seen: Some(true) };
        schemer_tests::round_trip(&bridged);
        assert_eq!(bridged.encode_to_vec().unwrap(), twin.encode_to_vec().unwrap());
        assert_eq!(read_as::<Twin, _>(&bridged).unwrap(), twin);
        assert_eq!(read_as::<Bridged<String>, _>(&twin).unwrap(), bridged);
    }
    assert_eq!(read_as::<Bridged<String>, _>(&Before { id: 2 }).unwrap(), Bridged { id: 2, note: None, seen: None });
}
