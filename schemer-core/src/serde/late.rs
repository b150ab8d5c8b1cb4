//! What a row says first but serde tells last: bit maps, and counts that were not known.
//!
//! A writer cannot go back. So the row is written to a buffer with these left out, and they are put
//! in as it is copied to the output.

use alloc::vec::Vec;
use core::ops::Range;

use crate::Result;
use crate::wire::{Place, Writer};

#[derive(Default)]
pub struct Late {
    /// The offset and the value of each byte of the bit maps.
    pub bits: Vec<(u64, u8)>,
    /// In the order of their offsets.
    pub counts: Vec<Count>,
    pub keys: Vec<Key>,
    pub map_count: usize,
    /// `Serialize` made a call that the model does not expect.
    pub has_strayed: bool,
    /// A part failed, so the buffer is spoilt even if `Serialize` goes on.
    pub has_failed: bool,
}

pub struct Count {
    pub offset: u64,
    pub place: Place,
    pub count: usize,
}

/// Where a key lies, and which of the row's maps it is in.
pub struct Key {
    pub map: usize,
    pub span: Range<u64>,
}

#[derive(Default)]
pub struct Draft {
    pub bytes: Vec<u8>,
    pub late: Late,
}

impl Draft {
    /// Lends an empty draft, which keeps its memory between calls unless that is large.
    #[cfg(feature = "std")]
    #[inline]
    pub fn with_spare<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        use alloc::boxed::Box;
        use core::cell::Cell;

        const MAX_KEPT: usize = 4 << 20;
        std::thread_local! {
            static SPARE: Cell<Option<Box<Draft>>> = const { Cell::new(None) };
        }
        let mut draft = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default();
        let result = work(&mut draft);
        let Self { bytes, late } = &mut *draft;
        let used = bytes.capacity() + size_of_val(&*late.bits) + size_of_val(&*late.counts) + size_of_val(&*late.keys);
        if used <= MAX_KEPT && !late.has_strayed && !late.has_failed {
            bytes.clear();
            late.bits.clear();
            late.counts.clear();
            late.keys.clear();
            late.map_count = 0;
            // A thread that is ending has no use for it.
            let _ = SPARE.try_with(|spare| spare.set(Some(draft)));
        }
        result
    }

    #[cfg(not(feature = "std"))]
    pub fn with_spare<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        work(&mut Self::default())
    }

    /// Completes the row and appends it. It writes nothing and gives false if a map may have a key twice.
    pub fn commit(&mut self, writer: &mut Writer<'_>) -> Result<bool> {
        let Self { bytes, late } = self;
        let start = writer.offset();
        let index = |offset: u64| (offset - start) as usize;
        for &(offset, byte) in &late.bits {
            bytes[index(offset)] = byte;
        }
        if late.keys.len() > 1 {
            let content = |key: &Key| (key.map, &bytes[index(key.span.start)..index(key.span.end)]);
            late.keys.sort_unstable_by_key(content);
            if late.keys.windows(2).any(|pair| content(&pair[0]) == content(&pair[1])) {
                return Ok(false);
            }
        }
        let mut copied = 0;
        for count in &late.counts {
            writer.bytes(&bytes[copied..index(count.offset)])?;
            writer.count(count.place, count.count)?;
            copied = index(count.offset);
        }
        writer.bytes(&bytes[copied..]).map(|()| true)
    }
}
