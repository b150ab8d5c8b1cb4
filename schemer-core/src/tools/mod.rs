//! What only the `schemer` command and `schemer-arrow` need, behind the feature `tools`.
//!
//! Nothing else in this crate imports from here. A few files of the same kind stay in `file` and `read`,
//! behind the same feature, because they use those modules' private types.

mod builtin;
mod exact;
mod explain;
mod infer;
mod record_writer;
mod records;
mod select;
mod summary;
mod unify;
mod vectors;

pub use self::builtin::refuse_builtin_types;
pub use self::explain::{FieldSize, FieldSizes, Label, label_entry};
pub use self::infer::{INFERRED_KEY, Inferrer, is_marked};
pub use self::record_writer::RecordWriter;
pub use self::records::{ExpansionLimit, InputCut, JsonShape, LeftOut, RecordReader, ShapeHints, SkippedLines};
pub use self::select::Selection;
pub use self::unify::{first_loss, unify, unify_hopefully};
pub use self::vectors::{VectorLayout, VectorReader};
