use schemer_core::__internal::json::{Json, RecordReader, RecordWriter, ValuePrinter, ValueReader};
use schemer_core::{Decoder, Encoder, ErrorKind, Int, Registry, Result, Schema, Value};
use schemer_tests::infer_records;

use crate::generator::Generator;
use crate::{nested, normalized, parse};

fn infer(text: &str) -> Result<Schema> {
    Ok(infer_records(text.as_bytes())?.0)
}

/// Encodes with the inferred schema as it was saved, and decodes with its binary form alone.
fn round_trip(text: &str) -> Result<String> {
    let (inferred, shape) = infer_records(text.as_bytes())?;
    let saved = Schema::from_json(&inferred.to_json())?;
    let received = Schema::from_bytes(&saved.to_bytes())?;
    let encoder = Encoder::<Value>::new(&saved)?;
    let decoder = Decoder::<Value>::new(&received)?;
    let mut records = RecordReader::with_shape(text.as_bytes(), shape);
    let mut reader = ValueReader::new(&saved, &Registry::new());
    let mut printer = ValuePrinter::new(&received, &Registry::new());
    let mut writer = RecordWriter::new(Vec::new(), shape, false);
    while let Some(value) = records.next_value(&mut reader)? {
        let decoded = decoder.decode(&encoder.encode_to_vec(&value)?)?;
        assert!(decoded == value, "reading JSON gives what decoding gives");
        writer.write(&decoded, &mut printer)?;
    }
    Ok(String::from_utf8(writer.finish()?).unwrap())
}

#[track_caller]
fn assert_same_value(text: &str) {
    let back = round_trip(text).unwrap_or_else(|error| panic!("{error} in {text:.2000}"));
    let [given, back] = [text, &back].map(|text| normalized(&parse(text)));
    assert!(given == back, "{text:.2000} came back as {back}");
}

/// The inferred schema, with the built-in custom types by name.
fn described(text: &str) -> String {
    let names = ["optional", "optional_nullable", "number", "untagged", "numeral", "non_finite", "literal"];
    (1..).zip(names).fold(infer(text).unwrap().to_string(), |text, (last, name)| {
        let custom = format!("custom<5c4e3e20-150a-8001-9a3b-6f1d27c08e0{last}, ");
        text.replace(&custom, &format!("{name}<"))
    })
}

#[test]
fn awkward_json_comes_back_as_it_was_under_a_natural_schema() {
    for (text, schema) in [
        (r#"[{"v":1},{"v":2.5}]"#, "{v: number<f64>}"),
        (r#"[{"v":3},{"v":-3}]"#, "{v: int}"),
        (r#"[{"a":null},{}]"#, "{a: optional_nullable<{some: variant?}>?}"),
        (r#"[{"a":1}]"#, "{a: uint}"),
        (r#"{"a":{}}"#, "{a: map<string, variant>}"),
        (r#"{"a":1,"A":2,"":3}"#, r#"{a: uint, A: uint, "": uint}"#),
        (r#"[{"a":1},{"a":null}]"#, "{a: uint?}"),
        (r#"[{"a":true},{}]"#, "{a: optional<bool>?}"),
        (r#"[{"a":{"some":null}},{}]"#, "{a: optional<literal<{some: variant?}>>?}"),
        (r#"[{"b":1},{"a":"x","b":2}]"#, "{a: optional<string>?, b: uint}"),
        (r#"[1,"1",null,[]]"#, "untagged<union {number: uint, string: string, array: [variant]}>?"),
        (r#"["NaN",1.5]"#, "untagged<union {number: f64, string: string}>"),
        ("[1.0,-0.0,449.49106478873813]", "f64"),
        ("[0,-0.0,1e+300,-9007199254740992]", "number<f64>"),
        ("[1,1.0]", "variant"),
        ("[4213.771204558190236,1,2.5]", "numeral<string>"),
        ("[0.5,NaN,Infinity,-Infinity]", "non_finite<f64>"),
        ("[1,NaN]", "non_finite<number<f64>>"),
        (r#"["NaN",NaN]"#, "untagged<union {number: non_finite<f64>, string: string}>"),
        ("[9007199254740993,0.5]", "variant"),
        (&format!("[{}]", u128::MAX), "uint"),
        (&format!("[{}]", i128::MIN), "int"),
        (&format!("[{},-1]", u128::MAX), "fixed i256"),
        ("null", "variant?"),
        ("[]", "variant"),
        ("[1]\n[]", "[uint]"),
    ] {
        assert_eq!(round_trip(text).unwrap(), format!("{text}\n"));
        assert_eq!(described(text), schema);
    }
}

#[test]
fn the_widest_integers_come_back() {
    let (max, min) = (Int::bounds(false, 1024).1, Int::bounds(true, 1024).0);
    for text in [format!("[{max}]"), format!("[{min}]"), format!("[{max},{min}]")] {
        assert_same_value(&text);
    }
}

#[test]
fn a_decimal_of_up_to_17_digits_is_its_nearest_float() {
    assert_eq!(round_trip("[13.640703636619725,0.10000000000000001]").unwrap(), "[13.640703636619724,0.1]\n");
}

#[test]
fn a_number_that_no_float_holds_keeps_its_digits() {
    for number in ["1e999", "-1E-999", "0.12345678901234567890123", "1234567890.1234567890", &"9".repeat(400)] {
        for text in [format!("[{number}]\n"), format!("[{number},\"x\",null]\n"), format!("[1,1.0,{number}]\n")] {
            assert_eq!(round_trip(&text).unwrap(), text);
        }
    }
}

fn list(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(",")
}

#[test]
fn keys_that_are_data_make_a_map() {
    let many = format!("{{{}}}", list(3000, |n| format!(r#""k{n}":{{"n":{n}}}"#)));
    let ids = format!("{{{}}}", list(20, |n| format!(r#""{n}":{{"n":{n}}}"#)));
    let rare = format!("[{}]", list(100, |n| format!(r#"{{"k{n}":{{"n":{n}}}}}"#)));
    let long = format!(r#"{{"a":{{"n":1}},"{}":{{"n":2}}}}"#, "k".repeat(300));
    for text in [many, ids, rare, long] {
        assert_eq!(described(&text), "map<string, {n: uint}>");
        assert_same_value(&text);
    }
    let wide = format!("{{{}}}", list(1000, |n| format!(r#""k{n}":1"#)));
    assert!(described(&wide).starts_with("{k0: uint, k1: uint"));
}

#[test]
fn ever_new_structure_does_not_grow_the_schema_without_end() {
    let record = |n: usize| {
        (0..40).fold("null".to_owned(), |inner, bit| match n >> (39 - bit) & 1 {
            0 => format!("[{inner}]"),
            _ => format!("{{\"a\":{inner}}}"),
        })
    };
    let text = format!("[{}]", list(5000, record));
    assert!(infer(&text).unwrap().graph().nodes().len() < 100_000);
    assert_same_value(&text);
}

#[test]
fn deep_json_comes_back() {
    for text in [
        nested("{\"a\":", "1", "}", 512),
        nested("[", "1", "]", 513),
        nested("[", "1,2.5", "]", 512),
        nested("[1,", "1", "]", 250),
        nested("[{},{\"a\":null},{\"a\":", "1", "}]", 120),
    ] {
        assert_same_value(&text);
    }
    for text in [nested("{\"a\":", "1", "}", 513), nested("[1,", "1", "]", 400)] {
        assert_eq!(round_trip(&text).unwrap_err().kind(), ErrorKind::LimitExceeded);
    }
}

#[test]
fn a_null_is_refused_where_it_would_come_back_absent() {
    let schema = infer(r#"[{"a":1},{}]"#).unwrap();
    let error = Value::from_json(r#"{"a":null}"#, &schema, &Registry::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnexpectedNull);
}

#[test]
fn random_json_comes_back() {
    for seed in 0..1500 {
        let mut generator = Generator::new(seed);
        let records = (0..seed % 9).map(|_| generator.record()).collect();
        assert_same_value(&Json::Array(records).to_string());
    }
}

#[test]
fn public_data_comes_back() {
    let Some(folder) = std::env::var_os("SCHEMER_DATA") else {
        return eprintln!("SCHEMER_DATA is unset, so the public JSON files were not tested");
    };
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == "json")).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let text = std::fs::read_to_string(path).unwrap();
        assert_same_value(&text);
    }
}
