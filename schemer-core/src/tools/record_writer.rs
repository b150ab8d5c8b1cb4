//! Writing JSON of any size, one record at a time.

use std::io::{self, Write};

use super::records::{CHUNK_LEN, JsonShape};
use crate::json::print::ValuePrinter;
use crate::json::writer::JsonWriter;
use crate::{Result, Value};

/// Writes records as JSON. It buffers its output, and never writes part of a record.
pub struct RecordWriter<W> {
    sink: W,
    shape: JsonShape,
    out: JsonWriter,
    count: usize,
}

impl<W: Write> RecordWriter<W> {
    /// A document that is given several records becomes lines.
    pub fn new(sink: W, shape: JsonShape, pretty: bool) -> Self {
        let mut out = JsonWriter::new(pretty).with_non_finite();
        if shape == JsonShape::Array {
            out.open('[');
        }
        Self { sink, shape, out, count: 0 }
    }

    /// The printer may differ from record to record, as the schema does within a file.
    pub fn write(&mut self, value: &Value, printer: &mut ValuePrinter) -> Result<()> {
        self.write_with(|out| printer.print(value, out))
    }

    /// Writes the record that `print` appends.
    pub fn write_with(&mut self, print: impl FnOnce(&mut JsonWriter) -> Result<()>) -> Result<()> {
        let start = self.out.mark();
        if self.shape == JsonShape::Array {
            self.out.item();
        }
        if let Err(error) = print(&mut self.out) {
            self.out.rewind(start);
            return Err(match self.shape {
                JsonShape::Document => error,
                JsonShape::Array | JsonShape::Lines => error.in_item(self.count),
            });
        }
        if self.shape != JsonShape::Array {
            self.out.raw("\n");
        }
        self.count += 1;
        if self.out.as_str().len() >= CHUNK_LEN {
            self.drain()?;
        }
        Ok(())
    }

    /// Sends on the records so far, and leaves an array open.
    pub fn flush(&mut self) -> Result<()> {
        self.drain()?;
        Ok(self.sink.flush()?)
    }

    /// Ends the text and flushes it. Dropping the writer does neither.
    pub fn finish(mut self) -> Result<W> {
        if self.shape == JsonShape::Array {
            self.out.close(']');
            self.out.raw("\n");
        }
        self.flush()?;
        Ok(self.sink)
    }

    fn drain(&mut self) -> io::Result<()> {
        let written = self.sink.write_all(self.out.as_str().as_bytes());
        self.out.clear();
        written
    }
}
