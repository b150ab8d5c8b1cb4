//! The text of a JSON number, and the value that keeps it.

use alloc::boxed::Box;

use once_cell::race::OnceBox;

use super::{Int, Value};
use crate::schema::builtin::{NON_FINITE, NUMERAL};
use crate::{Error, ErrorKind, Result, Schema};

/// This many digits tell any two 64-bit floats apart, so programs that print floats need no more.
const FLOAT_DIGITS: usize = 17;

/// What a number's text stands for.
pub enum Numeral {
    Int(Int),
    /// The nearest one to a decimal of at most [`FLOAT_DIGITS`].
    Float(f64),
    NonFinite(f64),
    /// Only the text keeps it.
    Long,
}

impl Numeral {
    /// `text` must pass [`check`].
    #[inline]
    pub fn of(text: &str) -> Self {
        if spells_integer(text) {
            return text.parse().map_or(Self::Long, Self::Int);
        }
        match text.parse::<f64>() {
            Ok(float) if is_non_finite(text) => Self::NonFinite(float),
            Ok(float) if stands_for(text, float) => Self::Float(float),
            _ => Self::Long,
        }
    }
}

/// What a variant holds for a number, so that it prints as it came.
pub fn value_of(text: &str) -> Result<Value> {
    static SCHEMA: OnceBox<Schema> = OnceBox::new();
    match Numeral::of(text) {
        Numeral::Int(int) => Ok(Value::Int(int)),
        Numeral::Float(float) => Ok(Value::F64(float)),
        Numeral::NonFinite(float) => non_finite_value(float),
        Numeral::Long => {
            let schema = SCHEMA.get_or_try_init(|| Schema::custom(NUMERAL, Schema::string()).map(Box::new))?;
            Ok(Value::Typed(schema.clone(), Box::new(text.into())))
        }
    }
}

/// What a variant holds for a NaN or an infinity that came without quotes.
pub fn non_finite_value(float: f64) -> Result<Value> {
    static SCHEMA: OnceBox<Schema> = OnceBox::new();
    let schema = SCHEMA.get_or_try_init(|| Schema::custom(NON_FINITE, Schema::f64()).map(Box::new))?;
    Ok(Value::Typed(schema.clone(), Box::new(float.into())))
}

#[inline]
pub fn is_non_finite(text: &str) -> bool {
    matches!(text, "NaN" | "Infinity" | "-Infinity")
}

/// Whether `text` is written as an integer. `-0` is not, since no integer keeps its sign.
#[inline]
pub fn spells_integer(text: &str) -> bool {
    text != "-0" && text.bytes().all(|byte| matches!(byte, b'-' | b'0'..=b'9'))
}

/// Whether a decimal is taken to mean `nearest`, the 64-bit float that is nearest to it.
#[inline]
pub fn stands_for(text: &str, nearest: f64) -> bool {
    if text.len() <= FLOAT_DIGITS + 1 && nearest.is_normal() {
        return true;
    }
    let mantissa = &text[..text.bytes().position(|byte| matches!(byte, b'e' | b'E')).unwrap_or(text.len())];
    let significant = mantissa.trim_matches(['-', '0', '.']);
    let digits = significant.len() - usize::from(significant.contains('.'));
    digits <= FLOAT_DIGITS && nearest.is_finite() && (nearest != 0.0 || digits == 0)
}

/// Refuses stored text that is not a number, since it would be printed without quotes.
pub fn check(text: &str) -> Result<()> {
    let are_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let magnitude = text.strip_prefix('-').unwrap_or(text);
    let (mantissa, exponent) = magnitude.split_once(['e', 'E']).unwrap_or((magnitude, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    let is_decimal =
        [whole, fraction, exponent].into_iter().all(are_digits) && (whole == "0" || !whole.starts_with('0'));
    if is_decimal || is_non_finite(text) {
        return Ok(());
    }
    Err(Error::new(ErrorKind::OutOfRange, "the text of a numeral is not a number"))
}
