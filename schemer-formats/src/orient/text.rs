//! Values as text: the strings of the JSON view, and the keys of maps.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use schemer_core::__internal::Budget;
use schemer_core::{Error, ErrorKind, Result};
use schemer_hooks::__internal::{Days, Instant, Scaled};

use super::{Data, Type};

/// The text of a value that has one.
pub(super) fn print(data: &Data, budget: &Budget<'_>) -> Result<Option<String>> {
    Ok(Some(match data {
        Data::Boolean(value) => value.to_string(),
        Data::Byte(value) => value.to_string(),
        Data::Short(value) => value.to_string(),
        Data::Integer(value) => value.to_string(),
        Data::Long(value) => value.to_string(),
        Data::Float(value) => format!("{value:?}"),
        Data::Double(value) => format!("{value:?}"),
        Data::String(text) => text.clone(),
        Data::Binary(bytes) => base64(bytes),
        Data::Link(link) => link.to_string(),
        &Data::Date(days) => Days(days).to_string(),
        &Data::DateTime(millis) => {
            let instant = Instant::from_millis(millis);
            let whole = Instant { nanos: 0, ..instant }.to_string();
            format!("{}.{:03}Z", whole.trim_end_matches('Z'), millis.rem_euclid(1000))
        }
        Data::Decimal { scale, unscaled } => decimal(*scale, unscaled, budget)?,
        _ => return Ok(None),
    }))
}

/// The value that a string of the JSON view stands for, in a type that is shown as one.
pub(super) fn parse(text: &str, ty: Type) -> Result<Data> {
    Ok(match ty {
        Type::String => Data::String(text.into()),
        Type::Binary => Data::Binary(from_base64(text)?),
        Type::Link => Data::Link(text.parse()?),
        Type::Date => Data::Date(text.parse::<Days>()?.0),
        Type::DateTime => Data::DateTime(text.parse::<Instant>()?.to_millis()?),
        Type::Decimal => from_scaled(&text.parse()?)?,
        _ => return Err(ty.refusal("a string")),
    })
}

pub(super) fn base64(bytes: &[u8]) -> String {
    STANDARD.encode(bytes)
}

pub(super) fn from_base64(text: &str) -> Result<Vec<u8>> {
    let bytes = STANDARD.decode(text);
    bytes.map_err(|_| Error::new(ErrorKind::Malformed, "expected padded Base64"))
}

pub(super) fn from_scaled(decimal: &Scaled<'_>) -> Result<Data> {
    let scale = decimal.scale();
    let unscaled = decimal.to_be_bytes()?;
    Ok(Data::Decimal { scale, unscaled })
}

pub(super) fn to_scaled(scale: i32, unscaled: &[u8], budget: &Budget<'_>) -> Result<Scaled<'static>> {
    // Changing the base can take time in the square of the length, so that is what is charged.
    let words = unscaled.len().div_ceil(8);
    budget.allocate(words, words + 20)?;
    Ok(Scaled::from_be_bytes(unscaled, scale))
}

/// With no exponent, so the zeros that a scale calls for count against the limit.
fn decimal(scale: i32, unscaled: &[u8], budget: &Budget<'_>) -> Result<String> {
    let scaled = to_scaled(scale, unscaled, budget)?;
    let places = scale.unsigned_abs() as usize;
    let coefficient = scaled.coefficient();
    if scale <= 0 && coefficient == "0" {
        return Ok(coefficient.into());
    }
    budget.allocate(places, 1)?;
    let mut text = coefficient.into_owned();
    if scale <= 0 {
        return Ok(text + &"0".repeat(places));
    }
    let sign = usize::from(text.starts_with('-'));
    text.insert_str(sign, &"0".repeat((places + 1).saturating_sub(text.len() - sign)));
    text.insert(text.len() - places, '.');
    Ok(text)
}
