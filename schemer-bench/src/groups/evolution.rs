//! Reading data that another version of a type wrote.

use std::hint::black_box;

use schemer_bench_harness::Metric::Time;
use schemer_bench_harness::sets::*;
use schemer_bench_harness::{Cases, Goal, Group, Id, Work};
use schemer_core::{Columns, Decode, Decoder, Encode, Encoder, Schemer};

use super::mixes::{self, Mix};
use super::wide;
use crate::codecs::{Plain, Resolving};
use crate::types::*;

pub const GROUP: Group = Group {
    name: "evolution",
    about: "In `changed-*` the reader has one field added, one dropped, two swapped and one widened, or \
            for the sets from `orders` on, another mix of ordinary changes; `same-schema` reads that type from \
            its own bytes. In `write-rows` an `Encoder` writes the other version's schema, and `same-schema` \
            is `encode_to`. In `part-*` the reader keeps 2 of an \
            earthquake's 26 properties and nothing else. `resolve` builds the decoder for such a change \
            to a 50-field record, beside a same-schema decode of 100 of them.",
    cases,
    goals,
};

#[derive(PartialEq, Schemer)]
struct Summary {
    properties: SummaryProperties,
}

#[derive(PartialEq, Schemer)]
struct SummaryProperties {
    mag: f64,
    time: i64,
}

fn cases(cases: &mut Cases) {
    let quakes = QUAKES.input();
    changed::<Log, LogV2>(cases, &LOGS.input(), &LOGS_V2.input());
    changed::<Player, PlayerV2>(cases, &GAME.input(), &GAME_V2.input());
    changed::<Quake, QuakeV2>(cases, &quakes, &QUAKES_V2.input());
    written::<Log, LogV2>(cases, &LOGS.input());
    written::<Player, PlayerV2>(cases, &GAME.input());
    written::<Quake, QuakeV2>(cases, &quakes);
    both_ways(cases, &mixes::orders());
    both_ways(cases, &mixes::readings());
    both_ways(cases, &mixes::events());
    both_ways(cases, &mixes::carts());
    both_ways(cases, &mixes::profiles());
    both_ways(cases, &mixes::series());

    let summarize = |Quake { properties: Properties { mag, time, .. }, .. }| Summary {
        properties: SummaryProperties { mag, time },
    };
    let summaries = quakes.map(move |quakes| quakes.into_iter().map(summarize).collect::<Vec<_>>());
    resolved(cases, "part-rows", &quakes, &summaries);
    cases.read("part-rows", "full", &quakes, &quakes, Plain::default);
    let (quakes, summaries) = (quakes.map(Columns), summaries.map(Columns));
    resolved(cases, "part-columns", &quakes, &summaries);
    cases.read("part-columns", "full", &quakes, &quakes, Plain::default);

    wide::cases(cases);

    #[cfg(feature = "peers")]
    schemer_bench_peers::evolution(cases);
}

fn changed<W, R>(cases: &mut Cases, written: &Input<Vec<W>>, expected: &Input<Vec<R>>)
where
    W: Encode + 'static,
    R: Encode + Decode<'static> + PartialEq + 'static,
{
    resolved(cases, "changed-rows", written, expected);
    cases.read("changed-rows", "same-schema", expected, expected, Plain::default);
    let (written, expected) = (written.map(Columns), expected.map(Columns));
    resolved(cases, "changed-columns", &written, &expected);
    cases.read("changed-columns", "same-schema", &expected, &expected, Plain::default);
}

/// The new version reads the old one's bytes, and writes them.
fn both_ways<Old, New>(cases: &mut Cases, mix: &Mix<Old, New>)
where
    Old: Schemer + 'static,
    New: Schemer + PartialEq + 'static,
{
    resolved(cases, "changed-rows", &mix.old, &mix.new);
    cases.read("changed-rows", "same-schema", &mix.new, &mix.new, Plain::default);
    written::<New, Old>(cases, &mix.new);
}

/// Writes records in the schema of `Other`.
fn written<T: Encode + 'static, Other: Schemer>(cases: &mut Cases, records: &Input<Vec<T>>) {
    cases.add("write-rows", "schemer", records, |records| {
        let encoder = Encoder::<Vec<T>>::new(&Vec::<Other>::schema()).expect("the schemas resolve");
        let decoder = Decoder::<Vec<Other>>::new(&Vec::<T>::schema()).expect("the schemas resolve");
        let expected = decoder.decode(&records.encode_to_vec().expect("Schemer encodes")).expect("Schemer decodes");
        let mut bytes = encoder.encode_to_vec(&records).expect("Schemer encodes");
        assert!(bytes == expected.encode_to_vec().expect("Schemer encodes"), "writing and reading differ");
        Work::new(move || {
            bytes.clear();
            encoder.encode_to(black_box(&records), &mut bytes).expect("Schemer encodes");
            black_box(&bytes).len()
        })
    });
    cases.add("write-rows", "same-schema", records, |records| {
        let mut codec = Plain::default();
        Work::new(move || black_box(schemer_bench_harness::Encode::encode(&mut codec, black_box(&records))).len())
    });
}

fn resolved<W, R>(cases: &mut Cases, operation: &'static str, written: &Input<W>, expected: &Input<R>)
where
    W: Encode + 'static,
    R: Decode<'static> + PartialEq + 'static,
{
    cases.read(operation, "schemer", written, expected, Resolving::<R>::from::<W>);
}

fn goals() -> Vec<Goal> {
    const SETS: [&str; 3] = ["logs", "game", "earthquakes"];
    const MIXES: [&str; 6] = ["orders", "readings", "events", "carts", "profiles", "series"];
    let goal = |text, set, operation, rival| {
        Goal::new(text, Id { group: GROUP.name, set, operation, contender: "schemer" }, &[rival])
    };
    let rows = |text, set, rival| goal(text, set, "changed-rows", rival);
    let mut goals = Vec::new();
    let all_sets = SETS.into_iter().chain(MIXES);
    goals.extend(
        all_sets
            .clone()
            .map(|set| rows("Changed rows within 30% of the same schema", set, "same-schema").at_most(1.3, Time)),
    );
    goals.extend(all_sets.map(|set| {
        goal("Writing another schema within twice `encode_to`", set, "write-rows", "same-schema").at_most(2.0, Time)
    }));
    goals.extend(SETS.map(|set| match set {
        "logs" => rows("Changed rows within 10% of prost", set, "prost").at_most(1.1, Time),
        _ => rows("Changed rows faster than prost", set, "prost"),
    }));
    goals.extend(SETS.map(|set| rows("Changed rows 7× as fast as apache-avro", set, "apache-avro").times_as_fast(7.0)));
    goals.extend(SETS.map(|set| {
        goal("Changed columns within 10% of the same schema", set, "changed-columns", "same-schema").at_most(1.1, Time)
    }));
    goals.extend([
        goal("2 of 26 fields 3× as fast as all, in rows", "earthquakes", "part-rows", "full").times_as_fast(3.0),
        goal("2 of 26 fields 10× as fast as all, in columns", "earthquakes", "part-columns", "full")
            .times_as_fast(10.0),
        goal("Resolve 50 fields faster than decoding 100 records", "wide", "resolve", "decode-100"),
    ]);
    goals
}
