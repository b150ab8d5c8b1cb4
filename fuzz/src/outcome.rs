//! Comparing what two ways of decoding the same bytes gave.

use std::fmt::Debug;

use schemer_core::bytes::Buf;
use schemer_core::{Decoder, Encoder, ErrorKind, Options, Result, Schema, Schemer, Value};
use schemer_tests::Chunks;

/// The value, unless a limit was reached. Each path accounts for memory in its own way.
#[track_caller]
pub fn within_limits<T>(result: Result<T>) -> Option<T> {
    match result {
        Ok(value) => Some(value),
        Err(error) if error.kind() == ErrorKind::LimitExceeded => None,
        Err(error) => panic!("refused: {error}"),
    }
}

/// Checks that both gave the same, or both refused. Only `second` may refuse with an `excused`.
#[track_caller]
pub fn agree<T: PartialEq + Debug>(first: &Result<T>, second: &Result<T>, excused: &[ErrorKind]) {
    match (first, second) {
        (Ok(first), Ok(second)) => assert_eq!(first, second),
        (Err(_), Err(_)) => {}
        (Ok(_), Err(error)) if excused.contains(&error.kind()) => {}
        (Ok(value), Err(error)) | (Err(error), Ok(value)) => assert!(
            error.kind() == ErrorKind::LimitExceeded,
            "only one refused (the first: {}): {error}\nthe other gave {value:?}",
            first.is_err()
        ),
    }
}

/// Decodes `bytes` whole, in chunks and over `stale`, and gives what they all agree on.
#[track_caller]
pub fn decode_each_way<T: Schemer>(decoder: &Decoder<T>, bytes: &[u8], stale: Option<T>) -> Result<Value> {
    // A copy that ends where its allocation does shows the sanitizer any read past the end.
    let bytes = &*Box::<[u8]>::from(bytes);
    let whole = decoder.decode(bytes).and_then(|value| value.to_value());
    for size in [1 + bytes.len() % 23, bytes.len() + 1] {
        let mut chunks = Chunks::new(bytes, size);
        let chunked = decoder.decode_from(&mut chunks).and_then(|value| {
            if chunks.has_remaining() {
                return Err(ErrorKind::TrailingBytes.into());
            }
            value.to_value()
        });
        agree(&whole, &chunked, &[]);
    }
    if let Some(mut value) = stale {
        let result = decoder.decode_in_place(&mut value, bytes);
        agree(&whole, &result.and_then(|()| value.to_value()), &[]);
    }
    if let Err(error) = &whole {
        assert!(!error.to_string().is_empty());
    }
    whole
}

pub fn encode(schema: &Schema, value: &Value, options: &Options) -> Result<Vec<u8>> {
    Encoder::<Value>::with_options(schema, options)?.encode_to_vec(value)
}

/// Checks that a decoded value can be written in its schema, and reads back the same.
#[track_caller]
pub fn rewrite(schema: &Schema, value: &Value, options: &Options) {
    let again = encode(schema, value, options)
        .and_then(|bytes| Decoder::<Value>::with_options(schema, options)?.decode(&bytes));
    if let Some(again) = within_limits(again) {
        assert_eq!(again, *value, "in {schema}");
    }
}
