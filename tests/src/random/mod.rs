//! Generators of schemas, values and changes to them, for property tests and fuzz targets.
//!
//! ```
//! use schemer_core::{Encoder, Value};
//! use schemer_tests::random::Source;
//!
//! let mut source = Source::from_seed(7);
//! let schema = source.schema();
//! if let Some(value) = source.value(&schema) {
//!     assert!(Encoder::<Value>::new(&schema)?.encode_to_vec(&value).is_ok());
//! }
//! # Ok::<(), schemer_core::Error>(())
//! ```

mod change;
mod schema;
mod value;

/// Where choices come from: a seed, or a fuzzer's input.
#[derive(Clone, Debug)]
pub struct Source<'a>(Supply<'a>);

#[derive(Clone, Debug)]
enum Supply<'a> {
    Seed(u64),
    /// Zeros follow the last byte, and a zero is always the choice that ends soonest.
    Bytes(&'a [u8]),
}

impl<'a> Source<'a> {
    /// Choices that depend only on `seed`.
    pub fn from_seed(seed: u64) -> Self {
        Self(Supply::Seed(seed))
    }

    /// Choices that are read from `bytes`, so that a small change in them is a small change in
    /// what is generated.
    pub fn from_bytes(bytes: &'a [u8]) -> Self {
        Self(Supply::Bytes(bytes))
    }

    /// A number of `len` bytes, from 1 to 8.
    fn word(&mut self, len: usize) -> u64 {
        match &mut self.0 {
            // SplitMix64.
            Supply::Seed(state) => {
                *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
                let word = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
                let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
                (word ^ word >> 31) >> (64 - 8 * len)
            }
            Supply::Bytes(bytes) => {
                let taken;
                (taken, *bytes) = bytes.split_at(len.min(bytes.len()));
                taken.iter().fold(0, |word, &byte| word << 8 | u64::from(byte))
            }
        }
    }

    /// Any byte.
    pub fn byte(&mut self) -> u8 {
        self.word(1) as u8
    }

    /// A number under `limit`, which must not be 0.
    pub fn below(&mut self, limit: usize) -> usize {
        (self.word(if limit <= 64 { 1 } else { 4 }) % limit as u64) as usize
    }

    /// True about one time in `odds`, which is at least 2.
    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 1
    }

    /// One of `choices`, which must not be empty.
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// `bytes` with one or two faults of the kinds that storage and networks cause.
    pub fn damaged(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut bytes = bytes.to_vec();
        for _ in 0..=self.below(2) {
            let at = self.below(bytes.len() + 1);
            match self.below(8) {
                _ if at == bytes.len() => bytes.push(self.byte()),
                0 => bytes.truncate(at),
                1 => bytes.insert(at, self.byte()),
                2 => drop(bytes.remove(at)),
                3 => bytes[at] = self.pick(&[0, 1, 0x7f, 0x80, 0xff]),
                4 => bytes[at] = self.byte(),
                5 => bytes[at] = bytes[at].wrapping_add(1),
                _ => bytes[at] ^= 1 << self.below(8),
            }
        }
        bytes
    }
}
