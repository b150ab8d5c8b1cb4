#![doc = include_str!("../README.md")]

/// Gives a type of the data sets Schemer's derive.
macro_rules! record {
    ($($item:tt)*) => {
        #[derive(Clone, Default, PartialEq, schemer_core::Schemer)]
        $($item)*
        schemer_bench_harness::mirror! { $($item)* }
    };
}

macro_rules! record_without_avro {
    ($($item:tt)*) => { record! { $($item)* } };
}

mod codecs;
mod groups;
#[path = "../types/mod.rs"]
pub mod types;

pub use groups::GROUPS;
