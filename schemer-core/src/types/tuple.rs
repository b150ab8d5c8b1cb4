//! Tuples, `()` and `PhantomData`, which are objects.

use core::marker::PhantomData;

use crate::Result;
use crate::codec::input::{Fields, Input};
use crate::codec::record::{FieldInfo, FieldVisitor, Record};
use crate::codec::style::{AsRecord, Natural};
use crate::codec::{Read, Write, shape_of};
use crate::wire::{ObjectShape, Shape};

macro_rules! tuple {
    ($($index:tt $name:ident)*) => {
        impl<$($name: Write),*> Record<0> for ($($name,)*) {
            const FIELDS: &'static [FieldInfo] = &[$(FieldInfo::named(stringify!($index))),*];
            const SHAPE: ObjectShape = Shape::of_object(&[$(shape_of::<$name, Natural>()),*]);

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn visit<V: FieldVisitor<Self>>(_visitor: &mut V) -> Result<()> {
                $(_visitor.field::<$name, Natural>($index, |this| &this.$index)?;)*
                Ok(())
            }
        }

        impl<$($name: Write),*> Write for ($($name,)*) {
            written_through!(Self, AsRecord<0>, |this| this);
        }

        impl<'de, $($name: Read<'de>),*> Read<'de> for ($($name,)*) {
            #[inline]
            fn read<In: Input<'de>>(input: In) -> Result<Self> {
                #[allow(unused_mut, reason = "`()` has no field to read")]
                let mut fields = input.object(<Self as Record<0>>::SHAPE)?;
                let tuple = ($(fields.field::<$name, Natural>($index, stringify!($index))?,)*);
                fields.end().map(|()| tuple)
            }

            #[inline]
            fn read_into<In: Input<'de>>(_this: &mut Self, input: In) -> Result<()> {
                #[allow(unused_mut, reason = "`()` has no field to read")]
                let mut fields = input.object(<Self as Record<0>>::SHAPE)?;
                $(fields.field_into::<$name, Natural>($index, stringify!($index), &mut _this.$index)?;)*
                fields.end()
            }
        }
    };
}

macro_rules! tuples {
    ([$($done:tt)*]) => { tuple!($($done)*); };
    ([$($done:tt)*] $index:tt $name:ident $($rest:tt)*) => {
        tuple!($($done)*);
        tuples!([$($done)* $index $name] $($rest)*);
    };
}

tuples!([] 0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J 10 K 11 L 12 M 13 N 14 O 15 P);

impl<T: ?Sized> Write for PhantomData<T> {
    written_through!((), Natural, |_this| &());
}

impl<'de, T: ?Sized> Read<'de> for PhantomData<T> {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        <() as Read<'de>>::read(input).map(|()| Self)
    }
}
