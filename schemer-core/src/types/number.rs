//! Integers, floats, complex numbers and bools.

use core::num::NonZero;

use num_complex::Complex;

use crate::codec::input::Input;
use crate::codec::style::{Fixed, FixedSide, Natural};
use crate::codec::{Read, Write};
use crate::columns::{ColumnBuf, Rows};
use crate::dynamic::Walk;
use crate::schema::builder::Builder;
use crate::schema::model::{IntType, Kind, Type};
use crate::wire::{NullForm, Place, Plain, Writer};
use crate::{Error, ErrorKind, Int, Result, Value};

/// A number with a fixed, little-endian form.
pub trait Number: Copy + Into<Value> {
    type Bytes: AsRef<[u8]> + AsMut<[u8]> + Copy + Default;
    const NAME: &'static str;
    const IS_INTEGER: bool = false;
    /// Set for the type that an `f32` widens to.
    const WIDEN: Option<fn(f32) -> Self> = None;

    fn from_bytes(bytes: Self::Bytes) -> Self;
    fn to_bytes(self) -> Self::Bytes;
    /// The number at `index` in a run of them.
    fn nth(run: &[u8], index: usize) -> Option<Self>;
    /// The number in a value of this very kind.
    fn from_value(value: &Value) -> Option<Self>;
    fn push(values: impl ExactSizeIterator<Item = Self>, column: &mut ColumnBuf);

    /// The number, if this is an integer type that holds it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn from_i128(_value: i128) -> Option<Self> {
        None
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn from_u128(_value: u128) -> Option<Self> {
        None
    }
}

/// An integer, which also has a variable form.
pub trait Integer: Number {
    const BITS: u32;

    /// As a varint holds it: in ZigZag form if it is signed.
    fn to_stored(self) -> u128;
    fn from_stored(stored: u128) -> Option<Self>;
}

#[cold]
#[inline(never)]
pub fn out_of_range<N: Number>(offset: u64) -> Error {
    does_not_fit(N::NAME).at(offset)
}

#[cold]
pub fn does_not_fit(name: &str) -> Error {
    Error::new(ErrorKind::OutOfRange, alloc::format!("the number does not fit {name}"))
}

macro_rules! nth {
    () => {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn nth(run: &[u8], index: usize) -> Option<Self> {
            run.as_chunks().0.get(index).copied().map(Self::from_bytes)
        }
    };
}

/// The parts of a `Write` impl that are the same for every form of a number.
macro_rules! as_value_and_column {
    () => {
        fn to_value(this: &Self, _: Walk<'_>) -> Result<Value> {
            Ok((*this).into())
        }

        #[inline]
        fn push_column<'a>(rows: impl Rows<'a, Self>, column: &mut ColumnBuf, _: &mut Writer<'_>) -> Result<()> {
            Self::push(rows.copied(), column);
            Ok(())
        }

        #[inline]
        fn push_slice(rows: &[Self], column: &mut ColumnBuf, _: &mut Writer<'_>) -> Result<()> {
            Self::push(rows.iter().copied(), column);
            Ok(())
        }
    };
}

macro_rules! fixed_form {
    ($number:ty, $kind:expr, $byte:expr, $($style:ty),*) => {$(
        impl Write<$style> for $number {
            const BYTE: bool = $byte;
            const MIN_LEN: usize = size_of::<Self>();
            const PLAIN: Plain<Self> = Plain::<Self>::NUMBER;

            fn describe(builder: &mut Builder) -> Type {
                builder.add($kind)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn write(this: &Self, writer: &mut Writer<'_>, _: Place) -> Result<()> {
                writer.fixed(this.to_bytes())
            }

            as_value_and_column!();
        }

        impl<'de> Read<'de, $style> for $number {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                input.fixed()
            }
        }
    )*};
}

macro_rules! variable_form {
    ($int:ty) => {
        impl Write for $int {
            const NULL_FORM: NullForm = NullForm::HighBit;

            fn describe(builder: &mut Builder) -> Type {
                let (min, max) = (Some(Self::MIN.into()), Some(Self::MAX.into()));
                builder.add(Kind::Int(IntType { signed: Self::MIN != 0, bits: None, min, max }))
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
                writer.varint(place, this.to_stored(), <Self as Integer>::BITS)
            }

            as_value_and_column!();
        }

        impl<'de> Read<'de> for $int {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                input.varint()
            }
        }
    };
}

macro_rules! integers {
    ($($int:ident as $unsigned:ident in $lane:ident),*) => {$(
        impl Number for $int {
            type Bytes = [u8; size_of::<Self>()];
            const NAME: &'static str = stringify!($int);
            const IS_INTEGER: bool = true;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn from_bytes(bytes: Self::Bytes) -> Self {
                Self::from_le_bytes(bytes)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn to_bytes(self) -> Self::Bytes {
                self.to_le_bytes()
            }

            nth!();

            fn from_value(value: &Value) -> Option<Self> {
                if let Value::Int(int) = value { int.try_into().ok() } else { None }
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn push(values: impl ExactSizeIterator<Item = Self>, column: &mut ColumnBuf) {
                // Flipping the sign bit lets signed numbers be ordered and packed as unsigned ones.
                column.$lane.extend(values.map(|value| (value ^ Self::MIN) as $unsigned));
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn from_i128(value: i128) -> Option<Self> {
                value.try_into().ok()
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn from_u128(value: u128) -> Option<Self> {
                value.try_into().ok()
            }
        }

        impl Integer for $int {
            const BITS: u32 = <$int>::BITS;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn to_stored(self) -> u128 {
                let zigzag = (self << 1) ^ (self >> (<$int>::BITS - 1));
                (if Self::MIN == 0 { self } else { zigzag } as $unsigned).into()
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn from_stored(stored: u128) -> Option<Self> {
                let stored = $unsigned::try_from(stored).ok()?;
                Some(if Self::MIN == 0 { stored } else { (stored >> 1) ^ (stored & 1).wrapping_neg() } as Self)
            }
        }

        fixed_form!(
            $int,
            Kind::Int(IntType::new(<$int>::MIN != 0, Some(<$int>::BITS as u16))),
            <$int>::BITS == 8 && <$int>::MIN == 0,
            Fixed,
            FixedSide
        );
    )*};
}

integers!(u8 as u8 in u8s, u16 as u16 in u16s, u32 as u32 in u32s, u64 as u64 in u64s, u128 as u128 in u128s);
integers!(i8 as u8 in u8s, i16 as u16 in u16s, i32 as u32 in u32s, i64 as u64 in u64s, i128 as u128 in u128s);
fixed_form!(u8, Kind::Int(IntType::new(false, Some(8))), true, Natural);
fixed_form!(i8, Kind::Int(IntType::new(true, Some(8))), false, Natural);
variable_form!(u16);
variable_form!(u32);
variable_form!(u64);
variable_form!(u128);
variable_form!(i16);
variable_form!(i32);
variable_form!(i64);
variable_form!(i128);

macro_rules! floats {
    ($($float:ident in $lane:ident: $real:ident, $complex:ident;)*) => {$(
        impl Number for $float {
            type Bytes = [u8; size_of::<Self>()];
            const NAME: &'static str = stringify!($float);
            const WIDEN: Option<fn(f32) -> Self> = Some(Self::from);

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn from_bytes(bytes: Self::Bytes) -> Self {
                Self::from_le_bytes(bytes)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn to_bytes(self) -> Self::Bytes {
                self.to_le_bytes()
            }

            nth!();

            fn from_value(value: &Value) -> Option<Self> {
                if let Value::$real(float) = value { Some(*float) } else { None }
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn push(values: impl ExactSizeIterator<Item = Self>, column: &mut ColumnBuf) {
                column.$lane.extend(values.map(Self::to_bits));
            }
        }

        impl Number for Complex<$float> {
            type Bytes = [u8; size_of::<Self>()];
            const NAME: &'static str = concat!("Complex<", stringify!($float), ">");

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn from_bytes(bytes: Self::Bytes) -> Self {
                let (parts, _) = bytes.as_chunks();
                Self::new($float::from_le_bytes(parts[0]), $float::from_le_bytes(parts[1]))
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn to_bytes(self) -> Self::Bytes {
                let mut bytes = Self::Bytes::default();
                bytes.copy_from_slice([self.re.to_le_bytes(), self.im.to_le_bytes()].as_flattened());
                bytes
            }

            nth!();

            fn from_value(value: &Value) -> Option<Self> {
                if let Value::$complex(complex) = value { Some(*complex) } else { None }
            }

            fn push(values: impl ExactSizeIterator<Item = Self>, column: &mut ColumnBuf) {
                column.bytes.extend(values.flat_map(Self::to_bytes));
            }
        }

        fixed_form!($float, Kind::Float { bits: 8 * size_of::<$float>() as u16 }, false, Natural, FixedSide);
        fixed_form!(Complex<$float>, Kind::Complex { bits: 16 * size_of::<$float>() as u16 }, false, Natural);
    )*};
}

floats! {
    f32 in u32s: F32, ComplexF32;
    f64 in u64s: F64, ComplexF64;
}

/// A number that is written as another: `$to` converts it, and `$from` checks it on the way back.
macro_rules! written_as {
    ($([$($style:ty),*] $number:ty => $inner:ty, $to:expr, $from:expr, $min:expr;)*) => {$($(
        impl Write<$style> for $number {
            crate::__same_shape_as!($inner, $style);
            const BYTE: bool = <$inner as Write<$style>>::BYTE;

            fn describe(builder: &mut Builder) -> Type {
                let ty = <$inner as Write<$style>>::describe(builder);
                builder.raise_min(ty, $min)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
                <$inner as Write<$style>>::write(&$to(*this), writer, place)
            }

            fn to_value(this: &Self, _: Walk<'_>) -> Result<Value> {
                Ok($to(*this).into())
            }

            #[inline]
            fn push_column<'a>(rows: impl Rows<'a, Self>, column: &mut ColumnBuf, _: &mut Writer<'_>) -> Result<()> {
                <$inner>::push(rows.copied().map($to), column);
                Ok(())
            }
        }

        impl<'de> Read<'de, $style> for $number {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                let offset = input.offset();
                let inner = <$inner as Read<'de, $style>>::read(input)?;
                $from(inner).ok_or_else(|| does_not_fit(stringify!($number)).at(offset))
            }
        }
    )*)*};
}

macro_rules! non_zero {
    ($($int:ident as $inner:ident),*) => {written_as! {$(
        [Natural, Fixed, FixedSide] NonZero<$int> => $inner,
            |value: NonZero<$int>| value.get() as $inner,
            |inner: $inner| NonZero::new(<$int as num_traits::NumCast>::from(inner)?),
            (<$int>::MIN == 0).then(|| Int::from(1));
    )*}};
}

written_as! {
    [Natural, Fixed, FixedSide] usize => u64, |value: usize| value as u64, |inner: u64| inner.try_into().ok(), None;
    [Natural, Fixed, FixedSide] isize => i64, |value: isize| value as i64, |inner: i64| inner.try_into().ok(), None;
}
non_zero!(u8 as u8, u16 as u16, u32 as u32, u64 as u64, u128 as u128, usize as u64);
non_zero!(i8 as i8, i16 as i16, i32 as i32, i64 as i64, i128 as i128, isize as i64);

macro_rules! boolean {
    ($($style:ty),*) => {$(
        impl Write<$style> for bool {
            const BOOL: bool = true;
            const NULL_FORM: NullForm = NullForm::HighBit;

            fn describe(builder: &mut Builder) -> Type {
                builder.add(Kind::Bool)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn bits(this: &Self) -> Result<Place> {
                Ok(Place::from_bits(false, *this))
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
                writer.boolean(place, *this)
            }

            fn to_value(this: &Self, _: Walk<'_>) -> Result<Value> {
                Ok(Value::Bool(*this))
            }

            #[inline]
            fn push_column<'a>(rows: impl Rows<'a, Self>, column: &mut ColumnBuf, _: &mut Writer<'_>) -> Result<()> {
                column.u8s.extend(rows.map(|&row| u8::from(row)));
                Ok(())
            }
        }

        impl<'de> Read<'de, $style> for bool {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                input.boolean()
            }
        }
    )*};
}

boolean!(Natural, FixedSide);
