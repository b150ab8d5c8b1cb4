//! Visitors that take more than their first question tells.

use std::collections::BTreeMap;
use std::fmt;

use schemer_core::Serde;
use schemer_core::prelude::*;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

use crate::same_as_json;

const LISTS: [&[&str]; 3] = [&[], &["a"], &["a", "b"]];

/// Takes any fields, though it names only those of `LISTS[LIST]`. It needs a `b` unless `a` is `SPARES_B`.
#[derive(Clone, Debug, PartialEq)]
struct Fields<const LIST: usize, const SPARES_B: u8>(BTreeMap<String, u8>);

impl<const LIST: usize, const SPARES_B: u8> Serialize for Fields<LIST, SPARES_B> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de, const LIST: usize, const SPARES_B: u8> Deserialize<'de> for Fields<LIST, SPARES_B> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct("Fields", LISTS[LIST], Self(BTreeMap::new()))
    }
}

impl<'de, const LIST: usize, const SPARES_B: u8> Visitor<'de> for Fields<LIST, SPARES_B> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("fields")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((name, number)) = map.next_entry()? {
            self.0.insert(name, number);
        }
        let is_whole = self.0.get("a") == Some(&SPARES_B) || self.0.contains_key("b");
        if is_whole { Ok(self) } else { Err(A::Error::custom("no `b`")) }
    }
}

#[test]
fn a_list_of_fields_may_be_empty_or_incomplete() {
    fn check<const LIST: usize, const SPARES_B: u8>() {
        let values = [vec![("a".into(), 7), ("b".into(), 8)], vec![("a".into(), SPARES_B)]];
        same_as_json(&values.map(|fields| Fields::<LIST, SPARES_B>(fields.into_iter().collect())));
    }
    check::<0, 0>();
    check::<1, 9>();
    check::<2, 0>();
    check::<2, 9>();
}

#[test]
fn an_unlisted_field_with_a_default_is_kept() {
    #[derive(Serialize, Clone, Debug, PartialEq)]
    struct Size {
        a: u8,
        b: u8,
    }
    impl<'de> Deserialize<'de> for Size {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let Fields::<1, 0>(fields) = Fields::deserialize(deserializer)?;
            let get = |name| fields.get(name).copied().unwrap_or(3);
            Ok(Self { a: get("a"), b: get("b") })
        }
    }
    same_as_json(&[Size { a: 1, b: 2 }]);
}

#[test]
fn a_sequence_may_have_items_of_several_types() {
    #[derive(Serialize, Clone, Debug, PartialEq)]
    struct Row(u8, String);
    impl<'de> Deserialize<'de> for Row {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            deserializer.deserialize_seq(Self(0, String::new()))
        }
    }
    impl<'de> Visitor<'de> for Row {
        type Value = Self;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a row")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
            Ok(Self(items.next_element()?.unwrap_or(self.0), items.next_element()?.unwrap_or(self.1)))
        }
    }
    same_as_json(&[Row(1, "a".into())]);
}

#[test]
fn raw_json_keeps_its_text() {
    #[derive(Serialize, Deserialize, Clone, Debug)]
    struct Call {
        id: u8,
        arguments: Box<RawValue>,
        result: Option<Box<RawValue>>,
    }
    impl PartialEq for Call {
        fn eq(&self, other: &Self) -> bool {
            serde_json::to_string(self).unwrap() == serde_json::to_string(other).unwrap()
        }
    }
    let raw = |text: &str| RawValue::from_string(text.into()).unwrap();
    same_as_json(&[Call { id: 1, arguments: raw("[1.0,  {}]"), result: Some(raw("1e999")) }]);
    assert_eq!(Serde::<Box<RawValue>>::decode(&Serde(raw("[ ]")).encode_to_vec().unwrap()).unwrap().0.get(), "[ ]");
}
