//! The vectors, and the sample file of Coda's own repository.

use schemer_formats::coda::{self, Layout, Struct};
use serde_json::Value as Json;

use crate::{LAYOUTS, bytes, failure};

pub fn vectors() -> Vec<(String, Layout, Vec<u8>, Json)> {
    let all: Vec<Json> = serde_json::from_str(include_str!("../../vectors/coda.json")).unwrap();
    assert_eq!(all.len(), 21);
    let case = |case: &Json| {
        let layout = match case["layout"].as_str().unwrap() {
            "flat" => Layout::Flat,
            _ => Layout::Nested,
        };
        let (name, hex) = (case["name"].as_str().unwrap(), case["hex"].as_str().unwrap());
        (name.into(), layout, bytes(hex), case["json"].clone())
    };
    all.iter().map(case).collect()
}

pub fn vector(name: &str) -> Vec<u8> {
    vectors().into_iter().find(|case| case.0 == name).unwrap().2
}

#[test]
fn bytes_and_views_convert_both_ways() {
    for (name, layout, bytes, json) in vectors() {
        let view = coda::to_json(&bytes, layout).unwrap();
        assert_eq!(serde_json::from_str::<Json>(&view).unwrap(), json, "{name}");
        assert_eq!(coda::from_json(&json.to_string(), layout).unwrap(), bytes, "{name}");
        let message = Struct::from_slice(&bytes, layout).unwrap();
        assert_eq!(message.to_vec(layout).unwrap(), bytes, "{name}");
    }
}

#[test]
fn long_forms_and_a_final_end_are_normalised() {
    let message = Struct::from_slice(&bytes("0f 02  03 01 bc 00  00"), Layout::Flat).unwrap();
    assert_eq!(message.to_vec(Layout::Flat).unwrap(), bytes("2f 13 3c"));
}

#[test]
fn packed_lists_and_nan_payloads_are_kept() {
    let message = bytes("1b 04 02 0001 fffe  17 7fa00001");
    let view = coda::to_json(&message, Layout::Flat).unwrap();
    assert_eq!(coda::from_json(&view, Layout::Flat).unwrap(), message);
}

#[test]
fn the_damaged_sample_gives_a_clear_error() {
    let Some(directory) = std::env::var_os("SCHEMER_DATA") else {
        eprintln!("skipped: SCHEMER_DATA does not name a directory with coda-sample.dat");
        return;
    };
    let sample = std::fs::read(std::path::Path::new(&directory).join("coda-sample.dat")).unwrap();
    for layout in LAYOUTS {
        assert!(Struct::from_slice(&sample, layout).unwrap_err().offset().is_some());
    }
    let message = failure(coda::to_json(&sample, Layout::Flat));
    assert!(message.contains("the string at byte 97 stops inside a character"), "{message}");
}
