//! The GeoJSON types with a record in place of each `[f64; N]`.
//!
//! serde_avro_fast cannot read a Rust array and apache-avro cannot resolve into one. A record is also
//! the smaller form in Avro, whose arrays have no fixed length.

use schemer_bench_harness::{Mirror, mirror};

use super::schema::avro_type;
use crate::types::{Feed, Properties, PropertiesV2, RegionName};

macro_rules! record {
    ($($item:tt)*) => {
        #[derive(PartialEq, serde::Serialize, serde::Deserialize)]
        $($item)*
        mirror! { $($item)* }
        avro_type! { $($item)* }
    };
}

macro_rules! floats {
    ($name:ident, $length:literal: $($field:ident)*) => {
        #[derive(PartialEq, serde::Serialize, serde::Deserialize)]
        pub struct $name {
            $($field: f64,)*
        }

        impl Mirror<[f64; $length]> for $name {
            fn mirror(&[$($field),*]: &'static [f64; $length]) -> Self {
                Self { $($field),* }
            }
        }

        avro_type! { pub struct $name { $(pub $field: f64,)* } }
    };
}

floats!(Flat, 2: x y);
floats!(Deep, 3: x y z);
floats!(Bounds, 6: west south top east north bottom);

record! {
    pub struct Canada {
        pub r#type: String,
        pub features: Vec<Region>,
    }
}

record! {
    pub struct Region {
        pub r#type: String,
        pub properties: RegionName,
        pub geometry: Polygon,
    }
}

record! {
    pub struct Polygon {
        pub r#type: String,
        pub coordinates: Vec<Vec<Flat>>,
    }
}

record! {
    pub struct Earthquakes<S = String> {
        pub r#type: S,
        pub metadata: Feed<S>,
        pub features: Vec<Quake<S>>,
        pub bbox: Bounds,
    }
}

record! {
    pub struct Quake<S = String> {
        pub r#type: S,
        pub properties: Properties<S>,
        pub geometry: Point<S>,
        pub id: S,
    }
}

record! {
    pub struct QuakeV2 {
        pub r#type: String,
        pub properties: PropertiesV2,
        pub geometry: Point,
        pub id: String,
    }
}

record! {
    pub struct Point<S = String> {
        pub r#type: S,
        pub coordinates: Deep,
    }
}
