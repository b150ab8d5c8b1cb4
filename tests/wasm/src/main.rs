//! Round trips for a target that has no test harness. A failed check panics.

mod host;

use std::collections::BTreeMap;

use schemer_core::file::{Compression, Layout, Reader, WriteOptions, Writer};
use schemer_core::{Columns, Decoder, Effort, Options, Registry, Result, Value, prelude::*};

#[derive(Schemer, Clone, Debug, PartialEq)]
struct Reading {
    serial: u64,
    wide: i128,
    count: usize,
    city: String,
    position: [f32; 2],
    rating: Option<u8>,
    state: State,
    counts: BTreeMap<String, u16>,
}

#[derive(Schemer, Clone, Debug, PartialEq)]
enum State {
    Idle,
    Busy(u16),
}

/// A changed type that reads both a [`Reading`] and the records of the golden files.
#[derive(Schemer, Debug, PartialEq)]
struct Summary {
    city: Option<String>,
    serial: u128,
}

/// `serial` and `city` are those of the golden files.
fn readings(count: u32) -> Vec<Reading> {
    let reading = |n: u32| Reading {
        serial: 1_000_000 + u64::from(n) * 1000,
        wide: i128::MIN >> (n % 128),
        count: usize::MAX >> (n % 32),
        city: ["Zürich", "東京", ""][n as usize % 3].into(),
        position: [n as f32 / 3.0, -1.5],
        rating: (n % 4 != 1).then_some(n as u8),
        state: if n.is_multiple_of(2) { State::Idle } else { State::Busy(n as u16) },
        counts: (0..n % 3).map(|key| (key.to_string(), n as u16)).collect(),
    };
    (0..count).map(reading).collect()
}

fn summaries(count: u32) -> Vec<Summary> {
    let summary = |reading: Reading| Summary { city: Some(reading.city), serial: reading.serial.into() };
    readings(count).into_iter().map(summary).collect()
}

fn rows() -> Result<()> {
    let bytes = readings(300).encode_to_vec()?;
    assert_eq!(Vec::<Reading>::decode(&bytes)?, readings(300));
    assert_eq!(Decoder::<Vec<Summary>>::new(&Vec::<Reading>::schema())?.decode(&bytes)?, summaries(300));
    assert!(Vec::<Reading>::decode(&bytes[..bytes.len() - 1]).is_err());
    Ok(())
}

fn columns() -> Result<()> {
    let batch = Columns(readings(3000));
    for effort in [Effort::Fast, Effort::Compact] {
        let mut bytes = Vec::new();
        batch.encode_to_with(&mut bytes, &Options::new().with_effort(effort))?;
        assert_eq!(Columns::decode(&bytes)?, batch);
    }
    Ok(())
}

fn json() -> Result<()> {
    let (schema, registry) = (Vec::<Reading>::schema(), Registry::new());
    let value = readings(10).to_value()?;
    assert_eq!(Value::from_json(&value.to_json(&schema, &registry)?, &schema, &registry)?, value);
    Ok(())
}

fn files() -> Result<()> {
    for layout in [Layout::Rows, Layout::Columns] {
        let options = WriteOptions::new().with_layout(layout).with_compression(Compression::Lz4);
        let mut writer = Writer::with_options(Vec::new(), &options)?;
        writer.write_all(&readings(300))?;
        let bytes = writer.finish()?;
        assert_eq!(Reader::<Reading, _>::new(&bytes[..])?.collect::<Result<Vec<_>>>()?, readings(300));
    }
    Ok(())
}

fn golden_files() -> Result<()> {
    let files: [&[u8]; 4] = [
        include_bytes!("../../golden/v1-rows.schemer"),
        include_bytes!("../../golden/v1-columns-fast.schemer"),
        include_bytes!("../../golden/v1-columns-compact.schemer"),
        include_bytes!("../../golden/v1-lz4.schemer"),
    ];
    for bytes in files {
        assert_eq!(Reader::<Summary, _>::new(bytes)?.collect::<Result<Vec<_>>>()?, summaries(100));
    }
    Ok(())
}

fn number_too_wide_for_usize() -> Result<()> {
    let bytes = (1u64 << 32).encode_to_vec()?;
    assert_eq!(usize::decode(&bytes).ok(), usize::try_from(1u64 << 32).ok());
    Ok(())
}

fn run(name: &str, check: fn() -> Result<()>) {
    host::print(name);
    if let Err(error) = check() {
        panic!("{error}");
    }
}

fn main() {
    std::panic::set_hook(Box::new(|panic| host::print(&panic.to_string())));
    run("rows", rows);
    run("columns", columns);
    run("JSON", json);
    run("files", files);
    run("golden files", golden_files);
    run("a number too wide for usize", number_too_wide_for_usize);
    host::print("all passed");
}
