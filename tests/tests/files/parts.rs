//! Getting past a part that does not resolve.

use schemer_core::Value;

use super::*;

/// Records 0 to 9 and 110 to 119 are events. Two parts of another type, of many blocks, lie between.
fn interrupted(layout: Layout) -> Vec<u8> {
    let options = small_blocks().with_layout(layout);
    let others = write(&[[1.5f32; 2]; 50], &options);
    [write(&events(0..10), &options), others.clone(), others, write(&events(110..120), &options)].concat()
}

/// The id of each event, and the path of each error.
fn outcomes(reader: impl Iterator<Item = Result<Event>>) -> Vec<String> {
    reader.map(|record| record.map_or_else(|error| error.path(), |event| event.id.to_string())).collect()
}

fn expected(before: Range<u32>, errors: &[u32], after: Range<u32>) -> Vec<String> {
    let errors = errors.iter().map(|record| format!("[{record}]"));
    before.map(|id| id.to_string()).chain(errors).chain(after.map(|id| id.to_string())).collect()
}

#[test]
fn each_part_that_does_not_resolve_is_one_error_in_its_place() {
    for layout in LAYOUTS {
        let bytes = interrupted(layout);
        for threads in [1, 2, 5] {
            let open = || Reader::<Event, _>::new(&bytes[..]).unwrap().with_threads(threads).unwrap();
            assert_eq!(outcomes(open()), expected(0..10, &[10, 60], 110..120));

            let (mut reader, mut records) = (open(), Vec::new());
            assert_eq!(kind_of(reader.read_to_end(&mut records)), ErrorKind::Incompatible);
            assert_eq!(records, events(0..10));
            assert_eq!(kind_of(reader.read_to_end(&mut records)), ErrorKind::Incompatible);
            reader.read_to_end(&mut records).unwrap();
            assert_eq!(records, [events(0..10), events(110..120)].concat());
        }
        let values = Reader::<Value, _>::with_reader(&bytes[..], &Event::schema(), &Options::new()).unwrap();
        let (read, refused): (Vec<_>, Vec<_>) = values.partition(Result::is_ok);
        assert_eq!((read.len(), refused.len()), (20, 2));
    }
}

#[test]
fn seeking_into_such_a_part_reports_it_each_time() {
    let bytes = interrupted(Layout::Rows);
    for threads in [1, 3] {
        let mut reader = Reader::<Event, _>::new(Cursor::new(&bytes)).unwrap().with_threads(threads).unwrap();
        for _ in 0..2 {
            reader.seek(60).unwrap();
            assert_eq!(kind_of(reader.read()), ErrorKind::Incompatible);
        }
        assert_eq!(outcomes(&mut reader), expected(0..0, &[], 110..120));
        reader.seek(8).unwrap();
        assert_eq!(outcomes(&mut reader), expected(8..10, &[10, 60], 110..120));
    }
}

#[test]
fn ranges_cut_anywhere_hold_every_record_that_resolves() {
    let bytes = interrupted(Layout::Rows);
    for cut in (0..bytes.len() as u64).step_by(13) {
        let (mut records, mut errors) = (Vec::new(), 0);
        for range in [0..cut, cut..u64::MAX] {
            let mut reader = Reader::<Event, _>::new(Cursor::new(&bytes)).unwrap();
            reader.seek_range(range).unwrap();
            while reader.read_to_end(&mut records).is_err() {
                errors += 1;
            }
        }
        assert_eq!(records, [events(0..10), events(110..120)].concat());
        // A part that the cut divides is reported on both sides.
        assert!(matches!(errors, 2 | 3), "{errors} errors with a cut at {cut}");
    }
}

#[test]
fn damage_in_a_part_that_is_passed_over_still_ends_the_reading() {
    let mut bytes = interrupted(Layout::Rows);
    let block = blocks(&bytes).into_iter().find(|block| block.records.contains(&40)).unwrap();
    bytes[block.stored.start as usize] ^= 1;
    for threads in [1, 3] {
        let reader = Reader::<Event, _>::new(&bytes[..]).unwrap().with_threads(threads).unwrap();
        let kinds: Vec<_> = reader.skip(10).map(kind_of).collect();
        assert_eq!(kinds, [ErrorKind::Incompatible, ErrorKind::Corrupt]);
    }
}
