//! Words the compiler's error for a field that cannot be stored the way its attributes ask.
//!
//! The derive names a field's style through a chain of these traits, one for the type and one for
//! each attribute. Every use of the field then fails in the same words, which the compiler prints
//! once, and a step that fails leaves the later ones with nothing to complain about.

use super::Write;
use super::record::Record;
use crate::{UnknownCase, UnknownFields};

/// The start of a chain, and the result of each step that holds.
pub struct Field;

pub struct Decoy<S: ?Sized>(core::marker::PhantomData<S>);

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
        "put `#[derive(Schemer)]` on it if it is yours; if it has serde's impls, mark the field `#[schemer(with_serde)]`; otherwise give the field a `hook`, or `skip` it";
    WantsTimestamp: "`{T}` needs a hook", "mark the field `#[schemer(hook = schemer_hooks::Timestamp)]`, or `ZonedTimestamp` to keep its offset";
    WantsZonedTimestamp: "`{T}` needs a hook", "mark the field `#[schemer(hook = schemer_hooks::ZonedTimestamp)]`";
    WantsCivilDateTime: "`{T}` needs a hook", "mark the field `#[schemer(hook = schemer_hooks::CivilDateTime)]`";
    WantsDate: "`{T}` needs a hook", "mark the field `#[schemer(hook = schemer_hooks::Date)]`";
    WantsTimeOfDay: "`{T}` needs a hook", "mark the field `#[schemer(hook = schemer_hooks::TimeOfDay)]`";
    WantsDuration: "`{T}` needs a hook", "mark the field `#[schemer(hook = schemer_hooks::Duration)]`";
    WantsDecimal: "`{T}` needs a hook", "mark the field `#[schemer(hook = schemer_hooks::Decimal)]`";
    WantsUrl: "`{T}` needs a hook", "mark the field `#[schemer(hook = schemer_hooks::Url)]`";
    WantsRegex: "`{T}` needs a hook", "mark the field `#[schemer(hook = schemer_hooks::Regex)]`";
    TakesSerde: "`with_serde` does not apply to `{T}`",
        "the type must implement serde's `Serialize` and `Deserialize`, and schemer-core needs its feature `serde`";
    TakesHook: "this hook does not convert `{T}`",
        "it must implement `Hook` for the field's type, or for what its options, pointers and collections hold; a map, a tuple or a `Result` names one for each part, as in `Map<Ip, _>`, `(_, Ip)` or `Result<Ip, _>`";
    TakesFixed: "`fixed` does not apply to `{T}`",
        "`fixed` is for integers, alone or in options, pointers and collections; a string takes `length = N`";
    TakesLength: "`length` does not apply to `{T}`",
        "`length` is for strings, alone or in options, pointers, arrays and sets; an array of fixed length is `[T; N]`";
    TakesSorted: "`sorted` does not apply to `{T}`",
        "`sorted` is for maps and sets whose keys implement `Ord`; a type parameter may need that in a `bound`";
    TakesBlocks: "`blocks` does not apply to `{T}`",
        "`blocks` is for vectors, slices, sets and maps";
    TakesColumns: "`columns` does not apply to `{T}`",
        "`columns` is for vectors, slices and sets";
}

#[diagnostic::on_unimplemented(
    message = "`flatten` does not apply to `{T}`",
    label = "Schemer cannot flatten this",
    note = "`flatten` takes a struct with named fields that derives `Schemer`; store an enum as an ordinary field"
)]
pub trait TakesFlatten<T, S> {
    type Type;

    fn lend(value: &T) -> &Self::Type;
}

#[diagnostic::do_not_recommend]
impl<T: Record<0>, S> TakesFlatten<T, S> for Field {
    type Type = T;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn lend(value: &T) -> &T {
        value
    }
}

#[diagnostic::do_not_recommend]
impl<T, S> TakesFlatten<T, S> for Field
where
    Decoy<S>: Never,
{
    type Type = T;

    fn lend(value: &T) -> &T {
        value
    }
}

/// `Probe::<T>::IS_STORED` is this impl's constant if `T` has an encoding, and else that of [`Unstored`].
pub struct Probe<T: ?Sized>(core::marker::PhantomData<T>);

impl<T: Write + ?Sized> Probe<T> {
    pub const IS_STORED: bool = true;
}

pub trait Unstored {
    const IS_STORED: bool = false;
}

impl<T: ?Sized> Unstored for Probe<T> {}

/// A part of a field is checked only if the whole has no encoding. The derive knows containers by
/// their names alone, and a user's own `Arc<T>` may need nothing of `T`.
pub trait Suspect<const WHOLE_IS_STORED: bool> {
    type Type: ?Sized;
}

impl<T: ?Sized> Suspect<true> for T {
    type Type = ();
}

impl<T: ?Sized> Suspect<false> for T {
    type Type = T;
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
    IsUnknownCase of UnknownCase: "an `other` case holds nothing, a `String` or an `UnknownCase`, not `{Self}`";
}
