//! Writing and reading Schemer files, in memory.

use std::hint::black_box;
use std::io::Cursor;

use schemer_bench_harness::Metric::{Size, Time};
use schemer_bench_harness::sets::*;
use schemer_bench_harness::{self as harness, Cases, Goal, Group, Id, Work, leak};
use schemer_core::file::{BorrowingReader, Compression, Layout, Reader, WriteOptions, Writer};
use schemer_core::{Effort, Options, Result, Schemer};

use crate::codecs::Plain;
use crate::types::*;

pub const GROUP: Group = Group {
    name: "files",
    about: "An uncompressed file of rows, in memory, opened and finished in each call. `schemer` uses \
            `write_all` and `read_to_end`, and `one-by-one` uses `write` and the iterator. `bare` is \
            the same records as one `Vec`, and `bare+checksum` adds a CRC-32 of its bytes. `scan-zstd` \
            reads 16 copies of the set from a zstd file and keeps no record: `two-threads` in order, \
            `two-mapping` with `map_parallel`, and `two-ranges` as two halves of the file. `scan-rows` and \
            `scan-columns` read those copies uncompressed, on one thread, in each way. `zstd-columns` writes a \
            zstd file of columns by each effort.",
    cases,
    goals,
};

const COPIES: usize = 16;
const SCANS: [(&str, Layout); 2] = [("scan-rows", Layout::Rows), ("scan-columns", Layout::Columns)];

fn cases(cases: &mut Cases) {
    add::<Log>(cases, &LOGS.input());
    add::<Player>(cases, &GAME.input());
    add::<Quake>(cases, &QUAKES.input());
    add_borrowed::<Log>(cases, &LOGS.input(), |reader| {
        Some(black_box(reader.read_batch::<Log<&str>>().expect("Schemer reads")?).len())
    });
    add_borrowed::<Quake>(cases, &QUAKES.input(), |reader| {
        Some(black_box(reader.read_batch::<Quake<&str>>().expect("Schemer reads")?).len())
    });
    add_efforts::<Log>(cases, &LOGS.input());
    add_efforts::<Triangle>(cases, &MESH.input());
    add_efforts::<Player>(cases, &GAME.input());
    add_efforts::<Save>(cases, &SAVES.input());
    add_efforts::<Update>(cases, &UPDATES.input());
    add_efforts::<Quake>(cases, &QUAKES.input());
    add_efforts::<Flight>(cases, &FLIGHTS.input());

    #[cfg(feature = "peers")]
    schemer_bench_peers::files(cases);
}

fn add<T: Schemer + Default + PartialEq + Send + 'static>(cases: &mut Cases, input: &Input<Vec<T>>) {
    cases.round_trip("schemer", input, File::<true>::default);
    cases.round_trip("one-by-one", input, File::<false>::default);
    cases.round_trip("bare", input, Plain::default);
    cases.round_trip("bare+checksum", input, Summed::default);

    for (contender, threads) in [("one-thread", 1), ("two-threads", 2)] {
        cases.add("scan-zstd", contender, input, move |records| {
            let bytes = zstd_file(&records);
            let open = move || open::<T>(bytes).with_threads(threads).expect("the threads start");
            check(open(), &records);
            Work::new(move || scan(open()))
        });
    }
    cases.add("scan-zstd", "two-mapping", input, |records| {
        let bytes = zstd_file(&records);
        check(open::<T>(bytes).map_parallel(2, |record| record).expect("the threads start"), &records);
        let look = |record: T| drop(black_box(record));
        Work::new(move || scan(open(bytes).map_parallel(2, look).expect("the threads start")))
    });
    cases.add("scan-zstd", "two-ranges", input, |records| {
        let bytes = zstd_file(&records);
        let middle = bytes.len() as u64 / 2;
        let open = move |range| {
            let mut reader = Reader::<T, _>::new(Cursor::new(bytes)).expect("Schemer opens");
            reader.seek_range(range).expect("Schemer seeks");
            reader
        };
        check(open(0..middle).chain(open(middle..u64::MAX)), &records);
        Work::new(move || {
            let first = std::thread::spawn(move || scan(open(0..middle)));
            scan(open(middle..u64::MAX)) + first.join().expect("the thread ends")
        })
    });

    for (operation, layout) in SCANS {
        cases.add(operation, "iterator", input, move |records| {
            let bytes = file(&records, &WriteOptions::new().with_layout(layout));
            check(open(bytes), &records);
            Work::new(move || scan(open::<T>(bytes)))
        });
        cases.add(operation, "refilled", input, move |records| {
            let bytes = file(&records, &WriteOptions::new().with_layout(layout));
            let mut expected = records.iter().cycle();
            scan_in_place(bytes, |record| {
                assert!(Some(record) == expected.next(), "the result differs from the input")
            });
            Work::checked(&(COPIES * records.len()), move || {
                scan_in_place(bytes, |record: &T| {
                    black_box(record);
                })
            })
        });
    }
}

/// `next_batch` reads a batch of `T`'s borrowed twin, and gives its length.
fn add_borrowed<T: Schemer + 'static>(
    cases: &mut Cases,
    input: &Input<Vec<T>>,
    next_batch: fn(&mut BorrowingReader<&[u8]>) -> Option<usize>,
) {
    for (operation, layout) in SCANS {
        cases.add(operation, "borrowed", input, move |records| {
            let bytes = file(&records, &WriteOptions::new().with_layout(layout));
            Work::checked(&(COPIES * records.len()), move || {
                let mut reader = BorrowingReader::new(black_box(bytes)).expect("Schemer opens");
                std::iter::from_fn(|| next_batch(&mut reader)).sum()
            })
        });
    }
}

fn add_efforts<T: Schemer + PartialEq + 'static>(cases: &mut Cases, input: &Input<Vec<T>>) {
    for (contender, effort) in [("fast", Effort::Fast), ("compact", Effort::Compact)] {
        cases.add("zstd-columns", contender, input, move |records| {
            let options = WriteOptions::new().with_layout(Layout::Columns).with_compression(Compression::Zstd);
            let options = options.with_options(&Options::new().with_effort(effort));
            let write = move |records: &[T]| {
                let mut writer = Writer::with_options(Vec::new(), &options).expect("Schemer starts");
                writer.write_all(records).and(writer.finish()).expect("Schemer writes")
            };
            let bytes = write(&records);
            let read: Vec<T> = open(&bytes).collect::<Result<_>>().expect("Schemer reads");
            assert!(read == records, "the result differs from the input");
            Work::new(move || write(black_box(&records))).with_output(&bytes)
        });
    }
}

fn open<T: Schemer>(bytes: &[u8]) -> Reader<T, &[u8]> {
    Reader::new(black_box(bytes)).expect("Schemer opens")
}

fn scan_in_place<T: Schemer + Default>(bytes: &[u8], mut look: impl FnMut(&T)) -> usize {
    let mut reader = open(bytes);
    let mut record = T::default();
    let mut count = 0;
    while reader.read_in_place(&mut record).expect("Schemer reads") {
        look(&record);
        count += 1;
    }
    count
}

fn zstd_file<T: Schemer>(records: &[T]) -> &'static [u8] {
    file(records, &WriteOptions::new().with_compression(Compression::Zstd))
}

fn file<T: Schemer>(records: &[T], options: &WriteOptions) -> &'static [u8] {
    let mut writer = Writer::with_options(Vec::new(), options).expect("Schemer starts");
    for _ in 0..COPIES {
        writer.write_all(records).expect("Schemer writes");
    }
    leak(&writer.finish().expect("Schemer finishes"))
}

fn check<T: PartialEq>(read: impl Iterator<Item = Result<T>>, records: &[T]) {
    let read: Vec<T> = read.collect::<Result<_>>().expect("Schemer reads");
    assert!(read.chunks(records.len()).eq([records; COPIES]), "the result differs from the input");
}

fn scan<T>(read: impl Iterator<Item = Result<T>>) -> usize {
    read.fold(0, |count, record| {
        black_box(record.expect("Schemer reads"));
        count + 1
    })
}

#[derive(Default)]
struct File<const AT_ONCE: bool>(Vec<u8>);

impl<T: Schemer, const AT_ONCE: bool> harness::Encode<Vec<T>> for File<AT_ONCE> {
    fn encode(&mut self, records: &Vec<T>) -> &[u8] {
        self.0.clear();
        let mut writer = Writer::new(&mut self.0).expect("Schemer starts");
        let written = if AT_ONCE {
            writer.write_all(records)
        } else {
            records.iter().try_for_each(|record| writer.write(record))
        };
        written.and(writer.finish()).expect("Schemer writes")
    }
}

impl<T: Schemer, const AT_ONCE: bool> harness::Decode<Vec<T>> for File<AT_ONCE> {
    fn decode(&mut self, bytes: &'static [u8]) -> Vec<T> {
        let mut reader = Reader::new(bytes).expect("Schemer opens");
        if !AT_ONCE {
            return reader.collect::<Result<_>>().expect("Schemer reads");
        }
        let mut records = Vec::new();
        reader.read_to_end(&mut records).expect("Schemer reads");
        records
    }
}

#[derive(Default)]
struct Summed(Plain);

impl<T: Schemer> harness::Encode<T> for Summed {
    fn encode(&mut self, value: &T) -> &[u8] {
        let bytes = self.0.encode(value);
        black_box(crc32fast::hash(bytes));
        bytes
    }
}

impl<T: Schemer> harness::Decode<T> for Summed {
    fn decode(&mut self, bytes: &'static [u8]) -> T {
        black_box(crc32fast::hash(bytes));
        self.0.decode(bytes)
    }
}

fn goals() -> Vec<Goal> {
    let mut goals = Vec::new();
    for set in ["logs", "game", "earthquakes"] {
        let goal = |text, operation, contender, rival| {
            let group = GROUP.name;
            Goal::new(text, Id { group, set, operation, contender }, &[rival])
        };
        for (operation, near_bare, past_avro) in [
            (
                "encode",
                "Write a file within 20% of bare values and a checksum",
                "Write a file 5× as fast as apache-avro",
            ),
            ("decode", "Read a file within 20% of bare values and a checksum", "Read a file 5× as fast as apache-avro"),
        ] {
            goals.extend([
                goal(near_bare, operation, "schemer", "bare+checksum").at_most(1.2, Time),
                goal(past_avro, operation, "schemer", "apache-avro").times_as_fast(5.0),
            ]);
        }
        let text = "Two threads map a zstd file 1.6× as fast as one";
        goals.push(goal(text, "scan-zstd", "two-mapping", "one-thread").times_as_fast(1.6));
        for (operation, _) in SCANS {
            goals.push(goal("Read a file faster in place than by iterating", operation, "refilled", "iterator"));
            if set != "game" {
                let text = "Borrow from a file 2× as fast as iterating";
                goals.push(goal(text, operation, "borrowed", "iterator").times_as_fast(2.0));
            }
        }
    }
    for set in ["logs", "mesh", "game", "saves", "updates", "earthquakes", "flights"] {
        let id = Id { group: GROUP.name, set, operation: "zstd-columns", contender: "compact" };
        goals.push(Goal::new("A compressed compact file is at most 2% larger", id, &["fast"]).at_most(1.02, Size));
    }
    goals
}
