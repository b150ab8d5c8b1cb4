//! Choosing how a column of strings is packed.

use alloc::vec::Vec;

use super::sample::{self, Census};
use super::table::{Key, Table, mix};
use super::{Compactor, plain_len};
use crate::wire::columns::kernels::{self, widest};
use crate::wire::columns::packing;
use crate::wire::varint;

/// How many bytes of a string are loaded, compared or copied at once.
const WORD: usize = 16;

/// The masks that keep the first so many bytes of a word.
const KEEP: [u128; WORD + 1] = {
    let mut masks = [u128::MAX; WORD + 1];
    let mut len = 0;
    while len < WORD {
        masks[len] = (1 << (8 * len)) - 1;
        len += 1;
    }
    masks
};

/// The bytes from `start` on, with zeros past the end of the text.
#[inline(always)]
fn word_at(text: &[u8], start: usize) -> u128 {
    #[cold]
    fn padded(rest: &[u8]) -> u128 {
        let mut word = [0; WORD];
        word[..rest.len()].copy_from_slice(rest);
        u128::from_le_bytes(word)
    }
    let rest = &text[start..];
    rest.first_chunk().map_or_else(|| padded(rest), |&word| u128::from_le_bytes(word))
}

/// A string as a key. Most fit their head, and are then hashed and compared without a loop.
#[derive(Clone, Copy)]
struct TextKey<'a> {
    head: u128,
    bytes: &'a [u8],
}

impl<'a> TextKey<'a> {
    #[inline(always)]
    fn new(text: &'a [u8], start: usize, len: usize) -> Self {
        Self { head: word_at(text, start) & KEEP[len.min(WORD)], bytes: &text[start..][..len] }
    }
}

impl PartialEq for TextKey<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        let len = self.bytes.len();
        self.head == other.head && len == other.bytes.len() && (len <= WORD || self.bytes == other.bytes)
    }
}

impl Key for TextKey<'_> {
    #[inline(always)]
    fn hash(&self) -> u64 {
        let add = |hash: u64, word: u128| mix(word as u64, (word >> 64) as u64 ^ hash);
        let mut hash = add(self.bytes.len() as u64, self.head);
        if self.bytes.len() > WORD {
            // The last word overlaps the one before, so that none is partial.
            let middle = self.bytes[WORD..self.bytes.len() - 1].as_chunks().0;
            for &word in middle.iter().chain(self.bytes.last_chunk()) {
                hash = add(hash, u128::from_le_bytes(word));
            }
        }
        hash
    }
}

/// Strings that lie end to end.
#[derive(Clone, Copy)]
struct Strings<'a> {
    lengths: &'a [u32],
    text: &'a [u8],
}

/// One of the strings, which is not the first.
#[derive(Clone, Copy)]
struct Sampled<'a> {
    key: TextKey<'a>,
    /// How many bytes it shares with the start of the one before.
    shared: usize,
    /// It equals the one before.
    is_repeat: bool,
}

impl<'a> Strings<'a> {
    #[inline(always)]
    fn keys(self) -> impl ExactSizeIterator<Item = TextKey<'a>> {
        let mut end = 0;
        self.lengths.iter().map(
            #[inline(always)]
            move |&len| {
                let start = end;
                end += len as usize;
                TextKey::new(self.text, start, len as usize)
            },
        )
    }

    /// How many bytes the string at `start` shares with the one that ends there.
    #[inline(always)]
    fn shared(self, start: usize, len: usize, previous_len: usize) -> usize {
        let most = len.min(previous_len);
        let mut shared = 0;
        loop {
            let difference = word_at(self.text, start + shared) ^ word_at(self.text, start - previous_len + shared);
            shared += difference.trailing_zeros() as usize / 8;
            if difference != 0 || shared >= most {
                return shared.min(most);
            }
        }
    }

    fn sample(self, with_prefixes: bool) -> Vec<Sampled<'a>> {
        let mut start = 0;
        let mut passed = 0;
        let take = |row: usize| {
            start += self.lengths[passed..row].iter().sum::<u32>() as usize;
            passed = row;
            let len = self.lengths[row] as usize;
            let previous_len = self.lengths[row - 1] as usize;
            let shared = self.shared(start, len, previous_len);
            let is_repeat = shared == len && len == previous_len;
            Sampled {
                key: TextKey::new(self.text, start, len),
                shared: if with_prefixes { shared } else { 0 },
                is_repeat,
            }
        };
        sample::rows(self.lengths.len()).into_iter().map(take).collect()
    }
}

/// The share of a sample's text that is not in prefixes, applied to `text_len` bytes.
fn without_prefixes<'a>(sample: impl Iterator<Item = &'a Sampled<'a>> + Clone, text_len: usize) -> usize {
    let sampled_len: usize = sample.clone().map(|sampled| sampled.key.bytes.len()).sum();
    text_len - sample::scale(sample.map(|sampled| sampled.shared).sum(), sampled_len, text_len)
}

/// About how many bytes a dictionary would take, and how to make it.
fn estimate_dictionary(strings: Strings<'_>, sample: &[Sampled<'_>]) -> Option<(usize, TextPacking)> {
    let count = strings.lengths.len();
    let changes = sample.iter().filter(|sampled| !sampled.is_repeat);
    let census = Census::of(sample.iter().map(|sampled| sampled.key), count);
    let runs = sample::scale(changes.clone().count(), sample.len(), count);
    // Only neighbours are equal, as in sorted strings, if no two sampled runs have the same string.
    let are_runs = || {
        let starts: Vec<_> = changes.clone().map(|sampled| sampled.key).collect();
        Census::of(starts.iter().copied(), count).seen.len() == starts.len()
    };
    // With few runs, the sample holds too few of them to tell, and a table is quick anyway.
    if (count / 4..count - count / 16).contains(&runs) && are_runs() {
        let text_len = sample::scale(strings.text.len(), count, runs);
        // Rows that the sample took by chance must not hide a gain, and this is quick to try.
        return Some((without_prefixes(changes, text_len - text_len / 16) + count / 8, TextPacking::Runs));
    }
    let distinct = census.distinct();
    if distinct > count - count / 16 {
        return None;
    }
    let seen_len: usize = census.seen.iter().map(|key| key.bytes.len()).sum();
    // The strings that the sample missed are most like those that it met only once.
    let rare = census.seen.iter().zip(&census.times).filter(|&(_, &times)| times == 1);
    let rare_len = rare.clone().map(|(key, _)| key.bytes.len()).sum();
    let text_len = sample::scale(rare_len, rare.count(), census.unseen).saturating_add(seen_len);
    let indexes_len = plain_len(count, distinct.clamp(1, 256) as u64 - 1);
    let len = without_prefixes(changes, text_len.min(strings.text.len())) + indexes_len;
    Some((len, TextPacking::Dictionary { distinct }))
}

#[derive(Clone, Copy)]
enum TextPacking {
    Prefixes,
    /// A dictionary with an entry for each run of equal strings, which needs no table.
    Runs,
    Dictionary {
        distinct: usize,
    },
}

impl Compactor<'_> {
    /// Writes strings of these lengths, which add up to that of the text and to less than 2^32. Says
    /// whether a reader gets more text from the column than is written in it.
    pub fn texts(&mut self, lengths: &[u32], text: &[u8], may_share_prefixes: bool) -> bool {
        self.choose_text(Strings { lengths, text }, may_share_prefixes, true)
    }

    fn choose_text(&mut self, strings: Strings<'_>, prefixes: bool, dictionary: bool) -> bool {
        let Strings { lengths, text } = strings;
        let mut is_packed = false;
        if lengths.len() > 1 && (prefixes || dictionary) {
            let (shortest, longest) = widest(
                #[inline(always)]
                || kernels::min_max(lengths.iter().copied()),
            );
            let lengths_len = plain_len(lengths.len(), (longest - shortest).into());
            let sample = strings.sample(prefixes);
            let with_prefixes = || {
                let (least, most) = kernels::min_max(sample.iter().map(|sampled| sampled.shared as u64));
                without_prefixes(sample.iter(), text.len()) + lengths_len + plain_len(lengths.len(), most - least)
            };
            let mut candidates = [
                prefixes.then(|| (with_prefixes(), TextPacking::Prefixes)),
                dictionary.then(|| estimate_dictionary(strings, &sample)).flatten(),
            ];
            candidates.sort_by_key(|candidate| candidate.map(|(len, _)| len));
            let mut contest = self.contest(lengths_len + text.len());
            for (estimate, candidate) in candidates.into_iter().flatten() {
                let limit = contest.len_to_beat();
                let write = &mut |this: &mut Self| match candidate {
                    TextPacking::Prefixes => this.prefixes(strings),
                    TextPacking::Runs => this.runs(strings, prefixes),
                    TextPacking::Dictionary { distinct } => {
                        let mut table = Table::new(2 * distinct, lengths.len() - 1);
                        if let Some(indexes) = table.number_all(strings.keys()) {
                            this.text_dictionary(&table.keys, &indexes, prefixes);
                        }
                    }
                };
                is_packed |= estimate < limit && self.attempt(&mut contest, limit, write);
            }
        }
        if !is_packed {
            self.ints(lengths, 0);
            self.out.extend_from_slice(text);
        }
        is_packed
    }

    fn prefixes(&mut self, strings: Strings<'_>) {
        let Strings { lengths, text } = strings;
        let mut shared_lengths = alloc::vec![0; lengths.len()];
        let mut own_lengths = alloc::vec![0; lengths.len()];
        let mut start = 0;
        let mut previous_len = 0;
        let mut own_total = 0;
        for ((&len, shared), own) in lengths.iter().zip(&mut shared_lengths).zip(&mut own_lengths) {
            *shared = strings.shared(start, len as usize, previous_len) as u32;
            *own = len - *shared;
            own_total += *own as usize;
            previous_len = len as usize;
            start += previous_len;
        }
        self.out.push(packing::PREFIXES);
        self.ints(&shared_lengths, 0);
        self.ints(&own_lengths, 0);
        let mut end = 0;
        let suffixes = lengths.iter().zip(&own_lengths).map(|(&len, &own)| {
            end += len as usize;
            (word_at(text, end - own as usize), &text[end - own as usize..end])
        });
        append_all(self.out, own_total, suffixes);
    }

    fn runs(&mut self, strings: Strings<'_>, prefixes: bool) {
        let mut entries = Vec::with_capacity(strings.lengths.len());
        let mut indexes = alloc::vec![0; strings.lengths.len()];
        for (index, key) in indexes.iter_mut().zip(strings.keys()) {
            if entries.last() != Some(&key) {
                entries.push(key);
            }
            *index = entries.len() as u32 - 1;
        }
        self.text_dictionary(&entries, &indexes, prefixes);
    }

    fn text_dictionary(&mut self, entries: &[TextKey<'_>], indexes: &[u32], prefixes: bool) {
        let lengths: Vec<u32> = entries.iter().map(|key| key.bytes.len() as u32).collect();
        let mut text = Vec::new();
        let total = lengths.iter().sum::<u32>() as usize;
        append_all(&mut text, total, entries.iter().map(|key| (key.head, key.bytes)));
        self.out.push(packing::TEXT_DICTIONARY);
        varint::push(self.out, lengths.len() as u128);
        self.choose_text(Strings { lengths: &lengths, text: &text }, prefixes, false);
        self.ints(indexes, 0);
    }
}

/// Appends strings of `total` bytes, each given with its first word. Storing that whole, for the next
/// string to overwrite in part, is quicker than a copy of just the right length.
#[inline(always)]
fn append_all<'a>(out: &mut Vec<u8>, total: usize, strings: impl Iterator<Item = (u128, &'a [u8])>) {
    let mut end = out.len();
    out.resize(end + total + WORD, 0);
    let room = &mut out[..];
    for (head, bytes) in strings {
        if bytes.len() <= WORD {
            room[end..][..WORD].copy_from_slice(&head.to_le_bytes());
        } else {
            room[end..][..bytes.len()].copy_from_slice(bytes);
        }
        end += bytes.len();
    }
    out.truncate(end);
}
