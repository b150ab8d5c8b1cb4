//! Saved games: wide records with optional parts, lists of names, and integers over their whole range.

use fastrand::Rng;

use super::popular;
use crate::types::{Camp, Creature, Difficulty, Item, Save};

const THINGS: [&str; 16] = [
    "axe",
    "rope",
    "torch",
    "bread",
    "lantern",
    "compass",
    "bandage",
    "iron_ore",
    "wolf_pelt",
    "silver_ring",
    "healing_herb",
    "fishing_rod",
    "ancient_tablet",
    "dwarven_pickaxe",
    "cloak_of_evening",
    "map_of_the_northern_isles",
];
const PLACES: [&str; 10] = [
    "fen",
    "mill",
    "harbour",
    "old_mine",
    "salt_flats",
    "kings_road",
    "sunken_abbey",
    "frostpeak_pass",
    "whispering_forest",
    "lighthouse_at_worlds_end",
];
const SPECIES: [&str; 6] = ["elf", "human", "horse", "falcon", "wolfhound", "giant_lizard"];

pub fn generate() -> Vec<Save> {
    let rng = &mut Rng::with_seed(4);
    (0..500).map(|_| save(rng)).collect()
}

fn save(rng: &mut Rng) -> Save {
    Save {
        slot: rng.u8(..),
        name: name(rng),
        seed: rng.u64(..),
        played_seconds: rng.u32(..),
        gold: rng.i64(..),
        difficulty: [Difficulty::Normal, Difficulty::Story, Difficulty::Hard, Difficulty::Brutal][popular(rng, 4)],
        region: pick(rng, &PLACES),
        home: rng.bool().then(|| Camp { region: pick(rng, &PLACES), x: rng.f32(), y: rng.f32(), built: rng.u64(..) }),
        hero: creature(rng),
        companion: rng.bool().then(|| creature(rng)),
        mount: rng.bool().then(|| creature(rng)),
        backpack: (0..rng.u8(..30)).map(|_| item(rng)).collect(),
        vault: (0..rng.u8(..16)).map(|_| item(rng)).collect(),
        equipped: rng.bool().then(|| item(rng)),
        quests_done: (0..rng.u8(..40)).map(|_| pick(rng, &THINGS)).collect(),
        places_seen: (0..rng.u8(..12)).map(|_| pick(rng, &PLACES)).collect(),
        hunger: rng.f32(),
        stamina: rng.f32(),
        morale: rng.i16(..),
        deaths: rng.u16(..),
        weather: rng.i32(..),
        checksum: rng.u32(..),
        tutorial_done: rng.bool(),
        permadeath: rng.bool(),
        cheats: rng.bool(),
    }
}

fn creature(rng: &mut Rng) -> Creature {
    Creature {
        id: [(); 4].map(|()| rng.u32(..)),
        species: pick(rng, &SPECIES),
        nickname: rng.bool().then(|| name(rng)),
        position: [(); 3].map(|()| rng.f64() * 2e4 - 1e4),
        velocity: [(); 3].map(|()| rng.f32() - 0.5),
        health: rng.u16(..),
        armour: rng.u16(..),
        experience: rng.u32(..),
        mood: rng.i32(..),
        age: rng.i64(..),
        tame: rng.bool(),
        asleep: rng.bool(),
        burning: rng.bool(),
    }
}

fn item(rng: &mut Rng) -> Item {
    Item { kind: pick(rng, &THINGS), count: rng.i8(..), wear: rng.u16(..), serial: rng.u32(..) }
}

fn pick(rng: &mut Rng, words: &[&str]) -> String {
    words[rng.usize(..words.len())].into()
}

fn name(rng: &mut Rng) -> String {
    (0..rng.u8(3..14)).map(|_| rng.lowercase()).collect()
}
