//! Slices, vectors and other sequences.

use alloc::boxed::Box;
use alloc::collections::{BinaryHeap, LinkedList, VecDeque};
use alloc::rc::Rc;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::mem::MaybeUninit;

use crate::codec::input::Input;
use crate::codec::planned::{self, Via};
use crate::codec::style::{AsStored, ListStyle, Through};
use crate::codec::{Read, Write, list, read_by_place};
use crate::dynamic::Walk;
use crate::schema::builder::Builder;
use crate::schema::model::Type;
use crate::wire::columns::{ColumnBuf, Rows};
use crate::wire::in_place::Filled;
use crate::wire::{NullForm, Place, Writer};
use crate::{Result, Value};

impl<T: Write<S::Element>, S: ListStyle<Order = AsStored>> Write<S> for [T] {
    const NULL_FORM: NullForm = list::null_form(S::LAYOUT);

    fn describe(builder: &mut Builder) -> Type {
        list::describe::<T, S::Element>(builder, S::LAYOUT)
    }

    #[inline]
    fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
        list::write_slice::<T, S>(this, writer, place)
    }

    #[inline]
    fn write_planned(this: &Self, writer: &mut Writer<'_>, via: Via<'_>, place: Place) -> Result<()> {
        planned::items::<T, S::Element>(this.iter(), size_of::<T>(), writer, via, place)
    }

    fn to_value(this: &Self, walk: Walk<'_>) -> Result<Value> {
        walk.allocate(this.len(), size_of::<T>());
        match T::PLAIN.as_bytes(this) {
            Some(bytes) if T::BYTE => Ok(Value::Bytes(bytes.to_vec())),
            _ => list::to_value::<T, S::Element>(this.iter(), walk),
        }
    }

    #[inline]
    fn push_column<'a>(rows: impl Rows<'a, Self>, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()>
    where
        T: 'a,
    {
        list::push_slices::<T, S::Element>(rows, column, writer)
    }
}

impl<T: Write<S::Element>, S: ListStyle<Order = AsStored>> Write<S> for Vec<T> {
    written_through!([T], S, |this| this.as_slice());
}

impl<'de, T: Read<'de, S::Element>, S: ListStyle<Order = AsStored>> Read<'de, S> for Vec<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        read_by_place::<Self, S>(input)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_at<I: Input<'de>>(place: &mut MaybeUninit<Self>, input: I) -> Result<Filled<'_, Self>> {
        #[inline(never)]
        fn fill_apart<'de, T: Read<'de, S::Element>, S: ListStyle>(
            input: impl Input<'de>,
            values: &mut Vec<T>,
        ) -> Result<()> {
            list::read::<T, S>(input, values)
        }
        let mut values = Filled::new(place, Vec::new());
        // A list of plain values is short work, next to which a call shows. Others may nest without end.
        if const { I::INLINES_LISTS && !core::mem::needs_drop::<T>() } {
            list::read::<T, S>(input, values.get_mut())?;
        } else {
            fill_apart::<T, S>(input, values.get_mut())?;
        }
        Ok(values)
    }

    #[inline]
    fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
        list::refill::<T, S>(input, this)
    }
}

macro_rules! slice_pointers {
    ($($pointer:ident $(by $into_vec:path)?),*) => {$(
        impl<'de, T, S> Read<'de, S> for $pointer<[T]>
        where
            T: Read<'de, <S::Inner as ListStyle>::Element>,
            S: Through<Inner: ListStyle<Order = AsStored>>,
        {
            #[inline]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                <Vec<T> as Read<'de, S::Inner>>::read(input).map(Into::into)
            }

            $(#[inline]
            fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
                let mut values = $into_vec(core::mem::take(this));
                list::refill::<T, S::Inner>(input, &mut values).map(|()| *this = values.into())
            })?
        }
    )*};
}

slice_pointers!(Box by Vec::from, Rc, Arc);

/// The body of a `Write` impl for a collection of `T` in the style `S`, which has an `iter`.
macro_rules! written_by_iterating {
    () => {
        const NULL_FORM: $crate::wire::NullForm = $crate::codec::list::null_form(S::LAYOUT);

        fn describe(builder: &mut $crate::schema::builder::Builder) -> $crate::schema::model::Type {
            $crate::codec::list::describe::<T, S::Element>(builder, S::LAYOUT)
        }

        fn write(this: &Self, writer: &mut $crate::wire::Writer<'_>, place: $crate::wire::Place) -> $crate::Result<()> {
            use $crate::codec::list::{Order, sorted, write_iter};
            if const { <S::Order as Order<T>>::SORTS } {
                let items = sorted::<S::Order, T, _>(this.iter(), |item| *item);
                return write_iter::<T, S>(items.iter().copied(), writer, place);
            }
            write_iter::<T, S>(this.iter(), writer, place)
        }

        #[inline]
        fn write_planned(
            this: &Self,
            writer: &mut $crate::wire::Writer<'_>,
            via: $crate::codec::planned::Via<'_>,
            place: $crate::wire::Place,
        ) -> $crate::Result<()> {
            use $crate::codec::list::{Order, sorted};
            use $crate::codec::planned::items;
            if const { <S::Order as Order<T>>::SORTS } {
                let sorted = sorted::<S::Order, T, _>(this.iter(), |item| *item);
                return items::<T, S::Element>(sorted.iter().copied(), size_of::<T>(), writer, via, place);
            }
            items::<T, S::Element>(this.iter(), size_of::<T>(), writer, via, place)
        }

        fn to_value(this: &Self, walk: $crate::dynamic::Walk<'_>) -> $crate::Result<$crate::Value> {
            let items = $crate::codec::list::sorted::<S::Order, T, _>(this.iter(), |item| *item);
            walk.allocate(items.len(), size_of::<T>());
            $crate::codec::list::to_value::<T, S::Element>(items.into_iter(), walk)
        }

        fn push_column<'a>(
            rows: impl $crate::wire::columns::Rows<'a, Self>,
            column: &mut $crate::wire::columns::ColumnBuf,
            writer: &mut $crate::wire::Writer<'_>,
        ) -> $crate::Result<()>
        where
            Self: 'a,
        {
            use $crate::codec::list::{Order, push_iters, sorted};
            if const { <S::Order as Order<T>>::SORTS } {
                let rows: alloc::vec::Vec<_> =
                    rows.map(|row| sorted::<S::Order, T, _>(row.iter(), |item| *item)).collect();
                return push_iters::<T, S::Element, _>(rows.iter().map(|row| row.iter().copied()), column, writer);
            }
            push_iters::<T, S::Element, _>(rows.map(|row| row.iter()), column, writer)
        }
    };
}

pub(super) use written_by_iterating;

macro_rules! read_as_vectors {
    ($($collection:ident $(: $bound:ident)?, $order:path, $from:expr, $into:expr;)*) => {$(
        impl<T: Write<S::Element> $(+ $bound)?, S: ListStyle<Order: $order>> Write<S> for $collection<T> {
            written_by_iterating!();
        }

        impl<'de, T: Read<'de, S::Element> $(+ $bound)?, S: ListStyle<Order: $order>> Read<'de, S> for $collection<T> {
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                let mut values = Vec::new();
                list::read::<T, S>(input, &mut values).map(|()| $from(values))
            }

            fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
                let mut values = $into(core::mem::take(this));
                list::refill::<T, S>(input, &mut values).map(|()| *this = $from(values))
            }
        }
    )*};
}

/// The order of a collection whose order is part of its value, and so cannot be `sorted`.
pub trait Kept<T>: list::Order<T> {}

impl<T> Kept<T> for AsStored {}

read_as_vectors! {
    VecDeque, Kept<T>, VecDeque::from, Vec::from;
    LinkedList, Kept<T>, LinkedList::from_iter, Vec::from_iter;
    BinaryHeap: Ord, list::Order<T>, BinaryHeap::from, Vec::from;
}
