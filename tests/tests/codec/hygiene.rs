//! The derive in awkward surroundings. Clippy checks this file as it would a strict user's.

#![forbid(unsafe_code)]
#![deny(warnings, unused_qualifications, unused_results, clippy::pedantic, clippy::nursery)]

use schemer_core::{UnknownCase, UnknownFields};
use schemer_tests::check;

/// Takes every part of a type from its caller, as the two have different hygiene.
macro_rules! every_kind_of_type {
    ($krate:path, $byte:ty, $fields:ty, $case:ty, $make:path, $($stored:tt)*) => {
        #[derive(::schemer_core::Schemer, ::core::fmt::Debug, ::core::cmp::PartialEq, ::core::cmp::Eq)]
        #[schemer(crate = $krate)]
        pub struct Record<T> {
            /// Documented.
            #[schemer(default = $make, alias = "old", weak)]
            pub value: $byte,
            #[schemer(default, fixed)]
            pub input: [::core::primitive::u16; 1],
            pub choice: Choice<T>,
            #[schemer(skip)]
            pub this: $byte,
            #[schemer(unknown)]
            pub fields: $fields,
        }

        #[derive(::schemer_core::Schemer, ::core::fmt::Debug, ::core::cmp::PartialEq, ::core::cmp::Eq)]
        pub enum Choice<T> {
            None,
            Some(T),
            Ok { plain: Plain, level: Level, converted: Converted },
            #[schemer(other)]
            Err($case),
        }

        #[derive(::schemer_core::Schemer, ::core::fmt::Debug, ::core::cmp::PartialEq, ::core::cmp::Eq)]
        pub struct Plain(pub $byte);

        #[derive(::schemer_core::Schemer, ::core::fmt::Debug, ::core::cmp::PartialEq, ::core::cmp::Eq)]
        pub enum Level {
            High = 2,
            Low = 1,
        }

        #[derive(::schemer_core::Schemer, ::core::fmt::Debug, ::core::cmp::PartialEq, ::core::cmp::Eq, ::core::clone::Clone)]
        #[schemer(try_from = $($stored)*, into = $($stored)*)]
        pub struct Converted;

        impl ::core::convert::From<Plain> for Converted {
            fn from(_: Plain) -> Self {
                Self
            }
        }

        impl ::core::convert::From<Converted> for Plain {
            fn from(_: Converted) -> Self {
                Self(9)
            }
        }

        pub fn sample() -> Record<$byte> {
            Record {
                value: $make(),
                input: [2],
                choice: Choice::Ok { plain: Plain(3), level: Level::High, converted: Converted },
                this: 0,
                fields: <$fields as ::core::default::Default>::default(),
            }
        }
    };
}

const fn one() -> u8 {
    1
}

mod facade {
    pub use schemer_core as renamed;
}

#[no_implicit_prelude]
#[allow(dead_code, non_camel_case_types, unused_macros)]
mod shadowed {
    struct Option;
    struct Result;
    struct Some;
    struct None;
    struct Ok;
    struct Err;
    struct Vec;
    struct Box;
    struct usize;
    struct isize;
    struct i128;
    struct bool;
    struct str;
    trait Default {}
    trait Clone {}
    trait Into {}
    trait Sized {}
    mod core {}
    mod schemer_core {}
    macro_rules! unreachable {
        () => {};
    }

    every_kind_of_type!(super::facade::renamed, u8, super::UnknownFields, super::UnknownCase, super::one, Plain);
}

mod ordinary {
    every_kind_of_type!(schemer_core, u8, super::UnknownFields, super::UnknownCase, super::one, Plain);
}

#[test]
fn a_macro_may_define_types_where_the_prelude_is_shadowed() {
    check(&shadowed::sample(), "01 0200 02 03 01 09");
    check(&ordinary::sample(), "01 0200 02 03 01 09");
}

mod strict {
    use std::collections::HashMap;

    use schemer_core::{Schemer, UnknownFields};

    #[derive(Schemer, Debug, Default, PartialEq, Eq)]
    struct Private(u8);

    #[derive(Schemer, Debug, Default, PartialEq, Eq)]
    #[schemer(default)]
    pub struct Public<T> {
        hidden: Private,
        #[schemer(default = Vec::new, blocks)]
        list: Vec<T>,
        #[schemer(sorted)]
        map: HashMap<u8, u8>,
        #[schemer(length = 1)]
        #[deprecated]
        code: String,
        #[cfg(any())]
        absent: Missing,
        #[schemer(unknown)]
        rest: UnknownFields,
    }

    #[derive(Schemer, Debug, PartialEq, Eq)]
    pub enum Single {
        Only { value: u8 },
    }
}

#[test]
fn strict_lints_and_private_field_types_are_no_trouble() {
    check(&strict::Public::<u8>::default(), "00 00 00 20");
    check(&strict::Single::Only { value: 1 }, "00 01");
}

#[test]
fn a_types_own_methods_do_not_get_in_the_way() {
    derived! { #[derive(Eq)] struct Busy { index: u8 } }
    #[allow(dead_code)]
    impl Busy {
        const SHAPE: () = ();
        const MIN_LEN: () = ();
        const fn read() {}
        const fn write() {}
        const fn visit() {}
        const fn describe() {}
    }
    check(&Busy { index: 1 }, "01");
}
