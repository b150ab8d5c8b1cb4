//! How a file ends.

use std::io::{Read, Seek};

use super::locate::Locator;
use super::{Compression, Layout, Part};
use crate::{ErrorKind, Limits, Result};

/// How many frames are looked at to learn how the blocks are stored.
const FRAMES: usize = 64;

/// A block that is shorter may be stored as it is because compression would gain nothing.
const COMPRESSIBLE_LEN: u64 = 4096;

/// What an appender would carry on.
pub struct Ending {
    /// The last part.
    pub part: Part,
    /// That of the last block, if there is one.
    pub layout: Option<Layout>,
    /// That of the last block which shows what its writer chose, if one does.
    pub compression: Option<Compression>,
}

/// Finds that without reading the whole file. There is none if the file is empty, or its end is damaged in a
/// way that appending reports.
pub fn ending_of(mut source: impl Read + Seek, limits: &Limits) -> Result<Option<Ending>> {
    let mut locator = Locator::new(&mut source, 0, *limits)?;
    let Some(part) = last_part(&mut locator)? else {
        return Ok(None);
    };
    let mut ending = Ending { part, layout: None, compression: None };
    let mut end = locator.len;
    for _ in 0..FRAMES {
        let Some(frame) = locator.frame_before(end)? else {
            break;
        };
        if let Some(layout) = frame.header.layout().filter(|_| frame.header.records > 0) {
            ending.layout.get_or_insert(layout);
            let compression = frame.header.compression()?;
            if compression != Compression::None || frame.header.expanded_len >= COMPRESSIBLE_LEN {
                ending.compression = Some(compression);
                break;
            }
        }
        end = frame.offset;
    }
    Ok(Some(ending))
}

fn last_part(locator: &mut Locator<'_, impl Read + Seek>) -> Result<Option<Part>> {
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
