//! Logs change shape: the schema of all their records reads each part, and so do Rust types.

use schemer_core::__internal::json::{Inferrer, Json, JsonWriter, RecordReader, ValuePrinter, ValueReader};
use schemer_core::file::{Layout, Reader, WriteOptions, Writer};
use schemer_core::prelude::*;
use schemer_core::{Compatibility, ErrorKind, FindingKind, Limits, Options, Registry, Result, Schema, Value};

use crate::generator::Generator;
use crate::{normalized, parse};

fn infer(records: &[Json]) -> Result<Schema> {
    let mut inferrer = Inferrer::new();
    records.iter().try_for_each(|record| inferrer.add(record, &Limits::default()))?;
    inferrer.finish()
}

/// A file in which each part has the schema of its own records.
fn file_of(parts: &[Vec<Json>], layout: Layout) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    for records in parts {
        let schema = infer(records)?;
        let mut values = ValueReader::new(&schema, &Registry::new());
        let mut writer =
            Writer::with_options(&mut file, &WriteOptions::new().with_schema(&schema).with_layout(layout))?;
        for record in records {
            writer.write(&values.read_verbatim(record)?)?;
        }
        writer.finish()?;
    }
    Ok(file)
}

fn read_as_json(file: &[u8], schema: &Schema) -> Result<Vec<Json>> {
    let mut printer = ValuePrinter::new(schema, &Registry::new());
    let records = Reader::with_reader(file, schema, &Options::new())?.map(|value| {
        let mut text = JsonWriter::new(false).with_non_finite();
        printer.print(&value?, &mut text)?;
        Ok(normalized(&parse(text.as_str())))
    });
    records.collect()
}

#[track_caller]
fn assert_all_are_read(parts: &[Vec<Json>]) {
    let all = parts.concat();
    let schema = infer(&all).unwrap();
    let shown = || parts.iter().map(|part| Json::Array(part.clone()).to_string()).collect::<Vec<_>>().join("\n");
    for layout in [Layout::Rows, Layout::Columns] {
        let read = file_of(parts, layout).and_then(|file| read_as_json(&file, &schema));
        let read = read.unwrap_or_else(|error| panic!("{error}, for the parts\n{}", shown()));
        assert_eq!(read.len(), all.len());
        for (read, given) in read.iter().zip(&all) {
            assert!(*read == normalized(given), "{given} came back as {read}, for the parts\n{}", shown());
        }
    }
}

fn parts(texts: &[&str]) -> Vec<Vec<Json>> {
    let records = |text: &&str| {
        let mut reader = RecordReader::new(text.as_bytes()).unwrap();
        std::iter::from_fn(|| reader.next_json().unwrap()).collect()
    };
    texts.iter().map(records).collect()
}

#[test]
fn each_kind_of_drift_is_read() {
    for (before, after) in [
        (r#"{"a":1,"b":null} {"a":2,"b":"x"}"#, r#"{"a":3}"#),
        (r#"{"t":"Dune"}"#, r#"{"t":1984}"#),
        (r#"{"a":1,"b":"x"} {"a":2}"#, r#"{"a":3,"b":null}"#),
        (r#"{"n":1}"#, r#"{"n":-1.5} {"n":NaN}"#),
        (r#"{"n":1} {"n":2.5}"#, r#"{"n":0.1234567890123456789012345}"#),
        (r#"{"n":1}"#, r#"{"n":1.0}"#),
        (r#"{"o":{}}"#, r#"{"o":{"a":1}}"#),
        (r#"{"o":{"some":1}}"#, r#"{"o":null} {}"#),
        (r#"{"o":{"0":1}}"#, r#"{"o":1}"#),
        (r#"{"id":1}"#, r#"{"ID":2}"#),
        (r#"{"tags":[]}"#, r#"{"tags":"a"} {"tags":["a",1]}"#),
    ] {
        assert_all_are_read(&parts(&[before, after]));
    }
}

#[test]
fn the_schema_of_all_the_records_reads_every_part() {
    for seed in 0..2000 {
        let mut generator = Generator::new(seed);
        let part = |number| {
            generator.drift();
            (0..=(seed / 6 + number) % 4).map(|_| generator.record()).collect()
        };
        assert_all_are_read(&(0..2 + seed % 3).map(part).collect::<Vec<_>>());
    }
}

#[test]
fn a_null_that_would_become_an_absent_key_is_reported() -> Result<()> {
    let [writer, reader] = [r#"{"b":null} {"b":"x"}"#, r#"{"b":"x"} {}"#].map(|text| infer(&parts(&[text])[0]));
    let report = Compatibility::check(&writer?, &reader?)?;
    assert!(report.findings().iter().any(|finding| finding.kind() == FindingKind::Dropped), "{report}");
    Ok(())
}

#[derive(Schemer, Debug, PartialEq)]
struct Row<T> {
    v: T,
}

fn read_column<T>(texts: &[&str]) -> Result<Vec<T>>
where
    Row<T>: for<'de> Decode<'de> + Send + 'static,
    T: std::fmt::Debug + PartialEq,
{
    let [rows, columns] = [Layout::Rows, Layout::Columns].map(|layout| {
        let file = file_of(&parts(texts), layout)?;
        Reader::<Row<T>, _>::new(&file[..])?.map(|row| Ok(row?.v)).collect::<Result<Vec<_>>>()
    });
    assert_eq!(rows.as_ref().map_err(|error| error.kind()), columns.as_ref().map_err(|error| error.kind()));
    rows
}

#[test]
fn a_rust_enum_reads_a_key_that_changes_kind() -> Result<()> {
    #[derive(Schemer, Debug, PartialEq)]
    enum Title {
        Number(u32),
        String(String),
        Array(Vec<String>),
    }
    let texts = [r#"{"v":"Dune"}"#, r#"{"v":1984}"#, r#"{"v":["It"]} {"v":300}"#];
    let titles =
        [Title::String("Dune".into()), Title::Number(1984), Title::Array(vec!["It".into()]), Title::Number(300)];
    assert_eq!(read_column::<Title>(&texts)?, titles);
    Ok(())
}

#[test]
fn a_nested_option_tells_a_null_from_an_absent_key() -> Result<()> {
    let texts = [r#"{"v":1} {}"#, r#"{"v":null} {"v":2} {}"#];
    assert_eq!(read_column::<Option<Option<u8>>>(&texts)?, [Some(Some(1)), None, Some(None), Some(Some(2)), None]);
    assert_eq!(read_column::<Option<u8>>(&texts)?, [Some(1), None, None, Some(2), None]);
    Ok(())
}

#[test]
fn one_kind_is_read_from_a_mixture_until_another_comes() {
    let error = read_column::<u8>(&[r#"{"v":1} {"v":"x"}"#]).unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (ErrorKind::Incompatible, "[1].v"));
}

#[test]
fn a_long_decimal_is_read_as_text_and_never_rounded() -> Result<()> {
    let texts = [r#"{"v":1.5} {"v":4213.771204558190236}"#];
    assert_eq!(read_column::<String>(&texts)?, ["1.5", "4213.771204558190236"]);
    let error = read_column::<f64>(&texts).unwrap_err();
    assert_eq!((error.kind(), &*error.path()), (ErrorKind::OutOfRange, "[1].v"));
    assert!(read_column::<Value>(&texts).is_ok());
    Ok(())
}
