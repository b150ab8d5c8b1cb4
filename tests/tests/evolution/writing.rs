//! An `Encoder` writes most changes directly. It must do just what converting a `Value` does.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::num::NonZero;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};

use schemer_core::__derive::{Builder, ColumnBuf, Natural, Place, Rows, Type, Walk, Write, Writer, same_shape_as};
use schemer_core::prelude::*;
use schemer_core::{
    Compatibility, Complex, Decoder, Encoder, ErrorKind, Field, FindingKind, Limits, Options, Result, Schema,
    UnknownCase, UnknownFields, Value,
};
use schemer_tests::paths::{any, encode, received};
use schemer_tests::random::Source;

/// A `T` that knows no routes, and so is converted as one `Value`.
struct AsValue<'a, T>(&'a T);

impl<T: Write> Write for AsValue<'_, T> {
    same_shape_as!(T, Natural);

    fn describe(builder: &mut Builder) -> Type {
        T::describe(builder)
    }

    fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
        T::write(this.0, writer, place)
    }

    fn to_value(this: &Self, walk: Walk<'_>) -> Result<Value> {
        T::to_value(this.0, walk)
    }

    fn push_column<'a>(_: impl Rows<'a, Self>, _: &mut ColumnBuf, _: &mut Writer<'_>) -> Result<()>
    where
        Self: 'a,
    {
        unreachable!("it is never an element")
    }
}

#[derive(Schemer)]
struct Numbers {
    a: u8,
    b: Option<i32>,
    c: u64,
    on: Box<bool>,
    maybe: Option<bool>,
    #[schemer(fixed)]
    d: i16,
    wide: Option<u128>,
    #[schemer(flatten)]
    floats: Floats,
    count: NonZero<usize>,
}

#[derive(Schemer)]
struct Floats {
    single: f32,
    double: Option<f64>,
    wave: Complex<f32>,
}

#[derive(Schemer)]
struct Collections {
    text: String,
    pair: [f32; 2],
    flags: Vec<Option<bool>>,
    #[schemer(blocks)]
    nested: Vec<VecDeque<u8>>,
    #[schemer(columns)]
    rows: Vec<(u16, Option<String>)>,
    by_name: BTreeMap<String, Option<Option<i8>>>,
    levels: BTreeSet<Level>,
    locked: Mutex<Option<i64>>,
}

#[derive(Schemer, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Low = 7,
    High = 2,
    Off,
}

#[derive(Schemer)]
enum Tree {
    Leaf,
    Count(Option<u32>),
    Levels(BTreeMap<Level, Result<i16, bool>>),
    Branch { left: Box<Tree>, right: Option<Box<Tree>>, heavy: bool },
    Any(Value, Option<Value>),
}

#[derive(Schemer)]
struct Keeper {
    a: Option<u32>,
    kinds: Vec<Kind>,
    #[schemer(unknown)]
    rest: UnknownFields,
}

#[derive(Schemer)]
enum Kind {
    Plain,
    Sized(u16),
    #[schemer(other)]
    Other(UnknownCase),
}

type Outcome = std::result::Result<Vec<u8>, (ErrorKind, String)>;

/// What an encoder gives directly, and by way of a `Value`.
fn both_ways<T: Encode>(value: &T, schema: &Schema, options: &Options) -> [Outcome; 2] {
    let direct = Encoder::with_options(schema, options).and_then(|encoder| encoder.encode_to_vec(value));
    let converted = Encoder::with_options(schema, options).and_then(|encoder| encoder.encode_to_vec(&AsValue(value)));
    [direct, converted].map(|result| result.map_err(|error| (error.kind(), error.path())))
}

/// The least limit under which each way writes the value.
fn least_limits(write: &dyn Fn(&Options) -> [Outcome; 2], limited: &dyn Fn(usize) -> Options) -> [usize; 2] {
    [0, 1].map(|way| {
        let (mut refused, mut accepted) = (0, 1 << 16);
        while accepted - refused > 1 {
            let middle = (refused + accepted) / 2;
            *(if write(&limited(middle))[way].is_ok() { &mut accepted } else { &mut refused }) = middle;
        }
        accepted
    })
}

#[derive(PartialEq)]
enum Parts {
    Typed,
    /// The copy of a `Value` inside a type counts its text twice, and `encode_to` does not.
    Dynamic,
}

/// Returns how many seeds gave a value that could be written.
fn compare_on_random_changes<T: Schemer>(parts: Parts) -> usize {
    let mut written = 0;
    for seed in 0..400 {
        let source = &mut Source::from_seed(seed);
        let mut target = source.changed(&T::schema());
        if source.one_in(2) {
            target = received(&target);
        }
        // A keeper gets its unknown parts from the schema that it is then written in.
        let kept = || {
            let bytes = encode(&target, &source.value(&target)?, &Options::new());
            Decoder::<T>::new(&target).ok()?.decode(&bytes).ok()
        };
        let Some(value) = (seed % 2 == 0).then(kept).flatten().or_else(|| any::<T>(source)) else { continue };
        let options = Options::new().with_weak(source.one_in(3));
        let write = |options: &Options| both_ways(&value, &target, options);
        let [direct, converted] = write(&options);
        assert_eq!(direct, converted, "seed {seed}: {:?}\nin {target}", value.to_value());
        if direct.is_err() {
            continue;
        }
        written += 1;
        if seed % 4 == 1 {
            let allocation = |bytes| options.clone().with_limits(Limits::new().with_allocation(bytes));
            let [direct, converted] = least_limits(&write, &allocation);
            let check = Compatibility::check_with(&T::schema(), &target, &options).unwrap();
            // A dropped field is not read back, and only the `Value` counts it.
            if parts == Parts::Dynamic || check.findings().iter().any(|finding| finding.kind() == FindingKind::Dropped)
            {
                assert!(direct <= converted, "seed {seed}: {direct} > {converted} in {target}");
            } else {
                assert_eq!(direct, converted, "seed {seed}: {:?}\nin {target}", value.to_value());
            }
            let depth = |levels| options.clone().with_limits(Limits::new().with_depth(levels));
            let [direct, converted] = least_limits(&write, &depth);
            assert!(direct <= converted, "seed {seed}: depth {direct} > {converted} in {target}");
            let bytes = write(&depth(direct))[0].clone().unwrap();
            Decoder::<Value>::with_options(&target, &depth(direct)).unwrap().decode(&bytes).unwrap();
        }
    }
    written
}

#[test]
fn numbers_are_written_as_their_value_would_be() {
    assert!(compare_on_random_changes::<Vec<Numbers>>(Parts::Typed) > 80);
}

#[test]
fn collections_are_written_as_their_value_would_be() {
    assert!(compare_on_random_changes::<Collections>(Parts::Typed) > 80);
}

#[test]
fn cases_are_written_as_their_value_would_be() {
    assert!(compare_on_random_changes::<Option<Tree>>(Parts::Dynamic) > 80);
}

#[test]
fn kept_parts_are_written_as_their_value_would_be() {
    assert!(compare_on_random_changes::<Keeper>(Parts::Dynamic) > 80);
}

#[test]
fn a_bit_map_may_have_any_length() {
    #[derive(Schemer)]
    struct Few {
        a: Option<bool>,
        b: Option<u16>,
        c: bool,
        d: Option<u8>,
    }
    let value = Few { a: Some(true), b: None, c: true, d: Some(9) };
    for before in 0..80 {
        let mut fields: Vec<_> = (0..before).map(|nth| Field::new(format!("f{nth}"), Option::<u8>::schema())).collect();
        fields.push(Field::new("c", Option::<bool>::schema()));
        fields.push(Field::new("on", Schema::bool()).with_default(true));
        fields.push(Field::new("b", Option::<i64>::schema()));
        fields.push(Field::new("a", Option::<bool>::schema()));
        fields.push(Field::new("d", u8::schema()));
        let [direct, converted] = both_ways(&value, &Schema::object(fields).unwrap(), &Options::new());
        assert_eq!(direct.unwrap(), converted.unwrap(), "after {before} fields");
    }
}

#[test]
fn a_default_function_is_called_for_each_value() {
    fn next_ticket() -> u32 {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        NEXT.fetch_add(1, Ordering::Relaxed)
    }
    fn some_text() -> Option<String> {
        Some("text".into())
    }
    #[derive(Schemer, Debug, PartialEq)]
    struct Old {
        #[schemer(default = next_ticket)]
        ticket: u32,
        #[schemer(default)]
        note: Option<String>,
        id: u8,
    }
    #[derive(Schemer, Debug, PartialEq)]
    struct Titled {
        #[schemer(default = some_text)]
        title: Option<String>,
        id: u8,
    }
    #[derive(Schemer)]
    struct New {
        id: u16,
    }
    let bytes = Encoder::new(&Vec::<Old>::schema()).unwrap().encode_to_vec(&[New { id: 4 }, New { id: 5 }]).unwrap();
    let old = Vec::<Old>::decode(&bytes).unwrap();
    assert_eq!(old[1], Old { ticket: old[0].ticket + 1, note: None, id: 5 });

    let bytes = Encoder::new(&Titled::schema()).unwrap().encode_to_vec(&New { id: 6 }).unwrap();
    assert_eq!(Titled::decode(&bytes).unwrap(), Titled { title: some_text(), id: 6 });
}

#[test]
fn large_fields_that_are_dropped_do_not_count_against_the_limit() {
    #[derive(Schemer, Clone)]
    struct Padded {
        id: u8,
        padding: [u8; 1000],
    }
    #[derive(Schemer)]
    struct Bare {
        id: u8,
    }
    let rows = vec![Padded { id: 1, padding: [0; 1000] }; 500];
    let options = Options::new().with_limits(Limits::new().with_allocation(200_000));
    let [direct, converted] = both_ways(&rows, &Vec::<Bare>::schema(), &options);
    assert_eq!(direct.unwrap(), converted.unwrap());
}
