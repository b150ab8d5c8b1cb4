//! Finds the types inside a field that an error should blame, if the field has no encoding.

use syn::Type;

use crate::style::{Spelling, last_segment, spelling, type_arguments};

/// Checking these would only slow the compiler.
const ALWAYS_STORED: &[&str] = &[
    "bool", "char", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128",
    "usize", "str", "String", "Cow",
];

/// The containers that [`spelling`] does not know.
const HOLDERS: &[&str] =
    &["Result", "Cell", "RefCell", "Mutex", "RwLock", "Reverse", "Range", "RangeInclusive", "Bound", "SmallVec"];

/// What the standard containers in `ty` hold, at any depth. A type that is no container has none.
pub fn inside(ty: &Type) -> Vec<&Type> {
    let is_doubtful =
        |part: &Type| last_segment(part).is_some_and(|last| !ALWAYS_STORED.iter().any(|name| last.ident == name));
    let mut found = Vec::new();
    for part in parts(ty) {
        if !parts(part).is_empty() {
            found.extend(inside(part));
        } else if is_doubtful(part) {
            found.push(part);
        }
    }
    found
}

fn parts(ty: &Type) -> Vec<&Type> {
    match spelling(ty) {
        Spelling::Through(inner) | Spelling::List(inner) | Spelling::Set(inner) => vec![inner],
        Spelling::Map(key, value) => vec![key, value],
        Spelling::Tuple(parts) => parts,
        Spelling::OwningCow(_) | Spelling::Other => last_segment(ty)
            .filter(|segment| HOLDERS.iter().any(|name| segment.ident == name))
            .map(type_arguments)
            .unwrap_or_default(),
    }
}

/// The trait that checks `ty`. For the types that a standard hook converts, its error names the hook.
pub fn check_for(ty: &Type) -> &'static str {
    let Some(segment) = last_segment(ty) else { return "Stores" };
    match &*segment.ident.to_string() {
        "DateTime" if type_arguments(segment).is_empty() => "WantsCivilDateTime",
        "DateTime" | "OffsetDateTime" | "UtcDateTime" | "Timestamp" => "WantsTimestamp",
        "Zoned" => "WantsZonedTimestamp",
        "NaiveDateTime" | "PrimitiveDateTime" => "WantsCivilDateTime",
        "NaiveDate" | "Date" => "WantsDate",
        "NaiveTime" | "Time" => "WantsTimeOfDay",
        "TimeDelta" | "SignedDuration" | "Duration" => "WantsDuration",
        "Decimal" => "WantsDecimal",
        "Url" => "WantsUrl",
        "Regex" => "WantsRegex",
        _ => "Stores",
    }
}
