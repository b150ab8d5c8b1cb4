//! The bytes that an independent encoder gave.

use std::collections::BTreeMap;
use std::fmt::Debug;

use indexmap::IndexMap;
use schemer_core::__internal::json::Json;
use schemer_core::prelude::*;
use schemer_core::{Complex, Decoder, Encoder, ErrorKind, Registry, Result, Schema, Value};
use schemer_tests::{Chunks, check, hex, unhex};

use crate::wide::{Of129, Of257};

fn section(name: &str) -> Vec<Json> {
    let all = Json::parse(include_str!("../../vectors/schemer.json")).unwrap();
    let vectors = all.get(name).unwrap().as_array().unwrap().to_vec();
    assert!(!vectors.is_empty());
    vectors
}

fn text<'a>(vector: &'a Json, key: &str) -> &'a str {
    vector.get(key).unwrap().as_str().unwrap()
}

fn schema(vector: &Json) -> Schema {
    Schema::from_json(&vector.get("schema").unwrap().to_string()).unwrap()
}

/// Each value of a vector, with its bytes in hex.
fn cases(vector: &Json) -> Vec<(Value, &str)> {
    let value = |case: &Json| {
        let json = case.get("value").unwrap().to_string();
        Value::from_json(&json, &schema(vector), &Registry::new()).unwrap()
    };
    let cases = vector.get("cases").unwrap().as_array().unwrap();
    cases.iter().map(|case| (value(case), text(case, "hex"))).collect()
}

fn json(value: &Value, schema: &Schema) -> String {
    value.to_json(schema, &Registry::new()).unwrap()
}

#[test]
fn schemas_convert_both_ways() {
    for vector in section("valid") {
        let (name, bytes) = (text(&vector, "name"), unhex(text(&vector, "schema_hex")));
        let parsed = Schema::from_bytes(&bytes).unwrap();
        let reprinted = Schema::from_json(&parsed.to_json()).unwrap();
        for schema in [schema(&vector), parsed, reprinted] {
            assert_eq!(schema.to_bytes(), bytes, "{name}");
            assert_eq!(schema.fingerprint().to_string(), text(&vector, "fingerprint"), "{name}");
        }
        for cut in 0..bytes.len().min(100) {
            let error = Schema::from_bytes(&bytes[..cut]).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::UnexpectedEnd, "{name}");
        }
    }
}

#[test]
fn values_match_through_value() {
    for vector in section("valid") {
        let (name, schema) = (text(&vector, "name"), schema(&vector));
        let decoder = Decoder::<Value>::new(&schema).unwrap();
        let encoder = Encoder::<Value>::new(&schema).unwrap();
        for (value, digits) in cases(&vector) {
            let bytes = unhex(digits);
            let decoded = decoder.decode(&bytes).unwrap();
            assert_eq!(json(&decoded, &schema), json(&value, &schema), "{name}");
            assert_eq!(decoder.decode_from(&mut Chunks::new(&bytes, 1)).unwrap(), decoded, "{name}");
            let written = encoder.encode_to_vec(&value).unwrap();
            if vector.get("read_only").is_none() {
                assert_eq!(hex(&written), digits, "{name}");
            }
            assert_eq!(json(&decoder.decode(&written).unwrap(), &schema), json(&value, &schema), "{name}");
        }
    }
}

fn matches<T: Schemer + PartialEq + Debug>(vector: &Json) {
    let (name, schema) = (text(vector, "name"), T::schema());
    assert_eq!(hex(&schema.to_bytes()), text(vector, "schema_hex"), "{name}");
    for (value, digits) in cases(vector) {
        let typed = T::decode(&unhex(digits)).unwrap();
        assert_eq!(json(&typed.to_value().unwrap(), &schema), json(&value, &schema), "{name}");
        if vector.get("read_only").is_none() {
            check(&typed, digits);
        }
    }
}

derived! {
    #[schemer(rename_all = "camelCase")]
    struct Person { first_name: String, last_name: String, age: u8 }
    struct FixedI64(#[schemer(fixed)] i64);
    struct FixedU16(#[schemer(fixed)] u16);
    #[schemer(rename_all = "lowercase")]
    enum Colour { Red = -1, #[schemer(alias = "lime")] Green = 5, Blue = 300 }
    struct Padded<const N: usize>(#[schemer(length = N)] String);
    #[derive(Eq, PartialOrd, Ord)]
    struct Point { x: i32, y: i32 }
    struct Bits { a: bool, b: Option<u32>, c: Option<bool>, d: String, e: Option<String> }
    struct Flags { f0: Option<bool>, f1: Option<bool>, f2: Option<bool>, f3: Option<bool>, f4: Option<bool> }
    struct Titled { #[schemer(alias = "label")] title: String }
    enum Shape { Empty, Circle(f32), Rect { w: u32, filled: bool }, Label(Option<String>) }
    struct Link { v: u32, next: Option<Box<Link>> }
    struct Pair { a: Option<Point>, b: Point }
    #[schemer(uuid = "00112233-4455-8677-8899-aabbccddeeff")]
    struct Custom<T>(T);
    struct Switch { on: Custom<bool>, n: u32 }
    struct Blocks<T>(#[schemer(blocks)] Vec<T>);
    struct BlockMap(#[schemer(blocks)] Option<BTreeMap<String, u32>>);
}

#[test]
fn values_match_through_rust_types() {
    for vector in section("valid") {
        let matches = match text(&vector, "name") {
            "person" => matches::<Person>,
            "unsigned varint" => matches::<u128>,
            "signed varint" => matches::<i128>,
            "nullable unsigned varint" | "any first byte with bit 7" => matches::<Option<u128>>,
            "nullable signed varint" => matches::<Option<i16>>,
            "i64" => matches::<FixedI64>,
            "u16" => matches::<FixedU16>,
            "nullable i8" => matches::<Option<i8>>,
            "f32" => matches::<f32>,
            "nullable f64" => matches::<Option<f64>>,
            "complex64" => matches::<Complex<f32>>,
            "complex128" => matches::<Complex<f64>>,
            "bool" | "any non-zero bool" => matches::<bool>,
            "nullable bool" => matches::<Option<bool>>,
            "enum" => matches::<Colour>,
            "nullable enum" => matches::<Option<Colour>>,
            "enum of 257" => matches::<Of257>,
            "nullable enum of 129" => matches::<Option<Of129>>,
            "string" => matches::<String>,
            "nullable string" | "any negative length" => matches::<Option<String>>,
            "fixed string" => matches::<Padded<5>>,
            "nullable fixed string" => matches::<Option<Padded<2>>>,
            "array" => matches::<Vec<u32>>,
            "nullable array" => matches::<Option<Vec<u8>>>,
            "fixed array" => matches::<[f32; 2]>,
            "bools" => matches::<Vec<bool>>,
            "fixed bools" => matches::<[bool; 3]>,
            "nullable elements" => matches::<Vec<Option<u32>>>,
            "nullable bools" => matches::<Vec<Option<bool>>>,
            "map" => matches::<IndexMap<String, Option<u32>>>,
            "nullable map with integer keys" => matches::<Option<BTreeMap<i32, bool>>>,
            "map with object keys" => matches::<BTreeMap<Point, String>>,
            "object bit map" => matches::<Bits>,
            "two-byte bit map" => matches::<Flags>,
            "nullable object" => matches::<Option<Point>>,
            "empty object" => matches::<()>,
            "field aliases" => matches::<Titled>,
            "nested option" => matches::<Option<Option<u32>>>,
            "union" => matches::<Shape>,
            "nullable union" => matches::<Option<Shape>>,
            "recursive list" => matches::<Link>,
            "repeated type" => matches::<Pair>,
            "custom type" => matches::<Option<Custom<u32>>>,
            "custom bool in an object" => matches::<Switch>,
            "blocks" => matches::<Blocks<u32>>,
            "blocks of bools" => matches::<Blocks<bool>>,
            "nullable map in blocks" => matches::<BlockMap>,
            "variant" => matches::<Value>,
            // No Rust type has these schemas.
            "i256" | "u1024" | "nullable variant" => continue,
            name => panic!("no type is listed for the vector `{name}`"),
        };
        matches(&vector);
    }
}

#[test]
fn invalid_values_are_refused() {
    fn typed<T: Schemer>(schema: &Schema, bytes: &[u8]) -> Result<()> {
        assert_eq!(T::schema(), *schema);
        T::decode(bytes).map(drop)
    }
    type Typed = fn(&Schema, &[u8]) -> Result<()>;

    for vector in section("invalid_values") {
        let name = text(&vector, "name");
        let (typed, kind): (Typed, _) = match name {
            "overlong varint" => (typed::<u32>, ErrorKind::Malformed),
            "overlong nullable varint" => (typed::<Option<u32>>, ErrorKind::Malformed),
            "varint over 128 bits" => (typed::<u128>, ErrorKind::Malformed),
            "cut varint" => (typed::<u32>, ErrorKind::UnexpectedEnd),
            "trailing byte" => (typed::<u32>, ErrorKind::TrailingBytes),
            "invalid UTF-8" => (typed::<String>, ErrorKind::InvalidUtf8),
            "string longer than the input" => (typed::<String>, ErrorKind::UnexpectedEnd),
            "enum position out of range" => (typed::<Colour>, ErrorKind::Malformed),
            "repeated key" => (typed::<BTreeMap<String, u32>>, ErrorKind::DuplicateKey),
            "2^55 empty objects" => (typed::<Vec<()>>, ErrorKind::LimitExceeded),
            "block shorter than it says" => (typed::<Blocks<u32>>, ErrorKind::Malformed),
            "variant of a variant" => (typed::<Value>, ErrorKind::Malformed),
            name => panic!("no type is listed for the vector `{name}`"),
        };
        let (schema, bytes) = (schema(&vector), unhex(text(&vector, "hex")));
        let dynamic = Decoder::<Value>::new(&schema).unwrap().decode(&bytes).map(drop);
        for result in [typed(&schema, &bytes), dynamic] {
            let error = result.expect_err(name);
            assert_eq!(error.kind(), kind, "{name}: {error}");
            assert!(error.offset().is_some(), "{name}");
        }
    }
}

#[test]
fn invalid_schemas_are_refused() {
    for vector in section("invalid_schemas") {
        let name = text(&vector, "name");
        let error = Schema::from_bytes(&unhex(text(&vector, "schema_hex"))).expect_err(name);
        let kind = if name == "cut off" { ErrorKind::UnexpectedEnd } else { ErrorKind::InvalidSchema };
        assert_eq!(error.kind(), kind, "{name}: {error}");
        assert!(error.offset().is_some(), "{name}");
    }
}
