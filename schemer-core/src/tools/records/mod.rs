//! Reading JSON of any size, one record at a time, as programs print it.

mod envelope;
mod lines;
mod shape;
mod text;

use std::io::Read;

use self::envelope::Envelope;
pub use self::envelope::LeftOut;
use self::lines::LineReader;
pub use self::lines::SkippedLines;
pub use self::shape::{JsonShape, ShapeHints};
pub(super) use self::text::CHUNK_LEN;
pub use self::text::{ExpansionLimit, InputCut};
use self::text::{Parser, TextInput};
use super::infer::Inferrer;
use crate::json::depth::Depth;
use crate::json::parser::RepeatedKeys;
use crate::json::read::ValueReader;
use crate::json::tree::{Blamed, Json};
use crate::{Error, ErrorKind, Limits, Result, Value};

/// Reads records in the memory that the largest one needs. It buffers its input, and after an
/// error it gives no more records.
pub struct RecordReader<R> {
    parser: Parser<R>,
    shape: JsonShape,
    /// Set if bad lines are skipped.
    lines: Option<LineReader>,
    /// Set if the records are at a path.
    envelope: Option<Envelope>,
    /// The first record, where it had to be read to learn the shape.
    first: Option<Json>,
    count: usize,
    is_done: bool,
    /// What was taken for an array proved to be the first of several lines.
    was_lines: bool,
    is_guess: bool,
}

impl<R: Read> RecordReader<R> {
    /// [Detects](Self::detect) the shape.
    pub fn new(input: R) -> Result<Self> {
        let mut records = Self::with_shape(input, JsonShape::Lines);
        records.detect(&ShapeHints::default()).map(|()| records)
    }

    /// Requires this shape. As a [`Document`](JsonShape::Document), an array is one record.
    pub fn with_shape(input: R, shape: JsonShape) -> Self {
        let mut parser = Parser::new(TextInput::new(input));
        parser.takes_non_finite = true;
        Self {
            parser,
            shape,
            lines: None,
            envelope: None,
            first: None,
            count: 0,
            is_done: false,
            was_lines: false,
            is_guess: false,
        }
    }

    /// Takes the depth limit from `limits`.
    #[must_use]
    pub fn with_limits(mut self, limits: &Limits) -> Self {
        self.parser.depth = Depth::within(limits);
        self
    }

    #[must_use]
    pub fn with_expansion_limit(mut self, limit: Option<ExpansionLimit>) -> Self {
        self.parser.source.limit = limit;
        self
    }

    #[must_use]
    pub fn with_repeated_keys(mut self, rule: RepeatedKeys) -> Self {
        self.parser.repeated_keys = rule;
        self
    }

    /// If the shape is lines, passes over those that are not JSON or do not fit the schema.
    #[must_use]
    pub fn skipping_bad_lines(mut self) -> Self {
        self.lines = Some(LineReader::new());
        self.parser.source.transcoder.goes_past_faults = true;
        self
    }

    /// Takes the elements of the array at `path`, in each top-level value. That is an array's shape.
    #[must_use]
    pub fn with_path(mut self, path: &str) -> Self {
        self.envelope = Some(Envelope::new(path));
        self.shape = JsonShape::Array;
        self
    }

    pub fn input(&self) -> &R {
        &self.parser.source.reader
    }

    pub fn shape(&self) -> JsonShape {
        self.shape
    }

    /// Whether what is taken for an array may yet prove to be the first of several lines.
    pub fn is_guess(&self) -> bool {
        self.is_guess
    }

    /// Whether reading failed because that guess was wrong.
    pub fn was_lines(&self) -> bool {
        self.was_lines
    }

    /// How many records have been given.
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn skipped_lines(&self) -> Option<&SkippedLines> {
        self.lines.as_ref().map(|lines| &lines.skipped).filter(|skipped| skipped.count > 0)
    }

    pub fn left_out(&self) -> Option<&LeftOut> {
        self.envelope.as_ref().map(|envelope| &envelope.left_out).filter(|left_out| !left_out.paths.is_empty())
    }

    /// The next record, as a tree.
    pub fn next_json(&mut self) -> Result<Option<Json>> {
        if self.is_done {
            return Ok(None);
        }
        let record = match self.first.take() {
            Some(first) => Ok(Some(first)),
            None => self.whole_record(),
        };
        let is_record = matches!(record, Ok(Some(_)));
        self.is_done = !is_record || self.shape == JsonShape::Document;
        self.count += usize::from(is_record);
        record
    }

    /// The next record, as a value.
    pub fn next_value(&mut self, reader: &mut ValueReader) -> Result<Option<Value>> {
        self.next_with(|json| reader.read_blamed(json, true))
    }

    /// Shows `inferrer` all the records that remain.
    pub fn add_to(&mut self, inferrer: &mut Inferrer) -> Result<()> {
        let depth = self.parser.depth;
        while self.next_with(|json| inferrer.add_blamed(json, depth))?.is_some() {}
        Ok(())
    }

    /// Gives an error from later work on the latest record, such as encoding it, that record's line and column.
    pub fn at_record(&self, error: Error) -> Error {
        match self.line_reader() {
            Some(lines) => lines.parser.at_value(error),
            None => self.parser.at_value(error),
        }
    }

    fn line_reader(&self) -> Option<&LineReader> {
        self.lines.as_ref().filter(|_| self.shape == JsonShape::Lines)
    }

    fn with_index(&self, error: Error, index: usize) -> Error {
        match (&self.envelope, self.shape) {
            (Some(envelope), _) => envelope.in_record(error),
            (None, JsonShape::Array) => error.in_item(index),
            (None, JsonShape::Document | JsonShape::Lines) => error,
        }
    }

    fn next_with<T>(&mut self, mut convert: impl FnMut(&Json) -> Blamed<T>) -> Result<Option<T>> {
        while let Some(json) = self.next_json()? {
            let fault = match convert(&json) {
                Ok(converted) => return Ok(Some(converted)),
                Err(fault) => fault,
            };
            self.count -= 1;
            let error = match self.line_reader() {
                Some(lines) => lines.parser.place(&json, fault),
                None => self.with_index(self.parser.place(&json, fault), self.count),
            };
            match &mut self.lines {
                Some(lines) if self.shape == JsonShape::Lines && error.kind() != ErrorKind::LimitExceeded => {
                    lines.skip(error);
                }
                _ => {
                    self.is_done = true;
                    return Err(error);
                }
            }
        }
        Ok(None)
    }

    /// The next record, unless the input was cut where that might have gone on.
    fn whole_record(&mut self) -> Result<Option<Json>> {
        self.parser.source.has_run_out = false;
        let record = self.read_record();
        let source = &self.parser.source;
        match record {
            Ok(Some(Json::Number(_))) | Err(_) if source.is_cut && source.has_run_out => Ok(None),
            record => record,
        }
    }

    fn read_record(&mut self) -> Result<Option<Json>> {
        let more = match (&mut self.envelope, &mut self.lines, self.shape) {
            (Some(envelope), ..) => envelope.next_element(&mut self.parser)?,
            (_, Some(lines), JsonShape::Lines) => return lines.next(&mut self.parser),
            (.., JsonShape::Lines) => self.parser.next_top_level(self.count > 0)?,
            (.., JsonShape::Array) => self.next_element()?,
            (.., JsonShape::Document) => return self.document(),
        };
        self.parser.discard_read_text();
        let record = more.then(|| self.parser.value()).transpose();
        record.map_err(|error| self.with_index(error, self.count))
    }

    fn document(&mut self) -> Result<Option<Json>> {
        let document = self.parser.document()?;
        // Looking for more after it does not put it in doubt.
        self.parser.source.has_run_out &= !self.parser.source.text.ends_with(char::is_whitespace);
        Ok(Some(document))
    }

    /// Moves to the next element of the top-level array, if it has one.
    fn next_element(&mut self) -> Result<bool> {
        let parser = &mut self.parser;
        if self.count == 0 {
            parser.skip_gap()?;
            if !parser.take_token(b'[')? {
                return Err(parser.expected("an array"));
            }
        }
        if parser.next_in_array(self.count == 0)? {
            return Ok(true);
        }
        self.was_lines = parser.next_top_level(true)?;
        if self.was_lines {
            return Err(parser.expected("the end of the text after the top-level array"));
        }
        Ok(false)
    }
}
