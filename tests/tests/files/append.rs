//! Adding to files on disk.

use std::fs;
use std::path::Path;

use schemer_core::{UnknownFields, Value};
use tempfile::{NamedTempFile, TempPath};

use super::*;

fn file_of(bytes: &[u8]) -> TempPath {
    let path = NamedTempFile::new().unwrap().into_temp_path();
    fs::write(&path, bytes).unwrap();
    path
}

fn append<T: Encode>(path: &Path, records: &[T], options: &WriteOptions) -> Vec<u8> {
    let mut writer = Writer::append_with(path, options).unwrap();
    writer.write_all(records).unwrap();
    writer.finish().unwrap();
    fs::read(path).unwrap()
}

#[test]
fn a_changed_type_begins_a_part_and_the_same_one_does_not() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("events");
    append(&path, &events(0..5), &small_blocks().with_metadata("owner", "ops"));
    assert_eq!(parts(&append(&path, &events(5..9), &small_blocks())).len(), 1);
    let bytes = append(&path, &upgraded(&events(9..20)), &small_blocks());
    assert_eq!(parts(&bytes).len(), 2);
    assert_eq!(read::<EventV2>(&bytes), upgraded(&events(0..20)));

    let mut reader = Reader::<EventV2>::open(&path).unwrap();
    reader.seek(19).unwrap();
    assert_eq!(reader.part().schema(), &EventV2::schema());
    assert_eq!(reader.part().metadata()["owner"], b"ops");
}

#[test]
fn after_a_cut_at_any_byte_only_the_torn_frame_is_trimmed() {
    let bytes = write(&events(0..8), &small_blocks());
    let list = blocks(&bytes);
    for cut in 0..=bytes.len() {
        let whole = list.iter().rfind(|block| block.bytes.end <= cut as u64);
        let (kept, count) = whole.map_or((0, 0), |block| (block.bytes.end as usize, block.records.end as u32));
        let zeros = vec![0; cut % 2 * 300];
        let path = file_of(&[&bytes[..cut], &zeros].concat());
        let added = events(count..count + 2);
        let after = match cut % 3 {
            0 => append(&path, &upgraded(&added), &small_blocks()),
            _ => append(&path, &added, &small_blocks()),
        };
        assert_eq!(after[..kept], bytes[..kept]);
        assert_eq!(read::<EventV2>(&after), upgraded(&events(0..count + 2)), "{cut}");
    }
}

#[test]
fn a_torn_block_longer_than_the_checked_tail_is_trimmed_and_reported() {
    let records = vec!["x".repeat(3 << 20); 2];
    let bytes = write(&records, &WriteOptions::new());
    let path = file_of(&bytes[..bytes.len() - 9]);
    let writer = Writer::<String>::append(&path).unwrap();
    assert_eq!(writer.trimmed(), bytes.len() as u64 - 9 - blocks(&bytes)[1].bytes.start);
    writer.finish().unwrap();
    assert_eq!(read::<String>(&fs::read(path).unwrap()), records[..1]);
}

#[test]
fn other_damage_is_refused_and_the_file_is_left_alone() {
    let bytes = write(&events(0..8), &small_blocks());
    let flipped = (0..bytes.len()).map(|at| {
        let mut flipped = bytes.clone();
        flipped[at] ^= 0x40;
        flipped
    });
    let long = write(&["x".repeat(5000)], &small_blocks());
    let others = [[&long[..300], &bytes].concat(), b"some notes".to_vec()];
    for damaged in flipped.chain(others) {
        let path = file_of(&damaged);
        assert_eq!(kind_of(Writer::<Event>::append(&path)), ErrorKind::Corrupt);
        assert_eq!(fs::read(&path).unwrap(), damaged);
    }
}

#[test]
fn a_long_file_that_no_reader_could_open_is_refused_and_left_alone() {
    let long = write(&vec!["x".repeat(100_000); 30], &WriteOptions::new());
    let headless = long[blocks(&long)[0].bytes.start as usize..].to_vec();
    let mut bad_schema = long.clone();
    bad_schema[64] ^= 1;
    let archives = [&b"archive"[..], &[0; 512]].map(|head| [head, &long, &[0; 100]].concat());
    for bytes in archives.into_iter().chain([headless, bad_schema]) {
        let path = file_of(&bytes);
        let error = Writer::<String>::append(&path).unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::Corrupt, Some(0)));
        assert!(fs::read(&path).unwrap() == bytes);
    }
}

#[test]
fn a_second_writer_is_refused_until_the_first_ends() {
    let path = file_of(&write(&events(0..2), &small_blocks()));
    let first = Writer::<Event>::append(&path).unwrap();
    assert_eq!(kind_of(Writer::<Event>::append(&path)), ErrorKind::Locked);
    assert_eq!(kind_of(Writer::<Event>::create(&path)), ErrorKind::Locked);
    drop(first);
    assert_eq!(read::<Event>(&append(&path, &events(2..4), &small_blocks())), events(0..4));
}

#[test]
fn bad_settings_do_not_empty_the_file() {
    let bytes = write(&events(0..2), &small_blocks());
    let (path, options) = (file_of(&bytes), WriteOptions::new().with_schema(&bool::schema()));
    assert_eq!(kind_of(Writer::<Event>::create_with(&path, &options)), ErrorKind::Incompatible);
    assert_eq!(fs::read(&path).unwrap(), bytes);
}

#[test]
fn an_old_program_appends_in_the_existing_schema_and_loses_nothing() {
    #[derive(Schemer)]
    struct Old {
        id: u32,
        #[schemer(unknown)]
        rest: UnknownFields,
    }
    for layout in LAYOUTS {
        let bytes = write(&events(0..5), &small_blocks());
        let (path, options) = (file_of(&bytes), small_blocks().with_layout(layout).with_existing_schema(true));
        append(&path, &read::<Old>(&bytes), &options);
        let after = append(&path, &read::<Value>(&bytes), &options);
        assert_eq!(parts(&after).len(), 1);
        assert_eq!(read::<Event>(&after), [events(0..5), events(0..5), events(0..5)].concat());
    }
}

#[test]
fn abandoning_takes_back_only_what_was_not_synced() {
    let path = file_of(&write(&events(0..2), &small_blocks()));
    let mut writer = Writer::append_with(&path, &small_blocks()).unwrap();
    writer.write_all(&events(2..5)).unwrap();
    writer.sync().unwrap();
    writer.write_all(&events(5..50)).unwrap();
    writer.abandon().unwrap();
    assert_eq!(read::<Event>(&fs::read(path).unwrap()), events(0..5));
}
