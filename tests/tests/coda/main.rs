//! Coda's format: the schema-free model, and the typed layer above it.

mod bad_input;
mod sharing;
mod typed;
mod unknown;
mod vectors;

use std::fmt::Debug;

use schemer_core::{Result, Schemer};
use schemer_formats::coda::{self, Layout, StructType, Types};

const LAYOUTS: [Layout; 2] = [Layout::Flat, Layout::Nested];

/// Bytes from hexadecimal with any spacing.
fn bytes(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

fn types<const N: usize>(message: &str, all: [StructType; N]) -> Types {
    Types::new(message, all).unwrap()
}

fn failure<T: Debug>(result: Result<T>) -> String {
    result.unwrap_err().to_string()
}

/// Checks the bytes of a value, and that they read back as it.
fn check<T: Schemer + PartialEq + Debug>(value: &T, types: &Types, layout: Layout, hex: &str) {
    let written = coda::to_vec(value, types, layout).unwrap();
    assert_eq!(hex::encode(&written), hex.replace(' ', ""));
    assert_eq!(&coda::from_slice::<T>(&written, types, layout).unwrap(), value);
}
