//! What the compiler names when a generic type needs `#[schemer(bound = "...")]`.
//!
//! The derive asks that each type parameter has an encoding, and that the keys of the collections it
//! can see have what those need. It cannot see behind an alias, or into another type. A field that
//! needs more fails one of the traits here. Do not name them yourself: state the bounds instead.
//!
//! ```
//! use std::hash::Hash;
//!
//! use schemer_core::prelude::*;
//!
//! type Table<K, V> = std::collections::HashMap<K, V>;
//!
//! #[derive(Schemer)]
//! #[schemer(bound = "K: Schemer + Hash + Eq, V: Schemer")]
//! struct Index<K, V> {
//!     table: Table<K, V>,
//! }
//!
//! assert_eq!(Index::<u8, u8>::decode(&[1, 2, 3])?.table[&2], 3);
//! # Ok::<(), schemer_core::Error>(())
//! ```

use crate::codec::diagnostics::{Decoy, Never};
use crate::codec::style::Natural;
use crate::codec::{Read, Write};

// These work as the checks in `codec::diagnostics` do. A supertrait would add errors of its own.
macro_rules! check {
    ($doc:literal, $check:ident[$($lifetime:tt)*], $bound:path) => {
        #[doc = $doc]
        #[diagnostic::on_unimplemented(
            message = "`{Self}` has no Schemer encoding under the bounds of this type",
            label = "this may need more of its type parameters",
            note = "state all that they need on the outer type, as in `#[schemer(bound = \"K: Schemer + Hash + Eq, V: Schemer\")]`",
            note = "if a type in it has no encoding at all, put `#[derive(Schemer)]` on that, or mark the field `with_serde`"
        )]
        pub trait $check<$($lifetime)*> {
            #[doc(hidden)]
            type Type: ?Sized;
            #[doc(hidden)]
            type Style;
        }

        #[doc(hidden)]
        #[diagnostic::do_not_recommend]
        impl<$($lifetime)* T: $bound + ?Sized> $check<$($lifetime)*> for T {
            type Type = T;
            type Style = Natural;
        }

        #[doc(hidden)]
        #[diagnostic::do_not_recommend]
        impl<$($lifetime)* T: ?Sized> $check<$($lifetime)*> for T
        where
            Decoy<T>: Never,
        {
            type Type = T;
            type Style = Natural;
        }
    };
}

check!("Holds for a field's type wherever [`Encode`](crate::Encode) does.", EncodeField[], Write);
check!("Holds for a field's type wherever [`Decode`](crate::Decode) does.", DecodeField['de,], Read<'de>);
