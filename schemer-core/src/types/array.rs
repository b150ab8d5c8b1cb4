//! Fixed arrays.

use core::marker::PhantomData;
use core::mem::MaybeUninit;

use crate::codec::input::{Feed, Input, Reuse};
use crate::codec::large::{At, is_large};
use crate::codec::list::{self, Store};
use crate::codec::planned::{self, Via};
use crate::codec::style::{ArrayStyle, AsStored, ListStyle};
use crate::codec::{Read, Write, read_by_place, shape_of};
use crate::dynamic::Walk;
use crate::error::mismatch;
use crate::schema::builder::Builder;
use crate::schema::model::Type;

use crate::wire::columns::{ColumnBuf, Rows};
use crate::wire::in_place::{ArrayPlace, Filled};
use crate::wire::{Layout, Place, Plain, Writer};
use crate::{Result, Value};

impl<T: Write<S::Element>, S: ArrayStyle, const N: usize> Write<S> for [T; N] {
    const MIN_LEN: usize = shape_of::<T, S::Element>().array_len(N);
    const PLAIN: Plain<Self> = T::PLAIN.array();

    fn describe(builder: &mut Builder) -> Type {
        list::describe::<T, S::Element>(builder, Layout::Fixed(N))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
        list::write_rows::<T, S::Element>(this, writer, place, Layout::Fixed(N))
    }

    #[inline]
    fn write_planned(this: &Self, writer: &mut Writer<'_>, via: Via<'_>, place: Place) -> Result<()> {
        planned::items::<T, S::Element>(this.iter(), 0, writer, via, place)
    }

    fn to_value(this: &Self, walk: Walk<'_>) -> Result<Value> {
        list::to_value::<T, S::Element>(this.iter(), walk)
    }

    #[inline]
    fn push_column<'a>(rows: impl Rows<'a, Self>, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()>
    where
        T: 'a,
    {
        crate::codec::gather::push_elements::<T, S::Element>(rows.map(Self::as_slice), column, writer)
    }

    #[inline]
    fn push_slice(rows: &[Self], column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()> {
        // Flattening could overflow for elements of no size.
        if size_of::<T>() == 0 {
            return <Self as Write<S>>::push_column(rows.iter(), column, writer);
        }
        crate::codec::gather::push_elements::<T, S::Element>(core::iter::once(rows.as_flattened()), column, writer)
    }
}

/// The style of exactly `N` elements in the style `S`.
struct Exactly<S, const N: usize>(PhantomData<S>);

impl<S, const N: usize> ListStyle for Exactly<S, N> {
    type Element = S;
    type Order = AsStored;
    const LAYOUT: Layout = Layout::Fixed(N);
}

impl<'de, T: Read<'de, S>, S, const N: usize> Store<'de, T, S> for ArrayPlace<'_, T, N> {
    const TAKES_PLAIN: bool = true;
    const FILLS_IN_PLACE: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reserve(&mut self, _: usize) -> Result<()> {
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fill(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        for _ in 0..count {
            self.push(
                #[cfg_attr(not(debug_assertions), inline(always))]
                |place| feed.next(At::<T, S>::new(place)),
            )?;
        }
        Ok(())
    }

    #[inline]
    fn extend_plain(&mut self, bytes: &[u8]) {
        self.extend(T::PLAIN, bytes);
    }
}

/// The elements that are still to be overwritten.
impl<'de, T: Read<'de, S>, S> Store<'de, T, S> for &mut [T] {
    const TAKES_PLAIN: bool = true;
    const FILLS_IN_PLACE: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reserve(&mut self, _: usize) -> Result<()> {
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fill(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        let values = self.split_off_mut(..count).ok_or_else(mismatch)?;
        values.iter_mut().try_for_each(|value| feed.next(Reuse::<T, S>::new(value)))
    }

    fn extend_plain(&mut self, bytes: &[u8]) {
        let values = self.split_off_mut(..bytes.len() / size_of::<T>().max(1));
        if let Some(memory) = values.and_then(|values| T::PLAIN.as_bytes_mut(values)) {
            memory.copy_from_slice(&bytes[..memory.len()]);
        }
    }
}

impl<'de, T: Read<'de, S::Element>, S: ArrayStyle, const N: usize> Read<'de, S> for [T; N] {
    const OVERWRITES_BY_PARTS: bool = core::mem::needs_drop::<T>() || is_large::<Self>();

    const BUILDS_BY_PARTS: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        read_by_place::<Self, S>(input)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_at<I: Input<'de>>(place: &mut MaybeUninit<Self>, mut input: I) -> Result<Filled<'_, Self>> {
        if let Some(bytes) = input.plain::<Self, S>() {
            return <Self as Write<S>>::PLAIN.fill(place, bytes);
        }
        let mut array = ArrayPlace::new(place);
        list::read::<T, Exactly<S::Element, N>>(input, &mut array)?;
        array.finish()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
        if const { <Self as Read<'de, S>>::OVERWRITES_BY_PARTS } {
            return list::read::<T, Exactly<S::Element, N>>(input, &mut this.as_mut_slice());
        }
        <Self as Read<'de, S>>::read(input).map(|array| *this = array)
    }
}
