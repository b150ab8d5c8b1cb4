//! Writing and reading sound files.

use std::io::BufWriter;

use schemer_core::file::Compression;
use schemer_core::{Effort, Field, Registry, Schema, Value};

use super::*;

#[test]
fn every_layout_effort_and_compression_reads_back() {
    let records = events(0..3000);
    for compression in [Compression::None, Compression::Lz4, Compression::Zstd, Compression::Brotli] {
        for (layout, effort) in
            [(Layout::Rows, Effort::Fast), (Layout::Columns, Effort::Fast), (Layout::Columns, Effort::Compact)]
        {
            let options = WriteOptions::new()
                .with_block_size(20_000)
                .with_layout(layout)
                .with_compression(compression)
                .with_options(&Options::new().with_effort(effort));
            let mut single = Writer::with_options(Vec::new(), &options).unwrap();
            records.iter().for_each(|record| single.write(record).unwrap());
            for bytes in [write(&records, &options), single.finish().unwrap()] {
                let blocks = blocks(&bytes);
                assert!(blocks.len() > 1);
                assert!(blocks.iter().all(|block| (block.layout, block.compression) == (layout, compression)));
                assert_eq!(read::<Event>(&bytes), records);
                assert_eq!(read::<EventV2>(&bytes), upgraded(&records));
                assert_eq!(verify(&bytes).records, 3000);
            }
        }
    }
}

#[test]
fn a_compressed_compact_file_is_no_larger_than_a_fast_one() {
    // The second column repeats most of the first. A compressor sees that only if both are packed alike.
    let noise = |index: u32| (index.wrapping_mul(0x9e37_79b9) ^ index << 7).wrapping_mul(0x85eb_ca6b) >> 14;
    let decimals: Vec<f64> = (0..4000).map(|index| f64::from(noise(index)) / 100.0).collect();
    let pairs =
        decimals.iter().enumerate().map(|(index, &float)| (float, if index % 3 == 0 { float.sqrt() } else { float }));
    let records: Vec<(f64, f64)> = pairs.collect();
    for compression in [Compression::Lz4, Compression::Zstd, Compression::Brotli] {
        let [fast, compact] = [Effort::Fast, Effort::Compact].map(|effort| {
            let options = WriteOptions::new().with_layout(Layout::Columns).with_compression(compression);
            let options = options.with_options(&Options::new().with_effort(effort));
            let mut single = Writer::with_options(Vec::new(), &options).unwrap();
            records.iter().for_each(|record| single.write(record).unwrap());
            [write(&records, &options), single.finish().unwrap()].map(|bytes| {
                assert_eq!(read::<(f64, f64)>(&bytes), records);
                bytes.len()
            })
        });
        assert!(compact[0] <= fast[0] && compact[1] <= fast[1], "{compression:?}: {compact:?} against {fast:?}");
    }
}

#[test]
fn the_same_calls_give_the_same_bytes() {
    let records = events(0..50);
    assert_eq!(write(&records, &small_blocks()), write(&records, &small_blocks()));
}

#[test]
fn a_flush_with_no_records_through_a_buf_writer_leaves_a_valid_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = Writer::<Event, _>::new(BufWriter::new(file.as_file())).unwrap();
    writer.flush().unwrap();
    let mut reader = Reader::<Event>::open(file.path()).unwrap();
    assert_eq!(reader.part().schema(), &Event::schema());
    assert_eq!(reader.read().unwrap(), None);
}

#[test]
fn a_dropped_writer_leaves_a_whole_file() {
    let mut bytes = Vec::new();
    Writer::new(&mut bytes).unwrap().write_all(&events(0..3)).unwrap();
    assert_eq!(read::<Event>(&bytes), events(0..3));
}

#[test]
fn a_file_may_arrive_a_byte_at_a_time() {
    let bytes = write(&events(0..20), &small_blocks());
    let records: Result<Vec<Event>> = Reader::new(Trickle(&bytes, false)).unwrap().collect();
    assert_eq!(records.unwrap(), events(0..20));
}

#[test]
fn joined_files_are_one_file_and_each_record_knows_its_part() {
    let tagged = |tag: &str| small_blocks().with_metadata("from", tag);
    let bytes = [
        write(&events(0..9), &tagged("old")),
        write::<bool>(&[], &tagged("empty")),
        write(&upgraded(&events(9..20)), &tagged("new").with_layout(Layout::Columns)),
    ]
    .concat();
    for threads in [1, 3] {
        let mut reader = Reader::<EventV2, _>::new(&bytes[..]).unwrap().with_threads(threads).unwrap();
        for expected in upgraded(&events(0..20)) {
            let tag = if expected.id < 9 { b"old" } else { b"new" };
            assert_eq!(reader.read().unwrap(), Some(expected));
            assert_eq!(reader.part().metadata()["from"], tag);
        }
        assert_eq!(reader.read().unwrap(), None);
    }
}

#[test]
fn values_are_written_and_read_in_schemas_given_at_run_time() {
    let records = events(0..30);
    let values: Vec<Value> = records.iter().map(|record| record.to_value().unwrap()).collect();
    let ids = Schema::object([Field::new("id", Schema::int())]).unwrap();
    for layout in LAYOUTS {
        let bytes = write(&values, &small_blocks().with_layout(layout).with_schema(&Event::schema()));
        assert!(blocks(&bytes).iter().all(|block| block.layout == layout));
        assert_eq!(read::<Event>(&bytes), records);
        assert_eq!(read::<Value>(&bytes), values);
        let narrowed = Reader::with_reader(&bytes[..], &ids, &Options::new()).unwrap();
        let expected = (0..30).map(|id| Value::object([("id", id.into())]));
        assert!(narrowed.map(Result::unwrap).eq(expected));
    }
}

#[test]
fn records_need_not_be_objects() {
    fn check<T: Schemer + PartialEq + Clone + std::fmt::Debug>(samples: &[T]) {
        for (layout, count) in LAYOUTS.into_iter().flat_map(|layout| [(layout, 9), (layout, 1500)]) {
            let records: Vec<T> = samples.iter().cycle().take(count).cloned().collect();
            let bytes = write(&records, &WriteOptions::new().with_layout(layout));
            assert_eq!(blocks(&bytes)[0].layout, layout);
            assert_eq!(read::<T>(&bytes), records);
            let values = records.iter().map(|record| record.to_value().unwrap());
            assert!(values.eq(read::<Value>(&bytes)));
        }
    }
    check(&[0u8, 255]);
    check(&[true, false]);
    check(&[None, Some(true)]);
    check(&[[1.5f32, -2.0], [0.0, 3.0]]);
    check(&[vec![1u8], vec![]]);
    check(&[Ok(1u32), Err(String::new())]);
    check(&[()]);
    check(&[Value::Null, 1.into(), Value::Array(vec!["a".into()])]);
}

#[test]
fn typed_records_can_be_stored_as_variants() {
    let bytes = write(&events(0..600), &WriteOptions::new().with_schema(&Schema::variant()));
    assert_eq!(read::<Event>(&bytes), events(0..600));
}

#[test]
fn a_file_never_refers_to_a_registry() {
    let mut registry = Registry::new();
    registry.register_schema(&Event::schema());
    let value = Value::Typed(Event::schema(), Box::new(events(0..1)[0].to_value().unwrap()));
    for layout in LAYOUTS {
        let options = WriteOptions::new().with_layout(layout).with_options(&Options::new().with_registry(&registry));
        assert_eq!(read::<Event>(&write(std::slice::from_ref(&value), &options)), events(0..1));
    }
}

#[test]
fn a_record_that_cannot_be_encoded_leaves_no_trace() {
    #[derive(Schemer, Clone, Debug, PartialEq)]
    struct Coded {
        id: u32,
        #[schemer(length = 2)]
        code: String,
    }
    let coded = |id| Coded { id, code: if id == 1500 { "long" } else { "ok" }.into() };
    let records: Vec<Coded> = (0..3000).map(coded).collect();
    for layout in LAYOUTS {
        let mut writer = Writer::with_options(Vec::new(), &WriteOptions::new().with_layout(layout)).unwrap();
        assert_eq!(writer.write_all(&records).unwrap_err().path(), "[1500].code");
        assert_eq!(kind_of(writer.write(&records[1500])), ErrorKind::OutOfRange);
        writer.write_all(&records[1501..]).unwrap();
        let bytes = writer.finish().unwrap();
        assert!(blocks(&bytes).iter().all(|block| block.layout == layout));
        assert_eq!(read::<Coded>(&bytes), [&records[..1500], &records[1501..]].concat());
    }
}

#[test]
fn a_record_that_does_not_fit_the_reader_costs_only_itself() {
    for (layout, threads) in LAYOUTS.into_iter().flat_map(|layout| [(layout, 1), (layout, 2)]) {
        let bytes = write(&[(1u32,), (700,), (3,)], &WriteOptions::new().with_layout(layout));
        let reader = Reader::<(u8,), _>::new(&bytes[..]).unwrap().with_threads(threads).unwrap();
        let found: Vec<_> =
            reader.map(|record| record.map_err(|error| (error.kind(), error.path(), error.offset()))).collect();
        let block = &blocks(&bytes)[0];
        let offset = if layout == Layout::Rows { block.stored.start + 1 } else { block.bytes.start };
        assert_eq!(found, [Ok((1,)), Err((ErrorKind::OutOfRange, "[1].0".into(), Some(offset))), Ok((3,))]);
    }
}

#[test]
fn a_level_that_does_not_exist_is_refused() {
    let options = WriteOptions::new().with_compression(Compression::Brotli).with_level(12);
    assert_eq!(kind_of(Writer::<u8, _>::with_options(Vec::new(), &options)), ErrorKind::OutOfRange);
}

#[test]
fn the_scanner_accounts_for_every_byte() {
    let records = events(0..200);
    let options = WriteOptions::new().with_block_size(1000).with_compression(Compression::Zstd);
    let bytes = write(&records, &options);
    let (mut scanner, mut end) = (Scanner::new(&bytes[..]), 0);
    while let Some(entry) = scanner.next() {
        let range = match entry.unwrap() {
            Entry::Part(_, range) | Entry::Overhead(range) => range,
            Entry::Block(block) => {
                let rows = records[indexes(&block.records)].iter().flat_map(|record| record.encode_to_vec().unwrap());
                assert_eq!(*scanner.expand().unwrap(), *Vec::from_iter(rows));
                block.bytes
            }
            other => panic!("{other:?}"),
        };
        assert_eq!(std::mem::replace(&mut end, range.end), range.start);
    }
    assert_eq!(end, bytes.len() as u64);
}
