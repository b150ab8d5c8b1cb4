//! The module `pyschemer._native`. The package beside it is the interface, and `_native.pyi` has the types.

mod capsule;
mod codec;
mod errors;
mod from_python;
mod infer;
mod objects;
mod options;
mod records;
mod schema;
mod shapes;
mod table;
mod to_python;
mod write;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::codec::{Registry, decode, decode_message, encode, encode_message};
    #[pymodule_export]
    use crate::options::Options;
    #[pymodule_export]
    use crate::records::Records;
    #[pymodule_export]
    use crate::schema::Schema;
    #[pymodule_export]
    use crate::table::{Batch, Batches, Table};
    #[pymodule_export]
    use crate::write::{Lock, Sink, declared_schema};
}

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
