//! Input past a limit is refused within bounded memory and stack, in each foreign format.

use schemer_core::Value;
use schemer_formats::coda::{self, FieldType, Graph, Layout, StructType, Types};
use schemer_formats::display::{self, Compression};
use schemer_formats::go;
use schemer_formats::orient::{self, Document, Properties, View};
use schemer_tests::unhex;

use crate::{MIB, refused, tight};

fn deep_json() -> String {
    r#"{"a":"#.repeat(100_000)
}

/// A count as these formats write it, with the low group first.
fn leb128(number: usize) -> Vec<u8> {
    match number {
        ..0x80 => vec![number as u8],
        _ => [vec![number as u8 | 0x80], leb128(number >> 7)].concat(),
    }
}

#[test]
fn go() {
    let options = tight();
    let deep = vec![0x24; 100_000];
    refused("a deep schema", deep.len(), || go::Schema::from_bytes(&deep));
    let json = deep_json();
    refused("a deep JSON schema", json.len(), || go::Schema::from_json(&json));

    let many = [leb128(100_000), vec![0; 100_000]].concat();
    let long_name = [unhex("24 2902 02"), leb128(50_000), vec![b'n'; 50_000], vec![0x1c]].concat();
    for (name, schema, value) in [
        ("empty items", unhex("24 2900"), leb128(1 << 32)),
        ("fixed empty items", unhex("25 8080808010 2500 1c"), vec![]),
        ("bools", unhex("24 1c"), many.clone()),
        ("a long name", long_name, [leb128(1000), vec![0; 1000]].concat()),
    ] {
        let len = schema.len() + value.len();
        let schema = go::Schema::from_bytes(&schema).unwrap();
        refused(name, len, || go::from_slice_with::<Value>(&value, &schema, &options));
        refused(name, len, || go::to_json_with(&value, &schema, false, &options));
    }
}

#[test]
fn display() {
    let options = tight();
    let null_column = |rows, name: &str| {
        let head = [&[0, 0][..], &leb128(rows), &[1, 1, 0x55], &leb128(name.len())].concat();
        display::encode_bytes(&[&head, name.as_bytes()].concat())
    };
    let long = format!("\"{}\"", "a".repeat(8 * MIB));
    let packed = display::from_json_with(&long, Compression::Zstd, &Default::default()).unwrap();
    for (name, text) in [
        ("a deep name", null_column(1, &"a჻".repeat(2000))),
        ("many rows", null_column(1 << 40, "a")),
        ("a long name", null_column(1000, &"k".repeat(5000))),
        ("a large table", packed),
    ] {
        refused(name, text.len(), || display::from_str_with::<Value>(&text, &options));
        refused(name, text.len(), || display::to_json_with(&text, false, &options));
    }
    let json = deep_json();
    refused("deep JSON", json.len(), || display::from_json(&json));
}

#[test]
fn coda() {
    let options = tight();
    let link = StructType::root("Link").with_field(1, "next", FieldType::structure("Link")).with_field(
        2,
        "flags",
        FieldType::list(FieldType::Bool),
    );
    let types = Types::new("Link", [link]).unwrap();
    let flags = [unhex("2a 02"), leb128(100_000), vec![1; 100_000]].concat();
    for (name, bytes) in [
        ("deep structs", vec![0x1d; 100_000]),
        ("deep lists", [vec![0x1a], [0x0a, 1].repeat(50_000)].concat()),
        ("bools", flags),
    ] {
        let (len, flat) = (bytes.len(), Layout::Flat);
        refused(name, len, || coda::to_json_with(&bytes, flat, false, &options));
        refused(name, len, || Graph::from_slice_with(&bytes, &types, flat, &options));
        refused(name, len, || coda::from_slice_with::<Value>(&bytes, &types, flat, &options));
    }
    let json = deep_json();
    refused("deep JSON", json.len(), || coda::from_json(&json, Layout::Flat));
}

#[test]
fn orient() {
    let (options, none) = (tight(), Properties::new());
    let level = |index: u32| format!("00 0261 {0:08x} 09 0262 {0:08x} 09 00", 17 + 16 * index);
    let shared = format!("00 {} 0000", (0..60).map(level).collect::<String>());
    let list = |items: Vec<u8>| [unhex("0000 0261 0000000a 0a 00"), items].concat();
    for (name, bytes) in [
        ("shared pointers", unhex(&shared)),
        ("deep lists", list([2, 0x17, 0x0a].repeat(50_000))),
        ("nulls", list([leb128(200_000), vec![0x17; 100_001]].concat())),
    ] {
        let len = bytes.len();
        refused(name, len, || Document::from_slice_with(&bytes, &none, &options));
        refused(name, len, || orient::to_json_with(&bytes, &none, false, &options));
        refused(name, len, || orient::from_slice_with::<Value>(&bytes, &none, &options));
        refused(name, len, || View::with_options(&bytes, &none, &options)?.to_data());
    }
    let json = deep_json();
    refused("deep JSON", json.len(), || orient::from_json(&json, &none));
}
