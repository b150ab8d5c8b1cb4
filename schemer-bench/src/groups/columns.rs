//! The column layout against bitcode.

use schemer_bench_harness::Metric::{Size, Time, ZstdSize};
use schemer_bench_harness::sets::*;
use schemer_bench_harness::{Cases, Goal, Group, Id};
use schemer_core::{Columns, Decode, Encode, Schemer};

use crate::codecs::{Compact, Plain};
use crate::types::*;

pub const GROUP: Group = Group {
    name: "columns",
    about: "The column layout: `schemer` is the fast effort, `schemer-compact` the compact one, and \
            `schemer-prefixes` the compact one with shared prefixes, which `&str` cannot borrow from.",
    cases,
    goals,
};

#[derive(PartialEq, Schemer)]
struct CanadaColumns {
    r#type: String,
    #[schemer(columns)]
    features: Vec<Region>,
}

impl From<Canada> for CanadaColumns {
    fn from(Canada { r#type, features }: Canada) -> Self {
        Self { r#type, features }
    }
}

#[derive(PartialEq, Schemer)]
struct EarthquakeColumns<S> {
    r#type: S,
    metadata: Feed<S>,
    #[schemer(columns)]
    features: Vec<Quake<S>>,
    bbox: [f64; 6],
}

impl<S> From<Earthquakes<S>> for EarthquakeColumns<S> {
    fn from(Earthquakes { r#type, metadata, features, bbox }: Earthquakes<S>) -> Self {
        Self { r#type, metadata, features, bbox }
    }
}

fn cases(cases: &mut Cases) {
    let logs = LOGS.input::<Vec<Log>>().map(Columns);
    let earthquakes = EARTHQUAKES.input::<Earthquakes>().map(EarthquakeColumns::from);
    let saves = SAVES.input::<Vec<Save>>().map(Columns);
    let flights = FLIGHTS.input::<Vec<Flight>>().map(Columns);
    owned(cases, &logs);
    owned(cases, &MESH.input::<Vec<Triangle>>().map(Columns));
    owned(cases, &GAME.input::<Vec<Player>>().map(Columns));
    owned(cases, &saves);
    owned(cases, &UPDATES.input::<Vec<Update>>().map(Columns));
    owned(cases, &CANADA.input::<Canada>().map(CanadaColumns::from));
    // Much of the catalog is in maps, which are stored by column only inside a batch.
    owned(cases, &CITM.input::<Catalog>().map(|catalog| Columns(vec![catalog])));
    owned(cases, &earthquakes);
    owned(cases, &flights);

    borrowed(cases, &logs, &LOGS.input::<Vec<Log<&str>>>().map(Columns));
    borrowed(cases, &saves, &SAVES.input::<Vec<Save<&str>>>().map(Columns));
    borrowed(cases, &earthquakes, &EARTHQUAKES.input::<Earthquakes<&str>>().map(EarthquakeColumns::from));
    borrowed(cases, &flights, &FLIGHTS.input::<Vec<Flight<&str>>>().map(Columns));

    #[cfg(feature = "peers")]
    schemer_bench_peers::columns(cases);
}

fn owned<T: Encode + Decode<'static> + PartialEq + 'static>(cases: &mut Cases, input: &Input<T>) {
    cases.round_trip("schemer", input, Plain::default);
    cases.round_trip("schemer-compact", input, Compact::new);
    cases.round_trip("schemer-prefixes", input, Compact::with_shared_prefixes);
}

fn borrowed<W, R>(cases: &mut Cases, written: &Input<W>, expected: &Input<R>)
where
    W: Encode + 'static,
    R: Decode<'static> + PartialEq + 'static,
{
    cases.read("borrow", "schemer", written, expected, Plain::default);
    cases.read("borrow", "schemer-compact", written, expected, Compact::new);
}

fn goals() -> Vec<Goal> {
    const SETS: &[&str] = &["logs", "mesh", "game", "saves", "updates", "canada", "citm", "earthquakes", "flights"];
    const FLAT: &[&str] = &["logs", "mesh", "earthquakes", "flights"];
    const NESTED: &[&str] = &["game", "saves", "updates", "canada", "citm"];
    const WITH_TEXT: &[&str] = &["logs", "saves", "earthquakes", "flights"];
    const SHRUNK: &[&str] = &["logs", "flights"];
    let (fast, compact, prefixes) = ("schemer", "schemer-compact", "schemer-prefixes");
    let table = [
        ("Encode in 0.85 of bitcode's time", FLAT, "encode", fast, "bitcode", 0.85, Time),
        ("Encode nested lists no slower than bitcode", NESTED, "encode", fast, "bitcode", 1.0, Time),
        ("Decode no slower than bitcode", SETS, "decode", fast, "bitcode", 1.0, Time),
        ("Borrow in 0.8 of bitcode's time", WITH_TEXT, "borrow", fast, "bitcode", 0.8, Time),
        ("No larger than bitcode", SETS, "encode", fast, "bitcode", 1.0, Size),
        ("Compact: at most 10× the fast effort's time", SETS, "encode", compact, fast, 10.0, Time),
        ("Shared prefixes: at most 10× the fast effort's time", SETS, "encode", prefixes, fast, 10.0, Time),
        ("Shared prefixes: at most 0.6 of bitcode's size", SHRUNK, "encode", prefixes, "bitcode", 0.6, Size),
        ("Compact: no larger than bitcode after zstd", SETS, "encode", compact, "bitcode", 1.0, ZstdSize),
    ];
    let mut goals = Vec::new();
    for (text, sets, operation, contender, rival, factor, metric) in table {
        for &set in sets {
            let subject = Id { group: GROUP.name, set, operation, contender };
            goals.push(Goal::new(text, subject, &[rival]).at_most(factor, metric));
        }
    }
    goals
}
