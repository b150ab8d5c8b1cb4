//! The sets as protobuf messages, with the fields that `prost-build` would generate.

use std::collections::BTreeMap;

use schemer_bench_harness::{Mirror, mirror, types};

macro_rules! message {
    ($($item:tt)*) => {
        #[derive(PartialEq, prost::Message)]
        $($item)*
        mirror! { $($item)* }
    };
}

/// Protobuf has no list at top level, so a batch is a message with one repeated field.
macro_rules! batch {
    ($name:ident, $item:ident) => {
        #[derive(PartialEq, prost::Message)]
        pub struct $name {
            #[prost(message, repeated)]
            items: Vec<$item>,
        }

        impl Mirror<Vec<types::$item>> for $name {
            fn mirror(source: &'static Vec<types::$item>) -> Self {
                Self { items: Mirror::mirror(source) }
            }
        }
    };
}

batch!(Logs, Log);
batch!(LogsV2, LogV2);
batch!(Mesh, Triangle);
batch!(Players, Player);
batch!(PlayersV2, PlayerV2);
batch!(Quakes, Quake);
batch!(QuakesV2, QuakeV2);
batch!(Flights, Flight);

/// Points as one packed run of numbers, which prost handles faster than a message for each.
#[derive(PartialEq, prost::Message)]
pub struct Ring {
    #[prost(double, repeated)]
    coordinates: Vec<f64>,
}

impl Mirror<Vec<[f64; 2]>> for Ring {
    fn mirror(source: &'static Vec<[f64; 2]>) -> Self {
        Self { coordinates: source.as_flattened().to_vec() }
    }
}

#[derive(PartialEq, prost::Message)]
pub struct Ids {
    #[prost(uint32, repeated)]
    ids: Vec<u32>,
}

impl Mirror<Vec<u32>> for Ids {
    fn mirror(source: &'static Vec<u32>) -> Self {
        Self { ids: source.clone() }
    }
}

message! {
    pub struct Log {
        #[prost(string)] pub address: String,
        #[prost(string)] pub user: String,
        #[prost(int64)] pub time: i64,
        #[prost(string)] pub method: String,
        #[prost(string)] pub path: String,
        #[prost(uint32)] pub status: u32,
        #[prost(uint32)] pub bytes: u32,
        #[prost(uint32)] pub micros: u32,
        #[prost(string)] pub agent: String,
    }
}

message! {
    pub struct Vector {
        #[prost(float)] pub x: f32,
        #[prost(float)] pub y: f32,
        #[prost(float)] pub z: f32,
    }
}

message! {
    pub struct Triangle {
        #[prost(message, required)] pub a: Vector,
        #[prost(message, required)] pub b: Vector,
        #[prost(message, required)] pub c: Vector,
        #[prost(message, required)] pub normal: Vector,
    }
}

message! {
    pub struct Player {
        #[prost(uint32)] pub id: u32,
        #[prost(int32)] pub team: i32,
        #[prost(uint32)] pub level: u32,
        #[prost(uint32)] pub health: u32,
        #[prost(sint32)] pub score: i32,
        #[prost(message, required)] pub position: Tile,
        #[prost(bool)] pub alive: bool,
        #[prost(bool)] pub running: bool,
        #[prost(bool)] pub crouching: bool,
        #[prost(uint32, optional)] pub target: Option<u32>,
        #[prost(message, optional)] pub weapon: Option<Weapon>,
        #[prost(message, repeated)] pub inventory: Vec<Stack>,
        #[prost(int32, repeated)] pub effects: Vec<i32>,
        #[prost(uint32)] pub ping: u32,
    }
}

message! {
    pub struct Tile {
        #[prost(sint32)] pub x: i32,
        #[prost(sint32)] pub y: i32,
        #[prost(sint32)] pub floor: i32,
    }
}

message! {
    pub struct Weapon {
        #[prost(int32)] pub kind: i32,
        #[prost(uint32)] pub ammo: u32,
        #[prost(bool)] pub upgraded: bool,
    }
}

message! {
    pub struct Stack {
        #[prost(uint32)] pub item: u32,
        #[prost(uint32)] pub count: u32,
    }
}

message! {
    pub struct Message {
        #[prost(int64)] pub id: i64,
        #[prost(uint32)] pub account: u32,
        #[prost(string)] pub symbol: String,
        #[prost(sint32)] pub quantity: i32,
        #[prost(double)] pub price: f64,
        #[prost(bool)] pub urgent: bool,
        #[prost(int64, optional)] pub expires: Option<i64>,
        #[prost(string, optional)] pub note: Option<String>,
    }
}

message! {
    pub struct Canada {
        #[prost(string)] pub r#type: String,
        #[prost(message, repeated)] pub features: Vec<Region>,
    }
}

message! {
    pub struct Region {
        #[prost(string)] pub r#type: String,
        #[prost(message, required)] pub properties: RegionName,
        #[prost(message, required)] pub geometry: Polygon,
    }
}

message! {
    pub struct RegionName {
        #[prost(string)] pub name: String,
    }
}

message! {
    pub struct Polygon {
        #[prost(string)] pub r#type: String,
        #[prost(message, repeated)] pub coordinates: Vec<Ring>,
    }
}

message! {
    pub struct Catalog {
        #[prost(btree_map = "string, string")] pub area_names: BTreeMap<String, String>,
        #[prost(btree_map = "string, string")] pub audience_sub_category_names: BTreeMap<String, String>,
        #[prost(btree_map = "string, string")] pub block_names: BTreeMap<String, String>,
        #[prost(btree_map = "string, message")] pub events: BTreeMap<String, Event>,
        #[prost(message, repeated)] pub performances: Vec<Performance>,
        #[prost(btree_map = "string, string")] pub seat_category_names: BTreeMap<String, String>,
        #[prost(btree_map = "string, string")] pub sub_topic_names: BTreeMap<String, String>,
        #[prost(btree_map = "string, string")] pub subject_names: BTreeMap<String, String>,
        #[prost(btree_map = "string, string")] pub topic_names: BTreeMap<String, String>,
        #[prost(btree_map = "string, message")] pub topic_sub_topics: BTreeMap<String, Ids>,
        #[prost(btree_map = "string, string")] pub venue_names: BTreeMap<String, String>,
    }
}

message! {
    pub struct Event {
        #[prost(string, optional)] pub description: Option<String>,
        #[prost(uint32)] pub id: u32,
        #[prost(string, optional)] pub logo: Option<String>,
        #[prost(string)] pub name: String,
        #[prost(uint32, repeated)] pub sub_topic_ids: Vec<u32>,
        #[prost(string, optional)] pub subject_code: Option<String>,
        #[prost(string, optional)] pub subtitle: Option<String>,
        #[prost(uint32, repeated)] pub topic_ids: Vec<u32>,
    }
}

message! {
    pub struct Performance {
        #[prost(uint32)] pub event_id: u32,
        #[prost(uint32)] pub id: u32,
        #[prost(string, optional)] pub logo: Option<String>,
        #[prost(string, optional)] pub name: Option<String>,
        #[prost(message, repeated)] pub prices: Vec<Price>,
        #[prost(message, repeated)] pub seat_categories: Vec<SeatCategory>,
        #[prost(string, optional)] pub seat_map_image: Option<String>,
        #[prost(int64)] pub start: i64,
        #[prost(string)] pub venue_code: String,
    }
}

message! {
    pub struct Price {
        #[prost(uint32)] pub amount: u32,
        #[prost(uint32)] pub audience_sub_category_id: u32,
        #[prost(uint32)] pub seat_category_id: u32,
    }
}

message! {
    pub struct SeatCategory {
        #[prost(message, repeated)] pub areas: Vec<Area>,
        #[prost(uint32)] pub seat_category_id: u32,
    }
}

message! {
    pub struct Area {
        #[prost(uint32)] pub area_id: u32,
        #[prost(uint32, repeated)] pub block_ids: Vec<u32>,
    }
}

message! {
    pub struct Earthquakes {
        #[prost(string)] pub r#type: String,
        #[prost(message, required)] pub metadata: Feed,
        #[prost(message, repeated)] pub features: Vec<Quake>,
        #[prost(double, repeated)] pub bbox: Vec<f64>,
    }
}

message! {
    pub struct Feed {
        #[prost(int64)] pub generated: i64,
        #[prost(string)] pub url: String,
        #[prost(string)] pub title: String,
        #[prost(uint32)] pub status: u32,
        #[prost(string)] pub api: String,
        #[prost(uint32)] pub count: u32,
    }
}

message! {
    pub struct Quake {
        #[prost(string)] pub r#type: String,
        #[prost(message, required)] pub properties: Properties,
        #[prost(message, required)] pub geometry: Point,
        #[prost(string)] pub id: String,
    }
}

message! {
    pub struct Properties {
        #[prost(double)] pub mag: f64,
        #[prost(string)] pub place: String,
        #[prost(int64)] pub time: i64,
        #[prost(int64)] pub updated: i64,
        #[prost(sint32)] pub tz: i32,
        #[prost(string)] pub url: String,
        #[prost(string)] pub detail: String,
        #[prost(uint32, optional)] pub felt: Option<u32>,
        #[prost(double, optional)] pub cdi: Option<f64>,
        #[prost(double, optional)] pub mmi: Option<f64>,
        #[prost(string, optional)] pub alert: Option<String>,
        #[prost(string)] pub status: String,
        #[prost(uint32)] pub tsunami: u32,
        #[prost(uint32)] pub sig: u32,
        #[prost(string)] pub net: String,
        #[prost(string)] pub code: String,
        #[prost(string)] pub ids: String,
        #[prost(string)] pub sources: String,
        #[prost(string)] pub types: String,
        #[prost(uint32, optional)] pub nst: Option<u32>,
        #[prost(double, optional)] pub dmin: Option<f64>,
        #[prost(double, optional)] pub rms: Option<f64>,
        #[prost(double, optional)] pub gap: Option<f64>,
        #[prost(string)] pub mag_type: String,
        #[prost(string)] pub r#type: String,
        #[prost(string)] pub title: String,
    }
}

message! {
    pub struct Point {
        #[prost(string)] pub r#type: String,
        #[prost(double, repeated)] pub coordinates: Vec<f64>,
    }
}

message! {
    pub struct Flight {
        #[prost(string)] pub date: String,
        #[prost(sint32)] pub delay: i32,
        #[prost(uint32)] pub distance: u32,
        #[prost(string)] pub origin: String,
        #[prost(string)] pub destination: String,
    }
}

message! {
    pub struct LogV2 {
        #[prost(string)] pub address: String,
        #[prost(int64, tag = "3")] pub time: i64,
        #[prost(string, tag = "5")] pub path: String,
        #[prost(string, tag = "4")] pub method: String,
        #[prost(uint32, tag = "6")] pub status: u32,
        #[prost(uint32)] pub bytes: u32,
        #[prost(uint32)] pub micros: u32,
        #[prost(string)] pub agent: String,
        #[prost(string, optional)] pub region: Option<String>,
    }
}

message! {
    pub struct PlayerV2 {
        #[prost(uint32)] pub id: u32,
        #[prost(int32)] pub team: i32,
        #[prost(uint32)] pub level: u32,
        #[prost(sint32, tag = "5")] pub score: i32,
        #[prost(uint32, tag = "4")] pub health: u32,
        #[prost(message, required, tag = "6")] pub position: Tile,
        #[prost(bool)] pub alive: bool,
        #[prost(bool)] pub running: bool,
        #[prost(bool)] pub crouching: bool,
        #[prost(uint32, optional)] pub target: Option<u32>,
        #[prost(message, optional)] pub weapon: Option<Weapon>,
        #[prost(message, repeated)] pub inventory: Vec<Stack>,
        #[prost(int32, repeated)] pub effects: Vec<i32>,
        #[prost(uint32, optional, tag = "15")] pub guild: Option<u32>,
    }
}

message! {
    pub struct QuakeV2 {
        #[prost(string)] pub r#type: String,
        #[prost(message, required)] pub properties: PropertiesV2,
        #[prost(message, required)] pub geometry: Point,
        #[prost(string)] pub id: String,
    }
}

message! {
    pub struct PropertiesV2 {
        #[prost(double)] pub mag: f64,
        #[prost(string)] pub place: String,
        #[prost(int64)] pub time: i64,
        #[prost(int64)] pub updated: i64,
        #[prost(string, tag = "6")] pub url: String,
        #[prost(string)] pub detail: String,
        #[prost(uint32, optional)] pub felt: Option<u32>,
        #[prost(double, optional)] pub cdi: Option<f64>,
        #[prost(double, optional)] pub mmi: Option<f64>,
        #[prost(string, optional)] pub alert: Option<String>,
        #[prost(string)] pub status: String,
        #[prost(uint32)] pub tsunami: u32,
        #[prost(uint32)] pub sig: u32,
        #[prost(string, tag = "16")] pub code: String,
        #[prost(string, tag = "15")] pub net: String,
        #[prost(string, tag = "17")] pub ids: String,
        #[prost(string)] pub sources: String,
        #[prost(string)] pub types: String,
        #[prost(uint32, optional)] pub nst: Option<u32>,
        #[prost(double, optional)] pub dmin: Option<f64>,
        #[prost(double, optional)] pub rms: Option<f64>,
        #[prost(double, optional)] pub gap: Option<f64>,
        #[prost(string)] pub mag_type: String,
        #[prost(string)] pub r#type: String,
        #[prost(string)] pub title: String,
        #[prost(string, optional)] pub reviewer: Option<String>,
    }
}
