//! Judging a column by a few of its rows.

use alloc::vec::Vec;

use super::table::{Key, Table, mix};

/// Some of the rows from 1 up to `count`, in order. Each has a row before it to be compared with.
///
/// They are scattered as if by chance, though the same for every column of this length, so that no
/// period or order in the data lines up with them. Their number grows with the square root of `count`,
/// which is enough to meet some values twice if most occur twice.
pub fn rows(count: usize) -> Vec<usize> {
    // For a short column, the sample is a large part of the work, and a wrong choice costs little.
    let wanted = count.isqrt() * if count < 1 << 15 { 4 } else { 6 };
    if 2 * wanted >= count {
        return (1..count).collect();
    }
    // The least of four random numbers is a fifth of their range on average, and is spread much as the
    // gaps between rows that were drawn freely are.
    let longest_gap = 5 * (count - wanted) as u64 * 256 / wanted as u64;
    let mut rows = Vec::with_capacity(wanted + wanted / 4);
    let mut row = 0;
    loop {
        let random = mix(rows.len() as u64, 0);
        let least = [0, 16, 32, 48].into_iter().fold(0xffff, |least, shift| least.min(random >> shift & 0xffff));
        row += 1 + ((least * longest_gap + (1 << 23)) >> 24) as usize;
        if row >= count {
            return rows;
        }
        rows.push(row);
    }
}

/// Scales what was counted over `sampled` rows to `count` rows.
pub fn scale(total: usize, sampled: usize, count: usize) -> usize {
    usize::try_from((total as u64).saturating_mul(count as u64) / sampled.max(1) as u64).unwrap_or(usize::MAX)
}

/// The distinct values of a sample, and what they say of the column.
pub struct Census<K> {
    /// Each value, and how often the sample has it.
    pub seen: Vec<K>,
    pub times: Vec<u32>,
    /// About how many more the column has. Where some are much commoner than others, it errs low.
    pub unseen: usize,
}

impl<K: Key> Census<K> {
    pub fn of(sample: impl ExactSizeIterator<Item = K>, count: usize) -> Self {
        let sampled = sample.len();
        let mut table = Table::new(sampled, sampled);
        let mut times = alloc::vec![0u32; sampled];
        for key in sample {
            if let Some(number) = table.number(key) {
                times[number as usize] += 1;
            }
        }
        times.truncate(table.keys.len());
        let seen_just = |wanted| times.iter().filter(|&&times| times == wanted).count() as f64;
        let once = seen_just(1);
        let twice = seen_just(2);
        // Chao's estimate, for a sample that takes no row twice. A column of distinct values gives
        // `count`. With no value seen just once, this is 0 or not a number, and both convert to 0.
        let unseen = once * once / (2.0 * twice + once * sampled as f64 / (count - sampled) as f64);
        Self { seen: table.keys, times, unseen: unseen as usize }
    }

    pub fn distinct(&self) -> usize {
        self.seen.len() + self.unseen
    }
}
