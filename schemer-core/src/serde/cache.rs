//! Keeps each type's model for the rest of the program. Finding one takes no lock.

use alloc::boxed::Box;
use core::any::TypeId;
use core::hash::{Hash, Hasher};

use once_cell::race::OnceBox;

use super::model::Model;

/// Folds what is hashed into one word. A single word stays as it is.
#[derive(Default)]
pub struct Fold(u64);

impl Hasher for Fold {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |word, &byte| word.rotate_left(8) ^ u64::from(byte));
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}

struct Entry {
    id: TypeId,
    model: Model,
    next: OnceBox<Entry>,
}

#[inline]
pub fn remembered(id: TypeId, make: fn() -> Model) -> &'static Model {
    static BUCKETS: [OnceBox<Entry>; 64] = [const { OnceBox::new() }; 64];
    let mut fold = Fold::default();
    id.hash(&mut fold);
    let mut link = &BUCKETS[fold.finish() as usize % BUCKETS.len()];
    loop {
        let entry = link.get_or_init(|| Box::new(Entry { id, model: make(), next: OnceBox::new() }));
        if entry.id == id {
            return &entry.model;
        }
        link = &entry.next;
    }
}
