//! Custom types as [`Value`]s, for the crates that convert other formats.

use core::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use schemer_core::__internal::standard::UnixTime;
use schemer_core::{Encode, Error, ErrorKind, Hook, Int, Result, Schema, Value};

use crate::date::Days;
use crate::decimal::Scaled;
use crate::timestamp::Instant;
use crate::{Date, Decimal, Ip, Timestamp};

/// A Rust type that holds every value of one custom type.
///
/// ```
/// use schemer_hooks::__internal::{Dynamic, Instant};
///
/// let value = Instant::from_millis(-1).into_value()?;
/// let json = value.to_json(&Instant::custom_schema(), &schemer_hooks::registry())?;
/// assert_eq!(json, r#""1969-12-31T23:59:59.999Z""#);
/// assert_eq!(Instant::from_value(&value)?.to_millis()?, -1);
/// # Ok::<(), schemer_core::Error>(())
/// ```
pub trait Dynamic: Sized + 'static {
    /// The custom type.
    type Hook: Hook<Self>;

    /// Takes apart a value of [`custom_schema`](Self::custom_schema).
    fn from_value(value: &Value) -> Result<Self>;

    /// The schema of the custom type: its UUID, and the schema of its representation.
    fn custom_schema() -> Schema {
        let repr = <Self::Hook as Hook<Self>>::Repr::schema();
        Schema::custom(Self::Hook::UUID, repr).expect("the representation is a valid schema")
    }

    /// The value that decoding [`custom_schema`](Self::custom_schema) would give.
    fn into_value(self) -> Result<Value> {
        Self::Hook::to_repr(&self)?.to_value()
    }
}

fn mismatch() -> Error {
    let message = "the value is not in its custom type's representation";
    Error::new(ErrorKind::Incompatible, message)
}

/// The integer in `value`, as an `N`. An absent value is a mismatch too.
fn int<N: for<'a> TryFrom<&'a Int, Error = Error>>(value: Option<&Value>) -> Result<N> {
    match value.map(Value::untyped) {
        Some(Value::Int(int)) => int.try_into(),
        _ => Err(mismatch()),
    }
}

/// The name and data of a union's case.
fn case(value: &Value) -> Option<(&str, &Value)> {
    match value.untyped() {
        Value::Case(name, data) => Some((name, data)),
        _ => None,
    }
}

impl Dynamic for Instant {
    type Hook = Timestamp;

    fn from_value(value: &Value) -> Result<Self> {
        let seconds = int(value.get("seconds"))?;
        let nanos = int(value.get("nanos"))?;
        UnixTime { seconds, nanos }.checked().map(Self::from)
    }
}

impl Dynamic for Days {
    type Hook = Date;

    fn from_value(value: &Value) -> Result<Self> {
        int(Some(value)).map(Self)
    }
}

impl Dynamic for IpAddr {
    type Hook = Ip;

    fn from_value(value: &Value) -> Result<Self> {
        match case(value) {
            Some(("V4", bits)) => Ok(Ipv4Addr::from_bits(int(Some(bits))?).into()),
            Some(("V6", bits)) => Ok(Ipv6Addr::from_bits(int(Some(bits))?).into()),
            _ => Err(mismatch()),
        }
    }
}

impl Dynamic for Scaled<'static> {
    type Hook = Decimal;

    fn from_value(value: &Value) -> Result<Self> {
        let (name, data) = case(value).ok_or_else(mismatch)?;
        let coefficient = data.get("coefficient");
        let scale = int(data.get("scale"))?;
        match (name, coefficient.and_then(Value::as_str)) {
            ("Int", None) => int(coefficient).map(|coefficient| Self::Int { coefficient, scale }),
            ("Digits", Some(digits)) => {
                let coefficient = digits.into();
                Scaled::Digits { coefficient, scale }.normalized()
            }
            _ => Err(mismatch()),
        }
    }
}
