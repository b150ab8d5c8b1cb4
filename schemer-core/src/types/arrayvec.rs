//! `ArrayVec` and `ArrayString`, which are written as `Vec` and `String` are. The capacity is not
//! in the schema, and reading past it is an error.

use alloc::format;
use core::marker::PhantomData;

use arrayvec::{ArrayString, ArrayVec};

use crate::codec::input::{Feed, Input, Target};
use crate::codec::list::{self, Store};
use crate::codec::style::{AsStored, ListStyle, TextStyle};
use crate::codec::{Read, Write};
use crate::{Error, ErrorKind, Result};

#[cold]
fn overflow(container: &str, capacity: usize, offset: u64) -> Error {
    let message = format!("over the {container}'s capacity of {capacity}");
    Error::new(ErrorKind::OutOfRange, message).at(offset)
}

impl<T: Write<S::Element>, S: ListStyle<Order = AsStored>, const N: usize> Write<S> for ArrayVec<T, N> {
    written_through!([T], S, |this| this.as_slice());
}

impl<'de, T: Read<'de, S>, S, const N: usize> Store<'de, T, S> for ArrayVec<T, N> {
    #[inline]
    fn reserve(&mut self, _: usize) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn fill(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        (0..count).try_for_each(|_| feed.next(Push::<T, S, N>(self, PhantomData)))
    }
}

/// Reads one more element, if there is room.
struct Push<'a, T, S, const N: usize>(&'a mut ArrayVec<T, N>, PhantomData<fn(S)>);

impl<'de, T: Read<'de, S>, S, const N: usize> Target<'de> for Push<'_, T, S, N> {
    type Output = ();

    #[inline]
    fn run<I: Input<'de>>(self, input: I) -> Result<()> {
        if self.0.is_full() {
            return Err(overflow("ArrayVec", N, input.offset()));
        }
        T::read(input).map(|item| self.0.push(item))
    }
}

impl<'de, T, S, const N: usize> Read<'de, S> for ArrayVec<T, N>
where
    T: Read<'de, S::Element>,
    S: ListStyle<Order = AsStored>,
{
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        let mut items = Self::new();
        list::read::<T, S>(input, &mut items).map(|()| items)
    }
}

impl<S: TextStyle, const N: usize> Write<S> for ArrayString<N> {
    written_through!(str, S, |this| this.as_str());
}

impl<'de, S: TextStyle, const N: usize> Read<'de, S> for ArrayString<N> {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        let offset = input.offset();
        let text = input.text(S::LENGTH, |text| Self::from(text).ok())?;
        text.ok_or_else(|| overflow("ArrayString", N, offset))
    }
}
