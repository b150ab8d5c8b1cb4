//! An error or a panic in users' code, at any point, neither leaks a value nor drops one twice.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};

use schemer_core::file::{Layout, Reader, WriteOptions, Writer};
use schemer_core::prelude::*;
use schemer_core::{Columns, Decoder, Encoder, Error, Hook, Result, Uuid, uuid};
use schemer_tests::Chunks;

use crate::unwind;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    HookFails,
    HookPanics,
    DefaultPanics,
    HashPanics,
    OrdPanics,
    DropPanics,
}

thread_local! {
    /// The fault to raise, and how many chances to let pass first.
    static FUSE: Cell<Option<(Fault, usize)>> = const { Cell::new(None) };
    static LIVE: RefCell<BTreeSet<u64>> = const { RefCell::new(BTreeSet::new()) };
    static MADE: Cell<u64> = const { Cell::new(0) };
    static DROPPED_TWICE: Cell<bool> = const { Cell::new(false) };
}

fn is_due(fault: Fault) -> bool {
    let Some((_, left)) = FUSE.get().filter(|(armed, _)| *armed == fault) else {
        return false;
    };
    FUSE.set(left.checked_sub(1).map(|left| (fault, left)));
    left == 0
}

fn panic_if_due(fault: Fault) {
    if is_due(fault) {
        unwind();
    }
}

/// A byte that knows whether it is alive. Its box lets valgrind know too.
#[derive(Schemer, Debug)]
#[schemer(try_from = u8, into = u8)]
struct Tracked(Box<u8>, u64);

impl Tracked {
    fn new(byte: u8) -> Self {
        MADE.set(MADE.get() + 1);
        LIVE.with_borrow_mut(|live| live.insert(MADE.get()));
        Self(Box::new(byte), MADE.get())
    }
}

impl TryFrom<u8> for Tracked {
    type Error = Error;

    fn try_from(byte: u8) -> Result<Self> {
        Tracking::from_repr(byte)
    }
}

impl From<Tracked> for u8 {
    fn from(tracked: Tracked) -> Self {
        *tracked.0
    }
}

impl Clone for Tracked {
    fn clone(&self) -> Self {
        Self::new(*self.0)
    }
}

impl Default for Tracked {
    fn default() -> Self {
        panic_if_due(Fault::DefaultPanics);
        Self::new(0)
    }
}

impl Drop for Tracked {
    fn drop(&mut self) {
        if !LIVE.with_borrow_mut(|live| live.remove(&self.1)) {
            DROPPED_TWICE.set(true);
        }
        panic_if_due(Fault::DropPanics);
    }
}

impl Hash for Tracked {
    fn hash<H: Hasher>(&self, state: &mut H) {
        panic_if_due(Fault::HashPanics);
        self.0.hash(state);
    }
}

impl Ord for Tracked {
    fn cmp(&self, other: &Self) -> Ordering {
        panic_if_due(Fault::OrdPanics);
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Tracked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Tracked {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Tracked {}

struct Tracking;

impl Hook<Tracked> for Tracking {
    const UUID: Uuid = uuid!("0b5c1f0e-6a43-4d8e-9c27-51d3e8a7f402");
    type Repr<'a> = u8;

    fn to_repr(value: &Tracked) -> Result<u8> {
        Ok(*value.0)
    }

    fn from_repr(byte: u8) -> Result<Tracked> {
        panic_if_due(Fault::HookPanics);
        if is_due(Fault::HookFails) {
            return Err(Error::custom("refused"));
        }
        Ok(Tracked::new(byte))
    }
}

#[derive(Schemer)]
enum Choice {
    One(Box<Tracked>),
    Two(Tracked, Tracked),
}

#[derive(Schemer)]
struct Old {
    #[schemer(hook = Tracking)]
    hooked: Option<Tracked>,
    array: [Tracked; 3],
    list: Vec<[Tracked; 2]>,
    #[schemer(blocks)]
    queue: VecDeque<Tracked>,
    tree: BTreeMap<Tracked, Tracked>,
    choice: Choice,
    #[schemer(skip)]
    _skipped: Tracked,
}

#[derive(Schemer)]
struct New {
    choice: Option<Choice>,
    #[schemer(default)]
    added: Tracked,
    queue: Box<[Tracked]>,
    array: [Option<Tracked>; 3],
    tree: BTreeMap<Tracked, Option<Tracked>>,
}

/// Records that differ in every length and case, so that decoding in place has to replace some.
fn old(count: u8) -> Old {
    let each = || (0..count).rev().map(Tracked::new);
    Old {
        hooked: each().nth(2),
        array: [1, 2, 3].map(Tracked::new),
        list: each().map(|item| [item.clone(), item]).collect(),
        queue: each().collect(),
        tree: each().zip(each()).collect(),
        choice: match count % 2 {
            0 => Choice::One(Box::new(Tracked::new(1))),
            _ => Choice::Two(Tracked::new(1), Tracked::new(2)),
        },
        _skipped: Tracked::new(0),
    }
}

/// Raises each fault at each chance that `work` gives it. `start` makes what is worked on.
#[track_caller]
fn each_fault<S, R>(faults: &[Fault], start: impl Fn() -> S, work: impl Fn(&mut S) -> Result<R>) {
    for &fault in faults {
        for chance in 0.. {
            let before = LIVE.with_borrow(BTreeSet::len);
            let mut state = start();
            FUSE.set(Some((fault, chance)));
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut state)));
            let was_raised = FUSE.take().is_none();
            let succeeded = matches!(outcome, Ok(Ok(_)));
            drop((state, outcome));
            assert!(!DROPPED_TWICE.get(), "{fault:?} at {chance} drops twice");
            let after = LIVE.with_borrow(BTreeSet::len);
            assert_eq!(after, before, "{fault:?} at {chance} leaks");
            if !was_raised {
                assert!(succeeded && chance > 0, "{fault:?} had no chance");
                break;
            }
        }
    }
}

const READING: &[Fault] = &[Fault::HookFails, Fault::HookPanics, Fault::DefaultPanics, Fault::OrdPanics];

/// Reads `value` as a `T`: whole, in chunks, and over `stale`.
#[track_caller]
fn read_as<T: Schemer, W: Encode>(faults: &[Fault], value: &W, stale: &W) {
    let decoder = Decoder::<T>::new(&W::schema()).unwrap();
    let [bytes, stale] = [value, stale].map(|value| value.encode_to_vec().unwrap());
    each_fault(faults, || (), |()| decoder.decode(&bytes));
    each_fault(faults, || Chunks::new(&bytes, 3), |chunks| decoder.decode_from(chunks));
    let start = || decoder.decode(&stale).unwrap();
    let in_place = |value: &mut T| decoder.decode_in_place(value, &bytes);
    each_fault(faults, start, in_place);
    if !faults.contains(&Fault::HashPanics) {
        // The standard hash tables themselves leak when an element's `drop` panics.
        each_fault(&[Fault::DropPanics], start, in_place);
    }
    for cut in 0..bytes.len() {
        let before = LIVE.with_borrow(BTreeSet::len);
        assert!(decoder.decode(&bytes[..cut]).is_err());
        assert_eq!(LIVE.with_borrow(BTreeSet::len), before, "cut at {cut}");
    }
}

fn batches() -> [Vec<Old>; 2] {
    [vec![old(3), old(2)], vec![old(2), old(5), old(1)]]
}

#[test]
fn rows() {
    let [long, short] = batches();
    read_as::<Vec<Old>, _>(READING, &long, &short);
    read_as::<Vec<Old>, _>(READING, &short, &long);
}

#[test]
fn resolved_rows() {
    let [value, stale] = batches();
    read_as::<Vec<New>, _>(READING, &value, &stale);
}

#[test]
fn columns() {
    let [value, stale] = batches().map(Columns::from);
    read_as::<Columns<Old>, _>(READING, &value, &stale);
    read_as::<Vec<New>, _>(READING, &value, &stale);
}

#[test]
fn huge_values() {
    #[derive(Schemer)]
    struct Page<P> {
        first: Tracked,
        padding: P,
        last: Tracked,
    }
    #[derive(Schemer)]
    struct Book<P> {
        pages: [Page<P>; 2],
        #[schemer(skip)]
        _skipped: Tracked,
    }
    fn books<P: Clone>(padding: P) -> Vec<Book<P>> {
        let page = |byte| Page { first: Tracked::new(byte), padding: padding.clone(), last: Tracked::new(byte) };
        vec![Book { pages: [1, 2].map(page), _skipped: Tracked::new(0) }]
    }
    // In memory it is huge, and on the wire one bit.
    type Padding = Option<[u8; 33_000]>;
    let value = books(None::<Vec<u8>>);
    read_as::<Vec<Book<Padding>>, _>(&READING[..3], &value, &value);
    read_as::<Vec<Box<Book<Padding>>>, _>(&READING[..3], &value, &value);
}

#[test]
fn hash_tables() {
    let faults = [Fault::HookFails, Fault::HookPanics, Fault::HashPanics];
    let [value, stale] = [20, 3].map(|count| Vec::from_iter(0u8..count));
    read_as::<HashSet<Tracked>, _>(&faults, &value, &stale);
    let [value, stale] = [value, stale].map(Columns::from);
    read_as::<HashSet<Tracked>, _>(&faults, &value, &stale);
}

#[test]
fn a_repeated_key_or_a_wrong_length_drops_what_was_built() {
    assert!(BTreeMap::<Tracked, Tracked>::decode(&[3, 1, 1, 2, 2, 1, 3]).is_err());
    assert!(HashSet::<Tracked>::decode(&[3, 1, 2, 1]).is_err());
    let three = Decoder::<[Tracked; 3]>::new(&Vec::<u8>::schema()).unwrap();
    assert!(three.decode(&[2, 1, 2]).is_err() && three.decode(&[4, 1, 2, 3, 4]).is_err());
    assert!(MADE.get() > 0 && LIVE.with_borrow(BTreeSet::is_empty) && !DROPPED_TWICE.get());
}

#[test]
fn files() {
    for layout in [Layout::Rows, Layout::Columns] {
        let options = WriteOptions::new().with_layout(layout);
        let mut writer = Writer::with_options(Vec::new(), &options).unwrap();
        writer.write_all(&batches()[0]).unwrap();
        let bytes = writer.finish().unwrap();
        let read = |records: &mut _| Reader::<Old, _>::new(&bytes[..])?.read_to_end(records);
        each_fault(READING, Vec::new, read);
    }
}

#[test]
fn writing() {
    // Writing converts a clone of each value, and drops that.
    let [rows, other] = batches();
    let columns = Columns::from(other);
    let expected = columns.encode_to_vec().unwrap();
    let faults = [Fault::DropPanics];
    each_fault(&faults, Vec::new, |out| rows.encode_to(out));
    each_fault(&faults, Vec::new, |out| columns.encode_to(out).map(|()| assert_eq!(*out, expected)));
    let encoder = Encoder::new(&Vec::<New>::schema()).unwrap();
    each_fault(&faults, Vec::new, |out| encoder.encode_to(&rows, out));
}
