//! Keeps a null bit true to its value, when another thread can change that value.
//!
//! A field's null bit goes in a bit map that comes before the fields, so a `Mutex<Option<T>>` is
//! locked twice: for its bit, and for its data. If the option changed in between, the bytes would
//! be out of step. So the first visit leaves a note, which the second one takes.

use alloc::vec::Vec;
use core::cell::RefCell;

use crate::codec::Write;
use crate::wire::Place;
use crate::{Error, Result};

struct Note {
    address: usize,
    is_null: bool,
    /// A later visit to the same value, through another pointer, saw otherwise. Notes are taken
    /// newest first, which may not be the order of their bits, so neither can be trusted.
    is_contradicted: bool,
}

/// A write that fails leaves its notes behind. They are older than any in use, and go at this count.
const MOST_NOTES: usize = 4096;

std::thread_local! {
    static NOTES: RefCell<Vec<Note>> = const { RefCell::new(Vec::new()) };
}

/// Whether a `T` has both a null bit and data. A nullable bool is all in its bits.
pub const fn is_needed<T: Write<S> + ?Sized, S>() -> bool {
    T::NULLABLE && !T::NULLABLE_BOOL
}

fn address_of<T: ?Sized>(owner: &T) -> usize {
    core::ptr::from_ref(owner).addr()
}

/// Notes the bit that `owner` has given.
pub fn note<T: ?Sized>(owner: &T, place: Place) {
    add(Note { address: address_of(owner), is_null: place == Place::Null, is_contradicted: false });
}

/// Whether the bit of `owner` said null, so that no data may follow. It is an error if the bit
/// promised data, and the value is null `now`.
pub fn was_null<T: ?Sized>(owner: &T, now: Place) -> Result<bool> {
    // A conversion makes its result anew for each visit, so that has no note and needs none.
    let Some(note) = take(address_of(owner)) else {
        return Ok(false);
    };
    if note.is_contradicted || (!note.is_null && now == Place::Null) {
        return Err(Error::custom("another thread changed the value to or from null while it was being written"));
    }
    Ok(note.is_null)
}

fn add(note: Note) {
    // A thread that is ending has nowhere to keep it.
    let _ = NOTES.try_with(|notes| {
        let mut notes = notes.borrow_mut();
        if notes.len() == MOST_NOTES {
            notes.drain(..MOST_NOTES / 2);
        }
        if let Some(earlier) = notes.iter_mut().rfind(|earlier| earlier.address == note.address) {
            earlier.is_contradicted |= earlier.is_null != note.is_null;
        }
        notes.push(note);
    });
}

fn take(address: usize) -> Option<Note> {
    let taken = NOTES.try_with(|notes| {
        let mut notes = notes.borrow_mut();
        let index = notes.iter().rposition(|note| note.address == address)?;
        Some(notes.remove(index))
    });
    taken.ok().flatten()
}
