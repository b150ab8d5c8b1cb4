//! Saving what is intact.

use super::*;

#[test]
fn a_flip_anywhere_costs_at_most_its_own_block() {
    let records = events(0..16);
    let bytes = write(&records, &small_blocks());
    let list = blocks(&bytes);
    for at in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= 0x10;
        let hit = list.iter().find(|block| block.bytes.contains(&(at as u64)));
        let mut expected = records.clone();
        expected.drain(hit.map_or(0..0, |block| indexes(&block.records)));

        let (saved, report) = recover::<Event>(&flipped);
        assert_eq!(saved, expected, "{at}");
        let [damage] = &report.damage[..] else { panic!("{at}: {report:?}") };
        assert!(damage.bytes.contains(&(at as u64)));
        match (hit, &damage.records) {
            (Some(block), Some(lost)) => assert_eq!(*lost, block.records),
            // Only the header of the last block has none after it to give the count.
            (Some(block), None) => assert_eq!(block.bytes.end, bytes.len() as u64),
            (None, lost) => assert!(lost.as_ref().unwrap().is_empty()),
        }
    }
}

#[test]
fn damage_reads_as_a_sentence() {
    let mut bytes = write(&events(0..12), &small_blocks());
    let block = blocks(&bytes).remove(1).bytes;
    bytes[block.start as usize] = 0;
    assert_eq!(
        verify(&bytes).damage[0].to_string(),
        format!(
            "bytes {} to {}: a block's header is damaged; records 4 to 7 are missing here",
            block.start,
            block.end - 1
        )
    );
}

#[test]
fn a_damaged_schema_does_not_put_blocks_under_the_one_before() {
    let first = write(&[1u8, 2], &small_blocks());
    let mut second = write(&[-1i8, -2], &small_blocks().with_metadata("signed", ""));
    second[30] ^= 1;
    let mut saved = Vec::new();
    file::recover(Cursor::new([first, second].concat()), &mut saved, &[], &Options::new()).unwrap();
    let mut reader = Reader::<i16, _>::new(&saved[..]).unwrap();
    assert_eq!(reader.by_ref().collect::<Result<Vec<_>>>().unwrap(), [1, 2, -1, -2]);
    assert!(reader.part().metadata().contains_key("signed"));
}

#[test]
fn with_every_copy_of_the_schema_gone_the_caller_can_give_it() {
    let bytes = write(&events(0..12), &small_blocks());
    let rest = &bytes[blocks(&bytes)[1].bytes.start as usize..];
    let attempt = |schemas: &[_]| {
        let mut saved = Vec::new();
        let report = file::recover(Cursor::new(rest), &mut saved, schemas, &Options::new());
        report.map(|report| (read::<Event>(&saved), report.damage.len()))
    };
    assert_eq!(kind_of(attempt(&[])), ErrorKind::Corrupt);
    assert_eq!(attempt(&[EventV2::schema()]).unwrap(), (vec![], 3));
    assert_eq!(attempt(&[Event::schema()]).unwrap(), (events(4..12), 1));
}

#[test]
fn a_long_file_survives_the_loss_of_its_first_megabyte() {
    let records = vec!["x".repeat(100_000); 50];
    let mut bytes = write(&records, &WriteOptions::new());
    bytes[..1 << 20].fill(0);
    assert_eq!(recover::<String>(&bytes).0, records[11..]);
}

#[test]
fn a_repeated_block_is_saved_once_but_a_file_joined_to_itself_twice() {
    let bytes = write(&events(0..12), &small_blocks());
    let block = indexes(&blocks(&bytes)[1].bytes);
    let (saved, report) = recover::<Event>(&[&bytes[..block.end], &bytes[block.start..]].concat());
    assert_eq!((saved, report.damage.len()), (events(0..12), 1));

    let mut twice = bytes.repeat(2);
    assert_eq!(recover::<Event>(&twice).0.len(), 24);
    twice[bytes.len()] = 0;
    assert_eq!(recover::<Event>(&twice).0.len(), 24);
}

#[test]
fn a_file_inside_a_record_is_never_taken_for_part_of_the_outer_one() {
    // Both files hold byte strings, so a stray inner record would read without complaint.
    let inner = write(&[b"inner".to_vec()], &small_blocks());
    let records = [b"first".to_vec(), inner.clone(), write(&[inner], &small_blocks()), file::MAGIC[..7].to_vec()];
    for layout in LAYOUTS {
        let bytes = write(&records, &WriteOptions::new().with_block_size(1).with_layout(layout));
        assert_eq!(read::<Vec<u8>>(&bytes), records);
        for at in blocks(&bytes)[0].bytes.end as usize..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[at] ^= 1;
            for damaged in [&flipped[..], &bytes[..at]] {
                assert!(recover::<Vec<u8>>(damaged).0.iter().all(|record| records.contains(record)));
            }
            assert_eq!(seeking::split::<Vec<u8>>(&bytes, &[at as u64]).unwrap(), records);
        }
    }
}

#[test]
fn parts_with_no_records_are_kept_wherever_they_stand() {
    let note = |key: &str| write::<Event>(&[], &small_blocks().with_metadata(key, "yes"));
    let records = |ids| write(&events(ids), &small_blocks());
    let sound =
        [note("opened"), records(0..9), note("checked"), note("signed"), records(9..12), note("sealed")].concat();
    let mut damaged = sound.clone();
    damaged[blocks(&sound).last().unwrap().stored.start as usize] ^= 1;
    for (bytes, count) in [(&sound, 12), (&damaged, 9)] {
        let mut saved = Vec::new();
        file::recover(Cursor::new(bytes), &mut saved, &[], &Options::new()).unwrap();
        assert_eq!(parts(&saved), parts(&sound));
        assert_eq!(read::<Event>(&saved), events(0..count));
    }
}
