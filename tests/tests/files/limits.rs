//! What writers write, readers read; and what a file claims costs nothing until it is there.

use std::fs;

use schemer_core::file::Compression;
use schemer_core::stream::{self, StreamOptions};
use schemer_core::{Field, Limits, Schema, Value};

use super::*;

const COMPRESSORS: [Compression; 3] = [Compression::Lz4, Compression::Zstd, Compression::Brotli];

fn limited(limits: Limits) -> Options {
    Options::new().with_limits(limits)
}

fn read_limited<T: Schemer>(bytes: &[u8], limits: Limits) -> Result<Vec<T>> {
    Reader::with_options(bytes, &limited(limits))?.collect()
}

/// The error of reading a file, which must come within 3 MB of memory besides a codec's window.
fn refusal(bytes: &[u8], limits: Limits, window: u64) -> Error {
    let mut error = None;
    let memory = allocation_counter::measure(|| error = read_limited::<String>(bytes, limits).err());
    assert!(memory.bytes_max < 3_000_000 + window, "{}", memory.bytes_max);
    error.unwrap()
}

#[test]
fn a_small_block_that_expands_hugely_is_refused_within_the_limit() {
    let records = ["0".repeat(24 << 20)];
    for compression in COMPRESSORS {
        let bytes = write(&records, &WriteOptions::new().with_compression(compression).with_level(2));
        assert!(read::<String>(&bytes) == records);
        let error = refusal(&bytes, Limits::new().with_frame(1 << 20), 0);
        assert!(error.to_string().contains("Limits::with_frame"), "{error}");

        let block = blocks(&bytes)[0].bytes.start as usize;
        for (claim, kind) in [(1 << 20, ErrorKind::Malformed), (5u64 << 30, ErrorKind::LimitExceeded)] {
            let mut forged = bytes.clone();
            forge(&mut forged[block..], 52, &claim.to_le_bytes()[..6]);
            assert_eq!(refusal(&forged, Limits::new(), 17 << 20).kind(), kind);
        }
    }
}

#[test]
fn a_claimed_size_is_not_allocated() {
    let gigabyte = &(1u64 << 30).to_le_bytes()[..6];
    for compression in COMPRESSORS {
        let mut bytes = write(&["0".repeat(1000)], &WriteOptions::new().with_compression(compression));
        let block = blocks(&bytes).remove(0).bytes;
        bytes.truncate(block.end as usize);
        forge(&mut bytes[block.start as usize..], 52, gigabyte);
        assert_eq!(refusal(&bytes, Limits::new(), 0).kind(), ErrorKind::Malformed);
        forge(&mut bytes[block.start as usize..], 58, gigabyte);
        assert_eq!(refusal(&bytes, Limits::new(), 0).kind(), ErrorKind::TornTail);
    }
}

#[test]
fn millions_of_records_of_no_bytes_read_back() {
    for layout in LAYOUTS {
        let bytes = write(&[(); 1_200_000], &WriteOptions::new().with_layout(layout));
        assert_eq!(read::<()>(&bytes).len(), 1_200_000);
    }
}

#[test]
fn limits_that_each_record_meets_are_met_by_the_file() {
    let limits = Limits::new().with_empty_items(100).with_allocation(3000).with_frame(2000);
    let records = vec![(vec![(); 90], "x".repeat(1200)); 1100];
    for layout in LAYOUTS {
        let bytes = write(&records, &WriteOptions::new().with_layout(layout).with_options(&limited(limits)));
        assert!(read_limited::<(Vec<()>, String)>(&bytes, limits).unwrap() == records);

        let records = vec![vec![(); 90]; 1100];
        let bytes = write(&records, &WriteOptions::new().with_layout(layout).with_options(&limited(limits)));
        assert!(read_limited::<Vec<()>>(&bytes, limits).unwrap() == records);
    }
}

#[test]
fn a_record_over_the_frame_limit_is_refused_by_the_writer() {
    let options = WriteOptions::new().with_options(&limited(Limits::new().with_frame(100)));
    let mut writer = Writer::with_options(Vec::new(), &options).unwrap();
    let records = ["a".into(), "x".repeat(100)];
    assert_eq!(kind_of(writer.write_all(&records)), ErrorKind::LimitExceeded);
    assert_eq!(read::<String>(&writer.finish().unwrap()), ["a"]);
}

fn wide_schema(fields: usize) -> Schema {
    Schema::object((0..fields).map(|number| Field::new(format!("field {number}"), Schema::uint()))).unwrap()
}

#[test]
fn a_schema_and_metadata_are_written_exactly_if_the_same_limits_open_them() {
    let options = limited(Limits::new().with_allocation(50_000));
    let headers: [fn(usize) -> WriteOptions; 3] = [
        |size| WriteOptions::new().with_metadata("picture", vec![1; 50 * size]),
        |size| (0..size).fold(WriteOptions::new(), |settings, key| settings.with_metadata(key.to_string(), "value")),
        |size| WriteOptions::new().with_schema(&wide_schema(size)),
    ];
    for header in headers {
        let mut outcomes = Vec::new();
        for size in (1..2000).step_by(50) {
            let unchecked = write::<Value>(&[], &header(size));
            let opens = Reader::<Value, _>::with_options(&unchecked[..], &options).is_ok();
            match Writer::<Value, _>::with_options(Vec::new(), &header(size).with_options(&options)) {
                Ok(writer) => assert!(opens && writer.finish().unwrap() == unchecked, "{size}"),
                Err(error) => assert!(!opens && error.kind() == ErrorKind::LimitExceeded, "{size}: {error}"),
            }
            outcomes.push(opens);
        }
        outcomes.dedup();
        assert_eq!(outcomes, [true, false]);
    }
}

#[test]
fn metadata_over_the_limit_is_refused_before_any_file_is_touched() {
    let options = limited(Limits::new().with_allocation(100_000));
    let with = |key: &str, len| WriteOptions::new().with_options(&options).with_metadata(key, vec![1; len]);
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("pictures");
    let error = Writer::<u8>::append_with(&path, &with("large", 110_000)).unwrap_err().to_string();
    assert!(error.contains("schema and metadata") && error.contains("Limits::with_allocation"), "{error}");
    assert!(!path.exists());

    let torn = [write(&[1u8], &with("first", 90_000)), vec![0; 10]].concat();
    fs::write(&path, &torn).unwrap();
    assert_eq!(kind_of(Writer::<u8>::create_with(&path, &with("large", 110_000))), ErrorKind::LimitExceeded);
    // An appender keeps the first key, and the two together are too much.
    assert_eq!(kind_of(Writer::<u8>::append_with(&path, &with("second", 20_000))), ErrorKind::LimitExceeded);
    assert!(fs::read(&path).unwrap() == torn);
}

#[test]
fn a_schema_frame_that_the_same_limits_could_not_read_is_refused() {
    let settings = StreamOptions::new().with_schema(&wide_schema(2000)).with_schema_frame(true);
    let unchecked = stream::Writer::<Value, _>::with_options(Vec::new(), &settings).unwrap().finish().unwrap();
    let settings = settings.with_options(&limited(Limits::new().with_allocation(50_000)));
    let mut reader = stream::Reader::<Value, _>::with_options(&unchecked[..], &settings).unwrap();
    assert_eq!(kind_of(reader.read()), ErrorKind::LimitExceeded);
    let error = stream::Writer::<Value, _>::with_options(Vec::new(), &settings).unwrap_err();
    assert!(error.to_string().starts_with("cannot write the schema frame: over the allocation limit"), "{error}");
}

#[test]
fn a_record_at_the_depth_limit_reads_back_in_either_layout() {
    #[derive(Schemer, PartialEq)]
    struct Node {
        next: Option<Box<Node>>,
    }
    let deepest = [(1..512).fold(Node { next: None }, |next, _| Node { next: Some(Box::new(next)) })];
    for layout in LAYOUTS {
        let bytes = write(&deepest, &WriteOptions::new().with_layout(layout));
        assert!(read::<Node>(&bytes) == deepest);
    }
}

#[test]
fn memory_does_not_grow_with_the_file() {
    let record = "x".repeat(1000);
    let bytes = write(&vec![record.clone(); 20_000], &WriteOptions::new());
    let memory = allocation_counter::measure(|| {
        let mut writer = Writer::new(io::sink()).unwrap();
        for read in Reader::<String, _>::new(&bytes[..]).unwrap() {
            writer.write(&read.unwrap()).unwrap();
        }
    });
    assert!(memory.bytes_max < 1 << 20, "{}", memory.bytes_max);
}
