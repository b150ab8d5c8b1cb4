//! Later versions of some types, for reading through a changed schema.

use super::{Effect, Point, Stack, Team, Tile, Weapon};

record! {
    /// Adds `region`, drops `user`, swaps `method` with `path` and widens `status`.
    pub struct LogV2 {
        pub address: String,
        pub time: i64,
        pub path: String,
        pub method: String,
        pub status: u32,
        pub bytes: u32,
        pub micros: u32,
        pub agent: String,
        pub region: Option<String>,
    }
}

record! {
    /// Adds `guild`, drops `ping`, swaps `health` with `score` and widens `level`.
    pub struct PlayerV2 {
        pub id: u32,
        pub team: Team,
        pub level: u16,
        pub score: i32,
        pub health: u16,
        pub position: Tile,
        pub alive: bool,
        pub running: bool,
        pub crouching: bool,
        pub target: Option<u32>,
        pub weapon: Option<Weapon>,
        pub inventory: Vec<Stack>,
        pub effects: Vec<Effect>,
        pub guild: Option<u32>,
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
    /// Adds `reviewer`, drops `tz`, swaps `net` with `code` and widens `sig`.
    pub struct PropertiesV2 {
        pub mag: f64,
        pub place: String,
        pub time: i64,
        pub updated: i64,
        pub url: String,
        pub detail: String,
        pub felt: Option<u32>,
        pub cdi: Option<f64>,
        pub mmi: Option<f64>,
        pub alert: Option<String>,
        pub status: String,
        pub tsunami: u8,
        pub sig: u32,
        pub code: String,
        pub net: String,
        pub ids: String,
        pub sources: String,
        pub types: String,
        pub nst: Option<u16>,
        pub dmin: Option<f64>,
        pub rms: Option<f64>,
        pub gap: Option<f64>,
        pub mag_type: String,
        pub r#type: String,
        pub title: String,
        pub reviewer: Option<String>,
    }
}
