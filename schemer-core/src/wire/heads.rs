//! What opens a value: its null marker, count, position or varint. Each rule is here in both directions.

use super::{NullForm, Place, Reader, Writer, position_len};
use crate::{Error, ErrorKind, Result};

impl Writer<'_> {
    /// Writes what marks a nullable value as null or not, and returns its place after that.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn null_marker(&mut self, place: Place, form: NullForm, is_null: bool) -> Result<Place> {
        Ok(match (place, form) {
            (Place::Alone, _) if is_null => self.byte(form.null_byte()).map(|()| Place::Null)?,
            (Place::Alone, NullForm::Flag) => self.byte(0).map(|()| Place::Plain)?,
            (Place::Alone, _) => Place::Short,
            _ => place,
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn boolean(&mut self, place: Place, value: bool) -> Result<()> {
        if place.is_packed() { Ok(()) } else { self.byte(value.into()) }
    }

    /// Writes a varint that has been through ZigZag if it is signed, from a type of `bits` bits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn varint(&mut self, place: Place, value: u128, bits: u32) -> Result<()> {
        match u64::try_from(value) {
            Ok(narrow) if place != Place::Short => self.uvar(narrow, bits),
            _ => self.any_varint(value, place == Place::Short),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn count(&mut self, place: Place, count: usize) -> Result<()> {
        let stored = (count as u128) << u32::from(place == Place::Short);
        if stored < 0x80 { self.byte(stored as u8) } else { self.varint(Place::Plain, stored, 64) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn position(&mut self, place: Place, position: usize, count: usize) -> Result<()> {
        let short = place == Place::Short;
        match position_len(count, short) {
            1 => self.byte(position as u8),
            len if short => self.bytes(&(position as u32).to_be_bytes()[4 - len..]),
            len => self.bytes(&(position as u32).to_le_bytes()[..len]),
        }
    }

    /// Writes a variable string, or a fixed one of `length` bytes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn text(&mut self, place: Place, text: &str, length: Option<usize>) -> Result<()> {
        match length {
            None => self.counted_bytes(text.as_bytes(), place == Place::Short),
            Some(length) => self.padded_text(text, length),
        }
    }

    fn padded_text(&mut self, text: &str, length: usize) -> Result<()> {
        const SPACES: [u8; 64] = [b' '; 64];
        check_fixed_text(text, length)?;
        if length == 0 {
            return self.count_empty();
        }
        // A schema may ask for any amount of padding.
        let offset = self.offset();
        self.account().budget.check_readable(length as u64, offset)?;
        self.bytes(text.as_bytes())?;
        (text.len()..length)
            .step_by(SPACES.len())
            .try_for_each(|at| self.bytes(&SPACES[..SPACES.len().min(length - at)]))
    }

    /// Accounts for one value that takes no bytes.
    #[inline]
    pub fn count_empty(&mut self) -> Result<()> {
        let offset = self.offset();
        self.account().budget.count_empty(1, offset)
    }
}

/// Refuses text that a fixed string would not give back.
#[inline]
pub fn check_fixed_text(text: &str, length: usize) -> Result<()> {
    if text.len() > length {
        Err(Error::new(
            ErrorKind::OutOfRange,
            alloc::format!("the text is longer than its fixed length of {length} bytes"),
        ))
    } else if text.ends_with(' ') {
        Err(Error::new(ErrorKind::OutOfRange, "a fixed string cannot end in a space"))
    } else {
        Ok(())
    }
}

/// The text of a string that may be a fixed one.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn strip_padding(text: &str, length: Option<usize>) -> &str {
    if length.is_some() { text.trim_end_matches(' ') } else { text }
}

#[cold]
#[inline(never)]
fn bad_position(reader: &Reader<'_, '_>, len: usize) -> Error {
    let offset = reader.offset().wrapping_sub(len as u64);
    Error::new(ErrorKind::Malformed, "no enum member or case has this position").at(offset)
}

impl Reader<'_, '_> {
    /// Reads what marks a nullable value as null or not, and returns its place after that.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn null_marker(&mut self, place: Place, form: NullForm) -> Result<Place> {
        if place != Place::Alone {
            return Ok(place);
        }
        let is_null = match form {
            NullForm::Flag => {
                return Ok(if self.byte()? == 0 { Place::Plain } else { Place::Null });
            }
            NullForm::Count => {
                let stored = self.short_uvar(7).map_or_else(|| self.any_varint(false), |stored| Ok(stored.into()))?;
                self.context().count.set(saturate(stored >> 1));
                return Ok(if stored & 1 == 0 { Place::Short } else { Place::Null });
            }
            NullForm::HighBit => self.peek()? & 0x80 != 0,
            NullForm::Variant | NullForm::Schema => self.peek()? == form.null_byte(),
        };
        if is_null { self.byte().map(|_| Place::Null) } else { Ok(Place::Short) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn boolean(&mut self, place: Place) -> Result<bool> {
        if place.is_packed() { Ok(place == Place::PackedTrue) } else { Ok(self.byte()? != 0) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn uvar(&mut self) -> Result<u128> {
        self.varint(Place::Plain)
    }

    /// Reads a varint as stored: a signed one is still in ZigZag form.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn varint(&mut self, place: Place) -> Result<u128> {
        if place != Place::Short
            && let Some(value) = self.short_uvar(64)
        {
            return Ok(value.into());
        }
        self.any_varint(place == Place::Short)
    }

    /// Reads a count. One too large for memory saturates, and fails against the input's length.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn count(&mut self, place: Place) -> Result<usize> {
        if place == Place::Short {
            return Ok(self.context().count.get());
        }
        match self.short_uvar(7) {
            Some(count) => Ok(saturate(count.into())),
            None => self.any_varint(false).map(saturate),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn position(&mut self, place: Place, count: usize) -> Result<usize> {
        let short = place == Place::Short;
        let len = position_len(count, short);
        let position = match (len, short) {
            (1, _) => self.byte()?.into(),
            (2, false) => u16::from_le_bytes(self.array()?).into(),
            (2, true) => u16::from_be_bytes(self.array()?).into(),
            (_, false) => u32::from_le_bytes(self.array()?) as usize,
            (_, true) => u32::from_be_bytes(self.array()?) as usize,
        };
        if position < count { Ok(position) } else { Err(bad_position(self, len)) }
    }

    /// The stored length of a variable string, or of a fixed one of `length` bytes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn text_len(&mut self, place: Place, length: Option<usize>) -> Result<usize> {
        match length {
            None => self.count(place),
            Some(0) => self.count_empty(1).map(|()| 0),
            Some(length) => Ok(length),
        }
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn saturate(count: u128) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX)
}
