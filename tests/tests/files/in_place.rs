//! What only reading in place does.

use schemer_core::{Limits, Value};

use super::*;

fn blank() -> Event {
    events(0..1).remove(0)
}

#[test]
fn records_cost_no_allocations() {
    for layout in LAYOUTS {
        let bytes = write(&events(10_000..40_000), &WriteOptions::new().with_layout(layout).with_block_size(8000));
        let mut reader = Reader::new(&bytes[..]).unwrap();
        let mut record = EventV2 { title: String::new(), id: 0, tags: vec!["old".into()] };
        let mut ids = 10_000..;
        let memory = allocation_counter::measure(|| {
            while reader.read_in_place(&mut record).unwrap() {
                assert_eq!((Some(record.id), record.title.len(), record.tags.len()), (ids.next(), 11, 0));
            }
        });
        assert_eq!(ids.next(), Some(40_000));
        assert!(memory.count_total < 3000, "{layout}: {}", memory.count_total);
    }
}

#[test]
fn a_kept_field_stays_in_the_callers_record() {
    #[derive(Schemer, Default)]
    struct Counted {
        id: u32,
        #[schemer(skip, keep)]
        seen: u32,
    }
    #[derive(Schemer, Default)]
    struct Outer(Counted, u8);

    for layout in LAYOUTS {
        let records: Vec<_> = (0..50).map(|id| Outer(Counted { id, seen: 0 }, 1)).collect();
        let bytes = write(&records, &small_blocks().with_layout(layout));
        let mut reader = Reader::new(&bytes[..]).unwrap();
        let mut record = Outer::default();
        while reader.read_in_place(&mut record).unwrap() {
            assert_eq!(record.0.id, record.0.seen);
            record.0.seen += 1;
        }
        assert_eq!(record.0.seen, 50);
    }
}

#[test]
fn values_plain_numbers_and_huge_records_are_read() {
    fn check<T: Schemer + PartialEq + Clone>(records: &[T]) {
        for layout in LAYOUTS {
            let bytes = write(records, &WriteOptions::new().with_layout(layout));
            let mut reader = Reader::new(&bytes[..]).unwrap();
            let mut record = records[1].clone();
            assert!(records.iter().all(|expected| reader.read_in_place(&mut record).unwrap() && record == *expected));
            assert!(!reader.read_in_place(&mut record).unwrap());
        }
    }
    check(&[Value::Null, 1.into(), "a".into()]);
    check(&[[0.5f32; 3], [1.5; 3]]);
    check(&[([1u8; 40_000], "a".to_owned()), ([2; 40_000], "b".to_owned())]);
}

#[test]
fn read_to_end_takes_the_rest_of_a_block() {
    for layout in LAYOUTS {
        let bytes = write(&events(0..100), &WriteOptions::new().with_layout(layout));
        let mut reader = Reader::new(&bytes[..]).unwrap();
        assert!(reader.read_in_place(&mut blank()).unwrap());
        let mut rest = Vec::new();
        reader.read_to_end(&mut rest).unwrap();
        assert_eq!(rest, events(1..100));
    }
}

#[test]
fn a_record_over_the_allocation_limit_costs_only_itself() {
    let mut records = events(0..10);
    records[4].name = "x".repeat(20_000);
    let options = Options::new().with_limits(Limits::new().with_allocation(10_000));
    let bytes = write(&records, &WriteOptions::new());
    let mut reader = Reader::with_options(&bytes[..], &options).unwrap();
    let mut record = blank();
    for expected in records {
        match reader.read_in_place(&mut record) {
            Ok(is_read) => assert!(is_read && record == expected && record.id != 4),
            Err(error) => assert_eq!((error.kind(), &*error.path()), (ErrorKind::LimitExceeded, "[4].name")),
        }
    }
}

#[test]
fn spare_records_do_not_grow_with_the_file() {
    // Each block's long string falls to another of the spare records.
    let mut writer = Writer::with_options(Vec::new(), &WriteOptions::new().with_layout(Layout::Columns)).unwrap();
    for block in 0..250 {
        let mut records = vec![String::new(); 250];
        records[block] = "x".repeat(800_000);
        writer.write_all(&records).and_then(|()| writer.flush()).unwrap();
    }
    let bytes = writer.finish().unwrap();
    let mut reader = Reader::new(&bytes[..]).unwrap();
    let mut record = String::new();
    let memory = allocation_counter::measure(|| while reader.read_in_place(&mut record).unwrap() {});
    assert!(memory.bytes_max < 80 << 20, "{}", memory.bytes_max);
}
