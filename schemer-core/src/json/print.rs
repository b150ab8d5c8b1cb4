//! From a value and its schema to JSON.

use alloc::vec;
use alloc::vec::Vec;

use super::depth::Depth;
use super::schema_print::print_schema;
use super::scope::{Cache, JsonLook, Scope};
use super::writer::{JsonWriter, non_finite_text};
use super::{SCHEMA_LEVELS, mismatch, rules};
use crate::registry::JsonForm;
use crate::schema::builtin::{self, Presence};
use crate::schema::model::{FieldNode, Kind, Layout, Name, NodeId, SOME, Type};
use crate::value::numeral;
use crate::{Complex, Error, ErrorKind, Limits, Registry, Result, Schema, Value};

/// Prints values of one schema as JSON.
pub struct ValuePrinter {
    schema: Schema,
    registry: Registry,
    cache: Cache,
    depth: Depth,
}

impl ValuePrinter {
    pub fn new(schema: &Schema, registry: &Registry) -> Self {
        Self { schema: schema.clone(), registry: registry.clone(), cache: Cache::default(), depth: Depth::default() }
    }

    /// Takes the depth limit from `limits`.
    #[must_use]
    pub fn with_limits(mut self, limits: &Limits) -> Self {
        self.depth = Depth::within(limits);
        self
    }

    /// Appends the whole value, or on failure nothing.
    pub fn print(&mut self, value: &Value, out: &mut JsonWriter) -> Result<()> {
        let start = out.mark();
        let scope = Scope { schema: &self.schema, registry: &self.registry, cache: &mut self.cache };
        let result = ScopedPrinter { scope, out }.value(self.schema.root(), value, self.depth);
        result.inspect_err(|_| out.rewind(start))
    }
}

pub(super) struct ScopedPrinter<'a, 'o> {
    pub scope: Scope<'a>,
    pub out: &'o mut JsonWriter,
}

impl ScopedPrinter<'_, '_> {
    pub fn value(&mut self, ty: Type, typed: &Value, depth: Depth) -> Result<()> {
        let value = typed.untyped();
        if ty.nullable && matches!(value, Value::Null) {
            self.out.raw("null");
            return Ok(());
        }
        let (node, untagged) = match (self.scope.look(ty.node), value) {
            (JsonLook::Form(form, _), _) => return self.form(form, typed, depth),
            (JsonLook::Float { drops_point, is_bare, .. }, &Value::F64(float)) => {
                match builtin::whole(float) {
                    Some(int) if drops_point => self.out.int(&int.into()),
                    _ if is_bare && !float.is_finite() => self.out.numeral(non_finite_text(float)),
                    _ => self.out.float(float),
                }
                return Ok(());
            }
            (JsonLook::Numeral(_), Value::String(text)) => {
                return numeral::check(text).map(|()| self.out.numeral(text));
            }
            (JsonLook::Plain(node) | JsonLook::Float { node, .. } | JsonLook::Numeral(node), _) => (node, false),
            (JsonLook::Untagged(node), _) => (node, true),
        };
        match (self.scope.kind(node), value) {
            (Kind::Variant, _) => self.any(typed, depth),
            (Kind::Object(object), Value::Object(fields)) => self.object(node, &object.fields, fields, depth.deeper()?),
            (Kind::Array { element, layout }, Value::Array(items)) => {
                self.array(Some((*element, *layout)), items, depth.deeper()?)
            }
            (Kind::Map { key, value, .. }, Value::Map(entries)) => {
                self.map(Some((*key, *value)), entries, depth.deeper()?)
            }
            (Kind::Union(_), Value::Case(name, data)) => self.case(node, name, data, untagged, depth.deeper()?),
            (kind, _) => self.leaf(node, kind, value, untagged, depth),
        }
    }

    fn leaf(&mut self, node: NodeId, kind: &Kind, value: &Value, untagged: bool, depth: Depth) -> Result<()> {
        let graph = self.scope.schema.graph();
        match (kind, value) {
            (Kind::Int(ty), Value::Int(int)) => rules::check_int(ty, int)?,
            (Kind::String { length }, Value::String(text)) => rules::check_string(*length, text)?,
            (Kind::Bool, Value::Bool(_))
            | (Kind::Float { bits: 32 }, Value::F32(_))
            | (Kind::Float { bits: 64 }, Value::F64(_))
            | (Kind::Complex { bits: 64 }, Value::ComplexF32(_))
            | (Kind::Complex { bits: 128 }, Value::ComplexF64(_))
            | (Kind::Schema, Value::Schema(_)) => {}
            (Kind::Array { element, layout }, Value::Bytes(bytes)) if graph.is_byte(*element) => {
                rules::check_count(*layout, bytes.len())?;
            }
            (Kind::Enum(_) | Kind::Union(_), Value::Enum(name)) => {
                let case = self.scope.case(node, name)?;
                if graph.payload(case).is_some() {
                    return Err(rules::case_data(true).in_field(name));
                } else if untagged {
                    self.out.raw("{}");
                } else {
                    self.out.string(&case.names.name);
                }
                return Ok(());
            }
            _ => return Err(wrong_kind(kind, value)),
        }
        self.any(value, depth)
    }

    /// Prints the content of a variant.
    fn any(&mut self, value: &Value, depth: Depth) -> Result<()> {
        match value {
            Value::Null => self.out.raw("null"),
            Value::Bool(value) => self.out.bool(*value),
            Value::Int(int) => self.out.int(int),
            Value::F32(float) => self.out.float(*float),
            Value::F64(float) => self.out.float(*float),
            Value::ComplexF32(Complex { re, im }) => self.list(&[*re, *im], JsonWriter::float),
            Value::ComplexF64(Complex { re, im }) => self.list(&[*re, *im], JsonWriter::float),
            Value::String(text) => self.out.string(text),
            Value::Enum(name) => self.out.string(name),
            Value::Bytes(bytes) => self.list(bytes, |out, byte| out.int(&byte.into())),
            Value::Array(items) => return self.array(None, items, depth.deeper()?),
            Value::Map(entries) => return self.map(None, entries, depth.deeper()?),
            Value::Object(fields) => {
                let members = fields.iter().map(|(name, value)| (name, value));
                return self.any_object(members, depth);
            }
            Value::Case(name, data) => return self.any_object([(name, &**data)], depth),
            Value::Schema(schema) => {
                print_schema(schema, self.out, depth.sideways(SCHEMA_LEVELS)?);
            }
            Value::Typed(schema, inner) => return self.in_schema(schema, inner, depth),
        }
        Ok(())
    }

    fn any_object<'v>(&mut self, members: impl IntoIterator<Item = (&'v Name, &'v Value)>, depth: Depth) -> Result<()> {
        let depth = depth.deeper()?;
        self.out.open('{');
        for (name, value) in members {
            self.out.key(name);
            self.any(value, depth).map_err(|error| error.in_field(name))?;
        }
        self.out.close('}');
        Ok(())
    }

    fn list<T: Copy>(&mut self, items: &[T], write: impl Fn(&mut JsonWriter, T)) {
        self.out.open('[');
        for item in items {
            self.out.item();
            write(self.out, *item);
        }
        self.out.close(']');
    }

    /// Prints a value by another schema than the one in scope.
    fn in_schema(&mut self, schema: &Schema, value: &Value, depth: Depth) -> Result<()> {
        let scope = Scope { schema, registry: self.scope.registry, cache: &mut Cache::default() };
        let out = &mut *self.out;
        ScopedPrinter { scope, out }.value(schema.root(), value, depth.sideways(1)?)
    }

    fn form(&mut self, form: &JsonForm, value: &Value, depth: Depth) -> Result<()> {
        self.in_schema(&form.schema, &(form.to_json)(value)?, depth)
    }

    /// Prints by `ty`, or where there is none, by the value alone.
    #[inline]
    fn child(&mut self, ty: Option<Type>, value: &Value, depth: Depth) -> Result<()> {
        match ty {
            Some(ty) => self.value(ty, value, depth),
            None => self.any(value, depth),
        }
    }

    fn array(&mut self, ty: Option<(Type, Layout)>, items: &[Value], depth: Depth) -> Result<()> {
        let (element, layout) = ty.unzip();
        rules::check_count(layout.unwrap_or(Layout::Counted), items.len())?;
        self.out.open('[');
        for (index, item) in items.iter().enumerate() {
            self.out.item();
            self.child(element, item, depth).map_err(|error| error.in_item(index))?;
        }
        self.out.close(']');
        Ok(())
    }

    fn map(&mut self, types: Option<(Type, Type)>, entries: &[(Value, Value)], depth: Depth) -> Result<()> {
        let (key_type, value_type) = types.unzip();
        let as_object = match key_type {
            Some(key) => self.scope.has_text_keys(key),
            None => are_text_keys(entries),
        };
        self.out.open(if as_object { '{' } else { '[' });
        for (index, (key, value)) in entries.iter().enumerate() {
            let in_entry = |error: Error| error.in_item(index);
            self.out.item();
            if as_object {
                let start = self.out.mark();
                self.child(key_type, key, depth).map_err(in_entry)?;
                self.out.make_key(start);
                self.child(value_type, value, depth).map_err(in_entry)?;
            } else {
                self.out.open('[');
                for (ty, half) in [(key_type, key), (value_type, value)] {
                    self.out.item();
                    self.child(ty, half, depth).map_err(in_entry)?;
                }
                self.out.close(']');
            }
        }
        self.out.close(if as_object { '}' } else { ']' });
        Ok(())
    }

    fn object(&mut self, node: NodeId, fields: &[FieldNode], given: &[(Name, Value)], depth: Depth) -> Result<()> {
        let same_name = |(field, (name, _)): (&FieldNode, &(Name, Value))| {
            Name::ptr_eq(name, &field.names.name) || *name == field.names.name
        };
        self.out.open('{');
        if fields.len() == given.len() && fields.iter().zip(given).all(same_name) {
            for (field, (name, value)) in fields.iter().zip(given) {
                self.field(field, value, depth).map_err(|error| error.in_field(name))?;
            }
        } else {
            self.fields_by_name(node, fields, given, depth)?;
        }
        self.out.close('}');
        Ok(())
    }

    #[cold]
    fn fields_by_name(
        &mut self,
        node: NodeId,
        fields: &[FieldNode],
        given: &[(Name, Value)],
        depth: Depth,
    ) -> Result<()> {
        for (field, value) in fields.iter().zip(self.arrange(node, fields.len(), given)?) {
            let printed = match value {
                Some(value) => self.field(field, value, depth),
                None => rules::fill(field).and_then(|value| self.field(field, &value, depth)),
            };
            printed.map_err(|error| error.in_field(&field.names.name))?;
        }
        Ok(())
    }

    /// The given value for each field of `node`, in the order of the fields.
    fn arrange<'v>(
        &mut self,
        node: NodeId,
        count: usize,
        given: &'v [(Name, Value)],
    ) -> Result<Vec<Option<&'v Value>>> {
        let mut values = vec![None; count];
        for (name, value) in given {
            let problem = match self.scope.position(node, name) {
                Some(position) if values[position].replace(value).is_none() => continue,
                Some(_) => ErrorKind::DuplicateKey,
                None => ErrorKind::UnknownField,
            };
            return Err(Error::from(problem).in_field(name));
        }
        Ok(values)
    }

    #[inline]
    fn field(&mut self, field: &FieldNode, value: &Value, depth: Depth) -> Result<()> {
        let (ty, value) = match builtin::presence(self.scope.schema.graph(), field.ty) {
            Presence::Always => (field.ty, value),
            _ if value.is_null() => return Ok(()),
            Presence::Optional => (field.ty, value),
            Presence::Wrapped(ty) => match value.get(SOME) {
                Some(some) => (ty, some),
                None => return Err(Error::from(ErrorKind::MissingField).in_field(SOME)),
            },
        };
        self.out.key(&field.names.name);
        self.value(ty, value, depth)
    }

    fn case(&mut self, node: NodeId, name: &str, data: &Value, untagged: bool, depth: Depth) -> Result<()> {
        let case = self.scope.case(node, name)?;
        let Some(ty) = self.scope.schema.graph().payload(case) else {
            return Err(rules::case_data(false).in_field(name));
        };
        if untagged {
            return self.value(ty, data, depth);
        }
        self.out.open('{');
        self.out.key(&case.names.name);
        self.value(ty, data, depth).map_err(|error| error.in_field(name))?;
        self.out.close('}');
        Ok(())
    }
}

/// Whether a map with no schema can print as an object. Its keys must be of one kind, since keys of
/// mixed kinds could collide as text, as `1` and `"1"` do.
fn are_text_keys(entries: &[(Value, Value)]) -> bool {
    entries.iter().all(|(key, _)| {
        let is_text = matches!(key, Value::String(_) | Value::Enum(_) | Value::Int(_) | Value::Bool(_));
        is_text && core::mem::discriminant(key) == core::mem::discriminant(&entries[0].0)
    })
}

#[cold]
fn wrong_kind(kind: &Kind, value: &Value) -> Error {
    let problem = match value {
        Value::Null => ErrorKind::UnexpectedNull,
        _ => ErrorKind::Incompatible,
    };
    if kind.noun() == value.noun() {
        return mismatch(problem, kind.noun(), "one of another width");
    }
    mismatch(problem, kind.noun(), value.noun())
}
