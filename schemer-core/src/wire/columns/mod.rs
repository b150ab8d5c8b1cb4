//! The wire rules of arrays stored by column. `docs/column-format.md` specifies the bytes.

pub mod buffer;
pub mod compact;
mod copy;
pub mod counts;
pub mod cuts;
pub mod floats;
pub mod gathered;
pub mod groups;
pub mod ints;
pub mod kernels;
pub mod offsets;
pub mod strings;
pub mod text;

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

pub use self::buffer::{ColumnBuf, Rows, chunk_len};
use self::counts::{Counts, too_much};
pub use self::groups::Groups;
use super::{Layout, Place, Reader};
use crate::{Error, ErrorKind, Result};

/// How a column's content is packed: its first byte.
pub mod packing {
    /// Up to this, the byte is the number of bits of each offset, stored in planes.
    pub const MAX_PLANES: u8 = 0x40;
    /// Words of 16, 32 and 64 bits follow one another.
    pub const WORDS_16: u8 = 0x41;
    pub const WORDS_64: u8 = 0x43;
    pub const VARINTS: u8 = 0x44;
    pub const DELTAS: u8 = 0x45;
    pub const DICTIONARY: u8 = 0x46;
    pub const DECIMALS: u8 = 0x50;
    pub const TEXT_DICTIONARY: u8 = 0x60;
    pub const PREFIXES: u8 = 0x61;
    pub const PARTS: u8 = 0x70;
    pub const ROWS: u8 = 0x71;
}

#[cold]
pub fn malformed(message: &'static str) -> Error {
    Error::new(ErrorKind::Malformed, message)
}

/// Runs `read`, so many `levels` down, over the next `len` bytes, all of which it must read.
pub fn within<'de, T>(
    reader: &mut Reader<'_, 'de>,
    len: usize,
    levels: usize,
    read: impl FnOnce(&mut Reader<'_, 'de>) -> Result<T>,
) -> Result<T> {
    let offset = reader.offset();
    let mut column = narrow(reader, len, levels)?;
    match read(&mut column) {
        Ok(value) if column.remaining() == 0 => Ok(value),
        result => Err(column_error(result.err(), offset)),
    }
}

fn narrow<'a, 'de>(reader: &'a mut Reader<'_, 'de>, len: usize, levels: usize) -> Result<Reader<'a, 'de>> {
    let mut origin = reader.origin();
    let context = reader.context();
    context.check_stack()?;
    origin.depth_left = origin.depth_left.checked_sub(levels).ok_or_else(|| context.limits().depth_error())?;
    Ok(Reader::over(reader.take(len)?, origin, context))
}

/// The error for a column that failed to read, or else that has bytes left over.
#[cold]
pub fn column_error(error: Option<Error>, offset: u64) -> Error {
    let error = error.unwrap_or_else(|| ErrorKind::UnexpectedEnd.into()).at(offset);
    if error.kind() != ErrorKind::UnexpectedEnd {
        return error;
    }
    // More input would not help: the column's own length is wrong.
    error.with_kind(ErrorKind::Malformed).with_message("a column is not the size that it states".into())
}

/// Runs `read`, one level down, over the next column. A column of no `rows` is left out.
pub fn child<'de>(
    reader: &mut Reader<'_, 'de>,
    rows: usize,
    read: impl FnOnce(&mut Reader<'_, 'de>) -> Result<()>,
) -> Result<()> {
    if rows == 0 {
        return Ok(());
    }
    let len = reader.count(Place::Plain)?;
    within(reader, len, 1, read)
}

/// Moves past the next column.
pub fn jump(reader: &mut Reader<'_, '_>) -> Result<()> {
    let len = reader.count(Place::Plain)?;
    reader.skip(len)
}

/// Takes the byte that opens the column of an object or a fixed array.
pub fn expect_parts(reader: &mut Reader<'_, '_>) -> Result<()> {
    if reader.byte()? == packing::PARTS { Ok(()) } else { Err(unknown_packing()) }
}

#[cold]
pub fn unknown_packing() -> Error {
    malformed("a column has a packing that this release does not know for its type")
}

/// How many of `positions` name each case, for the cases that occur, in order.
pub fn count_cases(positions: impl Iterator<Item = usize>, case_count: usize) -> Vec<(usize, usize)> {
    if case_count <= 256 {
        let mut counts = alloc::vec![0; case_count];
        for position in positions {
            counts[position] += 1;
        }
        return counts.into_iter().enumerate().filter(|&(_, count)| count > 0).collect();
    }
    let mut counts = BTreeMap::new();
    for position in positions {
        *counts.entry(position).or_default() += 1;
    }
    counts.into_iter().collect()
}

/// How many of these null flags are clear.
pub fn count_present(nulls: &[u8]) -> usize {
    nulls.len() - nulls.iter().map(|&null| usize::from(null)).sum::<usize>()
}

/// Reads what opens a column of arrays: their lengths unless they are fixed, and the sum of them.
pub fn read_lengths<'de>(
    reader: &mut Reader<'_, 'de>,
    layout: Layout,
    rows: usize,
) -> Result<(Option<Counts<'de>>, usize)> {
    match layout {
        Layout::Fixed(0) => reader.count_empty(rows).map(|()| (None, 0)),
        Layout::Fixed(length) => {
            expect_parts(reader)?;
            Ok((None, rows.checked_mul(length).ok_or_else(too_much)?))
        }
        _ => Counts::lengths(reader, rows).map(|(lengths, total)| (Some(lengths), total)),
    }
}
