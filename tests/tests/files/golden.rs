//! Files of format version 1, which every later release must read.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use schemer_core::file::Compression;
use schemer_core::{Effort, Value};

use super::*;

// The stored files hold these types and values: neither may change.
#[derive(Schemer, Clone, Debug, PartialEq)]
struct Sample {
    serial: u64,
    offset: i32,
    wide: i128,
    #[schemer(fixed)]
    hash: u32,
    path: String,
    city: String,
    price: f64,
    position: [f32; 2],
    open: bool,
    rating: Option<u8>,
    state: State,
    counts: BTreeMap<String, u16>,
    blob: Vec<u8>,
    extra: Value,
}

#[derive(Schemer, Clone, Debug, PartialEq)]
enum State {
    Idle,
    Busy(u16),
    Failed { reason: String },
}

#[derive(Schemer, Debug, PartialEq)]
struct Renamed {
    #[schemer(alias = "serial")]
    number: u128,
    city: Option<String>,
}

fn samples(serials: Range<u32>) -> Vec<Sample> {
    let sample = |n: u32| Sample {
        serial: 1_000_000 + u64::from(n) * 1000,
        offset: (n * 37 % 101) as i32 - 50,
        wide: i128::MIN >> n,
        hash: n.wrapping_mul(2_654_435_761),
        path: format!("/archive/2020/reports/{n:04}"),
        city: ["Zürich", "東京", ""][n as usize % 3].into(),
        price: f64::from(n * 25 + 99) / 100.0,
        position: [n as f32 / 3.0, -1.5],
        open: n % 5 < 2,
        rating: (n % 4 != 1).then_some(n as u8 % 6),
        state: match n % 3 {
            0 => State::Idle,
            1 => State::Busy(n as u16 * 300),
            _ => State::Failed { reason: "late".into() },
        },
        counts: (0..n % 3).map(|key| (key.to_string(), n as u16)).collect(),
        // One record holds the sync marker, so that its block is escaped.
        blob: if n == 7 { file::MAGIC.into() } else { vec![n as u8; n as usize % 3] },
        extra: [Value::Null, n.into(), "text".into()][n as usize % 3].clone(),
    };
    serials.map(sample).collect()
}

fn renamed(serials: Range<u32>) -> Vec<Renamed> {
    let rename = |sample: Sample| Renamed { number: sample.serial.into(), city: Some(sample.city) };
    samples(serials).into_iter().map(rename).collect()
}

const FORMS: [(&str, Layout, Effort, Compression); 6] = [
    ("rows", Layout::Rows, Effort::Fast, Compression::None),
    ("columns-fast", Layout::Columns, Effort::Fast, Compression::None),
    ("columns-compact", Layout::Columns, Effort::Compact, Compression::None),
    ("lz4", Layout::Rows, Effort::Fast, Compression::Lz4),
    ("zstd", Layout::Rows, Effort::Fast, Compression::Zstd),
    ("brotli", Layout::Rows, Effort::Fast, Compression::Brotli),
];

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("golden/v1-{name}.schemer"))
}

fn settings() -> WriteOptions {
    WriteOptions::new().with_block_size(5000).with_metadata("note", "golden")
}

#[test]
fn each_layout_and_compression_holds_the_same_values() {
    for (name, layout, _, compression) in FORMS {
        let bytes = fs::read(path(name)).unwrap();
        assert_eq!(read::<Sample>(&bytes), samples(0..100), "{name}");
        assert_eq!(read::<Renamed>(&bytes), renamed(0..100), "{name}");
        let values = samples(0..100).into_iter().map(|sample| sample.to_value().unwrap());
        assert!(values.eq(read::<Value>(&bytes)), "{name}");
        let first = &blocks(&bytes)[0];
        assert_eq!((first.layout, first.compression), (layout, compression));
        assert_eq!(Reader::<Value, _>::new(&bytes[..]).unwrap().part().metadata()["note"], b"golden");
    }
}

#[test]
fn a_schema_change_and_a_join_read_through() {
    for name in ["schema-change", "cat"] {
        let bytes = fs::read(path(name)).unwrap();
        assert_eq!(read::<Renamed>(&bytes), renamed(0..30), "{name}");
        let cuts: Vec<u64> = (1..bytes.len() as u64).step_by(100).collect();
        assert_eq!(seeking::split::<Renamed>(&bytes, &cuts).unwrap(), renamed(0..30));
    }
}

/// Version 0.1.0 gave each variant in a column its own allowance of empty items.
#[test]
fn variants_that_together_pass_the_empty_items_limit_read() {
    #[derive(Schemer)]
    struct Note {
        id: u32,
        body: Vec<Vec<Option<u8>>>,
    }
    let bytes = fs::read(path("sparse-variants")).unwrap();
    let report = schemer_core::file::verify(&bytes[..], &Options::new()).unwrap();
    assert_eq!((report.records, report.damage.len()), (3, 0));

    let body_len = |note: Value| match note.get("body").unwrap().untyped() {
        Value::Array(items) => items.len(),
        other => panic!("{}", other.noun()),
    };
    assert_eq!(read::<Value>(&bytes).into_iter().map(body_len).collect::<Vec<_>>(), [400, 400_000, 400]);

    // The second body is a list of `()`, which is no `Note`.
    let notes: Vec<Note> = Reader::new(&bytes[..]).unwrap().flatten().collect();
    assert_eq!(notes.iter().map(|note| note.id).collect::<Vec<_>>(), [0, 2]);
    assert!(notes.iter().all(|note| note.body == vec![vec![None; 1000]; 400]));
}

#[test]
fn plain_rows_are_still_written_byte_for_byte() {
    assert!(write(&samples(0..100), &settings()) == fs::read(path("rows")).unwrap());
}

#[test]
#[ignore = "writes any golden file that does not exist yet"]
fn write_missing_files() {
    let add = |name, bytes: Vec<u8>| {
        let is_new = !path(name).exists();
        is_new.then(|| fs::write(path(name), bytes).unwrap()).is_some()
    };
    for (name, layout, effort, compression) in FORMS {
        let options = settings()
            .with_layout(layout)
            .with_compression(compression)
            .with_options(&Options::new().with_effort(effort));
        add(name, write(&samples(0..100), &options));
    }
    let old = write(&samples(0..10), &settings());
    add("cat", [old.clone(), write(&renamed(10..30), &settings())].concat());
    if add("schema-change", old) {
        let mut writer = Writer::append(path("schema-change")).unwrap();
        writer.write_all(&renamed(10..30)).unwrap();
        writer.finish().unwrap();
    }
}
