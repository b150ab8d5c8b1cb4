//! Saves a value in a file and loads it again: `cargo run --example save_and_load`.

use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs, process};

use schemer_core::file::{Reader, Writer};
use schemer_core::prelude::*;
use schemer_core::{Error, Result};

#[derive(Schemer, Debug, PartialEq)]
struct Game {
    player: String,
    level: u32,
    inventory: BTreeMap<String, u16>,
}

/// The file holds the schema too, so a later version of `Game` can still load it.
fn save(game: &Game, path: &Path) -> Result<()> {
    // `create` empties its file. Writing under another name keeps the last save whole if this one fails.
    let unfinished = path.with_extension("new");
    let mut writer = Writer::create(&unfinished)?;
    writer.write(game)?;
    writer.sync()?;
    writer.finish()?;
    fs::rename(unfinished, path)?;
    Ok(())
}

fn load(path: &Path) -> Result<Game> {
    Reader::open(path)?.read()?.ok_or_else(|| Error::custom("the file holds no game"))
}

fn main() -> Result<()> {
    let path = env::temp_dir().join(format!("game-{}.schemer", process::id()));
    let game = Game { player: "Ada".into(), level: 3, inventory: [("torch".into(), 2)].into() };

    save(&game, &path)?;
    let loaded = load(&path)?;
    println!("loaded {loaded:?}");
    assert_eq!(loaded, game);

    fs::remove_file(path)?;
    Ok(())
}
