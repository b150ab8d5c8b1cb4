//! Gathering the rows of a nested column, which do not lie side by side.

use super::Write;
use crate::Result;
use crate::wire::Writer;
use crate::wire::columns::gathered::{CHUNK, Gathered, Room, Taken};
use crate::wire::columns::{ColumnBuf, Rows};

/// A recursive type passes through here, where the type of its rows stops growing.
#[inline(never)]
fn push_gathered<T: Write<S>, S>(
    taken: Taken<'_, '_, T>,
    column: &mut ColumnBuf,
    writer: &mut Writer<'_>,
) -> Result<()> {
    writer.account().check_stack()?;
    if taken.rows().len() == 0 { Ok(()) } else { T::push_column(taken.rows(), column, writer) }
}

/// Appends the rows that are there.
#[inline(never)]
pub fn push_some<'a, T: Write<S> + 'a, S>(
    rows: impl Iterator<Item = Option<&'a T>>,
    column: &mut ColumnBuf,
    writer: &mut Writer<'_>,
) -> Result<()> {
    let mut room = Room::new();
    let mut gathered = Gathered::new(&mut room);
    for row in rows {
        if gathered.is_full() {
            push_gathered(gathered.take(), column, writer)?;
        }
        gathered.add(row);
    }
    push_gathered(gathered.take(), column, writer)
}

/// Appends the elements of arrays to the child of their column.
#[inline(never)]
pub fn push_elements<'a, T: Write<S> + 'a, S>(
    rows: impl Rows<'a, [T]>,
    column: &mut ColumnBuf,
    writer: &mut Writer<'_>,
) -> Result<()> {
    // Small elements are quick to copy in bulk, so an array of them is pushed whole sooner.
    let longest_gathered = if size_of::<T>() <= 16 { CHUNK / 4 } else { CHUNK };
    writer.enter()?;
    let column = &mut column.children(1)[0];
    let mut room = Room::new();
    let mut gathered = Gathered::new(&mut room);
    for row in rows {
        if gathered.is_full() || row.len() > longest_gathered {
            push_gathered(gathered.take(), column, writer)?;
            if row.len() > longest_gathered {
                push_whole(row, column, writer)?;
                continue;
            }
        }
        gathered.add_all(row);
    }
    push_gathered(gathered.take(), column, writer)?;
    writer.leave();
    Ok(())
}

#[inline(never)]
fn push_whole<T: Write<S>, S>(row: &[T], column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()> {
    if T::MIN_LEN == 0 {
        let offset = writer.offset();
        writer.account().budget.expect_empty(row.len(), offset)?;
    }
    T::push_slice(row, column, writer)
}
