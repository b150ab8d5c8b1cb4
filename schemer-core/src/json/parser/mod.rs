//! From text to a tree.
//!
//! serde_json gives wide integers and exact floats only under features that would change it for
//! every crate in a user's build, and it keeps no positions for the values it has read. The pull
//! parsers that do need `std`. The grammar is small, so it is written here.

mod repeats;
mod tokens;

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

pub use self::repeats::RepeatedKeys;
use super::depth::Depth;
use super::suggest::likely_mistake;
use super::tree::{Json, JsonFault};
use crate::{Error, ErrorKind, Result};

const BYTE_ORDER_MARK: char = '\u{feff}';

/// Text that may arrive in pieces.
pub(crate) trait TextSource {
    fn text(&self) -> &str;

    /// Makes the text longer, or returns false at the end of the input. The parser holds so many values.
    fn grow(&mut self, values: usize) -> Result<bool>;
}

impl TextSource for &str {
    fn text(&self) -> &str {
        self
    }

    fn grow(&mut self, _: usize) -> Result<bool> {
        Ok(false)
    }
}

/// A line, and a column in characters.
#[derive(Clone, Copy)]
pub(crate) struct LineAndColumn {
    pub line: u64,
    column: u64,
}

impl LineAndColumn {
    pub const START: Self = Self { line: 1, column: 1 };

    /// Where `text` ends, if it starts here.
    pub fn after(self, text: &str) -> Self {
        let width = |line: &str| line.trim_start_matches(BYTE_ORDER_MARK).chars().count() as u64;
        match text.rsplit_once('\n') {
            None => Self { line: self.line, column: self.column + width(text) },
            Some((_, last)) => {
                // Sums of one byte each are what the compiler does many of at once.
                let breaks_in = |chunk: &[u8]| chunk.iter().map(|&byte| u8::from(byte == b'\n')).sum::<u8>();
                let breaks: u64 = text.as_bytes().chunks(128).map(|chunk| u64::from(breaks_in(chunk))).sum();
                Self { line: self.line + breaks, column: 1 + width(last) }
            }
        }
    }

    pub fn mark(self, error: Error) -> Error {
        error.at_line(self.line, self.column)
    }
}

/// Reads the whole of `text`. The parser that it returns can place a later fault.
pub(super) fn parse_document(text: &str) -> Result<(Json, JsonParser<&str>)> {
    let mut parser = JsonParser::new(text);
    let json = parser.document()?;
    Ok((json, parser))
}

pub(crate) struct JsonParser<S> {
    pub source: S,
    pub position: usize,
    /// Where the source's text starts.
    pub origin: LineAndColumn,
    pub depth: Depth,
    /// `NaN`, `Infinity` and `-Infinity` are numbers, as Python writes them.
    pub takes_non_finite: bool,
    pub repeated_keys: RepeatedKeys,
    /// Where each value of the latest tree starts, in order.
    starts: Vec<usize>,
    /// Where each key of the open objects starts.
    key_starts: Vec<usize>,
    open: Vec<OpenContainer>,
}

/// A container whose next child is being read.
enum OpenContainer {
    Array(Vec<Json>),
    Object(Vec<(String, Json)>, String),
}

impl<S: TextSource> JsonParser<S> {
    pub fn new(source: S) -> Self {
        Self {
            source,
            position: 0,
            origin: LineAndColumn::START,
            depth: Depth::default(),
            takes_non_finite: false,
            repeated_keys: RepeatedKeys::Refuse,
            starts: Vec::new(),
            key_starts: Vec::new(),
            open: Vec::new(),
        }
    }

    #[cfg(feature = "tools")]
    pub fn take_settings_of<T>(&mut self, other: &JsonParser<T>) {
        self.depth = other.depth;
        self.takes_non_finite = other.takes_non_finite;
        self.repeated_keys = other.repeated_keys;
    }

    /// Reads a value that must be all there is.
    pub fn document(&mut self) -> Result<Json> {
        self.skip_gap()?;
        let json = self.value()?;
        self.skip_gap()?;
        match self.peek()? {
            None => Ok(json),
            Some(_) => Err(self.expected("the end of the text")),
        }
    }

    /// Reads one value, without recursion.
    pub fn value(&mut self) -> Result<Json> {
        self.starts.clear();
        self.tree().map_err(|error| {
            self.key_starts.clear();
            let open = self.open.drain(..).rev();
            open.fold(error, |error, container| match container {
                OpenContainer::Array(items) => error.in_item(items.len()),
                OpenContainer::Object(_, key) => error.in_field(&key),
            })
        })
    }

    /// Gives a fault in `root`, the latest tree, its line and column.
    #[cold]
    pub fn place(&self, root: &Json, fault: JsonFault) -> Error {
        let before = root.find(fault.culprit).map_or(0, |(before, _)| before);
        self.mark(fault.error, self.starts[before])
    }

    /// Gives an error the line and column at which the latest tree starts.
    #[cfg(feature = "tools")]
    pub fn at_value(&self, error: Error) -> Error {
        self.mark(error, self.starts.first().copied().unwrap_or(0))
    }

    /// Gives an error the line and column of the cursor.
    #[cold]
    pub fn at_position(&self, error: Error) -> Error {
        self.mark(error, self.position)
    }

    #[cold]
    fn mark(&self, error: Error, position: usize) -> Error {
        let text = self.source.text();
        let before = &text[..text.floor_char_boundary(position)];
        self.origin.after(before).mark(error)
    }

    #[cold]
    pub fn invalid(&self, problem: &str) -> Error {
        self.at_position(Error::new(ErrorKind::InvalidJson, format!("invalid JSON: {problem}")))
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        let (before, after) = self.source.text().as_bytes().split_at(self.position);
        let Some(&found) = after.first() else {
            return self.invalid(&format!("expected {what}, but the text ends"));
        };
        match likely_mistake(before.trim_ascii_end().last().copied(), found) {
            Some(mistake) => self.invalid(&format!("expected {what} ({mistake})")),
            None => self.invalid(&format!("expected {what}")),
        }
    }

    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>> {
        match self.source.text().as_bytes().get(self.position) {
            Some(&byte) => Ok(Some(byte)),
            None => self.peek_past_end(),
        }
    }

    #[cold]
    fn peek_past_end(&mut self) -> Result<Option<u8>> {
        match self.source.grow(self.starts.len()) {
            Ok(true) => self.peek(),
            Ok(false) => Ok(None),
            Err(error) => Err(self.mark(error, self.position)),
        }
    }

    /// Moves past the bytes that `accept` takes, and returns the next one.
    #[inline]
    pub fn skip_while(&mut self, accept: impl Fn(u8) -> bool) -> Result<Option<u8>> {
        loop {
            let rest = &self.source.text().as_bytes()[self.position..];
            if let Some(len) = rest.iter().position(|&byte| !accept(byte)) {
                self.position += len;
                return Ok(Some(rest[len]));
            }
            self.position += rest.len();
            if self.peek_past_end()?.is_none() {
                return Ok(None);
            }
        }
    }

    #[inline]
    pub fn skip_space(&mut self) -> Result<Option<u8>> {
        self.skip_while(|byte| matches!(byte, b' ' | b'\n' | b'\r' | b'\t'))
    }

    /// Skips what may stand around a top-level value. Joined files leave byte-order marks there.
    pub fn skip_gap(&mut self) -> Result<()> {
        self.skip_space()?;
        while self.source.text()[self.position..].starts_with(BYTE_ORDER_MARK) {
            self.position += BYTE_ORDER_MARK.len_utf8();
            self.skip_space()?;
        }
        Ok(())
    }

    #[inline]
    fn take(&mut self, byte: u8) -> Result<bool> {
        let found = self.peek()? == Some(byte);
        self.position += usize::from(found);
        Ok(found)
    }

    #[inline]
    pub fn take_token(&mut self, byte: u8) -> Result<bool> {
        let found = self.skip_space()? == Some(byte);
        self.position += usize::from(found);
        Ok(found)
    }

    fn tree(&mut self) -> Result<Json> {
        loop {
            let Some(mut done) = self.start_value()? else {
                continue;
            };
            loop {
                let Some(parent) = self.open.pop() else {
                    return Ok(done);
                };
                match self.add_child(parent, done)? {
                    Some(closed) => done = closed,
                    None => break,
                }
            }
        }
    }

    /// Reads a value that has no children, or opens a container.
    #[inline]
    fn start_value(&mut self) -> Result<Option<Json>> {
        let first = self.skip_space()?;
        self.starts.push(self.position);
        Ok(Some(match first {
            Some(b'"') => Json::String(self.string()?),
            Some(b'-' | b'0'..=b'9') => self.number()?,
            Some(b't') => self.word(b"true", Json::Bool(true))?,
            Some(b'f') => self.word(b"false", Json::Bool(false))?,
            Some(b'n') => self.word(b"null", Json::Null)?,
            Some(b'N') if self.takes_non_finite => self.word(b"NaN", Json::Number("NaN".into()))?,
            Some(b'I') if self.takes_non_finite => self.word(b"Infinity", Json::Number("Infinity".into()))?,
            // The text may nest four times as deep as the limit: each level of a schema takes two levels
            // of JSON, and so does each level of a default inside it.
            Some(b'[' | b'{') if self.open.len() == 4 * self.depth.limit() + 8 => {
                self.open.truncate(1);
                return Err(self.mark(self.depth.error(), self.position));
            }
            Some(b'[') => {
                self.position += 1;
                if !self.take_token(b']')? {
                    self.open.push(OpenContainer::Array(Vec::new()));
                    return Ok(None);
                }
                Json::Array(Vec::new())
            }
            Some(b'{') => {
                self.position += 1;
                if !self.take_token(b'}')? {
                    return self.open_member(Vec::new());
                }
                Json::Object(Vec::new())
            }
            _ => return Err(self.expected("a value")),
        }))
    }

    /// Returns the parent if it ends here, and otherwise opens it again.
    #[inline]
    fn add_child(&mut self, parent: OpenContainer, child: Json) -> Result<Option<Json>> {
        let more = self.take_token(b',')?;
        match parent {
            OpenContainer::Array(mut items) => {
                items.push(child);
                if more {
                    self.open.push(OpenContainer::Array(items));
                    Ok(None)
                } else if self.take(b']')? {
                    Ok(Some(Json::Array(items)))
                } else {
                    Err(self.expected("`,` or `]`"))
                }
            }
            OpenContainer::Object(mut members, key) => {
                members.push((key, child));
                if more {
                    self.open_member(members)
                } else if self.take(b'}')? {
                    self.settle_keys(&mut members)?;
                    Ok(Some(Json::Object(members)))
                } else {
                    Err(self.expected("`,` or `}`"))
                }
            }
        }
    }

    /// Reads a key and its colon, for a caller that walks an object itself.
    #[cfg(feature = "tools")]
    pub fn key(&mut self) -> Result<String> {
        if self.skip_space()? != Some(b'"') {
            return Err(self.expected("a key in double quotes"));
        }
        let key = self.string()?;
        if self.take_token(b':')? { Ok(key) } else { Err(self.expected("`:`")) }
    }

    fn open_member(&mut self, members: Vec<(String, Json)>) -> Result<Option<Json>> {
        if self.skip_space()? != Some(b'"') {
            return Err(self.expected("a key in double quotes"));
        }
        self.key_starts.push(self.position);
        let key = self.string()?;
        self.open.push(OpenContainer::Object(members, key));
        if !self.take_token(b':')? {
            return Err(self.expected("`:`"));
        }
        Ok(None)
    }
}
