//! Arrays of bytes that borrow from the input or share it.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use bytes::{Bytes, BytesMut};

use crate::codec::input::Input;
use crate::codec::style::{AsStored, ListStyle, Natural, NeverBorrow};
use crate::codec::{Read, Write};
use crate::wire::Layout;
use crate::{ErrorKind, Result};

impl<'de: 'a, 'a> Read<'de> for &'a [u8] {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        match input.lend_bytes()? {
            Cow::Borrowed(bytes) => Ok(bytes),
            Cow::Owned(_) => Err(ErrorKind::CannotBorrow.into()),
        }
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

impl<'de> Read<'de> for BytesMut {
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        <Vec<u8> as Read<'de>>::read(input).map(|bytes| Bytes::from(bytes).into())
    }
}
