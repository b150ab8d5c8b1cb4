//! The Go library's JSON schemas.

use schemer_core::__internal::json::{Json, JsonWriter};
use schemer_core::__internal::{Graph, Kind, Layout, Names, Type};
use schemer_core::{Error, Result, Schema};

use super::custom::Custom;

/// Reads the Go form by respelling the little that Schemer's own reader does not know.
pub(super) fn read(text: &str) -> Result<Schema> {
    let mut json = Json::parse(text)?;
    if !respell(&mut json)? {
        return Schema::from_json(text);
    }
    Schema::from_json(&json.to_string()).map_err(|error| {
        // Its line and column are in the respelled text, which the user has never seen.
        let unplaced = Error::new(error.kind(), error.message());
        match error.path() {
            path if path.is_empty() => unplaced,
            path => unplaced.in_field(&path),
        }
    })
}

/// Whether anything was changed.
fn respell(root: &mut Json) -> Result<bool> {
    let (mut changed, mut pending) = (false, vec![root]);
    while let Some(json) = pending.pop() {
        let replacements = replacements(json)?;
        let Json::Object(members) = json else {
            continue;
        };
        changed |= !replacements.is_empty();
        members.retain(|(key, _)| replacements.iter().all(|(replaced, _)| replaced != key));
        members.extend(replacements);
        for (key, value) in members {
            match (key.as_str(), value) {
                ("fields", Json::Array(fields)) => pending.extend(fields),
                ("element" | "key" | "value", part) => pending.push(part),
                _ => {}
            }
        }
    }
    Ok(changed)
}

/// The members to set in one type.
fn replacements(json: &Json) -> Result<Vec<(String, Json)>> {
    let type_name = json.get("type").and_then(Json::as_str).unwrap_or_default();
    let is = |name: &str| type_name.eq_ignore_ascii_case(name);
    let is_null = |key| json.get(key) == Some(&Json::Null);
    if let Some(custom) = Custom::ALL.into_iter().find(|custom| is(custom.name())) {
        let spelled = Json::parse(&custom.schema().to_json())?;
        return Ok(spelled.as_object().unwrap_or_default().to_vec());
    }
    // Go prints an empty list or map as null.
    Ok(if is("object") && is_null("fields") && json.get("key").is_none() {
        vec![("fields".into(), Json::Array(Vec::new()))]
    } else if is("enum") && is_null("values") {
        vec![("values".into(), Json::Object(Vec::new()))]
    } else {
        Vec::new()
    })
}

/// What is yet to be written.
enum Pending<'a> {
    Type(Type, Option<&'a Names>),
    Key(&'static str),
    Item,
    Open(char),
    Close(char),
    Raw(String),
}

/// Keys are sorted, as Go prints them.
pub(super) fn write(schema: &Schema) -> String {
    let mut out = JsonWriter::new(false);
    let mut pending = vec![Pending::Type(schema.root(), None)];
    while let Some(next) = pending.pop() {
        match next {
            Pending::Type(ty, names) => {
                let mut members = members(schema.graph(), ty, names);
                members.sort_unstable_by_key(|&(key, _)| key);
                out.open('{');
                pending.push(Pending::Close('}'));
                for (key, value) in members.into_iter().rev() {
                    pending.extend(value.into_iter().rev());
                    pending.push(Pending::Key(key));
                }
            }
            Pending::Key(key) => _ = out.key(key),
            Pending::Item => out.item(),
            Pending::Open(bracket) => out.open(bracket),
            Pending::Close(bracket) => out.close(bracket),
            Pending::Raw(text) => out.raw(&text),
        }
    }
    out.into_string()
}

fn members<'a>(graph: &'a Graph, ty: Type, names: Option<&Names>) -> Vec<(&'static str, Vec<Pending<'a>>)> {
    let raw = |value: &dyn ToString| vec![Pending::Raw(value.to_string())];
    let part = |ty: &Type| vec![Pending::Type(*ty, None)];
    let text = |text: &str| Json::String(text.into());
    let mut members = vec![("nullable", raw(&ty.nullable))];
    members.extend(names.map(|names| ("name", raw(&Json::Array(names.iter().map(|name| text(name)).collect())))));
    let kind = graph.kind(ty.node);
    let type_name = match kind {
        Kind::Int(int) => {
            members.push(("signed", raw(&int.signed)));
            members.extend(int.bits.map(|bits| ("bits", raw(&bits))));
            "int"
        }
        Kind::Float { bits } | Kind::Complex { bits } => {
            members.push(("bits", raw(bits)));
            if matches!(kind, Kind::Float { .. }) { "float" } else { "complex" }
        }
        Kind::Bool => "bool",
        Kind::String { length } => {
            members.extend(length.map(|length| ("length", raw(&length))));
            "string"
        }
        Kind::Enum(choice) => {
            let values = choice.cases.iter().map(|case| (case.number.to_string(), text(&case.names.name)));
            let mut values: Vec<_> = values.collect();
            values.sort_unstable_by(|a, b| a.0.cmp(&b.0));
            members.push(("values", raw(&Json::Object(values))));
            "enum"
        }
        Kind::Array { element, layout } => {
            members.push(("element", part(element)));
            if let Layout::Fixed(length) = layout {
                members.push(("length", raw(length)));
            }
            "array"
        }
        Kind::Map { key, value, .. } => {
            members.extend([("key", part(key)), ("value", part(value))]);
            "object"
        }
        Kind::Object(object) if object.fields.is_empty() => {
            members.push(("fields", raw(&Json::Null)));
            "object"
        }
        Kind::Object(object) => {
            let mut list = vec![Pending::Open('[')];
            for field in &object.fields {
                list.extend([Pending::Item, Pending::Type(field.ty, Some(&field.names))]);
            }
            list.push(Pending::Close(']'));
            members.push(("fields", list));
            "object"
        }
        _ => Custom::of(kind).name(),
    };
    members.push(("type", raw(&text(type_name))));
    members
}
