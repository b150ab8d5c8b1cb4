use schemer_core::prelude::*;
use schemer_core::{UnknownCase, UnknownFields};

#[derive(Schemer)]
#[schemer(rename_all = "lowercase")]
enum Names {
    Ab,
    AB,
    #[schemer(alias = "ab")]
    C,
}

#[derive(Schemer)]
struct Conflicts {
    #[schemer(skip, rename = "b")]
    a: u8,
    #[schemer(fixed, length = 2)]
    b: u32,
    #[schemer(blocks, columns)]
    c: Vec<u8>,
    #[schemer(unknown)]
    d: UnknownFields,
    #[schemer(unknown)]
    e: UnknownFields,
}

#[derive(Schemer)]
#[schemer(default)]
enum Others {
    #[schemer(other)]
    A,
    #[schemer(other, rename = "b")]
    B(UnknownCase, u8),
}

#[derive(Schemer)]
#[schemer(rename_all = "camelCase")]
struct Newtype(#[schemer(default)] u8);

#[derive(Schemer)]
#[schemer(from = u8)]
struct OnlyFrom;

#[derive(Schemer)]
#[schemer(into = u8)]
struct OnlyInto;

#[derive(Schemer)]
#[schemer(try_from = u16, into = u8)]
struct Differing {
    #[schemer(fixed)]
    a: u16,
}

#[derive(Schemer)]
#[repr(C, packed)]
struct Packed {
    #[schemer(unknown)]
    rest: schemer_core::UnknownFields,
}

#[derive(Schemer)]
struct Endless<T> {
    value: T,
    next: Box<Endless<T>>,
}

fn main() {}
