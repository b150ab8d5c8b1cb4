//! Bytes that the Go library wrote.

use schemer_core::__internal::json::Json;
use schemer_core::{ErrorKind, Options, Value};
use schemer_formats::go;

use crate::hex;

#[test]
fn vectors_are_read_and_written() {
    let vectors = Json::parse(include_str!("../../vectors/go.json")).unwrap();
    let vectors = vectors.as_array().unwrap();
    assert_eq!(vectors.len(), 30);
    for vector in vectors {
        let [name, schema_json, json] = ["name", "schema", "value"].map(|key| vector.get(key).unwrap().to_string());
        let [schema_bytes, bytes] = ["schema_hex", "hex"].map(|key| hex(vector.get(key).unwrap().as_str().unwrap()));

        let schema = go::Schema::from_bytes(&schema_bytes).expect(&name);
        assert_eq!(go::Schema::from_json(&schema_json).expect(&name), schema, "{name}");
        assert_eq!(schema.to_bytes(), schema_bytes, "{name}");
        assert_eq!(schema.to_json(), schema_json, "{name}");

        let registry = schemer_hooks::registry();
        let value = Value::from_json(&json, schema.as_schemer(), &registry).expect(&name);
        assert_eq!(go::from_slice::<Value>(&bytes, &schema).expect(&name), value, "{name}");
        assert_eq!(go::to_vec_with(&value, &schema, &Options::new()).expect(&name), bytes, "{name}");
        assert_eq!(go::from_json(&json, &schema).expect(&name), bytes, "{name}");
        let printed = value.to_json(schema.as_schemer(), &registry).unwrap();
        assert_eq!(go::to_json(&bytes, &schema).expect(&name), printed, "{name}");

        for cut in 0..bytes.len() {
            let error = go::to_json(&bytes[..cut], &schema).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::UnexpectedEnd, "{name}");
        }
        for cut in 0..schema_bytes.len() {
            let error = go::Schema::from_bytes(&schema_bytes[..cut]).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::UnexpectedEnd, "{name}");
        }
    }
}
