//! A column of strings that is checked once, so that each string costs no check.

#![allow(unsafe_code)]

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;

use super::counts::too_much;
use super::kernels::{is_ascii, widest};
use super::malformed;
use crate::wire::Context;
use crate::wire::build::extend_with;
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
    /// Cuts text into strings of these lengths. Given their sum, `text` gives the bytes and their offset.
    #[inline]
    pub fn split(
        mut lengths: impl ExactSizeIterator<Item = u32>,
        text: impl FnOnce(usize) -> Result<(Cow<'de, [u8]>, u64)>,
        context: &Context<'_, '_>,
    ) -> Result<Self> {
        let count = lengths.len();
        let mut spans = context.vec(count)?;
        let mut end = 0u64;
        extend_with(
            &mut spans,
            count,
            #[inline(always)]
            || {
                let start = end as u32;
                let len = lengths.next().unwrap_or(0);
                end = end.wrapping_add(len.into());
                Ok([start, len])
            },
        )?;
        // Fewer than 2^32 lengths cannot wrap, so every start and end is at most the last.
        let total = u32::try_from(count).and(u32::try_from(end)).map_err(|_| too_much())? as usize;
        let (bytes, offset) = text(total)?;
        if bytes.len() != total {
            return Err(too_much());
        }
        Self::check(bytes, spans, offset)
    }

    /// The spans must lie end to end and cover `bytes`.
    fn check(bytes: Cow<'de, [u8]>, spans: Vec<[u32; 2]>, offset: u64) -> Result<Self> {
        if !widest(
            #[inline(always)]
            || is_ascii(&bytes),
        ) {
            let text = validate(&bytes, offset)?;
            if let Some([start, _]) = spans.iter().find(|[start, _]| !text.is_char_boundary(*start as usize)) {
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
        Self { lendable: if matches!(text, Cow::Borrowed(_)) { spans.len() } else { 0 }, text, spans }
    }

    /// The column whose strings are these of this one's.
    pub fn select(self, indexes: impl ExactSizeIterator<Item = usize>, context: &Context<'_, '_>) -> Result<Self> {
        let mut spans = context.vec(indexes.len())?;
        for index in indexes {
            spans.push(*self.spans.get(index).ok_or_else(|| malformed("an index lies outside its dictionary"))?);
        }
        Ok(Self::new(self.text, spans))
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
