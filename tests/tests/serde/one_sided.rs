//! Types that write more than they read, or read through another type than they write.

use std::collections::{HashMap, HashSet};
use std::ffi::CString;

use schemer_core::prelude::*;
use schemer_core::{ErrorKind, Serde};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Value, json};

use crate::{like_json, same_as_json, several, text};

types! {
    #[serde(tag = "type")]
    struct Tagged { id: u8, #[serde(skip_deserializing)] hits: u8 }
}

#[test]
fn a_field_that_is_never_read_is_dropped_if_it_comes_back() {
    same_as_json(&[Tagged { id: 1, hits: 0 }]);
    assert_eq!(Serde(Tagged { id: 1, hits: 0 }).encode_to_vec().unwrap(), [1]);

    let error = Serde(vec![Tagged { id: 1, hits: 0 }, Tagged { id: 2, hits: 5 }]).encode_to_vec().unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (ErrorKind::Incompatible, "[1].hits"));
}

#[test]
fn a_computed_field_is_dropped() {
    #[derive(Deserialize, Clone, Debug, PartialEq)]
    struct Words {
        words: Vec<String>,
    }
    impl Serialize for Words {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let mut fields = serializer.serialize_struct("Words", 2)?;
            fields.serialize_field("distinct", &self.words.iter().collect::<HashSet<_>>())?;
            fields.serialize_field("words", &self.words)?;
            fields.end()
        }
    }
    like_json(|rng| {
        several::<_, HashMap<u8, Words>>(rng, 3, |rng| (rng.u8(..), Words { words: several(rng, 4, text) }))
    });
}

fn some<'de, T: Deserialize<'de>, D: Deserializer<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

#[test]
fn a_null_is_told_from_a_missing_field() {
    types! {
        #[serde(bound(deserialize = "T: Deserialize<'de>"))]
        struct Patch<T> {
            #[serde(default, deserialize_with = "some", skip_serializing_if = "Option::is_none")]
            field: Option<T>,
        }
        #[serde(tag = "type")]
        enum Request<T> { Patch(Patch<T>) }
    }
    fn check<T: crate::Stored>(values: &[T]) {
        let patches: Vec<_> = values.iter().cloned().map(Some).chain([None]).map(|field| Patch { field }).collect();
        same_as_json(&patches);
        same_as_json(&patches.into_iter().map(Request::Patch).collect::<Vec<_>>());
    }
    check(&[None, Some(0u8)]);
    check(&[Value::Null, json!([1, null])]);
    check(&[None, Some(json!(1))]);
    check(&[()]);
}

#[test]
fn forms_that_json_does_not_tell_apart() {
    fn or_default<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
        Option::deserialize(deserializer).map(Option::unwrap_or_default)
    }
    fn unit_for_none<S: Serializer>(number: &Option<u8>, serializer: S) -> Result<S::Ok, S::Error> {
        match number {
            Some(number) => serializer.serialize_u8(*number),
            None => serializer.serialize_unit(),
        }
    }
    fn as_text<S: Serializer>(text: &std::ffi::CStr, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(text.to_str().unwrap())
    }
    types! {
        struct Lenient {
            #[serde(deserialize_with = "or_default")]
            list: Vec<u8>,
            #[serde(serialize_with = "unit_for_none")]
            number: Option<u8>,
            #[serde(serialize_with = "as_text")]
            text: CString,
            #[serde(rename(serialize = "out", deserialize = "in"), alias = "out")]
            renamed: bool,
        }
    }
    like_json(|rng| Lenient {
        list: several(rng, 2, |rng| rng.u8(..)),
        number: rng.bool().then_some(1),
        text: CString::new(text(rng)).unwrap(),
        renamed: rng.bool(),
    });
}

#[test]
fn a_variant_takes_the_form_of_json_where_its_own_does_not_read_back() {
    fn through_json<'de, D: Deserializer<'de>>(deserializer: D) -> Result<HashMap<u8, CString>, D::Error> {
        serde_json::from_value(Value::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
    types! {
        struct Names(#[serde(deserialize_with = "through_json")] HashMap<u8, CString>);
        // A `String` would take bytes too.
        #[serde(untagged)]
        enum Body { Text(String), Binary(CString) }
        #[serde(untagged)]
        enum Numbered { Only(HashMap<u8, u8>) }
    }
    same_as_json(&[Names([(1, c"a".into())].into())]);
    same_as_json(&[Body::Text("a".into()), Body::Binary(c"a".into())]);
    crate::survive(&[Numbered::Only([(1, 2)].into())]);
}

#[test]
fn a_type_that_borrows_is_not_refused_for_its_variants() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Lent<'a>(&'a str, Body);
    types! {
        #[serde(untagged)]
        enum Body { Binary(CString) }
    }
    let value = Serde(Lent("a", Body::Binary(c"b".into())));
    assert_eq!(Serde::<Lent<'_>>::decode(&value.encode_to_vec().unwrap()).unwrap(), value);
}

#[test]
fn a_repeated_key_in_a_variant_is_refused_when_written() {
    #[derive(Serialize, Deserialize)]
    struct Clash {
        id: u8,
        #[serde(flatten)]
        rest: HashMap<String, u8>,
    }
    let clash = Serde(Clash { id: 1, rest: [("id".into(), 2)].into() });
    assert_eq!(clash.encode_to_vec().unwrap_err().kind(), ErrorKind::DuplicateKey);
    assert_eq!(schemer_core::Columns(vec![clash]).encode_to_vec().unwrap_err().kind(), ErrorKind::DuplicateKey);
}
