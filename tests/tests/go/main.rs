//! The format of the Go library.

mod bad_input;
mod schemas;
mod typed;
mod vectors;

use schemer_formats::go;

fn hex(text: &str) -> Vec<u8> {
    let digits = text.replace(' ', "");
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

fn schema(text: &str) -> go::Schema {
    go::Schema::from_bytes(&hex(text)).unwrap()
}

fn in_own_schema<T: schemer_core::Encode>(value: &T) -> schemer_core::Result<Vec<u8>> {
    go::to_vec(value, &go::Schema::of::<T>()?)
}
