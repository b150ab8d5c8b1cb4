//! The text layer: base-96 digits between two hieroglyphs.

use schemer_core::__internal::json::decode_text;
use schemer_core::{Error, ErrorKind, Result};

use super::radix;

const OPEN: char = '\u{13379}';
const CLOSE: char = '\u{1337a}';

#[rustfmt::skip]
const GLYPHS: [char; 96] = [
    '━', '┃', '┏', '┓', '┗', '┛', '┣', '┫', '┳', '┻', '╋', '═',
    '║', '╒', '╓', '╔', '╕', '╖', '╗', '╘', '╙', '╚', '╛', '╜',
    '╝', '╞', '╟', '╠', '╡', '╢', '╣', '╤', '╥', '╦', '╧', '╨',
    '╩', '╪', '╫', '╬', '╸', '╹', '╺', '╻', '█', '▖', '▗', '▘',
    '▙', '▚', '▛', '▜', '▝', '▞', '▟', '■', '▤', '▥', '▦', '▧',
    '▨', '▩', '▬', '▮', '▰', '▲', '▶', '►', '▻', '▼', '◀', '◄',
    '◅', '◆', '◉', '◊', '◍', '◎', '●', '◔', '◕', '◘', '◜', '◝',
    '◞', '◟', '◢', '◣', '◤', '◥', '◯', '◸', '◹', '◺', '◼', '◿',
];

/// Every glyph lies among the 256 code points from this one.
const FIRST_CODE_POINT: usize = 0x2500;

const GLYPH_LEN: usize = GLYPHS[0].len_utf8();

const DIGITS: [Option<u8>; 256] = {
    let mut digits = [None; 256];
    let mut digit = 0;
    while digit < GLYPHS.len() {
        digits[GLYPHS[digit] as usize - FIRST_CODE_POINT] = Some(digit as u8);
        digit += 1;
    }
    digits
};

/// Any bytes as display text, with no table and no compression.
///
/// ```
/// use schemer_formats::display;
///
/// let text = display::encode_bytes(&[0, 1, 0]);
/// assert_eq!(text, "𓍹━┏▰𓍺");
/// assert_eq!(display::decode_bytes(&text)?, [0, 1, 0]);
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub fn encode_bytes(bytes: &[u8]) -> String {
    let digits = radix::to_digits(bytes);
    let mut text = String::with_capacity(digits.len() * GLYPH_LEN + 2 * OPEN.len_utf8());
    text.push(OPEN);
    text.extend(digits.iter().map(|&digit| GLYPHS[usize::from(digit)]));
    text.push(CLOSE);
    text
}

/// Undoes [`encode_bytes`]. Whitespace may stand anywhere.
pub fn decode_bytes(text: &str) -> Result<Vec<u8>> {
    let mut rest = text.trim_start_matches(is_ignored).chars();
    let fault =
        |kind, message: &'static str, rest: &str| place(Error::new(kind, message), &text[..text.len() - rest.len()]);
    let start = rest.as_str();
    if rest.next() != Some(OPEN) {
        let kind = if start.is_empty() { ErrorKind::UnexpectedEnd } else { ErrorKind::Malformed };
        return Err(fault(kind, "display text must start with 𓍹 (U+13379)", start));
    }
    let mut digits = Vec::with_capacity(text.len() / GLYPH_LEN);
    loop {
        let (triples, _) = rest.as_str().as_bytes().as_chunks();
        let before = digits.len();
        digits.extend(triples.iter().map_while(digit));
        let here = &rest.as_str()[(digits.len() - before) * GLYPH_LEN..];
        rest = here.chars();
        match rest.next() {
            Some(CLOSE) => break,
            Some(other) if is_ignored(other) => {}
            Some(_) => {
                let message = "this character is not a digit of display text";
                return Err(fault(ErrorKind::Malformed, message, here));
            }
            None => {
                let message = "the text ends before the closing 𓍺 (U+1337A)";
                return Err(fault(ErrorKind::UnexpectedEnd, message, here));
            }
        }
    }
    match rest.as_str().trim_start_matches(is_ignored) {
        "" => Ok(radix::to_bytes(&digits)),
        more => Err(fault(ErrorKind::TrailingBytes, "text follows the closing 𓍺", more)),
    }
}

/// The digit that these bytes of UTF-8 spell.
fn digit(bytes: &[u8; GLYPH_LEN]) -> Option<u8> {
    match *bytes {
        [0xe2, middle @ 0x94..=0x97, last] => DIGITS[usize::from(middle << 6 | last & 0x3f)],
        _ => None,
    }
}

/// Whether `input`, in UTF-8, UTF-16 or UTF-32, starts as display text does.
///
/// ```
/// use schemer_formats::display;
///
/// assert!(display::detect("\n  𓍹━━┓◆━╪◤◿▙┃𓍺".as_bytes()));
/// assert!(!display::detect(br#"{"n": 1}"#));
/// ```
pub fn detect(input: &[u8]) -> bool {
    let opens = |text: &str| text.trim_start_matches(is_ignored).starts_with(OPEN);
    // Text that is cut inside a character is still worth an error from this format.
    input.utf8_chunks().next().is_some_and(|chunk| opens(chunk.valid()))
        || decode_text(input).is_ok_and(|text| opens(&text))
}

/// What editors and chat programs add: whitespace, a byte-order mark, zero-width break points, and
/// the selectors that follow glyphs which are also emoji.
fn is_ignored(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{fe0e}' | '\u{fe0f}')
}

fn place(error: Error, before: &str) -> Error {
    let line = before.split('\n').count();
    let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
    error.at(before.len() as u64).at_line(line as u64, column as u64)
}
