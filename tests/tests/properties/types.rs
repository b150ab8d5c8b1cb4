//! Types that between them use every kind of schema, and check nothing beyond it.

use std::collections::BTreeMap;

use schemer_core::bytes::Bytes;
use schemer_core::prelude::*;
use schemer_core::{Complex, Schema, UnknownCase, UnknownFields, Value};

#[derive(Schemer, Clone, Debug)]
pub struct Numbers {
    a: u8,
    #[schemer(alias = "e")]
    b: Option<i32>,
    #[schemer(default)]
    c: u64,
    on: bool,
    maybe: Option<bool>,
    #[schemer(fixed)]
    d: i16,
    wide: Option<u128>,
    single: f32,
    #[schemer(weak)]
    double: Option<f64>,
    wave: Complex<f32>,
}

#[derive(Schemer, Clone, Debug)]
pub struct Collections {
    #[schemer(default)]
    text: String,
    #[schemer(length = 12)]
    code: Option<String>,
    bytes: Bytes,
    pair: [f32; 2],
    flags: Vec<Option<bool>>,
    #[schemer(blocks)]
    nested: Vec<Vec<u8>>,
    #[schemer(columns)]
    rows: Vec<(u16, Option<String>)>,
    by_name: BTreeMap<String, Option<Option<i8>>>,
}

#[derive(Schemer, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[schemer(rename_all = "lowercase")]
pub enum Level {
    A,
    B,
    #[schemer(other)]
    Unknown,
}

#[derive(Schemer, Clone, Debug)]
pub enum Tree {
    Leaf,
    Count(Option<u32>),
    Levels(BTreeMap<Level, Level>),
    Branch { left: Box<Tree>, right: Option<Box<Tree>>, heavy: bool },
    Any(Value, Option<Schema>),
}

#[derive(Schemer, Clone, Debug)]
pub struct Keeper {
    a: Option<u32>,
    kinds: Vec<Kind>,
    inner: Option<Rest>,
    #[schemer(unknown)]
    rest: UnknownFields,
}

#[derive(Schemer, Clone, Debug)]
pub struct Rest {
    #[schemer(unknown)]
    rest: UnknownFields,
}

#[derive(Schemer, Clone, Debug)]
pub enum Kind {
    Plain,
    Sized(u16),
    #[schemer(other)]
    Other(UnknownCase),
}
