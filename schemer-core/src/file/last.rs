//! The part that a file ends with.

use std::io::{Read, Seek};

use super::Part;
use super::locate::Locator;
use crate::{ErrorKind, Limits, Result};

/// The part that an appender would carry on, found without reading the whole file. There is none
/// if the file is empty, or its end is damaged in a way that appending reports.
pub fn last_part(mut source: impl Read + Seek, limits: &Limits) -> Result<Option<Part>> {
    let mut locator = Locator::new(&mut source, 0, *limits)?;
    let mut end = locator.len;
    // Two frames, as the last may be a torn schema.
    for _ in 0..2 {
        let Some(frame) = locator.frame_before(end)? else {
            break;
        };
        match locator.part_of(&frame) {
            Ok((_, part)) => return Ok(Some(part)),
            Err(error) if matches!(error.kind(), ErrorKind::TornTail | ErrorKind::Corrupt) => {}
            Err(error) => return Err(error),
        }
        end = frame.offset;
    }
    Ok(None)
}
