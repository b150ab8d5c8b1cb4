//! Copies a data set into another crate's version of its types.

use std::collections::BTreeMap;

use crate::types::{Effect, Team, WeaponKind};

/// A type that can hold the same data as `T`.
pub trait Mirror<T> {
    /// Copies `source`, or borrows from it.
    fn mirror(source: &'static T) -> Self;
}

/// Takes a type's definition and implements [`Mirror`] from the type of that name in
/// [`types`](crate::types).
#[macro_export]
macro_rules! mirror {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident $(<$text:ident = String>)? {
            $($(#[$field_attribute:meta])* pub $field:ident: $type:ty,)*
        }
    ) => {
        impl$(<$text: $crate::Mirror<String>>)? $crate::Mirror<$crate::types::$name> for $name$(<$text>)? {
            fn mirror(source: &'static $crate::types::$name) -> Self {
                // A pattern, so that a field left out of the copy does not compile.
                let $crate::types::$name { $($field),* } = source;
                Self { $($field: $crate::Mirror::mirror($field)),* }
            }
        }
    };
    (
        $(#[$attribute:meta])*
        pub enum $name:ident { $($(#[$case_attribute:meta])* $case:ident $(($data:ty))?,)* }
    ) => {
        impl $crate::Mirror<$crate::types::$name> for $name {
            fn mirror(source: &'static $crate::types::$name) -> Self {
                match source {
                    $($crate::types::$name::$case $(($crate::mirror!(@name data $data)))? => {
                        Self::$case $((<$data as $crate::Mirror<_>>::mirror(data)))?
                    })*
                }
            }
        }
    };
    // Names the data of a case. The type only drives the repetition.
    (@name $name:ident $type:ty) => { $name };
}

macro_rules! convert {
    ($($from:ty => $($to:ty),+;)*) => {$($(
        impl Mirror<$from> for $to {
            fn mirror(source: &'static $from) -> Self {
                *source as Self
            }
        }
    )+)*};
}

// Protobuf has no integer below 32 bits, and holds enums as `i32`.
convert! {
    bool => bool;
    u8 => u8, u32;
    u16 => u16, u32;
    u32 => u32;
    i8 => i8, i32;
    i16 => i16, i32;
    i32 => i32;
    i64 => i64;
    u64 => u64;
    f32 => f32;
    f64 => f64;
    Effect => i32;
    Team => i32;
    WeaponKind => i32;
}

impl Mirror<String> for String {
    fn mirror(source: &'static String) -> Self {
        source.clone()
    }
}

impl Mirror<String> for &'static str {
    fn mirror(source: &'static String) -> Self {
        source
    }
}

impl<T: Copy, const N: usize> Mirror<[T; N]> for [T; N] {
    fn mirror(source: &'static [T; N]) -> Self {
        *source
    }
}

impl<const N: usize> Mirror<[f64; N]> for Vec<f64> {
    fn mirror(source: &'static [f64; N]) -> Self {
        source.to_vec()
    }
}

impl<T, U: Mirror<T>> Mirror<Option<T>> for Option<U> {
    fn mirror(source: &'static Option<T>) -> Self {
        source.as_ref().map(U::mirror)
    }
}

impl<T, U: Mirror<T>> Mirror<Vec<T>> for Vec<U> {
    fn mirror(source: &'static Vec<T>) -> Self {
        source.iter().map(U::mirror).collect()
    }
}

impl<T, U: Mirror<T>> Mirror<BTreeMap<String, T>> for BTreeMap<String, U> {
    fn mirror(source: &'static BTreeMap<String, T>) -> Self {
        source.iter().map(|(key, value)| (key.clone(), U::mirror(value))).collect()
    }
}
