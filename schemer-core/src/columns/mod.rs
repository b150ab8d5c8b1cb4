//! Arrays stored by column. `docs/column-format.md` specifies the bytes.
//!
//! Writing pushes rows into a tree of [`ColumnBuf`]s and packs it. Reading unpacks a tree of
//! columns in the reader's own widths, so resolution costs nothing for each row, and then builds
//! rows from it. Only pushing and building are generic.

#[cfg(feature = "file")]
pub mod batch;
mod buffer;
mod cell;
mod compact;
mod converted;
mod dynamic;
#[cfg(all(feature = "file", feature = "json"))]
mod explain;
mod ints;
mod kernels;
mod open;
mod pack;
mod strings;
mod text;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::iter::Enumerate;
use core::ops::Range;

pub use self::buffer::{CHUNK, ColumnBuf, Rows, push_elements, push_some};
pub use self::dynamic::{read_dynamic, read_resolved, write_dynamic};
use self::pack::Packer;
use crate::codec::input::{Collect, Feed, Target, mismatch};
use crate::codec::{Write, cache};
use crate::dynamic::elements_of;
use crate::options::DEFAULT_OPTIONS;
use crate::resolve::{Link, Plan, Purpose, run_value};
use crate::schema::model::Kind;
use crate::wire::{Place, Reader, Writer};
use crate::{Effort, Error, ErrorKind, Result, Schema, Value};

/// How a column's content is packed: its first byte.
mod packing {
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

/// An array's element type, resolved against itself.
pub type ElementPlan = Arc<Plan>;

pub fn element_plan<T: Write<S>, S>() -> Result<ElementPlan> {
    fn resolve(key: core::any::TypeId, schema: fn() -> Schema) -> Result<ElementPlan> {
        let make = || identity_plan(&schema()).map(Arc::new);
        cache::remembered(key, || make().ok()).map_or_else(make, Ok)
    }
    resolve(cache::key::<T, S>(), cache::schema_of::<T, S>)
}

fn identity_plan(schema: &Schema) -> Result<Plan> {
    Plan::new(schema, schema, &DEFAULT_OPTIONS, Purpose::Decoding)
}

#[cold]
fn malformed(message: &'static str) -> Error {
    Error::new(ErrorKind::Malformed, message)
}

/// Pushes the rows in a range into a column.
type Push<'a> = dyn FnMut(Range<usize>, &mut ColumnBuf, &mut Writer<'_>) -> Result<()> + 'a;

/// Writes an array of `count` elements.
pub fn write(writer: &mut Writer<'_>, place: Place, count: usize, element: &Schema, push: &mut Push<'_>) -> Result<()> {
    // A fast group stays in cache. A compact one is long enough for a dictionary to pay.
    let group_rows = if writer.account().options.effort == Effort::Fast { 4096 } else { 65_536 };
    writer.count(place, count)?;
    if element.graph().shape(element.root()).min_len == 0 {
        let offset = writer.offset();
        writer.account().budget.expect_empty(count, offset)?;
    }
    writer.enter()?;
    ColumnBuf::with_spare(|column, scratch| {
        (0..count).step_by(group_rows).try_for_each(|first| {
            let rows = group_rows.min(count - first);
            column.clear();
            push(first..first + rows, column, writer).map_err(Error::in_any_item)?;
            writer.count(Place::Plain, rows)?;
            Packer::write(writer, element, column, rows, scratch)
        })
    })?;
    writer.leave();
    Ok(())
}

/// Walks the groups of an array.
struct Groups {
    count: usize,
    done: usize,
}

impl Groups {
    fn open(reader: &mut Reader<'_, '_>, place: Place) -> Result<Self> {
        let (count, remaining) = (reader.count(place)?, reader.remaining());
        // Each row takes a bit, or else counts as an empty item.
        let end = reader.offset().saturating_add(remaining as u64);
        reader
            .context()
            .budget
            .expect_empty(count.saturating_sub(remaining.saturating_mul(8)), end)
            .map_err(|error| error.with_offset(Some(reader.offset())))?;
        reader.enter()?;
        Ok(Self { count, done: 0 })
    }

    /// The rows and the bytes of the next group. After the last, it closes the array.
    fn next(&mut self, reader: &mut Reader<'_, '_>) -> Result<Option<(usize, usize)>> {
        if self.done == self.count {
            reader.leave();
            return Ok(None);
        }
        let (offset, rows) = (reader.offset(), reader.count(Place::Plain)?);
        if rows == 0 || rows > self.count - self.done {
            return Err(malformed("the groups of columns do not add up to the array's count").at(offset));
        }
        self.done += rows;
        Ok(Some((rows, reader.count(Place::Plain)?)))
    }

    /// Passes each group to `read`, with the index of its first row and the number of its rows.
    fn each<'de>(
        mut self,
        reader: &mut Reader<'_, 'de>,
        read: &mut dyn FnMut(&mut Reader<'_, 'de>, usize, usize) -> Result<()>,
    ) -> Result<()> {
        while let Some((rows, len)) = self.next(reader)? {
            within(reader, len, 0, |column| read(column, self.done - rows, rows))?;
        }
        Ok(())
    }
}

/// Runs `read`, so many `levels` down, over the next `len` bytes, all of which it must read.
fn within<'de, T>(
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
    let (offset, context) = (reader.offset(), reader.context());
    context.check_stack()?;
    let depth_left = reader.depth_left().checked_sub(levels).ok_or_else(|| context.limits().depth_error())?;
    Ok(Reader::over(reader.take(len)?, offset, depth_left, context))
}

#[cold]
fn column_error(error: Option<Error>, offset: u64) -> Error {
    let error = error.unwrap_or_else(|| ErrorKind::UnexpectedEnd.into()).at(offset);
    if error.kind() != ErrorKind::UnexpectedEnd {
        return error;
    }
    // More input would not help: the column's own length is wrong.
    error.with_kind(ErrorKind::Malformed).with_message("a column is not the size that it states".into())
}

/// Runs `read` over the next column, which holds `rows` values. With none, there is no column.
fn child<'de, T: Default>(
    reader: &mut Reader<'_, 'de>,
    rows: usize,
    read: impl FnOnce(&mut Reader<'_, 'de>) -> Result<T>,
) -> Result<T> {
    if rows == 0 {
        return Ok(T::default());
    }
    let len = reader.count(Place::Plain)?;
    within(reader, len, 0, read)
}

/// Takes the byte that opens the column of an object or a fixed array.
fn expect_parts(reader: &mut Reader<'_, '_>) -> Result<()> {
    if reader.byte()? == packing::PARTS { Ok(()) } else { Err(unknown_packing()) }
}

#[cold]
fn unknown_packing() -> Error {
    malformed("a column has a packing that this release does not know for its type")
}

/// How many of `positions` name each case, for the cases that occur, in order.
fn count_cases(positions: impl Iterator<Item = usize>, case_count: usize) -> Vec<(usize, usize)> {
    if case_count <= 256 {
        let mut counts = alloc::vec![0; case_count];
        positions.for_each(|position| counts[position] += 1);
        return counts.into_iter().enumerate().filter(|&(_, count)| count > 0).collect();
    }
    let mut positions: Vec<usize> = positions.collect();
    positions.sort_unstable();
    positions.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect()
}

pub fn skip(reader: &mut Reader<'_, '_>, place: Place) -> Result<()> {
    let mut groups = Groups::open(reader, place)?;
    while let Some((_, len)) = groups.next(reader)? {
        reader.skip(len)?;
    }
    Ok(())
}

/// Reads an array that is in the collector's own schema.
pub fn read_own<'de>(reader: &mut Reader<'_, 'de>, place: Place, collector: &mut impl Collect<'de>) -> Result<()> {
    let plan = collector.element_plan()?;
    read_unpacked(reader, place, &plan, &plan.root, collector)
}

/// Reads an array whose elements resolve through `link`.
#[inline(never)]
pub fn read<'de>(
    reader: &mut Reader<'_, 'de>,
    place: Place,
    plan: &Plan,
    link: &Link,
    collector: &mut impl Collect<'de>,
) -> Result<()> {
    if !plan.reshapes_unknown {
        return read_unpacked(reader, place, plan, link, collector);
    }
    // A column of converted values has no place for what is unknown, but a row does.
    let array = read_dynamic(reader, place, plan.writer.graph(), link.writer)?;
    let items = elements_of(&Kind::Variant, &array)?;
    collector.layout().check_len(items.len())?;
    collector.reserve(items.len(), reader.context())?;
    collector.items(items.len(), ValueFeed { reader, plan, link, items: items.iter().enumerate() })
}

struct ValueFeed<'a, 'r, 'de> {
    reader: &'a Reader<'r, 'de>,
    plan: &'a Plan,
    link: &'a Link,
    items: Enumerate<core::slice::Iter<'a, Value>>,
}

impl<'de> Feed<'de> for ValueFeed<'_, '_, 'de> {
    fn next<T: Target<'de>>(&mut self, target: T) -> Result<T::Output> {
        let (index, value) = self.items.next().ok_or_else(mismatch)?;
        run_value(self.reader, self.plan, self.link, value, target).map_err(|error| error.in_item(index))
    }
}

#[inline(never)]
fn read_unpacked<'de>(
    reader: &mut Reader<'_, 'de>,
    place: Place,
    plan: &Plan,
    link: &Link,
    collector: &mut impl Collect<'de>,
) -> Result<()> {
    let groups = Groups::open(reader, place)?;
    collector.layout().check_len(groups.count)?;
    collector.reserve(groups.count, reader.context())?;
    groups.each(reader, &mut |reader, first, rows| {
        let context = reader.context();
        let before = context.budget.memory_left();
        let mut column = cell::Column::default();
        open::column(reader, plan, link, rows, &mut column).map_err(Error::in_any_item)?;
        let working_memory = before.saturating_sub(context.budget.memory_left());
        cell::collect(&mut column, rows, context, collector).map_err(|error| error.after_items(first as u64))?;
        context.budget.release(working_memory);
        Ok(())
    })
}
