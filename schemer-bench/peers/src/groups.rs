//! The peers' cases in each group.

use std::hint::black_box;

use schemer_bench_harness::sets::*;
use schemer_bench_harness::{Cases, Decode, Encode, Mirror, Work, leak};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::avro::schema::AvroType;
use crate::avro::{ApacheAvro, FastAvro, geo};
use crate::codecs::{Archivable, Bitcode, PlainCopy, Postcard, Prost, Rkyv, Wincode};
use crate::messages as proto;
use crate::types::*;

/// Adds every peer on every set.
pub fn rows(cases: &mut Cases) {
    owned::<_, Vec<Log>, proto::Logs>(cases, &LOGS);
    avro_owned::<_, Vec<Log>>(cases, &LOGS);
    owned::<_, Vec<Triangle>, proto::Mesh>(cases, &MESH);
    avro_owned::<_, Vec<Triangle>>(cases, &MESH);
    owned::<_, Vec<Player>, proto::Players>(cases, &GAME);
    avro_owned::<_, Vec<Player>>(cases, &GAME);
    rust_formats::<_, Vec<Save>>(cases, &SAVES);
    rust_formats::<_, Vec<Update>>(cases, &UPDATES);
    owned::<_, Message, proto::Message>(cases, &MESSAGE);
    avro_owned::<_, Message>(cases, &MESSAGE);
    owned::<_, Canada, proto::Canada>(cases, &CANADA);
    avro_owned::<_, geo::Canada>(cases, &CANADA);
    owned::<_, Catalog, proto::Catalog>(cases, &CITM);
    avro_owned::<_, Catalog>(cases, &CITM);
    owned::<_, Earthquakes, proto::Earthquakes>(cases, &EARTHQUAKES);
    avro_owned::<_, geo::Earthquakes>(cases, &EARTHQUAKES);
    owned::<_, Vec<Flight>, proto::Flights>(cases, &FLIGHTS);
    avro_owned::<_, Vec<Flight>>(cases, &FLIGHTS);

    borrowed::<_, Vec<Log>, Vec<Log<&str>>>(cases, &LOGS);
    avro_borrowed::<_, Vec<Log>, Vec<Log<&str>>>(cases, &LOGS);
    borrowed::<_, Vec<Save>, Vec<Save<&str>>>(cases, &SAVES);
    borrowed::<_, Message, Message<&str>>(cases, &MESSAGE);
    avro_borrowed::<_, Message, Message<&str>>(cases, &MESSAGE);
    borrowed::<_, Earthquakes, Earthquakes<&str>>(cases, &EARTHQUAKES);
    avro_borrowed::<_, geo::Earthquakes, geo::Earthquakes<&str>>(cases, &EARTHQUAKES);
    borrowed::<_, Vec<Flight>, Vec<Flight<&str>>>(cases, &FLIGHTS);
    avro_borrowed::<_, Vec<Flight>, Vec<Flight<&str>>>(cases, &FLIGHTS);

    let mesh_bytes = MESH.input_with(|mesh| {
        let vectors = mesh.iter().flat_map(|triangle| [triangle.a, triangle.b, triangle.c, triangle.normal]);
        vectors.flat_map(|vector| [vector.x, vector.y, vector.z]).flat_map(f32::to_le_bytes).collect::<Vec<_>>()
    });
    cases.round_trip("copy", &mesh_bytes, PlainCopy::default);
}

/// Adds postcard on the sets that Schemer stores through serde.
pub fn serde(cases: &mut Cases) {
    cases.round_trip::<Vec<Log>, _>("postcard", &LOGS.input(), Postcard::default);
    cases.round_trip::<Vec<Player>, _>("postcard", &GAME.input(), Postcard::default);
}

/// Adds bitcode on every batch set.
pub fn columns(cases: &mut Cases) {
    let (logs, earthquakes, flights) = (LOGS.input(), EARTHQUAKES.input(), FLIGHTS.input());
    let (name, new) = ("bitcode", Bitcode::default);
    cases.round_trip::<Vec<Log>, _>(name, &logs, new);
    cases.round_trip::<Vec<Triangle>, _>(name, &MESH.input(), new);
    cases.round_trip::<Vec<Player>, _>(name, &GAME.input(), new);
    cases.round_trip::<Vec<Save>, _>(name, &SAVES.input(), new);
    cases.round_trip::<Vec<Update>, _>(name, &UPDATES.input(), new);
    cases.round_trip::<Canada, _>(name, &CANADA.input(), new);
    cases.round_trip::<Catalog, _>(name, &CITM.input(), new);
    cases.round_trip::<Earthquakes, _>(name, &earthquakes, new);
    cases.round_trip::<Vec<Flight>, _>(name, &flights, new);

    cases.read("borrow", name, &logs, &LOGS.input::<Vec<Log<&str>>>(), new);
    cases.read("borrow", name, &SAVES.input::<Vec<Save>>(), &SAVES.input::<Vec<Save<&str>>>(), new);
    cases.read("borrow", name, &earthquakes, &EARTHQUAKES.input::<Earthquakes<&str>>(), new);
    cases.read("borrow", name, &flights, &FLIGHTS.input::<Vec<Flight<&str>>>(), new);
}

/// Adds the peers that can read through a changed schema.
pub fn evolution(cases: &mut Cases) {
    changed_proto::<proto::Logs, proto::LogsV2>(cases, LOGS.input(), LOGS_V2.input());
    changed_proto::<proto::Players, proto::PlayersV2>(cases, GAME.input(), GAME_V2.input());
    changed_proto::<proto::Quakes, proto::QuakesV2>(cases, QUAKES.input(), QUAKES_V2.input());

    changed_avro::<Vec<Log>, Vec<LogV2>>(cases, LOGS.input(), LOGS_V2.input());
    changed_avro::<Vec<Player>, Vec<PlayerV2>>(cases, GAME.input(), GAME_V2.input());
    changed_avro::<Vec<geo::Quake>, Vec<geo::QuakeV2>>(cases, QUAKES.input(), QUAKES_V2.input());
}

fn owned<S, T, P>(cases: &mut Cases, set: &'static Set<S>)
where
    T: Mirror<S> + PartialEq + Serialize + DeserializeOwned + Archivable + 'static,
    P: Mirror<S> + PartialEq + prost::Message + Default + 'static,
    Bitcode: Encode<T> + Decode<T>,
    Wincode: Encode<T> + Decode<T>,
{
    rust_formats::<S, T>(cases, set);
    cases.round_trip("prost", &set.input::<P>(), Prost::default);
}

/// The peers that need no schema of their own.
fn rust_formats<S, T>(cases: &mut Cases, set: &'static Set<S>)
where
    T: Mirror<S> + PartialEq + Serialize + DeserializeOwned + Archivable + 'static,
    Bitcode: Encode<T> + Decode<T>,
    Wincode: Encode<T> + Decode<T>,
{
    let input = set.input::<T>();
    cases.round_trip("bitcode", &input, Bitcode::default);
    cases.round_trip("wincode", &input, Wincode::default);
    cases.round_trip("postcard", &input, Postcard::default);
    cases.round_trip("rkyv", &input, Rkyv::default);
}

fn avro_owned<S, T>(cases: &mut Cases, set: &'static Set<S>)
where
    T: Mirror<S> + PartialEq + Serialize + DeserializeOwned + AvroType + 'static,
{
    let input = set.input::<T>();
    cases.round_trip("serde_avro_fast", &input, FastAvro::new::<T>);
    cases.round_trip("apache-avro", &input, ApacheAvro::<false>::new::<T, T>);
}

fn borrowed<S, T, B>(cases: &mut Cases, set: &'static Set<S>)
where
    T: Mirror<S> + PartialEq + Serialize + Archivable + 'static,
    B: Mirror<S> + PartialEq + serde::Deserialize<'static> + 'static,
    Bitcode: Encode<T> + Decode<B>,
    Wincode: Encode<T> + Decode<B>,
{
    let (written, expected) = (set.input::<T>(), set.input::<B>());
    cases.read("borrow", "bitcode", &written, &expected, Bitcode::default);
    cases.read("borrow", "wincode", &written, &expected, Wincode::default);
    cases.read("borrow", "postcard", &written, &expected, Postcard::default);
    cases.add("borrow", "rkyv", &written, |value| {
        let mut codec = Rkyv::default();
        let bytes = leak(codec.encode(&value));
        assert!(Decode::<T>::decode(&mut codec, bytes) == value, "the archive differs from the input");
        Work::new(move || Rkyv::access::<T>(black_box(bytes)))
    });
}

fn avro_borrowed<S, T, B>(cases: &mut Cases, set: &'static Set<S>)
where
    T: Mirror<S> + Serialize + AvroType + 'static,
    B: Mirror<S> + PartialEq + serde::Deserialize<'static> + 'static,
{
    let (written, expected) = (set.input::<T>(), set.input::<B>());
    cases.read("borrow", "serde_avro_fast", &written, &expected, FastAvro::new::<T>);
}

fn changed_proto<W, R>(cases: &mut Cases, written: Input<W>, expected: Input<R>)
where
    W: prost::Message + 'static,
    R: prost::Message + Default + PartialEq + 'static,
{
    cases.read("changed-rows", "prost", &written, &expected, Prost::default);
}

fn changed_avro<W, R>(cases: &mut Cases, written: Input<W>, expected: Input<R>)
where
    W: AvroType + Serialize + 'static,
    R: AvroType + DeserializeOwned + PartialEq + 'static,
{
    cases.read("changed-rows", "apache-avro", &written, &expected, ApacheAvro::<true>::new::<W, R>);
}
