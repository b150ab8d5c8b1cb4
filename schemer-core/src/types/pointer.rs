//! References and smart pointers, which are written as what they point to.

use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::sync::Arc;

use crate::Result;
use crate::codec::input::Input;
use crate::codec::style::{CowStyle, NeverBorrow, Through};
use crate::codec::{Read, Write};

impl<T: Write<S::Inner> + ?Sized, S: Through> Write<S> for &T {
    written_through!(T, S::Inner, |this| &**this);
}

impl<T: Write<S::Inner> + ?Sized, S: Through> Write<S> for &mut T {
    written_through!(T, S::Inner, |this| &**this);
}

impl<T: Write<S::Target> + ToOwned + ?Sized, S: CowStyle> Write<S> for Cow<'_, T> {
    written_through!(T, S::Target, |this| &**this);
}

macro_rules! owning {
    ($($pointer:ident: $get_mut:expr),*) => {$(
        impl<T: Write<S::Inner> + ?Sized, S: Through> Write<S> for $pointer<T> {
            written_through!(T, S::Inner, |this| &**this, allocating size_of_val::<T>);
        }

        impl<'de, T: Read<'de, S::Inner>, S: Through> Read<'de, S> for $pointer<T> {
            #[inline]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                input.context().allocate(1, size_of::<T>())?;
                T::read(input).map(Self::new)
            }

            #[inline]
            fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
                input.context().allocate(1, size_of::<T>())?;
                let get_mut: fn(&mut Self) -> Option<&mut T> = $get_mut;
                match get_mut(this) {
                    Some(inner) => T::read_into(inner, input),
                    None => T::read(input).map(|inner| *this = Self::new(inner)),
                }
            }
        }
    )*};
}

owning!(Box: |this| Some(&mut **this), Rc: Rc::get_mut, Arc: Arc::get_mut);

impl<'de, T: Read<'de, S> + Clone, S> Read<'de, NeverBorrow<S>> for Cow<'_, T> {
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        T::read(input).map(Cow::Owned)
    }
}
