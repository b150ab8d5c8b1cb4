use schemer_core::{Case, Decoder, ErrorKind, Field, Registry, Result, Schema, Value};

use crate::{nested, schema, vectors};

fn read(json: &str, schema: &Schema) -> Result<Value> {
    Value::from_json(json, schema, &Registry::new())
}

fn print(value: &Value, schema: &Schema) -> Result<String> {
    value.to_json(schema, &Registry::new())
}

#[track_caller]
fn reprint(json: &str, schema: &Schema) -> String {
    print(&read(json, schema).unwrap(), schema).unwrap()
}

#[test]
fn every_vector_value_comes_back() {
    for vector in vectors() {
        let schema = Schema::from_json(&vector.get("schema").unwrap().to_string()).unwrap();
        for case in vector.get("cases").unwrap().as_array().unwrap() {
            let json = case.get("value").unwrap().to_string();
            assert_eq!(reprint(&json, &schema), json);
            let hex = case.get("hex").unwrap().as_str().unwrap();
            let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
            let bytes: Vec<u8> = (0..hex.len()).step_by(2).map(byte).collect();
            let decoded = Decoder::<Value>::new(&schema).unwrap().decode(&bytes).unwrap();
            assert_eq!(decoded, read(&json, &schema).unwrap());
            assert_eq!(print(&decoded, &schema).unwrap(), json);
        }
    }
}

#[test]
fn awkward_values_are_exact() -> Result<()> {
    let tuple = Schema::object(["0", "1"].map(|name| Field::new(name, Schema::int())))?;
    let keyed = |key| Schema::map(key, Schema::bool());
    for (json, schema) in [
        (r#""NaN""#, Schema::f64()),
        (r#"["-Infinity",0.1]"#, Schema::complex_f32()),
        ("-0.0", Schema::f64()),
        ("449.49106478873813", Schema::f64()),
        ("5e-324", Schema::f64()),
        ("9007199254740993", Schema::uint()),
        (&u64::MAX.to_string(), Schema::fixed_uint(64)?),
        (&i128::MIN.to_string(), Schema::int()),
        (r#"{"-1":true,"2":false}"#, keyed(Schema::int())?),
        (r#"{"true":false}"#, keyed(Schema::bool())?),
        (r#"{"a":true}"#, keyed(Schema::enumeration(["a"])?)?),
        (r#"[[{"0":1,"1":-1},true]]"#, keyed(tuple)?),
        ("[[null,true]]", keyed(Schema::string().nullable())?),
        ("[[1.5,true]]", keyed(Schema::f32())?),
        (r#"{"a":[1,1.0,"x",null,{}]}"#, Schema::variant()),
        (r#"{"type":"bool"}"#, Schema::schema_value()),
    ] {
        assert_eq!(reprint(json, &schema), json);
    }
    Ok(())
}

#[test]
fn other_spellings_of_a_number_are_read() {
    for (json, schema, printed) in [
        (r#""-12""#, Schema::int(), "-12"),
        ("3.0", Schema::uint(), "3"),
        ("-1.25e2", Schema::int(), "-125"),
        ("-0", Schema::uint(), "0"),
        ("0e999999999999999999999", Schema::uint(), "0"),
        ("2", Schema::f32(), "2.0"),
        ("0.10000000000000001", Schema::f64(), "0.1"),
        ("0.1000000000000000055511", Schema::f64(), "0.1"),
        ("0.10000000000000000000000", Schema::f64(), "0.1"),
        ("0.100000001", Schema::f32(), "0.1"),
        // Exactly 2097152.25, rounded to eight digits each way.
        ("2097152.3", Schema::f32(), "2097152.2"),
        ("2097152.2", Schema::f32(), "2097152.2"),
    ] {
        assert_eq!(reprint(json, &schema), printed);
    }
}

#[test]
fn a_number_is_never_changed_silently() -> Result<()> {
    for (json, schema, cause) in [
        ("3.14", Schema::int(), "fraction"),
        ("1e-999999999999999999999", Schema::int(), "fraction"),
        ("1e999999999999999999999", Schema::int(), "1024 bits"),
        ("-1", Schema::uint(), "128 unsigned bits"),
        ("6", Schema::uint().with_range(1..=5)?, "range 1 to 5"),
        ("1e400", Schema::f64(), "too large for a 64-bit"),
        ("1e39", Schema::f32(), "too large for a 32-bit"),
        ("1e-400", Schema::f64(), "too small"),
        ("2e-45", Schema::f32(), "lose digits"),
        ("9007199254740993", Schema::f64(), "lose digits"),
        ("16777217", Schema::f32(), "lose digits"),
        ("3.141592653589793", Schema::f32(), "lose digits"),
        ("0.12345678901234567890123", Schema::f64(), "lose digits"),
    ] {
        let error = read(json, &schema).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::OutOfRange, "{json}");
        assert!(error.to_string().contains(cause), "{json}: {error}");
    }
    Ok(())
}

#[test]
fn a_weak_field_rounds_but_does_not_overflow() -> Result<()> {
    let schema = Schema::object([Field::new("x", Schema::array(Schema::f32())?).with_weak(true)])?;
    let rounded = reprint(r#"{"x":[3.141592653589793]}"#, &schema);
    assert_eq!(rounded, r#"{"x":[3.1415927]}"#);
    assert!(read(r#"{"x":[1e39]}"#, &schema).is_err());
    Ok(())
}

fn order() -> Schema {
    let state = Schema::union([Case::unit("New"), Case::new("Paid", Schema::uint())]);
    let bytes = Schema::fixed_uint(8).and_then(Schema::array);
    Schema::object([
        Field::new("customer", Schema::fixed_string(3)).with_alias("client"),
        Field::new("note", Schema::string().nullable()),
        Field::new("count", Schema::uint()).with_default(1),
        Field::new("state", state.unwrap()),
        Field::new("tag", bytes.unwrap().nullable()),
    ])
    .unwrap()
}

#[test]
fn values_take_the_decoded_form() -> Result<()> {
    let value = read(r#"{"tag":[1,2],"state":"New","client":"Ada"}"#, &order())?;
    let expected = Value::object([
        ("customer", "Ada".into()),
        ("note", Value::Null),
        ("count", 1.into()),
        ("state", Value::Enum("New".into())),
        ("tag", Value::Bytes(vec![1, 2])),
    ]);
    assert_eq!(value, expected);
    Ok(())
}

#[test]
fn a_fault_has_its_kind_and_path() {
    use ErrorKind::*;
    for (members, kind, path) in [
        (r#""state":"New""#, MissingField, "customer"),
        (r#""customer":null"#, UnexpectedNull, "customer"),
        (r#""customer":"long""#, OutOfRange, "customer"),
        (r#""customer":"a ""#, OutOfRange, "customer"),
        (r#""customer":"","client":"""#, DuplicateKey, "client"),
        (r#""notes":"""#, UnknownField, "notes"),
        (r#""client":"","state":"Old""#, UnknownCase, "state"),
        (r#""client":"","state":"Paid""#, Incompatible, "state.Paid"),
        (r#""client":"","state":{"New":1}"#, Incompatible, "state.New"),
        (r#""client":"","state":"New","tag":[0,256]"#, OutOfRange, "tag[1]"),
    ] {
        let error = read(&format!("{{{members}}}"), &order()).unwrap_err();
        assert_eq!((error.kind(), &*error.path()), (kind, path), "{members}");
    }
}

#[test]
fn a_map_entry_is_placed_without_its_key() -> Result<()> {
    let schema = Schema::map(Schema::uint(), Schema::array(Schema::bool())?)?;
    let error = read("{\"1\": [],\n \"2\": [true, \"secret\"]}", &schema).unwrap_err();
    let message = "[1][1]: expected a bool, found a string at line 2, column 14";
    assert_eq!(error.to_string(), message);
    for repeated in [r#"{"1":[],"01":[]}"#, "[[1,[]],[1,[]]]"] {
        let error = read(repeated, &schema).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::DuplicateKey);
    }
    Ok(())
}

#[test]
fn printing_matches_fields_by_name_and_checks_them() -> Result<()> {
    let state = ("state", Value::Case("Paid".into(), Box::new(5.into())));
    let value = Value::object([state.clone(), ("client", "Ada".into())]);
    let json = r#"{"customer":"Ada","note":null,"count":1,"state":{"Paid":5},"tag":null}"#;
    assert_eq!(print(&value, &order())?, json);
    for (field, kind) in [
        (("customer", Value::from(1)), ErrorKind::Incompatible),
        (("extra", Value::Null), ErrorKind::UnknownField),
        (("note", Value::Null), ErrorKind::MissingField),
    ] {
        let error = print(&Value::object([state.clone(), field]), &order()).unwrap_err();
        assert_eq!(error.kind(), kind);
    }
    Ok(())
}

#[test]
fn a_typed_variant_prints_by_its_own_schema() -> Result<()> {
    let floats = Schema::map(Schema::f64(), Schema::bool())?;
    let typed = Value::Typed(floats, Box::new(Value::Map(vec![])));
    assert_eq!(print(&typed, &Schema::variant())?, "[]");
    let mixed = Value::Map(vec![(1.into(), true.into()), ("1".into(), false.into())]);
    assert_eq!(print(&mixed, &Schema::variant())?, r#"[[1,true],["1",false]]"#);
    Ok(())
}

#[test]
fn values_nest_to_the_depth_limit_and_no_further() {
    let this = "'type':'ref','id':'T','nullable':true";
    for (keys, open, close) in [
        ("'type':'variant'".to_owned(), "{\"a\":", "}"),
        (format!("'type':'array','element':{{{this}}}"), "[", "]"),
        (format!("'type':'object','fields':[{{'name':'a',{this}}}]"), "{\"a\":", "}"),
        (format!("'type':'union','cases':[{{'name':'a',{this}}}]"), "{\"a\":", "}"),
        (format!("'type':'object','key':{{{this}}},'value':{{{this}}}"), "[[null,", "]]"),
    ] {
        let schema = schema(&format!("{{'id':'T',{keys}}}"));
        let json = nested(open, "null", close, 512);
        assert_eq!(reprint(&json, &schema), json);
        let error = read(&nested(open, "null", close, 513), &schema).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    }
    let deep = (0..513).fold(Value::Null, |value, _| Value::Array(vec![value]));
    let error = print(&deep, &Schema::variant()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
}
