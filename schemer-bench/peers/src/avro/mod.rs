//! The two Avro crates.

pub mod geo;
pub mod schema;

use apache_avro::reader::datum::GenericDatumReader;
use apache_avro::writer::datum::GenericDatumWriter;
use schemer_bench_harness::{Decode, Encode};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_avro_fast::ser::SerializerConfig;

use schema::AvroType;

pub struct FastAvro {
    schema: &'static serde_avro_fast::Schema,
    config: SerializerConfig<'static>,
    buffer: Vec<u8>,
}

impl FastAvro {
    pub fn new<T: AvroType>() -> Self {
        let schema = T::schema().parse().expect("the Avro schema is valid");
        let schema = Box::leak(Box::new(schema));
        Self { schema, config: SerializerConfig::new(schema), buffer: Vec::new() }
    }
}

impl<T: Serialize> Encode<T> for FastAvro {
    fn encode(&mut self, value: &T) -> &[u8] {
        self.buffer.clear();
        serde_avro_fast::to_datum(value, &mut self.buffer, &mut self.config).expect("serde_avro_fast encodes");
        &self.buffer
    }
}

impl<T: Deserialize<'static>> Decode<T> for FastAvro {
    fn decode(&mut self, bytes: &'static [u8]) -> T {
        serde_avro_fast::from_datum_slice(bytes, self.schema).expect("serde_avro_fast decodes")
    }
}

/// Goes straight between types and bytes unless it `RESOLVES`, which it can only do on a value tree.
pub struct ApacheAvro<const RESOLVES: bool> {
    writer: GenericDatumWriter<'static>,
    reader: GenericDatumReader<'static>,
    buffer: Vec<u8>,
}

impl<const RESOLVES: bool> ApacheAvro<RESOLVES> {
    pub fn new<W: AvroType, R: AvroType>() -> Self {
        let parse = |json: String| {
            &*Box::leak(Box::new(apache_avro::Schema::parse_str(&json).expect("the Avro schema is valid")))
        };
        let written = parse(W::schema());
        let wanted = RESOLVES.then(|| parse(R::schema()));
        let reader = GenericDatumReader::builder(written).maybe_reader_schema(wanted);
        Self {
            writer: GenericDatumWriter::builder(written).build().expect("the Avro schema is valid"),
            reader: reader.build().expect("the Avro schemas are valid"),
            buffer: Vec::new(),
        }
    }
}

impl<T: Serialize, const RESOLVES: bool> Encode<T> for ApacheAvro<RESOLVES> {
    fn encode(&mut self, value: &T) -> &[u8] {
        self.buffer.clear();
        self.writer.write_ser(&mut self.buffer, value).expect("apache-avro encodes");
        &self.buffer
    }
}

impl<T: DeserializeOwned> Decode<T> for ApacheAvro<false> {
    fn decode(&mut self, mut bytes: &'static [u8]) -> T {
        self.reader.read_deser(&mut bytes).expect("apache-avro decodes")
    }
}

impl<T: DeserializeOwned> Decode<T> for ApacheAvro<true> {
    fn decode(&mut self, mut bytes: &'static [u8]) -> T {
        let value = self.reader.read_value(&mut bytes).expect("apache-avro resolves");
        apache_avro::from_value(&value).expect("the resolved value fits the type")
    }
}
