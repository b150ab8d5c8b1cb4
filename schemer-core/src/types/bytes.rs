//! Arrays of bytes that borrow from the input or share it.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use bytes::{BufMut, Bytes, BytesMut};

use crate::Result;
use crate::codec::input::{Feed, Input, New};
use crate::codec::list::{self, Store};
use crate::codec::style::{AsStored, ListStyle, Natural, NeverBorrow};
use crate::codec::{Read, Write};
use crate::wire::Layout;

impl<'de: 'a, 'a> Read<'de> for &'a [u8] {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        let context = input.context();
        context.borrowed(input.lend_bytes()?)
    }
}

impl<'de: 'a, 'a> Read<'de> for Cow<'a, [u8]> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        input.lend_bytes()
    }
}

impl<'de, T, S> Read<'de, NeverBorrow<S>> for Cow<'_, [T]>
where
    T: Read<'de, S::Element> + Clone,
    S: ListStyle<Order = AsStored>,
{
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        <Vec<T> as Read<'de, S>>::read(input).map(Cow::Owned)
    }

    fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
        match this {
            Cow::Owned(values) => <Vec<T> as Read<'de, S>>::read_into(values, input),
            Cow::Borrowed(_) => <Self as Read<'de, NeverBorrow<S>>>::read(input).map(|values| *this = values),
        }
    }
}

impl<S: ListStyle<Order = AsStored, Element = Natural>> Write<S> for Bytes {
    written_through!([u8], S, |this| &**this);
}

impl<'de, S: ListStyle<Order = AsStored, Element = Natural>> Read<'de, S> for Bytes {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        if const { matches!(S::LAYOUT, Layout::Counted) } {
            return input.share_bytes();
        }
        <Vec<u8> as Read<'de, S>>::read(input).map(Self::from)
    }
}

impl Write for BytesMut {
    written_through!([u8], Natural, |this| &**this);
}

impl<'de> Store<'de, u8, Natural> for BytesMut {
    const TAKES_PLAIN: bool = true;

    fn reserve(&mut self, count: usize) -> Result<()> {
        Self::reserve(self, count);
        Ok(())
    }

    fn fill(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        (0..count).try_for_each(|_| feed.next(New::<u8, Natural>::TARGET).map(|byte| self.put_u8(byte)))
    }

    fn extend_plain(&mut self, bytes: &[u8]) {
        self.extend_from_slice(bytes);
    }
}

impl<'de> Read<'de> for BytesMut {
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        <Vec<u8> as Read<'de>>::read(input).map(|bytes| Bytes::from(bytes).into())
    }

    fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
        this.clear();
        list::read::<u8, Natural>(input, this)
    }
}
