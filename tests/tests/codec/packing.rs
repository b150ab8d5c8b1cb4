//! Bit maps, null groups, wide positions, blocks, and runs that are copied whole.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use schemer_core::ErrorKind;
use schemer_core::prelude::*;
use schemer_tests::{check, check_all, hex, round_trip, unhex};

use crate::wide::{Of128, Of129, Of256, Of257, Of300};

/// Fills each byte from its top bit down.
fn bit_map(bits: impl IntoIterator<Item = bool>) -> Vec<u8> {
    let bits: Vec<bool> = bits.into_iter().collect();
    let byte = |bits: &[bool]| (0..bits.len()).map(|index| u8::from(bits[index]) << (7 - index)).sum();
    bits.chunks(8).map(byte).collect()
}

const STATES: [Option<bool>; 3] = [None, Some(false), Some(true)];

#[test]
fn an_objects_bit_map_may_be_longer_than_a_word() {
    macro_rules! wide_struct {
        ($($field:ident)*) => {
            // The lone bool puts a pair of bits across every byte boundary.
            derived! { struct Wide { first: bool, $($field: Option<bool>,)* text: Option<String>, last: bool } }
            const COUNT: usize = [$(stringify!($field)),*].len();
            fn build(mut flags: impl Iterator<Item = Option<bool>>, text: Option<String>) -> Wide {
                Wide { first: true, $($field: flags.next().unwrap(),)* text, last: true }
            }
        };
    }
    wide_struct!(
        a0 a1 a2 a3 a4 a5 a6 a7 a8 a9 b0 b1 b2 b3 b4 b5 b6 b7 b8 b9 c0 c1 c2 c3 c4 c5 c6 c7 c8 c9
        d0 d1 d2 d3 d4 d5 d6 d7 d8 d9 e0 e1 e2 e3 e4 e5 e6 e7 e8 e9 f0 f1 f2 f3 f4 f5 f6 f7 f8 f9
        g0 g1 g2 g3 g4 g5 g6 g7 g8 g9
    );
    for shift in 0..3 {
        let flags = (0..COUNT).map(|index| STATES[(index + index / 7 + shift) % 3]);
        let text = (shift != 0).then(|| "a".to_owned());
        let pairs = flags.clone().flat_map(|flag| [flag.is_none(), flag == Some(true)]);
        let mut expected = bit_map([true].into_iter().chain(pairs).chain([text.is_none(), true]));
        expected.extend(text.iter().flat_map(|_| *b"\x01a"));
        check(&build(flags, text), &hex(&expected));
    }
}

#[test]
fn a_bit_map_sees_through_aliases_newtypes_parameters_and_pointers() {
    type Maybe = Option<u16>;
    derived! {
        struct Wrapped(Option<u16>);
        struct Flag(bool);
        struct Hidden<T> { a: Maybe, b: Wrapped, c: T, d: Box<bool>, e: Option<Flag>, f: Box<Maybe> }
        struct Written { a: Option<u16>, b: Option<u16>, c: Option<u16>, d: bool, e: Option<bool>, f: Option<u16> }
    }
    let hidden = Hidden {
        a: None,
        b: Wrapped(Some(64)),
        c: None::<u16>,
        d: Box::new(true),
        e: Some(Flag(true)),
        f: Box::new(None),
    };
    check(&hidden, "b6 40");
    assert_eq!(Hidden::<Maybe>::schema(), Written::schema());
    check(&vec![Flag(true), Flag(false), Flag(true)], "03 a0");
    check(&vec![Wrapped(None), Wrapped(Some(64))], "02 80 40");
    check_all(&[(None, "01"), (Some(Wrapped(None)), "00 80"), (Some(Wrapped(Some(1))), "00 00 01")]);
}

#[test]
fn each_object_has_its_own_bit_map() {
    check(&(true, (false, true), Some((true,)), None::<(bool,)>), "a0 40 80");
}

#[test]
fn elements_go_in_groups_of_eight() {
    for len in (0..=26).chain([63, 64, 65, 127]) {
        let states: Vec<_> = (0..len).map(|index| STATES[(index + index / 5) % 3]).collect();
        let bools: Vec<bool> = states.iter().map(Option::is_some).collect();
        let numbers: Vec<_> = states.iter().map(|state| state.map(|on| 64 + u32::from(on))).collect();
        let (mut state_bytes, mut number_bytes) = (vec![len as u8], vec![len as u8]);
        for group in states.chunks(8) {
            let nulls = bit_map(group.iter().map(Option::is_none));
            state_bytes.extend(nulls.iter().chain(&bit_map(group.iter().map(|state| *state == Some(true)))));
            number_bytes.extend(nulls.into_iter().chain(group.iter().flatten().map(|on| 64 + u8::from(*on))));
        }
        let bool_bytes = hex(&[vec![len as u8], bit_map(bools.clone())].concat());
        check(&bools, &bool_bytes);
        check(&VecDeque::from(bools), &bool_bytes);
        check(&states, &hex(&state_bytes));
        check(&numbers, &hex(&number_bytes));
    }
    check(&[None, Some(1u8), None], "a0 01");
}

#[test]
fn readers_take_every_spelling_that_the_format_allows() {
    assert_eq!(<(bool, u8)>::decode(&[0x7f, 1]).unwrap(), (false, 1));
    assert_eq!(Vec::<bool>::decode(&[1, 0xff]).unwrap(), [true]);
    assert_eq!(Vec::<Option<u8>>::decode(&[1, 0x7f, 9]).unwrap(), [Some(9)]);
    assert_eq!(<(Option<bool>,)>::decode(&[0xc0]).unwrap(), (None,));
    assert_eq!(Option::<f32>::decode(&[0x37]).unwrap(), None);
    assert_eq!(Option::<bool>::decode(&[0xff]).unwrap(), None);
    assert_eq!(Option::<bool>::decode(&[0x7f]).unwrap(), Some(true));
    assert_eq!(Option::<Of257>::decode(&[0x93]).unwrap(), None);
    assert_eq!(Option::<Vec<u16>>::decode(&[0x81, 0x01]).unwrap(), None);
}

#[test]
fn a_position_grows_with_the_number_of_members() {
    check(&Some(Of128::m127), "7f");
    check(&Of129::m128, "80");
    check_all(&[(Some(Of129::m1), "0001"), (None, "80")]);
    check(&Of256::m255, "ff");
    check(&Some(Of256::m255), "00ff");
    check(&Of257::m1, "0100");
    check(&Some(Of257::m256), "0100");
    check(&(Some(Of257::m256),), "00 0001");
    check_all(&[(Some(Of300::m299(7)), "012b 07"), (None, "80")]);
    for position in 0..300u16 {
        let bytes = [&position.to_le_bytes()[..], &[9]].concat();
        let case = Of300::decode(&bytes).unwrap();
        assert_eq!(format!("{case:?}"), format!("m{position}(9)"));
        assert_eq!(case.encode_to_vec().unwrap(), bytes);
    }
    assert_eq!(Of300::decode(&[0x2c, 1, 9]).unwrap_err().kind(), ErrorKind::Malformed);
}

derived! {
    struct Blocks<T>(#[schemer(blocks)] Vec<T>);
}

/// The head of a block that states its size.
fn block(count: usize, body: &[u8]) -> Vec<u8> {
    let head = (-(count as i64), body.len()).encode_to_vec().unwrap();
    [&head, body].concat()
}

#[test]
fn blocks_hold_1024_items_and_state_their_size() {
    check_all(&[(Blocks(vec![1u32, 300]), "03 03 01822c 00"), (Blocks(vec![]), "00")]);
    for len in [1023, 1024, 1025, 2048, 2500] {
        let bytes: Vec<u8> = (0..len).map(|index| (index % 251) as u8).collect();
        let blocks = bytes.chunks(1024).flat_map(|items| block(items.len(), items));
        check(&Blocks(bytes.clone()), &hex(&blocks.chain([0]).collect::<Vec<_>>()));

        let bools: Vec<bool> = bytes.iter().map(|byte| byte % 3 == 0).collect();
        let blocks = bools.chunks(1024).flat_map(|items| block(items.len(), &bit_map(items.to_vec())));
        check(&Blocks(bools.clone()), &hex(&blocks.chain([0]).collect::<Vec<_>>()));
    }
    check(&Blocks(vec![(); 3]), "05 00 00");
}

#[test]
fn blocks_nest_and_suit_every_collection() {
    derived! {
        struct All {
            #[schemer(blocks)] map: BTreeMap<u16, Option<String>>,
            #[schemer(blocks)] set: Option<BTreeSet<u16>>,
            #[schemer(blocks)] queue: Arc<VecDeque<Option<u16>>>,
            #[schemer(blocks)] bytes: schemer_core::bytes::Bytes,
            #[schemer(blocks)] cow: std::borrow::Cow<'static, [u16]>,
        }
    }
    round_trip(&All {
        map: (0..1100).map(|key| (key, (key % 3 > 0).then(|| key.to_string()))).collect(),
        set: Some((0..1100).collect()),
        queue: Arc::new((0..1100).map(|item| (item % 5 > 0).then_some(item)).collect()),
        bytes: vec![7; 1100].into(),
        cow: (0..1100).collect(),
    });
    check(&Blocks(vec![Blocks(vec![7u8]), Blocks(vec![])]), "03 05 01010700 00 00");
    let inner = |index| Blocks(vec![index; if index % 500 == 0 { 1500 } else { 1 }]);
    round_trip(&Blocks((0..1100u32).map(inner).collect()));
    check_all(&[(Some(Blocks(vec![7u8])), "00 010107 00"), (None, "01")]);
}

#[test]
fn blocks_nested_deeply_do_not_take_exponential_time() {
    derived! { struct Tree(#[schemer(blocks)] Vec<Tree>); }
    round_trip(&(0..100).fold(Tree(vec![]), |inner, _| Tree(vec![inner])));
}

#[test]
fn groups_start_afresh_in_each_block() {
    let read = Blocks::<Option<u8>>::decode(&unhex("04 80 07  01 02 00 08  02 80  00")).unwrap();
    assert_eq!(read.0, [None, Some(7), Some(8), None]);
}

#[test]
fn plain_data_is_written_in_declared_order_whatever_its_layout() {
    derived! {
        struct Reordered { a: u8, #[schemer(fixed)] b: u16, c: u8 }
        #[repr(C)]
        struct Padded { a: u8, b: f32 }
        #[repr(align(8))]
        struct Aligned(f32);
        struct Tight { xy: [f32; 2], #[schemer(fixed)] id: u32 }
        struct Skipping { a: u8, #[schemer(skip)] b: u8 }
        struct Varying { a: u32, b: f32 }
    }
    check(&vec![Reordered { a: 1, b: 0x0302, c: 4 }, Reordered { a: 5, b: 6, c: 7 }], "02 01020304 05060007");
    check(&vec![Padded { a: 1, b: 1.0 }, Padded { a: 2, b: 2.0 }], "02 010000803f 0200000040");
    check(&[Aligned(1.0), Aligned(2.0)], "0000803f 00000040");
    check_all(&[(vec![Tight { xy: [1.0, 2.0], id: 3 }], "01 0000803f 00000040 03000000"), (vec![], "00")]);
    check(&vec![Skipping { a: 1, b: 0 }, Skipping { a: 2, b: 0 }], "02 01 02");
    check(&vec![Varying { a: 1, b: 1.0 }], "01 01 0000803f");
    check(&Some(vec![(1u8, 2u8), (3, 4)]), "04 0102 0304");
}
