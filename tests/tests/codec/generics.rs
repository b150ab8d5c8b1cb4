//! Type, const and lifetime parameters, and what is borrowed.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap};
use std::fmt::Debug;
use std::hash::RandomState;
use std::marker::PhantomData;

use schemer_core::prelude::*;
use schemer_tests::{check, round_trip, unhex};

#[test]
fn defaults_bounds_and_associated_types() {
    trait Key {
        type Repr: Debug + PartialEq;
    }
    #[derive(Clone, Debug, PartialEq)]
    struct Id;
    impl Key for Id {
        type Repr = u16;
    }
    derived! {
        struct Row<K: Key = Id, const N: usize = 2> where K: Clone { k: [K::Repr; N] }
        struct Qualified<K: Key>(Option<<K as Key>::Repr>, PhantomData<K>);
    }
    check::<Row>(&Row { k: [1, 300] }, "01 822c");
    check(&Qualified::<Id>(Some(1), PhantomData), "00 01");
}

#[test]
fn collections_bring_their_own_bounds() {
    #[derive(Schemer)]
    struct Index<K, V, H> {
        tree: BTreeMap<K, V>,
        #[schemer(sorted)]
        table: HashMap<K, Vec<V>, H>,
        heap: BinaryHeap<V>,
        #[schemer(fixed)]
        fixed: Vec<K>,
        #[schemer(default)]
        extra: V,
    }
    let bytes = unhex("01 0102  02 0100 020103  01 04  01 0500  06");
    let index = Index::<u16, u8, RandomState>::decode(&bytes).unwrap();
    assert_eq!(index.encode_to_vec().unwrap(), bytes);
}

#[test]
fn bound_replaces_what_is_inferred() {
    #[derive(Debug, Default, PartialEq)]
    struct NotEncodable;
    derived! {
        struct Tagged<T>(u8, PhantomData<T>);
        #[schemer(bound = "")]
        struct Marked<T> { id: Tagged<T> }
        struct Set<T>(BTreeSet<T>);
        #[schemer(bound = "T: Schemer + Ord")]
        struct Outer<T> { set: Set<T> }
        struct Skipped<T> { id: u8, #[schemer(skip)] cache: T }
    }
    check(&Marked::<NotEncodable> { id: Tagged(1, PhantomData) }, "01");
    check(&Outer { set: Set([1u8].into()) }, "01 01");
    check(&Skipped { id: 1, cache: NotEncodable }, "01");
}

#[test]
fn generic_types_may_hold_each_other() {
    derived! {
        struct Forest<T> { trees: Vec<Tree<T>> }
        enum Tree<T> { Leaf(T), Branch(Forest<T>), Pair(Box<Self>, Box<Self>) }
    }
    let pair = Tree::Pair(Box::new(Tree::Leaf(1u8)), Box::new(Tree::Leaf(2)));
    check(&Forest { trees: vec![Tree::Branch(Forest { trees: vec![pair] })] }, "01 01 01 02 0001 0002");
}

#[test]
fn strings_and_bytes_are_borrowed_from_the_input() {
    derived! {
        struct Inner<'a>(Option<&'a str>);
        enum Either<'a, 'b> { Left(&'a [u8]), Right { text: Cow<'b, str> } }
        struct Outer<'a, 'b, T> { inner: Vec<Inner<'a>>, either: [Either<'a, 'b>; 2], bytes: Cow<'a, [u8]>, any: T }
    }
    let bytes = unhex("01 00 0161  00 0162  01 0163  0164  0165");
    let mut outer = Outer::<&str>::decode(&bytes).unwrap();
    assert_eq!(outer.encode_to_vec().unwrap(), bytes);
    outer.decode_in_place(&bytes).unwrap();
    let [Either::Left(left), Either::Right { text: Cow::Borrowed(right) }] = outer.either else {
        panic!("{outer:?}");
    };
    let lent =
        [outer.inner[0].0.unwrap().as_ptr(), left.as_ptr(), right.as_ptr(), outer.bytes.as_ptr(), outer.any.as_ptr()];
    assert_eq!(lent, [3, 6, 9, 11, 13].map(|offset| &raw const bytes[offset]));
}

#[test]
fn a_cow_that_cannot_borrow_owns() {
    derived! {
        #[derive(Clone)]
        struct Point { x: u8 }
        struct Owning {
            text: Cow<'static, str>,
            bytes: Option<Cow<'static, [u8]>>,
            labels: Vec<(Cow<'static, str>, u8)>,
            map: BTreeMap<Cow<'static, str>, Cow<'static, [Cow<'static, str>]>>,
            point: Cow<'static, Point>,
        }
        struct Numbers<'a>(Cow<'a, [u16]>);
    }
    let value = Owning {
        text: "a".into(),
        bytes: Some(Cow::Borrowed(b"b")),
        labels: vec![("c".into(), 1)],
        map: [("d".into(), vec!["e".into()].into())].into(),
        point: Cow::Owned(Point { x: 2 }),
    };
    check(&value, "00 0161 0162 01016301 010164010165 02");
    check(&Numbers(Cow::Borrowed(&[1, 2])), "02 01 02");
}

#[test]
fn a_lifetime_that_is_not_stored_borrows_nothing() {
    derived! {
        struct Branded<'a> { id: u8, brand: PhantomData<&'a ()>, #[schemer(skip)] parent: Option<&'a str> }
    }
    assert_eq!(round_trip(&Branded { id: 1, brand: PhantomData, parent: None }), [1]);
}

#[test]
fn a_static_reference_borrows_from_static_input() {
    derived! {
        struct Name<'a>(&'a str);
        struct Constant { text: &'static str, name: Name<'static> }
    }
    assert_eq!(Constant::decode(b"\x01a\x01b").unwrap(), Constant { text: "a", name: Name("b") });
}

#[test]
fn a_type_with_other_references_can_still_be_encoded() {
    derived! {
        struct Row { id: u16 }
        struct Owned { rows: Vec<Row>, best: Option<Row>, note: String }
        struct View<'a> { rows: &'a [Row], best: Option<&'a Row>, note: &'a str }
        struct Any<'a, T: ?Sized>(&'a T);
        struct Chain<'a> { next: Option<&'a Chain<'a>> }
    }
    let rows = [Row { id: 1 }, Row { id: 300 }];
    let bytes = View { rows: &rows, best: rows.last(), note: "n" }.encode_to_vec().unwrap();
    assert_eq!(View::schema(), Owned::schema());
    assert_eq!(
        Owned::decode(&bytes).unwrap(),
        Owned { rows: rows.into(), best: Some(Row { id: 300 }), note: "n".into() }
    );
    assert_eq!(Any::<str>::decode(&Any("a").encode_to_vec().unwrap()).unwrap(), Any("a"));
    assert_eq!(Chain { next: Some(&Chain { next: None }) }.encode_to_vec().unwrap(), [0, 0x80]);
}
