//! Input past a limit is refused within bounded memory and stack, at each of our own entry points.

use schemer_core::file::{self, MAGIC};
use schemer_core::prelude::*;
use schemer_core::stream::{self, StreamOptions};
use schemer_core::{Columns, Compatibility, Decoder, ErrorKind, Registry, Schema, UnknownFields, Value};
use schemer_tests::Chunks;

use crate::{MIB, peak, refused, tight, uvar};

#[derive(Schemer)]
struct Tree {
    kids: Vec<Tree>,
}

/// Has none of the writer's fields, and keeps them.
#[derive(Schemer)]
struct Keeper {
    #[schemer(unknown)]
    rest: UnknownFields,
}

/// The binary schema of an object with one field, `a`.
pub fn in_object(schema: &[u8]) -> Vec<u8> {
    [b"\x29\x01\x01\x01a", schema].concat()
}

/// A count, and a bit for each element.
fn bits(count: usize, byte: u8) -> Vec<u8> {
    [uvar(count), vec![byte; count / 8]].concat()
}

/// Forty levels of objects that each hold the next twice, and nothing else.
fn doubling() -> Vec<u8> {
    (0..40).rev().fold(b"\x31\x29\x00".to_vec(), |inner, level| {
        let again = [&b"\x01\x01b\x32"[..], &[level + 1]].concat();
        [&b"\x31\x29\x02\x01\x01a"[..], &inner, &again].concat()
    })
}

/// A name, a binary schema, and a value of it that is past a limit.
fn values() -> Vec<(&'static str, Vec<u8>, Vec<u8>)> {
    let many = 1 << 32;
    let in_columns = |element| [&[0x27][..], element].concat();
    vec![
        ("deep", Tree::schema().to_bytes(), vec![1; 200_000]),
        ("deep variants", in_object(b"\x2c"), b"\x24\x2c\x01".repeat(50_000)),
        ("deep schema value", in_object(b"\x2d"), vec![0x24; 100_000]),
        ("empty items", b"\x24\x29\x00".into(), uvar(many)),
        ("empty columns", in_columns(b"\x29\x00"), uvar(many)),
        ("empty tree", doubling(), vec![]),
        ("bools", b"\x24\x1c".into(), bits(80_000, 0)),
        ("nulls", b"\x24\xa0".into(), bits(80_000, 0xff)),
        ("bools in columns", in_columns(b"\x1c"), Columns::from(vec![false; 80_000]).encode_to_vec().unwrap()),
        ("schemas", b"\x24\x2d".into(), [uvar(10_000), b"\x24\x1c".repeat(10_000)].concat()),
    ]
}

/// A name, and a binary schema that is past a limit.
fn schemas() -> Vec<(&'static str, Vec<u8>)> {
    let deep = |level: &[u8]| [level.repeat(20_000), vec![0x1c]].concat();
    let field = |index: usize| [&[1][..], &index.to_string().encode_to_vec().unwrap(), &[0x1c]].concat();
    let fields: Vec<u8> = (0..20_000).flat_map(field).collect();
    vec![
        ("deep arrays", deep(b"\x24")),
        ("deep objects", deep(b"\x29\x01\x01\x01a")),
        ("deep unions", deep(b"\x31\x30\x01\x01\x01a")),
        ("deep custom types", deep(&[0x3f; 17])),
        ("wide", [&[0x29][..], &uvar(20_000), &fields].concat()),
    ]
}

fn frame(previous: &[u8], schema: &[u8], records: u32, payload: &[u8]) -> Vec<u8> {
    let id = Schema::from_bytes(schema).map_or([0; 16], |schema| schema.fingerprint().into_bytes());
    let len = &(payload.len() as u64).to_le_bytes()[..6];
    let fields = [
        if previous.is_empty() { &[1, 1, 1, 0] } else { &[1, 2, 0, 0] },
        previous.get(8..12).unwrap_or(&[0; 4]),
        &crc32fast::hash(payload).to_le_bytes(),
        &id[..8],
        &(previous.len() as u64).to_le_bytes(),
        &[0; 8],
        &records.to_le_bytes(),
        len,
        len,
    ]
    .concat();
    let checksum = crc32fast::hash(&fields).to_le_bytes();
    [&MAGIC[..], &checksum, &fields, payload, &[0xb7]].concat()
}

/// A file of one block of rows, which no writer of ours need agree to write.
pub fn forge_file(schema: &[u8], records: u32, rows: &[u8]) -> Vec<u8> {
    let head = frame(&[], schema, 0, &[schema, &[0]].concat());
    let block = frame(&head, schema, records, rows);
    [head, block].concat()
}

/// The entry points whose input brings its own schema.
fn refused_with_its_schema(name: &str, schema: &[u8], value: &[u8]) {
    let options = tight();
    let message = [schema, value].concat();
    refused(&format!("{name}, as a message"), message.len(), || Value::decode_with(&message, &options));

    let frames = [&uvar(schema.len())[..], schema, &uvar(value.len()), value].concat();
    let framing = StreamOptions::new().with_schema_frame(true).with_options(&options);
    refused(&format!("{name}, in a stream"), frames.len(), || {
        stream::Reader::<Value, _>::with_options(&frames[..], &framing)?.read()
    });

    let file = forge_file(schema, 1, value);
    refused(&format!("{name}, in a file"), file.len(), || {
        file::Reader::<Value, _>::with_options(&file[..], &options)?.read()
    });
    // These are too large only as `Value`s, which verifying does not build.
    if name.starts_with("bools") || name == "nulls" {
        let (report, held) = peak(|| file::verify(&file[..], &options).unwrap());
        assert!(report.damage.is_empty() && held < MIB, "{name}: held {held}");
    } else {
        refused(&format!("{name}, verified"), file.len(), || file::verify(&file[..], &options));
    }
}

#[test]
fn forged_files_are_sound() {
    let file = forge_file(b"\x10", 2, &[5, 6]);
    let records: Result<Vec<u8>, _> = file::Reader::new(&file[..]).unwrap().collect();
    assert_eq!(records.unwrap(), [5, 6]);
}

#[test]
fn verifying_finds_what_reading_would() {
    let is_sound = |schema: &[u8], row: &[u8]| {
        let report = file::verify(&forge_file(schema, 1, row)[..], &tight()).unwrap();
        let read = Decoder::<Value>::new(&Schema::from_bytes(schema).unwrap()).unwrap().decode(row);
        assert_eq!(report.damage.is_empty(), read.is_ok());
        read.is_ok()
    };
    let (pairs_of_lists, variant_keys) = (b"\x28\x25\x02\x24\x00\x1c", b"\x28\x2c\x1c");
    assert!(is_sound(pairs_of_lists, &[2, 1, 7, 0, 1, 0, 1, 7, 1]));
    assert!(!is_sound(pairs_of_lists, &[2, 1, 7, 0, 1, 1, 7, 0, 0]));
    assert!(!is_sound(variant_keys, &[2, 0x00, 5, 1, 0x10, 5, 1]));
    assert!(!is_sound(b"\x2c", &[0x20, 1, 0xff]));
}

#[test]
fn dynamic_values() {
    let options = tight();
    for (name, schema_bytes, value) in values() {
        let (schema, len) = (Schema::from_bytes(&schema_bytes).unwrap(), value.len());
        let decoder = Decoder::<Value>::with_options(&schema, &options).unwrap();
        refused(name, len, || decoder.decode(&value));
        refused(&format!("{name}, in chunks"), len, || decoder.decode_from(&mut Chunks::new(&value, 7)));
        refused(&format!("{name}, resolved"), len, || {
            Decoder::with_reader(&schema, &schema.clone().nullable(), &options)?.decode(&value)
        });
        let writer = Schema::from_bytes(&in_object(&schema_bytes)).unwrap();
        refused(&format!("{name}, as an unknown field"), len, || {
            Decoder::<Keeper>::with_options(&writer, &options)?.decode(&value)
        });
        refused_with_its_schema(name, &schema_bytes, &value);
    }
}

#[test]
fn skipped_values() {
    // Skipping allocates nothing for the rest, and jumps over columns.
    let is_walked = |name: &str| name.starts_with("deep") || ["empty items", "empty tree"].contains(&name);
    for (name, schema, value) in values().into_iter().filter(|case| is_walked(case.0)) {
        let writer = Schema::from_bytes(&in_object(&schema)).unwrap();
        refused(&format!("{name}, skipped"), value.len(), || Decoder::<()>::new(&writer)?.decode(&value));
    }
}

#[test]
fn typed_values() {
    fn check<T: Schemer>(name: &str, value: &[u8]) {
        let (options, len) = (tight(), value.len());
        refused(name, len, || T::decode_with(value, &options));
        refused(name, len, || T::decode_from_with(&mut Chunks::new(value, 7), &options));
        refused(name, len, || T::decode(&[0])?.decode_in_place_with(value, &options));
        refused(name, len, || Decoder::<Option<T>>::with_options(&T::schema(), &options)?.decode(value));
    }
    check::<Tree>("a deep type", &[1; 200_000]);
    check::<Vec<()>>("units", &uvar(1 << 32));
    check::<Columns<()>>("units in columns", &uvar(1 << 32));
    check::<Vec<Option<[u64; 32]>>>("large nulls", &bits(80_000, 0xff));
    check::<Vec<String>>("strings", &[uvar(50_000), vec![0; 50_000]].concat());

    let message = [Tree::schema().to_bytes(), vec![1; 200_000]].concat();
    refused("a deep message", message.len(), || Registry::new().decode_message::<Tree>(&message));
}

#[test]
fn binary_schemas() {
    for (name, schema) in schemas() {
        refused(name, schema.len(), || Schema::from_bytes_with(&schema, &tight()));
        refused_with_its_schema(name, &schema, &[0]);
    }
}

#[test]
fn a_pair_of_schemas_whose_plan_is_their_product() {
    // Cycles of coprime lengths pair each type of one with each type of the other.
    let cycle = |len: usize| Schema::from_bytes(&[&b"\x31"[..], &vec![0x24; len], b"\x32\x00"].concat()).unwrap();
    let (writer, reader) = (cycle(499), cycle(500));
    refused("a product", 1005, || Compatibility::check_with(&writer, &reader, &tight()));
}

#[test]
fn json() {
    let arrays = "[".repeat(200_000);
    let schema = r#"{"type":"array","element":"#.repeat(1000) + r#"{"type":"bool"}"# + &"}".repeat(1000);
    let wide = format!("[{}{arrays}", "0,".repeat(200_000));
    let nest = "[".repeat(100) + &"]".repeat(100) + ",";
    let nests = format!("[{}{}", nest.repeat(1000), &arrays[..3000]);
    let trees = r#"{"kids":["#.repeat(1000) + &"]}".repeat(1000);
    let registry = Registry::new();
    for text in [&arrays, &schema, &wide, &nests] {
        refused("a JSON schema", text.len(), || Schema::from_json(text));
        refused("a JSON variant", text.len(), || Value::from_json(text, &Schema::variant(), &registry));
    }
    refused("a JSON value", trees.len(), || Value::from_json(&trees, &Tree::schema(), &registry));
}

#[test]
fn frames_and_blocks() {
    let frames = uvar(1 << 40);
    refused("a long frame", frames.len(), || stream::Reader::<u8, _>::new(&frames[..])?.read());
    let file = forge_file(b"\x24\x00", 1, &vec![0u8; 2 * MIB].encode_to_vec().unwrap());
    // It is refused on its header, so its length is no excuse.
    refused("a long block", 0, || file::Reader::<Vec<u8>, _>::with_options(&file[..], &tight())?.read());
}

#[test]
fn the_default_allocation_limit_bounds_memory() {
    // Each byte is a hundred objects.
    let schema = (0..100).fold(vec![0], |inner, _| in_object(&inner));
    let message = [&[0x24][..], &schema, &uvar(70_000), &[0; 70_000]].concat();
    let (result, held) = peak(|| Value::decode(&message).map(drop));
    assert_eq!(result.unwrap_err().kind(), ErrorKind::LimitExceeded);
    assert!(held <= 256 * MIB + 512 * message.len() + MIB, "{held}");
}
