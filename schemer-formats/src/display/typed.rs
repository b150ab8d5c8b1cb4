//! Between derived types and documents.
//!
//! JSON has no unions, complex numbers, 32-bit floats or keys other than strings. The reader's
//! schema says where a document spells one of those; everything else is left to resolution.

use std::collections::HashMap;

use schemer_core::__internal::StackFloor;
use schemer_core::__internal::json::{Json, JsonWriter, ValueReader};
use schemer_core::view::{TypeIdentity, TypeKind, TypeView};
use schemer_core::{Limits, Registry, Result, Schema, Value};

use super::document::{JsonDocument, Members};
use crate::SOME;

/// `json` without its null members, if `schema` reads it as the same value.
pub(super) fn without_nulls(json: &Json, schema: &Schema, registry: &Registry) -> Option<Json> {
    fn prune(json: &mut Json) {
        match json {
            Json::Array(items) => {
                for item in items {
                    prune(item);
                }
            }
            Json::Object(members) => {
                members.retain(|(_, value)| *value != Json::Null);
                for (_, value) in members {
                    prune(value);
                }
            }
            _ => {}
        }
    }
    let mut pruned = json.clone();
    prune(&mut pruned);
    let mut reader = ValueReader::new(schema, registry);
    (reader.read(&pruned).ok()? == reader.read(json).ok()?).then_some(pruned)
}

/// `document` as a value that resolves against `schema` wherever it is a JSON form of it.
pub(super) fn interpret(
    document: &JsonDocument<'_>,
    schema: &Schema,
    registry: &Registry,
    limits: &Limits,
) -> Result<Value> {
    let mut interpreter = Interpreter {
        registry,
        limits,
        floor: StackFloor::new(limits),
        readers: HashMap::new(),
        indexes: HashMap::new(),
    };
    interpreter.value(document, schema.view())
}

struct Interpreter<'s> {
    registry: &'s Registry,
    limits: &'s Limits,
    floor: StackFloor,
    readers: HashMap<TypeIdentity, ValueReader>,
    /// One for each object and union that has been met.
    indexes: HashMap<TypeIdentity, TypesByName<'s>>,
}

impl<'s> Interpreter<'s> {
    fn value(&mut self, document: &JsonDocument<'_>, ty: TypeView<'s>) -> Result<Value> {
        self.floor.check(self.limits)?;
        match (ty.kind(), document) {
            (_, JsonDocument::Null) => Ok(Value::Null),
            (TypeKind::Custom { uuid, .. }, _)
                if self.registry.custom(&uuid).is_some_and(|entry| entry.json.is_some()) =>
            {
                self.read_json_form(document, ty)
            }
            (TypeKind::Custom { repr, .. }, _) => self.value(document, repr),
            (TypeKind::Object(_), JsonDocument::Object(members)) => self.object(members, ty),
            (TypeKind::Object(_), _) if let Some(inner) = inner_option(ty) => self.value(document, inner),
            (TypeKind::Array { element, .. }, JsonDocument::Array(items)) => self.array(items, element),
            (TypeKind::Map { key, value, .. }, JsonDocument::Object(members)) => self.map(members, key, value),
            (TypeKind::Map { key, value, .. }, JsonDocument::Array(pairs)) => self.pairs(document, pairs, key, value),
            (TypeKind::Union(_), JsonDocument::Object(members)) if members.len() == 1 => self.case(&members[0], ty),
            _ => Ok(self.leaf(document, ty)),
        }
    }

    fn leaf(&mut self, document: &JsonDocument<'_>, ty: TypeView<'s>) -> Value {
        match (ty.kind(), document) {
            (TypeKind::Union(_), JsonDocument::String(name)) => Value::Enum((*name).into()),
            (TypeKind::Float { bits: 32, .. }, JsonDocument::Float(_))
            | (TypeKind::Float { .. }, JsonDocument::String("NaN" | "Infinity" | "-Infinity"))
            | (TypeKind::Complex { .. }, JsonDocument::Array(_))
            | (TypeKind::Schema, _) => {
                // Where this fails, resolution applies the weak rules or gives the error.
                self.read_json_form(document, ty).unwrap_or_else(|_| document.to_value())
            }
            _ => document.to_value(),
        }
    }

    fn read_json_form(&mut self, document: &JsonDocument<'_>, ty: TypeView<'s>) -> Result<Value> {
        let mut text = JsonWriter::new(false);
        document.print(&mut text);
        let new = || ValueReader::new(&ty.non_null().to_schema(), self.registry);
        self.readers.entry(ty.identity()).or_insert_with(new).read(&Json::parse(text.as_str())?)
    }

    fn object(&mut self, members: &Members<'_>, ty: TypeView<'s>) -> Result<Value> {
        let mut fields = Vec::with_capacity(members.len());
        for (key, value) in members {
            fields.push(((*key).into(), self.named(key, value, ty)?));
        }
        Ok(Value::Object(fields))
    }

    fn case(&mut self, (name, data): &(&str, JsonDocument<'_>), ty: TypeView<'s>) -> Result<Value> {
        Ok(Value::Case((*name).into(), Box::new(self.named(name, data, ty)?)))
    }

    /// The value of a field or case of `ty`.
    fn named(&mut self, name: &str, value: &JsonDocument<'_>, ty: TypeView<'s>) -> Result<Value> {
        let index = self.indexes.entry(ty.identity()).or_insert_with(|| TypesByName::new(ty));
        match index.find(name) {
            Some(member) => self.value(value, member).map_err(|error| error.in_field(name)),
            None => Ok(value.to_value()),
        }
    }

    fn array(&mut self, items: &[JsonDocument<'_>], element: TypeView<'s>) -> Result<Value> {
        let mut array = Vec::with_capacity(items.len());
        for (index, item) in items.iter().enumerate() {
            array.push(self.value(item, element).map_err(|error| error.in_item(index))?);
        }
        Ok(Value::Array(array))
    }

    fn map(&mut self, members: &Members<'_>, key: TypeView<'s>, value: TypeView<'s>) -> Result<Value> {
        let mut entries = Vec::with_capacity(members.len());
        for (index, (name, member)) in members.iter().enumerate() {
            let entry = self.key(name, key).and_then(|key| Ok((key, self.value(member, value)?)));
            entries.push(entry.map_err(|error| error.in_item(index))?);
        }
        Ok(Value::Map(entries))
    }

    fn key(&mut self, name: &str, ty: TypeView<'s>) -> Result<Value> {
        match (ty.without_custom().kind(), name) {
            (TypeKind::Bool, "true" | "false") => Ok(Value::Bool(name == "true")),
            (TypeKind::Int(_), _) => self.read_json_form(&JsonDocument::String(name), ty),
            _ => self.value(&JsonDocument::String(name), ty),
        }
    }

    fn pairs(
        &mut self,
        whole: &JsonDocument<'_>,
        pairs: &[JsonDocument<'_>],
        key: TypeView<'s>,
        value: TypeView<'s>,
    ) -> Result<Value> {
        let mut entries = Vec::with_capacity(pairs.len());
        for (index, pair) in pairs.iter().enumerate() {
            let pair = match pair {
                JsonDocument::Array(pair) if pair.len() == 2 => pair,
                _ => return Ok(whole.to_value()),
            };
            let entry = self.value(&pair[0], key).and_then(|key| Ok((key, self.value(&pair[1], value)?)));
            entries.push(entry.map_err(|error| error.in_item(index))?);
        }
        Ok(Value::Map(entries))
    }
}

/// The inner `Option`, if `ty` is the object that stands for an `Option` of an `Option`.
fn inner_option(ty: TypeView<'_>) -> Option<TypeView<'_>> {
    let TypeKind::Object(object) = ty.kind() else {
        return None;
    };
    let field = object.field(0)?;
    let is_wrapper = object.fields().len() == 1 && field.name() == SOME;
    (is_wrapper && field.ty().identity() != ty.identity()).then(|| field.ty())
}

/// The types of an object's fields or a union's cases, under each of their names.
#[derive(Default)]
struct TypesByName<'s> {
    exact: HashMap<&'s str, TypeView<'s>>,
    loose: HashMap<String, TypeView<'s>>,
}

impl<'s> TypesByName<'s> {
    fn new(ty: TypeView<'s>) -> Self {
        let mut index = Self::default();
        match ty.kind() {
            TypeKind::Object(object) => {
                for field in object.fields() {
                    index.add(field.name(), field.aliases(), field.ty());
                }
            }
            TypeKind::Union(choice) => {
                for case in choice.cases() {
                    if let Some(data) = case.ty() {
                        index.add(case.name(), case.aliases(), data);
                    }
                }
            }
            _ => {}
        }
        index
    }

    fn add(&mut self, name: &'s str, aliases: impl Iterator<Item = &'s str>, ty: TypeView<'s>) {
        for name in std::iter::once(name).chain(aliases) {
            self.exact.insert(name, ty);
            self.loose.insert(loosen(name), ty);
        }
    }

    fn find(&self, name: &str) -> Option<TypeView<'s>> {
        self.exact.get(name).or_else(|| self.loose.get(&loosen(name))).copied()
    }
}

/// A name as the last step of resolution compares it.
fn loosen(name: &str) -> String {
    name.chars().filter(|c| !matches!(c, '_' | '-')).flat_map(char::to_lowercase).collect()
}
