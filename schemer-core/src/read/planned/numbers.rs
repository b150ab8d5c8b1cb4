//! Reading a number that the writer stored as another type.

use super::Source;
use crate::codec::input::{Collect, Input};
use crate::error::mismatch;
use crate::plan::{Form, Quantity, Step};
use crate::read::row::Row;
use crate::schema::model::{IntType, Kind};
use crate::wire::number::{Number, out_of_range};
use crate::wire::varint::{decode_word, unzigzag};
use crate::wire::{Place, Reader};
use crate::{Int, Result, Value};

/// Reads the usual numbers, when they lie well inside the input and fit. Otherwise nothing has been read.
///
/// Each form has its own copy of the conversion, from which the compiler drops what cannot happen.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn quickly<N: Number>(reader: &mut Reader<'_, '_>, step: &Step, place: Place) -> Option<N> {
    let bytes = reader.window();
    macro_rules! fixed {
        ($form:expr) => {{
            let (quantity, len) = $form.load(bytes)?;
            (quantity.to_number(step.weak)?, len)
        }};
    }
    let (number, len) = match step.from.form {
        Form::U8 => fixed!(Form::U8),
        Form::I8 => fixed!(Form::I8),
        Form::F32 if !N::IS_INTEGER => fixed!(Form::F32),
        form @ (Form::Varint | Form::SignedVarint) if place != Place::Short => {
            let (stored, len) = decode_word(*bytes.first_chunk()?)?;
            let int = if form == Form::Varint { stored as i64 } else { unzigzag(stored.into()) as i64 };
            if !N::IS_INTEGER && !step.from.surely_holds(int.into()) {
                return None;
            }
            (Quantity::Int(int.into()).to_number(step.weak)?, len)
        }
        _ => return None,
    };
    reader.consume(len);
    Some(number)
}

impl Source<'_, '_, '_> {
    /// Reads the writer's number, bool or member.
    ///
    /// An integer that is read as one of Rust's need only fit that, as when the two are identical.
    #[inline(never)]
    fn quantity(&mut self, checks_range: bool) -> Result<Option<Quantity>> {
        let step = self.plan.step(self.link);
        let row = Row { reader: self.reader, place: self.place };
        let int = match self.plan.kinds(step).0 {
            Kind::Int(IntType { bits: None, signed, .. }) if !checks_range => {
                let stored = row.reader.varint(row.place)?;
                if *signed { Some(unzigzag(stored)) } else { stored.try_into().ok() }
            }
            Kind::Int(int @ IntType { bits: None, .. }) => row.int(int)?.small(),
            Kind::Bool => Some(row.boolean()?.into()),
            Kind::Enum(choice) => Some(choice.cases[row.reader.position(row.place, choice.cases.len())?].number),
            _ => {
                let loaded = step.from.form.load(row.reader.window());
                return Ok(loaded.filter(|&(_, len)| row.reader.consume(len)).map(|(quantity, _)| quantity));
            }
        };
        Ok(int.map(Quantity::Int))
    }

    /// Starts again with a [`Value`], for text to parse, an integer beyond `i128`, or the words of an error.
    fn converted_from(self, offset: u64) -> Result<Value> {
        self.reader.seek(offset)?;
        self.converted()
    }

    #[inline(never)]
    pub(super) fn number<N: Number>(mut self) -> Result<N> {
        let offset = self.reader.offset();
        let step = self.plan.step(self.link);
        let is_between_integers = N::IS_INTEGER && matches!(self.plan.kinds(step).0, Kind::Int(_));
        match self.quantity(!is_between_integers)?.map(|quantity| quantity.to_number(step.weak)) {
            Some(Some(number)) => Ok(number),
            Some(None) if is_between_integers => Err(out_of_range::<N>(offset)),
            _ => N::from_value(&self.converted_from(offset)?).ok_or_else(|| out_of_range::<N>(offset)),
        }
    }

    #[inline(never)]
    pub(super) fn int(mut self, wanted: &IntType) -> Result<Int> {
        let offset = self.reader.offset();
        if let Some(int) = self.quantity(true)?.and_then(Quantity::to_wide_int).filter(|int| wanted.holds(int)) {
            return Ok(int);
        }
        if let Value::Int(int) = self.converted_from(offset)? { Ok(int) } else { Err(mismatch()) }
    }

    #[inline(never)]
    pub(super) fn boolean(mut self) -> Result<bool> {
        let offset = self.reader.offset();
        match self.quantity(true)?.and_then(Quantity::to_bool) {
            Some(value) => Ok(value),
            None => Ok(self.converted_from(offset)? == Value::Bool(true)),
        }
    }
}

/// The most bytes of doubles that are handed to a collector at once.
pub const WIDENED_BYTES: usize = 512;

/// Hands over elements that are all `f32` as the `f64` that they widen to, which take `size` bytes each.
#[inline]
pub fn widen<'de>(singles: &[u8], size: usize, collector: &mut impl Collect<'de>) {
    let mut doubles = [[0; 8]; WIDENED_BYTES / 8];
    for chunk in singles.as_chunks().0.chunks(WIDENED_BYTES / size * size / 8) {
        for (double, single) in doubles.iter_mut().zip(chunk) {
            *double = f64::from(f32::from_bytes(*single)).to_bytes();
        }
        collector.bulk(doubles[..chunk.len()].as_flattened());
    }
}
