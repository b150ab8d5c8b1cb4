//! Single values, and messages.

use std::sync::{Mutex, OnceLock, PoisonError};

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView, PyTuple};
use schemer_core::__internal::Walk;
use schemer_core::{Decoder, Encoder, Value};

use crate::errors::Raise;
use crate::from_python::FromPython;
use crate::options::{Options, core_options};
use crate::schema::Schema;
use crate::to_python::{Memory, ToPython};

/// Shorter input is decoded without releasing the interpreter, which would cost more than it does.
const LONG_INPUT: usize = 16 << 10;

/// What a schema keeps from one call with the default options to the next.
#[derive(Default)]
pub struct Codecs {
    encoder: OnceLock<Encoder<Value>>,
    /// That of the last writer's schema to be read as this one.
    decoder: Mutex<Option<Decoder<Value>>>,
}

/// The schemas that messages may name by fingerprint, in place of carrying them.
#[pyclass(module = "pyschemer")]
pub struct Registry(schemer_core::Registry);

#[pymethods]
impl Registry {
    #[new]
    #[pyo3(signature = (*schemas))]
    fn new(schemas: Vec<PyRef<'_, Schema>>) -> Self {
        let mut registry = Self(schemer_core::Registry::new());
        for schema in schemas {
            registry.register(&schema);
        }
        registry
    }

    /// Adds a schema.
    fn register(&mut self, schema: &Schema) {
        self.0.register_schema(&schema.schema);
    }
}

pub fn bytes_of<'py>(data: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    match data.cast::<PyBytes>() {
        Ok(bytes) => Ok(bytes.clone()),
        Err(_) => Ok(PyMemoryView::from(data)?.call_method0("tobytes")?.cast_into()?),
    }
}

fn with_registry(options: Option<Options>, registry: Option<&Registry>) -> schemer_core::Options {
    let options = core_options(options.as_ref());
    match registry {
        Some(registry) => options.with_registry(&registry.0),
        None => options,
    }
}

fn value_of(object: &Bound<'_, PyAny>, schema: &Schema, options: &schemer_core::Options) -> PyResult<Value> {
    Ok(FromPython::new(schema.shapes(object.py())?).root(object, Walk::new(options.limits()))?)
}

/// The bytes of a value. They can be read only with the same schema.
#[pyfunction]
#[pyo3(signature = (value, schema, *, options = None))]
pub fn encode(value: &Bound<'_, PyAny>, schema: &Schema, options: Option<Options>) -> PyResult<Vec<u8>> {
    let is_default = options.is_none();
    let options = core_options(options.as_ref());
    let value = value_of(value, schema, &options)?;
    if let Some(encoder) = schema.codecs.encoder.get().filter(|_| is_default) {
        return encoder.encode_to_vec(&value).raise();
    }
    let encoder = Encoder::with_options(&schema.schema, &options).raise()?;
    if is_default {
        schema.codecs.encoder.get_or_init(|| encoder.clone());
    }
    encoder.encode_to_vec(&value).raise()
}

/// The value in bytes that were written in `schema`. With a `reader`, it is resolved to that schema.
#[pyfunction]
#[pyo3(signature = (data, schema, reader = None, *, options = None))]
pub fn decode<'py>(
    data: &Bound<'py, PyAny>,
    schema: &Schema,
    reader: Option<&Schema>,
    options: Option<Options>,
) -> PyResult<Bound<'py, PyAny>> {
    let reader = reader.unwrap_or(schema);
    let is_default = options.is_none();
    let options = core_options(options.as_ref());
    let remembered = || reader.codecs.decoder.lock().unwrap_or_else(PoisonError::into_inner);
    let known = remembered().clone().filter(|known| is_default && *known.writer_schema() == schema.schema);
    let decoder = known.map_or_else(|| Decoder::with_reader(&schema.schema, &reader.schema, &options), Ok).raise()?;
    if is_default {
        *remembered() = Some(decoder.clone());
    }
    read(data, &decoder, reader, &options)
}

fn read<'py>(
    data: &Bound<'py, PyAny>,
    decoder: &Decoder<Value>,
    reader: &Schema,
    options: &schemer_core::Options,
) -> PyResult<Bound<'py, PyAny>> {
    let py = data.py();
    let data = bytes_of(data)?;
    let bytes = data.as_bytes();
    let value = if bytes.len() < LONG_INPUT { decoder.decode(bytes) } else { py.detach(|| decoder.decode(bytes)) };
    let converter = ToPython { py, shapes: reader.shapes(py)?, memory: &Memory::default() };
    Ok(converter.root(&value.raise()?, Walk::new(options.limits()))?)
}

/// A value with its schema, or with only the fingerprint if `registry` has the schema. The default schema is inferred.
#[pyfunction]
#[pyo3(signature = (value, schema = None, *, registry = None, options = None))]
pub fn encode_message(
    value: &Bound<'_, PyAny>,
    schema: Option<&Schema>,
    registry: Option<&Registry>,
    options: Option<Options>,
) -> PyResult<Vec<u8>> {
    let inferred;
    let schema = match schema {
        Some(given) => given,
        None => {
            inferred = Schema::infer(PyTuple::new(value.py(), [value])?.as_any(), options.clone())?;
            &inferred
        }
    };
    let options = with_registry(options, registry);
    let value = value_of(value, schema, &options)?;
    let value =
        Encoder::<Value>::with_options(&schema.schema, &options).and_then(|own| own.to_value(&value)).raise()?;
    let messages = Encoder::<Value>::with_options(&schemer_core::Schema::variant(), &options).raise()?;
    messages.encode_to_vec(&Value::Typed(schema.schema.clone(), value.into())).raise()
}

/// The value in a message. With a `reader`, it is resolved to that schema.
#[pyfunction]
#[pyo3(signature = (data, reader = None, *, registry = None, options = None))]
pub fn decode_message<'py>(
    data: &Bound<'py, PyAny>,
    reader: Option<&Schema>,
    registry: Option<&Registry>,
    options: Option<Options>,
) -> PyResult<Bound<'py, PyAny>> {
    let any = Schema::new(schemer_core::Schema::variant());
    let reader = reader.unwrap_or(&any);
    let options = with_registry(options, registry);
    read(data, &Decoder::with_reader(&any.schema, &reader.schema, &options).raise()?, reader, &options)
}
