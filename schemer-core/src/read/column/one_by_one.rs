//! Taking the rows of an array by column one at a time, each under limits of its own.

use alloc::vec::Vec;

use super::tree::{AsWritten, Column};
use super::unpack::{Unpacker, Widths};
use crate::wire::columns::{Groups, within};
use crate::wire::{Context, Place, Reader};
use crate::{Result, Schema};

/// A position in an array. It borrows nothing, so each call takes the array's bytes again.
pub struct OneByOne {
    groups: Groups,
    /// Where the next group begins.
    position: u64,
    group: AsWritten<'static>,
    rows_left: usize,
}

impl OneByOne {
    pub fn open(bytes: &[u8], element: &Schema, context: &Context<'_, 'static>) -> Result<Self> {
        let mut reader = Reader::over(bytes, Reader::new(context).origin(), context);
        let groups = Groups::open(&mut reader, Place::Plain)?;
        let group = AsWritten { schema: element.clone(), column: Column::default() };
        Ok(Self { groups, position: reader.offset(), group, rows_left: 0 })
    }

    pub fn count(&self) -> usize {
        self.groups.count
    }

    /// How many bytes the groups so far take.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The next row, in row form. After an error, there is no way to go on.
    pub fn next(&mut self, bytes: &[u8], context: &Context<'_, 'static>) -> Result<Vec<u8>> {
        if self.rows_left == 0 {
            self.unpack_group(bytes, context)?;
        }
        self.rows_left -= 1;
        let row = self.group.column.take(1);
        self.group.row_bytes(row, context)
    }

    fn unpack_group(&mut self, bytes: &[u8], context: &Context<'_, 'static>) -> Result<()> {
        let mut reader = Reader::over(bytes, Reader::new(context).origin(), context);
        reader.seek(self.position)?;
        reader.enter()?;
        let (rows, len) = self.groups.next(&mut reader)?.ok_or_else(|| reader.unexpected_end())?;
        let AsWritten { schema, column } = &mut self.group;
        *column = Column::default();
        let unpacker = Unpacker { graph: schema.graph(), widths: Widths::Least };
        context
            .budget
            .scratch(|| within(&mut reader, len, 0, |reader| unpacker.column(reader, schema.root(), rows, column)))?;
        self.position = reader.offset();
        self.rows_left = rows;
        Ok(())
    }
}
