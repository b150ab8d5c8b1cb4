//! How Rust types meet the wire: the traits that the derive implements, and what they call.
//!
//! A type says how to write itself once, and how to build itself from any [`Input`] once. Rows in
//! the type's own schema, rows in another schema, and columns are three inputs.
//!
//! Inlining is forced only in optimised builds. Elsewhere it would put the locals of every field in
//! one frame, and a recursive type would run out of stack before it reached the depth limit.

pub mod cache;
pub mod cases;
pub mod diagnostics;
pub mod flatten;
pub mod gather;
pub mod input;
pub mod large;
pub mod list;
pub mod parts;
pub mod planned;
pub mod record;
pub mod style;

use core::mem::MaybeUninit;

use self::input::Input;
use self::parts::WithParts;
use self::planned::Via;
use self::style::Natural;
use crate::dynamic::Walk;
use crate::schema::builder::Builder;
use crate::schema::model::Type;
use crate::wire::columns::{ColumnBuf, Rows, chunk_len};
use crate::wire::in_place::Filled;
use crate::wire::{NullForm, Place, Plain, Shape, Writer};
use crate::{Result, Value};

/// Describing and writing a type in the style `S`, which a field's attributes choose.
///
/// The constants are separate so that none of a recursive type's depends on itself. No function
/// takes `self`, so that none shows up as a method on users' types.
#[diagnostic::on_unimplemented(
    message = "Schemer cannot encode `{Self}` in this way",
    label = "no encoding for this type with these attributes",
    note = "add `#[derive(Schemer)]` to the type, give the field a `hook`, or check that the field's attributes suit its type",
    note = "a type that has both `Serialize` and `Deserialize` can be stored as `Serde(value)` or `Serde::from_ref(&value)`"
)]
pub trait Write<S = Natural> {
    const NULLABLE: bool = false;
    /// Whether the type has a null of its own, so that an `Option` of it needs an object.
    const HAS_NULL: bool = Self::NULLABLE;
    /// A bool that is not nullable.
    const BOOL: bool = false;
    const NULLABLE_BOOL: bool = false;
    /// A `u8`, of which an array is a [`Value::Bytes`].
    const BYTE: bool = false;
    const MIN_LEN: usize = 1;
    /// How an `Option` of this type marks a null.
    const NULL_FORM: NullForm = NullForm::Flag;
    const PLAIN: Plain<Self> = Plain::NO;

    fn describe(builder: &mut Builder) -> Type;

    /// What goes in a bit map, for a bool or a nullable type.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bits(_this: &Self) -> Result<Place> {
        Ok(Place::Packed)
    }

    fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()>;

    /// Like [`write`](Self::write), for the element of an array. This is likely to run often, so it is
    /// inlined further.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_item(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
        Self::write(this, writer, place)
    }

    /// Like [`write`](Self::write), in another schema. Only a nullable type writes its null marker here.
    #[inline]
    fn write_planned(this: &Self, writer: &mut Writer<'_>, via: Via<'_>, place: Place) -> Result<()> {
        planned::through_value::<Self, S>(this, writer, via, place)
    }

    /// The value that decoding would give. It holds unknown fields and cases too.
    fn to_value(this: &Self, walk: Walk<'_>) -> Result<Value>;

    /// The value itself, for the one type that is a [`Value`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn as_value(_this: &Self) -> Option<&Value> {
        None
    }

    /// Appends a few rows to this type's column.
    fn push_column<'a>(rows: impl Rows<'a, Self>, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()>
    where
        Self: 'a;

    /// Appends any number of rows that lie side by side.
    #[inline]
    fn push_slice(rows: &[Self], column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()>
    where
        Self: Sized,
    {
        rows.chunks(chunk_len::<Self>()).try_for_each(|chunk| Self::push_column(chunk.iter(), column, writer))
    }
}

/// Building a type, in the style `S`, from an input that lives for `'de`.
#[diagnostic::on_unimplemented(
    message = "Schemer cannot decode `{Self}` in this way",
    label = "no decoding for this type with these attributes",
    note = "add `#[derive(Schemer)]` to the type, give the field a `hook`, or check that the field's attributes suit its type",
    note = "a type that has both `Serialize` and `Deserialize` can be stored as `Serde(value)` or `Serde::from_ref(&value)`"
)]
pub trait Read<'de, S = Natural>: Write<S> + Sized {
    /// Set for the one type that is a [`Value`].
    const FROM_VALUE: Option<fn(Value) -> Self> = None;

    /// Set for a number or bool: makes one from its bytes in an unpacked column.
    const FROM_LANE: Option<fn(&[u8]) -> Self> = None;

    /// Set for a type that only borrows a string.
    const FROM_LENT: Option<fn(&'de str) -> Self> = None;

    /// Whether [`read_into`](Self::read_into) keeps no copy of the whole value on the stack.
    const OVERWRITES_BY_PARTS: bool = false;

    /// Whether [`read_at`](Self::read_at) keeps no copy of the whole value on the stack.
    const BUILDS_BY_PARTS: bool = false;

    fn read<I: Input<'de>>(input: I) -> Result<Self>;

    /// Like [`read`](Self::read), into a place. This is how fields and elements are read: a `Result` that
    /// holds a struct is put together in memory, and loading it from there stalls the processor.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_at<I: Input<'de>>(place: &mut MaybeUninit<Self>, input: I) -> Result<Filled<'_, Self>> {
        match Self::read(input) {
            Ok(value) => Ok(Filled::new(place, value)),
            Err(error) => Err(error),
        }
    }

    /// Runs `work` if this is a struct that lists its parts.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn with_parts(_work: impl WithParts<'de, Self>) -> Result<()> {
        Ok(())
    }

    /// Like [`read`](Self::read), reusing what `this` has allocated.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
        *this = Self::read(input)?;
        Ok(())
    }
}

/// The `read` of a type whose own way is `read_at`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn read_by_place<'de, T: Read<'de, S>, S>(input: impl Input<'de>) -> Result<T> {
    match T::read_at(&mut MaybeUninit::uninit(), input) {
        Ok(filled) => Ok(filled.take()),
        Err(error) => Err(error),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub const fn shape_of<T: Write<S> + ?Sized, S>() -> Shape {
    Shape { nullable: T::NULLABLE, boolean: T::BOOL | T::NULLABLE_BOOL, min_len: T::MIN_LEN }
}
