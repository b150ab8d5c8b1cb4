//! One Avro schema of each type, for both crates. apache-avro's own derive cannot take a `BTreeMap`.

use std::collections::{BTreeMap, BTreeSet};

pub trait AvroType {
    /// Avro defines a named type once and refers to it by name from then on.
    fn json(defined: &mut BTreeSet<&'static str>) -> String;

    fn schema() -> String {
        Self::json(&mut BTreeSet::new())
    }
}

/// A nullable field defaults to null, which lets a reader add one.
pub fn field<T: AvroType>(name: &str, defined: &mut BTreeSet<&'static str>) -> String {
    let (name, json) = (name.trim_start_matches("r#"), T::json(defined));
    let default = if json.starts_with('[') { r#","default":null"# } else { "" };
    format!(r#"{{"name":{name:?},"type":{json}{default}}}"#)
}

macro_rules! avro_type {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident $(<$text:ident = String>)? { $(pub $field:ident: $type:ty,)* }
    ) => {
        impl$(<$text: $crate::avro::schema::AvroType>)? $crate::avro::schema::AvroType for $name$(<$text>)? {
            fn json(defined: &mut std::collections::BTreeSet<&'static str>) -> String {
                let name = stringify!($name);
                if !defined.insert(name) {
                    return format!("{name:?}");
                }
                let fields = [$(
                    $crate::avro::schema::field::<$type>(stringify!($field), defined)
                ),*];
                format!(r#"{{"type":"record","name":{name:?},"fields":[{}]}}"#, fields.join(","))
            }
        }
    };
    (
        $(#[$attribute:meta])*
        pub enum $name:ident { $($(#[$case_attribute:meta])* $case:ident,)* }
    ) => {
        impl $crate::avro::schema::AvroType for $name {
            fn json(defined: &mut std::collections::BTreeSet<&'static str>) -> String {
                let name = stringify!($name);
                if !defined.insert(name) {
                    return format!("{name:?}");
                }
                format!(r#"{{"type":"enum","name":{name:?},"symbols":{:?}}}"#, [$(stringify!($case)),*])
            }
        }
    };
}
pub(crate) use avro_type;

macro_rules! primitives {
    ($($name:literal: $($type:ty),+;)*) => {$($(
        impl AvroType for $type {
            fn json(_: &mut BTreeSet<&'static str>) -> String {
                format!("{:?}", $name)
            }
        }
    )+)*};
}

primitives! {
    "boolean": bool;
    "int": u8, u16, i8, i16, i32;
    "long": u32, i64;
    "float": f32;
    "double": f64;
    "string": String;
}

impl<T: AvroType> AvroType for Option<T> {
    fn json(defined: &mut BTreeSet<&'static str>) -> String {
        format!(r#"["null",{}]"#, T::json(defined))
    }
}

impl<T: AvroType> AvroType for Vec<T> {
    fn json(defined: &mut BTreeSet<&'static str>) -> String {
        format!(r#"{{"type":"array","items":{}}}"#, T::json(defined))
    }
}

impl<T: AvroType, const N: usize> AvroType for [T; N] {
    fn json(defined: &mut BTreeSet<&'static str>) -> String {
        Vec::<T>::json(defined)
    }
}

impl<T: AvroType> AvroType for BTreeMap<String, T> {
    fn json(defined: &mut BTreeSet<&'static str>) -> String {
        format!(r#"{{"type":"map","values":{}}}"#, T::json(defined))
    }
}
