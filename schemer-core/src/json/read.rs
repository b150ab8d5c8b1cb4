//! From JSON and a schema to a value, in the form that decoding gives.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::defaults::Defaults;
use super::depth::Depth;
use super::number::parse_number;
use super::scalar::{read_numeral, read_scalar};
use super::schema_read::read_schema;
use super::scope::{Cache, JsonLook, Scope};
use super::tree::{Blame, Blamed, Json, JsonFault};
use super::{SCHEMA_LEVELS, first_repeat, rules, unknown_key};
use crate::registry::JsonForm;
use crate::schema::builtin::{self, CASES, LITERAL, Presence};
use crate::schema::model::{CaseNode, FieldNode, Kind, Layout, Name, NodeId, SOME, Type};
use crate::value::numeral;
use crate::{ErrorKind, Field, Limits, Registry, Result, Schema, Value};

/// Reads JSON as values of one schema.
pub struct ValueReader {
    schema: Schema,
    registry: Registry,
    cache: Cache,
    depth: Depth,
}

impl ValueReader {
    pub fn new(schema: &Schema, registry: &Registry) -> Self {
        Self { schema: schema.clone(), registry: registry.clone(), cache: Cache::default(), depth: Depth::default() }
    }

    /// Takes the depth limit from `limits`.
    #[must_use]
    pub fn with_limits(mut self, limits: &Limits) -> Self {
        self.depth = Depth::within(limits);
        self
    }

    /// An error has a path, but a tree knows no lines or columns.
    pub fn read(&mut self, json: &Json) -> Result<Value> {
        self.read_blamed(json, false).map_err(|fault| fault.error)
    }

    /// Like [`read`](Self::read), but a variant holds built-in types where only those keep the JSON exactly.
    pub fn read_verbatim(&mut self, json: &Json) -> Result<Value> {
        self.read_blamed(json, true).map_err(|fault| fault.error)
    }

    pub(crate) fn read_blamed(&mut self, json: &Json, verbatim: bool) -> Blamed<Value> {
        let scope = Scope { schema: &self.schema, registry: &self.registry, cache: &mut self.cache };
        let defaults = None;
        let mode = Mode { depth: self.depth, verbatim, ..Mode::default() };
        ScopedReader { scope, defaults }.value(self.schema.root(), json, mode)
    }
}

/// What a value's surroundings say about reading it.
#[derive(Clone, Copy, Default)]
pub(super) struct Mode {
    pub depth: Depth,
    /// It lies in a weak field, so floats may round.
    pub weak: bool,
    /// It is an object's key, so a bool is in quotes.
    pub key: bool,
    /// As in [`ValueReader::read_verbatim`].
    pub verbatim: bool,
}

impl Mode {
    fn inside(self, json: &Json) -> Blamed<Self> {
        Ok(Self { depth: self.depth.deeper().blame(json)?, key: false, ..self })
    }
}

pub(super) struct ScopedReader<'a> {
    pub scope: Scope<'a>,
    /// Set while the schema's own defaults are being read.
    pub defaults: Option<&'a Defaults<'a>>,
}

impl<'a> ScopedReader<'a> {
    pub fn value(&mut self, ty: Type, json: &Json, mode: Mode) -> Blamed<Value> {
        if ty.nullable && matches!(json, Json::Null) {
            return Ok(Value::Null);
        }
        let node = match self.scope.look(ty.node) {
            JsonLook::Plain(node) | JsonLook::Float { node, .. } => node,
            JsonLook::Numeral(_) => return read_numeral(json),
            JsonLook::Untagged(node) => return self.untagged(node, json, mode),
            JsonLook::Form(form, inner) => return self.form(form, inner, json, mode),
        };
        match (self.scope.kind(node), json) {
            (Kind::Object(object), Json::Object(_)) => self.object(node, &object.fields, json, mode),
            (Kind::Array { element, layout }, Json::Array(_)) => self.array(*element, *layout, json, mode),
            (Kind::Map { key, value, .. }, Json::Object(_) | Json::Array(_)) => self.map([*key, *value], json, mode),
            (Kind::Enum(_) | Kind::Union(_), Json::String(name)) => self.unit(node, name, json),
            (Kind::Union(_), Json::Object(members)) if members.len() == 1 => self.tagged(node, &members[0], mode),
            (Kind::Variant, _) => read_any(json, mode.depth, mode.verbatim),
            (Kind::Schema, _) => schema_value(json, mode),
            (kind, _) => read_scalar(kind, json, mode),
        }
    }

    /// Reads a custom type in its registered JSON form, or failing that, as its `inner` type.
    fn form(&mut self, form: &JsonForm, inner: NodeId, json: &Json, mode: Mode) -> Blamed<Value> {
        let depth = mode.depth.sideways(1).blame(json)?;
        let mode = Mode { depth, ..mode };
        let scope = Scope { schema: &form.schema, registry: self.scope.registry, cache: &mut Cache::default() };
        let defaults = None;
        let shown = ScopedReader { scope, defaults }.value(form.schema.root(), json, mode);
        let fault = match shown.and_then(|shown| (form.from_json)(&shown).blame(json)) {
            Ok(value) => return Ok(value),
            Err(fault) => fault,
        };
        // Where both forms are text, the inner one would take whatever the hook has refused.
        let graph = self.scope.schema.graph();
        if matches!(graph.bare(inner), Kind::String { .. }) && json.as_str().is_some() {
            let shown = form.schema.graph().bare(form.schema.root().node);
            if matches!(shown, Kind::String { .. }) {
                return Err(fault);
            }
        }
        self.value(Type::plain(inner), json, mode).or(Err(fault))
    }

    fn array(&mut self, element: Type, layout: Layout, json: &Json, mode: Mode) -> Blamed<Value> {
        let items = json.as_array().unwrap_or_default();
        let mode = mode.inside(json)?;
        rules::check_count(layout, items.len()).blame(json)?;
        let mut values = Vec::with_capacity(items.len());
        for (index, item) in items.iter().enumerate() {
            match self.value(element, item, mode) {
                Ok(value) => values.push(value),
                Err(fault) => return Err(fault.in_item(index)),
            }
        }
        Ok(if self.scope.schema.graph().is_byte(element) { bytes(&values) } else { Value::Array(values) })
    }

    fn map(&mut self, types: [Type; 2], json: &Json, mode: Mode) -> Blamed<Value> {
        let mode = mode.inside(json)?;
        let mut entries = Vec::new();
        while let Some(child) = json.child(entries.len()) {
            let key = json.as_object().map(|members| &members[entries.len()].0);
            if let Err(fault) = self.entry(types, key, child, mode, &mut entries) {
                return Err(fault.in_item(entries.len()));
            }
        }
        if let Some(index) = first_repeat(&entries) {
            let culprit = json.child(index).unwrap_or(json);
            return Err(JsonFault::new(ErrorKind::DuplicateKey.into(), culprit).in_item(index));
        }
        Ok(Value::Map(entries))
    }

    /// Reads an object's member, or with no `key`, a pair.
    fn entry(
        &mut self,
        [key_type, value_type]: [Type; 2],
        key: Option<&String>,
        json: &Json,
        mode: Mode,
        entries: &mut Vec<(Value, Value)>,
    ) -> Blamed<()> {
        let (key, value) = match (key, json.as_array()) {
            (Some(key), _) => (self.text_key(key_type, key, json, mode), json),
            (None, Some([key, value])) => (self.value(key_type, key, mode), value),
            _ => return Err(JsonFault::expected("a [key, value] pair", json)),
        };
        entries.push((key?, self.value(value_type, value, mode)?));
        Ok(())
    }

    fn text_key(&mut self, ty: Type, key: &str, value: &Json, mode: Mode) -> Blamed<Value> {
        self.value(ty, &Json::String(key.into()), Mode { key: true, ..mode })
            .map_err(|fault| JsonFault::new(fault.error, value))
    }

    fn object(&mut self, node: NodeId, fields: &[FieldNode], json: &Json, mode: Mode) -> Blamed<Value> {
        let mode = mode.inside(json)?;
        let given = self.arrange(node, fields, json)?;
        let mut values = Vec::with_capacity(fields.len());
        for (field, given) in fields.iter().zip(given) {
            let value = match given {
                Some(given) => self.field(field, given, mode),
                None => self.absent((node, values.len()), field, json, mode),
            };
            match value {
                Ok(value) => values.push((field.names.name.clone(), value)),
                Err(fault) => return Err(fault.in_field(&field.names.name)),
            }
        }
        Ok(Value::Object(values))
    }

    /// The member of `json` that each field has.
    fn arrange<'j>(&mut self, node: NodeId, fields: &[FieldNode], json: &'j Json) -> Blamed<Vec<Option<&'j Json>>> {
        let mut given = vec![None; fields.len()];
        let mut next = 0;
        for (key, value) in json.as_object().unwrap_or_default() {
            // Keys mostly come in the schema's order.
            let is_next = fields.get(next).is_some_and(|field| *field.names.name == **key);
            let position = if is_next { Some(next) } else { self.scope.position(node, key) };
            let error = match position {
                Some(position) if given[position].replace(value).is_none() => {
                    next = position + 1;
                    continue;
                }
                Some(_) => ErrorKind::DuplicateKey.into(),
                None => {
                    let known = fields.iter().map(|field| &*field.names.name);
                    unknown_key(ErrorKind::UnknownField, "key", key, known)
                }
            };
            return Err(JsonFault::new(error.in_field(key), value));
        }
        Ok(given)
    }

    fn field(&mut self, field: &FieldNode, json: &Json, mut mode: Mode) -> Blamed<Value> {
        mode.weak |= field.weak;
        match builtin::presence(self.scope.schema.graph(), field.ty) {
            Presence::Always => self.value(field.ty, json, mode),
            // A null would come back as an absent key.
            Presence::Optional if matches!(json, Json::Null) => {
                Err(JsonFault::new(ErrorKind::UnexpectedNull.into(), json))
            }
            Presence::Optional => self.value(field.ty, json, mode),
            Presence::Wrapped(ty) => self.wrapped(field.ty.node, ty, json, mode),
        }
    }

    /// Reads a key that may be absent or null, whose value goes in the only field of `wrapper`.
    fn wrapped(&mut self, wrapper: NodeId, ty: Type, json: &Json, mode: Mode) -> Blamed<Value> {
        let name = match self.scope.schema.graph().bare(wrapper) {
            Kind::Object(object) => object.fields[0].names.name.clone(),
            _ => SOME.into(),
        };
        let some = self.value(ty, json, mode.inside(json)?)?;
        Ok(Value::Object(vec![(name, some)]))
    }

    /// The value of a field that `object` lacks. `place` is its object's node and its position there.
    fn absent(&mut self, place: (NodeId, usize), field: &FieldNode, object: &Json, mode: Mode) -> Blamed<Value> {
        if let Some(defaults) = self.defaults
            && let Some(default) = defaults.take(place).blame(object)?
        {
            return self.value(field.ty, default, mode);
        }
        rules::fill(field).blame(object)
    }

    fn unit(&mut self, node: NodeId, name: &str, json: &Json) -> Blamed<Value> {
        let case = self.scope.case(node, name).blame(json)?;
        match self.scope.schema.graph().payload(case) {
            None => Ok(Value::Enum(case.names.name.clone())),
            Some(_) => Err(JsonFault::new(rules::case_data(true), json).in_field(name)),
        }
    }

    fn tagged(&mut self, node: NodeId, (name, data): &(String, Json), mode: Mode) -> Blamed<Value> {
        let case = self.scope.case(node, name).blame(data)?;
        self.case(case, data, mode).map_err(|fault| fault.in_field(name))
    }

    fn untagged(&mut self, node: NodeId, json: &Json, mode: Mode) -> Blamed<Value> {
        match case_for(json).and_then(|name| self.scope.case(node, name).ok()) {
            Some(case) => self.case(case, json, mode),
            None => Err(JsonFault::expected("one of the union's kinds of value", json)),
        }
    }

    fn case(&mut self, case: &'a CaseNode, data: &Json, mode: Mode) -> Blamed<Value> {
        let name = case.names.name.clone();
        match self.scope.schema.graph().payload(case) {
            Some(ty) => {
                let data = self.value(ty, data, mode.inside(data)?)?;
                Ok(Value::Case(name, Box::new(data)))
            }
            None if data.as_object().is_some_and(<[_]>::is_empty) => Ok(Value::Enum(name)),
            None => Err(JsonFault::new(rules::case_data(false), data)),
        }
    }
}

/// Packs integers that have already been checked against the range of a byte.
fn bytes(values: &[Value]) -> Value {
    let byte = |value: &Value| match value {
        Value::Int(int) => u8::try_from(int).ok(),
        _ => None,
    };
    Value::Bytes(values.iter().filter_map(byte).collect())
}

fn schema_value(json: &Json, mode: Mode) -> Blamed<Value> {
    let depth = mode.depth.sideways(SCHEMA_LEVELS).blame(json)?;
    read_schema(json, depth).map(Value::Schema)
}

/// Reads the content of a variant.
pub(crate) fn read_any(json: &Json, depth: Depth, verbatim: bool) -> Blamed<Value> {
    Ok(match json {
        Json::Null => Value::Null,
        Json::Bool(value) => Value::Bool(*value),
        Json::Number(text) if verbatim => numeral::value_of(text).blame(json)?,
        Json::Number(text) => parse_number(text).blame(json)?,
        Json::String(text) => Value::String(text.clone()),
        Json::Array(items) => {
            let depth = depth.deeper().blame(json)?;
            let mut values = Vec::with_capacity(items.len());
            for (index, item) in items.iter().enumerate() {
                values.push(read_any(item, depth, verbatim).map_err(|fault| fault.in_item(index))?);
            }
            Value::Array(values)
        }
        Json::Object(members) => {
            let depth = depth.deeper().blame(json)?;
            let mut fields = Vec::with_capacity(members.len());
            for (key, value) in members {
                let value = read_any(value, depth, verbatim).map_err(|fault| fault.in_field(key))?;
                fields.push((Name::from(&**key), value));
            }
            match &fields[..] {
                [(only, _)] if verbatim && &**only == SOME => literal_some(Value::Object(fields)).blame(json)?,
                _ => Value::Object(fields),
            }
        }
    })
}

/// Keeps an object whose only key is `some` from being resolved as a nested option.
#[cold]
fn literal_some(object: Value) -> Result<Value> {
    let schema = Schema::custom(LITERAL, Schema::object([Field::new(SOME, Schema::variant())])?)?;
    Ok(Value::Typed(schema, Box::new(object)))
}

/// The name of the untagged case that a value is in.
fn case_for(json: &Json) -> Option<&'static str> {
    Some(match json {
        Json::Null => return None,
        Json::Bool(_) => CASES[0],
        Json::Number(_) => CASES[1],
        Json::String(_) => CASES[2],
        Json::Array(_) => CASES[3],
        Json::Object(_) => CASES[4],
    })
}
