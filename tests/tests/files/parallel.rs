//! What only the parallel map does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier};
use std::thread;

use schemer_core::file::Compression;

use super::*;

/// A function that returns its argument, and the number of its calls.
fn counting<T>() -> (impl Fn(T) -> T + Send + Sync + 'static, Arc<AtomicUsize>) {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let function = move |record| {
        counter.fetch_add(1, SeqCst);
        record
    };
    (function, calls)
}

#[test]
fn the_function_runs_on_two_threads_at_once_and_records_need_not_be_send() {
    let bytes = write(&["a", "bc"], &WriteOptions::new().with_block_size(1));
    let barrier = Barrier::new(2);
    let meet = move |text: Rc<str>| {
        barrier.wait();
        text.len()
    };
    assert!(Reader::new(&bytes[..]).unwrap().map_parallel(2, meet).unwrap().map(Result::unwrap).eq([1, 2]));
}

#[test]
fn records_after_an_error_are_mapped_on_the_threads_too_and_each_once() {
    let numbers = Vec::from_iter((0..100_000u32).map(|number| number % 3 * 200));
    let bytes = write(&numbers, &WriteOptions::new().with_block_size(1 << 20));
    let caller = thread::current().id();
    for threads in [0, 2] {
        let (count, calls) = counting();
        let function = move |number: u8| (thread::current().id() != caller).then(|| count(number));
        let results = Reader::new(&bytes[..]).unwrap().map_parallel(threads, function).unwrap();
        assert!(results.map(Result::ok).eq(numbers.iter().map(|&number| u8::try_from(number).ok().map(Some))));
        assert_eq!(calls.load(SeqCst), 66_667);
    }
}

#[test]
fn a_panic_comes_after_the_results_before_it_and_then_the_map_can_seek() {
    for layout in LAYOUTS {
        let bytes = write(&events(0..1000), &WriteOptions::new().with_layout(layout).with_block_size(2000));
        let fragile = |event: Event| {
            assert_ne!(event.id, 500);
            event.id
        };
        let mut map = Reader::new(Cursor::new(&bytes)).unwrap().map_parallel(3, fragile).unwrap();
        assert!(map.by_ref().take(500).map(Result::unwrap).eq(0..500));
        let panic = catch_unwind(AssertUnwindSafe(|| map.next())).unwrap_err();
        assert!(panic.downcast_ref::<String>().unwrap().contains("500"));
        assert!(map.next().unwrap().unwrap_err().to_string().contains("an earlier read panicked"));
        assert!(map.next().is_none());

        // A panic that was only met ahead is not passed on.
        map.seek(499).unwrap();
        assert_eq!(map.next().unwrap().unwrap(), 499);
        map.seek(501).unwrap();
        assert_eq!(map.record_count().unwrap(), 1000);
        assert!(map.map(Result::unwrap).eq(501..1000));
    }
}

#[test]
fn the_threads_run_only_a_little_ahead_and_end_with_the_map() {
    let bytes = write(&[7u8; 100_000], &WriteOptions::new().with_block_size(100));
    let (function, calls) = counting::<u8>();
    let mut map = Reader::new(&bytes[..]).unwrap().map_parallel(2, function).unwrap();
    assert_eq!(map.by_ref().take(250).count(), 250);
    drop(map);
    assert!((300..=600).contains(&calls.load(SeqCst)));
    assert_eq!(Arc::strong_count(&calls), 1);
}

#[test]
fn a_block_of_large_results_is_handed_over_in_pieces() {
    let options = WriteOptions::new().with_block_size(1 << 20).with_compression(Compression::Lz4);
    // Few enough for one block. The threads would work ahead on a second.
    let bytes = write(&[7u8; 60_000], &options);
    let (count, calls) = counting::<u8>();
    let mut map = Reader::new(&bytes[..]).unwrap().map_parallel(2, move |byte| [count(byte); 4096]).unwrap();
    assert_eq!(map.next().unwrap().unwrap(), [7; 4096]);
    assert!(calls.load(SeqCst) < 10_000);
    assert_eq!(map.count(), 59_999);
}
