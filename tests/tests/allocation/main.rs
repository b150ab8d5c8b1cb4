//! What encoding and decoding ask of the allocator.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap, VecDeque};

use schemer_core::bytes::{Bytes, BytesMut};
use schemer_core::prelude::*;
use schemer_core::{Decoder, Encoder};

/// How many blocks some code asked for, and their total size.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Allocations {
    count: u64,
    bytes: u64,
}

fn allocations<T>(work: impl FnOnce() -> T) -> (T, Allocations) {
    let mut result = None;
    let spent = allocation_counter::measure(|| result = Some(work()));
    (result.unwrap(), Allocations { count: spent.count_total, bytes: spent.bytes_total })
}

const NOTHING: Allocations = Allocations { count: 0, bytes: 0 };

#[derive(Schemer, Clone, Debug, PartialEq)]
struct Record {
    id: u64,
    name: String,
    note: Option<Option<String>>,
    points: Vec<[f32; 3]>,
    flags: Vec<Option<bool>>,
    queue: VecDeque<String>,
    boxed: Box<[u32]>,
    text: Cow<'static, str>,
    pair: [(String, char); 2],
    event: Box<Event>,
}

#[derive(Schemer, Clone, Debug, PartialEq)]
enum Event {
    Said(String),
    Listed { items: Vec<String> },
}

fn records(text: &str) -> Vec<Record> {
    let record = |id| Record {
        id,
        name: text.repeat(1 + id as usize),
        note: Some(Some(text.into())),
        points: vec![[1.0; 3]; 5],
        flags: vec![Some(true); 9],
        queue: [text.into(), text.into()].into(),
        boxed: [1, 300].into(),
        text: text.to_owned().into(),
        pair: [(text.into(), 'é'), (String::new(), 'a')],
        event: Box::new(match id % 2 {
            0 => Event::Said(text.into()),
            _ => Event::Listed { items: vec![text.into()] },
        }),
    };
    (0..100).map(record).collect()
}

#[test]
fn encoding_into_a_buffer_with_room_allocates_nothing() {
    #[derive(Schemer)]
    struct All {
        #[schemer(blocks)]
        records: Vec<Record>,
        table: HashMap<u32, String>,
        tree: BTreeMap<u32, u8>,
    }
    let all = All { records: records("text"), table: [(1, "a".into())].into(), tree: [(1, 2)].into() };
    let (len, spent) = allocations(|| all.encoded_len().unwrap());
    assert_eq!(spent, NOTHING);

    let (mut vec, mut shared, mut slice) = (Vec::with_capacity(len), BytesMut::with_capacity(len), vec![0; len]);
    assert_eq!(allocations(|| all.encode_to(&mut vec).unwrap()).1, NOTHING);
    assert_eq!(allocations(|| all.encode_to(&mut shared).unwrap()).1, NOTHING);
    assert_eq!(allocations(|| all.encode_to(&mut &mut slice[..]).unwrap()).1, NOTHING);
    assert!(vec == shared && vec == slice);
}

#[test]
fn a_value_that_just_fits_does_not_grow_a_vector() {
    fn fits(value: &impl Encode) {
        let mut buf = Vec::with_capacity(value.encoded_len().unwrap());
        assert_eq!(allocations(|| value.encode_to(&mut buf).unwrap()).1, NOTHING);
    }
    fits(&(1u8, 300u32));
    fits(&(1u8, ""));
    fits(&"x".repeat(200));
    fits(&(u128::MAX, vec![0f32; 0]));
}

#[test]
fn decoding_allocates_what_a_clone_does() {
    let records = records("text");
    let bytes = records.encode_to_vec().unwrap();
    let (copy, cloning) = allocations(|| records.clone());
    assert!(cloning.count > 1000);
    assert_eq!(allocations(|| Vec::<Record>::decode(&bytes).unwrap()), (copy, cloning));
    assert_eq!(allocations(|| Vec::<Record>::decode_from(&mut &bytes[..]).unwrap()), (records, cloning));
}

#[test]
fn borrowing_and_sharing_allocate_nothing() {
    let bytes = Bytes::from(("text", &b"bytes"[..], "cow", 300u32).encode_to_vec().unwrap());
    type Borrowed<'a> = (&'a str, &'a [u8], Cow<'a, str>, u32);
    assert_eq!(allocations(|| Borrowed::decode(&bytes).unwrap()).1, NOTHING);

    let mut buf = bytes.clone();
    assert_eq!(allocations(|| <(Bytes, Bytes, Bytes, u32)>::decode_from(&mut buf).unwrap()).1, NOTHING);
}

#[test]
fn decoding_in_place_reuses_allocations() {
    let (mut target, next) = (records("longer text"), records("short"));
    let bytes = next.encode_to_vec().unwrap();
    assert_eq!(allocations(|| target.decode_in_place(&bytes).unwrap()).1, NOTHING);
    assert_eq!(target, next);

    let mut table: HashMap<u8, u8> = [(1, 2), (3, 4)].into();
    assert_eq!(allocations(|| table.decode_in_place(&[2, 5, 6, 7, 8]).unwrap()).1, NOTHING);
    assert_eq!(table, [(5, 6), (7, 8)].into());

    let mut buffer = BytesMut::from("long enough");
    assert_eq!(allocations(|| buffer.decode_in_place(b"\x03new").unwrap()).1, NOTHING);
    assert_eq!(buffer, "new");
}

#[test]
fn a_false_count_allocates_only_the_error() {
    let claim = (1u64 << 27).encode_to_vec().unwrap();
    let (refused, spent) = allocations(|| {
        [
            String::decode(&claim).is_err(),
            Vec::<u8>::decode(&claim).is_err(),
            HashMap::<u8, u8>::decode(&claim).is_err(),
        ]
    });
    assert_eq!(refused, [true; 3]);
    assert!(spent.bytes < 1000, "{spent:?}");
}

#[derive(Schemer, Clone, Debug, PartialEq)]
struct Sale {
    count: u32,
    name: String,
    state: State,
    sizes: Vec<u8>,
    taxes: BTreeMap<u8, Option<f32>>,
    coupon: Option<u16>,
    paid: bool,
}

#[derive(Schemer, Clone, Debug, PartialEq)]
enum State {
    Open,
    Sent { days: u8 },
}

#[derive(Schemer, Clone, Debug, PartialEq)]
struct SaleV2 {
    name: String,
    count: Option<f64>,
    state: StateV2,
    sizes: Vec<i32>,
    taxes: BTreeMap<u64, Option<f64>>,
    paid: Option<bool>,
    note: Option<String>,
}

#[derive(Schemer, Clone, Debug, PartialEq)]
enum StateV2 {
    Lost,
    Sent { days: u32, by: Option<String> },
    Open,
}

#[test]
fn ordinary_changes_of_schema_allocate_nothing_more() {
    let sale = |state| Sale {
        count: 3,
        name: "name".into(),
        state,
        sizes: vec![1, 200],
        taxes: [(1, Some(0.5))].into(),
        coupon: None,
        paid: true,
    };
    let old = vec![sale(State::Open), sale(State::Sent { days: 2 })].encode_to_vec().unwrap();
    let decoder = Decoder::<Vec<SaleV2>>::new(&Vec::<Sale>::schema()).unwrap();
    let (new, decoding) = allocations(|| decoder.decode(&old).unwrap());
    assert_eq!(decoding, allocations(|| new.clone()).1);

    let encoder = Encoder::new(&Vec::<Sale>::schema()).unwrap();
    let mut bytes = Vec::with_capacity(1000);
    assert_eq!(allocations(|| encoder.encode_to(&new, &mut bytes).unwrap()).1, NOTHING);
    assert_eq!(bytes, old);
}
