//! Arrays: what every Rust sequence and set does to be described, written and read.

use alloc::vec::Vec;
use core::marker::PhantomData;

use super::cache::schema_of;
use super::gather;
use super::input::{Collect, Feed, Input, Reuse, bulk_size};
use super::large::{At, apart, check_room_for, is_large};
use super::style::{AsStored, ByKey, ListStyle};
use super::{Read, Write, shape_of};
use crate::dynamic::{Walk, columns};
use crate::schema::builder::Builder;
use crate::schema::model::{Kind, Type};
use crate::wire::build::Filling;
use crate::wire::build::reserve;
use crate::wire::columns::{ColumnBuf, Rows};

use crate::wire::{Context, ItemWriter, Layout, NullForm, Place, Shape, Writer};
use crate::{Result, Schema, Value};

pub const fn null_form(layout: Layout) -> NullForm {
    match layout {
        Layout::Counted | Layout::Columns => NullForm::Count,
        Layout::Fixed(_) | Layout::Blocks => NullForm::Flag,
    }
}

pub fn describe<T: Write<S>, S>(builder: &mut Builder, layout: Layout) -> Type {
    let element = T::describe(builder);
    builder.add(Kind::Array { element, layout })
}

/// Puts a collection's items in the order that its style asks for.
pub trait Order<K: ?Sized> {
    const SORTS: bool;

    fn sort<'a, E>(items: &mut [E], key: impl Fn(&E) -> &'a K)
    where
        K: 'a;
}

impl<K: ?Sized> Order<K> for AsStored {
    const SORTS: bool = false;

    fn sort<'a, E>(_: &mut [E], _: impl Fn(&E) -> &'a K)
    where
        K: 'a,
    {
    }
}

impl<K: Ord + ?Sized> Order<K> for ByKey {
    const SORTS: bool = true;

    fn sort<'a, E>(items: &mut [E], key: impl Fn(&E) -> &'a K)
    where
        K: 'a,
    {
        items.sort_unstable_by(|a, b| key(a).cmp(key(b)));
    }
}

pub fn sorted<'a, O: Order<K>, K: ?Sized + 'a, E>(items: impl Iterator<Item = E>, key: impl Fn(&E) -> &'a K) -> Vec<E> {
    let mut items: Vec<E> = items.collect();
    O::sort(&mut items, key);
    items
}

struct InStyle<S>(PhantomData<S>);

impl<T: Write<S>, S> ItemWriter<&T> for InStyle<S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shape(&self) -> Shape {
        const { shape_of::<T, S>() }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bits(&self, item: &T) -> Result<Place> {
        T::bits(item)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(&self, item: &T, writer: &mut Writer<'_>) -> Result<()> {
        T::write_item(item, writer, Place::Packed)
    }
}

/// Writes elements in a row layout, in one copy if they are plain.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn write_rows<T: Write<S>, S>(items: &[T], writer: &mut Writer<'_>, place: Place, layout: Layout) -> Result<()> {
    if let Some(bytes) = T::PLAIN.as_bytes(items)
        && layout != Layout::Blocks
        && writer.depth_left().checked_sub(1).is_some_and(|depth| T::PLAIN.holds_within(depth))
    {
        return match layout {
            Layout::Counted if size_of::<T>() == 1 => writer.counted_bytes(bytes, place == Place::Short),
            _ => {
                writer.open_items(place, layout, const { shape_of::<T, S>() }, items.len())?;
                writer.leave();
                writer.bytes(bytes)
            }
        };
    }
    writer.items(place, layout, items.iter(), &InStyle::<S>(PhantomData))
}

/// Writes a variable array whose elements lie side by side.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn write_slice<T: Write<S::Element>, S: ListStyle>(
    items: &[T],
    writer: &mut Writer<'_>,
    place: Place,
) -> Result<()> {
    writer.account().allocate(items.len(), size_of::<T>())?;
    if const { matches!(S::LAYOUT, Layout::Columns) } {
        let element = schema_of::<T, S::Element>();
        return columns::write(writer, place, items.len(), &element, &mut |rows, column, writer| {
            T::push_slice(&items[rows], column, writer)
        });
    }
    write_rows::<T, S::Element>(items, writer, place, S::LAYOUT)
}

/// Writes a variable array from any collection.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn write_iter<'a, T: Write<S::Element> + 'a, S: ListStyle>(
    mut items: impl Rows<'a, T>,
    writer: &mut Writer<'_>,
    place: Place,
) -> Result<()> {
    writer.account().allocate(items.len(), size_of::<T>())?;
    if const { matches!(S::LAYOUT, Layout::Columns) } {
        let element = schema_of::<T, S::Element>();
        return columns::write(writer, place, items.len(), &element, &mut |rows, column, writer| {
            gather::push_some::<T, S::Element>(items.by_ref().take(rows.len()).map(Some), column, writer)
        });
    }
    writer.items(place, S::LAYOUT, items, &InStyle::<S::Element>(PhantomData))
}

pub fn to_value<'a, T: Write<S> + 'a, S>(items: impl Iterator<Item = &'a T>, walk: Walk<'_>) -> Result<Value> {
    let walk = walk.deeper()?;
    let values = items.enumerate().map(|(index, item)| T::to_value(item, walk).map_err(|error| error.in_item(index)));
    if T::BYTE { Value::from_bytes(values) } else { values.collect::<Result<_>>().map(Value::Array) }
}

/// Appends rows that are each a collection.
pub fn push_iters<'a, T: Write<S> + 'a, S, I: ExactSizeIterator<Item = &'a T>>(
    rows: impl ExactSizeIterator<Item = I> + Clone,
    column: &mut ColumnBuf,
    writer: &mut Writer<'_>,
) -> Result<()> {
    column.push_lengths(rows.clone().map(|row| row.len()), size_of::<T>(), writer)?;
    writer.enter()?;
    gather::push_some::<T, S>(rows.flatten().map(Some), &mut column.children(1)[0], writer)?;
    writer.leave();
    Ok(())
}

/// Appends rows that are each a slice.
#[inline]
pub fn push_slices<'a, T: Write<S> + 'a, S>(
    rows: impl Rows<'a, [T]>,
    column: &mut ColumnBuf,
    writer: &mut Writer<'_>,
) -> Result<()> {
    if column.push_lengths(rows.clone().map(<[T]>::len), size_of::<T>(), writer)? == 0 {
        // Empty arrays are a level deeper too.
        return writer.enter().map(|()| writer.leave());
    }
    gather::push_elements::<T, S>(rows, column, writer)
}

/// Where the elements of a Rust collection go.
pub trait Store<'de, T: Read<'de, S>, S> {
    /// Whether [`extend_plain`](Self::extend_plain) works.
    const TAKES_PLAIN: bool = false;
    /// Whether [`fill`](Self::fill) keeps no copy of a large element on the stack.
    const FILLS_IN_PLACE: bool = false;

    fn reserve(&mut self, count: usize) -> Result<()>;
    fn fill(&mut self, count: usize, feed: impl Feed<'de>) -> Result<()>;
    fn extend_plain(&mut self, _bytes: &[u8]) {}
}

/// Collects the elements of a variable array in the style `S`.
pub struct Collector<'a, C, T, S>(&'a mut C, PhantomData<fn(S) -> T>);

impl<'a, C, T, S> Collector<'a, C, T, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(store: &'a mut C) -> Self {
        Self(store, PhantomData)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn read<'de, T: Read<'de, S::Element>, S: ListStyle>(
    input: impl Input<'de>,
    store: &mut impl Store<'de, T, S::Element>,
) -> Result<()> {
    input.list(&mut Collector::<_, T, S>::new(store))
}

impl<'de, C: Store<'de, T, S::Element>, T: Read<'de, S::Element>, S: ListStyle> Collect<'de>
    for Collector<'_, C, T, S>
{
    const IN_COLUMNS: bool = matches!(S::LAYOUT, Layout::Columns);
    const IGNORES_EMPTY: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn layout(&self) -> Layout {
        S::LAYOUT
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shape(&self) -> Shape {
        const { shape_of::<T, S::Element>() }
    }

    fn element_schema(&self) -> Schema {
        schema_of::<T, S::Element>()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()> {
        // A fixed array is part of whatever holds it, and allocates nothing.
        let on_heap = !matches!(S::LAYOUT, Layout::Fixed(_));
        if on_heap && T::FROM_LANE.is_some() {
            // A number leads no deeper, so the stack needs no check.
            context.budget.allocate(count, size_of::<T>())?;
        } else if on_heap {
            context.allocate(count, size_of::<T>())?;
        }
        self.0.reserve(count)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn items(&mut self, count: usize, feed: impl Feed<'de>) -> Result<()> {
        if const { is_large::<T>() && !C::FILLS_IN_PLACE } {
            if count == 0 {
                return Ok(());
            }
            check_room_for::<T>()?;
            return apart(|| self.0.fill(count, feed));
        }
        self.0.fill(count, feed)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bulk_size(&self, depth: usize) -> Option<usize> {
        if C::TAKES_PLAIN { bulk_size(T::PLAIN, depth) } else { None }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bulk(&mut self, bytes: &[u8]) {
        self.0.extend_plain(bytes);
    }
}

impl<'de, T: Read<'de, S>, S> Store<'de, T, S> for Vec<T> {
    const TAKES_PLAIN: bool = true;
    const FILLS_IN_PLACE: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reserve(&mut self, count: usize) -> Result<()> {
        reserve(self, count)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fill(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        if let Some(result) = feed.append_all::<T, S>(self, count) {
            return result;
        }
        let mut filling = Filling::new(self, count)?;
        while !filling.is_full() {
            filling.push(
                #[cfg_attr(not(debug_assertions), inline(always))]
                |place| feed.next(At::<T, S>::new(place)),
            )?;
        }

        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn extend_plain(&mut self, bytes: &[u8]) {
        T::PLAIN.extend(self, bytes);
    }
}

/// Overwrites the elements that a vector already has, then appends.
pub struct Refill<'a, T> {
    values: &'a mut Vec<T>,
    filled: usize,
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn refill<'de, T: Read<'de, S::Element>, S: ListStyle>(input: impl Input<'de>, values: &mut Vec<T>) -> Result<()> {
    if !core::mem::needs_drop::<T>() {
        values.clear();
        return read::<T, S>(input, values);
    }
    let mut store = Refill { values, filled: 0 };
    read::<T, S>(input, &mut store)?;
    store.values.truncate(store.filled);
    Ok(())
}

impl<'de, T: Read<'de, S>, S> Store<'de, T, S> for Refill<'_, T> {
    const FILLS_IN_PLACE: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reserve(&mut self, count: usize) -> Result<()> {
        reserve(self.values, count.saturating_sub(self.values.len() - self.filled))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fill(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
        #[inline(never)]
        fn append<'de, T: Read<'de, S>, S>(values: &mut Vec<T>, count: usize, feed: impl Feed<'de>) -> Result<()> {
            Store::fill(values, count, feed)
        }
        let reused = count.min(self.values.len() - self.filled);
        for value in &mut self.values[self.filled..][..reused] {
            feed.next(Reuse::<T, S>::new(value))?;
        }
        self.filled += count;
        if reused == count { Ok(()) } else { append(self.values, count - reused, feed) }
    }
}
