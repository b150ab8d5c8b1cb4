//! Reading a sound file while its writer is still at work.

use std::io::{Seek, SeekFrom};

use super::*;

/// A file that is `len` bytes long until its end has been seen some number of times.
struct Growing<'a> {
    whole: &'a [u8],
    len: usize,
    looks_left: usize,
    position: usize,
}

impl Growing<'_> {
    fn see_end(&mut self) {
        self.looks_left = self.looks_left.saturating_sub(1);
        if self.looks_left == 0 {
            self.len = self.whole.len();
        }
    }
}

impl Read for Growing<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = self.whole.get(self.position..self.len).unwrap_or_default().read(buf)?;
        self.position += len;
        if len == 0 {
            self.see_end();
        }
        Ok(len)
    }
}

impl Seek for Growing<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let mut cursor = Cursor::new(&self.whole[..self.len]);
        cursor.set_position(self.position as u64);
        self.position = cursor.seek(to)? as usize;
        if matches!(to, SeekFrom::End(_)) {
            self.see_end();
        }
        Ok(self.position as u64)
    }
}

const RECORDS: u32 = 12;

/// Runs `check` on a file of two schemas, from every length and with growth at several moments.
/// The only error that it may return is a torn tail.
fn at_every_length(check: impl Fn(Growing<'_>) -> Result<()>) {
    let columns = small_blocks().with_layout(Layout::Columns);
    let whole = [write(&events(0..7), &small_blocks()), write(&upgraded(&events(7..RECORDS)), &columns)].concat();
    for len in 0..=whole.len() {
        for looks_left in 1..=4 {
            if let Err(error) = check(Growing { whole: &whole, len, looks_left, position: 0 }) {
                assert_eq!(error.kind(), ErrorKind::TornTail, "from {len} bytes, {looks_left} looks: {error}");
                assert!(len < whole.len());
            }
        }
    }
}

/// Checks that the records are those from `first` on, with no gap.
fn read_from(mut reader: Reader<EventV2, Growing<'_>>, first: u32) -> Result<()> {
    let mut records = Vec::new();
    let result = reader.read_to_end(&mut records);
    assert!(upgraded(&events(first..RECORDS)).starts_with(&records));
    assert!(reader.next().is_none());
    result
}

/// The one fault that the report may hold.
fn fault_of(mut report: Report) -> Result<()> {
    assert!(report.damage.len() <= 1, "{report:?}");
    report.damage.pop().map_or(Ok(()), |damage| Err(damage.error))
}

#[test]
fn reading_with_or_without_threads() {
    for threads in [1, 2] {
        at_every_length(|file| read_from(Reader::new(file)?.with_threads(threads)?, 0));
    }
}

#[test]
fn seeking_and_counting() {
    for record in [2, 9, 99] {
        at_every_length(|file| {
            let mut reader = Reader::new(file)?;
            reader.seek(record.into())?;
            read_from(reader, record)
        });
    }
    at_every_length(|file| {
        let mut reader = Reader::new(file)?;
        assert!([7, RECORDS.into()].contains(&reader.record_count()?));
        read_from(reader, 0)
    });
}

#[test]
fn reading_a_range() {
    for start in [0, 100, 300, 500, 700, 5000] {
        at_every_length(|file| {
            let first = blocks(file.whole).into_iter().find(|block| block.bytes.start >= start);
            let mut reader = Reader::new(file)?;
            reader.seek_range(start..start + 300)?;
            read_from(reader, first.map_or(RECORDS, |block| block.records.start as u32))
        });
    }
}

#[test]
fn scanning_and_verifying() {
    at_every_length(|file| {
        let mut report = Report::default();
        for entry in Scanner::new(file) {
            if let Entry::Damage(damage) = entry.unwrap() {
                report.damage.push(damage);
            }
        }
        fault_of(report)
    });
    at_every_length(|file| fault_of(file::verify(file, &Options::new()).unwrap()));
}

#[test]
fn recovering() {
    at_every_length(|file| {
        let mut saved = Vec::new();
        let report = file::recover(file, &mut saved, &[], &Options::new())?;
        assert_eq!(read::<EventV2>(&saved), upgraded(&events(0..report.records as u32)));
        fault_of(report)
    });
}

#[test]
fn a_seek_takes_in_what_was_written_since_the_end_was_met() {
    let whole = write(&events(0..RECORDS), &small_blocks());
    let last = blocks(&whole).pop().unwrap();
    let file = Growing { whole: &whole, len: last.stored.start as usize, looks_left: 1, position: 0 };
    let (mut reader, mut records) = (Reader::<Event, _>::new(file).unwrap(), Vec::new());
    assert_eq!(kind_of(reader.read_to_end(&mut records)), ErrorKind::TornTail);
    reader.seek(records.len() as u64).unwrap();
    reader.read_to_end(&mut records).unwrap();
    assert_eq!(records, events(0..RECORDS));
}
