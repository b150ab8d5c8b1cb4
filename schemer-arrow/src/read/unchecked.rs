//! Arrow's checks of offsets and text, in forms that vectorise. Its own took a quarter of the time to read text.

#![allow(unsafe_code)]

use arrow_array::StringArray;
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_schema::ArrowError;

/// Like [`OffsetBuffer::new`].
pub fn offsets(offsets: Vec<i32>) -> OffsetBuffer<i32> {
    let pairs = offsets.iter().zip(offsets.get(1..).unwrap_or_default());
    if offsets.first() == Some(&0) && pairs.fold(true, |ascend, (start, end)| ascend & (start <= end)) {
        // SAFETY: there is an offset, the first is not negative, and none is less than the one before.
        return unsafe { OffsetBuffer::new_unchecked(offsets.into()) };
    }
    OffsetBuffer::new(offsets.into())
}

/// Like [`StringArray::try_new`].
pub fn strings(
    offsets: OffsetBuffer<i32>,
    text: Vec<u8>,
    nulls: Option<NullBuffer>,
) -> Result<StringArray, ArrowError> {
    let ends_with_text = offsets[offsets.len() - 1] as usize == text.len();
    let has_a_flag_each = nulls.as_ref().is_none_or(|nulls| nulls.len() + 1 == offsets.len());
    if ends_with_text && has_a_flag_each && text.iter().fold(0, |bits, byte| bits | byte).is_ascii() {
        // SAFETY: offsets ascend, so all lie in the text, and ASCII is UTF-8 wherever it is cut.
        return Ok(unsafe { StringArray::new_unchecked(offsets, text.into(), nulls) });
    }
    StringArray::try_new(offsets, text.into(), nulls)
}
