//! Decimal numbers of any size.

use alloc::borrow::Cow;
use alloc::format;
use alloc::string::ToString;
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

use num_bigint::BigInt;
use schemer_core::{Error, Result, Schemer};

use crate::{expected, scan};

concept! {
    /// A decimal number: an integer of any size, times ten to the power of minus its scale.
    ///
    /// It serves `rust_decimal::Decimal`. The scale and the sign of zero are kept, so `2.50` and
    /// `-0.0` come back as they are. In JSON it is a string: `"2.50"`, or `"42e3"` for a negative
    /// scale.
    Decimal = schemer_core::uuid!("bd0982f6-d777-4c9a-8e6a-4f4f18bc3b43")
}

// `Digits` holds what an `i128` cannot: a larger coefficient, or `-0`.
#[doc(hidden)]
#[derive(Schemer, Clone, Debug, PartialEq, Eq)]
pub enum Scaled<'a> {
    Int { coefficient: i128, scale: i32 },
    Digits { coefficient: Cow<'a, str>, scale: i32 },
}

serve! {
    Decimal for Scaled<'static> as Scaled<'a>,
    |decimal| decimal.clone().normalized(),
    |decimal| decimal.normalized(),
}

/// A number that needs more zeros than this after its point is printed with an exponent.
const MAX_LEADING_ZEROS: usize = 64;

impl Scaled<'_> {
    /// From a coefficient in big-endian two's complement.
    pub fn from_be_bytes(coefficient: &[u8], scale: i32) -> Scaled<'static> {
        let coefficient = BigInt::from_signed_bytes_be(coefficient);
        match i128::try_from(&coefficient) {
            Ok(coefficient) => Scaled::Int { coefficient, scale },
            Err(_) => {
                let coefficient = coefficient.to_string().into();
                Scaled::Digits { coefficient, scale }
            }
        }
    }

    /// The coefficient in the shortest big-endian two's complement, which has no negative zero.
    pub fn to_be_bytes(&self) -> Result<Vec<u8>> {
        let text = self.coefficient();
        let (is_negative, digits) = split_sign(&text)?;
        let magnitude = parse_big(digits);
        Ok((if is_negative { -magnitude } else { magnitude }).to_signed_bytes_be())
    }

    /// The coefficient in base 10, with a `-` if the number is negative.
    pub fn coefficient(&self) -> Cow<'_, str> {
        match self {
            Self::Int { coefficient, .. } => coefficient.to_string().into(),
            Self::Digits { coefficient, .. } => Cow::Borrowed(coefficient),
        }
    }

    pub fn scale(&self) -> i32 {
        let (Self::Int { scale, .. } | Self::Digits { scale, .. }) = self;
        *scale
    }

    /// The same number as `Int` if that can hold it, and otherwise as `Digits` with no leading zeros.
    pub(crate) fn normalized(self) -> Result<Scaled<'static>> {
        match self {
            Self::Int { coefficient, scale } => Ok(Scaled::Int { coefficient, scale }),
            Self::Digits { coefficient, scale } => {
                let (is_negative, digits) = split_sign(&coefficient)?;
                Ok(from_digits(is_negative, digits, scale))
            }
        }
    }

    fn scan(text: &mut &str) -> Option<Scaled<'static>> {
        let is_negative = scan::minus_sign(text);
        let whole = scan::digits(text)?;
        let fraction = match scan::symbol(text, ".") {
            Some(_) => scan::digits(text)?,
            None => "",
        };
        let exponent: i64 = match scan::symbol(text, "eE") {
            Some(_) => core::mem::take(text).parse().ok()?,
            None => 0,
        };
        let scale = i32::try_from(fraction.len() as i128 - i128::from(exponent)).ok()?;
        Some(from_digits(is_negative, &[whole, fraction].concat(), scale))
    }
}

/// Whether a coefficient is negative, and its digits.
pub(crate) fn split_sign(coefficient: &str) -> Result<(bool, &str)> {
    scan::all_of(coefficient, |text| {
        let is_negative = scan::symbol(text, "-").is_some();
        Some((is_negative, scan::digits(text)?))
    })
    .ok_or_else(|| expected("digits as a decimal's coefficient"))
}

fn from_digits(is_negative: bool, digits: &str, scale: i32) -> Scaled<'static> {
    let sign = if is_negative { "-" } else { "" };
    let significant = digits.trim_start_matches('0');
    let zero = if significant.is_empty() { "0" } else { "" };
    let text = format!("{sign}{zero}{significant}");
    match text.parse() {
        Ok(coefficient) if text != "-0" => Scaled::Int { coefficient, scale },
        _ => Scaled::Digits { coefficient: text.into(), scale },
    }
}

/// Parses each half apart, since the parser of num-bigint takes quadratic time.
fn parse_big(digits: &str) -> BigInt {
    if digits.len() <= 1000 {
        return digits.parse().unwrap_or_default();
    }
    let low_len = u32::try_from(digits.len() / 2).unwrap_or(u32::MAX);
    let (high, low) = digits.split_at(digits.len() - low_len as usize);
    parse_big(high) * BigInt::from(10).pow(low_len) + parse_big(low)
}

impl fmt::Display for Scaled<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let coefficient = self.coefficient();
        let (sign, digits) = coefficient.split_at(coefficient.starts_with('-').into());
        match usize::try_from(self.scale()) {
            Ok(0) => f.write_str(&coefficient),
            Ok(scale) if scale < digits.len() => {
                let point = digits.floor_char_boundary(digits.len() - scale);
                write!(f, "{sign}{}.{}", &digits[..point], &digits[point..])
            }
            Ok(scale) if scale - digits.len() <= MAX_LEADING_ZEROS => {
                write!(f, "{sign}0.{}{digits}", "0".repeat(scale - digits.len()))
            }
            _ => write!(f, "{coefficient}e{}", -i64::from(self.scale())),
        }
    }
}

impl FromStr for Scaled<'static> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        scan::all_of(text, Self::scan)
            .ok_or_else(|| expected("a decimal whose scale fits 32 bits, such as -2.50 or 42e3"))
    }
}
