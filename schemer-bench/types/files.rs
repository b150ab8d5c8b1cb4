//! The types of the public JSON files.

use std::collections::BTreeMap;

record! {
    /// `canada.json`: the country's outline as GeoJSON.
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
    pub struct RegionName {
        pub name: String,
    }
}

record! {
    pub struct Polygon {
        pub r#type: String,
        pub coordinates: Vec<Vec<[f64; 2]>>,
    }
}

record! {
    /// `citm_catalog.json`: a concert hall's programme.
    pub struct Catalog {
        pub area_names: BTreeMap<String, String>,
        pub audience_sub_category_names: BTreeMap<String, String>,
        pub block_names: BTreeMap<String, String>,
        pub events: BTreeMap<String, Event>,
        pub performances: Vec<Performance>,
        pub seat_category_names: BTreeMap<String, String>,
        pub sub_topic_names: BTreeMap<String, String>,
        pub subject_names: BTreeMap<String, String>,
        pub topic_names: BTreeMap<String, String>,
        pub topic_sub_topics: BTreeMap<String, Vec<u32>>,
        pub venue_names: BTreeMap<String, String>,
    }
}

record! {
    pub struct Event {
        pub description: Option<String>,
        pub id: u32,
        pub logo: Option<String>,
        pub name: String,
        pub sub_topic_ids: Vec<u32>,
        pub subject_code: Option<String>,
        pub subtitle: Option<String>,
        pub topic_ids: Vec<u32>,
    }
}

record! {
    pub struct Performance {
        pub event_id: u32,
        pub id: u32,
        pub logo: Option<String>,
        pub name: Option<String>,
        pub prices: Vec<Price>,
        pub seat_categories: Vec<SeatCategory>,
        pub seat_map_image: Option<String>,
        pub start: i64,
        pub venue_code: String,
    }
}

record! {
    pub struct Price {
        pub amount: u32,
        pub audience_sub_category_id: u32,
        pub seat_category_id: u32,
    }
}

record! {
    pub struct SeatCategory {
        pub areas: Vec<Area>,
        pub seat_category_id: u32,
    }
}

record! {
    pub struct Area {
        pub area_id: u32,
        pub block_ids: Vec<u32>,
    }
}

record! {
    /// `earthquakes.json`: a week of the USGS feed.
    pub struct Earthquakes<S = String> {
        pub r#type: S,
        pub metadata: Feed<S>,
        pub features: Vec<Quake<S>>,
        pub bbox: [f64; 6],
    }
}

record! {
    pub struct Feed<S = String> {
        pub generated: i64,
        pub url: S,
        pub title: S,
        pub status: u16,
        pub api: S,
        pub count: u32,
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
    pub struct Properties<S = String> {
        pub mag: f64,
        pub place: S,
        pub time: i64,
        pub updated: i64,
        pub tz: i16,
        pub url: S,
        pub detail: S,
        pub felt: Option<u32>,
        pub cdi: Option<f64>,
        pub mmi: Option<f64>,
        pub alert: Option<S>,
        pub status: S,
        pub tsunami: u8,
        pub sig: u16,
        pub net: S,
        pub code: S,
        pub ids: S,
        pub sources: S,
        pub types: S,
        pub nst: Option<u16>,
        pub dmin: Option<f64>,
        pub rms: Option<f64>,
        pub gap: Option<f64>,
        pub mag_type: S,
        pub r#type: S,
        pub title: S,
    }
}

record! {
    pub struct Point<S = String> {
        pub r#type: S,
        pub coordinates: [f64; 3],
    }
}

record! {
    /// A row of `flights-20k.json`.
    pub struct Flight<S = String> {
        pub date: S,
        pub delay: i16,
        pub distance: u16,
        pub origin: S,
        pub destination: S,
    }
}
