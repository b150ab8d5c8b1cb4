//! A column of strings that is checked once, so that each string costs no check.

#![allow(unsafe_code)]

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;

use super::counts::too_much;
use super::cuts::{Cuts, MOST_SHORT};
use super::kernels::{is_ascii, sum_of_bytes};
use super::malformed;
use crate::wire::Context;

use crate::wire::text::validate;
use crate::{Error, ErrorKind, Result};

/// Invariant: each of `count` strings begins at `cuts[row]` and ends at `cuts[row + ends_at]`, no
/// earlier. Both lie in `text`, on character boundaries.
#[derive(Default)]
pub struct Texts<'de> {
    text: Cow<'de, str>,
    cuts: Vec<u32>,
    /// 1 if the strings lie end to end, and so share their cuts.
    ends_at: usize,
    count: usize,
    /// How many strings can be lent: all if `text` is borrowed, else none. One test then serves for both.
    lendable: usize,
    /// Set until the strings are first asked for by row. `count` is 0 until then.
    uncut: Option<Uncut<'de>>,
}

/// Short ASCII strings. Taking them in order, a batch at a time, needs only their lengths.
///
/// Invariant: the text is ASCII and as long as all of `lengths`, and `start` is at most the sum of those
/// before `row`.
struct Uncut<'de> {
    lengths: Cow<'de, [u8]>,
    row: usize,
    start: usize,
}

/// At most [`MOST_SHORT`] lengths below 256, and their sum.
pub struct ShortLengths<'de> {
    lengths: Cow<'de, [u8]>,
    total: usize,
}

impl<'de> ShortLengths<'de> {
    pub fn new(lengths: Cow<'de, [u8]>) -> Result<Self> {
        if lengths.len() > MOST_SHORT {
            return Err(too_much());
        }
        Ok(Self { total: sum_of_bytes(&lengths), lengths })
    }

    pub fn total(&self) -> usize {
        self.total
    }
}

impl<'de> Texts<'de> {
    /// Like [`split`](Self::split). If the text is ASCII, the cutting waits until it is needed.
    pub fn split_short(
        bytes: Cow<'de, [u8]>,
        lengths: ShortLengths<'de>,
        offset: u64,
        context: &Context<'_, '_>,
    ) -> Result<Self> {
        let ShortLengths { lengths, total } = lengths;
        let room = context.vec(lengths.len() + 1)?;
        match bytes {
            Cow::Borrowed(bytes) if bytes.len() == total && is_ascii(bytes) => {
                // SAFETY: ASCII is UTF-8.
                let text = unsafe { core::str::from_utf8_unchecked(bytes) };
                Ok(Self {
                    text: text.into(),
                    cuts: room,
                    uncut: Some(Uncut { lengths, row: 0, start: 0 }),
                    ..Self::default()
                })
            }
            bytes => Self::split(bytes, Cuts::of_short(&lengths, room), offset),
        }
    }

    /// Makes the strings available by row.
    #[inline]
    pub fn cut(&mut self) -> &Self {
        #[cold]
        #[inline(never)]
        fn cut(texts: &mut Texts<'_>) {
            let Texts { text, cuts, uncut, .. } = core::mem::take(texts);
            if let Some(uncut) = uncut {
                // The invariant of `Uncut` gives that of `Texts`.
                *texts = Texts::new(text, Cuts::of_short(&uncut.lengths, cuts).into_vec(), 1);
            }
        }
        if self.uncut.is_some() {
            cut(self);
        }
        self
    }

    #[inline(always)]
    pub fn cut_and_get(&mut self, row: usize) -> Option<&str> {
        if row >= self.count {
            core::hint::cold_path();
            self.cut();
        }
        self.get(row)
    }

    /// The `count` strings from the row `first` on, if they are the next of a column that has not been cut.
    #[inline(always)]
    pub fn lend_uncut(&mut self, first: usize, count: usize) -> Option<impl Iterator<Item = &'de str>> {
        let (&Cow::Borrowed(text), Some(Uncut { lengths, row, start })) = (&self.text, &mut self.uncut) else {
            return None;
        };
        let lengths = lengths.get(first..)?.get(..count).filter(|_| first == *row)?;
        *row += count;
        // A copy, or the sum would be loaded again after each string is stored.
        let mut end = *start;
        Some(lengths.iter().map(move |&len| {
            let from = end;
            end += usize::from(len);
            *start = end;
            // SAFETY: by the invariant, since each length is added once at most.
            unsafe { text.get_unchecked(from..end) }
        }))
    }

    /// Cuts `bytes`, which lie at `offset` in the input, into strings.
    pub fn split(bytes: Cow<'de, [u8]>, cuts: Cuts, offset: u64) -> Result<Self> {
        if bytes.len() != cuts.total() {
            return Err(too_much());
        }
        let cuts = cuts.into_vec();
        if !is_ascii(&bytes) {
            let text = validate(&bytes, offset)?;
            // Only a byte from 0x80 to 0xbf continues a character.
            let splits =
                |&&start: &&u32| text.as_bytes().get(start as usize).is_some_and(|&byte| byte.cast_signed() < -0x40);
            if let Some(&start) = cuts.iter().find(splits) {
                return Err(Error::from(ErrorKind::InvalidUtf8).at(offset + u64::from(start)));
            }
        }
        // SAFETY: the bytes were just found to be ASCII or valid UTF-8.
        let text = unsafe {
            match bytes {
                Cow::Borrowed(bytes) => Cow::Borrowed(core::str::from_utf8_unchecked(bytes)),
                Cow::Owned(bytes) => Cow::Owned(String::from_utf8_unchecked(bytes)),
            }
        };
        Ok(Self::new(text, cuts, 1))
    }

    fn new(text: Cow<'de, str>, cuts: Vec<u32>, ends_at: usize) -> Self {
        let count = cuts.len() - ends_at;
        Self {
            lendable: if matches!(text, Cow::Borrowed(_)) { count } else { 0 },
            text,
            cuts,
            ends_at,
            count,
            uncut: None,
        }
    }

    /// The column whose strings are these of this one's.
    pub fn select(mut self, indexes: impl ExactSizeIterator<Item = usize>, context: &Context<'_, '_>) -> Result<Self> {
        self.cut();
        let count = indexes.len();
        let mut cuts = context.filled(count.saturating_mul(2), 0)?;
        let (starts, ends) = cuts.split_at_mut(count);
        for ((start, end), index) in starts.iter_mut().zip(ends).zip(indexes) {
            if index >= self.count {
                return Err(malformed("an index lies outside its dictionary"));
            }
            *start = self.cuts[index];
            *end = self.cuts[index + self.ends_at];
        }
        Ok(Self::new(self.text, cuts, count))
    }

    /// # Safety
    /// `row` must be below `count`.
    #[inline(always)]
    unsafe fn get_unchecked(&self, row: usize) -> &str {
        // SAFETY: by the invariant.
        unsafe {
            let start = self.cuts.as_ptr().add(row);
            self.text.get_unchecked(*start as usize..*start.add(self.ends_at) as usize)
        }
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> Option<&str> {
        // SAFETY: the row was just checked.
        (row < self.count).then(|| unsafe { self.get_unchecked(row) })
    }

    /// A string for as long as the input lives, if the text is part of the input.
    #[inline(always)]
    pub fn lend(&self, row: usize) -> Option<&'de str> {
        // SAFETY: a lendable row is below `count`, and then the text is borrowed for `'de`.
        (row < self.lendable).then(|| unsafe { &*core::ptr::from_ref(self.get_unchecked(row)) })
    }

    /// Like [`lend`](Self::lend), for `count` strings from the row `first` on.
    #[inline(always)]
    pub fn lend_all(&self, first: usize, count: usize) -> Option<impl Iterator<Item = &'de str>> {
        let Cow::Borrowed(text) = self.text else {
            return None;
        };
        let end = first.checked_add(count).filter(|&end| end <= self.count)?;
        let starts = self.cuts[first..end].iter();
        let ends = self.cuts[first + self.ends_at..end + self.ends_at].iter();
        // SAFETY: by the invariant, since these are rows below `count`.
        Some(starts.zip(ends).map(move |(&start, &end)| unsafe { text.get_unchecked(start as usize..end as usize) }))
    }

    /// All the text and its cuts, which begin with 0, if the strings lie end to end.
    #[cfg(feature = "tools")]
    pub fn end_to_end(&mut self) -> Option<(&str, &[u32])> {
        let texts = self.cut();
        // One string out of a dictionary has two cuts as well, but they need not be the ends of the text.
        (texts.ends_at == 1 && texts.count > 1).then_some((&texts.text, &texts.cuts))
    }

    pub fn iter(&mut self) -> impl Iterator<Item = &str> {
        let texts = self.cut();
        (0..texts.count).filter_map(|row| texts.get(row))
    }
}
