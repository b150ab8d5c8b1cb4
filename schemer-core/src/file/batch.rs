//! A column array whose rows arrive one at a time.

use alloc::vec::Vec;

use crate::codec::Write;
use crate::dynamic::columns::pack::Packer;
use crate::dynamic::columns::push::push;
use crate::wire::columns::ColumnBuf;
use crate::wire::{Place, Spent, Writer};
use crate::{Options, Result, Schema, Value};

/// The rows of one group. After a push that fails, it must be cleared.
#[derive(Default)]
pub struct Batch {
    column: ColumnBuf,
    scratch: Vec<u8>,
    rows: usize,
    /// What these rows have spent of the limits, which hold for the array as a whole.
    spent: Spent,
}

impl Batch {
    /// How many rows have been pushed whole.
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn clear(&mut self) {
        self.column.clear();
        self.rows = 0;
        self.spent = Spent::default();
    }

    /// Adds a row in its type's own schema.
    pub fn push<T: Write>(&mut self, row: &T, options: &Options) -> Result<()> {
        self.push_with(size_of::<T>(), options, |column, writer| T::push_column(core::iter::once(row), column, writer))
    }

    /// Adds a row that has the form of `element`.
    pub fn push_value(&mut self, row: &Value, element: &Schema, options: &Options) -> Result<()> {
        self.push_with(size_of::<Value>(), options, |column, writer| push(writer, element, element.root(), row, column))
    }

    fn push_with(
        &mut self,
        size: usize,
        options: &Options,
        push: impl FnOnce(&mut ColumnBuf, &mut Writer<'_>) -> Result<()>,
    ) -> Result<()> {
        Writer::run(None, options, |writer| {
            writer.account().resume(self.spent);
            writer.account().allocate(1, size)?;
            writer.enter()?;
            push(&mut self.column, writer)?;
            self.spent = writer.account().spent();
            // The memory is checked when the array's length is known.
            writer.account().resume(Spent::default());
            Ok(())
        })?;
        self.rows += 1;
        Ok(())
    }

    /// Writes the rows, of which there is at least one, as an array.
    pub fn write(&mut self, element: &Schema, writer: &mut Writer<'_>) -> Result<()> {
        writer.account().resume(self.spent);
        // The array's count, then that of its only group.
        writer.count(Place::Plain, self.rows)?;
        writer.count(Place::Plain, self.rows)?;
        writer.enter()?;
        Packer::write(writer, element, &self.column, self.rows, &mut self.scratch)?;
        writer.leave();
        Ok(())
    }
}
