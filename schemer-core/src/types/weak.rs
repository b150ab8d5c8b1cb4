//! Weak pointers, which are written as an `Option` of what they point to.
//!
//! Nothing owns a value that was read for one, so it is dropped and the pointer dangles.

use super::styles::WrapperStyle;
use crate::Result;
use crate::codec::input::Input;
use crate::codec::style::Through;
use crate::codec::{Read, Write};

macro_rules! weak {
    ($module:ident::$strong:ident $(, $watch:ident)?) => {
        impl<T, S> Write<S> for alloc::$module::Weak<T>
        where
            T: Write<<S::Inner as Through>::Inner> + ?Sized,
            S: WrapperStyle<Inner: Through>,
        {
            written_while_held!(Option<alloc::$module::$strong<T>>, S, |this| &this.upgrade() $(, $watch)?);
        }

        impl<'de, T, S> Read<'de, S> for alloc::$module::Weak<T>
        where
            T: Read<'de, <S::Inner as Through>::Inner>,
            S: WrapperStyle<Inner: Through>,
        {
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                <Option<alloc::$module::$strong<T>> as Read<'de, S>>::read(input).map(|_| Self::new())
            }
        }
    };
}

weak!(rc::Rc);
#[cfg(feature = "std")]
weak!(sync::Arc, null_watch);
