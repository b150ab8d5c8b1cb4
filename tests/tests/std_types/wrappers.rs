//! Types that are stored as what they hold.

use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::HashMap;
use std::num::{Saturating, Wrapping};
use std::rc::{self, Rc};
use std::sync::atomic::*;
use std::sync::{self, Arc, Mutex, RwLock};

use chrono::NaiveDate;
use schemer_core::prelude::*;
use schemer_core::{ErrorKind, Hook, Result, Uuid};

use crate::{assert_not_written, assert_twins, read_as, round_trip};

/// Declares a struct of wrappers, and one of what they hold with the same attributes.
macro_rules! twins {
    (|$number:ident| $($(#[$attribute:meta])? $field:ident: $wrapper:ty, $inner:ty = $wrap:expr, $value:expr;)*) => {
        #[derive(Schemer, Debug)]
        struct Wrapped {
            $($(#[$attribute])? $field: $wrapper,)*
        }

        #[derive(Schemer)]
        struct Plain {
            $($(#[$attribute])? $field: $inner,)*
        }

        fn wrapped($number: u8) -> Wrapped {
            Wrapped { $($field: $wrap($value),)* }
        }

        fn plain($number: u8) -> Plain {
            Plain { $($field: $value,)* }
        }
    };
}

twins! {
    |n|
    wrapping: Wrapping<u32>, u32 = Wrapping, n.into();
    saturating: Saturating<i8>, i8 = Saturating, n.cast_signed();
    reverse: Reverse<String>, String = Reverse, n.to_string();
    cell: Cell<Option<bool>>, Option<bool> = Cell::new, (n > 0).then_some(n > 1);
    cells: Vec<Cell<u8>>, Vec<u8> = |bytes: Vec<u8>| bytes.into_iter().map(Cell::new).collect(), vec![n, 7];
    ref_cell: RefCell<Option<String>>, Option<String> = RefCell::new, (n > 0).then(|| n.to_string());
    mutex: Mutex<Option<u32>>, Option<u32> = Mutex::new, (n > 0).then_some(n.into());
    nested: Option<Mutex<Option<u8>>>, Option<Option<u8>> = |it: Option<_>| it.map(Mutex::new), Some(n.checked_sub(1));
    rw_lock: RwLock<bool>, bool = RwLock::new, n > 0;
    flag: AtomicBool, bool = AtomicBool::new, n > 0;
    u8: AtomicU8, u8 = AtomicU8::new, n;
    u16: AtomicU16, u16 = AtomicU16::new, n.into();
    u32: AtomicU32, u32 = AtomicU32::new, n.into();
    u64: AtomicU64, u64 = AtomicU64::new, u64::MAX;
    usize: AtomicUsize, usize = AtomicUsize::new, n.into();
    i8: AtomicI8, i8 = AtomicI8::new, -1;
    i16: AtomicI16, i16 = AtomicI16::new, n.into();
    i32: AtomicI32, i32 = AtomicI32::new, n.into();
    i64: AtomicI64, i64 = AtomicI64::new, i64::MIN;
    isize: AtomicIsize, isize = AtomicIsize::new, n.into();
    #[schemer(fixed)] fixed: Cell<Wrapping<u32>>, u32 = |it| Cell::new(Wrapping(it)), n.into();
    #[schemer(fixed)] fixed_atomic: AtomicU32, u32 = AtomicU32::new, n.into();
    #[schemer(length = 4)] length: RefCell<String>, String = RefCell::new, n.to_string();
    #[schemer(columns)] columns: RwLock<Vec<u16>>, Vec<u16> = RwLock::new, vec![n.into(); 3];
    #[schemer(blocks)] blocks: Mutex<Vec<u16>>, Vec<u16> = Mutex::new, vec![n.into(); 3];
    #[schemer(hook = schemer_hooks::Date)] hook: Mutex<NaiveDate>, NaiveDate = Mutex::new, NaiveDate::MAX;
}

#[test]
fn wrappers_change_nothing() {
    for number in [0, 1, 200] {
        assert_twins(&wrapped(number), &plain(number));
    }
    round_trip([0, 1, 200].map(wrapped).into());
}

#[test]
fn sorted_reaches_a_map_in_a_lock() {
    #[derive(Schemer)]
    struct Table(#[schemer(sorted)] Mutex<HashMap<u8, ()>>);

    let table = Table(Mutex::new((1..=20).map(|key| (key, ())).collect()));
    assert_eq!(table.encode_to_vec().unwrap()[1..], (1..=20).collect::<Vec<u8>>());
}

#[test]
fn a_generic_hook_applies_to_the_whole_wrapper() {
    struct Omit;

    impl<T: Default + 'static> Hook<T> for Omit {
        const UUID: Uuid = Uuid::max();
        type Repr<'a> = ();

        fn to_repr(_: &T) -> Result<()> {
            Ok(())
        }

        fn from_repr((): ()) -> Result<T> {
            Ok(T::default())
        }
    }

    #[derive(Schemer)]
    struct Omitted {
        #[schemer(hook = Omit)]
        lock: Mutex<u8>,
        #[schemer(hook = Omit)]
        range: std::ops::Range<u8>,
    }

    let value = Omitted { lock: Mutex::new(1), range: 1..2 }.to_value().unwrap();
    assert_eq!(value.get("range"), Some(&().to_value().unwrap()));
}

#[test]
fn only_a_mutable_borrow_is_an_error() {
    let cell = (1u8, RefCell::new(2u8));
    let shared = cell.1.borrow();
    assert_eq!(cell.encode_to_vec().unwrap(), [1, 2]);
    drop(shared);
    let _exclusive = cell.1.borrow_mut();
    assert_not_written(&cell, "1: the RefCell is mutably borrowed");
}

#[test]
fn a_weak_pointer_is_an_option_that_reads_back_dangling() {
    let strong = (Rc::new(5u8), Arc::new(6u8));
    let weak = (Rc::downgrade(&strong.0), Arc::downgrade(&strong.1), sync::Weak::<u8>::new());
    assert_twins(&weak, &(Some(5u8), Some(6u8), None::<u8>));
    let read: (rc::Weak<u8>, sync::Weak<u8>) = read_as(&weak).unwrap();
    assert_eq!((read.0.upgrade(), read.1.upgrade()), (None, None));
}

#[test]
fn a_cycle_reaches_the_depth_limit() {
    #[derive(Schemer)]
    struct Node {
        next: RefCell<rc::Weak<Node>>,
    }

    let node = Rc::new_cyclic(|node| Node { next: RefCell::new(node.clone()) });
    assert_eq!(node.encode_to_vec().unwrap_err().kind(), ErrorKind::LimitExceeded);
    assert_not_written(&node, "limit");
}
