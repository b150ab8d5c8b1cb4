//! The quick ways to convert a number and to pass a field agree with the general ones.

use schemer_core::prelude::*;
use schemer_core::{Columns, Complex, Decoder, Encoder, ErrorKind, Field, Int, Options, Result, Schema, Value};
use schemer_tests::paths::{decode_each_way, encode};
use schemer_tests::random::Source;

use crate::object;

/// Numbers at the edges of what each type holds exactly.
fn edges() -> Vec<Value> {
    let mut numbers = vec![Value::from(0), u128::MAX.into(), i128::MIN.into(), Complex::new(2.0, 0.5).into()];
    for bits in [7, 8, 15, 16, 24, 31, 32, 53, 56, 63, 64, 126] {
        for near in [-1, 0, 1] {
            numbers.extend([(1i128 << bits) + near, near - (1 << bits)].map(|int| Value::from(Int::from(int))));
        }
    }
    numbers.extend([0.1, -0.0, 1.5, 1e40, 2f64.powi(127), f64::NAN, f64::NEG_INFINITY].map(Value::from));
    numbers
}

#[derive(Schemer)]
struct FixedWidth(#[schemer(fixed)] i32);

fn number_schemas() -> Vec<Schema> {
    let integers = [u8::schema(), i8::schema(), u32::schema(), i64::schema(), u64::schema(), u128::schema()];
    let others = [FixedWidth::schema(), i128::schema(), f32::schema(), f64::schema(), Complex::<f32>::schema()];
    [&integers[..], &others[..]].concat()
}

fn convert(schema: &Schema, value: Value, options: &Options) -> Result<Value> {
    Encoder::<Value>::with_options(schema, options)?.to_value(&value)
}

/// Reads every edge of every number type as a `T` in rows and in columns, and writes it from one.
fn converts_as_a_value_does<T: Schemer + Clone>() {
    /// Enough that the first elements lie well inside the input, and the last ones at its end.
    const COPIES: usize = 12;
    let kind = |result: Result<Value>| result.map_err(|error| error.kind());
    for options in [Options::new(), Options::new().with_weak(true)] {
        for schema in number_schemas() {
            let rows = Schema::array(schema.clone()).unwrap();
            let columns = Schema::column_array(schema.clone()).unwrap();
            let from_rows = Decoder::<Vec<T>>::with_options(&rows, &options).unwrap();
            let from_columns = Decoder::<Columns<T>>::with_options(&columns, &options).unwrap();
            let encoder = Encoder::<Vec<T>>::with_options(&rows, &options).unwrap();
            for edge in edges() {
                if let Ok(number) = convert(&schema, edge.clone(), &Options::new()) {
                    let numbers = Value::Array(vec![number; COPIES]);
                    let typed = Value::Typed(rows.clone(), Box::new(numbers.clone()));
                    let expected = kind(convert(&Vec::<T>::schema(), typed, &options));
                    let in_rows = from_rows.decode(&encode(&rows, &numbers, &options));
                    let in_columns = from_columns.decode(&encode(&columns, &numbers, &options)).map(|read| read.0);
                    for read in [in_rows, in_columns] {
                        assert_eq!(kind(read.and_then(|read| read.to_value())), expected, "{edge:?} from {schema}");
                    }
                }
                if let Ok(number) = convert(&T::schema(), edge.clone(), &Options::new()) {
                    let numbers = vec![T::decode(&encode(&T::schema(), &number, &options)).unwrap(); 2];
                    let written = encoder.encode_to_vec(&numbers).and_then(|bytes| Decoder::new(&rows)?.decode(&bytes));
                    assert_eq!(kind(written), kind(encoder.to_value(&numbers)), "{edge:?} to {schema}");
                }
            }
        }
    }
}

#[test]
fn every_path_converts_numbers_alike() {
    converts_as_a_value_does::<u8>();
    converts_as_a_value_does::<i16>();
    converts_as_a_value_does::<u64>();
    converts_as_a_value_does::<i128>();
    converts_as_a_value_does::<f32>();
    converts_as_a_value_does::<Option<f64>>();
    converts_as_a_value_does::<Complex<f32>>();
}

#[test]
fn structs_of_floats_widen_in_runs_of_any_length() {
    #[derive(Schemer, Debug, PartialEq)]
    #[repr(C)]
    struct Point<F> {
        place: [F; 2],
        height: F,
    }
    fn points<F: From<u16>>(count: u16) -> Vec<Point<F>> {
        (0..count).map(|nth| Point { place: [nth.into(), (nth + 1).into()], height: (nth * 3).into() }).collect()
    }
    let decoder = Decoder::<Vec<Point<f64>>>::new(&Vec::<Point<f32>>::schema()).unwrap();
    for count in 0..70 {
        let bytes = points::<f32>(count).encode_to_vec().unwrap();
        assert_eq!(decoder.decode(&bytes).unwrap(), points::<f64>(count));
        assert_eq!(decoder.decode(&bytes[..bytes.len() - 1]).unwrap_err().kind(), ErrorKind::UnexpectedEnd);
    }
}

#[derive(Schemer, Debug, PartialEq)]
struct Last {
    last: [u8; 16],
}

/// A value in chunks is first measured by its schema, so that decoding it each way compares the two ways to skip.
#[test]
fn dropped_fields_end_where_their_schema_says() {
    for seed in 0..1500 {
        let source = &mut Source::from_seed(seed);
        let writer = object([("a", source.schema()), ("b", source.schema()), ("last", <[u8; 16]>::schema())]);
        let Some(value @ Value::Object(_)) = source.value(&writer) else { continue };
        let decoder = Decoder::<Last>::new(&writer).unwrap();
        let sound = encode(&writer, &value, &Options::new());
        assert_eq!(&decoder.decode(&sound).unwrap().last, sound.last_chunk().unwrap(), "seed {seed}");
        for _ in 0..4 {
            let bytes = source.damaged(&sound);
            let outcomes = decode_each_way(&decoder, &bytes, None);
            let first = outcomes[0].1.as_ref().ok();
            assert!(outcomes.iter().all(|(_, other)| other.as_ref().ok() == first), "seed {seed}: {outcomes:?}");
        }
    }
}

#[test]
fn a_padded_or_endless_varint_is_refused_anywhere_in_a_dropped_list() {
    let writer = object([("list", Vec::<u128>::schema()), ("last", <[u8; 16]>::schema())]);
    let decoder = Decoder::<Last>::new(&writer).unwrap();
    let endless = [&[0xff; 20][..], &[1]].concat();
    for before in 0..20 {
        for (varint, is_sound) in [(&[0x81, 0x80, 1][..], true), (&[0x80, 1], false), (&endless, false)] {
            let bytes = [&[before + 2], &vec![5; before.into()][..], varint, &[5], &[0x80; 16]].concat();
            let expected = if is_sound { Ok(Last { last: [0x80; 16] }) } else { Err(ErrorKind::Malformed) };
            assert_eq!(decoder.decode(&bytes).map_err(|error| error.kind()), expected, "after {before}");
        }
    }
}

#[test]
fn fields_are_found_in_any_order() {
    for seed in 0..300 {
        let source = &mut Source::from_seed(seed);
        let kinds = [u32::schema(), Schema::string(), Schema::bool(), Option::<i8>::schema(), Vec::<u16>::schema()];
        let mut fields: Vec<_> = (0..source.below(40)).map(|nth| (format!("f{nth}"), source.pick(&kinds))).collect();
        let schema = |fields: &[(String, Schema)]| {
            let fields = fields.iter().map(|(name, schema)| Field::new(name.as_str(), schema.clone()));
            Schema::array(Schema::object(fields).unwrap()).unwrap()
        };
        let writer = schema(&fields);
        for _ in 0..source.below(fields.len() + 1) {
            let field = fields.remove(source.below(fields.len()));
            if !source.one_in(5) || fields.is_empty() {
                fields.insert(source.below(fields.len() + 1), field);
            }
        }
        let reader = schema(&fields);
        let Some(value) = source.value(&writer) else { continue };
        let bytes = encode(&writer, &value, &Options::new());
        let read = Decoder::with_reader(&writer, &reader, &Options::new()).unwrap().decode(&bytes).unwrap();
        assert_eq!(read, convert(&reader, Value::Typed(writer, Box::new(value)), &Options::new()).unwrap());
    }
}
