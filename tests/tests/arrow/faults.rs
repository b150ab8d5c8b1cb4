//! Damage, and input that would take too much memory.

use schemer_arrow::ReadOptions;
use schemer_core::file::{Entry, Scanner};
use schemer_core::{ErrorKind, Limits, Options};

use crate::{batches, layouts, reader, rows, write};

#[test]
fn damage_comes_after_the_records_before_it_and_ends_the_reading() {
    for layout in layouts() {
        let mut file = write(&Vec::from_iter(0..3000u32), &layout.with_block_size(1000));
        let mut blocks = Scanner::new(&file[..]).filter_map(|entry| match entry.unwrap() {
            Entry::Block(block) => Some(block),
            _ => None,
        });
        let block = blocks.nth(2).unwrap();
        drop(blocks);
        file[block.stored.start as usize] ^= 1;

        let mut reader = reader(&file, &ReadOptions::new()).unwrap();
        assert_eq!(reader.read().unwrap().unwrap().num_rows() as u64, block.records.start);
        let error = reader.read().unwrap_err();
        assert_eq!((error.cause().kind(), error.cause().offset()), (ErrorKind::Corrupt, Some(block.bytes.start)));
        assert!(reader.next().is_none());
    }
}

#[test]
fn no_flipped_bit_or_cut_goes_unnoticed() {
    for layout in layouts() {
        let file = [write(&[(1u8, "a"), (2, "b")], &layout), write(&[(3u8, "c", true)], &layout)].concat();
        let whole = rows(&file, &ReadOptions::new());
        assert_eq!(whole.len(), 3);
        let first_len = write(&[(1u8, "a"), (2, "b")], &layout).len();
        for at in 0..file.len() {
            let mut flipped = file.clone();
            flipped[at] ^= 0x10;
            assert!(batches(&flipped, &ReadOptions::new()).is_err(), "byte {at}");
            assert_eq!(batches(&file[..at], &ReadOptions::new()).is_ok(), at == first_len, "{at} bytes");
        }
    }
}

#[test]
fn a_block_that_passes_the_allocation_limit_is_read_a_record_at_a_time() {
    let limited =
        |bytes| ReadOptions::new().with_options(&Options::new().with_limits(Limits::new().with_allocation(bytes)));
    let records = vec!["long".repeat(500); 400];
    for layout in layouts() {
        let file = write(&records, &layout);
        assert_eq!(rows(&file, &limited(100_000)), records);
        assert_eq!(batches(&file, &limited(1500)).unwrap_err().cause().kind(), ErrorKind::LimitExceeded);
    }
}

#[test]
fn the_room_that_nulls_take_in_arrow_counts() {
    let records: Vec<Vec<Option<Box<[u8; 1 << 20]>>>> = vec![vec![None; 100_000]];
    for layout in layouts() {
        let error = batches(&write(&records, &layout), &ReadOptions::new()).unwrap_err();
        assert_eq!(error.cause().kind(), ErrorKind::LimitExceeded);
    }
}
