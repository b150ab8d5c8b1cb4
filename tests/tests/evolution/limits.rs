//! Bad input that only a second schema can make dangerous, and what skipping costs.

use schemer_core::prelude::*;
use schemer_core::{
    Case, Columns, Decoder, Encoder, ErrorKind, Field, Limits, Options, Result, Schema, UnknownFields, Value,
};
use schemer_tests::paths::{Outcome, decode_each_way, encode};

use crate::trial::written;
use crate::{array, case, object};

/// What a type, and a `Value` in its schema, make of some bytes.
fn read_as<T: Schemer>(writer: &Schema, bytes: &[u8], options: &Options) -> Vec<Outcome> {
    let mut outcomes = decode_each_way(&Decoder::<T>::with_options(writer, options).unwrap(), bytes, None);
    outcomes.extend(decode_each_way(&Decoder::with_reader(writer, &T::schema(), options).unwrap(), bytes, None));
    outcomes
}

#[track_caller]
fn assert_refused<T: Schemer>(writer: &Schema, bytes: &[u8], kind: ErrorKind) {
    for (way, outcome) in read_as::<T>(writer, bytes, &Options::new()) {
        let error = outcome.map(drop).unwrap_err();
        assert_eq!(error.kind(), kind, "{way}: {error}");
    }
}

fn on_a_small_stack(check: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(check);
    thread.unwrap().join().unwrap();
}

fn uvar(number: u128) -> Vec<u8> {
    number.encode_to_vec().unwrap()
}

#[derive(Schemer, Default, Clone)]
struct Defaulted {
    #[schemer(default)]
    size: u64,
    note: Option<String>,
}

#[derive(Schemer)]
struct Keeper {
    #[schemer(unknown)]
    rest: UnknownFields,
}

#[test]
fn a_huge_count_is_refused_whether_it_is_converted_skipped_or_kept() {
    let claims = [
        (Schema::string(), 1 << 60, ErrorKind::UnexpectedEnd),
        (Vec::<()>::schema(), 1 << 32, ErrorKind::LimitExceeded),
    ];
    for (schema, count, kind) in claims {
        let writer = object([("claim", schema)]);
        assert_refused::<Defaulted>(&writer, &uvar(count), kind);
        assert_refused::<Keeper>(&writer, &uvar(count), kind);
    }
    assert_refused::<Vec<Defaulted>>(&Vec::<()>::schema(), &uvar(1 << 32), ErrorKind::LimitExceeded);
    written(vec![(); 5]).always(vec![Defaulted::default(); 5]);
}

#[test]
fn a_hundred_thousand_levels_are_an_error_wherever_they_are() {
    #[derive(Schemer)]
    struct Link {
        next: Option<Box<Link>>,
        added: Option<u8>,
    }

    let check = || {
        let links = Schema::recursive("Link", |link| Ok(object([("next", link.nullable())]))).unwrap();
        let bytes = [vec![0; 100_000], vec![0x80]].concat();
        assert_refused::<Link>(&links, &bytes, ErrorKind::LimitExceeded);
        assert_refused::<Defaulted>(&links, &bytes, ErrorKind::LimitExceeded);
        assert_refused::<Keeper>(&links, &bytes, ErrorKind::LimitExceeded);
        assert_refused::<Link>(&Schema::variant(), &[links.to_bytes(), bytes].concat(), ErrorKind::LimitExceeded);

        let in_field = object([("dropped", Schema::variant())]);
        let (variants, schemas) = ([0x24, 0x2c, 1].repeat(100_000), vec![0x24; 100_000]);
        for bytes in [variants, schemas] {
            assert_refused::<Defaulted>(&in_field, &bytes, ErrorKind::LimitExceeded);
            assert_refused::<Keeper>(&in_field, &bytes, ErrorKind::LimitExceeded);
        }
    };
    on_a_small_stack(check);
}

#[test]
fn a_value_at_the_depth_limit_resolves_on_a_small_stack() {
    /// A way to nest, as a schema around a number and as one more level of a value.
    type Nesting = (fn(Schema, Schema) -> Result<Schema>, fn(Value, Value) -> Value, usize);
    let nestings: [Nesting; 4] = [
        (
            |next, n| Ok(object([("next", next.nullable()), ("n", n)])),
            |next, n| Value::object([("next", next), ("n", n)]),
            510,
        ),
        (
            |next, n| Schema::union([Case::new("Next", next.nullable()), Case::new("N", n)]),
            |next, _| case("Next", next),
            510,
        ),
        (|next, n| Schema::map(n, next.nullable()), |next, n| Value::Map(vec![(n, next)]), 510),
        (
            |next, n| Schema::array(object([("next", next.nullable()), ("n", n)])),
            |next, n| array([Value::object([("next", next), ("n", n)])]),
            255,
        ),
    ];
    let check = |(around, level, count): Nesting, layout: fn(Schema) -> Result<Schema>| {
        let schema = |n| layout(Schema::recursive("Level", |next| around(next, n)).unwrap()).unwrap();
        let chain = |n: Value| array([(0..count).fold(Value::Null, |next, _| level(next, n.clone()))]);
        let (writer, reader) = (schema(u8::schema()), schema(Schema::f32()));
        let bytes = encode(&writer, &chain(1.into()), &Options::new());
        let own = Decoder::<Value>::new(&writer).unwrap().decode(&bytes);
        let typed = Value::Typed(writer.clone(), Box::new(own.map_err(|error| error.message()).unwrap()));
        let results = [
            ("decoding", Decoder::with_reader(&writer, &reader, &Options::new()).unwrap().decode(&bytes)),
            ("converting", Encoder::<Value>::new(&reader).unwrap().to_value(&typed)),
        ];
        for (way, result) in results {
            let is_right = result.map(|value| value == chain(1f32.into()));
            assert_eq!(is_right.map_err(|error| error.message()), Ok(true), "{way} {writer}");
        }
    };
    on_a_small_stack(move || {
        for nesting in nestings {
            check(nesting, Schema::array);
            check(nesting, Schema::column_array);
        }
    });
}

#[test]
fn a_byte_after_the_value_is_refused_or_left() {
    let decoder = Decoder::<(u16,)>::new(&<(u8, String)>::schema()).unwrap();
    let mut bytes = &[7, 1, b'a', 9][..];
    assert_eq!(decoder.decode(bytes).unwrap_err().kind(), ErrorKind::TrailingBytes);
    assert_eq!((decoder.decode_from(&mut bytes).unwrap(), bytes), ((7,), &[9][..]));
}

#[test]
fn a_large_default_is_charged_for_every_row() {
    let reader =
        Schema::array(Schema::object([Field::new("text", Schema::string()).with_default("x".repeat(10_000))]).unwrap())
            .unwrap();
    let options = Options::new().with_limits(Limits::new().with_allocation(1 << 20));
    let read = |layout: fn(Schema) -> Result<Schema>, rows: usize| {
        let (writer, value) = (layout(<(u8,)>::schema()).unwrap(), vec![(0u8,); rows].to_value().unwrap());
        let decoded =
            Decoder::with_reader(&writer, &reader, &options).unwrap().decode(&encode(&writer, &value, &options));
        let converted = Encoder::with_options(&reader, &options).unwrap().to_value(&vec![(0u8,); rows]);
        [decoded, converted].map(|result| result.map(drop).map_err(|error| error.kind()))
    };
    for layout in [Schema::array, Schema::column_array] {
        assert_eq!(read(layout, 50), [Ok(()); 2]);
        assert_eq!(read(layout, 200), [Err(ErrorKind::LimitExceeded); 2]);
    }
}

#[derive(Schemer, Clone)]
struct Heavy {
    names: Vec<String>,
    #[schemer(blocks)]
    blocks: Vec<String>,
    #[schemer(columns)]
    columns: Vec<(u32, String)>,
    size: u32,
}

fn heavy(len: usize) -> Heavy {
    let names = vec![String::from("some text"); len];
    Heavy { blocks: names.clone(), columns: (0..).zip(names.clone()).collect(), names, size: 7 }
}

#[test]
fn what_is_dropped_is_not_charged_to_the_allocation_limit() {
    let options = Options::new().with_limits(Limits::new().with_allocation(2000));
    let rows = vec![heavy(1000); 2];
    let inputs =
        [(Vec::<Heavy>::schema(), rows.encode_to_vec()), (Columns::<Heavy>::schema(), Columns(rows).encode_to_vec())];
    let expected = vec![Defaulted { size: 7, note: None }; 2].to_value().unwrap();
    for (writer, bytes) in inputs {
        // A group that crosses chunks has to be joined, and that is charged.
        for (way, outcome) in read_as::<Vec<Defaulted>>(&writer, &bytes.unwrap(), &options)
            .into_iter()
            .filter(|(way, _)| !way.contains("small chunks"))
        {
            assert_eq!(outcome.unwrap(), expected, "{way}");
        }
    }
}

#[test]
fn skipping_allocates_nothing() {
    let count = |read: &dyn Fn()| allocation_counter::measure(read).count_total;
    let typed = Decoder::<Defaulted>::new(&Heavy::schema()).unwrap();
    let dynamic = Decoder::with_reader(&Heavy::schema(), &Defaulted::schema(), &Options::new()).unwrap();
    let bytes = heavy(1000).encode_to_vec().unwrap();
    assert_eq!(count(&|| assert_eq!(typed.decode(&bytes).unwrap().size, 7)), 0);
    // The one allocation is the object that it returns.
    assert_eq!(count(&|| assert_eq!(dynamic.decode(&bytes).unwrap().get("size"), Some(&7.into()))), 1);

    let writer = Columns::<Heavy>::schema();
    let typed = Decoder::<Vec<Defaulted>>::new(&writer).unwrap();
    let dynamic = Decoder::with_reader(&writer, &Vec::<Defaulted>::schema(), &Options::new()).unwrap();
    let [few, many] = [0, 1000].map(|len| {
        let bytes = Columns(vec![heavy(len); 2]).encode_to_vec().unwrap();
        [count(&|| drop(typed.decode(&bytes).unwrap())), count(&|| drop(dynamic.decode(&bytes).unwrap()))]
    });
    assert_eq!(few, many);
}

#[test]
fn a_value_in_its_schemas_form_is_written_without_a_copy() {
    let value = vec![(7u32, Some(String::from("text")), [1u8, 2]); 100].to_value().unwrap();
    let encoder = Encoder::<Value>::new(&Vec::<(u32, Option<String>, [u8; 2])>::schema()).unwrap();
    let mut bytes = Vec::with_capacity(4096);
    let spent = allocation_counter::measure(|| encoder.encode_to(&value, &mut bytes).unwrap());
    assert_eq!((spent.count_total, bytes.len()), (0, 1 + 100 * 9));
}

#[test]
fn dropped_blocks_and_columns_are_jumped_unread() {
    let mut row = heavy(3);
    row.names.clear();
    // Damage that a reader of the lengths would trip over.
    let spoil = |mut bytes: Vec<u8>| {
        while let Some(at) = bytes.windows(9).position(|window| window == b"some text") {
            bytes[at - 1..at + 9].fill(0xff);
        }
        bytes
    };
    let inputs = [
        (Vec::<Heavy>::schema(), vec![row.clone()].encode_to_vec()),
        (Columns::<Heavy>::schema(), Columns(vec![row]).encode_to_vec()),
    ];
    for (writer, bytes) in inputs {
        let bytes = spoil(bytes.unwrap());
        assert!(Decoder::<Value>::new(&writer).unwrap().decode(&bytes).is_err());
        for (way, outcome) in read_as::<Vec<Defaulted>>(&writer, &bytes, &Options::new()) {
            assert_eq!(outcome.unwrap(), vec![Defaulted { size: 7, note: None }].to_value().unwrap(), "{way}");
        }
    }
}
