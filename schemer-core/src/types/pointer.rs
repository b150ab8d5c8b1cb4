//! References and smart pointers, which are written as what they point to.

use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::sync::Arc;

use crate::Result;
use crate::codec::input::Input;
use crate::codec::large::{self, is_large};
use crate::codec::style::{CowStyle, Through};
use crate::codec::{Read, Write};
use crate::wire::in_place::NewInPlace;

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
                if const { is_large::<T>() } {
                    return Self::new_in_place(|place| large::read_at::<T, S::Inner>(place, input));
                }
                T::read(input).map(Self::new)
            }

            #[inline]
            fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
                let get_mut: fn(&mut Self) -> Option<&mut T> = $get_mut;
                let Some(inner) = get_mut(this) else {
                    return <Self as Read<'de, S>>::read(input).map(|pointer| *this = pointer);
                };
                input.context().allocate(1, size_of::<T>())?;
                large::read_into::<T, S::Inner>(inner, input)
            }
        }
    )*};
}

owning!(Box: |this| Some(&mut **this), Rc: Rc::get_mut, Arc: Arc::get_mut);

impl<'de, T: Read<'de, S::Target> + Clone, S: CowStyle> Read<'de, S> for Cow<'_, T> {
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        T::read(input).map(Cow::Owned)
    }
}
