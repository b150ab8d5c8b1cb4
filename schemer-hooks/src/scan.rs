//! Reads and writes the pieces that the text forms of times and decimals are made of.
//!
//! Each reading function takes its piece from the front of `text`, and returns `None` if it is not there.

use core::fmt;

/// Takes the next character if it is one of `any`.
pub fn symbol(text: &mut &str, any: &str) -> Option<char> {
    let first = text.chars().next().filter(|&first| any.contains(first))?;
    *text = &text[first.len_utf8()..];
    Some(first)
}

/// Takes a sign if there is one, and says whether it was a minus.
pub fn minus_sign(text: &mut &str) -> bool {
    symbol(text, "+-") == Some('-')
}

/// Takes one digit or more.
pub fn digits<'a>(text: &mut &'a str) -> Option<&'a str> {
    let count = text.bytes().take_while(u8::is_ascii_digit).count();
    let (digits, rest) = text.split_at(count);
    *text = rest;
    (!digits.is_empty()).then_some(digits)
}

/// Takes one of the separators, then exactly two digits that are at most `max`.
pub fn two_digits_after(text: &mut &str, separators: &str, max: u8) -> Option<u8> {
    symbol(text, separators)?;
    two_digits(text, max)
}

/// Takes exactly two digits that are at most `max`.
pub fn two_digits(text: &mut &str, max: u8) -> Option<u8> {
    let pair = digits(text).filter(|digits| digits.len() == 2)?;
    pair.parse().ok().filter(|&number| number <= max)
}

/// Takes a UTC offset such as `-03:30`, as seconds.
pub fn offset(text: &mut &str, max_hours: u8) -> Option<i32> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let hours = i32::from(two_digits_after(text, "+-", max_hours)?);
    let minutes = i32::from(two_digits_after(text, ":", 59)?);
    Some(sign * (hours * 3600 + minutes * 60))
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
    if nanos == 0 {
        Ok(())
    } else if nanos.is_multiple_of(1_000_000) {
        write!(f, ".{:03}", nanos / 1_000_000)
    } else if nanos.is_multiple_of(1000) {
        write!(f, ".{:06}", nanos / 1000)
    } else {
        write!(f, ".{nanos:09}")
    }
}

/// Runs `read`, and returns its result only if it has taken all of the text.
pub fn all_of<'a, T>(mut text: &'a str, read: impl FnOnce(&mut &'a str) -> Option<T>) -> Option<T> {
    read(&mut text).filter(|_| text.is_empty())
}
