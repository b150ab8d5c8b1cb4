//! Writing an enum's member or case in another schema.

use super::{Via, through_value, write};
use crate::codec::Write;
use crate::codec::cases::{CaseVisitor, Cases};
use crate::codec::style::Natural;
use crate::error::mismatch;
use crate::plan::{CaseRoute, Parts};
use crate::wire::{Place, Writer};
use crate::{Error, Result};

#[inline]
pub fn case<T: Cases + Write>(this: &T, writer: &mut Writer<'_>, via: Via<'_>, place: Place) -> Result<()> {
    let Parts::Cases(cases, count) = via.parts() else {
        return Err(mismatch());
    };
    let own = T::position(this);
    let Some(&CaseRoute { position: Some(position), ref data }) = cases.get(own) else {
        return through_value::<T, Natural>(this, writer, via, place);
    };
    writer.position(place, position, *count)?;
    T::visit(own, &mut WriteData { this, writer, via: data.as_ref().map(|data| via.along(data)) })
        .map_err(|error| in_case(error, via, position))
}

#[cold]
fn in_case(error: Error, via: Via<'_>, position: usize) -> Error {
    error.in_field(&via.target().cases()[position].names.name)
}

struct WriteData<'a, 'w, T> {
    this: &'a T,
    writer: &'a mut Writer<'w>,
    /// None if the target drops the data.
    via: Option<Via<'a>>,
}

impl<T> CaseVisitor<T> for WriteData<'_, '_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn data<F: Write<S>, S>(&mut self, _: usize, get: impl Fn(&T) -> Option<&F>) -> Result<()> {
        let Some(via) = self.via else {
            return Ok(());
        };
        self.writer.enter()?;
        write::<F, S>(get(self.this).ok_or_else(mismatch)?, self.writer, via, Place::Alone)?;
        self.writer.leave();
        Ok(())
    }
}
