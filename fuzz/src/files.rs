//! Files and streams.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};

use schemer_core::file::{MAGIC, Reader, recover, verify};
use schemer_core::stream::{self, FrameDecoder, StreamOptions};
use schemer_core::{Decode, ErrorKind, Result, Schema, Value};

use crate::outcome::{agree, within_limits};
use crate::{mode, options};

/// Records that take no bytes are nearly free to write, so only this many are read.
const MOST_RECORDS: usize = 500;

/// Gives a few bytes at a time.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = buf.len().min(self.1);
        self.0.read(&mut buf[..len])
    }
}

fn first(records: impl Iterator<Item = Result<Value>>) -> Result<Vec<Value>> {
    records.take(MOST_RECORDS).collect()
}

/// A file: as it is, or with its lengths and checksums made right.
pub fn file(input: &[u8]) {
    let (how, bytes) = mode(input);
    let (mut bytes, options) = (bytes.to_vec(), options());
    if how % 4 != 0 {
        repair(&mut bytes, how % 4 > 1);
    }
    let open = || Reader::<Value, _>::with_options(Cursor::new(&bytes), &options);
    let read = open().and_then(first);
    let trickled = Reader::with_options(Trickle(&bytes, 1 + usize::from(how)), &options);
    agree(&read, &trickled.and_then(first), &[]);

    let refilled = open().and_then(|mut reader| {
        let mut record = Value::Null;
        let next = || reader.read_in_place(&mut record).map(|is_read| is_read.then(|| record.clone())).transpose();
        first(std::iter::from_fn(next))
    });
    agree(&read, &refilled, &[]);

    let wanted = usize::from(how >> 2);
    let sought = open().and_then(|mut reader| {
        reader.record_count()?;
        reader.seek(wanted as u64)?;
        reader.read()
    });
    if let (Ok(records), Ok(sought)) = (&read, &sought) {
        assert_eq!(records.get(wanted), sought.as_ref());
    }

    let report = verify(&bytes[..], &options);
    let mut saved = Vec::new();
    if let Ok(recovery) = recover(Cursor::new(&bytes), &mut saved, &[], &options)
        && recovery.blocks > 0
        && let Some(after) = within_limits(verify(&saved[..], &options))
    {
        // Recovery trusts checksums, so a block that was repaired here may still not decode.
        for damage in &after.damage {
            let kind = damage.error.kind();
            assert!(!matches!(kind, ErrorKind::Corrupt | ErrorKind::TornTail), "{damage}");
        }
        assert!(after.records == recovery.records || !after.damage.is_empty());
    }
    if let (Ok(records), Ok(report)) = (read, report)
        && records.len() < MOST_RECORDS
        && report.damage.is_empty()
    {
        assert_eq!(report.records, records.len() as u64);
    }
}

/// Takes each frame to reach the next marker, and makes its checksums say so. With `links`, also
/// rights what its header says of other frames.
fn repair(bytes: &mut [u8], links: bool) {
    const HEADER: usize = 64;
    let mut starts: Vec<_> = (0..bytes.len()).filter(|&at| bytes[at..].starts_with(&MAGIC)).collect();
    starts.push(bytes.len());
    let (mut previous, mut schema_id, mut schema_start, mut next_record) = (0u32, 0, 0, 0u64);
    for bounds in starts.windows(2) {
        let frame = &mut bytes[bounds[0]..bounds[1]];
        let Some((header, [payload @ .., end])) = frame.split_first_chunk_mut::<HEADER>() else {
            continue;
        };
        *end = 0xB7;
        let (kind, flags, compression) = (header[13], header[14], header[15]);
        let len = (payload.len() as u64).to_le_bytes();
        header[58..].copy_from_slice(&len[..6]);
        if compression == 0 && flags & 4 == 0 {
            header[52..58].copy_from_slice(&len[..6]);
        }
        header[20..24].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
        if kind == 1 {
            schema_start = bounds[0];
            schema_id = match <(Schema, BTreeMap<String, Vec<u8>>)>::decode(payload) {
                Ok((schema, _)) => schema.fingerprint().as_u64_pair().0,
                Err(_) => u64::from_be_bytes(header[24..32].try_into().unwrap()),
            };
        }
        header[24..32].copy_from_slice(&schema_id.to_be_bytes());
        if flags & 1 != 0 {
            (previous, next_record) = (0, 0);
        }
        header[16..20].copy_from_slice(&previous.to_le_bytes());
        if links {
            let distance = (bounds[0] - schema_start) as u64;
            header[32..40].copy_from_slice(&distance.to_le_bytes());
            header[40..48].copy_from_slice(&next_record.to_le_bytes());
        }
        next_record += u64::from(u32::from_le_bytes(header[48..52].try_into().unwrap()));
        previous = crc32fast::hash(&header[12..]);
        header[8..12].copy_from_slice(&previous.to_le_bytes());
    }
}

/// A stream: from a slice, and a few bytes at a time.
pub fn stream(input: &[u8]) {
    let (how, bytes) = mode(input);
    let options = StreamOptions::new().with_options(&options());
    let whole = FrameDecoder::<Value>::with_options(&options).and_then(|mut frames| {
        let (mut rest, mut values) = (bytes, Vec::new());
        while values.len() < MOST_RECORDS {
            match frames.decode(&mut rest)? {
                Some(value) => values.push(value),
                None => return frames.finish(rest).map(|()| values),
            }
        }
        Ok(values)
    });
    let trickled = stream::Reader::with_options(Trickle(bytes, 1 + usize::from(how)), &options);
    agree(&whole, &trickled.and_then(first), &[]);
}
