//! Running one input through each way of decoding it, and comparing what comes out.

use schemer_core::bytes::Buf;
use schemer_core::{Decoder, Encoder, ErrorKind, Options, Result, Schema, Schemer, Value};

use crate::Chunks;
use crate::random::Source;

/// What a decode gave, as a value, with a name for the way it was done.
pub type Outcome = (&'static str, Result<Value>);

/// Decodes `bytes` whole, from a chain of chunks, and over the value `stale`.
pub fn decode_each_way<T: Schemer>(decoder: &Decoder<T>, bytes: &[u8], stale: Option<T>) -> Vec<Outcome> {
    let chained = |size: usize| {
        let mut chain = Chunks::new(bytes, size);
        let value = decoder.decode_from(&mut chain)?;
        match chain.has_remaining() {
            true => Err(ErrorKind::TrailingBytes.into()),
            false => value.to_value(),
        }
    };
    let mut outcomes = vec![
        ("decode", decoder.decode(bytes).and_then(|value| value.to_value())),
        ("decode_from, in one chunk", chained(bytes.len() + 1)),
        ("decode_from, in small chunks", chained(1 + bytes.len() % 4)),
    ];
    if let Some(mut value) = stale {
        let result = decoder.decode_in_place(&mut value, bytes);
        outcomes.push(("decode_in_place", result.and_then(|()| value.to_value())));
    }
    outcomes
}

/// Some value of `T`, for decoding in place to overwrite.
pub fn any<T: Schemer>(source: &mut Source<'_>) -> Option<T> {
    let schema = T::schema();
    let decoder = Decoder::<T>::new(&schema).expect("a type reads itself");
    // A type may refuse what its schema allows.
    (0..8).find_map(|_| decoder.decode(&encode(&schema, &source.value(&schema)?, &Options::new())).ok())
}

/// The bytes of a value that is known to fit its schema.
#[track_caller]
pub fn encode(schema: &Schema, value: &Value, options: &Options) -> Vec<u8> {
    match Encoder::<Value>::with_options(schema, options).and_then(|encoder| encoder.encode_to_vec(value)) {
        Ok(bytes) => bytes,
        Err(error) => panic!("{value:?} is not written in {schema}: {error}"),
    }
}

/// A schema as another program receives it: without ranges, defaults or fallbacks.
pub fn received(schema: &Schema) -> Schema {
    Schema::from_bytes(&schema.to_bytes()).expect("a schema reads back")
}
