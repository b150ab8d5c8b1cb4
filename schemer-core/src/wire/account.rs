//! What a writer has spent of the limits, so that it refuses what a reader would.

use super::stack::StackFloor;
use crate::limits::{Budget, name_size};
use crate::{Options, Result};

#[derive(Clone)]
pub struct Account<'w> {
    pub options: &'w Options,
    pub budget: Budget<'w>,
    /// What a reader will allocate for the value, apart from text.
    pub memory: u64,
    /// The text in dictionaries and shared prefixes. The bytes written stand for all other text.
    pub packed_text: u64,
    /// The bytes of column groups so far. Unlike the offset, it is the same when measuring.
    pub column_bytes: u64,
    /// How many values those groups hold, in all their columns.
    pub column_values: u64,
    floor: StackFloor,
}

/// What a part of a value has spent, to be carried to the account of the whole.
#[derive(Clone, Copy, Default)]
pub struct Spent {
    memory: u64,
    packed_text: u64,
    empty_items: u64,
}

impl<'w> Account<'w> {
    #[inline]
    pub(super) fn new(options: &'w Options) -> Self {
        let budget = Budget::new(&options.limits, 0);
        let floor = StackFloor::new(&options.limits);
        Self { options, budget, memory: 0, packed_text: 0, column_bytes: 0, column_values: 0, floor }
    }

    /// Notes that a reader's dynamic value will hold this name.
    #[inline]
    pub fn use_name(&mut self, name: &str) {
        self.memory = self.memory.saturating_add(name_size(name) as u64);
    }

    /// Notes that a reader will allocate `count` values of `size` bytes. Recursion passes through
    /// such allocations, so this is also where the stack is checked.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn allocate(&mut self, count: usize, size: usize) -> Result<()> {
        self.memory = self.memory.wrapping_add((count as u64).wrapping_mul(size as u64));
        self.check_stack()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check_stack(&self) -> Result<()> {
        self.floor.check(&self.options.limits)
    }

    /// Refuses a value of `written` bytes that a reader could not hold.
    #[inline]
    pub fn check_readable(&self, written: u64) -> Result<()> {
        self.budget.check_readable(self.memory.saturating_add(self.packed_text), written)
    }

    /// Makes the next check of the stack fail, to end a value whose bytes are being discarded.
    pub(super) fn stop(&mut self) {
        self.floor = StackFloor::UNREACHABLE;
    }

    pub fn spent(&self) -> Spent {
        Spent { memory: self.memory, packed_text: self.packed_text, empty_items: self.budget.empty_items() }
    }

    /// Goes on from where another account stopped.
    pub fn resume(&mut self, spent: Spent) {
        self.memory = spent.memory;
        self.packed_text = spent.packed_text;
        self.budget.set_empty_items(spent.empty_items);
    }
}
