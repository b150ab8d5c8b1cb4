//! Atomics, which are written as the number or bool that they hold.

use core::sync::atomic::{self, Ordering};

use super::styles::AtomicStyle;
use crate::Result;
use crate::codec::input::Input;
use crate::codec::{Read, Write};

macro_rules! atomics {
    ($($width:literal: $($atomic:ident of $inner:ty),*;)*) => {$($(
        #[cfg(target_has_atomic = $width)]
        impl<S: AtomicStyle> Write<S> for atomic::$atomic
        where
            $inner: Write<S>,
        {
            described_as!($inner, S);
            forward_made!($inner, S, |this| this.load(Ordering::Relaxed));
        }

        #[cfg(target_has_atomic = $width)]
        impl<'de, S: AtomicStyle> Read<'de, S> for atomic::$atomic
        where
            $inner: Read<'de, S>,
        {
            #[inline]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                <$inner as Read<'de, S>>::read(input).map(Self::new)
            }
        }
    )*)*};
}

atomics! {
    "8": AtomicBool of bool, AtomicU8 of u8, AtomicI8 of i8;
    "16": AtomicU16 of u16, AtomicI16 of i16;
    "32": AtomicU32 of u32, AtomicI32 of i32;
    "64": AtomicU64 of u64, AtomicI64 of i64;
    "ptr": AtomicUsize of usize, AtomicIsize of isize;
}
