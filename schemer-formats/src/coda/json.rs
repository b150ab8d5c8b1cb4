//! The JSON view of a [`Struct`], both ways.

use schemer_core::__internal::Walk;
use schemer_core::__internal::json::{Json, parse_int};
use schemer_core::{Error, ErrorKind, Int, Limits, Result};

use super::model::{Data, Field, Section, Struct, Wire, in_field};

/// The view's name for the wire type of a field that defines a shared struct.
const SHARED_WIRE: &str = "sstruct";

pub(super) fn print(message: &Struct, limits: &Limits) -> Result<Json> {
    print_struct(message, Walk::new(limits))
}

fn object<const N: usize>(members: [(&str, Option<Json>); N]) -> Json {
    let present = |(key, value): (&str, Option<Json>)| Some((key.to_owned(), value?));
    Json::Object(members.into_iter().filter_map(present).collect())
}

fn number(id: u64) -> Json {
    Json::Number(id.to_string())
}

fn name(wire: Wire) -> Option<Json> {
    Some(Json::String(wire.name().into()))
}

// `print_struct` and `print_data` recurse. They leave building the JSON to the `_view` functions, which
// keeps their own stack frames small.
fn print_struct(inner: &Struct, walk: Walk<'_>) -> Result<Json> {
    let walk = walk.deeper()?;
    let mut sections = Vec::new();
    for section in &inner.sections {
        let mut fields = Vec::new();
        for field in &section.fields {
            let value = print_data(&field.value, walk);
            fields.push(field_view(field, value)?);
        }
        sections.push(section_view(section, fields));
    }
    Ok(struct_view(inner, sections))
}

fn field_view(field: &Field, value: Result<Json>) -> Result<Json> {
    let value = value.map_err(|error| in_field(error, field.id))?;
    let wire = match &field.value {
        Data::Struct(inner) if inner.shared.is_some() => Some(Json::String(SHARED_WIRE.into())),
        other => name(other.wire()),
    };
    let value = (!matches!(field.value, Data::Zero | Data::One)).then_some(value);
    let id = Some(number(field.id));
    Ok(object([("id", id), ("wire", wire), ("value", value)]))
}

fn section_view(section: &Section, fields: Vec<Json>) -> Json {
    let type_id = section.type_id.map_or(Json::Null, number);
    object([("type", Some(type_id)), ("fields", Some(Json::Array(fields)))])
}

fn struct_view(inner: &Struct, sections: Vec<Json>) -> Json {
    let sections = Some(Json::Array(sections));
    object([("shared", inner.shared.map(number)), ("sections", sections)])
}

fn print_data(data: &Data, walk: Walk<'_>) -> Result<Json> {
    let mut children = Vec::new();
    match data {
        Data::Struct(inner) => return print_struct(inner, walk),
        Data::List(_, items) | Data::PackedList(_, items) => {
            let walk = walk.deeper()?;
            for item in items {
                children.push(print_data(item, walk)?);
            }
        }
        Data::Map(_, _, entries) => {
            let walk = walk.deeper()?;
            for (key, value) in entries {
                let pair = [print_data(key, walk)?, print_data(value, walk)?];
                children.push(Json::Array(pair.into()));
            }
        }
        _ => {}
    }
    Ok(data_view(data, Json::Array(children)))
}

fn data_view(data: &Data, children: Json) -> Json {
    let hex = |bytes: &[u8]| Json::String(hex::encode(bytes));
    match *data {
        Data::Varint(value) => Json::String(value.to_string()),
        Data::Fixed16(value) => hex(&value.to_be_bytes()),
        Data::Fixed32(value) => hex(&value.to_be_bytes()),
        Data::Fixed64(value) => hex(&value.to_be_bytes()),
        Data::Float(value) => hex(&value.to_be_bytes()),
        Data::Double(value) => hex(&value.to_be_bytes()),
        Data::Bytes(ref bytes) => hex(bytes),
        Data::List(wire, _) | Data::PackedList(wire, _) => object([("elem", name(wire)), ("items", Some(children))]),
        Data::Map(key, value, _) => object([("key", name(key)), ("val", name(value)), ("entries", Some(children))]),
        Data::Ref(id) => object([("ref", Some(number(id)))]),
        _ => Json::Bool(matches!(data, Data::One)),
    }
}

pub(super) fn parse(view: &Json, limits: &Limits) -> Result<Struct> {
    parse_struct(view, Walk::new(limits))
}

#[cold]
fn expected(what: &str) -> Error {
    let message = format!("Coda's JSON view has {what} here");
    Error::new(ErrorKind::Incompatible, message)
}

/// An object of the view.
#[derive(Clone, Copy)]
struct ViewObject<'a>(&'a Json);

impl<'a> ViewObject<'a> {
    fn new(json: &'a Json, keys: &[&str]) -> Result<Self> {
        let what = || format!("an object with the keys `{}`", keys.join("`, `"));
        let members = json.as_object().ok_or_else(|| expected(&what()))?;
        match members.iter().find(|(key, _)| !keys.contains(&&**key)) {
            Some((key, _)) => Err(expected(&what()).with_kind(ErrorKind::UnknownField).in_field(key)),
            None => Ok(Self(json)),
        }
    }

    fn read<T>(self, key: &str, read: impl FnOnce(&'a Json) -> Result<T>) -> Result<T> {
        let json = self.0.get(key);
        json.ok_or_else(|| ErrorKind::MissingField.into()).and_then(read).map_err(|error| error.in_field(key))
    }

    fn array(self, key: &str) -> Result<&'a [Json]> {
        self.read(key, |json| json.as_array().ok_or_else(|| expected("an array")))
    }
}

fn parse_id(json: &Json) -> Result<u64> {
    match json {
        Json::Number(text) => u64::try_from(&parse_int(text)?),
        _ => Err(expected("a number")),
    }
}

fn parse_wire(json: &Json) -> Result<Wire> {
    let wire = json.as_str().and_then(Wire::from_name);
    wire.ok_or_else(|| expected("the name of a wire type"))
}

fn parse_hex(json: &Json) -> Result<Vec<u8>> {
    let bytes = json.as_str().and_then(|text| hex::decode(text).ok());
    bytes.ok_or_else(|| expected("a string of hexadecimal bytes"))
}

fn parse_fixed<const N: usize>(json: &Json) -> Result<[u8; N]> {
    let bytes = parse_hex(json)?.try_into();
    bytes.map_err(|_| expected(&format!("{N} bytes in hexadecimal")))
}

fn struct_head(json: &Json) -> Result<(Option<u64>, &[Json])> {
    let members = ViewObject::new(json, &["shared", "sections"])?;
    let shared = match json.get("shared") {
        Some(_) => Some(members.read("shared", parse_id)?),
        None => None,
    };
    Ok((shared, members.array("sections")?))
}

fn parse_struct(json: &Json, walk: Walk<'_>) -> Result<Struct> {
    let walk = walk.deeper()?;
    let (shared, views) = struct_head(json)?;
    let mut sections = Vec::new();
    for (index, view) in views.iter().enumerate() {
        let section = parse_section(view, walk);
        sections.push(section.map_err(|error| error.in_item(index).in_field("sections"))?);
    }
    Ok(Struct { shared, sections })
}

fn section_head(json: &Json) -> Result<(Option<u64>, &[Json])> {
    let members = ViewObject::new(json, &["type", "fields"])?;
    let type_id = members.read("type", |id| (*id != Json::Null).then(|| parse_id(id)).transpose())?;
    Ok((type_id, members.array("fields")?))
}

fn parse_section(json: &Json, walk: Walk<'_>) -> Result<Section> {
    let (type_id, views) = section_head(json)?;
    let mut fields = Vec::new();
    for (index, view) in views.iter().enumerate() {
        let place = |error: Error| error.in_item(index).in_field("fields");
        let (id, wire, value) = field_head(view).map_err(place)?;
        let value = parse_data(wire, value, walk);
        let value = value.map_err(|error| place(error.in_field("value")))?;
        fields.push(Field::new(id, value));
    }
    Ok(Section::new(type_id, fields))
}

/// A field's id, and its type and value as an element would have them.
fn field_head(json: &Json) -> Result<(u64, Wire, &Json)> {
    let members = ViewObject::new(json, &["id", "wire", "value"])?;
    let is_shared = json.get("wire").and_then(Json::as_str) == Some(SHARED_WIRE);
    let wire = if is_shared { Wire::Struct } else { members.read("wire", parse_wire)? };
    let id = members.read("id", parse_id)?;
    match (wire, json.get("value")) {
        (Wire::Zero, None) => Ok((id, Wire::One, &Json::Bool(false))),
        (Wire::One, None) => Ok((id, Wire::One, &Json::Bool(true))),
        (Wire::Zero | Wire::One, Some(_)) => Err(expected("no value")),
        (Wire::Struct, Some(value)) if value.get("shared").is_some() != is_shared => {
            Err(expected("the wire type `sstruct` and a `shared` id together, or neither,"))
        }
        _ => Ok((id, wire, members.read("value", Ok)?)),
    }
}

fn parse_data(wire: Wire, json: &Json, walk: Walk<'_>) -> Result<Data> {
    match wire {
        Wire::Struct if json.get("ref").is_none() => parse_struct(json, walk).map(Data::Struct),
        Wire::List | Wire::PackedList => parse_list(wire, json, walk),
        Wire::Map => parse_map(json, walk),
        _ => parse_scalar(wire, json),
    }
}

fn parse_scalar(wire: Wire, json: &Json) -> Result<Data> {
    Ok(match (wire, json) {
        (Wire::One, Json::Bool(false)) => Data::Zero,
        (Wire::One, Json::Bool(true)) => Data::One,
        (Wire::Varint, Json::String(text)) => Data::Varint(i64::try_from(&text.parse::<Int>()?)?),
        (Wire::Varint, Json::Number(text)) => Data::Varint(i64::try_from(&parse_int(text)?)?),
        (Wire::Varint, _) => return Err(expected("an integer in a string")),
        (Wire::Fixed16, _) => Data::Fixed16(i16::from_be_bytes(parse_fixed(json)?)),
        (Wire::Fixed32, _) => Data::Fixed32(i32::from_be_bytes(parse_fixed(json)?)),
        (Wire::Fixed64, _) => Data::Fixed64(i64::from_be_bytes(parse_fixed(json)?)),
        (Wire::Float, _) => Data::Float(f32::from_be_bytes(parse_fixed(json)?)),
        (Wire::Double, _) => Data::Double(f64::from_be_bytes(parse_fixed(json)?)),
        (Wire::Bytes, _) => Data::Bytes(parse_hex(json)?),
        (Wire::Struct, _) => Data::Ref(ViewObject::new(json, &["ref"])?.read("ref", parse_id)?),
        _ => return Err(expected("a boolean, under the type `one`,")),
    })
}

fn list_head(json: &Json) -> Result<(Wire, &[Json])> {
    let members = ViewObject::new(json, &["elem", "items"])?;
    Ok((members.read("elem", parse_wire)?, members.array("items")?))
}

fn parse_list(wire: Wire, json: &Json, walk: Walk<'_>) -> Result<Data> {
    let walk = walk.deeper()?;
    let (element, views) = list_head(json)?;
    let mut items = Vec::new();
    for (index, view) in views.iter().enumerate() {
        let item = parse_data(element, view, walk);
        items.push(item.map_err(|error| error.in_item(index).in_field("items"))?);
    }
    Ok(match wire {
        Wire::List => Data::List(element, items),
        _ => Data::PackedList(element, items),
    })
}

fn map_head(json: &Json) -> Result<(Wire, Wire, &[Json])> {
    let members = ViewObject::new(json, &["key", "val", "entries"])?;
    let wire = |key| members.read(key, parse_wire);
    Ok((wire("key")?, wire("val")?, members.array("entries")?))
}

fn parse_map(json: &Json, walk: Walk<'_>) -> Result<Data> {
    let walk = walk.deeper()?;
    let (keys, values, views) = map_head(json)?;
    let mut entries = Vec::new();
    for (index, view) in views.iter().enumerate() {
        let place = |error: Error| error.in_item(index).in_field("entries");
        let Some([key, value]) = view.as_array() else {
            return Err(place(expected("an array of a key and a value")));
        };
        let key = parse_data(keys, key, walk).map_err(place)?;
        entries.push((key, parse_data(values, value, walk).map_err(place)?));
    }
    Ok(Data::Map(keys, values, entries))
}
