//! A JSON document as a table holds it: keys sorted, numbers of 64 bits, text borrowed.

use schemer_core::__internal::json::{Json, JsonWriter, parse_number};
use schemer_core::{Error, ErrorKind, Result, Value};

#[derive(Debug, Default, PartialEq)]
pub(super) enum JsonDocument<'a> {
    #[default]
    Null,
    Bool(bool),
    Unsigned(u64),
    Negative(i64),
    /// The bits of an `f64`, so that the two zeros differ.
    Float(u64),
    String(&'a str),
    Array(Vec<JsonDocument<'a>>),
    Object(Members<'a>),
}

/// In the order of their keys' bytes.
pub(super) type Members<'a> = Vec<(&'a str, JsonDocument<'a>)>;

impl<'a> JsonDocument<'a> {
    pub fn signed(value: i64) -> Self {
        u64::try_from(value).map_or(Self::Negative(value), Self::Unsigned)
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    pub fn is_empty_object(&self) -> bool {
        matches!(self, Self::Object(members) if members.is_empty())
    }

    /// The parser has bounded the depth of `json`.
    pub fn from_json(json: &'a Json) -> Result<Self> {
        Ok(match json {
            Json::Null => Self::Null,
            Json::Bool(value) => Self::Bool(*value),
            Json::Number(text) => Self::number(text)?,
            Json::String(text) => Self::String(text),
            Json::Array(items) => {
                let mut array = Vec::with_capacity(items.len());
                for (index, item) in items.iter().enumerate() {
                    array.push(Self::from_json(item).map_err(|error| error.in_item(index))?);
                }
                Self::Array(array)
            }
            Json::Object(members) => {
                let mut object = Vec::with_capacity(members.len());
                for (key, value) in members {
                    let value = Self::from_json(value).map_err(|error| error.in_field(key))?;
                    object.push((key.as_str(), value));
                }
                object.sort_unstable_by_key(|&(key, _)| key);
                Self::Object(object)
            }
        })
    }

    fn number(text: &str) -> Result<Self> {
        let number = match parse_number(text)? {
            Value::F64(float) => Some(Self::Float(float.to_bits())),
            Value::Int(int) if int.is_negative() => i64::try_from(&int).ok().map(Self::Negative),
            Value::Int(int) => u64::try_from(&int).ok().map(Self::Unsigned),
            _ => None,
        };
        let message = "display text cannot hold an integer beyond 64 bits";
        number.ok_or_else(|| Error::new(ErrorKind::OutOfRange, message))
    }

    pub fn print(&self, out: &mut JsonWriter) {
        match *self {
            Self::Null => out.raw("null"),
            Self::Bool(value) => out.bool(value),
            Self::Unsigned(value) => out.int(&value.into()),
            Self::Negative(value) => out.int(&value.into()),
            Self::Float(bits) => match f64::from_bits(bits) {
                // base-d writes no plus sign in an exponent.
                large if large.is_finite() && large.abs() >= 1e16 => out.raw(&format!("{large:e}")),
                float => out.float(float),
            },
            Self::String(text) => out.string(text),
            Self::Array(ref items) => {
                out.open('[');
                for item in items {
                    out.item();
                    item.print(out);
                }
                out.close(']');
            }
            Self::Object(ref members) => {
                out.open('{');
                for (key, value) in members {
                    value.print(out.key(key));
                }
                out.close('}');
            }
        }
    }

    pub fn to_value(&self) -> Value {
        match *self {
            Self::Null => Value::Null,
            Self::Bool(value) => value.into(),
            Self::Unsigned(value) => value.into(),
            Self::Negative(value) => value.into(),
            Self::Float(bits) => f64::from_bits(bits).into(),
            Self::String(text) => text.into(),
            Self::Array(ref items) => {
                let mut array = Vec::with_capacity(items.len());
                for item in items {
                    array.push(item.to_value());
                }
                Value::Array(array)
            }
            Self::Object(ref members) => {
                let mut object = Vec::with_capacity(members.len());
                for (key, value) in members {
                    object.push(((*key).into(), value.to_value()));
                }
                Value::Object(object)
            }
        }
    }
}
