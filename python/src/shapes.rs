//! How each type of a schema looks in Python, worked out once for the conversions in both directions.

use std::collections::HashMap;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use schemer_arrow::__internal::Hook;
use schemer_core::__internal::builtin::{NUMBER, NUMERAL, Presence, UNTAGGED, has, presence};
use schemer_core::__internal::{FieldNode, Kind, NodeId, Type};
use schemer_core::Schema;

pub struct Shapes {
    pub schema: Schema,
    /// One for each of the schema's nodes.
    pub nodes: Vec<Shape>,
}

pub enum Shape {
    /// A bool, a number, a string, bytes or a schema.
    Scalar,
    /// A float of 32 bits.
    Single,
    Variant,
    /// A float that is an `int` when it is whole.
    Number,
    /// The text of a number.
    Numeral,
    Hook(Hook),
    Array(NodeId),
    Map(NodeId, NodeId),
    Object(Object),
    Choice(Choice),
}

pub struct Object {
    pub fields: Vec<Field>,
    /// Has every key, unless some may be absent. Copying it is quicker than adding keys.
    pub template: Option<Py<PyDict>>,
}

pub struct Field {
    pub name: Arc<str>,
    pub key: Py<PyString>,
    pub presence: Presence,
    /// The type of the key's value.
    pub node: NodeId,
}

pub struct Choice {
    /// Each case's name as a Python string, and the type of its data.
    pub cases: HashMap<Arc<str>, (Py<PyString>, Option<NodeId>)>,
    /// The data stands alone, without the case's name.
    pub is_untagged: bool,
}

impl Shapes {
    pub fn new(py: Python<'_>, schema: &Schema) -> PyResult<Self> {
        let nodes = (0..schema.graph().nodes().len()).map(|node| shape(py, schema, node));
        Ok(Self { schema: schema.clone(), nodes: nodes.collect::<PyResult<_>>()? })
    }

    pub fn root(&self) -> NodeId {
        self.schema.root().node
    }
}

fn shape(py: Python<'_>, schema: &Schema, node: NodeId) -> PyResult<Shape> {
    let graph = schema.graph();
    if matches!(graph.kind(node), Kind::Custom { .. }) {
        if let Some(hook) = Hook::around(schema.part(Type::plain(node)).view()) {
            return Ok(Shape::Hook(hook));
        } else if has(graph, node, NUMBER) {
            return Ok(Shape::Number);
        } else if has(graph, node, NUMERAL) {
            return Ok(Shape::Numeral);
        }
    }
    Ok(match graph.bare(node) {
        Kind::Float { bits: 32 } => Shape::Single,
        Kind::Variant => Shape::Variant,
        Kind::Array { element, .. } => Shape::Array(element.node),
        Kind::Map { key, value, .. } => Shape::Map(key.node, value.node),
        Kind::Object(object) => Shape::Object(object_of(py, schema, &object.fields)?),
        Kind::Enum(choice) | Kind::Union(choice) => {
            let cases = choice.cases.iter().map(|case| {
                let name = &case.names.name;
                (name.clone(), (PyString::new(py, name).unbind(), graph.payload(case).map(|ty| ty.node)))
            });
            Shape::Choice(Choice { cases: cases.collect(), is_untagged: has(graph, node, UNTAGGED) })
        }
        _ => Shape::Scalar,
    })
}

fn object_of(py: Python<'_>, schema: &Schema, fields: &[FieldNode]) -> PyResult<Object> {
    let template = PyDict::new(py);
    let fields = fields.iter().map(|field| {
        let presence = presence(schema.graph(), field.ty);
        let key = PyString::new(py, &field.names.name);
        template.set_item(&key, py.None())?;
        let node = if let Presence::Wrapped(value) = presence { value.node } else { field.ty.node };
        Ok(Field { name: field.names.name.clone(), key: key.unbind(), presence, node })
    });
    let fields = fields.collect::<PyResult<Vec<_>>>()?;
    let has_every_key = fields.iter().all(|field| field.presence == Presence::Always);
    Ok(Object { fields, template: has_every_key.then(|| template.unbind()) })
}
