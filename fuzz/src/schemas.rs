//! Schemas in binary and JSON, and values in JSON.

use schemer_core::__internal::json::{RecordReader, ValueReader};
use schemer_core::{Compatibility, Schema, Value, Verdict};
use schemer_tests::infer_records;
use schemer_tests::random::Source;

use crate::outcome::{encode, within_limits};
use crate::{mode, options};

/// A binary schema.
pub fn schema(input: &[u8]) {
    if let Ok(schema) = Schema::from_bytes(input) {
        assert_eq!(schema.to_bytes(), input);
        check_schema(&schema);
    }
}

fn check_schema(schema: &Schema) {
    assert!(!schema.to_string().is_empty());
    if let Some(again) = within_limits(Schema::from_bytes(&schema.to_bytes())) {
        assert_eq!(again.fingerprint(), schema.fingerprint());
    }
    let json = schema.to_json();
    if let Some(again) = within_limits(Schema::from_json(&json)) {
        assert_eq!(again, *schema);
        assert_eq!(again.to_json(), json);
    }
    if let Some(report) = within_limits(Compatibility::check(schema, schema)) {
        assert_eq!(report.verdict(), Verdict::Always, "{report}");
    }
}

/// A JSON schema, then perhaps a zero byte and a value; a value of a generated schema; or records
/// whose schema is inferred.
pub fn json(input: &[u8]) {
    let (how, rest) = mode(input);
    let cut = rest.iter().position(|&byte| byte == 0);
    let (first, second) = cut.map_or((rest, &[][..]), |at| (&rest[..at], &rest[at + 1..]));
    match how % 3 {
        0 => {
            if let Ok(schema) = Schema::from_json(&String::from_utf8_lossy(first)) {
                check_schema(&schema);
                check_value(&schema, &String::from_utf8_lossy(second));
            }
        }
        1 => check_value(&Source::from_bytes(second).schema(), &String::from_utf8_lossy(first)),
        _ => check_records(rest),
    }
}

fn check_value(schema: &Schema, text: &str) {
    let registry = schemer_hooks::registry();
    let Ok(value) = Value::from_json(text, schema, &registry) else {
        return;
    };
    within_limits(encode(schema, &value, &options()));
    let again = value.to_json(schema, &registry).and_then(|text| Value::from_json(&text, schema, &registry));
    if let Some(again) = within_limits(again) {
        assert_eq!(again, value);
    }
}

/// Every record must fit the schema that was inferred from them all.
fn check_records(bytes: &[u8]) {
    let Ok((schema, shape)) = infer_records(bytes) else {
        return;
    };
    check_schema(&schema);
    let mut records = RecordReader::with_shape(bytes, shape);
    let mut reader = ValueReader::new(&schema, &Default::default());
    while let Some(Some(value)) = within_limits(records.next_value(&mut reader)) {
        within_limits(encode(&schema, &value, &options()));
    }
}
