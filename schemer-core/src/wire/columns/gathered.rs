//! References to rows that do not lie side by side, gathered without a branch on what is there.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr;

use super::Rows;

/// How many references make a chunk. It is also the length of the longest array that can be added.
pub const CHUNK: usize = 64;

/// An array's references are stored this many at a time, however few of them are wanted.
const STEP: usize = 8;

/// Room for a chunk that is not yet full, and one more array. It holds addresses, since the compiler
/// vectorises sums of those and not of pointers.
pub struct Room([MaybeUninit<usize>; 2 * CHUNK]);

impl Room {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn new() -> Self {
        Self([MaybeUninit::uninit(); 2 * CHUNK])
    }
}

/// It lies apart from its room, so that `len` can stay in a register.
///
/// Invariant: the first `len` addresses are those of references that live for `'a`.
pub struct Gathered<'r, 'a, T> {
    room: &'r mut Room,
    len: usize,
    _rows: PhantomData<&'a T>,
}

impl<'r, 'a, T> Gathered<'r, 'a, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(room: &'r mut Room) -> Self {
        Self { room, len: 0, _rows: PhantomData }
    }

    /// Whether the rows must be taken before any more are added.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_full(&self) -> bool {
        self.len >= CHUNK
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add(&mut self, row: Option<&'a T>) {
        self.room.0[self.len].write(row.map_or(0, |row| ptr::from_ref(row).expose_provenance()));
        self.len += usize::from(row.is_some());
    }

    /// Adds the elements of an array of at most [`CHUNK`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add_all(&mut self, rows: &'a [T]) {
        assert!(!self.is_full() && rows.len() <= CHUNK);
        let first = rows.as_ptr().expose_provenance();
        self.store_step(self.len, first);
        if rows.len() > STEP {
            self.store_rest(first, rows.len());
        }
        self.len += rows.len();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store_rest(&mut self, first: usize, len: usize) {
        for done in (STEP..len).step_by(STEP) {
            // The compiler would otherwise prepare for many turns, at a cost to the few that there are.
            self.store_step(core::hint::black_box(self.len + done), first.wrapping_add(done * size_of::<T>()));
        }
    }

    /// An address past the end of the array does not count in `len`, and so is never followed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store_step(&mut self, at: usize, first: usize) {
        for (index, slot) in self.room.0[at..at + STEP].iter_mut().enumerate() {
            slot.write(first.wrapping_add(index * size_of::<T>()));
        }
    }

    /// The rows so far. It is then empty.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take(&mut self) -> Taken<'_, 'a, T> {
        // SAFETY: by the invariant.
        Taken(unsafe { self.room.0[..core::mem::take(&mut self.len)].assume_init_ref() }, PhantomData)
    }
}

/// Invariant: these are the addresses of references that live for `'a`.
pub struct Taken<'r, 'a, T>(&'r [usize], PhantomData<&'a T>);

impl<'a, T> Taken<'_, 'a, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn rows(&self) -> impl Rows<'a, T> {
        // SAFETY: by the invariant.
        self.0.iter().map(|&address| unsafe { &*ptr::with_exposed_provenance(address) })
    }
}
