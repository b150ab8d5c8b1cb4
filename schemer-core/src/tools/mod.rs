//! What only the `schemer` command needs, behind the feature `tools`.
//!
//! Nothing else in this crate imports from here. Two small files of the same kind, `file/explain.rs`
//! and `file/last.rs`, stay in `file` because they use its private types.

mod builtin;
mod exact;
mod explain;
mod infer;
mod record_writer;
mod records;
mod select;
mod summary;
mod unify;

pub use self::builtin::refuse_builtin_types;
pub use self::explain::{FieldSize, FieldSizes, Label, label_entry};
pub use self::infer::Inferrer;
pub use self::record_writer::RecordWriter;
pub use self::records::{ExpansionLimit, InputCut, JsonShape, LeftOut, RecordReader, ShapeHints, SkippedLines};
pub use self::select::Selection;
pub use self::unify::unify;
