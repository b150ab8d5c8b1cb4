//! Errors that know their file.

use std::fmt;
use std::path::{Path, PathBuf};

use arrow_schema::ArrowError;
use schemer_core::ErrorKind;

/// The result of this crate's functions.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, and in which file. A [`BatchReader`](crate::BatchReader) yields it inside an
/// [`ArrowError::ExternalError`].
#[derive(Debug)]
pub struct Error {
    file: Option<PathBuf>,
    cause: schemer_core::Error,
}

impl Error {
    pub(crate) fn new(cause: schemer_core::Error, file: Option<&Path>) -> Self {
        Self { file: file.map(Path::to_owned), cause }
    }

    /// The file at fault, if it was opened by path.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The error's kind, and its place in the file: the record, the field and the offset.
    pub fn cause(&self) -> &schemer_core::Error {
        &self.cause
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        self.cause.fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<schemer_core::Error> for Error {
    fn from(cause: schemer_core::Error) -> Self {
        Self { file: None, cause }
    }
}

impl From<Error> for ArrowError {
    fn from(error: Error) -> Self {
        Self::ExternalError(Box::new(error))
    }
}

pub(crate) fn out_of_range(message: impl Into<String>) -> schemer_core::Error {
    schemer_core::Error::new(ErrorKind::OutOfRange, message.into())
}

pub(crate) fn incompatible(message: impl Into<String>) -> schemer_core::Error {
    schemer_core::Error::new(ErrorKind::Incompatible, message.into())
}

/// Arrow refused what this crate built.
pub(crate) fn from_arrow(error: ArrowError) -> schemer_core::Error {
    schemer_core::Error::new(ErrorKind::Unsupported, error.to_string())
}

/// On a big-endian machine, arrow-rs takes the bits of its null maps in the wrong order, and so would misread data.
pub(crate) fn check_byte_order() -> schemer_core::Result<()> {
    if cfg!(target_endian = "big") {
        return Err(schemer_core::Error::new(ErrorKind::Unsupported, "Arrow batches need a little-endian machine"));
    }
    Ok(())
}
