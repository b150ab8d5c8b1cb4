//! What writers write, readers read; and what a file claims costs nothing until it is there.

use schemer_core::Limits;
use schemer_core::file::Compression;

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
