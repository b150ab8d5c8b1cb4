//! Each family of Rust types, and what it is written as.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::hash::RandomState;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use schemer_core::bytes::{Bytes, BytesMut};
use schemer_core::prelude::*;
use schemer_core::{ErrorKind, Schema, Value};
use schemer_tests::{check, check_all, check_schema, round_trip};

#[test]
fn strings() {
    check_all(&[(String::new(), "00"), ("é☃".into(), "05 c3a9 e29883"), ("a ".into(), "02 6120")]);
    check_all(&[(Box::<str>::from("hi"), "02 6869"), ("".into(), "00")]);
    check(&(Rc::<str>::from("a"), Arc::<str>::from("b")), "0161 0162");
    check_all(&[('a', "01 61"), ('🦀', "04 f09fa680")]);
    assert_eq!("hi".encode_to_vec().unwrap(), b"\x02hi");
    for schema in [str::schema(), <&str>::schema(), Cow::<str>::schema(), char::schema()] {
        assert_eq!(schema, Schema::string());
    }
    for not_one in [&b"\x00"[..], b"\x02ab"] {
        assert_eq!(char::decode(not_one).unwrap_err().kind(), ErrorKind::OutOfRange);
    }
}

#[test]
fn arrays_of_bytes() {
    check_all(&[(vec![1u8, 200], "02 01c8"), (vec![], "00")]);
    check_all(&[(Bytes::from_static(b"ab"), "02 6162"), (Bytes::new(), "00")]);
    check_all(&[(BytesMut::from("ab"), "02 6162"), (BytesMut::from("c"), "01 63")]);
    check_all(&[(Some(Bytes::from_static(b"a")), "02 61"), (None, "01")]);
    check(&[1u8, 2, 3], "010203");
    for schema in [Vec::<u8>::schema(), <&[u8]>::schema(), Bytes::schema()] {
        assert_eq!(schema.to_bytes(), [0x24, 0x00]);
    }
}

#[test]
fn sequences() {
    check_all(&[
        (vec!["a".to_owned(), "bc".into()], "02 0161 026263"),
        (vec!["xyz".into()], "01 0378797a"),
        (vec![], "00"),
    ]);
    let mut wrapped = VecDeque::from([2u16, 300]);
    wrapped.push_front(1);
    check_all(&[(wrapped, "03 01 02 822c"), (VecDeque::from([9]), "01 09")]);
    check_all(&[(LinkedList::from([1u16, 2]), "02 01 02"), (LinkedList::new(), "00")]);
    check_all(&[(Box::<[u16]>::from([1, 2]), "02 01 02"), (Box::from([3]), "01 03")]);
    check(&(Rc::<[u16]>::from([1]), Arc::<[u8]>::from([2])), "0101 0102");
    assert_eq!([1u16, 300][..].encode_to_vec().unwrap(), [2, 1, 0x82, 0x2c]);

    let mut heap = BinaryHeap::from([8u16]);
    heap.decode_in_place(&[3, 1, 3, 2]).unwrap();
    assert_eq!(heap.into_sorted_vec(), [1, 2, 3]);
}

#[test]
fn fixed_arrays() {
    check_all(&[(["a".to_owned(), "b".into()], "0161 0162"), ([String::new(), "cd".into()], "00 026364")]);
    check(&[[1u16, 300], [2, 3]], "01 822c 02 03");
    check(&[0u32; 0], "");
    check(&vec![[0u8; 0]; 3], "03");
    check_all(&[(Some([1u8, 2]), "00 0102"), (None, "01")]);
    check_schema::<[u16; 40]>("{'type':'array','length':40,'element':{'type':'int'}}");
}

#[test]
fn sets_refuse_a_repeated_element() {
    check_all(&[(BTreeSet::from([2u16, 1]), "02 01 02"), (BTreeSet::from([3]), "01 03")]);
    check_all(&[(HashSet::from([7u8]), "01 07"), (HashSet::new(), "00")]);
    check(&IndexSet::from([2u16, 1]), "02 02 01");
    check(&BTreeSet::from([None, Some(false), Some(true)]), "03 80 20");
    round_trip(&(0..100u32).collect::<hashbrown::HashSet<_, RandomState>>());
    for error in [
        BTreeSet::<u8>::decode(&[3, 1, 2, 1]).unwrap_err(),
        HashSet::<u8>::decode(&[3, 1, 2, 1]).unwrap_err(),
        IndexSet::<u8>::decode(&[3, 1, 2, 1]).unwrap_err(),
    ] {
        assert_eq!(error.to_string(), "[2]: repeated key at byte 3");
    }
}

#[test]
fn maps_refuse_a_repeated_key() {
    check_all(&[
        (BTreeMap::from([(2u16, true), (1, false)]), "02 0100 0201"),
        (BTreeMap::from([(3, true)]), "01 0301"),
    ]);
    check_all(&[
        (HashMap::from([(None, Some(true))]), "01 80 01"),
        (HashMap::from([(Some(64u32), None)]), "01 4040 80"),
    ]);
    check(&IndexMap::from([(2u8, ()), (1, ())]), "02 02 01");
    round_trip(&(0..100u32).zip(1u8..).collect::<hashbrown::HashMap<_, _, RandomState>>());
    for error in [
        BTreeMap::<u8, u8>::decode(&[2, 1, 5, 1, 6]).unwrap_err(),
        HashMap::<u8, u8>::decode(&[2, 1, 5, 1, 6]).unwrap_err(),
    ] {
        assert_eq!(error.to_string(), "[1]: repeated key at byte 3");
    }
}

#[test]
fn structs_and_tuples_are_objects() {
    derived! {
        struct Named { r#type: u8, on: bool }
        struct Tuple(u8, bool);
        struct Unit;
        struct Empty();
    }
    check(&Named { r#type: 7, on: true }, "80 07");
    check_schema::<Named>(
        "{'type':'object','fields':[{'name':'type','type':'int','bits':8},{'name':'on','type':'bool'}]}",
    );
    check(&Tuple(7, true), "80 07");
    check_schema::<Tuple>("{'type':'object','fields':[{'name':'0','type':'int','bits':8},{'name':'1','type':'bool'}]}");
    assert_eq!(Tuple::schema(), <(u8, bool)>::schema());
    check_schema::<(bool,)>("{'type':'object','fields':[{'name':'0','type':'bool'}]}");
    check(&(Unit, Empty(), (), PhantomData::<str>), "");
    for schema in [Unit::schema(), Empty::schema(), <()>::schema()] {
        assert_eq!(schema.to_bytes(), [0x29, 0]);
    }
    type Sixteen = (u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8);
    let bytes: Vec<u8> = (0..16).collect();
    assert_eq!(Sixteen::decode(&bytes).unwrap().encode_to_vec().unwrap(), bytes);
}

#[test]
fn newtypes_and_pointers_are_their_inner_type() {
    derived! { struct Id(u32); }
    check(&(Id(300), Box::new(1u32), Rc::new(2u32), Arc::new(3u32)), "822c 01 02 03");
    for schema in [Id::schema(), Box::<u32>::schema(), Rc::<Id>::schema(), Arc::<u32>::schema()] {
        assert_eq!(schema, u32::schema());
    }
}

#[test]
fn decoding_in_place_leaves_a_shared_pointee_alone() {
    let original = Rc::new("old".to_owned());
    let mut copy = Rc::clone(&original);
    copy.decode_in_place(b"\x03new").unwrap();
    assert_eq!((original.as_str(), copy.as_str()), ("old", "new"));
}

#[test]
fn an_enum_ascends_by_discriminant() {
    const BASE: i16 = 40;
    derived! {
        #[repr(i16)]
        enum Mixed { High = BASE * 10, Next, Low = -3, Middle = 7 }
        #[repr(u64)]
        enum Huge { Top = u64::MAX, Zero = 0 }
        #[repr(u128)]
        enum Wide { First, Top = i128::MAX as u128, One = 1, Two }
    }
    check_all(&[(Mixed::Low, "00"), (Mixed::Middle, "01"), (Mixed::High, "02"), (Mixed::Next, "03")]);
    check_schema::<Mixed>("{'type':'enum','values':{'Low':-3,'Middle':7,'High':400,'Next':401}}");
    check_all(&[(Some(Huge::Top), "01"), (Some(Huge::Zero), "00"), (None, "80")]);
    check_schema::<Huge>("{'type':'enum','values':{'Zero':0,'Top':18446744073709551615}}");
    check_all(&[(Wide::First, "00"), (Wide::Two, "02"), (Wide::Top, "03")]);
}

#[test]
fn an_enum_with_data_is_a_union_in_declared_order() {
    derived! {
        #[repr(u8)]
        enum Event { Idle = 9, Text(String) = 3, Pair(u8, bool) = 1, Move { to: Option<u16> }, Flag(bool) = 5, Nothing(()) }
    }
    check_all(&[
        (Event::Idle, "00"),
        (Event::Text("a".into()), "01 0161"),
        (Event::Text("bc".into()), "01 026263"),
        (Event::Pair(7, true), "02 80 07"),
        (Event::Move { to: None }, "03 80"),
        (Event::Move { to: Some(64) }, "03 00 40"),
        (Event::Flag(true), "04 01"),
        (Event::Nothing(()), "05"),
    ]);
    check_all::<Result<String, u8>>(&[
        (Ok("a".into()), "00 0161"),
        (Ok(String::new()), "00 00"),
        (Err(7), "01 07"),
        (Err(8), "01 08"),
    ]);
    check_schema::<Result<bool, String>>(
        "{'type':'union','cases':[{'name':'Ok','type':'bool'},{'name':'Err','type':'string'}]}",
    );
}

#[test]
fn an_empty_enum_has_no_value() {
    derived! { enum Never {} }
    check(&None::<Never>, "80");
    check(&Vec::<Never>::new(), "00");
    assert_eq!(Never::decode(&[0]).unwrap_err().kind(), ErrorKind::Malformed);
}

#[test]
fn every_state_of_an_option_comes_back() {
    derived! { enum One { Only } }
    check_all(&[(None, "01"), (Some(()), "00")]);
    check_all(&[(None, "80"), (Some(One::Only), "00")]);
    check_all(&[(None, "01"), (Some(None), "00 80"), (Some(Some(true)), "00 40")]);
    check_all(&[
        (None, "01"),
        (Some(None), "00 80"),
        (Some(Some(None)), "00 00 80"),
        (Some(Some(Some("a".to_owned()))), "00 00 00 0161"),
    ]);
    check(&vec![None, Some(None), Some(Some(7u8))], "03 80 80 0007");
}

#[test]
fn values_and_schemas_are_fields_too() {
    check_all(&[
        ((Value::Null, Schema::bool()), "ac 1c"),
        ((Value::from("a"), Schema::uint().nullable()), "20 0161 90"),
    ]);
    check_all(&[(None, "01"), (Some(Value::Null), "00 ac"), (Some(Value::Bool(true)), "00 1c 01")]);
    check_all(&[(None, "ad"), (Some(Schema::string()), "20")]);

    let looks_null = Some(Schema::schema_value().nullable());
    assert!(looks_null.encode_to_vec().is_err());
    check(&(looks_null,), "00 ad");
}
