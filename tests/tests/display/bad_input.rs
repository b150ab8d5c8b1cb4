//! Damaged tables, and small ones that ask for much.

use schemer_core::{Error, ErrorKind, Limits, Options, Value};
use schemer_formats::display::{self, decode_bytes, encode_bytes};

use crate::{COMPRESSIONS, hex, table_text};

fn refusal(table: &[u8]) -> Error {
    display::to_json(&table_text(table)).unwrap_err()
}

/// One row with a column of type Null for each name.
fn null_columns(names: &[&str]) -> Vec<u8> {
    let area = names.len().div_ceil(2);
    let mut table = vec![0, 1, names.len() as u8, area as u8];
    table.extend(vec![0x55; area]);
    for name in names {
        // A padded length.
        table.extend([name.len() as u8 | 0x80, (name.len() >> 7) as u8 | 0x80, (name.len() >> 14) as u8]);
        table.extend(name.bytes());
    }
    table
}

#[test]
fn damaged_tables_are_errors() {
    for (table, kind, offset) in [
        ("00 00 00 00", ErrorKind::Malformed, 1),
        ("00 01 01 01 08 01 61", ErrorKind::Malformed, 4),
        ("00 01 01 01 66 01 61", ErrorKind::Malformed, 5),
        ("00 01 01 01 07 01 61 06", ErrorKind::Malformed, 7),
        ("00 01 01 01 00 01 ff 01", ErrorKind::InvalidUtf8, 6),
        ("00 01 01 01 00 01 61 01 01", ErrorKind::TrailingBytes, 8),
        ("00 01 02 01 00 01 61 01 61 01 02", ErrorKind::DuplicateKey, 7),
        ("00 01 01 01 00 01 61 ff ff ff ff ff ff ff ff ff 03", ErrorKind::Malformed, 7),
        ("00 01 01 01 56 01 61 ff ff ff ff ff 0f", ErrorKind::UnexpectedEnd, 13),
        ("00 ff ff ff ff ff ff ff ff 7f 00 00", ErrorKind::LimitExceeded, 1),
    ] {
        let error = refusal(&hex(table));
        assert_eq!((error.kind(), error.offset()), (kind, Some(offset)), "{table}: {error}");
    }
    assert_eq!(refusal(&hex("04 01 6b 02 01 01 03 01 61 00 01 ff")).path(), "k[1].a");
    assert_eq!(display::to_json("𓍹𓍺").unwrap_err().kind(), ErrorKind::UnexpectedEnd);
    assert_eq!(display::to_json(&encode_bytes(&[4, 0])).unwrap_err().kind(), ErrorKind::Malformed);
}

#[test]
fn harmless_oddities_are_read() {
    // Unknown flags, a spare type byte, a padded count, a bool of 9 and a chain of tags.
    let table = hex("f8 81 00 02 02 74 ee 01 61 01 62 09 07 17 00 05");
    assert_eq!(display::to_json(&table_text(&table)).unwrap(), r#"{"a":true,"b":5}"#);
    let infinity = table_text(&hex("00 01 01 01 02 00 00 00 00 00 00 00 f0 7f"));
    assert_eq!(display::from_str::<f64>(&infinity).unwrap(), f64::INFINITY);
}

#[test]
fn indexes_and_nesting_are_bounded() {
    let mut nested_type = hex("00 01 01 81 08");
    nested_type.extend([0x66; 1024]);
    nested_type.extend(hex("00 01 61 00"));
    for table in [
        null_columns(&["a⟦⟧", "a჻4000000000"]),
        null_columns(&["a⟦⟧", &format!("a჻{}", usize::MAX)]),
        null_columns(&[&"a჻".repeat(100_000)]),
        nested_type,
    ] {
        assert_eq!(refusal(&table).kind(), ErrorKind::LimitExceeded);
    }
    let deep = table_text(&null_columns(&[&"჻".repeat(30_000)]));
    let options = Options::new().with_limits(Limits::new().with_depth(usize::MAX));
    let error = display::to_json_with(&deep, false, &options).unwrap_err();
    assert!(error.to_string().contains("with_stack"), "{error}");
}

#[test]
fn a_long_key_in_many_empty_rows_is_bounded() {
    let mut table = null_columns(&[&"k".repeat(20_000)]);
    table.splice(1..2, hex("80 80 40"));
    assert_eq!(refusal(&table).kind(), ErrorKind::LimitExceeded);
}

#[test]
fn the_frame_limit_holds_both_ways() {
    let json = format!("\"{}\"", "a".repeat(100_000));
    let table_len = decode_bytes(&display::from_json(&json).unwrap()).unwrap().len() - 1;
    let [enough, short] =
        [table_len, table_len - 1].map(|frame| Options::new().with_limits(Limits::new().with_frame(frame)));
    for compression in COMPRESSIONS {
        let text = display::from_json_with(&json, compression, &enough).unwrap();
        assert!(display::to_json_with(&text, false, &enough).unwrap() == json);
        for result in [display::to_json_with(&text, false, &short), display::from_json_with(&json, compression, &short)]
        {
            assert!(result.unwrap_err().to_string().contains("with_frame"), "{compression:?}");
        }
    }
}

#[test]
fn cut_or_lengthened_payloads_are_errors_and_flipped_bits_never_panic() {
    let json = r#"{"r":[{"a":[1,"x",null],"m":[{"z":2.5}]},{"a":[],"m":[{"z":-1},{"z":true}]}]}"#;
    for compression in COMPRESSIONS {
        let text = display::from_json_with(json, compression, &Options::new()).unwrap();
        let payload = decode_bytes(&text).unwrap();
        let read = |payload: &[u8]| display::from_str::<Value>(&encode_bytes(payload));
        assert!(read(&payload).is_ok());
        assert!(read(&[&payload[..], &[1]].concat()).is_err(), "{compression:?}");
        for at in 0..payload.len() {
            assert!(read(&payload[..at]).is_err(), "{compression:?} cut at {at}");
            let mut flipped = payload.clone();
            flipped[at] ^= 1 << (at % 8);
            let _ = read(&flipped);
        }
    }
}
