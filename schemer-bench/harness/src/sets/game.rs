//! A snapshot of the players on a game server.

use fastrand::Rng;

use super::{popular, skewed, weighted};
use crate::types::{Effect, Player, Stack, Team, Tile, Weapon, WeaponKind};

pub fn generate() -> Vec<Player> {
    let rng = &mut Rng::with_seed(3);
    let mut id = 1_000;
    let next = |_| {
        // Players who have left leave gaps.
        id += 1 + popular(rng, 8) as u32;
        player(rng, id)
    };
    (0..10_000).map(next).collect()
}

fn player(rng: &mut Rng, id: u32) -> Player {
    let level = 1 + popular(rng, 60) as u8;
    let full_health = 100 + 10 * u16::from(level);
    let alive = rng.u8(..100) < 88;
    let running = alive && rng.u8(..100) < 35;
    Player {
        id,
        team: weighted(rng, &[(33, Team::Red), (33, Team::Blue), (29, Team::Green), (5, Team::Spectator)]),
        level,
        health: match (alive, rng.bool()) {
            (false, _) => 0,
            (true, true) => full_health,
            (true, false) => rng.u16(1..full_health),
        },
        score: skewed(rng, 120.0, 80.0) as i32 - 40,
        position: Tile { x: rng.i16(-2_000..2_000), y: rng.i16(-2_000..2_000), floor: popular(rng, 8) as i8 - 1 },
        alive,
        running,
        crouching: alive && !running && rng.u8(..100) < 15,
        target: (alive && rng.u8(..100) < 30).then(|| rng.u32(1_000..35_000)),
        weapon: (rng.u8(..100) < 75).then(|| weapon(rng)),
        inventory: (0..rng.u8(..7)).map(|_| stack(rng)).collect(),
        effects: (0..weighted(rng, &[(60, 0), (25, 1), (10, 2), (5, 3)])).map(|_| effect(rng)).collect(),
        ping: skewed(rng, 45.0, 12.0) as u16,
    }
}

fn weapon(rng: &mut Rng) -> Weapon {
    use WeaponKind::*;
    let kind = [Sword, Bow, Staff, Axe, Spear, Crossbow, Sling][popular(rng, 7)];
    let ammo = if matches!(kind, Bow | Crossbow | Sling) { rng.u16(..300) } else { 0 };
    Weapon { kind, ammo, upgraded: rng.u8(..100) < 20 }
}

fn stack(rng: &mut Rng) -> Stack {
    Stack { item: popular(rng, 900) as u16, count: 1 + popular(rng, 64) as u8 }
}

fn effect(rng: &mut Rng) -> Effect {
    use Effect::*;
    [Haste, Shield, Poison, Burning, Frozen, Hidden][popular(rng, 6)]
}
