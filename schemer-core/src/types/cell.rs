//! `Cell` and `RefCell`, which are written as what they hold.

use core::cell::{Cell, RefCell};

use super::styles::WrapperStyle;
use crate::codec::input::Input;
use crate::codec::{Read, Write};
use crate::{Error, Result};

impl<T: Write<S::Inner> + Copy, S: WrapperStyle> Write<S> for Cell<T> {
    described_as!(T, S::Inner);
    forward_made!(T, S::Inner, |this| this.get());
}

impl<'de, T: Read<'de, S::Inner> + Copy, S: WrapperStyle> Read<'de, S> for Cell<T> {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        T::read(input).map(Self::new)
    }
}

#[cold]
fn borrowed() -> Error {
    Error::custom("the RefCell is mutably borrowed")
}

impl<T: Write<S::Inner> + ?Sized, S: WrapperStyle> Write<S> for RefCell<T> {
    written_while_held!(T, S::Inner, |this| this.try_borrow().map_err(|_| borrowed())?);
}

impl<'de, T: Read<'de, S::Inner>, S: WrapperStyle> Read<'de, S> for RefCell<T> {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        T::read(input).map(Self::new)
    }

    #[inline]
    fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
        T::read_into(this.get_mut(), input)
    }
}
