//! The Go library's JSON schemas.

use schemer_core::__internal::json::{Json, JsonWriter};
use schemer_core::view::{ArrayLayout, FieldView, TypeKind, TypeView};
use schemer_core::{Error, Result, Schema};

use super::custom::GoCustom;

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
    let mut changed = false;
    let mut pending = vec![root];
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
    if let Some(custom) = GoCustom::ALL.into_iter().find(|custom| is(custom.name())) {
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
enum PendingJson<'a> {
    /// A type, and the field that has it, if any.
    Type(TypeView<'a>, Option<FieldView<'a>>),
    Key(&'static str),
    Item,
    Open(char),
    Close(char),
    Raw(String),
}

/// Keys are sorted, as Go prints them.
pub(super) fn write(schema: &Schema) -> String {
    let mut out = JsonWriter::new(false);
    let mut pending = vec![PendingJson::Type(schema.view(), None)];
    while let Some(next) = pending.pop() {
        match next {
            PendingJson::Type(ty, field) => {
                let mut members = members(ty, field);
                members.sort_unstable_by_key(|&(key, _)| key);
                out.open('{');
                pending.push(PendingJson::Close('}'));
                for (key, value) in members.into_iter().rev() {
                    pending.extend(value.into_iter().rev());
                    pending.push(PendingJson::Key(key));
                }
            }
            PendingJson::Key(key) => _ = out.key(key),
            PendingJson::Item => out.item(),
            PendingJson::Open(bracket) => out.open(bracket),
            PendingJson::Close(bracket) => out.close(bracket),
            PendingJson::Raw(text) => out.raw(&text),
        }
    }
    out.into_string()
}

/// The keys of one type, each with what writes its value.
fn members<'a>(ty: TypeView<'a>, field: Option<FieldView<'a>>) -> Vec<(&'static str, Vec<PendingJson<'a>>)> {
    let raw = |value: &dyn ToString| vec![PendingJson::Raw(value.to_string())];
    let child = |ty| vec![PendingJson::Type(ty, None)];
    let text = |text: &str| Json::String(text.into());
    let mut members = vec![("nullable", raw(&ty.is_nullable()))];
    if let Some(field) = field {
        let names = std::iter::once(field.name()).chain(field.aliases());
        members.push(("name", raw(&Json::Array(names.map(text).collect()))));
    }
    let type_name = match ty.kind() {
        TypeKind::Int(int) => {
            members.push(("signed", raw(&int.is_signed())));
            if let Some(bits) = int.fixed_bits() {
                members.push(("bits", raw(&bits)));
            }
            "int"
        }
        TypeKind::Float { bits, .. } => {
            members.push(("bits", raw(&bits)));
            "float"
        }
        TypeKind::Complex { bits, .. } => {
            members.push(("bits", raw(&bits)));
            "complex"
        }
        TypeKind::Bool => "bool",
        TypeKind::String { length, .. } => {
            if let Some(length) = length {
                members.push(("length", raw(&length)));
            }
            "string"
        }
        TypeKind::Enum(choice) => {
            let values = choice.cases().map(|member| (member.number().to_string(), text(member.name())));
            let mut values: Vec<_> = values.collect();
            values.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
            members.push(("values", raw(&Json::Object(values))));
            "enum"
        }
        TypeKind::Array { element, layout, .. } => {
            members.push(("element", child(element)));
            if let ArrayLayout::Fixed(length) = layout {
                members.push(("length", raw(&length)));
            }
            "array"
        }
        TypeKind::Map { key, value, .. } => {
            members.extend([("key", child(key)), ("value", child(value))]);
            "object"
        }
        TypeKind::Object(object) => {
            let mut list = vec![PendingJson::Open('[')];
            for field in object.fields() {
                list.extend([PendingJson::Item, PendingJson::Type(field.ty(), Some(field))]);
            }
            list.push(PendingJson::Close(']'));
            members.push(("fields", list));
            "object"
        }
        TypeKind::Custom { uuid, .. } => GoCustom::of(&uuid).name(),
        _ => unreachable!("a Go schema does not hold {ty}"),
    };
    members.push(("type", raw(&text(type_name))));
    members
}
