//! Types whose memory is their encoding, so that a run of them is one copy.

#![allow(unsafe_code)]

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::mem::MaybeUninit;

use num_complex::Complex;

use super::in_place::{Filled, StructPlace};
use crate::Result;
use crate::error::mismatch;

/// Either nothing, or proof that `T` has no padding, that any bytes are a valid `T`, and that a
/// `T` in memory is a `T` encoded. Safe code outside this module cannot forge the proof, so the
/// traits that carry it need not be `unsafe`.
pub struct Plain<T: ?Sized> {
    /// How many levels of the depth limit a `T` takes, if there is a proof.
    height: Option<usize>,
    _invariant: PhantomData<fn(&T) -> &T>,
}

/// Where a struct keeps one of its fields, and what is proven about the field's type.
pub struct PlainField {
    offset: usize,
    size: usize,
    height: Option<usize>,
}

impl<T: ?Sized> Plain<T> {
    pub const NO: Self = Self::proof(None);

    const fn proof(height: Option<usize>) -> Self {
        Self { height, _invariant: PhantomData }
    }

    /// Whether there is a proof, and `depth` levels are enough for a `T`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn holds_within(self, depth: usize) -> bool {
        matches!(self.height, Some(height) if height <= depth)
    }
}

impl<T> Plain<T> {
    pub const fn at(self, offset: usize) -> PlainField {
        PlainField { offset, size: size_of::<T>(), height: self.height }
    }

    /// The proof for a struct, if its fields are plain and lie in order without gaps. `levels` is
    /// 1 for an object and 0 for a newtype.
    ///
    /// # Safety
    /// `fields` must be all the fields of the struct `T`, in the order they are encoded, each with
    /// its true offset; and any values of those fields must make a valid `T`.
    pub const unsafe fn of_struct(fields: &[PlainField], levels: usize) -> Self {
        let mut end = 0;
        let mut tallest = 0;
        let mut index = 0;
        while index < fields.len() {
            match fields[index].height {
                Some(height) if fields[index].offset == end => {
                    tallest = if height > tallest { height } else { tallest };
                }
                _ => return Self::NO,
            }
            end += fields[index].size;
            index += 1;
        }
        if end > 0 && end == size_of::<T>() { Self::proof(Some(tallest + levels)) } else { Self::NO }
    }

    pub const fn array<const N: usize>(self) -> Plain<[T; N]> {
        match self.height {
            Some(height) if N > 0 => Plain::proof(Some(height + 1)),
            _ => Plain::NO,
        }
    }

    /// The encoding of `values`, if it is their memory.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn as_bytes(self, values: &[T]) -> Option<&[u8]> {
        // SAFETY: a proof says that every byte of a `T` is initialised, and it is built only from
        // numbers, which have no interior mutability.
        self.height.map(|_| unsafe { core::slice::from_raw_parts(values.as_ptr().cast(), size_of_val(values)) })
    }

    /// The memory of `values`, to be overwritten with an encoding.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn as_bytes_mut(self, values: &mut [T]) -> Option<&mut [u8]> {
        let len = size_of_val(values);
        // SAFETY: as in `as_bytes`; and a proof says that any bytes written are a valid `T`.
        self.height.map(|_| unsafe { core::slice::from_raw_parts_mut(values.as_mut_ptr().cast(), len) })
    }

    /// Fills a place with the value that `bytes` encode. There must be a proof, and they must be as long as one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fill<'p>(self, place: &'p mut MaybeUninit<T>, bytes: &[u8]) -> Result<Filled<'p, T>> {
        if self.height.is_none() || bytes.len() != size_of::<T>() {
            return Err(mismatch());
        }
        // SAFETY: the length was checked, and a proof says that any bytes are a valid `T`.
        unsafe {
            core::ptr::copy_nonoverlapping(bytes.as_ptr(), place.as_mut_ptr().cast(), size_of::<T>());
            Ok(StructPlace::new(place).finish())
        }
    }

    /// Appends the whole values that `bytes` encode. Without a proof it appends none.
    #[inline]
    pub fn extend(self, values: &mut Vec<T>, bytes: &[u8]) {
        if self.height.is_none() {
            return;
        }
        let count = bytes.len() / size_of::<T>();
        values.reserve(count);
        // SAFETY: room for `count` values was reserved, `bytes` holds at least that many, and a
        // proof says that any bytes are a valid `T`.
        unsafe {
            let end = values.as_mut_ptr().add(values.len());
            core::ptr::copy_nonoverlapping(bytes.as_ptr(), end.cast::<u8>(), count * size_of::<T>());
            values.set_len(values.len() + count);
        }
    }
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Plain<$number> {
            /// The format is little-endian. `Complex` is `repr(C)`, real part first.
            pub const NUMBER: Self =
                if cfg!(target_endian = "little") || size_of::<$number>() == 1 { Self::proof(Some(0)) } else { Self::NO };
        }
    )*};
}

numbers!(u8, u16, u32, u64, u128, i8, i16, i32, i64, i128, f32, f64, Complex<f32>, Complex<f64>);
