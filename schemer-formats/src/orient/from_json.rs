//! Choosing types for JSON.

use schemer_core::__internal::Walk;
use schemer_core::__internal::json::{Json, parse_float, parse_int};
use schemer_core::{Error, ErrorKind, Int, Limits, Result};

use super::model::CLASS;
use super::to_json::{CUSTOM, TREE};
use super::{Change, Custom, Data, Document, Link, LinkBag, LinkTree, Properties, Type, text};

type JsonMembers = [(String, Json)];

pub(super) fn document(json: &Json, properties: &Properties, limits: &Limits) -> Result<Document> {
    let members = json.as_object().ok_or_else(|| {
        let message = format!("a record is a JSON object, not {}", json.noun());
        Error::new(ErrorKind::Incompatible, message)
    })?;
    fields(members, properties, Walk::new(limits))
}

/// The type that a value takes where nothing declares one.
fn natural(json: &Json) -> Type {
    match json {
        Json::Null => Type::Any,
        Json::Bool(_) => Type::Boolean,
        Json::Number(text) if text == "-0" || text.contains(['.', 'e', 'E']) => Type::Double,
        Json::Number(text) if text.parse::<i32>().is_ok() => Type::Integer,
        Json::Number(_) => Type::Long,
        Json::String(_) => Type::String,
        Json::Array(_) => Type::EmbeddedList,
        Json::Object(_) if has_only(json, &[TREE]) => Type::LinkBag,
        Json::Object(_) if has_only(json, &[CUSTOM, "data"]) => Type::Custom,
        Json::Object(_) if json.get(CLASS).and_then(Json::as_str).is_some() => Type::Embedded,
        Json::Object(_) => Type::EmbeddedMap,
    }
}

fn has_only(json: &Json, keys: &[&str]) -> bool {
    json.as_object().is_some_and(|members| members.len() == keys.len())
        && keys.iter().all(|key| json.get(key).is_some())
}

fn fields(members: &JsonMembers, properties: &Properties, walk: Walk<'_>) -> Result<Document> {
    let walk = walk.deeper()?;
    let mut document = Document::default();
    for (name, json) in members {
        let place = |error: Error| error.in_field(name);
        if name == CLASS {
            document.class = string(json).map_err(place)?.to_owned();
            continue;
        }
        let convert = &mut |ty| data(json, ty, properties, walk);
        let field = properties.field(name, natural(json), convert);
        document.fields.push(field.map_err(place)?);
    }
    Ok(document)
}

fn data(json: &Json, ty: Type, properties: &Properties, walk: Walk<'_>) -> Result<Data> {
    match json {
        Json::Object(members) if ty == Type::Embedded => fields(members, properties, walk).map(Data::Embedded),
        Json::Object(members) if ty.is_object() => map(members, ty, properties, walk),
        Json::Array(items) if ty.is_array() => array(items, ty, properties, walk),
        _ => leaf(json, ty),
    }
}

/// An item of a collection of the type `outer`.
fn item(json: &Json, outer: Type, properties: &Properties, walk: Walk<'_>) -> Result<Data> {
    data(json, outer.item().unwrap_or(natural(json)), properties, walk)
}

fn array(items: &[Json], ty: Type, properties: &Properties, walk: Walk<'_>) -> Result<Data> {
    let walk = ty.inside(walk)?;
    let mut list = Vec::with_capacity(items.len());
    for (index, json) in items.iter().enumerate() {
        list.push(item(json, ty, properties, walk).map_err(|error| error.in_item(index))?);
    }
    Data::array(ty, list)
}

fn map(members: &JsonMembers, ty: Type, properties: &Properties, walk: Walk<'_>) -> Result<Data> {
    let walk = ty.inside(walk)?;
    let mut entries = Vec::with_capacity(members.len());
    for (key, json) in members {
        let value = item(json, ty, properties, walk).map_err(|error| error.in_field(key))?;
        entries.push((key.clone(), value));
    }
    Ok(Data::map(ty, entries))
}

fn leaf(json: &Json, ty: Type) -> Result<Data> {
    let special = match json.as_str() {
        Some("NaN") => Some(f32::NAN),
        Some("Infinity") => Some(f32::INFINITY),
        Some("-Infinity") => Some(f32::NEG_INFINITY),
        _ => None,
    };
    Ok(match (ty, json, special) {
        (_, Json::Null, _) => Data::Null,
        (Type::Boolean, &Json::Bool(value), _) => Data::Boolean(value),
        (Type::Byte | Type::Short | Type::Integer | Type::Long, Json::Number(text), _) => {
            ty.integer(i64::try_from(&parse_int(text)?).map_err(|_| ty.out_of_range())?)?
        }
        (Type::Float, Json::Number(text), _) => Data::Float(parse_float(text, false)?),
        (Type::Double, Json::Number(text), _) => Data::Double(parse_float(text, false)?),
        (Type::Float, _, Some(special)) => Data::Float(special),
        (Type::Double, _, Some(special)) => Data::Double(special.into()),
        (Type::DateTime, Json::Number(_), _) => Data::DateTime(integer(json)?),
        (Type::Decimal, Json::Number(text), _) | (_, Json::String(text), _) => text::parse(text, ty)?,
        (Type::Custom, ..) if natural(json) == ty => {
            let data = member(json, "data", |data| text::from_base64(string(data)?))?;
            Data::Custom(Custom::new(member(json, CUSTOM, string)?, data))
        }
        (Type::LinkBag, ..) if natural(json) == ty => Data::bag(LinkBag::Tree(Box::new(member(json, TREE, tree)?))),
        _ => return Err(ty.refusal(json.noun())),
    })
}

#[cold]
fn expected(what: &str) -> Error {
    Error::new(ErrorKind::Incompatible, format!("expected {what}"))
}

fn member<'a, T>(json: &'a Json, key: &str, read: impl Fn(&'a Json) -> Result<T>) -> Result<T> {
    read(json.get(key).unwrap_or(&Json::Null)).map_err(|error| error.in_field(key))
}

fn string(json: &Json) -> Result<&str> {
    json.as_str().ok_or_else(|| expected("a string"))
}

fn integer<N: for<'a> TryFrom<&'a Int, Error = Error>>(json: &Json) -> Result<N> {
    match json {
        Json::Number(text) => N::try_from(&parse_int(text)?),
        _ => Err(expected("an integer")),
    }
}

fn tree(json: &Json) -> Result<LinkTree> {
    if !has_only(json, &["fileId", "pageIndex", "pageOffset", "changes"]) {
        return Err(expected("the keys `fileId`, `pageIndex`, `pageOffset` and `changes`"));
    }
    let mut tree = LinkTree::new(
        member(json, "fileId", integer)?,
        member(json, "pageIndex", integer)?,
        member(json, "pageOffset", integer)?,
    );
    tree.changes = member(json, "changes", |changes| {
        let changes = changes.as_array().ok_or_else(|| expected("an array"))?;
        let read = |(index, json)| change(json).map_err(|error| error.in_item(index));
        changes.iter().enumerate().map(read).collect()
    })?;
    Ok(tree)
}

fn change(json: &Json) -> Result<(Link, Change)> {
    let change = if has_only(json, &["link", "delta"]) {
        Change::Delta(member(json, "delta", integer)?)
    } else if has_only(json, &["link", "absolute"]) {
        Change::Absolute(member(json, "absolute", integer)?)
    } else {
        return Err(expected("the key `link`, and `delta` or `absolute`"));
    };
    Ok((member(json, "link", |link| string(link)?.parse())?, change))
}
