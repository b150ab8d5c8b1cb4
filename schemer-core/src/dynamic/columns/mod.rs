//! Writing arrays by column: rows are pushed into a tree of buffers, which is packed by its schema.

mod compact;
pub mod pack;
pub mod push;

use core::ops::Range;

use self::pack::Packer;
use crate::wire::columns::ColumnBuf;
use crate::wire::{Place, Writer};
use crate::{Effort, Error, Result, Schema};

/// Pushes the rows in a range into a column.
type PushRows<'a> = dyn FnMut(Range<usize>, &mut ColumnBuf, &mut Writer<'_>) -> Result<()> + 'a;

/// Writes an array of `count` elements.
pub fn write(
    writer: &mut Writer<'_>,
    place: Place,
    count: usize,
    element: &Schema,
    push: &mut PushRows<'_>,
) -> Result<()> {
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
