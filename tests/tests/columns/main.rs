//! The bytes of the column layout. Resolving it is tested with the other rules of evolution.

mod batches;
mod packing;
mod vectors;
