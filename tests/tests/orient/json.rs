//! How types are chosen for JSON.

use schemer_formats::orient::{self, Data, Document, Properties, Type};

use crate::{bytes, failure, field_types};

#[test]
fn undeclared_types_come_from_the_json_alone() {
    let json = r##"{"a":null,"b":true,"c":2147483647,"d":2147483648,"e":1.0,"f":-0.0,"g":"#1:2","h":[],"i":{"":1},"j":{"@class":"T"},"k":{"@custom":"C","data":"AQ=="}}"##;
    let none = Properties::new();
    let record = orient::from_json(json, &none).unwrap();
    assert_eq!(
        field_types(&record, &none),
        "null BOOLEAN INTEGER LONG DOUBLE DOUBLE STRING EMBEDDEDLIST EMBEDDEDMAP EMBEDDED CUSTOM"
    );
    assert_eq!(orient::to_json(&record, &none).unwrap(), json);

    let example =
        orient::from_json("\u{feff}{\"@class\":\"T\",\"a\":null,\"e\":{\"@class\":\"\",\"m\":{\"k\":-2}}}\r\n", &none);
    let expected = "00 0254 0261 00000000 00 0265 00000012 09 00 00 026d 0000001b 0c 00 02 07026b 00000024 01 03";
    assert_eq!(example.unwrap(), bytes(expected));
}

fn declared(ty: Type, json: &str) -> schemer_core::Result<String> {
    let properties = Properties::new().with_property(7, "x", ty);
    let record = orient::from_json(&format!(r#"{{"x":{json}}}"#), &properties)?;
    assert_eq!(field_types(&record, &properties), ty.to_string());
    let view = orient::to_json(&record, &properties)?;
    Ok(view[5..view.len() - 1].into())
}

#[test]
fn a_property_decides_the_type() {
    for (ty, json, view) in [
        (Type::Byte, "-128", "-128"),
        (Type::Long, "3e2", "300"),
        (Type::Float, "0.1", "0.1"),
        (Type::Double, r#""-Infinity""#, r#""-Infinity""#),
        (Type::Decimal, "2.500", r#""2.500""#),
        (Type::Decimal, r#""-42e3""#, r#""-42000""#),
        (Type::Decimal, "0e9", r#""0""#),
        (Type::DateTime, r#""2021-03-14T16:09:26+01:00""#, r#""2021-03-14T15:09:26.000Z""#),
        (Type::DateTime, "-1", r#""1969-12-31T23:59:59.999Z""#),
        (Type::LinkSet, r##"["#1:2",null]"##, r##"["#1:2",null]"##),
        (Type::Embedded, r#"{"y":1}"#, r#"{"y":1}"#),
    ] {
        assert_eq!(declared(ty, json).unwrap(), view);
    }
}

#[test]
fn extreme_times_go_both_ways() {
    let properties = Properties::new().with_property(0, "t", Type::DateTime).with_property(1, "d", Type::Date);
    for extreme in [i64::MIN, i64::MAX] {
        let fields = vec![
            orient::Field::new("t", Data::DateTime(extreme)).with_property(0),
            orient::Field::new("d", Data::Date(extreme)).with_property(1),
        ];
        let record = Document::new("", fields).to_vec(&properties).unwrap();
        let view = orient::to_json(&record, &properties).unwrap();
        assert_eq!(orient::from_json(&view, &properties).unwrap(), record);
    }
}

#[test]
fn what_does_not_fit_is_refused() {
    for (ty, json, expected) in [
        (Type::Byte, "128", "x: the integer is outside the range of BYTE"),
        (Type::Integer, "1.5", "x: expected an integer, found a number with a fraction"),
        (Type::Float, "0.123456789012", "x: the number would lose digits in a 32-bit float"),
        (Type::String, "1", "x: a number cannot be written as STRING"),
        (Type::Binary, r#""!""#, "x: expected padded Base64"),
        (Type::DateTime, r#""2021-03-14T15:09:26.0001Z""#, "x: the timestamp is finer than a millisecond"),
        (Type::LinkList, "[[]]", "x[0]: an array cannot be written as LINK"),
        (Type::LinkList, r##"["#-2:-1"]"##, "x[0]: in a collection of links, this link would be read as a null"),
        (Type::LinkBag, "[null]", "x[0]: a LINKBAG holds no nulls"),
        (Type::LinkBag, r##"["#40000:1"]"##, "x[0]: a link's cluster must be from -2 to 32767"),
        (Type::Link, r##""#32768:1""##, "x: a link's cluster must be from -2 to 32767"),
        (Type::LinkList, r##"["#32767:1","#-3:1"]"##, "x[1]: a link's cluster must be from -2 to 32767"),
        (Type::LinkMap, r##"{"k":"#-3:1"}"##, "x[0]: a link's cluster must be from -2 to 32767"),
    ] {
        assert_eq!(failure(declared(ty, json)), expected);
    }
    let undeclared = |json| failure(orient::from_json(json, &Properties::new()));
    assert_eq!(undeclared("[]"), "a record is a JSON object, not an array");
    assert_eq!(undeclared(r#"{"a":[9223372036854775808]}"#), "a[0]: the integer is outside the range of LONG");
    assert!(undeclared(r#"{"":1}"#).ends_with("a field's name cannot be empty"));
    assert_eq!(undeclared(r#"{"@class":1}"#), "@class: expected a string");
}

#[test]
fn a_name_with_several_ids_takes_the_one_that_suits() {
    let table = r#"[{"id":0,"name":"x","type":"DATE"},{"id":1,"name":"x","type":"long"},{"id":2,"name":"x","type":"INTEGER"},{"id":9,"name":"x","type":"EMBEDDEDSET"}]"#;
    let properties = Properties::from_json(table).unwrap();
    for (json, id) in [("1", 2), ("5000000000", 1), ("1.0", 1), (r#""2020-01-01""#, 0), ("[1]", 9), ("null", 0)] {
        let record = orient::from_json(&format!(r#"{{"x":{json}}}"#), &properties).unwrap();
        assert_eq!(Document::from_slice(&record, &properties).unwrap().fields[0].property, Some(id));
    }
}

#[test]
fn a_wrong_table_is_refused() {
    for (table, expected) in [
        (r#"{"-1":{"name":"a","type":"LONG"}}"#, "-1: a property's id is a whole number"),
        (r#"{"1":{"name":"a","type":"TEXT"}}"#, "1: a property needs a `type`"),
        (r#"[{"id":1,"type":"LONG"}]"#, "[0]: a property needs a `name`"),
        (r#"{"1":{"name":"a","type":"LONG"},"01":{"name":"b","type":"LONG"}}"#, "b: two properties have one id"),
    ] {
        assert!(failure(Properties::from_json(table)).starts_with(expected), "{table}");
    }
}
