//! Guessing what was meant.

use alloc::format;
use alloc::vec::Vec;

use crate::{Error, ErrorKind};

/// Only this much of a word is compared, since comparing is quadratic.
const MAX_COMPARED: usize = 48;

#[cold]
pub(crate) fn unknown_key<'k>(kind: ErrorKind, what: &str, word: &str, known: impl Iterator<Item = &'k str>) -> Error {
    let message = match known.filter(|known| is_near(word, known)).min_by_key(|known| distance(word, known)) {
        Some(nearest) => format!("unknown {what} (the nearest known one is `{nearest}`)"),
        None => format!("unknown {what}"),
    };
    Error::new(kind, message)
}

/// Whether two words have two thirds of their letters in common.
fn is_near(a: &str, b: &str) -> bool {
    let len = |word: &str| word.chars().take(MAX_COMPARED).count();
    3 * distance(a, b) <= len(a) + len(b)
}

/// What people write that JSON lacks, told from an unexpected byte and the token before it.
#[cold]
pub(super) fn likely_mistake(before: Option<u8>, found: u8) -> Option<&'static str> {
    Some(match (before, found) {
        (Some(b','), b']' | b'}') => "JSON has no trailing commas",
        (Some(b':' | b',' | b'[' | b'-'), b'N' | b'I') => "JSON has no NaN, Infinity or None",
        (_, b'/' | b'#') => "JSON has no comments",
        (Some(b':' | b',' | b'[' | b'{'), b'\'') => "JSON has no single quotes",
        (None, b'`') => "remove the Markdown fence",
        _ => return None,
    })
}

/// How many characters must be added or removed to turn `a` into `b`, ignoring case. Counting a
/// replacement as two ranks `boolean` nearer to `bool` than to an unrelated word of its length.
fn distance(a: &str, b: &str) -> usize {
    let letters = |word: &str| -> Vec<char> {
        let lower = word.chars().flat_map(char::to_lowercase);
        lower.take(MAX_COMPARED).collect()
    };
    let a = letters(a);
    let b = letters(b);
    let mut common = [0; MAX_COMPARED + 1];
    for x in &a {
        let above = common;
        for (j, y) in b.iter().enumerate() {
            common[j + 1] = if x == y { above[j] + 1 } else { above[j + 1].max(common[j]) };
        }
    }
    a.len() + b.len() - 2 * common[b.len()]
}
