//! Recognising the standard hooks in a schema.

use std::sync::LazyLock;

use arrow_schema::TimeUnit;
use schemer_core::view::{TypeKind, TypeView};
use schemer_core::{Options, Registry, Schema, Uuid, Value};

/// A registry of the standard hooks alone.
pub static HOOKS: LazyLock<Registry> = LazyLock::new(schemer_hooks::registry);

pub(crate) const NANOS_PER_SECOND: i64 = 1_000_000_000;

/// The standard hooks that are more than their text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named after its hook")]
pub enum Hook {
    Timestamp,
    ZonedTimestamp,
    CivilDateTime,
    Date,
    TimeOfDay,
    Duration,
    Ip,
    SocketAddr,
    Uuid,
    Decimal,
}

const UUIDS: [(Hook, Uuid); 10] = [
    (Hook::Timestamp, schemer_hooks::Timestamp::UUID),
    (Hook::ZonedTimestamp, schemer_hooks::ZonedTimestamp::UUID),
    (Hook::CivilDateTime, schemer_hooks::CivilDateTime::UUID),
    (Hook::Date, schemer_hooks::Date::UUID),
    (Hook::TimeOfDay, schemer_hooks::TimeOfDay::UUID),
    (Hook::Duration, schemer_hooks::Duration::UUID),
    (Hook::Ip, schemer_hooks::Ip::UUID),
    (Hook::SocketAddr, schemer_hooks::SocketAddr::UUID),
    (Hook::Uuid, schemer_hooks::Uuid::UUID),
    (Hook::Decimal, schemer_hooks::Decimal::UUID),
];

impl Hook {
    /// The hook that a custom type is, if it has both the UUID and the representation of one.
    pub(crate) fn of(uuid: Uuid, repr: TypeView<'_>) -> Option<Self> {
        let (hook, _) = UUIDS.into_iter().find(|(_, known)| *known == uuid)?;
        (HOOKS.custom(&uuid)?.repr == repr.to_schema()).then_some(hook)
    }

    /// The hook that a type is, inside any other custom types.
    pub fn around(mut ty: TypeView<'_>) -> Option<Self> {
        while let TypeKind::Custom { uuid, repr, .. } = ty.kind() {
            if let Some(hook) = Self::of(uuid, repr) {
                return Some(hook);
            }
            ty = repr;
        }
        None
    }

    /// The schema of the custom type.
    pub fn schema(self) -> Schema {
        static SCHEMAS: LazyLock<[Schema; 10]> = LazyLock::new(|| {
            UUIDS.map(|(_, uuid)| {
                let repr = HOOKS.custom(&uuid).expect("every standard hook is registered").repr.0.clone();
                Schema::custom(uuid, repr).expect("a hook's representation is a valid schema")
            })
        });
        SCHEMAS[self as usize].clone()
    }
}

/// The registry of `options`, with the standard hooks unless it has any of them already.
pub(crate) fn registry_of(options: &Options) -> Registry {
    let mut registry = options.registry().cloned().unwrap_or_default();
    let _ = schemer_hooks::register(&mut registry);
    registry
}

pub(crate) fn nanos_per(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => NANOS_PER_SECOND,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1000,
        TimeUnit::Nanosecond => 1,
    }
}

/// The representation of a timestamp or of a time of day.
pub(crate) fn unix_time(seconds: i64, nanos: i64) -> Value {
    static NAMES: LazyLock<[std::sync::Arc<str>; 2]> = LazyLock::new(|| ["seconds".into(), "nanos".into()]);
    Value::object(NAMES.clone().into_iter().zip([seconds.into(), nanos.into()]))
}
