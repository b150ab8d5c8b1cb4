//! Starting at a record or a byte, and reading on several threads.

use std::cell::Cell;
use std::io::{Seek, SeekFrom};

use super::*;

/// Reads a file as the ranges between these cuts.
pub fn split<T: Schemer>(bytes: &[u8], cuts: &[u64]) -> Result<Vec<T>> {
    let (bounds, mut records) = ([&[0], cuts, &[bytes.len() as u64]].concat(), Vec::new());
    for range in bounds.windows(2) {
        let mut reader = Reader::new(Cursor::new(bytes))?;
        reader.seek_range(range[0]..range[1])?;
        reader.read_to_end(&mut records)?;
    }
    Ok(records)
}

/// Ninety events in three joined files, of two schemas and both layouts.
fn mixed() -> Vec<u8> {
    [
        write(&events(0..30), &small_blocks()),
        write(&upgraded(&events(30..60)), &small_blocks().with_layout(Layout::Columns)),
        write(&events(60..90), &small_blocks()),
    ]
    .concat()
}

#[test]
fn ranges_cut_anywhere_hold_each_record_once() {
    let (bytes, expected) = (mixed(), upgraded(&events(0..90)));
    for cut in 0..=bytes.len() as u64 {
        assert_eq!(split::<EventV2>(&bytes, &[cut]).unwrap(), expected, "{cut}");
    }
    let cuts: Vec<u64> = (1..bytes.len() as u64).step_by(7).collect();
    assert_eq!(split::<EventV2>(&bytes, &cuts).unwrap(), expected);
}

#[test]
fn some_range_reports_any_damage() {
    let bytes = write(&events(0..12), &small_blocks());
    let gone = indexes(&blocks(&bytes)[1].bytes);
    let dropped = [&bytes[..gone.start], &bytes[gone.end..]].concat();
    for at in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1;
        for damaged in [&flipped[..], &bytes[..at], &dropped] {
            for cut in [at.saturating_sub(70), at, at + 1, at + 70] {
                assert!(split::<Event>(damaged, &[cut.min(damaged.len()) as u64]).is_err(), "{at} {cut}");
            }
        }
    }
}

#[test]
fn a_reader_seeks_to_any_record_in_any_order() {
    let expected = upgraded(&events(0..90));
    // The file need not begin where its source does.
    let mut source = Cursor::new([b"prefix", &mixed()[..]].concat());
    for threads in [1, 2] {
        source.set_position(6);
        let mut reader = Reader::<EventV2, _>::new(&mut source).unwrap().with_threads(threads).unwrap();
        for record in (0..97).map(|step| step * 41 % 97) {
            reader.seek(record as u64).unwrap();
            assert_eq!(reader.read().unwrap().as_ref(), expected.get(record));
            assert_eq!(reader.record_count().unwrap(), 90);
            let following = reader.by_ref().take(6).map(Result::unwrap);
            assert!(following.eq(expected.iter().skip(record + 1).take(6).cloned()));
        }
    }
}

struct Counted<'a>(Cursor<Vec<u8>>, &'a Cell<usize>);

impl Read for Counted<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf).inspect(|len| self.1.set(self.1.get() + len))
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn seeking_reads_little_of_what_lies_before() {
    let (bytes, count) = (write(&vec!["x".repeat(1000); 5000], &WriteOptions::new()), Cell::new(0));
    let len = bytes.len();
    let mut reader = Reader::<String, _>::new(Counted(Cursor::new(bytes), &count)).unwrap();
    reader.seek(4990).unwrap();
    assert_eq!(reader.count(), 10);
    assert!(count.get() < len / 30, "{} of {len}", count.get());
}

#[test]
fn seeking_past_damage_to_a_header_reports_it() {
    let mut bytes = write(&events(0..20), &small_blocks());
    let mut torn = Reader::<Event, _>::new(Cursor::new(&bytes[..bytes.len() - 3])).unwrap();
    assert_eq!(kind_of(torn.seek(19)), ErrorKind::TornTail);
    assert_eq!(kind_of(torn.record_count()), ErrorKind::TornTail);
    torn.seek(5).unwrap();
    assert_eq!(torn.read().unwrap(), events(5..6).pop());

    let header = blocks(&bytes)[2].bytes.start as usize;
    bytes[header + 48] ^= 1;
    let mut reader = Reader::<Event, _>::new(Cursor::new(bytes)).unwrap();
    assert_eq!(kind_of(reader.seek(19)), ErrorKind::Corrupt);
}

#[test]
fn threads_keep_the_order_and_can_be_dropped_early() {
    let records = events(0..20_000);
    let options = WriteOptions::new().with_block_size(3000).with_compression(file::Compression::Zstd);
    let bytes = write(&records, &options);
    let open = || Reader::<Event, _>::new(&bytes[..]).unwrap().with_threads(4).unwrap();
    assert_eq!(open().collect::<Result<Vec<_>>>().unwrap(), records);
    let (mut reader, mut found) = (open(), Vec::new());
    found.extend(reader.read().unwrap());
    reader.read_to_end(&mut found).unwrap();
    assert_eq!(found, records);
    assert_eq!(open().next().unwrap().unwrap(), records[0]);
}
