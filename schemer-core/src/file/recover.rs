//! Finding damage, and saving what is intact.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use std::io::{Read, Seek, SeekFrom, Write};

use super::cursor::{Cursor, Payload};
use super::frames::Frame;
use super::header::flag;
use super::output::{Output, Tail};
use super::part::{Metadata, no_schema};
use super::scanner::is_our_limit;
use super::{Block, Damage, Entry, Part, Scanner};
use crate::types::checked::Checked;
use crate::{Decoder, Error, ErrorKind, Limits, Options, Result, Schema};

/// What [`verify`] found, or [`recover`] saved.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// How many blocks are intact, or were saved.
    pub blocks: u64,
    /// How many records those hold.
    pub records: u64,
    /// Every fault, in the file's order. A sound file has none.
    pub damage: Vec<Damage>,
}

impl Report {
    fn count(&mut self, block: &Block) {
        self.blocks += 1;
        self.records += block.records.end - block.records.start;
    }

    fn lose(&mut self, block: Block, error: Error) {
        self.damage.push(Damage { error, bytes: block.bytes, records: Some(block.records) });
    }
}

/// Checks every checksum of a file, and checks every record as reading it would.
///
/// Damage is not an error: it goes in the report.
///
/// # Errors
///
/// An error means that the check could not be made:
///
/// - `Io` if the source fails.
/// - `LimitExceeded` if the file passes the [`Limits`].
/// - `Unsupported` if it needs a later release, or a compression whose feature is off.
/// - `Malformed` if a header passes its checksum but contradicts itself.
///
/// # Examples
///
/// ```
/// use schemer_core::file::{Writer, verify};
/// use schemer_core::{ErrorKind, Options};
///
/// let mut writer = Writer::new(Vec::new())?;
/// writer.write(&7u8)?;
/// let bytes = writer.finish()?;
/// assert!(verify(&bytes[..], &Options::new())?.damage.is_empty());
///
/// let report = verify(&bytes[..bytes.len() - 1], &Options::new())?;
/// assert_eq!(report.damage[0].error.kind(), ErrorKind::TornTail);
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub fn verify(source: impl Read, options: &Options) -> Result<Report> {
    let mut scanner = Scanner::with_options(source, options);
    let mut report = Report::default();
    let mut resolved = None;
    while let Some(entry) = scanner.next() {
        match entry? {
            Entry::Part(part, _) => {
                resolved = Some(Decoder::with_options(part.schema(), options)?);
            }
            Entry::Block(block) => {
                let known = scanner.part().and(resolved.as_ref()).zip(scanner.frame);
                let decoded = match known {
                    Some((decoder, frame)) => decode_all(decoder, frame, &mut scanner),
                    None if report.damage.is_empty() => Err(no_schema(block.bytes.start)),
                    // The damage that hid the schema has been reported.
                    None => Ok(()),
                };
                match decoded {
                    Ok(()) => report.count(&block),
                    Err(error) if is_our_limit(&error) => return Err(error),
                    Err(error) => report.lose(block, error),
                }
            }
            Entry::Overhead(_) => {}
            Entry::Damage(damage) => report.damage.push(damage),
        }
    }
    Ok(report)
}

fn decode_all(decoder: &Decoder<Checked>, frame: Frame, scanner: &mut Scanner<impl Read>) -> Result<()> {
    let mut cursor = Cursor::new(frame, 0);
    if cursor.is_done() {
        return Ok(());
    }
    let stored = scanner.frames.payload();
    let mut expanded = None;
    cursor.expand(stored, &mut expanded, &mut scanner.expander)?;
    let payload = Payload { decoder, bytes: expanded.as_deref().unwrap_or(stored), arena: None };
    let mut values = Vec::new();
    while !cursor.is_done() {
        values.clear();
        cursor.read(&payload, &mut values, 64)?;
    }
    Ok(())
}

/// Copies every intact block of a file to a new, sound one, and reports what was lost.
///
/// Blocks are copied as they are, in the order found, and one that is repeated is copied once.
/// A part with no records is kept, for its schema and metadata. Where a schema is damaged, its
/// spare copy serves, or else a match among `schemas`. The source is read twice.
///
/// # Errors
///
/// - `Corrupt` or `TornTail` if no schema at all can be found.
/// - `Io` if the source or the sink fails.
/// - `LimitExceeded`, `Unsupported` or `Malformed` for a header or schema that this reader must refuse,
///   as with [`verify`].
///
/// # Examples
///
/// ```
/// use schemer_core::file::{Reader, Writer, recover};
///
/// let mut writer = Writer::new(Vec::new())?;
/// writer.write(&7u8)?;
/// let mut bytes = writer.finish()?;
/// bytes[..20].fill(0xff);
///
/// let mut saved = Vec::new();
/// let report = recover(std::io::Cursor::new(bytes), &mut saved, &[], &Default::default())?;
/// assert_eq!((report.records, report.damage.len()), (1, 1));
/// assert_eq!(Reader::<u8, _>::new(&saved[..])?.read()?, Some(7));
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub fn recover(
    mut source: impl Read + Seek,
    mut sink: impl Write,
    schemas: &[Schema],
    options: &Options,
) -> Result<Report> {
    let start = source.stream_position()?;
    let parts = KnownParts::find(Scanner::with_options(&mut source, options), schemas)?;
    source.seek(SeekFrom::Start(start))?;
    let mut saved = Saved::new(&mut sink, parts.first()?, &options.limits)?;
    // Blocks that a writer has added since the first pass may have schemas that it did not see.
    let mut scanner = Scanner::with_options(source.take(parts.file_len), options);
    let mut report = Report::default();
    // The blocks that have been copied, so that a repeated one is copied once. Two equal files may
    // have been joined, and both must be kept, so this is cleared wherever a new file may begin.
    let mut seen = BTreeSet::new();
    while let Some(entry) = scanner.next() {
        match (entry?, scanner.frame) {
            (Entry::Damage(damage), _) => {
                if !damage.bytes.is_empty() {
                    seen.clear();
                }
                report.damage.push(damage);
            }
            (Entry::Part(part, _), Some(frame)) => {
                if frame.header.has(flag::FIRST) {
                    seen.clear();
                }
                saved.enter(&part, &options.limits)?;
            }
            (Entry::Block(block), Some(frame)) => {
                let header = frame.header;
                let Some(part) = parts.of(&frame) else {
                    report.lose(block, no_schema(frame.offset));
                    continue;
                };
                if !seen.insert((header.first_record, header.checksum, header.payload_checksum)) {
                    continue;
                }
                saved.enter(part, &options.limits)?;
                saved.output.stored_block(header, scanner.frames.payload(), true)?;
                report.count(&block);
            }
            _ => {}
        }
    }
    saved.output.flush().map(|()| report)
}

/// The new file, and the part that it has reached.
struct Saved<W> {
    output: Output<W>,
    /// None until the old file has shown a part or a block.
    part: Option<Part>,
}

impl<W: Write> Saved<W> {
    /// The file holds `fallback` alone if no part is ever entered.
    fn new(sink: W, fallback: &Part, limits: &Limits) -> Result<Self> {
        let output = Output::new(sink, Tail::EMPTY, fallback.id(), fallback.to_bytes(limits)?);
        Ok(Self { output, part: None })
    }

    /// Moves on to `part`, unless that is in force. The part before is kept even if it has no block.
    fn enter(&mut self, part: &Part, limits: &Limits) -> Result<()> {
        match &self.part {
            Some(current) if current == part => return Ok(()),
            Some(_) => self.output.state_part()?,
            None => {}
        }
        self.output.begin_part(part.id(), part.to_bytes(limits)?);
        self.part = Some(part.clone());
        Ok(())
    }
}

/// Every schema that a damaged file still has, or that the caller gave.
struct KnownParts {
    in_order: Vec<(Frame, Part)>,
    by_id: BTreeMap<u64, Part>,
    /// How long the file was when it was searched.
    file_len: u64,
    /// Whether the file has any fault besides a torn tail.
    is_corrupt: bool,
}

impl KnownParts {
    fn find(mut scanner: Scanner<impl Read>, schemas: &[Schema]) -> Result<Self> {
        let mut in_order = Vec::new();
        let mut is_corrupt = false;
        while let Some(entry) = scanner.next() {
            if let Entry::Damage(damage) = entry? {
                is_corrupt |= damage.error.kind() != ErrorKind::TornTail;
            }
            let frame = scanner.frame.filter(|frame| frame.header.is_schema());
            in_order.extend(frame.zip(scanner.part().cloned()));
        }
        let given = schemas.iter().map(|schema| Part::new(schema.clone(), Metadata::new()));
        let found = in_order.iter().map(|(_, part)| part.clone());
        let by_id = given.chain(found).map(|part| (part.id(), part)).collect();
        Ok(Self { in_order, by_id, file_len: scanner.frames.offset(), is_corrupt })
    }

    /// The file's first intact part, or else one that the caller gave.
    fn first(&self) -> Result<&Part> {
        let found = self.in_order.first().map(|(_, part)| part);
        found.or(self.by_id.values().next()).ok_or_else(|| {
            if self.is_corrupt {
                Error::new(ErrorKind::Corrupt, "no schema is intact: not a Schemer file, or too damaged to recover")
            } else {
                Error::new(ErrorKind::TornTail, "no schema is intact: the file ends before its first one does")
            }
        })
    }

    /// The part to put a block in. Any part with the block's schema could read it, but its own part has
    /// the right metadata too, so the nearest ones are tried first.
    fn of(&self, block: &Frame) -> Option<&Part> {
        let split = self.in_order.partition_point(|(frame, _)| frame.offset < block.offset);
        let before = self.in_order[..split].last();
        let after = self.in_order.get(split);
        let own = before.filter(|(frame, _)| Some(frame.offset) == block.schema_offset());
        let copy = after.filter(|(frame, _)| frame.header.has(flag::COPY));
        let id = block.header.schema_id;
        let near = [own, copy, before].into_iter().flatten().map(|(_, part)| part);
        near.chain(self.by_id.get(&id)).find(|part| part.id() == id)
    }
}
