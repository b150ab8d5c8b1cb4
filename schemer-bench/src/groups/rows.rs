//! The default layout against every peer.

use std::hint::black_box;

use schemer_bench_harness::Metric::{Size, Time};
use schemer_bench_harness::sets::*;
use schemer_bench_harness::{Cases, Goal, Group, Id, Work, leak};
use schemer_core::{Decode, Encode};

use crate::codecs::Plain;
use crate::types::*;

pub const GROUP: Group = Group {
    name: "rows",
    about: "Schemer's default layout. `decode` builds an owned value, `borrow` one whose text points into \
            the input (for rkyv, validated access), and `in-place` refills the last value decoded.",
    cases,
    goals,
};

fn cases(cases: &mut Cases) {
    let (logs, message) = (LOGS.input(), MESSAGE.input());
    let (earthquakes, flights) = (EARTHQUAKES.input(), FLIGHTS.input());
    owned::<Vec<Log>>(cases, &logs);
    owned::<Vec<Triangle>>(cases, &MESH.input());
    owned::<Vec<Player>>(cases, &GAME.input());
    owned::<Vec<Save>>(cases, &SAVES.input());
    owned::<Vec<Update>>(cases, &UPDATES.input());
    owned::<Message>(cases, &message);
    owned::<Canada>(cases, &CANADA.input());
    owned::<Catalog>(cases, &CITM.input());
    owned::<Earthquakes>(cases, &earthquakes);
    owned::<Vec<Flight>>(cases, &flights);

    let (name, new) = ("schemer", Plain::default);
    cases.read("borrow", name, &logs, &LOGS.input::<Vec<Log<&str>>>(), new);
    cases.read("borrow", name, &SAVES.input::<Vec<Save>>(), &SAVES.input::<Vec<Save<&str>>>(), new);
    cases.read("borrow", name, &message, &MESSAGE.input::<Message<&str>>(), new);
    cases.read("borrow", name, &earthquakes, &EARTHQUAKES.input::<Earthquakes<&str>>(), new);
    cases.read("borrow", name, &flights, &FLIGHTS.input::<Vec<Flight<&str>>>(), new);

    #[cfg(feature = "peers")]
    schemer_bench_peers::rows(cases);
}

fn owned<T: Encode + Decode<'static> + Default + PartialEq + 'static>(cases: &mut Cases, input: &Input<T>) {
    cases.round_trip("schemer", input, Plain::default);
    cases.add("in-place", "schemer", input, |value| {
        let bytes = leak(&value.encode_to_vec().expect("Schemer encodes"));
        let mut target = T::default();
        // Once into an empty value, and once into a full one as the timed calls do.
        for _ in 0..2 {
            target.decode_in_place(bytes).expect("Schemer decodes");
            assert!(target == value, "the result differs from the input");
        }
        Work::new(move || black_box(&mut target).decode_in_place(black_box(bytes)).expect("Schemer decodes"))
    });
}

fn goals() -> Vec<Goal> {
    const PEERS: [&str; 7] = ["bitcode", "wincode", "postcard", "prost", "rkyv", "serde_avro_fast", "apache-avro"];
    const SETS: [&str; 8] = ["logs", "mesh", "game", "message", "canada", "citm", "earthquakes", "flights"];
    let id = |set, operation| Id { group: GROUP.name, set, operation, contender: "schemer" };
    let mut goals = vec![
        Goal::new("Encode 2× as fast as postcard", id("logs", "encode"), &["postcard"]).times_as_fast(2.0),
        Goal::new("Encode 2.5× as fast as prost", id("logs", "encode"), &["prost"]).times_as_fast(2.5),
        Goal::new("Encode faster than bitcode", id("logs", "encode"), &["bitcode"]),
        Goal::new("Encode 1.5× as fast as postcard", id("game", "encode"), &["postcard"]).times_as_fast(1.5),
        Goal::new("Borrow 1.5× as fast as wincode", id("logs", "borrow"), &["wincode"]).times_as_fast(1.5),
        Goal::new("Decode within 10% of the fastest peer", id("logs", "decode"), &PEERS).at_most(1.1, Time),
    ];
    goals.extend(["logs", "earthquakes", "flights"].map(|set| {
        Goal::new("Encode strings no slower than wincode", id(set, "encode"), &["wincode"]).at_most(1.0, Time)
    }));
    goals.extend(
        ["mesh", "game", "saves", "updates", "canada", "citm"]
            .map(|set| Goal::new("Encode within 30% of wincode", id(set, "encode"), &["wincode"]).at_most(1.3, Time)),
    );
    goals.extend(["encode", "decode"].map(|operation| {
        Goal::new(format!("One message: {operation} within 50% of wincode"), id("message", operation), &["wincode"])
            .at_most(1.5, Time)
    }));
    goals.extend(SETS[1..].iter().map(|set| {
        let rivals = ["postcard", "prost", "serde_avro_fast", "apache-avro"];
        Goal::new("Decode faster than postcard, prost and Avro", id(set, "decode"), &rivals)
    }));
    goals.extend([
        Goal::new("Decode in place 5× as fast as owned", id("logs", "in-place"), &["schemer"])
            .against_operation("decode")
            .times_as_fast(5.0),
        Goal::new("Encode within 20% of a plain copy", id("mesh", "encode"), &["copy"]).at_most(1.2, Time),
        Goal::new("Decode within 20% of a plain copy", id("mesh", "decode"), &["copy"]).at_most(1.2, Time),
    ]);
    goals.extend(
        SETS.map(|set| Goal::new("No larger than postcard", id(set, "encode"), &["postcard"]).at_most(1.0, Size)),
    );
    goals
}
