//! Turning errors into exceptions.

use std::error::Error as _;
use std::io;
use std::path::Path;

use pyo3::exceptions::{PyException, PyOSError};
use pyo3::prelude::*;
use schemer_core::{Error, ErrorKind};

/// What stops a conversion between values and Python's objects.
pub enum Failure {
    Data(Error),
    /// An interrupt, or a lack of memory.
    Python(PyErr),
}

pub type Converted<T> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Data(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.into_exception(None)
    }
}

impl Failure {
    /// Blames the value for what Python raised about it, such as a lone surrogate, so that the error gets a path.
    pub fn of_value(py: Python<'_>, error: PyErr) -> Self {
        match error.is_instance_of::<PyException>(py) {
            true => Self::Data(Error::new(ErrorKind::OutOfRange, error.value(py).to_string())),
            false => Self::Python(error),
        }
    }

    pub fn in_field(self, name: &str) -> Self {
        self.placed(|error| error.in_field(name))
    }

    pub fn in_item(self, index: usize) -> Self {
        self.placed(|error| error.in_item(index))
    }

    fn placed(self, place: impl FnOnce(Error) -> Error) -> Self {
        if let Self::Data(error) = self { Self::Data(place(error)) } else { self }
    }

    pub fn into_exception(self, file: Option<&Path>) -> PyErr {
        match self {
            Self::Data(error) => exception(&error, file),
            Self::Python(error) => error,
        }
    }
}

/// An `OSError` for what the system refused, and otherwise a `pyschemer.Error`.
pub fn exception(error: &Error, file: Option<&Path>) -> PyErr {
    let name = file.map(|file| file.as_os_str().to_owned());
    let cause = error.source().and_then(|cause| cause.downcast_ref::<io::Error>());
    if let Some(code) = cause.and_then(io::Error::raw_os_error).filter(|_| cfg!(unix)) {
        let message = error.message();
        return PyOSError::new_err((code, message.split(" (os error").next().unwrap_or_default().to_owned(), name));
    }
    let message = file.map_or_else(|| error.to_string(), |file| format!("{}: {error}", file.display()));
    if cause.is_some() {
        return PyOSError::new_err(message);
    }
    Python::attach(|py| {
        let class = py.import("pyschemer._errors")?.getattr("Error")?;
        class.call1((message, format!("{:?}", error.kind()), name, error.path(), error.offset())).map(PyErr::from_value)
    })
    .unwrap_or_else(|failed| failed)
}

pub trait Raise<T> {
    /// `file` is the one at fault, unless the error names its own.
    fn raise_in(self, file: Option<&Path>) -> PyResult<T>;

    fn raise(self) -> PyResult<T>
    where
        Self: Sized,
    {
        self.raise_in(None)
    }
}

impl<T> Raise<T> for schemer_core::Result<T> {
    fn raise_in(self, file: Option<&Path>) -> PyResult<T> {
        self.map_err(|error| exception(&error, file))
    }
}

impl<T> Raise<T> for schemer_arrow::Result<T> {
    fn raise_in(self, file: Option<&Path>) -> PyResult<T> {
        self.map_err(|error| exception(error.cause(), file.or(error.file())))
    }
}
