//! `SmallVec`, which is written as a `Vec` is.

use smallvec::{Array, SmallVec};

use crate::Result;
use crate::codec::input::{Feed, Input, New};
use crate::codec::list::{self, Store};
use crate::codec::style::{AsStored, ListStyle};
use crate::codec::{Read, Write};
use crate::error::out_of_memory;

impl<A: Array<Item: Write<S::Element>>, S: ListStyle<Order = AsStored>> Write<S> for SmallVec<A> {
    written_through!([A::Item], S, |this| this.as_slice());
}

impl<'de, A: Array<Item: Read<'de, S>>, S> Store<'de, A::Item, S> for SmallVec<A> {
    #[inline]
    fn reserve(&mut self, count: usize) -> Result<()> {
        self.try_reserve(count).map_err(|_| out_of_memory())
    }

    #[inline]
    fn fill(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        (0..count).try_for_each(|_| feed.next(New::<A::Item, S>::TARGET).map(|item| self.push(item)))
    }
}

impl<'de, A, S> Read<'de, S> for SmallVec<A>
where
    A: Array<Item: Read<'de, S::Element>>,
    S: ListStyle<Order = AsStored>,
{
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        let mut items = Self::new();
        list::read::<A::Item, S>(input, &mut items).map(|()| items)
    }

    #[inline]
    fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
        this.clear();
        list::read::<A::Item, S>(input, this)
    }
}
