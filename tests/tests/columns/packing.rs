use std::borrow::Cow;
use std::fmt::Debug;

use schemer_core::prelude::*;
use schemer_core::{Columns, Effort, Encoder, ErrorKind, Options, Value};

fn compact() -> Options {
    Options::new().with_effort(Effort::Compact)
}

/// The bytes of `rows`, which the dynamic path agrees on and which read back equal.
fn packed<T: Schemer + PartialEq + Debug>(rows: &Columns<T>, options: &Options) -> Vec<u8> {
    let mut bytes = Vec::new();
    rows.encode_to_with(&mut bytes, options).unwrap();
    assert_eq!(&Columns::<T>::decode(&bytes).unwrap(), rows);
    let dynamic = Encoder::<Value>::with_options(&Columns::<T>::schema(), options).unwrap();
    assert_eq!(dynamic.encode_to_vec(&rows.to_value().unwrap()).unwrap(), bytes);
    bytes
}

fn noise(index: u64) -> u64 {
    let mixed = (index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

#[test]
fn every_width_comes_back_at_both_ends_of_its_type() {
    for (bits, count) in (0..=64).flat_map(|bits| [(bits, 1), (bits, 9), (bits, 70)]) {
        let offsets = (0..count).map(|index| noise(index).checked_shr(64 - bits).unwrap_or(0));
        let rows: Columns<_> = offsets
            .map(|offset| {
                (
                    u64::MAX - offset,
                    i64::MIN.wrapping_add_unsigned(offset),
                    offset as i16,
                    i128::MAX - i128::from(offset),
                )
            })
            .collect();
        assert!(packed(&rows, &compact()).len() <= packed(&rows, &Options::new()).len());
    }
}

#[test]
fn compact_floats_keep_every_bit() {
    let odd = [f64::NAN, -f64::NAN, -0.0, f64::INFINITY, f64::MIN_POSITIVE / 2.0, 1e300, 0.1 + 0.2];
    let floats = (0..1000).map(|index| (noise(index) % 100_000) as f64 / 100.0).chain(odd);
    let rows: Columns<(f64, f32)> = floats.map(|float| (float, float as f32)).collect();
    let mut bytes = Vec::new();
    rows.encode_to_with(&mut bytes, &compact()).unwrap();
    assert!(bytes.len() < rows.encoded_len().unwrap() * 2 / 3);
    let bits = |rows: &[(f64, f32)]| rows.iter().map(|(a, b)| (a.to_bits(), b.to_bits())).collect::<Vec<_>>();
    assert_eq!(bits(&Columns::decode(&bytes).unwrap()), bits(&rows));
}

#[test]
fn only_shared_prefixes_cannot_be_borrowed() {
    let rows: Columns<String> = (0..500).map(|index| format!("/données/{}/{index}", index / 50)).collect();
    let whole = packed(&rows, &compact());
    assert_eq!(Columns::<&str>::decode(&whole).unwrap().0, rows.0);

    let shared = packed(&rows, &compact().with_shared_prefixes(true));
    assert!(shared.len() * 3 < whole.len());
    assert_eq!(Columns::<Cow<str>>::decode(&shared).unwrap().0, rows.0);
    assert_eq!(Columns::<&str>::decode(&shared).unwrap_err().kind(), ErrorKind::CannotBorrow);
}

#[test]
fn rows_span_groups() {
    for count in [4095, 4096, 4097, 9000] {
        let rows: Columns<_> =
            (0..count).map(|index| (index % 7 != 0).then(|| vec![index; index as usize % 20])).collect();
        assert!(packed::<Option<Vec<u32>>>(&rows, &Options::new()).len() < rows.0.encoded_len().unwrap());
    }
}

#[test]
fn a_misleading_sample_costs_no_value_and_no_room() {
    let shapes: [fn(u64) -> u64; 6] = [
        |index| if index == 7777 { u64::MAX } else { index },
        |index| if index < 9000 { index % 3 } else { noise(index) },
        |index| if index % 1000 == 999 { noise(index) } else { 5 },
        |index| noise(index / 2),
        |index| noise(index % 4999),
        |index| noise(index) >> (index % 64),
    ];
    for shape in shapes {
        let row = |index| {
            let number = shape(index);
            (number, number as i16, (number % 100_000) as f64 / 100.0, format!("key {number}"))
        };
        let rows: Columns<_> = (0..10_000).map(row).collect();
        let widest = rows.iter().map(|row| 8 + 2 + 8 + 1 + row.3.len()).sum::<usize>() + 100;
        for options in [compact(), compact().with_shared_prefixes(true)] {
            assert!(packed(&rows, &options).len() < widest);
        }
    }
}
