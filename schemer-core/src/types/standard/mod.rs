//! The custom types that need no attribute: durations, system times, addresses and UUIDs.
//!
//! The hooks of `schemer-hooks` pass these types on to [`Standard`], and use the same representations
//! for other crates' types. So a schema is the same with the attribute as without it.

/// Declares a struct with the `Write` and `Read` impls of an object. The derive is optional here.
macro_rules! object {
    ($name:ident { $($index:literal $field:ident: $ty:ty as $style:ty),* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $name {
            $(pub $field: $ty,)*
        }

        const _: () = {
            use crate::codec::input::{Fields, Input};
            use crate::codec::record::{FieldInfo, FieldVisitor, Record};
            use crate::codec::style::AsRecord;
            use crate::codec::{Read, shape_of};
            use crate::wire::{ObjectShape, Shape};

            impl Record<0> for $name {
                const FIELDS: &'static [FieldInfo] = &[$(FieldInfo::named(stringify!($field))),*];
                const SHAPE: ObjectShape = Shape::of_object(&[$(shape_of::<$ty, $style>()),*]);

                #[cfg_attr(not(debug_assertions), inline(always))]
                fn visit<V: FieldVisitor<Self>>(visitor: &mut V) -> crate::Result<()> {
                    $(visitor.field::<$ty, $style>($index, |this| &this.$field)?;)*
                    Ok(())
                }
            }

            impl<'de> Read<'de, AsRecord<0>> for $name {
                #[cfg_attr(not(debug_assertions), inline(always))]
                fn read<I: Input<'de>>(input: I) -> crate::Result<Self> {
                    let mut fields = input.object(Self::SHAPE)?;
                    $(let $field = fields.field::<$ty, $style>($index, stringify!($field))?;)*
                    fields.end().map(|()| Self { $($field),* })
                }
            }
        };
    };
}

/// Makes a type a custom type, given the conversions to and from its representation.
macro_rules! standard {
    ($ty:ty as $repr:ty, $uuid:expr, |$value:ident| $to:expr, |$stored:ident| $from:expr $(,)?) => {
        impl crate::Hook<$ty> for $crate::types::standard::Standard {
            const UUID: uuid::Uuid = $uuid;
            type Repr<'a> = $repr;

            #[inline]
            fn to_repr($value: &$ty) -> crate::Result<$repr> {
                $to
            }

            #[inline]
            fn from_repr($stored: $repr) -> crate::Result<$ty> {
                $from
            }
        }

        impl<S: crate::types::styles::Unstyled> crate::codec::Write<S> for $ty {
            written_through!(Self, $crate::types::standard::AsStandard, |this| this);
        }

        impl<'de, S: crate::types::styles::Unstyled> crate::codec::Read<'de, S> for $ty {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn read<I: crate::codec::input::Input<'de>>(input: I) -> crate::Result<Self> {
                <Self as crate::codec::Read<'de, $crate::types::standard::AsStandard>>::read(input)
            }
        }
    };
}

mod duration;
mod net;
#[cfg(feature = "std")]
mod system_time;
mod unix_time;

use alloc::format;

use uuid::{Uuid, uuid};

pub use self::duration::{NANOS_PER_SECOND, split_nanos};
pub use self::unix_time::UnixTime;
pub use super::styles::EntersWrappers;
use crate::codec::style::{Here, Hooked};
use crate::{Error, ErrorKind};

pub const TIMESTAMP: Uuid = uuid!("f8c1ecb8-25cc-46a2-8e7a-170041446a12");
pub const DURATION: Uuid = uuid!("722fe333-c0a3-41b3-97e0-b58922add87c");
pub const IP: Uuid = uuid!("0027dff9-954c-4863-9f5e-a77c68b155e1");
pub const SOCKET_ADDR: Uuid = uuid!("a7b66b23-2860-463a-852f-7e9fee9779bd");
pub const UUID: Uuid = uuid!("90804873-e074-4ae5-9aa1-9f123559af91");

/// The hook that these types have when a field names none.
pub struct Standard;

type AsStandard = Hooked<Standard, Here>;

standard!(Uuid as [u8; 16], UUID, |uuid| Ok(uuid.into_bytes()), |bytes| Ok(Uuid::from_bytes(bytes)));

#[cold]
pub fn does_not_fit(what: &str, rust_type: &str) -> Error {
    let message = format!("{what} does not fit `{rust_type}`");
    Error::new(ErrorKind::OutOfRange, message)
}
