//! The pieces that the text forms of times and decimals are made of. Each reader advances `text`.

use core::fmt;

pub const NANOS_PER_SECOND: u32 = 1_000_000_000;

/// Takes the next character if it is one of `any`.
pub fn symbol(text: &mut &str, any: &str) -> Option<char> {
    let first = text.chars().next().filter(|&first| any.contains(first))?;
    *text = &text[first.len_utf8()..];
    Some(first)
}

/// Takes a sign if there is one, and says whether it was a minus.
pub fn is_negative(text: &mut &str) -> bool {
    symbol(text, "+-") == Some('-')
}

/// Takes one digit or more.
pub fn digits<'a>(text: &mut &'a str) -> Option<&'a str> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    *text = rest;
    (!digits.is_empty()).then_some(digits)
}

/// Takes one of the separators, then exactly two digits that are at most `max`.
pub fn pair_after(text: &mut &str, separators: &str, max: u8) -> Option<u8> {
    symbol(text, separators)?;
    let pair = digits(text).filter(|digits| digits.len() == 2)?;
    pair.parse().ok().filter(|&number| number <= max)
}

/// Takes the fraction of a second, if there is one, as nanoseconds. A finer one is refused.
pub fn fraction(text: &mut &str) -> Option<u32> {
    if symbol(text, ".").is_none() {
        return Some(0);
    }
    let digits = digits(text)?.trim_end_matches('0');
    let missing = 9usize.checked_sub(digits.len())?;
    Some(digits.parse().unwrap_or(0) * 10u32.pow(missing as u32))
}

/// Writes the fraction of a second in 0, 3, 6 or 9 digits.
pub fn write_fraction(f: &mut fmt::Formatter<'_>, nanos: u32) -> fmt::Result {
    match (nanos % 1_000_000, nanos % 1000) {
        _ if nanos == 0 => Ok(()),
        (0, _) => write!(f, ".{:03}", nanos / 1_000_000),
        (_, 0) => write!(f, ".{:06}", nanos / 1000),
        _ => write!(f, ".{nanos:09}"),
    }
}

/// Runs a reader that has to take the whole text.
pub fn whole<'a, T>(mut text: &'a str, read: impl FnOnce(&mut &'a str) -> Option<T>) -> Option<T> {
    read(&mut text).filter(|_| text.is_empty())
}
