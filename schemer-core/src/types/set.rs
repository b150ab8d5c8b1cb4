//! Sets, which are arrays that refuse a repeated element, unless it holds an `other` case.

use alloc::collections::BTreeSet;
use core::marker::PhantomData;

use super::sequence::written_by_iterating;
use crate::codec::cache::schema_of;
use crate::codec::input::{Feed, Input, Target};
use crate::codec::large::check_room_in_tree;
use crate::codec::list::{self, Order, Store};
use crate::codec::style::ListStyle;
use crate::codec::{Read, Write};
use crate::dynamic::Walk;
use crate::options::DEFAULT_OPTIONS;
use crate::schema::model::{Graph, Kind, Type};
use crate::{Error, ErrorKind, Result, Value};

/// Reads an element into a set, by a function that says whether the set may hold it.
struct Insert<F, T, S>(F, PhantomData<fn(T, S)>);

/// Whether a repeated element is one that cases which the type lacks became. Those merge.
#[cold]
fn merges<T: Write<S>, S>(earlier: &T, later: Option<&T>) -> bool {
    let schema = schema_of::<T, S>();
    let value = |element| T::to_value(element, Walk::new(DEFAULT_OPTIONS.limits())).ok();
    // A type's own `Eq` may ignore fields, which merging would lose.
    let Some(earlier) = value(earlier).filter(|earlier| later.and_then(value).as_ref() == Some(earlier)) else {
        return false;
    };
    holds_fallback(schema.graph(), schema.root(), &earlier)
}

fn holds_fallback(graph: &Graph, ty: Type, value: &Value) -> bool {
    let holds = |ty, value| holds_fallback(graph, ty, value);
    match (graph.bare(ty.node), value) {
        (Kind::Enum(choice) | Kind::Union(choice), Value::Enum(name) | Value::Case(name, _)) => {
            let Some(position) = choice.cases.iter().position(|case| case.names.name == *name) else {
                return false;
            };
            match (choice.cases[position].ty, value) {
                _ if [choice.fallback, choice.name_holder].contains(&Some(position)) => true,
                (Some(ty), Value::Case(_, data)) => holds(ty, data),
                _ => false,
            }
        }
        (Kind::Object(object), Value::Object(values)) => {
            object.fields.iter().zip(values).any(|(field, (_, value))| holds(field.ty, value))
        }
        (&Kind::Array { element, .. }, Value::Array(items)) => items.iter().any(|item| holds(element, item)),
        (&Kind::Map { key, value: item, .. }, Value::Map(entries)) => {
            entries.iter().any(|(entry_key, entry_value)| holds(key, entry_key) || holds(item, entry_value))
        }
        _ => false,
    }
}

impl<'de, F: FnOnce(T) -> bool, T: Read<'de, S>, S> Target<'de> for Insert<F, T, S> {
    type Output = ();

    fn run<I: Input<'de>>(self, input: I) -> Result<()> {
        let offset = input.offset();
        if self.0(T::read(input)?) { Ok(()) } else { Err(Error::from(ErrorKind::DuplicateKey).at(offset)) }
    }
}

macro_rules! set {
    ($set:ty, [$($bound:tt)*], [$($hasher:tt)*], |$this:ident, $count:ident| $reserve:expr) => {
        impl<T: Write<S::Element>, S: ListStyle<Order: Order<T>>, $($hasher)*> Write<S> for $set {
            written_by_iterating!();
        }

        impl<'de, T: Read<'de, S> + $($bound)*, S, $($hasher)*> Store<'de, T, S> for $set {
            fn reserve(&mut self, $count: usize) -> Result<()> {
                let $this = self;
                $reserve
            }

            fn fill(&mut self, count: usize, mut feed: impl Feed<'de>) -> Result<()> {
                let mut insert = |item| self.replace(item).is_none_or(|earlier| merges::<T, S>(&earlier, self.get(&earlier)));
                (0..count).try_for_each(|_| feed.next(Insert::<_, T, S>(&mut insert, PhantomData)))
            }
        }

        impl<'de, T: Read<'de, S::Element> + $($bound)*, S: ListStyle<Order: Order<T>>, $($hasher)*> Read<'de, S> for $set {
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                let mut set = Self::default();
                list::read::<T, S>(input, &mut set).map(|()| set)
            }

            fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
                this.clear();
                list::read::<T, S>(input, this)
            }
        }
    };
}

#[cfg(any(feature = "std", feature = "hashbrown", feature = "indexmap"))]
macro_rules! hash_set {
    ($set:ty) => {
        set!($set, [core::hash::Hash + Eq], [H: core::hash::BuildHasher + Default], |set, count| {
            set.try_reserve(count).map_err(|_| crate::error::out_of_memory())
        });
    };
}

set!(BTreeSet<T>, [Ord], [], |set, count| check_room_in_tree::<T>(set.len().saturating_add(count)));
#[cfg(feature = "std")]
hash_set!(std::collections::HashSet<T, H>);
#[cfg(feature = "hashbrown")]
hash_set!(hashbrown_0_16::HashSet<T, H>);
#[cfg(feature = "hashbrown")]
hash_set!(hashbrown_0_17::HashSet<T, H>);
#[cfg(feature = "indexmap")]
hash_set!(indexmap::IndexSet<T, H>);
