//! JSON text, token by token.

use alloc::string::String;
use core::fmt::Write as _;

use super::tree::Json;
use crate::Int;
use crate::schema::display::MAX_INDENT;
use crate::value::numeral::is_non_finite;

/// A reusable buffer of JSON text that places commas and indentation itself.
///
/// Call [`item`](Self::item) before each element of an array, and [`key`](Self::key) before each
/// value of an object.
#[derive(Debug, Default)]
pub struct JsonWriter {
    text: String,
    pretty: bool,
    writes_non_finite: bool,
    depth: usize,
    /// The innermost open container has no child yet.
    empty: bool,
}

/// A state to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    len: usize,
    depth: usize,
    empty: bool,
}

/// The bytes that start a character which may need an escape.
const SUSPECT: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = matches!(byte as u8, 0..0x20 | b'"' | b'\\' | 0x7f | 0xc2 | 0xe2);
        byte += 1;
    }
    table
};

pub(super) fn non_finite_text(float: f64) -> &'static str {
    match float {
        f64::INFINITY => "Infinity",
        f64::NEG_INFINITY => "-Infinity",
        _ => "NaN",
    }
}

impl JsonWriter {
    pub fn new(pretty: bool) -> Self {
        Self { pretty, ..Self::default() }
    }

    /// Lets NaN and the infinities that came without quotes go out that way, although it is not JSON.
    #[must_use]
    pub fn with_non_finite(self) -> Self {
        Self { writes_non_finite: true, ..self }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn into_string(self) -> String {
        self.text
    }

    /// Drops the text so far. Open containers stay open.
    pub fn clear(&mut self) {
        self.text.clear();
    }

    /// Appends text as it is.
    #[inline]
    pub fn raw(&mut self, text: &str) {
        self.text.push_str(text);
    }

    #[inline]
    pub fn open(&mut self, bracket: char) {
        self.text.push(bracket);
        self.depth += 1;
        self.empty = true;
    }

    #[inline]
    pub fn close(&mut self, bracket: char) {
        self.depth -= 1;
        if !core::mem::take(&mut self.empty) && self.pretty {
            self.new_line();
        }
        self.text.push(bracket);
    }

    #[inline]
    pub fn item(&mut self) {
        if !core::mem::take(&mut self.empty) {
            self.text.push(',');
        }
        if self.pretty {
            self.new_line();
        }
    }

    #[inline]
    pub fn key(&mut self, key: &str) -> &mut Self {
        self.item();
        self.string(key);
        self.colon();
        self
    }

    #[inline]
    pub fn bool(&mut self, value: bool) {
        self.raw(if value { "true" } else { "false" });
    }

    #[inline]
    pub fn int(&mut self, int: &Int) {
        match int.small().map(i64::try_from) {
            Some(Ok(small)) => self.raw(itoa::Buffer::new().format(small)),
            // Writing to a `String` cannot fail.
            _ => drop(write!(self.text, "{int}")),
        }
    }

    /// The shortest text that reads back as `float`, or a string if it is not finite.
    #[inline]
    pub fn float<F: zmij::Float + Into<f64> + Copy>(&mut self, float: F) {
        match float.into() {
            wide if wide.is_finite() => self.raw(zmij::Buffer::new().format_finite(float)),
            wide => self.string(non_finite_text(wide)),
        }
    }

    /// The text of a number, which must be one.
    pub(super) fn numeral(&mut self, text: &str) {
        if is_non_finite(text) && !self.writes_non_finite { self.string(text) } else { self.raw(text) }
    }

    /// Escapes what JSON requires, and what could drive a terminal or reorder a line.
    pub fn string(&mut self, mut text: &str) {
        self.text.reserve(text.len() + 2);
        self.text.push('"');
        while let Some(clean) = text.bytes().position(|byte| SUSPECT[usize::from(byte)]) {
            self.raw(&text[..clean]);
            let mut rest = text[clean..].chars();
            match rest.next().unwrap_or_default() {
                '"' => self.raw("\\\""),
                '\\' => self.raw("\\\\"),
                '\n' => self.raw("\\n"),
                '\r' => self.raw("\\r"),
                '\t' => self.raw("\\t"),
                c @ ('\0'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') => {
                    let _ = write!(self.text, "\\u{:04x}", u32::from(c));
                }
                c => self.text.push(c),
            }
            text = rest.as_str();
        }
        self.raw(text);
        self.text.push('"');
    }

    pub fn json(&mut self, json: &Json) {
        match json {
            Json::Null => self.raw("null"),
            Json::Bool(value) => self.bool(*value),
            Json::Number(text) => self.raw(text),
            Json::String(text) => self.string(text),
            Json::Array(items) => {
                self.open('[');
                for item in items {
                    self.item();
                    self.json(item);
                }
                self.close(']');
            }
            Json::Object(members) => {
                self.open('{');
                for (key, value) in members {
                    self.key(key).json(value);
                }
                self.close('}');
            }
        }
    }

    /// Turns the string, number or bool written since `start` into a key.
    pub(super) fn make_key(&mut self, start: Mark) {
        if !self.text[start.len..].starts_with('"') {
            self.text.insert(start.len, '"');
            self.text.push('"');
        }
        self.colon();
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark { len: self.text.len(), depth: self.depth, empty: self.empty }
    }

    pub(crate) fn rewind(&mut self, mark: Mark) {
        self.text.truncate(mark.len);
        self.depth = mark.depth;
        self.empty = mark.empty;
    }

    #[inline]
    fn colon(&mut self) {
        self.text.push(':');
        if self.pretty {
            self.text.push(' ');
        }
    }

    fn new_line(&mut self) {
        const SPACES: &str = match str::from_utf8(&[b' '; 2 * MAX_INDENT]) {
            Ok(spaces) => spaces,
            Err(_) => unreachable!(),
        };
        self.text.push('\n');
        self.raw(&SPACES[..2 * self.depth.min(MAX_INDENT)]);
    }
}
