//! The format's primitives, and the cursors that read and write them.
//!
//! The derived, resolving and dynamic paths all get their wire rules from here.

mod account;
mod arena;
mod bits;
pub(crate) mod build;
pub(crate) mod columns;
mod context;
pub mod erased;
mod heads;
pub(crate) mod in_place;
pub mod number;
mod plain;
mod reader;
mod runs;
mod stack;
pub(crate) mod text;
mod writer;

pub use self::account::Account;
#[cfg(feature = "file")]
pub use self::account::Spent;
#[cfg(feature = "file")]
pub use self::arena::Arena;
pub use self::bits::{BitMap, BitWriter, bit_mask};
pub use self::context::Context;
pub use self::heads::{check_fixed_text, saturate, strip_padding};
pub use self::plain::Plain;
pub use self::reader::{Origin, Reader};
pub use self::runs::{ItemWriter, Places, Runs};
pub use self::stack::{StackFloor, check_room};
pub use self::writer::Writer;
pub use crate::primitives::shape::{Layout, NullForm, ObjectShape, Place, Shape, position_len, wrong_length};
pub use crate::primitives::varint;
