//! The wrapper that stores a vector by column.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

use crate::Result;
use crate::codec::input::Input;
use crate::codec::style::{InColumns, Natural};
use crate::codec::{Read, Write, list};

/// A vector that is stored by column, like a field with `#[schemer(columns)]`.
///
/// A batch is smaller this way, and reading a few of its fields skips the others whole. A
/// [`Decoder`](crate::Decoder) reads either layout as the other.
///
/// ```
/// use schemer_core::{Columns, prelude::*};
///
/// let readings: Vec<(u32, bool)> = (0..1000).map(|i| (50_000 + i % 16, i % 3 == 0)).collect();
/// let row_len = readings.encoded_len()?;
///
/// let batch = Columns(readings);
/// let bytes = batch.encode_to_vec()?;
/// assert!(bytes.len() < row_len / 4);
/// assert_eq!(Columns::decode(&bytes)?, batch);
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Columns<T>(pub Vec<T>);

impl<T> Default for Columns<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Deref for Columns<T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> DerefMut for Columns<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<T> From<Vec<T>> for Columns<T> {
    fn from(rows: Vec<T>) -> Self {
        Self(rows)
    }
}

impl<T> FromIterator<T> for Columns<T> {
    fn from_iter<I: IntoIterator<Item = T>>(rows: I) -> Self {
        Self(rows.into_iter().collect())
    }
}

impl<T> IntoIterator for Columns<T> {
    type Item = T;
    type IntoIter = alloc::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a Columns<T> {
    type Item = &'a T;
    type IntoIter = core::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl<'a, T> IntoIterator for &'a mut Columns<T> {
    type Item = &'a mut T;
    type IntoIter = core::slice::IterMut<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter_mut()
    }
}

impl<T: Write> Write for Columns<T> {
    written_through!([T], InColumns<Natural>, |this| this.0.as_slice());
}

impl<'de, T: Read<'de>> Read<'de> for Columns<T> {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        <Vec<T> as Read<'de, InColumns<Natural>>>::read(input).map(Self)
    }

    #[inline]
    fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
        list::refill::<T, InColumns<Natural>>(input, &mut this.0)
    }
}
