//! The groups of rows that an array by column is cut into.

use super::ints::expect_values;
use super::{malformed, within};
use crate::Result;
use crate::wire::{Place, Reader};

/// Walks the groups of an array.
pub struct Groups {
    pub count: usize,
    done: usize,
}

impl Groups {
    pub fn open(reader: &mut Reader<'_, '_>, place: Place) -> Result<Self> {
        let count = reader.count(place)?;
        expect_values(reader, count)?;
        reader.enter()?;
        Ok(Self { count, done: 0 })
    }

    /// The rows and the bytes of the next group. After the last, it closes the array.
    pub fn next(&mut self, reader: &mut Reader<'_, '_>) -> Result<Option<(usize, usize)>> {
        if self.done == self.count {
            reader.leave();
            return Ok(None);
        }
        let offset = reader.offset();
        let rows = reader.count(Place::Plain)?;
        if rows == 0 || rows > self.count - self.done {
            return Err(malformed("the groups of columns do not add up to the array's count").at(offset));
        }
        self.done += rows;
        Ok(Some((rows, reader.count(Place::Plain)?)))
    }

    /// Passes each group to `read`, with the index of its first row and the number of its rows.
    pub fn each<'de>(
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

/// Moves past a whole array.
pub fn skip(reader: &mut Reader<'_, '_>, place: Place) -> Result<()> {
    let mut groups = Groups::open(reader, place)?;
    while let Some((_, len)) = groups.next(reader)? {
        reader.skip(len)?;
    }
    Ok(())
}
