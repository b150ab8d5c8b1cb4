//! The serializers that Schemer is measured against.
//!
//! Nothing here depends on Schemer and no public function is generic, so a change to Schemer does not
//! compile the peers' code again.

#![cfg(feature = "enabled")]

/// Gives a type of the data sets every peer's derives.
macro_rules! record_without_avro {
    ($($item:tt)*) => {
        #[derive(Clone, Default, PartialEq)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[derive(bitcode::Encode, bitcode::Decode, wincode::SchemaWrite, wincode::SchemaRead)]
        #[derive(rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
        $($item)*
        schemer_bench_harness::mirror! { $($item)* }
    };
}

/// Gives it an Avro schema too.
macro_rules! record {
    ($($item:tt)*) => {
        record_without_avro! { $($item)* }
        $crate::avro::schema::avro_type! { $($item)* }
    };
}

mod avro;
mod codecs;
mod files;
mod groups;
mod messages;
#[path = "../../types/mod.rs"]
mod types;

pub use files::files;
pub use groups::{columns, evolution, rows, serde};
