use schemer_core::__internal::json::Json;
use schemer_core::{Decoder, Encoder, ErrorKind, Registry, Schema, Value};

/// Each vector of a list, with its array's schema and its bytes.
fn vectors(list: &str) -> Vec<(Json, Schema, Vec<u8>)> {
    let all = Json::parse(include_str!("../../vectors/columns.json")).unwrap();
    let vector = |vector: &Json| {
        let element = vector.get("element").unwrap();
        let schema = format!(r#"{{"type": "array", "layout": "columns", "element": {element}}}"#);
        let bytes = hex::decode(vector.get("hex").unwrap().as_str().unwrap()).unwrap();
        (vector.clone(), Schema::from_json(&schema).unwrap(), bytes)
    };
    let vectors: Vec<_> = all.get(list).unwrap().as_array().unwrap().iter().map(vector).collect();
    assert!(vectors.len() > 10);
    vectors
}

#[test]
fn every_packing_reads_and_the_fast_ones_are_written_exactly() {
    for (vector, schema, bytes) in vectors("valid") {
        let expected = Value::from_json(&vector.get("value").unwrap().to_string(), &schema, &Registry::new()).unwrap();
        assert_eq!(Decoder::<Value>::new(&schema).unwrap().decode(&bytes).unwrap(), expected, "{vector}");
        if vector.get("read_only").is_none() {
            assert_eq!(Encoder::<Value>::new(&schema).unwrap().encode_to_vec(&expected).unwrap(), bytes, "{vector}");
        }
    }
}

#[test]
fn damaged_columns_are_refused_and_never_ask_for_more_input() {
    for (vector, schema, bytes) in vectors("invalid") {
        let error = Decoder::<Value>::new(&schema).unwrap().decode(&bytes).expect_err(&vector.to_string());
        assert!(error.kind() != ErrorKind::UnexpectedEnd && error.offset().is_some(), "{vector}: {error}");
    }
}
