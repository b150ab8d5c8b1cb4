//! Which types a derived schema defines.

use std::collections::BTreeMap;

use schemer_core::prelude::*;
use schemer_tests::{check, hex, round_trip, unhex};

#[track_caller]
fn assert_schema<T: Encode>(expected: &str) {
    assert_eq!(hex(&T::schema().to_bytes()), hex(&unhex(expected)), "{}", T::schema());
}

derived! {
    struct Flag { a: bool }
}

#[test]
fn only_a_struct_or_enum_that_occurs_twice_is_defined() {
    derived! { enum One { A } }
    assert_schema::<(Flag, bool)>("2902 010130 29010101611c 010131 1c");
    assert_schema::<(Flag, Option<Flag>)>("2902 010130 31 29010101611c 010131 b200");
    assert_schema::<(One, One)>("2902 010130 31 1d0100010141 010131 3200");
    assert_schema::<((bool,), (bool,))>("2902 010130 29010101301c 010131 29010101301c");
    assert_schema::<BTreeMap<Result<u8, u8>, Result<u8, u8>>>("28 31 3002 01024f6b00 010345727200 3200");
}

#[test]
fn definitions_look_through_newtypes_and_pointers() {
    derived! {
        struct Wrapped(Flag);
        struct Id(Vec<u8>);
    }
    assert_eq!(<(Wrapped, Box<Flag>)>::schema(), <(Flag, Flag)>::schema());
    assert_schema::<(Id, Id)>("2902 010130 2400 010131 2400");
}

#[test]
fn types_are_told_apart_by_identity_and_never_by_name() {
    mod a {
        derived! { pub struct Config { pub a: bool } }
    }
    mod b {
        derived! { pub struct Config { pub a: u8 } }
    }
    derived! {
        struct Page<T> { a: T }
        struct Twin { a: bool }
    }
    let configs = (a::Config { a: true }, b::Config { a: 1 }, a::Config { a: false }, b::Config { a: 2 });
    check(&configs, "80 01 00 02");
    type Configs = (a::Config, b::Config, a::Config, b::Config);
    assert_schema::<Configs>("2904 010130 31 29010101611c 010131 31 290101016100 010132 3200 010133 3201");
    assert_eq!(<(Page<bool>, Page<u8>, Page<bool>, Page<u8>)>::schema(), Configs::schema());
    assert_schema::<(Flag, Twin)>("2902 010130 29010101611c 010131 29010101611c");
}

#[test]
fn a_recursive_struct_needs_no_annotation() {
    derived! { struct Dir { kids: Vec<Dir> } }
    check(&Dir { kids: vec![Dir { kids: vec![] }] }, "01 00");
    assert_schema::<Dir>("31 2901 01046b696473 24 3200");
    assert!(Dir::schema().to_string().contains("kids"));
}

#[test]
fn a_newtype_is_defined_only_where_nothing_else_closes_a_cycle() {
    derived! {
        struct List(Vec<List>);
        struct Peano(Option<Box<Peano>>);
        struct Kids(Vec<Node>);
        struct Node { k: Kids }
        struct Ping(Vec<Pong>);
        struct Pong(Ping);
        struct Mixed(Vec<(Holder, Mixed)>);
        struct Holder { m: Mixed }
        #[schemer(uuid = "00112233-4455-8677-8899-aabbccddeeff")]
        struct Custom(Option<Box<Custom>>);
    }
    assert_schema::<List>("31 24 3200");
    assert_schema::<(List, List)>("2902 010130 31 24 3200 010131 3200");
    assert_schema::<Peano>("b1 2901 0104736f6d65 b200");
    assert_schema::<Kids>("24 31 2901 01016b 24 3200");
    assert_eq!((Ping::schema(), Pong::schema()), (List::schema(), List::schema()));
    check(&List(vec![List(vec![])]), "01 00");
    check(&Peano(Some(Box::new(Peano(Some(Box::new(Peano(None))))))), "00 00 80");
    check(&Custom(Some(Box::new(Custom(None)))), "00 80");
    check(&Pong(Ping(vec![Pong(Ping(vec![]))])), "01 00");
    round_trip(&Mixed(vec![(Holder { m: Mixed(vec![]) }, Mixed(vec![]))]));
}

#[test]
fn a_chain_of_doubling_types_has_a_schema_of_linear_size() {
    macro_rules! doubling {
        ($last:ident) => { derived! { #[derive(Default)] struct $last; } };
        ($name:ident $next:ident $($rest:ident)*) => {
            derived! { #[derive(Default)] struct $name { a: Option<Box<$next>>, b: Option<Box<$next>> } }
            doubling!($next $($rest)*);
        };
    }
    doubling!(
        A0 A1 A2 A3 A4 A5 A6 A7 A8 A9 B0 B1 B2 B3 B4 B5 B6 B7 B8 B9 C0 C1 C2 C3 C4 C5 C6 C7 C8 C9
    );
    assert_eq!(A0::schema().to_bytes().len(), 29 * 11 + 2);
    assert!(A0::schema().to_string().len() < 30 * 1000);
    check(&A0::default(), "c0");
}
