//! Locks that are poisoned, held, or changed while they are written.

use std::sync::{Arc, Mutex, RwLock, mpsc};
use std::thread;

use schemer_core::prelude::*;
use schemer_core::{Columns, Hook, Result, Uuid};

use crate::assert_not_written;

#[test]
fn a_poisoned_lock_is_an_error_until_it_is_overwritten() {
    let mut locks = (Mutex::new(1u8), RwLock::new(2u8));
    thread::scope(|scope| {
        let holder = scope.spawn(|| {
            let _guards = (locks.0.lock(), locks.1.write());
            panic!("poisoning both");
        });
        holder.join().unwrap_err();
    });
    assert_not_written(&locks, "0: the Mutex is poisoned");
    assert_not_written(&locks.1, "the RwLock is poisoned");

    locks.decode_in_place(&[3, 4]).unwrap();
    assert_eq!(locks.encode_to_vec().unwrap(), [3, 4]);
}

#[test]
fn a_lock_that_the_caller_holds_is_an_error() {
    let pair = (1u8, Mutex::new(2u8));
    let _guard = pair.1.lock();
    let error = pair.encode_to_vec().unwrap_err().to_string();
    assert!(error.starts_with("1: the Mutex stayed locked"), "{error}");
}

#[test]
fn a_lock_that_another_thread_holds_is_waited_for() {
    let lock = Mutex::new(1u8);
    let (sender, receiver) = mpsc::channel();
    thread::scope(|scope| {
        scope.spawn(|| {
            let mut guard = lock.lock().unwrap();
            sender.send(()).unwrap();
            for _ in 0..20 {
                thread::yield_now();
            }
            *guard = 2;
        });
        receiver.recv().unwrap();
        assert_eq!(lock.encode_to_vec().unwrap(), [2]);
    });
}

#[test]
fn rows_may_share_a_lock() {
    let lock = Arc::new(Mutex::new(Some(7u8)));
    let rows = vec![lock; 70];
    assert_eq!(Vec::<Option<u8>>::decode(&rows.encode_to_vec().unwrap()).unwrap(), [Some(7); 70]);
    assert_eq!(Columns::<Option<u8>>::decode(&Columns(rows).encode_to_vec().unwrap()).unwrap().0, [Some(7); 70]);
}

type Slot = Arc<Mutex<Option<u8>>>;

/// Changes a slot as it is written, as another thread might at that moment.
struct Meddler {
    slot: Slot,
    to: Option<u8>,
}

struct Meddle;

impl Hook<Meddler> for Meddle {
    const UUID: Uuid = Uuid::max();
    type Repr<'a> = ();

    fn to_repr(meddler: &Meddler) -> Result<()> {
        *meddler.slot.lock().unwrap() = meddler.to;
        Ok(())
    }

    fn from_repr((): ()) -> Result<Meddler> {
        Ok(Meddler { slot: Slot::default(), to: None })
    }
}

#[derive(Schemer)]
struct Meddling(#[schemer(hook = Meddle)] Meddler);

/// The bytes of a slot that changes between its null bit and its data, then of a 9.
fn write_changing(from: Option<u8>, to: Option<u8>) -> Result<Vec<u8>> {
    let slot = Arc::new(Mutex::new(from));
    (Meddling(Meddler { slot: slot.clone(), to }), slot, 9u8).encode_to_vec()
}

#[test]
fn a_null_bit_always_agrees_with_its_data() {
    assert_eq!(write_changing(Some(1), Some(2)).unwrap(), [0, 2, 9]);
    assert_eq!(write_changing(None, Some(2)).unwrap(), [0x80, 9]);
    let error = write_changing(Some(1), None).unwrap_err().to_string();
    assert!(error.starts_with("1: another thread changed the value"), "{error}");
}

#[test]
fn two_bits_for_one_slot_must_agree() {
    let slot = Arc::new(Mutex::new(Some(1u8)));
    let meddle = |to| Meddling(Meddler { slot: slot.clone(), to });
    let value = (meddle(None), (&slot,), meddle(Some(2)), &slot);
    assert!(value.encode_to_vec().unwrap_err().to_string().contains("another thread changed the value"));
}

#[test]
fn a_failed_write_does_not_affect_later_ones() {
    let value = (7u8, Mutex::new(Some(1u8)));
    for round in 0..5000 {
        *value.1.lock().unwrap() = (round % 2 == 0).then_some(1);
        value.encode_to(&mut &mut [0][..]).unwrap_err();
    }
    assert_eq!(value.encode_to_vec().unwrap(), [0x80, 7]);
    *value.1.lock().unwrap() = Some(3);
    assert_eq!(value.encode_to_vec().unwrap(), [0, 7, 3]);
}
