//! Telling Python's objects apart, and the pace of long conversions.

use std::cell::Cell;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyComplex, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use schemer_arrow::__internal::Hook;
use schemer_core::{Complex, Error, ErrorKind, Int, Value};

use crate::errors::{Converted, Failure};
use crate::schema::Schema;

/// The hooks that `pyschemer._values` has a name for.
pub const HOOK_NAMES: [(Hook, &str); 10] = [
    (Hook::Timestamp, "timestamp"),
    (Hook::ZonedTimestamp, "zoned_timestamp"),
    (Hook::CivilDateTime, "civil_date_time"),
    (Hook::Date, "date"),
    (Hook::TimeOfDay, "time_of_day"),
    (Hook::Duration, "duration"),
    (Hook::Ip, "ip"),
    (Hook::SocketAddr, "socket_addr"),
    (Hook::Uuid, "uuid"),
    (Hook::Decimal, "decimal"),
];

pub fn hook_named(name: &str) -> Option<Hook> {
    HOOK_NAMES.iter().find(|(_, known)| *known == name).map(|&(hook, _)| hook)
}

pub fn name_of(hook: Hook) -> &'static str {
    HOOK_NAMES.iter().find(|(known, _)| *known == hook).map_or("", |&(_, name)| name)
}

/// The module `pyschemer._values`.
pub fn helpers(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    Ok(MODULE.get_or_try_init(py, || py.import("pyschemer._values").map(Bound::unbind))?.bind(py))
}

/// What an object is, as far as storing it goes.
pub enum Object<'py> {
    /// `None`, a bool, a number, a string, bytes or a schema.
    Scalar(Value),
    /// A number that only its text keeps.
    Numeral(String),
    /// A value of a standard hook, in its JSON form.
    Spelt(Hook, String),
    Items(Vec<Bound<'py, PyAny>>),
    Dict(Bound<'py, PyDict>),
}

impl<'py> Object<'py> {
    pub fn of(object: &Bound<'py, PyAny>) -> Converted<Self> {
        match Self::classify(object) {
            Ok(Some(known)) => Ok(known),
            Ok(None) => {
                let message = format!("a value of the type `{}` cannot be stored", object.get_type().name()?);
                Err(Error::new(ErrorKind::Unsupported, message).into())
            }
            Err(error) => Err(Failure::of_value(object.py(), error)),
        }
    }

    fn classify(object: &Bound<'py, PyAny>) -> PyResult<Option<Self>> {
        let scalar = if let Ok(text) = object.cast::<PyString>() {
            Value::String(text.to_str()?.to_owned())
        } else if object.is_none() {
            Value::Null
        } else if let Ok(flag) = object.cast::<PyBool>() {
            Value::Bool(flag.is_true())
        } else if let Ok(float) = object.cast_exact::<PyFloat>() {
            Value::F64(float.value())
        } else if let Ok(dict) = object.cast::<PyDict>() {
            return Ok(Some(Self::Dict(dict.clone())));
        } else if let Some(int) = object.cast::<PyInt>().ok().and_then(|int| int.extract::<i64>().ok()) {
            Value::Int(Int::from(int))
        } else if let Ok(list) = object.cast::<PyList>() {
            return Ok(Some(Self::Items(list.iter().collect())));
        } else if let Ok(tuple) = object.cast::<PyTuple>() {
            return Ok(Some(Self::Items(tuple.iter().collect())));
        } else if let Ok(bytes) = object.cast::<PyBytes>() {
            Value::Bytes(bytes.as_bytes().to_vec())
        } else if let Ok(bytes) = object.cast::<PyByteArray>() {
            Value::Bytes(bytes.to_vec())
        } else if let Ok(complex) = object.cast::<PyComplex>() {
            Value::ComplexF64(Complex::new(complex.real(), complex.imag()))
        } else if let Ok(schema) = object.cast::<Schema>() {
            Value::Schema(schema.get().schema.clone())
        } else {
            return Self::classify_in_python(object);
        };
        Ok(Some(Self::Scalar(scalar)))
    }

    fn classify_in_python(object: &Bound<'py, PyAny>) -> PyResult<Option<Self>> {
        let described = helpers(object.py())?.call_method1(pyo3::intern!(object.py(), "describe"), (object,))?;
        let Some((kind, form)) = described.extract::<Option<(String, Bound<'py, PyAny>)>>()? else {
            return Ok(None);
        };
        Ok(match hook_named(&kind) {
            Some(hook) => Some(Self::Spelt(hook, form.extract()?)),
            None if kind == "numeral" => Some(Self::Numeral(form.extract()?)),
            None => Self::classify(&form)?,
        })
    }
}

/// Lets signals and other threads in, now and then, while a long conversion holds the interpreter.
#[derive(Default)]
pub struct Pace(Cell<u32>);

impl Pace {
    #[inline]
    pub fn step(&self, py: Python<'_>) -> PyResult<()> {
        self.0.update(|steps| steps.wrapping_add(1));
        if !self.0.get().is_multiple_of(1 << 16) {
            return Ok(());
        }
        py.detach(|| ());
        py.check_signals()
    }
}
