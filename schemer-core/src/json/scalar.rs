//! From JSON to the values that hold no others.

use super::number::{Float, parse_float, parse_int};
use super::read::Mode;
use super::rules;
use super::tree::{Blame, Blamed, Json, JsonFault};
use crate::schema::model::Kind;
use crate::value::numeral::is_non_finite;
use crate::{Complex, ErrorKind, Int, Value};

pub(super) fn read_scalar(kind: &Kind, json: &Json, mode: Mode) -> Blamed<Value> {
    Ok(match (kind, json) {
        (Kind::Bool, Json::Bool(value)) => Value::Bool(*value),
        (Kind::Bool, Json::String(text))
            if mode.key
                && let Ok(value) = text.parse() =>
        {
            Value::Bool(value)
        }
        (Kind::Int(ty), _) => {
            let int = read_int(json)?;
            rules::check_int(ty, &int).blame(json)?;
            Value::Int(int)
        }
        (Kind::Float { bits: 32 }, _) => Value::F32(read_float(json, mode)?),
        (Kind::Float { .. }, _) => Value::F64(read_float(json, mode)?),
        (Kind::Complex { bits: 64 }, _) => Value::ComplexF32(read_complex(json, mode)?),
        (Kind::Complex { .. }, _) => Value::ComplexF64(read_complex(json, mode)?),
        (Kind::String { length }, Json::String(text)) => {
            rules::check_string(*length, text).blame(json)?;
            Value::String(text.clone())
        }
        (Kind::Enum(_), _) => return Err(JsonFault::expected("the name of an enum member", json)),
        (Kind::Union(_), _) => {
            let forms = "the name of a case, or an object with that as its only key";
            return Err(JsonFault::expected(forms, json));
        }
        _ => return Err(JsonFault::expected(kind.noun(), json)),
    })
}

pub(super) fn read_int(json: &Json) -> Blamed<Int> {
    match json {
        Json::Number(text) if is_non_finite(text) => {
            Err(JsonFault::new(super::mismatch(ErrorKind::OutOfRange, "an integer", text), json))
        }
        Json::Number(text) => parse_int(text).blame(json),
        Json::String(text) => match text.parse::<Int>() {
            Err(error) if error.kind() == ErrorKind::Malformed => Err(JsonFault::expected("an integer", json)),
            parsed => parsed.blame(json),
        },
        _ => Err(JsonFault::expected("an integer", json)),
    }
}

fn read_float<F: Float>(json: &Json, mode: Mode) -> Blamed<F> {
    match json {
        Json::Number(text) | Json::String(text)
            if is_non_finite(text)
                && let Ok(float) = text.parse() =>
        {
            Ok(float)
        }
        Json::Number(text) => parse_float(text, mode.weak).blame(json),
        _ => Err(JsonFault::expected("a number", json)),
    }
}

pub(super) fn read_numeral(json: &Json) -> Blamed<Value> {
    match json {
        Json::Number(text) => Ok(Value::String(text.clone())),
        Json::String(text) if is_non_finite(text) => Ok(Value::String(text.clone())),
        _ => Err(JsonFault::expected("a number", json)),
    }
}

fn read_complex<F: Float>(json: &Json, mode: Mode) -> Blamed<Complex<F>> {
    let Some([re, im]) = json.as_array() else {
        return Err(JsonFault::expected("a complex number as [re, im]", json));
    };
    Ok(Complex {
        re: read_float(re, mode).map_err(|fault| fault.in_item(0))?,
        im: read_float(im, mode).map_err(|fault| fault.in_item(1))?,
    })
}
