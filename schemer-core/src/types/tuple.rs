//! Tuples, `()` and `PhantomData`, which are objects.

use core::marker::PhantomData;
use core::mem::MaybeUninit;

use crate::Result;
use crate::codec::input::{Fields, Input};
use crate::codec::record::{FieldInfo, FieldVisitor, Record};
use crate::codec::style::{AsRecord, ItemStyles, Natural};
use crate::codec::{Read, Write, read_by_place, shape_of};
use crate::wire::in_place::Filled;
use crate::wire::{ObjectShape, Shape};

/// A tuple or a `Result`, with the styles of its items. `Record` and `Cases` take no style of their own.
pub(super) struct Styled<'a, T, S>(pub &'a T, PhantomData<S>);

impl<'a, T, S> Styled<'a, T, S> {
    #[inline]
    pub(super) fn new(value: &'a T) -> Self {
        Self(value, PhantomData)
    }
}

macro_rules! tuple {
    ($($index:tt $name:ident $style:ident)*) => {
        record!([] ($($name,)*), |this| this, $($index $name Natural)*);
        record!([$($style,)*] Styled<'_, ($($name,)*), ($($style,)*)>, |this| this.0, $($index $name $style)*);

        impl<$($name: Write),*> Write for ($($name,)*) {
            written_through!(Self, AsRecord<0>, |this| this);
        }

        impl<$($style,)* $($name: Write<$style>),*> Write<ItemStyles<($($style,)*)>> for ($($name,)*) {
            described_as!(Styled<'_, Self, ($($style,)*)>, AsRecord<0>);
            forward_made!(Styled<'_, Self, ($($style,)*)>, AsRecord<0>, |this| Styled::new(this));
        }

        read!([] Natural, $($index $name Natural)*);
        read!([$($style,)*] ItemStyles<($($style,)*)>, $($index $name $style)*);
    };
}

macro_rules! record {
    ([$($generics:tt)*] $record:ty, |$this:ident| $tuple:expr, $($index:tt $name:ident $style:ident)*) => {
        impl<$($generics)* $($name: Write<$style>),*> Record<0> for $record {
            const FIELDS: &'static [FieldInfo] = &[$(FieldInfo::named(stringify!($index))),*];
            const SHAPE: ObjectShape = Shape::of_object(&[$(shape_of::<$name, $style>()),*]);

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn visit<V: FieldVisitor<Self>>(_visitor: &mut V) -> Result<()> {
                $(_visitor.field::<$name, $style>($index, |$this| &$tuple.$index)?;)*
                Ok(())
            }
        }
    };
}

macro_rules! read {
    ([$($generics:tt)*] $whole:ty, $($index:tt $name:ident $style:ident)*) => {
        impl<'de, $($generics)* $($name: Read<'de, $style>),*> Read<'de, $whole> for ($($name,)*) {
            #[inline]
            fn read<In: Input<'de>>(input: In) -> Result<Self> {
                read_by_place::<Self, $whole>(input)
            }

            #[inline]
            #[allow(non_snake_case, reason = "each field's proof is named after its type")]
            fn read_at<In: Input<'de>>(place: &mut MaybeUninit<Self>, input: In) -> Result<Filled<'_, Self>> {
                #[allow(unused_mut, reason = "`()` has no field to read")]
                let mut fields = input.object(const { Shape::of_object(&[$(shape_of::<$name, $style>()),*]) })?;
                $(
                    let mut $name = MaybeUninit::uninit();
                    let $name = fields.field_at::<$name, $style>($index, stringify!($index), &mut $name)?;
                )*
                fields.end().map(|()| Filled::new(place, ($($name.take(),)*)))
            }

            #[inline]
            fn read_into<In: Input<'de>>(_this: &mut Self, input: In) -> Result<()> {
                #[allow(unused_mut, reason = "`()` has no field to read")]
                let mut fields = input.object(const { Shape::of_object(&[$(shape_of::<$name, $style>()),*]) })?;
                $(fields.field_into::<$name, $style>($index, stringify!($index), &mut _this.$index)?;)*
                fields.end()
            }
        }
    };
}

macro_rules! tuples {
    ([$($done:tt)*]) => { tuple!($($done)*); };
    ([$($done:tt)*] $index:tt $name:ident $style:ident $($rest:tt)*) => {
        tuple!($($done)*);
        tuples!([$($done)* $index $name $style] $($rest)*);
    };
}

tuples!([]
    0 A SA 1 B SB 2 C SC 3 D SD 4 E SE 5 F SF 6 G SG 7 H SH
    8 I SI 9 J SJ 10 K SK 11 L SL 12 M SM 13 N SN 14 O SO 15 P SP
);

impl<T: ?Sized> Write for PhantomData<T> {
    written_through!((), Natural, |_this| &());
}

impl<'de, T: ?Sized> Read<'de> for PhantomData<T> {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        <() as Read<'de>>::read(input).map(|()| Self)
    }
}
