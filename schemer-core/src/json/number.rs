//! From the text of a JSON number to an integer or a float, with nothing lost on the way.

use alloc::format;
use alloc::string::String;
use core::fmt::LowerExp;
use core::str::FromStr;

use crate::value::numeral::{spells_integer, stands_for};
use crate::{Error, ErrorKind, Int, Result, Value};

/// The integer or 64-bit float that `text` is written as.
pub fn parse_number(text: &str) -> Result<Value> {
    if spells_integer(text) { text.parse().map(Value::Int) } else { parse_float(text, false).map(Value::F64) }
}

/// Reads a whole number in any spelling, such as `300`, `300.0` or `3e2`.
pub fn parse_int(text: &str) -> Result<Int> {
    /// More zeros than any integer of 1024 bits has, so that more need not be written out.
    const MAX_ZEROS: usize = 310;
    if spells_integer(text) {
        return text.parse();
    }
    let Decimal { digits, point } = Decimal::new(text);
    let Ok(zeros) = usize::try_from(point.saturating_sub(digits.len() as i64)) else {
        let message = "expected an integer, found a number with a fraction";
        return Err(Error::new(ErrorKind::OutOfRange, message));
    };
    let sign = if text.starts_with('-') { "-" } else { "" };
    format!("{sign}0{digits}{}", "0".repeat(zeros.min(MAX_ZEROS))).parse()
}

/// `f32` or `f64`.
pub trait Float: FromStr + LowerExp + zmij::Float + Into<f64> + Copy {
    const BITS: usize;
    /// Any decimal of this many digits survives the trip through a normal float.
    const SAFE_DIGITS: usize;
    const LEAST_NORMAL: f64;
}

impl Float for f32 {
    const BITS: usize = 32;
    const SAFE_DIGITS: usize = Self::DIGITS as usize;
    const LEAST_NORMAL: f64 = Self::MIN_POSITIVE as f64;
}

impl Float for f64 {
    const BITS: usize = 64;
    const SAFE_DIGITS: usize = Self::DIGITS as usize;
    const LEAST_NORMAL: f64 = Self::MIN_POSITIVE;
}

/// The float nearest to `text`. Unless `may_round`, the text must be a spelling of that float: its
/// shortest one, or the float rounded to as many digits as the text has. For an `f64`, any decimal of up
/// to 17 digits will do too.
pub fn parse_float<F: Float>(text: &str, may_round: bool) -> Result<F> {
    let refuse = |problem: &str| {
        let message = format!("the number {problem} a {}-bit float", F::BITS);
        Err(Error::new(ErrorKind::OutOfRange, message))
    };
    match text.parse::<F>() {
        Ok(float) if !float.into().is_finite() => refuse("is too large for"),
        Ok(float) if F::BITS == 64 && stands_for(text, float.into()) && !spells_integer(text) => Ok(float),
        Ok(float) if may_round || spells(text, float) => Ok(float),
        Ok(float) if float.into() == 0.0 => refuse("is too small for"),
        Ok(_) => refuse("would lose digits in"),
        Err(_) => refuse("is not"),
    }
}

/// Whether `text` is one of the ways to write `float`, and so loses nothing by becoming it.
fn spells<F: Float>(text: &str, float: F) -> bool {
    /// No float has more significant digits.
    const MAX_DIGITS: usize = 767;
    if text.len() <= F::SAFE_DIGITS + 1 && text.contains(['.', 'e', 'E']) && float.into().abs() >= F::LEAST_NORMAL {
        return true;
    }
    let mut shortest = zmij::Buffer::new();
    let shortest = shortest.format_finite(float);
    if text == shortest {
        return true;
    }
    let given = Decimal::new(text);
    let count = given.digits.len();
    let rounded = |count: usize| Decimal::new(&format!("{float:.*e}", count.max(1) - 1));
    if count > MAX_DIGITS {
        return false;
    }
    if given == rounded(count) || given == Decimal::new(shortest) {
        return true;
    }
    // Rust breaks a tie toward the even digit; other printers break it upward.
    let mut exact = rounded(MAX_DIGITS);
    let tie = exact.digits.len() == count + 1 && exact.digits.pop() == Some('5');
    let raised = exact.digits.pop().map(|last| char::from(last as u8 + 1));
    exact.digits.extend(raised);
    tie && given == exact
}

/// A magnitude: `0.digits` times ten to the power `point`, with no zero at either end of `digits`.
#[derive(Default, PartialEq)]
struct Decimal {
    digits: String,
    point: i64,
}

impl Decimal {
    fn new(text: &str) -> Self {
        let text = text.trim_start_matches('-');
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let mut digits = [whole, fraction].concat();
        digits.truncate(digits.trim_end_matches('0').len());
        if digits.is_empty() {
            return Self::default();
        }
        let leading = digits.len() - digits.trim_start_matches('0').len();
        digits.drain(..leading);
        let huge = if exponent.starts_with('-') { i64::MIN } else { i64::MAX };
        let shift = whole.len() as i64 - leading as i64;
        let point = exponent.parse().unwrap_or(huge).saturating_add(shift);
        Self { digits, point }
    }
}
