//! What only the borrowing reader does.

use schemer_core::Effort;
use schemer_core::file::{BorrowingReader, Compression};

use super::*;

#[derive(Schemer, Debug, PartialEq)]
struct Page<'a> {
    path: &'a str,
    body: &'a [u8],
    tags: Vec<&'a str>,
}

#[test]
fn every_packing_and_compression_lends_without_allocating_for_each_record() {
    let paths: Vec<String> = (0..5000).map(|number| format!("/a/long/shared/préfixe/{number}")).collect();
    let pages: Vec<_> = paths.iter().map(|path| Page { path, body: &path.as_bytes()[20..], tags: vec![] }).collect();
    for compression in [Compression::None, Compression::Lz4, Compression::Zstd, Compression::Brotli] {
        for (layout, effort) in
            [(Layout::Rows, Effort::Fast), (Layout::Columns, Effort::Fast), (Layout::Columns, Effort::Compact)]
        {
            let options = WriteOptions::new().with_layout(layout).with_compression(compression);
            let bytes = write(&pages, &options.with_options(&Options::new().with_effort(effort)));
            if effort == Effort::Compact {
                assert!(bytes.len() < 20 * pages.len(), "the prefixes are shared");
            }
            let mut reader = BorrowingReader::new(&bytes[..]).unwrap();
            let mut rest = &pages[..];
            let memory = allocation_counter::measure(|| {
                while let Some(batch) = reader.read_batch::<Page>().unwrap() {
                    assert_eq!(batch, rest.split_off(..batch.len()).unwrap());
                }
            });
            assert!(rest.is_empty() && memory.count_total < 500, "{layout} {compression}: {}", memory.count_total);
        }
    }
}

#[test]
fn text_is_lent_through_changes_that_need_a_copy() {
    #[derive(Schemer)]
    enum Colour {
        Red,
    }
    #[derive(Schemer, Debug, PartialEq)]
    struct Named<'a> {
        name: &'a str,
    }
    let records = [(Colour::Red, std::collections::BTreeMap::from([("name", "Ada")]))];
    for layout in LAYOUTS {
        let bytes = write(&records, &WriteOptions::new().with_layout(layout));
        let options = Options::new().with_weak(true);
        let mut reader = BorrowingReader::with_options(&bytes[..], &options).unwrap();
        assert_eq!(reader.read_batch::<(&str, Named)>().unwrap().unwrap(), [("Red", Named { name: "Ada" })]);
    }
}

#[test]
fn bytes_that_were_wider_numbers_are_lent() {
    for layout in LAYOUTS {
        let bytes = write(&[vec![1u16, 200], vec![300], vec![3]], &WriteOptions::new().with_layout(layout));
        let mut reader = BorrowingReader::new(&bytes[..]).unwrap();
        assert_eq!(reader.read_batch::<&[u8]>().unwrap().unwrap(), [[1, 200]]);
        assert_eq!(kind_of(reader.read_batch::<&[u8]>()), ErrorKind::OutOfRange);
        assert_eq!(reader.read_batch::<&[u8]>().unwrap().unwrap(), [[3]]);
    }
}

#[test]
fn each_call_may_name_another_type() {
    #[derive(Schemer)]
    struct Name<'a> {
        name: &'a str,
    }
    let bytes = [write(&events(0..1000), &WriteOptions::new()), write(&[true], &WriteOptions::new())].concat();
    let mut reader = BorrowingReader::new(&bytes[..]).unwrap();
    let first = reader.read_batch::<Event>().unwrap().unwrap();
    assert_eq!(first, events(0..first.len() as u32));
    assert_eq!(reader.read_batch::<Name>().unwrap().unwrap()[0].name, format!("event {}", first.len()));
    assert_eq!(kind_of(reader.read_batch::<bool>()), ErrorKind::Incompatible);
    assert_eq!(reader.read_batch::<bool>().unwrap().unwrap(), [true]);
}

#[test]
fn joined_text_does_not_pile_up() {
    let paths: Vec<String> = (0..40_000).map(|number| format!("{number:0>200}")).collect();
    let options = WriteOptions::new().with_layout(Layout::Columns).with_block_size(100_000);
    let bytes = write(&paths, &options.with_options(&Options::new().with_effort(Effort::Compact)));
    let mut reader = BorrowingReader::new(&bytes[..]).unwrap();
    let memory = allocation_counter::measure(|| while reader.read_batch::<&str>().unwrap().is_some() {});
    assert!(memory.bytes_max < 1 << 20, "{}", memory.bytes_max);
}
