//! Spreading values out. A vector leaves out its null rows, and an Arrow array has a slot for each.

use arrow_buffer::{ArrowNativeType, BooleanBuffer, Buffer, MutableBuffer, NullBuffer, OffsetBuffer, ScalarBuffer};
use arrow_schema::ArrowError;
use schemer_core::Error;

use super::unchecked;
use crate::error::from_arrow;

/// An error, and the slot that caused it.
pub struct Fault {
    pub error: Error,
    pub slot: usize,
}

impl From<ArrowError> for Fault {
    fn from(error: ArrowError) -> Self {
        Self { error: from_arrow(error), slot: 0 }
    }
}

impl Fault {
    pub fn in_field(self, name: &str) -> Self {
        Self { error: self.error.in_field(name), ..self }
    }
}

/// The slots of an array, and which of them take a value.
#[derive(Clone)]
pub struct Slots {
    pub len: usize,
    pub nulls: Option<NullBuffer>,
}

impl Slots {
    pub fn full(len: usize) -> Self {
        Self { len, nulls: None }
    }

    /// Empties each filled slot for which `keeps`, given its number among the filled ones, is false.
    pub fn filter(&self, mut keeps: impl FnMut(usize) -> bool) -> Self {
        let filled = match &self.nulls {
            None => BooleanBuffer::collect_bool(self.len, keeps),
            Some(nulls) => {
                let mut next = 0..;
                BooleanBuffer::collect_bool(self.len, |slot| {
                    nulls.is_valid(slot) && next.next().is_some_and(&mut keeps)
                })
            }
        };
        Self { len: self.len, nulls: Some(NullBuffer::new(filled)).filter(|nulls| nulls.null_count() > 0) }
    }

    /// Empties the slots of a vector's null rows.
    pub fn without(&self, null_flags: &[u8]) -> Self {
        if null_flags.is_empty() {
            return self.clone();
        }
        self.filter(|row| null_flags.get(row).is_none_or(|&flag| flag == 0))
    }

    /// Blames the slot that takes the value with this index.
    pub fn fault(&self, index: usize, error: Error) -> Fault {
        let slot = self.nulls.as_ref().and_then(|nulls| nulls.valid_indices().nth(index));
        Fault { error, slot: slot.unwrap_or(index) }
    }

    /// Converts one value for each filled slot.
    pub fn try_map<T, U>(
        &self,
        values: impl Iterator<Item = T>,
        mut convert: impl FnMut(T) -> Result<U, Error>,
    ) -> Result<Vec<U>, Fault> {
        let mut converted = Vec::with_capacity(values.size_hint().0);
        for value in values {
            converted.push(convert(value).map_err(|error| self.fault(converted.len(), error))?);
        }
        Ok(converted)
    }

    /// Puts values of `size` bytes in their slots, with zeros between them.
    pub fn spread_bytes(&self, values: Buffer, size: usize) -> Buffer {
        let Some(nulls) = &self.nulls else {
            return values;
        };
        let mut spread = MutableBuffer::from_len_zeroed(self.len * size);
        let mut rest = values.as_slice();
        for (start, end) in nulls.valid_slices() {
            let (run, later) = rest.split_at((end - start) * size);
            spread[start * size..end * size].copy_from_slice(run);
            rest = later;
        }
        spread.into()
    }

    pub fn spread<T: ArrowNativeType>(&self, values: impl Into<ScalarBuffer<T>>) -> ScalarBuffer<T> {
        let values = values.into();
        let Some(nulls) = &self.nulls else {
            return values;
        };
        let mut spread = vec![T::default(); self.len];
        for (slot, &value) in nulls.valid_indices().zip(values.iter()) {
            spread[slot] = value;
        }
        spread.into()
    }

    /// Gives each empty slot a string or a list of no length.
    pub fn spread_offsets(&self, offsets: Vec<i32>) -> OffsetBuffer<i32> {
        let Some(nulls) = &self.nulls else {
            return unchecked::offsets(offsets);
        };
        let mut filled = 0;
        let ends = nulls.iter().map(|is_filled| {
            filled += usize::from(is_filled);
            offsets[filled]
        });
        unchecked::offsets([0].into_iter().chain(ends).collect())
    }
}

/// Numbers of `size` bytes, as a buffer that is aligned for them.
pub fn aligned(bytes: Vec<u8>, size: usize) -> Buffer {
    if bytes.as_ptr().align_offset(size) == 0 { bytes.into() } else { Buffer::from_slice_ref(&bytes) }
}

/// Each of a vector's numbers, given a function such as `i64::from_le_bytes`.
pub fn numbers<const N: usize, T>(bytes: &[u8], read: impl Fn([u8; N]) -> T) -> impl Iterator<Item = T> {
    bytes.as_chunks().0.iter().map(move |&number| read(number))
}
