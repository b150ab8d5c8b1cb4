//! Columns can be far smaller than their rows, and the limits must hold all the same.

use schemer_core::prelude::*;
use schemer_core::{Columns, Decoder, Effort, Encoder, ErrorKind, Field, Options, Schema, Value};
use schemer_tests::paths::{decode_each_way, encode};

#[derive(Schemer, Clone, Debug, PartialEq, Default)]
struct Row {
    level: u32,
    name: String,
    note: Option<f64>,
}

/// Takes nothing that the writer has.
#[derive(Schemer)]
struct Unrelated {
    #[schemer(default)]
    other: u64,
}

fn efforts() -> [Options; 2] {
    [Effort::Fast, Effort::Compact].map(|effort| Options::new().with_effort(effort))
}

fn uvar(number: u128) -> Vec<u8> {
    number.encode_to_vec().unwrap()
}

/// The bytes of a few equal rows, changed to claim `total` rows in groups of `group_rows`.
fn inflated(few: &[u8], total: u128, group_rows: u128) -> Vec<u8> {
    assert_eq!(few[0], few[1], "the count, then the rows of the only group");
    let group = [uvar(group_rows), few[2..].to_vec()].concat();
    [uvar(total), group.repeat((total / group_rows) as usize)].concat()
}

#[test]
fn a_constant_column_cannot_claim_a_billion_rows() {
    let schema = Columns::<Row>::schema();
    for options in efforts() {
        let mut few = Vec::new();
        Columns(vec![Row::default(); 100]).encode_to_with(&mut few, &options).unwrap();
        let modest = inflated(&few, 1000, 500);
        assert_eq!(Columns::<Row>::decode(&modest).unwrap().0, vec![Row::default(); 1000]);

        for group_rows in [1_000_000_000, 1_000_000] {
            let bytes = inflated(&few, 1_000_000_000, group_rows);
            let unrelated = Decoder::with_reader(&schema, &Vec::<Unrelated>::schema(), &options).unwrap();
            let outcomes = [
                decode_each_way(&Decoder::<Columns<Row>>::new(&schema).unwrap(), &bytes, None),
                decode_each_way(&Decoder::<Vec<Unrelated>>::new(&schema).unwrap(), &bytes, None),
                decode_each_way(&Decoder::<Value>::new(&schema).unwrap(), &bytes, None),
                decode_each_way(&unrelated, &bytes, None),
            ];
            for (way, outcome) in outcomes.into_iter().flatten() {
                assert_eq!(outcome.map(drop).unwrap_err().kind(), ErrorKind::LimitExceeded, "{way}");
            }
        }
    }
}

#[test]
fn a_constant_column_of_lengths_cannot_claim_a_billion_elements() {
    let element = Schema::fixed_array(Schema::uint(), 1).unwrap();
    let few = encode(
        &Schema::column_array(element).unwrap(),
        &Value::Array(vec![Value::Array(vec![7.into()]); 100]),
        &Options::new(),
    );
    let schema = Schema::column_array(Schema::fixed_array(Schema::uint(), 10_000_000).unwrap()).unwrap();
    let typed = Decoder::<Vec<Vec<u8>>>::new(&schema).unwrap().decode(&few).map(drop);
    let dynamic = Decoder::<Value>::new(&schema).unwrap().decode(&few).map(drop);
    for result in [typed, dynamic] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::LimitExceeded);
    }
}

#[test]
fn default_settings_read_the_five_million_constant_rows_that_they_write() {
    #[derive(Schemer, Clone, PartialEq)]
    struct Flag {
        level: u8,
    }
    #[derive(Schemer)]
    struct Wider {
        level: u16,
    }

    const ROWS: usize = 5_000_000;
    let rows = Columns(vec![Flag { level: 7 }; ROWS]);
    for options in efforts() {
        let mut bytes = Vec::new();
        rows.encode_to_with(&mut bytes, &options).unwrap();
        assert!(bytes.len() < ROWS / 4);
        assert!(Columns::<Flag>::decode(&bytes).unwrap() == rows);
        let wider = Decoder::<Vec<Wider>>::new(&Columns::<Flag>::schema()).unwrap().decode(&bytes).unwrap();
        assert_eq!((wider.len(), wider[ROWS - 1].level), (ROWS, 7));
    }
}

#[test]
fn a_column_of_bytes_is_not_charged_as_values() {
    let schema = Schema::column_array(Schema::object([Field::new("blob", Vec::<u8>::schema())]).unwrap()).unwrap();
    let value = Value::Array(vec![Value::object([("blob", Value::Bytes(vec![0; 100_000]))])]);
    let options = Options::new().with_limits(schemer_core::Limits::new().with_allocation(400_000));
    let bytes = Encoder::<Value>::with_options(&schema, &options).unwrap().encode_to_vec(&value).unwrap();
    assert!(Decoder::<Value>::with_options(&schema, &options).unwrap().decode(&bytes).unwrap() == value);
}
