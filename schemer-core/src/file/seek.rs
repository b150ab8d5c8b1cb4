//! Starting at a record or at a byte.

use alloc::vec::Vec;
use core::ops::Range;
use std::io::{Read, Seek};

use super::frames::{After, Frame, Step};
use super::locate::Locator;
use super::part::no_schema;
use super::{Part, Reader};
use crate::{Error, ErrorKind, Result, Schemer};

/// The frames whose headers have been walked so far.
pub struct Index {
    /// The offset and first record of every so many frames, from the first on.
    marks: Vec<(u64, u64)>,
}

/// How many frames lie between two marks.
const MARK_GAP: usize = 16;

impl Index {
    pub fn new() -> Self {
        Self { marks: alloc::vec![(0, 0)] }
    }

    /// The block that holds a record, or else the file's last frame. It reads only headers.
    fn find(&mut self, locator: &mut Locator<'_, impl Read + Seek>, record: u64) -> Result<Frame> {
        let mark = self.marks.partition_point(|&(_, first)| first <= record) - 1;
        let (mut offset, mut first_record) = self.marks[mark];
        let (mut after, mut sound) = (After::Unknown, self.marks[mark]);
        let mut walked = mark * MARK_GAP;
        while let Some(header) = locator.header_at(offset)? {
            let frame = Frame { header, offset, first_record };
            let is_sound = header.check(&locator.limits).is_ok() && after.admits(&header);
            if !is_sound || frame.end() > locator.len {
                break;
            }
            sound = (offset, first_record);
            if walked == self.marks.len() * MARK_GAP {
                self.marks.push(sound);
            }
            (offset, first_record) = (frame.end(), first_record.saturating_add(header.records));
            (after, walked) = (After::Frame(header), walked + 1);
            if record < first_record || offset == locator.len && after.admits_end() {
                return Ok(frame);
            }
        }
        // Only the payloads can say whether this is a torn tail.
        let mut frames = locator.frames_at(sound.0, sound.1)?;
        while frames.next_intact()?.is_some() {}
        Err(Error::new(ErrorKind::Corrupt, "the file changed while it was read").at(offset))
    }
}

impl<T: Schemer, R: Read + Seek> Reader<T, R> {
    /// Moves to the record with this number, counted from 0, or to the end if there is none. It
    /// reads only the headers of the blocks before, and lifts any [range](Self::seek_range).
    ///
    /// ```
    /// use schemer_core::file::{Reader, Writer};
    ///
    /// let mut writer = Writer::new(Vec::new())?;
    /// writer.write_all(&Vec::from_iter(0..100_000u32))?;
    /// let mut reader = Reader::<u32, _>::new(std::io::Cursor::new(writer.finish()?))?;
    /// reader.seek(98_765)?;
    /// assert_eq!(reader.read()?, Some(98_765));
    /// assert_eq!(reader.record_count()?, 100_000);
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    pub fn seek(&mut self, record: u64) -> Result<()> {
        self.clear();
        let part = self.jump(|index, locator| index.find(locator, record))?;
        self.resume(part, record, u64::MAX);
        Ok(())
    }

    /// How many records the whole file holds, by its headers alone. The reader does not move.
    pub fn record_count(&mut self) -> Result<u64> {
        let last = self.detour(|index, locator| index.find(locator, u64::MAX))?;
        Ok(last.first_record.saturating_add(last.header.records))
    }

    /// Reads only the blocks that begin in a range of bytes. However a file is cut into ranges,
    /// each record is in just one, and any damage is reported by at least one.
    ///
    /// Where files were joined, errors number the records from the start of the one in which the
    /// range begins.
    ///
    /// ```
    /// use schemer_core::file::{Reader, Writer};
    ///
    /// let mut writer = Writer::new(Vec::new())?;
    /// writer.write_all(&Vec::from_iter(0..100_000u32))?;
    /// let bytes = writer.finish()?;
    ///
    /// let (middle, mut records) = (bytes.len() as u64 / 2, Vec::<u32>::new());
    /// for range in [0..middle, middle..u64::MAX] {
    ///     let mut reader = Reader::new(std::io::Cursor::new(&bytes))?;
    ///     reader.seek_range(range)?;
    ///     reader.read_to_end(&mut records)?;
    /// }
    /// assert!(records.into_iter().eq(0..100_000));
    /// # Ok::<(), schemer_core::Error>(())
    /// ```
    pub fn seek_range(&mut self, bytes: Range<u64>) -> Result<()> {
        self.clear();
        // The frame before the range vouches for the first one in it.
        let mut part = self.jump(|_, locator| {
            let frame = locator.frame_before(bytes.start.max(1))?;
            frame.ok_or_else(|| no_schema(0))
        })?;
        let frames = &mut self.blocks.frames;
        while frames.offset() < bytes.start {
            match frames.next()? {
                // The file may have grown by a part since the frame was looked for.
                Step::Frame(frame) if frame.header.begins_part() => {
                    part = Part::read(&frame, frames.payload(), &frames.limits)?;
                }
                Step::Frame(_) => {}
                Step::Fault(fault) => {
                    frames.resume()?;
                    // It belongs to an earlier range, unless it may hide frames of this one.
                    let hides_frames = fault.header.is_none() && !fault.is_torn_tail();
                    if hides_frames && frames.offset() > bytes.start {
                        return Err(fault.error());
                    }
                }
                Step::End => break,
            }
        }
        self.resume(part, 0, bytes.end);
        Ok(())
    }

    /// Moves to a frame, and gives the part in force there.
    fn jump(&mut self, find: impl FnOnce(&mut Index, &mut Locator<'_, R>) -> Result<Frame>) -> Result<Part> {
        let (frame, part) = self.detour(|index, locator| {
            let frame = find(index, locator)?;
            Ok((frame, locator.part_of(&frame)?.1))
        })?;
        let offset = self.source_offset();
        let frames = &mut self.blocks.frames;
        Locator::new(&mut frames.source.inner, offset, frames.limits)?.go_to(frame.offset)?;
        frames.restart(frame.offset, frame.first_record);
        Ok(part)
    }

    /// Looks elsewhere in the source, and comes back.
    fn detour<U>(&mut self, look: impl FnOnce(&mut Index, &mut Locator<'_, R>) -> Result<U>) -> Result<U> {
        let offset = self.source_offset();
        let frames = &mut self.blocks.frames;
        let mut locator = Locator::new(&mut frames.source.inner, offset, frames.limits)?;
        let found = look(&mut self.index, &mut locator);
        locator.go_to(offset).and(found)
    }

    fn source_offset(&self) -> u64 {
        let frames = &self.blocks.frames;
        frames.base + frames.source.buffered().len() as u64
    }
}
