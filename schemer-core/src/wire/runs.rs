//! The elements of arrays and the entries of maps: counts, blocks, and groups of eight.

use super::heads::saturate;
use super::{Layout, Place, Reader, Shape, Writer, varint};
use crate::{Error, ErrorKind, Result};

/// Small enough that a block stays in cache between being measured and being written.
const BLOCK_ITEMS: usize = 1024;

/// How to write the items `E` of an array or map.
pub trait ItemWriter<E> {
    fn shape(&self) -> Shape;
    /// What the item's bits say, if its shape has any.
    fn bits(&self, _item: E) -> Result<Place> {
        Ok(Place::Packed)
    }
    fn write(&self, item: E, writer: &mut Writer<'_>) -> Result<()>;
}

impl Writer<'_> {
    /// Begins an array or map that is not in blocks. Its items follow, then [`leave`](Self::leave).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open_items(&mut self, place: Place, layout: Layout, shape: Shape, count: usize) -> Result<()> {
        match layout {
            Layout::Fixed(_) if shape.array_len(count) == 0 => self.count_empty()?,
            Layout::Fixed(_) | Layout::Blocks => {}
            Layout::Counted | Layout::Columns => self.count(place, count)?,
        }
        if shape.min_len == 0 {
            let offset = self.offset();
            self.account().budget.expect_empty(count, offset)?;
        }
        self.enter()
    }

    /// Writes a whole array or map in a row layout.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn items<E: Copy>(
        &mut self,
        place: Place,
        layout: Layout,
        items: impl ExactSizeIterator<Item = E> + Clone,
        how: &impl ItemWriter<E>,
    ) -> Result<()> {
        self.open_items(place, layout, how.shape(), items.len())?;
        if layout == Layout::Blocks {
            self.blocks(items, how)?
        } else {
            self.item_run(items, how)?
        }
        self.leave();
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn item_run<E: Copy>(
        &mut self,
        mut items: impl ExactSizeIterator<Item = E> + Clone,
        how: &impl ItemWriter<E>,
    ) -> Result<()> {
        if how.shape().bit_count() == 0 {
            for (index, item) in items.enumerate() {
                how.write(item, self).map_err(|error| error.in_item(index))?;
            }
            return Ok(());
        }
        let mut first = 0;
        while items.len() > 0 {
            self.group_bits(items.clone().take(8), how).map_err(|error| error.after_items(first as u64))?;
            for (index, item) in items.by_ref().take(8).enumerate() {
                how.write(item, self).map_err(|error| error.in_item(first + index))?;
            }
            first += 8;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn group_bits<E: Copy>(&mut self, group: impl Iterator<Item = E>, how: &impl ItemWriter<E>) -> Result<()> {
        let mut nulls = 0u8;
        let mut values = 0u8;
        let mut bit = 0x80u8;
        for (index, item) in group.enumerate() {
            let place = how.bits(item).map_err(|error| error.in_item(index))?;
            nulls |= if place == Place::Null { bit } else { 0 };
            values |= if place == Place::PackedTrue { bit } else { 0 };
            bit >>= 1;
        }
        if how.shape().nullable {
            self.byte(nulls)?;
        }
        if how.shape().boolean { self.byte(values) } else { Ok(()) }
    }

    /// Every block states its size, so that readers can jump it. Measuring it first, in place of
    /// buffering it, keeps encoding free of allocations.
    fn blocks<E: Copy>(
        &mut self,
        mut items: impl ExactSizeIterator<Item = E> + Clone,
        how: &impl ItemWriter<E>,
    ) -> Result<()> {
        for first in (0..items.len()).step_by(BLOCK_ITEMS) {
            let block = items.clone().take(BLOCK_ITEMS);
            let count = block.len();
            let write = |writer: &mut Writer<'_>| {
                let start = writer.offset();
                writer.item_run(block.clone(), how).map_err(|error| error.after_items(first as u64))?;
                Ok(writer.offset() - start)
            };
            // When measuring, the order of head and items does not matter, and one pass will do.
            let measuring = self.is_measuring();
            let size = if measuring { write(self)? } else { self.aside(None, |writer| write(writer).map(drop))? };
            self.varint(Place::Plain, varint::zigzag(-(count as i128)), 64)?;
            self.uvar(size, 64)?;
            if !measuring && write(self)? != size {
                return Err(Error::custom("a hook or conversion gave two results for one value"));
            }
            items.nth(count - 1);
        }
        self.byte(0)
    }
}

/// Walks an array or map in a row layout, a run of items at a time: one run, or one for each block.
pub struct Runs {
    shape: Shape,
    blocks: bool,
    /// The only run, until it is taken.
    single: Option<usize>,
    /// Where the current block says that it ends.
    block_end: Option<u64>,
    /// The index of the first item of the current run.
    first: usize,
    len: usize,
}

impl Runs {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open(reader: &mut Reader<'_, '_>, place: Place, layout: Layout, shape: Shape) -> Result<Self> {
        let single = match layout {
            Layout::Fixed(count) if shape.array_len(count) == 0 => reader.count_empty(1).map(|()| Some(count))?,
            Layout::Fixed(count) => Some(count),
            Layout::Counted | Layout::Columns => Some(reader.count(place)?),
            Layout::Blocks => None,
        };
        reader.enter()?;
        Ok(Self { shape, blocks: single.is_none(), single, block_end: None, first: 0, len: 0 })
    }

    /// The length of the next run, which the input is long enough to hold. After the last, it
    /// closes the array.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next(&mut self, reader: &mut Reader<'_, '_>) -> Result<Option<usize>> {
        self.first = self.first.saturating_add(self.len);
        let run = if self.blocks {
            let (len, end) = next_block(reader, self.block_end)?;
            self.block_end = end;
            len
        } else {
            self.single.take()
        };
        let Some(len) = run else {
            reader.leave();
            return Ok(None);
        };
        if self.shape.min_len == 0 {
            reader.expect_empty(len)?;
        } else if self.shape.array_len(len) > reader.window().len() && self.shape.array_len(len) > reader.remaining() {
            return Err(reader.unexpected_end());
        }
        self.len = len;
        Ok(Some(len))
    }

    /// Jumps the current run, if it is a block that states its size.
    #[inline]
    pub fn jump(&self, reader: &mut Reader<'_, '_>) -> Result<bool> {
        let Some(end) = self.block_end else {
            return Ok(false);
        };
        reader.skip(saturate((end - reader.offset()).into())).map(|()| true)
    }

    /// Calls `item` for each item of the current run.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn each<'r, 'de>(
        &self,
        reader: &mut Reader<'r, 'de>,
        mut item: impl FnMut(&mut Reader<'r, 'de>, Place) -> Result<()>,
    ) -> Result<()> {
        let mut places = self.places();
        for _ in 0..self.len {
            let place = places.next(reader)?;
            item(reader, place).map_err(|error| error.in_item(places.index()))?;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn places(&self) -> Places {
        Places { shape: self.shape, first: self.first, taken: 0, nulls: 0, values: 0 }
    }
}

/// Gives the place of each item of a run, reading the bits of each group of eight on the way.
pub struct Places {
    shape: Shape,
    first: usize,
    taken: usize,
    nulls: u8,
    values: u8,
}

impl Places {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next(&mut self, reader: &mut Reader<'_, '_>) -> Result<Place> {
        if self.shape.bit_count() == 0 {
            self.taken += 1;
            return Ok(Place::Packed);
        }
        if self.taken.is_multiple_of(8) {
            self.nulls = if self.shape.nullable { reader.byte()? } else { 0 };
            self.values = if self.shape.boolean { reader.byte()? } else { 0 };
        }
        let place =
            Place::from_bits(self.shape.nullable && self.nulls >= 0x80, self.shape.boolean && self.values >= 0x80);
        (self.nulls, self.values, self.taken) = (self.nulls << 1, self.values << 1, self.taken + 1);
        Ok(place)
    }

    /// The index in the whole array of the item that was placed last.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn index(&self) -> usize {
        self.first.wrapping_add(self.taken - 1)
    }
}

/// Checks the block that should end at `end`, and gives the length and end of the next.
fn next_block(reader: &mut Reader<'_, '_>, end: Option<u64>) -> Result<(Option<usize>, Option<u64>)> {
    if end.is_some_and(|end| end != reader.offset()) {
        return Err(Error::new(ErrorKind::Malformed, "a block is not the size that it states").at(reader.offset()));
    }
    let count = varint::unzigzag(reader.uvar()?);
    let size = (count < 0).then(|| reader.count(Place::Plain)).transpose()?;
    if size > Some(reader.remaining()) {
        return Err(reader.unexpected_end());
    }
    Ok((
        (count != 0).then(|| saturate(count.unsigned_abs())),
        size.map(|size| reader.offset().saturating_add(size as u64)),
    ))
}
