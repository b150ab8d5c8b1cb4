//! Finding frames in a source that can seek.

use alloc::vec;
use std::io::{Read, Seek, SeekFrom, Take};

use super::Part;
use super::frames::{CHUNK, Frame, FrameWalker, Position};
use super::header::{self, Header};
use super::part::no_schema;
use crate::{Limits, Result};

/// Random access to a file, which it takes to end where it did when the locator was made.
pub struct Locator<'a, R> {
    source: &'a mut R,
    /// Where the file begins in the source.
    origin: u64,
    pub len: u64,
    pub limits: Limits,
}

impl<'a, R: Read + Seek> Locator<'a, R> {
    /// For a source that stands `offset` bytes into the file.
    pub fn new(source: &'a mut R, offset: u64, limits: Limits) -> Result<Self> {
        let origin = source.stream_position()?.saturating_sub(offset);
        let len = source.seek(SeekFrom::End(0))?.saturating_sub(origin);
        Ok(Self { source, origin, len, limits })
    }

    pub fn go_to(&mut self, offset: u64) -> Result<()> {
        self.source.seek(SeekFrom::Start(self.origin + offset))?;
        Ok(())
    }

    /// Walks the frames from `start`. The walk ends at `len` even if the file has grown since, so that
    /// it agrees with the other methods.
    pub fn frames_at(&mut self, start: Position) -> Result<FrameWalker<Take<&mut R>>> {
        self.go_to(start.offset)?;
        let rest = self.source.by_ref().take(self.len.saturating_sub(start.offset));
        let mut frames = FrameWalker::new(rest, self.limits);
        frames.restart(start.offset, start.first_record);
        Ok(frames)
    }

    pub fn header_at(&mut self, offset: u64) -> Result<Option<Header>> {
        if self.len.saturating_sub(offset) < header::LEN as u64 {
            return Ok(None);
        }
        let mut bytes = [0; header::LEN];
        self.go_to(offset)?;
        self.source.read_exact(&mut bytes)?;
        Ok(Header::parse(&bytes))
    }

    /// The last frame that begins before `offset` and has an intact header.
    pub fn frame_before(&mut self, offset: u64) -> Result<Option<Frame>> {
        let mut end = offset.min(self.len);
        while end > 0 {
            let start = end.saturating_sub(CHUNK as u64);
            let reach = self.len.min(end + header::LEN as u64 - 1);
            let mut bytes = vec![0; (reach - start) as usize];
            self.go_to(start)?;
            self.source.read_exact(&mut bytes)?;
            if let Some((at, header)) = Header::find(&bytes).last() {
                let offset = start + at as u64;
                header.check(&self.limits).map_err(|error| error.at(offset))?;
                return Ok(Some(Frame { header, offset, first_record: header.first_record }));
            }
            end = start;
        }
        Ok(None)
    }

    /// The schema frame in force at `frame`, and what it holds.
    pub fn part_of(&mut self, frame: &Frame) -> Result<(Frame, Part)> {
        let missing = || no_schema(frame.offset);
        let offset = frame.schema_offset().ok_or_else(missing)?;
        let mut frames = self.frames_at(Position { offset, first_record: frame.first_record })?;
        let schema = frames.next_intact()?;
        let schema = schema.filter(|schema| schema.header.is_schema());
        let schema = schema.ok_or_else(missing)?;
        let part = Part::read(&schema, frames.payload(), &frames.limits)?;
        part.check(frame).map(|()| (schema, part))
    }
}
