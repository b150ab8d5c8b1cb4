//! The types of the generated sets.

record! {
    /// One line of a web server's access log.
    pub struct Log<S = String> {
        pub address: S,
        pub user: S,
        pub time: i64,
        pub method: S,
        pub path: S,
        pub status: u16,
        pub bytes: u32,
        pub micros: u32,
        pub agent: S,
    }
}

record! {
    /// `repr(C)` is usual for vertex data, and lets the peers that need it copy in bulk.
    #[derive(Copy)]
    #[repr(C)]
    pub struct Vector {
        pub x: f32,
        pub y: f32,
        pub z: f32,
    }
}

record! {
    #[derive(Copy)]
    #[repr(C)]
    pub struct Triangle {
        pub a: Vector,
        pub b: Vector,
        pub c: Vector,
        pub normal: Vector,
    }
}

record! {
    /// One player in a snapshot of a game.
    pub struct Player {
        pub id: u32,
        pub team: Team,
        pub level: u8,
        pub health: u16,
        pub score: i32,
        pub position: Tile,
        pub alive: bool,
        pub running: bool,
        pub crouching: bool,
        pub target: Option<u32>,
        pub weapon: Option<Weapon>,
        pub inventory: Vec<Stack>,
        pub effects: Vec<Effect>,
        pub ping: u16,
    }
}

record! {
    pub struct Tile {
        pub x: i16,
        pub y: i16,
        pub floor: i8,
    }
}

record! {
    pub struct Weapon {
        pub kind: WeaponKind,
        pub ammo: u16,
        pub upgraded: bool,
    }
}

record! {
    pub struct Stack {
        pub item: u16,
        pub count: u8,
    }
}

record! {
    #[derive(Copy)]
    pub enum Team {
        #[default]
        Red,
        Blue,
        Green,
        Spectator,
    }
}

record! {
    #[derive(Copy)]
    pub enum WeaponKind {
        #[default]
        Sword,
        Bow,
        Staff,
        Axe,
        Spear,
        Crossbow,
        Sling,
    }
}

record! {
    #[derive(Copy)]
    pub enum Effect {
        #[default]
        Haste,
        Shield,
        Poison,
        Burning,
        Frozen,
        Hidden,
    }
}

record! {
    /// One small request, where the cost of a call outweighs the cost of its bytes.
    pub struct Message<S = String> {
        pub id: i64,
        pub account: u32,
        pub symbol: S,
        pub quantity: i32,
        pub price: f64,
        pub urgent: bool,
        pub expires: Option<i64>,
        pub note: Option<S>,
    }
}
