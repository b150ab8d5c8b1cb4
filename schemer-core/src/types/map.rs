//! Maps.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::marker::PhantomData;

use crate::codec::gather::push_some;
use crate::codec::input::{CollectEntries, Entry, Input, New};
use crate::codec::large::{check_room_in_tree, is_large, with_room_for};
use crate::codec::list::{self, Order, sorted};
use crate::codec::planned::{self, Via};
use crate::codec::style::MapStyle;
use crate::codec::{Read, Write, shape_of};
use crate::dynamic::Walk;
use crate::schema::builder::Builder;
use crate::schema::model::{Kind, Type};
use crate::wire::columns::{ColumnBuf, Rows};
use crate::wire::{Context, ItemWriter, Layout, NullForm, Place, Shape, Writer};
use crate::{Error, ErrorKind, Result, Value};

/// Does the work for any map from `K` to `V` in the style `S`.
pub(super) struct MapCodec<K, V, S>(PhantomData<fn(K, V, S)>);

impl<K: Write<S::Key>, V: Write<S::Value>, S: MapStyle<Order: Order<K>>> MapCodec<K, V, S> {
    const SHAPE: Shape = Shape::entry(shape_of::<K, S::Key>(), shape_of::<V, S::Value>());

    pub(super) fn describe(builder: &mut Builder) -> Type {
        let key = K::describe(builder);
        let value = V::describe(builder);
        builder.add(Kind::Map { key, value, blocks: S::LAYOUT == Layout::Blocks })
    }

    pub(super) fn in_order<'a>(entries: impl Iterator<Item = (&'a K, &'a V)>) -> Vec<(&'a K, &'a V)> {
        sorted::<S::Order, K, _>(entries, |entry| entry.0)
    }

    #[inline]
    pub(super) fn write_all<'a>(
        entries: impl ExactSizeIterator<Item = (&'a K, &'a V)> + Clone,
        writer: &mut Writer<'_>,
        place: Place,
    ) -> Result<()>
    where
        K: 'a,
        V: 'a,
    {
        writer.account().allocate(entries.len(), size_of::<(K, V)>())?;
        if const { <S::Order as Order<K>>::SORTS } {
            return writer.items(place, S::LAYOUT, Self::in_order(entries).iter().copied(), &Self(PhantomData));
        }
        writer.items(place, S::LAYOUT, entries, &Self(PhantomData))
    }

    pub(super) fn to_value<'a>(entries: impl Iterator<Item = (&'a K, &'a V)>, walk: Walk<'_>) -> Result<Value>
    where
        K: 'a,
        V: 'a,
    {
        let walk = walk.deeper()?;
        let entry = |(key, value)| Ok((K::to_value(key, walk)?, V::to_value(value, walk)?));
        let entries = Self::in_order(entries).into_iter().enumerate();
        walk.allocate(entries.len(), size_of::<(K, V)>());
        let entries = entries.map(|(index, pair)| entry(pair).map_err(|error: Error| error.in_item(index)));
        entries.collect::<Result<_>>().map(Value::Map)
    }

    pub(super) fn push<'a, I>(
        rows: impl ExactSizeIterator<Item = I> + Clone,
        column: &mut ColumnBuf,
        writer: &mut Writer<'_>,
    ) -> Result<()>
    where
        I: ExactSizeIterator<Item = (&'a K, &'a V)>,
        K: 'a,
        V: 'a,
    {
        column.push_lengths(rows.clone().map(|row| row.len()), size_of::<(K, V)>(), writer)?;
        writer.enter()?;
        let sides = column.children(2);
        push_some::<K, S::Key>(rows.clone().flatten().map(|(key, _)| Some(key)), &mut sides[0], writer)?;
        push_some::<V, S::Value>(rows.flatten().map(|(_, value)| Some(value)), &mut sides[1], writer)?;
        writer.leave();
        Ok(())
    }
}

impl<K: Write<S::Key>, V: Write<S::Value>, S: MapStyle<Order: Order<K>>> ItemWriter<(&K, &V)> for MapCodec<K, V, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shape(&self) -> Shape {
        Self::SHAPE
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(&self, (key, value): (&K, &V), writer: &mut Writer<'_>) -> Result<()> {
        K::write(key, writer, Place::Alone)?;
        V::write(value, writer, Place::Alone)
    }
}

pub(super) trait Map<K, V> {
    fn make_room(&mut self, count: usize) -> Result<()>;
    /// Returns false if the key was there already.
    fn add(&mut self, key: K, value: V) -> bool;
}

pub(super) struct EntryCollector<'a, M, K, V, S>(&'a mut M, PhantomData<MapCodec<K, V, S>>);

impl<'a, M, K, V, S> EntryCollector<'a, M, K, V, S> {
    #[inline]
    pub(super) fn new(map: &'a mut M) -> Self {
        Self(map, PhantomData)
    }
}

impl<'de, M, K, V, S> CollectEntries<'de> for EntryCollector<'_, M, K, V, S>
where
    M: Map<K, V>,
    K: Read<'de, S::Key>,
    V: Read<'de, S::Value>,
    S: MapStyle<Order: Order<K>>,
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn layout(&self) -> Layout {
        S::LAYOUT
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shape(&self) -> Shape {
        MapCodec::<K, V, S>::SHAPE
    }

    #[inline]
    fn reserve(&mut self, count: usize, context: &Context<'_, 'de>) -> Result<()> {
        context.allocate(count, size_of::<(K, V)>())?;
        self.0.make_room(count)
    }

    #[inline]
    fn entry(&mut self, entry: impl Entry<'de>) -> Result<()> {
        if const { is_large::<(K, V)>() } {
            return with_room_for::<(K, V), _>(|| insert::<K, V, S>(self.0, entry));
        }
        insert::<K, V, S>(self.0, entry)
    }
}

#[inline]
fn insert<'de, K: Read<'de, S::Key>, V: Read<'de, S::Value>, S: MapStyle>(
    map: &mut impl Map<K, V>,
    mut entry: impl Entry<'de>,
) -> Result<()> {
    let offset = entry.offset();
    let key = entry.key(New::<K, S::Key>::TARGET)?;
    let value = entry.value(New::<V, S::Value>::TARGET)?;
    if map.add(key, value) { Ok(()) } else { Err(Error::from(ErrorKind::DuplicateKey).at(offset)) }
}

macro_rules! map {
    ($map:ty, [$($bound:tt)*], [$($hasher:tt)*], |$this:ident, $count:ident| $reserve:expr) => {
        impl<K: Write<S::Key>, V: Write<S::Value>, S: MapStyle<Order: Order<K>>, $($hasher)*> Write<S> for $map {
            const NULL_FORM: NullForm = list::null_form(S::LAYOUT);

            fn describe(builder: &mut Builder) -> Type {
                MapCodec::<K, V, S>::describe(builder)
            }

            #[inline]
            fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
                MapCodec::<K, V, S>::write_all(this.iter(), writer, place)
            }

            #[inline]
            fn write_planned(this: &Self, writer: &mut Writer<'_>, via: Via<'_>, place: Place) -> Result<()> {
                if const { <S::Order as Order<K>>::SORTS } {
                    let sorted = MapCodec::<K, V, S>::in_order(this.iter());
                    return planned::entries::<K, S::Key, V, S::Value>(sorted.iter().copied(), writer, via, place);
                }
                planned::entries::<K, S::Key, V, S::Value>(this.iter(), writer, via, place)
            }

            fn to_value(this: &Self, walk: Walk<'_>) -> Result<Value> {
                MapCodec::<K, V, S>::to_value(this.iter(), walk)
            }

            fn push_column<'a>(rows: impl Rows<'a, Self>, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()>
            where
                Self: 'a,
            {
                if const { <S::Order as Order<K>>::SORTS } {
                    let rows: Vec<_> = rows.map(|row| MapCodec::<K, V, S>::in_order(row.iter())).collect();
                    return MapCodec::<K, V, S>::push(rows.iter().map(|row| row.iter().copied()), column, writer);
                }
                MapCodec::<K, V, S>::push(rows.map(|row| row.iter()), column, writer)
            }
        }

        impl<K: $($bound)*, V, $($hasher)*> Map<K, V> for $map {
            #[inline]
            fn make_room(&mut self, $count: usize) -> Result<()> {
                let $this = self;
                $reserve
            }

            #[inline]
            fn add(&mut self, key: K, value: V) -> bool {
                self.insert(key, value).is_none()
            }
        }

        impl<'de, K, V, S, $($hasher)*> Read<'de, S> for $map
        where
            K: Read<'de, S::Key> + $($bound)*,
            V: Read<'de, S::Value>,
            S: MapStyle<Order: Order<K>>,
        {
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                let mut map = Self::default();
                <Self as Read<'de, S>>::read_into(&mut map, input).map(|()| map)
            }

            fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
                this.clear();
                input.map(&mut EntryCollector::<Self, K, V, S>::new(this))
            }
        }
    };
}

#[cfg(any(feature = "std", feature = "hashbrown", feature = "indexmap"))]
macro_rules! hash_map {
    ($map:ty) => {
        map!($map, [core::hash::Hash + Eq], [H: core::hash::BuildHasher + Default], |map, count| {
            map.try_reserve(count).map_err(|_| crate::error::out_of_memory())
        });
    };
}

map!(BTreeMap<K, V>, [Ord], [], |map, count| check_room_in_tree::<(K, V)>(map.len().saturating_add(count)));
#[cfg(feature = "std")]
hash_map!(std::collections::HashMap<K, V, H>);
#[cfg(feature = "hashbrown")]
hash_map!(hashbrown_0_16::HashMap<K, V, H>);
#[cfg(feature = "hashbrown")]
hash_map!(hashbrown_0_17::HashMap<K, V, H>);
#[cfg(feature = "indexmap")]
hash_map!(indexmap::IndexMap<K, V, H>);
