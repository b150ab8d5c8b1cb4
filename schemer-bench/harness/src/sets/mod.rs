//! The data sets. Each is generated or loaded when a case first needs it.

mod files;
mod game;
mod logs;
mod mesh;
mod saves;
mod updates;

use std::rc::Rc;
use std::sync::LazyLock;

pub use files::check_files;

use crate::Mirror;
use crate::types::*;

/// 10,000 lines of an access log.
pub static LOGS: Set<Vec<Log>> = Set::generated("logs", logs::generate);
/// 125,000 triangles of a terrain.
pub static MESH: Set<Vec<Triangle>> = Set::generated("mesh", mesh::generate);
/// 10,000 players of a game.
pub static GAME: Set<Vec<Player>> = Set::generated("game", game::generate);
/// 500 saved games.
pub static SAVES: Set<Vec<Save>> = Set::generated("saves", saves::generate);
/// 1,000 updates from a game's server.
pub static UPDATES: Set<Vec<Update>> = Set::generated("updates", updates::generate);
/// One small message.
pub static MESSAGE: Set<Message> = Set::generated("message", || Message {
    id: 48_213_907,
    account: 70_412,
    symbol: "ACME".into(),
    quantity: -250,
    price: 187.35,
    urgent: true,
    expires: Some(1_750_000_000_000),
    note: None,
});

/// `canada.json`.
pub static CANADA: Set<Canada> = Set::file("canada", || files::load(files::CANADA));
/// `citm_catalog.json`.
pub static CITM: Set<Catalog> = Set::file("citm", || files::load(files::CITM));
/// `earthquakes.json`.
pub static EARTHQUAKES: Set<Earthquakes> = Set::file("earthquakes", || files::load(files::EARTHQUAKES));
/// `flights-20k.json`.
pub static FLIGHTS: Set<Vec<Flight>> = Set::file("flights", || files::load(files::FLIGHTS));

/// The records of [`EARTHQUAKES`] without the document around them.
pub static QUAKES: Set<Vec<Quake>> = Set::file("earthquakes", || EARTHQUAKES.get().features.clone());
/// What a later version should read from [`LOGS`].
pub static LOGS_V2: Set<Vec<LogV2>> = Set::generated("logs", || files::migrate(LOGS.get(), "", "user"));
/// What a later version should read from [`GAME`].
pub static GAME_V2: Set<Vec<PlayerV2>> = Set::generated("game", || files::migrate(GAME.get(), "", "ping"));
/// What a later version should read from [`QUAKES`].
pub static QUAKES_V2: Set<Vec<QuakeV2>> =
    Set::file("earthquakes", || files::migrate(QUAKES.get(), "/properties", "tz"));

/// The one original of some data.
pub struct Set<T> {
    name: &'static str,
    from_file: bool,
    value: LazyLock<T>,
}

impl<T> Set<T> {
    const fn generated(name: &'static str, make: fn() -> T) -> Self {
        Self { name, from_file: false, value: LazyLock::new(make) }
    }

    const fn file(name: &'static str, load: fn() -> T) -> Self {
        Self { name, from_file: true, value: LazyLock::new(load) }
    }

    /// The data.
    ///
    /// # Panics
    ///
    /// If its file is missing or does not fit the type exactly.
    pub fn get(&self) -> &T {
        &self.value
    }

    /// The data in a contender's own types.
    pub fn input<U: Mirror<T> + 'static>(&'static self) -> Input<U> {
        self.input_with(U::mirror)
    }

    /// The data as `convert` gives it.
    pub fn input_with<U>(&'static self, convert: impl Fn(&'static T) -> U + 'static) -> Input<U> {
        Input {
            available: !self.from_file || files::directory().is_some(),
            ..Input::new(self.name, move || convert(self.get()))
        }
    }
}

/// A recipe for the value that a case works on. Each case builds its own copy.
pub struct Input<T> {
    /// The name of the set.
    pub name: &'static str,
    /// False for a file while `SCHEMER_DATA` is unset.
    pub available: bool,
    build: Rc<dyn Fn() -> T>,
}

impl<T> Input<T> {
    /// Data that belongs to one group alone.
    pub fn new(name: &'static str, build: impl Fn() -> T + 'static) -> Self {
        Self { name, available: true, build: Rc::new(build) }
    }

    /// Builds the value.
    pub fn build(&self) -> T {
        (self.build)()
    }

    /// The same set, passed through `convert`.
    pub fn map<U>(&self, convert: impl Fn(T) -> U + 'static) -> Input<U>
    where
        T: 'static,
    {
        let source = self.clone();
        Input { available: self.available, ..Input::new(self.name, move || convert(source.build())) }
    }
}

impl<T> Clone for Input<T> {
    fn clone(&self) -> Self {
        Self { build: Rc::clone(&self.build), ..*self }
    }
}

/// A number below `count`, where small ones are far more likely, as in Zipf's law.
fn popular(rng: &mut fastrand::Rng, count: usize) -> usize {
    (((count + 1) as f64).powf(rng.f64()) as usize - 1).min(count - 1)
}

/// One of `choices`, each as likely as its weight says.
fn weighted<T: Copy>(rng: &mut fastrand::Rng, choices: &[(u32, T)]) -> T {
    let mut ticket = rng.u32(..choices.iter().map(|choice| choice.0).sum::<u32>());
    for &(weight, choice) in choices {
        if ticket < weight {
            return choice;
        }
        ticket -= weight;
    }
    unreachable!("the ticket is below the sum of the weights")
}

/// A long-tailed amount: mostly near `median`, and at most `spread` times more or less.
fn skewed(rng: &mut fastrand::Rng, median: f64, spread: f64) -> f64 {
    let bell = (rng.f64() + rng.f64() + rng.f64()) / 1.5 - 1.0;
    median * spread.powf(bell)
}
