//! The types of the sets that are wide or deeply nested. Avro cannot hold a `u64`, so these have no Avro schema.

record_without_avro! {
    /// One saved game. Its integers take their whole range.
    pub struct Save<S = String> {
        pub slot: u8,
        pub name: S,
        pub seed: u64,
        pub played_seconds: u32,
        pub gold: i64,
        pub difficulty: Difficulty,
        pub region: S,
        pub home: Option<Camp<S>>,
        pub hero: Creature<S>,
        pub companion: Option<Creature<S>>,
        pub mount: Option<Creature<S>>,
        pub backpack: Vec<Item<S>>,
        pub vault: Vec<Item<S>>,
        pub equipped: Option<Item<S>>,
        pub quests_done: Vec<S>,
        pub places_seen: Vec<S>,
        pub hunger: f32,
        pub stamina: f32,
        pub morale: i16,
        pub deaths: u16,
        pub weather: i32,
        pub checksum: u32,
        pub tutorial_done: bool,
        pub permadeath: bool,
        pub cheats: bool,
    }
}

record_without_avro! {
    pub struct Creature<S = String> {
        pub id: [u32; 4],
        pub species: S,
        pub nickname: Option<S>,
        pub position: [f64; 3],
        pub velocity: [f32; 3],
        pub health: u16,
        pub armour: u16,
        pub experience: u32,
        pub mood: i32,
        pub age: i64,
        pub tame: bool,
        pub asleep: bool,
        pub burning: bool,
    }
}

record_without_avro! {
    pub struct Item<S = String> {
        pub kind: S,
        pub count: i8,
        pub wear: u16,
        pub serial: u32,
    }
}

record_without_avro! {
    pub struct Camp<S = String> {
        pub region: S,
        pub x: f32,
        pub y: f32,
        pub built: u64,
    }
}

record_without_avro! {
    #[derive(Copy)]
    pub enum Difficulty {
        #[default]
        Story,
        Normal,
        Hard,
        Brutal,
    }
}

record_without_avro! {
    /// What a server tells one client in one tick.
    pub struct Update {
        pub tick: u64,
        pub score: u32,
        pub visible: Vec<Vehicle>,
        pub orders: Vec<Order>,
        pub left: Vec<u32>,
    }
}

record_without_avro! {
    pub struct Vehicle {
        pub id: u32,
        pub model: Option<u8>,
        pub owner: Option<u16>,
        pub damage: u8,
        pub motion: Motion,
        pub loaded: Vec<bool>,
        pub aim: Vec<u16>,
    }
}

record_without_avro! {
    pub struct Motion {
        pub x: f32,
        pub y: f32,
        pub heading: u16,
        pub speed: i16,
    }
}

record_without_avro! {
    pub enum Order {
        #[default]
        Wait,
        Move(Motion),
        Follow(u32),
        Pay(i64),
        Patrol(Vec<u16>),
    }
}
