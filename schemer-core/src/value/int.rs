//! Integers of any width that the format has.

use alloc::boxed::Box;
use core::cmp::Ordering;
use core::fmt;
use core::str::FromStr;

use num_bigint::{BigInt, Sign};
use num_traits::{FromPrimitive, ToPrimitive};

use crate::{Error, ErrorKind, Result};

/// An integer in a [`Value`](crate::Value): anything that 1024 bits hold, signed or not.
///
/// ```
/// use schemer_core::Int;
///
/// let wide: Int = "340282366920938463463374607431768211456".parse()?;
/// assert!(u128::try_from(&wide).is_err());
/// assert_eq!(u8::try_from(&Int::from(200))?, 200);
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// `Big` holds only what `Small` cannot, so that equal numbers have equal forms.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(EightAligned),
    Big(Box<BigInt>),
}

/// An `i128` without its 16-byte alignment, which would make every `Value` half as large again.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(Rust, packed(8))]
struct EightAligned(i128);

/// For the other Schemer crates; not part of the stable interface.
#[doc(hidden)]
impl Int {
    pub fn from_big(big: BigInt) -> Self {
        big.to_i128().map_or_else(|| Self(Repr::Big(Box::new(big))), Self::from)
    }

    pub fn to_big(&self) -> BigInt {
        match &self.0 {
            Repr::Small(small) => BigInt::from(small.0),
            Repr::Big(big) => (**big).clone(),
        }
    }

    #[inline]
    pub fn small(&self) -> Option<i128> {
        match self.0 {
            Repr::Small(EightAligned(small)) => Some(small),
            Repr::Big(_) => None,
        }
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(small) => ({ small.0 }) < 0,
            Repr::Big(big) => big.sign() == Sign::Minus,
        }
    }

    /// The least and greatest integer of a width.
    pub fn bounds(signed: bool, bits: u16) -> (Self, Self) {
        let magnitude = bits - u16::from(signed);
        if magnitude <= 127 {
            let max = i128::MAX >> (127 - magnitude);
            return (Self::from(if signed { !max } else { 0 }), Self::from(max));
        }
        let power = BigInt::from(1) << magnitude;
        (Self::from_big(if signed { -&power } else { BigInt::ZERO }), Self::from_big(power - 1))
    }

    #[inline]
    pub fn fits(&self, signed: bool, bits: u16) -> bool {
        let magnitude = match &self.0 {
            Repr::Small(small) => u64::from(128 - (small.0 ^ (small.0 >> 127)).leading_zeros()),
            Repr::Big(big) if self.is_negative() => (&**big + 1u8).bits(),
            Repr::Big(big) => big.bits(),
        };
        (signed || !self.is_negative()) && magnitude + u64::from(signed) <= u64::from(bits)
    }

    pub fn from_le_bytes(bytes: &[u8], signed: bool) -> Self {
        if bytes.len() < 16 {
            let negative = signed && bytes.last().is_some_and(|top| top & 0x80 != 0);
            let mut wide = [if negative { 0xff } else { 0 }; 16];
            wide[..bytes.len()].copy_from_slice(bytes);
            return Self::from(i128::from_le_bytes(wide));
        }
        Self::from_big(if signed {
            BigInt::from_signed_bytes_le(bytes)
        } else {
            BigInt::from_bytes_le(Sign::Plus, bytes)
        })
    }

    /// Fills `out` with the low bytes of the two's complement form.
    pub fn write_le_bytes(&self, out: &mut [u8]) {
        out.fill(if self.is_negative() { 0xff } else { 0 });
        let mut copy = |bytes: &[u8]| {
            let len = bytes.len().min(out.len());
            out[..len].copy_from_slice(&bytes[..len]);
        };
        match &self.0 {
            Repr::Small(small) => copy(&{ small.0 }.to_le_bytes()),
            Repr::Big(big) => copy(&big.to_signed_bytes_le()),
        }
    }

    /// The integer that `float` is, if it is one.
    pub fn from_exact_f64(float: f64) -> Option<Self> {
        if float.abs() < 9e18 {
            let whole = float as i64;
            return (whole as f64 == float).then(|| Self::from(whole));
        }
        // A finite float this large has no fraction.
        BigInt::from_f64(float).map(Self::from_big)
    }

    /// The float that this integer is, if it is one.
    pub fn to_exact_f64(&self) -> Option<f64> {
        let float = match &self.0 {
            Repr::Small(small) => small.0 as f64,
            Repr::Big(big) => big.to_f64()?,
        };
        (Self::from_exact_f64(float).as_ref() == Some(self)).then_some(float)
    }
}

macro_rules! convert {
    ($($int:ty: $from_big:ident),*) => {$(
        impl From<$int> for Int {
            #[inline]
            fn from(value: $int) -> Self {
                match value.to_i128() {
                    Some(small) => Self(Repr::Small(EightAligned(small))),
                    None => Self(Repr::Big(Box::new(value.into()))),
                }
            }
        }

        impl TryFrom<&Int> for $int {
            type Error = Error;

            #[inline]
            fn try_from(value: &Int) -> Result<Self> {
                let narrow = match &value.0 {
                    Repr::Small(small) => { small.0 }.$from_big(),
                    Repr::Big(big) => big.$from_big(),
                };
                narrow.ok_or_else(|| ErrorKind::OutOfRange.into())
            }
        }
    )*};
}

convert!(u8: to_u8, u16: to_u16, u32: to_u32, u64: to_u64, u128: to_u128, usize: to_usize);
convert!(i8: to_i8, i16: to_i16, i32: to_i32, i64: to_i64, i128: to_i128, isize: to_isize);

impl FromStr for Int {
    type Err = Error;

    /// Reads decimal digits with an optional sign.
    fn from_str(text: &str) -> Result<Self> {
        /// The digits of 2^1024. Longer text is refused unparsed, as parsing is quadratic.
        const MAX_DIGITS: usize = 309;
        if let Ok(small) = text.parse::<i128>() {
            return Ok(Self::from(small));
        }
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(Error::new(ErrorKind::Malformed, "not a decimal integer"));
        }
        let digits = digits.trim_start_matches('0');
        let magnitude = (digits.len() <= MAX_DIGITS).then(|| BigInt::parse_bytes(digits.as_bytes(), 10)).flatten();
        magnitude
            .map(|magnitude| Self::from_big(if text.starts_with('-') { -magnitude } else { magnitude }))
            .filter(|int| int.fits(int.is_negative(), 1024))
            .ok_or_else(|| Error::new(ErrorKind::OutOfRange, "the integer takes more than 1024 bits"))
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.small(), other.small()) {
            (Some(a), Some(b)) => a.cmp(&b),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(small) => { small.0 }.fmt(f),
            Repr::Big(big) => big.fmt(f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
