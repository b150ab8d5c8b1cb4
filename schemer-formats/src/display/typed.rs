//! Between derived types and documents.
//!
//! JSON has no unions, complex numbers, 32-bit floats or keys other than strings. The reader's
//! schema says where a document spells one of those; everything else is left to resolution.

use std::collections::HashMap;

use schemer_core::__internal::json::{Json, JsonWriter, ValueReader};
use schemer_core::__internal::{Kind, Names, NodeId, SOME, StackFloor, Type};
use schemer_core::{Limits, Registry, Result, Schema, Value};

use super::document::{Document, Members};

/// `json` without its null members, if `schema` reads it as the same value.
pub(super) fn without_nulls(json: &Json, schema: &Schema, registry: &Registry) -> Option<Json> {
    fn prune(json: &mut Json) {
        match json {
            Json::Array(items) => items.iter_mut().for_each(prune),
            Json::Object(members) => {
                members.retain(|(_, value)| *value != Json::Null);
                members.iter_mut().for_each(|(_, value)| prune(value));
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
    document: &Document<'_>,
    schema: &Schema,
    registry: &Registry,
    limits: &Limits,
) -> Result<Value> {
    let mut interpreter = Interpreter {
        schema,
        registry,
        limits,
        floor: StackFloor::new(limits),
        readers: HashMap::new(),
        indexes: HashMap::new(),
    };
    interpreter.value(document, schema.root())
}

struct Interpreter<'s> {
    schema: &'s Schema,
    registry: &'s Registry,
    limits: &'s Limits,
    floor: StackFloor,
    readers: HashMap<NodeId, ValueReader>,
    /// For each object and union, the types under its names, and under their loose spellings.
    indexes: HashMap<NodeId, [HashMap<String, Type>; 2]>,
}

impl Interpreter<'_> {
    fn value(&mut self, document: &Document<'_>, ty: Type) -> Result<Value> {
        self.floor.check(self.limits)?;
        match (self.schema.graph().kind(ty.node), document) {
            (_, Document::Null) => Ok(Value::Null),
            (Kind::Custom { uuid, .. }, _) if self.registry.custom(uuid).is_some_and(|entry| entry.json.is_some()) => {
                self.read_json_form(document, ty.node)
            }
            (Kind::Custom { inner, .. }, _) => self.value(document, Type::plain(*inner)),
            (Kind::Object(_), Document::Object(members)) => self.object(members, ty.node),
            (Kind::Object(object), _)
                if let [only] = &object.fields[..]
                    && &*only.names.name == SOME
                    && only.ty.node != ty.node =>
            {
                self.value(document, only.ty)
            }
            (Kind::Array { element, .. }, Document::Array(items)) => self.array(items, *element),
            (Kind::Map { key, value, .. }, Document::Object(members)) => self.map(members, *key, *value),
            (Kind::Map { key, value, .. }, Document::Array(pairs)) => self.pairs(document, pairs, *key, *value),
            (Kind::Union(_), Document::Object(members)) if members.len() == 1 => self.case(&members[0], ty.node),
            (kind, _) => Ok(self.leaf(document, kind, ty.node)),
        }
    }

    fn leaf(&mut self, document: &Document<'_>, kind: &Kind, node: NodeId) -> Value {
        match (kind, document) {
            (Kind::Union(_), Document::String(name)) => Value::Enum((*name).into()),
            (Kind::Float { bits: 32 }, Document::Float(_))
            | (Kind::Float { .. }, Document::String("NaN" | "Infinity" | "-Infinity"))
            | (Kind::Complex { .. }, Document::Array(_))
            | (Kind::Schema, _) => {
                // Where this fails, resolution applies the weak rules or gives the error.
                self.read_json_form(document, node).unwrap_or_else(|_| document.to_value())
            }
            _ => document.to_value(),
        }
    }

    fn read_json_form(&mut self, document: &Document<'_>, node: NodeId) -> Result<Value> {
        let mut text = JsonWriter::new(false);
        document.print(&mut text);
        let new = || ValueReader::new(&self.schema.part(Type::plain(node)), self.registry);
        self.readers.entry(node).or_insert_with(new).read(&Json::parse(text.as_str())?)
    }

    fn object(&mut self, members: &Members<'_>, node: NodeId) -> Result<Value> {
        let mut fields = Vec::with_capacity(members.len());
        for (key, value) in members {
            fields.push(((*key).into(), self.named(key, value, node)?));
        }
        Ok(Value::Object(fields))
    }

    fn case(&mut self, (name, data): &(&str, Document<'_>), node: NodeId) -> Result<Value> {
        Ok(Value::Case((*name).into(), Box::new(self.named(name, data, node)?)))
    }

    /// The value of a field or case of `node`.
    fn named(&mut self, name: &str, value: &Document<'_>, node: NodeId) -> Result<Value> {
        let kind = self.schema.graph().kind(node);
        let [exact, loose] = self.indexes.entry(node).or_insert_with(|| index(kind));
        match exact.get(name).or_else(|| loose.get(&loosen(name))).copied() {
            Some(ty) => self.value(value, ty).map_err(|error| error.in_field(name)),
            None => Ok(value.to_value()),
        }
    }

    fn array(&mut self, items: &[Document<'_>], element: Type) -> Result<Value> {
        let mut array = Vec::with_capacity(items.len());
        for (index, item) in items.iter().enumerate() {
            array.push(self.value(item, element).map_err(|error| error.in_item(index))?);
        }
        Ok(Value::Array(array))
    }

    fn map(&mut self, members: &Members<'_>, key: Type, value: Type) -> Result<Value> {
        let mut entries = Vec::with_capacity(members.len());
        for (index, (name, member)) in members.iter().enumerate() {
            let entry = self.key(name, key).and_then(|key| Ok((key, self.value(member, value)?)));
            entries.push(entry.map_err(|error| error.in_item(index))?);
        }
        Ok(Value::Map(entries))
    }

    fn key(&mut self, name: &str, ty: Type) -> Result<Value> {
        match (self.schema.graph().bare(ty.node), name) {
            (Kind::Bool, "true" | "false") => Ok(Value::Bool(name == "true")),
            (Kind::Int(_), _) => self.read_json_form(&Document::String(name), ty.node),
            _ => self.value(&Document::String(name), ty),
        }
    }

    fn pairs(&mut self, whole: &Document<'_>, pairs: &[Document<'_>], key: Type, value: Type) -> Result<Value> {
        let mut entries = Vec::with_capacity(pairs.len());
        for (index, pair) in pairs.iter().enumerate() {
            let pair = match pair {
                Document::Array(pair) if pair.len() == 2 => pair,
                _ => return Ok(whole.to_value()),
            };
            let entry = self.value(&pair[0], key).and_then(|key| Ok((key, self.value(&pair[1], value)?)));
            entries.push(entry.map_err(|error| error.in_item(index))?);
        }
        Ok(Value::Map(entries))
    }
}

fn index(kind: &Kind) -> [HashMap<String, Type>; 2] {
    let fields = kind.fields().iter().map(|field| (&field.names, field.ty));
    let cases = kind.cases().iter().filter_map(|case| Some((&case.names, case.ty?)));
    let named: Vec<(&Names, Type)> = fields.chain(cases).collect();
    [str::to_owned, loosen].map(|spell| {
        let spellings = named.iter().flat_map(|(names, ty)| names.iter().map(move |name| (spell(name), *ty)));
        spellings.collect()
    })
}

/// A name as the last step of resolution compares it.
fn loosen(name: &str) -> String {
    name.chars().filter(|c| !matches!(c, '_' | '-')).flat_map(char::to_lowercase).collect()
}
