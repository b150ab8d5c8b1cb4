//! The vectors, through each way of reading and writing.

use schemer_core::{Schemer, UnknownFields, Value};
use schemer_formats::orient::{self, Document, Properties, Type, View};
use serde_json::Value as Json;

use crate::bytes;

pub struct Vector {
    pub name: String,
    pub bytes: Vec<u8>,
    pub properties: Properties,
    json: Json,
}

pub fn vectors() -> Vec<Vector> {
    let all: Vec<Json> = serde_json::from_str(include_str!("../../vectors/orient.json")).unwrap();
    assert_eq!(all.len(), 37);
    let table = |table: &Json| Properties::from_json(&table.to_string()).unwrap();
    let case = |case: &Json| Vector {
        name: case["name"].as_str().unwrap().into(),
        bytes: bytes(case["hex"].as_str().unwrap()),
        properties: case.get("properties").map(table).unwrap_or_default(),
        json: case["json"].clone(),
    };
    all.iter().map(case).collect()
}

fn view(bytes: &[u8], properties: &Properties) -> Json {
    serde_json::from_str(&orient::to_json(bytes, properties).unwrap()).unwrap()
}

#[test]
fn each_record_has_its_view() {
    for case in vectors() {
        assert_eq!(view(&case.bytes, &case.properties), case.json, "{}", case.name);
    }
}

#[test]
fn the_model_writes_back_the_same_bytes() {
    for Vector { name, bytes, properties, .. } in vectors() {
        let document = Document::from_slice(&bytes, &properties).unwrap();
        let written = document.to_vec(&properties).unwrap();
        assert_eq!(written == bytes, name != "values_out_of_header_order", "{name}");
        assert_eq!(Document::from_slice(&written, &properties).unwrap(), document);
    }
}

#[test]
fn the_borrowed_view_agrees_with_the_model() {
    for Vector { name, bytes, properties, .. } in vectors() {
        let document = Document::from_slice(&bytes, &properties).unwrap();
        let record = View::new(&bytes, &properties).unwrap();
        assert_eq!(record.class().unwrap(), document.class);
        for field in document.fields {
            let found = record.get(&field.name).unwrap().unwrap();
            assert_eq!(found.to_data().unwrap(), field.value, "{name}");
        }
    }
}

#[test]
fn a_view_is_written_as_a_record_with_the_same_view() {
    for Vector { name, bytes, properties, json } in vectors() {
        let text = orient::to_json(&bytes, &properties).unwrap();
        let written = orient::from_json(&text, &properties).unwrap();
        assert_eq!(view(&written, &properties), json, "{name}");

        // With every type declared, the values come back too.
        let fields = Document::from_slice(&bytes, &properties).unwrap().fields;
        let declared = (1000..).zip(&fields).fold(properties, |table, (id, field)| {
            table.with_property(id, &field.name, field.value.ty().unwrap_or(Type::Any))
        });
        let written = orient::from_json(&text, &declared).unwrap();
        assert_eq!(view(&written, &declared), json, "{name}");
    }
}

#[test]
fn values_and_unknown_fields_keep_their_types() {
    #[derive(Schemer)]
    struct Rest {
        #[schemer(unknown)]
        rest: UnknownFields,
    }
    let normalised =
        ["transient", "values_out_of_header_order", "linkbag_embedded_with_uuid", "ext_linkbag_tree_with_changes"];
    for Vector { name, bytes, properties, json } in vectors() {
        let value: Value = orient::from_slice(&bytes, &properties).unwrap();
        let rest: Rest = orient::from_slice(&bytes, &properties).unwrap();
        let document = Document::from_slice(&bytes, &properties).unwrap();
        assert_eq!(document.to_value().unwrap(), value);
        for written in [
            orient::to_vec(&value, &properties),
            orient::to_vec(&rest, &properties),
            Document::from_value(&value, &properties).unwrap().to_vec(&properties),
        ] {
            let written = written.unwrap();
            assert_eq!(view(&written, &properties), json, "{name}");
            assert!(written == bytes || normalised.contains(&&*name), "{name}");
        }
    }
}
