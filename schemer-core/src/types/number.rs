//! Integers, floats, complex numbers and bools.

use core::num::NonZero;

use num_complex::Complex;

use crate::codec::input::Input;
use crate::codec::planned::{self, Via};
use crate::codec::style::{Fixed, FixedSide, Natural};
use crate::codec::{Read, Write};
use crate::dynamic::Walk;
use crate::schema::builder::Builder;
use crate::schema::model::{IntType, Kind, Type};
use crate::wire::build::append;
use crate::wire::columns::{ColumnBuf, Rows};
use crate::wire::number::{Integer, Number, does_not_fit};
use crate::wire::{NullForm, Place, Plain, Writer};
use crate::{Int, Result, Value};

#[cfg_attr(not(debug_assertions), inline(always))]
fn from_lane<N: Number>(lane: &[u8]) -> N {
    let mut bytes = N::Bytes::default();
    bytes.as_mut().copy_from_slice(lane);
    N::from_bytes(bytes)
}

/// The parts of a `Write` impl that are the same for every form of a number.
macro_rules! as_value_and_column {
    ($style:ty) => {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn write_planned(this: &Self, writer: &mut Writer<'_>, via: Via<'_>, place: Place) -> Result<()> {
            planned::number::<Self, $style>(this, writer, via, place)
        }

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

            as_value_and_column!($style);
        }

        impl<'de> Read<'de, $style> for $number {
            const FROM_LANE: Option<fn(&[u8]) -> Self> = Some(from_lane);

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
                let min = Some(Self::MIN.into());
                let max = Some(Self::MAX.into());
                builder.add(Kind::Int(IntType { signed: Self::MIN != 0, bits: None, min, max }))
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
                writer.varint(place, this.to_stored(), <Self as Integer>::BITS)
            }

            as_value_and_column!(Natural);
        }

        impl<'de> Read<'de> for $int {
            const FROM_LANE: Option<fn(&[u8]) -> Self> = Some(from_lane);

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                input.varint()
            }
        }
    };
}

macro_rules! integers {
    ($($int:ident),*) => {$(
        fixed_form!(
            $int,
            Kind::Int(IntType::new(<$int>::MIN != 0, Some(<$int>::BITS as u16))),
            <$int>::BITS == 8 && <$int>::MIN == 0,
            Fixed,
            FixedSide
        );
    )*};
}

integers!(u8, u16, u32, u64, u128, i8, i16, i32, i64, i128);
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
    ($($float:ident),*) => {$(
        fixed_form!($float, Kind::Float { bits: 8 * size_of::<$float>() as u16 }, false, Natural, FixedSide);
        fixed_form!(Complex<$float>, Kind::Complex { bits: 16 * size_of::<$float>() as u16 }, false, Natural);
    )*};
}

floats!(f32, f64);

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

            #[inline]
            fn write_planned(this: &Self, writer: &mut Writer<'_>, via: Via<'_>, place: Place) -> Result<()> {
                <$inner as Write<$style>>::write_planned(&$to(*this), writer, via, place)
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
                append(&mut column.u8s, rows.map(|&row| u8::from(row)));
                Ok(())
            }
        }

        impl<'de> Read<'de, $style> for bool {
            const FROM_LANE: Option<fn(&[u8]) -> Self> = Some(|lane| from_lane::<u8>(lane) != 0);

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                input.boolean()
            }
        }
    )*};
}

boolean!(Natural, FixedSide);
