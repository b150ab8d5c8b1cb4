//! A shop's access log: a few clients and pages make most of the traffic, and many appear only once.

use fastrand::Rng;

use super::{popular, skewed, weighted};
use crate::types::Log;

const WORDS: [&str; 24] = [
    "home", "cart", "search", "account", "offers", "garden", "kitchen", "lamp", "chair", "outdoor", "books", "help",
    "checkout", "shoes", "camera", "bedding", "tools", "toys", "coffee", "storage", "audio", "café", "returns",
    "gifts",
];

pub fn generate() -> Vec<Log> {
    let rng = &mut Rng::with_seed(1);
    let clients: Vec<_> = (0..3_000).map(|_| client(rng)).collect();
    let mut time = 1_750_000_000_000;
    let line = |_| {
        time += skewed(rng, 40.0, 60.0) as i64;
        let (address, user, agent) = clients[popular(rng, clients.len())].clone();
        let (method, path) = request(rng);
        let status = weighted(
            rng,
            &[(790, 200), (90, 304), (45, 404), (30, 302), (15, 204), (12, 401), (8, 403), (7, 500), (3, 503)],
        );
        let bytes = match status {
            204 | 304 => 0,
            200 => skewed(rng, 6_000.0, 300.0) as u32,
            _ => rng.u32(150..700),
        };
        let micros = skewed(rng, 9_000.0, 150.0) as u32;
        Log { address, user, time, method: method.into(), path, status, bytes, micros, agent }
    };
    (0..10_000).map(line).collect()
}

/// An address, a user and an agent.
fn client(rng: &mut Rng) -> (String, String, String) {
    let address = if rng.u8(..10) == 0 {
        format!("2001:db8:{:x}:{:x}::{:x}", rng.u16(..), rng.u16(..), rng.u16(1..))
    } else {
        format!("{}.{}.{}.{}", rng.u8(1..224), rng.u8(..), rng.u8(..), rng.u8(1..255))
    };
    let user = if rng.u8(..10) < 3 { (0..rng.u8(4..13)).map(|_| rng.lowercase()).collect() } else { "-".into() };
    let (name, latest) = weighted(
        rng,
        &[
            (55, ("Chrome", 137)),
            (18, ("Mobile Safari", 18)),
            (12, ("Firefox", 139)),
            (9, ("Edge", 137)),
            (6, ("curl", 8)),
        ],
    );
    (address, user, format!("{name}/{}.{}", latest - popular(rng, 6), popular(rng, 4)))
}

fn request(rng: &mut Rng) -> (&'static str, String) {
    let word = WORDS[popular(rng, WORDS.len())];
    let other = WORDS[rng.usize(..WORDS.len())];
    match rng.u8(..100) {
        0..8 => ("GET", "/".into()),
        8..25 => (weighted(rng, &[(19, "GET"), (1, "HEAD")]), format!("/{word}")),
        25..45 => ("GET", format!("/static/{word}.{}", weighted(rng, &[(3, "js"), (2, "css"), (1, "svg")]))),
        45..62 => ("GET", format!("/images/{word}/{}.jpg", 1_000 + popular(rng, 9_000))),
        62..78 => ("GET", format!("/products/{}-{other}", 10_000 + popular(rng, 50_000))),
        78..85 => ("GET", format!("/search?q={word}+{other}&page={}", 1 + popular(rng, 12))),
        _ => (
            weighted(rng, &[(5, "GET"), (4, "POST"), (1, "PUT"), (1, "DELETE")]),
            format!("/api/v2/orders/{:08x}", rng.u32(..)),
        ),
    }
}
