//! The one error type.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::{self, Display, Write as _};

/// A name of more bytes than this is long.
pub(crate) const LONG_NAME: usize = 256;

/// A result whose error is Schemer's [`Error`].
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// What went wrong, for programs to match on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input stops inside a value. More input might complete it.
    #[error("unexpected end of input")]
    UnexpectedEnd,
    /// Input is left over after the value.
    #[error("bytes left over after the value")]
    TrailingBytes,
    /// The bytes break a rule of the format.
    #[error("malformed data")]
    Malformed,
    /// A string is not UTF-8.
    #[error("invalid UTF-8")]
    InvalidUtf8,
    /// A value does not fit the type that has to hold it.
    #[error("value out of range")]
    OutOfRange,
    /// A map key or set element occurs twice.
    #[error("repeated key")]
    DuplicateKey,
    /// A null met a type that is not nullable.
    #[error("null where a value is required")]
    UnexpectedNull,
    /// The other side has no such enum member or union case, and no fallback.
    #[error("unknown case")]
    UnknownCase,
    /// A required field is absent.
    #[error("missing field")]
    MissingField,
    /// A value holds a field that the schema being written has no place for.
    #[error("the schema has no place for this field")]
    UnknownField,
    /// A schema breaks a rule of the format.
    #[error("invalid schema")]
    InvalidSchema,
    /// Two types, or a value and a type, do not match under any rule.
    #[error("incompatible types")]
    Incompatible,
    /// A fingerprint names a schema that the registry does not hold.
    #[error("the schema is not in the registry")]
    UnknownSchema,
    /// Two hooks were registered on one UUID.
    #[error("a hook is already registered for this UUID")]
    DuplicateHook,
    /// A `&str` or `&[u8]` was asked for, but the input does not hold it in one piece.
    #[error("the input does not hold this value in one piece; read it into a Cow or an owned type")]
    CannotBorrow,
    /// The output buffer has no room left.
    #[error("the output buffer is full")]
    BufferFull,
    /// One of the [`Limits`](crate::Limits) was reached. The message names it.
    #[error("limit exceeded")]
    LimitExceeded,
    /// The format cannot hold this value or type, or this build lacks the feature for it.
    #[error("not supported")]
    Unsupported,
    /// Text that should be JSON is not.
    #[error("invalid JSON")]
    InvalidJson,
    /// A file ends inside a block, as it does after a crash.
    #[error("the file ends inside a block")]
    TornTail,
    /// A file fails a checksum.
    #[error("the file is damaged")]
    Corrupt,
    /// Another writer is appending to the file.
    #[error("another writer holds the file")]
    Locked,
    /// Reading or writing failed. [`source`](core::error::Error::source) is the I/O error.
    #[error("I/O error")]
    Io,
    /// A hook or a `try_from` conversion refused the value.
    #[error("conversion failed")]
    Custom,
}

/// A failure, with its [kind](Self::kind), [byte offset](Self::offset) and [path](Self::path).
///
/// It is one word wide. It names fields and cases, but holds none of the data.
///
/// ```
/// use schemer_core::{ErrorKind, prelude::*};
///
/// #[derive(Schemer, Debug)]
/// struct Team {
///     names: Vec<String>,
/// }
///
/// let error = Team::decode(&[1, 2, b'a', 0xff]).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::InvalidUtf8);
/// assert_eq!(error.to_string(), "names[0]: invalid UTF-8 at byte 3");
/// ```
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: Option<Cow<'static, str>>,
    offset: Option<u64>,
    line_column: Option<(u64, u64)>,
    /// Innermost first, since the path is gathered on the way out.
    path: Vec<PathStep>,
    /// The outermost name stands in for the next one to be added.
    in_sibling: bool,
    source: Option<Box<dyn core::error::Error + Send + Sync>>,
}

enum PathStep {
    Name(String),
    Index(u64),
    /// Any element, in an error about a schema.
    AnyIndex,
}

impl Error {
    /// An error of kind [`Custom`](ErrorKind::Custom), for hooks to return.
    #[cold]
    pub fn custom(message: impl Display) -> Self {
        Self::new(ErrorKind::Custom, message.to_string())
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Where it went wrong, in bytes from the start of the input or output. Errors that concern
    /// no bytes, such as two schemas that do not resolve, have none.
    pub fn offset(&self) -> Option<u64> {
        self.0.offset
    }

    /// The fields, cases and positions that lead to the fault, outermost first, as in
    /// `orders[3].buyer.name`. A map entry is named by its position, never by its key.
    pub fn path(&self) -> String {
        let mut path = String::new();
        for segment in self.0.path.iter().rev() {
            // Writing to a `String` cannot fail.
            let _ = match segment {
                PathStep::Name(name) if path.is_empty() => write!(path, "{}", Escaped(name)),
                PathStep::Name(name) => write!(path, ".{}", Escaped(name)),
                PathStep::Index(index) => write!(path, "[{index}]"),
                PathStep::AnyIndex => write!(path, "[]"),
            };
        }
        path
    }
}

/// For the derive and the other Schemer crates; not part of the stable interface.
#[doc(hidden)]
impl Error {
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<Cow<'static, str>>) -> Self {
        let mut error = Self::from(kind);
        error.0.message = Some(message.into());
        error
    }

    /// Sets the offset, unless a deeper call already has.
    #[cold]
    pub fn at(mut self, offset: u64) -> Self {
        self.0.offset.get_or_insert(offset);
        self
    }

    /// Replaces the offset, for an error that arose in a temporary buffer.
    #[cold]
    pub fn with_offset(mut self, offset: Option<u64>) -> Self {
        self.0.offset = offset;
        self
    }

    /// Sets the place in a text, both counted from 1, unless a deeper call already has.
    #[cold]
    pub fn at_line(mut self, line: u64, column: u64) -> Self {
        self.0.line_column.get_or_insert((line, column));
        self
    }

    #[cold]
    #[inline(never)]
    pub fn in_field(mut self, name: &str) -> Self {
        if !core::mem::take(&mut self.0.in_sibling) {
            // A recursive type repeats a name at every level, and the input may have chosen it.
            let shown = &name[..name.floor_char_boundary(LONG_NAME)];
            let cut = if shown.len() < name.len() { "..." } else { "" };
            self.0.path.push(PathStep::Name([shown, cut].concat()));
        }
        self
    }

    /// For an error in a field that was skipped on the way to another, which is not to blame.
    #[cold]
    pub(crate) fn in_sibling(mut self) -> Self {
        self.0.in_sibling = true;
        self
    }

    /// Undoes [`in_sibling`](Self::in_sibling), where no other field was being read.
    #[cold]
    pub(crate) fn placed(mut self) -> Self {
        self.0.in_sibling = false;
        self
    }

    #[cold]
    pub fn in_any_item(mut self) -> Self {
        self.0.path.push(PathStep::AnyIndex);
        self
    }

    #[cold]
    pub fn with_message(mut self, message: String) -> Self {
        self.0.message = Some(message.into());
        self
    }

    #[cold]
    #[inline(never)]
    pub fn in_item(mut self, index: usize) -> Self {
        self.0.path.push(PathStep::Index(index as u64));
        self
    }

    /// Adds `skipped` to the outermost position, for an error from part of a longer list.
    #[cold]
    pub fn after_items(mut self, skipped: u64) -> Self {
        if let Some(PathStep::Index(index)) = self.0.path.last_mut() {
            *index = index.saturating_add(skipped);
        }
        self
    }

    #[cold]
    pub fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// The cause alone, without path or place.
    pub fn message(&self) -> String {
        match &self.0.message {
            Some(message) => Escaped(message).to_string(),
            None => self.0.kind.to_string(),
        }
    }
}

impl From<ErrorKind> for Error {
    #[cold]
    #[inline(never)]
    fn from(kind: ErrorKind) -> Self {
        Self(Box::new(Details {
            kind,
            message: None,
            offset: None,
            line_column: None,
            path: Vec::new(),
            in_sibling: false,
            source: None,
        }))
    }
}

#[cfg(feature = "std")]
impl From<std::io::Error> for Error {
    #[cold]
    fn from(cause: std::io::Error) -> Self {
        let mut error = Self::new(ErrorKind::Io, cause.to_string());
        error.0.source = Some(Box::new(cause));
        error
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.0.path.is_empty() {
            write!(f, "{}: ", self.path())?;
        }
        f.write_str(&self.message())?;
        match (self.0.line_column, self.0.offset) {
            (Some((line, column)), _) => write!(f, " at line {line}, column {column}"),
            (None, Some(offset)) => write!(f, " at byte {offset}"),
            (None, None) => Ok(()),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        Some(self.0.source.as_deref()?)
    }
}

/// Prints text from a schema or file so that it cannot drive a terminal or reorder a line.
pub struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| {
            let reorders = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            if c.is_control() || reorders { write!(f, "{}", c.escape_default()) } else { f.write_char(c) }
        })
    }
}

/// The error for a hand-written impl that asks for something other than what it described.
#[cold]
#[inline(never)]
pub fn mismatch() -> Error {
    Error::new(ErrorKind::Incompatible, "a type reads something other than its schema says")
}

#[cold]
#[inline(never)]
pub fn out_of_memory() -> Error {
    Error::new(ErrorKind::LimitExceeded, "the system has too little memory for this value")
}
