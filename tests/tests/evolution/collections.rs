//! Arrays, maps and sets.

use std::collections::{BTreeMap, BTreeSet};

use schemer_core::ErrorKind::{DuplicateKey, OutOfRange, UnexpectedNull};
use schemer_core::bytes::Bytes;
use schemer_core::prelude::*;
use schemer_core::{Columns, Decoder, Result, Schema, Value};

use crate::array;
use crate::trial::{written, written_in};

const VARIABLE: [fn(Schema) -> Result<Schema>; 3] = [Schema::array, Schema::block_array, Schema::column_array];

#[test]
fn any_layout_reads_any_other() {
    let items = || array([1, 200, 3]);
    for from in VARIABLE {
        let old = written_in(from(u16::schema()).unwrap(), items());
        for to in VARIABLE {
            old.always_in(to(u16::schema()).unwrap(), items());
            old.always_in(to(Schema::int()).unwrap(), items());
        }
        old.always(vec![1u32, 200, 3]);
        old.always(Columns(vec![1u32, 200, 3]));
        old.fits([1u32, 200, 3]);
        old.fits(Bytes::from_static(&[1, 200, 3]));
        written([1u16, 200, 3]).always_in(from(Schema::int()).unwrap(), items());
    }
}

#[test]
fn a_fixed_reader_needs_exactly_its_length() {
    for from in VARIABLE {
        for len in [0, 2, 4] {
            written_in(from(u16::schema()).unwrap(), array(0..len)).fails::<[u32; 3]>(OutOfRange, "");
        }
    }
    written([1u16, 2, 3]).always([1u32, 2, 3]);
    written([1u16, 2]).never_in(<[u16; 3]>::schema(), "");
}

#[test]
fn bytes_are_an_array_like_any_other() {
    for from in VARIABLE {
        let old = written_in(from(u8::schema()).unwrap(), Value::Bytes(vec![0, 255]));
        old.always(Bytes::from_static(&[0, 255]));
        old.always(vec![0u32, 255]);
        old.fails_in(Vec::<i8>::schema(), OutOfRange, "[1]");
    }
    written(vec![1u16, 256]).fails::<Bytes>(OutOfRange, "[1]");
}

#[test]
fn elements_gain_and_lose_their_null_bits() {
    let numbers = || (0..20).map(|number| number * 1000u32);
    written(numbers().collect::<Vec<_>>()).always(numbers().map(Some).collect::<Vec<_>>());
    written(numbers().map(Some).collect::<Vec<_>>()).fits(numbers().collect::<Vec<_>>());
    let holed = numbers().map(|number| Some(number).filter(|&number| number != 11_000));
    written(holed.collect::<Vec<_>>()).fails::<Vec<u32>>(UnexpectedNull, "[11]");

    let flags = || (0..20).map(|number| number % 3 == 0);
    written(flags().collect::<Vec<_>>()).always(flags().map(Some).collect::<Vec<_>>());
    written(flags().map(Some).collect::<Vec<_>>()).fits_in(Vec::<bool>::schema(), array(flags()));
}

#[test]
fn an_error_counts_elements_across_blocks() {
    let items = (0..1500).map(|index| if index == 1400 { -1 } else { index });
    written_in(Schema::block_array(Schema::int()).unwrap(), array(items)).fails::<Vec<u32>>(OutOfRange, "[1400]");
}

#[test]
fn keys_and_values_each_resolve() {
    let entries = || Value::Map(vec![(1.into(), 10.into()), (2.into(), Value::Null)]);
    let wider = || BTreeMap::from([(1u32, Some(10.0f64)), (2, None)]);
    written(BTreeMap::from([(1u8, Some(10u8)), (2, None)])).always(wider());
    written_in(Schema::block_map(u8::schema(), u8::schema().nullable()).unwrap(), entries()).always(wider());
    written(BTreeMap::from([(-1i8, 0u8)])).fails::<BTreeMap<u32, Option<f64>>>(OutOfRange, "[0]");
    let pairs = Value::Map(vec![(Value::object([("0", 1.into()), ("1", 2.into())]), 3.into())]);
    written(BTreeMap::from([((1u8, 2u8), 3u8)])).always_in(BTreeMap::<(u16, u16), u8>::schema(), pairs);
}

#[test]
fn keys_that_collide_fail() {
    let zeros = Value::Map(vec![(0.0.into(), 1.into()), ((-0.0).into(), 2.into())]);
    written_in(Schema::map(Schema::f64(), u8::schema()).unwrap(), zeros)
        .fails::<BTreeMap<u32, Option<f64>>>(DuplicateKey, "[1]");
    let pairs = BTreeMap::from([((1u8, 2u8), 0u8), ((1, 3), 0)]);
    written(pairs).fails_in(BTreeMap::<(u8,), u8>::schema(), DuplicateKey, "[1]");
}

#[test]
fn a_set_refuses_elements_that_collide() {
    let decoder = Decoder::<BTreeSet<u8>>::new(&Vec::<f32>::schema()).unwrap();
    assert_eq!(decoder.decode(&vec![2.0f32, 0.0].encode_to_vec().unwrap()).unwrap(), [0, 2].into());
    let error = decoder.decode(&vec![0.0f32, -0.0].encode_to_vec().unwrap()).unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (DuplicateKey, "[1]"));
}
