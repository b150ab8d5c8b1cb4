use schemer_core::UnknownFields;
use schemer_core::prelude::*;

#[derive(Schemer)]
struct Net {
    #[schemer(alias = "server")]
    host: String,
}

#[derive(Schemer)]
struct Clash {
    server: u8,
    #[schemer(flatten)]
    net: Net,
}

#[derive(Schemer)]
struct Keeps {
    #[schemer(unknown)]
    rest: UnknownFields,
}

#[derive(Schemer)]
struct KeepsInside {
    #[schemer(flatten)]
    keeps: Keeps,
}

#[derive(Schemer)]
enum Mode {
    On { level: u8 },
}

#[derive(Schemer)]
struct FlatEnum {
    #[schemer(flatten)]
    mode: Mode,
    last: u8,
}

fn main() {}
