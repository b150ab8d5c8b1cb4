//! What is special to some kinds of `Buf` and `BufMut`. Every round trip covers the rest.

use std::collections::VecDeque;

use schemer_core::ErrorKind;
use schemer_core::bytes::{Buf, BufMut, Bytes};
use schemer_core::prelude::*;
use schemer_tests::round_trip;

derived! {
    struct Packet { id: u32, body: Bytes, parts: Vec<Option<Bytes>>, note: String }
}

fn packet() -> Packet {
    Packet { id: 300, body: vec![7; 2000].into(), parts: vec![None, Some("part".into())], note: "end".into() }
}

#[test]
fn bytes_fields_share_a_bytes_buffer() {
    let whole = Bytes::from(round_trip(&packet()).repeat(2));
    let mut buf = whole.clone();
    for _ in 0..2 {
        let read = Packet::decode_from(&mut buf).unwrap();
        assert_eq!(read, packet());
        for field in [&read.body, read.parts[1].as_ref().unwrap()] {
            assert!(whole.as_ptr_range().contains(&field.as_ptr()));
        }
    }
    assert!(buf.is_empty());
}

#[test]
fn values_are_taken_one_after_another_from_any_buffer() {
    let mut ring = VecDeque::with_capacity(64);
    for round in 0..40u32 {
        let values = [(round << 20, "x".repeat(round as usize % 9)), (round, "é".into())];
        values.iter().for_each(|value| ring.extend(value.encode_to_vec().unwrap()));
        for value in values {
            assert_eq!(<(u32, String)>::decode_from(&mut ring).unwrap(), value);
        }
    }
    assert_eq!(u8::decode_from(&mut ring).unwrap_err().kind(), ErrorKind::UnexpectedEnd);

    let mut limited = Buf::take(&b"\x03abc"[..], 3);
    assert_eq!(String::decode_from(&mut limited).unwrap_err().kind(), ErrorKind::UnexpectedEnd);
}

#[test]
fn a_limited_buffer_is_filled_exactly_or_refused() {
    let bytes = packet().encode_to_vec().unwrap();
    for room in [0, 1, 1000, 1024, 1025, bytes.len() - 1] {
        let mut limited = Vec::new().limit(room);
        let error = packet().encode_to(&mut limited).unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::BufferFull, Some(room as u64)));
        assert!(bytes.starts_with(limited.get_ref()));
    }
    let mut limited = Vec::new().limit(bytes.len());
    packet().encode_to(&mut limited).unwrap();
    assert_eq!(limited.into_inner(), bytes);
}

#[test]
fn a_slice_in_front_of_a_growable_buffer_keeps_its_bytes_past_the_value() {
    let (mut front, mut back) = ([0xee; 32], Vec::new());
    (300u32, 1u64).encode_to(&mut (&mut front[..]).chain_mut(&mut back)).unwrap();
    assert_eq!(front[..3], [0x82, 0x2c, 1]);
    assert_eq!(front[3..], [0xee; 29]);
}

#[test]
fn a_vector_of_any_capacity_gets_the_same_bytes() {
    let value = (u64::MAX, "some text".to_owned(), 1.5f64, vec![70_000u32; 3], Some(true), "x".repeat(130));
    let bytes = round_trip(&value);
    for capacity in 0..bytes.len() + 20 {
        let mut buf = Vec::with_capacity(capacity);
        value.encode_to(&mut buf).unwrap();
        assert_eq!(buf, bytes, "{capacity}");
    }
}
