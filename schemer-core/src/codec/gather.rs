//! Gathering the rows of a nested column, which do not lie side by side.

use super::Write;
use crate::Result;
use crate::wire::Writer;
use crate::wire::columns::{CHUNK, ColumnBuf, Rows};

/// References gathered into a chunk. A recursive type passes through here, where the type of its
/// rows stops growing.
struct Gathered<'a, T> {
    rows: [&'a T; CHUNK],
    len: usize,
}

impl<T> Gathered<'_, T> {
    #[inline(never)]
    fn flush<S>(&mut self, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()>
    where
        T: Write<S>,
    {
        let len = core::mem::take(&mut self.len);
        writer.account().check_stack()?;
        if len == 0 { Ok(()) } else { T::push_column(self.rows[..len].iter().copied(), column, writer) }
    }
}

/// Appends the rows that are there.
#[inline]
pub fn push_some<'a, T: Write<S> + 'a, S>(
    mut rows: impl Iterator<Item = Option<&'a T>>,
    column: &mut ColumnBuf,
    writer: &mut Writer<'_>,
) -> Result<()> {
    let Some(first) = rows.find_map(|row| row) else {
        return Ok(());
    };
    let mut gathered = Gathered { rows: [first; CHUNK], len: 0 };
    let mut len = 1;
    for row in rows {
        if len >= CHUNK {
            gathered.len = core::mem::take(&mut len);
            gathered.flush(column, writer)?;
        }
        // A store either way, as which rows are there is hard to predict.
        gathered.rows[len] = row.unwrap_or(first);
        len += usize::from(row.is_some());
    }
    gathered.len = len;
    gathered.flush(column, writer)
}

/// Appends the elements of arrays to the child of their column.
#[inline]
pub fn push_elements<'a, T: Write<S> + 'a, S>(
    rows: impl Rows<'a, [T]>,
    column: &mut ColumnBuf,
    writer: &mut Writer<'_>,
) -> Result<()> {
    /// From this length on, an array is pushed whole.
    const LONG: usize = 16;
    writer.enter()?;
    let column = &mut column.children(1)[0];
    if let Some(first) = rows.clone().find_map(<[T]>::first) {
        let mut gathered = Gathered { rows: [first; CHUNK], len: 0 };
        for row in rows {
            if row.len() >= LONG || gathered.len + LONG > CHUNK {
                gathered.flush(column, writer)?;
            }
            if row.len() >= LONG {
                if T::MIN_LEN == 0 {
                    let offset = writer.offset();
                    writer.account().budget.expect_empty(row.len(), offset)?;
                }
                T::push_slice(row, column, writer)?;
            } else {
                for (slot, item) in gathered.rows[gathered.len..].iter_mut().zip(row) {
                    *slot = item;
                }
                gathered.len += row.len();
            }
        }
        gathered.flush(column, writer)?;
    }
    writer.leave();
    Ok(())
}
