use schemer_core::prelude::*;

#[derive(Schemer)]
struct NoDefault;

fn text() -> &'static str {
    ""
}

#[derive(Schemer)]
struct Defaults {
    #[schemer(default)]
    a: NoDefault,
    #[schemer(skip)]
    b: NoDefault,
    #[schemer(default = text)]
    c: u8,
    #[schemer(default = missing)]
    d: u8,
}

#[derive(Schemer)]
#[schemer(default)]
struct Whole {
    a: u8,
    b: u8,
}

#[derive(Schemer, Clone)]
#[schemer(from = NoDefault, into = NoDefault)]
struct Unconverted;

#[derive(Clone)]
struct Underived;

#[derive(Schemer, Clone)]
#[schemer(from = Underived, into = Underived)]
struct ThroughUnderived;

#[derive(Schemer)]
#[repr(u128)]
enum Wide {
    Top = u128::MAX,
}

fn main() {}
