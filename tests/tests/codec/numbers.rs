//! Integers against a simple reference, and the other numbers.

use std::fmt::Debug;
use std::num::NonZero;

use schemer_core::prelude::*;
use schemer_core::{Complex, ErrorKind};
use schemer_tests::{check, check_schema, hex, unhex};

/// The varint, a group at a time. The nullable form's first byte has one bit fewer.
fn reference(value: u128, nullable: bool) -> Vec<u8> {
    let first_bits = if nullable { 6 } else { 7 };
    let (mut groups, mut rest) = (Vec::new(), value);
    while rest >> first_bits != 0 {
        groups.insert(0, rest as u8 & 0x7f);
        rest >>= 7;
    }
    let last = groups.len();
    groups.insert(0, rest as u8);
    for (index, group) in groups[..last].iter_mut().enumerate() {
        *group |= 1 << if index == 0 { first_bits } else { 7 };
    }
    groups
}

/// The numbers around every power of two, and one with mixed bits of each length.
fn boundaries() -> impl Iterator<Item = u128> {
    let mixed = 0xd3a7_41c9_8e25_f06b_1b84_7de2_59c0_36af_u128;
    (0..128).flat_map(move |bit| [(1 << bit) - 1, 1 << bit, (1 << bit) + 1, mixed >> bit]).chain([u128::MAX])
}

fn check_varints<T: Schemer + PartialEq + Debug + Copy>(from_stored: fn(u128) -> Option<T>) {
    for stored in boundaries() {
        let (plain, short) = (reference(stored, false), reference(stored, true));
        if let Some(value) = from_stored(stored) {
            check(&value, &hex(&plain));
            check(&Some(value), &hex(&short));
            // Well inside the input, a varint is read by other code.
            assert_eq!(Vec::<T>::decode(&[&[20], &plain.repeat(20)[..]].concat()).unwrap(), [value; 20]);
            continue;
        }
        for padding in [0, 20] {
            let padded = |bytes: &[u8]| [bytes, &vec![0; padding]].concat();
            for error in [T::decode(&padded(&plain)).unwrap_err(), Option::<T>::decode(&padded(&short)).unwrap_err()] {
                assert_eq!((error.kind(), error.offset()), (ErrorKind::OutOfRange, Some(0)), "{stored}");
            }
        }
    }
}

#[test]
fn varints_match_the_reference_at_every_length() {
    fn unsigned<T: TryFrom<u128>>(stored: u128) -> Option<T> {
        stored.try_into().ok()
    }
    fn signed<T: TryFrom<i128>>(stored: u128) -> Option<T> {
        let half = (stored / 2) as i128;
        if stored.is_multiple_of(2) { half } else { -1 - half }.try_into().ok()
    }
    assert_eq!((reference(300, false), reference(64, true)), (unhex("822c"), unhex("4040")));
    check_varints(unsigned::<u16>);
    check_varints(unsigned::<u32>);
    check_varints(unsigned::<u64>);
    check_varints(unsigned::<u128>);
    check_varints(unsigned::<usize>);
    check_varints(signed::<i16>);
    check_varints(signed::<i32>);
    check_varints(signed::<i64>);
    check_varints(signed::<i128>);
    check_varints(signed::<isize>);
}

#[test]
fn overlong_varints_are_refused_at_every_length() {
    for stored in boundaries() {
        let overlong = [&[0x80], &reference(stored, false)[..], &[0; 20]].concat();
        assert_eq!(u128::decode(&overlong).unwrap_err().kind(), ErrorKind::Malformed);

        let plain = reference(stored, false);
        if plain.len() == reference(stored, true).len() {
            let overlong = [&[0x40], &plain[..], &[0; 20]].concat();
            assert_eq!(Option::<u128>::decode(&overlong).unwrap_err().kind(), ErrorKind::Malformed);
        }
    }
    assert_eq!(u128::decode(&[0xff; 1000]).unwrap_err().kind(), ErrorKind::Malformed);
}

#[test]
fn lengths_are_varints_too() {
    for len in (0..70).chain([126, 127, 128, 129, 1022, 1023, 1024, 1025, 8191, 8192, 16_383, 16_384]) {
        let text: String = ('a'..='z').cycle().take(len).collect();
        let with_count = |count: usize| hex(&[&reference(count as u128, false), text.as_bytes()].concat());
        check(&text, &with_count(len));
        check(&text.clone().into_bytes(), &with_count(len));
        check(&Some(text.clone()), &with_count(2 * len));
        check(&Some(text.clone().into_bytes()), &with_count(2 * len));
    }
}

#[test]
fn bytes_are_fixed() {
    check(&(200u8, -2i8), "c8 fe");
    check_schema::<u8>("{'type':'int','bits':8}");
    check_schema::<i8>("{'type':'int','bits':8,'signed':true}");
}

#[test]
fn an_integer_states_its_range() {
    let json = |schema: schemer_core::Schema| schema.to_json().replace(char::is_whitespace, "");
    assert!(json(i16::schema()).contains(r#""min":-32768,"max":32767"#));
    assert!(json(NonZero::<u32>::schema()).contains(r#""min":1,"max":4294967295"#));
    assert_eq!(json(usize::schema()), json(u64::schema()));
    assert_eq!(json(isize::schema()), json(i64::schema()));
}

#[test]
fn non_zero_integers_refuse_zero() {
    check(&NonZero::new(300u32).unwrap(), "822c");
    check(&NonZero::new(-1i64).unwrap(), "01");
    check(&vec![NonZero::new(7u8).unwrap()], "01 07");
    check(&(NonZero::new(0u16), NonZero::new(5usize)), "80 05");
    let error = Vec::<NonZero<u8>>::decode(&[2, 1, 0]).unwrap_err();
    assert_eq!((error.kind(), error.offset(), &*error.path()), (ErrorKind::OutOfRange, Some(2), "[1]"));
}

#[test]
fn floats_keep_every_bit() {
    check(&(1.5f32, -2.0f64), "0000c03f 00000000000000c0");
    check(&vec![Complex::new(1.0f32, -2.0)], "01 0000803f 000000c0");
    for bits in [(-0.0f64).to_bits(), 0x7ff0_0000_0000_0001, 0xfff8_dead_beef_0000, 1] {
        let bytes = f64::from_bits(bits).encode_to_vec().unwrap();
        assert_eq!(bytes, bits.to_le_bytes());
        assert_eq!(f64::decode(&bytes).unwrap().to_bits(), bits);
    }
}
