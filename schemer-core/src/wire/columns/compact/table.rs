//! Numbering the distinct values of a column.

use alloc::vec::Vec;

/// A search ends after this many slots, and its key then gets a new number. A dictionary may hold a
/// value twice, so keys that were made to collide cost some room, but never quadratic time.
const MAX_PROBES: usize = 24;

/// Keeps a table's memory, and its numbers, within bounds on any target.
pub const MAX_KEYS: usize = 1 << 22;

/// Scrambles two words into one. It is the same on every target, since the output depends on it.
#[inline(always)]
pub fn mix(first: u64, second: u64) -> u64 {
    let product = u128::from(first ^ 0x243f_6a88_85a3_08d3) * u128::from(second ^ 0x9e37_79b9_7f4a_7c15);
    (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

pub trait Key: Copy + PartialEq {
    /// Only the high bits are used.
    fn hash(&self) -> u64;
}

impl Key for u64 {
    #[inline(always)]
    fn hash(&self) -> u64 {
        mix(*self, 0)
    }
}

/// Numbers keys in the order in which they first occur. That needs no sorting, gives common keys small
/// numbers, and leaves a compressor the runs and repeats that the column had.
pub struct Table<K> {
    /// One more than a key's number, or 0. Its length is a power of two.
    slots: Vec<u32>,
    shift: u32,
    most_keys: usize,
    pub keys: Vec<K>,
}

impl<K: Key> Table<K> {
    pub fn new(likely_keys: usize, most_keys: usize) -> Self {
        let most_keys = most_keys.min(MAX_KEYS);
        // A sparse table has few collisions, which are hard to predict. A large one is slow to clear.
        let len = (2 * most_keys).max((8 * most_keys).clamp(2, 8192)).next_power_of_two();
        let keys = Vec::with_capacity(likely_keys.min(most_keys));
        Self { slots: alloc::vec![0; len], shift: u64::BITS - len.ilog2(), most_keys, keys }
    }

    /// The key's number, unless it would be one key too many.
    #[inline(always)]
    pub fn number(&mut self, key: K) -> Option<u32> {
        let mut at = (key.hash() >> self.shift) as usize;
        for step in 1..=MAX_PROBES {
            let number = self.slots[at].wrapping_sub(1);
            match self.keys.get(number as usize) {
                Some(known) if *known == key => return Some(number),
                Some(_) => at = (at + step) & (self.slots.len() - 1),
                None => break,
            }
        }
        if self.keys.len() == self.most_keys {
            return None;
        }
        self.keys.push(key);
        self.slots[at] = self.keys.len() as u32;
        Some(self.keys.len() as u32 - 1)
    }

    /// Each key's number, unless there are too many distinct keys.
    #[inline(always)]
    pub fn number_all(&mut self, keys: impl ExactSizeIterator<Item = K>) -> Option<Vec<u32>> {
        let mut numbers = alloc::vec![0; keys.len()];
        for (number, key) in numbers.iter_mut().zip(keys) {
            *number = self.number(key)?;
        }
        Some(numbers)
    }
}

#[cfg(test)]
mod tests {
    use core::cell::Cell;

    use super::*;

    #[derive(Clone, Copy)]
    struct Colliding<'a> {
        value: u32,
        comparisons: &'a Cell<usize>,
    }

    impl PartialEq for Colliding<'_> {
        fn eq(&self, other: &Self) -> bool {
            self.comparisons.update(|count| count + 1);
            self.value == other.value
        }
    }

    impl Key for Colliding<'_> {
        fn hash(&self) -> u64 {
            7
        }
    }

    #[test]
    fn keys_that_all_collide_take_linear_time_and_keep_their_values() {
        let comparisons = &Cell::new(0);
        let values = (0..20_000).map(|index| index % 5000);
        let mut table = Table::new(0, 20_000);
        let numbers = table.number_all(values.clone().map(|value| Colliding { value, comparisons })).unwrap();
        assert!(comparisons.get() <= 20_000 * MAX_PROBES);
        assert!(numbers.iter().map(|&number| table.keys[number as usize].value).eq(values));
    }
}
