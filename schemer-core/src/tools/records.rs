//! Reading JSON of any size, one record at a time.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec;
use std::io::{self, Read};

use super::infer::Inferrer;
use crate::json::depth::Depth;
use crate::json::encoding::Transcoder;
use crate::json::parser::{JsonParser, TextSource};
use crate::json::read::ValueReader;
use crate::json::tree::{Blamed, Json};
use crate::{Error, ErrorKind, Limits, Result, Schema, Value};

pub(super) const CHUNK_LEN: usize = 64 << 10;

/// How far to look for the end of an opening array, to learn whether it is the first of many lines.
const LOOKAHEAD: usize = 4 << 20;

/// How records are laid out in JSON text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JsonShape {
    /// One value, which is the only record.
    Document,
    /// One array, whose elements are the records.
    Array,
    /// Any number of values, each starting on a new line.
    Lines,
}

impl JsonShape {
    /// A name to store beside the data.
    pub fn name(self) -> &'static str {
        match self {
            Self::Document => "document",
            Self::Array => "array",
            Self::Lines => "lines",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        let mut all = [Self::Document, Self::Array, Self::Lines].into_iter();
        all.find(|shape| shape.name() == name)
    }
}

struct TextInput<R> {
    reader: R,
    chunk: Box<[u8]>,
    transcoder: Transcoder,
    text: String,
    ended: bool,
}

impl<R: Read> TextSource for TextInput<R> {
    fn text(&self) -> &str {
        &self.text
    }

    fn grow(&mut self) -> Result<bool> {
        let before = self.text.len();
        while self.text.len() == before {
            if let Some(error) = self.transcoder.fault() {
                return Err(error);
            }
            if self.ended {
                return Ok(false);
            }
            let len = match self.reader.read(&mut self.chunk) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                other => other?,
            };
            self.ended = len == 0;
            self.transcoder.push(&self.chunk[..len], self.ended, &mut self.text);
        }
        Ok(true)
    }
}

/// Reads records in the memory that the largest one needs. It buffers its input, and after an
/// error it gives no more records.
pub struct RecordReader<R> {
    parser: JsonParser<TextInput<R>>,
    shape: JsonShape,
    /// The first record, where it had to be read to learn the shape.
    first: Option<Json>,
    count: usize,
    done: bool,
    /// What was taken for an array proved to be the first of several lines.
    was_lines: bool,
    is_guess: bool,
}

impl<R: Read> RecordReader<R> {
    /// Detects the shape. Empty input is lines, and none of them. An opening array of over 4 MiB is
    /// taken for the only one, which [`is_guess`](Self::is_guess) admits and [`find_shape`] settles.
    pub fn new(input: R) -> Result<Self> {
        Self::with_shape(input, JsonShape::Lines).detect()
    }

    /// Replaces the shape with the one that [`new`](Self::new) would find.
    pub fn detect(mut self) -> Result<Self> {
        self.shape = JsonShape::Lines;
        self.parser.skip_gap()?;
        match self.parser.peek()? {
            None => {}
            Some(b'[') => {
                let start = self.parser.position;
                let shape = self.shape_after_array(&mut Brackets::default())?;
                self.shape = shape.unwrap_or(JsonShape::Array);
                self.is_guess = shape.is_none();
                self.parser.position = start;
            }
            Some(_) => {
                self.first = Some(self.parser.value()?);
                let end = self.parser.position;
                if !self.next_line(true)? {
                    self.shape = JsonShape::Document;
                }
                self.parser.position = end;
            }
        }
        Ok(self)
    }

    /// Takes the depth limit from `limits`.
    #[must_use]
    pub fn with_limits(mut self, limits: &Limits) -> Self {
        self.parser.depth = Depth::within(limits);
        self
    }

    /// Whether what is taken for an array may yet prove to be the first of several lines.
    pub fn is_guess(&self) -> bool {
        self.is_guess
    }

    /// Whether reading failed because that guess was wrong.
    pub fn was_lines(&self) -> bool {
        self.was_lines
    }

    /// Requires this shape. As a [`Document`](JsonShape::Document), an array is one record.
    pub fn with_shape(input: R, shape: JsonShape) -> Self {
        Self {
            parser: JsonParser::new(TextInput {
                reader: input,
                chunk: vec![0; CHUNK_LEN].into(),
                transcoder: Transcoder::default(),
                text: String::new(),
                ended: false,
            }),
            shape,
            first: None,
            count: 0,
            done: false,
            was_lines: false,
            is_guess: false,
        }
    }

    pub fn shape(&self) -> JsonShape {
        self.shape
    }

    /// The next record, as a tree.
    pub fn next_json(&mut self) -> Result<Option<Json>> {
        if self.done {
            return Ok(None);
        }
        let record = match self.first.take() {
            Some(first) => Ok(Some(first)),
            None => self.read_record(),
        };
        self.done = !matches!(record, Ok(Some(_))) || self.shape == JsonShape::Document;
        self.count += 1;
        record
    }

    /// The next record, as a value.
    pub fn next_value(&mut self, reader: &mut ValueReader) -> Result<Option<Value>> {
        self.next_with(|json| reader.read_blamed(json))
    }

    /// The schema of one record, from all that remain.
    pub fn infer(&mut self) -> Result<Schema> {
        let mut inferrer = Inferrer::new();
        let depth = self.parser.depth;
        while self.next_with(|json| inferrer.add_blamed(json, depth))?.is_some() {}
        inferrer.finish()
    }

    /// Says which record an error from later work on the latest one, such as encoding it, is about.
    pub fn in_record(&self, error: Error) -> Error {
        self.at_record(self.with_index(error, self.count.saturating_sub(1)))
    }

    /// Like [`in_record`](Self::in_record), for an error whose path has the record's number already.
    pub fn at_record(&self, error: Error) -> Error {
        self.parser.at_value(error)
    }

    fn with_index(&self, error: Error, index: usize) -> Error {
        match self.shape {
            JsonShape::Array => error.in_item(index),
            JsonShape::Document | JsonShape::Lines => error,
        }
    }

    fn next_with<T>(&mut self, convert: impl FnOnce(&Json) -> Blamed<T>) -> Result<Option<T>> {
        let Some(json) = self.next_json()? else {
            return Ok(None);
        };
        convert(&json).map(Some).map_err(|fault| {
            self.done = true;
            self.in_record(self.parser.place(&json, fault))
        })
    }

    fn read_record(&mut self) -> Result<Option<Json>> {
        self.discard_read_text();
        let more = match self.shape {
            JsonShape::Document => return self.parser.document().map(Some),
            JsonShape::Array => self.next_element()?,
            JsonShape::Lines => self.next_line(self.count > 0)?,
        };
        let record = more.then(|| self.parser.value()).transpose();
        record.map_err(|error| self.with_index(error, self.count))
    }

    /// Frees the text that has been parsed. It does nothing until that is half of the buffer, so that
    /// moving the rest down stays cheap.
    fn discard_read_text(&mut self) {
        let parser = &mut self.parser;
        if parser.position >= parser.source.text.len() / 2 {
            parser.origin = parser.origin.after(&parser.source.text[..parser.position]);
            parser.source.text.drain(..parser.position);
            parser.position = 0;
        }
    }

    /// Moves to the next element of the array, if it has one.
    fn next_element(&mut self) -> Result<bool> {
        let parser = &mut self.parser;
        if self.count == 0 {
            parser.skip_gap()?;
            if !parser.take_token(b'[')? {
                return Err(parser.expected("an array"));
            }
        }
        if !parser.take_token(b']')? {
            if self.count > 0 && !parser.take_token(b',')? {
                return Err(parser.expected("`,` or `]`"));
            }
            return Ok(true);
        }
        self.was_lines = self.next_line(true)?;
        if self.was_lines {
            let expected = "the end of the text after the top-level array";
            return Err(self.parser.expected(expected));
        }
        Ok(false)
    }

    /// Moves to the next value, if there is one. It must not share a line with the one before.
    fn next_line(&mut self, after_value: bool) -> Result<bool> {
        let parser = &mut self.parser;
        let start = parser.position;
        parser.skip_gap()?;
        let gap = &parser.source.text[start..parser.position];
        let shares_line = after_value && !gap.contains(['\n', '\r']);
        let more = parser.peek()?.is_some();
        if more && shares_line {
            return Err(parser.expected("the end of the line"));
        }
        Ok(more)
    }

    /// The shape of text that opens with an array, if that ends within the look-ahead.
    fn shape_after_array(&mut self, brackets: &mut Brackets) -> Result<Option<JsonShape>> {
        match brackets.more_follows(&mut self.parser) {
            Ok(None) => Ok(None),
            Ok(Some(true)) => Ok(Some(JsonShape::Lines)),
            Err(error) if error.kind() == ErrorKind::Io => Err(error),
            // A bad encoding is met again among the records, and then it has a path.
            Ok(Some(false)) | Err(_) => Ok(Some(JsonShape::Array)),
        }
    }
}

/// Matches brackets, without checking the grammar.
#[derive(Default)]
struct Brackets {
    depth: i64,
    quoted: bool,
    escaped: bool,
}

impl Brackets {
    /// Whether text follows the open array; nothing if that goes on past the look-ahead.
    fn more_follows(&mut self, parser: &mut JsonParser<impl TextSource>) -> Result<Option<bool>> {
        let limit = parser.position + LOOKAHEAD;
        while let Some(byte) = parser.peek()? {
            if parser.position >= limit && parser.source.text().is_char_boundary(parser.position) {
                return Ok(None);
            }
            parser.position += 1;
            match byte {
                _ if self.escaped => self.escaped = false,
                b'\\' => self.escaped = true,
                b'"' => self.quoted = !self.quoted,
                b'[' | b'{' if !self.quoted => self.depth += 1,
                b']' | b'}' if !self.quoted => self.depth -= 1,
                _ => {}
            }
            if self.depth == 0 {
                parser.skip_gap()?;
                return Ok(Some(parser.peek()?.is_some()));
            }
        }
        Ok(Some(false))
    }
}

/// The shape for certain. It reads to the end of an opening array of any size, in bounded memory.
pub fn find_shape(input: impl Read) -> Result<JsonShape> {
    let mut records = RecordReader::new(input)?;
    let mut brackets = Brackets::default();
    while records.is_guess {
        if let Some(shape) = records.shape_after_array(&mut brackets)? {
            return Ok(shape);
        }
        records.discard_read_text();
    }
    Ok(records.shape)
}

/// The schema of one record, and the shape. `open` gives the input from its start, and is called a
/// second time only for the lines that [`RecordReader::new`] takes for an array.
pub fn infer_records<R: Read>(mut open: impl FnMut() -> io::Result<R>) -> Result<(Schema, JsonShape)> {
    let mut records = RecordReader::new(open()?)?;
    let mut schema = records.infer();
    if records.was_lines {
        records = RecordReader::with_shape(open()?, JsonShape::Lines);
        schema = records.infer();
    }
    Ok((schema?, records.shape))
}
