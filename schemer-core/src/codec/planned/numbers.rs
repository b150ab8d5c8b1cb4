//! Writing a number as another type.

use super::{Via, through_value};
use crate::Result;
use crate::codec::Write;
use crate::dynamic::write_int;
use crate::error::mismatch;
use crate::plan::{Form, NumberType, Quantity, ToQuantity, inexact};
use crate::schema::model::Kind;
use crate::wire::varint::zigzag;
use crate::wire::{Place, Writer};

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn number<N: Write<S> + ToQuantity, S>(
    this: &N,
    writer: &mut Writer<'_>,
    via: Via<'_>,
    place: Place,
) -> Result<()> {
    let Some(quantity) = this.to_quantity() else {
        return through_value::<N, S>(this, writer, via, place);
    };
    let to = &via.route.to;
    match to.form {
        Form::Varint | Form::SignedVarint if let Some(int) = fitting_int(quantity, to) => {
            let stored = if to.form == Form::Varint { int as u64 } else { zigzag(int.into()) as u64 };
            writer.varint(place, stored.into(), 32)
        }
        Form::U8 | Form::I8 if let Some(int) = fitting_int(quantity, to) => writer.byte(int as u8),
        Form::F32 if let Some(single) = quantity.to_f32(via.route.weak) => writer.fixed(single.to_le_bytes()),
        Form::F64 if let Some(double) = quantity.to_f64() => writer.fixed(double.to_le_bytes()),
        _ => any_number(this, writer, via, place),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn fitting_int(quantity: Quantity, to: &NumberType) -> Option<i64> {
    let int = quantity.to_int()?;
    to.surely_holds(int).then_some(int as i64)
}

#[cold]
#[inline(never)]
fn any_number<N: ToQuantity>(this: &N, writer: &mut Writer<'_>, via: Via<'_>, place: Place) -> Result<()> {
    write_quantity(this.to_quantity().ok_or_else(inexact)?, writer, via, place)
}

fn write_quantity(quantity: Quantity, writer: &mut Writer<'_>, via: Via<'_>, place: Place) -> Result<()> {
    let len = match via.target() {
        Kind::Int(range) => {
            let int = quantity.to_wide_int().filter(|int| range.holds(int)).ok_or_else(inexact)?;
            return write_int(writer, range, &int, place);
        }
        Kind::Float { bits } | Kind::Complex { bits } => usize::from(bits / 8),
        _ => return Err(mismatch()),
    };
    let bytes = &mut [0; 16][..len];
    quantity.store_float(via.route.to.form, via.route.weak, bytes).ok_or_else(inexact)?;
    writer.bytes(bytes)
}
