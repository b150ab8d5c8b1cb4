//! Data sets, timing and reports for Schemer's benchmarks.
//!
//! Nothing here depends on Schemer, so a change to Schemer does not rebuild it.

/// Gives a type of the data sets the derives that loading needs.
macro_rules! record {
    ($($item:tt)*) => {
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields, rename_all = "camelCase")]
        $($item)*
    };
}

macro_rules! record_without_avro {
    ($($item:tt)*) => { record! { $($item)* } };
}

mod case;
mod chart;
mod codec;
mod command;
mod filter;
mod goal;
mod measure;
mod mirror;
pub mod sets;
mod tables;
#[path = "../../types/mod.rs"]
pub mod types;

pub use case::{Case, Cases, Group, Id, Work};
pub use codec::{Decode, Encode, leak};
pub use command::run;
pub use filter::Filter;
pub use goal::{Goal, Metric};
pub use measure::settle_allocator;
pub use mirror::Mirror;
pub use sets::{Input, Set};
