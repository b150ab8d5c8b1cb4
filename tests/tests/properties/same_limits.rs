//! What some limits write, the same limits read and verify, through any change whose verdict is
//! "always", unless the reader's own value passes the allocation limit.

use std::collections::BTreeMap;

use schemer_core::file::{self, Layout, WriteOptions};
use schemer_core::prelude::*;
use schemer_core::{
    Columns, Compatibility, Decoder, Effort, Encoder, ErrorKind, Field, Hook, Limits, Options, Result, Schema, Uuid,
    Value, Verdict, uuid,
};
use schemer_tests::Chunks;
use schemer_tests::random::Source;

use crate::{Tried, for_seeds};

fn any_limits(source: &mut Source<'_>) -> Limits {
    let mut limits = Limits::new();
    if let Some(bytes) = source.pick(&[None, Some(100_000), Some(300_000), Some(1 << 20)]) {
        limits = limits.with_allocation(bytes);
    }
    if let Some(count) = source.pick(&[None, Some(0), Some(500), Some(5000)]) {
        limits = limits.with_empty_items(count);
    }
    if source.one_in(2) { limits.with_frame(100_000) } else { limits }
}

/// A long array of a few values: all the same, nearly all the same, or mixed.
fn long_array(source: &mut Source<'_>, element: &Schema, len: usize) -> Option<Value> {
    let samples = [source.value(element)?, source.value(element)?];
    let every = source.pick(&[usize::MAX, 100, 2]);
    Some(Value::Array((1..=len).map(|index| samples[usize::from(index % every == 0)].clone()).collect()))
}

/// An object of two long arrays, each in some layout, and perhaps nested or in a variant.
fn large_data(source: &mut Source<'_>) -> Option<(Schema, Value)> {
    let (mut fields, mut values) = (Vec::new(), Vec::new());
    for name in ["first", "second"] {
        let layouts = [Schema::array, Schema::block_array, Schema::column_array, Schema::column_array];
        let (element, len) = (source.schema(), source.pick(&[30, 200, 1000]));
        let mut value = long_array(source, &element, len)?;
        let mut schema = source.pick(&layouts)(element).ok()?;
        if source.one_in(3) {
            (schema, value) = (Schema::variant(), Value::Typed(schema, Box::new(value)));
        }
        if source.one_in(2) {
            (schema, value) = (source.pick(&layouts)(schema).ok()?, Value::Array(vec![value; 3]));
        }
        fields.push(Field::new(name, schema));
        values.push((name, value));
    }
    Some((Schema::object(fields).ok()?, Value::object(values)))
}

/// A reader's schema that always reads `writer`.
fn sure_change(source: &mut Source<'_>, writer: &Schema) -> Schema {
    let is_sure = |reader: &Schema| Compatibility::check(writer, reader).unwrap().verdict() == Verdict::Always;
    (0..8).map(|_| source.changed(writer)).find(is_sure).unwrap_or_else(|| writer.clone())
}

/// Checks one way of reading against `expected`, which was read with no limit in reach.
fn reads(way: &str, read: Result<Value>, expected: &Value, may_be_too_large: bool) -> Result<(), String> {
    match read {
        Ok(value) if value == *expected => Ok(()),
        Ok(_) => Err(format!("{way} gives another value")),
        Err(error)
            if may_be_too_large && error.to_string().contains("bytes (raise it with Limits::with_allocation") =>
        {
            Ok(())
        }
        Err(error) => Err(format!("{way}: {}", error.message())),
    }
}

fn same_limits(source: &mut Source<'_>) -> Tried {
    let Some((writer, value)) = large_data(source) else {
        return Ok(false);
    };
    let limits = any_limits(source);
    let options = Options::new().with_limits(limits).with_effort(source.pick(&[Effort::Fast, Effort::Compact]));
    let write =
        |schema, value, options: &Options| Encoder::<Value>::with_options(schema, options)?.encode_to_vec(value);
    let bytes = match write(&writer, &value, &options) {
        Err(error) if error.kind() == ErrorKind::LimitExceeded => return Ok(false),
        bytes => bytes.unwrap(),
    };
    let reader = sure_change(source, &writer);
    let blame = |failure| format!("{failure}\n{limits:?}\n{writer}\nas {reader}");
    let expected = Decoder::with_reader(&writer, &reader, &Options::new()).unwrap().decode(&bytes).unwrap();
    // A value that these limits would write is not too large for them.
    let only_memory = Options::new().with_limits(limits.with_empty_items(usize::MAX));
    let is_too_large = write(&reader, &expected, &only_memory).is_err();

    let own = Decoder::<Value>::with_options(&writer, &options).unwrap();
    let changed = Decoder::with_reader(&writer, &reader, &options).unwrap();
    for (way, decoder, expected, is_too_large) in
        [("own", own, &value, false), ("changed", changed, &expected, is_too_large)]
    {
        reads(way, decoder.decode(&bytes), expected, is_too_large).map_err(blame)?;
        reads(way, decoder.decode_from(&mut Chunks::new(&bytes, 1000)), expected, is_too_large).map_err(blame)?;
    }

    let layout = source.pick(&[Layout::Rows, Layout::Columns]);
    let settings = WriteOptions::new().with_schema(&writer).with_options(&options).with_layout(layout);
    let mut file = file::Writer::<Value, _>::with_options(Vec::new(), &settings).unwrap();
    if file.write_all(&[value.clone(), value.clone(), value]).is_err() {
        return Ok(true);
    }
    let file = file.finish().unwrap();
    let report = file::verify(&file[..], &options).map_err(|error| blame(format!("verify: {}", error.message())))?;
    assert_eq!((report.records, report.damage.len()), (3, 0));
    let records: Vec<_> = file::Reader::with_reader(&file[..], &reader, &options).unwrap().collect();
    assert!(records.len() == 3 || is_too_large);
    records.into_iter().try_for_each(|read| reads("a file", read, &expected, is_too_large)).map_err(blame)?;
    Ok(true)
}

#[test]
fn large_sparse_constant_and_nested_data_reads_back() {
    for_seeds(150, same_limits);
}

fn under(limits: Limits) -> Options {
    Options::new().with_limits(limits)
}

fn write<T: Encode>(value: &T, options: &Options) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    value.encode_to_with(&mut bytes, options).map(|()| bytes)
}

#[derive(Schemer, Clone, Copy, Debug, PartialEq)]
enum Level {
    Low,
    High,
}

#[test]
fn fields_that_changed_places_count_their_empty_items_once() {
    #[derive(Schemer)]
    struct Old {
        units: Vec<()>,
        constant: Columns<u8>,
        rest: Vec<u32>,
    }
    #[derive(Schemer)]
    struct New {
        rest: Vec<u32>,
        constant: Columns<u8>,
        units: Vec<()>,
    }
    let old = Old { units: vec![(); 900], constant: Columns(vec![7; 70]), rest: vec![1] };
    let options = under(Limits::new().with_empty_items(1000));
    let new = Decoder::<New>::with_options(&Old::schema(), &options).unwrap().decode(&write(&old, &options).unwrap());
    assert_eq!(new.unwrap().units.len(), 900);

    // The later field was written with an allowance that the earlier one's bytes had earned.
    let (old, reader) = ((vec![0u8; 100_000], vec![(); 2_000_000]), Schema::from_json(SWAPPED_PAIR).unwrap());
    let decoder = Decoder::with_reader(&<(Vec<u8>, Vec<()>)>::schema(), &reader, &Options::new()).unwrap();
    assert!(decoder.decode(&old.encode_to_vec().unwrap()).is_ok());
}

const SWAPPED_PAIR: &str = r#"{"type": "object", "fields": [
    {"name": "1", "type": "array", "element": {"type": "object", "fields": []}},
    {"name": "0", "type": "array", "element": {"type": "int", "signed": false}}]}"#;

#[test]
fn a_constant_enum_column_reads_as_strings() {
    let levels = Columns(vec![Level::High; 20_000]);
    let options = under(Limits::new().with_empty_items(30_000).with_allocation(600_000));
    let decoder = Decoder::<Vec<String>>::with_options(&Columns::<Level>::schema(), &options).unwrap();
    assert_eq!(decoder.decode(&write(&levels, &options).unwrap()).unwrap(), ["High"; 20_000]);
}

#[test]
fn a_case_without_data_is_no_empty_item() {
    #[derive(Schemer, Debug, PartialEq)]
    enum Noted {
        Low { note: Option<u8> },
        High(()),
    }
    let options = under(Limits::new().with_empty_items(0));
    let bytes = write(&vec![Level::Low, Level::High], &options).unwrap();
    let decoder = Decoder::<Vec<Noted>>::with_options(&Vec::<Level>::schema(), &options).unwrap();
    assert_eq!(decoder.decode(&bytes).unwrap(), [Noted::Low { note: None }, Noted::High(())]);
}

#[test]
fn a_value_near_the_allocation_limit_reads_from_any_packing() {
    fn comes_back<T: Schemer + PartialEq>(items: Vec<T>) {
        let value = Columns(vec![items]);
        for effort in [Effort::Fast, Effort::Compact] {
            let options = under(Limits::new().with_allocation(100_000).with_frame(100_000)).with_effort(effort);
            let bytes = write(&value, &options).unwrap();
            assert!(Columns::<Vec<T>>::decode_with(&bytes, &options).unwrap() == value);

            let mut file = file::Writer::with_options(Vec::new(), &WriteOptions::new().with_options(&options)).unwrap();
            file.write(&value).unwrap();
            assert_eq!(file::verify(&file.finish().unwrap()[..], &options).unwrap().records, 1);
        }
    }
    comes_back((0..15_000u32).collect());
    comes_back((0..25_000u16).map(|index| index % 3 * 1000).collect());
    comes_back((0..12_000u16).map(|index| f32::from(index) / 4.0).collect());
    comes_back(vec![Some(Level::High); 90_000]);
    comes_back(vec!['a'; 15_000]);
}

#[test]
fn neither_a_large_key_nor_a_reshaped_column_needs_room_as_a_value() {
    #[derive(Schemer)]
    struct Flags {
        set: Vec<bool>,
    }
    let options = under(Limits::new().with_allocation(100_000).with_frame(100_000));
    let mut writer = file::Writer::with_options(Vec::new(), &WriteOptions::new().with_options(&options)).unwrap();
    writer.write(&BTreeMap::from([(vec![true; 40_000], 1u8), (vec![true; 40_001], 2)])).unwrap();
    assert!(file::verify(&writer.finish().unwrap()[..], &options).unwrap().damage.is_empty());

    let bytes = write(&Columns(vec![Flags { set: vec![true; 40_000] }]), &options).unwrap();
    let decoder = Decoder::<Vec<BTreeMap<String, Vec<bool>>>>::with_options(&Columns::<Flags>::schema(), &options);
    assert_eq!(decoder.unwrap().decode(&bytes).unwrap()[0]["set"].len(), 40_000);
}

#[test]
fn each_record_of_a_block_of_columns_has_the_whole_limit() {
    let options = under(Limits::new().with_allocation(100_000));
    let settings = WriteOptions::new().with_options(&options).with_layout(Layout::Columns);
    let mut writer = file::Writer::with_options(Vec::new(), &settings).unwrap();
    writer.write_all(&vec![vec![7u16; 2000]; 12]).unwrap();
    let bytes = writer.finish().unwrap();
    let is_columns = |entry| matches!(entry, Ok(file::Entry::Block(block)) if block.layout == Layout::Columns);
    assert!(file::Scanner::new(&bytes[..]).any(is_columns));

    let wide: Result<Vec<Vec<u128>>> = file::Reader::with_options(&bytes[..], &options).unwrap().collect();
    assert_eq!(wide.unwrap(), vec![vec![7; 2000]; 12]);
    assert_eq!(file::Reader::<Value, _>::with_options(&bytes[..], &options).unwrap().flatten().count(), 12);
}

#[test]
fn variants_in_columns_share_the_writers_limits() {
    let units = Value::Typed(Vec::<()>::schema(), Box::new(vec![(); 60].to_value().unwrap()));
    let variants = Columns(vec![units; 200]);
    for limits in [Limits::new().with_empty_items(10_000), Limits::new().with_allocation(300_000)] {
        assert_eq!(write(&variants, &under(limits)).unwrap_err().kind(), ErrorKind::LimitExceeded);
    }
}

#[test]
fn only_the_schemas_that_a_value_keeps_count() {
    let options = under(Limits::new().with_allocation(200_000));
    let bare = vec![Value::object([("id", 1.into())]); 1000];
    assert_eq!(Vec::<Value>::decode_with(&write(&bare, &options).unwrap(), &options).unwrap(), bare);

    // Just as many are written as can be read.
    let typed = Value::Typed(Vec::<Level>::schema(), Box::new(Value::Array(Vec::new())));
    let most = (1..1000).take_while(|&count| write(&vec![typed.clone(); count], &options).is_ok()).last().unwrap();
    let read = |count| Vec::<Value>::decode_with(&vec![typed.clone(); count].encode_to_vec().unwrap(), &options);
    assert!(read(most).is_ok() && read(most + 10).is_err());
}

#[test]
fn an_encoder_counts_what_its_own_type_takes() {
    struct Costly;
    impl Hook<u8> for Costly {
        const UUID: Uuid = uuid!("9a4c2e71-0d5b-4f38-b6e2-7c1a5d3f8e90");
        const MEMORY: usize = 10_000;
        type Repr<'a> = u8;

        fn to_repr(value: &u8) -> Result<u8> {
            Ok(*value)
        }

        fn from_repr(repr: u8) -> Result<u8> {
            Ok(repr)
        }
    }
    #[derive(Schemer)]
    struct Patterns(#[schemer(hook = Costly)] Vec<u8>);

    fn fits<T: Schemer>(value: &T, schema: &Schema) -> bool {
        let options = under(Limits::new().with_allocation(100_000));
        let Ok(bytes) = Encoder::<T>::with_options(schema, &options).unwrap().encode_to_vec(value) else {
            return false;
        };
        Decoder::<T>::with_options(schema, &options).unwrap().decode(&bytes).unwrap();
        true
    }
    let wider = Vec::<u32>::schema();
    assert!(fits(&Patterns(vec![1; 9]), &wider) && !fits(&Patterns(vec![1; 11]), &wider));
    assert!(fits(&vec![1u8; 30_000], &wider));
    assert!(!fits(&vec![None::<[u64; 32]>; 500], &Vec::<Option<Vec<u64>>>::schema()));
}
