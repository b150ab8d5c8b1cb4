//! A column of strings that is checked once, so that each string costs no check.

#![allow(unsafe_code)]

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;

use super::kernels::{is_ascii, widest};
use super::malformed;
use crate::wire::text::validate;
use crate::{Error, ErrorKind, Result};

/// Invariant: each span is a start and a length that lie in `text`, on character boundaries.
#[derive(Default)]
pub struct Texts<'de> {
    text: Cow<'de, str>,
    spans: Vec<[u32; 2]>,
    /// How many spans can be lent: all if `text` is borrowed, else none. One test then serves for both.
    lendable: usize,
}

impl<'de> Texts<'de> {
    /// Cuts `bytes`, which stand at `offset` in the input, into strings of these lengths.
    #[inline]
    pub fn split(bytes: Cow<'de, [u8]>, lengths: &[[u8; 4]], offset: u64) -> Result<Self> {
        let mut end = 0u64;
        let span = |&len: &[u8; 4]| {
            let (start, len) = (end as u32, u32::from_le_bytes(len));
            end = end.wrapping_add(len.into());
            [start, len]
        };
        let spans: Vec<[u32; 2]> = lengths.iter().map(span).collect();
        // Fewer than 2^32 lengths cannot wrap, so every start and end is at most the last.
        if end != bytes.len() as u64 || u32::try_from(end.max(spans.len() as u64)).is_err() {
            return Err(malformed(
                "the lengths of a column's strings do not match its text",
            ));
        }
        if !widest(
            #[inline(always)]
            || is_ascii(&bytes),
        ) {
            let text = validate(&bytes, offset)?;
            if let Some([start, _]) = spans
                .iter()
                .find(|[start, _]| !text.is_char_boundary(*start as usize))
            {
                return Err(Error::from(ErrorKind::InvalidUtf8).at(offset + u64::from(*start)));
            }
        }
        // SAFETY: the bytes were just found to be ASCII or valid UTF-8.
        let text = unsafe {
            match bytes {
                Cow::Borrowed(bytes) => Cow::Borrowed(core::str::from_utf8_unchecked(bytes)),
                Cow::Owned(bytes) => Cow::Owned(String::from_utf8_unchecked(bytes)),
            }
        };
        Ok(Self::new(text, spans))
    }

    fn new(text: Cow<'de, str>, spans: Vec<[u32; 2]>) -> Self {
        Self {
            lendable: if matches!(text, Cow::Borrowed(_)) {
                spans.len()
            } else {
                0
            },
            text,
            spans,
        }
    }

    /// The column whose strings are these of this one's.
    pub fn select(self, indexes: impl Iterator<Item = usize>) -> Option<Self> {
        let spans = indexes
            .map(|index| self.spans.get(index).copied())
            .collect::<Option<_>>()?;
        Some(Self::new(self.text, spans))
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> Option<&str> {
        let [start, len] = self.spans.get(row)?.map(|part| part as usize);
        // SAFETY: by the invariant.
        Some(unsafe { self.text.get_unchecked(start..start + len) })
    }

    /// A string for as long as the input lives, if the text is part of the input.
    #[inline(always)]
    pub fn lend(&self, row: usize) -> Option<&'de str> {
        // SAFETY: a lendable row has a span, which by the invariant lies in the text; and then
        // the text is borrowed for `'de`.
        (row < self.lendable).then(|| unsafe {
            let [start, len] = self.spans.get_unchecked(row).map(|part| part as usize);
            &*core::ptr::from_ref(self.text.get_unchecked(start..start + len))
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.spans.len()).filter_map(|row| self.get(row))
    }
}
