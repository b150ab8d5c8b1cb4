//! Telling a clean end, a torn tail and corruption apart.

use schemer_core::file::Compression;

use super::*;

/// Small files of twelve events, in several forms.
fn samples() -> [Vec<u8>; 3] {
    [
        small_blocks(),
        small_blocks().with_layout(Layout::Columns),
        WriteOptions::new().with_compression(Compression::Zstd),
    ]
    .map(|options| write(&events(0..12), &options))
}

/// The events of the blocks that end by `offset`.
fn events_before(blocks: &[Block], offset: usize) -> Vec<Event> {
    let whole = blocks.iter().rfind(|block| block.bytes.end <= offset as u64);
    events(0..whole.map_or(0, |block| block.records.end as u32))
}

#[track_caller]
fn expect(bytes: &[u8], records: &[Event], kind: ErrorKind) {
    let (found, error) = read_some::<Event>(bytes);
    assert_eq!((&found[..], error.map(|error| error.kind())), (records, Some(kind)));
    assert_eq!(verify(bytes).damage[0].error.kind(), kind);
}

#[test]
fn a_cut_at_any_byte_is_a_torn_tail_with_or_without_zeros_after_it() {
    for bytes in samples() {
        let blocks = blocks(&bytes);
        for cut in 0..bytes.len() {
            for len in [cut, cut + 1, bytes.len(), bytes.len() + 5000] {
                let mut torn = bytes[..cut].to_vec();
                torn.resize(len, 0);
                expect(&torn, &events_before(&blocks, cut), ErrorKind::TornTail);
            }
        }
    }
}

#[test]
fn any_flipped_bit_or_byte_is_corruption() {
    for bytes in samples() {
        let blocks = blocks(&bytes);
        for at in 0..bytes.len() {
            for mask in [1, 2, 4, 8, 16, 32, 64, 128, 255] {
                let mut flipped = bytes.clone();
                flipped[at] ^= mask;
                expect(&flipped, &events_before(&blocks, at), ErrorKind::Corrupt);
            }
        }
    }
}

#[test]
fn a_flip_in_a_last_block_of_zeros_is_not_a_torn_tail() {
    let mut bytes = write(&[0u8; 300], &WriteOptions::new().with_block_size(100));
    let last = blocks(&bytes).pop().unwrap();
    bytes[last.stored.start as usize] = 1;
    assert_eq!(read_some::<u8>(&bytes).1.unwrap().kind(), ErrorKind::Corrupt);
}

#[test]
fn an_error_gives_the_block_and_the_record() {
    let mut bytes = write(&events(0..12), &small_blocks());
    let block = blocks(&bytes).remove(1);
    bytes[block.stored.start as usize] ^= 1;
    let mut reader = Reader::<Event, _>::new(&bytes[..]).unwrap().with_threads(2).unwrap();
    let found: Vec<_> = reader.by_ref().collect();
    assert_eq!(found.len(), 5);
    assert_eq!(
        found[4].as_ref().unwrap_err().to_string(),
        format!("[4]: a block fails its checksum at byte {}", block.bytes.start)
    );
    assert!(reader.next().is_none());
}

#[test]
fn whole_blocks_that_are_dropped_repeated_swapped_or_foreign_are_noticed() {
    let bytes = write(&events(0..20), &small_blocks());
    let list = blocks(&bytes);
    let block = |index: usize| &bytes[indexes(&list[index].bytes)];
    let (head, tail) = (&bytes[..list[2].bytes.start as usize], &bytes[list[3].bytes.end as usize..]);
    let mut other = events(0..20);
    other[0].id = 9;
    other[9].id = 0;
    let other = write(&other, &small_blocks());
    let foreign = &other[indexes(&list[2].bytes)];

    let before = events(0..list[2].records.start as u32);
    expect(&[head, block(3), tail].concat(), &before, ErrorKind::Corrupt);
    expect(&[head, block(1), block(2), block(3), tail].concat(), &before, ErrorKind::Corrupt);
    expect(&[head, block(3), block(2), tail].concat(), &before, ErrorKind::Corrupt);
    expect(&[head, foreign, block(3), tail].concat(), &before, ErrorKind::Corrupt);
    expect(&bytes[list[0].bytes.start as usize..], &[], ErrorKind::Corrupt);
}

#[test]
fn a_torn_file_with_another_joined_to_it_is_not_a_torn_tail() {
    let first = write(&vec![Event { name: "x".repeat(900), ..events(0..1).remove(0) }; 2], &small_blocks());
    let (list, second) = (blocks(&first), write(&events(1..3), &WriteOptions::new()));
    for cut in 1..first.len() {
        let joined = [&first[..cut], &second].concat();
        let whole = list.iter().filter(|block| block.bytes.end <= cut as u64).count();
        let (records, error) = read_some::<Event>(&joined);
        assert_eq!((records.len(), error.unwrap().kind()), (whole, ErrorKind::Corrupt), "{cut}");
        assert_eq!(recover::<Event>(&joined).0[whole..], events(1..3), "{cut}");
    }
}

#[test]
fn other_data_is_refused_without_reading_it_all() {
    for text in [&b"{}"[..], &[b'{'; 200]] {
        let error = Reader::<Event, _>::new(text).unwrap_err();
        assert!(error.to_string().starts_with("not a Schemer file"), "{error}");
    }
    assert_eq!(kind_of(Reader::<Event, _>::new(io::repeat(b'y'))), ErrorKind::Corrupt);
    let bytes = [&write(&events(0..2), &small_blocks())[..], b"\n"].concat();
    expect(&bytes, &events(0..2), ErrorKind::Corrupt);
}

#[test]
fn what_a_later_release_wrote_is_not_called_damage() {
    let bytes = write(&events(0..12), &small_blocks());
    let last = blocks(&bytes).pop().unwrap().bytes.start as usize;
    for (at, byte) in [(12, 2), (13, 0x7f), (14, 0x80), (15, 9)] {
        let mut later = bytes.clone();
        forge(&mut later[last..], at, &[byte]);
        let error = read_some::<Event>(&later).1.unwrap();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::Unsupported, Some(last as u64)));
    }
    let mut optional = bytes.clone();
    forge(&mut optional[last..], 13, &[0x80]);
    forge(&mut optional[last..], 48, &[0]);
    assert_eq!(read::<Event>(&optional), events(0..8));
}

#[test]
fn a_wrong_record_count_under_a_right_checksum_is_an_error() {
    for layout in LAYOUTS {
        let bytes = write(&events(0..12), &small_blocks().with_layout(layout));
        let last = blocks(&bytes).pop().unwrap().bytes.start as usize;
        for count in [0, 3, 5, u32::MAX] {
            let mut wrong = bytes.clone();
            forge(&mut wrong[last..], 48, &count.to_le_bytes());
            assert_eq!(read_some::<Event>(&wrong).1.unwrap().kind(), ErrorKind::Malformed);
        }
    }
}
