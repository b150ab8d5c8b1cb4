//! The compact effort.
//!
//! A sample of a column says which packings may pay. Only those are written, the likeliest first, and
//! one is kept only if it really is smaller. So a misleading sample can cost time, or miss a gain,
//! but cannot make a column larger than its plain form.

mod decimals;
mod ints;
mod sample;
mod table;
mod texts;

use alloc::vec::Vec;

/// Appends columns, each in the smallest packing that it finds.
pub struct Compactor<'a> {
    out: &'a mut Vec<u8>,
    /// How many more values may take less than a bit each.
    pub empty_items_left: u64,
}

/// The choice among the packings of one column. The best so far lies at the end of the output.
struct Contest {
    start: usize,
    /// What was left before any packing was written.
    empty_items_left: u64,
    /// The size of the best packing so far. At first that is the plain one, which is not yet written.
    best_len: usize,
}

impl Contest {
    /// The size that a packing must stay below. A gain of less than a tenth is not worth what a more
    /// roundabout packing hides from a compressor.
    fn len_to_beat(&self) -> usize {
        self.best_len - self.best_len / 11
    }
}

impl<'a> Compactor<'a> {
    pub fn new(out: &'a mut Vec<u8>, empty_items_left: u64) -> Self {
        Self { out, empty_items_left }
    }

    fn contest(&self, plain_len: usize) -> Contest {
        Contest { start: self.out.len(), empty_items_left: self.empty_items_left, best_len: plain_len }
    }

    /// Runs `write`, which may give up by writing nothing. If that takes less than `limit` bytes, it
    /// replaces the best packing so far. Says whether it did.
    fn attempt(&mut self, contest: &mut Contest, limit: usize, write: &mut dyn FnMut(&mut Self)) -> bool {
        let start = self.out.len();
        let left_by_best = core::mem::replace(&mut self.empty_items_left, contest.empty_items_left);
        write(self);
        let len = self.out.len() - start;
        let has_won = (1..limit).contains(&len);
        if has_won {
            self.out.drain(contest.start..start);
            contest.best_len = len;
        } else {
            self.out.truncate(start);
            self.empty_items_left = left_by_best;
        }
        has_won
    }
}

/// How many bits a number takes.
fn bits_of(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

/// About how many bytes a stream takes whose `count` offsets go up to `greatest`.
fn plain_len(count: usize, greatest: u64) -> usize {
    2 + super::kernels::planes_len(count, super::offsets::few_planes(bits_of(greatest)))
}
