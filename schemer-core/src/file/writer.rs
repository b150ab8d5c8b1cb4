//! Writing records.

use alloc::vec::Vec;
use core::fmt;
use std::fs::File;
use std::io::Write;

use super::disk::Disk;
use super::output::{Output, Stated, Tail};
use super::pending::Pending;
use super::{Part, WriteOptions};
use crate::dynamic::columns;
use crate::read::value::read_value;
use crate::stream::in_record;
use crate::wire::{self, Context, Place};
use crate::{Encode, Encoder, Result, Schema};

/// A slice of at least this many records goes straight into blocks of columns, without being encoded
/// as rows first.
const LONG_SLICE: usize = 1024;

/// Writes a Schemer file.
///
/// Records gather in memory until they make a block. [`flush`](Self::flush) passes them to the
/// sink, and [`sync`](Self::sync) to the disk. Dropping the writer flushes, but only
/// [`finish`](Self::finish) can report an error.
///
/// A record that cannot be encoded is refused whole, and the writer goes on. After an I/O error it
/// refuses everything; [`append`](Self::append) carries on from the last whole block.
///
/// ```
/// use schemer_core::file::{Reader, Writer};
///
/// let mut writer = Writer::new(Vec::new())?;
/// writer.write(&1u32)?;
/// writer.write_all(&[2, 3])?;
/// let bytes = writer.finish()?;
/// assert_eq!(Reader::<u32, _>::new(&bytes[..])?.sum::<Result<u32, _>>()?, 6);
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub struct Writer<T, W: Write = File> {
    encoder: Encoder<T>,
    /// The type's own code writes the file's schema.
    is_own: bool,
    pending: Pending,
    /// None once the writer has been finished.
    pub(super) output: Option<Output<W>>,
    pub(super) disk: Disk,
}

/// What became of an attempt to add several records at once.
struct Attempt {
    /// How many records, from the start of the slice, it took on.
    taken: usize,
    /// Whether they were added. If not, they must be written one at a time.
    added: bool,
}

/// A writer's settings, checked before any file is touched.
pub struct Prepared<T> {
    encoder: Encoder<T>,
    is_own: bool,
    pending: Pending,
    schema_id: u64,
    schema_payload: Vec<u8>,
    is_new_part: bool,
}

impl<T: Encode> Prepared<T> {
    pub fn new(settings: &WriteOptions, existing: Option<&Part>) -> Result<Self> {
        let kept = existing.filter(|_| settings.existing_schema);
        let given = kept.map(Part::schema).or(settings.schema.as_ref());
        let schema = given.cloned().unwrap_or_else(T::schema);
        let mut metadata = existing.map(Part::metadata).cloned().unwrap_or_default();
        metadata.extend(settings.metadata.clone());
        let part = Part::new(schema.clone(), metadata);
        let schema_payload = part.to_bytes(&settings.options.limits)?;
        Ok(Self {
            encoder: Encoder::with_options(&schema, &settings.options)?,
            // An equal schema from the caller may still have narrower ranges.
            is_own: given.is_none() || kept.is_some() && schema == T::schema(),
            pending: Pending::new(schema, settings)?,
            is_new_part: existing != Some(&part),
            schema_id: part.id(),
            schema_payload,
        })
    }

    pub fn start<W: Write>(self, sink: W, mut tail: Tail, disk: Disk) -> Writer<T, W> {
        if self.is_new_part {
            tail.stated = Stated::Never;
        }
        Writer {
            output: Some(Output::new(sink, tail, self.schema_id, self.schema_payload)),
            encoder: self.encoder,
            is_own: self.is_own,
            pending: self.pending,
            disk,
        }
    }
}

/// The output of a writer that has not been finished or abandoned.
pub fn live<W>(output: &mut Option<Output<W>>) -> &mut Output<W> {
    output.as_mut().expect("only a writer's last call takes its output")
}

impl<T: Encode, W: Write> Writer<T, W> {
    /// Starts a file of uncompressed rows in `T`'s schema. The sink needs no buffer.
    ///
    /// # Errors
    ///
    /// `LimitExceeded` if a reader with the same limits could not open the schema. Nothing is written
    /// yet, so the sink's errors come later.
    pub fn new(sink: W) -> Result<Self> {
        Self::with_options(sink, &WriteOptions::new())
    }

    /// Like [`new`](Self::new), with other settings.
    ///
    /// # Errors
    ///
    /// - `LimitExceeded` if a reader with the same limits could not open the schema and metadata.
    /// - `Incompatible` if `T` does not resolve to the schema that the options give.
    /// - `Unsupported` if the feature for the compression is off, and `OutOfRange` if it has no such
    ///   level.
    pub fn with_options(sink: W, options: &WriteOptions) -> Result<Self> {
        Ok(Prepared::new(options, None)?.start(sink, Tail::EMPTY, Disk::default()))
    }

    /// Adds a record.
    ///
    /// # Errors
    ///
    /// - Those of [`Encoder::encode_to_vec`], and `LimitExceeded` for a record that is over the frame
    ///   limit. The record is left out, and the writer can go on.
    /// - `Io` if the sink fails, now or in an earlier call.
    pub fn write(&mut self, record: &T) -> Result<()> {
        self.make_room()?;
        let pending = &mut self.pending;
        let output = live(&mut self.output);
        let limits = &pending.options.limits;
        let mut empty_items = 0;
        wire::Writer::run(Some(&mut pending.rows), &pending.options, |writer| {
            self.encoder.write(record, writer)?;
            empty_items = writer.account().budget.empty_items();
            Ok(())
        })
        .and_then(|len| limits.check_frame(len))
        .map_err(|error| {
            let written = output.tail.last.unwrap_or_default().next_record();
            let number = written.saturating_add(pending.records as u64);
            in_record(error.with_offset(None), number)
        })?;
        if pending.rows.len() > limits.frame() {
            pending.emit(output, true)?;
        }
        let start = core::mem::replace(&mut pending.whole, pending.rows.len());
        pending.records += 1;
        pending.empty_items += empty_items;
        if pending.columns.is_some() {
            self.push_columns(record, start);
        }
        Ok(())
    }

    /// Adds records, faster than one at a time. If one cannot be encoded, those before it have
    /// been added.
    ///
    /// # Errors
    ///
    /// Those of [`write`](Self::write).
    pub fn write_all(&mut self, mut records: &[T]) -> Result<()> {
        while !records.is_empty() {
            self.make_room()?;
            let Attempt { taken, added } = match self.pending.columns {
                _ if !self.is_own => Attempt { taken: records.len(), added: false },
                None => self.add_rows(records),
                Some(_) if records.len() < LONG_SLICE => Attempt { taken: records.len(), added: false },
                Some(_) => self.add_columns(records)?,
            };
            // Writing them one at a time finds the record at fault. It may also succeed, because each
            // record then has the limits to itself.
            if !added {
                records[..taken].iter().try_for_each(|record| self.write(record))?;
            }
            records = &records[taken..];
        }
        Ok(())
    }

    #[inline]
    fn make_room(&mut self) -> Result<()> {
        let output = live(&mut self.output);
        output.check()?;
        self.pending.rows.truncate(self.pending.whole);
        if self.pending.is_full() {
            self.pending.emit(output, true)?;
        }
        Ok(())
    }

    /// Adds the record whose row begins at `start` to the columns. If that fails, the columns fall
    /// out of step and the block is written as rows.
    fn push_columns(&mut self, record: &T, start: usize) {
        let pending = &mut self.pending;
        let schema = &pending.schema;
        let options = &pending.options;
        let batch = pending.columns.as_mut();
        let Some(batch) = batch.filter(|batch| batch.rows() + 1 == pending.records) else {
            return;
        };
        let _ = if self.is_own {
            batch.push(record, options)
        } else {
            // The row has been through resolution already, so it is quickest to read it back.
            Context::new(&pending.rows[start..], options)
                .read_all(|reader| read_value(reader, schema, schema.root(), Place::Alone))
                .and_then(|value| batch.push_value(&value, schema, options))
        };
    }

    /// Encodes records as rows until the block is full.
    fn add_rows(&mut self, records: &[T]) -> Attempt {
        let pending = &mut self.pending;
        let records = &records[..records.len().min(pending.max_records - pending.records)];
        let room = pending.block_size - pending.whole;
        let mut taken = 0;
        let run = wire::Writer::run(Some(&mut pending.rows), &pending.options, |writer| {
            if T::PLAIN.holds_within(writer.depth_left()) && size_of::<T>() > 0 {
                taken = records.len().min(room.div_ceil(size_of::<T>()));
                return writer.bytes(T::PLAIN.as_bytes(&records[..taken]).unwrap_or_default());
            }
            for record in records {
                taken += 1;
                T::write_item(record, writer, Place::Alone)?;
                if writer.offset() >= room as u64 {
                    break;
                }
            }
            pending.empty_items += writer.account().budget.empty_items();
            Ok(())
        });
        let added = run.is_ok() && pending.rows.len() <= pending.options.limits.frame();
        if added {
            pending.whole = pending.rows.len();
            pending.records += taken;
        }
        Attempt { taken, added }
    }

    /// Writes about a block's worth of records straight to a block of columns. A sample of them, encoded
    /// as rows, says how many that is.
    fn add_columns(&mut self, records: &[T]) -> Result<Attempt> {
        const SAMPLES: usize = 32;
        let pending = &mut self.pending;
        let output = live(&mut self.output);
        let near = &records[..records.len().min(pending.max_records)];
        let sampled = wire::Writer::run(None, &pending.options, |writer| {
            (0..SAMPLES).try_for_each(|sample| self.encoder.write(&near[sample * near.len() / SAMPLES], writer))
        });
        let Ok(sampled) = sampled else {
            return Ok(Attempt { taken: near.len(), added: false });
        };
        let record_size = wire::saturate(sampled.into()).div_ceil(SAMPLES).max(1);
        let most = (pending.block_size / record_size).clamp(1, near.len());
        // Share the records evenly among the blocks, so that the last block is not a tiny one.
        let block_count = records.len().div_ceil(most);
        let records = &records[..records.len().div_ceil(block_count)];
        pending.emit(output, true)?;
        let added = pending.packer.emit(output, records.len(), true, &mut |writer| {
            writer.account().allocate(records.len(), size_of::<T>())?;
            columns::write(writer, Place::Plain, records.len(), &pending.schema, &mut |rows, column, writer| {
                T::push_slice(&records[rows], column, writer)
            })
        })?;
        Ok(Attempt { taken: records.len(), added })
    }
}

impl<T, W: Write> Writer<T, W> {
    /// The schema that records are written in.
    pub fn schema(&self) -> &Schema {
        &self.pending.schema
    }

    /// Ends the block, passes it to the sink and flushes that. The sink then holds a whole file,
    /// which outlives this process, but not a loss of power.
    ///
    /// # Errors
    ///
    /// `Io` if the sink fails, now or in an earlier call.
    pub fn flush(&mut self) -> Result<()> {
        let output = live(&mut self.output);
        self.pending.emit(output, false)?;
        output.flush()
    }

    /// Flushes, and gives back the sink. It does not [`sync`](Self::sync).
    ///
    /// # Errors
    ///
    /// Those of [`flush`](Self::flush).
    pub fn finish(mut self) -> Result<W> {
        let flushed = self.flush();
        let output = self.output.take();
        flushed.map(|()| output.expect("the writer has not been finished").sink)
    }
}

impl<T, W: Write> Drop for Writer<T, W> {
    fn drop(&mut self) {
        if self.output.is_some() {
            let _ = self.flush();
        }
    }
}

impl<T, W: Write> fmt::Debug for Writer<T, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("schema", self.schema()).finish_non_exhaustive()
    }
}
