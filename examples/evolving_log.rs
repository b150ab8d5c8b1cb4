//! Two versions of a program share one log: `cargo run --example evolving_log`.

use std::{env, fs, process};

use schemer_core::Result;
use schemer_core::file::{Reader, Writer};
use schemer_core::prelude::*;

/// An entry, as the first version knew it.
#[derive(Schemer, Debug, PartialEq)]
struct OldVisit {
    url: String,
    status: u16,
}

/// The second version has renamed `url` and added `millis`.
#[derive(Schemer, Debug, PartialEq)]
struct Visit {
    #[schemer(alias = "url")]
    page: String,
    status: u16,
    millis: Option<u32>,
}

fn main() -> Result<()> {
    let path = env::temp_dir().join(format!("visits-{}.schemer", process::id()));

    let mut log = Writer::create(&path)?;
    log.write(&OldVisit { url: "/".into(), status: 200 })?;
    log.finish()?;

    // Appending with another type adds its schema to the file. Nothing old is rewritten.
    let mut log = Writer::append(&path)?;
    log.write(&Visit { page: "/about".into(), status: 404, millis: Some(12) })?;
    log.finish()?;

    // Each version reads the whole log in its own type.
    let new: Vec<Visit> = Reader::open(&path)?.collect::<Result<_>>()?;
    println!("the new program reads {new:?}");
    assert_eq!(new[0], Visit { page: "/".into(), status: 200, millis: None });

    let old: Vec<OldVisit> = Reader::open(&path)?.collect::<Result<_>>()?;
    println!("the old program reads {old:?}");
    assert_eq!(old[1], OldVisit { url: "/about".into(), status: 404 });

    fs::remove_file(path)?;
    Ok(())
}
