//! The class `Schema`.

use arrow_schema::SchemaRef;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyCapsule, PyType};
use schemer_arrow::__internal::{Hints, Layout, schema_of};
use schemer_arrow::ReadOptions;
use schemer_core::__internal::json::decode_text;

use crate::capsule::{export_schema, import_schema};
use crate::codec::Codecs;
use crate::errors::Raise;
use crate::options::{Options, core_options};
use crate::shapes::Shapes;

/// The types of a file's records, or of one value.
#[pyclass(frozen, module = "pyschemer")]
pub struct Schema {
    pub schema: schemer_core::Schema,
    /// Set if this came from a table, from Arrow or from values.
    pub hints: Option<Hints>,
    pub is_inferred: bool,
    /// Those of the table that this came from.
    columns: Option<SchemaRef>,
    shapes: PyOnceLock<Shapes>,
    pub codecs: Codecs,
}

impl Schema {
    pub fn new(schema: schemer_core::Schema) -> Self {
        Self {
            schema,
            hints: None,
            is_inferred: false,
            columns: None,
            shapes: PyOnceLock::new(),
            codecs: Codecs::default(),
        }
    }

    pub fn of_table(table: &schemer_arrow::Table) -> Self {
        Self {
            hints: Some(table.hints().clone()),
            columns: Some(table.schema()),
            ..Self::new(table.record_schema().clone())
        }
    }

    pub fn shapes(&self, py: Python<'_>) -> PyResult<&Shapes> {
        self.shapes.get_or_try_init(py, || Shapes::new(py, &self.schema))
    }

    fn columns(&self) -> PyResult<SchemaRef> {
        if let Some(columns) = &self.columns {
            return Ok(columns.clone());
        }
        let hints = self.hints.clone().unwrap_or_default();
        Ok(Layout::new(&self.schema, &hints, &ReadOptions::new()).raise()?.arrow_schema().into())
    }
}

/// A schema and its hints, as JSON.
type Pickled = (String, Option<String>);

#[pymethods]
impl Schema {
    /// Reads a schema's JSON form, as `schemer schema` prints it.
    #[staticmethod]
    fn from_json(text: &Bound<'_, PyAny>) -> PyResult<Self> {
        let text = match text.cast::<PyBytes>() {
            Ok(bytes) => decode_text(bytes.as_bytes()).raise()?,
            Err(_) => text.extract()?,
        };
        schemer_core::Schema::from_json(&text).map(Self::new).raise()
    }

    /// Reads a schema's binary form.
    #[staticmethod]
    fn from_bytes(data: &Bound<'_, PyAny>) -> PyResult<Self> {
        schemer_core::Schema::from_bytes(crate::codec::bytes_of(data)?.as_bytes()).map(Self::new).raise()
    }

    /// The schema that a table with this Arrow schema is written in.
    #[staticmethod]
    fn from_arrow(schema: &Bound<'_, PyAny>) -> PyResult<Self> {
        let columns = import_schema(schema)?;
        Ok(Self { hints: Some(Hints::of_fields(columns.fields())), ..Self::new(schema_of(&columns).raise()?) })
    }

    /// A schema that holds each of these values.
    #[staticmethod]
    #[pyo3(signature = (values, *, options = None))]
    pub fn infer(values: &Bound<'_, PyAny>, options: Option<Options>) -> PyResult<Self> {
        let (schema, hints) = crate::infer::infer(values, core_options(options.as_ref()).limits())?;
        Ok(Self { hints: Some(hints), is_inferred: true, ..Self::new(schema) })
    }

    /// The JSON form.
    fn to_json(&self) -> String {
        self.schema.to_json()
    }

    /// The binary form.
    fn to_bytes(&self) -> &[u8] {
        self.schema.as_bytes()
    }

    /// The UUID by which a message may name this schema.
    #[getter]
    fn fingerprint<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        py.import("uuid")?.call_method1("UUID", (self.schema.fingerprint().to_string(),))
    }

    /// The names of the columns that its records make.
    #[getter]
    fn names(&self) -> PyResult<Vec<String>> {
        Ok(self.columns()?.fields().iter().map(|field| field.name().clone()).collect())
    }

    fn __arrow_c_schema__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        export_schema(py, &*self.columns()?)
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.schema == other.schema
    }

    fn __hash__(&self) -> u64 {
        self.schema.fingerprint().as_u64_pair().0
    }

    fn __str__(&self) -> String {
        self.schema.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<pyschemer.Schema {}>", self.schema)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, Pickled)> {
        let hints = self.hints.as_ref().map(Hints::to_json).transpose().raise()?;
        Ok((py.get_type::<Self>().getattr("_restore")?, (self.to_json(), hints)))
    }

    #[classmethod]
    fn _restore(_class: &Bound<'_, PyType>, json: &str, hints: Option<&str>) -> PyResult<Self> {
        let hints = hints.map(Hints::from_json).transpose().raise()?;
        Ok(Self { hints, ..Self::new(schemer_core::Schema::from_json(json).raise()?) })
    }
}
