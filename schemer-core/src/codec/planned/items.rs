//! Writing the elements of an array, and the entries of a map, in another schema.

use core::marker::PhantomData;

use super::{Via, write, write_inline};
use crate::codec::Write;
use crate::error::mismatch;
use crate::plan::Parts;
use crate::wire::{ItemWriter, Place, Shape, Writer};
use crate::{ErrorKind, Result};

/// Writes an array's elements, which take `item_size` bytes each of a reader's heap.
#[inline]
pub fn items<'a, T: Write<S> + 'a, S>(
    items: impl ExactSizeIterator<Item = &'a T> + Clone,
    item_size: usize,
    writer: &mut Writer<'_>,
    via: Via<'_>,
    place: Place,
) -> Result<()> {
    let &Parts::List { ref element, layout, shape } = via.parts() else {
        return Err(mismatch());
    };
    layout.check_len(items.len())?;
    writer.account().allocate(items.len(), item_size)?;
    writer.items(place, layout, items, &Elements::<S> { via: via.along(element), shape, style: PhantomData })
}

struct Elements<'a, S> {
    via: Via<'a>,
    shape: Shape,
    style: PhantomData<S>,
}

impl<T: Write<S>, S> ItemWriter<&T> for Elements<'_, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shape(&self) -> Shape {
        // The target has a bool only where the Rust type has one, and the compiler can use that.
        Shape { boolean: (T::BOOL || T::NULLABLE_BOOL) && self.shape.boolean, ..self.shape }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bits(&self, item: &T) -> Result<Place> {
        match T::bits(item)? {
            Place::Null if !self.shape.nullable => Err(ErrorKind::UnexpectedNull.into()),
            place => Ok(place),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(&self, item: &T, writer: &mut Writer<'_>) -> Result<()> {
        write_inline::<T, S>(item, writer, self.via, Place::Packed)
    }
}

#[inline]
pub fn entries<'a, K: Write<SK> + 'a, SK, V: Write<SV> + 'a, SV>(
    entries: impl ExactSizeIterator<Item = (&'a K, &'a V)> + Clone,
    writer: &mut Writer<'_>,
    via: Via<'_>,
    place: Place,
) -> Result<()> {
    let &Parts::Map { ref key, ref value, layout, shape } = via.parts() else {
        return Err(mismatch());
    };
    writer.account().allocate(entries.len(), size_of::<(K, V)>())?;
    let how = Entries::<SK, SV> { key: via.along(key), value: via.along(value), shape, styles: PhantomData };
    writer.items(place, layout, entries, &how)
}

struct Entries<'a, SK, SV> {
    key: Via<'a>,
    value: Via<'a>,
    shape: Shape,
    styles: PhantomData<(SK, SV)>,
}

impl<K: Write<SK>, SK, V: Write<SV>, SV> ItemWriter<(&K, &V)> for Entries<'_, SK, SV> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn shape(&self) -> Shape {
        Shape { nullable: false, boolean: false, min_len: self.shape.min_len }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(&self, (key, value): (&K, &V), writer: &mut Writer<'_>) -> Result<()> {
        write::<K, SK>(key, writer, self.key, Place::Alone)?;
        write::<V, SV>(value, writer, self.value, Place::Alone)
    }
}
