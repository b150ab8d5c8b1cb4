//! The rule between numbers: a number reads as any type that holds it exactly.
//!
//! Rows, columns, encoders and values all convert through [`Quantity`], so they cannot disagree.

use crate::schema::model::{IntType, Kind};
use crate::wire::number::{Number, does_not_fit};
use crate::{Complex, Error, Int};

/// A number apart from its type. By the weak rules, a bool and an enum's member are integers too.
///
/// It has no integer beyond `i128`. Those are rare, and are converted as an [`Int`].
#[derive(Clone, Copy)]
pub enum Quantity {
    Int(i128),
    /// Kept as it is, since going through another width could change the bits of a NaN.
    Single(f32),
    Double(f64),
    Complex(Complex<f64>),
}

impl Quantity {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn to_int(self) -> Option<i128> {
        #[inline(never)]
        fn rare_int(double: f64) -> Option<i128> {
            Int::from_exact_f64(double)?.small()
        }
        match self {
            Self::Int(int) => Some(int),
            // Converting to 64 bits is one instruction. It saturates, so the greatest result proves nothing.
            Self::Double(double) if double as i64 as f64 == double && double as i64 != i64::MAX => {
                Some((double as i64).into())
            }
            Self::Single(single) => rare_int(single.into()),
            Self::Double(double) => rare_int(double),
            Self::Complex(complex) if complex.im == 0.0 => rare_int(complex.re),
            Self::Complex(_) => None,
        }
    }

    pub fn to_wide_int(self) -> Option<Int> {
        match self {
            Self::Int(int) => Some(int.into()),
            _ => Int::from_exact_f64(self.to_f64()?),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn to_f64(self) -> Option<f64> {
        let complex = self.to_complex_f64()?;
        (complex.im == 0.0).then_some(complex.re)
    }

    /// With `weak`, a float may round.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn to_f32(self, weak: bool) -> Option<f32> {
        match self {
            Self::Single(single) => Some(single),
            _ => self.narrow(self.to_f64()?, weak),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn to_complex_f64(self) -> Option<Complex<f64>> {
        /// Every integer up to this size has a float, and converting from 64 bits is one instruction.
        const ALL_EXACT: i128 = 1 << f64::MANTISSA_DIGITS;
        #[cold]
        fn large(int: i128) -> Option<f64> {
            Int::from(int).to_exact_f64()
        }
        let re = match self {
            Self::Int(int) if (-ALL_EXACT..=ALL_EXACT).contains(&int) => int as i64 as f64,
            Self::Int(int) => large(int)?,
            Self::Single(single) => single.into(),
            Self::Double(double) => double,
            Self::Complex(complex) => return Some(complex),
        };
        Some(Complex::new(re, 0.0))
    }

    pub fn to_complex_f32(self, weak: bool) -> Option<Complex<f32>> {
        let complex = self.to_complex_f64()?;
        Some(Complex::new(self.narrow(complex.re, weak)?, self.narrow(complex.im, weak)?))
    }

    /// Only an integer has a rule to a bool.
    #[inline]
    pub fn to_bool(self) -> Option<bool> {
        if let Self::Int(int) = self { Some(is_true(int)) } else { None }
    }

    /// One part of this number in 32 bits. An integer never rounds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn narrow(self, part: f64, weak: bool) -> Option<f32> {
        let single = part as f32;
        let may_round = weak && !matches!(self, Self::Int(_));
        (f64::from(single) == part || !part.is_finite() || may_round && single.is_finite()).then_some(single)
    }

    /// The number as one of Rust's.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn to_number<N: Number>(self, weak: bool) -> Option<N> {
        if N::IS_INTEGER {
            return N::from_i128(self.to_int()?);
        }
        let form = match (N::IS_COMPLEX, size_of::<N>()) {
            (false, 4) => Form::F32,
            (false, _) => Form::F64,
            (true, 8) => Form::ComplexF32,
            (true, _) => Form::ComplexF64,
        };
        let mut bytes = N::Bytes::default();
        self.store_float(form, weak, bytes.as_mut())?;
        Some(N::from_bytes(bytes))
    }

    /// Fills `out`, which is as long as the float or complex number that `form` is.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn store_float(self, form: Form, weak: bool, out: &mut [u8]) -> Option<()> {
        match form {
            Form::F32 => out.copy_from_slice(&self.to_f32(weak)?.to_bytes()),
            Form::F64 => out.copy_from_slice(&self.to_f64()?.to_bytes()),
            Form::ComplexF32 => out.copy_from_slice(&self.to_complex_f32(weak)?.to_bytes()),
            Form::ComplexF64 => out.copy_from_slice(&self.to_complex_f64()?.to_bytes()),
            _ => return None,
        }
        Some(())
    }
}

#[cold]
pub fn inexact() -> Error {
    does_not_fit("the reader's type exactly")
}

/// The weak rule from an integer to a bool.
#[inline]
pub fn is_true(int: i128) -> bool {
    int != 0
}

/// How a number is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Varint,
    SignedVarint,
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    U128,
    I128,
    F32,
    F64,
    ComplexF32,
    ComplexF64,
    /// An integer of more than 128 bits, or no number.
    Other,
}

impl Form {
    pub fn of(kind: &Kind) -> Self {
        match *kind {
            Kind::Int(IntType { bits: None, signed: false, .. }) => Self::Varint,
            Kind::Int(IntType { bits: None, signed: true, .. }) => Self::SignedVarint,
            Kind::Int(IntType { bits: Some(bits), signed, .. }) => Self::of_int(signed, usize::from(bits / 8)),
            Kind::Float { bits: 32 } => Self::F32,
            Kind::Float { .. } => Self::F64,
            Kind::Complex { bits: 64 } => Self::ComplexF32,
            Kind::Complex { .. } => Self::ComplexF64,
            _ => Self::Other,
        }
    }

    /// The form of a fixed integer of `size` bytes.
    pub fn of_int(signed: bool, size: usize) -> Self {
        let (unsigned_form, signed_form) = match size {
            1 => (Self::U8, Self::I8),
            2 => (Self::U16, Self::I16),
            4 => (Self::U32, Self::I32),
            8 => (Self::U64, Self::I64),
            16 => (Self::U128, Self::I128),
            _ => return Self::Other,
        };
        if signed { signed_form } else { unsigned_form }
    }

    /// The number of a fixed size that `bytes` begin with, and that size.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn load(self, bytes: &[u8]) -> Option<(Quantity, usize)> {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn load<N: Number + ToQuantity>(bytes: &[u8]) -> Option<(Quantity, usize)> {
            Some((N::nth(bytes, 0)?.to_quantity()?, size_of::<N>()))
        }
        match self {
            Self::U8 => load::<u8>(bytes),
            Self::I8 => load::<i8>(bytes),
            Self::U16 => load::<u16>(bytes),
            Self::I16 => load::<i16>(bytes),
            Self::U32 => load::<u32>(bytes),
            Self::I32 => load::<i32>(bytes),
            Self::U64 => load::<u64>(bytes),
            Self::I64 => load::<i64>(bytes),
            Self::U128 => load::<u128>(bytes),
            Self::I128 => load::<i128>(bytes),
            Self::F32 => load::<f32>(bytes),
            Self::F64 => load::<f64>(bytes),
            Self::ComplexF32 => load::<Complex<f32>>(bytes),
            Self::ComplexF64 => load::<Complex<f64>>(bytes),
            Self::Varint | Self::SignedVarint | Self::Other => None,
        }
    }
}

/// One of Rust's numbers.
pub trait ToQuantity: Copy {
    fn to_quantity(self) -> Option<Quantity>;
}

macro_rules! to_quantity {
    ($($($number:ty),+ => |$this:ident| $quantity:expr;)*) => {$($(
        impl ToQuantity for $number {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn to_quantity(self) -> Option<Quantity> {
                let $this = self;
                $quantity
            }
        }
    )+)*};
}

to_quantity! {
    u8, u16, u32, u64, i8, i16, i32, i64 => |int| Some(Quantity::Int(int.into()));
    i128 => |int| Some(Quantity::Int(int));
    u128 => |int| int.try_into().ok().map(Quantity::Int);
    f32 => |float| Some(Quantity::Single(float));
    f64 => |float| Some(Quantity::Double(float));
    Complex<f32> => |complex| Some(Quantity::Complex(Complex::new(complex.re.into(), complex.im.into())));
    Complex<f64> => |complex| Some(Quantity::Complex(complex));
}

/// What a plan knows of one side of a step, so that converting a number need not look at the schema.
#[derive(Clone, Copy)]
pub struct NumberType {
    pub form: Form,
    /// The integers of the type that fit 64 bits, as nearly all do. The schema has the whole range.
    min: i64,
    max: i64,
}

impl NumberType {
    pub fn of(kind: &Kind) -> Self {
        let form = Form::of(kind);
        let none = Self { form, min: 1, max: 0 };
        let Kind::Int(int) = kind else {
            return none;
        };
        let (min, max) = int.range();
        let min = i64::try_from(&min).ok().or(min.is_negative().then_some(i64::MIN));
        let max = i64::try_from(&max).ok().or((!max.is_negative()).then_some(i64::MAX));
        min.zip(max).map_or(none, |(min, max)| Self { form, min, max })
    }

    /// Whether the type is sure to hold `int`. If not, ask the schema.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn surely_holds(&self, int: i128) -> bool {
        i64::try_from(int).is_ok_and(|int| self.min <= int && int <= self.max)
    }
}
