//! Every way to read gives what the iterator gives: the same records, errors and parts, in order.

use schemer_core::file::{BorrowingReader, Compression};
use schemer_core::{Effort, Limits};

use super::*;

/// Reads an [`Event`] through a changed schema, unless its `id` is too large.
#[derive(Schemer, Clone, Debug, Default, PartialEq)]
struct Narrow<S = String> {
    name: S,
    id: u16,
    level: Option<u8>,
}

/// A record or an error, and the part that the reader then names.
type Step = (Result<Narrow, (ErrorKind, String, Option<u64>)>, Part);

fn step(read: Result<Narrow>, part: &Part) -> Step {
    (read.map_err(|error| (error.kind(), error.to_string(), error.offset())), part.clone())
}

#[derive(Clone, Debug)]
enum Start {
    Beginning,
    Record(u64),
    Range(Range<u64>),
}

/// The three kinds of reader have these methods, but no trait in common.
macro_rules! go_to {
    ($reader:expr, $start:expr) => {
        match $start {
            Start::Beginning => Ok(()),
            Start::Record(number) => $reader.seek(*number),
            Start::Range(bytes) => $reader.seek_range(bytes.clone()),
        }
        .map_err(|error| step(Err(error), $reader.part()))
        .err()
        .into_iter()
        .collect::<Vec<Step>>()
    };
}

type Source<'a> = Cursor<&'a [u8]>;

fn iterated(mut reader: Reader<Narrow, Source<'_>>, start: &Start) -> Vec<Step> {
    let mut steps = go_to!(reader, start);
    while let Some(read) = reader.next() {
        steps.push(step(read, reader.part()));
    }
    steps
}

/// Every `period`th record comes from the iterator instead.
fn in_place(mut reader: Reader<Narrow, Source<'_>>, start: &Start, period: usize) -> Vec<Step> {
    let mut steps = go_to!(reader, start);
    let mut record = Narrow::default();
    loop {
        let read = match steps.len() % period + 1 == period {
            true => reader.read(),
            false => reader.read_in_place(&mut record).map(|is_read| is_read.then(|| record.clone())),
        };
        let Some(read) = read.transpose() else { return steps };
        steps.push(step(read, reader.part()));
    }
}

fn borrowed(mut reader: BorrowingReader<Source<'_>>, start: &Start) -> Vec<Step> {
    let mut steps = go_to!(reader, start);
    loop {
        let own = |Narrow { name, id, level }: Narrow<&str>| Ok(Narrow { name: name.to_owned(), id, level });
        let batch: Vec<_> = match reader.read_batch() {
            Ok(Some(batch)) => batch.into_iter().map(own).collect(),
            Ok(None) => return steps,
            Err(error) => vec![Err(error)],
        };
        assert!(!batch.is_empty());
        steps.extend(batch.into_iter().map(|read| step(read, reader.part())));
    }
}

/// The first few records come from the iterator.
fn mapped(mut reader: Reader<Narrow, Source<'_>>, start: &Start, iterated: usize) -> Vec<Step> {
    let mut steps = Vec::new();
    for _ in 0..iterated {
        steps.extend(reader.next().map(|read| step(read, reader.part())));
    }
    let mut map = reader.map_parallel(3, |record| record).unwrap();
    if !matches!(start, Start::Beginning) {
        map.next();
        steps = go_to!(map, start);
    }
    while let Some(read) = map.next() {
        steps.push(step(read, map.part()));
    }
    steps
}

/// Returns what all the ways agree on.
#[track_caller]
fn compare(bytes: &[u8], options: &Options, start: &Start) -> Vec<Step> {
    let open = || Reader::with_options(Cursor::new(bytes), options).unwrap();
    let threaded = || open().with_threads(2).unwrap();
    let expected = iterated(open(), start);
    let ways = [
        ("threads", iterated(threaded(), start)),
        ("in place", in_place(open(), start, usize::MAX)),
        ("in place and iterated", in_place(open(), start, 7)),
        ("in place with threads", in_place(threaded(), start, usize::MAX)),
        ("borrowed", borrowed(BorrowingReader::with_options(Cursor::new(bytes), options).unwrap(), start)),
        ("mapped", mapped(open(), start, 0)),
        ("iterated, then mapped", mapped(open(), start, 3)),
        ("threads, then mapped", mapped(threaded(), start, 3)),
    ];
    for (way, steps) in ways {
        let difference = steps.iter().zip(&expected).find(|(step, expected)| step != expected);
        assert_eq!((difference, steps.len()), (None, expected.len()), "{way}, from {start:?}");
    }
    expected
}

fn errors(steps: &[Step]) -> Vec<ErrorKind> {
    steps.iter().filter_map(|(read, _)| Some(read.as_ref().err()?.0)).collect()
}

fn settings() -> impl Iterator<Item = WriteOptions> {
    let packings = [(Layout::Rows, Effort::Fast), (Layout::Columns, Effort::Fast), (Layout::Columns, Effort::Compact)];
    packings.into_iter().flat_map(|(layout, effort)| {
        let options = WriteOptions::new().with_layout(layout).with_options(&Options::new().with_effort(effort));
        [Compression::None, Compression::Lz4]
            .map(|method| options.clone().with_compression(method).with_block_size(900))
    })
}

/// Four parts: the reader's own schema, an older one with records that do not fit, one that does not
/// resolve, and the older one again.
fn troubled(options: &WriteOptions) -> Vec<u8> {
    let own = |Event { id, name, level }| Narrow { name, id: id as u16, level };
    let mut older = events(200..500);
    for index in [0, 100, 101, 299] {
        older[index].id += 70_000;
    }
    [
        write(&Vec::from_iter(events(0..200).into_iter().map(own)), options),
        write(&older, options),
        write(&[1.5f32; 500], options),
        write(&events(500..700), &options.clone().with_metadata("last", "")),
    ]
    .concat()
}

#[test]
fn records_and_parts_that_do_not_fit() {
    for options in settings() {
        let steps = compare(&troubled(&options), &Options::new(), &Start::Beginning);
        assert_eq!(errors(&steps), [[ErrorKind::OutOfRange; 4].as_slice(), &[ErrorKind::Incompatible]].concat());
        assert_eq!(steps.len(), 701);
    }
}

#[test]
fn seeks_and_ranges() {
    for options in settings() {
        let bytes = troubled(&options);
        for (record, left) in [(0, 701), (77, 624), (301, 400), (499, 202), (720, 201), (1199, 1), (5000, 0)] {
            assert_eq!(compare(&bytes, &Options::new(), &Start::Record(record)).len(), left);
        }
        let cuts = [0, 1, 2, 3].map(|third| bytes.len() as u64 * third / 3);
        let steps = cuts.windows(2).flat_map(|cut| compare(&bytes, &Options::new(), &Start::Range(cut[0]..cut[1])));
        assert_eq!(steps.filter(|(read, _)| read.is_ok()).count(), 696);
    }
}

#[test]
fn damage_and_torn_tails() {
    for options in settings() {
        let bytes = write(&events(0..600), &options);
        let middle = blocks(&bytes)[3].stored.start as usize;
        assert_eq!(errors(&compare(&bytes[..middle], &Options::new(), &Start::Beginning)), [ErrorKind::TornTail]);
        let mut damaged = bytes.clone();
        damaged[middle] ^= 1;
        assert_eq!(errors(&compare(&damaged, &Options::new(), &Start::Beginning)), [ErrorKind::Corrupt]);
    }
}

#[test]
fn blocks_that_pass_their_checksum_but_miscount_their_records() {
    const RECORD_COUNT_AT: usize = 48;
    for (options, claim) in settings().flat_map(|options| [(options.clone(), 19u32), (options, 21)]) {
        let mut bytes = write(&events(0..20), &options);
        let block = blocks(&bytes).remove(0).bytes;
        bytes.truncate(block.end as usize);
        forge(&mut bytes[block.start as usize..], RECORD_COUNT_AT, &claim.to_le_bytes());
        assert_eq!(errors(&compare(&bytes, &Options::new(), &Start::Beginning)), [ErrorKind::Malformed]);
    }
}

#[test]
fn a_block_over_the_frame_limit() {
    let mut records = events(0..300);
    records[150].name = "x".repeat(5000);
    let options = Options::new().with_limits(Limits::new().with_frame(3000));
    for settings in settings() {
        let steps = compare(&write(&records, &settings), &options, &Start::Beginning);
        assert_eq!(errors(&steps), [ErrorKind::LimitExceeded]);
        assert!(steps.len() > 50);
    }
}
