//! Schemas and values as JSON, and schemas built at run time.

mod construct;
mod derived;
mod drift;
mod generator;
mod inference;
mod records;
mod schemas;
mod text;
mod values;

use schemer_core::__internal::json::Json;
use schemer_core::{Limits, Schema};

/// Reads a schema written with single quotes, which need no escapes here.
fn schema(json: &str) -> Schema {
    Schema::from_json(&json.replace('\'', "\"")).unwrap()
}

fn vectors() -> Vec<Json> {
    let all = Json::parse(include_str!("../../vectors/schemer.json")).unwrap();
    let valid = all.get("valid").unwrap().as_array().unwrap().to_vec();
    assert!(valid.len() > 50);
    valid
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// `inside`, within `depth` pairs of `open` and `close`.
fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), inside, &close.repeat(depth)].concat()
}

fn parse(text: &str) -> Json {
    Json::parse_with_non_finite(text, &Limits::default()).unwrap()
}

/// `json` with its keys sorted, and one spelling for each float. Integers and long decimals stay as they are.
fn normalized(json: &Json) -> Json {
    let digits = |text: &str| text.bytes().take_while(|byte| !b"eE".contains(byte)).filter(u8::is_ascii_digit).count();
    match json {
        Json::Number(text) if text.contains(['.', 'e', 'E']) && digits(text) < 24 => {
            Json::Number(format!("{:e}", text.parse::<f64>().unwrap()))
        }
        Json::Array(items) => Json::Array(items.iter().map(normalized).collect()),
        Json::Object(members) => {
            let mut sorted = Vec::new();
            for (key, value) in members {
                sorted.push((key.clone(), normalized(value)));
            }
            sorted.sort_by(|a, b| a.0.cmp(&b.0));
            Json::Object(sorted)
        }
        other => other.clone(),
    }
}
