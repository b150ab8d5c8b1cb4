//! Unpacked columns, and how far each has been read.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::slice::ChunksExact;

use crate::plan::Link;
use crate::schema::model::Name;
use crate::wire::columns::column_error;
use crate::wire::columns::counts::Positions;
use crate::wire::columns::text::Texts;
use crate::wire::{Context, Origin, Reader};
use crate::{Result, Schema};

/// A column in the reader's own type. Its rows are visited in order, each once.
#[derive(Default)]
pub struct Column<'de> {
    /// A flag for each row, or nothing if none is null. The rest holds only the other rows.
    pub nulls: Cow<'de, [u8]>,
    /// Little-endian numbers or bools, 32-bit lengths, or the bytes of [`Positions`].
    pub data: Cow<'de, [u8]>,
    pub texts: Texts<'de>,
    /// An object's fields, a union's cases, an array's elements, or a map's keys and values.
    pub children: Vec<Self>,
    pub extra: Option<Box<Extra<'de>>>,
    /// The size of a row, if rows are numbers or fixed arrays of them and lie side by side; else 0.
    pub item_size: usize,
    /// How many rows that are not null have been visited.
    pub present: usize,
    /// How many rows the list or union above this column has taken.
    pub taken: usize,
    /// The writer lacks this field.
    pub is_absent: bool,
    /// `extra` is [`Extra::Deferred`]. Every row tests for that, so it is kept at hand.
    pub is_deferred: bool,
    pub offset: u64,
}

/// What only a few columns have.
pub enum Extra<'de> {
    /// `data` holds integers as their offsets from this base. Unless all are known to be in the
    /// reader's range, each is checked as it is read, so that an error can name its row.
    Base { base: i128, is_checked: bool },
    /// Variants or schemas.
    RowForm(RowForm<'de>),
    /// Values that the reader takes as variants.
    AsVariant(AsWritten<'de>),
    /// The fields that the reader lacks, and keeps.
    KeptFields(Vec<(Name, AsWritten<'de>)>),
    /// Each row's position among the writer's cases, and those of them that the reader keeps.
    KeptCases(Positions<'de>, KeptCases<'de>),
    /// Objects that are read as maps. The first child has the keys, and each other one a key's values.
    FieldsAsEntries,
    /// Values that go through the link one at a time, as rows.
    Deferred(Link, AsWritten<'de>),
}

/// The name and the data of each case, by the writer's position.
pub type KeptCases<'de> = BTreeMap<usize, (Name, Option<AsWritten<'de>>)>;

/// A column in the writer's type, unpacked for a dynamic reader.
pub struct AsWritten<'de> {
    pub schema: Schema,
    pub column: Column<'de>,
}

/// Values that are stored one after another, as in rows. Each is read only when its turn comes.
pub struct RowForm<'de> {
    pub bytes: Cow<'de, [u8]>,
    pub origin: Origin,
    pub position: usize,
    pub rows_left: usize,
}

impl<'de> RowForm<'de> {
    /// Runs `read` over the next value.
    pub fn next<T>(
        &mut self,
        context: &Context<'_, 'de>,
        read: impl FnOnce(&mut Reader<'_, 'de>) -> Result<T>,
    ) -> Result<T> {
        let mut reader = Reader::over(&self.bytes, self.origin, context);
        reader.skip(self.position)?;
        let start = reader.offset();
        let value = context.budget.variant_in_column(|| read(&mut reader));
        self.position = self.bytes.len() - reader.remaining();
        self.rows_left = self.rows_left.saturating_sub(1);
        match value {
            Ok(value) if self.rows_left > 0 || reader.remaining() == 0 => Ok(value),
            result => Err(column_error(result.err(), start)),
        }
    }
}

impl<'de> Column<'de> {
    /// Makes `count` empty children.
    pub fn make_children(&mut self, count: usize, context: &Context<'_, '_>) -> Result<()> {
        self.children = context.vec(count)?;
        self.children.resize_with(count, Self::default);
        Ok(())
    }

    pub fn set_numbers(&mut self, data: Cow<'de, [u8]>, rows: usize) {
        self.item_size = data.len() / rows;
        self.data = data;
    }

    pub fn set_extra(&mut self, extra: Extra<'de>) {
        self.is_deferred = matches!(extra, Extra::Deferred(..));
        self.extra = Some(Box::new(extra));
    }

    /// Spreads the rows out around these nulls. They have nulls of their own where they were unwrapped.
    pub fn add_nulls(&mut self, mut nulls: Cow<'de, [u8]>) {
        if !self.nulls.is_empty() {
            let present = nulls.to_mut().iter_mut().filter(|null| **null == 0);
            for (null, own) in present.zip(self.nulls.iter()) {
                *null = *own;
            }
        }
        self.nulls = nulls;
    }

    /// Claims the next `count` rows, and returns the first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take(&mut self, count: usize) -> usize {
        let first = self.taken;
        self.taken = first.wrapping_add(count);
        first
    }

    /// The bytes of each of `count` numbers of `size` bytes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn lanes(&self, size: usize, first: usize, count: usize) -> Option<ChunksExact<'_, u8>> {
        Some(self.data.get(first.checked_mul(size)?..)?.get(..count.checked_mul(size)?)?.chunks_exact(size))
    }

    /// The bytes of rows that are each `size` bytes of numbers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn plain(&self, size: usize, first: usize, count: usize) -> Option<&[u8]> {
        if self.item_size != size || !self.nulls.is_empty() {
            return None;
        }
        let mut leaf = self;
        while let Some(child) = leaf.children.first() {
            leaf = child;
        }
        leaf.data.get(first.checked_mul(size)?..)?.get(..count.checked_mul(size)?)
    }
}
