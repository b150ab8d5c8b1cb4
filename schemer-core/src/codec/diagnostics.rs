//! Words the compiler's error for a field that cannot be stored the way its attributes ask.
//!
//! The derive names a field's style through a chain of these traits, one for the type and one for
//! each attribute. Every use of the field then fails in the same words, which the compiler prints
//! once, and a step that fails leaves the later ones with nothing to complain about.

use super::Write;
use crate::{UnknownCase, UnknownFields};

/// The start of a chain, and the result of each step that holds.
pub struct Field;

pub struct Decoy<S>(S);

pub trait Never {}

macro_rules! steps {
    ($($step:ident: $message:tt, $note:tt;)*) => {$(
        #[diagnostic::on_unimplemented(message = $message, label = "Schemer cannot store this", note = $note)]
        pub trait $step<T: ?Sized, S> {
            type Next;
            type Style;
            type Type: ?Sized;
        }

        #[diagnostic::do_not_recommend]
        impl<T: Write<S> + ?Sized, S> $step<T, S> for Field {
            type Next = Self;
            type Style = S;
            type Type = T;
        }

        // With only one impl to choose, the compiler would take its types on trust and go on.
        #[diagnostic::do_not_recommend]
        impl<T: ?Sized, S> $step<T, S> for Field
        where
            Decoy<S>: Never,
        {
            type Next = Self;
            type Style = S;
            type Type = T;
        }
    )*};
}

steps! {
    Stores: "`{T}` has no Schemer encoding",
        "put `#[derive(Schemer)]` on each of your types in it, or give the field a `hook` or `skip`";
    TakesHook: "this hook does not convert `{T}`",
        "it must implement `Hook` for the field's type, or for what its options, pointers and collections hold; a map names one for each side, as in `hook = Map<Ip, _>`";
    TakesFixed: "`fixed` does not apply to `{T}`",
        "`fixed` is for integers, alone or in options, pointers and collections; a string takes `length = N`";
    TakesLength: "`length` does not apply to `{T}`",
        "`length` is for strings, alone or in options, pointers, arrays and sets; an array of fixed length is `[T; N]`";
    TakesSorted: "`sorted` does not apply to `{T}`",
        "`sorted` is for maps and sets whose keys implement `Ord`";
    TakesBlocks: "`blocks` does not apply to `{T}`",
        "`blocks` is for vectors, slices, sets and maps";
    TakesColumns: "`columns` does not apply to `{T}`",
        "`columns` is for vectors, slices and sets";
}

macro_rules! holders {
    ($($holder:ident of $held:ty: $message:tt;)*) => {$(
        #[diagnostic::on_unimplemented(message = $message, label = "another type")]
        pub trait $holder {
            fn lend(this: &Self) -> &$held;
            fn keep(held: $held) -> Self;
        }

        #[diagnostic::do_not_recommend]
        impl $holder for $held {
            #[inline]
            fn lend(this: &Self) -> &Self {
                this
            }

            #[inline]
            fn keep(held: Self) -> Self {
                held
            }
        }
    )*};
}

holders! {
    IsUnknownFields of UnknownFields: "an `unknown` field must be an `UnknownFields`, not `{Self}`";
    IsUnknownCase of UnknownCase: "an `other` case holds nothing or an `UnknownCase`, not `{Self}`";
}
