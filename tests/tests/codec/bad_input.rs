//! What an error says, and what is left after one.

use std::cell::Cell;
use std::collections::{BTreeMap, VecDeque};

use schemer_core::prelude::*;
use schemer_core::{Decoder, Error, ErrorKind, Schema, Value};
use schemer_tests::{Chunks, round_trip, unhex};

derived! {
    struct Shop { orders: Vec<Order> }
    struct Order { paid: bool, buyer: Option<Buyer>, state: State }
    struct Buyer { name: String, tags: BTreeMap<String, u16> }
    enum State { New, Sent { codes: [Option<char>; 2] }, Lost(Box<Option<Option<i16>>>), Split(#[schemer(blocks)] Vec<f32>) }
}

fn shop() -> Shop {
    let buyer = |name: &str| Some(Buyer { name: name.into(), tags: [("secret".into(), 300)].into() });
    let states = [
        State::New,
        State::Sent { codes: [None, Some('é')] },
        State::Split(vec![1.0]),
        State::Lost(Box::new(Some(Some(-5)))),
    ];
    let names = ["Ann", "Bo", "Cy", "Dee"];
    Shop {
        orders: states
            .into_iter()
            .zip(names)
            .map(|(state, name)| Order { paid: true, buyer: buyer(name), state })
            .collect(),
    }
}

#[test]
fn an_error_is_one_word_and_can_be_sent() {
    fn boxed(error: Error) -> Box<dyn std::error::Error + Send + Sync> {
        error.into()
    }
    assert_eq!(size_of::<Result<(), Error>>(), size_of::<usize>());
    assert_eq!(boxed(u8::decode(&[]).unwrap_err()).to_string(), "unexpected end of input at byte 0");
}

#[test]
fn an_error_has_a_kind_an_offset_and_a_path_but_no_data() {
    let bytes = round_trip(&shop());
    let find = |needle: &[u8]| bytes.windows(needle.len()).position(|window| window == needle).unwrap();
    for (offset, byte, kind, path) in [
        (find(b"Dee") + 1, 0xff, ErrorKind::InvalidUtf8, "orders[3].buyer.name"),
        (find(b"secret") + 6, 0x80, ErrorKind::Malformed, "orders[0].buyer.tags[0]"),
        (find(b"secret") + 8, 0x04, ErrorKind::Malformed, "orders[0].state"),
        (find("é".as_bytes()), 0xff, ErrorKind::InvalidUtf8, "orders[1].state.Sent.codes[1]"),
    ] {
        let mut damaged = bytes.clone();
        damaged[offset] = byte;
        for error in [
            Shop::decode(&damaged).unwrap_err(),
            Shop::decode_from(&mut Chunks::new(&damaged, 1)).unwrap_err(),
            shop().decode_in_place(&damaged).unwrap_err(),
            Decoder::<Value>::new(&Shop::schema()).unwrap().decode(&damaged).unwrap_err(),
        ] {
            assert_eq!((error.kind(), error.offset(), &*error.path()), (kind, Some(offset as u64), path));
            assert!(error.to_string().starts_with(path) && error.to_string().ends_with(&format!(" at byte {offset}")));
            assert!(!format!("{error:?}").contains("secret"));
        }
    }
}

#[test]
fn an_error_in_writing_has_its_place_too() {
    derived! { struct Codes { #[schemer(length = 1, blocks)] codes: Vec<String> } }
    let mut codes = vec![String::new(); 1500];
    codes[1200] = "too long".into();
    assert_eq!(Codes { codes }.encode_to_vec().unwrap_err().path(), "codes[1200]");

    derived! { struct Code(#[schemer(length = 1)] String); }
    let error = (7u8, vec![Code("a".into()), Code("bc".into())]).encode_to_vec().unwrap_err();
    assert_eq!((error.offset(), &*error.path()), (Some(3), "1[1]"));
}

#[test]
fn every_reader_agrees_on_every_damaged_byte() {
    let bytes = shop().encode_to_vec().unwrap();
    let (mut reused, mut refused) = (shop(), 0);
    for (offset, bit) in (0..bytes.len()).flat_map(|offset| (0..8).map(move |bit| (offset, bit))) {
        let mut damaged = bytes.clone();
        damaged[offset] ^= 1 << bit;
        let streamed = Shop::decode_from(&mut Chunks::new(&damaged, 1));
        match (Shop::decode(&damaged), reused.decode_in_place(&damaged)) {
            (Ok(read), Ok(())) => assert!(read == reused && read == streamed.unwrap()),
            (Err(fresh), Err(in_place)) => {
                assert_eq!(fresh.to_string(), in_place.to_string());
                if fresh.kind() != ErrorKind::TrailingBytes {
                    assert_eq!(fresh.to_string(), streamed.unwrap_err().to_string());
                }
                refused += 1;
            }
            differing => panic!("{differing:?}"),
        }
    }
    assert!(refused > 100);
}

#[test]
fn invalid_utf8_is_found_at_any_place_in_any_length() {
    for len in 1..80 {
        for place in 0..len {
            // What follows the string is not text either, and must not be blamed or excuse it.
            let mut bytes = [&[len as u8][..], &vec![b'a'; len], &[0xa9; 40]].concat();
            assert_eq!(String::decode_from(&mut &bytes[..]).unwrap().len(), len);
            bytes[1 + place] = 0xc3;
            for error in [String::decode(&bytes).unwrap_err(), <&str>::decode(&bytes).unwrap_err()] {
                assert_eq!((error.kind(), error.offset()), (ErrorKind::InvalidUtf8, Some(1 + place as u64)));
            }
        }
    }
}

#[test]
fn a_block_must_be_the_size_that_it_states() {
    derived! { struct Blocks(#[schemer(blocks)] Vec<u16>); }
    for wrong in ["01 01 822c 00", "01 03 822c 00 00", "01 00 01 00"] {
        assert_eq!(Blocks::decode(&unhex(wrong)).unwrap_err().kind(), ErrorKind::Malformed);
    }
}

#[test]
fn schemas_that_break_a_rule_are_refused() {
    let custom = "3f 00112233445586778899aabbccddeeff";
    for (rule, digits) in [
        ("a code that is set aside", "33"),
        ("a fingerprint outside a variant", "3e 00112233445586778899aabbccddeeff"),
        ("a definition of a definition", "31 31 10"),
        ("a nullable type in a definition", "31 90"),
        ("a reference to a later definition", "2902 010161 3200 010162 3110"),
        ("a cycle through a fixed array", "31 2501 3200"),
        ("a cycle through a custom type", &format!("31 {custom} 3200")),
        ("numbers that descend", "1d02 02010161 00010162"),
        ("a repeated number", "1d02 00010161 00010162"),
        ("an alias that repeats a name", "3002 010161 10 0201620161 10"),
    ] {
        assert_eq!(Schema::from_bytes(&unhex(digits)).expect_err(rule).kind(), ErrorKind::InvalidSchema, "{rule}");
    }
}

thread_local! {
    static ALIVE: Cell<isize> = const { Cell::new(0) };
}

#[derive(Schemer)]
#[schemer(from = u8, into = u8)]
struct Counted(u8);

impl From<u8> for Counted {
    fn from(byte: u8) -> Self {
        assert_ne!(byte, 0xee, "a conversion that panics");
        ALIVE.set(ALIVE.get() + 1);
        Self(byte)
    }
}

impl From<Counted> for u8 {
    fn from(counted: Counted) -> Self {
        counted.0
    }
}

impl Clone for Counted {
    fn clone(&self) -> Self {
        self.0.into()
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        ALIVE.set(ALIVE.get() - 1);
    }
}

#[test]
fn a_half_built_value_is_dropped_exactly_once() {
    type Nest = (Counted, [Counted; 3], Vec<[Counted; 2]>, VecDeque<Counted>, Box<[Counted]>);
    let bytes = unhex("09 090909 02 0909 0909 02 0909 02 0909");
    for cut in 0..bytes.len() {
        let mut old = Nest::decode(&bytes).unwrap();
        assert_eq!(ALIVE.get(), 12);
        assert!(Nest::decode(&bytes[..cut]).is_err() && old.decode_in_place(&bytes[..cut]).is_err());
        drop(old);
        if bytes[cut] == 9 {
            let mut panicking = bytes.clone();
            panicking[cut] = 0xee;
            assert!(std::panic::catch_unwind(|| Nest::decode(&panicking).is_ok()).is_err());
        }
        assert_eq!(ALIVE.get(), 0);
    }
}
