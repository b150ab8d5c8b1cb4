//! The numbers that weak decoding reads from strings.

use alloc::format;

use num_bigint::BigInt;
use num_traits::Zero;

use crate::{Complex, Error, ErrorKind, Int, Result, Value};

/// What the reader wants, which decides how a fraction may round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    Exact,
    Single,
    Double,
}

fn not_a_number() -> Error {
    Error::new(ErrorKind::OutOfRange, "the string is not a number that the reader's type holds")
}

pub fn number(text: &str, precision: Precision) -> Result<Value> {
    let Some(sum) = text.strip_suffix('i') else {
        return real(text, precision).ok_or_else(not_a_number);
    };
    // The sign that divides the parts is the last one that is not an exponent's.
    let divides = |&(at, _): &(usize, &str)| at > 0 && !sum[..at].ends_with(['e', 'E', 'p', 'P']);
    let (re, sign, im) = match sum.rmatch_indices(['+', '-']).find(divides) {
        Some((at, sign)) => (sum[..at].trim_end_matches(' '), sign, sum[at + 1..].trim_start_matches(' ')),
        None => ("0", "", sum),
    };
    let part = |text: &str| match real(text, precision)? {
        Value::Int(int) => int.to_exact_f64(),
        Value::F64(float) => Some(float),
        _ => None,
    };
    let parts = part(re).zip(part(&format!("{sign}{im}")));
    parts.map(|(re, im)| Value::ComplexF64(Complex::new(re, im))).ok_or_else(not_a_number)
}

fn real(text: &str, precision: Precision) -> Option<Value> {
    let negative = text.starts_with('-');
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let prefix = digits.get(..2).unwrap_or_default().to_ascii_lowercase();
    let all_digits = digits.bytes().all(|byte| byte.is_ascii_digit());
    let magnitude = match (&*prefix, digits) {
        (_, "NaN") => Value::F64(f64::NAN),
        (_, "Infinity") => Value::F64(f64::INFINITY),
        ("0b", _) => whole(&digits[2..], 2)?.into(),
        ("0o", _) => whole(&digits[2..], 8)?.into(),
        ("0x", _) => hexadecimal(&digits[2..])?,
        _ if all_digits => whole(digits, if digits.starts_with('0') { 8 } else { 10 })?.into(),
        _ => decimal(digits, precision)?,
    };
    Some(match magnitude {
        Value::Int(int) if negative && int == Int::from(0) => Value::F64(-0.0),
        Value::Int(int) if negative => Int::from_big(-int.to_big()).into(),
        Value::F64(float) if negative => Value::F64(-float),
        positive => positive,
    })
}

fn whole(digits: &str, radix: u32) -> Option<Int> {
    // No type holds more than 1024 digits of any base, and parsing is quadratic.
    let is_valid = !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    let significant = Some(digits.trim_start_matches('0')).filter(|digits| is_valid && digits.len() <= 1024)?;
    Some(Int::from_big(BigInt::parse_bytes(significant.as_bytes(), radix).unwrap_or_default()))
}

/// Splits a number into its digits, how many of them follow the point, and its exponent.
fn parts(text: &str, markers: [char; 2]) -> Option<(alloc::string::String, i64, i64)> {
    let (mantissa, exponent) = text.split_once(markers).unwrap_or((text, "0"));
    let (before, after) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    Some((format!("{before}{after}"), after.len() as i64, exponent.parse::<i32>().ok()?.into()))
}

fn decimal(text: &str, precision: Precision) -> Option<Value> {
    let (digits, fraction_len, exponent) = parts(text, ['e', 'E'])?;
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let float = match precision {
        Precision::Single => text.parse::<f32>().ok()?.into(),
        Precision::Double => text.parse::<f64>().ok()?,
        Precision::Exact => {
            let significant = digits.trim_end_matches('0');
            if significant.is_empty() {
                return Some(0.into());
            }
            let power = exponent - fraction_len + (digits.len() - significant.len()) as i64;
            let power = u32::try_from(power).ok().filter(|&power| power <= 309)?;
            return Some(Int::from_big(whole(significant, 10)?.to_big() * BigInt::from(10).pow(power)).into());
        }
    };
    float.is_finite().then_some(Value::F64(float))
}

/// Hexadecimal digits say exactly which number they mean, so they are never rounded.
fn hexadecimal(text: &str) -> Option<Value> {
    let (digits, fraction_len, exponent) = parts(text, ['p', 'P'])?;
    let mantissa = whole(&digits, 16)?.to_big();
    if mantissa.is_zero() {
        return Some(0.into());
    }
    let zeros = mantissa.trailing_zeros()?;
    let odd = mantissa >> zeros;
    let power = exponent - 4 * fraction_len + zeros as i64;
    match power {
        0..=1024 => Some(Int::from_big(odd << power).into()),
        -1074..0 => Some(Value::F64((power..0).fold(Int::from_big(odd).to_exact_f64()?, |float, _| float / 2.0))),
        _ => None,
    }
}
