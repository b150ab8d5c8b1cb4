//! Where JSON meets derived types.

use std::collections::BTreeMap;

use schemer_core::__internal::json::{Inferrer, Json};
use schemer_core::prelude::*;
use schemer_core::{CustomType, Decoder, Encoder, Error, Limits, Registry, Result, Schema, Value};

/// Encodes a document under its inferred schema, and reads the bytes as a `T`.
fn read_as<T: for<'de> Decode<'de>>(text: &str) -> Result<T> {
    let mut inferrer = Inferrer::new();
    inferrer.add(&Json::parse(text)?, &Limits::default())?;
    let schema = inferrer.finish()?;
    let value = Value::from_json(text, &schema, &Registry::new())?;
    let bytes = Encoder::<Value>::new(&schema)?.encode_to_vec(&value)?;
    Decoder::<T>::new(&Schema::from_bytes(&schema.to_bytes())?)?.decode(&bytes)
}

#[derive(Schemer)]
struct Row<T> {
    v: T,
}

fn column<T>(text: &str) -> Vec<T>
where
    Vec<Row<T>>: for<'de> Decode<'de>,
{
    let rows: Vec<Row<T>> = read_as(text).unwrap();
    rows.into_iter().map(|row| row.v).collect()
}

#[test]
fn plain_fields_read_inferred_columns() {
    assert_eq!(column::<f64>(r#"[{"v":2},{"v":1.6}]"#), [2.0, 1.6]);
    assert_eq!(column::<f64>(r#"[{"v":2},{"v":3.0}]"#), [2.0, 3.0]);
    assert_eq!(column::<Option<u8>>(r#"[{"v":2},{}]"#), [Some(2), None]);
    assert_eq!(column::<Option<String>>(r#"[{"v":null},{}]"#), [None, None]);
    assert_eq!(column::<Vec<u32>>(r#"[{"v":[]}]"#), [[0u32; 0]]);
    let all = r#"[{"v":2},{"v":0.5},{"v":null},{}]"#;
    assert_eq!(column::<Option<f64>>(all), [Some(2.0), Some(0.5), None, None]);
    let twice = [Some(Some(2.0)), Some(Some(0.5)), Some(None), None];
    assert_eq!(column::<Option<Option<f64>>>(all), twice);
    let few = column::<BTreeMap<String, u8>>(r#"[{"v":{"a":1}}]"#);
    assert_eq!(few, [BTreeMap::from([("a".to_owned(), 1)])]);
}

#[test]
fn an_enum_reads_mixed_kinds() {
    #[derive(Schemer, Debug, PartialEq)]
    enum Id {
        Number(u32),
        String(String),
    }
    let ids = column::<Id>(r#"[{"v":7},{"v":"x"}]"#);
    assert_eq!(ids, [Id::Number(7), Id::String("x".into())]);
}

#[test]
fn earthquakes_read_into_plain_types() -> Result<()> {
    #[derive(Schemer)]
    struct Feed {
        features: Vec<Feature>,
    }
    #[derive(Schemer)]
    struct Feature {
        properties: Properties,
    }
    #[derive(Schemer)]
    struct Properties {
        mag: f64,
        felt: Option<u32>,
    }
    let Some(folder) = std::env::var_os("SCHEMER_DATA") else {
        eprintln!("SCHEMER_DATA is unset, so earthquakes.json was not tested");
        return Ok(());
    };
    let path = std::path::Path::new(&folder).join("earthquakes.json");
    let Feed { features } = read_as(&std::fs::read_to_string(path)?)?;
    assert_eq!(features.len(), 1707);
    assert_eq!([0, 1].map(|at| features[at].properties.mag), [2.0, 1.6]);
    assert!(features.iter().any(|it| it.properties.felt.is_some()));
    Ok(())
}

#[test]
fn a_derived_schema_keeps_its_defaults_and_docs() -> Result<()> {
    #[derive(Schemer)]
    struct Dir {
        /// What it holds.
        #[schemer(default)]
        kids: Vec<Dir>,
    }
    let json = Dir::schema().to_json();
    assert!(json.contains(r#""doc":"What it holds.","default":[]"#), "{json}");
    assert_eq!(Schema::from_json(&json)?, Dir::schema());
    Ok(())
}

#[derive(Schemer)]
#[schemer(uuid = "0b0e6c0a-7d55-4f0e-9c1e-3f6a1b2c4d01")]
struct Version {
    major: u8,
}

#[derive(Schemer)]
#[schemer(uuid = "0b0e6c0a-7d55-4f0e-9c1e-3f6a1b2c4d02")]
struct Word(String);

fn registry() -> Result<Registry> {
    let version = |text: String| match text.strip_prefix('v').map(str::parse) {
        Some(Ok(major)) => Ok(Version { major }),
        _ => Err(Error::custom("not a version")),
    };
    let word = |text: String| match text.contains(' ') {
        true => Err(Error::custom("not one word")),
        false => Ok(Word(text)),
    };
    let mut registry = Registry::new();
    let print = |version: Version| Ok(format!("v{}", version.major));
    registry.register(CustomType::derived("version")?.with_json(print, version))?;
    registry.register(CustomType::derived("word")?.with_json(|Word(text)| Ok(text), word))?;
    Ok(registry)
}

#[test]
fn a_registered_type_takes_its_form_even_as_a_key() -> Result<()> {
    let (known, unknown) = (registry()?, Registry::new());
    let schema = Schema::map(Version::schema(), Version::schema().nullable())?;
    let shown = r#"{"v1":"v2","v3":null}"#;
    let inner = r#"[[{"major":1},{"major":2}],[{"major":3},null]]"#;
    let value = Value::from_json(shown, &schema, &known)?;
    assert_eq!(value.to_json(&schema, &known)?, shown);
    assert_eq!(value.to_json(&schema, &unknown)?, inner);
    assert_eq!(Value::from_json(inner, &schema, &known)?, value);
    Ok(())
}

#[test]
fn a_hook_may_refuse_text() -> Result<()> {
    for (schema, cause) in [(Version::schema(), "not a version"), (Word::schema(), "not one word")] {
        let error = Value::from_json(r#" "a b""#, &schema, &registry()?).unwrap_err();
        assert_eq!(error.to_string(), format!("{cause} at line 1, column 2"));
    }
    Ok(())
}

#[test]
fn another_inner_schema_keeps_its_inner_form() -> Result<()> {
    let uuid = schemer_core::uuid!("0b0e6c0a-7d55-4f0e-9c1e-3f6a1b2c4d01");
    let older = Schema::custom(uuid, Schema::uint())?;
    assert_eq!(Value::from(4).to_json(&older, &registry()?)?, "4");
    Ok(())
}
