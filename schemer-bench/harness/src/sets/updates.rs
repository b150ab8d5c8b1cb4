//! A game server's updates: lists of small structs that hold short lists, and enums with data.

use fastrand::Rng;

use super::weighted;
use crate::types::{Motion, Order, Update, Vehicle};

pub fn generate() -> Vec<Update> {
    let rng = &mut Rng::with_seed(5);
    (0..1_000).map(|_| update(rng)).collect()
}

fn update(rng: &mut Rng) -> Update {
    Update {
        tick: rng.u64(..),
        score: rng.u32(..),
        visible: (0..rng.u8(5..35)).map(|_| vehicle(rng)).collect(),
        orders: (0..rng.u8(..12)).map(|_| order(rng)).collect(),
        left: (0..rng.u8(..4)).map(|_| rng.u32(..)).collect(),
    }
}

fn vehicle(rng: &mut Rng) -> Vehicle {
    // Most of what a client sees is cargo and shells, which have no guns.
    let is_armed = rng.u8(..100) < 40;
    let guns = if is_armed { rng.u8(1..12) } else { 0 };
    let turrets = if is_armed { rng.u8(..5) } else { 0 };
    Vehicle {
        id: rng.u32(..),
        model: (rng.u8(..100) < 85).then(|| rng.u8(..90)),
        owner: is_armed.then(|| rng.u16(..)),
        damage: rng.u8(..),
        motion: motion(rng),
        loaded: (0..guns).map(|_| rng.bool()).collect(),
        aim: (0..turrets).map(|_| rng.u16(..)).collect(),
    }
}

fn motion(rng: &mut Rng) -> Motion {
    Motion { x: rng.f32() * 2e3 - 1e3, y: rng.f32() * 2e3 - 1e3, heading: rng.u16(..), speed: rng.i16(..) }
}

fn order(rng: &mut Rng) -> Order {
    let make: fn(&mut Rng) -> Order = weighted(
        rng,
        &[
            (20, (|_| Order::Wait) as fn(&mut Rng) -> Order),
            (40, |rng| Order::Move(motion(rng))),
            (20, |rng| Order::Follow(rng.u32(..))),
            (10, |rng| Order::Pay(rng.i64(..))),
            (10, |rng| Order::Patrol((0..rng.u8(2..7)).map(|_| rng.u16(..)).collect())),
        ],
    );
    make(rng)
}
