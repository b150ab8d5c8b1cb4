//! A plain serde type has the schema and the bytes of its derived twin.

use std::collections::BTreeMap;

use fastrand::Rng;
use schemer_core::prelude::*;
use schemer_core::{Encoder, Serde};
use serde::{Deserialize, Serialize};

use crate::{Stored, read_as, seeded, several, survive, text};

macro_rules! both {
    ($($item:item)*) => {$(
        #[derive(Schemer, Serialize, Deserialize, Clone, Debug, PartialEq)]
        $item
    )*};
}

both! {
    pub struct Everything {
        flag: bool,
        numbers: (u8, u16, u32, u64, u128, i8, i16, i32, i64, i128, usize),
        floats: [f32; 3],
        double: Option<f64>,
        letter: char,
        #[serde(alias = "caption")]
        #[schemer(alias = "caption")]
        name: String,
        maybe: Option<bool>,
        nested: Option<Option<u32>>,
        flags: Vec<bool>,
        maybe_flags: Vec<Option<bool>>,
        holes: Vec<Option<String>>,
        bytes: Vec<u8>,
        map: BTreeMap<Option<u16>, Option<Vec<Id>>>,
        nothing: ((), Marker, Marker),
        shapes: Vec<Shape>,
        colour: Option<Colour>,
        result: Result<Pair, Colour>,
        wide: (bool, bool, bool, bool, bool, bool, bool, Option<bool>, bool),
        tree: Tree,
        pages: (Page<u8>, Page<String>),
    }
    struct Id(u32);
    struct Marker;
    struct Pair(i16, bool);
    struct Page<T> { items: Vec<T> }
    enum Colour {
        #[serde(alias = "Crimson")]
        #[schemer(alias = "Crimson")]
        Red,
        Green,
    }
    enum Shape { Point, Circle(Option<u32>), Flag(bool), Line(i32, bool), Box { filled: bool, id: Id }, Blank {}, Unit(()) }
    enum Tree { Fork(Box<Tree>, Box<Tree>), Leaf(u8) }
    struct Link { next: Option<Box<Link>> }
    struct List(Vec<List>);
}

fn tree(rng: &mut Rng, depth: u8) -> Tree {
    if depth == 0 || rng.bool() {
        return Tree::Leaf(rng.u8(..));
    }
    Tree::Fork(Box::new(tree(rng, depth - 1)), Box::new(tree(rng, depth - 1)))
}

fn shape(rng: &mut Rng) -> Shape {
    match rng.u8(..7) {
        0 => Shape::Point,
        1 => Shape::Circle(rng.bool().then(|| rng.u32(..200))),
        2 => Shape::Flag(rng.bool()),
        3 => Shape::Line(rng.i32(..), rng.bool()),
        4 => Shape::Box { filled: rng.bool(), id: Id(rng.u32(..)) },
        5 => Shape::Blank {},
        _ => Shape::Unit(()),
    }
}

pub fn everything(rng: &mut Rng) -> Everything {
    let maybe = |rng: &mut Rng| rng.bool().then(|| rng.bool());
    let ids = |rng: &mut Rng| several(rng, 2, |rng| Id(rng.u32(..)));
    Everything {
        flag: rng.bool(),
        numbers: (
            rng.u8(..),
            rng.u16(..),
            rng.u32(..),
            rng.u64(..),
            rng.u128(..),
            rng.i8(..),
            rng.i16(..),
            rng.i32(..),
            rng.i64(..),
            rng.i128(..),
            rng.usize(..),
        ),
        floats: [rng.f32(), -0.0, f32::INFINITY],
        double: rng.bool().then(|| rng.f64()),
        letter: rng.char(..),
        name: text(rng),
        maybe: maybe(rng),
        nested: rng.bool().then(|| rng.bool().then(|| rng.u32(..))),
        flags: several(rng, 20, Rng::bool),
        maybe_flags: several(rng, 20, maybe),
        holes: several(rng, 12, |rng| rng.bool().then(|| text(rng))),
        bytes: several(rng, 5, |rng| rng.u8(..)),
        map: several(rng, 4, |rng| (rng.bool().then(|| rng.u16(..)), rng.bool().then(|| ids(rng)))),
        nothing: ((), Marker, Marker),
        shapes: several(rng, 5, shape),
        colour: rng.bool().then(|| if rng.bool() { Colour::Red } else { Colour::Green }),
        result: if rng.bool() { Ok(Pair(rng.i16(..), rng.bool())) } else { Err(Colour::Red) },
        wide: (rng.bool(), true, false, true, false, true, rng.bool(), maybe(rng), rng.bool()),
        tree: tree(rng, 3),
        pages: (Page { items: vec![1] }, Page { items: several(rng, 2, text) }),
    }
}

fn are_twins<T: Stored + Schemer>(values: &[T]) {
    assert_eq!(Serde::<T>::schema(), T::schema());
    for value in values {
        let bytes = value.encode_to_vec().unwrap();
        let wrapped = Serde(value.clone());
        assert_eq!(wrapped.encode_to_vec().unwrap(), bytes);
        assert_eq!(Serde::<T>::decode(&bytes).unwrap(), wrapped);
        assert_eq!(wrapped.to_value().unwrap(), value.to_value().unwrap());
    }
    survive(values);
}

#[test]
fn every_plain_kind_has_its_twins_schema_and_bytes() {
    are_twins(&seeded(everything));
}

#[test]
fn so_do_recursive_types() {
    are_twins(&[Link { next: Some(Box::new(Link { next: None })) }]);
    are_twins(&[vec![Link { next: None }]]);
    are_twins(&[List(vec![List(vec![]), List(vec![List(vec![])])])]);
}

#[test]
fn roots_that_would_take_bits_or_no_bytes_still_read_their_twins() {
    survive(&[true, false]);
    survive(&[None, Some(None), Some(Some(7u32))]);
    survive(&[(), ()]);
    for value in [None, Some(Pair(1, true))] {
        survive(std::slice::from_ref(&value));
    }
    for value in [None, Some(Page { items: vec![1u8] })] {
        assert_eq!(read_as::<Serde<Option<Page<u8>>>, _>(&value).unwrap().0, value);
        assert_eq!(read_as::<Option<Page<u8>>, _>(&Serde(value.clone())).unwrap(), value);
    }
    assert!(read_as::<Serde<bool>, _>(&true).unwrap().0);
    assert_eq!(read_as::<Serde<()>, _>(&()).unwrap(), Serde(()));
}

#[test]
fn an_encoder_writes_another_schema() {
    let encoder = Encoder::<Serde<Page<u8>>>::new(&Page::<u64>::schema()).unwrap();
    let bytes = encoder.encode_to_vec(&Serde(Page { items: vec![200] })).unwrap();
    assert_eq!(Page::<u64>::decode(&bytes).unwrap().items, [200]);
}

#[test]
fn text_is_borrowed() {
    let bytes = Serde(Page { items: vec!["a", "bc"] }).encode_to_vec().unwrap();
    let Serde(page) = Serde::<Page<&str>>::decode(&bytes).unwrap();
    assert_eq!(page.items, ["a", "bc"]);
    assert!(bytes.as_ptr_range().contains(&page.items[1].as_ptr()));
}
