//! Derived types that between them take every path of the typed codec.

use std::collections::{BTreeMap, BTreeSet};

use schemer_core::prelude::*;
use schemer_core::{UnknownCase, UnknownFields, Value};

/// Plain data, which is copied in bulk.
#[derive(Schemer, Clone, Copy, Default)]
pub struct Point {
    x: f32,
    y: f32,
}

#[derive(Schemer, Default)]
pub enum Level {
    #[default]
    Low,
    High,
    #[schemer(other)]
    Other,
}

#[derive(Schemer)]
pub enum Shape {
    Empty,
    Label(String),
    Line { from: Point, dashed: bool },
    Group(Vec<Shape>),
}

#[derive(Schemer)]
pub struct Record {
    id: u64,
    delta: i16,
    #[schemer(fixed)]
    port: u16,
    on: bool,
    seen: Option<bool>,
    name: String,
    note: Option<String>,
    #[schemer(length = 3)]
    code: String,
    level: Option<Level>,
    wide: Option<i128>,
    ratio: f64,
    bytes: Vec<u8>,
    points: Vec<Point>,
    pair: [String; 2],
    gaps: Vec<Option<u32>>,
    #[schemer(blocks)]
    flags: Vec<bool>,
    map: BTreeMap<String, i8>,
    set: BTreeSet<u16>,
    shape: Shape,
    any: Value,
}

#[derive(Schemer)]
pub enum LaterShape {
    Group(Vec<LaterShape>),
    Line {
        dashed: Option<bool>,
    },
    Empty,
    #[schemer(other)]
    Other(UnknownCase),
}

/// [`Record`] with fields moved, widened, dropped and added.
#[derive(Schemer)]
pub struct Later {
    shape: Option<LaterShape>,
    note: Option<String>,
    #[schemer(alias = "name")]
    title: Option<String>,
    #[schemer(default)]
    added: u32,
    delta: i64,
    id: u32,
    on: Option<bool>,
    gaps: Vec<Option<u64>>,
    flags: Vec<bool>,
    pair: Vec<String>,
    points: Vec<Point>,
    port: u32,
}

/// Keeps what it lacks of [`Record`].
#[derive(Schemer)]
pub struct Keeper {
    name: String,
    id: u64,
    #[schemer(unknown)]
    rest: UnknownFields,
}

/// Scalars alone, so that long batches stay small. Its text is borrowed.
#[derive(Schemer)]
pub struct Event<'a> {
    time: i64,
    kind: u8,
    text: &'a str,
    tag: Option<&'a str>,
    value: f32,
}
