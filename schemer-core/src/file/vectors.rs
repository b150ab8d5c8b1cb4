//! Reading records into a [`Vector`], a batch at a time.

use alloc::vec::Vec;
use std::io::Read;

use super::Reader;
use super::cursor::{Cursor, Payload};
use super::frames::Frame;
use crate::read::column::append_columns;
use crate::read::value::NewValue;
use crate::read::vector::{Append, Vector};
use crate::stream::in_record;
use crate::{Error, Result, Value};

/// A batch ends with the first block that brings it to so many records.
const BATCH_RECORDS: usize = 4096;

/// A batch ends once it takes so much memory, even inside a block.
const BATCH_BYTES: u64 = 16 << 20;

/// Some records that follow one another in a file.
pub struct VectorBatch {
    pub vector: Vector,
    pub places: Places,
}

/// Where the rows of a batch came from.
#[derive(Default)]
pub struct Places(Vec<Stretch>);

/// Rows of one block.
struct Stretch {
    first_row: usize,
    first_record: u64,
    block: Frame,
}

impl Places {
    /// Adds a row's number in the file, and the offset of its block, to an error.
    pub fn locate(&self, error: Error, row: usize) -> Error {
        match self.0.iter().rfind(|stretch| stretch.first_row <= row) {
            Some(Stretch { first_row, first_record, block }) => {
                in_record(error.with_offset(Some(block.offset)), first_record + (row - first_row) as u64)
            }
            None => error,
        }
    }
}

impl<R: Read> Reader<Value, R> {
    /// Fills an empty vector with the next records. A part whose reader's schema has as many fields as
    /// `fields` has positions is read into those children alone. Any error ends the reading.
    pub(crate) fn read_vector(&mut self, vector: Vector, fields: Option<&[usize]>) -> Result<Option<VectorBatch>> {
        let mut batch = VectorBatch { vector, places: Places::default() };
        let mut allocated = 0;
        while self.error.is_none() && batch.vector.rows < BATCH_RECORDS && allocated < BATCH_BYTES {
            let Some(block) = self.block.as_mut().filter(|block| !block.cursor.is_done()) else {
                if self.next_block(&mut Vec::new()) {
                    continue;
                }
                break;
            };
            let first_record = block.cursor.next_record();
            batch.places.0.push(Stretch { first_row: batch.vector.rows, first_record, block: block.cursor.frame });
            let read = block.open(self.blocks.frames.payload(), &mut self.expander).and_then(|(cursor, payload)| {
                let schema = &payload.decoder.plan().reader;
                let field_count = schema.graph().bare(schema.root().node).fields().len();
                let mut append = |out: &mut Vector| append_block(cursor, &payload, out, &mut allocated);
                match fields.filter(|fields| fields.len() == field_count) {
                    Some(fields) => with_children(&mut batch.vector, fields, append),
                    None => append(&mut batch.vector),
                }
            });
            match read {
                Ok(()) => batch.vector.commit(),
                Err(error) => {
                    batch.vector.roll_back();
                    self.error = Some(error);
                }
            }
        }
        if batch.vector.rows > 0 {
            return Ok(Some(batch));
        }
        let error = self.error.take();
        self.clear();
        error.map_or(Ok(None), Err)
    }
}

/// Runs `work` on a vector while it has only the children at these positions.
fn with_children<T>(vector: &mut Vector, positions: &[usize], work: impl FnOnce(&mut Vector) -> T) -> T {
    let mut all = core::mem::take(&mut vector.children);
    vector.children = positions.iter().map(|&position| core::mem::take(&mut all[position])).collect();
    let result = work(vector);
    for (&position, child) in positions.iter().zip(vector.children.drain(..)) {
        all[position] = child;
    }
    vector.children = all;
    result
}

/// Adds the rest of a block, or as much of it as brings `allocated` to the size of a batch.
fn append_block(
    cursor: &mut Cursor,
    payload: &Payload<'_, '_, Value>,
    out: &mut Vector,
    allocated: &mut u64,
) -> Result<()> {
    let decoder = payload.decoder;
    if cursor.is_whole_columns() {
        if cursor.read_whole(payload, |reader| append_columns(reader, decoder.plan(), out)) {
            *allocated += cursor.allocated;
            return Ok(());
        }
        // Taken one at a time, each record has the limits to itself, and an error names its record.
        out.roll_back();
    }
    while !cursor.is_done() && *allocated < BATCH_BYTES {
        cursor.read_one(payload, |reader| {
            let context = reader.context();
            let memory = context.budget.memory_left();
            out.charge(1, context)?;
            decoder.read_with(reader, Append { of: NewValue::root(&decoder.plan().reader), out })?;
            *allocated += memory.saturating_sub(context.budget.memory_left());
            Ok(())
        })?;
    }
    cursor.check_end(payload)
}
