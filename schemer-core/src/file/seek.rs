//! Starting at a record or at a byte.

use alloc::vec::Vec;
use core::ops::Range;
use std::io::{Read, Seek};

use super::frames::{After, Found, Frame, Position};
use super::locate::Locator;
use super::part::no_schema;
use super::{Part, Reader};
use crate::{Error, ErrorKind, Result, Schemer};

/// Remembers where some frames are, so that a later seek need not walk the headers from the start.
pub struct Index {
    /// The position of every `MARK_GAP`th frame that has been walked, from the first on.
    marks: Vec<Position>,
}

/// How many frames lie between two marks.
const MARK_GAP: usize = 16;

impl Index {
    pub fn new() -> Self {
        Self { marks: alloc::vec![Position::START] }
    }

    /// The block that holds a record, or else the file's last frame. It reads only headers.
    fn find(&mut self, locator: &mut Locator<'_, impl Read + Seek>, record: u64) -> Result<Frame> {
        let mark = self.marks.partition_point(|mark| mark.first_record <= record) - 1;
        let Position { mut offset, mut first_record } = self.marks[mark];
        let mut after = After::Unknown;
        let mut last_sound = self.marks[mark];
        let mut walked = mark * MARK_GAP;
        while let Some(header) = locator.header_at(offset)? {
            let frame = Frame { header, offset, first_record };
            let is_sound = header.check(&locator.limits).is_ok() && after.admits(&header);
            if !is_sound || frame.end() > locator.len {
                break;
            }
            last_sound = frame.position();
            if walked == self.marks.len() * MARK_GAP {
                self.marks.push(last_sound);
            }
            offset = frame.end();
            first_record = first_record.saturating_add(header.records);
            after = After::Frame(header);
            walked += 1;
            if record < first_record || offset == locator.len && after.admits_end() {
                return Ok(frame);
            }
        }
        // The headers ran out too soon. Only the payloads can say whether that is a torn tail or other
        // damage, so read them until that gives the error.
        let mut frames = locator.frames_at(last_sound)?;
        while frames.next_intact()?.is_some() {}
        Err(Error::new(ErrorKind::Corrupt, "the file changed while it was read").at(offset))
    }
}

impl<T: Schemer, R: Read + Seek> Reader<T, R> {
    /// Moves to the record with this number, counted from 0, or to the end if there is none. It
    /// reads only the headers of the blocks before, and lifts any [range](Self::seek_range).
    ///
    /// # Errors
    ///
    /// `TornTail` or `Corrupt` if damage lies on the way to the record or in its schema, and the other
    /// kinds that [`new`](Self::new) gives for a header or a schema. After an error, the reader yields
    /// nothing until a seek succeeds.
    ///
    /// # Examples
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
    ///
    /// # Errors
    ///
    /// `TornTail` if the file ends inside a block, `Corrupt` if a header is damaged or out of order,
    /// and the other kinds that [`new`](Self::new) gives for a header.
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
    /// # Errors
    ///
    /// `Corrupt` if damage hides the start of the range or its schema, and the other kinds that
    /// [`new`](Self::new) gives for a header or a schema.
    ///
    /// # Examples
    ///
    /// ```
    /// use schemer_core::file::{Reader, Writer};
    ///
    /// let mut writer = Writer::new(Vec::new())?;
    /// writer.write_all(&Vec::from_iter(0..100_000u32))?;
    /// let bytes = writer.finish()?;
    ///
    /// let middle = bytes.len() as u64 / 2;
    /// let mut records = Vec::<u32>::new();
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
        // Start one frame before the range, so that the order of the first frame in it is checked too.
        let mut part = self.jump(|_, locator| {
            let frame = locator.frame_before(bytes.start.max(1))?;
            frame.ok_or_else(|| no_schema(0))
        })?;
        let frames = &mut self.blocks.frames;
        while frames.offset() < bytes.start {
            match frames.next()? {
                // The file may have grown by a part since the frame was looked for.
                Found::Frame(frame) if frame.header.begins_part() => {
                    part = Part::read(&frame, frames.payload(), &frames.limits)?;
                }
                Found::Frame(_) => {}
                Found::Fault(fault) => {
                    frames.resume()?;
                    // The reader of an earlier range reports this fault. Report it here too only if it
                    // may hide frames of this range.
                    let hides_frames = fault.header.is_none() && !fault.is_torn_tail();
                    if hides_frames && frames.offset() > bytes.start {
                        return Err(fault.error());
                    }
                }
                Found::End => break,
            }
        }
        self.resume(part, 0, bytes.end);
        Ok(())
    }

    /// Moves to a frame, and gives the part in force there.
    fn jump(&mut self, find: impl FnOnce(&mut Index, &mut Locator<'_, R>) -> Result<Frame>) -> Result<Part> {
        let (frame, part) = self.detour(|index, locator| {
            let frame = find(index, locator)?;
            let (_, part) = locator.part_of(&frame)?;
            Ok((frame, part))
        })?;
        let offset = self.source_offset();
        let frames = &mut self.blocks.frames;
        let mut locator = Locator::new(&mut frames.source.inner, offset, frames.limits)?;
        locator.go_to(frame.offset)?;
        frames.source.known_len = usize::try_from(locator.len).unwrap_or(0);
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
