//! Choosing how a stream of integers is packed.

use alloc::vec::Vec;

use super::sample::{self, Census};
use super::table::Table;
use super::{Compactor, bits_of, decimals, plain_len};
use crate::wire::columns::ints::unpaid;
use crate::wire::columns::kernels::{self, Lane, widest};
use crate::wire::columns::offsets::{FixedWidth, few_planes, write_head};
use crate::wire::columns::packing;
use crate::wire::varint;

/// No other packing can beat a plain stream that is as short as this.
const TOO_SHORT: usize = 8;

/// The packings that a stream may have besides the plain ones. The two that hold other streams are
/// each used up on the way in, which keeps to the format's limit on nesting.
#[derive(Clone, Copy)]
struct Allowed {
    deltas: bool,
    dictionary: bool,
    /// The values are the bits of floats.
    decimals: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Candidate {
    Varints,
    Deltas,
    Dictionary,
    Decimals { places: usize },
}

/// Values, with the least of them as their base.
#[derive(Clone, Copy)]
struct Based<'a, L> {
    values: &'a [L],
    least: L,
    /// What the least value stands for.
    base: i128,
    greatest_offset: u64,
}

impl<L: Lane> Based<'_, L> {
    #[inline(always)]
    fn offset(&self, value: L) -> u64 {
        value.minus(self.least).into()
    }
}

impl Compactor<'_> {
    /// Writes values that stand for themselves plus `bias`.
    pub fn ints<L: Lane>(&mut self, values: &[L], bias: i128) {
        self.stream(values, bias, Allowed { deltas: true, dictionary: true, decimals: false });
    }

    /// Writes the bits of floats.
    pub fn floats<L: Lane>(&mut self, floats: &[L]) {
        self.stream(floats, 0, Allowed { deltas: true, dictionary: true, decimals: true });
    }

    /// Writes a stream that is not inside another, and pays for values of less than a bit.
    fn stream<L: Lane>(&mut self, values: &[L], bias: i128, allowed: Allowed) {
        let start = self.out.len();
        if let Some(Candidate::Decimals { .. }) = self.choose(values, bias, allowed) {
            // Its two streams have each been paid for.
            return;
        }
        let unpaid = unpaid(values.len(), self.out.len() - start) as u64;
        if unpaid <= self.empty_items_left {
            self.empty_items_left -= unpaid;
        } else {
            self.out.truncate(start);
            FixedWidth::fit(values, bias, |bits| few_planes(bits).max(1)).write(values, self.out);
        }
    }

    /// Writes the best packing, and says which that was unless it is the plain one.
    fn choose<L: Lane>(&mut self, values: &[L], bias: i128, allowed: Allowed) -> Option<Candidate> {
        let count = values.len();
        let (least, greatest) = widest(
            #[inline(always)]
            || kernels::min_max(values.iter().copied()),
        );
        let least = least.min(greatest);
        let greatest_offset = greatest.minus(least).into();
        let based = Based { values, least, base: bias + i128::from(least.into()), greatest_offset };
        let fitted = FixedWidth::fit(&[least, greatest], bias, few_planes);
        // Planes keep the bytes that vary little together, which suits a compressor.
        let mut plain = fitted.in_planes();
        let may_search = allowed.deltas || allowed.dictionary || plain.bits > 8;
        if plain.bits <= 1 || plain_len(count, greatest_offset) <= TOO_SHORT || !may_search {
            plain.write(values, self.out);
            return None;
        }

        let rows = sample::rows(count);
        let offsets: Vec<u64> = rows.iter().map(|&row| based.offset(values[row])).collect();
        let distinct = allowed.dictionary.then(|| Census::of(offsets.iter().copied(), count).distinct());
        // A compressor finds a repeated value only while its bytes stay together. That is worth more
        // than planes are, and more than saving half of each value.
        let words = if allowed.decimals { FixedWidth::whole() } else { fitted };
        let keeps_repeats = distinct.is_some_and(|distinct| distinct < count - count / 4)
            && matches!(words.bits, 32 | 64)
            && 2 * plain.bits > words.bits;
        if keeps_repeats {
            plain = words;
        }

        let sampled_floats = rows.iter().map(|&row| values[row]);
        let mut candidates = [
            (plain.bits > 8).then(|| (varints_len(&offsets, count), Candidate::Varints)),
            allowed.deltas.then(|| (deltas_len(values, &rows, allowed), Candidate::Deltas)),
            distinct
                .filter(|&distinct| !(keeps_repeats && allowed.decimals) || distinct < count / 4)
                .map(|distinct| (dictionary_len(distinct, count, greatest_offset), Candidate::Dictionary)),
            allowed
                .decimals
                .then(|| decimals::estimate(sampled_floats, distinct, count))
                .flatten()
                .map(|decimals::Estimate { len, places }| (len, Candidate::Decimals { places })),
        ];
        candidates.sort_by_key(|candidate| candidate.map(|(len, _)| len));

        let head_len = 1 + varint::encoded_len(varint::zigzag(plain.base), false);
        let mut contest = self.contest(head_len + kernels::planes_len(count, plain.bits));
        let mut winner = None;
        for (estimate, candidate) in candidates.into_iter().flatten() {
            let hides_repeats = keeps_repeats && winner.is_none() && candidate == Candidate::Deltas;
            let limit = if hides_repeats { contest.best_len / 2 } else { contest.len_to_beat() };
            let write = &mut |this: &mut Self| match candidate {
                Candidate::Varints => this.varints(based),
                // A difference needs one more bit than an offset does.
                Candidate::Deltas if bits_of(greatest_offset) < L::BITS => this.deltas::<L, L>(based, allowed),
                Candidate::Deltas => this.deltas::<L, u64>(based, allowed),
                Candidate::Dictionary => this.dictionary(based, allowed),
                Candidate::Decimals { places } if L::BITS >= 32 => this.decimals(values, places),
                Candidate::Decimals { .. } => {}
            };
            if estimate < limit && self.attempt(&mut contest, limit, write) {
                winner = Some(candidate);
            }
        }
        if winner.is_none() {
            plain.write(values, self.out);
        }
        winner
    }

    fn varints<L: Lane>(&mut self, based: Based<'_, L>) {
        write_head(self.out, packing::VARINTS, based.base);
        let mut buffer = [0; 64 * 10 + varint::MAX_LEN];
        for chunk in based.values.chunks(64) {
            let mut end = 0;
            for offset in chunk.iter().map(|&value| based.offset(value)) {
                // Whole words are stored, and the next varint overwrites what this one does not need.
                if offset < 1 << 56 {
                    let (bytes, len) = varint::encode_word(offset);
                    buffer[end..][..bytes.len()].copy_from_slice(&bytes);
                    end += len;
                } else {
                    let (bytes, len) = varint::encode(offset.into(), false);
                    buffer[end..][..bytes.len()].copy_from_slice(&bytes);
                    end += len;
                }
            }
            self.out.extend_from_slice(&buffer[..end]);
        }
    }

    /// The differences must fit a `D` as signed numbers, unless that has 64 bits.
    fn deltas<L: Lane, D: Lane>(&mut self, based: Based<'_, L>, allowed: Allowed) {
        let values = based.values;
        let sign = 1u64 << (D::BITS - 1);
        let mut differences = alloc::vec![D::default(); values.len() - 1];
        widest(
            #[inline(always)]
            || {
                for (difference, (&before, &value)) in differences.iter_mut().zip(values.iter().zip(&values[1..])) {
                    *difference = D::wrap(value.into().wrapping_sub(before.into()) ^ sign);
                }
            },
        );
        write_head(self.out, packing::DELTAS, based.base);
        varint::push(self.out, based.offset(values[0]).into());
        self.choose(&differences, -i128::from(sign), Allowed { deltas: false, decimals: false, ..allowed });
    }

    fn dictionary<L: Lane>(&mut self, based: Based<'_, L>, allowed: Allowed) {
        let most_entries = based.values.len() / 2;
        let is_dense = based.greatest_offset < (2 * based.values.len()).min(u16::MAX.into()) as u64;
        if is_dense {
            let (entries, indexes) = number_dense(based);
            if entries.len() <= most_entries {
                self.write_dictionary(based.base, &entries, &indexes, allowed);
            }
            return;
        }
        let mut table = Table::new(256, most_entries);
        if let Some(indexes) = table.number_all(based.values.iter().map(|&value| based.offset(value))) {
            self.write_dictionary(based.base, &table.keys, &indexes, allowed);
        }
    }

    fn write_dictionary<E: Lane, I: Lane>(&mut self, base: i128, entries: &[E], indexes: &[I], allowed: Allowed) {
        let inner = Allowed { dictionary: false, decimals: false, ..allowed };
        write_head(self.out, packing::DICTIONARY, base);
        varint::push(self.out, entries.len() as u128);
        self.choose(entries, 0, inner);
        self.choose(indexes, 0, inner);
    }
}

/// The distinct offsets in order, and each value's place among them. Offsets of under 16 bits index a
/// table themselves, which is quicker than hashing them.
fn number_dense<L: Lane>(based: Based<'_, L>) -> (Vec<u16>, Vec<u16>) {
    let mut numbers = alloc::vec![0u16; based.greatest_offset as usize + 1];
    for &value in based.values {
        numbers[based.offset(value) as usize] = 1;
    }
    let mut entries = alloc::vec![0; numbers.len()];
    let mut len = 0;
    for (offset, number) in numbers.iter_mut().enumerate() {
        // A store either way, as which offsets occur is hard to predict.
        entries[len] = offset as u16;
        len += usize::from(core::mem::replace(number, len as u16));
    }
    entries.truncate(len);
    (entries, based.values.iter().map(|&value| numbers[based.offset(value) as usize]).collect())
}

fn varints_len(sampled_offsets: &[u64], count: usize) -> usize {
    let total = sampled_offsets.iter().map(|&offset| bits_of(offset | 1).div_ceil(7) as usize).sum();
    sample::scale(total, sampled_offsets.len(), count)
}

pub(super) fn dictionary_len(distinct: usize, count: usize, greatest_offset: u64) -> usize {
    // An estimate of a little over a half may be a half in truth.
    if distinct > count / 8 * 5 {
        return usize::MAX;
    }
    plain_len(distinct, greatest_offset) + plain_len(count, distinct.saturating_sub(1) as u64)
}

/// It errs low, since the sample may miss the largest differences.
fn deltas_len<L: Lane>(values: &[L], rows: &[usize], allowed: Allowed) -> usize {
    let count = values.len();
    let difference = |&row: &usize| values[row].into().wrapping_sub(values[row - 1].into()) ^ 1 << 63;
    let mut offsets: Vec<u64> = rows.iter().map(difference).collect();
    let (least, greatest) = kernels::min_max(offsets.iter().copied());
    for offset in &mut offsets {
        *offset -= least;
    }
    let len = plain_len(count, greatest - least).min(varints_len(&offsets, count));
    if !allowed.dictionary {
        return len;
    }
    // A dictionary of differences seldom pays unless it is small, and a few of them show that.
    let few = offsets.iter().copied().step_by(offsets.len().div_ceil(48).max(1));
    match Census::of(few, count).distinct() {
        distinct @ ..=256 => len.min(dictionary_len(distinct, count, greatest - least)),
        _ => len,
    }
}
