//! Custom types, and types that are converted on their way to the wire.

use alloc::vec::Vec;

use uuid::Uuid;

use crate::codec::input::Input;
use crate::codec::large::{is_large, with_room_for};
use crate::codec::planned::Via;
use crate::codec::style::{Here, Hooked};
use crate::codec::{Read, Write};
use crate::dynamic::Walk;
use crate::schema::builder::Builder;
use crate::schema::model::Type;
use crate::wire::columns::{ColumnBuf, Rows};
use crate::wire::{Place, Writer};
use crate::{Decode, Result, Value};

/// Gives a type `T`, which may come from another crate, a UUID and a representation to be stored as.
///
/// Name the hook on a field with `#[schemer(hook = ...)]`. One hook may serve several Rust types;
/// if they share the UUID, what one wrote, the others read.
///
/// ```
/// use std::cmp::Ordering;
///
/// use schemer_core::{Error, Hook, Result, Uuid, prelude::*, uuid};
///
/// struct Sign;
///
/// impl Hook<Ordering> for Sign {
///     const UUID: Uuid = uuid!("6f1d0c52-93e4-4b0e-8a57-2c1e9f7b3d40");
///     type Repr<'a> = i8;
///
///     fn to_repr(value: &Ordering) -> Result<i8> {
///         Ok(*value as i8)
///     }
///
///     fn from_repr(repr: i8) -> Result<Ordering> {
///         if repr.unsigned_abs() <= 1 { Ok(repr.cmp(&0)) } else { Err(Error::custom("not a sign")) }
///     }
/// }
///
/// #[derive(Schemer, Debug, PartialEq)]
/// struct Trend {
///     #[schemer(hook = Sign)]
///     steps: Vec<Ordering>,
/// }
///
/// let trend = Trend { steps: vec![Ordering::Less, Ordering::Greater] };
/// assert_eq!(Trend::decode(&trend.encode_to_vec()?)?, trend);
/// assert_eq!(Trend::decode(&[1, 5]).unwrap_err().to_string(), "steps[0]: not a sign at byte 1");
/// # Ok::<(), Error>(())
/// ```
pub trait Hook<T: 'static> {
    /// Names the concept in schemas. Generate a fresh one, and never change it.
    const UUID: Uuid;

    /// What each value counts as against the allocation limit, for a type that is far larger than
    /// its representation.
    #[doc(hidden)]
    const MEMORY: usize = 0;

    /// What is stored. It may borrow, from the value when writing and from the input when reading:
    /// `Cow<'a, str>` stores text without a copy.
    type Repr<'a>: Decode<'a>;

    /// Converts a value for writing.
    fn to_repr(value: &T) -> Result<Self::Repr<'_>>;

    /// Converts what was read. Refuse bad data with [`Error::custom`](crate::Error::custom).
    fn from_repr(repr: Self::Repr<'_>) -> Result<T>;
}

impl<T: 'static, H: Hook<T>> Write<Hooked<H, Here>> for T {
    crate::__same_shape_as!(H::Repr<'static>, crate::codec::style::Natural);

    fn describe(builder: &mut Builder) -> Type {
        let repr = <H::Repr<'static>>::describe(builder);
        builder.custom(Some(H::UUID), repr)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bits(this: &T) -> Result<Place> {
        converted_bits::<H::Repr<'_>>(|| H::to_repr(this))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(this: &T, writer: &mut Writer<'_>, place: Place) -> Result<()> {
        if const { H::MEMORY > 0 } {
            writer.account().allocate(1, H::MEMORY)?;
        }
        <H::Repr<'_>>::write(&H::to_repr(this)?, writer, place)
    }

    #[inline]
    fn write_planned(this: &T, writer: &mut Writer<'_>, via: Via<'_>, place: Place) -> Result<()> {
        if const { H::MEMORY > 0 } {
            writer.account().allocate(1, H::MEMORY)?;
        }
        <H::Repr<'_>>::write_planned(&H::to_repr(this)?, writer, via, place)
    }

    fn to_value(this: &T, walk: Walk<'_>) -> Result<Value> {
        walk.allocate_for_hook(H::MEMORY);
        <H::Repr<'_>>::to_value(&H::to_repr(this)?, walk)
    }

    fn push_column<'a>(rows: impl Rows<'a, T>, column: &mut ColumnBuf, writer: &mut Writer<'_>) -> Result<()> {
        if const { H::MEMORY > 0 } {
            writer.account().allocate(rows.len(), H::MEMORY)?;
        }
        push_converted(rows.map(H::to_repr), column, writer)
    }
}

impl<'de, T: 'static, H: Hook<T>> Read<'de, Hooked<H, Here>> for T {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<I: Input<'de>>(input: I) -> Result<T> {
        if const { H::MEMORY > 0 } {
            input.context().allocate(1, H::MEMORY)?;
        }
        read_converted::<H::Repr<'de>, T>(input, H::from_repr)
    }
}

/// The bits of a converted value. It is converted only if it has any.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn converted_bits<R: Write>(convert: impl FnOnce() -> Result<R>) -> Result<Place> {
    if const { R::NULLABLE || R::BOOL } { R::bits(&convert()?) } else { Ok(Place::Packed) }
}

/// Appends converted rows to their column.
pub fn push_converted<R: Write>(
    rows: impl Iterator<Item = Result<R>>,
    column: &mut ColumnBuf,
    writer: &mut Writer<'_>,
) -> Result<()> {
    R::push_slice(&rows.collect::<Result<Vec<R>>>()?, column, writer)
}

/// Reads an `R`, and converts it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn read_converted<'de, R: Read<'de>, T>(input: impl Input<'de>, convert: impl FnOnce(R) -> Result<T>) -> Result<T> {
    let offset = input.offset();
    if const { is_large::<R>() } {
        return with_room_for::<R, _>(|| convert(R::read(input)?).map_err(|error| error.at(offset)));
    }
    convert(R::read(input)?).map_err(|error| error.at(offset))
}
