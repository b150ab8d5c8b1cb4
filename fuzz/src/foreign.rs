//! Other people's formats.

use std::sync::LazyLock;

use schemer_core::Value;
use schemer_formats::coda::{self, FieldType, Graph, Layout, Struct, StructType, Types};
use schemer_formats::display::{self, Compression};
use schemer_formats::go;
use schemer_formats::orient::{self, Document, Properties, Type, View};

use crate::outcome::within_limits;
use crate::{mode, options, part};

/// A Go schema in JSON, or a binary one and a value.
pub fn go(input: &[u8]) {
    let (how, rest) = mode(input);
    let (schema, bytes) = match (how % 2, part(rest)) {
        (0, (schema, bytes)) => (go::Schema::from_bytes(schema), bytes),
        _ => (go::Schema::from_json(&String::from_utf8_lossy(rest)), rest),
    };
    let (Ok(schema), options) = (schema, options()) else {
        return;
    };
    if let Some(again) = within_limits(go::Schema::from_bytes(&schema.to_bytes())) {
        assert_eq!(again.to_bytes(), schema.to_bytes());
    }
    within_limits(go::Schema::from_json(&schema.to_json()));
    drop(go::to_json_with(bytes, &schema, false, &options));
    if let Ok(value) = go::from_slice_with::<Value>(bytes, &schema, &options) {
        let again = go::to_vec_with(&value, &schema, &options)
            .and_then(|bytes| go::from_slice_with::<Value>(&bytes, &schema, &options));
        assert!(within_limits(again).is_none_or(|again| again == value));
    }
}

/// Display text, the bytes that it spells, or JSON to write as such.
pub fn display(input: &[u8]) {
    let (how, rest) = mode(input);
    let options = options();
    let text = String::from_utf8_lossy(rest);
    let text = match how % 3 {
        0 => text.into_owned(),
        1 => display::encode_bytes(rest),
        _ => match display::from_json_with(&text, Compression::None, &options) {
            Ok(text) => {
                within_limits(display::to_json_with(&text, false, &options));
                text
            }
            Err(_) => return,
        },
    };
    display::detect(text.as_bytes());
    drop(display::from_str_with::<Value>(&text, &options));
    if let Ok(json) = display::to_json_with(&text, false, &options)
        && let Ok(text) = display::from_json_with(&json, Compression::None, &options)
    {
        within_limits(display::to_json_with(&text, false, &options));
    }
}

static CODA_TYPES: LazyLock<Types> = LazyLock::new(|| {
    let node = || FieldType::structure("Node");
    let root = StructType::root("Node")
        .with_field(1, "on", FieldType::Bool)
        .with_field(2, "count", FieldType::I32)
        .with_field(3, "next", FieldType::shared("Node"))
        .with_field(4, "kids", FieldType::list(node()))
        .with_field(5, "links", FieldType::list(FieldType::shared("Node")))
        .with_field(6, "named", FieldType::map(FieldType::String, node()))
        .with_field(8, "ratio", FieldType::Float)
        .with_field(10, "name", FieldType::String);
    let leaf = StructType::subtype("Leaf", 1, "Node")
        .with_field(1, "kind", FieldType::enumeration([("a", 0), ("b", 1)]))
        .with_field(2, "words", FieldType::list(FieldType::Fixed16));
    Types::new("Node", [root, leaf]).unwrap()
});

/// A Coda message in either layout, or its JSON.
pub fn coda(input: &[u8]) {
    let (how, bytes) = mode(input);
    let layout = [Layout::Nested, Layout::Flat][usize::from(how & 1)];
    let (options, types) = (options(), &*CODA_TYPES);
    if how & 2 != 0 {
        if let Ok(bytes) = coda::from_json_with(&String::from_utf8_lossy(bytes), layout, &options) {
            within_limits(Struct::from_slice_with(&bytes, layout, &options));
        }
        return;
    }
    if let Ok(message) = Struct::from_slice_with(bytes, layout, &options)
        && let Some(written) = within_limits(message.to_vec_with(layout, &options))
    {
        let through_json = coda::to_json_with(&written, layout, false, &options)
            .and_then(|json| coda::from_json_with(&json, layout, &options));
        assert!(within_limits(through_json).is_none_or(|again| again == written));
    }
    drop(coda::from_slice_with::<Value>(bytes, types, layout, &options));
    if let Ok(graph) = Graph::from_slice_with(bytes, types, layout, &options)
        && let Ok(written) = graph.to_vec_with(types, layout, &options)
    {
        within_limits(Graph::from_slice_with(&written, types, layout, &options));
    }
}

/// An OrientDB record, or its JSON.
pub fn orient(input: &[u8]) {
    let (how, bytes) = mode(input);
    let options = options();
    let properties = Properties::new()
        .with_property(0, "name", Type::String)
        .with_property(23, "channel", Type::Integer)
        .with_property(26, "reading", Type::Any)
        .with_property(31, "unit", Type::Embedded);
    if how % 4 == 3 {
        let text = String::from_utf8_lossy(bytes);
        drop(Properties::from_json(&text));
        if let Ok(bytes) = orient::from_json_with(&text, &properties, &options) {
            within_limits(Document::from_slice_with(&bytes, &properties, &options));
        }
        return;
    }
    drop(orient::to_json_with(bytes, &properties, false, &options));
    drop(orient::from_slice_with::<Value>(bytes, &properties, &options));
    let view = View::with_options(bytes, &properties, &options);
    if let Ok(view) = &view {
        drop(view.select(&["name", "unit.name"]));
    }
    let Ok(document) = Document::from_slice_with(bytes, &properties, &options) else {
        return;
    };
    // NaN is not equal to itself, but prints the same.
    let view = view.unwrap();
    for field in &document.fields {
        let seen = view.get(&field.name).and_then(|seen| seen.unwrap().to_data());
        if let Some(seen) = within_limits(seen) {
            let first = document.get(&field.name).unwrap();
            assert_eq!(format!("{seen:?}"), format!("{first:?}"));
        }
    }
    let again = document
        .to_vec_with(&properties, &options)
        .and_then(|bytes| Document::from_slice_with(&bytes, &properties, &options));
    // Any cluster is read, but only one that OrientDB accepts is written.
    if again.as_ref().is_err_and(|error| error.to_string().contains("a link's cluster")) {
        return;
    }
    if let Some(again) = within_limits(again) {
        assert_eq!(format!("{again:?}"), format!("{document:?}"));
    }
}
