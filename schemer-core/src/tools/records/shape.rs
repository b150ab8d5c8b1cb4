//! Telling where the records are in JSON text.

use std::io::Read;

use super::RecordReader;
use crate::json::parser::{JsonParser, TextSource};
use crate::schema::builtin::{self, CASES, UNTAGGED};
use crate::schema::model::{Graph, Kind, NodeId};
use crate::{ErrorKind, Result, Schema};

/// How far to look for the end of an opening array, to learn whether it is the first of many lines.
pub const LOOKAHEAD: usize = 4 << 20;

/// How records are laid out in JSON text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JsonShape {
    /// One value, which is the only record.
    Document,
    /// One array, whose elements are the records.
    Array,
    /// Any number of values, one after another.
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

/// What is known of some records besides their text.
#[derive(Clone, Default)]
pub struct ShapeHints {
    /// That of the records, or of those before them.
    pub schema: Option<Schema>,
    /// The records before them were lines.
    pub follows_lines: bool,
    /// The rest of the text may be long in coming, and the first record should not wait for it.
    pub is_live: bool,
}

impl ShapeHints {
    /// The shape of text that opens with an array, if the first byte inside that settles it.
    fn shape_of_array(&self, first: Option<u8>) -> Option<JsonShape> {
        let schema = self.schema.as_ref().filter(|_| self.follows_lines || self.is_live)?;
        let (graph, root) = (schema.graph(), schema.root().node);
        let takes_first = |node| first == Some(b']') || may_open_with(graph, node, first);
        let may_be_record = match graph.bare(root) {
            Kind::Array { element, .. } if !self.follows_lines => takes_first(element.node),
            _ => may_open_with(graph, root, Some(b'[')),
        };
        match (may_be_record, takes_first(root)) {
            (false, true) => self.is_live.then_some(JsonShape::Array),
            (true, false) => Some(JsonShape::Lines),
            _ => self.follows_lines.then_some(JsonShape::Lines),
        }
    }
}

/// Whether the JSON of a type may begin with this byte. It errs toward yes.
fn may_open_with(graph: &Graph, node: NodeId, byte: Option<u8>) -> bool {
    let case = match byte {
        Some(b'n') => return true,
        Some(b't' | b'f') => CASES[0],
        Some(b'-' | b'0'..=b'9') => CASES[1],
        Some(b'"') => CASES[2],
        Some(b'[') => CASES[3],
        Some(b'{') => CASES[4],
        _ => return false,
    };
    match graph.bare(node) {
        Kind::Union(choice) if builtin::has(graph, node, UNTAGGED) => {
            choice.cases.iter().any(|known| &*known.names.name == case)
        }
        Kind::Enum(_) | Kind::Union(_) => matches!(byte, Some(b'"' | b'{')),
        Kind::Map { key, .. } if !matches!(graph.bare(key.node), Kind::String { .. }) => true,
        _ => builtin::case_for_type(graph, node).is_none_or(|own| own == case),
    }
}

impl<R: Read> RecordReader<R> {
    /// Replaces the shape with the one that the text seems to have. Empty input is lines, and none of them.
    /// An opening array of over 4 MiB is taken for the only one, which [`is_guess`](Self::is_guess) admits and
    /// [`settle_shape`](Self::settle_shape) checks.
    pub fn detect(&mut self, hints: &ShapeHints) -> Result<()> {
        if self.envelope.is_some() {
            return Ok(());
        }
        self.shape = JsonShape::Lines;
        self.parser.skip_gap()?;
        match self.parser.peek()? {
            Some(b'[') => {
                let start = self.parser.position;
                self.shape = self.shape_of_array(hints)?;
                self.parser.position = start;
            }
            Some(_) if !hints.is_live && self.lines.is_none() => {
                self.first = self.whole_record()?;
                let end = self.parser.position;
                if self.first.is_none() {
                    self.is_done = true;
                } else if !self.parser.next_top_level(true)? {
                    self.shape = JsonShape::Document;
                }
                self.parser.position = end;
            }
            _ => {}
        }
        Ok(())
    }

    fn shape_of_array(&mut self, hints: &ShapeHints) -> Result<JsonShape> {
        let start = self.parser.position;
        self.parser.position += 1;
        // A bad encoding is met again among the records, and then it has a path.
        let first = self.parser.skip_space().or_else(|error| match error.kind() {
            ErrorKind::InvalidUtf8 => Ok(None),
            _ => Err(error),
        })?;
        if let Some(shape) = hints.shape_of_array(first) {
            return Ok(shape);
        }
        self.parser.position = start;
        let mut brackets = Brackets::default();
        let shape = self.shape_after_array(&mut brackets)?;
        if self.lines.is_some() && brackets.depth > 0 && !goes_on_past_line(&self.parser.source.text[start..]) {
            return Ok(JsonShape::Lines);
        }
        self.is_guess = shape.is_none();
        Ok(shape.unwrap_or(JsonShape::Array))
    }

    /// The shape for certain. It reads to the end of an opening array of any size, in bounded memory.
    pub fn settle_shape(&mut self) -> Result<JsonShape> {
        let mut brackets = Brackets::default();
        while self.is_guess {
            if let Some(shape) = self.shape_after_array(&mut brackets)? {
                return Ok(shape);
            }
            self.parser.discard_read_text();
        }
        Ok(self.shape)
    }

    /// The shape of text that opens with an array, if that ends within the look-ahead.
    fn shape_after_array(&mut self, brackets: &mut Brackets) -> Result<Option<JsonShape>> {
        match brackets.more_follows(&mut self.parser) {
            Ok(None) => Ok(None),
            Ok(Some(true)) => Ok(Some(JsonShape::Lines)),
            Err(error) if error.kind() != ErrorKind::InvalidUtf8 => Err(error),
            Ok(Some(false)) | Err(_) => Ok(Some(JsonShape::Array)),
        }
    }
}

/// Whether the first line of an open array is meant to go on, and is not just torn.
fn goes_on_past_line(text: &str) -> bool {
    text.split_once(['\n', '\r']).is_none_or(|(line, _)| line.trim_end().ends_with(['[', '{', ',']))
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
