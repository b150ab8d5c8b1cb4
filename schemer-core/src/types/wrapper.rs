//! `Wrapping`, `Saturating` and `Reverse`, which are written as what they wrap.

use core::cmp::Reverse;
use core::num::{Saturating, Wrapping};

use super::styles::WrapperStyle;
use crate::Result;
use crate::codec::input::Input;
use crate::codec::{Read, Write};

macro_rules! wrappers {
    ($($wrapper:ident),*) => {$(
        impl<T: Write<S::Inner>, S: WrapperStyle> Write<S> for $wrapper<T> {
            written_through!(T, S::Inner, |this| &this.0);
        }

        impl<'de, T: Read<'de, S::Inner>, S: WrapperStyle> Read<'de, S> for $wrapper<T> {
            #[inline]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                T::read(input).map($wrapper)
            }

            #[inline]
            fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
                T::read_into(&mut this.0, input)
            }
        }
    )*};
}

wrappers!(Wrapping, Saturating, Reverse);
