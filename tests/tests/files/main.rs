//! Streams and Schemer files.

mod append;
mod borrowing;
mod crash;
mod damage;
mod golden;
mod growing;
mod in_place;
mod limits;
mod locks;
mod parallel;
mod parts;
mod records;
mod recovery;
mod seeking;
mod sockets;
mod streams;
mod threads;
mod ways;

use std::io::{self, Cursor, Read};
use std::ops::Range;

use schemer_core::file::{self, Block, Entry, Layout, Part, Reader, Report, Scanner, WriteOptions, Writer};
use schemer_core::{Error, ErrorKind, Options, Result, prelude::*};

#[derive(Schemer, Clone, Debug, PartialEq)]
struct Event {
    id: u32,
    name: String,
    level: Option<u8>,
}

/// A later version of [`Event`].
#[derive(Schemer, Clone, Debug, PartialEq)]
struct EventV2 {
    #[schemer(alias = "name")]
    title: String,
    id: u64,
    #[schemer(default)]
    tags: Vec<String>,
}

fn events(ids: Range<u32>) -> Vec<Event> {
    let event = |id| Event { id, name: format!("event {id}"), level: (id % 3 != 0).then_some(id as u8 % 4) };
    ids.map(event).collect()
}

fn upgraded(events: &[Event]) -> Vec<EventV2> {
    let upgrade = |event: &Event| EventV2 { title: event.name.clone(), id: event.id.into(), tags: Vec::new() };
    events.iter().map(upgrade).collect()
}

const LAYOUTS: [Layout; 2] = [Layout::Rows, Layout::Columns];

/// Settings under which a block holds about four events.
fn small_blocks() -> WriteOptions {
    WriteOptions::new().with_block_size(40)
}

fn write<T: Encode>(records: &[T], options: &WriteOptions) -> Vec<u8> {
    let mut writer = Writer::with_options(Vec::new(), options).unwrap();
    writer.write_all(records).unwrap();
    writer.finish().unwrap()
}

#[track_caller]
fn read<T: Schemer>(bytes: &[u8]) -> Vec<T> {
    Reader::new(bytes).unwrap().collect::<Result<_>>().unwrap()
}

/// The records before the first error, and that error.
fn read_some<T: Schemer>(bytes: &[u8]) -> (Vec<T>, Option<Error>) {
    let mut records = Vec::new();
    let result = Reader::new(bytes).and_then(|mut reader| reader.read_to_end(&mut records));
    (records, result.err())
}

#[track_caller]
fn kind_of<T>(result: Result<T>) -> ErrorKind {
    result.err().expect("the call fails").kind()
}

fn blocks(bytes: &[u8]) -> Vec<Block> {
    let block = |entry: Result<Entry>| match entry.unwrap() {
        Entry::Block(block) => Some(block),
        _ => None,
    };
    Scanner::new(bytes).filter_map(block).collect()
}

fn parts(bytes: &[u8]) -> Vec<Part> {
    let part = |entry: Result<Entry>| match entry.unwrap() {
        Entry::Part(part, _) => Some(part),
        _ => None,
    };
    Scanner::new(bytes).filter_map(part).collect()
}

fn indexes(range: &Range<u64>) -> Range<usize> {
    range.start as usize..range.end as usize
}

fn verify(bytes: &[u8]) -> Report {
    file::verify(bytes, &Options::new()).unwrap()
}

/// Recovers a file, and checks that the result is sound.
#[track_caller]
fn recover<T: Schemer>(bytes: &[u8]) -> (Vec<T>, Report) {
    let mut saved = Vec::new();
    let report = file::recover(Cursor::new(bytes), &mut saved, &[], &Options::new()).unwrap();
    let records = read(&saved);
    assert_eq!(report.records, records.len() as u64);
    (records, report)
}

/// Changes a field of the header that opens `frame`, and puts its checksum right.
fn forge(frame: &mut [u8], at: usize, field: &[u8]) {
    frame[at..at + field.len()].copy_from_slice(field);
    let checksum = crc32fast::hash(&frame[12..64]);
    frame[8..12].copy_from_slice(&checksum.to_le_bytes());
}

/// Gives one byte a call, with an interruption before each.
struct Trickle<'a>(&'a [u8], bool);

impl Read for Trickle<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 {
            return Err(io::ErrorKind::Interrupted.into());
        }
        self.0.read(&mut buf[..1])
    }
}

/// Takes bytes until it has no room.
struct SmallDisk<'a> {
    bytes: &'a mut Vec<u8>,
    room: &'a std::cell::Cell<usize>,
}

impl io::Write for SmallDisk<'_> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let len = buf.len().min(self.room.get());
        if len == 0 && !buf.is_empty() {
            return Err(io::ErrorKind::StorageFull.into());
        }
        self.room.set(self.room.get() - len);
        self.bytes.write(&buf[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
