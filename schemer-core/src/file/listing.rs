//! Listing a file's parts without reading its blocks.

use alloc::vec::Vec;
use std::io::{Read, Seek};

use super::frames::Frame;
use super::locate::Locator;
use super::part::no_schema;
use super::{Entry, Part, Reader, Scanner};
use crate::{ErrorKind, Options, Result, Value};

/// A file's parts in order, of which there is one at least. If its start is intact, other damage is left
/// for a reader to report.
pub fn parts_of(mut source: impl Read + Seek, options: &Options) -> Result<Vec<Part>> {
    let first = Reader::<Value, _>::with_options(&mut source, options)?.part().clone();
    source.rewind()?;
    let mut parts = Vec::from([first]);
    match walk_back(&mut Locator::new(&mut source, 0, options.limits)?) {
        Ok(later) => parts.extend(later.into_iter().rev()),
        Err(error) if matches!(error.kind(), ErrorKind::TornTail | ErrorKind::Corrupt) => {
            source.rewind()?;
            for entry in Scanner::with_options(source, options) {
                if let Entry::Part(part, _) = entry? {
                    parts.push(part);
                }
            }
        }
        Err(error) => return Err(error),
    }
    parts.dedup();
    Ok(parts)
}

/// The parts after the first, from the last one back. Each schema frame points to the one before.
fn walk_back(locator: &mut Locator<'_, impl Read + Seek>) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    let mut frame = locator.frame_before(locator.len)?.ok_or_else(|| no_schema(0))?;
    while frame.offset > 0 {
        if frame.header.begins_part() {
            parts.push(locator.part_of(&frame)?.1);
        }
        let missing = || no_schema(frame.offset);
        frame = match frame.header.schema_distance {
            // Two files were joined here.
            0 => locator.frame_before(frame.offset)?.ok_or_else(missing)?,
            distance => {
                let offset = frame.offset.checked_sub(distance).ok_or_else(missing)?;
                let header = locator.header_at(offset)?.filter(|header| header.is_schema()).ok_or_else(missing)?;
                header.check(&locator.limits).map_err(|error| error.at(offset))?;
                Frame { header, offset, first_record: header.first_record }
            }
        };
    }
    Ok(parts)
}
