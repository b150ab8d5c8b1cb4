//! What each byte of a file is for.
//!
//! A [`Tour`] moves through encoded values with the readers that decoding uses, and tells an
//! [`Observer`] about each stretch of bytes that they take.

mod columns;
mod labels;
mod rows;
mod sizes;

use core::fmt::Arguments;
use core::ops::Range;

pub use self::labels::{Label, label_entry};
pub use self::sizes::{FieldSize, FieldSizes};
use crate::file::{Block, Layout};
use crate::schema::model::Name;
use crate::stream::{complete, in_record};
use crate::wire::{Context, Place, Reader};
use crate::{Error, ErrorKind, Options, Result, Schema};

/// A move from a value into a part of it.
#[derive(Clone, Copy)]
pub enum PathStep<'a> {
    /// A field or a case: its position and name.
    Member(usize, &'a Name),
    /// An element or an entry; in a column, all of them.
    Item(Option<u64>),
    Key,
    Value,
}

pub trait Observer {
    fn enter(&mut self, step: PathStep<'_>);
    fn leave(&mut self);
    /// These bytes belong to the value last entered. There are none for what a bit map holds.
    fn span(&mut self, bytes: Range<usize>, meaning: Arguments<'_>) -> Result<()>;
}

pub struct Tour<'a> {
    observer: &'a mut dyn Observer,
    /// Leaves are decoded and variants entered, rather than skipped.
    pub is_detailed: bool,
    /// How many bytes the observer has been told of.
    told: usize,
}

impl<'a> Tour<'a> {
    fn new(observer: &'a mut dyn Observer, is_detailed: bool) -> Self {
        Self { observer, is_detailed, told: 0 }
    }

    /// Says what the bytes read since the last mark are, even if there are none.
    pub fn mark(&mut self, reader: &Reader<'_, '_>, meaning: Arguments<'_>) -> Result<()> {
        let end = reader.offset() as usize;
        let start = core::mem::replace(&mut self.told, end);
        self.observer.span(start..end, meaning)
    }

    /// Like [`mark`](Self::mark), for something that a value may not have.
    pub fn mark_any(&mut self, reader: &Reader<'_, '_>, meaning: Arguments<'_>) -> Result<()> {
        if reader.offset() as usize == self.told {
            return Ok(());
        }
        self.mark(reader, meaning)
    }

    pub fn inside(&mut self, step: PathStep<'_>, visit: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.observer.enter(step);
        let visited = visit(self);
        self.observer.leave();
        visited.map_err(|error| match step {
            PathStep::Member(_, name) => error.in_field(name),
            _ => error,
        })
    }

    /// Visits the expanded payload of a block.
    fn block(&mut self, block: &Block, bytes: &[u8], schema: &Schema, options: &Options) -> Result<()> {
        let placed = |error: Error| complete(error).with_offset(Some(block.bytes.start));
        if block.layout == Layout::Columns {
            let visit = |reader: &mut Reader<'_, '_>| self.columns(reader, schema, schema.root(), Place::Plain);
            return Context::new(bytes, options).read_all(visit).map_err(placed);
        }
        for number in block.records.clone() {
            // The limits apply to each record apart.
            let context = Context::new(bytes, options);
            let mut reader = Reader::new(&context);
            reader.seek(self.told as u64)?;
            self.inside(PathStep::Item(Some(number)), |tour| {
                tour.value(&mut reader, schema, schema.root(), Place::Alone)
            })
            .map_err(|error| in_record(placed(error), number))?;
        }
        if self.told < bytes.len() {
            return Err(placed(ErrorKind::TrailingBytes.into()));
        }
        Ok(())
    }
}
