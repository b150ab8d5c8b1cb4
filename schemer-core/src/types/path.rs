//! Paths, which are strings. One that is not Unicode cannot be written.

use std::path::{Path, PathBuf};

use crate::codec::input::Input;
use crate::codec::style::{TextStyle, Through};
use crate::codec::{Read, Write};
use crate::dynamic::Walk;
use crate::wire::columns::{ColumnBuf, Rows};
use crate::wire::{Place, Writer};
use crate::{Error, ErrorKind, Result, Value};

#[inline]
fn text_of(path: &Path) -> Result<&str> {
    let message = "the path is not Unicode; an `OsString` can store any path";
    path.to_str().ok_or_else(|| Error::new(ErrorKind::InvalidUtf8, message))
}

impl<S: TextStyle> Write<S> for Path {
    described_as!(str, S);

    #[inline]
    fn write(this: &Self, writer: &mut Writer<'_>, place: Place) -> Result<()> {
        <str as Write<S>>::write(text_of(this)?, writer, place)
    }

    fn to_value(this: &Self, walk: Walk<'_>) -> Result<Value> {
        <str as Write<S>>::to_value(text_of(this)?, walk)
    }

    fn push_column<'a>(mut rows: impl Rows<'a, Self>, column: &mut ColumnBuf, _: &mut Writer<'_>) -> Result<()> {
        rows.try_for_each(|row| column.push_texts(core::iter::once(text_of(row)?), S::LENGTH))
    }
}

impl<S: TextStyle> Write<S> for PathBuf {
    written_through!(Path, S, |this| this.as_path());
}

impl<'de, S: TextStyle> Read<'de, S> for PathBuf {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        input.text(S::LENGTH, |text| text.into())
    }

    #[inline]
    fn read_into<I: Input<'de>>(this: &mut Self, input: I) -> Result<()> {
        input.text(S::LENGTH, |text| {
            this.clear();
            this.as_mut_os_string().push(text);
        })
    }
}

impl<'de: 'a, 'a, S: Through<Inner: TextStyle>> Read<'de, S> for &'a Path {
    #[inline]
    fn read<I: Input<'de>>(input: I) -> Result<Self> {
        <&'a str as Read<'de, S>>::read(input).map(Path::new)
    }
}

read_as_owned!(Path, PathBuf, TextStyle);
