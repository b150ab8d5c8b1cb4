//! The stack of a reader's threads, and panics in user code.

use std::panic::{AssertUnwindSafe, catch_unwind};

use schemer_core::Limits;
use schemer_core::file::Compression;

use super::*;

/// A number whose conversion panics on 500.
#[derive(Schemer, Clone, Debug, PartialEq)]
#[schemer(from = u32, into = u32)]
struct Fragile(u32);

impl From<u32> for Fragile {
    fn from(number: u32) -> Self {
        assert_ne!(number, 500);
        Self(number)
    }
}

impl From<Fragile> for u32 {
    fn from(number: Fragile) -> Self {
        number.0
    }
}

#[test]
fn after_a_caught_panic_the_reader_gives_an_error_and_can_seek() {
    let numbers = Vec::from_iter((0..1000u32).map(|number| (number, "padding that compresses".to_owned())));
    for layout in LAYOUTS {
        let options = WriteOptions::new().with_block_size(2000).with_layout(layout).with_compression(Compression::Lz4);
        let bytes = write(&numbers, &options);
        for threads in [1, 3] {
            let reader = Reader::<(Fragile, String), _>::new(Cursor::new(&bytes)).unwrap();
            let mut reader = reader.with_threads(threads).unwrap();
            let mut seen = Vec::new();
            let read_all = || reader.by_ref().for_each(|record| seen.push(record.unwrap().0.0));
            let panic = catch_unwind(AssertUnwindSafe(read_all)).unwrap_err();
            assert!(panic.downcast_ref::<String>().unwrap().contains("500"));
            assert!(seen.iter().copied().eq(0..seen.len() as u32));

            assert!(reader.read().unwrap_err().to_string().contains("an earlier read panicked"));
            assert!(reader.next().is_none());
            reader.seek(700).unwrap();
            assert!(reader.map(|record| record.unwrap().0.0).eq(700..1000));
        }
    }
}

#[test]
fn a_panic_in_a_block_that_was_only_read_ahead_is_not_passed_on() {
    let bytes = write(&[1u32, 500, 2], &WriteOptions::new().with_block_size(1));
    let mut reader = Reader::<Fragile, _>::new(Cursor::new(bytes)).unwrap().with_threads(2).unwrap();
    assert_eq!(reader.read().unwrap(), Some(Fragile(1)));
    reader.seek(2).unwrap();
    assert_eq!(reader.read().unwrap(), Some(Fragile(2)));
}

#[test]
fn threads_have_the_stack_that_the_limits_allow() {
    #[derive(Schemer)]
    struct Chain {
        next: Option<Box<Chain>>,
        weight: [u64; 16],
    }
    const LINKS: usize = 30_000;
    let check = || {
        let link = |next| Chain { next, weight: [7; 16] };
        let chain = (1..LINKS).fold(link(None), |next, _| link(Some(Box::new(next))));
        for stack in [300 << 20, usize::MAX] {
            let options = Options::new().with_limits(Limits::new().with_depth(2 * LINKS).with_stack(stack));
            let bytes = write(std::slice::from_ref(&chain), &WriteOptions::new().with_options(&options));
            let mut reader = Reader::<Chain, _>::with_options(&bytes[..], &options).unwrap().with_threads(2).unwrap();
            let read = reader.read().unwrap();
            assert_eq!(std::iter::successors(read.as_ref(), |link| link.next.as_deref()).count(), LINKS);
        }
    };
    std::thread::Builder::new().stack_size(320 << 20).spawn(check).unwrap().join().unwrap();
}
