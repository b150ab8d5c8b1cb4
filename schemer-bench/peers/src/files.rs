//! apache-avro's container file.

use apache_avro::{Reader, Schema, Writer};
use schemer_bench_harness::sets::*;
use schemer_bench_harness::{Cases, Decode, Encode, Input};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::avro::geo;
use crate::avro::schema::AvroType;
use crate::types::*;

/// Adds the container, uncompressed, on each set of records.
pub fn files(cases: &mut Cases) {
    add::<Log>(cases, &LOGS.input());
    add::<Player>(cases, &GAME.input());
    add::<geo::Quake>(cases, &QUAKES.input());
}

fn add<T>(cases: &mut Cases, input: &Input<Vec<T>>)
where
    T: AvroType + Serialize + DeserializeOwned + PartialEq + 'static,
{
    cases.round_trip("apache-avro", input, || Container {
        schema: Schema::parse_str(&T::schema()).expect("the Avro schema is valid"),
        buffer: Vec::new(),
    });
}

struct Container {
    schema: Schema,
    buffer: Vec<u8>,
}

impl<T: Serialize> Encode<Vec<T>> for Container {
    fn encode(&mut self, records: &Vec<T>) -> &[u8] {
        self.buffer.clear();
        let mut writer = Writer::new(&self.schema, &mut self.buffer).expect("apache-avro starts");
        writer.extend_ser(records).expect("apache-avro writes");
        writer.into_inner().expect("apache-avro finishes")
    }
}

impl<T: DeserializeOwned> Decode<Vec<T>> for Container {
    fn decode(&mut self, bytes: &'static [u8]) -> Vec<T> {
        let reader = Reader::new(bytes).expect("apache-avro opens");
        let records: Result<_, _> = reader.into_deser_iter().collect();
        records.expect("apache-avro reads")
    }
}
