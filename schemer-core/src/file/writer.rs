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

/// A slice of this many records is worth blocks of columns of its own.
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

pub fn live<W>(output: &mut Option<Output<W>>) -> &mut Output<W> {
    output.as_mut().expect("only a writer's last call takes its output")
}

impl<T: Encode, W: Write> Writer<T, W> {
    /// Starts a file of uncompressed rows in `T`'s schema. The sink needs no buffer.
    pub fn new(sink: W) -> Result<Self> {
        Self::with_options(sink, &WriteOptions::new())
    }

    /// Like [`new`](Self::new), with other settings.
    pub fn with_options(sink: W, options: &WriteOptions) -> Result<Self> {
        Ok(Prepared::new(options, None)?.start(sink, Tail::EMPTY, Disk::default()))
    }

    /// Adds a record.
    pub fn write(&mut self, record: &T) -> Result<()> {
        self.make_room()?;
        let (pending, output) = (&mut self.pending, live(&mut self.output));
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
    pub fn write_all(&mut self, mut records: &[T]) -> Result<()> {
        while !records.is_empty() {
            self.make_room()?;
            let (taken, added) = match self.pending.columns {
                _ if !self.is_own => (records.len(), false),
                None => self.add_rows(records),
                Some(_) if records.len() < LONG_SLICE => (records.len(), false),
                Some(_) => self.add_columns(records)?,
            };
            // One at a time finds the record at fault, or meets limits that the run did not.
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
        let (schema, options) = (&pending.schema, &pending.options);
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

    /// Encodes records until the block is full: how many it tried, and whether they were added.
    fn add_rows(&mut self, records: &[T]) -> (usize, bool) {
        let pending = &mut self.pending;
        let records = &records[..records.len().min(pending.max_records - pending.records)];
        let (room, mut taken) = (pending.block_size - pending.whole, 0);
        let run = wire::Writer::run(Some(&mut pending.rows), &pending.options, |writer| {
            if T::PLAIN.holds_within(writer.depth_left()) && size_of::<T>() > 0 {
                taken = records.len().min(room.div_ceil(size_of::<T>()));
                return writer.bytes(T::PLAIN.as_bytes(&records[..taken]).unwrap_or_default());
            }
            for record in records {
                taken += 1;
                T::write(record, writer, Place::Alone)?;
                if writer.offset() >= room as u64 {
                    break;
                }
            }
            pending.empty_items += writer.account().budget.empty_items();
            Ok(())
        });
        let added = run.is_ok() && pending.rows.len() <= pending.options.limits.frame();
        if added {
            (pending.whole, pending.records) = (pending.rows.len(), pending.records + taken);
        }
        (taken, added)
    }

    /// Writes records straight to a block of columns: how many it tried, and whether it did.
    fn add_columns(&mut self, records: &[T]) -> Result<(usize, bool)> {
        const SAMPLES: usize = 32;
        let (pending, output) = (&mut self.pending, live(&mut self.output));
        let near = &records[..records.len().min(pending.max_records)];
        let sampled = wire::Writer::run(None, &pending.options, |writer| {
            (0..SAMPLES).try_for_each(|sample| self.encoder.write(&near[sample * near.len() / SAMPLES], writer))
        });
        let Ok(sampled) = sampled else {
            return Ok((near.len(), false));
        };
        let record_size = wire::saturate(sampled.into()).div_ceil(SAMPLES).max(1);
        let most = (pending.block_size / record_size).clamp(1, near.len());
        // Blocks of equal size leave no stub at the end.
        let records = &records[..records.len().div_ceil(records.len().div_ceil(most))];
        pending.emit(output, true)?;
        let schema = pending.schema.clone();
        let added = pending.pack(|writer| {
            writer.account().allocate(records.len(), size_of::<T>())?;
            columns::write(writer, Place::Plain, records.len(), &schema, &mut |rows, column, writer| {
                T::push_slice(&records[rows], column, writer)
            })
        });
        if added {
            pending.emit_packed(output, records.len(), true)?;
        }
        Ok((records.len(), added))
    }
}

impl<T, W: Write> Writer<T, W> {
    /// The schema that records are written in.
    pub fn schema(&self) -> &Schema {
        &self.pending.schema
    }

    /// Ends the block, passes it to the sink and flushes that. The sink then holds a whole file,
    /// which outlives this process, but not a loss of power.
    pub fn flush(&mut self) -> Result<()> {
        let output = live(&mut self.output);
        self.pending.emit(output, false)?;
        output.flush()
    }

    /// Flushes, and gives back the sink. It does not [`sync`](Self::sync).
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
