//! Columns of [`Value`](crate::Value)s.

mod read;
mod resolved;
mod write;

pub use self::read::read_dynamic;
pub(super) use self::read::{count_present, int_bounds, read_content, read_lengths, read_values};
pub use self::resolved::read_resolved;
pub(super) use self::write::push;
pub use self::write::write_dynamic;
