//! Why a command stopped, and how that is told.

use std::error::Error as _;
use std::ffi::c_int;
use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use schemer_core::__internal::Escaped;
use schemer_core::{Error, ErrorKind};

use crate::signals;

pub type Outcome<T = ()> = Result<T, Failure>;

/// The flag that sets each of the library's limits.
const LIMIT_FLAGS: [(&str, &str); 5] = [
    ("Limits::with_depth", "--max-depth"),
    ("Limits::with_stack", "--max-depth"),
    ("Limits::with_allocation", "--max-memory"),
    ("Limits::with_frame", "--max-block"),
    ("Limits::with_empty_items", "--max-empty-items"),
];

pub struct Failure {
    status: u8,
    /// Empty if there is nothing to say.
    message: String,
    hint: Option<String>,
    /// What the library called it.
    pub kind: Option<ErrorKind>,
    /// The signal that stopped the command.
    signal: Option<c_int>,
}

impl Failure {
    fn new(status: u8, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), hint: None, kind: None, signal: None }
    }

    pub fn data(message: impl Into<String>) -> Self {
        Self::new(1, message)
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self::new(2, message)
    }

    /// The data is bad, and the command's output has said how.
    pub fn already_reported() -> Self {
        Self::data("")
    }

    /// Whether the program that reads the output has closed it, as `head` does. That is no error.
    pub fn is_closed_pipe(&self) -> bool {
        self.status == 0
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Adds to the message.
    pub fn because(mut self, more: &str) -> Self {
        self.message = format!("{}; {more}", self.message);
        self
    }

    pub fn of_signal(self, signal: c_int) -> Self {
        Self { status: 128 + signal as u8, signal: Some(signal), ..self }
    }

    /// For a failure that has to pass through a reader. It comes out as it went in.
    pub fn into_io_error(self) -> io::Error {
        io::Error::other(NamedIoError(self.message))
    }

    /// Adds a hint to a failure of one of these kinds.
    pub fn hint_for(self, kinds: &[ErrorKind], hint: &str) -> Self {
        match self.kind {
            Some(kind) if kinds.contains(&kind) => self.hint(hint),
            _ => self,
        }
    }

    pub fn report(self) -> ExitCode {
        self.print();
        if let Some(signal) = self.signal {
            signals::die_of(signal);
        }
        self.status.into()
    }

    pub fn print(&self) {
        // If standard error is closed there is nowhere to report that, so failed writes are ignored.
        let mut stderr = io::stderr();
        if !self.message.is_empty() {
            let _ = writeln!(stderr, "error: {}", Escaped(&self.message));
            if let Some(hint) = &self.hint {
                let _ = writeln!(stderr, "hint: {}", Escaped(hint));
            }
        }
    }

    pub fn from_error(error: &Error, name: &str) -> Self {
        let mut message = match io_cause(error) {
            Some(io) if io.kind() == io::ErrorKind::BrokenPipe => return Self::new(0, ""),
            Some(io) if is_named(io) => io.to_string(),
            Some(io) => format!("{name}: {io}"),
            None => format!("{name}: {error}"),
        };
        if error.kind() == ErrorKind::LimitExceeded {
            for (method, flag) in LIMIT_FLAGS {
                message = message.replace(method, flag);
            }
        }
        // Bad UTF-8 with no byte offset was found in text input, which the user can convert.
        let is_encoding = error.kind() == ErrorKind::InvalidUtf8 && error.offset().is_none();
        Self {
            kind: Some(error.kind()),
            hint: is_encoding.then(|| "save the text as UTF-8, or convert it with `iconv`".into()),
            ..Self::data(message)
        }
    }
}

pub trait About<T> {
    /// Says which file an error concerns, unless it knows already.
    fn about(self, name: &str) -> Outcome<T>;
}

impl<T, E: Into<Error>> About<T> for Result<T, E> {
    fn about(self, name: &str) -> Outcome<T> {
        self.map_err(|error| Failure::from_error(&error.into(), name))
    }
}

pub fn io_cause(error: &Error) -> Option<&io::Error> {
    error.source()?.downcast_ref()
}

pub fn name_of(path: &Path) -> String {
    path.display().to_string()
}

/// The message of an I/O error that names its file, since one library call may both read and write.
#[derive(Debug)]
struct NamedIoError(String);

impl Display for NamedIoError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for NamedIoError {}

pub fn is_named(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|cause| cause.is::<NamedIoError>())
}

pub fn named<T>(result: io::Result<T>, name: &str) -> io::Result<T> {
    result.map_err(|error| match is_named(&error) {
        true => error,
        false => io::Error::new(error.kind(), NamedIoError(format!("{name}: {error}"))),
    })
}

/// Makes an error name its file, if it is one of I/O. Any other is about the data.
pub fn named_error(error: Error, name: &str) -> Error {
    if error.kind() == ErrorKind::Io { Failure::from_error(&error, name).into_io_error().into() } else { error }
}
