//! JSON with no schema.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use super::depth::Depth;
use super::encoding::decode_text;
use super::parser::{JsonParser, parse_document};
use super::writer::JsonWriter;
use crate::{Error, ErrorKind, Limits, Result};

/// A JSON value, with nothing rounded or reordered. `{}` prints it on one line, `{:#}` indented.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Json {
    #[default]
    Null,
    Bool(bool),
    /// The number as it was written.
    Number(String),
    String(String),
    Array(Vec<Json>),
    /// No key is repeated.
    Object(Vec<(String, Json)>),
}

impl Json {
    /// Reads one document.
    pub fn parse(text: &str) -> Result<Self> {
        parse_document(text).map(|(json, _)| json)
    }

    /// Like [`parse`](Self::parse), but NaN and the infinities are numbers.
    pub fn parse_with_non_finite(text: &str, limits: &Limits) -> Result<Self> {
        let mut parser = JsonParser::new(text);
        parser.depth = Depth::within(limits);
        parser.takes_non_finite = true;
        parser.document()
    }

    /// Reads one document in UTF-8, UTF-16 or UTF-32.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::parse(&decode_text(bytes)?)
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        let member = self.as_object()?.iter().find(|(name, _)| name == key);
        member.map(|(_, value)| value)
    }

    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }

    pub fn as_array(&self) -> Option<&[Self]> {
        match self {
            Self::Array(items) => Some(items),
            _ => None,
        }
    }

    pub fn as_object(&self) -> Option<&[(String, Self)]> {
        match self {
            Self::Object(members) => Some(members),
            _ => None,
        }
    }

    /// What to call this value in a message.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Null => "a null",
            Self::Bool(_) => "a bool",
            Self::Number(_) => "a number",
            Self::String(_) => "a string",
            Self::Array(_) => "an array",
            Self::Object(_) => "an object",
        }
    }

    pub(super) fn child(&self, position: usize) -> Option<&Self> {
        match self {
            Self::Array(items) => items.get(position),
            Self::Object(members) => members.get(position).map(|(_, value)| value),
            _ => None,
        }
    }

    /// How many values start before `target`, and the containers around it, outermost first, each
    /// with the position of the next child after it.
    pub(super) fn find(&self, target: *const Self) -> Option<(usize, Vec<(&Self, usize)>)> {
        let mut route = vec![(self, 0)];
        let mut before = 0;
        loop {
            let (json, next) = route.last_mut()?;
            if core::ptr::eq(*json, target) {
                route.pop();
                return Some((before, route));
            }
            let child = json.child(*next);
            *next += 1;
            if let Some(child) = child {
                before += 1;
                route.push((child, 0));
            } else {
                route.pop();
            }
        }
    }
}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = JsonWriter::new(f.alternate());
        out.json(self);
        f.write_str(out.as_str())
    }
}

/// An error, and the value in a tree that caused it.
///
/// The pointer is only compared. It lets the path, line and column be found after a failure, so that
/// reading which succeeds need not track them.
pub(crate) struct JsonFault {
    pub error: Error,
    pub culprit: *const Json,
}

pub(crate) type Blamed<T> = core::result::Result<T, JsonFault>;

impl JsonFault {
    #[cold]
    pub fn new(error: Error, culprit: &Json) -> Self {
        Self { error, culprit }
    }

    #[cold]
    pub fn expected(what: &str, found: &Json) -> Self {
        let kind = match found {
            Json::Null => ErrorKind::UnexpectedNull,
            _ => ErrorKind::Incompatible,
        };
        Self::new(super::mismatch(kind, what, found.noun()), found)
    }

    #[cold]
    pub fn in_field(mut self, name: &str) -> Self {
        self.error = self.error.in_field(name);
        self
    }

    #[cold]
    pub fn in_item(mut self, index: usize) -> Self {
        self.error = self.error.in_item(index);
        self
    }

    /// Replaces the error's path with the culprit's in `root`.
    #[cold]
    pub fn with_path_in(self, root: &Json) -> Self {
        let mut error = Error::new(self.error.kind(), self.error.message());
        let (_, route) = root.find(self.culprit).unwrap_or_default();
        for (container, next) in route.into_iter().rev() {
            error = match container {
                Json::Object(members) => error.in_field(&members[next - 1].0),
                _ => error.in_item(next - 1),
            };
        }
        Self { error, ..self }
    }
}

pub(crate) trait Blame<T> {
    fn blame(self, culprit: &Json) -> Blamed<T>;
}

impl<T> Blame<T> for Result<T> {
    fn blame(self, culprit: &Json) -> Blamed<T> {
        self.map_err(|error| JsonFault::new(error, culprit))
    }
}
