//! What the cursors and columns need to know about Rust's numbers.

use num_complex::Complex;

use super::build::append;
use super::columns::ColumnBuf;
use crate::{Error, ErrorKind, Value};

/// A number with a fixed, little-endian form.
pub trait Number: Copy + Into<Value> {
    type Bytes: AsRef<[u8]> + AsMut<[u8]> + Copy + Default;
    const NAME: &'static str;
    const IS_INTEGER: bool = false;
    const IS_COMPLEX: bool = false;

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
}

/// An integer, which also has a variable form.
pub trait Integer: Number {
    const BITS: u32;

    /// As a varint holds it: in ZigZag form if it is signed.
    fn to_stored(self) -> u128;
    fn from_stored(stored: u128) -> Option<Self>;
    /// Like [`from_stored`](Self::from_stored), for what is known to fit.
    fn from_fitting(stored: u64) -> Self;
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
                append(&mut column.$lane, values.map(|value| (value ^ Self::MIN) as $unsigned));
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn from_i128(value: i128) -> Option<Self> {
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

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn from_fitting(stored: u64) -> Self {
                Self::from_stored((stored as $unsigned).into()).unwrap_or_default()
            }
        }
    )*};
}

integers!(u8 as u8 in u8s, u16 as u16 in u16s, u32 as u32 in u32s, u64 as u64 in u64s, u128 as u128 in u128s);
integers!(i8 as u8 in u8s, i16 as u16 in u16s, i32 as u32 in u32s, i64 as u64 in u64s, i128 as u128 in u128s);

macro_rules! floats {
    ($($float:ident in $lane:ident: $real:ident, $complex:ident;)*) => {$(
        impl Number for $float {
            type Bytes = [u8; size_of::<Self>()];
            const NAME: &'static str = stringify!($float);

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
                append(&mut column.$lane, values.map(Self::to_bits));
            }
        }

        impl Number for Complex<$float> {
            type Bytes = [u8; size_of::<Self>()];
            const NAME: &'static str = concat!("Complex<", stringify!($float), ">");
            const IS_COMPLEX: bool = true;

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
    )*};
}

floats! {
    f32 in u32s: F32, ComplexF32;
    f64 in u64s: F64, ComplexF64;
}
