//! Times, addresses, UUIDs, decimals, URLs and patterns as Schemer custom types.
//!
//! Each hook stands for one concept, with one UUID and one representation, so any of its Rust
//! types reads what another wrote. A value that does not fit the reading type is an error, and so is
//! writing one that would not read back equal.
//!
//! ```
//! use std::net::IpAddr;
//! use std::time::Duration;
//!
//! use schemer_core::prelude::*;
//!
//! #[derive(Schemer, Debug, PartialEq)]
//! struct Ping {
//!     #[schemer(hook = schemer_hooks::Ip)]
//!     host: IpAddr,
//!     #[schemer(hook = schemer_hooks::Duration)]
//!     replies: Vec<Option<Duration>>,
//! }
//!
//! let ping = Ping { host: [192, 0, 2, 1].into(), replies: vec![Some(Duration::from_millis(12)), None] };
//! assert_eq!(Ping::decode(&ping.encode_to_vec()?)?, ping);
//!
//! let json = ping.to_value()?.to_json(&Ping::schema(), &schemer_hooks::registry())?;
//! assert_eq!(json, r#"{"host":"192.0.2.1","replies":["PT0.012S",null]}"#);
//! # Ok::<(), schemer_core::Error>(())
//! ```
//!
//! The hooks are [`Timestamp`], [`ZonedTimestamp`], [`CivilDateTime`], [`Date`], [`TimeOfDay`],
//! [`Duration`], [`Ip`], [`SocketAddr`], [`Uuid`], [`Decimal`], [`Url`] and [`Regex`]. Encoding and
//! decoding need no registration; [`registry`] gives their names and JSON forms.
//!
//! The standard library's types and `uuid::Uuid` are stored in the same way if a field names no hook.
//!
//! The features `chrono`, `time`, `jiff`, `uuid`, `rust_decimal`, `url` and `regex` serve the types
//! of those crates. Without the default feature `std`, this crate is `no_std` and lacks only
//! `SystemTime`.

#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

/// Declares a hook, with its UUID.
macro_rules! concept {
    ($(#[$doc:meta])* $name:ident = $uuid:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        #[non_exhaustive]
        pub struct $name;

        impl $name {
            /// What names this custom type in schemas.
            pub const UUID: schemer_core::Uuid = $uuid;
        }

        #[doc(hidden)]
        impl schemer_core::__internal::standard::EntersWrappers for $name {}
    };
}

/// Makes a hook serve a Rust type, given the conversions to and from its representation.
macro_rules! serve {
    ($hook:ident for $ty:ty as $repr:ty, |$value:pat_param| $to:expr, |$stored:pat_param| $from:expr $(,)?) => {
        impl schemer_core::Hook<$ty> for $hook {
            const UUID: schemer_core::Uuid = $hook::UUID;
            type Repr<'a> = $repr;

            #[inline]
            fn to_repr<'a>($value: &'a $ty) -> schemer_core::Result<Self::Repr<'a>> {
                $to
            }

            #[inline]
            fn from_repr($stored: Self::Repr<'_>) -> schemer_core::Result<$ty> {
                $from
            }
        }
    };
}

/// Makes a hook serve Rust types that `schemer-core` stores in the same way without one.
macro_rules! serve_standard {
    ($hook:ident for $($ty:ty),*) => {$(
        serve! {
            $hook for $ty as <schemer_core::__internal::standard::Standard as schemer_core::Hook<$ty>>::Repr<'a>,
            |value| <schemer_core::__internal::standard::Standard as schemer_core::Hook<$ty>>::to_repr(value),
            |stored| <schemer_core::__internal::standard::Standard as schemer_core::Hook<$ty>>::from_repr(stored),
        }
    )*};
}

mod civil;
mod date;
mod decimal;
mod duration;
mod dynamic;
mod libraries;
mod names;
mod net;
mod scan;
mod timestamp;
mod zoned;

use alloc::format;
use alloc::string::{String, ToString};
use core::fmt::Display;
use core::str::FromStr;

use schemer_core::__internal::standard::does_not_fit;
use schemer_core::{CustomType, Error, ErrorKind, Hook, Registry, Result};

pub use crate::civil::{CivilDateTime, TimeOfDay};
pub use crate::date::Date;
pub use crate::decimal::Decimal;
pub use crate::duration::Duration;
pub use crate::names::{Regex, Url, Uuid};
pub use crate::net::{Ip, SocketAddr};
pub use crate::timestamp::Timestamp;
pub use crate::zoned::ZonedTimestamp;

/// What the other Schemer crates share with this one. It may change in any release.
#[doc(hidden)]
pub mod __internal {
    pub use crate::date::Days;
    pub use crate::decimal::Scaled;
    pub use crate::dynamic::Dynamic;
    pub use crate::net::print_socket;
    pub use crate::timestamp::Instant;
}

/// A registry that knows every hook of this crate by name, with its JSON form. It is the same
/// whichever features are on.
///
/// ```
/// let registry = schemer_hooks::registry();
/// assert_eq!(registry.custom_name(&schemer_hooks::Date::UUID), Some("date"));
/// ```
pub fn registry() -> Registry {
    let mut registry = Registry::new();
    register(&mut registry).expect("the hooks have distinct UUIDs");
    registry
}

/// Adds what [`registry`] holds to another registry. If that has one of the UUIDs already, it is
/// an error and nothing is added.
pub fn register(registry: &mut Registry) -> Result<()> {
    let mut all = registry.clone();
    all.register(with_text::<Timestamp, timestamp::Instant>("timestamp"))?;
    all.register(with_text::<Date, date::Days>("date"))?;
    all.register(with_text::<Duration, duration::Nanos>("duration"))?;
    all.register(with_text::<CivilDateTime, civil::DayAndTime>("civil_date_time"))?;
    all.register(with_text::<TimeOfDay, civil::Clock>("time_of_day"))?;
    all.register(with_text::<ZonedTimestamp, zoned::Zoned<'static>>("zoned_timestamp"))?;
    all.register(CustomType::hook::<Ip>("ip").with_json(net::print_ip, |text: String| net::parse_ip(&text)))?;
    all.register(
        CustomType::hook::<SocketAddr>("socket_addr")
            .with_json(net::print_socket, |text: String| net::parse_socket(&text)),
    )?;
    all.register(with_text::<Decimal, decimal::Scaled<'static>>("decimal"))?;
    all.register(CustomType::hook::<Uuid>("uuid").with_json(
        |uuid: schemer_core::Uuid| Ok(uuid.to_string()),
        |text: String| text.parse().map_err(|_| expected("a UUID")),
    ))?;
    all.register(CustomType::<names::Text>::hook::<Url>("url"))?;
    all.register(CustomType::<names::Text>::hook::<Regex>("regex"))?;
    *registry = all;
    Ok(())
}

/// Like `CustomType::with_text`, but a parser's error keeps its kind.
fn with_text<H: Hook<T>, T: Display + FromStr<Err = Error> + 'static>(name: &str) -> CustomType<T> {
    CustomType::hook::<H>(name).with_json(|value: T| Ok(value.to_string()), |text: String| text.parse())
}

/// For a value that its crate let out of the type's range, and would refuse to build again.
#[cfg(any(feature = "chrono", feature = "rust_decimal", feature = "time"))]
#[cold]
fn past_range(what: &str, rust_type: &str) -> Error {
    let message = format!("{what} would not read back: it is past the range of `{rust_type}`");
    Error::new(ErrorKind::OutOfRange, message)
}

#[cold]
fn expected(what: &str) -> Error {
    Error::new(ErrorKind::Malformed, format!("expected {what}"))
}
