//! `Option`.

use alloc::vec;
use core::mem::MaybeUninit;

use crate::codec::gather::push_some;
use crate::codec::input::{Fields, Input};
use crate::codec::planned::{self, Via};
use crate::codec::style::Through;
use crate::codec::{Read, Write, read_by_place, shape_of};
use crate::dynamic::Walk;
use crate::schema::builder::Builder;
use crate::schema::model::{FieldNode, Kind, Names, Object, SOME, Type};
use crate::wire::build::append;
use crate::wire::columns::{ColumnBuf, Rows};
use crate::wire::in_place::Filled;
use crate::wire::{BitWriter, NullForm, ObjectShape, Place, Shape, Writer};
use crate::{Result, Value};

/// The object that holds a `T` which has a null of its own.
const fn wrapper<T: Write<S>, S>() -> ObjectShape {
    Shape::of_object(&[shape_of::<T, S>()])
}

const fn null_form<T: Write<S>, S>() -> NullForm {
    if T::HAS_NULL { NullForm::Flag } else { T::NULL_FORM }
}

impl<T: Write<S::Inner>, S: Through> Write<S> for Option<T> {
    const NULLABLE: bool = true;
    const NULLABLE_BOOL: bool = T::BOOL;

    fn describe(builder: &mut Builder) -> Type {
        let mut ty = T::describe(builder);
        if T::HAS_NULL {
            let fields = vec![FieldNode::new(Names::new(SOME), ty)];
            ty = builder.add(Kind::Object(Object::new(fields)));
        }
        Type { nullable: true, ..ty }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bits(this: &Self) -> Result<Place> {
        match this {
            None => Ok(Place::Null),
            Some(inner) if T::BOOL => T::bits(inner),
            Some(_) => Ok(Place::Packed),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
        let place = writer.null_marker(place, const { null_form::<T, S::Inner>() }, this.is_none())?;
        let Some(inner) = this else { return Ok(()) };
        if const { !T::HAS_NULL } {
            return T::write(inner, writer, place);
        }
        writer.open_object(const { wrapper::<T, S::Inner>() })?;
        let mut bits = BitWriter::default();
        bits.push(writer, const { shape_of::<T, S::Inner>() }, T::bits(inner)?)?;
        bits.finish(writer)?;
        T::write(inner, writer, Place::Packed).map_err(|error| error.in_field(SOME))?;
        writer.leave();
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_planned(this: &Self, writer: &mut Writer<'_>, via: Via<'_>, place: Place) -> Result<()> {
        planned::option::<T, S>(this, writer, via, place)
    }

    fn to_value(this: &Self, walk: Walk<'_>) -> Result<Value> {
        match this {
            None => Ok(Value::Null),
            Some(inner) if T::HAS_NULL => Ok(Value::object([(SOME, T::to_value(inner, walk.deeper()?)?)])),
            Some(inner) => T::to_value(inner, walk),
        }
    }

    #[inline]
    fn push_column<'a>(rows: impl Rows<'a, Self>, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()>
    where
        T: 'a,
    {
        append(&mut column.nulls, rows.clone().map(|row| u8::from(row.is_none())));
        if const { !T::HAS_NULL } {
            return push_some::<T, S::Inner>(rows.map(Option::as_ref), column, writer);
        }
        writer.enter()?;
        push_some::<T, S::Inner>(rows.map(Option::as_ref), &mut column.children(1)[0], writer)?;
        writer.leave();
        Ok(())
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn read_some<'de, 'p, T: Read<'de, S>, S>(
    place: &'p mut MaybeUninit<T>,
    input: impl Input<'de>,
) -> Result<Filled<'p, T>> {
    if const { !T::HAS_NULL } {
        return T::read_at(place, input);
    }
    let mut fields = input.object(const { wrapper::<T, S>() })?;
    let inner = fields.field_at::<T, S>(0, SOME, place)?;
    fields.end().map(|()| inner)
}

impl<'de, T: Read<'de, S::Inner>, S: Through> Read<'de, S> for Option<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        read_by_place::<Self, S>(input)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_at<I: Input<'de>>(place: &mut MaybeUninit<Self>, mut input: I) -> Result<Filled<'_, Self>> {
        if input.is_null(const { null_form::<T, S::Inner>() })? {
            return Ok(Filled::new(place, None));
        }
        Ok(Filled::new(place, Some(read_some(&mut MaybeUninit::uninit(), input)?.take())))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_into<I: Input<'de>>(this: &mut Self, mut input: I) -> Result<()> {
        if input.is_null(const { null_form::<T, S::Inner>() })? {
            *this = None;
            return Ok(());
        }
        match this {
            Some(inner) if const { core::mem::needs_drop::<T>() && !T::HAS_NULL } => T::read_into(inner, input),
            Some(inner) if const { core::mem::needs_drop::<T>() } => {
                let mut fields = input.object(const { wrapper::<T, S::Inner>() })?;
                fields.field_into::<T, S::Inner>(0, SOME, inner)?;
                fields.end()
            }
            _ => read_some(&mut MaybeUninit::uninit(), input).map(|inner| *this = Some(inner.take())),
        }
    }
}
