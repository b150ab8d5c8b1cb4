#![no_std]
#![forbid(unsafe_code)]
#![deny(warnings)]

extern crate alloc;
// Linked for `main`, but under a name that generated code cannot reach it by.
extern crate std as runtime;

use alloc::collections::BTreeMap;
use alloc::string::String;

use schemer_core::prelude::*;

#[derive(Schemer, Debug, Default, PartialEq)]
#[schemer(default)]
struct Reading {
    tags: BTreeMap<String, Level>,
    #[schemer(fixed)]
    value: u16,
}

#[derive(Schemer, Debug, PartialEq)]
enum Level {
    Off,
    On { percent: u8 },
}

fn main() {
    assert_eq!(Reading::decode(&[0, 0, 0]).unwrap(), Reading::default());
}
