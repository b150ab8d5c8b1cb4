//! Strings and characters.

use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::sync::Arc;
use core::fmt;

use crate::codec::input::Input;
use crate::codec::style::{FixedSide, Length, Natural, NeverBorrow, TextStyle, Through};
use crate::codec::{Read, Write};
use crate::dynamic::Walk;
use crate::schema::builder::Builder;
use crate::schema::model::{Kind, Type};
use crate::wire::columns::{ColumnBuf, Rows};
use crate::wire::{NullForm, Place, Writer, text};
use crate::{Error, ErrorKind, Result, Value};

impl<S: TextStyle> Write<S> for str {
    const MIN_LEN: usize = if let Some(length) = S::LENGTH { length } else { 1 };
    const NULL_FORM: NullForm = if S::LENGTH.is_some() { NullForm::Flag } else { NullForm::Count };

    fn describe(builder: &mut Builder) -> Type {
        builder.add(Kind::String { length: S::LENGTH })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
        writer.text(place, this, S::LENGTH)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write_item(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
        if S::LENGTH.is_some() || place == Place::Short {
            return writer.text(place, this, S::LENGTH);
        }
        writer.counted_inline(this.as_bytes());
        Ok(())
    }

    fn to_value(this: &Self, _: Walk<'_>) -> Result<Value> {
        Ok(this.into())
    }

    #[inline]
    fn push_column<'a>(rows: impl Rows<'a, Self>, column: &mut ColumnBuf, _: &mut Writer<'_>) -> Result<()> {
        column.push_texts(rows, S::LENGTH)
    }
}

impl<S: TextStyle> Write<S> for String {
    written_through!(str, S, |this| this.as_str());
}

impl<'de, S: TextStyle> Read<'de, S> for String {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        input.owned_text(S::LENGTH).map(str::into_string)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
        input.text(
            S::LENGTH,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |text| text::overwrite(this, text),
        )
    }
}

impl<'de: 'a, 'a, S: Through<Inner: TextStyle>> Read<'de, S> for &'a str {
    const FROM_LENT: Option<fn(&'de str) -> Self> = Some(|text| text);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<I: Input<'de>>(mut input: I) -> Result<Self> {
        #[inline(never)]
        fn lend<'de>(input: impl Input<'de>, length: Option<usize>) -> Result<&'de str> {
            let context = input.context();
            context.borrowed(input.lend_text(length)?)
        }
        match input.lend_text_quickly(S::Inner::LENGTH) {
            Some(text) => Ok(text),
            None => lend(input, S::Inner::LENGTH),
        }
    }
}

macro_rules! borrowing_cow {
    ($([$($generics:tt)*] $style:ty),*) => {$(
        impl<'de: 'a, 'a, $($generics)*> Read<'de, $style> for Cow<'a, str> {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                input.lend_text(<$style>::LENGTH)
            }
        }
    )*};
}

borrowing_cow!([] Natural, [] FixedSide, [const N: usize] Length<N>);

impl<'de, S: TextStyle> Read<'de, NeverBorrow<S>> for Cow<'_, str> {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        input.text(S::LENGTH, |text| Cow::Owned(text.to_owned()))
    }

    #[inline]
    fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
        input.text(S::LENGTH, |text| match this {
            Cow::Owned(old) => text::overwrite(old, text),
            Cow::Borrowed(_) => *this = Cow::Owned(text.to_owned()),
        })
    }
}

macro_rules! pointers {
    ($($pointer:ident),*) => {$(
        impl<'de, S: Through<Inner: TextStyle>> Read<'de, S> for $pointer<str> {
            #[inline]
            fn read<I: Input<'de>>(input: I) -> Result<Self> {
                input.text(S::Inner::LENGTH, |text| text.into())
            }
        }
    )*};
}

pointers!(Box, Rc, Arc);

impl<S: TextStyle> Write<S> for char {
    crate::__same_shape_as!(str, S);

    fn describe(builder: &mut Builder) -> Type {
        <str as Write<S>>::describe(builder)
    }

    #[inline]
    fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
        writer.text(place, this.encode_utf8(&mut [0; 4]), S::LENGTH)
    }

    fn to_value(this: &Self, _: Walk<'_>) -> Result<Value> {
        Ok(Value::String((*this).into()))
    }

    fn push_column<'a>(mut rows: impl Rows<'a, Self>, column: &mut ColumnBuf, _: &mut Writer<'_>) -> Result<()> {
        rows.try_for_each(|row| column.push_texts(core::iter::once(&*row.encode_utf8(&mut [0; 4])), S::LENGTH))
    }
}

impl<'de, S: TextStyle> Read<'de, S> for char {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        let offset = input.offset();
        let only = input.text(S::LENGTH, |text| text.parse().ok())?;
        only.ok_or_else(|| Error::new(ErrorKind::OutOfRange, "the string is not one character").at(offset))
    }
}

impl<S: TextStyle> Write<S> for fmt::Arguments<'_> {
    described_as!(String, S);
    forward_made!(String, S, |this| formatted(this)?);
}

/// `to_string` would panic where this gives an error.
fn formatted(arguments: &fmt::Arguments<'_>) -> Result<String> {
    let mut text = String::new();
    fmt::write(&mut text, *arguments).map_err(|_| Error::custom("an argument failed to format itself"))?;
    Ok(text)
}
