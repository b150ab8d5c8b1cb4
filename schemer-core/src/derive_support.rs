//! What the code that `#[derive(Schemer)]` generates refers to. It may change in any release.

pub use typeid::of as type_id;
pub use uuid::Uuid;

pub use crate::bounds::{DecodeField, EncodeField};
pub use crate::codec::cases::{self, CaseInfo, CaseVisitor, Cases};
pub use crate::codec::diagnostics::{self, Field, IsUnknownCase, IsUnknownFields};
pub use crate::codec::flatten::{self, FieldTree};

pub use crate::codec::input::{Case, Fields, Input, New, Reuse, UNKNOWN_CASE};
pub use crate::codec::large;
pub use crate::codec::parts::{self, PartVisitor, Parts, WithParts};
pub use crate::codec::planned::{self, Via};
pub use crate::codec::record::{self, FieldInfo, FieldVisitor, Record};
pub use crate::codec::style::{
    AsRecord, Each, Fixed, Hooked, InBlocks, InColumns, InOption, ItemStyles, Length, MapStyle, Natural, NeverBorrow,
    Sides, Sorted, WithSerde,
};
pub use crate::codec::{Read, Write, read_by_place, shape_of};
pub use crate::dynamic::Walk;
pub use crate::error::mismatch;
pub use crate::schema::builder::{Builder, TypeInfo};
pub use crate::schema::model::Type;
pub use crate::types::hook;
pub use crate::wire::columns::{ColumnBuf, Rows};
pub use crate::wire::in_place::{Filled, StructPlace};
pub use crate::wire::{NullForm, ObjectShape, Place, Plain, Shape, Writer, position_len};
pub use crate::{
    __attempt as attempt, __forward_made as forward_made, __forward_writing as forward_writing,
    __same_shape_as as same_shape_as, __written_as_cases as written_as_cases, __written_through as written_through,
    Error, Result, UnknownCase, UnknownFields,
};
pub use alloc::vec::Vec;
pub use core::mem::MaybeUninit;

/// The fields of a case are visited only on values of that case.
#[cold]
pub fn another_case() -> ! {
    unreachable!("a case's fields were asked of another case")
}

/// The number of a member of a `repr(u128)` enum. It runs when the enum is compiled.
pub const fn wide_discriminant(value: u128) -> i128 {
    assert!(value <= i128::MAX as u128, "a schema cannot hold a discriminant above `i128::MAX`");
    value as i128
}

/// `?` without the conversion, which is slower to compile.
#[doc(hidden)]
#[macro_export]
macro_rules! __attempt {
    ($result:expr) => {
        match $result {
            ::core::result::Result::Ok(__value) => __value,
            ::core::result::Result::Err(__error) => return ::core::result::Result::Err(__error),
        }
    };
}

/// The body of a `Write` impl, less `describe`, for a type that implements `Cases`.
#[doc(hidden)]
#[macro_export]
macro_rules! __written_as_cases {
    () => {
        const NULL_FORM: $crate::__derive::NullForm = $crate::__derive::NullForm::HighBit;
        const MIN_LEN: ::core::primitive::usize =
            $crate::__derive::position_len(<Self as $crate::__derive::Cases>::CASES.len(), false);

        #[inline]
        fn write(
            __this: &Self,
            __writer: &mut $crate::__derive::Writer<'_>,
            __place: $crate::__derive::Place,
        ) -> $crate::Result<()> {
            $crate::__derive::cases::write(__this, __writer, __place)
        }

        #[inline]
        fn write_planned(
            __this: &Self,
            __writer: &mut $crate::__derive::Writer<'_>,
            __via: $crate::__derive::Via<'_>,
            __place: $crate::__derive::Place,
        ) -> $crate::Result<()> {
            $crate::__derive::planned::case(__this, __writer, __via, __place)
        }

        #[inline]
        fn to_value(__this: &Self, __walk: $crate::__derive::Walk<'_>) -> $crate::Result<$crate::Value> {
            $crate::__derive::cases::to_value(__this, __walk)
        }

        #[inline]
        fn push_column<'__rows>(
            __rows: impl $crate::__derive::Rows<'__rows, Self>,
            __column: &mut $crate::__derive::ColumnBuf,
            __writer: &mut $crate::__derive::Writer<'_>,
        ) -> $crate::Result<()>
        where
            Self: '__rows,
        {
            $crate::__derive::cases::push_column(__rows, __column, __writer)
        }
    };
}

/// The functions of a `Write` impl that take a value, passed on to an `$inner` that `$make` makes
/// from it. That may use `?`.
#[doc(hidden)]
#[macro_export]
macro_rules! __forward_made {
    ($inner:ty, $style:ty, |$this:ident| $make:expr) => {
        #[inline]
        fn bits($this: &Self) -> $crate::Result<$crate::__derive::Place> {
            if <$inner as $crate::__derive::Write<$style>>::NULLABLE
                || <$inner as $crate::__derive::Write<$style>>::BOOL
            {
                return <$inner as $crate::__derive::Write<$style>>::bits(&$make);
            }
            ::core::result::Result::Ok($crate::__derive::Place::Packed)
        }

        #[inline]
        fn write(
            $this: &Self,
            __writer: &mut $crate::__derive::Writer<'_>,
            __place: $crate::__derive::Place,
        ) -> $crate::Result<()> {
            <$inner as $crate::__derive::Write<$style>>::write(&$make, __writer, __place)
        }

        #[inline]
        fn write_planned(
            $this: &Self,
            __writer: &mut $crate::__derive::Writer<'_>,
            __via: $crate::__derive::Via<'_>,
            __place: $crate::__derive::Place,
        ) -> $crate::Result<()> {
            <$inner as $crate::__derive::Write<$style>>::write_planned(&$make, __writer, __via, __place)
        }

        #[inline]
        fn to_value($this: &Self, __walk: $crate::__derive::Walk<'_>) -> $crate::Result<$crate::Value> {
            <$inner as $crate::__derive::Write<$style>>::to_value(&$make, __walk)
        }

        fn push_column<'__rows>(
            __rows: impl $crate::__derive::Rows<'__rows, Self>,
            __column: &mut $crate::__derive::ColumnBuf,
            __writer: &mut $crate::__derive::Writer<'_>,
        ) -> $crate::Result<()>
        where
            Self: '__rows,
        {
            let mut __made = $crate::__derive::Vec::with_capacity(::core::iter::ExactSizeIterator::len(&__rows));
            for $this in __rows {
                __made.push($make);
            }
            <$inner as $crate::__derive::Write<$style>>::push_slice(&__made, __column, __writer)
        }
    };
}

/// The body of a `Write` impl for a type that lends out an `$inner` and is written as that.
#[doc(hidden)]
#[macro_export]
macro_rules! __written_through {
    ($inner:ty, $style:ty, |$this:ident| $get:expr $(, allocating $size:expr)?) => {
        $crate::__same_shape_as!($inner, $style);
        const BYTE: ::core::primitive::bool = <$inner as $crate::__derive::Write<$style>>::BYTE;

        fn describe(__builder: &mut $crate::__derive::Builder) -> $crate::__derive::Type {
            <$inner as $crate::__derive::Write<$style>>::describe(__builder)
        }

        $crate::__forward_writing!($inner, $style, |$this| $get $(, allocating $size)?);
    };
}

/// The functions of a `Write` impl that take a value, passed on to the `$inner` that it lends out.
#[doc(hidden)]
#[macro_export]
macro_rules! __forward_writing {
    ($inner:ty, $style:ty, |$this:ident| $get:expr $(, allocating $size:expr)?) => {
        #[inline]
        fn bits($this: &Self) -> $crate::Result<$crate::__derive::Place> {
            <$inner as $crate::__derive::Write<$style>>::bits($get)
        }

        #[inline]
        fn write(
            $this: &Self,
            __writer: &mut $crate::__derive::Writer<'_>,
            __place: $crate::__derive::Place,
        ) -> $crate::Result<()> {
            $(__writer.account().allocate(1, $size($get))?;)?
            <$inner as $crate::__derive::Write<$style>>::write($get, __writer, __place)
        }

        #[inline]
        fn write_item(
            $this: &Self,
            __writer: &mut $crate::__derive::Writer<'_>,
            __place: $crate::__derive::Place,
        ) -> $crate::Result<()> {
            $(__writer.account().allocate(1, $size($get))?;)?
            <$inner as $crate::__derive::Write<$style>>::write_item($get, __writer, __place)
        }

        #[inline]
        fn write_planned(
            $this: &Self,
            __writer: &mut $crate::__derive::Writer<'_>,
            __via: $crate::__derive::Via<'_>,
            __place: $crate::__derive::Place,
        ) -> $crate::Result<()> {
            $(__writer.account().allocate(1, $size($get))?;)?
            <$inner as $crate::__derive::Write<$style>>::write_planned($get, __writer, __via, __place)
        }

        #[inline]
        fn to_value($this: &Self, __walk: $crate::__derive::Walk<'_>) -> $crate::Result<$crate::Value> {
            $(__walk.allocate(1, $size($get));)?
            <$inner as $crate::__derive::Write<$style>>::to_value($get, __walk)
        }

        #[inline]
        fn push_column<'__rows>(
            __rows: impl $crate::__derive::Rows<'__rows, Self>,
            __column: &mut $crate::__derive::ColumnBuf,
            __writer: &mut $crate::__derive::Writer<'_>,
        ) -> $crate::Result<()>
        where
            Self: '__rows,
        {
            $(__writer.account().allocate(1, __rows.clone().map(|$this| $size($get)).sum())?;)?
            let __rows = ::core::iter::Iterator::map(__rows, |$this: &'__rows Self| $get);
            <$inner as $crate::__derive::Write<$style>>::push_column(__rows, __column, __writer)
        }
    };
}

/// Gives a `Write` impl the constants of the type that it is written as.
#[doc(hidden)]
#[macro_export]
macro_rules! __same_shape_as {
    ($inner:ty, $style:ty) => {
        const NULLABLE: ::core::primitive::bool = <$inner as $crate::__derive::Write<$style>>::NULLABLE;
        const HAS_NULL: ::core::primitive::bool = <$inner as $crate::__derive::Write<$style>>::HAS_NULL;
        const BOOL: ::core::primitive::bool = <$inner as $crate::__derive::Write<$style>>::BOOL;
        const NULLABLE_BOOL: ::core::primitive::bool = <$inner as $crate::__derive::Write<$style>>::NULLABLE_BOOL;
        const MIN_LEN: ::core::primitive::usize = <$inner as $crate::__derive::Write<$style>>::MIN_LEN;
        const NULL_FORM: $crate::__derive::NullForm = <$inner as $crate::__derive::Write<$style>>::NULL_FORM;
    };
}
