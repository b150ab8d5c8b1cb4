use std::collections::{BTreeMap, HashMap};

use schemer_core::UnknownFields;
use schemer_core::prelude::*;

struct Inner;
struct NaiveDate;
struct DateTime<Zone>(Zone);

#[derive(Schemer)]
struct Culprits {
    nested: Option<Box<Vec<(u8, Inner)>>>,
    in_a_map: BTreeMap<String, Result<u8, Inner>>,
    days: Vec<NaiveDate>,
    at: DateTime<u8>,
    #[schemer(with_serde)]
    not_serde: Inner,
}

type Table<K, V> = HashMap<K, V>;

#[derive(Schemer)]
struct NeedsBound<K, V> {
    table: Table<K, V>,
}

#[derive(Schemer)]
#[schemer(bound = "")]
struct BoundTooWeak<T>(Vec<T>);

#[derive(Schemer)]
#[schemer(tag = "type", untagged)]
enum FromSerde {
    Case {
        #[schemer(skip_serializing_if = "Option::is_none", with = "module")]
        a: Option<u8>,
        #[schemer(rename(serialize = "x"))]
        b: u8,
        #[schemer(keep)]
        c: u8,
    },
    #[schemer(skip, alias = "Old")]
    Skipped,
}

#[derive(Schemer)]
#[schemer(transparent, rename_all_fields = "camelCase")]
struct TwoFields {
    a: u8,
    b: u8,
}

#[derive(Schemer)]
#[schemer(deny_unknown_fields)]
struct DeniesAndKeeps {
    #[schemer(unknown)]
    rest: UnknownFields,
}

#[derive(Schemer)]
struct FlattensAMap {
    #[schemer(flatten)]
    rest: BTreeMap<String, u8>,
}

fn main() {}
