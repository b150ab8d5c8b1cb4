//! Rows on their way to being packed, split into columns.

use alloc::vec::Vec;

use super::copy::append_texts;
use crate::wire::build::append;

use crate::wire::{Writer, check_fixed_text};
use crate::{Error, ErrorKind, Result};

/// How many rows of this type go to one column before the next has its turn: enough to repay starting a
/// loop, and few enough to stay in the nearest cache.
pub const fn chunk_len<T>() -> usize {
    if size_of::<T>() <= 16 { 256 } else { 64 }
}

/// A few values of one column.
pub trait Rows<'a, T: ?Sized + 'a>: ExactSizeIterator<Item = &'a T> + Clone {}

impl<'a, T: ?Sized + 'a, I: ExactSizeIterator<Item = &'a T> + Clone> Rows<'a, T> for I {}

/// A column of any type. The schema says what its parts mean.
///
/// Numbers, bools, lengths and positions go to the one list of their width, signed numbers with
/// the sign bit flipped. Only `nulls` has an entry for a null.
#[derive(Default)]
pub struct ColumnBuf {
    pub(crate) nulls: Vec<u8>,
    pub(crate) u8s: Vec<u8>,
    pub(crate) u16s: Vec<u16>,
    pub(crate) u32s: Vec<u32>,
    pub(crate) u64s: Vec<u64>,
    pub(crate) u128s: Vec<u128>,
    /// The text of strings, or values that stay in row form.
    pub(crate) bytes: Vec<u8>,
    pub(crate) children: Vec<Self>,
    /// How many children have been asked for since the last clearing. The others are empty.
    used: usize,
    /// The memory that this tree held at the last clearing.
    kept: usize,
}

#[cold]
pub(crate) fn too_long() -> Error {
    Error::new(ErrorKind::Unsupported, "a column holds more than 4,294,967,295 bytes of text or elements")
}

impl ColumnBuf {
    pub(crate) const EMPTY: Self = Self {
        nulls: Vec::new(),
        u8s: Vec::new(),
        u16s: Vec::new(),
        u32s: Vec::new(),
        u64s: Vec::new(),
        u128s: Vec::new(),
        bytes: Vec::new(),
        children: Vec::new(),
        used: 0,
        kept: 0,
    };

    /// Lends out buffers. With `std`, each thread keeps its last ones, as fresh memory costs more
    /// than filling it does.
    pub(crate) fn with_spare<R>(work: impl FnOnce(&mut Self, &mut Vec<u8>) -> R) -> R {
        #[cfg(feature = "std")]
        std::thread_local! {
            static SPARE: core::cell::Cell<(ColumnBuf, Vec<u8>)> = core::cell::Cell::default();
        }
        #[cfg(feature = "std")]
        let (mut column, mut scratch) = SPARE.try_with(core::cell::Cell::take).unwrap_or_default();
        #[cfg(not(feature = "std"))]
        let (mut column, mut scratch) = Default::default();
        let result = work(&mut column, &mut scratch);
        #[cfg(feature = "std")]
        if column.clear() + scratch.capacity() <= 8 << 20 {
            // A thread that is ending has nowhere to keep them, and does not need to.
            let _ = SPARE.try_with(|spare| spare.set((column, scratch)));
        }
        result
    }

    /// Empties the tree, and returns how much memory it keeps.
    pub(crate) fn clear(&mut self) -> usize {
        fn clear<T>(list: &mut Vec<T>) -> usize {
            list.clear();
            list.capacity() * size_of::<T>()
        }
        let own = clear(&mut self.nulls) + clear(&mut self.u8s) + clear(&mut self.u16s) + clear(&mut self.u32s);
        let own = own + clear(&mut self.u64s) + clear(&mut self.u128s) + clear(&mut self.bytes);
        for child in &mut self.children[..core::mem::take(&mut self.used)] {
            child.clear();
        }
        self.kept = own + self.children.iter().map(|child| size_of::<Self>() + child.kept).sum::<usize>();
        self.kept
    }

    #[inline]
    pub(crate) fn children(&mut self, count: usize) -> &mut [Self] {
        if self.children.len() < count {
            self.children.resize_with(count, Self::default);
        }
        self.used = self.used.max(count);
        &mut self.children[..count]
    }

    pub(crate) fn case(&mut self, position: usize) -> &mut Self {
        &mut self.children(position + 1)[position]
    }

    #[inline]
    pub(crate) fn push_positions(&mut self, positions: impl ExactSizeIterator<Item = usize>, case_count: usize) {
        if case_count <= 256 {
            append(&mut self.u8s, positions.map(|position| position as u8));
        } else {
            append(&mut self.u32s, positions.map(|position| position as u32));
        }
    }

    /// Appends the lengths of arrays or maps, whose items each take `item_size` bytes of memory.
    /// It returns their sum.
    #[inline]
    pub(crate) fn push_lengths(
        &mut self,
        lengths: impl ExactSizeIterator<Item = usize>,
        item_size: usize,
        writer: &mut Writer<'_>,
    ) -> Result<usize> {
        let mut total = 0u64;
        let mut all_bits = 0u64;
        let lengths = lengths.map(|len| {
            total = total.wrapping_add(len as u64);
            all_bits |= len as u64;
            len as u32
        });
        append(&mut self.u32s, lengths);
        u32::try_from(total | all_bits).map_err(|_| too_long())?;
        writer.account().allocate(total as usize, item_size).map(|()| total as usize)
    }

    /// Appends strings. Packing refuses a column too long for its lengths to be right.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn push_texts<'a>(&mut self, texts: impl Rows<'a, str>, length: Option<usize>) -> Result<()> {
        if let Some(length) = length {
            texts.clone().try_for_each(|text| check_fixed_text(text, length))?;
        }
        append_texts(texts, &mut self.bytes, &mut self.u32s);

        Ok(())
    }

    /// Appends values that stay in row form.
    pub(crate) fn push_rows(
        &mut self,
        writer: &mut Writer<'_>,
        write: &mut dyn FnMut(&mut Writer<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut spent = writer.account().spent();
        let written = writer.aside(Some(&mut self.bytes), |aside| {
            write(aside)?;
            spent = aside.account().spent();
            Ok(())
        });
        writer.account().resume(spent);
        written.map(drop).map_err(|error| error.with_offset(None))
    }
}
