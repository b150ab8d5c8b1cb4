//! The derive and the typed codec, in a type's own schema.

/// Gives each type the derives that a round trip needs.
macro_rules! derived {
    ($($item:item)*) => { $(#[derive(schemer_core::Schemer, Debug, PartialEq)] $item)* };
}

mod attributes;
mod bad_input;
mod buffers;
mod definitions;
mod generics;
mod hygiene;
mod limits;
mod numbers;
mod packing;
mod types;
mod vectors;
mod wide;
