//! A `Serialize` that the schema has no place for is an error, and never wrong bytes.

use std::collections::BTreeMap;

use schemer_core::prelude::*;
use schemer_core::{Columns, ErrorKind, Serde};
use serde::de::DeserializeOwned;
use serde::ser::{Error as _, SerializeSeq};
use serde::{Deserialize, Serialize, Serializer};

fn is_refused<T: Serialize + DeserializeOwned>(value: T, path: &str, cause: &str) {
    let value = Serde(value);
    let mut bytes = Vec::new();
    let error = value.encode_to(&mut bytes).unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (ErrorKind::Incompatible, path));
    assert!(error.to_string().contains(cause) && error.to_string().contains("hook"), "{error}");
    assert_eq!(bytes, [0u8; 0]);
    assert_eq!(Columns(vec![value]).encode_to_vec().unwrap_err().kind(), ErrorKind::Incompatible);
}

#[test]
fn another_kind_is_refused() {
    #[derive(Serialize, Deserialize)]
    struct Port {
        #[serde(serialize_with = "as_text")]
        number: u16,
    }
    fn as_text<S: Serializer>(number: &u16, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(number)
    }
    is_refused(vec![Port { number: 1 }], "[0].number", "a string is written where an integer is read");
}

#[test]
fn fields_and_cases_that_only_one_side_has_are_refused() {
    #[derive(Serialize, Deserialize)]
    struct Extra {
        #[serde(skip_deserializing)]
        total: u8,
    }
    #[derive(Serialize, Deserialize)]
    struct Lost {
        #[serde(skip_serializing_if = "Vec::is_empty")]
        tags: Vec<u8>,
    }
    #[derive(Serialize, Deserialize)]
    enum State {
        #[serde(skip_deserializing)]
        Busy,
        Idle,
    }
    is_refused((1u8, Extra { total: 1 }), "1.total", "never read");
    is_refused(Lost { tags: vec![] }, "tags", "left out");
    is_refused(vec![State::Idle, State::Busy], "[1]", "`Busy`");
}

#[test]
fn a_wrong_length_hint_does_no_harm() {
    #[derive(Deserialize)]
    struct Boastful(Vec<u8>);
    impl Serialize for Boastful {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let mut list = serializer.serialize_seq(Some(9))?;
            list.serialize_element(&self.0[0])?;
            list.end()
        }
    }
    assert_eq!(Serde(Boastful(vec![5])).encode_to_vec().unwrap(), [1, 5]);
}

#[test]
fn a_repeated_key_is_refused_both_ways() {
    #[derive(Deserialize)]
    struct Twice(BTreeMap<u8, u8>);
    impl Serialize for Twice {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_map(self.0.iter().chain(&self.0))
        }
    }
    assert_eq!(Serde(Twice([(1, 2)].into())).encode_to_vec().unwrap_err().kind(), ErrorKind::DuplicateKey);
    let two_nulls = Serde::<BTreeMap<Option<u16>, u8>>::decode(&[2, 0x80, 1, 0x81, 2]);
    assert_eq!(two_nulls.unwrap_err().kind(), ErrorKind::DuplicateKey);
    let bytes = [3, 1, 0, 2, 0, 1, 9];
    for result in [Serde::<BTreeMap<u8, u8>>::decode(&bytes), Serde::decode_from(&mut &bytes[..])] {
        let error = result.unwrap_err();
        assert_eq!((error.kind(), &*error.path()), (ErrorKind::DuplicateKey, "[2]"));
    }
}

#[test]
fn the_types_own_error_has_a_path() {
    #[derive(Serialize, Deserialize)]
    enum Secret {
        Held {
            #[serde(serialize_with = "refuse")]
            key: u8,
        },
    }
    fn refuse<S: Serializer>(_: &u8, _: S) -> Result<S::Ok, S::Error> {
        Err(S::Error::custom("not for storing"))
    }
    let error = Serde(vec![Secret::Held { key: 1 }]).encode_to_vec().unwrap_err();
    assert!(error.to_string().starts_with("[0].Held.key: not for storing"), "{error}");
}
