use std::cmp::Ordering;
use std::collections::HashMap;

use schemer_core::prelude::*;
use schemer_core::{Hook, Result, UnknownCase, Uuid};

struct Underived;

struct Sign;

impl Hook<Ordering> for Sign {
    const UUID: Uuid = Uuid::max();
    type Repr<'a> = i8;

    fn to_repr(value: &Ordering) -> Result<i8> {
        Ok(*value as i8)
    }

    fn from_repr(repr: i8) -> Result<Ordering> {
        Ok(repr.cmp(&0))
    }
}

#[derive(Schemer)]
struct Fields {
    bare: Underived,
    nested: Option<Vec<Underived>>,
    #[schemer(columns)]
    not_the_attributes_fault: Vec<Underived>,
    #[schemer(fixed)]
    text: String,
    #[schemer(length = 4)]
    number: u32,
    #[schemer(sorted)]
    unsortable: u32,
    #[schemer(columns)]
    not_a_list: u32,
    #[schemer(fixed, blocks)]
    array: [u32; 2],
    #[schemer(hook = Sign)]
    other_type: Vec<String>,
    #[schemer(hook = Sign)]
    map: HashMap<Ordering, u8>,
    #[schemer(unknown)]
    rest: UnknownCase,
}

#[derive(Schemer)]
struct Newtype(#[schemer(fixed)] f32);

#[derive(Schemer)]
enum Cases {
    Newtype(Underived),
    Record {
        #[schemer(sorted)]
        list: Vec<u8>,
    },
    #[schemer(other)]
    Other(u8),
}

#[derive(Schemer)]
struct Generic<T> {
    #[schemer(blocks)]
    value: Option<(T, T)>,
}

// Nothing follows from the mistakes above.
#[derive(Schemer)]
struct User(Fields, Newtype, Cases);

fn main() {
    let _ = User::decode(&[]).map(|user| user.encode_to_vec());
}
